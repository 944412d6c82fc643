"""Trust-region Newton descent inside a box, from many starts at once.

scipy's minimisers take one start and one point a call, and at these sizes the calls are the whole cost. Here
every start and every point of its difference stencil go to the loss as a single array.

For a few starts in one or two coordinates, even numpy's cost per call outweighs the arithmetic. So
`descend_small` takes the same steps in plain floats, and only its loss is an array.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations

import numpy as np

from ..arrays import Array

STEP = 2e-4


@cache
def stencil(size: int) -> tuple[Array, Array]:
    """Return offsets in steps, centre first, and the weights that turn losses into gradient and Hessian."""
    unit = np.eye(size)
    pairs = list(combinations(range(size), 2))
    crosses = [sign * (unit[i] + unit[j]) for i, j in pairs for sign in (1, -1)]
    offsets = np.array([np.zeros(size), *unit, *-unit, *crosses])
    gradient = np.zeros((len(offsets), size))
    hessian = np.zeros((len(offsets), size, size))
    for i in range(size):
        gradient[[1 + i, 1 + size + i], i] = 0.5, -0.5
        hessian[[1 + i, 1 + size + i], i, i] = 1.0
    for index, (i, j) in enumerate(pairs):
        first = 1 + 2 * size + 2 * index
        hessian[first : first + 2, i, j] = 0.5
        hessian[[1 + i, 1 + size + i, 1 + j, 1 + size + j], i, j] = -0.5
        hessian[:, j, i] = hessian[:, i, j]
    return offsets, np.hstack([gradient, hessian.reshape(len(offsets), -1)])


@cache
def scaled_stencil(size: int) -> tuple[Array, Array]:
    offsets, weights = stencil(size)
    scale = np.concatenate([np.full(size, STEP), np.full(size * size, STEP * STEP)])
    # One more row, of no weight, carries the point itself where the stencil had to move off an edge.
    return STEP * np.vstack([offsets, np.zeros(size)]), np.vstack([weights / scale, 0 * scale])


MOST_ITERATIONS = 250
LARGEST_RADIUS = 30.0
# Every so often, starts that trail and have slowed down are dropped.
PRUNE_EVERY = 6
CATCH_UP_ROUNDS = 15

_Point = tuple[float, float]
# The gradient along x and y, then the Hessian's xx, xy and yy.
Slopes = Sequence[float]

_FLAT = (0.0,) * 5
# A single coordinate gets a second one, on which nothing depends.
_NO_Y, _Y_LOW, _Y_HIGH = 0.0, -1.0, 1.0


@cache
def _stencil(size: int, is_moved: bool) -> tuple[Array, Array]:
    """The last row is for a point that the stencil had to move away from, so it is seldom needed."""
    offsets, weights = (table if is_moved else table[:-1] for table in scaled_stencil(size))
    if size == 1:
        return offsets, weights[:, [0, 0, 1, 1, 1]] * [1, 0, 1, 0, 0]
    return offsets, weights[:, [0, 1, 2, 3, 5]]


def _newton_step_small(
    gx: float, gy: float, xx: float, xy: float, yy: float, radius: float
) -> tuple[_Point, float]:
    """The step and its predicted reduction, along the Hessian's own axes."""
    cos, sin, first, second = 1.0, 0.0, xx, yy
    if xy:
        ratio = (yy - xx) / (2 * xy)
        tan = -math.copysign(1.0, ratio) / (abs(ratio) + math.hypot(1.0, ratio))
        cos = 1 / math.hypot(1.0, tan)
        sin, first, second = tan * cos, xx + tan * xy, yy - tan * xy
    along, across = cos * gx + sin * gy, cos * gy - sin * gx
    u = -along / max(first, abs(along) / radius + 1e-300)
    v = -across / max(second, abs(across) / radius + 1e-300)
    predicted_reduction = -u * (along + 0.5 * first * u) - v * (across + 0.5 * second * v)
    return (cos * u - sin * v, sin * u + cos * v), predicted_reduction


class _TrustRegionState:
    """One start on its way down."""

    def __init__(self, start: Sequence[float], low: _Point, high: _Point) -> None:
        self.low, self.high, self.radius = low, high, 1.0
        self.point = self.trial = (min(max(start[0], low[0]), high[0]), min(max(start[1], low[1]), high[1]))
        self.value = self.earlier_value = math.inf
        self.slopes: Slopes = _FLAT
        self.predicted_reduction = self.length = self.share = 0.0

    def centre(self) -> _Point:
        """Return the centre of the stencil, which must lie inside the box."""
        (x, y), low, high = self.trial, self.low, self.high
        if low[0] + STEP <= x <= high[0] - STEP and low[1] + STEP <= y <= high[1] - STEP:
            return self.trial
        return min(max(x, low[0] + STEP), high[0] - STEP), min(max(y, low[1] + STEP), high[1] - STEP)

    def _step(self) -> tuple[_Point, float]:
        """A Newton step in the coordinates that are not pressed against an edge."""
        (x, y), (gx, gy, xx, xy, yy) = self.point, self.slopes
        side_x, side_y = (x >= self.high[0]) - (x <= self.low[0]), (y >= self.high[1]) - (y <= self.low[1])
        if not (side_x or side_y):
            return _newton_step_small(gx, gy, xx, xy, yy, self.radius)
        free_x, free_y = side_x * gx >= 0, side_y * gy >= 0
        while True:
            step, predicted_reduction = _newton_step_small(
                gx * free_x, gy * free_y, xx * free_x, xy * (free_x and free_y), yy * free_y, self.radius
            )
            if not (side_x * step[0] > 0 or side_y * step[1] > 0):
                return step, predicted_reduction
            free_x, free_y = free_x and side_x * step[0] <= 0, free_y and side_y * step[1] <= 0

    def goes_on(self, tolerance: float) -> bool:
        """Return whether anything is left to gain. If so, set the trial point, within the box."""
        (dx, dy), self.predicted_reduction = self._step()
        if not self.predicted_reduction > tolerance:
            return False
        x, y = self.point
        edge_x, edge_y = (self.low if dx < 0 else self.high)[0], (self.low if dy < 0 else self.high)[1]
        room_x, room_y = (edge_x - x) / dx if dx else math.inf, (edge_y - y) / dy if dy else math.inf
        self.share = share = min(room_x, room_y, 1.0)
        self.length = max(abs(dx), abs(dy))
        self.trial = (
            edge_x if room_x <= share else x + share * dx,
            edge_y if room_y <= share else y + share * dy,
        )
        # A last step inside the stencil needs no new measurement, unless the tolerance is finer than the
        # error of the step or of the stencil itself.
        error = max(self.predicted_reduction * self.length, STEP**3)
        if share == 1 and self.radius > STEP > self.length and error < tolerance:
            self.point, self.value = self.trial, self.value - self.predicted_reduction
            return False
        return True

    def accepts(self, value: float, tolerance: float) -> bool:
        """Return whether to move to the trial point. The radius follows the reduction ratio."""
        fall, stopped = self.value - value, self.share < 1
        # A step that only puts a coordinate on its edge may gain less than rounding shows.
        better = fall > (-tolerance if stopped else 0.0)
        expected = self.predicted_reduction * self.share
        if fall > 0.7 * expected:
            self.radius = min(max(self.radius, 2.5 * self.length), LARGEST_RADIUS)
        elif not (fall > 0.2 * expected or (better and stopped)):
            self.radius = 0.3 * min(self.share * self.length, self.radius) + 1e-300
        return better


def _measure_small(
    loss: Callable[[Array], Array], states: list[_TrustRegionState], size: int
) -> list[tuple[float, Slopes]]:
    """The loss and its slopes at each state's trial point."""
    centres, trials = [state.centre() for state in states], [state.trial for state in states]
    is_moved = centres != trials
    offsets, weights = _stencil(size, is_moved)
    probes = np.array(centres)[:, None, :size] + offsets
    if is_moved:
        probes[:, -1] = np.array(trials)[:, :size]
    losses = loss(probes.reshape(-1, size)).reshape(len(states), -1)
    values, all_slopes = (
        losses[:, -1 if is_moved else 0].tolist(),
        ((losses - losses[:, :1]) @ weights).tolist(),
    )
    found: list[tuple[float, Slopes]] = []
    for state, centre, value, slopes in zip(states, centres, values, all_slopes, strict=True):
        if centre != state.trial:
            dx, dy = state.trial[0] - centre[0], state.trial[1] - centre[1]
            slopes[0] += slopes[2] * dx + slopes[3] * dy
            slopes[1] += slopes[3] * dx + slopes[4] * dy
        found.append(
            (value if value < math.inf else math.inf, slopes if math.isfinite(sum(slopes)) else _FLAT)
        )
    return found


def descend_small(
    loss: Callable[[Array], Array], starts: Array, low: Array, high: Array, tolerance: float
) -> tuple[Array, Array]:
    """Return what `descend` does, in plain floats and with one box for all the starts."""
    size = starts.shape[1]
    lows, highs = [*low.tolist(), _Y_LOW], [*high.tolist(), _Y_HIGH]
    box = (lows[0], lows[1]), (highs[0], highs[1])
    states = running = [_TrustRegionState((*start, _NO_Y), *box) for start in starts.tolist()]
    for state, (value, slopes) in zip(states, _measure_small(loss, states, size), strict=True):
        state.value, state.earlier_value, state.slopes = value, value, slopes
    for iteration in range(1, MOST_ITERATIONS + 1):
        running = [state for state in running if state.goes_on(tolerance)]
        if iteration % PRUNE_EVERY == 0:
            best = min(state.value for state in states)
            running = [
                w for w in running if w.value - best <= max(CATCH_UP_ROUNDS * (w.earlier_value - w.value), 0)
            ]
            for state in running:
                state.earlier_value = state.value
        if not running:
            break
        for state, (value, slopes) in zip(running, _measure_small(loss, running, size), strict=True):
            if state.accepts(value, tolerance):
                state.point, state.value, state.slopes = state.trial, value, slopes
    return np.array([state.point[:size] for state in states]), np.array([state.value for state in states])


Loss = Callable[[Array], Array]

_FEW_STARTS = 6


def _measure(loss: Loss, points: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """The loss at each point, and its gradient and flattened Hessian side by side."""
    count, size = points.shape
    offsets, weights = scaled_stencil(size)
    centres = np.minimum(np.maximum(points, low + STEP), high - STEP)
    probes = centres[:, None, :] + offsets
    probes[:, -1] = points
    losses = loss(probes.reshape(-1, size)).reshape(count, -1)
    slopes = (losses - losses[:, :1]) @ weights
    slopes[:, :size] += (slopes[:, size:].reshape(count, size, size) @ (points - centres)[:, :, None])[
        :, :, 0
    ]
    if not np.isfinite(slopes.sum()):
        slopes[~np.isfinite(slopes).all(axis=1)] = 0.0
    return np.fmin(losses[:, -1], np.inf), slopes


def _newton_step(gradient: Array, hessian: Array, radius: Array) -> tuple[Array, Array]:
    """The step and its predicted reduction. Only flat directions are held to the radius."""
    curvature, axes = np.linalg.eigh(hessian)
    along = (gradient[:, None, :] @ axes)[:, 0]
    move = -along / np.maximum(curvature, np.abs(along) / radius[:, None] + 1e-300)
    step = (axes @ move[:, :, None])[:, :, 0]
    return step, -(move * (along + 0.5 * curvature * move)).sum(axis=1)


def _step_in_box(points: Array, slopes: Array, radius: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """A Newton step in the coordinates that are not pressed against an edge."""
    count, size = points.shape
    gradient, hessian = slopes[:, :size], slopes[:, size:].reshape(count, size, size)
    at_low, at_high = points <= low, points >= high
    if not (at_low | at_high).any():
        return _newton_step(gradient, hessian, radius)
    pressed = (at_low & (gradient > 0)) | (at_high & (gradient < 0))
    while True:
        free = ~pressed
        step, predicted_reduction = _newton_step(
            gradient * free, hessian * (free[:, :, None] & free[:, None, :]), radius
        )
        step = step * free
        outward = (at_low & (step < 0)) | (at_high & (step > 0))
        if not outward.any():
            return step, predicted_reduction
        pressed |= outward


def _advance(points: Array, step: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """Where the step leads if it stops at the first edge, and the share of it taken."""
    trial = points + step
    outside = (trial < low) | (trial > high)
    if not outside.any():
        return trial, np.ones(len(points))
    edge = np.where(step < 0, low, high)
    room = np.where(outside, (edge - points) / step, 1.0)
    share = room.min(axis=1)
    return np.where(outside & (room <= share[:, None]), edge, points + share[:, None] * step), share


def descend(loss: Loss, starts: Array, low: Array, high: Array, tolerance: float) -> tuple[Array, Array]:
    """Return each start's local minimum and its loss. `low` and `high` may differ from start to start.

    A start ends when its predicted reduction is below `tolerance`. Call with warnings silenced.
    """
    if starts.shape[1] <= 2 and len(starts) <= _FEW_STARTS and low.ndim == 1:
        return descend_small(loss, starts, low, high, tolerance)
    points = np.minimum(np.maximum(starts, low), high)
    values, slopes = _measure(loss, points, low, high)
    final_points, final_values = points.copy(), values.copy()
    running = np.arange(len(points))
    radius: Array = np.ones(len(points))
    earlier_values = values
    for iteration in range(1, MOST_ITERATIONS + 1):
        step, predicted_reduction = _step_in_box(points, slopes, radius, low, high)
        going = predicted_reduction > tolerance
        if iteration % PRUNE_EVERY == 0 and len(final_values) > 1:
            best = min(values.min(), final_values.min())
            going &= (values - best <= CATCH_UP_ROUNDS * (earlier_values - values)) | (values <= best)
            earlier_values = values
        if not going.all():
            final_points[running], final_values[running] = points, values
            if not going.any():
                return final_points, final_values
            running, points, slopes, step = running[going], points[going], slopes[going], step[going]
            values, earlier_values = values[going], earlier_values[going]
            radius, predicted_reduction = radius[going], predicted_reduction[going]
            if low.ndim > 1:
                low, high = low[going], high[going]
        trial, share = _advance(points, step, low, high)
        trial_values, trial_slopes = _measure(loss, trial, low, high)
        fall = values - trial_values
        # A step that only puts a coordinate on its edge may gain less than rounding shows.
        better = fall > -tolerance * (share < 1)
        length = np.abs(step).max(axis=1)
        reduction_ratio = fall / (predicted_reduction * share)
        radius = np.where(
            reduction_ratio > 0.2,
            np.minimum(np.maximum(radius, (reduction_ratio > 0.7) * 2.5 * length), LARGEST_RADIUS),
            np.where(better & (share < 1), radius, 0.3 * np.minimum(share * length, radius)) + 1e-300,
        )
        if better.all():
            points, values, slopes = trial, trial_values, trial_slopes
        else:
            points = np.where(better[:, None], trial, points)
            values = np.where(better, trial_values, values)
            slopes = np.where(better[:, None], trial_slopes, slopes)
    final_points[running], final_values[running] = points, values
    return final_points, final_values
