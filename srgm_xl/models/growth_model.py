"""A Poisson process whose mean follows a growth curve on a clock, or on proportional hazards."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, quietly
from ..diagnostics import Finding, Place, SrgmError
from .catalogue import growth_curve
from .clock import Clock
from .curve import CHANGE_POINT, Curve, CurveKind, with_change_point
from .effort_model import EffortModel
from .logmath import exp_or_inf, log1mexp, log_difference
from .model import Model
from .searches import checked_values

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
        """Return a model with known values, such as a paper's.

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
        if isinstance(effort, EffortModel) and curve.kind is CurveKind.DISCRETE:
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
        return self.curve.kind is CurveKind.DISCRETE

    @property
    def levels_off(self) -> bool:
        if self.curve.levels_off is not None:
            return self.curve.levels_off(*self.values)
        return self.curve.kind is not CurveKind.UNBOUNDED

    @cached_property
    def _arguments(self) -> Array:
        if self.change_point is None:
            return np.array(self.values)
        return np.array([*self.values, float(self._clock(np.asarray(self.change_point)))])

    @quietly
    def log_shape_at(self, x: ArrayLike) -> Array:
        """Return ln F at a reading of the clock."""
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
        """Return the failures per unit of the clock; for a discrete model, in the next run."""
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
        if abs(power - 1) < 1e-6:
            return rate
        return np.where(t > 0, rate, np.inf if power < 1 else 0.0)

    def _remaining(self, t: Array) -> Array:
        return -self.amplitude * np.expm1(self.log_shape_at(self._clock(t))) + 0.0


MOST_PERIODS = 1_000


def plain_hazard(curve: Curve, periods: Array, values: Sequence[Any]) -> Array:
    """Return -ln of the chance that a fault is not found in so many periods, with no effort in any."""
    safe = np.maximum(periods, 1e-100)
    if curve.tail_hazard:
        hazard = curve.tail_hazard(safe, *values)
    else:
        hazard = -log1mexp(-curve.log_shape(safe, *values))
    return np.where(periods > 0, hazard, 0.0)


def summed_hazard(curve: Curve, values: Sequence[Any], log_factors: Array) -> Array:
    """Return the hazard up to the start and to the end of each period. Periods run along the last axis."""
    steps = np.diff(plain_hazard(curve, np.arange(log_factors.shape[-1] + 1.0), values)) * np.exp(log_factors)
    return np.concatenate([np.zeros_like(steps[..., :1]), steps.cumsum(axis=-1)], axis=-1)


@dataclass(frozen=True)
class HazardModel(GrowthModel):
    """`log_factors` has beta times effort for each period, past or planned. The last one goes on."""

    period: float
    log_factors: tuple[float, ...]

    @classmethod
    def on(cls, plain: GrowthModel, period: float, log_factors: Sequence[float]) -> "HazardModel":
        shared = {field.name: getattr(plain, field.name) for field in fields(GrowthModel)}
        return cls(**shared, period=period, log_factors=tuple(log_factors))

    @classmethod
    def from_state(cls, plain: GrowthModel, state: Mapping[str, float], place: str) -> "HazardModel":
        """Return the model that has this `state`."""
        names = [f"log_factor_{row}" for row in range(1, int(state.get("periods", 1)) + 1)][: len(state)]
        is_whole = bool(names) and all(name in state for name in names) and state.get("period", 0) > 0
        if not is_whole or plain.curve.kind is not CurveKind.DISCRETE:
            raise SrgmError(Finding("hazard_block_cut", Place(place)))
        return cls.on(plain, state["period"], [state[name] for name in names])

    @property
    def state(self) -> dict[str, float]:
        factors = {f"log_factor_{row}": value for row, value in enumerate(self.log_factors, 1)}
        return {"period": self.period, "periods": len(factors), **factors}

    @property
    def discrete(self) -> bool:
        return self.period == 1

    @quietly
    def log_shape_at(self, x: ArrayLike) -> Array:
        periods, factors = np.asarray(x, dtype=float) / self.period, np.array(self.log_factors)
        finite = np.where(periods < math.inf, np.maximum(periods, 0.0), 0.0)
        whole = np.minimum(finite, len(factors) - 1).astype(int)
        since = plain_hazard(self.curve, finite, self.values) - plain_hazard(
            self.curve, 1.0 * whole, self.values
        )
        hazard = summed_hazard(self.curve, self.values, factors)[whole] + since * np.exp(factors[whole])
        return np.where(periods < math.inf, log1mexp(hazard), 0.0)

    @quietly
    def yield_at(self, x: ArrayLike) -> Array:
        """Return the failures per unit of time in the next period."""
        start = np.asarray(x, dtype=float)
        return self._gained(start, start + self.period) / self.period

    def _intensity(self, t: Array) -> Array:
        return self.yield_at(t)
