"""How likely each curve and each level of noise is, before the counts are looked at."""

from typing import NamedTuple

from ..arrays import Array
from ..data.failure_data import FailureData
from .blocks import working_rows
from .curves import CurveSet
from .fluctuations import DRIFT, FLUCTUATIONS, KIND, STEP

# A project of this size counts half as one with few, or with many.
_FEW_ROWS, _MANY_ROWS = 7, 100
_FEW_FAILURES, _MANY_FAILURES = 10, 300


class Priors(NamedTuple):
    """ln of a prior weight is the sum of each of these times its trait; see `traits`."""

    steady: float = 0.0
    steady_with_few_rows: float = 0.0
    steady_with_many_rows: float = 0.0
    steady_with_few_failures: float = 0.0
    long_tail: float = 0.0
    decline: float = 0.0
    decline_with_many_failures: float = 0.0
    decline_with_dispersion: float = 0.0
    dispersion: float = 0.0
    drift: float = 0.0  # and upheaval
    endless: float = 0.0  # not learned

    def after_a_rise(self) -> "Priors":
        """A lasting change of the rate is then likelier than not. That widens the bands."""
        return self._replace(drift=1.0)


# From benchmarks/learn_priors.py.
LEARNED = Priors(
    steady=-2.26,
    steady_with_few_rows=11.49,
    steady_with_many_rows=9.49,
    steady_with_few_failures=13.71,
    long_tail=3.2,
    decline=1.13,
    decline_with_many_failures=-1.12,
    decline_with_dispersion=-2.51,
    dispersion=-2.68,
    drift=-1.75,
)
# The others are chosen, since no public data show how a product's failures end. They leave out what was
# learned in favour of a decline: a tracker's reports also fall because users move on.
FOR_FAULTS = Priors(steady=-1.0, long_tail=-0.5, dispersion=-1.1, drift=-1.0)
# A rate that falls ever more slowly reaches a target far later, and the data seldom rule it out.
FOR_RATES = FOR_FAULTS._replace(long_tail=-1.5, endless=2.1, decline_with_many_failures=-0.3)
# To judge whether there is growth at all. In a short, a very long or a clustered record, a lull is seldom
# the end.
FOR_GROWTH = FOR_RATES._replace(
    steady_with_few_rows=3.0, steady_with_many_rows=1.0, decline_with_dispersion=-0.35
)


def traits(curves: CurveSet, data: FailureData) -> tuple[Array, ...]:
    """In the order of `Priors`. Rows are levels of noise, and columns are curves."""
    rows, kind, step = working_rows(data), KIND[:, None], STEP[:, None]
    # The rows of failure times are the failures, so they say nothing more.
    steady_by_rows = curves.steady * (not data.exact)
    return (
        curves.steady,
        steady_by_rows * (_FEW_ROWS**2 / (rows**2 + _FEW_ROWS**2)),
        steady_by_rows * (rows**2 / (rows**2 + _MANY_ROWS**2)),
        curves.steady * (_FEW_FAILURES / (data.total + _FEW_FAILURES)),
        curves.long_tail,
        curves.decline,
        curves.decline * (data.total / (data.total + _MANY_FAILURES)),
        curves.decline * step,
        step,
        (kind >= FLUCTUATIONS.index(DRIFT)).astype(float),
        curves.endless,
    )


def log_prior(curves: CurveSet, data: FailureData, priors: Priors) -> Array:
    pairs = zip(priors, traits(curves, data), strict=True)
    return sum((constant * trait for constant, trait in pairs if constant), start=curves.log_base_weight)
