"""One model's release time: the cheapest moment from which on every target holds, and its checks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from ..arrays import quietly
from ..diagnostics import Finding, NoAnswer, Place, Sentence, SrgmError
from ..estimation.options import marked
from ..estimation.status import effort_missed_by_curve
from ..models.clock import AtPace, ObservedEffort
from ..models.effort_model import EffortModel
from ..models.model import Model
from ..reading.data import TimeAxis
from ..results import Result, derived
from .criteria import ForecastRange
from .release_policy import TARGETS, ReleasePolicy, ReleaseSettings, TimeScan, setting


@dataclass(frozen=True, repr=False)
class ReleasePlan(Result):
    """The release time, and the model's measures at that time. NaN marks what does not apply.

    release_time: on the data's own axis: a `datetime` if the data are dated.
    target_time, cost_time: when the targets alone would release, and when cost alone would.
    decided_by: "cost", "earliest", or the last target to be met.
    sigma: Huang's gain parameter: how many times faster the tools make detection.
    warnings: what the time does not show by itself, the most important first. Each is also a text.
    contradiction: set where the last rows of the data clearly contradict the time. Do not use the time then.
    """

    axis: TimeAxis
    elapsed: float
    decided_by: str
    cost: float
    reliability: float
    intensity: float
    faults_left: float
    faults_findable: float
    faults_never_found: float
    detected_fraction: float
    expected_failures: float
    effort: float
    target_elapsed: float
    cost_elapsed: float
    sigma: float
    warnings: tuple[Finding, ...]
    contradiction: Finding | None
    release_time: Any = derived(lambda self: self.axis.to_user(self.elapsed))
    target_time: Any = derived(lambda self: self.axis.to_user(self.target_elapsed))
    cost_time: Any = derived(lambda self: self.axis.to_user(self.cost_elapsed))

    @property
    def numeric_time(self) -> float:
        """The release time as a number, which for dated data is a spreadsheet's day number."""
        return float(self.axis.shown(self.elapsed))


# Real counts are overdispersed, so a count must be both this unlikely and this many times too high.
_UNLIKELY, _FAR_TOO_HIGH = 0.001, 3.0


def missed_at_pace(policy: ReleasePolicy, time: float, pace: float) -> bool:
    """Return whether a target on the failure rate would fail at `time`, if testing then ran at `pace`."""
    model, settings = policy.model, policy.settings
    if model.effort is None:
        return False
    spent = float(model.clock(time))
    change = model.change_point and float(model.clock(model.change_point))
    by_effort = replace(model, effort=None, change_point=change)
    if (
        settings.max_intensity is not None
        and by_effort.intensity(spent) * pace > settings.max_intensity * 1.001
    ):
        return True
    if settings.reliability is None or settings.mission is None:
        return False
    return bool(by_effort.reliability(spent, pace * settings.mission) < settings.reliability**1.001)


def _clearly_more(failures: float, expected: float) -> bool:
    return failures > _FAR_TOO_HIGH * expected and special.gammainc(failures, expected) < _UNLIKELY


def contradiction(policy: ReleasePolicy, time: float) -> Finding | None:
    """Return a finding if the last rows clearly deny that the failure rate is low enough by `time`."""
    model, last, now = policy.model, policy.model.last_rows, policy.model.last_time
    allowed = policy.settings.allowed_intensity
    if last is None or math.isinf(allowed):
        return None
    expected = allowed * last.length
    if isinstance(model.effort, EffortModel) and last.failures > expected:
        fades = bool(last.effort) and missed_at_pace(policy, time, (last.effort or 0.0) / last.length)
        fitted = float(model.expected_between(now - last.length, now))
        is_soon = time <= now + last.length
        if fades and (
            effort_missed_by_curve(model) is not None
            or _clearly_more(last.failures, min(fitted, expected) if is_soon else fitted)
        ):
            return Finding("fading_effort_contradicted", effort=last.effort, failures=last.failures)
    elif isinstance(model.effort, AtPace | ObservedEffort) and last.effort:
        # The target is judged at the coming pace, which may be lower than that of the last rows.
        coming = float(model.effort.rate(now))
        expected *= last.effort / last.length / coming if coming else 1.0
    if time <= now and _clearly_more(last.failures, expected):
        return Finding("release_now_contradicted", failures=last.failures)
    return None


def forecast_warnings(policy: ReleasePolicy, time: float, forecast: ForecastRange) -> Iterator[Finding]:
    """Return where the forecast does not support the model, or its answer that the product is about ready."""
    model, settings = policy.model, policy.settings
    disagreement = forecast.disagreement(model)
    if time <= model.last_time + (model.last_rows.period if model.last_rows else 0.0):
        found = float(model.mean(model.last_time))
        if disagreement is None and forecast.faults_upper > settings.allowed_faults(found):
            yield Finding("more_faults_possible", forecast=forecast)
        if forecast.intensity_upper > settings.allowed_intensity:
            yield Finding(
                "higher_rate_possible", upper=forecast.intensity_upper, allowed=settings.allowed_intensity
            )
    if disagreement:
        yield disagreement


_MANY_NEVER_FOUND = 0.05
_FAR_AHEAD = 3.0
_MUCH_MORE_EFFORT = 1.5


def _effort_growth(model: Model, time: float) -> float:
    """The effort curve's pace from the end of the data to `time`, over its pace in their last quarter."""
    now = model.last_time
    if not (isinstance(model.effort, EffortModel) and 0 < now < time):
        return 1.0
    recent, coming = model.effort.log_spent_between([0.75 * now, now], [now, time])
    return float(np.exp(coming - recent) * 0.25 * now / (time - now))


def release_warnings(policy: ReleasePolicy, scan: TimeScan, time: float) -> Iterator[Finding]:
    model = policy.model
    so_far = model.last_time or time
    if time and missed_at_pace(policy, time, float(model.clock(so_far)) / so_far):
        yield Finding(
            "met_by_fading_effort", left=float(policy.faults_left(time)) if model.levels_off else None
        )
    never_found = float(model.remaining(np.inf)) if model.levels_off else 0.0
    if never_found > max(1.0, _MANY_NEVER_FOUND * model.amplitude):
        yield Finding("effort_runs_out", never_found=never_found)
    if (growth := _effort_growth(model, time)) > _MUCH_MORE_EFFORT:
        yield Finding("effort_curve_speeds_up", times=growth)
    found, ever_found = float(policy.found(time)), float(model.mean(policy.lifecycle))
    if policy.found_by_tools(time) > 0 and found > ever_found:
        yield Finding("tool_finds_too_many", found=found, ever_found=ever_found)
    later = scan.times[scan.times > time]
    if len(later) and model.intensity(later).max() > 1.05 * model.intensity(time):
        yield Finding("rate_yet_to_peak")
    if model.last_time and time > _FAR_AHEAD * model.last_time:
        yield Finding("release_far_ahead", times=time / model.last_time)
    if time < model.last_time:
        yield Finding("release_in_the_past")


_NEAR_LOWEST_COST = 1e-3


def _scan(policy: ReleasePolicy) -> TimeScan:
    model, first, last = policy.model, policy.earliest, policy.lifecycle
    if model.discrete:
        first, last = math.ceil(first), last if math.isinf(last) else math.floor(last)
    if first > last:
        end, earliest = marked(policy.axis, policy.lifecycle), marked(policy.axis, first)
        raise SrgmError(Finding("lifecycle_ends_too_early", setting("lifecycle"), end=end, earliest=earliest))
    change = model.change_point or math.inf
    return TimeScan.over(
        model, first, last, (policy.tool_start, change, change - (policy.settings.mission or 0))
    )


def _out_of_reach(policy: ReleasePolicy, target: str, last: float) -> NoAnswer:
    return NoAnswer(
        Finding(
            "model_never_meets_target",
            setting(target),
            wanted=policy.settings.targets[target],
            best=float(policy.measure(target, last)),
            end=marked(policy.axis, last) if math.isfinite(policy.lifecycle) else None,
            effort_ends=bool(policy.model.clock(math.inf) < math.inf),
        )
    )


def _targets_met(policy: ReleasePolicy, scan: TimeScan) -> tuple[float, str]:
    """The time from which on every target holds, and the last target to hold."""
    time, decided_by = float(scan.times[0]), "earliest"
    for target in policy.settings.targets:
        met = scan.holds_from(partial(policy.meets, target))
        if met is None:
            raise _out_of_reach(policy, target, scan.times[-1])
        if met > time:
            time, decided_by = met, target
    return time, decided_by


def _cheapest(policy: ReleasePolicy, scan: TimeScan) -> tuple[float, list[Finding]]:
    """The cheapest time in the scan, and what was done to get a sensible one."""
    remarks = []
    time = scan.lowest(policy.cost)
    if policy.settings.risk_cost and policy.settings.earliest is None:
        peak = scan.lowest(lambda t: -policy.risk(t))
        if time < peak < scan.times[-1]:
            scan = scan.starting_at(peak)
            time = scan.lowest(policy.cost)
            remarks.append(Finding("early_times_skipped", until=marked(policy.axis, peak)))
    lowest, at_end = float(policy.cost(time)), float(policy.cost(scan.times[-1]))
    if time == scan.times[0] or at_end > lowest + 1e-10 * abs(lowest):
        return time, remarks
    near = scan.first_holding(lambda t: policy.cost(t) <= lowest + _NEAR_LOWEST_COST * abs(lowest))
    if math.isinf(policy.lifecycle) and (near > scan.times[-1] / 10 or lowest == 0):
        return math.inf, remarks
    remarks.append(Finding("cost_keeps_falling", lowest=lowest))
    return near, remarks


def _sigma(policy: ReleasePolicy, time: float) -> float:
    if not (policy.found_by_tools(time) > 0 and policy.model.levels_off and policy.faults_left(time) > 0):
        return math.nan
    total = policy.model.amplitude
    return math.log1p(-float(policy.found(time)) / total) / math.log1p(
        -float(policy.model.mean(time)) / total
    )


@quietly
def plan_by_model(
    given: Model, settings: ReleaseSettings, forecast: ForecastRange | None = None, is_weak: bool = False
) -> ReleasePlan:
    """Return the release plan. Raise `NoAnswer` if there is no growth, or a target is out of reach."""
    policy = ReleasePolicy.of(given, settings)
    model = policy.model
    if not (settings.targets or settings.has_cost):
        raise SrgmError(Finding("nothing_decides_release", Place("settings"), targets=TARGETS))
    scan = _scan(policy)
    target_time, decided_by = _targets_met(policy, scan)
    time, cost_time, remarks = target_time, math.nan, list[Finding]()
    if settings.has_cost:
        cost_time, remarks = _cheapest(policy, scan)
        time = cost_time
        if target_time > scan.times[0]:
            time, remarks = _cheapest(policy, scan.starting_at(target_time))
        if math.isinf(time):
            raise NoAnswer(Finding("cost_falls_for_ever", Place("settings")))
        decided_by = "cost" if time > target_time else decided_by
    counted, contradicted = model.levels_off, contradiction(policy, time)
    warnings = [contradicted] if contradicted else []
    if is_weak:
        warnings.append(Finding("plan_from_weak_fit"))
    if forecast:
        warnings += forecast_warnings(policy, time, forecast)
    warnings += [*remarks, *release_warnings(policy, scan, time)]
    return ReleasePlan(
        axis=given.axis,
        elapsed=time,
        decided_by=decided_by,
        cost=float(policy.cost(time)) if settings.has_cost else math.nan,
        reliability=float(policy.measure("reliability", time)) if settings.mission else math.nan,
        intensity=float(model.intensity(time)),
        faults_left=float(policy.faults_left(time)) if counted else math.nan,
        faults_findable=float(model.findable(time)) if counted else math.nan,
        faults_never_found=float(model.remaining(math.inf)) if counted else math.nan,
        detected_fraction=float(policy.measure("detected_fraction", time)) if counted else math.nan,
        expected_failures=float(policy.found(time)),
        effort=float(model.clock(time)) if model.effort else math.nan,
        target_elapsed=target_time if settings.targets else math.nan,
        cost_elapsed=cost_time if math.isfinite(cost_time) else math.nan,
        sigma=_sigma(policy, time),
        warnings=tuple(map(Sentence.of, warnings)),
        contradiction=contradicted,
    )
