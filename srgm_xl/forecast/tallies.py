"""What each exit criterion counts: today, in earlier weeks, and in every scenario to come."""

import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from ..analysis.release_policy import ReleaseSettings, setting
from ..arrays import Array
from ..diagnostics import Finding, Remedy, SrgmError
from ..reading.categories import Categories, Mask, value_key
from ..reading.data import FailureData
from ..reading.periods import WEEK_DAYS
from ..reading.schema import NOT_USED
from ..reading.tracker_words import is_usually_severe
from .backlog import (
    BacklogForecast,
    count_at,
    counts_of,
    forecast_of,
    open_by_period,
    shuffled_uniforms,
    with_capacity,
)
from .components import Group, Projection, project_part
from .exit_criteria import SETTING, Condition, Criterion, parse_criteria
from .export import Export
from .plan import period_length
from .progress import passed_paths, run_paths, share_metric, tests_in, tests_planned
from .recent import found_in_last
from .targets import TargetMetric, count_metric

SEVERE_SEED = 1
_ROUNDING = 1e-9
_USUAL_FILTERS = ("severity", "component", "status", "type")


def week_length(data: FailureData, export: Export | None, settings: ReleaseSettings) -> float:
    """Return the length of "a week" on the data's axis. A row cannot be cut, so it is at least one."""
    if export is not None:
        return WEEK_DAYS / export.bins.period.mean_days
    week = settings.week_length
    if data.days_per_unit and (week is None or data.axis.dates):
        week = WEEK_DAYS / data.days_per_unit
    if week is None:
        return period_length(data)
    if data.exact:
        return week
    return max(week, period_length(data))


@dataclass(frozen=True, eq=False)
class DefectSet:
    """All the defects, or those of an export that are `chosen`. `back` counts weeks before today.

    `pooled` has the scenarios of all the defects, and is None with too little data.
    """

    group: Group
    settings: ReleaseSettings
    pooled: Projection | None
    export: Export | None = None
    chosen: Mask | None = None
    seed: int = 0

    @property
    def week(self) -> float:
        return week_length(self.group.data, self.export, self.settings)

    @property
    def members(self) -> Mask:
        """Which of the export's defects these are."""
        assert self.export is not None
        if self.chosen is None:
            return np.ones(len(self.export.defects), bool)
        return self.chosen

    def found_within(self, weeks: float) -> float:
        """Return the defects found in the last so many weeks."""
        if self.export is None:
            return float(found_in_last(self.group.data, np.array([weeks * self.week]))[0])
        return float((self.members & self.is_found_within(weeks)).sum())

    def is_found_within(self, weeks: float) -> Mask:
        """Return which of all the export's defects were found in the last so many weeks."""
        assert self.export is not None
        # Closings may go on after the last defect. If the export was cut there, those days only look quiet.
        last_day = self.export.bins.last_days[-1].toordinal()
        return self.export.defects.found_days > last_day - round(weeks * WEEK_DAYS)

    def found(self, back: int = 0) -> float:
        """Return the defects found in one week."""
        return self.found_within(back + 1) - self.found_within(back)

    def closed_within(self, weeks: int) -> float | None:
        """Return the defects closed in the last so many weeks, or None if the data do not say."""
        data = self.group.data
        if self.export is None:
            if data.fixes is None:
                return None
            return float(data.fixes[data.times > data.end - weeks * self.week + _ROUNDING].sum())
        if (days := self.export.defects.closed_days) is None:
            return None
        days = days[self.members]
        return float((np.isfinite(days) & (days > self._day(weeks).toordinal())).sum())

    def closed(self, back: int = 0) -> float | None:
        """Return the defects closed in one week, or None if the data do not say."""
        with_it, since = self.closed_within(back + 1), self.closed_within(back)
        if with_it is None or since is None:
            return None
        return with_it - since

    def open(self, back: int = 0) -> float | None:
        """Return the defects open at the end of a week, or None if the data do not say."""
        if self.export is None:
            if self.group.data.fixes is None:
                return None
            rows = rows_until(self.group.data, back * self.week)
            return float(np.append(self.group.open_at_start, self.open_by_period)[rows])
        defects = self.export.defects
        still_open = defects.is_open
        if back:
            still_open = defects.open_on(self._day(back))
        if still_open is None:
            return None
        return float(still_open[self.members].sum())

    def _day(self, back: int) -> date:
        assert self.export is not None
        return self.export.last_day - timedelta(weeks=back)

    @property
    def open_by_period(self) -> Array:
        return open_by_period(self.group.data, self.group.open_at_start)

    @cached_property
    def projection(self) -> Projection | None:
        """Some of the defects are a share of all, so that every criterion is judged on the same scenarios."""
        if self.pooled is None or self.chosen is None:
            return self.pooled
        return project_part(self.group, self.pooled, self.seed, as_share=True)

    @cached_property
    def open_paths(self) -> Array | None:
        projection, capacity = self.projection, self.settings.fix_capacity
        if projection is None or projection.open_paths is None:
            return None
        if capacity is None:
            return projection.open_paths
        per_time = capacity / period_length(self.group.data)
        return with_capacity(projection.open_paths, projection.ahead, projection.futures.expected, per_time)

    def open_forecast(self, level: float, wait: float = 0.0) -> BacklogForecast | None:
        """Return the open defects in the next periods, and at least as far as `wait`."""
        if self.projection is None or self.open_paths is None:
            return None
        projection = self.projection
        return forecast_of(
            self.group.data, projection.futures, self.open_paths, projection.ahead, level, wait
        )

    def _expected_by(self, waits: Array) -> Array:
        """Return the mean of the defects found from now to each wait, by scenario."""
        assert self.projection is not None
        ahead, running = self.projection.ahead, self.projection.futures.expected.cumsum(axis=1)
        step, share = np.divmod(np.interp(waits, ahead, np.arange(len(ahead))), 1)
        before = step.astype(int)
        return running[:, before] * (1 - share) + running[:, np.minimum(before + 1, len(ahead) - 1)] * share

    def new_paths(self, waits: Array) -> Array:
        """Return the defects found in the week that ends at each wait. Part of it may have passed already."""
        assert self.projection is not None
        means = (self._expected_by(waits) - self._expected_by(waits - self.week)).clip(min=0)
        # The luck that brings more defects is the same that leaves more of them open.
        luck = shuffled_uniforms(len(means), 2 * self.seed + 2)
        known = [self.found_within(weeks) if weeks > 0 else 0.0 for weeks in 1 - waits / self.week]
        return count_at(means, self.projection.futures.dispersion[:, None], luck) + known

    @cached_property
    def new_paths_ahead(self) -> Array | None:
        if self.projection is None:
            return None
        return self.new_paths(self.projection.ahead)

    def to_be_found(self, wait: float) -> Array | None:
        """Return each scenario's count of the defects found from now to `wait`."""
        if self.projection is None:
            return None
        return counts_of(self.projection.futures, self._expected_by(np.array([wait])))[:, 0]


def rows_until(data: FailureData, before_end: float) -> int:
    """Return how many rows had ended by that long before the end."""
    return int(np.searchsorted(data.times, data.end - before_end + _ROUNDING, side="right"))


@dataclass(frozen=True, eq=False)
class Tally:
    """A criterion, or a target on open defects under its setting's `name`, and what it counts."""

    name: str
    criterion: Criterion
    defects: DefectSet
    ahead: Array

    @property
    def is_target(self) -> bool:
        return self.name != str(self.criterion)

    @cached_property
    def today(self) -> float:
        count = self.count(0)
        assert count is not None  # `tallies_of` has checked that.
        return count

    def count(self, back: int) -> float | None:
        """Return the measure so many weeks ago, or None if the data do not say."""
        measure, defects = self.criterion.measure, self.defects
        if measure == "open":
            return defects.open(back)
        if measure == "new":
            return defects.found(back)
        data = defects.group.data
        done = np.append(0.0, getattr(data, measure))[rows_until(data, back * defects.week)]
        return float(done / tests_planned(defects.settings))

    @property
    def met(self) -> bool:
        if self.criterion.is_on_tests:
            return self.today >= self.criterion.limit - _ROUNDING
        return self.today <= self.criterion.limit

    @cached_property
    def metric(self) -> TargetMetric | None:
        """None if there is no forecast of it."""
        measure, limit, defects = self.criterion.measure, self.criterion.limit, self.defects
        if not self.criterion.is_on_tests:
            paths = defects.open_paths if measure == "open" else defects.new_paths_ahead
            if paths is None:
                return None
            return count_metric(self.name, paths, limit)
        tests, planned = tests_in(defects.group.data), tests_planned(defects.settings)
        if measure == "tests_run":
            return share_metric(self.name, run_paths(tests, self.ahead) / planned, limit)
        return share_metric(self.name, passed_paths(tests, self.ahead, planned) / planned, limit)

    @property
    def obstacle(self) -> Finding:
        """Why the limit may never be met."""
        severe, most = bool(self.criterion.conditions), self.criterion.limit
        projection, staying = self.defects.projection, 0
        if self.criterion.measure == "open" and projection and projection.closing:
            staying = round(projection.closing.old_still_open(self.ahead[-1]))
        if self.is_target and staying > most:
            return Finding("backlog_old_defects", severe=severe, staying=staying, open=self.today, most=most)
        if self.is_target:
            return Finding("backlog_stays_high", severe=severe, most=most)
        if staying > most:
            return Finding("criterion_old_defects", text=self.name, staying=staying, open=self.today)
        return Finding("criterion_out_of_reach", text=self.name)

    def metric_for(self, wait: float) -> TargetMetric | None:
        """Return the metric to read at `wait`. Within a week, it matters on which days new defects came."""
        if self.metric is None or self.criterion.measure != "new" or wait >= self.defects.week:
            return self.metric
        counts = self.defects.new_paths(np.array([wait]))
        return count_metric(
            self.name, np.broadcast_to(counts, self.metric.values.shape), self.criterion.limit
        )


def severe_condition(export: Export) -> Condition:
    """Return the filter that picks the severe defects."""
    return Condition(export.columns["severity"], export.severe_values)


def severe_defects(everything: DefectSet) -> DefectSet | None:
    """Return the severe ones among all the defects, if the export says which they are."""
    export = everything.export
    if export is None or export.severe is None:
        return None
    chosen = export.defects.labels["severity"].has(*export.severe_values)
    return DefectSet(export.severe, everything.settings, everything.pooled, export, chosen, SEVERE_SEED)


def tallies_of(everything: DefectSet, severe: DefectSet | None, ahead: Array) -> list[Tally]:
    """Return a tally for each criterion and each target on open defects. None is ever ignored."""
    settings, export = everything.settings, everything.export
    sets: dict[tuple[Condition, ...], DefectSet] = {(): everything}
    tallies = []
    for criterion in parse_criteria(settings.criteria):
        _check_countable(criterion, everything)
        if criterion.conditions not in sets:
            sets[criterion.conditions] = _matching(criterion, everything, severe)
        tallies.append(Tally(str(criterion), criterion, sets[criterion.conditions], ahead))
    targets = []
    if settings.max_open is not None:
        targets.append(Tally("max_open", Criterion("open", settings.max_open), everything, ahead))
    if export is not None and severe is not None and (most := export.options.max_open_severe) is not None:
        criterion = Criterion("open", most, (severe_condition(export),))
        targets.append(Tally("max_open_severe", criterion, severe, ahead))
    if targets and everything.group.data.fixes is None:
        if export is None:
            raise SrgmError(Finding("target_needs_fixes", setting(targets[0].name)))
        raise SrgmError(Finding("target_needs_closing_dates", setting(targets[0].name)))
    return tallies + targets


def _check_countable(criterion: Criterion, everything: DefectSet) -> None:
    export, text = everything.export, str(criterion)
    if criterion.conditions and export is None:
        raise SrgmError(Finding("criterion_needs_export", SETTING, text=text))
    if criterion.measure == "open" and everything.open() is None:
        if export is None:
            raise SrgmError(Finding("criterion_needs_fixes", SETTING, text=text))
        raise SrgmError(Finding("criterion_needs_status", SETTING, text=text))
    if criterion.is_on_tests:
        if getattr(everything.group.data, criterion.measure) is None:
            measure = criterion.measure.replace("_", " ")
            raise SrgmError(Finding("criterion_needs_tests", SETTING, text=text, measure=measure))
        tests_planned(everything.settings)


def _matching(criterion: Criterion, everything: DefectSet, severe: DefectSet | None) -> DefectSet:
    export = everything.export
    assert export is not None
    chosen = everything.members
    for column, values, excludes in criterion.conditions:
        chosen = chosen & (_column(export, column, criterion).has(*values) != excludes)
    for known in (everything, severe):
        if known is not None and np.array_equal(chosen, known.members):
            return known
    # The luck goes by the filter and not by the row, so that adding a criterion changes no other's chance.
    words = sorted(value_key(value) for condition in criterion.conditions for value in condition.values)
    seed = 100 + zlib.crc32(" ".join(words).encode()) % 100_000
    group = export.group(criterion.where, chosen)
    return DefectSet(group, everything.settings, everything.pooled, export, chosen, seed)


def _column(export: Export, name: str, criterion: Criterion) -> Categories:
    try:
        return export.defects.column(name)
    except SrgmError:
        if value_key(name) in map(value_key, export.schema.columns(NOT_USED)):
            raise SrgmError(
                Finding("criterion_column_left_out", SETTING, text=str(criterion), column=name)
            ) from None
        known = tuple(export.columns[role] for role in _USUAL_FILTERS if role in export.columns)
        raise SrgmError(
            Finding("criterion_unknown_column", SETTING, text=str(criterion), column=name, known=known)
        ) from None


_LISTED_VALUES = 12
# The priorities that Jira, Bugzilla and Redmine come with, and the commonest of a team's own.
_SCALES = (
    {"blocker", "critical", "major", "normal", "minor", "trivial"},
    {"highest", "high", "medium", "low", "lowest"},
    {"immediate", "urgent", "high", "normal", "low"},
    {"critical", "high", "medium", "low"},
)


def criteria_notes(export: Export, tallies: Iterable[Tally]) -> Iterator[Finding]:
    """Yield a warning for each doubtful criterion, and refuse one with a value that may be a typing error."""
    for tally in tallies:
        if not tally.is_target:
            yield from _unmatched_values(export, tally.criterion)
        if _fails_by_its_last_day(export, tally):
            end = export.bins.last_days[-1]
            yield Finding("criterion_week_ends_early", None, Remedy("end"), text=tally.name, end=end)


def _unmatched_values(export: Export, criterion: Criterion) -> Iterator[Finding]:
    """A value is no typing error if a row that was left out has it, or if it is a level nobody has used."""
    text, severe = str(criterion), set(map(value_key, export.options.severe))
    for column, values, _ in criterion.conditions:
        own, in_file = export.defects.column(column), export.everything.column(column)
        for value in (value for value in values if not own.has(value).any()):
            if in_file.has(value).any() or value_key(value) in severe or _is_on_the_scale(value, in_file):
                yield Finding("criterion_value_unused", text=text, value=value, column=column)
                continue
            code = "criterion_unknown_value"
            if is_usually_severe(value):
                code = "criterion_unknown_level"
            known = tuple(name for name, _ in own.counts().most_common(_LISTED_VALUES))
            raise SrgmError(Finding(code, SETTING, text=text, value=value, column=column, known=known))


def _is_on_the_scale(value: str, column: Categories) -> bool:
    """Blocker is on the scale of Major and Minor, but not on that of High and Low. P0 is on that of P2."""
    key, used = value_key(value), set(map(value_key, column.counts()))
    if numbered := re.fullmatch(r"(\D{0,9})[0-5]", key):
        return any(f"{numbered[1]}{level}" in used for level in range(6))
    levels = used & set().union(*_SCALES)
    return bool(levels) and any({key, *levels} <= scale for scale in _SCALES)


def _fails_by_its_last_day(export: Export, tally: Tally) -> bool:
    """With no `end`, the week of new defects ends on the last one's day, so quiet days after it are lost."""
    criterion = tally.criterion
    if export.reading.end is not None or criterion.measure != "new" or tally.met:
        return False
    if criterion.limit == 0 and not criterion.conditions:
        return True
    is_recent = export.defects.found_days > export.last_day.toordinal() - WEEK_DAYS
    return bool((is_recent & tally.defects.members).sum() <= criterion.limit)
