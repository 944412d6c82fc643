"""The sheets of columns that the user types. A header is row 1, and nothing lies below the last row."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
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
from .canvas import DATE_FORMAT, GREY, PALE, Canvas, Rule, write_value
from .page import Shown

SHEET, EARLIER_SHEET = "Data", "Earlier"

_COLUMN_PIXELS, _BOX_PIXELS, _BOX_CHARACTERS = 125, 430, 64
_COMPARISON_ROWS = (10, 13)
_ACTIVITIES_OFFERED = 3
_DAY_NUMBER_OF_1970 = 25569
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


def _number_rule(message: str, kind: str = "decimal", least: int = 0) -> Rule:
    texts = {"error_title": "Check this entry", "error_message": message}
    return {"validate": kind, "criteria": ">=", "value": least, **texts}


AMOUNT_RULE = _number_rule("Enter a number, 0 or more.")
DATE_RULE = _number_rule("Enter a date.", least=_DAY_NUMBER_OF_1970)
_RULES = {
    layout.TIMES: _number_rule("Enter the time since testing began, 0 or more, or a date."),
    layout.EFFORT: _number_rule("Enter the effort as a number, 0 or more."),
    layout.FAILURES: _number_rule("Enter a whole number, 0 or more.", "integer"),
}


@dataclass(frozen=True)
class InputColumn:
    """`look` changes the style of its cells, and `header_look` that of its header. `outline` may fold it."""

    header: str
    values: Sequence[Any]
    rule: Rule | None
    look: dict[str, Any] = field(default_factory=dict)
    header_look: dict[str, Any] = field(default_factory=dict)
    outline: dict[str, Any] = field(default_factory=dict)


def draw_columns(
    canvas: Canvas, name: str, columns: Sequence[InputColumn], instructions: str, pixels: int = _COLUMN_PIXELS
) -> Any:
    """Return a new sheet with these columns, and beside them the status line and the instructions."""
    sheet, margin = canvas.add_sheet(name), len(columns)
    for left, column in enumerate(columns):
        style = canvas.style("input", **{"align": "right", **column.look})
        sheet.set_column_pixels(left, left, pixels, style, column.outline)
        header_style = canvas.style("header", **{"align": "right", **column.header_look})
        write_value(sheet, 0, left, column.header, header_style)
        for row, value in enumerate(column.values, 1):
            write_value(sheet, row, left, value, style)
        if column.rule:
            sheet.data_validation(1, left, LAST_ROW, left, dict(column.rule))
    sheet.set_row_pixels(0, 44)
    sheet.set_column_pixels(margin, margin, 20, None, {"collapsed": bool(columns[-1].outline.get("hidden"))})
    sheet.set_column_pixels(margin + 1, margin + 1, 440)
    banner = canvas.style("banner", text_wrap=True, font_size=9)
    sheet.write_formula(0, margin + 1, showing(layout.STATUS, 0, 0), banner, "")
    _write_instructions(sheet, margin + 1, instructions)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    return sheet


def define_data(canvas: Canvas, content: WorkbookContent, more_columns: int = 0) -> None:
    """Name the columns of the Data sheet, with room to grow, and the rows past that room."""
    height, width = (
        1 + max(layout.ROOM, len(content.columns[layout.TIMES]) + layout.SPARE_ROOM),
        len(content.columns),
    )
    for left, name in enumerate(content.columns):
        canvas.define(name, Area(SHEET, 0, left, height))
    canvas.define(layout.PAST_ROOM, Area(SHEET, 0, 0, 1, width).rows(height, LAST_ROW))
    if more_columns:
        canvas.define(layout.MORE_COLUMNS, Area(SHEET, 0, width, height, more_columns))


def _period(content: WorkbookContent) -> tuple[TimeFormatter, str]:
    """Return the calendar, and the word for a period in a header."""
    calendar = TimeFormatter(Labels(time_unit=str(content.settings.get("time_unit") or "period")))
    return calendar, calendar.unit if layout_from_header(f"this {calendar.unit}") == PER_PERIOD else "period"


def _headers(content: WorkbookContent) -> dict[str, list[str]]:
    """Return each column's header, and the other that it may have. It says how the column is read."""
    calendar, unit = _period(content)
    if layout.FAILURES not in content.columns:
        times = ["Failure time", "Time since the last failure"]
    else:
        times = [f"Time ({plural(calendar.unit)})" if calendar.is_measured else capital(unit)]
    return {
        layout.TIMES: times,
        layout.EFFORT: [f"Effort this {unit}", "Cumulative effort"],
        layout.FAILURES: [f"Failures this {unit}", "Cumulative failures"],
    }


def _more_columns(content: WorkbookContent) -> list[InputColumn]:
    """Return the columns of fixes and tests, then those of further activities, of which two are offered."""
    unit = _period(content)[1]
    counts: dict[str, list[Any]] = {}
    for role, subject in _OPTIONAL_COLUMNS.items():
        given = {header: cells for header, cells in content.more_columns.items() if role_of(header) == role}
        counts |= given or {f"{subject} this {unit} (optional)": []}
    activities = {header: cells for header, cells in content.more_columns.items() if ":" in header}
    outline = {"level": 1, "hidden": not activities}
    if layout.EFFORT in content.columns:
        for number in range(len(activities) + 2, _ACTIVITIES_OFFERED + 1):
            activities.setdefault(f"Effort this {unit}: activity {number}", [])
    optional = partial(InputColumn, header_look={"bg_color": GREY})
    return [
        *(optional(*pair, _RULES[layout.FAILURES]) for pair in counts.items()),
        *(optional(*pair, _RULES[layout.EFFORT], outline=outline) for pair in activities.items()),
    ]


def _instructions(content: WorkbookContent) -> str:
    if layout.FAILURES not in content.columns:
        return "\n\n".join(_ABOUT_FAILURE_TIMES)
    return "\n\n".join(_ABOUT_COUNTS + (_ABOUT_ACTIVITIES if layout.EFFORT in content.columns else ()))


def draw(canvas: Canvas, content: WorkbookContent) -> None:
    headers, columns = _headers(content), []
    for name, values in content.columns.items():
        look = {"num_format": DATE_FORMAT} if content.dated and name == layout.TIMES else {}
        columns.append(InputColumn(content.headers.get(name, headers[name][0]), values, _RULES[name], look))
    more = _more_columns(content) if layout.FAILURES in content.columns else []
    canvas.long_columns[SHEET] = [[*column.values] for column in columns + more]
    empty = [replace(column, values=()) for column in columns + more]
    sheet = draw_columns(canvas, SHEET, empty, _instructions(content))
    for left, name in enumerate(content.columns):
        if len(headers[name]) > 1:
            choice = {"validate": "list", "source": headers[name], "show_error": False}
            sheet.data_validation(0, left, 0, left, choice)
    define_data(canvas, content, len(more))


def _write_instructions(sheet: Any, column: int, text: str) -> None:
    lines = sum(len(textwrap.wrap(paragraph, _BOX_CHARACTERS)) or 1 for paragraph in text.split("\n"))
    look = {"fill": {"color": PALE}, "line": {"none": True}, "font": {"size": 10, "color": GREY}}
    sheet.insert_textbox(
        1, column, text, {"width": _BOX_PIXELS, "height": 17 * lines + 20, "object_position": 2, **look}
    )


def draw_earlier(canvas: Canvas, content: WorkbookContent) -> None:
    releases = [*content.earlier.items()]
    releases += [(f"Earlier release {number + 1}", []) for number in range(len(releases), MOST_EARLIER)]
    columns = [
        InputColumn(*pair, _RULES[layout.FAILURES], header_look={"num_format": "@"}) for pair in releases
    ]
    sheet = draw_columns(canvas, EARLIER_SHEET, columns, "\n\n".join(_ABOUT_EARLIER))
    room = max(layout.SPARE_ROOM, *(len(column.values) for column in columns))
    canvas.define(layout.EARLIER, Area(EARLIER_SHEET, 0, 0, 1 + room, len(columns)))
    _draw_comparison(canvas, sheet, len(columns) + 1)


def _draw_comparison(canvas: Canvas, sheet: Any, column: int) -> None:
    """Show this release against the earlier ones, under the instructions."""
    top, bottom = _COMPARISON_ROWS
    style = canvas.style("paragraph", font_size=10)
    sheet.write_string(top - 1, column, "Do earlier releases move the date?", canvas.style("section"))
    sheet.merge_range(top, column, bottom, column, "", style)
    sheet.write_formula(top, column, Shown.fact(PAGE_TEXTS, "comparison").formula, style, "")
    chart = charts.add_chart(canvas, charts.RELEASES)
    chart.set_size({"width": _BOX_PIXELS, "height": 320})
    sheet.insert_chart(bottom + 1, column, chart, {"description": charts.RELEASES.description})
