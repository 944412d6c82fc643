"""Judging models: comparison, predictive validity, scores, trend and the catalogue."""

from typing import Any

from srgm_xl.analysis.comparison import compare_effort
from srgm_xl.analysis.trend import trend
from srgm_xl.analysis.validity import DEFAULT_FITS, MOST_FITS, MOST_PREFIXES, score, validate
from srgm_xl.crosscheck import compare
from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.limits import MAX_ROWS
from srgm_xl.models import catalogue
from srgm_xl.models.catalogue import is_effort_curve, is_model
from srgm_xl.names import match_name, normalise
from srgm_xl.reading.inputs import read_effort_data, read_failure_data
from srgm_xl.settings import default_of

from ..cells.blocks import Rows
from ..cells.declaration import Example, sheet_function
from ..cells.judging import (
    comparison_table,
    effort_comparison_table,
    score_table,
    trend_table,
    validity_table,
)
from ..cells.options import read_options
from ..cells.values import read_model, read_names


def _means_effort_curves(names: list[str], has_failures: bool, has_effort: bool) -> bool:
    """Some names, such as weibull, belong to a model and to an effort curve."""
    if any(not is_effort_curve(name) and is_model(catalogue.split_clock(name)[0]) for name in names):
        return False
    own_names = {normalise(name) for name in catalogue.MODELS}
    curves = [
        name
        for name in names
        if is_effort_curve(name) and normalise(catalogue.clock_name(name)) not in own_names
    ]
    if not has_effort:
        return not all(map(is_model, curves))
    return bool(curves) or not has_failures


@sheet_function(
    Example('=SRGM_COMPARE(A1:A22,C1:C22,B1:B22,"goel_okumoto, delayed_s, weibull")', "Three models, ranked"),
    models="Names, in a range or with commas between them. The default is every model that suits the data.",
    options='As for SRGM_FIT. "compare=effort" ranks effort curves instead of models.',
)
def SRGM_COMPARE(
    times: Any, failures: Any = None, effort: Any = None, models: Any = None, options: Any = None
) -> Rows:
    """Fits several models, or effort curves, and returns their criteria, best first.

    Models are ranked by `qaic`, which is AIC with an allowance for overdispersion, or by `mse_adjusted`
    under least squares. One that shows no growth or cannot be fitted keeps its row and its reason, and has
    no rank. `delayed_s+weibull` names a model on an effort curve, `delayed_s+observed` on the recorded
    effort, and `delayed_s+none` on calendar time. With effort, the default list also has six models on the
    recorded effort. Given effort but no failures, or the option `compare=effort`, the effort curves are
    ranked; `compare=models` overrides that.
    """
    chosen = read_options(options)
    names = [
        name for name in read_names(models, "models") if normalise(name) not in ("all", "model", "models")
    ]
    of_effort = _means_effort_curves(names, failures is not None, effort is not None)
    if subject := chosen.text("compare"):
        of_effort = match_name(subject, ("models", "effort"), "options: compare") == "effort"
    if not of_effort:
        return comparison_table(
            compare(read_failure_data(times, failures, effort, chosen.reading), names, chosen.fit)
        )
    if effort is None:
        raise SrgmError(Finding("effort_needed_to_compare"))
    return effort_comparison_table(
        compare_effort(read_effort_data(times, effort, chosen.reading), names, chosen.fit)
    )


@sheet_function(
    Example("=SRGM_VALIDATE(A1:A22,C1:C22,B1:B22)", "What each earlier week's fit predicted for week 21")
)
def SRGM_VALIDATE(
    times: Any, failures: Any = None, effort: Any = None, model: Any = None, options: Any = None
) -> Rows:
    """Fits the data up to each earlier row, and returns how well each fit predicted the final count.

    Effort is refitted too, so no later row is used. `relative_error` is (predicted - actual) / actual.
    With over 300 rows, 100 evenly spread rows are used; the option `rows` sets that number.
    """
    chosen = read_options(options)
    data = read_failure_data(times, failures, effort, chosen.reading)
    return validity_table(validate(data, read_model(model), chosen.fit, chosen.count("rows", MOST_PREFIXES)))


@sheet_function(
    Example("=SRGM_TREND(B1:B22,C1:C22)", "The trend per CPU hour"),
    options='How to read the columns, such as "failures=per_period" or "times=gaps; end=500".',
)
def SRGM_TREND(times: Any, failures: Any = None, options: Any = None) -> Rows:
    """Returns the Laplace trend factor and the running mean at each row.

    Reliability is growing where the factor is below minus `threshold`. That is 1.96 for Poisson counts or
    with `limits=poisson`, and higher where failures vary more (overdispersion).
    The running mean is failures per unit of time for counts, and time per failure for failure times.
    """
    chosen = read_options(options)
    data = read_failure_data(times, failures, None, chosen.reading)
    return trend_table(trend(data, limits=chosen.text("limits") or default_of("limits")))


@sheet_function(Example("=SRGM_MODELS()", "The catalogue"))
def SRGM_MODELS() -> Rows:
    """Returns every model and effort curve, with its parameters, its formula and when to choose it.

    Wherever a name is asked for, the title or one of the other names works too.
    """
    entries = [*catalogue.MODELS.values(), *map(catalogue.entry_of, catalogue.EFFORT_CURVES.values())]
    # Users may read the table by position, so later families come after the effort curves.
    entries.sort(key=lambda entry: entry.build is not None)
    return [
        ["name", "kind", "parameters", "formula", "when_to_choose", "source", "title", "other_names"],
        *(
            [
                *(entry.name, entry.kind, ", ".join(entry.parameter_names), entry.formula),
                *(entry.advice, entry.source, entry.title, ", ".join(entry.also_called)),
            ]
            for entry in entries
        ),
    ]


@sheet_function(
    Example(
        '=SRGM_SCORE(B1:B22,C1:C22,,"goel_okumoto, musa_okumoto","first=12")',
        "Which model predicted each next week better, with CPU hours as the time",
    ),
    models="Names, in a range or with commas between them. The default is a short list of common models.",
    options='As for SRGM_FIT. "first=36" is the first row to predict.',
)
def SRGM_SCORE(
    times: Any, failures: Any = None, effort: Any = None, models: Any = None, options: Any = None
) -> Rows:
    """Predicts each row from the rows before it, and returns each model's scores, best first.

    A higher `prequential_loglik` is better. `u_distance` measures a model's bias, and `y_distance` how its
    error changes over time; lower is better. Each model is fitted about 300 times at most, or as often as
    the option `rows` says.
    """
    chosen = read_options(options)
    data = read_failure_data(times, failures, effort, chosen.reading)
    names = [name for name in read_names(models, "models") if normalise(name) not in ("model", "models")]
    first, fits = chosen.count("first", MAX_ROWS), chosen.count("rows", MOST_FITS) or DEFAULT_FITS
    return score_table(score(data, names, chosen.fit, first=first, fits=fits))
