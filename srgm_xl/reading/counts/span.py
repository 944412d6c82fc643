"""Where testing starts and ends, and which rows close a period in between."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Array
from ...diagnostics import Finding, Remedy, SrgmError, TooLittleData
from ...names import fold
from ..cells import NOT_ENTERED, read_any_number
from ..columns import Column
from ..data import PLAUSIBLE_SERIALS
from ..headers import CUMULATIVE, GAPS, layout_from_header, names_effort
from ..options import option
from ..table import cell_text
from .amounts import Amounts
from .rows import SeriesRows
from .times import RowTimes

# A first period this many times as long as any other is too long to be one.
_LATE = 5
_EVENT_COLUMN = re.compile(r"(is.)?(right.)?(censor\w*|event|indicator|suspension|failed)\??")
_NO_FAILURE = re.compile(
    r"(right.)?censor\w*|suspension|no failure|test end(ed)?|end( of (test\w*|observation))?"
)


class FirstRow(NamedTuple):
    """A first row whose `time` is not one usual `step` after 0. It is `late` if it is many steps after."""

    time: float
    step: float
    late: bool


def odd_first_row(rows: SeriesRows, line: RowTimes) -> FirstRow | None:
    """Return the first row, if it leaves open when testing started."""
    first, steps = float(line.ends[0]), np.diff(line.ends)
    is_known = line.start is not None or rows.reading.start is not None or line.gaps or not line.column
    if is_known or not rows.counted or (first and first <= steps.max(initial=1)):
        return None
    step = float(np.median(steps)) if steps.any() else 1.0
    return FirstRow(first, step, len(steps) > 2 and first > _LATE * steps.max())


def set_start(rows: SeriesRows, line: RowTimes) -> list[Finding]:
    """Return a question if the start is open. Else testing starts as given, as the layout says, or at 0."""
    reading, given = rows.reading, rows.reading.start
    # A start that selects dated periods is already their calendar's first day.
    if given is not None and not (line.calendar and line.dated and reading.selects_rows):
        if line.dates and isinstance(given, int | float) and given < PLAUSIBLE_SERIALS[0]:
            raise SrgmError(Finding("start_is_no_date", option("start"), value=given))
        line.start = line.time_of(given, "start") - (line.dates and reading.selects_rows)
        if line.gaps and not reading.selects_rows:
            line.ends = line.ends + line.start
    first = odd_first_row(rows, line)
    if first is None or line.column is None:
        return []
    remedy = Remedy("start", first.time - first.step)
    # In a workbook with a first day, that day may be time 0 or the start of the first row.
    if rows.layout.starts_late is None or (first.late and line.calendar):
        place = rows.place(0, line.column)
        return [Finding("late_first_row", place, remedy, other=Remedy("start", 0), time=first.time)]
    if rows.layout.starts_late:
        line.start = first.time - first.step
        rows.warn(Finding("start_moved", None, Remedy("start"), start=line.start, first=first.time))
    elif first.late:
        rows.warn(Finding("long_first_period", None, remedy, first=first.time))
    return []


def rows_before_start(rows: SeriesRows, line: RowTimes, counts: Array) -> int:
    """Return how many rows a chosen start leaves out. Else a row may lie at the start only if it is empty."""
    early = int(np.searchsorted(line.ends, line.axis.start, side="right"))
    if early and rows.reading.selects_rows and rows.reading.start is not None:
        if rows.counted:  # A period is read whole or not at all.
            line.start = float(line.ends[early - 1])
        rows.notes.append(Finding("rows_before_start", rows=early, failures=counts[:early].sum()))
        return early
    on_effort = line.column and rows.counted and names_effort(line.column.name)
    if early and line.column and (line.ends[0] < line.axis.start or (counts[:early].any() and not on_effort)):
        place, start = rows.place(0, line.column), line.axis.describe(0)
        raise SrgmError(Finding("not_after_start", place, start=start, given=rows.reading.start is not None))
    return 0


def drop_zeroed_totals(rows: SeriesRows) -> None:
    """Leave out the rows filled in ahead, in which a running total has gone back to 0."""
    columns = rows.layout.failures
    total = next((each for each in columns if _stated_form(rows, each, "failures") == CUMULATIVE), None)
    if total and read_any_number(rows.cell(-1, total)) == 0 and rows.rough_values(total).any():
        while all(read_any_number(rows.cell(-1, column)) == 0 for column in columns):
            rows.drop_last("zeroed")


def _stated_form(rows: SeriesRows, column: Column, what: str) -> str | None:
    return (
        getattr(rows.reading, what) or rows.layout.forms.get(column) or layout_from_header(column.full_name)
    )


def drop_idle_rows(rows: SeriesRows, effort: list[Column], counts: Array, confirmed: bool) -> None:
    """Leave out last rows with neither failures nor effort, as filled in ahead. One may be a holiday."""
    last = first = len(rows) - 1
    while effort and first and not counts[first] and all(_adds_nothing(rows, each, first) for each in effort):
        first -= 1
    blank = any(cell_text(rows.cell(-1, column)) in NOT_ENTERED for column in effort)
    if last > first and (blank or (last - first > 1 and not confirmed)):
        rows.warn(Finding("idle_rows_left_out", rows=last - first))
        for _ in range(last - first):
            rows.drop_last("idle")


def _adds_nothing(rows: SeriesRows, column: Column, at: int) -> bool:
    before, cell = rows.cell(at - 1, column), rows.cell(at, column)
    if cell_text(cell) in NOT_ENTERED or read_any_number(cell) == 0:
        return True
    first, now = (read_any_number(each) or 0.0 for each in (rows.cell(0, column), cell))
    form = _stated_form(rows, column, "tests" if column in rows.layout.tests_run else "effort")
    # With no word on the form, only a running total grows to many times its first value.
    return cell == before and (form == CUMULATIVE or (form is None and now > at / 3 * first > first))


def failure_marks(rows: SeriesRows) -> Array:
    """Return 1 for each failure time, but 0 for a last row that some column marks as the end of testing."""
    marks = np.ones(len(rows))
    for column in rows.unused_columns:
        *above, last = (fold(cell_text(cell)) for cell in rows.cells(column))
        if len(above) > 1 and len({*above}) == 1 and last not in ("", above[0]):
            by_number = last in ("0", "1", "true", "false") and _EVENT_COLUMN.fullmatch(fold(column.name))
            if by_number or _NO_FAILURE.fullmatch(last) or (above[0], last) == ("f", "s"):
                marks[-1] = 0
                rows.warn(rows.finding("last_row_ends", -1, column))
    return marks


def find_end(rows: SeriesRows, line: RowTimes, counts: Array, confirmed: bool) -> float:
    """Return the time at which the data end: as given, or else at the last row or today."""
    given, last = rows.reading.end, float(line.ends[-1])
    if given is None:
        today = line.at_end_of(rows.reading.today) if line.dated and not confirmed else None
        return last if today is None or today >= last else _end_by_today(rows, line, counts, today)
    end = line.time_of(given, "end")
    if end <= line.axis.start:
        raise SrgmError(Finding("end_not_after_start", option("end"), last=line.describe(last)))
    if abs(end - last) <= 1e-9 * last:  # Adding up gaps may miss a stated end by rounding.
        return last
    # Only the last row entered can be unfinished: an earlier row's count covers its whole period.
    within = int(np.searchsorted(line.ends, end * (1 + 1e-12), side="right"))
    splits = rows.counted and not (within and np.isclose(line.ends[within - 1], end, rtol=1e-12))
    lost, selects = counts[within + splits :].any(), rows.reading.selects_rows
    if lost and (splits or not selects):
        code = "end_splits_period" if selects and splits else "end_before_last_row"
        shown = [line.describe(time) for time in (end, line.ends[min(within, len(line.ends) - 1)], last)]
        raise SrgmError(Finding(code, option("end"), end=shown[0], nearest=shown[1], last=shown[2]))
    return end


def _end_by_today(rows: SeriesRows, line: RowTimes, counts: Array, today: float) -> float:
    over = int(np.searchsorted(line.ends, today, side="right"))
    if not over or not rows.counted or counts[over + (line.ends[over - 1] < today) :].any():
        return float(line.ends[-1])
    rows.warn(Finding("ends_today", None, Remedy("end"), today=rows.reading.today))
    return today if counts[over] else float(line.ends[over - 1])


def closing_rows(
    rows: SeriesRows, line: RowTimes, totals: list[Amounts], counts: Array, end: float
) -> NDArray[np.intp]:
    """Return the rows that close a period. One in which no time passed joins a neighbour.

    So does one that lacks any of these `totals`, of which the failures come first.
    """
    ends, column = line.ends, line.column or rows.layout.columns[0]
    closes = ends > line.axis.start
    if rows.counted:
        last = min(int(np.searchsorted(ends, end * (1 - 1e-12))), len(ends) - 1)
        within = ends <= ends[last]
        closes &= ~_repeated_times(rows, line, column, counts, totals[0].form)
        for each in totals:
            missing = np.isnan(each.totals[: len(ends)]) & closes & within
            if missing[last] and each is not totals[0]:
                raise rows.bad_cell(last, each.column, each.what)
            if missing.any():
                place = rows.place(int(missing.argmax()), each.column)
                rows.warn(Finding("total_not_recorded", place, rows=int(missing.sum())))
            closes &= ~missing
    else:
        within = (ends <= end * (1 + 1e-12)) & closes
        closes &= counts > 0
        for each in totals:
            if (missing := np.isnan(each.totals) & closes & within).any():
                raise rows.bad_cell(int(missing.argmax()), each.column, each.what)
        if rows.reading.end is None and not rows.layout.indicator and counts[-1]:
            rows.notes.append(Finding("ends_at_last_failure", None, Remedy("end")))
    if late := int((ends[~within] > end).sum()):
        rows.notes.append(Finding("left_out_after_end", rows=late))
    if not (closes & within).any():
        raise TooLittleData(Finding("no_rows_within", rows.table.place(None, column)))
    return np.flatnonzero(closes & within)


def _repeated_times(
    rows: SeriesRows, line: RowTimes, column: Column, counts: Array, form: str
) -> NDArray[np.bool_]:
    """Return which rows have the time of the row after them."""
    repeated = np.diff(line.ends) == 0
    added = repeated & (counts[1:] > 0)
    # A running total may be noted twice on one day. A repeated number is more likely mistyped.
    if added.any() and not (names_effort(column.name) or (line.dated and form == CUMULATIVE)):
        at = int(added.argmax()) + 1
        if series := rows.several_series(line.ends, least_step=1e-9):
            raise rows.error("period_in_parts", at, column, **series)
        if repeated.all() and not line.dated:
            raise rows.error("same_time_in_all_rows", at, column, Remedy("times", GAPS))
        raise rows.error("time_repeats", at, column)
    if repeated.any():
        rows.warn(Finding("rows_joined", rows=int(repeated.sum())))
    return np.append(repeated, False)
