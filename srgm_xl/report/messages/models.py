"""Models, options and data that cannot be used together."""

from ...diagnostics import Finding
from ...models.curve import FRACTION, REAL
from ..voice import Voice
from . import Message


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


MESSAGES: dict[str, Message] = {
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
    "option_not_positive": "{place} is {value:g}. Give a number above 0.",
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
}
