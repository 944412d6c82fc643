"""Each shape at a ladder of sizes, from "hardly any faults found by now" to "all but none".

The clock reads 1 now, so the same curves serve every project.
"""

from functools import cache

import numpy as np

from ..arrays import Array, quietly
from .shapes import ENDLESS, EXPONENTIAL, SHAPES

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
_CLIMB_PENALTY = 3.0
_SHARP = 0.9
_NEGLIGIBLE = 1e-4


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

        self.steady = np.append(1.0, np.zeros(sizes.size))
        self.long_tail = np.append(0.0, np.repeat([shape.long_tail for shape in SHAPES], sizes.shape[1]))
        self.endless = np.append(0.0, np.repeat([shape is ENDLESS for shape in SHAPES], sizes.shape[1]))

        self.left = self.left_at(1 + AHEAD)
        rates = self._rate_at(np.concatenate([_BEHIND, 1 + AHEAD]))
        self.rate = rates[:, len(_BEHIND) :]
        now = self.rate[:, 0]
        # ln of the factor by which the rate will fall in twice the testing so far.
        self.decline = np.log(now / self.rate[:, _TWICE_AHEAD]).clip(0, _STEEPEST_DECLINE)
        self.share_of_peak = now / rates[:, : len(_BEHIND)].max(axis=1)

        # Before the learned priors, the share of the faults found by now is as likely one value as another.
        even = np.array([[shape.weight] for shape in SHAPES]) * rungs * sizes * np.exp(-sizes)
        climb = self.rate.max(axis=1) / now
        self.log_base_weight = np.log(np.append(1.0, even)) - _CLIMB_PENALTY * np.log(climb)

    @quietly
    def left_at(self, clock: Array) -> Array:
        """The share of the faults not yet found, at readings above 0."""
        return np.concatenate([shape.left(clock, values) for shape, values in self._members])

    def _rate_at(self, clock: Array) -> Array:
        rates = np.concatenate([shape.rate(clock, values) for shape, values in self._members])
        return np.maximum(rates, _SMALLEST_SHARE)

    def found_between(self, edges: Array) -> Array:
        """The share found in each block; the first block starts at 0."""
        return np.maximum(-np.diff(self.left_at(edges), prepend=1.0), _SMALLEST_SHARE)

    def closer_look(self, weight: Array) -> "CurveSet | None":
        """Finer ladders around the likely rungs, if the data are too sharp for these.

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
