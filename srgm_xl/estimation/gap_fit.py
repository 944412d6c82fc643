"""Fitting a model for failure times, and judging the fit."""

import math
from dataclasses import replace

import numpy as np

from ..arrays import Array, quietly
from ..data.failure_data import FailureData
from ..diagnostics import Finding, Place
from ..errors import SrgmError
from ..frozen import FrozenDict
from ..models.catalogue import NO_EFFORT_CURVE
from ..models.gap_laws import GAP_LAWS, JELINSKI_MORANDA, LITTLEWOOD_VERRALL
from ..models.gap_model import GapModel
from . import requirements
from .dispersion import Dispersion
from .gap_likelihood import GapLikelihood
from .options import FitOptions, option
from .outcome import Outcome
from .status import Status
from .stencil import stencil
from .uncertainty import Estimate

_ON_EDGE, _STEP = 1e-6, 4e-4
_HALVINGS = 40
# These have plain symmetric intervals, cut at their range. The others' are symmetric in their logs.
_RANGES = {"k": (0.0, 1.0), "b0": (-math.inf, math.inf), "b1": (0.0, math.inf)}


def check_suits(name: str, data: FailureData, options: FitOptions) -> None:
    if not data.exact:
        raise SrgmError(Finding("needs_failure_times", Place("failures"), model=name))
    if options.effort_curve != NO_EFFORT_CURVE and (data.effort is not None or options.effort_curve):
        raise SrgmError(Finding("gaps_take_no_effort", Place("effort"), model=name))
    unusable = {"method": options.method != "mle", "change_point": options.change_point is not None}
    for key, given in (unusable | dict.fromkeys(options.held, True)).items():
        if given:
            raise SrgmError(Finding("option_not_for_gaps", option(key), model=name))


def _standard_moves(likelihood: GapLikelihood, point: Array) -> Array:
    """Independent changes of the parameters, a row for each, one standard error long."""
    low, high = likelihood.box
    steps = np.minimum(_STEP, np.minimum(point - low, high - point) / 20)
    inside = steps > _ON_EDGE / 20
    size, steps = int(inside.sum()), steps[inside]
    probes = np.tile(point, (len(stencil(size)[0]) if size else 1, 1))
    if size:
        probes[:, inside] += stencil(size)[0] * steps
    values = np.hstack(likelihood.values(probes, likelihood.best_level(probes)))
    # The level is independent of the rest, as it only sets the expected total.
    doubled = np.hstack(likelihood.values(probes[:1], 2 * likelihood.best_level(probes[:1])))
    by_level = (doubled - values[:1]) / math.sqrt(likelihood.failures)
    if not size:
        return by_level
    losses = likelihood.loss(probes)
    information = ((losses - losses[0]) @ stencil(size)[1][:, size:]).reshape(size, size) / np.outer(
        steps, steps
    )
    curvature, axes = np.linalg.eigh(information)
    slopes = (values[1 : size + 1] - values[size + 1 : 2 * size + 1]) / (2 * steps[:, None])
    return np.vstack([by_level, (axes / np.sqrt(np.maximum(curvature, 1e-6))).T @ slopes])


def _estimate(name: str, value: float, error: float, z: float) -> Estimate:
    if name in _RANGES:
        low, high = _RANGES[name]
        return Estimate(value, error, max(low, value - z * error), min(high, value + z * error))
    factor = float(np.exp(z * error / value))
    return Estimate(value, error, value / factor, value * factor)


def _fault_content_interval(likelihood: GapLikelihood, point: Array, highest_loss: float) -> list[float]:
    """By the profile likelihood: N's is far from symmetric, and never reaches below the failures seen."""
    steady, exhausted = likelihood.box
    near, far = np.array([point, point]), np.array([exhausted, steady])
    allowed = likelihood.loss(far) < highest_loss
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        within = (likelihood.loss(middle) < highest_loss)[:, None]
        near, far = np.where(within, middle, near), np.where(within, far, middle)
    return np.where(allowed, [likelihood.failures, math.inf], likelihood.values(near)[0][:, 0]).tolist()


def _weaknesses(model: GapModel, point: Array, growth_is_proven: bool) -> list[Finding]:
    found = [] if growth_is_proven else [Finding("growth_unproven")]
    if model.name == JELINSKI_MORANDA and model.amplitude < model.failures + 1:
        found.append(Finding("no_faults_left_claimed"))
    if model.name in LITTLEWOOD_VERRALL and model.amplitude <= 1:
        found.append(Finding("gaps_have_no_mean"))
    if model.name in LITTLEWOOD_VERRALL and point[1] < _ON_EDGE:
        found.append(Finding("gaps_are_exponential"))
    return found


@quietly
def estimate(data: FailureData, name: str, options: FitOptions) -> Outcome:
    names = GAP_LAWS[name].parameter_names
    check_suits(name, data, options)
    requirements.check_enough(name, data, len(names))
    likelihood = GapLikelihood.of(data, name)
    point, loss = likelihood.best()
    if likelihood.runs_away(point[None])[0] or not math.isfinite(loss):
        raise SrgmError(Finding("gaps_have_no_maximum", Place("times"), model=name))
    columns = likelihood.values(point[None], likelihood.best_level(point[None]))
    values = tuple(float(column[0, 0]) for column in columns)
    model = GapModel(name, values, data.total, axis=data.axis, last_time=data.end)
    rows = len(data.observed_times)
    expected = likelihood.hazards(columns)[0].cumsum()[:rows]
    dispersion = Dispersion.of(expected, data.observed_counts.cumsum(), len(names))
    if point[0] < _ON_EDGE:
        plain = {key: Estimate(value) for key, value in model.parameters.items()}
        steady, findings = replace(model, no_growth=True), (Finding("model_sees_no_growth"),)
        return Outcome(steady, Status.NO_GROWTH, findings, plain, -loss, len(names), None, dispersion)
    allowed = dispersion if options.allows_for_overdispersion else Dispersion()
    z, moves = allowed.quantile(options.level), _standard_moves(likelihood, point)
    errors = np.sqrt((moves**2).sum(axis=0)).tolist()
    estimates = {key: _estimate(key, values[index], errors[index], z) for index, key in enumerate(names)}
    if name == JELINSKI_MORANDA:
        lower, upper = _fault_content_interval(likelihood, point, loss + z**2 / 2)
        estimates["N"] = Estimate(values[0], errors[0] or math.nan, lower, upper)
    proven = likelihood.best(growth=0.0)[1] > loss + allowed.quantile() ** 2 / 2
    weaknesses = tuple(_weaknesses(model, point, proven))
    halves = tuple(FrozenDict(zip(names, move, strict=True)) for move in (z * moves).tolist())
    status = Status.WEAK if weaknesses else Status.OK
    return Outcome(model, status, weaknesses, estimates, -loss, len(names), None, dispersion, halves)
