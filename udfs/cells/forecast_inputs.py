"""The arguments that only the forecasting functions take: future times and planned effort."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from srgm_xl.data.cells import is_label, to_number
from srgm_xl.data.failure_data import FailureData
from srgm_xl.data.headers import CUMULATIVE, layout_from_header
from srgm_xl.errors import SrgmError
from srgm_xl.forecast import EffortPlan
from srgm_xl.forecast.levels import DEFAULT_LEVEL
from srgm_xl.io.cells import as_rows, filled_height, is_blank
from srgm_xl.limits import MAX_ROWS

from .activity_plan import plan_in_options, with_weighted_effort
from .options import Options


def read_level(options: Options) -> float:
    level = options.number("level")
    return DEFAULT_LEVEL if level is None else level


def read_plan(options: Options, data: FailureData | None = None) -> EffortPlan | None:
    if data is not None and (by_activity := plan_in_options(options, data)):
        return by_activity
    efforts = options.planned_effort
    return None if efforts is None else EffortPlan(efforts, options.number("period"))


@dataclass(frozen=True)
class FutureRow:
    """`time` is None in a blank row. `place` names the row in messages."""

    place: str
    time: float | None
    effort: float | None


def read_future_rows(cells: Any, data: FailureData) -> list[FutureRow]:
    """Times down a column or along a row, and perhaps the planned effort beside them."""
    rows, line = as_rows(with_weighted_effort(cells, data)), "row"
    if len(rows) == 1 or (len(rows) == 2 and len(rows[0]) > 2):
        rows, line = list(zip(*rows, strict=False)), "column"
    rows = rows[: filled_height(rows)]
    skipped = int(bool(rows) and is_label(rows[0][0]))
    if not 0 < len(rows) - skipped <= MAX_ROWS:
        raise SrgmError(f"future_times: there are {len(rows) - skipped:,} times. Give 1 to {MAX_ROWS:,}.")
    if max(map(len, rows)) > 2:
        raise SrgmError("future_times: the range is too wide. Select the times, and at most their effort.")
    read, so_far = [], data.end
    for number, row in enumerate(rows[skipped:], skipped + 1):
        place = f"future_times: {line} {number}"
        time, effort = (None if is_blank(cell) else to_number(cell, place) for cell in (*row, None)[:2])
        if time is not None and data.axis.moment(time, place, so_far) < 0:
            raise SrgmError(
                f"{place} comes before the start of testing ({data.axis.describe(0)}). Give a later time."
            )
        if effort is not None and time is None:
            raise SrgmError(f"{place} has an effort but no time. Enter the time.")
        if effort is not None and effort < 0:
            raise SrgmError(f"{place} has a negative effort ({effort:g}). Give 0 or more.")
        read.append(FutureRow(place, time, effort))
        so_far = max(so_far, time or 0.0)
    if skipped and layout_from_header(str((*rows[0], "")[1])) == CUMULATIVE:
        return list(_by_step(read, data))
    return read


def _by_step(rows: list[FutureRow], data: FailureData) -> Iterator[FutureRow]:
    """From a plan whose header says that it goes on with the running total of effort."""
    spent = 0.0 if data.effort is None else float(data.effort[-1])
    for row in rows:
        if row.time is None or row.effort is None or data.axis.elapsed(row.time) <= data.end:
            yield row
            continue
        if row.effort < spent * (1 - 1e-12):
            raise SrgmError(
                f"{row.place} has a cumulative effort of {row.effort:g}, less than the {spent:g} before it. "
                "Go on from the effort spent so far, or give each step's own under another header."
            )
        yield replace(row, effort=max(row.effort - spent, 0.0))
        spent = row.effort


def plan_beside(rows: list[FutureRow], data: FailureData, options: Options) -> EffortPlan | None:
    """The plan in the second column of the future times, or else in the options."""
    coming = [row for row in rows if row.time is not None and data.axis.elapsed(row.time) > data.end]
    while coming and coming[-1].effort is None:
        coming.pop()
    if not coming:
        return read_plan(options, data)
    if "planned_effort" in options.given or options.plan:
        raise SrgmError("options: a plan of effort is also given beside future_times. Keep one of the two.")
    efforts, ends = [], []
    for row in coming:
        if row.effort is None or row.time is None:
            raise SrgmError(
                f"{row.place} has no effort, with more below it. A blank is not a zero: enter one."
            )
        efforts.append(row.effort)
        ends.append(row.time)
    return EffortPlan(efforts, until=ends)
