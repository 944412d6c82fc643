"""How a project strays from its curve.

The rate is multiplied by a factor that fluctuates around 1. Failures also come in clusters, which makes
their variance a multiple of Poisson's: the dispersion. A level of noise is one of each.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .curves import AHEAD
from .draws import Table, as_table, draws


class Fluctuation(NamedTuple):
    """The factor's standard deviation, and the share of the testing so far over which it fades by 1/e."""

    size: float
    length: float

    @property
    def lasts(self) -> bool:
        """Whether it outlives the testing so far, and so is a change of the rate itself, not noise."""
        return self.length > 1

    def kept(self, start: Array, span: Array | float) -> Array:
        """How much of the present factor remains, on average, over each span from its start."""
        spans = np.maximum(span / self.length, 1e-12)
        return np.exp(-start / self.length) * -np.expm1(-spans) / spans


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
    """For each level of noise. Large projects can have large clusters."""
    return max(_LARGEST_DISPERSION, np.sqrt(total)) ** STEP


@cache
def coming(fluctuation: Fluctuation) -> Table:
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
    return as_table(paths * np.sqrt(variance) - variance * reached / 2)
