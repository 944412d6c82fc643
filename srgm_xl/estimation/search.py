"""Finding the global optimum of one fitting problem: scan a grid, descend from each valley, keep the best."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..diagnostics import Finding, Place, SrgmError
from ..models.curve import Curve, Parameter, SearchPoint
from .likelihood import Objective
from .newton import descend

# Batches are cut to this many curve evaluations, which bounds memory and stays in the CPU's cache.
_BATCH_CELLS = 60_000
# A coordinate this near the edge of its box is on it.
ON_EDGE = 1e-6


@dataclass(frozen=True)
class Problem:
    curve: Curve
    objective: Objective
    held: Mapping[str, float]
    log_amplitude: float | None = None
    free: tuple[Parameter, ...] = field(init=False)
    box: tuple[Array, Array] = field(init=False)

    def __post_init__(self) -> None:
        free = tuple(parameter for parameter in self.curve.parameters if parameter.name not in self.held)
        box = np.array([p.search.low for p in free]), np.array([p.search.high for p in free])
        vars(self).update(free=free, box=box)

    @classmethod
    def holding(cls, curve: Curve, objective: Objective, held: Mapping[str, float]) -> "Problem":
        """Return the problem with these values held. The amplitude may be among them."""
        others = dict(held)
        amplitude = others.pop(curve.amplitude, None)
        return cls(curve, objective, others, None if amplitude is None else math.log(amplitude))

    @property
    def from_zero(self) -> NDArray[np.bool_]:
        """The coordinates that run from about 0 upwards."""
        return self.box[0] >= 0

    @property
    def constrained(self) -> bool:
        """Whether the user holds anything, which bends the lines that the coordinates were chosen for."""
        return self.log_amplitude is not None or any(self.curve.by_name[n].default is None for n in self.held)

    def values(self, points: Array) -> list[Array]:
        """Return every parameter's value, as a column with a row for each point."""
        coordinates = {parameter.name: points[:, i : i + 1] for i, parameter in enumerate(self.free)}
        held = {name: np.full((len(points), 1), value) for name, value in self.held.items()}
        at = SearchPoint(self.curve, self.objective.span, coordinates, held)
        return [at.value(name) for name in self.curve.names]

    def loss(self, points: Array) -> Array:
        # A curve that sums over test runs works through the whole span, however few rows there are.
        cells = self.objective.span if self.curve.longest_span < np.inf else self.objective.size
        rows = max(1, int(_BATCH_CELLS / cells))
        if len(points) > rows:
            return np.concatenate([self.loss(points[at : at + rows]) for at in range(0, len(points), rows)])
        return self.objective.loss(self.curve, self.values(points), self.log_amplitude)

    def log_amplitudes(self, values: list[Array]) -> Array:
        if self.log_amplitude is not None:
            return np.full(len(values[0]), self.log_amplitude)
        return self.objective.best_log_amplitude(self.curve, values)

    def coarsened(self, size: int) -> "Problem":
        objective = self.objective.coarsened(size)
        return self if objective is self.objective else replace(self, objective=objective)


# The grid is scanned on coarser data, unless it has so few cells that coarsening would cost more.
_GRID_PERIODS, _FEW_CELLS = 32, 3_000
# Past this size the valleys are explored on coarser data, and only the best is finished on all of it.
_EXPLORED_PERIODS = 1_000
_LARGEST_GRID = 3_000
_VALLEYS_BY_DIMENSION = {1: 2, 2: 3, 3: 8}
_MANY_VALLEYS = 24
_WIDE_STEPS, _WIDE_GRID = 60, 1_000
_LEAST_LOGGED = 1e-12


@cache
def _grid(axes: tuple[tuple[float, ...], ...]) -> Array:
    """Every combination of the starts, or a fixed sample of them where they are too many."""
    if np.prod([float(len(axis)) for axis in axes]) <= _LARGEST_GRID:
        return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))
    sampler = np.random.default_rng(0)
    return np.column_stack([sampler.choice(axis, _LARGEST_GRID) for axis in axes])


def _valley_floors(losses: Array) -> Array:
    """The losses, with infinity wherever a neighbour along an axis is lower."""
    floors = losses.copy()
    for axis in range(losses.ndim):
        along, marked = losses.swapaxes(0, axis), floors.swapaxes(0, axis)
        marked[1:][along[1:] >= along[:-1]] = np.inf
        marked[:-1][along[:-1] > along[1:]] = np.inf
    return floors.ravel()


def _vertex(axis: tuple[float, ...], losses: list[float], row: int) -> float:
    """The lowest point of the parabola through a valley's floor and its two neighbours."""
    if not (0 < row < len(axis) - 1 and math.isfinite(losses[row - 1] + losses[row + 1])):
        return axis[row]
    left, right = axis[row] - axis[row - 1], axis[row + 1] - axis[row]
    pull_right, pull_left = (losses[row - 1] - losses[row]) * right, (losses[row + 1] - losses[row]) * left
    return axis[row] + (pull_right * right - pull_left * left) / (2 * (pull_right + pull_left))


def _starts_on_a_line(axis: tuple[float, ...], losses: list[float], wanted: int) -> Array:
    walled = [math.inf, *losses, math.inf]
    floors = [row for row, loss in enumerate(losses) if walled[row] > loss <= walled[row + 2]]
    best = sorted(floors, key=losses.__getitem__)[:wanted]
    return np.array([_vertex(axis, losses, row) for row in best]).reshape(-1, 1)


def grid_starts(problem: Problem, most: int | None = None) -> Array:
    """Return the grid's most promising points, best first. There are none if no point fits at all."""
    axes = tuple(parameter.search.starts for parameter in problem.free)
    grid = _grid(axes)
    is_small = len(grid) * problem.objective.size <= _FEW_CELLS
    losses = np.fmin((problem if is_small else problem.coarsened(_GRID_PERIODS)).loss(grid), np.inf)
    wanted = most or _VALLEYS_BY_DIMENSION.get(len(axes), _MANY_VALLEYS)
    if len(axes) == 1 and not problem.free[0].search.rugged:
        return _starts_on_a_line(axes[0], losses.tolist(), wanted)
    floors = _valley_floors(losses.reshape([*map(len, axes)])) if len(grid) < _LARGEST_GRID else losses
    best = floors.argsort(kind="stable")[:wanted]
    rows = best[floors[best] < np.inf].tolist()
    for column, parameter in enumerate(problem.free):
        if parameter.search.rugged and most is None:
            slices = np.where(grid[:, column] == np.array(axes[column])[:, None], losses, np.inf)
            rows += slices.argmin(axis=1)[slices.min(axis=1) < np.inf].tolist()
    return grid[list(dict.fromkeys(rows))]


def _wide_starts(problem: Problem) -> Array:
    """The best points over the whole box. A held value can move the optimum far off the usual grid."""
    steps = max(3, min(_WIDE_STEPS, int(_WIDE_GRID ** (1 / len(problem.free)))))
    axes = (
        np.geomspace(max(low, _LEAST_LOGGED), high, steps) if low >= 0 else np.linspace(low, high, steps)
        for low, high in zip(*problem.box, strict=True)
    )
    grid = _grid(tuple(map(tuple, axes)))
    losses = np.fmin(problem.coarsened(_GRID_PERIODS).loss(grid), np.inf)
    best = losses.argsort(kind="stable")[:2]
    return grid[best[losses[best] < np.inf]]


def descend_by_ratios(problem: Problem, starts: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """Return the points and losses after a descent.

    Coordinates that start at 0 are searched in their logs, since only their ratios may matter.
    """
    logged = problem.from_zero

    def into(points: Array) -> Array:
        return np.where(logged, np.log(np.maximum(points, _LEAST_LOGGED)), points)

    def back(points: Array) -> Array:
        return np.where(logged, np.exp(points), points)

    points, losses = descend(
        lambda points: problem.loss(back(points)),
        into(starts),
        into(low),
        into(high),
        problem.objective.tolerance,
    )
    return np.clip(back(points), low, high), losses


def best_from(problem: Problem, starts: Array, low: Array, high: Array) -> tuple[Array, float]:
    """Return the best minimum that the starts lead to, and its loss."""
    explored = problem.coarsened(_EXPLORED_PERIODS)
    if explored is not problem:
        starts = _best_descent(explored, starts, low, high)[0][None]
    return _best_descent(problem, starts, low, high)


def _best_descent(problem: Problem, starts: Array, low: Array, high: Array) -> tuple[Array, float]:
    if problem.constrained:
        starts, losses = descend_by_ratios(problem, starts, low, high)
        starts = starts[losses.argsort(kind="stable")[:3]]
    points, losses = descend(problem.loss, starts, low, high, problem.objective.tolerance)
    best = losses.argmin()
    return points[best], float(losses[best])


def best_on_edge(problem: Problem, start: Array, coordinate: int, tolerance: float) -> tuple[Array, float]:
    """Return the nearest minimum with one coordinate kept where `start` has it, and its loss."""
    low, high = problem.box
    start = np.minimum(np.maximum(start, low), high)
    moving = np.arange(len(start)) != coordinate
    if not moving.any():
        return start, float(problem.loss(start[None])[0])

    def whole(points: Array) -> Array:
        completed = np.full((len(points), len(start)), start[coordinate])
        completed[:, moving] = points
        return completed

    points, losses = descend(
        lambda points: problem.loss(whole(points)), start[None, moving], low[moving], high[moving], tolerance
    )
    return whole(points)[0], float(losses[0])


def _unheld_start(problem: Problem) -> Array:
    """The free optimum's coordinates, so that holding a value near its estimate loses almost nothing."""
    kept = {name: value for name, value in problem.held.items() if problem.curve.by_name[name].default}
    unheld = replace(problem, held=kept, log_amplitude=None)
    starts = grid_starts(unheld)
    if not len(starts):
        return np.empty((0, len(problem.free)))
    point = best_from(unheld, starts, *unheld.box)[0]
    return point[None, [parameter in problem.free for parameter in unheld.free]]


def find_optimum(problem: Problem, more_starts: Array | None = None) -> tuple[Array, float]:
    """Return the best point and its loss. Call with warnings silenced."""
    if not problem.free:
        point, loss = np.empty(0), float(problem.loss(np.empty((1, 0)))[0])
    else:
        starts = grid_starts(problem)
        if problem.constrained and more_starts is None:
            more_starts = np.vstack([_wide_starts(problem), _unheld_start(problem)])
        if more_starts is not None:
            starts = np.vstack([more_starts, starts])
        point, loss = best_from(problem, starts, *problem.box) if len(starts) else (np.empty(0), np.inf)
    if not np.isfinite(loss):
        raise SrgmError(
            Finding("data_impossible", Place("model"), model=problem.curve.name, held=problem.constrained)
        )
    return point, loss
