"""Findings about a tracker's list of defects, and about counting them by period."""

from ...diagnostics import Finding
from ..voice import Voice
from . import Message
from .data_files import first_few

_LEFT_OUT = {
    "leave_out": "Left out {rows:count row} whose {name} is {value}.",
    "pull_request": "Left out {rows:count pull request}.",
    "repeat": "Left out {rows:count repeat} of an id under {name}.",
}
_SILENCE = "o defect is dated between {before} and {after}"


def _defects_counted(finding: Finding, voice: Voice) -> str:
    period = finding["period"]
    length = f" of {period.mean_days:.0f} days" if period.name == "period" else ""
    return voice.fill(
        f"One row per defect, dated by {{name}}: {{defects:count defect}} in {{periods:count {period.name}}}"
        f"{length}, {{empty:,}} of them empty, from {{first}} to {{last}}.",
        finding,
    )


def _other_kinds_counted(finding: Finding, voice: Voice) -> str:
    kinds = first_few([f"{kind} ({rows:,})" for kind, rows in finding["kinds"].items()], 5)
    purpose = "To keep one kind" if finding["keeps"] else "To leave one out"
    return voice.format(
        "The count includes rows whose {0} is {1}. {2}, {3}.", finding["name"], kinds, purpose, finding.remedy
    )


MESSAGES: dict[str, Message] = {
    "not_a_defect_list": "{place} has a row for each period or failure time, not for each defect. "
    "If it is a list of defects, {remedy}.",
    "option_needs_defects": "{place} is for a list of dated defects, which this table is not. Leave it out.",
    "defects_have_no_effort": "{place}: a list of defects has no effort. Leave this out.",
    "date_column_guessed": "{name} is taken as the day each defect was found, but its name is not known. "
    "If it is the day of the last change, the results are wrong: export the creation date, and {remedy}.",
    "numbers_not_used": lambda finding, voice: voice.format(
        "Each row counts as one defect, and the numbers under {0} are not used. If they count failures, {1}.",
        *(first_few(finding["names"], 4), finding.remedy),
    ),
    "export_may_be_cut": "Trackers often stop an export at {rows:,} rows, as here. "
    "Check that no rows are missing.",
    "other_kinds_counted": _other_kinds_counted,
    "defects_left_out": lambda finding, voice: voice.fill(_LEFT_OUT[finding["reason"]], finding),
    "date_blank": "{place}: the date is blank. Fill it in, or leave such rows out: {remedy}.",
    "id_on_two_days": "{place}: the same id is on {row}, but dated {days[0]}, not {days[1]}. "
    "To count every row, {remedy}. To count it once, {other}.",
    "defects_counted": _defects_counted,
    "too_few_weeks": "That is too few weeks to fit: {remedy}.",
    "no_dates": "{place}: there are no dates yet. Give one date for each defect.",
    "end_before_start": "{place}: the last day, {end}, is before the start, {start}. Correct one of them.",
    "too_many_periods": "{place}: that makes more than {limit:,} periods. Use a longer period.",
    "no_dates_within": "{place}: the dates run from {first} to {last}, and none falls between the start "
    "and the last day given. Correct those.",
    "defects_before_start": "Left out {rows:count defect} dated before the start, {day}.",
    "defects_after_end": "Left out {rows:count defect} dated after the last day, {day}.",
    "dates_too_wide": "{place}: the range has several columns. Select only the dates the defects were found.",
    "too_many_dates": "{place}: there are more than {limit:,}, which is the limit. Select fewer.",
    "holds_no_date": "{place} holds {value}, not a date. Write it like 2024-01-31.",
    "perhaps_not_the_day_found": "{name} is probably not the day each defect was found. "
    "For a reliability model, count the dates of creation.",
    "blank_dates": "Left out {rows:count blank cell} among the dates.",
    "last_bin_unfinished": "The last {period} is unfinished: the data cover {covered} of its {length} days. "
    "It keeps its {defects:count defect} and ends at time {time:.2f}, not {number}.",
    "mistyped_year": "{place}: n" + _SILENCE + ", so one of these is probably mistyped. "
    "Correct it, or give the start and the last day of testing.",
    "long_silence": "N" + _SILENCE + ": check that both dates are right.",
}
