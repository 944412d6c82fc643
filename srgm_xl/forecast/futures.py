"""What the data say of the future: whether failures are slowing down, and the scenarios that follow."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..cache import BoundedCache
from ..data.failure_data import FailureData
from ..data.laplace import SIGNIFICANT_LAPLACE
from .blocks import gather
from .posterior import Evidence, weigh
from .priors import FOR_FAULTS, FOR_GROWTH, FOR_RATES, LEARNED, Priors
from .requirements import require_enough
from .scenarios import Scenarios, draw

# Growth is shown when the rate has fallen to this share of its peak, and a steady rate is unlikely.
_MOST_SHARE_OF_PEAK = 0.85
# The further the rate has fallen, the less certain it must be: this bounds chance(steady) x share^3.
# Lower values give fewer dates, to projects with growth and to those without.
_MOST_STEADY = 0.012
# Added to each share, so that a few curves whose rate is near 0 do not decide a geometric mean.
_LEAST_SHARE = 0.05

_recent: BoundedCache["Futures"] = BoundedCache(12)


@dataclass(frozen=True, eq=False)
class Futures:
    evidence: Evidence
    priors: Priors

    @cached_property
    def _weights(self) -> Array:
        return self.evidence.weights(self.priors)

    @cached_property
    def for_counts(self) -> Scenarios:
        """For the failures of the coming periods."""
        weights = self.evidence.weights(self.priors.after_a_rise()) if self.rising else self._weights
        return draw(self.evidence, weights)

    @cached_property
    def for_faults(self) -> Scenarios:
        """For the faults left, the targets on them, and the costs."""
        return draw(self.evidence, self.evidence.weights(FOR_FAULTS))

    @cached_property
    def for_rates(self) -> Scenarios:
        """For the targets on intensity and reliability."""
        return draw(self.evidence, self.evidence.weights(FOR_RATES))

    @cached_property
    def rising(self) -> bool:
        """The curves are slow to climb, so the counts are asked directly: lately, or all along and still."""
        blocks, dispersion = self.evidence.blocks, self._weights.sum(axis=1) @ self.evidence.dispersion
        lately, limit = blocks.laplace_factor(0.5), SIGNIFICANT_LAPLACE * float(dispersion) ** 0.5
        return lately > limit or (lately > 0 and blocks.laplace_factor(0.0) > limit)

    @cached_property
    def shows_growth(self) -> bool:
        shares = self.evidence.curves.share_of_peak * self.evidence.factor_mean + _LEAST_SHARE
        weights = self.evidence.weights(FOR_GROWTH)
        share, steady = np.exp((weights * np.log(shares)).sum()), weights[:, 0].sum()
        return bool(share <= _MOST_SHARE_OF_PEAK and steady * share**3 <= _MOST_STEADY) and not self.rising


def futures_of(data: FailureData, priors: Priors = LEARNED) -> Futures:
    require_enough(data)
    return _recent.get((data.key, priors), lambda: Futures(weigh(data, gather(data), priors), priors))
