"""The failures to come: by a given time, and ever (the faults left)."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..cache import BoundedCache
from ..diagnostics import Finding, Place, SrgmError
from ..estimation.options import data_and_options
from ..reading.data import FailureData
from ..results import Result, derived
from .background import Background, background_of
from .plan import EffortPlan, effort_record, future_clock
from .priors import LEARNED, Priors
from .scenarios import (
    DEFAULT_LEVEL,
    REACH,
    TESTED_REACH,
    CountQuantiles,
    Samples,
    Scenarios,
    band_probabilities,
    check_chance,
    has_enough,
    ranks,
    require_enough,
    scenarios_of,
)

# A range is too wide to plan with if its upper end is this many times its median, and more than a handful.
_WIDE_RATIO, _HANDFUL = 4, 20


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """The cumulative failures at each of `times`. A time already past has the count seen by then."""

    data: FailureData
    numeric_times: Array  # on the data's own axis; dates are day numbers
    level: float
    observed: NDArray[np.bool_]
    ahead: Array  # further testing by each time, as a multiple of the testing so far
    effort: Array | None  # cumulative, as spent or planned
    rising: bool  # whether failures are coming faster than before
    background: Background
    _seen: Array
    _counts: CountQuantiles

    def _times(self) -> NDArray[Any]:
        return np.asarray(self.data.axis.to_user(self.numeric_times - self.data.axis.start))

    times: NDArray[Any] = derived(_times)  # the times asked for; dates if the data's are

    def quantile(self, probability: float) -> Array:
        """Return the count that is not exceeded with this probability, at each time."""
        check_chance(probability, "probability")
        return self._seen + self._counts.only([probability]).after(self.ahead)[0]

    def band(self, level: float) -> tuple[Array, Array]:
        """Return the two ends of the range that holds each count with the chance `level`."""
        _, lower, upper = band_probabilities(level)
        return self.quantile(lower), self.quantile(upper)

    @property
    def median(self) -> Array:
        return self.quantile(0.5)

    @property
    def lower(self) -> Array:
        return self.band(self.level)[0]

    @property
    def upper(self) -> Array:
        return self.band(self.level)[1]

    @property
    def notes(self) -> tuple[Finding, ...]:
        """What to know about the forecast as a whole."""
        rising = [Finding("forecast_rising")] if self.rising else []
        return (*rising, *self.background.notes(self.data))

    @property
    def time_notes(self) -> tuple[Finding | None, ...]:
        """What to know about each time."""
        far = Finding("forecast_far_ahead")
        return tuple(far if ahead > TESTED_REACH else None for ahead in self.ahead)


def forecast(
    data: Any,
    times: Any,
    level: float = DEFAULT_LEVEL,
    plan: EffortPlan | None = None,
    priors: Priors = LEARNED,
    *,
    earlier: Any = None,
    code_drops: Any = None,
    drop_sizes: Any = None,
    tuning: Any = None,
) -> Forecast:
    """Return the cumulative failures predicted for coming times, with a range around each.

    data: the failures so far, as a DataFrame, a file's path or checked data.
    times: one time or several, as numbers on the data's axis or as dates.
    level: the chance that `lower` to `upper` holds the outcome.
    plan: the effort to come. With effort data and no plan, the recent pace goes on.
    priors: the learned constants. Only the benchmarks change them.
    earlier: up to five earlier releases, each as its failures per period from its own first period. Give a
        dict by name, a list, or a DataFrame with a column for each.
    code_drops: the periods or dates in which new code arrives, past or planned.
    drop_sizes: the size of each drop against the code first tested, if known.
    tuning: the first version's constants. It has no effect.
    """
    data = data_and_options(data, None, {})[0]
    background = background_of(data, earlier, code_drops, drop_sizes, priors)
    return forecast_on(data, times, level, plan, background)


def forecast_on(
    data: FailureData, times: Any, level: float, plan: EffortPlan | None, background: Background
) -> Forecast:
    """Return the `forecast`, for arguments that are read already."""
    band_probabilities(level)
    elapsed = np.atleast_1d(data.axis.to_elapsed(times, "future_times"))
    unusable = ~(np.isfinite(elapsed) & (elapsed >= 0))
    if unusable.any():
        span = {"start": data.axis.describe(0), "end": data.axis.describe(data.end)}
        number = int(unusable.argmax()) + 1
        raise SrgmError(Finding("forecast_bad_time", Place("future_times"), None, number=number, **span))
    require_enough(data)
    clock = future_clock(data, plan)
    scenarios = scenarios_of(data, clock, background)
    ahead = clock.ahead_at(elapsed)
    rows_seen = np.searchsorted(data.times, elapsed * (1 + 1e-12), side="right")
    observed = elapsed <= data.end
    effort, record = None, effort_record(data)
    if record is not None and clock.effort_unit is not None:
        spent = record[1][rows_seen]
        effort = np.where(elapsed < data.end, spent, record[1][-1] + clock.effort_unit * ahead)
    seen = np.concatenate([[0.0], data.cumulative])[rows_seen]
    shown, rising = data.axis.shown(elapsed), scenarios.trend == "rising"
    return Forecast(data, shown, level, observed, ahead, effort, rising, background, seen, scenarios.counts)


class FaultsLeft(NamedTuple):
    """Whole numbers, or None where the data can't tell."""

    median: float | None = None
    lower: float | None = None
    upper: float | None = None

    @property
    def is_wide(self) -> bool:
        """Whether the range is too wide to plan with."""
        if self.median is None or self.upper is None:
            return True
        return self.upper > max(_WIDE_RATIO * self.median, _HANDFUL)


class FailuresToCome(NamedTuple):
    """The failures expected in the next `length` of time, at the usual pace of testing."""

    median: float
    lower: float
    upper: float
    length: float
    to_lifecycle: bool


class LikelyRange(NamedTuple):
    """The median and the upper end are infinite where the data set no bound."""

    median: float
    lower: float
    upper: float


_ranges: BoundedCache[tuple[LikelyRange, LikelyRange]] = BoundedCache(1024)


def band(values: Array | Samples, level: float) -> Array:
    """Return the median, the lower and the upper end over the first axis, which is the scenarios."""
    return np.sort(values, axis=0)[ranks(band_probabilities(level))].astype(float)


def faults_left_in(counts: Array | Samples, seen: float, is_slowing: bool, level: float) -> FaultsLeft:
    """Return the range of each scenario's count. Until failures slow down, only its lower end is known."""
    median, lower, upper = (
        count if count <= REACH * seen else None for count in band(counts, level).tolist()
    )
    return FaultsLeft(median, lower, upper) if is_slowing else FaultsLeft(lower=lower)


def faults_left(scenarios: Scenarios, level: float, ahead: float = 0.0) -> FaultsLeft:
    """Return the faults left after `ahead` more testing."""
    return faults_left_in(scenarios.faults_left(ahead), scenarios.seen, scenarios.trend == "falling", level)


def _todays_ranges(data: FailureData, level: float) -> tuple[LikelyRange, LikelyRange]:
    """Of the faults left and of the intensity. Every fit asks, so they outlive the scenarios in the cache."""

    def compute() -> tuple[LikelyRange, LikelyRange]:
        clock = future_clock(data, None)
        scenarios = scenarios_of(data, clock)
        known = zip(faults_left(scenarios, level), (math.inf, REACH * data.total, math.inf), strict=True)
        rates = band(scenarios.rate[0], level) * clock.working_pace
        return LikelyRange(*(end if left is None else left for left, end in known)), LikelyRange(
            *rates.tolist()
        )

    return _ranges.get((data.key, data.axis.dates, level), compute)


def fault_range(data: FailureData, level: float = DEFAULT_LEVEL) -> LikelyRange | None:
    """Return the range that holds today's faults left with the chance `level`; None with too little data."""
    return _todays_ranges(data, level)[0] if has_enough(data) else None


def rate_range(data: FailureData, level: float = DEFAULT_LEVEL) -> LikelyRange | None:
    """Return the same for today's failure intensity, at the usual pace of testing."""
    return _todays_ranges(data, level)[1] if has_enough(data) else None
