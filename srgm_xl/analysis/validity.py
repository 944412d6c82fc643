"""How well earlier fits predicted what came: the final count, and each next row."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ..arrays import Array, quietly
from ..diagnostics import Finding, Place, SrgmError, TooLittleData
from ..estimation.growth_fit import GrowthFit, fit
from ..estimation.likelihood import spread_rows
from ..estimation.options import FitOptions, data_and_options
from ..models.catalogue import DEFAULT_MODEL
from ..models.gaps import GAP_LAWS, GapModel
from ..models.model import Model
from ..reading.data import FailureData, TimeAxis
from ..reading.options import option
from ..results import Result, ResultList, derived
from .comparison import FAILED, note_of, proper_names, suitable_models

# Each prefix is a fit of its own. Longer data is cut at evenly spread rows, keeping the work linear.
_EVERY_PREFIX_UP_TO = 300
_SPREAD_PREFIXES = 100
MOST_PREFIXES = 1_000


@dataclass(frozen=True, repr=False)
class Hindcast(Result):
    """The fit to the first `rows` rows, and its expected failures at the end of all the data."""

    rows: int
    elapsed: float
    axis: TimeAxis
    status: str
    findings: tuple[Finding, ...]
    fit: GrowthFit | None = None
    predicted: float = math.nan
    relative_error: float = math.nan
    time: Any = derived(lambda self: self.axis.to_user(self.elapsed))
    note: str = derived(note_of)

    @property
    def numeric_time(self) -> float:
        return float(self.axis.shown(self.elapsed))


@dataclass(frozen=True, repr=False)
class Validity(ResultList[Hindcast]):
    """The fits to ever longer stretches of `data`."""

    data: FailureData


def _lengths(prefixes: int | Sequence[int] | None, rows: int) -> list[int]:
    if isinstance(prefixes, Sequence):
        if not all(1 <= length <= rows for length in prefixes):
            raise SrgmError(Finding("stretch_outside_data", Place("prefixes"), rows=rows))
        return list(prefixes)
    wanted = prefixes or (rows if rows <= _EVERY_PREFIX_UP_TO else _SPREAD_PREFIXES)
    return [row + 1 for row in spread_rows(rows, wanted).tolist()]


def validate(
    data: Any,
    model: str = DEFAULT_MODEL,
    options: FitOptions | None = None,
    prefixes: int | Sequence[int] | None = None,
    **keywords: Any,
) -> Validity:
    """Return the fit to each earlier stretch of the data, with the final count that it predicts.

    No later row has any say: an effort curve is fitted again, and observed effort goes on at its recent pace.

    data: a DataFrame, the path of a file, or checked data.
    model: a model's name or title.
    options: how to fit. Each field of `FitOptions` may be given as a keyword instead.
    prefixes: how many stretches to use, or the rows in each. The default is all of them, or 100 where
        there are over 300 rows.
    """
    checked, chosen = data_and_options(data, options, keywords)
    whole = fit(checked, model, chosen)
    hindcasts: list[Hindcast] = []
    for rows in _lengths(prefixes, len(checked)):
        known = checked if rows == len(checked) else checked.prefix(rows)
        try:
            fitted = whole if known is checked else fit(known, model, as_known(chosen, known))
        except SrgmError as error:
            if hindcasts or not isinstance(error, TooLittleData):
                hindcasts.append(Hindcast(rows, known.end, checked.axis, FAILED, (error.finding,)))
            continue
        predicted = float(fitted.model.since_start.mean(checked.end))
        miss = (predicted - checked.total) / checked.total
        hindcasts.append(
            Hindcast(rows, known.end, checked.axis, fitted.status, fitted.findings, fitted, predicted, miss)
        )
    return Validity(tuple(hindcasts), checked)


def as_known(options: FitOptions, known: FailureData) -> FitOptions:
    """Return the options as they stood at the end of `known`, with no plan.

    A change point that has not yet come is no part of the model, which is then its first side.
    """
    if options.planned_effort or options.plan:
        options = replace(options, planned_effort=(), plan={})
    change = options.change_point
    if change is None or options.finds_change_point or known.axis.elapsed(change) < known.end:
        return options
    held = {name.removesuffix("1"): value for name, value in options.held.items() if not name.endswith("2")}
    return replace(options, change_point=None, held=held)


# With no failure yet, a steady rate is taken from this many.
_LEAST_FAILURES = 0.5


class Predictions(NamedTuple):
    """One value for each row. u is the predicted chance that failures come at least as fast as they did.

    A count gives u only as a range, from `u_low` to `u_high`. `steady` marks what a steady rate predicted.
    """

    log_chance: Array
    u_low: Array
    u_high: Array
    hazard: Array
    steady: Array


def _growing_model(known: FailureData, name: str, options: FitOptions) -> Model | None:
    try:
        fitted = fit(known, name, as_known(options, known))
    except SrgmError:
        return None
    # A curve that slows down but shows no end is still a prediction.
    is_steady = any(finding.code == "model_sees_no_growth" for finding in fitted.findings)
    return None if is_steady else fitted.model.since_start


def _expected(data: FailureData, model: Model | None, known: int, until: int) -> tuple[Array, ...]:
    """For each row from `known` to `until`: the failures expected, ln of the rate, and if it is steady."""
    starts, ends = data.times[known - 1 : until - 1], data.times[known:until]
    if model is None:
        rate = np.full(len(ends), max(data.cumulative[known - 1], _LEAST_FAILURES) / starts[0])
        return rate * (ends - starts), np.log(rate), np.ones(len(ends))
    if isinstance(model, GapModel):
        arguments = (data.cumulative[known - 1 : until - 1], ends - starts, *np.array(model.values))
        return model.law.hazard(*arguments), model.law.log_rate(*arguments), np.zeros(len(ends))
    return model.expected_between(starts, ends), np.log(model.intensity(ends)), np.zeros(len(ends))


@quietly
def predictions(data: FailureData, name: str, options: FitOptions, first: int, fits: int) -> Predictions:
    """Return the predictions from row `first` on.

    Where that would take more than `fits` fits, each predicts several rows.
    """
    # A power of two, so that the fits are the same ones, and cached, when a row is added.
    stride = 1 << ((len(data) - first) // fits).bit_length()
    cuts = [first - 1, *range((first - 1) // stride * stride + stride, len(data), stride)]
    parts = [
        _expected(data, _growing_model(data.prefix(known), name, options), known, until)
        for known, until in zip(cuts, [*cuts[1:], len(data)], strict=True)
    ]
    expected, log_rate, steady = map(np.concatenate, zip(*parts, strict=True))
    expected = np.nan_to_num(expected)
    if data.exact:
        u = -np.expm1(-expected)
        return Predictions(np.fmax(log_rate - expected, -np.inf), u, u, expected, steady)
    counts = data.counts[first - 1 :]
    log_chance = special.xlogy(counts, expected) - expected - special.gammaln(counts + 1)
    more = special.gammainc(counts + 1, expected)
    at_least = np.where(counts > 0, special.gammainc(np.maximum(counts, 1e-9), expected), 1.0)
    hazard = -np.log(np.maximum(1 - (more + at_least) / 2, 1e-16))
    return Predictions(log_chance, more, at_least, hazard, steady)


DEFAULT_FITS, SHEET_FITS, MOST_FITS = 300, 32, 1_000
DEFAULT_MODELS = ("goel_okumoto", "delayed_s", "weibull", "musa_okumoto", "power_law", *GAP_LAWS)
FEWEST_ROWS = 8
_FEWEST_KNOWN = 5
_PLOT_GRID = np.linspace(0.0, 1.0, 101)
# The 5% point of Kolmogorov's distance, times the root of the number of values.
_CLEAR_DISTANCE = 1.36


@dataclass(frozen=True, repr=False, eq=False)
class Score(Result):
    """How well one model predicted. A model that cannot be fitted has only its `findings`.

    prequential_loglik: the sum of the logs of the chances, or densities, given to what came. High is good.
    u_distance, y_distance: how far the two plots stray from the diagonal. Low is good.
    behind_best: the best model's log-likelihood less this one's, divided by any overdispersion of counts.
    u_plot, y_plot: rows of (x, y). A u-plot above the diagonal means that the model is too optimistic.
    """

    name: str
    findings: tuple[Finding, ...]
    prequential_loglik: float = math.nan
    u_distance: float = math.nan
    y_distance: float = math.nan
    behind_best: float = math.nan
    predictions: int = 0
    u_plot: Array = field(default_factory=lambda: np.empty((0, 2)))
    y_plot: Array = field(default_factory=lambda: np.empty((0, 2)))
    note: str = derived(note_of)


@dataclass(frozen=True, repr=False)
class Scores(ResultList[Score]):
    """Best first. Every model predicted the same rows, from row `first` on."""

    first: int


@quietly
def _spread(low: Array, high: Array) -> tuple[Array, float]:
    """The share of the values up to each point of the grid, and its largest distance from the diagonal.

    Each value is spread evenly from `low` to `high`. The distance is negative below the diagonal.
    """
    shares = np.array(
        [np.where(high <= x, 1.0, ((x - low) / (high - low)).clip(0)).mean() for x in _PLOT_GRID]
    )
    shares[0], strays = 0.0, np.nan_to_num(shares - _PLOT_GRID)
    if (low == high).all():
        values, steps = np.sort(low), np.arange(len(low) + 1) / len(low)
        strays = np.append(steps[1:] - values, steps[:-1] - values)
    return np.column_stack([_PLOT_GRID, shares]), float(strays[np.abs(strays).argmax()])


def _remarks(made: Predictions, first: int, u: float, y: float, dispersion: float) -> Iterator[Finding]:
    if np.isinf(made.log_chance).any():
        yield Finding("score_impossible", row=first + int(np.isinf(made.log_chance).argmax()))
    clear = _CLEAR_DISTANCE * math.sqrt(dispersion / len(made.hazard))
    if abs(u) > clear:
        yield Finding("score_too_optimistic" if u > 0 else "score_too_cautious")
    if abs(y) > clear:
        yield Finding("score_error_drifts")
    if made.steady.any():
        yield Finding("score_steady_rows", rows=int(made.steady.sum()))


def summarise(name: str, made: Predictions, first: int, dispersion: float = 1.0) -> Score:
    running = made.hazard.cumsum()
    shares = running / (running[-1] or 1.0)
    (u_plot, u), (y_plot, y) = _spread(made.u_low, made.u_high), _spread(shares, shares)
    findings = tuple(_remarks(made, first, u, y, dispersion))
    return Score(
        name, findings, float(made.log_chance.sum()), abs(u), abs(y), 0.0, len(shares), u_plot, y_plot
    )


def _first_row(data: FailureData, first: int | None) -> int:
    if first is not None:
        if not (2 <= first <= len(data) and first == int(first)):
            raise SrgmError(Finding("score_first_row", option("first"), first=first, rows=len(data)))
        return int(first)
    known = max(_FEWEST_KNOWN, len(data) // 4 + 1, int(data.cumulative.searchsorted(_FEWEST_KNOWN)) + 1)
    if len(data) < FEWEST_ROWS or known >= len(data):
        raise TooLittleData(
            Finding("score_too_few", Place("times"), rows=FEWEST_ROWS, failures=_FEWEST_KNOWN)
        )
    return known + 1


def score(
    data: Any,
    models: Sequence[str] | None = None,
    options: FitOptions | None = None,
    *,
    first: int | None = None,
    fits: int = DEFAULT_FITS,
    **keywords: Any,
) -> Scores:
    """Return the models, ranked by how well they predicted each row from the rows before it.

    data: a DataFrame, the path of a file, or checked data.
    models: names or titles. The default is five common curves and, for failure times, the classic models.
    options: how to fit. Each field of `FitOptions` may be given as a keyword instead.
    first: the first row to predict, counted from 1. The default comes just after the first quarter.
    fits: about the most fits to make of each model. With more rows than that, each fit predicts several.
    """
    checked, chosen = data_and_options(data, options, keywords)
    if not 1 <= fits <= MOST_FITS:
        raise SrgmError(Finding("score_fits", Place("fits"), fits=fits, most=MOST_FITS))
    names = proper_names(models, checked, chosen)
    if not names:
        names = [name for name in suitable_models(checked, chosen) if name in DEFAULT_MODELS]
    start, names = _first_row(checked, first), list(dict.fromkeys(names)) or [DEFAULT_MODELS[0]]
    whole, failed = {}, []
    for name in names:
        try:
            whole[name] = fit(checked, name, chosen)
        except SrgmError as error:
            failed.append(Score(name, (error.finding,)))
            if len(failed) == len(names):
                raise
    dispersion = 1.0
    if chosen.allows_for_overdispersion and not checked.exact:
        dispersion = max(whole.values(), key=lambda each: each.loglik).dispersion.factor
    scores = [
        summarise(name, predictions(checked, name, chosen, start, fits), start, dispersion) for name in whole
    ]
    scores.sort(key=lambda row: -row.prequential_loglik)
    best = scores[0].prequential_loglik
    ranked = (replace(row, behind_best=(best - row.prequential_loglik) / dispersion) for row in scores)
    return Scores((*ranked, *failed), start)
