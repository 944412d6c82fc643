"""What a model needs from testing effort to use it as its clock, and the recorded effort as one."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, quietly
from ..cache import read_only
from ..reading.data import TimeAxis


@dataclass(frozen=True, kw_only=True)
class Clock(ABC):
    """`cumulative` and `rate` take times on the data's axis; the rest take time since the start."""

    axis: TimeAxis = field(default_factory=TimeAxis)

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    def parameters(self) -> dict[str, float]:
        return {}

    @abstractmethod
    def clock(self, t: ArrayLike) -> Array:
        """Return the effort spent from the start to `t`."""

    @abstractmethod
    def log_rate(self, t: ArrayLike) -> Array: ...

    @quietly
    def log_spent_between(self, start: ArrayLike, stop: ArrayLike) -> Array:
        return np.log(self.clock(stop) - self.clock(start))

    @property
    def since_start(self) -> Self:
        """The same clock, for times that count from the start of testing."""
        return self if self.axis == TimeAxis() else replace(self, axis=TimeAxis())

    def cumulative(self, t: Any) -> Array:
        """Return the effort spent by each time."""
        return self.clock(self.axis.to_elapsed(t))

    @quietly
    def rate(self, t: Any) -> Array:
        """Return the effort per unit of time, at each time."""
        return np.exp(self.log_rate(self.axis.to_elapsed(t)))


@dataclass(frozen=True)
class AtPace(Clock):
    """Follows `before` until `now`, then spends `pace` in each unit of time."""

    before: Clock
    now: float
    pace: float

    @property
    def name(self) -> str:
        return self.before.name

    def clock(self, t: ArrayLike) -> Array:
        times = np.asarray(t, dtype=float)
        return self.before.clock(np.minimum(times, self.now)) + self.pace * np.maximum(times - self.now, 0.0)

    def log_rate(self, t: ArrayLike) -> Array:
        times = np.asarray(t, dtype=float)
        return np.where(times < self.now, self.before.log_rate(times), math.log(self.pace))


OBSERVED = "observed"


@dataclass(frozen=True, eq=False)
class ObservedEffort(Clock):
    """Runs straight between the points (`times`, `totals`), then at `pace` per unit of time.

    The first point is (0, 0). Points after `recorded_until` are a plan.
    """

    times: Array
    totals: Array
    pace: float
    recorded_until: float

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __post_init__(self) -> None:
        vars(self).update(times=read_only(self.times), totals=read_only(self.totals))

    @property
    def name(self) -> str:
        return OBSERVED

    @cached_property
    def _paces(self) -> Array:
        return np.append(np.diff(self.totals) / np.diff(self.times), self.pace)

    def clock(self, t: ArrayLike) -> Array:
        times = np.asarray(t, dtype=float)
        later = self.pace * np.maximum(times - self.times[-1], 0.0) if self.pace else 0.0
        return np.asarray(np.interp(times, self.times, self.totals) + later)[()]

    @quietly
    def log_rate(self, t: ArrayLike) -> Array:
        """Return ln of the rate. At the end of a period, that is the period's own rate."""
        return np.log(self._paces[np.maximum(self.times.searchsorted(np.asarray(t, dtype=float)) - 1, 0)])

    def rate(self, t: Any) -> Array:
        """Return the effort per unit of time.

        From the last row on, the coming pace: an idle last week does not make the product reliable.
        """
        times = self.axis.to_elapsed(t)
        coming = self._paces[self.times.searchsorted(times, side="right") - 1]
        return np.where(times < self.recorded_until, np.exp(self.log_rate(times)), coming)[()]
