"""The chance that the release targets are met by each coming moment, and the dates that follow."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..analysis.release_policy import TARGETS, ReleaseSettings
from ..arrays import Array
from ..diagnostics import Finding, Place, SrgmError
from ..estimation.options import data_and_options
from ..reading.data import FailureData, TimeAxis
from ..results import Result, derived
from .background import NO_BACKGROUND, Background, background_of
from .counts import FailuresToCome, FaultsLeft, Forecast, faults_left, forecast_on
from .plan import EffortPlan, FutureClock, future_clock, period_length, plan_or_pace
from .posterior import Direction
from .priors import LEARNED, Priors
from .recent import (
    RecentChange,
    WithinTarget,
    above_target,
    continued,
    recent_change,
    within_target,
)
from .scenarios import (
    DATE_CHANCES,
    DEFAULT_LEVEL,
    REACH,
    TESTED_REACH,
    Scenarios,
    band_probabilities,
    check_chance,
    data_needed,
    ranks,
    scenarios_of,
)
from .targets import Cheapest, ExpectedCost, metrics_of, paths_of, time_to_target

_UNKNOWN = FaultsLeft()
_FADING_PACE = 0.8
# No team tests this many times faster than at its usual pace, and nothing shows that it would find as much.
_FASTEST = 3.0
_QUARTER_WEEKS, _QUARTER_DAYS = 13, 91
# The further periods that are tried, to see how many more like the last would make the release ready.
_MORE_PERIODS = (1, 2, 3, 4, 6, 8, 13)


class Basis(StrEnum):
    """What the dates rest on: the slowing that these data show or, until they do, what other projects did."""

    OWN_TREND = "own_trend"
    OTHER_PROJECTS = "other_projects"


class PaceDelay(NamedTuple):
    """The dates assume `pace`, as effort per unit of time. At `usual_pace` it would be ready at `time`."""

    pace: float
    usual_pace: float
    time: float


@dataclass(frozen=True, repr=False)
class Shipping(Result):
    """The outlook on the setting `ship_date`. A date already past is judged as today."""

    time: float  # a number on the data's own axis
    date: datetime | float | None  # the same; a date if the data's times are dates
    chance: float  # that every target holds from then on; NaN if the data can't tell
    faults_left: FaultsLeft
    wanted_chance: float
    pace: float | None = None  # the effort per period that gives `wanted_chance`
    pace_note: Finding | None = None
    cost: float | None = None  # expected


def for_user(axis: TimeAxis, time: float | None) -> datetime | float | None:
    """Return a number on the data's axis as a Python user gets it: a date, if the data are dated."""
    return axis.to_user(time - axis.start) if axis.dates and time is not None else time


@dataclass(frozen=True, eq=False, repr=False)
class Outlook(Result):
    """When the targets will be met. A date is None if it is out of reach.

    With too little data or no target there are no dates at all, and every chance is NaN.
    """

    data: FailureData
    settings: ReleaseSettings
    level: float
    obstacle: Finding  # why a date would be missing
    faults_left: FaultsLeft = _UNKNOWN
    trend: Direction = "too_few"
    clock: FutureClock | None = None
    notes: tuple[Finding, ...] = ()  # the most important first
    # For each k, the elapsed time from which on k + 1 scenarios meet the targets; infinite if out of reach.
    release_times: Array | None = None
    # Likewise, the further testing that this needs, as a multiple of the testing so far.
    testing_needed: Array | None = None
    plan: EffortPlan | None = None
    background: Background = NO_BACKGROUND
    shows_growth: bool = derived(lambda self: self.trend == "falling")
    rising: bool = derived(lambda self: self.trend == "rising")
    period: float | None = derived(lambda self: self.plan and self.plan.period)  # the plan's, if it has one

    @property
    def basis(self) -> Basis | None:
        if self.clock is None:
            return None
        return Basis.OWN_TREND if self.shows_growth else Basis.OTHER_PROJECTS

    @property
    def _scenarios(self) -> Scenarios:
        assert self.clock is not None
        return scenarios_of(self.data, self.clock, self.background)

    def after_waits(self, waits: Array) -> Array:
        """Return the elapsed times after these waits, kept between `not_before` and `lifecycle`."""
        times = np.maximum(self.data.end + waits, self.not_before)
        if self.settings.lifecycle is None:
            return times
        return np.where(times <= self.data.axis.elapsed(self.settings.lifecycle), times, np.inf)

    @property
    def not_before(self) -> float:
        """The elapsed time of the first possible release: now, `earliest` or the last code drop."""
        bounds = [self.settings.earliest, *(drop.time for drop in self.background.drops)]
        elapsed = self.data.axis.elapsed([time for time in bounds if time is not None])
        return float(elapsed.max(initial=self.data.end))

    def with_release_times(
        self,
        elapsed: Array | None,
        reason: Finding | None = None,
        notes: tuple[Finding, ...] = (),
        faults_left: FaultsLeft | None = None,
    ) -> "Outlook":
        """Return the same outlook for further targets, such as one on the open defects.

        elapsed: the new `release_times`. None gives no chance.
        reason: why a date would be missing, if not this outlook's own reason.
        notes: put before this outlook's own.
        faults_left: replaces this outlook's own.
        """
        far = Finding("outlook_far_date")
        changed = replace(
            self,
            release_times=None if elapsed is None else np.sort(elapsed),
            testing_needed=None,
            obstacle=reason or self.obstacle,
            notes=(*notes, *(note for note in self.notes if note != far)),
            faults_left=faults_left or self.faults_left,
        )
        dated = np.array([time for time in changed.times[:2] if time is not None]) - self.data.axis.start
        if self.clock is None or not (self.clock.ahead_at(dated) > TESTED_REACH).any():
            return changed
        return replace(changed, notes=(*changed.notes, far))

    def chance(self, times: Any) -> Array:
        """Return the chance that every target is met at each of these times or dates, and stays as likely."""
        return self._chance(self.data.axis.to_elapsed(times, "times"))

    def _chance(self, elapsed: Array | float) -> Array:
        if self.release_times is None:
            return np.full(np.shape(elapsed), np.nan)
        # A time that went to the user's axis and back may have lost its last digits.
        slack = 1e-14 * (np.abs(elapsed) + abs(self.data.axis.start))
        met = np.searchsorted(self.release_times, elapsed + slack, side="right")
        return np.where(np.isnan(elapsed), np.nan, met / len(self.release_times))

    @cached_property
    def objection(self) -> Finding | None:
        """Why no date may be "now", whatever its chance: that needs the project's own word."""
        settings = self.settings
        if self.data.sudden_zeros:
            return Finding("outlook_unconfirmed")
        if above := above_target(self.data, settings.allowed_intensity):
            return above
        on_faults = settings.max_remaining is not None or settings.detected_fraction is not None
        if (settings.targets and self.rising) or (on_faults and not self.shows_growth):
            return Finding("outlook_not_slowing_enough")
        return None

    @property
    def wait_reason(self) -> Finding | None:
        """Why the date is not now, though the chance today reaches the setting `chance`."""
        return self.objection if self.chance_now >= self.settings.chance else None

    def _elapsed(self, chance: float) -> float:
        if self.release_times is None:
            return math.inf
        elapsed = float(self.release_times[ranks(chance)])
        return max(elapsed, self.data.end + period_length(self.data)) if self.objection else elapsed

    def time(self, chance: float) -> float | None:
        """Return the `date`, but always as a number on the data's own axis."""
        check_chance(chance, "chance")
        elapsed = self._elapsed(chance)
        return float(self.data.axis.shown(elapsed)) if math.isfinite(elapsed) else None

    def date(self, chance: float) -> datetime | float | None:
        """Return the first time from which on the targets are met with this chance, as a date if dated."""
        return for_user(self.data.axis, self.time(chance))

    @property
    def times(self) -> tuple[float | None, ...]:
        """As `dates`, but always numbers."""
        return tuple(map(self.time, DATE_CHANCES))

    @property
    def dates(self) -> tuple[datetime | float | None, ...]:
        """The 50%, 80% and 95% dates."""
        return tuple(map(self.date, DATE_CHANCES))

    @property
    def chance_now(self) -> float:
        return float(self._chance(self.data.end))

    @property
    def status(self) -> str:
        """`ok` with all three dates, `partial` with some, `cannot_tell` with none."""
        if None not in self.times:
            return "ok"
        return "cannot_tell" if self.times[0] is None else "partial"

    @property
    def reason(self) -> Finding | None:
        """Why a date is missing."""
        return None if self.status == "ok" else self.obstacle

    @property
    def verdict(self) -> Finding:
        """The three dates, and the reason for any that is missing."""
        return Finding(
            "outlook_verdict",
            times=tuple(zip(DATE_CHANCES, self.times, strict=True)),
            now=float(self.data.axis.shown(self.data.end)),
            axis=self.data.axis,
            reason=self.reason,
            borrowed=self.basis is Basis.OTHER_PROJECTS,
        )

    def forecast(self, times: Any) -> Forecast:
        """Return the cumulative failures at these times or dates, on the same scenarios and plan."""
        return forecast_on(self.data, times, self.level, self.plan, self.background)

    def failures_to_come(self, length: float | None = None) -> FailuresToCome | None:
        """Return the failures expected up to `lifecycle`, or else in the next `length` of time.

        By default that is 13 weeks, or 13 periods if the data have no dates. None with too little data.
        """
        data, lifecycle = self.data, self.settings.lifecycle
        if self.clock is None:
            return None
        left = 0.0 if lifecycle is None else float(data.axis.elapsed(lifecycle)) - data.end
        if left > 0:
            length = left
        elif length is None:
            length = _QUARTER_DAYS if data.axis.dates else _QUARTER_WEEKS * period_length(data)
        counts = self._scenarios.counts.only(band_probabilities(self.level))
        median, lower, upper = counts.after(np.array([length * self.clock.working_pace]))[:, 0].tolist()
        return FailuresToCome(median, lower, upper, length, left > 0)

    @property
    def recent_change(self) -> RecentChange:
        return recent_change(self.data)

    @cached_property
    def within_target(self) -> WithinTarget | None:
        """For how long the observed rate has been within the target, and what would settle it."""
        data, clock, allowed = self.data, self.clock, self.settings.allowed_intensity
        so_far = None if clock is None else within_target(data, allowed)
        if so_far is None or clock is None or self._elapsed(self.settings.chance) <= data.end:
            return so_far
        if self.testing_needed is None:
            # Other targets have a say, and these counts alone cannot settle them.
            return so_far
        period = period_length(data)
        for periods in _MORE_PERIODS:
            ends = data.end + period * np.arange(1, periods + 1)
            efforts = None if clock.effort_unit is None else clock.effort_unit * clock.ahead_at(ends)
            failures = math.floor(so_far.failures / so_far.length * period * periods + 0.5)
            longer = continued(data, periods, failures, efforts)
            then = outlook_on(longer, self.settings, self.level, None, self.background)
            if then._elapsed(self.settings.chance) <= longer.end:
                return so_far._replace(more_time=period * periods, more_failures=float(failures))
        return so_far

    @property
    def pace_delay(self) -> PaceDelay | None:
        """Set where testing more slowly than usual delays the date by a period or more."""
        clock, end = self.clock, self.data.end
        if clock is None or clock.effort_unit is None or self.testing_needed is None:
            return None
        testing = float(self.testing_needed[ranks(self.settings.chance)])
        at_usual = float(self.after_waits(np.array(testing / clock.working_pace)))
        planned = self._elapsed(self.settings.chance)
        if not testing or math.isinf(at_usual) or planned - at_usual < period_length(self.data):
            return None
        pace = testing / (planned - end) if math.isfinite(planned) else clock.last_pace
        paces = (pace * clock.effort_unit, clock.working_pace * clock.effort_unit)
        return PaceDelay(*paces, float(self.data.axis.shown(at_usual)))

    def effort_per_period(self, period: float | None = None) -> float | None:
        """Return the effort assumed for the next period, or None on calendar time."""
        if self.clock is None or self.clock.effort_unit is None:
            return None
        end = self.data.end + period_length(self.data, period or self.period)
        return self.clock.effort_unit * float(self.clock.ahead_at(np.array(end)))

    @cached_property
    def _cost(self) -> ExpectedCost | None:
        if self.clock is None or not self.settings.has_cost:
            return None
        return ExpectedCost(self.data, self.settings, self._scenarios, self.clock)

    def expected_cost(self, times: Any) -> Array:
        """Return the expected cost of a release at each of these times or dates; NaN with too little data."""
        elapsed = np.atleast_1d(self.data.axis.to_elapsed(times, "times"))
        if self._cost is None:
            return np.full(elapsed.shape, np.nan)
        return np.where(elapsed < self.data.end * (1 - 1e-9), np.nan, self._cost.at(elapsed))

    @cached_property
    def cheapest(self) -> Cheapest | None:
        """The time of the lowest expected cost that meets the targets at the setting `chance`."""
        if not self.settings.has_cost:
            return None
        ready = self.not_before
        if self.release_times is not None or self.settings.targets:
            ready = self._elapsed(self.settings.chance)
        if self._cost is None or math.isinf(ready):
            return Cheapest(note=Finding("cheapest_unknown", reason=self.obstacle))
        best = self._cost.lowest(ready)
        if best is None:
            return Cheapest(note=Finding("cheapest_out_of_reach"))
        time, cost = float(self.data.axis.shown(best)), float(self._cost.at(np.array([best]))[0])
        return Cheapest(time, for_user(self.data.axis, time), cost, float(self._chance(best)))

    @cached_property
    def shipping(self) -> Shipping | None:
        """What to expect on the setting `ship_date`, if it is set."""
        data, settings, clock = self.data, self.settings, self.clock
        if settings.ship_date is None:
            return None
        planned = float(data.axis.elapsed(settings.ship_date))
        time, then = float(data.axis.shown(planned)), np.array([max(planned, data.end)])
        chance = float(self._chance(then)[0])
        found = Shipping(time, for_user(data.axis, time), chance, _UNKNOWN, settings.chance)
        if clock is None:
            return found
        left = faults_left(self._scenarios, self.level, float(clock.ahead_at(then)[0]))
        cost = None if self._cost is None else float(self._cost.at(then)[0])
        pace, note = self._pace_needed(float(then[0]), clock)
        return replace(found, faults_left=left, cost=cost, pace=pace, pace_note=note)

    def _pace_needed(self, elapsed: float, clock: FutureClock) -> tuple[float | None, Finding | None]:
        """The effort per period that meets the targets by then, and a note that says so."""
        chance, time_left = self.settings.chance, elapsed - self.data.end
        allowed = math.isclose(float(self.after_waits(np.array(time_left))), elapsed)
        if self.testing_needed is None or clock.effort_unit is None or not allowed:
            return None, None
        testing = float(self.testing_needed[ranks(chance)])
        if testing == 0:
            return 0.0, Finding("ship_needs_no_testing", chance=chance)
        per_period = clock.effort_unit * period_length(self.data, self.period)
        if testing > _FASTEST * clock.working_pace * time_left:
            fastest = _FASTEST * clock.working_pace * per_period
            return None, Finding("ship_no_pace", chance=chance, times=_FASTEST, fastest=fastest)
        pace = testing / time_left * per_period
        return pace, Finding("ship_pace", chance=chance, pace=pace)


def release_outlook(
    data: Any,
    settings: ReleaseSettings | None = None,
    level: float = DEFAULT_LEVEL,
    plan: EffortPlan | None = None,
    priors: Priors = LEARNED,
    *,
    earlier: Any = None,
    code_drops: Any = None,
    drop_sizes: Any = None,
    tuning: Any = None,
    **keywords: Any,
) -> Outlook:
    """Return when the release targets will be met, how many faults are left, and when release is cheapest.

    data: the failures so far, as a DataFrame, a file's path or checked data.
    settings: at least one target or cost. Each field of `ReleaseSettings` may be given as a keyword instead.
    level: the chance that the range of faults left holds the true number.
    plan: the effort to come. Without one, the setting `pace` is used, or else the recent pace.
    priors, earlier, code_drops, drop_sizes, tuning: as for `forecast`.
    """
    data, settings = data_and_options(data, None, {})[0], (settings or ReleaseSettings()).updated(keywords)
    settings.refuse_max_open()
    if not (settings.targets or settings.has_cost):
        raise SrgmError(Finding("outlook_needs_target", Place("settings"), targets=", ".join(TARGETS)))
    background = background_of(data, earlier, code_drops, drop_sizes, priors)
    return outlook_on(data, settings, level, plan, background)


def outlook_on(
    data: FailureData,
    settings: ReleaseSettings,
    level: float = DEFAULT_LEVEL,
    plan: EffortPlan | None = None,
    background: Background = NO_BACKGROUND,
    priors: Priors | None = None,
) -> Outlook:
    """Return the `release_outlook`, for arguments that are read already. They need no target."""
    if priors is not None:
        background = replace(background, priors=priors)
    band_probabilities(level)
    for name in ("earliest", "lifecycle", "ship_date", "tool_start"):
        if (time := getattr(settings, name)) is not None:
            data.axis.moment(time, f"settings: {name}", data.end)
    return unchecked_outlook(data, settings, level, plan, background)


def unchecked_outlook(
    data: FailureData,
    settings: ReleaseSettings,
    level: float,
    plan: EffortPlan | None,
    background: Background,
) -> Outlook:
    """Return the outlook for settings that were checked against the whole data, of which these are a part."""
    if needed := data_needed(data):
        return Outlook(data, settings, level, needed, background=background)
    plan = plan_or_pace(data, settings, plan)
    clock = future_clock(data, plan)
    scenarios = scenarios_of(data, clock, background)
    outlook = Outlook(
        data,
        settings,
        level,
        _obstacle(settings, clock),
        faults_left(scenarios, level),
        scenarios.trend,
        clock,
        (*background.notes(data), *_notes_on_inputs(data, settings, clock)),
        plan=plan,
        background=background,
    )
    if not settings.targets:
        return outlook
    metrics = metrics_of(paths_of(scenarios, clock.working_pace, settings.mission), settings)
    testing = time_to_target(metrics, scenarios.ahead[: np.searchsorted(scenarios.ahead, REACH) + 1])
    testing[testing > REACH] = np.inf
    dated = outlook.with_release_times(outlook.after_waits(clock.time_at(testing) - data.end))
    return replace(dated, testing_needed=testing)


def _obstacle(settings: ReleaseSettings, clock: FutureClock) -> Finding:
    if not settings.targets:
        return Finding("outlook_no_target")
    code = "outlook_effort_runs_out" if clock.last_pace == 0 else "outlook_out_of_reach"
    return Finding(code, reach=REACH, lifecycle=settings.lifecycle is not None)


def _notes_on_inputs(data: FailureData, settings: ReleaseSettings, clock: FutureClock) -> Iterator[Finding]:
    by_rate = settings.reliability is not None or settings.max_intensity is not None
    if clock.effort_unit is None:
        if data.effort is not None:
            yield Finding("outlook_no_effort_spent")
        elif settings.pace is not None:
            yield Finding("outlook_pace_unused")
    elif by_rate and clock.last_pace < _FADING_PACE * clock.working_pace:
        yield Finding("outlook_effort_fading", pace=clock.working_pace * clock.effort_unit)
    if settings.tool_gain:
        yield Finding("outlook_tool_gain")
