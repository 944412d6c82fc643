"""Standard errors and confidence intervals, allowing for overdispersion."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ..arrays import Array, quietly
from ..cache import FrozenDict
from ..diagnostics import Finding, NoAnswer, Place
from ..models.curve import CHANGE_POINT, FRACTION, POSITIVE, REAL
from ..models.logmath import exp_or_inf
from ..models.model import Model
from .likelihood import CumulativeSquares, Likelihood, LogRateSquares
from .newton import STEP, stencil
from .search import ON_EDGE, Problem

_FAILURES_A_BLOCK = 5
_MOST_BLOCKS = 25
_SHARES = {blocks: np.arange(1, blocks) / blocks for blocks in range(1, _MOST_BLOCKS + 1)}
# The level of the tests behind a status and a trend.
TEST_LEVEL = 0.95


@lru_cache
def normal_quantile(level: float) -> float:
    return float(special.ndtri(0.5 + level / 2))


@lru_cache
def _student_quantile(freedom: int, level: float) -> float:
    return float(special.stdtrit(freedom, 0.5 + level / 2))


@dataclass(frozen=True)
class Dispersion:
    """`ratio` is Pearson's chi-square per degree of freedom: about 1 for Poisson counts, NaN if unknown."""

    ratio: float = math.nan
    freedom: int = 0

    @classmethod
    def of(cls, fitted: Array, observed: Array, parameters: int) -> "Dispersion":
        """Return the dispersion of cumulative failures, on blocks of about equal expected failures."""
        blocks = max(1, int(min(_MOST_BLOCKS, observed[-1] / _FAILURES_A_BLOCK)))
        cuts = fitted.searchsorted(_SHARES[blocks] * fitted[-1], side="right").tolist()
        ends = sorted({cut - 1 for cut in cuts if cut} | {len(fitted) - 1})
        freedom = len(ends) - parameters
        if freedom < 1:
            return cls()
        chi_square = fitted_before = seen_before = 0.0
        for fitted_by, seen_by in zip(fitted.take(ends).tolist(), observed.take(ends).tolist(), strict=True):
            expected, seen = fitted_by - fitted_before, seen_by - seen_before
            if expected > 0:
                chi_square += (seen - expected) * (seen - expected) / expected
            elif seen:
                chi_square = math.inf
            fitted_before, seen_before = fitted_by, seen_by
        return cls(chi_square / freedom, freedom)

    @property
    def known(self) -> bool:
        return self.freedom >= 1

    @property
    def p_value(self) -> float:
        return float(special.chdtrc(self.freedom, self.ratio * self.freedom)) if self.known else math.nan

    @property
    def factor(self) -> float:
        """What a difference in log-likelihood is divided by."""
        return max(1.0, self.ratio) if self.known else 1.0

    def quantile(self, level: float = TEST_LEVEL) -> float:
        """Return the half-width of a confidence interval, in Poisson standard errors.

        Student's t allows for the ratio being an estimate itself.
        """
        plain = normal_quantile(level)
        if not self.known:
            return plain
        return max(plain, _student_quantile(self.freedom, level) * math.sqrt(self.ratio))


_LEAST_CURVATURE = 1e-6


def inverse(information: Array) -> Array:
    """Return the covariance. A direction with no information gets an enormous variance, not an error."""
    # The usual cases are written out, since eigh costs as much as a step of the search.
    match information.tolist():
        case [[only]] if only > _LEAST_CURVATURE:
            return 1 / information
        case [[xx, xy], [_, yy]] if xx > _LEAST_CURVATURE and xx * yy - xy * xy > 1e-10 * (xx + yy) * (
            xx + yy
        ):
            return np.array([[yy, -xy], [-xy, xx]]) / (xx * yy - xy * xy)
    if not np.isfinite(information).all():
        return np.eye(len(information)) * 1e100
    curvature, axes = np.linalg.eigh(information)
    return (axes / np.maximum(curvature, 1e-14 * curvature.max(initial=_LEAST_CURVATURE))) @ axes.T


def from_likelihood(problem: Problem, values: list[Array], steps: Array) -> Array:
    """Return the inverse of the observed information. The total and the coordinates are independent."""
    assert isinstance(problem.objective, Likelihood)
    size = len(steps)
    covariance = np.zeros((size + 1, size + 1))
    covariance[0, 0] = 1 / problem.objective.total if problem.log_amplitude is None else 0.0
    if size:
        losses = problem.objective.loss(problem.curve, values, problem.log_amplitude)
        hessian = ((losses - losses[0]) @ stencil(size)[1][:, size:]).reshape(size, size)
        covariance[1:, 1:] = inverse(hessian / (steps[:, None] * steps))
    return covariance


def from_squares(
    problem: Problem, values: list[Array], log_amplitudes: Array, steps: Array, counts: bool
) -> tuple[Array, Array, int]:
    """Return the textbook covariance, the sandwich one, and the degrees of freedom."""
    objective = problem.objective
    assert isinstance(objective, CumulativeSquares)
    size = len(steps)
    rows = slice(0, 2 * size + 1)
    predicted = objective.predicted(
        problem.curve, [value[rows] for value in values], log_amplitudes[rows, None]
    )
    on_logs = isinstance(objective, LogRateSquares)
    by_amplitude = np.ones(objective.size) if on_logs else predicted[0]
    by_coordinate = (predicted[1 : size + 1] - predicted[size + 1 :]) / (2 * steps[:, None])
    jacobian = np.vstack([by_amplitude, by_coordinate])
    free = slice(0 if problem.log_amplitude is None else 1, None)
    freedom = max(1, objective.size - len(jacobian[free]))
    bread = np.zeros((size + 1, size + 1))
    bread[free, free] = inverse(jacobian[free] @ jacobian[free].T)
    residuals = objective.observed - predicted[0]
    textbook = bread * (residuals @ residuals) / freedom
    if on_logs:
        return textbook, textbook, freedom
    # One period's error stays in every later cumulative value.
    influence = bread @ jacobian[:, ::-1].cumsum(axis=1)[:, ::-1]
    if counts:
        variances = np.diff(predicted[0], prepend=0.0)
    else:
        variances = np.diff(residuals, prepend=0.0) ** 2 * objective.size / freedom
    return textbook, (influence * variances) @ influence.T, freedom


# A search coordinate is a log or a share, so this standard error means "could be anything".
_UNIDENTIFIED_SPREAD = 3.0
# A chance this near 1 is on its bound, though its coordinate runs on.
_CERTAIN = 1 - 1e-6


@dataclass(frozen=True)
class Estimate:
    """NaN marks what is not known: a held value or one on its bound has no standard error."""

    value: float
    std_error: float = math.nan
    lower: float = math.nan
    upper: float = math.nan


@dataclass(frozen=True, eq=False)
class Moves(Sequence[Mapping[str, float]]):
    """Independent changes of the parameters: the principal axes of a covariance."""

    _names: tuple[str, ...]
    _covariance: Array
    # Of the parameters along the covariance's coordinates, and a factor for each parameter.
    _slopes: Array
    _factors: Array

    @cached_property
    @quietly
    def _moves(self) -> tuple[Mapping[str, float], ...]:
        variances, axes = np.linalg.eigh(np.nan_to_num(self._covariance))
        moves = (axes * np.sqrt(np.maximum(variances, 0.0))).T @ self._slopes * self._factors
        return tuple(
            FrozenDict(pair for pair in zip(self._names, move, strict=True) if pair[0] != CHANGE_POINT)
            for move in moves.tolist()
            if any(move)
        )

    def __getitem__(self, index: Any) -> Any:
        return self._moves[index]

    def __len__(self) -> int:
        return len(self._moves)


@dataclass(frozen=True)
class Uncertainty:
    estimates: Mapping[str, Estimate]
    log_amplitude: float
    # The standard error of ln(amplitude) behind its confidence interval.
    amplitude_spread: float
    # The move of the search point, one standard error long, that raises the amplitude most.
    amplitude_direction: tuple[float, ...]
    on_bound: tuple[str, ...]
    unidentified: tuple[str, ...]
    # Each is as long as half a confidence interval, and as one standard error.
    moves: Moves
    standard_moves: Moves


def covariance_of(
    estimates: Mapping[str, Estimate], standard_moves: Sequence[Mapping[str, float]]
) -> dict[str, dict[str, float]]:
    """Return the covariance, by name, of each two estimates that have a standard error."""
    moves = list(standard_moves)
    names = [name for name in (moves[0] if moves else ()) if not math.isnan(estimates[name].std_error)]
    return {
        row: {column: sum(move[row] * move[column] for move in moves) for column in names} for row in names
    }


def _interval(
    value: float, half_width: float, valid: tuple[float, float], closed: bool
) -> tuple[float, float]:
    """Symmetric on the scale that keeps it inside the valid range, or cut at an end that is allowed."""
    if closed or valid == REAL or not value:
        return max(valid[0], value - half_width), min(valid[1], value + half_width)
    if valid == FRACTION:
        centre, reach = special.logit(value), half_width / value / (1 - value)
        return float(special.expit(centre - reach)), float(special.expit(centre + reach))
    factor = exp_or_inf(half_width / value)
    return value / factor, value * factor


def _around(problem: Problem, point: Array) -> tuple[list[int], Array, list[Array], Array]:
    """The coordinates off their edges, their steps, and the parameters and ln(amplitude) on a stencil."""
    low, high = problem.box
    rooms = np.minimum(point - low, high - point).tolist()
    inside = [index for index, room in enumerate(rooms) if room >= ON_EDGE]
    steps = np.array([min(2 * STEP, rooms[index] / 20) for index in inside])
    offsets = stencil(len(inside))[0] * steps if inside else np.zeros((1, 0))
    if len(inside) < len(point):
        offsets = offsets @ np.eye(len(point))[inside]
    values = problem.values(point + offsets)
    if isinstance(problem.objective, Likelihood) or problem.log_amplitude is not None:
        return inside, steps, values, problem.log_amplitudes(values)
    # As under the likelihood, the expected total at the end stays put while the coordinates move.
    log_ends = problem.curve.log_shape(np.array([problem.objective.span]), *values)[:, 0]
    best = problem.log_amplitudes([value[:1] for value in values])[0]
    return inside, steps, values, best + (log_ends[0] - log_ends)


def delta_method(problem: Problem, point: Array, level: float, dispersion: Dispersion | None) -> Uncertainty:
    """Return standard errors and intervals. A search coordinate on an edge is treated as held.

    `dispersion` is that of the failures, and None where effort is fitted.
    """
    curve = problem.curve
    inside, steps, values, log_amplitudes = _around(problem, point)
    if isinstance(problem.objective, Likelihood):
        textbook = robust = from_likelihood(problem, values, steps)
    else:
        textbook, robust, freedom = from_squares(problem, values, log_amplitudes, steps, bool(dispersion))
    quantile = dispersion.quantile(level) if dispersion else float(special.stdtrit(freedom, 0.5 + level / 2))

    size, quantities = len(inside), np.concatenate([log_amplitudes[:, None], *values], axis=1)
    slopes = np.zeros((size + 1, quantities.shape[1]))
    slopes[0, 0] = 1.0
    slopes[1:] = (quantities[1 : size + 1] - quantities[size + 1 : 2 * size + 1]) / (2 * steps[:, None])
    # Scaled first: a coefficient may be 1e-200, whose square is lost.
    scale = np.abs(slopes).max(axis=0) + 1e-300
    slopes /= scale
    pulls = robust @ slopes
    spreads = errors = (scale * np.sqrt((pulls * slopes).sum(axis=0))).tolist()
    if robust is not textbook:
        errors = (scale * np.sqrt(((textbook @ slopes) * slopes).sum(axis=0))).tolist()

    log_amplitude, *centre = quantities[0].tolist()
    amplitude = exp_or_inf(log_amplitude)
    estimates = {curve.amplitude: Estimate(amplitude)}
    if problem.log_amplitude is None:
        ends = _interval(amplitude, amplitude * quantile * spreads[0], POSITIVE, False)
        estimates[curve.amplitude] = Estimate(amplitude, amplitude * errors[0], *ends)
    variances = dict(
        zip([problem.free[index].name for index in inside], robust.diagonal().tolist()[1:], strict=True)
    )
    for parameter, value, error, spread in zip(
        curve.parameters, centre, errors[1:], spreads[1:], strict=True
    ):
        if parameter.range == FRACTION and value > _CERTAIN:
            variances.pop(parameter.name, None)
        if parameter.name in variances:
            ends = _interval(value, quantile * spread, parameter.range, parameter.closed)
            estimates[parameter.name] = Estimate(value, error, *ends)
        else:
            estimates[parameter.name] = Estimate(value)

    towards = robust[1:, 1:] @ slopes[1:, 0]
    direction = dict(zip(inside, (towards / np.sqrt(towards @ slopes[1:, 0] + 1e-300)).tolist(), strict=True))
    scale[0] *= amplitude
    return Uncertainty(
        FrozenDict(estimates),
        log_amplitude,
        spreads[0],
        tuple(direction.get(index, 0.0) for index in range(len(point))),
        tuple(parameter.name for parameter in problem.free if parameter.name not in variances),
        tuple(name for name, variance in variances.items() if not variance < _UNIDENTIFIED_SPREAD**2),
        Moves(tuple(estimates), robust, slopes, quantile * scale),
        Moves(tuple(estimates), textbook, slopes, scale),
    )


# A difference is taken over this share of a move, or less where that would change a parameter by more.
_STEP, _LEAST_STEP = 1e-4, 1e-9


class Interval(NamedTuple):
    """A measure with its confidence interval. Each has the shape of the times."""

    value: Array
    lower: Array
    upper: Array


@dataclass(frozen=True)
class Intervals:
    """Symmetric in the log of the expected failures. The clock and any change point are taken as known."""

    model: Model
    moves: Sequence[Mapping[str, float]]

    def __post_init__(self) -> None:
        self.model.require_growth()
        if not self.moves:
            raise NoAnswer(Finding("no_intervals", Place("fit")))

    def _log_change(self, measure: Callable[[Model], Array], move: Mapping[str, float]) -> Array:
        known = self.model.parameters
        room = min((abs(known[name] / change) for name, change in move.items() if change), default=1.0)
        step = max(_STEP * min(room, 1.0), _LEAST_STEP)
        above, below = (
            measure(
                self.model.with_parameters({n: value + by * move.get(n, 0.0) for n, value in known.items()})
            )
            for by in (step, -step)
        )
        return np.log(above / below) / (2 * step)

    @quietly
    def _around(self, measure: Callable[[Model], Array]) -> Interval:
        value = measure(self.model)
        squares = np.sum([self._log_change(measure, move) ** 2 for move in self.moves], axis=0)
        factor = np.exp(np.sqrt(np.fmin(squares, np.inf)))
        factor = np.where((value > 0) & np.isfinite(value), factor, 1.0)
        return Interval(value, value / factor, value * factor)

    def intensity(self, t: Any) -> Interval:
        return self._around(lambda model: model.intensity(t))

    def mtbf(self, t: Any) -> Interval:
        return self._around(lambda model: model.mtbf(t))

    def reliability(self, t: Any, mission: float) -> Interval:
        hazard = self._around(lambda model: -np.log(model.reliability(t, mission)))
        return Interval(np.exp(-hazard.value), np.exp(-hazard.upper), np.exp(-hazard.lower))
