"""The sheets of counts that the user types. A header is row 1, and nothing lies below the last row."""

import textwrap
from typing import Any

from srgm_udfs.cells.project import role_of
from srgm_udfs.cells.report import PAGE_TEXTS
from srgm_xl.reading.background import MOST_EARLIER
from srgm_xl.reading.headers import PER_PERIOD, layout_from_header
from srgm_xl.report.words import Labels, TimeFormatter, capital, plural

from .. import layout
from ..formulas import showing
from ..project import WorkbookContent
from ..xlsx.area import LAST_ROW, Area
from . import charts
from .canvas import DATE_FORMAT, GREY, PALE, Canvas, write_value
from .page import Shown

SHEET, EARLIER_SHEET = "Data", "Earlier"

_COLUMN_PIXELS, _BOX_PIXELS, _BOX_CHARACTERS = 125, 430, 64
_COMPARISON_ROWS = (10, 13)
_ACTIVITIES_OFFERED = 3
_OPTIONAL_COLUMNS = {"fixes": "Fixed", "tests_run": "Tests run", "tests_passed": "Tests passed"}
_ABOUT_COUNTS = (
    "Type one row for each period, right under the last. A period with no failures gets a 0. "
    "Leave the failures blank for a period that is still to come.",
    "If you keep running totals, pick the cumulative header from the list in the header cell. "
    "For an unfinished period enter a time such as 12.4, and type over the row when the period ends.",
    "To follow the open defects too, fill in the fixes. To follow the test plan, fill in the tests run and "
    "passed. The units are set on the Settings sheet.",
)
_ABOUT_ACTIVITIES = (
    "For several kinds of testing, click the + above the columns. Give each kind its own column of effort, "
    "and put its name after the colon in the header.",
)
_ABOUT_FAILURE_TIMES = (
    "Type the time of each failure, counted from the start of testing, right under the last.",
    "To enter the time since the last failure instead, pick that header from the list in the header cell.",
    "If testing has gone on since the last failure, enter how far under Testing has reached, in Settings. "
    "The unit of time is set there too.",
)
_ABOUT_EARLIER = (
    "This sheet is optional. Earlier releases of the same product help the forecast most in the first weeks.",
    "Give each release a column, the oldest on the left, and type its name over the header. Below it, type "
    "its failures in each period, from its own first period. Use periods as long as those on the Data sheet.",
)
_AT_LEAST_0 = {"validate": "decimal", "criteria": ">=", "value": 0}
_RULES: dict[str, dict[str, Any]] = {
    layout.TIMES: {
        **_AT_LEAST_0,
        "error_message": "Enter the time since testing began, 0 or more, or a date.",
    },
    layout.EFFORT: {**_AT_LEAST_0, "error_message": "Enter the effort as a number, 0 or more."},
    layout.FAILURES: {
        **_AT_LEAST_0,
        "validate": "integer",
        "error_message": "Enter a whole number, 0 or more.",
    },
}


def _period(project: WorkbookContent) -> tuple[TimeFormatter, str]:
    """Return the calendar, and the word for a period in a header."""
    calendar = TimeFormatter(Labels(time_unit=str(project.settings.get("time_unit") or "period")))
    return calendar, calendar.unit if layout_from_header(f"this {calendar.unit}") == PER_PERIOD else "period"


def _headers(project: WorkbookContent) -> dict[str, list[str]]:
    """Return each column's header, and the other that it may have. It says how the column is read."""
    calendar, unit = _period(project)
    if layout.FAILURES not in project.columns:
        times = ["Failure time", "Time since the last failure"]
    else:
        times = [f"Time ({plural(calendar.unit)})" if calendar.is_measured else capital(unit)]
    return {
        layout.TIMES: times,
        layout.EFFORT: [f"Effort this {unit}", "Cumulative effort"],
        layout.FAILURES: [f"Failures this {unit}", "Cumulative failures"],
    }


def _more_columns(project: WorkbookContent) -> dict[str, list[Any]]:
    """Return the columns of fixes and tests, then those of further activities, of which two are offered."""
    unit = _period(project)[1]
    columns: dict[str, list[Any]] = {}
    for role, subject in _OPTIONAL_COLUMNS.items():
        given = {header: cells for header, cells in project.more_columns.items() if role_of(header) == role}
        columns |= given or {f"{subject} this {unit} (optional)": []}
    activities = {header: cells for header, cells in project.more_columns.items() if ":" in header}
    if layout.EFFORT in project.columns:
        for number in range(len(activities) + 2, _ACTIVITIES_OFFERED + 1):
            activities.setdefault(f"Effort this {unit}: activity {number}", [])
    return columns | activities


def _is_folded(project: WorkbookContent) -> bool:
    """Whether there are columns for further activities, and all are empty."""
    return layout.EFFORT in project.columns and not any(":" in header for header in project.more_columns)


def _instructions(project: WorkbookContent) -> str:
    if layout.FAILURES not in project.columns:
        return "\n\n".join(_ABOUT_FAILURE_TIMES)
    return "\n\n".join(_ABOUT_COUNTS + (_ABOUT_ACTIVITIES if layout.EFFORT in project.columns else ()))


def _draw_column(canvas: Canvas, sheet: Any, cells: list[Any], header_style: Any, rule: str) -> None:
    """The next column, from its header down."""
    columns = canvas.long_columns.setdefault(SHEET, [])
    column = len(columns)
    write_value(sheet, 0, column, cells[0], header_style)
    columns.append(cells[1:])
    sheet.data_validation(1, column, LAST_ROW, column, {**_RULES[rule], "error_title": "Check this entry"})


def _draw_more_columns(canvas: Canvas, sheet: Any, project: WorkbookContent, room: int) -> int:
    """Return how many there are."""
    first, columns = len(project.columns), _more_columns(project)
    styles = canvas.style("header", align="right", bg_color=GREY), canvas.style("input", align="right")
    for column, (header, values) in enumerate(columns.items(), first):
        is_activity = ":" in header
        folded = {"level": 1, "hidden": _is_folded(project)} if is_activity else {}
        sheet.set_column_pixels(column, column, _COLUMN_PIXELS, styles[1], folded)
        _draw_column(
            canvas, sheet, [header, *values], styles[0], layout.EFFORT if is_activity else layout.FAILURES
        )
    canvas.define(layout.MORE_COLUMNS, Area(SHEET, 0, first, 1 + room, len(columns)))
    return len(columns)


def draw(canvas: Canvas, project: WorkbookContent) -> None:
    sheet, headers = canvas.add_sheet(SHEET), _headers(project)
    room = max(layout.ROOM, len(project.columns[layout.TIMES]) + layout.SPARE_ROOM)
    width = len(project.columns)
    for column, (name, values) in enumerate(project.columns.items()):
        canvas.define(name, Area(SHEET, 0, column, 1 + room))
        dates = {"num_format": DATE_FORMAT} if project.dated and name == layout.TIMES else {}
        styles = canvas.style("header", align="right"), canvas.style("input", align="right", **dates)
        sheet.set_column_pixels(column, column, _COLUMN_PIXELS, styles[1])
        _draw_column(canvas, sheet, [project.headers.get(name, headers[name][0]), *values], styles[0], name)
        if len(headers[name]) > 1:
            choice = {"validate": "list", "source": headers[name], "show_error": False}
            sheet.data_validation(0, column, 0, column, choice)
    canvas.define(layout.PAST_ROOM, Area(SHEET, 0, 0, 1, width).rows(1 + room, LAST_ROW))
    if layout.FAILURES in project.columns:
        width += _draw_more_columns(canvas, sheet, project, room)
    draw_margin(canvas, sheet, width, _instructions(project), collapsed=_is_folded(project))


def draw_margin(canvas: Canvas, sheet: Any, width: int, instructions: str, collapsed: bool = False) -> None:
    """Put the status line and the instructions beside the `width` columns that the user types in."""
    sheet.set_row_pixels(0, 44)
    sheet.set_column_pixels(width, width, 20, None, {"collapsed": collapsed})
    sheet.set_column_pixels(width + 1, width + 1, 440)
    banner = canvas.style("banner", text_wrap=True, font_size=9)
    sheet.write_formula(0, width + 1, showing(layout.STATUS, 0, 0), banner, "")
    _write_instructions(sheet, width + 1, instructions)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)


def _write_instructions(sheet: Any, column: int, text: str) -> None:
    lines = sum(len(textwrap.wrap(paragraph, _BOX_CHARACTERS)) or 1 for paragraph in text.split("\n"))
    look = {"fill": {"color": PALE}, "line": {"none": True}, "font": {"size": 10, "color": GREY}}
    sheet.insert_textbox(
        1, column, text, {"width": _BOX_PIXELS, "height": 17 * lines + 20, "object_position": 2, **look}
    )


def draw_earlier(canvas: Canvas, project: WorkbookContent) -> None:
    sheet = canvas.add_sheet(EARLIER_SHEET)
    columns = list(project.earlier.items())
    columns += [(f"Earlier release {number + 1}", []) for number in range(len(columns), MOST_EARLIER)]
    style = canvas.style("input", align="right")
    for column, (name, counts) in enumerate(columns):
        sheet.set_column_pixels(column, column, _COLUMN_PIXELS, style)
        write_value(sheet, 0, column, name, canvas.style("header", align="right", num_format="@"))
        for row, count in enumerate(counts, 1):
            write_value(sheet, row, column, count, style)
    rule = {**_RULES[layout.FAILURES], "error_title": "Check this entry"}
    sheet.data_validation(1, 0, LAST_ROW, len(columns) - 1, rule)
    room = max(layout.SPARE_ROOM, *(len(counts) for _, counts in columns))
    canvas.define(layout.EARLIER, Area(EARLIER_SHEET, 0, 0, 1 + room, len(columns)))
    draw_margin(canvas, sheet, len(columns), "\n\n".join(_ABOUT_EARLIER))
    _draw_comparison(canvas, sheet, len(columns) + 1)


def _draw_comparison(canvas: Canvas, sheet: Any, column: int) -> None:
    """Show this release against the earlier ones, under the instructions."""
    top, bottom = _COMPARISON_ROWS
    style = canvas.style("paragraph", font_size=10)
    sheet.write_string(top - 1, column, "Do earlier releases move the date?", canvas.style("section"))
    sheet.merge_range(top, column, bottom, column, "", style)
    sheet.write_formula(top, column, showing(**vars(Shown.fact(PAGE_TEXTS, "comparison"))), style, "")
    chart = charts.add_chart(canvas, charts.RELEASES)
    chart.set_size({"width": _BOX_PIXELS, "height": 320})
    sheet.insert_chart(bottom + 1, column, chart, {"description": charts.RELEASES.description})
