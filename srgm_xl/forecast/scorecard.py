"""The go/no-go meeting: each criterion's state and chance, the decision, and what is in the way."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..diagnostics import Finding, SrgmError
from ..reading.categories import Categories, Mask
from ..reading.data import FailureData
from ..results import Result
from .backlog import BacklogForecast
from .components import RECENT_PERIODS
from .exit_criteria import MEASURES, Condition
from .export import Export
from .judgement import Judgement
from .judgement import ReleaseDecision as ReleaseDecision
from .progress import Progress, forecast_progress
from .scenarios import ranks
from .selection import NO_VALUE
from .tallies import DefectSet, Tally, criteria_notes, rows_until, severe_condition


class BlockingDefect(NamedTuple):
    id: str | None
    priority: str
    component: str
    found: date
    age_days: int


class ComponentCount(NamedTuple):
    """`recent_finds` are the defects found in the last four periods, and in the four before those."""

    name: str
    open: int
    open_severe: int | None
    blocking: int
    found: int
    recent_finds: tuple[int, int]


def _is_blocking(export: Export, tallies: Sequence[Tally]) -> Mask:
    """Return which defects are open, and count towards a criterion that is not met."""
    counted = np.zeros(len(export.defects), bool)
    if export.defects.is_open is None:
        return counted
    for tally in (each for each in tallies if not each.met):
        if tally.criterion.measure == "open":
            counted |= tally.defects.members
        elif tally.criterion.measure == "new":
            counted |= tally.defects.members & tally.defects.is_found_within(1)
    return counted & export.defects.is_open


def _component_labels(export: Export) -> Categories | None:
    labels = export.defects.labels
    if "by" in labels and not export.by_version:
        return labels["by"]
    return labels.get("component")


def blocking_defects(export: Export, tallies: Sequence[Tally]) -> tuple[BlockingDefect, ...]:
    """Return the blocking defects, the oldest first."""
    defects, rows = export.defects, np.flatnonzero(_is_blocking(export, tallies))
    rows = rows[np.lexsort((defects.found_minutes[rows], defects.found[rows]))]

    def first_values(labels: Categories | None) -> list[str]:
        if labels is None:
            return [""] * len(rows)
        return list(labels.only(rows).first().tolist())

    ids = [None] * len(rows)
    if defects.ids is not None:
        ids = defects.ids[rows].tolist()
    priorities, components = map(first_values, (defects.labels.get("severity"), _component_labels(export)))
    days = map(date.fromordinal, defects.found_days[rows].tolist())
    return tuple(
        BlockingDefect(key or None, priority, component, day, (export.last_day - day).days)
        for key, priority, component, day in zip(ids, priorities, components, days, strict=True)
    )


def component_counts(
    export: Export, tallies: Sequence[Tally], severe: DefectSet | None
) -> tuple[ComponentCount, ...]:
    """Return each component's open defects. One in several counts for the first, so that the rows add up."""
    labels, is_open = _component_labels(export), export.defects.is_open
    if labels is None or is_open is None:
        return ()
    firsts = labels.first()
    _, examples, codes = np.unique(np.char.lower(firsts), return_index=True, return_inverse=True)

    def count(chosen: Mask) -> list[int]:
        return list(np.bincount(codes[chosen], minlength=len(examples)).tolist())

    open_severe: Sequence[int | None] = [None] * len(examples)
    if severe is not None:
        open_severe = count(is_open & severe.members)
    names = [name or NO_VALUE for name in firsts[examples].tolist()]
    found = export.defects.found_days
    is_counted = found >= export.start.toordinal()
    length = round(RECENT_PERIODS * export.bins.period.mean_days)
    stretch = (export.bins.last_days[-1].toordinal() - found) // length
    recent = zip(*(count(is_counted & (stretch == back)) for back in (0, 1)), strict=True)
    blocking = count(_is_blocking(export, tallies))
    counts = map(ComponentCount, names, count(is_open), open_severe, blocking, count(is_counted), recent)
    return tuple(sorted(counts, key=lambda each: (-each.blocking, -(each.open_severe or 0), -each.open)))


_RECENT_WEEKS = 4


@dataclass(frozen=True)
class ScorecardRow:
    """One criterion or target.

    name: the criterion as it was typed, or the target's setting, such as "max_open".
    measure: "open", "new", "tests_run" or "tests_passed"; for a target that cannot be counted, its setting.
    today, last_week: counts, or else median estimates. None where they are not known.
    chance: that of being met on the ship date.
    fixes_needed: the defects to close by the ship date, with those still to be found. With no ship date,
        it is the excess today.
    recent_fixes: the matching defects closed in a week, over the last four weeks.
    to_defer: the excess on the ship date if fixing goes on as it has, at the setting `chance`.
    """

    name: str
    measure: str
    conditions: tuple[Condition, ...]
    limit: float
    today: float | None
    last_week: float | None
    met: bool
    chance: float | None = None
    fixes_needed: float | None = None
    recent_fixes: float | None = None
    to_defer: float | None = None

    @property
    def is_counted(self) -> bool:
        return self.measure in MEASURES

    @property
    def is_share(self) -> bool:
        return self.measure in ("tests_run", "tests_passed", "reliability", "detected_fraction")

    @property
    def is_minimum(self) -> bool:
        """Whether the limit is the least that is allowed, as it is for every share."""
        return self.is_share


class Flow(NamedTuple):
    """The defects found and closed in a week, and those open at its end. None where the data do not say."""

    found: float
    closed: float | None
    open: float | None
    open_severe: float | None


class LastWeek(NamedTuple):
    """The answers from the data as they stood a week earlier, with today's settings."""

    flow: Flow
    decision: ReleaseDecision | None
    chance: float | None
    times: tuple[float | None, ...]
    target_time: float | None


class OpenHistory(NamedTuple):
    """The open defects that `row` counts, or all of them, at the end of each period and to come."""

    row: ScorecardRow | None
    times: Array
    open: Array
    forecast: BacklogForecast | None


@dataclass(frozen=True, eq=False, repr=False)
class Scorecard(Result):
    """What a go/no-go meeting asks. `decision` is None where no criterion or target is set.

    rows: the criteria in the order given, and then the targets.
    chance: that of meeting all the rows on the ship date.
    main: the row that is most in the way, of those that are not met.
    held_by: why the decision is not "go", where every row is met.
    weeks_left: the time to the ship date. It is 0 or less once that is reached.
    blocking: the open defects that count towards a row that is not met, oldest first.
    components: those with the most blocking defects first, and then those with the most open.
    notes: warnings about the criteria, such as on a value that no defect has.
    """

    rows: tuple[ScorecardRow, ...]
    decision: ReleaseDecision | None
    chance: float | None
    flow: Flow
    main: ScorecardRow | None = None
    held_by: Finding | None = None
    weeks_left: float | None = None
    last_week: LastWeek | None = None
    blocking: tuple[BlockingDefect, ...] = ()
    components: tuple[ComponentCount, ...] = ()
    open_history: OpenHistory | None = None
    progress: Progress | None = None
    notes: tuple[Finding, ...] = ()

    @property
    def in_the_way(self) -> ComponentCount | None:
        """The component with the most blocking defects, if there are several components."""
        named = [each for each in self.components if each.name != NO_VALUE]
        if len(named) > 1 and named[0].blocking:
            return named[0]
        return None


def scorecard_of(judgement: Judgement) -> Scorecard:
    """Return the scorecard of today, without what needs last week's forecast."""
    everything, settings = judgement.everything, judgement.settings
    counted = [_counted_row(tally, judgement) for tally in judgement.tallies]
    rows = (*counted, *(_estimated_row(target, judgement) for target in judgement.estimated_targets))
    weeks_left = progress = None
    if judgement.time_left is not None:
        weeks_left = judgement.time_left / everything.week
    if settings.tests_planned is not None and judgement.data.tests_run is not None:
        progress = forecast_progress(judgement.data, settings)
    scorecard = Scorecard(
        rows,
        judgement.decision,
        judgement.chance,
        _flow(judgement, back=0),
        main=_most_in_the_way([row for row in rows if not row.met], judgement),
        held_by=judgement.held_by,
        weeks_left=weeks_left,
        last_week=LastWeek(_flow(judgement, back=1), None, None, (None, None, None), None),
        open_history=_open_history(judgement, counted),
        progress=progress,
    )
    if (export := judgement.export) is None:
        return scorecard
    return replace(
        scorecard,
        blocking=blocking_defects(export, judgement.tallies),
        components=component_counts(export, judgement.tallies, judgement.severe),
        notes=tuple(criteria_notes(export, judgement.tallies)),
    )


def _counted_row(tally: Tally, judgement: Judgement) -> ScorecardRow:
    criterion, defects, wait = tally.criterion, tally.defects, judgement.wait
    today = tally.today
    row = ScorecardRow(
        name=tally.name,
        measure=criterion.measure,
        conditions=criterion.conditions,
        limit=criterion.limit,
        today=today,
        last_week=tally.count(1),
        met=tally.met,
        chance=judgement.row_chances[tally.name],
    )
    if criterion.measure != "open":
        return row
    if (closed := defects.closed_within(_RECENT_WEEKS)) is not None:
        weeks = min(max(judgement.data.end / defects.week, 1), _RECENT_WEEKS)
        row = replace(row, recent_fixes=closed / weeks)
    most, rank = math.floor(criterion.limit), ranks(judgement.settings.chance)
    excess = max(today - most, 0.0)
    if wait is None:
        return replace(row, fixes_needed=excess)
    if wait == 0:
        return replace(row, fixes_needed=excess, to_defer=excess)
    if (coming := defects.to_be_found(wait)) is not None:
        excess = max(today + float(np.sort(coming)[rank]) - most, 0.0)
    if tally.metric is None:
        return replace(row, fixes_needed=excess)
    # Sorted first, as the chance is, so that there is none to defer just when the chance is enough.
    ordered = replace(tally.metric, values=np.sort(tally.metric.values, axis=0))
    still_open = round(float(ordered.at(judgement.ahead, wait)[rank]))
    return replace(row, fixes_needed=excess, to_defer=float(max(still_open - most, 0)))


def _estimated_row(target: str, judgement: Judgement) -> ScorecardRow:
    conditions: tuple[Condition, ...] = ()
    if judgement.export and target == "max_intensity_severe":
        conditions = (severe_condition(judgement.export),)
    return ScorecardRow(
        name=target,
        measure=target,
        conditions=conditions,
        limit=judgement.estimated_targets[target],
        today=_estimate(target, judgement),
        last_week=None,
        met=judgement.is_met(target),
        chance=judgement.row_chances[target],
    )


def _estimate(target: str, judgement: Judgement) -> float | None:
    """Return the median today, in the unit of the target's own limit."""
    if target not in judgement.estimated_metrics or judgement.not_one_release:
        return None
    if target in ("max_remaining", "detected_fraction"):
        left, found = judgement.plain.faults_left.median, judgement.data.total
        if left is None or target == "max_remaining":
            return left
        return found / (found + left)
    value = float(np.median(judgement.estimated_metrics[target].values[:, 0]))
    if target == "reliability":
        return math.exp(-value)
    return value


def _most_in_the_way(rows: Sequence[ScorecardRow], judgement: Judgement) -> ScorecardRow | None:
    """Of the rows not met, the least likely on the ship date; of those as unlikely, the one met last."""

    def readiness(row: ScorecardRow) -> tuple[bool, float, float]:
        time = 0.0
        if row.name in judgement.target_times:
            time = float(judgement.target_times[row.name][ranks(0.5)])
        return row.met, round(row.chance or 0.0, 2), -time

    return min(rows, key=readiness, default=None)


def _flow(judgement: Judgement, back: int) -> Flow:
    everything, severe = judgement.everything, judgement.severe
    flow = Flow(everything.found(back), everything.closed(back), everything.open(back), None)
    if severe is None:
        return flow
    return flow._replace(open_severe=severe.open(back))


def _open_history(judgement: Judgement, counted: Sequence[ScorecardRow]) -> OpenHistory | None:
    data, defects = judgement.data, judgement.everything
    if data.fixes is None:
        return None
    row = _most_in_the_way([row for row in counted if row.measure == "open"], judgement)
    if row is not None:
        defects = judgement.tallies[counted.index(row)].defects
    forecast = defects.open_forecast(judgement.plain.level, judgement.wait or 0.0)
    return OpenHistory(row, data.axis.shown(data.times), defects.open_by_period, forecast)


def with_last_week(
    source: FailureData | Export,
    week: float,
    judge: Callable[[FailureData | Export], Judgement],
    today: Scorecard,
) -> Scorecard:
    """Return the scorecard with what the same settings gave a week earlier, on the data as they stood."""
    earlier = _a_week_earlier(source, week)
    if earlier is None or today.last_week is None:
        return replace(today, last_week=None)
    if not today.rows:
        return today
    try:
        then = judge(earlier)
    except SrgmError:
        # Such as for tests that were first recorded this week. The counts of last week still stand.
        return today
    target_time = then.time(then.settings.chance)
    last_week = LastWeek(today.last_week.flow, then.decision, then.chance, then.times, target_time)
    rows = [*today.rows]
    for place, row in enumerate(rows):
        if not row.is_counted:
            rows[place] = replace(row, last_week=_estimate(row.name, then))
    main = today.main and rows[today.rows.index(today.main)]
    return replace(today, rows=tuple(rows), main=main, last_week=last_week)


def _a_week_earlier(source: FailureData | Export, week: float) -> FailureData | Export | None:
    """Return the data as they stood, or None if there were none yet."""
    if isinstance(source, Export):
        day = source.bins.last_days[-1] - timedelta(weeks=1)
        if source.found_days.min(initial=date.max.toordinal()) > day.toordinal():
            return None
        return source.until(day)
    if not (rows := rows_until(source, week)):
        return None
    if source.exact:
        return replace(source.prefix(rows), end=source.end - week)
    if source.quiet_unconfirmed and not source.counts[rows - 1]:
        # Quiet rows that are in doubt today were no reason to release then.
        return replace(source.prefix(rows), sudden_zeros=source.sudden_zeros)
    return source.prefix(rows)
