"""Likely mistakes in the data: the questions that stop an answer, and the warnings that do not."""

from ...diagnostics import Finding
from ..voice import Voice
from . import Message, catalogue

_LONG_PERIOD = "{place} ({shown}) ends a period {length:,.0f} times the usual length"
_LONG_TAIL = "{place} ({shown}) adds {length:,.0f} periods of testing without a failure"
_STATEMENTS = {
    "row_far_later": _LONG_PERIOD + ", with few failures. Correct it if it is mistyped.",
    "end_far_later": _LONG_TAIL + ". Correct it if it is mistyped.",
    "sudden_zeros": "{place}: the failures stop suddenly, and the last {rows} rows have none. "
    "If those periods are still to come, clear them: zeros would count as testing.",
    "time_still_to_come": "{place}: from here the data run past today. That future time would count "
    "as testing that found nothing. Clear or correct it.",
}
_TITLES = {
    "looks_cumulative": "the {what} column looks like a running total",
    "late_first_row": "the rows only begin at {time:time}",
    "row_far_later": "{time:time} comes long after the row above",
    "end_far_later": "{time:time} is long after the last row",
    "sudden_zeros": "the last {rows} rows have no failures",
    "time_still_to_come": "they run past today",
    "mission_still_in_periods": "the rows are dated, so the mission is in days",
}


def title(finding: Finding, voice: Voice) -> str:
    """A question in a few words, to follow "Check the data: "."""
    return voice.fill(_TITLES[finding.code], finding)


def statement(finding: Finding, voice: Voice) -> str:
    """A question without its last sentence, on how to confirm the data."""
    message = _STATEMENTS.get(finding.code) or catalogue()[finding.code]
    return voice.fill(message, finding) if isinstance(message, str) else message(finding, voice)


def _question(finding: Finding, voice: Voice) -> str:
    return statement(finding, voice) + voice.fill(" If the data are right, {confirm}.", finding)


MESSAGES: dict[str, Message] = {
    **dict.fromkeys(_STATEMENTS, _question),
    "looks_cumulative": "{place}: the header says that the values are per period, but they keep rising. "
    "If they are running totals, {remedy}; if not, {other}.",
    "perhaps_cumulative": "{name} keeps rising. If it is a running total, {remedy}.",
    "late_first_row": "{place} is the first row, but its time is {time:g}. If testing began one period "
    "before it, {remedy}. If it counts everything since time 0, {other}.",
    "long_period": _LONG_PERIOD + ", and all of it counts as testing: check it.",
    "long_tail": _LONG_TAIL + ": check it.",
    "quiet_ending": "The last {rows} rows have no failures, and count as testing that found nothing. "
    "If they are still to come, clear the rows after {last}.",
    "past_today": "The data run past today. Some rows are still to come: check the dates.",
}
