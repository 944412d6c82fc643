"""The tracker template: a pasted export in place of a table of counts."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import chain, islice, repeat, zip_longest
from typing import Any

import numpy as np

from srgm_udfs.cells.export import export_project, read_export_settings
from srgm_udfs.cells.options import read_pairs, split_criteria
from srgm_udfs.cells.report import PAGE_TEXTS
from srgm_udfs.cells.tracker import TRACKER_PARTS, filled_for_tracker
from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.forecast.exit_criteria import Condition, parse_criteria
from srgm_xl.forecast.export import Export
from srgm_xl.reading.categories import value_key
from srgm_xl.reading.options import NONE
from srgm_xl.reading.periods import WEEK_DAYS
from srgm_xl.reading.schema import FILTER, SEVERITY, STATUS
from srgm_xl.reading.table import cell_text, filled_height
from srgm_xl.report.wording import SheetVoice, describe_all
from srgm_xl.report.words import TimeFormatter
from srgm_xl.settings import COLUMNS, SECTIONS, Template, initial_settings

from . import layout
from .choices import filled_settings, store_schema, store_settings
from .inputs import EFFORT_LOG, EXPORT, Given, Growing, Inputs, follow_settings, remember
from .kind import Calculation, Kind, calls_of
from .layout import CHOICES
from .project import TRACKER, WorkbookContent, example_target
from .sheets import about, data, settings
from .sheets.canvas import DATE_FORMAT, PALE, Canvas, write_value
from .sheets.results import draw_tracker_results
from .sheets.summary import PRINTED, draw_summary
from .xlsx.area import LAST_ROW
from .xlsx.book import Book, Rows

_INPUTS = Inputs(
    (CHOICES, EXPORT.name, EFFORT_LOG.name),
    settings.ends(SECTIONS, Template.TRACKER),
    growing=(EXPORT, EFFORT_LOG),
)
_PLACE_OF_A_COLUMN = re.compile(r"[A-Za-z]{1,3}|\d+")
_COLUMN_KEYS = tuple(setting.name for setting in COLUMNS.of(Template.TRACKER))
_KEPT_AS_GIVEN = ("leave_out", "where", "period", "week_start", "date_order", "timezone", "bad_dates")
_FILTERED_ROLES = (SEVERITY, "component", "by", "type", STATUS)
_VALUES_OFFERED = 25
_COLUMN_PIXELS = 130
_LEFT = {"align": "left", "indent": 1}
_EFFORT_COLUMNS = (
    data.InputColumn("Week starting", (), data.DATE_RULE, {"num_format": DATE_FORMAT}),
    data.InputColumn("Effort", (), data.AMOUNT_RULE),
    data.InputColumn("Component (optional)", (), None, _LEFT, _LEFT),
    data.InputColumn("Tests run this week (optional)", (), data.AMOUNT_RULE),
    data.InputColumn("Tests passed this week (optional)", (), data.AMOUNT_RULE),
)
_ABOUT_EFFORT = (
    "This sheet is optional. With it, a week of little testing does not look like progress.\n\n"
    "Type the first day of each week, and the effort spent in it, or the tests run, or both. Enter 0 for a "
    "week without testing. The effort of coming weeks is read as your plan. The entries go by date, so they "
    "stay right when the export changes.\n\n"
    "For effort by component, type one row for each component and week. The Components sheet then says "
    "where the coming effort would find most."
)


def empty_project(**settings: Any) -> WorkbookContent:
    chosen = initial_settings(Template.TRACKER) | {"max_intensity": example_target(1)} | settings
    return WorkbookContent({}, chosen, kind=TRACKER)


def rows_to_store(export: Export, also: Iterable[str]) -> Rows:
    """Return every row, so that the filters can be changed later, but only the columns in use or named."""
    rows = export.stored_rows(also)
    # A date is kept as text with the year first, which needs no cell format and reads the same anywhere.
    return [[cell_text(cell) if isinstance(cell, datetime) else cell for cell in row] for row in rows]


def as_on_sheet(book: Book, export: Export, rows: Rows) -> Export | None:
    """Return what reading the Export sheet would give, now that an export's `rows` are stored there.

    None if only reading it can tell: it has the user's own entries or order too, a row may pass for a
    footer, or Settings names a column by its place, which is not the one that it had in the file.
    """
    sheet = book.sheet(EXPORT.sheet_in(book))
    height, width = sheet.extent()
    held = Counter(tuple(sheet.column(column, range(height), blank="")) for column in range(width))
    if held != Counter(zip(*rows, strict=True)):
        return None
    undated = (rows[1 + at] for at in np.flatnonzero(np.isnan(export.everything.found)))
    if any(len(row) - row.count("") < 2 for row in undated):
        return None
    headers, by_place = {*map(value_key, map(str, rows[0]))}, _named_by_place(book.read(book.area(CHOICES)))
    if not headers.issuperset(map(value_key, (*export.columns.values(), *by_place))):
        return None
    return replace(export, every_version=export.every_version.as_stored(EXPORT.sheet))


def _named_by_place(choices: Rows) -> list[str]:
    """Return the names of columns in Settings that may be a letter or a number."""
    try:
        reading, in_criteria = read_export_settings(choices).reading, filtered_by(choices)
    except SrgmError:
        return []  # The calculation says what is wrong, and in which cell.
    named = [*in_criteria, reading.by or "", *(re.split("!?=", each)[0] for each in reading.where)]
    return [*filter(_PLACE_OF_A_COLUMN.fullmatch, map(str.strip, named))]


def filtered_by(choices: Rows) -> list[str]:
    """Return the columns that the exit criteria in Settings name."""
    return _columns_of(split_criteria(read_pairs(choices, "settings"))[0])


def _columns_of(criteria: Sequence[str]) -> list[str]:
    return [each.column for criterion in parse_criteria(criteria) for each in criterion.conditions]


def _kept_in_schema(export: Export) -> set[str]:
    """Return the settings of columns for which the schema stands. Their rows would overrule a correction.

    The id's row says more: that the rows with one id are one defect, even if they are of different days.
    """
    has_repeats = any(each.reason == "repeat" for each in export.omitted)
    return {key for key in _COLUMN_KEYS if not (key == "id_column" and has_repeats)}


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


def content_of_export(export: Export, criteria: Sequence[str], file_name: str) -> WorkbookContent:
    """Return what a new tracker starts with."""
    # The target starts at one defect a week, or at a fifth of their average rate if that is lower.
    weekly, average = export.bins.period.mean_days / WEEK_DAYS, export.data.total / export.data.end
    in_schema = _kept_in_schema(export)
    settings = {key: value for key, value in stored_settings(export).items() if key not in in_schema}
    content = empty_project(max_intensity=example_target(1 / weekly, average), **settings)
    source = f"First read from {file_name}. The Export sheet has only the columns that are in use."
    guesses = describe_all(export.schema.notes, SheetVoice(TimeFormatter(for_tracker=True)))
    about = (("Data", source), *(("", guess) for guess in guesses))
    rows = rows_to_store(export, _columns_of(criteria))
    return replace(content, export=rows, parsed=export, schema=export.schema, about=about)


def _copy(given: Given, file_name: str) -> WorkbookContent:
    export, effort = (given[each.name][: filled_height(given[each.name])] for each in _INPUTS.growing)
    about = (("Data", f"The export, effort and settings were copied from {file_name}."),)
    chosen = filled_settings(given[CHOICES])
    return WorkbookContent({}, chosen, about, kind=TRACKER, export=export, effort_log=effort[1:])


def _calculate(book: Book, given: Given, parsed: Export | None) -> Calculation:
    """Also store how the export was read. `given` then has the settings as they are now."""
    cells, effort, guesses = given[EXPORT.name], given[EFFORT_LOG.name], []
    project = export_project(cells, given[CHOICES], effort, parsed)
    if project.export and book.has(layout.SCHEMA):
        guesses = _store_reading(book, project.export)
        if (choices := book.read(book.area(CHOICES))) != given[CHOICES]:
            given[CHOICES] = choices
            remember(book, given)
            project = export_project(cells, choices, effort, project.export)
    return Calculation.of(project, lambda call: filled_for_tracker(call.stack, project), guesses)


def _store_reading(book: Book, export: Export) -> list[Finding]:
    """Store the schema, and the filters to offer. Return what was guessed anew."""
    if book.has(layout.FILTERS):
        area = book.area(layout.FILTERS)
        book.write(area, [[text] for text in islice(chain(_filters(export), repeat(None)), area.height)])
    store_schema(book, export.schema)
    store_settings(book, dict.fromkeys(_kept_in_schema(export)))
    follow_settings(book, _INPUTS)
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


def _define(canvas: Canvas, growing: Growing, rows: int, columns: int) -> None:
    for name, area in growing.areas(growing.sheet, rows, columns).items():
        canvas.define(name, area)


def _draw_export(canvas: Canvas, content: WorkbookContent) -> None:
    """Nothing but the export lies on this sheet, so that any paste is safe."""
    sheet = canvas.add_sheet(EXPORT.sheet)
    sheet.hide_gridlines(1)
    header, *rows = content.export or [[]]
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
    _define(canvas, EXPORT, len(content.export), len(header))


def _draw_effort(canvas: Canvas, content: WorkbookContent) -> None:
    entries = chain(zip(*content.effort_log, strict=True), repeat(()))  # Format 2 has fewer columns.
    columns = [replace(column, values=next(entries)) for column in _EFFORT_COLUMNS]
    data.draw_columns(canvas, EFFORT_LOG.sheet, columns, _ABOUT_EFFORT, _COLUMN_PIXELS)
    _define(canvas, EFFORT_LOG, 1 + len(content.effort_log), len(columns))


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


def _draw(canvas: Canvas, content: WorkbookContent) -> None:
    draw_summary(canvas)
    _draw_export(canvas, content)
    settings.draw(canvas, content, advice=_ADVICE, columns=f"=INDEX({EXPORT.whole},1,0)")
    _draw_effort(canvas, content)
    draw_tracker_results(canvas)
    about.draw(canvas, content, (_ROUTINE, _PRIVACY, *about.GROWTH_GUIDE))


KIND = Kind(
    name=TRACKER,
    inputs=_INPUTS,
    calls=calls_of("SRGM_TRACKER", TRACKER_PARTS, CHOICES, EXPORT.filled_cells, EFFORT_LOG.filled_cells),
    summary=PAGE_TEXTS,
    calculate=_calculate,
    draw=_draw,
    copy=_copy,
    templates={TRACKER: empty_project},
    printed=PRINTED,
)
