"""Groups of a release's defects, such as components and versions, and their scenarios."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import betaincinv, exprel, ndtri

from ..analysis.release_policy import ReleaseSettings
from ..arrays import Array
from ..diagnostics import Finding
from ..reading.data import FailureData
from ..results import Result
from .background import NO_BACKGROUND, Background
from .backlog import (
    Closing,
    Lifetimes,
    closing_from_ages,
    closing_from_counts,
    counts_of,
    kaplan_meier,
    open_paths,
    shuffled_uniforms,
    stratified_uniforms,
)
from .counts import FaultsLeft, faults_left_in
from .paths import future_paths
from .plan import EffortPlan, period_length
from .posterior import Direction
from .scenarios import DATE_CHANCES, has_enough_for_outlook, ranks
from .targets import Paths, TargetMetric, count_metric, metrics_of

_LEVELS = 100
# Defects come in clusters, so the test for a change is stricter than the usual 1.96.
_CLEAR_CHANGE = 2.6
_FEWEST_IN_A_HALF = 10
# Shares drift, so a long past fixes today's no better than this many members of a rare kind would.
_SHARE_MEMORY = 4.0


@dataclass(frozen=True)
class Share:
    """`members` among the recent defects, both weighted. `earlier` is a clearly other, former share."""

    members: float
    among: float
    earlier: float | None = None

    @property
    def value(self) -> float:
        return self.members / self.among

    def draws(self, scenarios: int, seed: int) -> Array:
        """Return a share for each scenario, from the beta law, with Jeffreys' prior."""
        levels = betaincinv(self.members + 0.5, self.among - self.members + 0.5, stratified_uniforms(_LEVELS))
        return levels[(shuffled_uniforms(scenarios, 1000 + seed) * _LEVELS).astype(int)]


def recent_share(members: Array, everyone: Array) -> Share:
    """Return the share from counts by period. Older defects weigh less, and nothing once it has changed."""
    first = 0
    while True:
        running = everyone[first:].cumsum()
        middle = first + int(np.abs(running - running[-1] / 2).argmin()) + 1
        halves = [(members[part].sum(), everyone[part].sum()) for part in np.s_[first:middle, middle:]]
        if not _differ(*halves):
            break
        first = middle
    overall = (members.sum() + 0.5) / (everyone.sum() + 1)
    # In units of the defects over which a weight falls by the factor e.
    sizes = everyone[first:] * overall * (1 - overall) / _SHARE_MEMORY
    weights = np.exp(sizes.cumsum() - sizes.sum()) * exprel(-sizes)
    share = Share(float(members[first:] @ weights), float(everyone[first:] @ weights))
    if first:
        return replace(share, earlier=float(members[:first].sum() / everyone[:first].sum()))
    return share


def _differ(early: tuple[float, float], late: tuple[float, float]) -> bool:
    if min(early[1], late[1]) < _FEWEST_IN_A_HALF:
        return False
    pooled = (early[0] + late[0]) / (early[1] + late[1])
    error = np.sqrt(pooled * (1 - pooled) * (1 / early[1] + 1 / late[1]))
    return bool(abs(early[0] / early[1] - late[0] / late[1]) > _CLEAR_CHANGE * error)


# A group with fewer defects is forecast as a share of the whole, and with fewer closings it borrows the
# whole's curve of ages.
FEWEST_TO_STAND_ALONE = 20
_TINY = 1e-100
# Components share their busy weeks, so independent forecasts would add up to too narrow a range.
_CORRELATION = 0.8


@dataclass(frozen=True, eq=False)
class Group:
    """`open_now` and `lifetimes` are None where the data do not say. `plan` goes with `data.effort`."""

    name: str
    data: FailureData
    open_now: float | None = None
    lifetimes: Lifetimes | None = None
    plan: EffortPlan | None = None
    open_at_start: float = 0.0  # defects outside the trend that were open at time 0


@dataclass(frozen=True, eq=False)
class Projection:
    """A group's scenarios. `share` is set if they are a share of the whole's."""

    group: Group
    ahead: Array
    futures: Paths
    closing: Closing | None
    share: Share | None = None
    seed: int = 0
    background: Background = NO_BACKGROUND

    @property
    def is_stalled(self) -> bool:
        """Whether it has enough defects to show growth, and shows none."""
        return self.share is None and not self.futures.shows_growth

    @property
    def stall(self) -> Finding:
        """What to say of a group that is stalled."""
        if self.futures.rising:
            return Finding("part_rising", part=self.group.name)
        return Finding("part_no_growth", part=self.group.name)

    @cached_property
    def open_paths(self) -> Array | None:
        if self.closing is None:
            return None
        return open_paths(self.closing, self.ahead, self.futures.expected, self.futures.dispersion, self.seed)

    def metrics(self, settings: ReleaseSettings) -> list[TargetMetric]:
        """Return the targets' metrics, as if this group were the whole release."""
        metrics = metrics_of(self.futures, settings)
        if settings.max_open is not None and self.open_paths is not None:
            metrics.append(count_metric("max_open", self.open_paths, settings.max_open))
        return metrics


def _closing_of(group: Group, alike: Lifetimes) -> Closing:
    """With too few closings of its own, the group takes its curve of ages from `alike`."""
    own = group.lifetimes
    assert own is not None
    if own.is_closed.sum() >= FEWEST_TO_STAND_ALONE:
        alike = own
    closing = closing_from_ages(own, kaplan_meier(alike))
    return replace(closing, known_for=max(own.known_until - group.data.end, 0.0))


def project_whole(
    whole: Group, ahead: Array, settings: ReleaseSettings, background: Background = NO_BACKGROUND
) -> Projection:
    data, closing = whole.data, None
    if whole.lifetimes is not None:
        closing = _closing_of(whole, whole.lifetimes)
    elif data.fixes is not None:
        closing = closing_from_counts(data.times, data.counts, data.fixes, settings.open_at_start)
    paths = future_paths(data, data.axis.shown(data.end + ahead), whole.plan, 0, background, settings.mission)
    return Projection(whole, ahead, paths, closing, background=background)


def _own_paths(part: Group, whole: Projection) -> Paths:
    """The earlier releases are those of the whole, so a part does not use them."""
    times = part.data.axis.shown(part.data.end + whole.ahead)
    return future_paths(part.data, times, part.plan, 0, replace(whole.background, earlier=()))


def _in_step_with(own: Paths, whole: Paths, seed: int) -> Paths:
    """The same scenarios, ordered so that a part tends to be busy in those in which the whole is."""
    count = len(own.expected)
    common = ndtri(stratified_uniforms(count))[whole.expected.sum(axis=1).argsort(kind="stable").argsort()]
    apart = ndtri(shuffled_uniforms(count, 2000 + seed))
    mixed = math.sqrt(_CORRELATION) * common + math.sqrt(1 - _CORRELATION) * apart
    ordered = own.reordered(own.expected.sum(axis=1).argsort(kind="stable")[mixed.argsort().argsort()])
    return replace(ordered, mission_time=whole.mission_time)


def stands_alone(part: Group) -> bool:
    """Return whether a part has enough defects for a forecast of its own."""
    return part.data.total >= FEWEST_TO_STAND_ALONE and has_enough_for_outlook(part.data)


def project_part(part: Group, whole: Projection, seed: int, *, as_share: bool = False) -> Projection:
    """Return a part's scenarios: its own if it has enough defects, unless `as_share`."""
    closing = None
    if whole.group.lifetimes is not None:
        closing = _closing_of(part, whole.group.lifetimes)
    if not as_share and stands_alone(part):
        futures = _in_step_with(_own_paths(part, whole), whole.futures, seed)
        return Projection(part, whole.ahead, futures, closing, None, seed)
    share = recent_share(part.data.counts, whole.group.data.counts)
    futures = whole.futures.thinned(part.data.total, share.draws(len(whole.futures.expected), seed))
    return Projection(part, whole.ahead, futures, closing, share, seed)


def project_parts(parts: Sequence[Group], whole: Projection) -> list[Projection]:
    """Return the parts' scenarios. In each, they share out the whole's forecast in proportion to their own.

    Each forecast is cautious where its data are few, so a plain sum would add up that caution, and a split
    would move the date. A stalled part keeps at least its own forecast: the pooled counts can hide it.
    """
    if not parts:
        return []
    alone = [project_part(part, whole, seed) for seed, part in enumerate(parts, 2)]
    tables: list[dict[str, Any]] = [{} for _ in alone]
    for name in ("expected", "intensity", "faults_left"):
        own = [getattr(part.futures, name) + _TINY for part in alone]
        scale = getattr(whole.futures, name) / np.sum(own, axis=0)
        for part, table, shared in zip(alone, own, tables, strict=True):
            shared[name] = table * (np.maximum(scale, 1.0) if part.is_stalled else scale)
    return [
        replace(part, futures=replace(part.futures, **shared))
        for part, shared in zip(alone, tables, strict=True)
    ]


def with_pace(group: Group, whole: Group, pace: float | None) -> Group:
    """Return the group with its share of the setting `pace`, the whole's effort per period."""
    if pace is None or group.plan is not None or group.data.effort is None or whole.data.effort is None:
        return group
    if not (group.data.effort[-1] and whole.data.effort[-1]):
        return group
    share = float(group.data.effort[-1] / whole.data.effort[-1])
    return replace(group, plan=EffortPlan([pace * share], period_length(whole.data)))


RECENT_PERIODS = 4
_NO_TIMES = (None,) * len(DATE_CHANCES)
_UNKNOWN = FaultsLeft()


@dataclass(frozen=True, eq=False, repr=False)
class Part(Result):
    """A part of the defects, judged as if it were the whole release.

    `times` are the 50%, 80% and 95% times by which this part alone is within the targets, on the data's
    axis. None means that the data cannot tell. A part whose `trend` is "too_few" is forecast as a share of
    all the defects.
    """

    name: str
    data: FailureData
    open_defects: float | None
    trend: Direction = "too_few"
    times: tuple[float | None, ...] = _NO_TIMES
    faults_left: FaultsLeft = _UNKNOWN

    def named(self, name: str) -> "Part":
        return replace(self, name=name)

    @property
    def observed_failures(self) -> float:
        return self.data.total

    @property
    def recent_finds(self) -> tuple[float, float]:
        """The defects found in the last four periods, and in the four before those."""
        moments = self.data.end - RECENT_PERIODS * np.array([2, 1, 0])
        found = np.interp(moments, np.append(0, self.data.times), np.append(0, self.data.cumulative))
        earlier, recent = np.diff(np.rint(found)).tolist()
        return recent, earlier


def _own_trend(projection: Projection, whole: Projection) -> Direction:
    """The severe defects are forecast as a share of all, however many they are, but have their own trend."""
    if projection.share is None:
        return projection.futures.trend
    if stands_alone(projection.group):
        return _own_paths(projection.group, whole).trend
    return "too_few"


def counted_part(group: Group) -> Part:
    return Part(group.name, group.data, group.open_now)


def judged_part(projection: Projection, whole: Projection, release_times: Array | None, level: float) -> Part:
    group, paths = projection.group, projection.futures
    left = faults_left_in(
        counts_of(paths, paths.faults_left[:, :1])[:, 0], paths.seen, paths.shows_growth, level
    )
    times = times_at_chances(release_times, group.data)
    return Part(group.name, group.data, group.open_now, _own_trend(projection, whole), times, left)


def times_at_chances(release_times: Array | None, data: FailureData) -> tuple[float | None, ...]:
    if release_times is None:
        return _NO_TIMES
    shown = data.axis.shown(release_times[ranks(DATE_CHANCES)]).tolist()
    return tuple(time if math.isfinite(time) else None for time in shown)


def heaviest_part(
    parts: Sequence[Projection], settings: ReleaseSettings, target: str, wait: float
) -> tuple[Projection, float]:
    """Return the part that adds most to a target's metric just before `wait`, and its share of that."""
    step = max(int(np.searchsorted(parts[0].ahead, wait)) - 1, 0)
    metrics = (metric for part in parts for metric in part.metrics(settings) if metric.target == target)
    sizes = np.array([metric.values[:, step] for metric in metrics]) + _TINY
    shares = (sizes / sizes.sum(axis=0)).mean(axis=1)
    return parts[int(shares.argmax())], float(shares.max())
