"""What a release must achieve, what it costs, and searching time for where that is met."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Array, quietly
from ..diagnostics import Finding, Place, SrgmError
from ..estimation.options import as_moment
from ..estimation.status import WEEK
from ..models.clock import AtPace
from ..models.model import Model
from ..names import match_name
from ..reading.data import TimeAxis
from ..settings import SETTINGS, default_of

TARGETS = ("reliability", "detected_fraction", "max_intensity", "max_remaining")
COSTS = (
    *("fix_cost", "field_cost", "effort_cost", "time_cost", "risk_cost"),
    *("tool_fixed_cost", "tool_effort_cost"),
)
MOMENTS = ("earliest", "lifecycle", "tool_start", "ship_date")


def setting(name: str) -> Place:
    return Place("settings", key=name)


def _texts(given: Any) -> tuple[str, ...]:
    """Return the texts that are not blank, from one value or several."""
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(text for item in items if item is not None and (text := str(item).strip()))


@dataclass(frozen=True)
class ReleaseSettings:
    """The targets and costs that decide a release. Times are on the data's own axis: numbers or dates.

    reliability, mission: the least chance of no failure over a time of length `mission`.
    detected_fraction: the least share of all faults that must be found.
    max_intensity: the most failures per unit of time.
    max_remaining: the most faults left.
    earliest, lifecycle: the first possible release, and the time at which the product is retired.
    fix_cost, field_cost: the cost of a fault found in testing, and of one found after release.
    effort_cost, time_cost: the cost of a unit of effort, and of a unit of time.
    risk_cost: the cost of a failure during the mission.
    tool_start, tool_gain, tool_fixed_cost, tool_effort_cost, tool_exponent: Huang's new test tools.
    pace: testing goes on at this effort per period, instead of following the effort curve.
    max_open, open_at_start: the most open defects, and how many were open before the first row.
    fix_capacity: the most defects that can be fixed in a period.
    ship_date: the planned time of release.
    chance: the chance with which the outlook's cheapest time must meet the targets.
    criteria: exit criteria, such as "open <= 0 where Priority=Blocker". See `parse_criterion`.
    tests_planned: how many tests the plan has in all.
    week_length: a week in the unit of numbered rows, such as 7 for days. Without it, a row is a week.
    """

    reliability: float | None = None
    mission: float | None = None
    detected_fraction: float | None = None
    max_intensity: float | None = None
    max_remaining: float | None = None
    earliest: float | None = None
    lifecycle: float | None = None
    fix_cost: float = default_of("fix_cost")
    field_cost: float = default_of("field_cost")
    effort_cost: float = default_of("effort_cost")
    time_cost: float = default_of("time_cost")
    risk_cost: float = default_of("risk_cost")
    tool_start: float | None = None
    tool_gain: float = default_of("tool_gain")
    tool_fixed_cost: float = default_of("tool_fixed_cost")
    tool_effort_cost: float = default_of("tool_effort_cost")
    tool_exponent: float = default_of("tool_exponent")
    pace: float | None = None
    max_open: float | None = None
    open_at_start: float = default_of("open_at_start")
    ship_date: float | None = None
    chance: float = default_of("chance")
    fix_capacity: float | None = None
    criteria: tuple[str, ...] = ()
    tests_planned: float | None = None
    week_length: float | None = None

    def __post_init__(self) -> None:
        vars(self)["criteria"] = _texts(self.criteria)
        for name in MOMENTS:
            if (time := getattr(self, name)) is not None:
                vars(self)[name] = as_moment(time, setting(name))
        for name, value in vars(self).items():
            SETTINGS[name].check(value)
        if self.open_at_start != int(self.open_at_start):
            raise SrgmError(Finding("setting_not_whole", setting("open_at_start"), value=self.open_at_start))
        if self.mission is None and (self.reliability is not None or self.risk_cost):
            raise SrgmError(Finding("mission_missing", Place("settings")))
        if self.tool_start is None and (self.tool_gain or self.tool_fixed_cost or self.tool_effort_cost):
            raise SrgmError(Finding("tool_start_missing", Place("settings")))

    @property
    def targets(self) -> dict[str, float]:
        """The targets on failures and faults that are set. `max_open` is not among them."""
        return {name: value for name in TARGETS if (value := getattr(self, name)) is not None}

    @property
    def has_cost(self) -> bool:
        return any(getattr(self, name) for name in COSTS)

    @property
    def allowed_intensity(self) -> float:
        """The highest steady failure rate that meets the targets."""
        allowed = self.max_intensity or math.inf
        if self.reliability and self.mission:
            return min(allowed, -math.log(self.reliability) / self.mission)
        return allowed

    def allowed_faults(self, found: float) -> float:
        """Return the most faults left that meet the targets, once `found` have been found."""
        share = self.detected_fraction
        return min(self.max_remaining or math.inf, found * (1 - share) / share if share else math.inf)

    def updated(self, changes: Mapping[str, Any]) -> "ReleaseSettings":
        names = [field.name for field in fields(self)]
        return replace(
            self, **{match_name(name, names, "settings"): value for name, value in changes.items()}
        )

    def refuse_max_open(self) -> None:
        """Raise an error for `max_open` or `criteria`, where a caller would otherwise ignore them."""
        if self.max_open is not None:
            raise SrgmError(Finding("max_open_needs_backlog", setting("max_open")))
        if self.criteria:
            raise SrgmError(Finding("criteria_need_assessment", setting("criteria")))


_AT_LEAST = ("reliability", "detected_fraction")


def _at_pace(model: Model, pace: float) -> Model:
    if model.effort is None:
        raise SrgmError(Finding("pace_needs_effort", setting("pace")))
    period = WEEK if model.axis.dates else 1.0
    if model.last_rows:
        period = model.last_rows.period
    return replace(model, effort=AtPace(model.effort, model.last_time, pace / period))


@dataclass(frozen=True)
class ReleasePolicy:
    """Settings applied to a model. All times here, the model's too, count from the start of testing."""

    model: Model
    settings: ReleaseSettings
    axis: TimeAxis

    @classmethod
    def of(cls, model: Model, settings: ReleaseSettings) -> "ReleasePolicy":
        settings.refuse_max_open()
        model.require_growth()
        if settings.detected_fraction is not None or settings.max_remaining is not None:
            model.require_fault_content()
        planned = (model if settings.pace is None else _at_pace(model, settings.pace)).since_start
        if settings.field_cost and settings.lifecycle is None and not np.isfinite(planned.mean(math.inf)):
            raise SrgmError(Finding("field_cost_needs_lifecycle", Place("settings"), model=model.name))
        return cls(planned, settings, model.axis)

    def _moment(self, name: str, default: float) -> float:
        shown = getattr(self.settings, name)
        if shown is None:
            return default
        return max(0.0, self.axis.moment(shown, setting(name), self.model.last_time))

    @property
    def earliest(self) -> float:
        return self._moment("earliest", self.model.last_time)

    @property
    def lifecycle(self) -> float:
        return self._moment("lifecycle", math.inf)

    @property
    def tool_start(self) -> float:
        return self._moment("tool_start", math.inf)

    def found_by_tools(self, t: ArrayLike) -> Array:
        if not self.settings.tool_gain:
            return np.zeros(np.shape(t))
        return np.where(np.asarray(t) >= self.tool_start, self.settings.tool_gain * self.model.mean(t), 0.0)

    def found(self, t: ArrayLike) -> Array:
        return self.model.mean(t) + self.found_by_tools(t)

    def faults_left(self, t: ArrayLike) -> Array:
        return np.maximum(self.model.remaining(t) - self.found_by_tools(t), 0.0)

    def risk(self, t: ArrayLike) -> Array:
        """Return 1 - R(mission | t)."""
        return -np.expm1(-self.model.expected_between(t, np.asarray(t) + (self.settings.mission or 0.0)))

    @quietly
    def cost(self, t: ArrayLike) -> Array:
        times, model, settings = np.asarray(t, dtype=float), self.model, self.settings
        clock = model.clock(times)
        cost = (
            settings.effort_cost * clock + settings.time_cost * times + settings.fix_cost * self.found(times)
        )
        if settings.field_cost:
            later = model.mean(self.lifecycle) - model.mean(times)
            cost = cost + settings.field_cost * (later - self.found_by_tools(times))
        if settings.risk_cost:
            cost = cost + settings.risk_cost * self.risk(times)
        if settings.tool_start is not None:
            with_tools = np.maximum(clock - model.clock(self.tool_start), 0.0)
            tools = settings.tool_fixed_cost + settings.tool_effort_cost * with_tools**settings.tool_exponent
            cost = cost + np.where(times >= self.tool_start, tools, 0.0)
        return cost

    def measure(self, target: str, t: ArrayLike) -> Array:
        """Return what the named target is set on."""
        if target == "reliability":
            return self.model.reliability(t, self.settings.mission or 0.0)
        if target == "detected_fraction":
            return self.found(t) / self.model.amplitude
        return self.model.intensity(t) if target == "max_intensity" else self.faults_left(t)

    def meets(self, target: str, t: ArrayLike) -> NDArray[np.bool_]:
        measure, wanted = self.measure(target, t), self.settings.targets[target]
        return np.asarray(measure >= wanted if target in _AT_LEAST else measure <= wanted)


_Measure = Callable[[Array], Array]
_Predicate = Callable[[Array], NDArray[np.bool_]]

# With no lifecycle, the scan ends at this many times the testing so far.
_FARTHEST = 1e6
_ZOOM = np.linspace(0.0, 1.0, 65)
_ZOOMS = 7


def _time_scale(model: Model) -> float:
    """The testing so far or, for a typed model, the time that half its failures take."""
    if model.last_time:
        return model.last_time
    times = np.geomspace(1e-9, 1e15, 200)
    means = model.mean(times)
    if not np.isfinite(model.mean(math.inf)):
        # With no end to the failures, take the time that the first few need.
        return float(times.take(means.searchsorted(10.0), mode="clip"))
    return float(times[means.searchsorted(means[-1] / 2)])


@dataclass(frozen=True)
class TimeScan:
    """Times from the first allowed to the last, dense wherever the model does something."""

    times: Array
    whole: bool

    @classmethod
    def over(cls, model: Model, first: float, last: float, breaks: Iterable[float]) -> "TimeScan":
        scale = _time_scale(model)
        if math.isinf(last):
            last = _FARTHEST * max(scale, first)
        near = np.linspace(first, min(last, first + 4 * scale), 500)
        times = np.union1d(near, np.geomspace(min(scale, last or scale) * 1e-7, last or scale, 1200))
        for running in (model.mean(times), model.clock(times)):
            if np.isfinite(running[-1]):
                by_share = np.interp(np.linspace(0.0, running[-1], 200), running, times)
                near = np.append(near, by_share)
        jumps = np.array([moment for moment in breaks if math.isfinite(moment)])
        times = np.concatenate([times, near, jumps, jumps * (1 - 1e-12), jumps * (1 + 1e-12), [last]])
        if model.discrete:
            times = np.append(np.floor(times), np.ceil(times))
        return cls(np.unique(times[(times >= first) & (times <= last)]), model.discrete)

    def starting_at(self, first: float) -> "TimeScan":
        return TimeScan(np.append(first, self.times[self.times > first]), self.whole)

    def _between(self, early: float, late: float) -> Array:
        times = early + (late - early) * _ZOOM
        times[-1] = late
        return np.unique(times.round()) if self.whole else times

    def _crossing(self, holds: _Predicate, early: float, late: float) -> float:
        """`holds` is false at `early` and true at `late`."""
        for _ in range(_ZOOMS):
            times = self._between(early, late)
            failing = np.flatnonzero(~holds(times[:-1])).max(initial=0)
            early, late = times[failing], times[failing + 1]
        return float(late)

    def holds_from(self, holds: _Predicate) -> float | None:
        """Return the time from which on `holds` is true; None if it is false at the end."""
        failing = np.flatnonzero(~holds(self.times))
        if not len(failing):
            return float(self.times[0])
        if failing[-1] == len(self.times) - 1:
            return None
        return self._crossing(holds, self.times[failing[-1]], self.times[failing[-1] + 1])

    def first_holding(self, holds: _Predicate) -> float:
        """Return the first time at which `holds` is true, given that there is one."""
        row = int(holds(self.times).argmax())
        if not row:
            return float(self.times[0])
        return self._crossing(holds, self.times[row - 1], self.times[row])

    def lowest(self, measure: _Measure) -> float:
        """Return the time of the global minimum; the earliest, if several."""
        times = self.times
        best, least = float(times[0]), math.inf
        for _ in range(_ZOOMS):
            values = measure(times)
            row = int(np.nanargmin(values))
            # A gain at the level of rounding must not pull the answer off a boundary.
            if not values[row] >= least - 1e-14 * abs(values[row]):
                best, least = float(times[row]), values[row]
            times = self._between(times[max(row - 1, 0)], times[min(row + 1, len(times) - 1)])
        return best
