"""The one predictive distribution behind every count, chance and date, as equally likely scenarios."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, ndtri

from ..arrays import Array, quietly
from ..cache import BoundedCache
from ..diagnostics import Finding, Place, SrgmError, TooLittleData
from ..estimation.options import check_level
from ..reading.background import MOST_DROPS, EarlierRelease
from ..reading.data import FailureData
from .background import NO_BACKGROUND, Background, Waves, arrivals
from .curves import AHEAD, CurveSet
from .plan import FutureClock, future_clock, period_length
from .posterior import FLUCTUATIONS, KIND, LENGTH, SIZE, Direction, Evidence, Fluctuation, weigh
from .priors import Priors
from .recent import found_in_last

SCENARIOS = 2000
DEFAULT_LEVEL = 0.9
DATE_CHANCES = (0.5, 0.8, 0.95)
# The backtest of counts looks as far ahead as the data reach back, and no further.
TESTED_REACH = 1.0
# Beyond this multiple of the testing or of the failures so far, a number would come from the priors alone.
REACH = 10.0
# A wider band would reach past the last scenario.
_HIGHEST_LEVEL = 1 - 2 / SCENARIOS

FEW_ROWS, FEW_FAILURES = 3, 3
# The first weeks of a project often look like its last. So an outlook waits for FEWEST_ROWS with
# FEWEST_FAILURES, or for MANY_ROWS with FEW_FAILURES.
FEWEST_ROWS, FEWEST_FAILURES = 5, 10
MANY_ROWS = 10

_FIRST_CLUSTERS = 12
_SEED = 1979
# Over a shorter mission the rate is as good as constant, and a difference would lose its digits.
_BRIEF_MISSION = 1e-6
# An earlier release's weight fades as ln of the ratio of its failures to ours passes this.
_OTHER_SIZE = 1.25
# Earlier releases move the median by at most this many standard deviations.
_LARGEST_SHIFT = 1.0
# Releases are compared up to this multiple of the present age.
_EARLIER_REACH = 3.0

_recent: BoundedCache["Scenarios"] = BoundedCache(12)

# A row for each moment and a column for each scenario. Single precision is ample, and twice as fast.
Samples = NDArray[np.float32]


def has_enough(data: FailureData) -> bool:
    """Return whether counts can be forecast."""
    return len(data) >= FEW_ROWS and data.total >= FEW_FAILURES and data.end > 0


def require_enough(data: FailureData) -> None:
    if not has_enough(data):
        needed = {"needed_rows": FEW_ROWS, "needed_failures": FEW_FAILURES}
        have = {"rows": len(data), "total": data.total}
        raise TooLittleData(Finding("forecast_needs_data", Place("failures"), None, **have, **needed))


def has_enough_for_outlook(data: FailureData) -> bool:
    """Return whether there are enough rows and failures for dates and a count of faults left."""
    under_way = len(data) >= MANY_ROWS or (len(data) >= FEWEST_ROWS and data.total >= FEWEST_FAILURES)
    return under_way and has_enough(data)


def data_needed(data: FailureData) -> Finding | None:
    """Return the rule for an outlook, if `data` does not meet it yet."""
    if has_enough_for_outlook(data):
        return None
    return Finding(
        "outlook_needs_data",
        rows=FEWEST_ROWS,
        failures=FEWEST_FAILURES,
        many_rows=MANY_ROWS,
        few_failures=FEW_FAILURES,
    )


def band_probabilities(level: float) -> tuple[float, float, float]:
    """Return the probabilities of a band's median, lower end and upper end."""
    check_level(level)
    if level > _HIGHEST_LEVEL:
        place = Place("options", key="level")
        raise SrgmError(Finding("forecast_level_too_high", place, value=level, most=_HIGHEST_LEVEL))
    return 0.5, (1 - level) / 2, (1 + level) / 2


def check_chance(chance: float, name: str) -> None:
    if not 0 < chance < 1:
        raise SrgmError(Finding("forecast_bad_chance", Place(name), value=chance))


def ranks(probabilities: ArrayLike) -> NDArray[np.intp]:
    """Return where each quantile stands among the sorted scenarios."""
    rank = np.ceil(np.asarray(probabilities) * SCENARIOS - 1e-9) - 1
    return rank.clip(0, SCENARIOS - 1).astype(np.intp)


def as_samples(values: Array) -> Samples:
    return values.astype(np.float32, order="C")


class Draws:
    """The chance element of the scenarios: one fixed table, so that the same input gives the same answer.

    It has a column for each scenario. Each row is stratified: it holds every 1/2000 quantile once.
    """

    def __init__(self) -> None:
        self._bits = np.random.PCG64(_SEED)
        self.choice = (np.arange(SCENARIOS) + 0.5) / SCENARIOS
        # Lattice steps spread the draws that matter most evenly against the choice and each other.
        lattice = np.arange(SCENARIOS) * np.array([[1237], [829], [1463]]) % SCENARIOS
        self.faults, self.factor, self.later_clusters = ndtri(self.choice[lattice])
        self.shocks = ndtri(self._uniform(len(AHEAD) - 1))
        self.cluster_arrivals = as_samples(-np.log(self._uniform(_FIRST_CLUSTERS)).cumsum(axis=0))
        self.cluster_sizes = as_samples(-np.log(self._uniform(_FIRST_CLUSTERS)))
        self.drop_sizes = ndtri(self._uniform(MOST_DROPS))

    def _uniform(self, rows: int) -> Array:
        # numpy promises the raw stream, unlike its distributions, for every version.
        return self.choice[self._bits.random_raw((rows, SCENARIOS)).argsort(axis=1)]


@cache
def draws() -> Draws:
    return Draws()


@cache
def _coming(fluctuation: Fluctuation) -> Samples:
    """ln of the factor yet to come, over each step of `AHEAD`: an Ornstein-Uhlenbeck path from 0.

    Brief fluctuations average out, so their mean is held at 1. A drift is as likely to go up as down.
    """
    size, length = fluctuation
    middles = (AHEAD[1:] + AHEAD[:-1]) / 2
    kept = np.exp(-np.diff(middles, prepend=0.0) / length)
    paths = draws().shocks * np.sqrt(1 - kept**2)[:, None]
    for step in range(1, len(paths)):
        paths[step] += kept[step] * paths[step - 1]
    spans = np.diff(AHEAD) / length
    variance = size**2 * (2 * (spans + np.expm1(-spans)) / spans**2)[:, None]
    reached = 0.0 if fluctuation.lasts else -np.expm1(-2 * middles / length)[:, None]
    return as_samples(paths * np.sqrt(variance) - variance * reached / 2)


def clustered_counts(expected: Samples, dispersion: Array) -> Samples:
    """Return counts with these means and `dispersion` times Poisson's variance. They grow with the mean.

    Clusters of geometric size arrive as a Poisson process. After the first few, a normal curve takes over.
    """
    table = draws()
    mean_size = (dispersion + 1) / 2
    # The failures in the first k clusters, in row k.
    totals = np.zeros((_FIRST_CLUSTERS + 1, SCENARIOS), np.float32)
    totals[1:] = 1 + np.floor(
        table.cluster_sizes / as_samples(np.log1p(1 / np.maximum(mean_size - 1, 1e-12)))
    )
    for earlier, later in pairwise(totals):
        later += earlier
    arrivals = table.cluster_arrivals * as_samples(mean_size)
    counts = np.maximum(expected - arrivals[-1], 0)
    counts += as_samples(table.later_clusters * np.sqrt(dispersion)) * np.sqrt(counts)
    np.rint(np.maximum(counts, 0, out=counts), out=counts)
    arrived = np.zeros(expected.shape, np.uint8)
    for arrival in arrivals:
        arrived += (expected >= arrival).view(np.uint8)
    counts += totals.T.ravel().take(arrived + np.arange(0, totals.size, _FIRST_CLUSTERS + 1))
    return counts


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Tables have a row for each point of `ahead` and a column for each scenario.

    The fields from `curve` on have one entry for each draw from the posterior, and `chosen` says which draw
    each scenario is. Only earlier releases make that a real choice.
    """

    seen: float
    trend: Direction
    ahead: Array  # further testing, as a multiple of the testing so far
    curves: CurveSet
    chosen: NDArray[np.intp]
    curve: NDArray[np.intp]
    waves: Waves
    log_faults: Array
    log_factor: Array  # the fluctuation now, which dies away
    kind: NDArray[np.intp]  # of fluctuation, in rising order
    cluster_dispersion: Array

    @property
    def dispersion(self) -> Array:
        """For each scenario, the variance of its counts over their mean."""
        return self.cluster_dispersion[self.chosen]

    @quietly
    def _failures(self, shares: Callable[[Array], Array], starts: Array, spans: Array | float) -> Samples:
        """The failures expected over `spans` from `starts`, where each curve finds `shares(clock)`.

        With a span for each step of `ahead`, the fluctuations to come all count. With one span, the result
        is a level: brief fluctuations are noise around it, and only a lasting drift moves it.
        """
        log_scale = np.empty((len(starts), SCENARIOS), np.float32)
        firsts = np.searchsorted(self.kind, np.arange(len(FLUCTUATIONS) + 1))
        for kind, (first, last) in zip(FLUCTUATIONS, pairwise(firsts), strict=True):
            part = log_scale[:, first:last]
            np.outer(as_samples(kind.kept(starts, spans)), as_samples(self.log_factor[first:last]), out=part)
            if kind.lasts or np.ndim(spans):
                part[1 - len(AHEAD) :] += _coming(kind)[:, first:last]
        log_scale += as_samples(self.log_faults)
        table = np.zeros_like(log_scale)
        for start, sizes in zip(self.waves.starts, self.waves.sizes.T, strict=True):
            table += as_samples(shares(1 + self.ahead - start).T).take(self.curve, axis=1) * as_samples(sizes)
        table *= np.exp(log_scale)
        return table.take(self.chosen, axis=1)

    @cached_property
    def rate(self) -> Samples:
        """The failures per unit of the clock."""
        return self._failures(self.curves.rate_at, self.ahead, 0.0)

    def failures_within(self, span: float) -> Samples:
        """Return the failures expected in the `span` of the clock that follows each point."""
        if span < _BRIEF_MISSION:
            return self.rate * np.float32(span)
        left = self.curves.left_at
        return self._failures(lambda clock: (left(clock) - left(clock + span)).clip(0), self.ahead, span)

    @cached_property
    def _steps(self) -> Samples:
        left = self.curves.left_at
        return self._failures(
            lambda clock: -np.diff(left(clock)).clip(max=0), self.ahead[:-1], np.diff(self.ahead)
        )

    @cached_property
    def expected(self) -> Samples:
        """The failures expected from now to each point."""
        return _running_total(self._steps)

    @property
    def expected_after(self) -> Samples:
        """The failures expected ever after each point: the faults left then."""
        return _running_total(self._steps[::-1])[::-1]

    def at(self, table: Samples, ahead: Array) -> Samples:
        """Return the table's rows at other points, by straight lines between its own."""
        place = np.interp(ahead, self.ahead, np.arange(len(self.ahead)))
        before = np.minimum(place.astype(np.intp), len(self.ahead) - 2)
        share = as_samples(place - before)[:, None]
        return table[before] * (1 - share) + table[before + 1] * share

    def faults_left(self, ahead: float = 0.0) -> Samples:
        """Return the failures that each scenario still finds after `ahead`."""
        expected = self.at(self.expected, np.array([ahead, self.ahead[-1]]))
        by_then, ever = clustered_counts(expected, self.dispersion)
        return np.maximum(ever - by_then, 0)

    @cached_property
    def _sorted_counts(self) -> Samples:
        counts = clustered_counts(self.expected, self.dispersion)
        counts.sort(axis=1)
        return counts

    @property
    def counts(self) -> "CountQuantiles":
        return CountQuantiles(self.ahead, self._sorted_counts)


@dataclass(frozen=True, eq=False)
class CountQuantiles:
    """The failures found from now to each point of `ahead`. Each column of `table` is a quantile."""

    ahead: Array
    table: Samples

    def only(self, probabilities: ArrayLike) -> "CountQuantiles":
        return CountQuantiles(self.ahead, self.table[:, ranks(probabilities)])

    def after(self, ahead: Array) -> Array:
        """Return whole numbers, with a row for each quantile and a column for each of `ahead`."""
        rising = np.maximum.accumulate(self.table.T.astype(float), axis=1)
        return np.floor(np.array([np.interp(ahead, self.ahead, row) for row in rising]) + 0.5 + 1e-7)


def _running_total(steps: Samples) -> Samples:
    total = np.zeros((len(steps) + 1, SCENARIOS), np.float32)
    total[1:] = steps
    # Row by row is several times faster than cumsum down the columns.
    for earlier, later in pairwise(total):
        later += earlier
    return total


def scenarios_of(data: FailureData, clock: FutureClock, background: Background = NO_BACKGROUND) -> Scenarios:
    """Return the scenarios of these data. `clock` places the planned code drops."""
    planned = clock.ahead_at(arrivals(data, background.planned_drops(data)))

    def compute() -> Scenarios:
        if earlier := background.usable_earlier(data):
            own = scenarios_of(data, clock, replace(background, earlier=()))
            return _towards_earlier(own, data, earlier, background.priors.earlier)
        drawn = _draw(
            weigh(data, background.past_waves(data), background.priors), background.priors, data.total
        )
        if not len(planned):
            return drawn
        sizes = background.planned_sizes(data, drawn.waves.sizes[:, 1:], draws().drop_sizes.T)
        waves = Waves(np.append(drawn.waves.starts, 1 + planned), np.hstack([drawn.waves.sizes, sizes]))
        return replace(drawn, ahead=_through(planned), waves=waves)

    return _recent.get((data.key, data.axis, background, *planned.tolist()), compute)


def _through(points: Array) -> Array:
    """`AHEAD` with its nearest points moved to these, so that no wave is smeared over the time before it."""
    ahead = AHEAD.copy()
    for point in points[(points > AHEAD[1]) & (points < AHEAD[-2])]:
        ahead[np.abs(AHEAD - point).argmin()] = point
    return ahead


def _draw(evidence: Evidence, priors: Priors, seen: float) -> Scenarios:
    """Scenarios in proportion to the posterior."""
    curves, waves, table = evidence.curves, evidence.waves, draws()
    # In order of their outlook, so that a small change of weights swaps a scenario for a similar one.
    soon = curves.left[:, 0] - curves.left[:, len(AHEAD) * 2 // 3]
    order = np.argsort(evidence.faults * np.tile(soon, len(waves.sizes)))
    running = evidence.weights(priors)[:, order].cumsum()
    noise, place = np.divmod(np.searchsorted(running, table.choice * running[-1]), len(order))
    hypothesis = order[place]
    guess, curve = np.divmod(hypothesis, len(soon))

    shape, variance = evidence.factor_shape[noise], evidence.faults_variance[noise]
    faults_error = table.faults * np.sqrt(variance) - variance / 2
    # Wilson and Hilferty's cube turns a normal draw into a gamma one.
    cube_root = np.maximum(1 - 1 / (9 * shape) + table.factor / (3 * np.sqrt(shape)), 0.01)
    log_factor = np.log(evidence.factor_mean[noise, hypothesis]) + 3 * np.log(cube_root)
    # As far as the data fix the present rate, more faults mean a lower factor.
    log_factor -= faults_error * (1 - 1 / (shape * SIZE[noise] ** 2))
    since_last_middle = np.diff(evidence.blocks.edges, prepend=0.0)[-1] / 2
    return Scenarios(
        seen=seen,
        trend=evidence.trend,
        ahead=AHEAD,
        curves=curves,
        chosen=np.arange(SCENARIOS),
        curve=curve,
        waves=Waves(waves.starts, waves.sizes[guess]),
        log_faults=np.log(evidence.faults[hypothesis]) + faults_error,
        log_factor=log_factor * np.exp(-since_last_middle / LENGTH[noise]),
        kind=KIND[noise],
        cluster_dispersion=evidence.dispersion[noise],
    )


def _towards_earlier(
    own: Scenarios, data: FailureData, earlier: Sequence[EarlierRelease], most_weight: float
) -> Scenarios:
    """The scenarios, reweighted towards what the earlier releases found from this age on.

    Each scenario gives way to one of a higher or a lower rank, so the range moves, and narrows a little.
    """
    clock, period, shifts, weights = future_clock(data, None), period_length(data), [], []
    # Sizes are compared over the whole age and over its last quarter, and the larger gap counts.
    lengths = data.end * np.array([1, 1 / 4])
    for release in earlier:
        record = period * np.arange(len(release.counts) + 1), np.cumsum([0.0, *release.counts])
        until = min(record[0][-1], _EARLIER_REACH * data.end)
        by_now, by_then = np.interp([data.end, until], *record)
        gaps = np.log1p(by_now - np.interp(data.end - lengths, *record)) - np.log1p(
            found_in_last(data, lengths)
        )
        weights.append(most_weight * math.exp(-((np.abs(gaps).max() / _OTHER_SIZE) ** 2) / 2))
        ours = np.log1p(own.at(own.expected, clock.ahead_at(np.array([until])))[0])
        low, median, high = np.quantile(ours, ndtr([-1, 0, 1]))
        shifts.append(weights[-1] * (math.log1p(by_then - by_now) - median) / max((high - low) / 2, 1e-6))
    shift = np.clip(np.mean(shifts), -_LARGEST_SHIFT, _LARGEST_SHIFT)
    order = own.at(own.expected, np.array([TESTED_REACH]))[0].argsort(kind="stable")
    chosen = np.empty(SCENARIOS, np.intp)
    chosen[order] = order[ranks(ndtr(ndtri(draws().choice) * np.sqrt(1 - np.mean(weights) / 2) + shift))]
    return replace(own, chosen=chosen)
