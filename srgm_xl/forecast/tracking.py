"""A release with its open defects, its components and its scorecard."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ..analysis.release_policy import ReleaseSettings
from ..diagnostics import Finding, NoAnswer, Remedy, SrgmError
from ..planning.allocation import Allocation, allocate, module_from_data
from ..reading.background import DROPS, EarlierRelease, listed_cells
from ..reading.cells import to_number
from ..reading.data import PLAUSIBLE_SERIALS, FailureData, to_datetime
from ..reading.periods import Calendar
from ..results import Result
from .background import Background, background_of
from .backlog import Backlog, kaplan_meier
from .components import RECENT_PERIODS, Part, counted_part, heaviest_part, judged_part, times_at_chances
from .counts import FaultsLeft
from .export import Export
from .judgement import Judgement, judge
from .outlook import Outlook, for_user
from .plan import EffortPlan
from .posterior import Direction
from .scenarios import DEFAULT_LEVEL, ranks
from .scorecard import Scorecard, scorecard_of, with_last_week
from .selection import read_export
from .versions import Version

_MOST_VERSIONS = 3
_FEWEST_DEFECTS = 20
# Beside the largest version, one this small is a patch or a stray label.
_LEAST_SHARE = 0.25


def earlier_versions(export: Export) -> tuple[EarlierRelease, ...]:
    """Return the defects per period of the last releases before the chosen one, as known on its last day.

    Each starts as long before its fifth report as this one does, so that their periods can be compared.
    """
    overlay, last_day = export.overlay, export.bins.last_days[-1].toordinal()
    if overlay is None or not export.options.version:
        return ()
    current, lead = overlay.current, (overlay.current.first_day - export.first_day).days
    known = [replace(version, days=version.days[version.days <= last_day]) for version in overlay.all]
    fewest = max(_FEWEST_DEFECTS, _LEAST_SHARE * max(version.found for version in known))
    before = [version for version in known[1:] if version.found >= fewest and _precedes(version, current)]
    found = []
    for version in sorted(before, key=lambda each: (_numbers(each), each.first_day)):
        first = version.first_day.toordinal() - lead
        edges = first + overlay.period_days * np.arange((last_day + 1 - first) // overlay.period_days + 1)
        counts = np.diff(np.searchsorted(version.days, edges))
        if len(counts) >= export.data.end + 1:
            found.append(EarlierRelease(version.name, tuple(counts.astype(float).tolist())))
    return tuple(found[-_MOST_VERSIONS:])


def _numbers(version: Version) -> list[int]:
    """Return [3, 2, 1] for "Release 3.2.1", and nothing for a name without such a number."""
    dotted = re.search(r"\d{1,9}(\.\d{1,9})+", version.name)
    if dotted is None:
        return []
    return [int(number) for number in dotted[0].split(".")]


def _precedes(version: Version, current: Version) -> bool:
    """Work on 3.2 may start before that on 3.1.2, and it is no earlier release of that."""
    if _numbers(version) > _numbers(current) > []:
        return False
    return version.first_day < current.first_day


def drops_in_periods(export: Export, code_drops: Any) -> list[float]:
    """Return the code drops as times on the export's axis. They may be given as dates."""
    calendar = Calendar(export.first_day, export.bins.period)
    times = []
    for cell in listed_cells(code_drops):
        time = to_number(cell, DROPS)
        if PLAUSIBLE_SERIALS[0] <= time <= PLAUSIBLE_SERIALS[1]:
            day = to_datetime(time).date()
            time = calendar.time_at_end_of(day)
            if time <= 1:
                raise SrgmError(Finding("drop_before_start", DROPS, value=str(day)))
        times.append(time)
    return times


_SEVERE_TARGETS = ("max_open_severe", "max_intensity_severe")


@dataclass(frozen=True, eq=False, repr=False)
class Tracking(Result):
    """A release with its open defects and its parts. `outlook` is judged on every target.

    backlog: None if the data do not say when defects were closed.
    parts: the largest first. If one shows no growth, `pooled` is what all the defects as one would give.
    holds_up: names the part that delays the release most, if it is delayed.
    target_times: for each target alone, the 50%, 80% and 95% times. `last_target` is the one met last.
    changes_dates: whether the dates differ in kind from those of `release_outlook` on the same counts.
    times, target_time: the outlook's 50%, 80% and 95% times, and that at the setting `chance`. After a go,
        those up to that chance are now.
    """

    outlook: Outlook
    open_defects: float | None
    backlog: Backlog | None
    export: Export | None = None
    parts: tuple[Part, ...] = ()
    pooled: Part | None = None
    severe: Part | None = None
    holds_up: Finding | None = None
    target_times: Mapping[str, tuple[float | None, ...]] = field(default_factory=dict)
    last_target: str | None = None
    changes_dates: bool = False
    trend: Direction = "too_few"
    times: tuple[float | None, ...] = field(kw_only=True)
    target_time: float | None = field(kw_only=True)
    _today: Scorecard = field(kw_only=True)
    _with_last_week: Callable[[Scorecard], Scorecard] = field(kw_only=True)

    @cached_property
    def scorecard(self) -> Scorecard:
        """Each criterion and target, the decision, and what has changed since last week."""
        return self._with_last_week(self._today)

    @property
    def dates(self) -> tuple[date | float | None, ...]:
        """The 50%, 80% and 95% dates. For an export they are days, where `outlook` counts in periods."""
        if self.export is None:
            return tuple(for_user(self.outlook.data.axis, time) for time in self.times)
        return tuple(map(self.export.date_of, self.times))

    @property
    def severe_targets(self) -> dict[str, float]:
        if self.export is None:
            return {}
        return self.export.options.severe_targets


def track(
    data: Any,
    settings: ReleaseSettings | None = None,
    level: float = DEFAULT_LEVEL,
    plan: EffortPlan | None = None,
    *,
    earlier: Any = None,
    code_drops: Any = None,
    drop_sizes: Any = None,
    **keywords: Any,
) -> Tracking:
    """Return a forecast of a release's open defects and parts, and when all its targets will be met.

    data: a tracker's export (from `read_export`, a path or a DataFrame), or checked counts.
    settings: the targets, which may include `max_open` and `criteria`. Each may be a keyword instead.
    level: the chance that a range holds the true number.
    plan: the effort to come, where the export has none of its own.
    earlier, code_drops, drop_sizes: as for `forecast`. An export's earlier versions serve as `earlier`.
    """
    settings = (settings or ReleaseSettings()).updated(keywords)
    if isinstance(data, FailureData):
        return track_on(data, settings, level, plan, background_of(data, earlier, code_drops, drop_sizes))
    if not isinstance(data, Export):
        data = read_export(data)
    background = background_of(data.data, earlier, drops_in_periods(data, code_drops), drop_sizes)
    return track_on(data, settings, level, plan, replace(background, earlier_goes_on=earlier is None))


def track_on(
    source: FailureData | Export,
    settings: ReleaseSettings,
    level: float,
    plan: EffortPlan | None,
    background: Background,
) -> Tracking:
    """Return what `track` does, for arguments that are read already."""
    judging = _Judge(settings, level, plan, background)
    judgement = judging.on(source)
    export, outlook, today = judgement.export, judgement.outlook, scorecard_of(judgement)
    about_inputs: list[Finding] = []
    severe = None
    if judgement.severe is not None:
        severe = counted_part(judgement.severe.group)
    if export is not None:
        about_inputs += export.warnings
    if today.progress is not None:
        about_inputs += today.progress.notes
    # The parts are slow to forecast, and only a stalled one moves the dates.
    judge_again = judging._replace(with_parts=judgement.stalled_part is not None).on
    tracking = Tracking(
        replace(outlook, notes=(*today.notes, *_notes(judgement), *about_inputs, *outlook.notes)),
        judgement.everything.open(),
        _backlog(judgement),
        export,
        tuple(map(counted_part, judgement.groups)),
        severe=severe,
        times=judgement.times,
        target_time=judgement.time(settings.chance),
        _today=today,
        _with_last_week=partial(with_last_week, source, judgement.everything.week, judge_again),
    )
    if judgement.everything.pooled is None:
        return tracking
    tracking = _with_forecasts(tracking, judgement)
    if judgement.not_one_release:
        return _without_dates(tracking, judgement.not_one_release, [*today.notes, *about_inputs])
    return tracking


class _Judge(NamedTuple):
    """Judges today's data and last week's alike. Each takes an export's earlier versions as it knew them."""

    settings: ReleaseSettings
    level: float
    plan: EffortPlan | None
    background: Background
    with_parts: bool = True

    def on(self, source: FailureData | Export) -> Judgement:
        background = self.background
        if background.earlier_goes_on and isinstance(source, Export):
            background = replace(background, earlier=earlier_versions(source))
        if not self.with_parts and isinstance(source, Export):
            source = replace(source, parts=())
        return judge(source, self.settings, self.level, self.plan, background)


def _notes(judgement: Judgement) -> Iterator[Finding]:
    """Yield what a reader should know about the forecast of the parts and the open defects."""
    pooled, severe = judgement.everything.pooled, judgement.severe
    if pooled is None:
        return
    if pooled.futures.shows_growth:
        yield from (part.stall for part in judgement.parts if part.is_stalled)
    counts_severe = any(tally.defects is severe for tally in judgement.tallies)
    if severe and severe.projection and (counts_severe or "max_intensity_severe" in judgement.metrics):
        share = severe.projection.share
        if share and share.earlier is not None:
            yield Finding("severe_share_changed", earlier=share.earlier, now=share.value)
    if judgement.export is None and any(tally.criterion.measure == "open" for tally in judgement.tallies):
        yield Finding("backlog_without_ages")


def _holds_up(judgement: Judgement) -> Finding | None:
    """Return which part delays the release most, if it is delayed."""
    if judgement.stalled_part is not None:
        return judgement.stalled_part.stall
    target = judgement.last_target([*judgement.metrics_of_parts])
    if target is None or len(judgement.parts) < 2:
        return None
    wait = float(judgement.target_times[target][ranks(0.5)]) - judgement.data.end
    part, share = heaviest_part(judgement.parts, judgement.settings, target, wait)
    if part.is_stalled and target != "max_open":
        return part.stall
    return Finding("part_holds_up", part=part.group.name, share=share, target=target)


def _backlog(judgement: Judgement) -> Backlog | None:
    defects, data = judgement.everything, judgement.data
    if data.fixes is None:
        return None
    lifetimes, median_age = defects.group.lifetimes, None
    if lifetimes is not None:
        median_age = kaplan_meier(lifetimes).median_age
    return Backlog(
        data.axis.shown(data.times),
        data.counts,
        data.fixes,
        defects.open_by_period,
        data.axis,
        by_age=lifetimes is not None,
        median_age=median_age,
        forecast=defects.open_forecast(judgement.plain.level),
    )


def _with_forecasts(tracking: Tracking, judgement: Judgement) -> Tracking:
    whole, plain, severe, pooled = judgement.everything.pooled, judgement.plain, None, None
    assert whole is not None
    if judgement.severe and judgement.severe.projection:
        own = [metric for name, metric in judgement.metrics.items() if name in _SEVERE_TARGETS]
        severe = judged_part(judgement.severe.projection, whole, judgement.times_for(own), plain.level)
    if judgement.stalled_part is not None:
        pooled = judged_part(whole, whole, judgement.pooled_times, plain.level)
        pooled = replace(pooled, faults_left=plain.faults_left)
    parts = zip(judgement.parts, judgement.part_times, strict=True)
    targets = [
        name for name in judgement.metrics if name in (*plain.settings.targets, "max_open", *_SEVERE_TARGETS)
    ]
    left, all_left = plain.faults_left, np.median(whole.futures.faults_left[:, 0])
    if any(
        part.is_stalled and np.median(part.futures.faults_left[:, 0]) > all_left for part in judgement.parts
    ):
        # The pooled counts hide a part that is not slowing, so only the lower end is known.
        left = FaultsLeft(lower=left.lower)
    return replace(
        tracking,
        outlook=replace(tracking.outlook, faults_left=left),
        parts=tuple(judged_part(part, whole, times, plain.level) for part, times in parts),
        pooled=pooled,
        severe=severe,
        holds_up=_holds_up(judgement),
        target_times={name: times_at_chances(judgement.target_times[name], plain.data) for name in targets},
        last_target=judgement.last_target(targets),
        trend=plain.trend,
        changes_dates=judgement.outlook is not plain,
    )


def _without_dates(tracking: Tracking, reason: Finding, notes: list[Finding]) -> Tracking:
    """A release date means nothing for defects that are not those of one release."""

    def undated(part: Part) -> Part:
        return Part(part.name, part.data, part.open_defects, part.trend)

    export = tracking.export
    assert export is not None
    confirm = Finding("may_be_one_release", remedy=Remedy("one_release", "yes"))
    outlook = tracking.outlook.with_release_times(None, reason, faults_left=FaultsLeft())
    return replace(
        tracking,
        outlook=replace(outlook, notes=(confirm, *notes), trend="unclear"),
        parts=tracking.parts if export.by_version else tuple(map(undated, tracking.parts)),
        pooled=None,
        severe=tracking.severe and undated(tracking.severe),
        holds_up=None,
        target_times={},
        last_target=None,
        changes_dates=True,
    )


def share_effort(export: Export) -> Allocation:
    """Return how to share four periods' effort among the parts, so that the fewest faults are left.

    A part that shows no growth keeps its effort, and a note names it.

    export: from `read_export`, with a column to split by and effort that names the parts.
    """
    modules, budget, left_out = [], 0.0, []
    for part in export.parts:
        data = part.data
        if part.name.casefold() not in export.parts_with_effort or data.effort is None:
            continue
        try:
            modules.append(module_from_data(part.name, data))
        except SrgmError:
            left_out.append(part.name)
            continue
        earlier = np.interp(data.end - RECENT_PERIODS, np.append(0, data.times), np.append(0, data.effort))
        budget += float(data.effort[-1] - earlier)
    if len(modules) < 2 or not budget:
        raise NoAnswer(Finding("sharing_needs_growth" if modules or left_out else "sharing_needs_effort"))
    plan = allocate(modules, budget)
    notes = [Finding("sharing_leaves_out", names=left_out[:4])] if left_out else []
    return replace(plan, notes=(*notes, *plan.notes))
