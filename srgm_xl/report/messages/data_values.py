"""Findings about the cells of the data, and about how counts and effort were read."""

from ...diagnostics import Finding
from ..voice import Voice
from ..words import capital
from . import Message

_REASONS = {"option": "by option", "header": "by its header", "values": "by its values"}
_MEANINGS = {
    "cumulative": "a running total",
    "per_period": "the amount per period",
    "gaps": "the time since the row before",
}


def _amounts_read(finding: Finding, voice: Voice) -> str:
    what, name, others = finding["what"], finding["name"], finding["others"]
    since_start = what == "times" and finding["layout"] == "cumulative"
    meaning = "the time since the start" if since_start else _MEANINGS[finding["layout"]]
    if finding["reason"] == "agreement":
        return voice.format(
            "{0}: {1} is {2}, and it agrees with {3:list}.", capital(what), name, meaning, others
        )
    name = voice.format("the sum of {0:list}", (name, *others)) if others else name
    return f"{capital(what)}: {name} is {meaning} (decided {_REASONS[finding['reason']]})."


def _total_falls(finding: Finding, voice: Voice) -> str:
    text = "{place} falls from {before:g} to {after:g}, but a running total cannot fall. Correct that row"
    return voice.fill(
        text + (", or {remedy} if the values are per period." if finding.remedy else "."), finding
    )


def _out_of_range(finding: Finding, voice: Voice) -> str:
    fault = "negative" if finding["value"] < 0 else "too large"
    return voice.fill(f"{{place}} is {fault} ({{value:g}}). Give a number from 0 to {{limit:g}}.", finding)


def _date_in_column(finding: Finding, voice: Voice) -> str:
    if finding["what"] == "times":
        return voice.fill(
            "{place} is a date, so the times mix dates with plain numbers. Use one or the other.", finding
        )
    return voice.fill("{place} holds a date, not a number. Give the {what}.", finding)


MESSAGES: dict[str, Message] = {
    "cell_blank": "{place} is blank. Enter a number.",
    "cell_error": "{place} holds the error {error}. Correct that cell first.",
    "cell_not_finite": "{place} is not finite. Enter a plain number.",
    "cell_not_a_number": "{place}: {value} is not a number. Enter a plain number (or a date as 2026-03-31).",
    "ambiguous_number": "{place}: {value} is ambiguous, so it is not a number that can be used. Its mark "
    "could separate thousands or decimals. For a decimal point, {remedy}; for a decimal comma, {other}.",
    "blank_in_column": "{place} is blank, and a blank is not a zero. Fill it in (0 if there was none), "
    "or delete the row.",
    "blank_row_skipped": "{place} is blank. It is left out, and not read as 0.",
    "blank_parts": "A blank among the counts that are added up is read as 0, since the table has no zeros.",
    "date_in_column": _date_in_column,
    "out_of_range": _out_of_range,
    "not_whole": "{place} is {value:g}, not a whole number. Give a count.",
    "range_too_wide": "{place}: the range is {columns} columns wide. Select one column or one row.",
    "ranges_differ": "{place} has {values} values and {other} has {others}. "
    "Fill it in from row {row}, or select the same rows in both.",
    "total_falls": _total_falls,
    "total_or_per_period": "{place}: these values could be running totals or amounts per period. "
    "If they are running totals, {remedy}; if not, {other}.",
    "total_not_recorded": "{place} has no value. Each such row ({rows} in all) is joined to the next.",
    "columns_disagree": "{place}: {value} disagrees with {total}, which goes up by {step:.10g} there. "
    "Correct one of them, or {remedy} to choose the one to trust.",
    "idle_rows_left_out": "Left out the last {rows:count row}: with no failures and no effort, "
    "they are taken as still to come.",
    "serials_skip": "{name} does not go up by 1 each row: check that no failure is missing.",
    "amounts_read": _amounts_read,
    "data_read": "In all: {total:count failure} in {rows:count row}.",
    "read_as": lambda finding, _: f"{finding['layout']}, {_REASONS.get(finding['reason'], 'by its values')}",
    "one_failure_a_row": "one a row",
}
