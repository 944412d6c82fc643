"""The one evaluator of release targets, for tables and trackers alike, and the expected cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import Any, Self

import numpy as np

from ..analysis.release_policy import ReleaseSettings
from ..arrays import Array, quietly
from ..diagnostics import Finding
from ..reading.data import FailureData
from ..results import Result
from .plan import FutureClock, effort_record
from .posterior import Direction
from .scenarios import REACH, Samples, Scenarios

_SEARCHED = np.concatenate([[0.0], np.geomspace(1e-4, 1, 3000)])
_NOTHING = 1e-30
# Keeps the counts within what can be drawn.
_MOST_EXPECTED = 1e15


@dataclass(frozen=True, eq=False, repr=False)
class Paths:
    """Each table has a row for each equally likely scenario, and a column for each time.

    expected: the mean failures in the step that ends at each time. `dispersion` is their variance over that.
    intensity: the failures per unit of time, at the usual pace of testing.
    mission_time: times the intensity, the failures expected in a mission that starts at each time.
    """

    seen: float
    trend: Direction
    expected: Array
    dispersion: Array
    intensity: Array
    faults_left: Array
    mission_time: Array | float = 0.0

    @property
    def shows_growth(self) -> bool:
        return self.trend == "falling"

    @property
    def rising(self) -> bool:
        return self.trend == "rising"

    def thinned(self, seen: float, shares: Array) -> Self:
        """Return the paths of some of the defects, given their share in each scenario."""
        share = shares[:, None]
        return replace(
            self,
            seen=seen,
            expected=self.expected * share,
            dispersion=1 + (self.dispersion - 1) * shares,
            intensity=self.intensity * share,
            faults_left=self.faults_left * share,
        )

    def reordered(self, order: Any) -> Self:
        values = ((each.name, getattr(self, each.name)) for each in fields(self))
        tables = {name: table for name, table in values if isinstance(table, np.ndarray)}
        return replace(self, **{name: table[order] for name, table in tables.items()})


def paths_of(scenarios: Scenarios, pace: float, mission: float | None, ahead: Array | None = None) -> Paths:
    """Return the paths at `ahead`, or at the scenarios' own points. `pace` is the clock's usual pace."""

    def level(table: Samples) -> Array:
        table = np.maximum(table, np.float32(_NOTHING))
        if ahead is None:
            return table.T.astype(float)
        # Levels fall about exponentially between the points.
        return np.exp(scenarios.at(np.log(table), ahead).T.astype(float))

    total = scenarios.expected if ahead is None else scenarios.at(scenarios.expected, ahead)
    expected = np.diff(total.astype(float), axis=0, prepend=0.0).clip(0, _MOST_EXPECTED).T
    intensity, left = level(scenarios.rate * np.float32(pace)), level(scenarios.expected_after)
    paths = Paths(scenarios.seen, scenarios.trend, expected, scenarios.dispersion, intensity, left)
    if mission is None:
        return paths
    return replace(paths, mission_time=level(scenarios.failures_within(mission * pace)) / intensity)


@dataclass(frozen=True, eq=False)
class TargetMetric:
    """A quantity that a target limits, with a row for each scenario and a column for each time.

    The values of components add up to the whole's. `offset` is added to both sides before they are compared
    in logarithms, so that a count of 0 is not endlessly far below its limit.
    """

    target: str
    values: Array
    limit: Array | float
    offset: float = _NOTHING

    def at(self, ahead: Array, wait: float) -> Array:
        """Return each scenario's value at `wait`. `ahead` is the times of the columns."""
        step, share = _place(ahead, wait)
        before, after = np.log(self.values[:, step : step + 2] + self.offset).T
        return np.exp(before + share * (after - before)) - self.offset

    @property
    def excess(self) -> Array:
        """The target holds where this is 0 or less. It runs about straight from one time to the next."""
        return np.log(self.values + self.offset) - np.log(self.limit + self.offset)


def _place(ahead: Array, wait: float) -> tuple[int, float]:
    """The step of `ahead` in which `wait` lies, and how far into it."""
    step = int(np.clip(np.searchsorted(ahead, wait) - 1, 0, len(ahead) - 2))
    return step, float(np.clip((wait - ahead[step]) / (ahead[step + 1] - ahead[step]), 0, 1))


def count_metric(target: str, counts: Array, most: float) -> TargetMetric:
    """Return the metric of whole counts, whose limit lies between the last count allowed and the next."""
    return TargetMetric(target, counts.astype(float), math.floor(most) + 0.5, offset=1.0)


def metrics_of(paths: Paths, settings: ReleaseSettings) -> list[TargetMetric]:
    """Return a metric for each target on the failures and the faults."""
    metrics = []
    if settings.max_intensity is not None:
        metrics.append(TargetMetric("max_intensity", paths.intensity, settings.max_intensity))
    if settings.reliability is not None:
        in_mission = paths.intensity * paths.mission_time
        metrics.append(TargetMetric("reliability", in_mission, -math.log(settings.reliability)))
    if settings.max_remaining is not None:
        metrics.append(TargetMetric("max_remaining", paths.faults_left, settings.max_remaining))
    if settings.detected_fraction is not None:
        allowed = (1 - settings.detected_fraction) * (paths.seen + paths.faults_left[:, :1])
        metrics.append(TargetMetric("detected_fraction", paths.faults_left, allowed))
    return metrics


def _worst_excess(metrics: Sequence[TargetMetric]) -> Array:
    return np.max([metric.excess for metric in metrics], axis=0)


def chance_on(metrics: Sequence[TargetMetric], ahead: Array, wait: float) -> float:
    """Return the share of the scenarios that meet every target at `wait`. `ahead` is the metrics' times."""
    step, share = _place(ahead, wait)
    before, after = np.sort(_worst_excess(metrics)[:, step : step + 2], axis=0).T
    return float(np.mean(before + share * (after - before) <= 0))


@quietly
def time_to_target(metrics: Sequence[TargetMetric], ahead: Array) -> Array:
    """Return for each k the wait from which on at least k + 1 scenarios meet every target, or infinity.

    They need not be the same scenarios at every time. Asking one scenario to hold for ever is too strict:
    with a drift, some cross back years later. `ahead` is the metrics' times, of which the first is 0.
    """
    excess = np.sort(_worst_excess(metrics)[:, : len(ahead)].T.astype(np.float32)).T.astype(float)
    failing = excess > 0
    step = np.minimum(len(ahead) - 1 - failing[:, ::-1].argmax(axis=1), len(ahead) - 2)
    before, after = (excess[np.arange(len(excess)), each] for each in (step, step + 1))
    crossing = ahead[step] + np.diff(ahead)[step] * before / (before - after)
    return np.where(failing[:, -1], np.inf, np.where(failing.any(axis=1), crossing, 0.0))


@dataclass(frozen=True, repr=False)
class Cheapest(Result):
    """The time of the lowest expected cost that meets the targets. If there is none, `note` says why."""

    time: float | None = None  # a number on the data's own axis
    date: datetime | float | None = None  # the same; a date if the data's times are dates
    cost: float | None = None
    chance: float = math.nan  # that the targets are met by then
    note: Finding | None = None


class ExpectedCost:
    """RELEASE_PLAN's cost function, averaged over the scenarios. Times are elapsed."""

    @quietly
    def __init__(
        self, data: FailureData, settings: ReleaseSettings, scenarios: Scenarios, clock: FutureClock
    ) -> None:
        self._data, self._settings, self._clock, self._points = data, settings, clock, scenarios.ahead
        # Without a bound, the few scenarios whose failures never end would decide the mean.
        coming = np.minimum(scenarios.expected, REACH * data.total).mean(axis=1, dtype=float)
        self._ever, self._left = data.total + coming[-1], coming[-1] - coming
        self._risk = np.zeros(len(scenarios.ahead))
        if settings.risk_cost and settings.mission is not None:
            within = scenarios.failures_within(settings.mission * clock.working_pace)
            self._risk = -np.expm1(-within).mean(axis=1, dtype=float)
        self._lifecycle, self._tool_start = map(self._elapsed, (settings.lifecycle, settings.tool_start))

    def _between(self, table: Array, ahead: Array) -> Array:
        """Reads between the scenarios' points as if the values fell exponentially."""
        return np.exp(np.interp(ahead, self._points, np.log(np.maximum(table, _NOTHING))))

    def _elapsed(self, time: float | None) -> float:
        return math.inf if time is None else float(self._data.axis.elapsed(time))

    def _effort(self, times: Array) -> Array:
        record, unit = effort_record(self._data), self._clock.effort_unit
        if record is None or unit is None:
            return times
        return np.interp(times, *record) + unit * self._clock.ahead_at(times)

    def _found(self, ahead: Array) -> Array:
        return self._ever - self._between(self._left, ahead)

    def _found_in_lifecycle(self) -> float:
        if math.isinf(self._lifecycle):
            return self._ever
        # Users meet faults even if the plan stops the testing.
        in_use = self._clock.working_pace * (self._lifecycle - self._data.end)
        return float(self._found(np.maximum(self._clock.ahead_at(np.array(self._lifecycle)), in_use)))

    def at(self, times: Array) -> Array:
        settings, ahead = self._settings, self._clock.ahead_at(times)
        with_tools, in_all, effort = (
            times >= self._tool_start,
            self._found_in_lifecycle(),
            self._effort(times),
        )
        found = np.minimum(self._found(ahead) * (1 + settings.tool_gain * with_tools), in_all)
        cost = settings.fix_cost * found + settings.field_cost * (in_all - found)
        cost += settings.effort_cost * effort + settings.time_cost * times
        cost += settings.risk_cost * self._between(self._risk, ahead)
        if with_tools.any():
            since = np.maximum(effort - self._effort(np.array(self._tool_start)), 0.0)
            tools = settings.tool_fixed_cost + settings.tool_effort_cost * since**settings.tool_exponent
            cost += np.where(with_tools, tools, 0.0)
        return cost

    def lowest(self, earliest: float) -> float | None:
        """Return when the cost is lowest from `earliest` on, or None if it falls to the end."""
        reach = float(self._clock.time_at(np.array([REACH]))[0])
        if math.isinf(reach):
            reach = self._data.end + REACH / self._clock.working_pace
        last = max(min(reach, self._lifecycle), earliest)
        # The cost jumps when the tools come into use.
        jump = np.clip([self._tool_start * (1 - 1e-9), self._tool_start], earliest, last)
        times = np.unique(np.concatenate([earliest + (last - earliest) * _SEARCHED, jump]).clip(max=last))
        best = float(times[self.at(times).argmin()])
        return None if earliest < reach * (1 - 1e-9) <= best else best
