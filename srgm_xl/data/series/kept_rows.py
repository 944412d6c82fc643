"""Which rows close a period, between the start and the end."""

import numpy as np
from numpy.typing import NDArray

from ...arrays import Array
from ...diagnostics import Finding, Remedy
from ...errors import SrgmError, TooLittleData
from ..headers import CUMULATIVE, GAPS, names_effort
from .amounts import Amounts
from .rows import SeriesRows
from .timeline import Timeline


def rows_before_start(rows: SeriesRows, line: Timeline, counts: Array) -> int:
    """How many rows a chosen start leaves out. Otherwise a row may lie at the start only if it is empty."""
    early = int(np.searchsorted(line.ends, line.axis.start, side="right"))
    if early and rows.reading.selects_rows and rows.reading.start is not None:
        if rows.layout.failures:  # A period is read whole or not at all.
            line.start = float(line.ends[early - 1])
        rows.notes.append(Finding("rows_before_start", rows=early, failures=counts[:early].sum()))
        return early
    on_effort = line.column and rows.layout.failures and names_effort(line.column.name)
    if early and line.column and (line.ends[0] < line.axis.start or (counts[:early].any() and not on_effort)):
        place, start = rows.place(0, line.column), line.axis.describe(0)
        raise SrgmError(Finding("not_after_start", place, start=start, given=rows.reading.start is not None))
    return 0


def closing_rows(
    rows: SeriesRows, line: Timeline, failures: Amounts | None, counts: Array, end: float
) -> NDArray[np.intp]:
    """A row in which no time passed, or whose running total is missing, joins a neighbour."""
    ends, column = line.ends, line.column or rows.layout.columns[0]
    closes = ends > line.axis.start
    if failures:
        last = int(np.searchsorted(ends, end * (1 - 1e-12)))
        within = ends <= ends[min(last, len(ends) - 1)]
        recorded = ~np.isnan(failures.totals[: len(ends)])
        repeated = np.append(np.diff(ends) == 0, False)
        if repeated.any():
            added = repeated[:-1] & (counts[1:] > 0)
            # A running total may be noted twice on one day. A repeated number is more likely mistyped.
            if added.any() and not (
                names_effort(column.name) or (line.dated and failures.layout == CUMULATIVE)
            ):
                at = int(added.argmax()) + 1
                place, value = rows.place(at, column), rows.text(at, column)
                if labels := rows.column_of_series(ends, least_step=1e-9):
                    remedy = rows.first_series(labels)
                    raise SrgmError(Finding("period_in_parts", place, remedy, name=str(labels), value=value))
                if repeated[:-1].all() and not line.dated:
                    remedy = Remedy("times", GAPS)
                    raise SrgmError(Finding("same_time_in_all_rows", place, remedy, value=value))
                raise SrgmError(Finding("time_repeats", place, value=value))
            rows.warn(Finding("rows_joined", rows=int(repeated.sum())))
        if not recorded.all():
            place = rows.place(int(recorded.argmin()), failures.column)
            rows.warn(Finding("total_not_recorded", place, rows=int((~recorded).sum())))
        closes &= recorded & ~repeated
    else:
        within = (ends <= end * (1 + 1e-12)) & closes
        closes &= counts > 0
        if rows.reading.end is None and not rows.layout.indicator and counts[-1]:
            rows.notes.append(Finding("ends_at_last_failure", None, Remedy("end")))
    if late := int((ends[~within] > end).sum()):
        rows.notes.append(Finding("left_out_after_end", rows=late))
    if not (closes & within).any():
        raise TooLittleData(Finding("no_rows_within", rows.table.place(None, column)))
    return np.flatnonzero(closes & within)
