"""One model's answers, checked against the forecast over many curves.

The curve that fits best often ends too early, so its count of faults never goes out alone.
"""

from collections.abc import Sequence
from typing import Any

from .analysis.comparison import Comparison, rank_models
from .analysis.criteria import ForecastRange, fit_findings
from .analysis.release import ReleasePlan, plan_by_model
from .analysis.release_policy import ReleaseSettings
from .diagnostics import Finding
from .estimation.growth_fit import GrowthFit
from .estimation.options import FitOptions, data_and_options
from .estimation.status import Status
from .forecast.counts import fault_range, rate_range
from .models.model import Model
from .reading.data import FailureData


def forecast_range(data: FailureData, level: float) -> ForecastRange | None:
    """Return the forecast's ranges for today, or None where there is too little data for one."""
    faults, rate = fault_range(data, level), rate_range(data, level)
    return ForecastRange(*faults, rate.upper, level) if faults and rate else None


def fit_notes(fit: GrowthFit) -> tuple[Finding, ...]:
    """Return what a reader should know about a fit, the most important first.

    fit: the result of `fit`. Remarks about its data are in `fit.data.remarks`.
    """
    return tuple(fit_findings(fit, forecast_range(fit.data, fit.options.level)))


def compare(
    data: Any, models: Sequence[str] | None = None, options: FitOptions | None = None, **keywords: Any
) -> Comparison:
    """Return several models, fitted and ranked best first: by QAIC, or by `mse_adjusted` under least squares.

    data: a DataFrame, the path of a file, or checked data.
    models: names or titles, such as "delayed_s" or "delayed_s+observed". The default is all that suit.
    options: how to fit. Each field of `FitOptions` may be given as a keyword instead.
    """
    checked, chosen = data_and_options(data, options, keywords)
    return rank_models(checked, models, chosen, forecast_range(checked, chosen.level))


def plan_release(
    model: GrowthFit | Model, settings: ReleaseSettings | None = None, **keywords: Any
) -> ReleasePlan:
    """Return the cheapest release time from which on every target holds, by one model.

    Raise `NoAnswer` where the model shows no growth, or a target is out of reach.

    model: a fit, or a model alone. Only a fit's plan is checked against the forecast.
    settings: the targets and costs. Each field of `ReleaseSettings` may be given as a keyword instead.
    """
    chosen = (settings or ReleaseSettings()).updated(keywords)
    if isinstance(model, Model):
        return plan_by_model(model, chosen)
    forecast = forecast_range(model.data, model.options.level)
    return plan_by_model(model.model, chosen, forecast, is_weak=model.status is Status.WEAK)
