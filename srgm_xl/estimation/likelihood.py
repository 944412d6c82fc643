"""What a fit optimises: the Poisson-process likelihood, or a sum of squares."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from ..arrays import Array
from ..models.clock import Clock
from ..models.curve import Curve
from ..reading.data import FailureData

# One entry a parameter: a column with a row for each candidate, or a single held number.
Values = Sequence[Array]


class Objective(Protocol):
    """A loss for a batch of parameter sets. Without `log_amplitude`, the best amplitude is implied."""

    @property
    def span(self) -> float: ...

    @property
    def size(self) -> int:
        """The points at which a curve must be evaluated."""
        ...

    @property
    def tolerance(self) -> float:
        """A fall in the loss too small to matter."""
        ...

    def loss(self, curve: Curve, values: Values, log_amplitude: float | None = None) -> Array: ...

    def best_log_amplitude(self, curve: Curve, values: Values) -> Array: ...

    def coarsened(self, size: int) -> Self:
        """Return a cheaper objective with nearly the same optimum, for finding starts."""
        ...


def spread_rows(count: int, wanted: int) -> NDArray[np.intp]:
    """Return at most `wanted` row numbers, evenly spread, ending with the last."""
    if count <= wanted:
        return np.arange(count)
    return count - 1 - np.arange(wanted)[::-1] * (count - 1) // max(wanted - 1, 1)


# Where effort has all but stopped, a period is too thin on the clock to subtract F across it.
_THINNEST_SHARE = 1e-7
_LOG_LEAST_EFFORT = -700.0
_NONE = np.empty(0)


@dataclass(frozen=True)
class Likelihood:
    """Failures on the clock: some counted between `edges`, some pinned to `points`.

    The last edge is the end of observation. Only edges of periods with failures are kept.
    """

    edges: Array
    first_count: float
    opening: NDArray[np.intp]
    closing: NDArray[np.intp]
    counts: Array
    points: Array
    point_counts: Array
    total: float
    constant: float = 0.0

    @classmethod
    def of(cls, data: FailureData, effort: Clock | None = None) -> "Likelihood":
        times, counts = data.observed_times, data.observed_counts
        clock = times if effort is None else effort.clock(times)
        if data.exact:
            pinned = counts > 0
            log_widths = np.zeros(len(times)) if effort is None else effort.log_rate(times)
            constant = 0.0
        else:
            constant = -float(gammaln(counts + 1).sum())
            if effort is None:
                return cls.from_periods(clock, counts, constant=constant)
            log_widths = effort.log_spent_between(np.append(0.0, times[:-1]), times)
            pinned = (counts > 0) & (np.exp(log_widths) <= _THINNEST_SHARE * clock)
        constant += float(np.maximum(log_widths[pinned], _LOG_LEAST_EFFORT) @ counts[pinned])
        return cls.from_periods(clock, counts * ~pinned, clock[pinned], counts[pinned], constant)

    @classmethod
    def from_periods(
        cls,
        ends: Array,
        counts: Array,
        points: Array = _NONE,
        point_counts: Array = _NONE,
        constant: float = 0.0,
    ) -> "Likelihood":
        busy = counts > 0
        kept = busy.copy()
        kept[:-1] |= busy[1:]
        kept[-1] = True
        kept_counts = counts[kept]
        closing = kept_counts[1:].nonzero()[0] + 1
        total = float(counts.sum() + point_counts.sum())
        return cls(
            ends[kept],
            float(counts[0]),
            closing - 1,
            closing,
            kept_counts[closing],
            points,
            point_counts,
            total,
            constant,
        )

    @property
    def span(self) -> float:
        return float(self.edges[-1])

    @property
    def size(self) -> int:
        return len(self.edges) + len(self.points)

    @property
    def tolerance(self) -> float:
        return 1e-9 + 1e-13 * self.total

    def loss(self, curve: Curve, values: Values, log_amplitude: float | None = None) -> Array:
        """Return the negative log-likelihood, less the terms that `loglik` adds back."""
        log_shape = curve.log_shape(self.edges, *values)
        log_end = log_shape[..., -1:]
        fit = self.first_count * (log_shape[..., 0] - log_end[..., 0]) if self.first_count else 0.0
        if len(self.closing):
            upper = log_shape.take(self.closing, axis=-1)
            lower = log_shape.take(self.opening, axis=-1)
            fit = fit + (upper - log_end + np.log(-np.expm1(lower - upper))) @ self.counts
        if len(self.points):
            assert curve.log_slope is not None
            # Per span, so that the loss and its rounding are the same in any unit of time.
            fit = (
                fit
                + (curve.log_slope(self.points, *values) - (log_end - math.log(self.span)))
                @ self.point_counts
            )
        if log_amplitude is not None:
            excess = log_amplitude + log_end[..., 0] - math.log(self.total)
            fit = fit + self.total * (excess - np.expm1(excess))
        # An infinite likelihood is overflow, not a fit.
        return np.where(fit < np.inf, -fit, np.inf)

    def loglik(self, loss: float) -> float:
        per_span = float(self.point_counts.sum()) * math.log(self.span)
        return self.constant + self.total * (math.log(self.total) - 1) - per_span - loss

    def best_log_amplitude(self, curve: Curve, values: Values) -> Array:
        return math.log(self.total) - curve.log_shape(self.edges[-1:], *values)[..., 0]

    def coarsened(self, size: int) -> "Likelihood":
        """Return the counts in about `size` periods, cut both by equal failures and by equal length."""
        if self.size <= size:
            return self
        ends, counts = self.edges, np.zeros(len(self.edges))
        counts[0] = self.first_count
        counts[self.closing] = self.counts
        if len(self.points):
            ends = np.concatenate([self.points, ends])
            order = ends.argsort(kind="stable")
            ends, counts = ends[order], np.concatenate([self.point_counts, counts])[order]
        cumulative = counts.cumsum()
        shares = np.arange(size // 2 + 1) / (size // 2)
        wanted = np.concatenate(
            [cumulative.searchsorted(shares * self.total), ends.searchsorted(shares * self.span)]
        )
        cuts = np.array(sorted(set(ends.take(wanted, mode="clip").tolist())))
        counts = cumulative[ends.searchsorted(cuts, side="right") - 1]
        counts[1:] -= counts[:-1].copy()
        return self.from_periods(cuts, counts)


# Effort totals must stay doubles, since users pass them on as numbers.
_LARGEST_LOG_EFFORT = 690.0


@dataclass(frozen=True)
class CumulativeSquares:
    """The loss is SSE as a share of the squared observations, so that it has no unit."""

    clock: Array
    observed: Array
    bounded_amplitude: bool = False

    tolerance = 1e-15

    @property
    def span(self) -> float:
        return float(self.clock[-1])

    @property
    def size(self) -> int:
        return len(self.clock)

    @cached_property
    def _norm(self) -> float:
        return float(self.observed @ self.observed)

    def predicted(self, curve: Curve, values: Values, log_amplitude: Array | float) -> Array:
        return np.exp(log_amplitude + curve.log_shape(self.clock, *values))

    def _best(self, curve: Curve, values: Values) -> tuple[Array, Array]:
        """The predictions at the best amplitude, and its log."""
        log_shape = curve.log_shape(self.clock, *values)
        shape = np.exp(log_shape - log_shape[..., -1:])
        final = (shape @ self.observed) / np.einsum("...i,...i", shape, shape)
        return final[..., None] * shape, np.log(final) - log_shape[..., -1]

    def best_log_amplitude(self, curve: Curve, values: Values) -> Array:
        return self._best(curve, values)[1]

    def loss(self, curve: Curve, values: Values, log_amplitude: float | None = None) -> Array:
        if log_amplitude is None:
            predicted, log_best = self._best(curve, values)
            if self.bounded_amplitude:
                predicted[log_best > _LARGEST_LOG_EFFORT] = np.inf
        else:
            predicted = self.predicted(curve, values, log_amplitude)
        residuals = predicted - self.observed
        return np.einsum("...i,...i", residuals, residuals) / self._norm

    def coarsened(self, size: int) -> Self:
        if self.size <= size:
            return self
        rows = spread_rows(self.size, size)
        return replace(self, clock=self.clock[rows], observed=self.observed[rows])


def objective_for(method: str, likelihood: Likelihood, clock: Array, counts: Array) -> Objective:
    """Return what a method of fitting optimises. `clock` has its reading at the end of each count."""
    if method == "mle":
        return likelihood
    return CumulativeSquares(clock, counts.cumsum())


@dataclass(frozen=True)
class LogRateSquares(CumulativeSquares):
    """Quadri and Ahmad's equation 12: `observed` is the log of each period's effort per unit of time."""

    tolerance = 1e-13

    @cached_property
    def _norm(self) -> float:
        return float(self.size)

    def predicted(self, curve: Curve, values: Values, log_amplitude: Array | float) -> Array:
        assert curve.log_slope is not None
        return log_amplitude + curve.log_slope(self.clock, *values)

    def _best(self, curve: Curve, values: Values) -> tuple[Array, Array]:
        log_rates = self.predicted(curve, values, 0.0)
        log_amplitude = (self.observed - log_rates).mean(axis=-1)
        return log_rates + log_amplitude[..., None], log_amplitude
