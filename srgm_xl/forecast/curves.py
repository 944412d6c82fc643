"""The growth curves that a forecast averages over: a few shapes, each at a ladder of sizes.

The clock reads 0 at the start of testing and 1 now, so the same curves serve every project. A shape's one
free parameter is its size H: how far testing has come. The share of the faults found by now is 1 - exp(-H),
or less if the shape has a long tail.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ..arrays import Array, quietly
from ..models.curve import Curve
from ..models.other_curves import LOG_NORMAL, PARETO, TRUNCATED_GUMBEL_MIN
from ..models.paper_curves import DELAYED_S, GOEL_OKUMOTO, INFLECTION_S

# Where the future is tabulated: further testing, as a multiple of the testing so far.
AHEAD = np.concatenate([[0.0], np.geomspace(1e-5, 0.01, 8)[:-1], np.geomspace(0.01, 12, 36), [20, 50, 1000]])
# Where the past peak of the rate is looked for.
_BEHIND = np.linspace(0.1, 1, 10)
_TWICE_AHEAD = int(np.abs(AHEAD - 2).argmin())

_SIZE_EDGES = np.concatenate([np.geomspace(0.02, 1, 9)[:-1], np.geomspace(1, 30, 21)])
_STEADY_SIZE = 1e-4
_SMALLEST_SHARE = 1e-250
_STEEPEST_DECLINE = 5.0
# A curve whose rate has yet to climb by some factor is less likely by this power of it.
_CLIMB_PENALTY = 2.0
_SHARP = 0.9
_NEGLIGIBLE = 1e-4
# A curve is read at this in place of 0, where its logarithms fail.
_JUST_STARTED = 1e-9

Parameters = tuple[Array | float, ...]


class Shape(NamedTuple):
    """`curve` on the clock raised to `power`. `parameters` gives the curve's parameters for each size."""

    curve: Curve
    parameters: Callable[[Array], Parameters]
    power: float = 1.0
    weight: float = 1.0

    def left(self, clock: Array, parameters: Parameters) -> Array:
        """Return the share of the faults not yet found."""
        return -np.expm1(self.curve.log_shape(clock**self.power, *parameters))

    def rate(self, clock: Array, parameters: Parameters) -> Array:
        assert self.curve.log_slope is not None
        slope = np.exp(self.curve.log_slope(clock**self.power, *parameters))
        return slope * (self.power * clock ** (self.power - 1))


def _weibull(power: float, weight: float = 1.0) -> Shape:
    return Shape(GOEL_OKUMOTO, lambda size: (size,), power, weight)


def _burr(power: float, tail: float) -> Shape:
    """The faults left fall as clock^-(power * tail). With a tail near 0, failures all but never end."""
    return Shape(PARETO, lambda size: (tail, 1 / np.expm1(size / max(tail, 1))), power)


def _inflection(delay: float) -> Shape:
    return Shape(INFLECTION_S, lambda size: (np.log1p((1 + delay) * np.expm1(size)), delay))


# The field's two usual curves weigh more, as they have no near twins here.
EXPONENTIAL = _weibull(1.0, weight=3.0)
SHAPES = (
    EXPONENTIAL,
    Shape(DELAYED_S, lambda size: (special.gammainccinv(2, np.exp(-size)),), weight=2.0),
    # The last of these is very nearly Musa and Okumoto's logarithmic curve.
    *(_burr(1.0, tail) for tail in (2.0, 0.5, 0.02)),
    *(_burr(2.0, tail) for tail in (1.0, 0.05)),
    Shape(LOG_NORMAL, lambda size: (1.3 * special.ndtri(np.exp(-size)), 1.3)),
    *map(_weibull, (2.0, 3.0, 4.0)),
    Shape(TRUNCATED_GUMBEL_MIN, lambda size: (0.0, 1 / np.log1p(size))),
    *map(_inflection, (4.0, 15.0, 60.0)),
)


class CurveSet:
    """A steady rate, then each shape's ladder: `edges` bounds the rungs, with a row for each shape.

    Every table has one row a curve. `left` and `rate` are in shares of the fault content, at `AHEAD`.
    """

    @quietly
    def __init__(self, edges: Array) -> None:
        self._edges = edges
        rungs = np.log(edges[:, 1:] / edges[:, :-1])
        # Each shape's ladder is shifted a little, so that together they leave no gaps.
        shifts = (np.arange(len(SHAPES)) * 0.618 + 0.5) % 1
        sizes = edges[:, :-1] * np.exp(rungs * shifts[:, None])
        ladders = [(EXPONENTIAL, np.array([_STEADY_SIZE])), *zip(SHAPES, sizes, strict=True)]
        self._members = [(shape, shape.parameters(size[:, None])) for shape, size in ladders]

        self.left, self.rate = self._left_at(1 + AHEAD), self._rate_at(1 + AHEAD)
        now = self.rate[:, 0]
        # ln of the factor by which the rate will fall in twice the testing so far.
        self.decline = np.log(now / self.rate[:, _TWICE_AHEAD]).clip(0, _STEEPEST_DECLINE)
        self.share_of_peak = now / self._rate_at(_BEHIND).max(axis=1)

        # Before the learned priors, the share of the faults found by now is as likely one value as another.
        even = np.array([[shape.weight] for shape in SHAPES]) * rungs * sizes * np.exp(-sizes)
        climb = self.rate.max(axis=1) / now
        self.log_base_weight = np.log(np.append(1.0, even)) - _CLIMB_PENALTY * np.log(climb)

    def left_at(self, clock: Array) -> Array:
        """Return the share of the faults not yet found. Before 0, that is all of them."""
        return self.left if np.array_equal(clock, 1 + AHEAD) else self._left_at(clock)

    def rate_at(self, clock: Array) -> Array:
        """Return the share of the faults found per unit of the clock. Before 0, that is none."""
        return self.rate if np.array_equal(clock, 1 + AHEAD) else self._rate_at(clock)

    @quietly
    def _left_at(self, clock: Array) -> Array:
        clock = np.maximum(clock, _JUST_STARTED)
        return np.concatenate([shape.left(clock, values) for shape, values in self._members])

    @quietly
    def _rate_at(self, clock: Array) -> Array:
        started = np.maximum(clock, _JUST_STARTED)
        rates = np.concatenate([shape.rate(started, values) for shape, values in self._members])
        return np.maximum(rates * (clock > -_JUST_STARTED), _SMALLEST_SHARE)

    def found_between(self, edges: Array) -> Array:
        """Return the share found in each block; the first block starts at 0."""
        return np.maximum(-np.diff(self.left_at(edges), prepend=1.0), _SMALLEST_SHARE)

    def closer_look(self, weight: Array) -> "CurveSet | None":
        """Return finer ladders around the likely rungs, if the data are too sharp for these.

        `weight` has a row for each level of noise and a column for each curve.
        """
        by_rung = weight[:, 1:].reshape(len(weight), len(SHAPES), -1)
        by_ladder = by_rung.sum(axis=2)
        on_one_rung = by_rung.max(axis=2) > _SHARP * by_ladder
        if by_ladder[on_one_rung].sum() < 1 - _SHARP:
            return None
        ladders = []
        for edges, rungs in zip(self._edges, by_rung.sum(axis=0), strict=True):
            likely = np.flatnonzero(rungs >= _NEGLIGIBLE * rungs.max())
            ladders.append((edges[max(likely[0] - 1, 0)], edges[min(likely[-1] + 2, len(rungs))]))
        low, high = np.transpose(ladders)
        return CurveSet(np.geomspace(low, high, len(_SIZE_EDGES), axis=1))


@cache
def all_curves() -> CurveSet:
    return CurveSet(np.tile(_SIZE_EDGES, (len(SHAPES), 1)))
