"""The words about models, their options, their fits and one model's release time."""

import math

from ...diagnostics import Finding
from ...models.curve import FRACTION, REAL
from ..voice import Voice
from ..words import capital
from . import Message

_NO_ANSWERS = "so it can give no count of faults left and no release time."


def _fault_count(count: float) -> str:
    return f"{count:,.1f}" if count < 10 else f"{count:,.0f}"


def _likely_faults(finding: Finding) -> str:
    forecast = finding["forecast"]
    lower, upper = forecast.faults_lower, forecast.faults_upper
    if math.isfinite(upper):
        count = f"{lower:,.0f} to {upper:,.0f}"
    else:
        count = f"{lower:,.0f} or more" if lower else "any number of"
    text = f"the forecast over many curves gives {count} faults left ({100 * forecast.level:g}% range)"
    if math.isfinite(forecast.faults_median):
        text += f", with a median of {forecast.faults_median:,.0f}"
    return text


def _fault_content(finding: Finding, voice: Voice) -> str:
    return (
        f"This model expects {finding['faults']:,.0f} faults in all, "
        f"with about {_fault_count(finding['left'])} left."
    )


def _count_outside_range(finding: Finding, voice: Voice) -> str:
    side = "low" if finding["left"] < finding["forecast"].faults_lower else "high"
    return (
        f"This model's count of faults left ({_fault_count(finding['left'])}) is probably too {side}. It "
        f"lies outside the likely range: {_likely_faults(finding)}."
    )


def _interval_method(finding: Finding, voice: Voice) -> str:
    if finding["method"] == "lse":
        method = "Jacobian, allowing for errors that add up in cumulative counts"
    elif finding["limits"] == "profile":
        method = "profile likelihood for a, else Fisher information"
    else:
        method = "Fisher information"
    parts = [f"{100 * finding['level']:g}%, {method}"]
    if finding["limits"] == "poisson":
        parts.append("no allowance for overdispersion")
    elif finding["errors"] is None:
        parts.append("too few failures to allow for overdispersion")
    else:
        parts.append(f"{finding['errors']:.3g} standard errors each way, allowing for overdispersion")
    known = [name for name, key in (("effort", "on_effort"), ("change point", "changes")) if finding[key]]
    if known:
        parts.append(f"{' and '.join(known)} taken as known")
    return "; ".join([*parts, "faults_left from the forecast"])


def _parameter_out_of_range(finding: Finding, voice: Voice) -> str:
    if finding["range"] == REAL:
        allowed = "a number"
    elif finding["range"] == FRACTION:
        allowed = "from 0 to 1" if finding["closed"] else "between 0 and 1"
    else:
        allowed = "0 or more" if finding["closed"] else "above 0"
    return voice.fill(f"{{place}} is {{value:g}}, but must be {allowed}.", finding)


def _data_impossible(finding: Finding, voice: Voice) -> str:
    advice = "Check the held parameters." if finding["held"] else "Try another model."
    return voice.fill("{place}: these data are impossible under {model:model}. " + advice, finding)


def _out_of_reach(finding: Finding, voice: Voice) -> str:
    if finding["end"] is not None:
        when, advice = "by the end of the lifecycle ({end:time})", " or lengthen the lifecycle"
    elif finding["effort_ends"]:
        when, advice = "with all the effort that is planned", ", or set pace to go on testing"
    else:
        when, advice = "however long testing goes on", ""
    return voice.fill(
        f"{{place}} {{wanted:g}} is out of reach. The best that can be reached {when} is {{best:.6g}}. "
        f"Relax the target{advice}.",
        finding,
    )


def _met_by_fading_effort(finding: Finding, voice: Voice) -> str:
    text = (
        "The target is met because testing effort falls, not because the faults are gone: at the average "
        "pace of testing it would be missed."
    )
    if finding["left"] is not None:
        text += f" About {finding['left']:,.0f} faults are left."
    return text


MESSAGES: dict[str, Message] = {
    "model_sees_no_growth": (
        f"This model sees no reliability growth: failures are not becoming rarer, {_NO_ANSWERS}"
    ),
    "slowing_without_end": f"Failures are slowing down, but this model sees no end to them, {_NO_ANSWERS}",
    "growth_unproven": "The data do not show growth yet: a failure rate that never falls fits about as well.",
    "fault_content_open": "The data give no upper bound on the total of faults yet: it could be far higher.",
    "fault_content_may_be_higher": (
        "The failures vary so much that the total of faults could be far above its confidence interval."
    ),
    "fault_content_below_seen": (
        "This model expects {faults:,.1f} faults in all, which is fewer than the {seen:,.0f} already found."
    ),
    "effort_curve_ends_early": (
        "The effort curve ends too early: it has {fitted:number} of effort at the end of the data, where "
        "{spent:number} was spent. So it expects too few failures from now on. To correct that, {remedy}."
    ),
    "change_point_at_edge": (
        "The change point is at the earliest or latest time allowed, so it may not be real."
    ),
    "change_point_unproven": "The change point may not be real: the model fits about as well without one.",
    "parameter_on_bound": (
        "The best fit puts {names:list} at the edge of the allowed range, so a simpler curve may do as well."
    ),
    "parameter_unidentified": "The data do not determine {names:list}.",
    "parameter_held_by_default": (
        "{name} is held at {value:g}, because the data cannot separate it from the rates."
    ),
    "effort_total_open": "Effort shows no sign of falling, so its total ({name}) cannot be estimated.",
    "effort_curve_total": "The curve plans {total:,.6g} of effort in all, and {spent:,.6g} is spent.",
    "failures_never_end": (
        "Under this model failures slow down but never end, so it gives no count of faults."
    ),
    "fault_content": _fault_content,
    "likely_faults_left": lambda finding, _: f"{capital(_likely_faults(finding))}.",
    "count_outside_range": _count_outside_range,
    "overdispersion_allowed": (
        "Failures vary {ratio:.1f} times as much as chance alone explains (overdispersion). "
        "The confidence intervals allow for that."
    ),
    "overdispersion_ignored": (
        "Failures vary {ratio:.1f} times as much as chance alone explains (overdispersion), "
        "so these Poisson confidence intervals are too narrow."
    ),
    "failures_in_idle_periods": (
        "Periods with no effort have {failures:count failure}. They are taken as reported late, from the "
        "last period with effort. Any that come before all effort belong to the first such period."
    ),
    "interval_method": _interval_method,
    "better_fit_sees_no_end": (
        "Take care: {model:model} fits even better, and it sees no end to the failures."
    ),
    "parameter_out_of_range": _parameter_out_of_range,
    "parameters_missing": "{place}: {model:model} also needs {names:list}. Give each a number.",
    "no_answer_without_growth": (
        "{place}: {model:model} finds no reliability growth in these data, so it gives no count of faults "
        "left, no confidence interval and no release time. Keep testing, or try another model."
    ),
    "no_fault_content": (
        "{place}: under {model:model} failures never end, so there is no count of faults left. "
        "Use a model with a finite total of faults, or judge by the failure rate or the reliability."
    ),
    "no_intervals": (
        "{place}: there is no confidence interval, because the parameters were given and not estimated, "
        "or part of the block is missing. Fit the data again, and select the whole block."
    ),
    "wrong_options": "{place} has the wrong type. Make it with srgm_xl.{needed}(...).",
    "data_already_read": (
        "{place} says how to read a table, but these data have been read already. "
        "Give it to the function that reads them."
    ),
    "stretch_outside_data": "{place}: each number of rows must be from 1 to {rows:,}.",
    "level_out_of_range": "{place} is {value:g}. Give a number between 0 and 1, such as 0.95.",
    "profile_needs_likelihood": (
        "{place}: limits=profile needs a likelihood. Use method=mle, or leave limits out."
    ),
    "data_impossible": _data_impossible,
    "no_failures_to_fit": "{place}: there are no failures in any row yet, so there is nothing to fit.",
    "too_few_rows_for_model": (
        "{place}: too few rows. {model:model} needs at least {needed} rows here, and there are {rows}. "
        "Add more data."
    ),
    "too_few_times_for_model": (
        "{place}: too few rows. {model:model} needs at least {needed} different failure times here, "
        "and there are {rows}. Add more data."
    ),
    "too_few_failures_for_model": (
        "{place}: too little data. {model:model} needs at least {needed} failures here, and there are "
        "{failures:g}. Keep testing."
    ),
    "discrete_needs_counts": (
        "{place}: {model:model} needs failures counted by test run. Give the failures column, "
        "or choose a continuous model."
    ),
    "discrete_takes_no_effort": (
        "{place}: {model:model} counts test runs and takes no effort. Leave the effort out."
    ),
    "discrete_needs_whole_runs": (
        "{place}: {model:model} counts whole test runs, but period {period} ends at {end:g}. "
        "Use whole numbers, or a continuous model."
    ),
    "too_many_test_runs": (
        "{place}: {model:model} takes at most {most:,.0f} test runs, and the data reach {runs:,.0f}. "
        "Count the runs in batches, or use logistic_frf, a similar continuous model."
    ),
    "change_point_before_start": "{place} must lie after the start of testing.",
    "change_point_needs_fault_content": (
        "{place}: {model:model} has no fixed total of faults, so it cannot have a change point. "
        "Use discrete_basic, or leave change_point out."
    ),
    "change_point_outside_data": (
        "{place} is {given:time}, outside the data. Give a time between {first:time} and {last:time}, "
        "or auto."
    ),
    "change_point_not_whole": (
        "{place} is {given:g}, but {model:model} counts test runs. Give a whole number."
    ),
    "too_few_rows_for_change_point": (
        "{place}: too few rows. Finding a change point needs at least {needed}, and there are {rows}. "
        "Add more data, or give the change point."
    ),
    "held_without_effort_curve": (
        "{place}: an effort parameter is held, but there is no effort curve. Name one in effort_curve."
    ),
    "effort_column_missing": (
        "{place}: effort_curve={curve} needs the effort column. Give it, or leave the option out."
    ),
    "effort_needed": (
        "{place}: the data have no effort, so no effort curve can be fitted. Add the effort column."
    ),
    "trend_needs_effort": (
        "{place}: the data have no effort. Add the effort column, or judge the trend by time."
    ),
    "no_effort_spent": "{place}: every row is 0. Enter the effort spent, or leave the column out.",
    "effort_curve_spends_nothing": (
        "{place}: the effort curve gives no effort at these times. Check its held parameters."
    ),
    "log_rate_needs_effort": (
        "{place}: period {period} has no effort, and log_rate takes the log of each period's effort. "
        "Use the default, lse."
    ),
    "too_few_rows_for_effort_curve": (
        "{place}: too few rows. The {curve:model} effort curve needs at least {needed}, "
        "and there are {rows}. "
        "Add rows, or choose a simpler effort curve such as exponential."
    ),
    "needs_failure_times": (
        "{place}: {model:model} needs the time of each failure here, but these are counts by period. "
        "Give one row for each failure and no column of failures, or choose a model for counts."
    ),
    "gaps_take_no_effort": (
        "{place}: {model:model} takes no effort. Leave the effort out, or give each failure's time as the "
        "effort spent by then."
    ),
    "option_not_for_gaps": (
        "{place} cannot be used with {model:model}, which always estimates every parameter by maximum "
        "likelihood. Leave it out, or choose another model."
    ),
    "gap_parameter_refused": (
        "{place} is {value:g}, which {model:model} does not allow. Check the name and the value."
    ),
    "gaps_have_no_maximum": (
        "{place}: {model:model} has no best fit here, most likely because many failures share one time. "
        "Give more exact times, or count the failures by period and choose a model for counts."
    ),
    "no_faults_left_claimed": (
        "The model says that less than one fault is left. It often says so too early, so do not rely on its "
        "MTBF or its release time."
    ),
    "gaps_have_no_mean": (
        "The times between failures vary so much that they have no mean (alpha is 1 or less), so the MTBF "
        "and the failure rate are based on their median."
    ),
    "gaps_are_exponential": (
        "The times between failures vary no more than in an exponential distribution, so alpha has no upper "
        "bound. Only the ratios b0 / alpha and b1 / alpha have a meaning."
    ),
    "crow_amsaa_too_few": (
        "{place}: Crow-AMSAA needs at least {needed} failures before the end of observation. Keep testing."
    ),
    "power_law_misfit": "The power law does not fit, by the Cramer-von Mises test at the {level:.0%} level.",
    "power_law_no_misfit": "No misfit is shown, by the Cramer-von Mises test at the {level:.0%} level.",
    "score_impossible": "Row {row} is impossible under this model, so it has no likelihood.",
    "score_too_optimistic": "Failures came sooner than predicted: the model is too optimistic.",
    "score_too_cautious": "Failures came later than predicted: the model is too cautious.",
    "score_error_drifts": "Its error changes as testing goes on, so it misses the trend.",
    "score_steady_rows": (
        "For {rows:count row} the model saw no growth yet or could not be fitted, so a steady rate was used."
    ),
    "score_first_row": "{place} is {first:g}. Give the number of a row, from 2 to {rows:,}.",
    "score_fits": "{place} is {fits:g}. Give a whole number from 1 to {most:,}.",
    "score_too_few": (
        "{place}: scoring needs at least {rows} rows, with {failures} failures before the last. Keep testing."
    ),
    "nothing_decides_release": (
        "{place}: no target or cost is set. Give costs or a target, such as max_intensity=1. "
        "The targets are {targets:list}."
    ),
    "pace_needs_effort": (
        "{place} is the effort per period, but this fit does not use effort. Fit with the effort column, "
        "or leave pace out."
    ),
    "field_cost_needs_lifecycle": (
        "{place}: under {model:model} failures never end, so field_cost needs a lifecycle. "
        "Add the time at which the product is retired."
    ),
    "lifecycle_ends_too_early": (
        "{place} ({end:time}) ends before the earliest release ({earliest:time}). "
        "It counts from the start of testing: give a later one."
    ),
    "model_never_meets_target": _out_of_reach,
    "cost_falls_for_ever": (
        "{place}: the cost falls for ever, as testing costs nothing. Add time_cost or effort_cost, "
        "or a lifecycle."
    ),
    "fading_effort_contradicted": (
        "The target is met only because the effort curve ends, but the data end with "
        "{failures:count failure} in {effort:number} of effort. Set pace (the effort per period from now "
        "on), or fit with effort_curve=observed."
    ),
    "release_now_contradicted": (
        "This model says that the target is met now, but the data end with {failures:count failure}, far "
        "more than the target allows. Use the release outlook, which combines many curves, or another model."
    ),
    "plan_from_weak_fit": "The fit is weak, so this time is uncertain. The fit's note says why.",
    "more_faults_possible": lambda finding, _: f"The target may not be met yet: {_likely_faults(finding)}.",
    "higher_rate_possible": (
        "The target may not be met yet: by the forecast over many curves, the failure rate at the usual "
        "pace of testing may be as high as {upper:number} today. The target allows {allowed:number}."
    ),
    "met_by_fading_effort": _met_by_fading_effort,
    "effort_runs_out": "The planned effort runs out with about {never_found:,.0f} faults never found.",
    "effort_curve_speeds_up": (
        "The effort curve assumes {times:,.1f} times the recent pace of testing until then. "
        "Unless that is planned, the release will be later."
    ),
    "tool_finds_too_many": (
        "The tool gain finds more faults ({found:,.1f}) than the model expects in the whole lifecycle "
        "({ever_found:,.1f}), so Huang's formula puts the cost too low."
    ),
    "rate_yet_to_peak": (
        "The failure rate has not reached its peak. This time looks good only because testing has just begun."
    ),
    "release_far_ahead": (
        "This time is {times:,.1f} times the length of testing so far, so it is only a rough guide."
    ),
    "release_in_the_past": "This time is in the past: by this model, you could have released already.",
    "early_times_skipped": (
        "Times before {until:time} were skipped. Their risk cost is low only because the failure rate has "
        "not reached its peak by then. Set earliest to allow them."
    ),
    "cost_keeps_falling": (
        "The cost falls all the way to the end of the lifecycle, to {lowest:,.2f}, so there is no cheapest "
        "time. This is the first time that meets the targets within 0.1% of that cost."
    ),
}
