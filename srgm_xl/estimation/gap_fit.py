"""Fitting a model of the gaps between failures, and judging the fit.

Every law is searched by `growth`, the log of how many times longer the gaps have become: 0 is a steady
rate. Littlewood-Verrall also has `spread`, where 0 is exponential gaps. The level has a closed form.
"""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array, quietly
from ..cache import FrozenDict
from ..diagnostics import Finding, Place, SrgmError
from ..models.catalogue import NO_EFFORT_CURVE
from ..models.gaps import GAP_LAWS, JELINSKI_MORANDA, LITTLEWOOD_VERRALL, MORANDA_GEOMETRIC, GapModel
from ..reading.data import FailureData
from ..reading.options import option
from . import requirements
from .newton import descend, stencil
from .options import FitOptions
from .outcome import Outcome
from .status import Status
from .uncertainty import Dispersion, Estimate

_NEARLY_ZERO = 1e-9
_MOST_GROWTH = 25.0
_MOST_SPREAD = math.log(1e4)
_GROWTH_STARTS = (0.1, 0.7, 1.5, 3.0, 5.0, 8.0)
# All are modest: with a gap of 0, the likelihood rises again without limit as the spread grows.
_SPREAD_STARTS = (0.01, 0.1, 0.5)
_DESCENTS = 2
_BATCH_CELLS = 200_000


@dataclass(frozen=True)
class GapLikelihood:
    """`gaps` ends with the failure-free time after the last failure, which may be 0."""

    name: str
    gaps: Array
    median_gap: float

    @classmethod
    def of(cls, data: FailureData, name: str) -> "GapLikelihood":
        gaps = np.diff(np.append(data.times, data.end), prepend=0.0)
        return cls(name, gaps, float(np.median(gaps[gaps > 0])))

    @property
    def failures(self) -> int:
        return len(self.gaps) - 1

    @property
    def box(self) -> tuple[Array, Array]:
        if self.name in LITTLEWOOD_VERRALL:
            return np.array([0.0, _NEARLY_ZERO]), np.array([_MOST_GROWTH, _MOST_SPREAD])
        if self.name == JELINSKI_MORANDA:
            return np.array([_NEARLY_ZERO]), np.array([math.log(self.failures)])
        return np.zeros(1), np.array([_MOST_GROWTH])

    def values(self, points: Array, level: Array | float = 1.0) -> list[Array]:
        """Return the parameters, each a column with a row for each point.

        `level` multiplies every failure rate.
        """
        count, growth = self.failures, points[:, :1]
        level = level * np.ones_like(growth)
        if self.name == JELINSKI_MORANDA:
            faults = np.maximum((count - 1) / -np.expm1(-growth), count)
            return [faults, level / faults]
        if self.name == MORANDA_GEOMETRIC:
            return [level, np.exp(-growth / count)]
        first = self.median_gap / np.expm1(points[:, 1:]) / (1 + np.expm1(growth) / 2)
        slope = first * np.expm1(growth) / ((count + 1.0) ** LITTLEWOOD_VERRALL[self.name] - 1)
        return [level, first - slope, slope]

    def hazards(self, values: list[Array]) -> Array:
        """Return the failures expected in each gap."""
        return GAP_LAWS[self.name].hazard(np.arange(len(self.gaps), dtype=float), self.gaps, *values)

    def best_level(self, points: Array) -> Array:
        return self.failures / self.hazards(self.values(points)).sum(axis=1, keepdims=True)

    def loss(self, points: Array) -> Array:
        """Return the negative log-likelihood at the best level."""
        rows = max(1, _BATCH_CELLS // len(self.gaps))
        if len(points) > rows:
            return np.concatenate([self.loss(points[at : at + rows]) for at in range(0, len(points), rows)])
        values = self.values(points, self.best_level(points))
        counts = np.arange(self.failures, dtype=float)
        return self.failures - GAP_LAWS[self.name].log_rate(counts, self.gaps[:-1], *values).sum(axis=1)

    def best(self, growth: float | None = None) -> tuple[Array, float]:
        """Return the best point and its loss, with the growth held if it is given.

        Call with warnings silenced.
        """
        low, high = self.box
        starts = [_GROWTH_STARTS if growth is None else (growth,), _SPREAD_STARTS][: len(low)]
        grid = np.clip(list(product(*starts)), low, high)
        free = slice(0 if growth is None else 1, None)
        if not len(low[free]):
            return grid[0], float(self.loss(grid)[0])

        def whole(points: Array) -> Array:
            return np.hstack([np.tile(grid[0, : free.start], (len(points), 1)), points])

        chosen = grid[self.loss(grid).argsort()[:_DESCENTS], free]
        tolerance = 1e-11 + 1e-14 * self.failures
        points, losses = descend(lambda at: self.loss(whole(at)), chosen, low[free], high[free], tolerance)
        points = whole(points)
        best = np.lexsort((losses, self.runs_away(points)))[0]
        return points[best], float(losses[best])

    def runs_away(self, points: Array) -> NDArray[np.bool_]:
        """Return whether each point lies on a far edge, where the likelihood has no maximum."""
        return np.asarray((points > self.box[1] - 1e-6).any(axis=1) & (self.name != JELINSKI_MORANDA))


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
    standard, halves = (
        tuple(FrozenDict(zip(names, move, strict=True)) for move in (length * moves).tolist())
        for length in (1.0, z)
    )
    status = Status.WEAK if weaknesses else Status.OK
    return Outcome(
        model,
        status,
        weaknesses,
        estimates,
        -loss,
        len(names),
        None,
        dispersion,
        halves,
        standard_moves=standard,
    )
