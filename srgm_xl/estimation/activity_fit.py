"""Fitting a growth curve to several test activities: on a weighted clock, or by proportional hazards."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import gammaln

from ..arrays import Array, quietly
from ..cache import BoundedCache, FrozenDict
from ..diagnostics import Finding, Place, SrgmError
from ..models import searches
from ..models.curve import Curve, Parameter
from ..models.growth_model import GrowthModel
from ..models.model import Model
from ..models.other_curves import POWER_LAW
from ..models.paper_curves import DELAYED_S, GOEL_OKUMOTO
from ..models.searches import checked_subset
from ..reading.data import FailureData
from . import curve_fit, requirements
from .activities import (
    PROPORTIONAL,
    ActivityTable,
    Form,
    ProportionalHazards,
    WeightedClock,
    on_activities,
    suited_curve,
)
from .likelihood import Likelihood, Objective, objective_for
from .optimum import GrowthOptimum
from .options import FitOptions
from .outcome import Outcome
from .search import Problem, best_from, grid_starts
from .status import Status, last_rows
from .uncertainty import Dispersion, Estimate, delta_method

_VALLEYS_A_START = 3


def _search(problem: Problem, form: Form) -> tuple[Array, float]:
    """From the curve's own best starts under each of the form's starts."""
    if not problem.free:
        return np.empty(0), float(problem.loss(np.empty((1, 0)))[0])
    starts = []
    for effects in form.starts:
        probe = np.append(problem.box[1][: len(problem.free) - len(effects)], effects)
        decoded = dict(zip(problem.curve.names, problem.values(probe[None]), strict=True))
        fixed = replace(problem, held={**problem.held, **{name: decoded[name].item() for name in form.names}})
        own = grid_starts(fixed, _VALLEYS_A_START) if fixed.free else np.empty((1, 0))
        starts += [np.append(point, effects) for point in own]
    if not starts:
        return np.empty(0), math.inf
    return best_from(problem, np.array(starts), *problem.box)


def solve(
    form: Form, plain: Curve, objective: Objective, held: Mapping[str, float]
) -> tuple[Form, Problem, Array, float]:
    """Return the form as it was last searched, its problem, and the best point with its loss."""
    problem = Problem.holding(form.curve(plain), objective, held)
    point, loss = _search(problem, form)
    if not math.isfinite(loss):
        raise SrgmError(Finding("activities_cannot_be_fitted", Place("model"), model=plain.name))
    own = len(point) - len(form.names)
    if isinstance(form, WeightedClock):
        # With the leading activity as the anchor, every other weight can reach 0.
        parts = np.insert(np.expm1(point[own:]), form.anchor, 1.0)
        if (leader := int(parts.argmax())) != form.anchor:
            form = replace(form, anchor=leader)
            problem = replace(problem, curve=form.curve(plain))
            start = np.append(point[:own], np.log1p(np.delete(parts / parts[leader], leader)))
            point, loss = best_from(problem, start[None], *problem.box)
    return form, problem, point, loss


def loss_without_growth(form: Form, objective: Objective) -> float:
    """Return the best loss of a rate that never falls, with effects of its own.

    A change in the mix of activities can look like growth, and this rival gets the same chance to use it.
    """
    span = objective.span
    never_falling = replace(
        POWER_LAW,
        parameters=(Parameter("b", searches.positive(low=1.0, high=5.0, starts=(1.0, 2.0))),),
        # So small a share is found that, under proportional hazards, the faults never run short.
        log_shape=lambda x, b: b * np.log(x / span) - 100.0,
    )
    return solve(form, never_falling, objective, {})[3]


ByName = Mapping[str, float]

_SMALL_STEP = 1e-6
_LEAST_MEAN, _LEAST_INFORMATION = 0.1, 1e-6
# As multiples of the testing so far.
_MATCHED_TIMES = np.array([1.0, 1.5])


def changes(measure: Callable[[ByName], Array], known: ByName, moves: Sequence[ByName]) -> Array:
    """Return how `measure` changes along each move, a row for each."""
    moved = [{name: known[name] + _SMALL_STEP * move.get(name, 0.0) for name in known} for move in moves]
    now = measure(known)
    return np.array([measure(values) - now for values in moved]).reshape(-1, len(now)) / _SMALL_STEP


def _own_rate(curve: Curve, known: ByName, span: float) -> str | None:
    """The parameter that only sets the speed of the clock, if the curve has one."""
    x, values = np.array([span / 3, span]), np.array([known[name] for name in curve.names])
    for index, name in enumerate(curve.names):
        doubled = values * np.where(np.arange(len(values)) == index, 2.0, 1.0)
        if np.allclose(curve.log_shape(x / 2, *doubled), curve.log_shape(x, *values), rtol=1e-9, atol=0):
            return name
    return None


def weight_estimates(
    form: WeightedClock, curve: Curve, known: ByName, moves: Sequence[ByName], z: float
) -> dict[str, Estimate]:
    """Return every activity's weight, times the curve's own rate if it has one. A move is `z` errors long."""
    rate = _own_rate(curve, known, form.span)

    def weights(values: ByName) -> Array:
        return form.coefficients(values) * (values[rate] if rate else 1.0)

    estimates, halves = {}, np.sqrt((changes(weights, known, moves) ** 2).sum(axis=0))
    for name, value, half in zip(form.table.names, weights(known).tolist(), halves.tolist(), strict=True):
        interval = (half / z, max(value - half, 0.0), value + half) if half and value else ()
        estimates[f"weight.{name}"] = Estimate(value, *interval)
    return estimates


def clock_covariance(form: WeightedClock, model: GrowthModel, coefficients: Array) -> Array:
    """Return the covariance of all coefficients but the anchor's, from the expected information.

    The search treats a weight of 0 as known. But an activity that was hardly used may still be the best.
    """
    table, own = form.table, model.parameters
    others = [row for row in range(len(table.names)) if row != form.anchor]
    units = form.span / table.totals

    def means(values: ByName) -> Array:
        weights = coefficients + units * [values.get(f"row {row}", 0.0) for row in range(len(units))]
        moved = model.with_parameters(values)
        return moved.amplitude * np.diff(
            np.exp(moved.log_shape_at((weights @ table.efforts).cumsum())), prepend=0
        )

    known = {**dict.fromkeys((f"row {row}" for row in others), 0.0), **own}
    slopes = changes(means, known, [{name: value or 1.0} for name, value in known.items()])
    scaled = np.nan_to_num(slopes / np.sqrt(np.maximum(means(known), _LEAST_MEAN)))
    information = scaled @ scaled.T + _LEAST_INFORMATION * np.eye(len(known))
    covariance = np.zeros((len(units), len(units)))
    covariance[np.ix_(others, others)] = np.linalg.pinv(information)[: len(others), : len(others)]
    return covariance * np.outer(units, units)


def model_moves(
    model_for: Callable[[ByName], Model], known: ByName, moves: Sequence[ByName]
) -> tuple[ByName, ...]:
    """Return the moves, in the model's own parameters alone.

    The model takes the effects of the activities as known. So its first two parameters move further, by as
    much as gives the same change in the level and the slope of the coming intensity.
    """
    model = model_for(known).since_start
    own, times = model.parameters, model.last_time * _MATCHED_TIMES

    def by_all(values: ByName) -> Array:
        return np.log(model_for(values).since_start.intensity(times))

    def by_own(values: ByName) -> Array:
        return np.log(model.with_parameters(values).intensity(times))

    carriers = list(own)[:2]
    missing = np.nan_to_num(changes(by_all, known, moves) - changes(by_own, own, moves))
    slopes = np.nan_to_num(changes(by_own, own, [{name: own[name]} for name in carriers]))
    shares = np.linalg.lstsq(slopes.T, missing.T, rcond=1e-6)[0].T.tolist() if moves else []
    more = (dict(zip(carriers, share, strict=True)) for share in shares)
    return tuple(
        FrozenDict((name, move[name] + value * share.get(name, 0.0)) for name, value in own.items())
        for move, share in zip(moves, more, strict=True)
    )


@dataclass(frozen=True)
class ActivityFit:
    """`coefficients` are the betas, or what a unit of each activity adds to the weighted clock."""

    outcome: Outcome
    table: ActivityTable
    coefficients: Array
    covariance: Array


_fits: BoundedCache[ActivityFit] = BoundedCache(500_000)


def fit_activities(data: FailureData, curve: Curve, options: FitOptions) -> ActivityFit:
    key = (data.key, data.axis, curve.name, options.key)
    return _fits.get(key, lambda: _fit(data, suited_curve(curve, data, options), options), len(data) + 100)


def _form(data: FailureData, options: FitOptions) -> Form:
    table = ActivityTable.of(data, options.use)
    if options.activities == PROPORTIONAL:
        return ProportionalHazards(table)
    # On the weighted clock alone, a failure without effort would be impossible.
    if stray := table.failures_without_effort(data):
        table = table.with_time(Finding("time_is_an_activity", failures=stray))
    return WeightedClock(table)


def _model(data: FailureData, plain: Curve, form: Form, options: FitOptions, values: ByName) -> GrowthModel:
    log_amplitude, own = float(np.log(values["a"])), tuple(values[name] for name in plain.names)
    model = GrowthModel(
        plain, log_amplitude, own, axis=data.axis, last_time=data.end, last_rows=last_rows(data)
    )
    return on_activities(model, form, form.coefficients(values), data, options)


def _optimum(data: FailureData, plain: Curve, options: FitOptions) -> tuple[Form, GrowthOptimum]:
    form, held = _form(data, options), checked_subset(plain, options.growth_held, "options")
    free = 1 + len(plain.parameters) + len(form.names) - len(held)
    requirements.check_enough(plain.name, data, free)
    form.table.check_distinct(must_vary=isinstance(form, ProportionalHazards))
    counts = data.observed_counts
    likelihood = Likelihood.from_periods(form.positions, counts, constant=-float(gammaln(counts + 1).sum()))
    objective = objective_for(options.method, likelihood, form.positions, counts)
    form, problem, point, loss = solve(form, plain, objective, held)
    values = problem.values(point[None])
    fitted = np.exp(problem.log_amplitudes(values)[0] + problem.curve.log_shape(form.positions, *values)[0])
    dispersion = Dispersion.of(fitted, counts.cumsum(), free)
    allowed = dispersion if options.allows_for_overdispersion else Dispersion()
    uncertainty = delta_method(problem, point, options.level, allowed)
    found = {name: estimate.value for name, estimate in uncertainty.estimates.items()}
    model = replace(_model(data, plain, form, options, found), log_amplitude=uncertainty.log_amplitude)
    clock = model.since_start.clock(data.observed_times)
    return form, GrowthOptimum(
        data, clock, likelihood, problem, point, loss, uncertainty, model, free, dispersion, allowed
    )


@quietly
def _fit(data: FailureData, plain: Curve, options: FitOptions) -> ActivityFit:
    form, optimum = _optimum(data, plain, options)
    outcome, allowed = curve_fit.outcome_of(optimum, options), optimum.allowed_dispersion
    unproven = Finding("growth_unproven")
    if outcome.status is not Status.NO_GROWTH and unproven not in outcome.findings:
        rival = optimum.likelihood.loglik(loss_without_growth(form, optimum.likelihood))
        if not outcome.loglik > rival + allowed.quantile() ** 2 / 2:
            outcome = replace(outcome, status=Status.WEAK, findings=(unproven, *outcome.findings))
    estimates, z = dict(outcome.estimates), allowed.quantile(options.level)
    known = {name: found.value for name, found in estimates.items()}
    if isinstance(form, WeightedClock):
        estimates = {name: found for name, found in estimates.items() if name not in form.names}
        estimates |= weight_estimates(form, plain, known, outcome.moves, z)
        covariance = clock_covariance(form, optimum.model, form.coefficients(known))
    else:
        errors = changes(form.coefficients, known, outcome.moves) / z
        covariance = errors.T @ errors
    moves = model_moves(partial(_model, data, plain, form, options), known, outcome.moves)
    findings = (*outcome.findings, *form.table.notes)
    kept = [name for name, found in outcome.estimates.items() if estimates.get(name) is found]
    standard = tuple(FrozenDict((name, move[name]) for name in kept) for move in outcome.standard_moves)
    outcome = replace(outcome, estimates=estimates, moves=moves, standard_moves=standard, findings=findings)
    return ActivityFit(outcome, form.table, form.coefficients(known), covariance * allowed.factor)


_WEIGHTED = FitOptions(activities="weighted")


def _best_fit(data: FailureData) -> ActivityFit | None:
    """A concave and an S-shaped curve are tried, so that the weights need not explain a slow start."""
    with suppress(SrgmError):
        fits = [fit_activities(data, curve, _WEIGHTED) for curve in (GOEL_OKUMOTO, DELAYED_S)]
        return max(fits, key=lambda found: found.outcome.loglik)
    return None


def activity_weights(data: FailureData) -> tuple[ActivityTable, Array]:
    """Return what a unit of each activity is worth, beside a unit of the average mix.

    All 1 if that is not known.
    """
    if found := _best_fit(data):
        return found.table, found.coefficients
    table = ActivityTable.of(data)
    return table, np.ones(len(table.names))


def weighted_effort(data: FailureData) -> Array | None:
    """Return the cumulative effort by row. Several activities give a weighted sum with the same total."""
    if data.activities and (found := _best_fit(data)):
        return (found.coefficients @ found.table.efforts).cumsum()[: len(data)]
    return data.effort


def check_activities(data: FailureData) -> None:
    """Raise an error if one activity copies others."""
    if data.effort is not None and data.effort[-1] > 0 and 0 < len(data.activities) < len(data):
        ActivityTable.of(data).check_distinct(must_vary=False)
