"""How likely each curve is, at each level of noise, given the counts so far.

A block's count has the mean (faults) x (the curve's share) x (a factor that fluctuates around 1). A gamma
filter tracks the factor. Failures also come in clusters, which makes their variance a multiple of Poisson's:
the dispersion. A level of noise is one kind of fluctuation with one dispersion.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ..arrays import Array, quietly
from ..reading.checks import SIGNIFICANT_LAPLACE
from ..reading.data import FailureData
from .background import Waves
from .curves import CurveSet, all_curves
from .plan import Blocks, gather
from .priors import Priors

_LEAST_EXPECTED = 1e-20
# Failures are slowing when the rate has fallen to this share of its peak, and a steady rate is unlikely.
_MOST_SHARE_OF_PEAK = 0.85
# The further the rate has fallen, the less certain it must be: this bounds chance(steady) x share^3.
_MOST_STEADY = 0.012
# Added to each share, so that a few curves whose rate is near 0 do not decide a geometric mean.
_LEAST_SHARE = 0.05
# By chance alone, the busiest quarter of a steady project may have this many times its rate.
_LUCKY_QUARTER = 1.5
# A drop explains a rise only if it came after this reading of the clock.
_RECENT_DROP = 1 / 3
# Whether these data show slowing is judged without what other projects did.
_NO_PREFERENCE = Priors()

# "new_code" is a rise that follows a declared code drop. "too_few" is too little data to tell.
Direction = Literal["falling", "rising", "new_code", "unclear", "too_few"]


class Fluctuation(NamedTuple):
    """The factor's standard deviation, and the share of the testing so far over which it fades by 1/e."""

    size: float
    length: float

    @property
    def lasts(self) -> bool:
        """Whether it outlives the testing so far, and so is a change of the rate itself, not noise."""
        return self.length > 1

    def kept(self, start: Array, span: Array | float) -> Array:
        """Return how much of the present factor remains, on average, over each span from its start."""
        # An upheaval comes fast, but the level that it has reached goes as slowly as a drift's.
        length = DRIFT.length if self == UPHEAVAL else self.length
        spans = np.maximum(span / length, 1e-12)
        return np.exp(-start / length) * -np.expm1(-spans) / spans


DRIFT = Fluctuation(1.1, 2.0)
# Rare, such as a new wave of failures.
UPHEAVAL = Fluctuation(1.1, 0.6)
FLUCTUATIONS = (*(Fluctuation(size, 0.12) for size in (0.05, 0.25, 0.6)), DRIFT, UPHEAVAL)
_DISPERSION_STEPS = 4
_LARGEST_DISPERSION = 12.0

# For each level of noise: its place in FLUCTUATIONS, and its step of dispersion from 0 to 1.
# An upheaval is noise enough, and has the first step alone.
KIND = np.arange(len(FLUCTUATIONS)).repeat(_DISPERSION_STEPS)[: 1 - _DISPERSION_STEPS]
STEP = np.tile(np.linspace(0, 1, _DISPERSION_STEPS), len(FLUCTUATIONS))[: len(KIND)]
SIZE, LENGTH = np.array(FLUCTUATIONS)[KIND].T


def dispersions(total: float) -> Array:
    """Return the dispersion at each level of noise. Large projects can have large clusters."""
    return max(_LARGEST_DISPERSION, np.sqrt(total)) ** STEP


@dataclass(frozen=True)
class Evidence:
    """Tables have a row for each level of noise, and a column for each hypothesis.

    The hypotheses are every curve with the first row of `waves.sizes`, then with the second, and so on.
    """

    blocks: Blocks
    curves: CurveSet
    waves: Waves
    loglik: Array  # with the fault content integrated out, less a constant
    faults: Array  # of the first wave, by hypothesis
    last_rate: Array  # on the curve in the last block, by hypothesis
    faults_variance: Array  # relative, by level of noise
    dispersion: Array  # by level of noise
    factor_mean: Array  # in the last block
    factor_shape: Array  # of its gamma distribution, by level of noise

    @quietly
    def weights(self, priors: Priors) -> Array:
        """Return the posterior chance of each hypothesis at each level of noise."""
        by_curve = self.curves.log_base_weight + priors.decline * self.curves.decline
        by_curve[0] += priors.steady
        log_weight = (
            self.loglik + np.tile(by_curve, len(self.waves.sizes)) + priors.dispersion * STEP[:, None]
        )
        weight = np.exp(log_weight - log_weight.max())
        return weight / weight.sum()

    def by_curve(self, table: Array) -> Array:
        """Return the table summed over the sizes of the waves."""
        return table.reshape(len(table), len(self.waves.sizes), -1).sum(axis=1)

    @cached_property
    def trend(self) -> Direction:
        weights = self.weights(_NO_PREFERENCE)
        # The curves are slow to climb, so the counts are asked directly: lately, or all along and still.
        limit = SIGNIFICANT_LAPLACE * float(weights.sum(axis=1) @ self.dispersion) ** 0.5
        all_along, lately, at_last = (self.blocks.laplace_factor(since) for since in (0.0, 0.5, 0.75))
        if at_last > -limit / 2 and (lately > limit or (lately > 0 and all_along > limit)):
            return "new_code" if self.waves.starts[-1] > _RECENT_DROP else "rising"
        # The curve's own peak may be lower than one that a fluctuation or a second wave made.
        of_busiest = self.last_rate * _LUCKY_QUARTER / self.blocks.busiest_rate()
        of_peak = np.minimum(np.tile(self.curves.share_of_peak, len(self.waves.sizes)), of_busiest)
        share = np.exp((weights * np.log(of_peak * self.factor_mean + _LEAST_SHARE)).sum())
        steady = self.by_curve(weights)[:, 0].sum()
        if share <= _MOST_SHARE_OF_PEAK and steady * share**3 <= _MOST_STEADY:
            return "falling"
        return "unclear"


def log_negative_binomial(count: float, mean: Array, excess: Array) -> Array:
    """Return ln of the chance of `count` at the variance mean * (1 + excess), less a term in `count`.

    Stirling's series stands in for the two gamma functions, to 0.003, as they would take most of the time.
    """
    successes, log_spread = mean / excess, np.log1p(excess)
    if not count:
        return -successes * log_spread
    # Gamma(successes) is taken one step up, where the series is good.
    high, low = successes + count, successes + 1
    total = (successes - 0.5) * np.log(high / low)
    total += np.log(successes / low)
    total += (1 - count) / 12 / (high * low)
    total += count * np.log(high * excess)
    total -= high * log_spread
    return total


def _filter(blocks: Blocks, expected: Array, dispersion: Array) -> tuple[Array, ...]:
    """The log-likelihood (less a constant), and the mean and gamma shape of the last block's factor.

    Single precision would be faster, but its rounding differs by platform and would change the scenarios.
    """
    middles = blocks.edges - np.diff(blocks.edges, prepend=0.0) / 2
    kept = np.exp(-np.diff(middles, prepend=-np.inf)[:, None, None] / LENGTH[:, None])
    expected = np.maximum(expected, _LEAST_EXPECTED, order="C")
    size, dispersion = SIZE[:, None], dispersion[:, None]
    mean, shape = np.ones((len(size), expected.shape[1])), size**-2
    loglik = np.zeros_like(mean)
    for count, on_curve, memory in zip(blocks.counts.tolist(), expected, kept, strict=True):
        mean *= memory
        mean += 1 - memory
        variance = memory**2 / shape + (1 - memory**2) * size**2
        predicted = on_curve * mean
        excess = predicted * variance
        excess += dispersion - 1
        loglik += log_negative_binomial(count, predicted, excess)
        shape = 1 / variance + count / dispersion
        mean *= shape * variance * dispersion
        mean /= excess + 1
    return loglik, mean, shape.ravel()


def weigh(data: FailureData, waves: Waves, priors: Priors) -> Evidence:
    """Return the evidence of the data. `priors` only decide where a closer look is taken."""
    blocks = gather(data)
    first = _evidence(blocks, all_curves(), waves)
    finer = first.curves.closer_look(first.by_curve(first.weights(priors)))
    return first if finer is None else _evidence(blocks, finer, waves)


@quietly
def _evidence(blocks: Blocks, curves: CurveSet, waves: Waves) -> Evidence:
    total = blocks.counts.sum()
    by_wave = [curves.found_between(blocks.edges - start) for start in waves.starts]
    shares = np.concatenate(np.tensordot(waves.sizes, by_wave, 1)).T
    faults, dispersion = total / shares.sum(axis=0), dispersions(total)
    loglik, factor_mean, factor_shape = _filter(blocks, shares * faults, dispersion)
    variance_of_mean_factor = 2 * (SIZE * LENGTH) ** 2 * (1 / LENGTH + np.expm1(-1 / LENGTH))
    variance = dispersion / total + variance_of_mean_factor
    # Laplace's method integrates the fault content out.
    loglik += np.log(variance)[:, None] / 2
    last_rate = shares[-1] * faults / np.diff(blocks.edges, prepend=0.0)[-1]
    return Evidence(
        blocks, curves, waves, loglik, faults, last_rate, variance, dispersion, factor_mean, factor_shape
    )
