"""Fitting one model, and its measures, release time and cost."""

from collections.abc import Callable
from typing import Any

from srgm_xl.analysis.release import ReleasePlan, plan_by_model
from srgm_xl.analysis.release_policy import COSTS, ReleasePolicy
from srgm_xl.arrays import Array
from srgm_xl.diagnostics import Finding, NoAnswer, Place, SrgmError
from srgm_xl.estimation.effort_fit import fit_effort
from srgm_xl.estimation.growth_fit import fit as fit_growth
from srgm_xl.estimation.options import EFFORT_PREFIX
from srgm_xl.estimation.status import Status
from srgm_xl.estimation.uncertainty import Interval
from srgm_xl.models.catalogue import DEFAULT_EFFORT_CURVE, effort_curve
from srgm_xl.models.clock import Clock
from srgm_xl.models.effort_model import EffortModel
from srgm_xl.names import match_name, normalise
from srgm_xl.reading.inputs import read_effort_data, read_failure_data
from srgm_xl.reading.table import as_rows, is_blank
from srgm_xl.settings import SETTINGS, check_range

from ..cells.blocks import HEADER, Block, Rows, effort_block, fit_block, plan_block
from ..cells.declaration import Example, sheet_function
from ..cells.options import read_effort_options, read_options, read_pairs, read_settings
from ..cells.values import over_times, read_choice, read_flag, read_model, read_number, read_text


@sheet_function(
    Example('=SRGM_FIT(A1:A22,C1:C22,B1:B22,"goel_okumoto","method=lse")', "Quadri and Ahmad's fit")
)
def SRGM_FIT(
    times: Any, failures: Any = None, effort: Any = None, model: Any = None, options: Any = None
) -> Rows:
    """Fits a reliability growth model and returns its block of estimates, confidence intervals and criteria.

    The defaults are goel_okumoto, maximum likelihood, and the nmw effort curve if effort is given.
    Read `status` first: `ok`, `weak` or `no_growth`. The other functions take the whole block as `fit`.
    The `lower` and `upper` of `faults_left` come from the forecast over many curves. They are widened where
    this model's own count lies outside them.
    """
    chosen = read_options(options)
    data = read_failure_data(times, failures, effort, chosen.reading)
    return fit_block(fit_growth(data, read_model(model), chosen.fit))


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
        raise SrgmError(Finding("block_empty"))
    row_name = _row_named(read_text(name, "name"), list(values))
    wanted = read_choice(column, "column", HEADER[1:])
    value = values[row_name]
    if wanted != "value":
        row: list[Any] = next((row for row in as_rows(fit) if str(row[0]).strip() == row_name), [])
        value = row[HEADER.index(wanted)] if len(row) > HEADER.index(wanted) else None
    if is_blank(value):
        raise SrgmError(Finding("block_value_blank", column=wanted, row=row_name, note=values.get("note")))
    return value


@sheet_function(
    Example("=SRGM_COVARIANCE(fit)", "The covariance matrix of a and b"),
    fit="A block from SRGM_FIT or EFFORT_FIT.",
)
def SRGM_COVARIANCE(fit: Any) -> Rows:
    """Returns the covariance matrix of the estimates, with the parameters' names.

    Its diagonal has the squares of the block's `std_error`, so it makes no allowance for overdispersion.
    A parameter that is held, or lies on a bound, is left out. A growth fit takes its clock as known.
    """
    return Block.read(fit).covariance_table()


_CUMULATIVE_HELP = "TRUE (the default) for the effort spent by t, FALSE for the rate of spending at t."
_COLUMN_HELP = (
    '"value" (the default), or "lower" or "upper" for the confidence interval at the level of the fit.'
)


def _measure(name: str, t: Any, fit: Any, column: Any, *arguments: float) -> Any:
    """A measure that a model and its `Intervals` both have under this name."""
    block = Block.read(fit)
    model = block.model()
    wanted = read_choice(column, "column", Interval._fields)
    if wanted == "value":
        value: Callable[..., Array] = getattr(model.since_start, name)
        return over_times(t, model, lambda times: value(times, *arguments))
    interval: Callable[..., Interval] = getattr(block.intervals(model.since_start), name)
    return over_times(t, model, lambda times: getattr(interval(times, *arguments), wanted))


@sheet_function(Example("=SRGM_MVF(25,fit)", "Failures expected by week 25"))
def SRGM_MVF(t: Any, fit: Any) -> Any:
    """Returns the expected cumulative failures by each time: the mean value function."""
    model = Block.read(fit).model()
    return over_times(t, model, model.since_start.mean)


@sheet_function(Example("=SRGM_INTENSITY(21,fit)", "Failures a week, at week 21"), column=_COLUMN_HELP)
def SRGM_INTENSITY(t: Any, fit: Any, column: Any = None) -> Any:
    """Returns the expected failures per unit of time, at each time.

    For a discrete model it is the failures expected in the next test run.
    """
    return _measure("intensity", t, fit, column)


@sheet_function(Example("=SRGM_MTBF(21,fit)", "Weeks between failures, at week 21"), column=_COLUMN_HELP)
def SRGM_MTBF(t: Any, fit: Any, column: Any = None) -> Any:
    """Returns the mean time between failures at each time: 1 / intensity.

    Where the intensity is 0, the cell says `unbounded`.
    """
    return _measure("mtbf", t, fit, column)


@sheet_function(
    Example("=SRGM_REMAINING(21,fit)", "Faults still in the software at week 21"),
    findable="TRUE to count only the faults that the planned effort can still find. The default is FALSE.",
)
def SRGM_REMAINING(t: Any, fit: Any, findable: Any = False) -> Any:
    """Returns the expected faults still in the software at each time.

    With an effort curve, some are never found: `findable` leaves those out.
    """
    model = Block.read(fit).model()
    counted = model.since_start
    return over_times(t, model, counted.findable if read_flag(findable, "findable") else counted.remaining)


@sheet_function(
    Example("=SRGM_RELIABILITY(21,fit,0.1)", "The chance of a tenth of a week without failure"),
    mission="The length of time that must pass without a failure, in the data's unit (days, for dates).",
    column=_COLUMN_HELP,
)
def SRGM_RELIABILITY(t: Any, fit: Any, mission: Any, column: Any = None) -> Any:
    """Returns the chance of no failure in the mission that follows each time."""
    length = read_number(mission, "mission")
    check_range(length, SETTINGS["mission"].type, Place("mission"))
    return _measure("reliability", t, fit, column, length)


def _effort_at(t: Any, effort: Clock, cumulative: Any) -> Any:
    spent = effort.since_start
    return over_times(t, effort, spent.cumulative if read_flag(cumulative, "cumulative") else spent.rate)


@sheet_function(
    Example("=NMW_EFFORT(21,25.5879,0.000098,1.1401,0.3389)", "CPU hours spent by week 21"),
    t="A time or a range of times, from 0 at the start of testing.",
    alpha="The total effort that will ever be spent.",
    beta="The scale, above 0.",
    m="The shape, 0 or more.",
    delta="The acceleration, 0 or more. At 0 the curve is a Weibull.",
    cumulative=_CUMULATIVE_HELP,
)
def NMW_EFFORT(t: Any, alpha: Any, beta: Any, m: Any, delta: Any, cumulative: Any = True) -> Any:
    """Returns testing effort on the new modified Weibull curve, alpha (1 - exp(-beta t^m exp(delta t)))."""
    given = {"alpha": alpha, "beta": beta, "m": m, "delta": delta}
    parameters = {name: read_number(value, name) for name, value in given.items()}
    return _effort_at(t, EffortModel.from_parameters("nmw", parameters, place="NMW_EFFORT"), cumulative)


@sheet_function(
    Example("=EFFORT_CURVE(21,fit,FALSE)", "CPU hours a week, at week 21"),
    fit="A block from EFFORT_FIT, or from SRGM_FIT with effort.",
    cumulative=_CUMULATIVE_HELP,
)
def EFFORT_CURVE(t: Any, fit: Any, cumulative: Any = True) -> Any:
    """Returns the fitted or observed effort at each time."""
    effort = Block.read(fit).effort()
    if effort is None:
        raise SrgmError(Finding("block_has_no_effort"))
    return _effort_at(t, effort, cumulative)


_COSTS = "fix_cost=1; field_cost=50; effort_cost=100; lifecycle=100"


def _plan(fit: Any, settings: Any) -> ReleasePlan:
    block = Block.read(fit)
    return plan_by_model(block.model(), read_settings(settings), block.forecast, block.status == Status.WEAK)


@sheet_function(
    Example(
        '=RELEASE_TIME(fit,"reliability=0.99; mission=0.1")', "The week from which reliability stays at 0.99"
    )
)
def RELEASE_TIME(fit: Any, settings: Any) -> float:
    """Returns the cheapest release time after which every target stays met.

    It is one model's single answer: RELEASE_PLAN gives its warnings, and RELEASE_OUTLOOK its range.
    Where the last rows of the data clearly contradict the answer, a message takes its place.
    If the data's times are dates, so is this: format the cell as a date.
    """
    plan = _plan(fit, settings)
    if plan.contradiction:
        raise NoAnswer(plan.contradiction)
    return plan.numeric_time


@sheet_function(
    Example(f'=RELEASE_PLAN(fit,"reliability=0.99; mission=0.1; {_COSTS}")', "A release plan with costs")
)
def RELEASE_PLAN(fit: Any, settings: Any) -> Rows:
    """Returns the release time with its cost, reliability, faults left, what decided it, and warnings.

    A row that does not apply is empty. `target_time` and `cost_time` are the answers by the targets
    alone and by cost alone. Warnings too long for one Excel cell are repeated below, one a row.
    """
    return plan_block(_plan(fit, settings))


@sheet_function(Example(f'=RELEASE_COST(21,fit,"{_COSTS}")', "The total cost of releasing at week 21"))
def RELEASE_COST(t: Any, fit: Any, settings: Any) -> Any:
    """Returns the expected total cost of releasing at each time."""
    model = Block.read(fit).model()
    policy = ReleasePolicy.of(model, read_settings(settings))
    if not policy.settings.has_cost:
        raise SrgmError(Finding("no_cost_set", costs=", ".join(COSTS)))
    return over_times(t, model, policy.cost)
