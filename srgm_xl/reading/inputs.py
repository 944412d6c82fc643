"""Checked data from columns, a DataFrame, a rectangle of cells or a file, and how they were read."""

import os
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ..arrays import Array
from ..diagnostics import Finding, Place, Remedy, SrgmError, TooLittleData
from .checks import CheckContext, ask, checked_for_mistakes
from .columns import HeadedTable
from .counts.parser import Interpreted, parse_series
from .counts.rows import data_rows
from .counts.times import RowTimes, read_timeline
from .data import EffortData, FailureData, TimeAxis, as_number, to_serial
from .defects import Defects, parse_defects
from .detect.defects import DefectList, counted_imports, detect_defects, migrations, with_bulk_days
from .detect.files import table_in_file
from .detect.forms import read_series
from .detect.kind import effort_layout, find_layout
from .detect.shapes import as_headed, table_of_ranges, with_options
from .options import NONE, FileFinding, FileOptions, Reading, When, option
from .periods import DAY, Calendar, bin_defects, days_in
from .schema import Schema, TableKind
from .table import Cell, Table, TablePlace, quoted, table_of_cells

_FEW_PERIODS = 4
_ABOUT_STATES = {
    *("open_but_marked_closed", "open_without_dates", "taken_as_closed", "values_not_known"),
    *("closed_column_guessed", "closed_column_unclear", "closings_unread", "repeats_disagree"),
}


def read_failure_data(
    times: Any,
    failures: Any = None,
    effort: Any = None,
    options: Reading | None = None,
    *,
    fixes: Any = None,
    tests_run: Any = None,
    tests_passed: Any = None,
) -> FailureData:
    """Return checked data from columns: lists, arrays, Series or rows of cells, with a header or not.

    `times`: when each period ends, or each failure's time; numbers or dates.
    `failures`: the count in each period, or its running total. With none, each row is one failure.
    `effort`: the testing effort, likewise. Several columns are several test activities.
    `options`: how to read the columns, where their headers and values do not tell.
    `fixes`: the defects closed in each period, or their running total.
    `tests_run`, `tests_passed`: the tests that were run, and those that passed, likewise.
    """
    ranges = {"times": times, "failures": failures, "effort": effort, "fixes": fixes}
    ranges |= {"tests_run": tests_run, "tests_passed": tests_passed}
    return read_series(*table_of_ranges(ranges, options or Reading())).data


def read_effort_data(times: Any, effort: Any, options: Reading | None = None) -> EffortData:
    """Return checked times and effort from columns, as `read_failure_data` does.

    `times`: when each period ends; numbers or dates.
    `effort`: the effort in each period, or its running total. Several columns are added up.
    `options`: how to read the columns, where their headers and values do not tell.
    """
    table, layout, reading = table_of_ranges({"times": times, "effort": effort}, options or Reading())
    columns = layout.effort + layout.activities
    if not columns:
        raise TooLittleData(Finding("no_rows", replace(table.place(None, table.columns[0]), name="effort")))
    layout = replace(layout, failures=columns, effort=[], activities=[], split=True, measure="effort")
    data = read_series(table, layout, reading).data
    return EffortData(data.times, data.cumulative, data.axis, data.reading)


@dataclass(frozen=True)
class WorkbookData:
    """`first_day` of testing is as given, or as the dates show. `rows_ahead` have no failures entered yet."""

    data: FailureData
    first_day: date | None
    rows_ahead: int


def read_workbook_data(
    times: Any,
    failures: Any,
    effort: Any,
    options: Reading,
    *,
    fixes: Any = None,
    activities: Any = None,
    tests_run: Any = None,
    tests_passed: Any = None,
    time_unit: str = "",
    start_date: date | None = None,
    days_per_unit: float | None = None,
    checked_up_to: When | None = None,
    today: date | None = None,
) -> WorkbookData:
    """Return a workbook's Data sheet as `read_failure_data` reads it, with dated rows in its unit of time.

    `activities`: columns of effort besides `effort`.
    `time_unit`, `days_per_unit`: the unit's name, and its length if it is not a day, a week or a month.
    `start_date`: the first day of testing.
    `checked_up_to`, `today`: as in `Reading`, whose own values they replace.
    """
    checked = options.checked_up_to if checked_up_to is None else checked_up_to
    reading = replace(options, checked_up_to=checked, today=today or options.today)
    reading = workbook_reading(reading, time_unit, start_date, days_per_unit)
    ranges = {
        "times": times,
        "failures": failures,
        "effort": effort,
        "activities": activities,
        "fixes": fixes,
        "tests_run": tests_run,
        "tests_passed": tests_passed,
    }
    read = read_series(*table_of_ranges(ranges, reading))
    data = read.data
    # A workbook keeps its end from week to week, so a far one is asked about, where a formula's is meant.
    for tail in (remark for remark in data.remarks if remark.code == "long_tail"):
        far = Finding("end_far_later", tail.place, **tail.values, time=data.axis.start + data.end)
        checked_time = None if checked is None else as_number(checked, option("checked_up_to"))
        ask(data, [far], checked_time, read.calendar)
    converted = read.calendar and reading.in_periods
    return WorkbookData(
        data, read.calendar.start if read.calendar and converted else start_date, read.rows_ahead
    )


def workbook_reading(
    reading: Reading, unit: str, first_day: date | None, days_per_unit: float | None
) -> Reading:
    """Return the options with a workbook's calendar. Dated rows are converted to a unit longer than a day."""
    days = days_per_unit or days_in(unit)
    return replace(reading, first_day=first_day, days_per_unit=days, in_periods=bool(days and days > 1))


def converted_times(times: Any, failures: Any, reading: Reading) -> dict[int, Cell]:
    """Return the cells to change, by row, so that a bare formula reads the times as a workbook does.

    Dates become times in the workbook's unit, and the header carries the options that only it knows.
    """
    try:
        table, layout, reading = table_of_ranges({"times": times, "failures": failures}, reading)
        rows = data_rows(table, layout, reading)
        before, column = rows.cells(table.columns[0]), table.columns[0]
        line = read_timeline(rows)
        checked = reading.checked_up_to and line.time_of(reading.checked_up_to, "checked_up_to")
    except SrgmError as error:
        # The function that reads the column finds any other fault for itself.
        if error.finding.code == "before_first_day":
            raise
        return {}
    converted = not line.dates and (line.dated or before != rows.cells(column))
    ends = zip(rows.numbers, line.ends.tolist(), strict=True) if converted and not line.gaps else ()
    changed: dict[int, Cell] = {number + column.rows_above: end for number, end in ends}
    if column.name and column.rows_above and (converted or checked is not None):
        with suppress(SrgmError):
            data = read_series(*table_of_ranges({"times": times, "failures": failures}, reading)).data
            cut = any(remark.code == "ends_today" for remark in data.remarks) and converted
            carried = {"start": data.axis.start, "end": data.end if cut else None}
            changed[column.rows_above] = with_options(column.name, **carried, checked_up_to=checked)
    return changed


def as_failure_data(source: Any, options: Reading | None = None) -> FailureData:
    """Return checked data from a whole table, of counts, of failure times or of a tracker's defects.

    `source`: a DataFrame, the path of a file, or `FailureData`, which is returned as it is.
    `options`: which columns to read and how, where the table does not tell.
    Dated rows keep their dates, and the unit of time is then the day.
    """
    if isinstance(source, FailureData):
        return source
    reading = for_python(options)
    return interpret(table_of(source, reading), reading).data


def as_effort_data(source: Any, options: Reading | None = None) -> EffortData:
    """Return checked times and effort from a whole table, which need have no failures.

    `source`: a DataFrame or the path of a file.
    `options`: which columns to read and how, where the table does not tell.
    """
    reading = for_python(options)
    table = as_headed(table_of(source, reading), reading)
    data = read_series(table, effort_layout(table, reading), reading).data
    return EffortData(data.times, data.cumulative, data.axis, data.reading)


def for_python(options: Reading | None) -> Reading:
    """Return the options of a call in Python, in which dated rows keep their dates."""
    if not isinstance(options, Reading | None):
        raise SrgmError(Finding("wrong_options", Place("options"), needed="Reading"))
    return replace(options or Reading(), in_periods=False, selects_rows=True)


def table_of(source: Any, reading: Reading) -> Table:
    """Return the table in a file, a DataFrame or rows of cells."""
    if isinstance(source, str | os.PathLike):
        return table_in_file(source, reading)
    if not (hasattr(source, "to_numpy") or isinstance(source, list | tuple | np.ndarray)):
        raise SrgmError(Finding("not_a_table", Place("data"), kind=type(source).__name__))
    return table_of_cells(source, "data")


def detect(table: Table | HeadedTable, options: Reading | None = None) -> Schema:
    """Return how a table is to be read. This is the one place that guesses.

    `table`: from `table_of_cells`, `table_in_file` or `table_in_files`.
    `options`: the choices that are known. Their `schema` is followed, and only what is new is guessed.
    """
    reading = options or Reading()
    rows = as_headed(table, reading)
    layout = find_layout(rows, reading)
    if isinstance(layout, DefectList):
        return detect_defects(rows, layout, reading)
    schema = read_series(rows, layout, reading).schema
    assert schema is not None
    return schema


def parse(
    table: Table | HeadedTable, schema: Schema, options: Reading | None = None
) -> Defects | Interpreted:
    """Return a table's defects, or its counts or failure times, as the schema says. Nothing is guessed.

    `options`: the filters, the start and the end.
    """
    reading = replace(options or Reading(), schema=schema)
    rows = as_headed(table, reading)
    if schema.kind is TableKind.DEFECTS:
        return parse_defects(rows, schema, reading)
    return parse_series(rows, schema, reading)


def defect_schema(table: HeadedTable, reading: Reading) -> Schema:
    """Return what `detect` does, for a table that must be a list of defects."""
    layout = find_layout(table, reading)
    if not isinstance(layout, DefectList):
        raise table.error("not_a_defect_list", Remedy("date_column"))
    return detect_defects(table, layout, reading)


def read_defects(table: Table | HeadedTable, options: Reading | None = None) -> Defects:
    """Return the defects of a tracker's export. `options` has the columns and the filters."""
    reading = options or Reading()
    rows = as_headed(table, reading)
    return parse_defects(rows, defect_schema(rows, reading), reading)


def interpret(table: Table | HeadedTable, reading: Reading) -> Interpreted:
    """Return checked data from a table of any kind. Defects are counted by period."""
    rows = as_headed(table, reading)
    layout = find_layout(rows, reading)
    if isinstance(layout, DefectList):
        return counted_defects(parse_defects(rows, detect_defects(rows, layout, reading), reading), reading)
    if reading.period:
        raise SrgmError(Finding("option_needs_defects", option("period")))
    return read_series(rows, layout, reading)


def holds_defects(table: Table | HeadedTable, options: Reading | None = None) -> bool:
    """Return whether a table has a row for each dated defect, and not for each period or failure time."""
    reading = options or Reading()
    return isinstance(find_layout(as_headed(table, reading), reading), DefectList)


def counted_defects(defects: Defects, reading: Reading) -> Interpreted:
    """Return defects as checked counts by period, for the models."""
    if any(name.lower() != NONE for name in reading.columns("effort")):
        raise SrgmError(Finding("defects_have_no_effort", option("effort_column")))
    bins = bin_defects(defects.found_days, reading, defects.date_order, Place(defects.name))
    data = bins.to_data()
    calendar: Calendar | None = Calendar(bins.first_days[0], bins.period)
    if not reading.in_periods:
        axis = TimeAxis(float(to_serial(bins.first_days[0] - DAY)), dates=True)
        times = axis.to_elapsed(bins.last_days)
        data, calendar = FailureData(times, data.counts, times[-1], axis=axis), None
    line = RowTimes(data.axis.shown(data.times), None, None, data.axis.start, data.axis.dates, calendar, True)
    checked = None if reading.checked_up_to is None else line.time_of(reading.checked_up_to, "checked_up_to")
    notes = [
        Finding(
            "defects_counted",
            name=quoted(defects.columns["date"]),
            first=bins.first_days[0],
            last=bins.last_days[-1],
            defects=data.total,
            periods=len(data),
            empty=bins.counts.count(0),
            period=bins.period,
        )
    ]
    if bins.unfinished:
        notes.append(bins.unfinished)
    if not reading.end:
        notes.append(Finding("ends_at_last_failure", None, Remedy("end")))
    if len(data) < _FEW_PERIODS and not reading.period:
        notes.append(Finding("too_few_weeks", None, Remedy("period", "day")))
    place = TablePlace(defects.name, None, quoted(defects.columns["date"]))
    evidence = CheckContext(lambda _: place, line.at_end_of(reading.today), calendar, checked, end_given=True)
    counted = defects.only(defects.found_days >= bins.start.toordinal())
    schema, _ = with_bulk_days(counted, bins.last_days[-1])
    imports = [*counted_imports(counted, schema)]
    opening, *details = defects.report
    report = [opening, *notes, *bins.remarks, *imports, *details, *migrations(counted, schema)]
    # Which defects are open changes no count.
    remarks = [each for each in defects.remarks if each.code not in _ABOUT_STATES]
    remarks += [*imports, *(each for each in bins.remarks if each.code == "long_silence")]
    data = checked_for_mistakes(data, evidence, [], remarks, report)
    return Interpreted(
        data, calendar, bins.period.name, unfinished=bool(bins.unfinished), schema=defects.schema
    )


@dataclass(frozen=True)
class ImportedData:
    """Checked columns, one value a row. Time runs from 0 at the start of testing.

    Counts: `failures[i]` were found, and `effort[i]` was spent, between `times[i - 1]` and `times[i]`.
    Failure times: each row is one failure, at `times[i]`. Observation stopped at `end`.
    A last period that is `unfinished` has a shorter step in `times`, such as 11, 12, 12.43.

    Where the file has dates, time 0 is the morning of `start_date`, one unit of time is `period_days`
    long, and `dates[i]` is the last day that row `i` covers. Units are singular ("week", "CPU hour").
    `report` says how the columns were read and what was left out. `activities`, `fixes` and the tests are per
    period. `checked_up_to` is set if the flags settled what a workbook would ask about. `data` is all this as
    checked data, with the file's own start. `schema` reads a later file in the same way.
    """

    kind: Literal["counts", "failure_times"]
    times: list[float]
    failures: list[float]
    end: float
    effort: list[float] | None = None
    time_unit: str | None = None
    effort_unit: str | None = None
    start_date: date | None = None
    period_days: float | None = None
    dates: list[date] | None = None
    unfinished: bool = False
    report: tuple[str, ...] = ()
    activities: dict[str, list[float]] = field(default_factory=dict)
    fixes: list[float] | None = None
    checked_up_to: float | None = None
    data: FailureData | None = field(default=None, compare=False)
    tests_run: list[float] | None = None
    tests_passed: list[float] | None = None
    schema: Schema | None = field(default=None, compare=False)


_FIGURES = 13


def read_file(path: str | Path, options: Reading | None = None) -> ImportedData:
    """Return the data in a CSV, JSON or spreadsheet file. Its messages name the commands' flags.

    `options`: a `FileOptions`, which has a field for each flag.
    """
    options = options or FileOptions()
    try:
        return imported_data(interpret(table_in_file(path, options), options), options)
    except SrgmError as error:
        error.finding = FileFinding.of(error.finding)
        error.args = (error.finding,)
        raise


def imported_data(read: Interpreted, options: Reading) -> ImportedData:
    """Return as lists what was read with these options."""
    data, calendar = read.data, read.calendar
    return ImportedData(
        "failure_times" if data.exact else "counts",
        data.times.tolist(),
        data.counts.tolist(),
        float(data.end),
        None if data.effort is None or data.effort_is_tests else _per_period(data.effort),
        read.time_unit,
        read.effort_unit,
        calendar.start if calendar else None,
        calendar.unit.mean_days if calendar else None,
        [calendar.day_ending_at(time) for time in data.times.tolist()] if calendar else None,
        read.unfinished,
        tuple(str(FileFinding.of(finding)) for finding in data.report),
        {name: _per_period(spent) for name, spent in data.activities.items()},
        None if data.fixes is None else data.fixes.tolist(),
        _settled_up_to(data, options),
        data,
        None if data.tests_run is None else _per_period(data.tests_run),
        None if data.tests_passed is None else _per_period(data.tests_passed),
        read.schema,
    )


def _settled_up_to(data: FailureData, options: Reading) -> float | None:
    """Return how far the options answer a workbook's questions. The one on running totals is about row 1."""
    if options.checked_up_to is not None or options.end is not None:
        return float(data.times[np.flatnonzero(data.counts)[-1]] if data.sudden_zeros else data.end)
    if options.failures or options.effort or options.times or options.tests:
        return float(data.times[0])
    return None


def _per_period(totals: Array) -> list[float]:
    """Rounded, so that 0.9 does not come back from its running total as 0.8999999999999986."""
    places = _FIGURES - int(np.ceil(np.log10(totals[-1] or 1.0)))
    return np.diff(totals, prepend=0.0).round(places).tolist()
