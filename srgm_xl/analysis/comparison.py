"""Ranking growth models, or effort curves, on the same data."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, Generic, TypeVar

from ..diagnostics import Finding, SrgmError
from ..estimation.activities import (
    PROPORTIONAL,
    TIME,
    ActivityTable,
    by_hazard_name,
    named_activities,
    uses_activities,
)
from ..estimation.effort_fit import EffortFit, fit_effort
from ..estimation.growth_fit import GrowthFit, check_suits, fit
from ..estimation.options import FitOptions, effort_data_of, options_with
from ..estimation.status import Status
from ..models.catalogue import (
    DEFAULT_MODEL,
    EFFORT_CURVES,
    GROWTH_CURVES,
    MODELS,
    NO_EFFORT_CURVE,
    ON_EFFORT,
    clock_name,
    effort_curve,
    model_name,
    split_clock,
)
from ..models.clock import OBSERVED
from ..models.curve import CurveKind
from ..reading.data import FailureData
from ..results import Result, ResultList, derived
from .criteria import (
    Criteria,
    EffortCriteria,
    ForecastRange,
    charged_parameters,
    criteria,
    effort_criteria,
    fit_findings,
)

FAILED = "failed"
_UNRANKED = (Status.NO_GROWTH, FAILED)

F = TypeVar("F")
C = TypeVar("C")


def note_of(row: Any) -> str:
    return " ".join(map(str, row.findings))


@dataclass(frozen=True, repr=False)
class Standing(Result, Generic[F, C]):
    """One row. A failed fit has only its reason; neither it nor one with no growth has a rank.

    `score` is what the rows are ranked by, and `behind_best` its distance from the best of any row.
    """

    name: str
    status: str
    findings: tuple[Finding, ...]
    fit: F | None = None
    criteria: C | None = None
    score: float = math.inf
    rank: int | None = None
    behind_best: float = math.nan
    qaic: float = math.nan
    note: str = derived(note_of)


@dataclass(frozen=True, repr=False)
class Ranking(ResultList[Standing[F, C]]):
    """Standings, best first, by the criterion that `ranked_by` names."""

    ranked_by: str


def standings_of(names: Iterable[str], judge: Callable[[str], Standing[F, C]]) -> list[Standing[F, C]]:
    standings = []
    for name in dict.fromkeys(names):
        try:
            standings.append(judge(name))
        except SrgmError as error:
            standings.append(Standing(name, FAILED, (error.finding,)))
    return standings


def ranked(standings: Sequence[Standing[F, C]]) -> tuple[Standing[F, C], ...]:
    best = min(row.score for row in standings)
    # Rounded, so that two forms of one curve keep their order on any machine.
    ordered = sorted(
        standings, key=lambda row: (row.status == FAILED, row.status in _UNRANKED, float(f"{row.score:.7g}"))
    )
    return tuple(
        replace(
            row,
            rank=None if row.status in _UNRANKED else rank,
            behind_best=math.nan if row.status == FAILED else row.score - best,
        )
        for rank, row in enumerate(ordered, 1)
    )


# With more activities, only the single ones, all of them, and all but one are tried.
_EVERY_SUBSET_UP_TO, _BY_DEFAULT_UP_TO = 5, 3
_SPLIT_BY_DEFAULT = ("goel_okumoto", "discrete_exponential", "discrete_delayed_s")


def _subsets(data: FailureData, options: FitOptions, most: int) -> Iterator[tuple[str, ...]]:
    names, weighted = ActivityTable.of(data, options.use).names, options.activities != PROPORTIONAL
    every = len(names) <= most
    if weighted:
        names = tuple(dict.fromkeys((TIME, *names)))
    elif data.times[0] == 1:
        yield (NO_EFFORT_CURVE,)
    for size in range(1, len(names) + 1):
        if every or size == 1 or size >= len(names) - 1:
            yield from (use for use in combinations(names, size) if not weighted or _is_its_own(data, use))


def _is_its_own(data: FailureData, use: tuple[str, ...]) -> bool:
    """Not if the fit would add time to it, or if it has time twice: as itself, and as a steady activity."""
    table = ActivityTable.of(data, use)
    try:
        table.check_distinct(must_vary=False)
    except SrgmError:
        return False
    return not table.failures_without_effort(data)


def on_subsets(data: FailureData, options: FitOptions, models: Sequence[str], by_default: bool) -> list[str]:
    """Return a name for each model on each subset, such as "goel_okumoto+manual+fuzzing".

    In the default list only the simplest curves are split, and the others use all the activities.
    """
    table, proportional = ActivityTable.of(data, options.use), options.activities == PROPORTIONAL
    if len(data) > len(table.names):
        table.check_distinct(must_vary=proportional)
    if by_default and proportional:
        models = [name for name in models if GROWTH_CURVES[name].kind is CurveKind.DISCRETE]
    subsets = list(_subsets(data, options, _BY_DEFAULT_UP_TO if by_default else _EVERY_SUBSET_UP_TO))
    rows = []
    for name in models:
        is_split = name in (_SPLIT_BY_DEFAULT if by_default else GROWTH_CURVES)
        rows += [ON_EFFORT.join((name, *use)) for use in subsets] if is_split else [name]
    return rows


# By default these are also tried on the observed effort. They are few, so that the table stays short.
ON_OBSERVED_EFFORT = ("goel_okumoto", "delayed_s", "inflection_s", "weibull", "log_normal", "musa_okumoto")

ModelStanding = Standing[GrowthFit, Criteria]


@dataclass(frozen=True, repr=False)
class Comparison(Ranking[GrowthFit, Criteria]):
    """Models, best first. `dispersion` is the one that QAIC uses for every row."""

    dispersion: float = 1.0
    forecast: ForecastRange | None = None


def ranking_criterion(options: FitOptions) -> str:
    """Return what to rank by. AIC compares maximised likelihoods, so it cannot judge least squares."""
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
    has_clock = data.effort_is_tests or options.effort_curve or options.effort_held
    if data.effort is not None and not (data.exact or has_clock):
        names += [name + ON_EFFORT + OBSERVED for name in ON_OBSERVED_EFFORT if name in names]
    return names


def _proper_name(typed: str, data: FailureData, options: FitOptions) -> str:
    model, clock = split_clock(by_hazard_name(typed, options))
    name = model_name(model, "models")
    if not clock:
        return name
    return ON_EFFORT.join((name, *(named_activities(clock, data) or [clock_name(clock)])))


def proper_names(models: Iterable[str] | None, data: FailureData, options: FitOptions) -> list[str]:
    """Return our own name for one model or for each of several, with the clock that it names."""
    if models is None or isinstance(models, str):
        models = [models] if models else []
    return [_proper_name(typed, data, options) for typed in models]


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
    """Return the ranking of the named models, or of all that suit the data."""

    def judge(name: str) -> ModelStanding:
        fitted = fit(data, name, options)
        return Standing(name, fitted.status, tuple(fit_findings(fitted, forecast)), fitted, criteria(fitted))

    named = proper_names(models, data, options)
    names = named or suitable_models(data, options)
    if data.activities and uses_activities(data, options):
        names = on_subsets(data, options, names, by_default=not named)
    rows = standings_of(names or [DEFAULT_MODEL], judge)
    fits = [row.fit for row in rows if row.fit and math.isfinite(row.fit.loglik)]
    dispersion = max(fits, key=lambda each: each.loglik).dispersion.factor if fits else 1.0
    ranked_by = ranking_criterion(options)
    first, *others = ranked([_scored(row, dispersion, ranked_by) for row in rows])
    best = min((first, *others), key=lambda row: row.score)
    if first.rank and best.status == Status.NO_GROWTH:
        first = replace(first, findings=(Finding("better_fit_sees_no_end", model=best.name), *first.findings))
    return Comparison((first, *others), ranked_by, dispersion, forecast)


@dataclass(frozen=True, repr=False)
class EffortComparison(Ranking[EffortFit, EffortCriteria]):
    """Effort curves, best first."""


def compare_effort(
    data: Any, curves: Sequence[str] | None = None, options: FitOptions | None = None, **keywords: Any
) -> EffortComparison:
    """Return the effort curves, fitted and ranked by `mse_adjusted`.

    data: effort data, or a DataFrame, the path of a file, or failure data with effort.
    curves: their names or titles. The default is all of them.
    options: how to fit. Each field of `FitOptions` may be given as a keyword instead.
    """
    effort, shared = effort_data_of(data), options_with(options, keywords)

    def judge(name: str) -> Standing[EffortFit, EffortCriteria]:
        fitted = fit_effort(effort, name, shared.effort_method, shared.effort_held, shared.level)
        found = effort_criteria(fitted, effort)
        return Standing(name, fitted.status, tuple(fitted.weaknesses()), fitted, found, found.mse_adjusted)

    names = [effort_curve(name, "models").name for name in curves or EFFORT_CURVES]
    return EffortComparison(ranked(standings_of(names, judge)), "mse_adjusted")
