"""The clock of testing: effort if it is recorded, or else time. It reads 1 now, and a plan moves it on."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analysis.release_policy import ReleaseSettings
from ..arrays import Array, quietly
from ..diagnostics import Finding, Place, SrgmError
from ..estimation.activity_fit import activity_weights, weighted_effort
from ..estimation.options import data_and_options
from ..estimation.status import usual_period
from ..reading.checks import laplace_factors, outlying_rows
from ..reading.data import FailureData
from ..reading.periods import WEEK_DAYS

_BLOCKS = 32
_LEAST_COUNTED, _GAPS_KEPT = 0.25, 4
_WORKING_DAYS = 5
_FEWEST_WEEKS = 5
# Few tables of weeks have this many rows.
_MANY_ROWS = 84
# Readings this close are one reading, so that a change of unit moves no row to another block.
_TOLERANCE = 1e-9
_RECENT_SHARE = 0.25
_MOST_EFFORT = 1e15
_PLAN = Place("planned_effort")


@dataclass(frozen=True)
class Blocks:
    """`counts[i]` failures fell between `edges[i - 1]` (or 0) and `edges[i]`. The last edge is 1."""

    edges: Array
    counts: Array

    def laplace_factor(self, since: float) -> float:
        """Return the factor of the blocks that end after `since`. It is above 0 if the rate rises."""
        later = self.edges > since + _TOLERANCE
        counts, start = self.counts[later], self.edges[~later].max(initial=0.0)
        if len(counts) < 2 or not counts.any():
            return 0.0
        return float(laplace_factors(self.edges[later] - start, counts, exact=False)[-1])

    def busiest_rate(self) -> float:
        """Return the highest rate over any quarter of the clock."""
        record = np.append(0.0, self.edges), np.append(0.0, self.counts.cumsum())
        return float(4 * (np.interp(self.edges, *record) - np.interp(self.edges - 1 / 4, *record)).max())


def effort_record(data: FailureData) -> tuple[Array, Array] | None:
    """Return the times from 0 to the end and the effort spent by each, or None if none was spent.

    A failure-free tail has no effort of its own on record, and is given the average pace.
    """
    effort = weighted_effort(data)
    if effort is None or effort[-1] <= 0 or data.times[-1] <= 0:
        return None
    by_end = effort[-1] * (data.end / data.times[-1])
    return np.concatenate([[0.0], data.times, [data.end]]), np.concatenate([[0.0], effort, [by_end]])


def _readings(data: FailureData) -> Array:
    """The clock at each row and at the end, where it reads 1."""
    record = effort_record(data)
    readings = np.append(data.times, data.end) if record is None else record[1][1:]
    return readings / readings[-1]


def _by_week(data: FailureData) -> FailureData:
    """Days summed into weeks, back from the end, so that neither weekends nor the choice of rows matter.

    Where the unit is not known, many rows that make whole weeks are taken for days.
    """
    may_be_days = data.days_per_unit is None and len(data) >= _MANY_ROWS and not data.exact
    if data.days_per_unit == 1 and data.end >= _FEWEST_WEEKS * WEEK_DAYS:
        ends = np.arange(data.end, 0, -WEEK_DAYS)[::-1]
    elif may_be_days and (whole := [days for days in (WEEK_DAYS, _WORKING_DAYS) if len(data) % days == 0]):
        ends = np.append(data.times[whole[0] - 1 :: whole[0]], data.end)
    else:
        return data
    if not data.exact:
        ends = ends[ends >= data.times[0]]
        ends = np.unique(data.observed_times[np.searchsorted(data.observed_times, ends, side="right") - 1])
    seen = np.append(0.0, data.cumulative)[np.searchsorted(data.times, ends, side="right")]
    record = effort_record(data)
    effort = None if record is None else np.interp(ends, *record)
    return FailureData(ends, np.diff(seen, prepend=0.0), data.end, effort=effort)


def counted_share(data: FailureData) -> float:
    """Return the share of the clock that counts as testing: a silence before the first failure does not.

    A few gaps between the first failures are kept of it, or a slow start would look like a fast one.
    """
    data = _by_week(data)
    readings = _readings(data)
    first = int((data.counts > 0).argmax())
    before = readings[readings < readings[first] - _TOLERANCE]
    silence = readings[first] if data.exact else before.max(initial=0.0)
    in_as_long_again = np.interp(2 * silence, readings[:-1], data.cumulative)
    return float(max(1 - silence * (1 - _GAPS_KEPT / max(in_as_long_again, _GAPS_KEPT)), _LEAST_COUNTED))


def past_reading(data: FailureData, elapsed: Array) -> Array:
    """Return the clock's reading at times that have passed."""
    share = np.interp(elapsed, [0.0, *data.times, data.end], [0.0, *_readings(data)])
    return np.maximum(1 - (1 - share) / counted_share(data), 0.0)


def _block_ends(readings: Array, marks: Array) -> Array:
    """All of them if few; else the next after each mark, and the one before a long period."""
    ends = readings[(np.diff(readings, append=np.inf) > _TOLERANCE) & (readings > _TOLERANCE)]
    if len(ends) <= len(marks):
        return ends
    kept = np.diff(ends, append=np.inf) > marks[0] + _TOLERANCE
    kept[np.searchsorted(ends, marks - _TOLERANCE)] = True
    return ends[kept]


def gather(data: FailureData) -> Blocks:
    """Return blocks of about equal length on the clock. No period is split."""
    counted, data = counted_share(data), _by_week(data)
    readings = 1 - (1 - _readings(data)) / counted
    edges = np.arange(1, _BLOCKS + 1) / _BLOCKS
    if not data.exact:
        edges = _block_ends(readings, edges)
    # Failures of a period without effort count with the effort before it.
    rows = np.searchsorted(readings[:-1], edges + _TOLERANCE)
    counts = data.counts.copy()
    for row, most in outlying_rows(data).items():
        # A lone spike would pass for the peak of a curve that has all but ended. The last row may be a wave.
        if 0 < row < len(data) - 1:
            counts[row] = math.floor(most)
    return Blocks(edges, np.diff(np.append(0.0, counts.cumsum())[rows], prepend=0.0))


@dataclass(frozen=True)
class EffortPlan:
    """The effort of each coming period; the last period's pace then goes on.

    efforts: one number for each period, in the unit of the data's effort.
    period: the length of a period. By default it is the usual spacing of the data's rows.
    until: instead of `period`, the time or date at which each period ends.
    """

    efforts: Sequence[float]
    period: float | None = None
    until: Sequence[Any] | None = None

    def __post_init__(self) -> None:
        if len(self.efforts) == 0:
            raise SrgmError(Finding("plan_empty", _PLAN))
        for number, effort in enumerate(self.efforts, start=1):
            if not hasattr(effort, "__float__"):
                raise SrgmError(Finding("not_a_plain_number", _PLAN, value=str(effort)))
            if not 0 <= effort <= _MOST_EFFORT:
                raise SrgmError(
                    Finding("plan_bad_effort", _PLAN, number=number, effort=effort, most=_MOST_EFFORT)
                )
        if self.until is not None and len(self.until) != len(self.efforts):
            raise SrgmError(Finding("plan_unpaired", _PLAN))


def period_length(data: FailureData, given: float | None = None) -> float:
    """Return the length of a coming period: as given, or the usual spacing of the rows."""
    if given is not None:
        if not (math.isfinite(given) and given > 0):
            raise SrgmError(Finding("period_not_positive", Place("options", key="period"), value=given))
        return given
    return usual_period(data)


@dataclass(frozen=True)
class FutureClock:
    """Further testing, as a multiple of the testing so far, against elapsed time.

    It runs straight between the corners (`times`, `ahead`), and at `last_pace` after them.
    """

    times: Array
    ahead: Array
    last_pace: float
    # The pace at which reliability is judged, whatever the plan: resting is not improving.
    working_pace: float
    # The effort of the testing so far; None on calendar time.
    effort_unit: float | None = None

    def ahead_at(self, times: Array) -> Array:
        return np.interp(times, self.times, self.ahead) + self.last_pace * np.maximum(
            times - self.times[-1], 0
        )

    @quietly
    def time_at(self, ahead: Array) -> Array:
        """Return when that much further testing is first done: infinite if the plan never gets there."""
        corner = np.maximum(np.searchsorted(self.ahead, ahead) - 1, 0)
        paces = np.append(np.diff(self.ahead) / np.diff(self.times), self.last_pace)
        return self.times[corner] + np.where(ahead > 0, (ahead - self.ahead[corner]) / paces[corner], 0.0)


def plan_or_pace(data: FailureData, settings: ReleaseSettings, plan: EffortPlan | None) -> EffortPlan | None:
    """Return the plan or, where none is given, the setting `pace` as a plan."""
    if plan is None and settings.pace is not None and effort_record(data) is not None:
        return EffortPlan([settings.pace])
    return plan


def future_clock(data: FailureData, plan: EffortPlan | None) -> FutureClock:
    if not isinstance(plan, EffortPlan | None):
        raise SrgmError(Finding("wrong_options", Place("plan"), needed="EffortPlan"))
    now, nothing = np.array([data.end]), np.zeros(1)
    record, counted = effort_record(_by_week(data)), counted_share(data)
    if record is None:
        if plan is not None:
            raise SrgmError(Finding("plan_without_effort", _PLAN))
        pace = 1 / (counted * data.end)
        return FutureClock(now, nothing, pace, pace)
    times, effort = record
    spent = float(effort[-1])
    unit, lately = counted * spent, _RECENT_SHARE * data.end
    average = spent / unit / max(float(np.diff(times)[np.diff(effort) > 0].sum()), lately)
    recent = float(spent - np.interp(data.end - lately, times, effort)) / unit / lately
    working = max(average, recent)
    if plan is None:
        return FutureClock(now, nothing, recent or average, working, unit)
    ends, shares = _period_ends(data, plan), np.asarray(plan.efforts, dtype=float) / unit
    last_pace = float(shares[-1] / (ends[-1] - ends[-2]))
    return FutureClock(ends, np.concatenate([nothing, shares.cumsum()]), last_pace, working, unit)


def _period_ends(data: FailureData, plan: EffortPlan) -> Array:
    """Now, and the end of each planned period."""
    if plan.until is None:
        return data.end + period_length(data, plan.period) * np.arange(len(plan.efforts) + 1.0)
    ends = np.concatenate([[data.end], data.axis.to_elapsed(plan.until, "planned_effort")])
    out_of_order = ~(np.diff(ends) > 0)
    if out_of_order.any():
        at = int(out_of_order.argmax())
        earlier, later = map(data.axis.describe, ends[at : at + 2])
        raise SrgmError(Finding("plan_out_of_order", Place("future_times"), earlier=earlier, later=later))
    return ends


def activity_plan(
    data: Any, efforts: Mapping[str, Any], period: float | None = None, until: Sequence[Any] | None = None
) -> EffortPlan:
    """Return the `plan` for `forecast` or `release_outlook`, from the planned effort of each activity.

    data: the same data as theirs, with several columns of effort.
    efforts: by activity, one number or one for each coming period. The last goes on. An activity that is
        left out keeps its recent pace.
    period, until: the length of a period, or the end of each, as for `EffortPlan`.
    """
    checked = data_and_options(data, None, {})[0]
    if not checked.activities:
        raise SrgmError(Finding("plan_without_activities", Place("effort")))
    table, weights = activity_weights(checked)
    plan = {name: np.atleast_1d(values).tolist() for name, values in efforts.items()}
    if until is None:
        lengths = np.full(max(map(len, plan.values()), default=1), period_length(checked, period))
    else:
        lengths = np.diff(checked.axis.to_elapsed(until, "planned_effort"), prepend=checked.end).clip(0)
    return EffortPlan((weights @ table.planned(plan, lengths)).tolist(), period, until)
