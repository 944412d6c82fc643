"""How well a fit matches its data, and what its reader should be told."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ..arrays import Array, quietly
from ..diagnostics import Finding
from ..estimation.activities import uses_activities
from ..estimation.curve_fit import CHANGE_POINT_COST
from ..estimation.effort_fit import EffortFit, failures_without_effort
from ..estimation.growth_fit import GrowthFit
from ..estimation.options import effort_data_of
from ..estimation.status import Status
from ..estimation.uncertainty import Dispersion
from ..models.clock import OBSERVED
from ..models.growth_model import GrowthModel
from ..models.model import Model
from ..results import Result


@dataclass(frozen=True, repr=False)
class Criteria(Result):
    """Residuals are fitted minus observed cumulative failures. NaN: not defined for these data."""

    loglik: float
    aic: float
    bic: float
    sse: float
    mse: float
    mse_adjusted: float
    r_squared: float
    bias: float
    prv: float
    rmspe: float
    prr: float
    pp: float
    ks: float
    ks_p_value: float
    dispersion: float
    dispersion_p_value: float
    ae: float


@dataclass(frozen=True, repr=False)
class EffortCriteria(Result):
    """On cumulative effort. The F test is of the curve against a constant."""

    sse: float
    mse: float
    mse_adjusted: float
    r_squared: float
    f_statistic: float
    f_p_value: float


def _squares(fitted: Array, observed: Array, parameters: int) -> dict[str, float]:
    sse = ((fitted - observed) ** 2).sum()
    rows = len(observed)
    spread = ((observed - observed.mean()) ** 2).sum()
    return {
        "sse": float(sse),
        "mse": float(sse / rows),
        "mse_adjusted": float(sse / (rows - parameters)),
        "r_squared": float(1 - sse / spread) if spread else math.nan,
    }


def _kolmogorov_smirnov(fitted: Array, observed: Array, counts: Array, exact: bool) -> tuple[float, float]:
    """The p-value ignores grouping and that parameters were fitted. Both make it too high, never too low."""
    expected_share, total = fitted / fitted[-1], observed[-1]
    distance = np.abs(observed / total - expected_share).max()
    if exact:
        distance = max(distance, np.abs((observed - counts) / total - expected_share).max())
    root = math.sqrt(total)
    # Stephens' small-sample correction of the limiting distribution.
    return float(distance), float(special.kolmogorov((root + 0.12 + 0.11 / root) * distance))


def charged_parameters(fit: GrowthFit) -> float:
    """Return the free parameters, with an estimated change point at what it really costs."""
    return fit.free_parameters + (CHANGE_POINT_COST - 1 if fit.options.finds_change_point else 0)


@quietly
def criteria(fit: GrowthFit) -> Criteria:
    """Return how well a fit matches its data.

    fit: the result of `fit`.
    """
    data, parameters, charged = fit.data, fit.free_parameters, charged_parameters(fit)
    observed = data.observed_counts.cumsum()
    fitted = fit.model.since_start.mean(data.observed_times)
    residuals = fitted - observed
    bias = float(residuals.mean())
    prv = float(residuals.std(ddof=1)) if len(residuals) > 1 else math.nan
    known = fit.options.known_total
    ks, ks_p_value = _kolmogorov_smirnov(fitted, observed, data.observed_counts, data.exact)
    dispersion = Dispersion.of(fitted, observed, parameters)
    return Criteria(
        loglik=fit.loglik,
        aic=2 * charged - 2 * fit.loglik,
        bic=charged * math.log(len(data)) - 2 * fit.loglik,
        **_squares(fitted, observed, parameters),
        bias=bias,
        prv=prv,
        rmspe=math.hypot(bias, prv),
        prr=float(np.nansum((residuals / fitted) ** 2)),
        pp=float(((residuals / observed)[observed > 0] ** 2).sum()),
        ks=ks,
        ks_p_value=ks_p_value,
        dispersion=dispersion.ratio,
        dispersion_p_value=dispersion.p_value,
        ae=abs(known - fit.model.amplitude) / known if known and fit.model.has_fault_content else math.nan,
    )


@quietly
def effort_criteria(fit: EffortFit, data: Any) -> EffortCriteria:
    """Return how well an effort curve matches the effort spent.

    fit: the result of `fit_effort`.
    data: what it was fitted to.
    """
    data = effort_data_of(data)
    squares = _squares(fit.model.since_start.cumulative(data.times), data.cumulative, fit.free_parameters)
    shapes, freedom = fit.free_parameters - 1, len(data.times) - fit.free_parameters
    explained = np.float64(squares["r_squared"])
    statistic = explained / (1 - explained) * freedom / shapes if shapes > 0 else math.nan
    return EffortCriteria(
        **squares, f_statistic=float(statistic), f_p_value=float(special.fdtrc(shapes, freedom, statistic))
    )


# The range is in whole faults, and a model's count is a mean.
_ROUNDING = 0.5


@dataclass(frozen=True)
class ForecastRange:
    """The likely range of the faults left, and the highest likely failure intensity. Infinite: no bound."""

    faults_median: float
    faults_lower: float
    faults_upper: float
    intensity_upper: float
    level: float

    def disagreement(self, model: Model) -> Finding | None:
        """Return a finding if the model's count of the faults left today lies outside the range."""
        if not model.has_fault_content:
            return None
        left = model.left_today
        if self.faults_lower <= left <= self.faults_upper + _ROUNDING:
            return None
        return Finding("count_outside_range", left=left, forecast=self)


_CLEAR_DISPERSION = 2.0
_CLEAR_P_VALUE = 0.01


def _count(fit: GrowthFit, forecast: ForecastRange | None) -> Iterator[Finding]:
    model = fit.model
    if not model.levels_off:
        yield Finding("failures_never_end")
        return
    if disagreement := forecast and forecast.disagreement(model):
        yield disagreement
        return
    if fit.status is Status.OK or math.isfinite(next(iter(fit.estimates.values())).upper):
        yield Finding("fault_content", faults=model.amplitude, left=model.left_today)
    if forecast:
        yield Finding("likely_faults_left", forecast=forecast)


def fit_findings(fit: GrowthFit, forecast: ForecastRange | None = None) -> Iterator[Finding]:
    """Yield what to tell of a fit, the most important first. Remarks about the data are not among them."""
    model, dispersion = fit.model, fit.dispersion
    yield from fit.findings
    if fit.status is not Status.NO_GROWTH:
        yield from _count(fit, forecast)
        if dispersion.ratio > _CLEAR_DISPERSION and dispersion.p_value < _CLEAR_P_VALUE:
            if fit.options.allows_for_overdispersion:
                yield Finding("overdispersion_allowed", ratio=dispersion.ratio)
            else:
                yield Finding("overdispersion_ignored", ratio=dispersion.ratio)
    is_joined = model.effort and model.effort.name == OBSERVED and not uses_activities(fit.data, fit.options)
    if is_joined and (stray := failures_without_effort(fit.data)):
        yield Finding("failures_in_idle_periods", failures=stray)
    for parameter in model.curve.parameters if isinstance(model, GrowthModel) else ():
        if parameter.default is not None and fit.estimates[parameter.name].value == parameter.default:
            yield Finding("parameter_held_by_default", name=parameter.name, value=parameter.default)


def interval_method(fit: GrowthFit) -> Finding:
    """Return how the confidence intervals were found, and what they take as known."""
    options, model = fit.options, fit.model
    return Finding(
        "interval_method",
        level=options.level,
        method=options.method,
        limits=options.limits,
        errors=fit.dispersion.quantile(options.level) if fit.dispersion.known else None,
        on_effort=model.effort is not None,
        changes=model.change_point is not None,
    )
