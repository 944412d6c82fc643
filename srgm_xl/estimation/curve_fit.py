"""Fitting a growth curve on its clock, and judging whether the optimum shows growth."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from ..arrays import Array, quietly
from ..diagnostics import Finding, Place, Remedy, SrgmError
from ..models.catalogue import DEFAULT_EFFORT_CURVE, NO_EFFORT_CURVE
from ..models.clock import OBSERVED, Clock
from ..models.curve import Curve, with_change_point
from ..models.effort_model import EffortModel
from ..models.other_curves import POWER_LAW
from ..models.searches import checked_subset
from ..reading.data import FailureData
from . import requirements
from .effort_fit import EffortFit, fit_effort, observed_effort
from .optimum import GrowthOptimum
from .options import EFFORT_PREFIX, FitOptions
from .outcome import Outcome
from .search import best_on_edge, find_optimum
from .status import Status, effort_missed_by_curve, parameter_weaknesses
from .uncertainty import TEST_LEVEL, Estimate, normal_quantile

# A fault content this many times the failures seen is endless for every purpose.
_ENDLESS = math.log(1e4)
_ENDLESS_ON_A_BOUND = math.log(1e3)
# In half-widths of a confidence interval; an edge farther off is ruled out without a test.
_FARTHEST_EDGE_TESTED = 3.0
# The best of many positions fits noise as well as this many ordinary parameters do. With one rate more,
# AIC then charges 8.4, which is the 95% point of twice the gain in log-likelihood when nothing changes.
CHANGE_POINT_COST = 3.2
# Half the 95% point of chi-square with one degree of freedom.
POISSON_MARGIN = 1.92
_ROUGH_TOLERANCE = 1e-2
_NON_IMPROVING_EXPONENTS = np.array([[1.0], [1.1], [1.25], [1.5], [1.75], [2.0], [2.5], [3.0], [5.0]])


def _final_over_mean_yield(optimum: GrowthOptimum) -> float:
    model, span = optimum.model, optimum.likelihood.span
    return float(model.yield_at(span) * span / np.exp(model.log_amplitude + model.log_shape_at(span)))


def shows_no_growth(optimum: GrowthOptimum) -> bool:
    """Return whether the best fit has no finite fault content or, having none by design, is not slowing."""
    problem = optimum.problem
    if not problem.free:
        return False
    if not optimum.model.levels_off:
        return _final_over_mean_yield(optimum) >= 1 - 1e-4
    if problem.log_amplitude is not None:
        return False
    log_times_seen = optimum.model.log_amplitude - math.log(optimum.data.total)
    if log_times_seen > (_ENDLESS_ON_A_BOUND if optimum.uncertainty.on_bound else _ENDLESS):
        return True
    if log_times_seen < 1:
        return False
    # A perfectly steady rate is approached so flatly that the search can stop at a finite a.
    steady = problem.objective.loss(POWER_LAW, [_NON_IMPROVING_EXPONENTS[:1]])[0]
    return bool(abs(steady - optimum.loss) < 1e3 * problem.objective.tolerance)


def no_growth_finding(optimum: GrowthOptimum) -> Finding:
    if _final_over_mean_yield(optimum) < 0.9:
        return Finding("slowing_without_end")
    return Finding("model_sees_no_growth")


def _lead_over_edge(optimum: GrowthOptimum, z: float) -> float:
    """Over the best fit on the edge that a rising amplitude heads for, if faults are endless there."""
    problem, direction = optimum.problem, optimum.uncertainty.amplitude_direction
    errors_away = [
        ((low if step < 0 else high) - at) / step if step else math.inf
        for step, at, low, high in zip(direction, optimum.point.tolist(), *problem.box, strict=True)
    ]
    nearest = min(errors_away, default=math.inf)
    # A parameter on its bound was taken as held, which makes the errors too small to go by.
    if not nearest < (math.inf if optimum.uncertainty.on_bound else _FARTHEST_EDGE_TESTED * z):
        return math.inf
    start = optimum.point + nearest * np.array(direction)
    point, loss = best_on_edge(problem, start, errors_away.index(nearest), _ROUGH_TOLERANCE)
    if not loss < optimum.loss + z**2 / 2:
        return math.inf
    log_amplitude = problem.log_amplitudes(problem.values(point[None]))[0]
    is_endless = log_amplitude - math.log(optimum.data.total) > _ENDLESS_ON_A_BOUND
    return loss - optimum.loss if is_endless else math.inf


def lead_over_endless_faults(optimum: GrowthOptimum) -> float:
    """Return the fall in log-likelihood if faults are endless; infinite if that is clearly ruled out."""
    if not optimum.model.levels_off or optimum.problem.log_amplitude is not None:
        return math.inf
    z = optimum.allowed_dispersion.quantile()
    # At a standard error of 1 / z in its log, the interval of the share of faults found reaches 0.
    # The total's own counting noise has no say in that.
    if not optimum.uncertainty.amplitude_spread < math.sqrt(z**-2 + 1 / optimum.data.total):
        return 0.0
    if optimum.problem.objective is optimum.likelihood:
        return _lead_over_edge(optimum, z)
    return math.inf


def final_laplace(clock: Array, counts: Array, exact: bool) -> float:
    """Return the last of `reading.checks.laplace_factors`, at a fraction of the cost of them all."""
    ends = clock / clock[-1]
    if exact:
        failures, position, spread = counts[:-1].sum(), counts[:-1] @ ends[:-1], 1.0
    else:
        widths = ends.copy()
        widths[1:] -= ends[:-1]
        failures, position = counts.sum(), counts @ (ends - widths / 2)
        spread = 1 - widths @ (widths * widths)
    return float((position - failures / 2) / np.sqrt(failures * spread / 12))


def _growth_is_unproven(optimum: GrowthOptimum) -> bool:
    """Some curves level off whatever the data do. Does a rate that never falls fit as well?"""
    data, likelihood, z = optimum.data, optimum.likelihood, optimum.allowed_dispersion.quantile()
    if final_laplace(optimum.clock, data.observed_counts, data.exact) < -z:
        return False
    rival = likelihood.loglik(float(likelihood.loss(POWER_LAW, [_NON_IMPROVING_EXPONENTS]).min()))
    return not optimum.loglik > rival + z**2 / 2


def _change_is_unproven(optimum: GrowthOptimum) -> bool:
    """A likelihood-ratio test against no change, which allows for the search over positions."""
    if optimum.unchanged_loss is None or optimum.problem.objective is not optimum.likelihood:
        return False
    added = max(1, len(optimum.problem.free) // 2)
    needed = (
        special.chdtri(added, 1 - TEST_LEVEL)
        - special.chdtri(1, 1 - TEST_LEVEL)
        + 2 * (1 + CHANGE_POINT_COST)
    )
    widening = optimum.allowed_dispersion.quantile() / normal_quantile(TEST_LEVEL)
    return bool(2 * (optimum.unchanged_loss - optimum.loss) < needed * widening**2)


def weaknesses(optimum: GrowthOptimum, open_ended: bool, lead: float) -> list[Finding]:
    """Return the reasons to doubt a fit, the worst first. `lead` is from `lead_over_endless_faults`."""
    model, seen, found = optimum.model, optimum.data.total, []
    if optimum.problem.free and _growth_is_unproven(optimum):
        found.append(Finding("growth_unproven"))
    if open_ended:
        found.append(Finding("fault_content_open"))
    elif math.isfinite(lead):
        found.append(Finding("fault_content_may_be_higher"))
    if model.levels_off and model.amplitude < seen * (1 - 1e-9):
        found.append(Finding("fault_content_below_seen", faults=model.amplitude, seen=seen))
    if (fitted := effort_missed_by_curve(model)) is not None and model.last_rows:
        observed = Remedy("effort_curve", OBSERVED)
        found.append(
            Finding("effort_curve_ends_early", None, observed, fitted=fitted, spent=model.last_rows.effort)
        )
    if optimum.change_point_at_edge:
        found.append(Finding("change_point_at_edge"))
    elif _change_is_unproven(optimum):
        found.append(Finding("change_point_unproven"))
    return found + parameter_weaknesses(optimum.uncertainty)


# Past a million times the estimate, the data set no limit.
_WIDEST_LOG_RATIO = math.log(1e6)


def profile_interval(optimum: GrowthOptimum, level: float) -> tuple[float, float]:
    """Return the amplitudes at which the best likelihood has fallen by what `level` allows."""
    from scipy.optimize import brentq  # Slow to import, and seldom needed.

    log_amplitude = optimum.model.log_amplitude
    allowance = optimum.allowed_dispersion.quantile(level) ** 2 / 2

    def excess(log_ratio: float) -> float:
        held = replace(optimum.problem, log_amplitude=log_amplitude + log_ratio)
        return find_optimum(held, optimum.point[None])[1] - optimum.loss - allowance

    def limit(direction: int) -> float:
        near, far = 0.0, 0.25
        while excess(direction * far) < 0:
            if far > _WIDEST_LOG_RATIO:
                return math.inf if direction > 0 else 0.0
            near, far = far, 2 * far
        return math.exp(log_amplitude + brentq(excess, direction * near, direction * far, xtol=1e-8))

    return limit(-1), limit(1)


def _effort_clock(data: FailureData, options: FitOptions) -> tuple[Clock | None, EffortFit | None]:
    name = options.effort_curve or (NO_EFFORT_CURVE if data.effort is None else DEFAULT_EFFORT_CURVE)
    held = options.effort_held
    if held and name in (NO_EFFORT_CURVE, OBSERVED):
        raise SrgmError(Finding("held_without_effort_curve", Place("options")))
    if name == NO_EFFORT_CURVE:
        return None, None
    if data.effort is None:
        if not held:
            raise SrgmError(Finding("effort_column_missing", Place("effort"), curve=name))
        return EffortModel.from_parameters(name, held, data.axis, "options (no effort column)"), None
    if name == OBSERVED:
        return observed_effort(data, options), None
    fitted = fit_effort(data.effort_data, name, options.effort_method, held, options.level)
    return fitted.model, fitted


@quietly
def estimate(data: FailureData, plain: Curve, options: FitOptions) -> Outcome:
    curve = plain if options.change_point is None else with_change_point(plain)
    held = checked_subset(curve, options.growth_held, "options")
    is_given = options.change_point is not None and not options.finds_change_point
    free = len(curve.parameters) + 1 - len(held) - is_given
    requirements.check_suits(curve, data, options)
    requirements.check_enough(curve.name, data, free)
    effort, effort_fit = _effort_clock(data, options)
    return outcome_of(GrowthOptimum.find(data, plain, held, free, effort, options), options, effort_fit)


def outcome_of(optimum: GrowthOptimum, options: FitOptions, effort_fit: EffortFit | None = None) -> Outcome:
    """Return the status of an optimum, and its final confidence intervals. Call with warnings silenced."""
    model, estimates = optimum.model, optimum.estimates
    if shows_no_growth(optimum):
        status, findings = Status.NO_GROWTH, [no_growth_finding(optimum)]
        model = replace(model, no_growth=True)
        estimates = {name: Estimate(estimate.value) for name, estimate in estimates.items()}
    else:
        lead = math.inf
        if options.limits == "profile" and optimum.problem.log_amplitude is None:
            lower, upper = profile_interval(optimum, options.level)
            estimates["a"] = replace(estimates["a"], lower=lower, upper=upper)
        elif (lead := lead_over_endless_faults(optimum)) < POISSON_MARGIN:
            estimates["a"] = replace(estimates["a"], upper=math.inf)
        findings = weaknesses(optimum, math.isinf(estimates["a"].upper), lead)
        if effort_fit is not None and (effort_fit.endless or effort_fit.uncertainty.on_bound):
            findings += effort_fit.weaknesses(EFFORT_PREFIX)
        status = Status.WEAK if findings else Status.OK
    return Outcome(
        model,
        status,
        tuple(findings),
        estimates,
        optimum.loglik,
        optimum.free_parameters,
        effort_fit,
        optimum.dispersion,
        moves=() if model.no_growth else optimum.uncertainty.moves,
        standard_moves=optimum.uncertainty.standard_moves,
    )
