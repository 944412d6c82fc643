"""The first family of models: a Poisson process whose mean follows a growth curve on a clock."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, quietly
from ..diagnostics import Finding, Place
from ..errors import SrgmError
from .catalogue import growth_curve
from .change_point import CHANGE_POINT, with_change_point
from .clock import Clock
from .curve import Curve, Kind
from .effort_model import EffortModel
from .logmath import exp_or_inf, log_difference
from .model import Model
from .values import checked_values

# Stands in for time 0, where many slopes are 0 times infinity.
_JUST_AFTER_ZERO = 1e-100


@dataclass(frozen=True)
class GrowthModel(Model):
    """m(t) = a * F(clock(t)).

    `a` is kept as its log: with no growth, the best curve has an `a` beyond any double.
    """

    curve: Curve
    log_amplitude: float
    values: tuple[float, ...]

    @classmethod
    def from_parameters(
        cls,
        model: str,
        parameters: Mapping[str, float],
        effort: Clock | None = None,
        change_point: float | None = None,
        place: str = "parameters",
    ) -> "GrowthModel":
        """Makes a model from known values, such as a paper's.

        model: the name of a growth curve.
        parameters: a value for each of its parameters, by name.
        effort: the effort that serves as its clock, if any.
        change_point: the time since the start at which the parameters change, if they do.
        place: what to call the parameters in an error message.
        """
        curve = growth_curve(model)
        if change_point is not None:
            if change_point <= 0:
                raise SrgmError(Finding("change_point_before_start", Place(place, key=CHANGE_POINT)))
            curve = with_change_point(curve)
        if isinstance(effort, EffortModel) and curve.kind is Kind.DISCRETE:
            raise SrgmError(Finding("discrete_takes_no_effort", Place(place), model=curve.name))
        amplitude, *values = checked_values(curve, dict(parameters), place)
        return cls(curve, math.log(amplitude), tuple(values), effort=effort, change_point=change_point)

    @property
    def name(self) -> str:
        return self.curve.name

    @property
    def amplitude(self) -> float:
        return exp_or_inf(self.log_amplitude)

    @property
    def parameters(self) -> dict[str, float]:
        names = [name for name in self.curve.names if name != CHANGE_POINT]
        return {"a": self.amplitude, **dict(zip(names, self.values, strict=True))}

    def with_parameters(self, parameters: Mapping[str, float]) -> Self:
        amplitude, *values = (parameters[name] for name in self.parameters)
        return replace(self, log_amplitude=float(np.log(amplitude)), values=tuple(values))

    @property
    def discrete(self) -> bool:
        return self.curve.kind is Kind.DISCRETE

    @property
    def levels_off(self) -> bool:
        if self.curve.levels_off is not None:
            return self.curve.levels_off(*self.values)
        return self.curve.kind is not Kind.UNBOUNDED

    @cached_property
    def _arguments(self) -> Array:
        if self.change_point is None:
            return np.array(self.values)
        return np.array([*self.values, float(self._clock(np.asarray(self.change_point)))])

    @quietly
    def log_shape_at(self, x: ArrayLike) -> Array:
        """ln F at a reading of the clock."""
        x = np.asarray(x, dtype=float)
        inside = (x > 0) & np.isfinite(x)
        at_ends = np.where(x > 0, 0.0 if self.levels_off else np.inf, -np.inf)
        return np.where(inside, self.curve.log_shape(np.where(inside, x, 1.0), *self._arguments), at_ends)

    def _gained(self, earlier: Array, later: Array) -> Array:
        """The failures between two readings of the clock, without the cancellation."""
        log_later = self.log_shape_at(later)
        gained = log_difference(log_later, self.log_shape_at(earlier))
        return np.where(log_later > -np.inf, np.exp(self.log_amplitude + gained), 0.0)

    @quietly
    def yield_at(self, x: ArrayLike) -> Array:
        """Failures per unit of the clock, at a reading of it; for a discrete model, in the next run."""
        x = np.asarray(x, dtype=float)
        if self.curve.log_slope is None:
            return self._gained(x, x + 1)
        log_slope = self.curve.log_slope(np.maximum(x, _JUST_AFTER_ZERO), *self._arguments)
        return np.exp(self.log_amplitude + log_slope)

    def _mean(self, t: Array) -> Array:
        return np.exp(self.log_amplitude + self.log_shape_at(self._clock(t)))

    def _expected_between(self, start: Array, stop: Array) -> Array:
        return self._gained(self._clock(start), self._clock(stop))

    def _intensity(self, t: Array) -> Array:
        if self.discrete:
            return self._expected_between(t, t + 1)
        moved = np.maximum(t, _JUST_AFTER_ZERO)
        rate = self.yield_at(self._clock(moved))
        if self.effort is not None:
            pace = self.effort.since_start.rate(moved)
            rate = np.where(pace > 0, rate * pace, 0.0)
        if (t > 0).all():
            return rate
        # At time 0 the limit may be 0 or infinite, which a tiny time only hints at.
        power = np.diff(self.log_shape_at(self._clock(_JUST_AFTER_ZERO * np.array([1, math.e]))))[0]
        at_zero = rate if abs(power - 1) < 1e-6 else np.inf if power < 1 else 0.0
        return np.where(t > 0, rate, at_zero)

    def _remaining(self, t: Array) -> Array:
        return -self.amplitude * np.expm1(self.log_shape_at(self._clock(t))) + 0.0
