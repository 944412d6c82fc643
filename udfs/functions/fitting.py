"""Fitting a model or an effort curve, and reading a value from the result."""

from typing import Any

from srgm_xl.data.columns import read_effort_data, read_failure_data
from srgm_xl.errors import SrgmError
from srgm_xl.estimation.effort_fit import fit_effort
from srgm_xl.estimation.growth_fit import fit as fit_growth
from srgm_xl.estimation.options import EFFORT_PREFIX
from srgm_xl.io.cells import as_rows, is_blank
from srgm_xl.models.catalogue import DEFAULT_EFFORT_CURVE, DEFAULT_MODEL, effort_curve
from srgm_xl.names import match_name, normalise

from ..cells.block_writing import HEADER, Rows, effort_block, fit_block
from ..cells.inputs import EFFORT_HELP, FAILURES_HELP, MODEL_HELP, OPTIONS_HELP, TIMES_HELP, read_text
from ..cells.options import read_effort_options, read_options
from ..cells.pairs import read_pairs
from ..declaration import Example, sheet_function


@sheet_function(
    Example('=SRGM_FIT(A1:A22,C1:C22,B1:B22,"goel_okumoto","method=lse")', "Quadri and Ahmad's fit"),
    times=TIMES_HELP,
    failures=FAILURES_HELP,
    effort=EFFORT_HELP,
    model=MODEL_HELP,
    options=OPTIONS_HELP,
)
def SRGM_FIT(
    times: Any, failures: Any = None, effort: Any = None, model: Any = None, options: Any = None
) -> Rows:
    """Fits a reliability growth model and returns its block of estimates, confidence intervals and criteria.

    The defaults are goel_okumoto, maximum likelihood, and the nmw effort curve if effort is given.
    Read `status` first: `ok`, `weak` or `no_growth`. The other functions take the whole block as `fit`.
    The `lower` and `upper` of `faults_left` come from the forecast over many curves, not from this model.
    """
    chosen = read_options(options)
    data = read_failure_data(times, failures, effort, chosen.reading)
    return fit_block(
        fit_growth(data, DEFAULT_MODEL if model is None else read_text(model, "model"), chosen.fit)
    )


@sheet_function(
    Example('=EFFORT_FIT(A1:A22,B1:B22,"nmw")', "The effort curve alone"),
    times="When each period ends (1, 2, 3, ... or dates). May include its header.",
    effort="Testing effort in each period, or its running total.",
    curve="An effort curve from SRGM_MODELS(). The default is nmw.",
    options='Two columns of names and values, or text such as "method=log_rate" or "N=50".',
)
def EFFORT_FIT(times: Any, effort: Any, curve: Any = None, options: Any = None) -> Rows:
    """Fits an effort curve by least squares and returns its block.

    `method=log_rate` fits the log of each period's effort instead of the running total.
    """
    chosen = read_effort_options(options)
    fitting = chosen.fit
    data = read_effort_data(times, effort, chosen.reading)
    name = fitting.effort_curve or DEFAULT_EFFORT_CURVE
    if curve is not None:
        name = effort_curve(read_text(curve, "curve"), "curve").name
    return effort_block(
        fit_effort(data, name, fitting.effort_method, fitting.effort_held, fitting.level), data
    )


def _row_named(typed: str, names: list[str]) -> str:
    """Effort's parameters answer to their bare names too, and r_squared to r2, where those are free."""
    aliases = {name.removeprefix(EFFORT_PREFIX): name for name in names} | {"r2": "r_squared"}
    aliases = {normalise(alias): name for alias, name in aliases.items() if name in names}
    aliases |= {normalise(name): name for name in names}
    return aliases.get(normalise(typed)) or match_name(typed, names, "name")


@sheet_function(
    Example('=SRGM_PARAM(fit,"a")', "The fault content"),
    fit="A block from SRGM_FIT, EFFORT_FIT or RELEASE_PLAN.",
    name='The name of a row, such as "a", "status" or "effort.alpha".',
    column='"value" (the default), "std_error", "lower" or "upper".',
)
def SRGM_PARAM(fit: Any, name: Any, column: Any = None) -> Any:
    """Returns one value of a block, by its name."""
    values = dict(read_pairs(fit, "fit"))
    if not values:
        raise SrgmError("fit: the range is empty. Select the block, with its column of names.")
    row_name = _row_named(read_text(name, "name"), list(values))
    wanted = "value" if column is None else match_name(read_text(column, "column"), HEADER[1:], "column")
    value = values[row_name]
    if wanted != "value":
        row: list[Any] = next((row for row in as_rows(fit) if str(row[0]).strip() == row_name), [])
        value = row[HEADER.index(wanted)] if len(row) > HEADER.index(wanted) else None
    if is_blank(value):
        why = values.get("note") or "It does not apply here."
        raise SrgmError(f"name: the block has no {wanted} for {row_name}. {why}")
    return value
