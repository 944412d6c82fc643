"""Data and settings in, one recommendation out, with everything that stands behind it."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum
from functools import cached_property
from typing import Any

from .analysis.comparison import Comparison
from .analysis.release import ReleasePlan
from .analysis.release_policy import ReleaseSettings
from .analysis.trend import Trend, trend
from .analysis.validity import Validity, validate
from .crosscheck import compare, plan_release
from .diagnostics import Finding, NoAnswer, TooLittleData
from .estimation.growth_fit import GrowthFit, fit
from .estimation.options import FitOptions
from .forecast.background import Background, background_of
from .forecast.export import Export
from .forecast.history import History, history_of
from .forecast.judgement import in_periods
from .forecast.outlook import Basis, Outlook, for_user, outlook_on
from .forecast.plan import EffortPlan
from .forecast.scenarios import DEFAULT_LEVEL, data_needed
from .forecast.scorecard import Scorecard
from .forecast.selection import dated_counts, read_counts_or_export
from .forecast.tracking import Tracking, track, track_on
from .limits import steady_rows
from .models.catalogue import DEFAULT_MODEL, model_name
from .reading.data import FailureData
from .results import Result
from .settings import default_of

_FEWEST_EFFORT_READINGS = 5
HISTORY_ROWS: int = default_of("rows")


class Advice(StrEnum):
    """`NO_GROWTH`: not ready and not slowing yet, so any date is what other projects did.

    `CONFIRM_DATA`: it would be ready now, if the last quiet rows are real.
    """

    RELEASE_NOW = "release_now"
    PLAN_FOR_DATE = "plan_for_date"
    CANNOT_TELL = "cannot_tell"
    NO_GROWTH = "no_growth"
    NO_TARGET = "no_target"
    CONFIRM_DATA = "confirm_data"


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(Result):
    """The recommendation comes from the outlook, which weighs many curves. The chosen model has no say in it.

    Each part is computed when it is first read. `fit`, `release` and `validity` raise `SrgmError` where the
    chosen model has no answer.
    """

    data: FailureData
    settings: ReleaseSettings
    outlook: Outlook
    model: str
    options: FitOptions
    effort_plan: EffortPlan | None
    tracking: Tracking | None
    listed_rows: int

    @property
    def now(self) -> float:
        """The end of the data, as a number on their own axis."""
        return float(self.data.axis.shown(self.data.end))

    @property
    def export(self) -> Export | None:
        if self.tracking is None:
            return None
        return self.tracking.export

    @property
    def has_target(self) -> bool:
        on_severe = self.tracking is not None and bool(self.tracking.severe_targets)
        settings = self.settings
        return bool(settings.targets or settings.criteria) or settings.max_open is not None or on_severe

    @cached_property
    def scorecard(self) -> Scorecard:
        """Each criterion and target, the go/no-go decision, and what has changed since last week."""
        if self.tracking is not None:
            return self.tracking.scorecard
        return self._track(self.outlook.background).scorecard

    def _track(self, background: Background) -> Tracking:
        source = self.export or self.data
        if isinstance(source, Export) and self.tracking and self.tracking.pooled is None:
            # The parts are slow to forecast, and only a stalled one moves the dates.
            source = replace(source, parts=())
        return track_on(source, self.settings, self.outlook.level, self.effort_plan, background)

    @property
    def has_effort(self) -> bool:
        """Whether effort was recorded. With holidays alone, the data's effort is only the working time."""
        return self.data.effort is not None and (self.export is None or self.export.effort_recorded)

    @property
    def gives_dates(self) -> bool:
        """Not without a target, nor for an export that is not of one release."""
        return self.outlook.release_times is not None

    @property
    def times(self) -> tuple[float | None, ...]:
        """The 50%, 80% and 95% dates as numbers, or None where none may be given."""
        return (self.tracking or self.outlook).times

    @property
    def target_time(self) -> float | None:
        """When the targets are met with the chance in the settings. What is counted need only hold today."""
        if self.tracking is not None:
            return self.tracking.target_time
        return self.outlook.time(self.settings.chance)

    @property
    def recommended_time(self) -> float | None:
        """The `target_time` or, with costs, a later time if that is expected to cost less."""
        cheapest = self.outlook.cheapest
        if cheapest is None or cheapest.time is None or (self.has_target and self.target_time is None):
            return self.target_time
        return cheapest.time

    @property
    def recommended_date(self) -> datetime | float | None:
        """As `recommended_time`, but a date if the data's times are dates or come from an export."""
        return self._as_date(self.recommended_time)

    @property
    def dates(self) -> tuple[datetime | float | None, ...]:
        """Likewise, the `times`."""
        return tuple(map(self._as_date, self.times))

    def _as_date(self, time: float | None) -> datetime | float | None:
        if self.export is None:
            return for_user(self.data.axis, time)
        return self.export.moment_of(time)

    @property
    def advice(self) -> Advice:
        if not (self.has_target or self.settings.has_cost):
            return Advice.NO_TARGET
        if self.export and self.export.not_one_release:
            return Advice.CANNOT_TELL
        time = self.recommended_time
        is_now = time is not None and self.is_now(time)
        if self.unconfirmed and (is_now or self.outlook.wait_reason):
            return Advice.CONFIRM_DATA
        if is_now:
            return Advice.RELEASE_NOW
        if self.outlook.basis is Basis.OTHER_PROJECTS:
            return Advice.NO_GROWTH
        if time is None:
            return Advice.CANNOT_TELL
        return Advice.PLAN_FOR_DATE

    @property
    def unconfirmed(self) -> Finding | None:
        """The remark on a sudden quiet ending, until the user confirms that it is real."""
        return self.data.sudden_zeros

    @cached_property
    def time_without_earlier(self) -> float | None:
        """The `recommended_time` that the counts alone would give, if earlier releases were used."""
        background = self.outlook.background
        if not background.usable_earlier(self.data):
            return None
        alone = replace(background, earlier=(), earlier_goes_on=False)
        if self.tracking is None:
            outlook = outlook_on(self.data, self.settings, self.outlook.level, self.effort_plan, alone)
            return replace(self, outlook=outlook).recommended_time
        tracking = self._track(alone)
        return replace(self, outlook=tracking.outlook, tracking=tracking).recommended_time

    def is_now(self, time: float) -> bool:
        return math.isclose(time - self.data.axis.start, self.data.end, rel_tol=1e-9)

    @property
    def warnings(self) -> tuple[Finding, ...]:
        """About the outlook and the data, the most important first."""
        return (*self.outlook.notes, *self.data.remarks)

    @property
    def history_has_dates(self) -> bool:
        """Earlier outlooks ignore open defects and parts, so their dates may answer another question."""
        return bool(self.settings.targets) and not (self.tracking and self.tracking.changes_dates)

    @property
    def _earlier_rows(self) -> list[int]:
        return steady_rows(len(self.data), self.listed_rows)

    @cached_property
    def history(self) -> History:
        now = self.outlook
        if self.tracking is not None:
            now = outlook_on(self.data, self.model_settings, now.level, now.plan, now.background)
        return history_of(now, self._earlier_rows)

    @property
    def trend_is_by_effort(self) -> bool:
        """A week of less testing finds fewer failures, and that is no improvement."""
        effort = self.data.effort
        if self.data.exact or effort is None:
            return False
        return len(set(effort[effort > 0].tolist())) >= _FEWEST_EFFORT_READINGS

    @cached_property
    def trend(self) -> Trend:
        return trend(self.data, by_effort=self.trend_is_by_effort)

    @cached_property
    def comparison(self) -> Comparison:
        """Without the options that only make sense for the chosen model."""
        return compare(self.data, None, replace(self.options, change_point=None, held={}))

    @cached_property
    def fit(self) -> GrowthFit:
        return fit(self.data, self.model, self.options)

    @cached_property
    def release(self) -> ReleasePlan:
        return plan_release(self.fit, self.model_settings)

    @cached_property
    def validity(self) -> Validity:
        return validate(self.data, self.model, self.options, self._earlier_rows)

    @property
    def model_settings(self) -> ReleaseSettings:
        return replace(self.settings, max_open=None, criteria=())


def _read(source: Any, settings: ReleaseSettings) -> FailureData | Export:
    """Return the counts or, where criteria need the defects themselves, the whole export."""
    if isinstance(source, Export | FailureData):
        return source
    read = read_counts_or_export(source)
    if not isinstance(read, Export) or settings.criteria:
        return read
    if read.not_one_release:
        raise NoAnswer(read.not_one_release)
    return dated_counts(read)


def assess(
    data: Any,
    settings: ReleaseSettings | None = None,
    model: str = DEFAULT_MODEL,
    options: FitOptions | None = None,
    *,
    level: float = DEFAULT_LEVEL,
    effort_plan: EffortPlan | None = None,
    listed_rows: int = HISTORY_ROWS,
    earlier: Any = None,
    code_drops: Any = None,
    drop_sizes: Any = None,
    **keywords: Any,
) -> Assessment:
    """Return when to release and how sure that is, as the first sheet of a workbook does.

    data: a DataFrame, the path of a file, checked data, or the result of `read_export`. Only that
        last one has the open defects and the parts of a tracker's export, and it counts in weeks, not days.
    settings: the release targets, costs and planned ship date. Each may be given as a keyword instead.
    model, options: the one model behind `fit`, `release` and `validity`.
    level: the chance that each range holds the outcome.
    effort_plan: the effort to come. Without it, the recent pace goes on.
    listed_rows: the most earlier times in `history` and `validity`.
    earlier, code_drops, drop_sizes: as for `forecast`. An export's earlier versions serve as `earlier`.
    """
    settings, tracking = (settings or ReleaseSettings()).updated(keywords), None
    data = _read(data, settings)
    checked = data
    if isinstance(data, Export):
        checked, settings = data.data, in_periods(settings, data)
    if needed := data_needed(checked):
        if isinstance(data, Export) or settings.criteria or settings.max_open is not None:
            # What is counted is judged from the first day, so a mistake in it matters more than the wait.
            track(data, settings)
        raise TooLittleData(needed)
    if isinstance(data, Export) or checked.fixes is not None or settings.criteria:
        known = {"earlier": earlier, "code_drops": code_drops, "drop_sizes": drop_sizes}
        tracking = track(data, settings, level, effort_plan, **known)
        outlook = tracking.outlook
        if isinstance(data, Export):
            effort_plan = data.whole.plan or effort_plan
    else:
        settings.refuse_max_open()
        background = background_of(checked, earlier, code_drops, drop_sizes)
        outlook = outlook_on(checked, settings, level, effort_plan, background)
    chosen = model_name(model)
    return Assessment(
        checked, settings, outlook, chosen, options or FitOptions(), effort_plan, tracking, listed_rows
    )
