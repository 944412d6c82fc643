"""What a curve is: a formula in log space, its parameters, and its change point."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from functools import cache, cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..diagnostics import Finding, Place, SrgmError
from .logmath import log_cdf_from_log_hazard, log_difference, log_hazard_from_log_cdf

POSITIVE = (0.0, math.inf)
FRACTION = (0.0, 1.0)
REAL = (-math.inf, math.inf)

ArrayFunction = Callable[..., Array]


class CurveKind(Enum):
    FINITE = "finite"
    UNBOUNDED = "unbounded"
    DISCRETE = "discrete"
    EFFORT = "effort"


@dataclass(frozen=True)
class Search:
    """A parameter's search coordinate: its box, where to start, and the value it stands for.

    Coordinates have no unit, as `decode` scales by the span of the data. Where a curve tends to a
    limiting shape (endless faults, or a simpler curve), the coordinate reaches it linearly at the
    box's edge, so that the optimiser arrives in a step instead of creeping along a ridge.
    """

    low: float
    high: float
    starts: tuple[float, ...]
    decode: Callable[[Array, "SearchPoint"], Array]
    # Valleys along it can be too narrow for the grid to show, so each of its starts gets a descent.
    rugged: bool = False


@dataclass(frozen=True)
class Parameter:
    """`closed` admits the ends of the range; `default` is held unless the user gives a value."""

    name: str
    search: Search
    range: tuple[float, float] = POSITIVE
    closed: bool = False
    default: float | None = None

    def admits(self, value: float) -> bool:
        low, high = self.range
        return math.isfinite(value) and (low <= value <= high if self.closed else low < value < high)


@dataclass(frozen=True, eq=False)
class Curve:
    """The mean is `amplitude * exp(log_shape(x, *parameters))`; `log_slope` is ln of the shape's derivative.

    Both broadcast, so that many parameter sets are one array. For a finite curve the shape is a
    distribution function, and `log_shape` must keep its relative accuracy as it nears 0.
    """

    name: str
    title: str
    formula: str
    parameters: tuple[Parameter, ...]
    log_shape: ArrayFunction
    log_slope: ArrayFunction | None
    source: str
    advice: str
    kind: CurveKind = CurveKind.FINITE
    amplitude: str = "a"
    # For a curve that is not always a distribution function: given its parameters, does it level off?
    levels_off: Callable[..., bool] | None = None
    longest_span: float = math.inf
    # -ln(1 - F) where F rounds to 1. The second side of a change point may lie that far out.
    tail_hazard: ArrayFunction | None = None
    # Whether the shape's size depends on the unit of the clock, as a bare power's does.
    has_unit: bool = False
    also_called: tuple[str, ...] = ()

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    @cached_property
    def by_name(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in self.parameters}


class SearchPoint:
    """A batch of search coordinates, decoded on demand so that one parameter may lean on another."""

    __slots__ = ("_coordinates", "_parameters", "_values", "span", "suffix")

    def __init__(
        self, curve: Curve, span: float, coordinates: Mapping[str, Array], held: Mapping[str, Array]
    ) -> None:
        self.span = span
        # Under a change point, a decoder that asks for "b" means the "b1" or "b2" of its own side.
        self.suffix = ""
        self._parameters = curve.by_name
        self._coordinates = coordinates
        self._values: dict[str, Any] = dict(held)

    def coordinate(self, name: str) -> Any:
        """Return another parameter's coordinate. A held one has none, and 1 stands in."""
        return self._coordinates.get(name + self.suffix, 1.0)

    def value(self, name: str) -> Array:
        name += self.suffix
        if name not in self._values:
            self._values[name] = self._parameters[name].search.decode(self._coordinates[name], self)
        return self._values[name]


CHANGE_POINT = "change_point"

_ROUNDS_TO_ONE = -1e-250
# ln of the largest H2(c) from which H2(x) - H2(c) keeps its digits. Past it the curve is NaN, never wrong.
_DEEPEST_BY_SHAPE, _DEEPEST_BY_TAIL = math.log(600), math.log(1e6)

Side = tuple[Array, ...]

_POSITION = Parameter(CHANGE_POINT, Search(0.0, 1.0, (0.5,), lambda share, at: share * at.span))


def _on_side(parameter: Parameter, suffix: str) -> Parameter:
    def decode(coordinate: Array, at: SearchPoint) -> Array:
        outer, at.suffix = at.suffix, suffix
        value = parameter.search.decode(coordinate, at)
        at.suffix = outer
        return value

    return replace(parameter, name=parameter.name + suffix, search=replace(parameter.search, decode=decode))


def _log_hazard(curve: Curve, x: Array, values: Side) -> Array:
    log_shape = curve.log_shape(x, *values)
    log_hazard = log_hazard_from_log_cdf(log_shape)
    if curve.tail_hazard is not None and np.any(far := log_shape > _ROUNDS_TO_ONE):
        return np.where(far, np.log(curve.tail_hazard(x, *values)), log_hazard)
    return log_hazard


# Each join gives ln of the shape past the change, and ln of the factor on the second side's slope.


def _by_hazard(curve: Curve, x: Array, change: Array, first: Side, second: Side) -> tuple[Array, Array]:
    reached, skipped = _log_hazard(curve, change, first), _log_hazard(curve, change, second)
    deepest = _DEEPEST_BY_SHAPE if curve.tail_hazard is None else _DEEPEST_BY_TAIL
    skipped = np.where(skipped < deepest, skipped, np.nan)
    since = log_difference(_log_hazard(curve, x, second), skipped)
    return log_cdf_from_log_hazard(np.logaddexp(reached, since)), np.exp(skipped) - np.exp(reached)


def _by_sum(curve: Curve, x: Array, change: Array, first: Side, second: Side) -> tuple[Array, Array]:
    since = log_difference(curve.log_shape(x, *second), curve.log_shape(change, *second))
    return np.logaddexp(curve.log_shape(change, *first), since), np.zeros(())


def _by_ratio(curve: Curve, x: Array, change: Array, first: Side, second: Side) -> tuple[Array, Array]:
    log_factor = curve.log_shape(change, *first) - curve.log_shape(change, *second)
    return curve.log_shape(x, *second) + log_factor, log_factor


@cache
def with_change_point(curve: Curve) -> Curve:
    """Return the curve with H(x) = H1(min(x, c)) + H2(max(x, c)) - H2(c), where H = -ln(1 - F).

    If unbounded, H is the shape, or its log where a sum of shapes would depend on the unit of the clock.
    The parameters are the first side's, the second side's, then c on the clock.
    """
    if curve.levels_off is not None:
        raise SrgmError(Finding("change_point_needs_fault_content", Place(CHANGE_POINT), model=curve.name))
    count = len(curve.parameters)
    if curve.has_unit:
        join = _by_ratio
    elif curve.kind is CurveKind.UNBOUNDED:
        join = _by_sum
    else:
        join = _by_hazard

    def log_shape(x: Array, *values: Array) -> Array:
        first, second, change = values[:count], values[count:-1], values[-1]
        after, _ = join(curve, x, change, first, second)
        return np.where(x > change, after, curve.log_shape(x, *first))

    def log_slope(x: Array, *values: Array) -> Array:
        assert curve.log_slope is not None
        first, second, change = values[:count], values[count:-1], values[-1]
        _, log_factor = join(curve, change, change, first, second)
        return np.where(x > change, curve.log_slope(x, *second) + log_factor, curve.log_slope(x, *first))

    sides = tuple(_on_side(parameter, suffix) for suffix in "12" for parameter in curve.parameters)
    return replace(
        curve,
        parameters=(*sides, _POSITION),
        log_shape=log_shape,
        log_slope=log_slope if curve.log_slope else None,
    )
