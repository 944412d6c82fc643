"""Fitting an effort curve, or taking the recorded effort as the clock."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array, quietly
from ..cache import BoundedCache, FrozenDict
from ..diagnostics import Finding, Place, SrgmError, TooLittleData
from ..models.catalogue import DEFAULT_EFFORT_CURVE, effort_curve
from ..models.clock import ObservedEffort
from ..models.curve import Curve
from ..models.effort_model import EffortModel
from ..models.searches import checked_subset
from ..reading.data import EffortData, FailureData
from ..results import Result
from .likelihood import CumulativeSquares, LogRateSquares
from .options import FitOptions, check_level, choice, effort_data_of
from .search import Problem, find_optimum
from .status import Status, parameter_weaknesses, usual_period
from .uncertainty import Estimate, Uncertainty, covariance_of, delta_method

_ENDLESS_EFFORT = 100

_fits: BoundedCache["EffortFit"] = BoundedCache(5_000)


@dataclass(frozen=True, repr=False)
class EffortFit(Result):
    """A fitted effort curve.

    `free_parameters` counts the total too. `endless`: effort shows no sign of winding down.
    """

    model: EffortModel
    method: str
    uncertainty: Uncertainty
    free_parameters: int
    endless: bool

    @property
    def estimates(self) -> Mapping[str, Estimate]:
        return self.uncertainty.estimates

    def weaknesses(self, prefix: str = "") -> list[Finding]:
        if self.endless:
            return [Finding("effort_total_open", name=prefix + self.model.curve.amplitude)]
        return parameter_weaknesses(self.uncertainty, prefix)

    def doubts(self, prefix: str = "") -> list[str]:
        """Return the weaknesses as sentences."""
        return [str(finding) for finding in self.weaknesses(prefix)]

    @property
    def covariance(self) -> dict[str, dict[str, float]]:
        """The covariance matrix by parameter name. Its diagonal has the squares of the standard errors."""
        return covariance_of(self.estimates, self.uncertainty.standard_moves)

    @property
    def status(self) -> Status:
        return Status.WEAK if self.weaknesses() else Status.OK


def fit_effort(
    data: Any,
    curve: str = DEFAULT_EFFORT_CURVE,
    method: str = "lse",
    held: Mapping[str, float] | None = None,
    level: float = 0.95,
) -> EffortFit:
    """Return an effort curve, fitted by least squares.

    data: effort data, or a DataFrame, the path of a file, or failure data with effort.
    curve: an effort curve's name or title.
    method: "lse" fits the cumulative effort, and "log_rate" the log of each period's.
    held: values for parameters that are not to be estimated.
    level: the level of the confidence intervals.
    """
    data, chosen = effort_data_of(data), effort_curve(curve)
    method = choice("effort_method", method)
    check_level(level)
    values = checked_subset(chosen, held or {}, "options")
    digest = blake2b(data.times.tobytes() + data.cumulative.tobytes()).digest()
    key = (digest, data.axis, chosen.name, method, level, *sorted(values.items()))
    return _fits.get(key, lambda: _fit(data, chosen, method, values, level))


def _criterion(times: Array, cumulative: Array, method: str) -> CumulativeSquares:
    if method == "lse":
        return CumulativeSquares(times, cumulative, bounded_amplitude=True)
    rates = np.diff(cumulative, prepend=0.0) / np.diff(times, prepend=0.0)
    if not (rates > 0).all():
        raise SrgmError(
            Finding("log_rate_needs_effort", Place("effort"), period=int((rates <= 0).argmax()) + 1)
        )
    return LogRateSquares(times, np.log(rates), bounded_amplitude=True)


@quietly
def _fit(data: EffortData, curve: Curve, method: str, held: dict[str, float], level: float) -> EffortFit:
    free = len(curve.parameters) + 1 - len(held)
    if (rows := len(data.times)) <= free:
        facts = {"curve": curve.name, "needed": free + 1, "rows": rows}
        raise TooLittleData(Finding("too_few_rows_for_effort_curve", Place("effort"), None, **facts))
    if data.cumulative[-1] <= 0:
        raise TooLittleData(Finding("no_effort_spent", Place("effort")))
    problem = Problem.holding(curve, _criterion(data.times, data.cumulative, method), held)
    uncertainty = delta_method(problem, find_optimum(problem)[0], level, None)
    total, *values = (estimate.value for estimate in uncertainty.estimates.values())
    is_fitted = curve.amplitude not in held and bool(problem.free)
    endless = is_fitted and total > _ENDLESS_EFFORT * data.cumulative[-1]
    if endless:
        estimates = FrozenDict({**uncertainty.estimates, curve.amplitude: Estimate(total)})
        uncertainty = replace(uncertainty, estimates=estimates)
    return EffortFit(
        EffortModel(curve, total, tuple(values), axis=data.axis), method, uncertainty, free, endless
    )


_RECENT_SHARE = 0.25


def _kept_ends(spent: NDArray[np.float64], found: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which periods end at a point of the clock. Both arguments are cumulative.

    Failures in a period with no effort were found by the testing before it and recorded late, so that
    testing is spread over both. Before any effort, the first period with effort is used instead.
    """
    busy = np.diff(spent, prepend=0.0) > 0
    stray = np.flatnonzero(~busy & (np.diff(found, prepend=0.0) > 0))
    last_busy = np.maximum.accumulate(np.where(busy, np.arange(len(busy)), -1))[stray]
    joined = np.zeros(len(busy) + 1)
    np.add.at(joined, np.where(last_busy < 0, stray, last_busy), 1)
    np.add.at(joined, np.where(last_busy < 0, busy.argmax(), stray), -1)
    return joined.cumsum()[:-1] == 0


def observed_effort(data: FailureData, options: FitOptions) -> ObservedEffort:
    record = data.effort_data
    if record.cumulative[-1] <= 0:
        raise TooLittleData(Finding("no_effort_spent", Place("effort")))
    found = data.cumulative[data.times.searchsorted(record.times, side="right") - 1]
    kept = _kept_ends(record.cumulative, found) & (record.times > 0)
    times, totals = np.append(0.0, record.times[kept]), np.append(0.0, record.cumulative[kept])
    lately = _RECENT_SHARE * times[-1]
    pace = (totals[-1] - np.interp(times[-1] - lately, times, totals)) / lately or totals[-1] / times[-1]
    if data.end > times[-1]:
        totals = np.append(totals, totals[-1] + pace * (data.end - times[-1]))
        times = np.append(times, data.end)
    if plan := options.planned_effort:
        period = options.period or usual_period(data)
        times = np.append(times, data.end + period * np.arange(1, len(plan) + 1))
        totals, pace = np.append(totals, totals[-1] + np.cumsum(plan)), plan[-1] / period
    return ObservedEffort(times, totals, float(pace), data.end, axis=data.axis)


def failures_without_effort(data: FailureData) -> float:
    """Return how many failures fell in periods with no effort."""
    assert data.effort is not None
    return 0.0 if data.exact else float(data.counts[np.diff(data.effort, prepend=0.0) <= 0].sum())
