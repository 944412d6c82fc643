"""The words about the times and the cells of the data, and their likely mistakes."""

from ...diagnostics import Finding, Remedy
from ...reading.table import TablePlace
from ..voice import Voice
from ..words import capital, plural
from . import Message, worded

_LONG_PERIOD = "{place} ({shown}) ends a period {length:,.0f} times the usual length"
_LONG_TAIL = "{place} ({shown}) adds {length:,.0f} periods of testing without a failure"
_STATEMENTS = {
    "row_far_later": _LONG_PERIOD + ", with few failures. Correct it if it is mistyped.",
    "end_far_later": _LONG_TAIL + ". Correct it if it is mistyped.",
    "time_still_to_come": "{place}: from here the data run past today. That future time would count "
    "as testing that found nothing. Clear or correct it.",
}
_TITLES = {
    "looks_cumulative": "the {what} column looks like a running total",
    "late_first_row": "the rows only begin at {time:time}",
    "row_far_later": "{time:time} comes long after the row above",
    "end_far_later": "{time:time} is long after the last row",
    "time_still_to_come": "they run past today",
    "mission_still_in_periods": "the rows are dated, so the mission is in days",
}


def heading(finding: Finding, voice: Voice) -> str:
    """Return a question in a few words, to follow "Check the data: "."""
    return voice.fill(_TITLES[finding.code], finding)


def statement(finding: Finding, voice: Voice) -> str:
    """Return a question without its last sentence, on how to confirm the data."""
    return worded(finding, voice, _STATEMENTS.get(finding.code))


def _question(finding: Finding, voice: Voice) -> str:
    return statement(finding, voice) + voice.fill(" If the data are right, {confirm}.", finding)


_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_BEFORE = "{place}: {value} does not come after {above}"


def _mixed_date_orders(finding: Finding, voice: Voice) -> str:
    cause = f"as {finding['proof']} must be" if finding["proof"] else "as asked"
    opening = voice.fill("{place}: {value} is not a date when read", finding)
    return f"{opening} {_ORDERS[finding['order']]}, {cause}. Write all the dates the same way."


def _ambiguous_date(finding: Finding, voice: Voice) -> str:
    readings = ", or ".join(f"{day} {_ORDERS[order]}" for order, day in finding["days"].items())
    opening = f"{voice.fill('{place}: {value} is ambiguous', finding)}: {readings}."
    if finding.place and finding.place.name in ("dates", "options", "start", "last_day"):
        return f"{opening} Convert the text to dates (Data, Text to Columns), or write the year first."
    choices = ", or ".join(voice.remedy(Remedy("date_order", order)) for order in finding["days"])
    return f"{opening} To say which, {choices}."


def _periods_read(finding: Finding, _: Voice) -> str:
    if finding["counted"]:
        units = plural(finding["unit"])
        return f"Time: {finding['name']} names the periods, counted in {units} from the oldest."
    return f"Time: {finding['name']} is the end of each period."


def _dates_read(finding: Finding, _: Voice) -> str:
    opening = f"Time, in {plural(finding['unit'])}: " if finding["unit"] else ""
    day = "first" if finding["opens"] else "last"
    name, start = finding["name"], finding["start"]
    return f"{opening}{name} is read as each period's {day} day; testing starts on {start}."


def _times_read_as(finding: Finding, _: Voice) -> str:
    if finding["gaps"]:
        return "times between failures" if finding["exact"] else "lengths of the periods"
    dates = f", as dates: time is in days since {finding['since']}" if finding["since"] else ""
    return ("failure times" if finding["exact"] else "ends of the periods") + dates


def _unknown_labels(finding: Finding, voice: Voice) -> str:
    text = "{place}: {value} is not a number, a date or a label in a series such as Week 1, Week 2. "
    text += "Correct the column, or "
    if isinstance(finding.place, TablePlace):
        return voice.fill(text + "{remedy} to number the rows from the top, oldest first.", finding)
    return voice.fill(text + "number the rows 1, 2, 3 from the oldest.", finding)


def _not_after_start(finding: Finding, voice: Voice) -> str:
    if finding["given"]:
        return voice.fill("{place} is not after the start ({start}). Give an earlier start.", finding)
    return voice.fill(
        "{place} is a failure at the very start of testing, not after the start. Count time from when "
        "testing began; if the clock starts at this failure, leave the row out.",
        finding,
    )


_REASONS = {"option": "by option", "header": "by its header", "values": "by its values", "stored": "earlier"}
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


def _looks_cumulative(finding: Finding, voice: Voice) -> str:
    said = "the header says that the values are" if finding["reason"] == "header" else "the values were"
    text = f"{{place}}: {said} per period, but they keep rising. "
    return voice.fill(text + "If they are running totals, {remedy}; if not, {other}.", finding)


def _more_passed_than_run(finding: Finding, voice: Voice) -> str:
    text = "{place}: up to this row {passed:,.0f} tests have passed, but only {run:,.0f} were run. "
    return voice.fill(
        text + "Correct one of the two" + (", or {remedy}." if finding.remedy else "."), finding
    )


MESSAGES: dict[str, Message] = {
    **dict.fromkeys(_STATEMENTS, _question),
    "looks_cumulative": _looks_cumulative,
    "sudden_zeros": "{place}: the failures stop suddenly, and the last {rows} rows have none. Clear them "
    "if they are still to come. If they are right, {remedy}: until then they cannot justify a release.",
    "outlying_period": "{place}: the period that ends at {shown} has {count:count failure}, and those near "
    "it have at most {usual:,.0f}. Every result depends on it. Correct it if it is mistyped. If it is right, "
    "{remedy}.",
    "more_passed_than_run": _more_passed_than_run,
    "hours_or_minutes": "{place}: {value} could be hours and minutes, or minutes and seconds. Write every "
    "time as h:mm:ss, or as a number.",
    "more_passed_in_period": "{place}: {passed:,.0f} tests passed in this period, but only {run:,.0f} were "
    "run. Correct that, unless some were tests that had failed earlier.",
    "tests_are_the_clock": "No hours are recorded, so the tests run measure the testing effort. To go by "
    "time alone, {remedy}.",
    "parts_added_up": "Added up the rows of each period, which are divided by {names:list}: {rows:,} rows "
    "give {periods:count period}.",
    "durations_read": "{name} is read as the time taken (h:mm:ss), in {unit:plural}, and not as the time "
    "of day.",
    "nothing_chosen": "{place}: no column is chosen as the failures or their times. To name one, {remedy}.",
    "perhaps_cumulative": "{name} keeps rising. If it is a running total, {remedy}.",
    "late_first_row": "{place} is the first row, but its time is {time:g}. If testing began one period "
    "before it, {remedy}. If it counts everything since time 0, {other}.",
    "long_period": _LONG_PERIOD + ", and all of it counts as testing: check it.",
    "long_tail": _LONG_TAIL + ": check it.",
    "quiet_ending": "The last {rows} rows have no failures, and count as testing that found nothing. "
    "If they are still to come, clear the rows after {last}.",
    "past_today": "The data run past today. Some rows are still to come: check the dates.",
    "date_among_numbers": "{place} is a date ({day}), but the times are plain numbers. "
    "Give it as a time since the start of testing, in their unit.",
    "not_a_time": "{place} is '{value:.40}', not a time. Give a number, or a date such as 2026-03-31.",
    "not_a_length": "{place} is '{value:.40}', not a length of time. Give a number, 0 or more.",
    "duration_among_numbers": "{place} is a duration, but the times are plain numbers, whose unit is not "
    "known. Give a number in their unit.",
    "not_a_date": "{place}: {value} is not a date. Write it like 2024-01-31.",
    "mixed_date_orders": _mixed_date_orders,
    "ambiguous_date": _ambiguous_date,
    "date_order_read": lambda found, _: f"Dates such as {found['value']} are read {_ORDERS[found['order']]}.",
    "half_converted_dates": "{place}: {value} is text among real dates, none of them past the 12th, so day "
    "and month were probably swapped when the file was opened. Use the original export, or import it again "
    "with the right date order.",
    "zones_ignored": "Times marked {zones:list} keep the day as written.",
    "days_in_zone": "Times that name a time zone are counted on their day in {zone}.",
    "unknown_zone": "{place}: the time zone '{value:.40}' is not known. "
    "Give a name such as Europe/Berlin, or +05:30.",
    "not_a_period": "{place}: '{value}' is not a period. "
    "Give day, week, month, or a whole number of days up to {limit}.",
    "unlike_other_periods": "{place}: {value} is not written like the other periods. Correct it.",
    "odd_period": "{place}: {value} is not written like the other periods, but it counts as one. "
    "If it is no period, delete it.",
    "unknown_labels": _unknown_labels,
    "times_out_of_order": _BEFORE + ". Correct it, or sort the rows into time order.",
    "unsorted_or_gaps": _BEFORE + ". If each value is the time since the row before, {remedy}. "
    "Otherwise sort the rows into time order.",
    "second_series": _BEFORE
    + ", and {name} divides the rows into several series. To read the first, {remedy}.",
    "period_in_parts": "{place}: {value} comes again, because {name} divides each period into several rows. "
    "Add those rows up if they belong together. To read only the first series, {remedy}.",
    "time_repeats": "{place}: {value} repeats the time above it, and adds to the total. Correct the time, or "
    "merge the two rows. If the times are effort, give them a header that says so, such as CPU hours.",
    "same_time_in_all_rows": "{place}: every row has the time {value}. If that is the length of each period, "
    "{remedy}. Otherwise give each row the time at which it ends.",
    "perhaps_lengths": "The periods are taken to be equally long, but {name} may be their lengths. If so, "
    "{remedy} and {other}.",
    "dates_as_gaps": "{place}: dates cannot be gaps. Leave this out.",
    "where_on_gaps": "{place}: leaving out rows would also leave out the time between their failures. "
    "Add a column of times since the start, or keep each series in its own file.",
    "start_is_no_date": "{place} is {value:g}, but the times are dates. Give the date testing began.",
    "before_first_day": "{place} ({day}) comes before the first day of testing ({first_day}). "
    "Correct one of the two.",
    "not_after_start": _not_after_start,
    "end_not_after_start": "{place} is not after the start of testing. Give the time that testing has "
    "reached. The last row ends at {last}.",
    "end_before_last_row": "{place} ({end}) comes before the last row ({last}). "
    "Give the time that testing has reached, counted like the other times.",
    "end_splits_period": "{place}: {end} would split a period that is not the last. Give the end of a "
    "period, such as {nearest}.",
    "last_row_ends": "{place} is {value}, so that row is read as the end of testing, not as a failure.",
    "no_rows_within": "{place}: no row lies after the start of testing and before its end. "
    "Add later rows, or correct the start and the end.",
    "start_moved": "Testing is taken to start at {start:g}, one period before the first row ({first:g}). "
    "If it started earlier, {remedy}.",
    "long_first_period": "The first period is taken to run from 0 to {first:g}, far longer than the others. "
    "If testing began later, {remedy}.",
    "ends_today": "The dates run past today, so the data are taken to end by {today}. For another end, "
    "{remedy}.",
    "ends_at_last_failure": "The data end at the last failure. If testing went on, {remedy}.",
    "last_row_unfinished": "The last period is unfinished: it ends at time {time:.6g}, not {whole:.6g}.",
    "rows_before_start": "Left out {rows:count row} before the start, with {failures:count failure}.",
    "left_out_after_end": "Left out {rows:count row} after the end of the data.",
    "rows_joined": "Joined {rows:count row} in which no time passed to a neighbouring row.",
    "rows_turned_round": "The rows run from newest to oldest, so their order was reversed.",
    "rows_as_periods": "Time: the rows are taken as periods 1, 2, 3, and so on.",
    "periods_read": _periods_read,
    "dates_read": _dates_read,
    "dates_out_of_step": "The dates under {name} are not used: they do not match the times.",
    "times_are_dates": "Time: {name} holds dates with their time of day, counted in days since {start}.",
    "times_read_as": _times_read_as,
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
    "such rows are taken as still to come.",
    "serials_skip": "{name} does not go up by 1 each row: check that no failure is missing.",
    "amounts_read": _amounts_read,
    "data_read": "In all: {total:count failure} in {rows:count row}.",
    "read_as": lambda finding, _: f"{finding['layout']}, {_REASONS.get(finding['reason'], 'by its values')}",
    "one_failure_a_row": "one a row",
}
