"""The best parameters of one growth curve on one clock, with or without a change point."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..models.clock import Clock
from ..models.curve import CHANGE_POINT, Curve, CurveKind, with_change_point
from ..models.growth_model import GrowthModel
from ..reading.data import FailureData
from . import requirements
from .likelihood import Likelihood, objective_for, spread_rows
from .newton import STEP
from .options import FitOptions
from .search import Problem, descend_by_ratios, find_optimum, grid_starts
from .status import last_rows
from .uncertainty import Dispersion, Estimate, Uncertainty, delta_method

_SCOUTED_POSITIONS = 40
_SCANNED_POSITIONS = 1_000
_SCOUTED_PERIODS = 1_000
_STARTS_PER_POSITION = 3
_FINALISTS = 4
_MOST_ROUNDS = 6
# With failure times the likelihood jumps at each failure; the best position may be just before one.
_JUST_BEFORE = 1 - 1e-10


def unchanged(problem: Problem, plain: Curve) -> Problem:
    """Return the same problem with no change point."""
    held = {name[:-1]: value for name, value in problem.held.items() if name != CHANGE_POINT}
    return replace(problem, curve=plain, held=held)


def _unchanged_start(problem: Problem, plain: Curve) -> Array:
    """The best fit with no change, on both sides: a change point can then never fit worse."""
    simpler = unchanged(problem, plain)
    found = dict(zip((p.name for p in simpler.free), find_optimum(simpler)[0], strict=True))
    return np.array([[found.get(p.name[:-1], 1.0) for p in problem.free]])


def _at(problem: Problem, position: float) -> Problem:
    return replace(problem, held={**problem.held, CHANGE_POINT: position})


def fit_at(problem: Problem, plain: Curve, position: float) -> tuple[Problem, Array, float]:
    """Return the problem with its change point held at `position` on the clock, its best point and loss."""
    fixed = _at(problem, position)
    return fixed, *find_optimum(fixed, _unchanged_start(fixed, plain))


def _descend_within(problem: Problem, starts: Array, lowest: Array, highest: Array) -> tuple[Array, Array]:
    """Descend with each start's change point (a share of the span) kept in a stretch of its own."""
    low, high = (np.tile(edge, (len(starts), 1)) for edge in problem.box)
    # A stretch too thin for the difference stencil is searched at its start alone.
    wide = np.log(highest / lowest) > 4 * STEP
    low[:, -1], high[:, -1] = lowest, np.where(wide, highest, lowest)
    pinned = starts.copy()
    pinned[:, -1] = np.clip(starts[:, -1], low[:, -1], high[:, -1])
    return descend_by_ratios(problem, pinned, low, high)


def _scout(problem: Problem, plain: Curve, shares: Array) -> Array:
    """The best few points, from fits with the change point held at positions spread over the data."""
    coarse = problem.coarsened(_SCOUTED_PERIODS)
    no_change = _unchanged_start(_at(coarse, 0.0), plain)
    starts = [
        [*start, share]
        for share in shares[spread_rows(len(shares), _SCOUTED_POSITIONS)]
        for start in (
            *no_change,
            *grid_starts(_at(coarse, share * coarse.objective.span), _STARTS_PER_POSITION),
        )
    ]
    held_at = np.array(starts)[:, -1]
    points, losses = _descend_within(coarse, np.array(starts), held_at, held_at)
    ranked = points[losses.argsort(kind="stable")]
    return ranked[np.sort(np.unique(ranked[:, -1], return_index=True)[1])[:_FINALISTS]]


def _refine(problem: Problem, points: Array, shares: Array) -> tuple[Array, Array]:
    """Move each point to the best position for its parameters, then descend on both sides of it."""
    moved = []
    for point in points:
        nearest = int(shares.searchsorted(point[-1]))
        nearby = shares[max(0, nearest - 50) : nearest + 50]
        positions = np.union1d(
            nearby, shares[spread_rows(len(shares), _SCANNED_POSITIONS * 1000 // problem.objective.size + 2)]
        )
        trials = np.column_stack([np.tile(point[:-1], (len(positions), 1)), positions])
        moved.append(trials[np.fmin(problem.loss(trials), np.inf).argmin()])
    starts = np.unique(np.vstack([points, *moved]), axis=0)
    at = shares.searchsorted(starts[:, -1] * (1 + 1e-12), side="right") - 1
    stretch = np.clip(np.concatenate([at - 1, at]), 0, len(shares) - 2)
    return _descend_within(
        problem, np.tile(starts, (2, 1)), shares[stretch], shares[stretch + 1] * _JUST_BEFORE
    )


def fit_best(problem: Problem, plain: Curve, positions: Array, whole: bool) -> tuple[Problem, Array, float]:
    """Return what `fit_at` does, at the best position within `positions` (`whole`: among them)."""
    span = problem.objective.span
    shares = positions / span
    points = _scout(problem, plain, shares)
    if not whole and len(shares) > 1:
        best = np.inf
        for _ in range(_MOST_ROUNDS):
            points, losses = _refine(problem, points, shares)
            points = points[losses.argsort(kind="stable")[:_FINALISTS]]
            if losses.min() > best - 1e3 * problem.objective.tolerance:
                break
            best = losses.min()
    no_change = _unchanged_start(_at(problem, 0.0), plain)
    results = []
    for point in points[np.unique(points[:, -1].round(7), return_index=True)[1]]:
        nearest = positions[np.abs(shares - point[-1]).argmin()]
        # Back from a share, a position on a row must be that row's exactly.
        fixed = _at(problem, nearest if abs(nearest / span / point[-1] - 1) < 1e-12 else point[-1] * span)
        results.append((fixed, *find_optimum(fixed, np.vstack([point[:-1], no_change]))))
    return min(results, key=lambda result: result[2])


def _time_at(position: float, times: Array, effort: Clock | None) -> float:
    """The time at which the clock reads `position`."""
    if effort is None:
        return position
    clock = effort.clock(times)
    row = int(clock.searchsorted(position))
    if clock[row] == position:
        return float(times[row])
    early, late = times[row - 1], times[row]
    for _ in range(60):
        middle = (early + late) / 2
        early, late = (middle, late) if effort.clock(middle) < position else (early, middle)
    return float(early)


def _search(
    problem: Problem, plain: Curve, data: FailureData, effort: Clock | None, options: FitOptions
) -> tuple[Problem, Array, float, float | None]:
    """The problem with any change point held, its best point and loss, and the change point's time."""
    if options.change_point is None:
        return problem, *find_optimum(problem), None
    if options.finds_change_point:
        times = requirements.change_point_candidates(data, len(plain.parameters))
        positions = np.unique(times if effort is None else effort.clock(times))
        found = fit_best(problem, plain, positions, whole=plain.kind is CurveKind.DISCRETE)
        return *found, _time_at(found[0].held[CHANGE_POINT], times, effort)
    time = requirements.checked_change_point(data, options.change_point, plain)
    position = time if effort is None else float(effort.clock(time))
    return *fit_at(problem, plain, position), time


def _dispersion(problem: Problem, point: Array, clock: Array, data: FailureData, free: int) -> Dispersion:
    values = problem.values(point[None])
    log_shape = problem.curve.log_shape(clock, *values)[0]
    if isinstance(problem.objective, Likelihood) and problem.log_amplitude is None:
        fitted = data.total * np.exp(log_shape - log_shape[-1])
    else:
        fitted = np.exp(problem.log_amplitudes(values)[0] + log_shape)
    if clock[0] <= 0:
        fitted[clock <= 0] = 0.0
    return Dispersion.of(fitted, data.observed_counts.cumsum(), free)


@dataclass(frozen=True)
class GrowthOptimum:
    """`clock` is the clock's reading at each observed time.

    `allowed_dispersion` is what intervals and tests allow for: `dispersion`, unless the user turns it off.
    `unchanged_loss` is the best loss with no change point, where one was estimated.
    """

    data: FailureData
    clock: Array
    likelihood: Likelihood
    problem: Problem
    point: Array
    loss: float
    uncertainty: Uncertainty
    model: GrowthModel
    free_parameters: int
    dispersion: Dispersion
    allowed_dispersion: Dispersion
    change_point_at_edge: bool = False
    unchanged_loss: float | None = None

    @classmethod
    def find(
        cls,
        data: FailureData,
        plain: Curve,
        held: Mapping[str, float],
        free: int,
        effort: Clock | None,
        options: FitOptions,
    ) -> "GrowthOptimum":
        """Return the optimum. `free` counts the parameters that are estimated."""
        curve = plain if options.change_point is None else with_change_point(plain)
        clock = data.observed_times if effort is None else effort.clock(data.observed_times)
        requirements.check_clock(clock)
        likelihood = Likelihood.of(data, effort)
        objective = objective_for(options.method, likelihood, clock, data.observed_counts)
        unsolved = Problem.holding(curve, objective, held)
        problem, point, loss, change = _search(unsolved, plain, data, effort, options)
        dispersion = _dispersion(problem, point, clock, data, free)
        allowed = dispersion if options.allows_for_overdispersion else Dispersion()
        uncertainty = delta_method(problem, point, options.level, allowed)
        model = GrowthModel(
            curve,
            uncertainty.log_amplitude,
            tuple(uncertainty.estimates[name].value for name in curve.names if name != CHANGE_POINT),
            effort=effort,
            change_point=change,
            axis=data.axis,
            last_time=data.end,
            last_rows=last_rows(data),
        )
        optimum = cls(
            data, clock, likelihood, problem, point, loss, uncertainty, model, free, dispersion, allowed
        )
        if change is None or not options.finds_change_point:
            return optimum
        edges = requirements.change_point_candidates(data, len(plain.parameters))[[0, -1]]
        return replace(
            optimum,
            change_point_at_edge=bool(np.isclose(edges, change, rtol=1e-8, atol=0).any()),
            unchanged_loss=find_optimum(unchanged(problem, plain))[1],
        )

    @property
    def estimates(self) -> dict[str, Estimate]:
        return {name: found for name, found in self.uncertainty.estimates.items() if name != CHANGE_POINT}

    @cached_property
    def loglik(self) -> float:
        loss = self.loss
        if self.problem.objective is not self.likelihood:
            values = self.problem.values(self.point[None])
            loss = float(self.likelihood.loss(self.problem.curve, values, self.model.log_amplitude)[0])
        return self.likelihood.loglik(loss)
