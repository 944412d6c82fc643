"""An export, its settings and its effort in cells, read once into a project."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from itertools import groupby
from typing import Any, NamedTuple

from srgm_xl.analysis.release_policy import ReleaseSettings
from srgm_xl.diagnostics import Finding, Place, SrgmError, TooLittleData
from srgm_xl.estimation.options import FitOptions
from srgm_xl.forecast.effort_log import EffortEntry, read_holidays
from srgm_xl.forecast.export import Export, TrackerOptions
from srgm_xl.forecast.selection import read_export, recounted
from srgm_xl.limits import MAX_COLUMNS, MAX_ROWS
from srgm_xl.names import fold, normalise
from srgm_xl.reading.cells import to_number
from srgm_xl.reading.columns import Column, HeadedTable
from srgm_xl.reading.dates import read_day
from srgm_xl.reading.detect.defects import named_columns
from srgm_xl.reading.inputs import as_headed, defect_schema
from srgm_xl.reading.options import FileOptions, Reading
from srgm_xl.reading.schema import STATUS, Schema, is_schema_key
from srgm_xl.reading.table import (
    as_rows,
    cell_text,
    column_letter,
    filled_height,
    has_digit,
    is_blank,
    table_of_cells,
    to_cell,
)
from srgm_xl.reading.vocabulary import Role
from srgm_xl.report.project import Project
from srgm_xl.report.words import Labels, TimeFormatter
from srgm_xl.settings import FLAGS, SETTINGS, Template

from . import project as projects
from .blocks import Rows
from .declaration import error_argument
from .options import KEYS as OPTION_KEYS
from .options import Options, read_pairs
from .project import read_choices

EXPORT_SHEET, EFFORT_SHEET = "Export", "Effort"
_LARGEST_AMOUNT = 1e12


def read_effort_entries(cells: Any, date_order: str | None) -> list[EffortEntry]:
    """Return an entry for each row that has an amount. A blank amount is not yet known.

    The columns are the first day, the effort and, if wanted, the component, the tests run and those passed.
    """
    rows = as_rows(cells)
    rows = rows[: filled_height(rows)]
    if len(rows) > MAX_ROWS:
        raise SrgmError(Finding("effort_log_too_long", Place(EFFORT_SHEET), rows=len(rows), most=MAX_ROWS))
    if rows and len(rows[0]) < 2:
        raise SrgmError(Finding("effort_log_too_narrow", Place(EFFORT_SHEET)))
    entries: dict[int, EffortEntry] = {}
    for number, row in enumerate(rows, 1):
        day, effort, part, run, passed = (*row, None, None, None)[:5]
        is_header = not entries and not any(has_digit(to_cell(cell)) for cell in (day, effort, run, passed))
        if is_header or all(map(is_blank, (effort, run, passed))):
            continue
        place = Place(EFFORT_SHEET, number)
        if is_blank(day):
            raise SrgmError(Finding("effort_log_undated", place))
        entries[number] = EffortEntry(
            read_day(day, place, date_order),
            _amount(effort, "effort", place),
            cell_text(to_cell(part)),
            _amount(run, "tests run", place),
            _amount(passed, "tests passed", place),
        )
    _check_tests_passed(entries)
    return list(entries.values())


def _amount(cell: Any, column: str, place: Place) -> float | None:
    if is_blank(cell):
        return None
    amount = to_number(cell, place)
    if not 0 <= amount <= _LARGEST_AMOUNT:
        raise SrgmError(
            Finding("effort_log_out_of_range", place, column=column, value=amount, most=_LARGEST_AMOUNT)
        )
    return amount


def _check_tests_passed(entries: Mapping[int, EffortEntry]) -> None:
    """A test may pass in a later week than it was first run, so the running totals are compared."""
    run = passed = 0.0
    by_day = sorted(entries, key=lambda number: entries[number].day)
    for _, same_day in groupby(by_day, lambda number: entries[number].day):
        numbers = list(same_day)
        run += sum(entries[number].tests_run or 0.0 for number in numbers)
        passed += sum(entries[number].tests_passed or 0.0 for number in numbers)
        if passed > run:
            row = max(numbers, key=lambda number: entries[number].tests_passed or 0.0)
            raise SrgmError(
                Finding("effort_log_more_passed", Place(EFFORT_SHEET, row), passed=passed, run=run)
            )


READING_KEYS = tuple(name for name, setting in FLAGS.items() if Template.TRACKER in setting.templates)
KEYS = (*READING_KEYS, *(field.name for field in fields(TrackerOptions)))

# An export may have a column with the name of one of these, such as Project. The setting then wins.
_OTHER_KEYS = (
    *("model", "criterion", "earlier_versions", *OPTION_KEYS),
    *(each.name for kind in (Labels, ReleaseSettings) for each in fields(kind)),
)
_BY_NORMAL_NAME = {normalise(key): key for key in KEYS}


class ExportSettings(NamedTuple):
    """`others` are the names and values that are not about the export."""

    reading: FileOptions
    options: TrackerOptions
    others: list[list[Any]]


def read_export_settings(cells: Any, headers: Sequence[Any] = ()) -> ExportSettings:
    """Return the settings, sorted by use. A list may be given several times. A header is a filter."""
    columns = set(map(normalise, headers)) - set(map(normalise, _OTHER_KEYS))
    given: dict[str, Any] = {}
    others, holidays, schema_rows = [], [], []
    for name, cell in [] if cells is None else read_pairs(cells, "settings", KEYS):
        key = _BY_NORMAL_NAME.get(normalise(name))
        if is_schema_key(name):
            schema_rows.append((name, cell_text(to_cell(cell))))
        elif key is None and normalise(name.removesuffix("!")) in columns and not is_blank(cell):
            _add(given, "where", f"{name}={cell_text(to_cell(cell))}")
        elif key is None:
            others.append([name, cell])
        elif key == "holidays" and not is_blank(cell):
            holidays.append(SETTINGS[key].parse(cell))
        elif not is_blank(cell):
            _add(given, key, cell)
    schema = Schema.from_rows(schema_rows) if schema_rows else None
    reading = FileOptions(**{key: given.pop(key) for key in READING_KEYS if key in given}, schema=schema)
    days_off = tuple(span for cell in holidays for span in read_holidays(cell, reading.date_order))
    return ExportSettings(reading, TrackerOptions(**given, holidays=days_off), others)


def _add(given: dict[str, Any], key: str, cell: Any) -> None:
    setting = SETTINGS[key].on_tracker()
    value = setting.parse(cell)
    if setting.is_list:
        given[key] = (*given.get(key, ()), *value)
    elif given.setdefault(key, value) != value:
        raise SrgmError(Finding("given_twice", Place("settings", key=key), first=given[key], second=value))


def read_export_project(export: Any, settings: Any, effort: Any) -> Project:
    """Return the `export_project`, which is read only once for all the calls of a live workbook."""
    cells = (export, settings, effort)
    return projects.remembered(("export", *cells), lambda: export_project(*cells))


def _pop_earlier_versions(pairs: list[list[Any]]) -> bool:
    """Return whether the forecast may learn from the export's earlier versions, and remove that pair."""
    setting = SETTINGS["earlier_versions"]
    given = [pair for pair in pairs if normalise(pair[0]) == normalise(setting.name)]
    pairs[:] = [pair for pair in pairs if pair not in given]
    return all(setting.parse(cell) for _, cell in given if not is_blank(cell))


def export_project(cells: Any, settings: Any, effort: Any, parsed: Export | None = None) -> Project:
    """Return the project. It holds any `SrgmError`, so that the Summary can say what is wrong.

    `parsed` is what was read from these cells before. It is counted again, if the settings allow that.
    """
    try:
        reading, options, others = read_export_settings(settings, as_rows(cells)[0])
        learns = _pop_earlier_versions(others)
    except SrgmError as error:
        return Project(TimeFormatter(for_tracker=True), problem=error)

    def with_data(project: Project, _: Options) -> tuple[Project, Export]:
        if problem := error_argument({"export": cells, "effort": effort}):
            raise SrgmError(problem)
        if filled_height(cells) < 2:
            raise TooLittleData(Finding("export_empty"))
        entries = read_effort_entries(effort, reading.date_order)
        choices = replace(reading, today=projects.today()), options, entries
        export = recounted(parsed, *choices) if parsed else None
        if export is None:
            export = read_export(table_of_cells(cells, EXPORT_SHEET), *choices)
        period, labels = export.bins.period, project.calendar.labels
        labels = replace(
            labels, time_unit=period.name, start_date=export.first_day, days_per_unit=period.mean_days
        )
        if not export.effort_recorded:
            labels = replace(labels, effort_unit=f"working {period.name}")
        calendar = TimeFormatter(labels, export.data.axis, for_tracker=True)
        return replace(project, calendar=calendar, data=export.data, export=export), export

    # Until there is an export, the Summary words its targets in the default period.
    others = others if reading.period else [*others, ["time_unit", "week"]]
    project = projects.project_of(with_data, *read_choices(others or None), None if learns else ())
    project = replace(project, calendar=replace(project.calendar, for_tracker=True))
    if (found := project.assessment) is None or found.data.effort is not None:
        return project
    # Effort is optional here, so the choice of an effort curve waits until there is some.
    fitting = replace(found.options, effort_curve=FitOptions().effort_curve)
    return replace(project, assessment=replace(found, options=fitting))


# The settings and the effort need the rest of the 10,000.
SAMPLE_CELLS = 8000
KEPT, LEFT_OUT = "x", "-"


def column_mask(sample: Any, settings: Any) -> str:
    """Return the mask for an export that begins with these rows. In doubt, a column is kept."""
    rows = as_rows(sample)
    is_whole_export = (len(rows) + 1) * len(rows[0]) <= SAMPLE_CELLS
    if is_whole_export:
        return ""
    try:
        reading = replace(read_export_settings(settings, rows[0]).reading, where=())
        table = as_headed(table_of_cells(rows, EXPORT_SHEET), reading)
        columns = [*_with_a_role(table, reading), *_named_in(settings, table)]
    except SrgmError:
        return ""  # The other calls say what is wrong.
    # The first column shows where another page begins.
    kept = {0, *(column.index for column in columns)}
    return "".join(KEPT if index in kept else LEFT_OUT for index in range(len(rows[0])))


def _with_a_role(table: HeadedTable, reading: Reading) -> list[Column]:
    """The top rows are often the newest defects, so they may not show yet how a defect is closed."""
    roles = table.columns_by_role(defect_schema(table, reading))
    columns = [column for same in roles.values() for column in same] + (table.given(reading, "by") or [])
    named = named_columns(table.columns)
    columns += [each for role in named.keys() - {"title", "labels"} for each in named[role]]
    columns += [each for each in table.columns if Role.FIXED in each.roles]
    if "closed" not in roles:
        columns += [
            each for each in table.columns if not each.sample or each.holds_dates or each.holds_day_numbers
        ]
    if not {STATUS, "type"} <= roles.keys():
        columns += [each for each in table.columns if each.sample and not each.is_unique]
    return columns


def _named_in(settings: Any, table: HeadedTable) -> list[Column]:
    """A filter or a criterion names its column by header, letter or number."""
    pairs = [] if settings is None else read_pairs(settings, "settings", ())
    given = [(name, cell) for name, cell in pairs if not is_schema_key(name) and not is_blank(cell)]
    text = fold(" ".join(f"{name}={cell_text(to_cell(cell))}" for name, cell in given))
    before_a_value = set(re.findall(r"(\w+) *!?=", text))
    return [
        each
        for each in table.columns
        if (each.name and re.search(rf"{re.escape(fold(each.name))} *!?=", text))
        or before_a_value & {column_letter(each.index).lower(), str(each.index + 1)}
    ]


def at_their_places(export: Any, mask: str) -> Rows:
    """Return the export at its full width, so that each column has the letter that the user sees."""
    places, passed = [index for index, mark in enumerate(mask) if mark != LEFT_OUT], as_rows(export)
    if len(mask) > MAX_COLUMNS or len(places) != len(passed[0]):
        raise SrgmError(Finding("mask_of_another_export"))
    rows: Rows = [[None] * len(mask) for _ in passed]
    for row, cells in zip(rows, passed, strict=True):
        for place, cell in zip(places, cells, strict=False):
            row[place] = cell
    _refuse_other_pages(rows)
    return rows


def _refuse_other_pages(rows: Rows) -> None:
    """Under a later header with other columns, those in use may be among the ones left out."""
    top = as_headed(table_of_cells(rows, EXPORT_SHEET), Reading()).header.first_row
    header = rows[top - 1]
    for number, row in enumerate(rows[top:], top + 1):
        if row[0] == header[0] and row != header and not is_blank(row[0]):
            raise SrgmError(Finding("lite_page_with_other_columns", row=number))
