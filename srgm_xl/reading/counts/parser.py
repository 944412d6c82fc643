"""Checked data from a table with a row for each period or failure, read as its schema says."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ...arrays import Array
from ...diagnostics import Finding, Place, Remedy, SrgmError
from ..checks import CheckContext, checked_for_mistakes
from ..columns import Column, HeadedTable, sample_total
from ..data import FailureData
from ..headers import COUNTED_HEADER, CUMULATIVE, GAPS, PER_PERIOD, names_effort
from ..options import NONE, Reading, option
from ..periods import Calendar
from ..schema import Schema
from ..vocabulary import Role, is_length, time_unit_of
from .amounts import Amounts, Quantity, add_up_parts, effort_groups, fill_blank_parts, unless_faulty
from .layout import stored_layout
from .rows import SeriesRows, data_rows, drop_last_rows
from .span import (
    closing_rows,
    drop_idle_rows,
    drop_zeroed_totals,
    failure_marks,
    find_end,
    rows_before_start,
    set_start,
)
from .times import RowTimes, add_calendar, read_timeline

# The optional columns beside the failures, and the option that gives the form of each.
BESIDE_FAILURES = {"fixes": "fixes", "tests_run": "tests", "tests_passed": "tests"}
_COUNT_ROLES = {Role.FAILURES, Role.ITEM, Role.LEVEL}


@dataclass(frozen=True)
class Interpreted:
    """Checked data, with what the table says about their units and their place in the calendar."""

    data: FailureData
    calendar: Calendar | None = None
    time_unit: str | None = None
    effort_unit: str | None = None
    unfinished: bool = False
    rows_ahead: int = 0
    schema: Schema | None = field(default=None, compare=False)


def parse_series(table: HeadedTable, schema: Schema, reading: Reading) -> Interpreted:
    """Return the table's data. Where the schema and the options leave a choice open, it is an error.

    Raises `DataQuestion` for a likely mistake, and `SrgmError` for what cannot be read.
    """
    rows = data_rows(table, stored_layout(table, schema, reading), reading)
    one_row_each(rows)
    line = read_timeline(rows)
    tidy_counts(rows)
    return checked_series(rows, line, *read_counts(rows, line))


def one_row_each(rows: SeriesRows) -> None:
    """Leave one row for each period or failure."""
    layout = rows.layout
    add_up_parts(rows)
    drop_last_rows(rows)
    # In SRATS, intervals that have no failures within them are the gaps between failures.
    if layout.indicator and rows.counted:
        rows.counted = bool(rows.complete_values(layout.failures[0], "failures").any())
    if layout.serial:
        serials = rows.rough_values(layout.serial)
        if (np.diff(rows.oldest_first(serials)) != 1).any() and not rows.reading.where:
            rows.warn(Finding("serials_skip", name=str(layout.serial)))


def tidy_counts(rows: SeriesRows) -> None:
    """Undo what formulas and pivot tables do to counts. The oldest row must be first."""
    if rows.counted:
        drop_zeroed_totals(rows)
        if rows.layout.split and rows.layout.measure == "failures":
            fill_blank_parts(rows)


def read_counts(rows: SeriesRows, line: RowTimes) -> tuple[Amounts | None, Array]:
    """Return the failures, or None where each row is one, and each row's own count.

    The last rows are left out if they were only filled in ahead.
    """
    layout = rows.layout
    marks = rows.complete_values(layout.indicator, "failures") if layout.indicator else None
    if not rows.counted:
        if line.gaps and rows.reading.where:
            raise SrgmError(Finding("where_on_gaps", option("where")))
        return None, failure_marks(rows) if marks is None else marks
    failures = Quantity(rows, layout.failures, layout.measure).read()
    counts = np.diff(np.fmax.accumulate(np.append(0.0, failures.totals))) + (0 if marks is None else marks)
    while np.isnan(failures.totals[len(rows) - 1]):
        rows.drop_last("not_entered")
    effort = rows.entered(layout.effort + layout.activities)
    if not effort and _tests_may_be_the_clock(rows, line):
        effort = rows.entered(layout.tests_run)
    drop_idle_rows(rows, effort, counts, _is_confirmed(rows, line) or rows.reading.end is not None)
    line.ends = line.ends[: len(rows)]
    return failures, counts[: len(rows)]


def _checked_up_to(rows: SeriesRows, line: RowTimes) -> float | None:
    checked = rows.reading.checked_up_to
    return None if checked is None else line.time_of(checked, "checked_up_to")


def _is_confirmed(rows: SeriesRows, line: RowTimes) -> bool:
    checked = _checked_up_to(rows, line)
    return checked is not None and bool(checked >= line.ends[len(rows) - 1] * (1 - 1e-9))


def _tests_may_be_the_clock(rows: SeriesRows, line: RowTimes) -> bool:
    """Unless the user turned effort off, or the times are hours of testing already."""
    is_off = NONE in map(str.lower, rows.reading.columns("effort"))
    return not is_off and not (line.column and names_effort(line.column.name))


def checked_series(rows: SeriesRows, line: RowTimes, failures: Amounts | None, counts: Array) -> Interpreted:
    """Return the data between the start and the end, with the other columns, checked for likely mistakes."""
    layout, reading = rows.layout, rows.reading
    checked, confirmed = _checked_up_to(rows, line), _is_confirmed(rows, line)
    asked = set_start(rows, line)
    before = rows_before_start(rows, line, counts)
    if layout.times and layout.date:
        add_calendar(rows, layout.date, line)
    end = find_end(rows, line, counts, confirmed)
    effort, beside = _read_effort(rows), _read_beside(rows, failures) if failures else {}
    tests = beside.get("tests_run")
    on_tests = bool(not effort and tests and tests.totals[-1] > 0 and _tests_may_be_the_clock(rows, line))
    clocks = {"tests": tests} if tests and on_tests else effort
    needed = [*filter(None, [failures]), *clocks.values()]
    kept = closing_rows(rows, line, needed, counts, end)

    def since_start(totals: Array) -> Array:
        totals = np.fmax.accumulate(np.append(0.0, totals))
        return totals[kept + 1] - totals[before]

    spent = {name: since_start(each.totals) for name, each in clocks.items()}
    others = {role: since_start(each.totals) for role, each in beside.items()}
    times, end = line.ends[kept] - line.axis.start, end - line.axis.start
    if unfinished := bool(failures and end < times[-1] * (1 - 1e-12)):
        rows.notes.append(Finding("last_row_unfinished", time=end, whole=times[-1]))
        times[-1] = end
    data = FailureData(
        times,
        np.diff(since_start(counts.cumsum()), prepend=0.0),
        max(end, float(times[-1])),
        not failures,
        np.sum([*spent.values()], axis=0) if spent else None,
        line.axis,
        _how_read(line, failures, [*clocks.values()]),
        activities=spent if len(spent) > 1 else {},
        fixes=np.diff(others["fixes"], prepend=0.0) if "fixes" in others else None,
        tests_run=others.get("tests_run"),
        tests_passed=others.get("tests_passed"),
        effort_is_tests=on_tests,
        days_per_unit=line.days_per_unit or reading.days_per_unit,
    )
    read = [*filter(None, [failures]), *effort.values(), *beside.values()]
    rows.notes += [each.note() for each in read]
    if tests and on_tests:
        rows.notes.append(Finding("tests_are_the_clock", None, Remedy("tests_run_column", NONE)))
    rows.notes.append(Finding("data_read", total=data.total, rows=len(data)))
    _note_unused_columns(rows, line)
    asked += [_total_or_not(rows, each, line) for each in (line.gaps, *read) if each and each.contradicted]
    column = line.column or layout.columns[0]

    def place_in(column: Column, at: int) -> Place:
        return rows.place(int(kept[at]), column)

    is_typed = failures and failures.what == "failures" and failures.column.name != COUNTED_HEADER
    context = CheckContext(
        partial(place_in, column),
        line.at_end_of(reading.today),
        line.calendar,
        checked,
        reading.end is not None,
        names_effort(column.name),
        partial(place_in, failures.column) if failures and is_typed else None,
    )
    data = checked_for_mistakes(data, context, asked, rows.remarks, rows.table.report(rows.notes))
    effort_unit = "test" if on_tests else None
    if len(effort) == 1:
        effort_unit = time_unit_of(effort_groups(rows)[0][0].full_name)
    rows_ahead = len(rows.table.left_out.get("not_entered", ()))
    schema = None if column.argument else layout.to_schema(rows.table)
    return Interpreted(data, line.calendar, line.unit, effort_unit, unfinished, rows_ahead, schema)


def _read_effort(rows: SeriesRows) -> dict[str, Amounts]:
    """Return the effort of each activity, by its name."""
    found: dict[str, Amounts] = {}
    for columns in effort_groups(rows):
        name = columns[0].name.rpartition(":")[2].strip()
        name = name if name and name not in found else f"activity_{len(found) + 1}"
        found[name] = Quantity(rows, columns, "effort").read()
    return found


def _read_beside(rows: SeriesRows, failures: Amounts) -> dict[str, Amounts]:
    """Return the fixes, the tests run and the tests passed, as far as they are recorded."""
    found: dict[str, Amounts] = {}
    for role, what in BESIDE_FAILURES.items():
        if columns := rows.entered(getattr(rows.layout, role)):
            with unless_faulty(rows, role):
                found[role] = Quantity(rows, columns, what).read()
    if (fixes := found.get("fixes")) and fixes.contradicted and fixes.totals[-1] > np.nanmax(failures.totals):
        rows.warn(Finding("perhaps_cumulative", None, Remedy("fixes", CUMULATIVE), name=str(fixes.column)))
    if "tests_run" in found and "tests_passed" in found:
        _check_passed(rows, found["tests_run"], found["tests_passed"])
    # Each week's own fixes and passes may well rise for weeks.
    return {
        role: each if role == "tests_run" else replace(each, contradicted=False)
        for role, each in found.items()
    }


def _check_passed(rows: SeriesRows, run: Amounts, passed: Amounts) -> None:
    """In one period more may pass than are run, where tests that are run again are not counted again."""
    if (over := passed.totals > run.totals * (1 + 1e-9)).any():
        at = int(over.argmax())
        place = rows.place(at, passed.column)
        remedy = None if passed.column.argument else Remedy("tests_passed_column", NONE)
        raise SrgmError(
            Finding("more_passed_than_run", place, remedy, passed=passed.totals[at], run=run.totals[at])
        )
    own_passed, own_run = (np.diff(each.totals, prepend=0.0) for each in (passed, run))
    if (run.form, passed.form) == (PER_PERIOD, PER_PERIOD) and (over := own_passed > own_run + 1e-6).any():
        at = int(over.argmax())
        place = rows.place(at, passed.column)
        rows.warn(Finding("more_passed_in_period", place, passed=own_passed[at], run=own_run[at]))


def _how_read(line: RowTimes, failures: Amounts | None, effort: list[Amounts]) -> dict[str, Finding]:
    since = line.axis.describe(0) if line.dates else None
    read = {"times": Finding("times_read_as", exact=not failures, gaps=bool(line.gaps), since=since)}
    if failures:
        read[failures.what] = Finding("read_as", layout=failures.form, reason=failures.reason)
    else:
        read["failures"] = Finding("one_failure_a_row")
    if effort:
        read["effort"] = Finding("read_as", layout=effort[0].form, reason=effort[0].reason)
    return read


def _total_or_not(rows: SeriesRows, amounts: Amounts, line: RowTimes) -> Finding:
    place, what = rows.table.place(None, amounts.column), amounts.what
    remedy, other = Remedy(what, CUMULATIVE), Remedy(what, amounts.form)
    time = float(line.ends[0])
    return Finding(
        "looks_cumulative", place, remedy, other=other, what=what, time=time, reason=amounts.reason
    )


def _note_unused_columns(rows: SeriesRows, line: RowTimes) -> None:
    """Name the columns not read. Warn if one may hold failures, or the lengths of numbered periods."""
    layout, reading = rows.layout, rows.reading
    unused = [each for each in rows.unused_columns if each.sample and each not in rows.faulty]
    is_guessed = rows.counted and not reading.schema
    if unused:
        is_doubtful = (
            is_guessed and not reading.failures_column and _may_hold_failures(unused, layout.failures)
        )
        note = rows.warn if is_doubtful else rows.notes.append
        note(Finding("columns_not_used", names=[*map(str, unused)]))
    if not is_guessed or reading.time_column or layout.effort:
        return
    for column in (each for each in unused if is_length(each.name)):
        varies = column.holds_numbers and len({*column.numbers}) > 1
        # A second numbering, or the days so far, only rises.
        if varies and not column.is_ordered and len(np.unique(np.diff(line.ends))) == 1:
            remedy, other = Remedy("time_column", column.given_as), Remedy("times", GAPS)
            rows.warn(Finding("perhaps_lengths", None, remedy, other=other, name=str(column)))


def _may_hold_failures(unused: list[Column], read: list[Column]) -> bool:
    numbers = [each for each in unused if each.holds_numbers and each.is_observed]
    numbers = [each for each in numbers if each.roles.keys() <= _COUNT_ROLES and not each.is_serial]
    if all(each.is_surely(Role.FAILURES) for each in read):
        return any(each.may_be(Role.ITEM) for each in numbers)  # As "Bug" beside "Tickets".
    # Severities that add up to the column that was read are no loss.
    levels = [each for each in numbers if each.may_be(Role.LEVEL)]
    add_up = sample_total(levels) in (sample_total(read), max(read[0].numbers, default=0))
    return len(numbers) > (len(levels) if add_up else 0)
