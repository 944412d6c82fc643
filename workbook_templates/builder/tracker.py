"""The tracker template: a pasted export in place of a table of counts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import chain, islice, repeat, zip_longest
from typing import Any

from srgm_udfs.cells.export import read_export_project
from srgm_udfs.cells.report import PAGE_TEXTS
from srgm_udfs.cells.tracker import TRACKER_PARTS
from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.forecast.exit_criteria import Condition, parse_criteria
from srgm_xl.forecast.export import Export
from srgm_xl.limits import MAX_COLUMNS, MAX_ROWS
from srgm_xl.reading.options import NONE
from srgm_xl.reading.schema import FILTER, SEVERITY, STATUS
from srgm_xl.reading.table import Cell, filled_height
from srgm_xl.report.project import Project
from srgm_xl.report.wording import SheetVoice, describe_all
from srgm_xl.report.words import TimeFormatter
from srgm_xl.settings import COLUMNS, SECTIONS, Template, initial_settings

from . import layout
from .choices import filled_settings, held_parameters, store_schema, store_settings
from .kind import Kind, Native, calls_of
from .layout import CHOICES
from .project import TRACKER, WorkbookContent, example_target
from .sheets import about, data, settings
from .sheets.canvas import DATE_FORMAT, PALE, Canvas, write_value
from .sheets.summary import PRINTED, draw_summary
from .sheets.tracker import draw_tracker_results
from .xlsx.area import LAST_ROW, Area, place
from .xlsx.book import Book, Rows

# A row counts as filled if one of its first cells is, and a column if one of its top cells is.
_COLUMNS_PROBED, _ROWS_PROBED = 5, 20
# A little past the limit, so that a longer list is refused and not cut short.
_ROWS_SEARCHED = MAX_ROWS + _ROWS_PROBED + 1
_MOST_BLANK_ROWS = 2000
# A table may be mostly blank, but not as blank as this. The rectangle would take minutes to read.
_LARGE_RECTANGLE, _SPARSEST = 1_000_000, 1 / 50


@dataclass(frozen=True)
class Growing:
    """`width` is the most columns that the input may have."""

    name: str
    sheet: str
    width: int

    @property
    def whole(self) -> str:
        return f"{self.name}_sheet"

    def _corner(self, rows: int | str, columns: int | str) -> str:
        return f"INDEX({self.whole},1,1):INDEX({self.whole},{rows},{columns})"

    @property
    def _filled_rows(self) -> str:
        probed = min(_COLUMNS_PROBED, self.width - 1)
        # Counting cells is far quicker than testing them, and bounds the rows that must be tested.
        filled = f"COUNTA({self._corner(_ROWS_SEARCHED, probed)})"
        down = self._corner(f"MIN({_ROWS_SEARCHED},{filled}+{_MOST_BLANK_ROWS})", probed)
        return f"MAX(2,SUMPRODUCT(MAX(NOT(ISBLANK({down}))*ROW({down}))))"

    @property
    def _filled_columns(self) -> str:
        across = self._corner(_ROWS_PROBED, f"COLUMNS({self.whole})")
        return f"MAX(3,SUMPRODUCT(MAX(NOT(ISBLANK({across}))*COLUMN({across}))))"

    @property
    def argument(self) -> Native:
        return Native(self._corner(self._filled_rows, self._filled_columns), lambda read: read(self.name))

    @property
    def top_row(self) -> str:
        return self._corner(1, self._filled_columns)

    def top_cells(self, most: int) -> str:
        """Return a formula for as many of the filled rows as have at most `most` cells."""
        rows = f"MIN({self._filled_rows},INT({most}/{self._filled_columns}))"
        return self._corner(rows, self._filled_columns)

    def define(self, canvas: Canvas, rows: Rows) -> None:
        canvas.define(self.whole, Area(self.sheet, 0, 0, LAST_ROW + 1, self.width))
        canvas.define(self.name, self._with_margin(self.sheet, len(rows), max(map(len, rows), default=0)))

    def sheet_in(self, book: Book) -> str:
        """The sheet may have been renamed. Deleting all its cells leaves only its name in the reference."""
        if not (book.has(self.whole) and book.has(self.name)):
            raise SrgmError(Finding("name_broken", name=f"{self.name} or {self.whole}", target=None))
        area = Area.parse(book.definition(self.whole).replace("#REF!", "$A$1"))
        if area and book.has_sheet(area.sheet):
            return area.sheet
        if book.has_sheet(self.sheet):
            return self.sheet
        raise SrgmError(Finding("sheet_deleted", sheet=self.sheet))

    def follow(self, book: Book) -> None:
        """Point both names at the sheet as it is now."""
        sheet = self.sheet_in(book)
        cells = book.sheet(sheet)
        rows, columns = cells.extent()
        if self.width < MAX_COLUMNS:
            columns = self.width
        elif rows > _ROWS_SEARCHED or columns > self.width:
            sizes: dict[str, Any] = {
                "rows": rows,
                "columns": columns,
                "most_rows": MAX_ROWS,
                "most_columns": self.width,
            }
            raise SrgmError(Finding("export_sheet_too_large", sheet=sheet, **sizes))
        elif rows * columns > max(_LARGE_RECTANGLE, cells.filled_cells() / _SPARSEST):
            lowest = next(column for column in range(columns)[::-1] if rows - 1 in cells.filled_rows(column))
            farthest = place(sheet, cells.filled_rows(columns - 1)[-1], columns - 1)
            strays = [*dict.fromkeys((place(sheet, rows - 1, lowest), farthest))]
            raise SrgmError(Finding("stray_cell_on_sheet", cells=strays))
        book.define(self.whole, Area(sheet, 0, 0, LAST_ROW + 1, self.width))
        book.define(self.name, self._with_margin(sheet, rows, columns))

    def _with_margin(self, sheet: str, rows: int, columns: int) -> Area:
        """With a blank row and column more, in which a plain workbook notices that the input has grown."""
        return Area(sheet, 0, 0, max(rows, 1) + 1, min(max(columns, 2) + 1, self.width))


EXPORT = Growing("book_export", "Export", MAX_COLUMNS)
EFFORT_LOG = Growing("book_effort_log", "Effort", 5)


_COLUMN_KEYS = tuple(setting.name for setting in COLUMNS.of(Template.TRACKER))
_KEPT_AS_GIVEN = ("leave_out", "where", "period", "week_start", "date_order", "timezone", "bad_dates")
_FILTERED_ROLES = (SEVERITY, "component", "by", "type", STATUS)
_VALUES_OFFERED = 25
_DAYS_A_WEEK = 7
_COLUMN_PIXELS = 130
_DATE: dict[str, Any] = {"criteria": ">=", "value": 25569, "error_message": "Enter a date."}
_AMOUNT: dict[str, Any] = {"criteria": ">=", "value": 0, "error_message": "Enter a number, 0 or more."}
# Each column's look, and what it accepts.
_EFFORT_COLUMNS: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "Week starting": ({"num_format": DATE_FORMAT, "align": "right"}, _DATE),
    "Effort": ({"align": "right"}, _AMOUNT),
    "Component (optional)": ({"align": "left", "indent": 1}, {}),
    "Tests run this week (optional)": ({"align": "right"}, _AMOUNT),
    "Tests passed this week (optional)": ({"align": "right"}, _AMOUNT),
}
_ABOUT_EFFORT = (
    "This sheet is optional. With it, a week of little testing does not look like progress.\n\n"
    "Type the first day of each week, and the effort spent in it, or the tests run, or both. Enter 0 for a "
    "week without testing. The effort of coming weeks is read as your plan. The entries go by date, so they "
    "stay right when the export changes.\n\n"
    "For effort by component, type one row for each component and week. The Components sheet then says "
    "where the coming effort would find most."
)


@dataclass(frozen=True)
class TrackerProject(WorkbookContent):
    """`export` has its header row. `effort_log` has none."""

    export: Rows = field(default_factory=list)
    effort_log: Rows = field(default_factory=list)


def empty_project(**settings: Any) -> TrackerProject:
    chosen = initial_settings(Template.TRACKER) | {"max_intensity": example_target(1)} | settings
    return TrackerProject({}, chosen, kind=TRACKER)


def _rows_to_store(export: Export, criteria: Sequence[str]) -> Rows:
    """Return every row, so that the filters can be changed later, but only the columns that are in use."""
    filtered_by = (each.column for criterion in parse_criteria(criteria) for each in criterion.conditions)
    return [list(map(_stored, row)) for row in export.stored_rows(filtered_by)]


def _stored(cell: Cell) -> str | float | None:
    """A date is kept as text with the year first, which needs no cell format and reads the same anywhere."""
    if isinstance(cell, datetime):
        return str(cell).removesuffix(" 00:00:00")
    return None if cell == "" else cell


def stored_settings(export: Export) -> dict[str, Any]:
    """Return the rows of Settings that count the same defects. A column goes by its header."""
    reading = export.reading
    settings: dict[str, Any] = {
        **{key: getattr(export.options, key) for key in ("type", "version")},
        **{key: getattr(reading, key) for key in _KEPT_AS_GIVEN},
        "start": reading.start and export.start,
        "end": reading.end and export.bins.last_days[-1],
    }
    for key in (*_COLUMN_KEYS, "by"):
        if getattr(reading, key):
            settings[key] = export.columns.get(key.removesuffix("_column"), NONE)
    return {key: value for key, value in settings.items() if value}


def imported_project(export: Export, criteria: Sequence[str], file_name: str) -> TrackerProject:
    # The target starts at one defect a week, or at a fifth of their average rate if that is lower.
    weekly, average = export.bins.period.mean_days / _DAYS_A_WEEK, export.data.total / export.data.end
    settings = {key: value for key, value in stored_settings(export).items() if key not in _COLUMN_KEYS}
    project = empty_project(max_intensity=example_target(1 / weekly, average), **settings)
    source = f"First read from {file_name}. The Export sheet has only the columns that are in use."
    guesses = describe_all(export.schema.notes, SheetVoice(TimeFormatter(for_tracker=True)))
    about = (("Data", source), *(("", guess) for guess in guesses))
    return replace(project, export=_rows_to_store(export, criteria), schema=export.schema, about=about)


def _project(given: dict[str, Rows]) -> Project:
    return read_export_project(given[EXPORT.name], given[CHOICES], given[EFFORT_LOG.name])


def copied_project(given: dict[str, Rows], file_name: str) -> TrackerProject:
    export, effort = (given[each.name][: filled_height(given[each.name])] for each in (EXPORT, EFFORT_LOG))
    settings = filled_settings(given[CHOICES])
    about = (("Data", f"The export, effort and settings were copied from {file_name}."),)
    return TrackerProject(
        {}, settings, held_parameters(settings), about, kind=TRACKER, export=export, effort_log=effort[1:]
    )


def _learn(book: Book, given: dict[str, Rows]) -> list[Finding]:
    """Store how the export was read, and the filters to offer. Return what was guessed anew."""
    if (export := _project(given).export) is None:
        return []
    if book.has(layout.FILTERS):
        area = book.area(layout.FILTERS)
        book.write(area, [[text] for text in islice(chain(_filters(export), repeat(None)), area.height)])
    store_schema(book, export.schema)
    # The schema has these choices now. Left in their rows, they would overrule any correction of it.
    store_settings(book, dict.fromkeys(_COLUMN_KEYS))
    stored = export.reading.schema
    return [*(export.schema.changes_since(stored) if stored else ()), *export.schema.notes]


def _filters(export: Export) -> Iterator[str]:
    """Return filters for the criteria's drop-down lists: the severe defects, then the commonest values."""
    if len(export.severe_values) > 1:
        yield str(Condition(export.columns[SEVERITY], export.severe_values))
    by_role = (export.columns.get(role) for role in _FILTERED_ROLES)
    for column in dict.fromkeys(filter(None, (*by_role, *export.schema.columns(FILTER)))):
        counts = export.defects.column(column).counts()
        if len(counts) > 1:
            yield from (str(Condition(column, (value,))) for value, _ in counts.most_common(_VALUES_OFFERED))


def _draw_export(canvas: Canvas, project: TrackerProject) -> None:
    """Nothing but the export lies on this sheet, so that any paste is safe."""
    sheet = canvas.add_sheet(EXPORT.sheet)
    sheet.hide_gridlines(1)
    header, *rows = project.export or [[]]
    sheet.set_column_pixels(0, max(len(header), 12), _COLUMN_PIXELS)
    sheet.set_row_pixels(0, 24, canvas.workbook.add_format({"bold": True, "bg_color": PALE}))
    for column, name in enumerate(header):
        write_value(sheet, 0, column, name, None)
    canvas.long_columns[EXPORT.sheet] = list(map(list, zip_longest(*rows)))
    hint = {"input_title": "Paste here", "input_message": "The whole export, with its header row."}
    sheet.data_validation(0, 0, 0, 0, {"validate": "any", **hint})
    sheet.freeze_panes(1, 0)
    # An empty cell. Printing the whole workbook would otherwise give hundreds of pages of the export.
    sheet.print_area(LAST_ROW, 0, LAST_ROW, 0)
    sheet.set_footer("")
    EXPORT.define(canvas, project.export)


def _draw_effort(canvas: Canvas, project: TrackerProject) -> None:
    sheet = canvas.add_sheet(EFFORT_LOG.sheet)
    for column, (header, (changes, rule)) in enumerate(_EFFORT_COLUMNS.items()):
        style = canvas.style("input", **changes)
        sheet.set_column_pixels(column, column, _COLUMN_PIXELS, style)
        write_value(sheet, 0, column, header, canvas.style("header", **changes))
        for row, cells in enumerate(project.effort_log, 1):
            write_value(sheet, row, column, cells[column] if column < len(cells) else None, style)
        if rule:
            sheet.data_validation(1, column, LAST_ROW, column, {"validate": "decimal", **rule})
    data.draw_margin(canvas, sheet, len(_EFFORT_COLUMNS), _ABOUT_EFFORT)
    EFFORT_LOG.define(canvas, [list(_EFFORT_COLUMNS), *project.effort_log])


_GROWING = (EXPORT, EFFORT_LOG)
_ADVICE = "Type in the yellow cells. The Counted sheet shows what the filters left out."
_ROUTINE = (
    "Each week",
    "Export the defects again. Select the whole Export sheet, press Delete, and paste the new export into "
    "cell A1. Or close the workbook and run: srgm-xl refresh THIS.xlsx --data EXPORT.csv. That command also "
    "keeps your own notes and columns on Export beside their defects.",
)
_PRIVACY = (
    "Before you mail it",
    "A pasted export may hold names and comments. A copy made with srgm-xl new COPY.xlsx --data THIS.xlsx "
    "has them too, so delete the columns that the Counted sheet does not list.",
)


def _draw(canvas: Canvas, project: TrackerProject) -> None:
    draw_summary(canvas)
    _draw_export(canvas, project)
    settings.draw(canvas, project, advice=_ADVICE, columns=f"=INDEX({EXPORT.whole},1,0)")
    _draw_effort(canvas, project)
    draw_tracker_results(canvas)
    about.draw(canvas, project, (_ROUTINE, _PRIVACY, *about.GROWTH_GUIDE))


def follow_inputs(book: Book, effort: Growing = EFFORT_LOG) -> None:
    EXPORT.follow(book)
    effort.follow(book)


KIND = Kind(
    name=TRACKER,
    inputs=(CHOICES, EXPORT.name, EFFORT_LOG.name),
    sheets={each.name: each.whole for each in _GROWING},
    calls=calls_of("SRGM_TRACKER", TRACKER_PARTS, CHOICES, EXPORT.argument, EFFORT_LOG.argument),
    summary=PAGE_TEXTS,
    draw=_draw,
    templates={TRACKER: empty_project},
    ends=settings.ends(SECTIONS, Template.TRACKER),
    prepare=follow_inputs,
    copy=copied_project,
    learn=_learn,
    project=_project,
    printed=PRINTED,
)
