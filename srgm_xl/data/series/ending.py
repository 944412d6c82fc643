"""Where a table of counts ends. Periods that are still to come must not pass for quiet ones."""

import re

import numpy as np

from ...arrays import Array
from ...diagnostics import Finding, Remedy
from ...errors import SrgmError
from ...io.table import cell_text
from ...names import fold
from ..headers import CUMULATIVE, layout_from_header
from ..layout.headed_table import Column
from ..layout.samples import NOT_ENTERED
from ..reading import option
from ..values.numbers import read_any_number
from .rows import SeriesRows
from .timeline import Timeline

_EVENT_COLUMN = re.compile(r"(is.)?(right.)?(censor\w*|event|indicator|suspension|failed)\??")
_NO_FAILURE = re.compile(
    r"(right.)?censor\w*|suspension|no failure|test end(ed)?|end( of (test\w*|observation))?"
)


def drop_zeroed_totals(rows: SeriesRows) -> None:
    """A running total that goes back to 0, and stays there, was filled in ahead."""
    columns = rows.layout.failures
    totals = [
        each for each in columns if (rows.reading.failures or layout_from_header(each.name)) == CUMULATIVE
    ]
    if (
        totals
        and read_any_number(rows.cell(-1, totals[0])) == 0
        and any(map(read_any_number, rows.cells(totals[0])))
    ):
        while all(read_any_number(rows.cell(-1, column)) == 0 for column in columns):
            rows.drop_last("zeroed")


def drop_idle_rows(rows: SeriesRows, effort: list[Column], counts: Array, confirmed: bool) -> None:
    """Last rows with neither failures nor effort were filled in ahead. One such row may be a holiday."""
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
    layout = rows.reading.effort or layout_from_header(column.full_name)
    # With no word on the layout, only a running total grows to many times its first value.
    return cell == before and (layout == CUMULATIVE or (layout is None and now > at / 3 * first > first))


def failure_marks(rows: SeriesRows) -> Array:
    """1 for each failure time. The last row is 0 if some column marks it, alone, as the end of testing."""
    marks = np.ones(len(rows))
    for column in rows.unused_columns:
        *above, last = (fold(cell_text(cell)) for cell in rows.cells(column))
        if len(above) > 1 and len({*above}) == 1 and last not in ("", above[0]):
            by_number = last in ("0", "1", "true", "false") and _EVENT_COLUMN.fullmatch(fold(column.name))
            if by_number or _NO_FAILURE.fullmatch(last) or (above[0], last) == ("f", "s"):
                marks[-1] = 0
                rows.warn(Finding("last_row_ends", rows.place(-1, column), value=rows.text(-1, column)))
    return marks


def find_end(rows: SeriesRows, line: Timeline, counts: Array, confirmed: bool) -> float:
    """The time at which the data end: as given, or else at the last row, unless that is after today."""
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
    splits = bool(rows.layout.failures) and not (
        within and np.isclose(line.ends[within - 1], end, rtol=1e-12)
    )
    lost, selects = counts[within + splits :].any(), rows.reading.selects_rows
    if lost and (splits or not selects):
        code = "end_splits_period" if selects and splits else "end_before_last_row"
        shown = [line.describe(time) for time in (end, line.ends[min(within, len(line.ends) - 1)], last)]
        raise SrgmError(Finding(code, option("end"), end=shown[0], nearest=shown[1], last=shown[2]))
    return end


def _end_by_today(rows: SeriesRows, line: Timeline, counts: Array, today: float) -> float:
    over = int(np.searchsorted(line.ends, today, side="right"))
    if not over or not rows.layout.failures or counts[over + (line.ends[over - 1] < today) :].any():
        return float(line.ends[-1])
    rows.warn(Finding("ends_today", None, Remedy("end"), today=rows.reading.today))
    return today if counts[over] else float(line.ends[over - 1])
