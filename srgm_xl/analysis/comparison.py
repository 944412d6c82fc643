"""Ranking models on the same data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..data.failure_data import FailureData
from ..diagnostics import Finding
from ..errors import SrgmError
from ..estimation.activity_requirements import PROPORTIONAL, by_hazard_name, uses_activities
from ..estimation.activity_table import named_activities
from ..estimation.growth_fit import GrowthFit, check_suits, fit
from ..estimation.options import FitOptions
from ..estimation.status import Status
from ..models.catalogue import DEFAULT_MODEL, MODELS, ON_EFFORT, clock_name, model_name, split_clock
from ..models.observed_effort import OBSERVED
from .activity_subsets import on_subsets
from .criteria import Criteria, charged_parameters, criteria
from .forecast_range import ForecastRange
from .notes import notes
from .ranking import Ranking, Standing, ranked, standings_of

# By default these are also tried on the observed effort. They are few, so that the table stays short.
ON_OBSERVED_EFFORT = ("goel_okumoto", "delayed_s", "inflection_s", "weibull", "log_normal", "musa_okumoto")

ModelStanding = Standing[GrowthFit, Criteria]


@dataclass(frozen=True, repr=False)
class Comparison(Ranking[GrowthFit, Criteria]):
    """Models, best first. `dispersion` is the one that QAIC uses for every row."""

    dispersion: float = 1.0
    forecast: ForecastRange | None = None


def ranking_criterion(options: FitOptions) -> str:
    """AIC compares maximised likelihoods, so it says nothing of least-squares fits."""
    if options.method != "mle":
        return "mse_adjusted"
    return "qaic" if options.allows_for_overdispersion else "aic"


def suitable_models(data: FailureData, options: FitOptions) -> list[str]:
    names = []
    for name in MODELS:
        try:
            check_suits(name, data, options)
        except SrgmError:
            continue
        names.append(name)
    if uses_activities(data, options):
        is_short = len(data.activities) > 1 and options.activities != PROPORTIONAL
        return [name for name in names if name in ON_OBSERVED_EFFORT] if is_short else names
    # Failure times on different clocks have likelihoods in different units, which cannot be compared.
    if data.effort is not None and not (data.exact or options.effort_curve or options.effort_held):
        names += [name + ON_EFFORT + OBSERVED for name in ON_OBSERVED_EFFORT if name in names]
    return names


def proper_name(typed: str, data: FailureData, options: FitOptions) -> str:
    model, clock = split_clock(by_hazard_name(typed, options))
    name = model_name(model, "models")
    if not clock:
        return name
    return ON_EFFORT.join((name, *(named_activities(clock, data) or [clock_name(clock)])))


def quasi_aic(fitted: GrowthFit, dispersion: float) -> float:
    return 2 * charged_parameters(fitted) - 2 * fitted.loglik / dispersion


def _scored(row: ModelStanding, dispersion: float, ranked_by: str) -> ModelStanding:
    if row.fit is None or row.criteria is None:
        return row
    qaic = quasi_aic(row.fit, dispersion)
    return replace(row, qaic=qaic, score=qaic if ranked_by == "qaic" else getattr(row.criteria, ranked_by))


def rank_models(
    data: FailureData,
    models: Sequence[str] | None,
    options: FitOptions,
    forecast: ForecastRange | None = None,
) -> Comparison:
    """The named models, or all that suit the data."""

    def judge(name: str) -> ModelStanding:
        fitted = fit(data, name, options)
        return Standing(name, fitted.status, tuple(notes(fitted, forecast)), fitted, criteria(fitted))

    named = [proper_name(typed, data, options) for typed in models or ()]
    names = named or suitable_models(data, options)
    if data.activities and uses_activities(data, options):
        names = on_subsets(data, options, names, by_default=not models)
    rows = standings_of(names or [DEFAULT_MODEL], judge)
    fits = [row.fit for row in rows if row.fit and math.isfinite(row.fit.loglik)]
    dispersion = max(fits, key=lambda each: each.loglik).dispersion.factor if fits else 1.0
    ranked_by = ranking_criterion(options)
    first, *others = ranked([_scored(row, dispersion, ranked_by) for row in rows])
    best = min((first, *others), key=lambda row: row.score)
    if first.rank and best.status == Status.NO_GROWTH:
        first = replace(first, findings=(Finding("better_fit_sees_no_end", model=best.name), *first.findings))
    return Comparison((first, *others), ranked_by, dispersion, forecast)
