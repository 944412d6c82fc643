"""The words about a function's arguments: its values, settings, tables and blocks."""

from . import Message

MESSAGES: dict[str, Message] = {
    "as_written": "{text}",
    "argument_is_range": "{name}: this is a range. Give a single value.",
    "argument_holds_error": "{name} holds the error {error}. Correct that cell first.",
    "argument_is_error": "{name} is the error {error}. Correct that cell or reference first.",
    "wrong_arguments": "{cause}. Call it as {function}({arguments}).",
    "internal_error": "{function} had an internal error ({kind}: {cause}). Please report it with the data.",
    "argument_blank": "{name} is blank. Enter a name.",
    "argument_has_too_many_times": "t: the range holds more than the limit of {limit:,} times. Select fewer.",
    "argument_before_start": "{name} comes before the start of testing ({start}). Give a later time.",
    "time_before_start": (
        "A time comes before the start of testing ({start}). A model takes times on the axis of its data. "
        "For times counted from the start, use model.since_start."
    ),
    "curve_not_computable": (
        "t: the curve cannot be computed at row {row}. Check the parameters and the time."
    ),
    "effort_needed_to_compare": (
        "effort: comparing effort curves needs the effort column. Give it as the third argument."
    ),
    "modules_range_empty": "modules: the range is empty. Select the table, with its row of headers.",
    "modules_or_activities_needed": (
        "modules: give a table with the headers module, a and b. Or give the data with their headers: "
        "the times, the failures, and a column of effort for each of two or more activities."
    ),
    "no_cost_set": "settings: no cost is set. Give some of {costs}.",
    "block_empty": "fit: the range is empty. Select the block, with its column of names.",
    "block_cut": "fit: the range stops before the row {row}. Select the whole block.",
    "block_row_unreadable": "fit: the row {row} cannot be read. Fit the data again, and leave it unchanged.",
    "block_value_blank": lambda finding, voice: (
        f"name: the block has no {finding['column']} for {finding['row']}. "
        f"{finding['note'] or 'It does not apply here.'}"
    ),
    "block_lacks_model": (
        "fit: the range has no row named model. Select the whole block from SRGM_FIT, "
        "with its column of names."
    ),
    "block_lacks_effort_curve": "fit: the block has effort parameters but no effort_curve. Add that row.",
    "block_lacks_effort_points": (
        "fit: effort_curve is observed, but the range lacks the rows effort_pace and effort_points. "
        "Select the whole block from SRGM_FIT."
    ),
    "block_effort_points_invalid": (
        "fit: in effort_points, times must rise and effort must not fall; effort_pace must be 0 or more."
    ),
    "block_effort_thinned": (
        "The block has room for {kept} of the {points:,} points of effort. The fit used them all, but "
        "functions that read this block take effort as even between the points kept."
    ),
    "block_has_no_effort": (
        "fit: the block has no effort curve. Give SRGM_FIT the effort column, or use EFFORT_FIT."
    ),
    "block_lacks_covariance": (
        "fit: the range has no row named covariance. Select the whole block, down to its last row. "
        "A typed block has no covariance, and neither has a fit with no standard errors."
    ),
    "table_bad_height": "height is {height:g}. Give a whole number from 3 to {most:,}.",
    "table_no_columns": 'columns: no column is named. Give their headers, such as "name, value".',
    "table_no_header": "table: its first cell is blank. Select the table with its header row.",
    "effort_beside_counts": "effort: with a table of counts, give the effort as a column of that table.",
    "no_results_yet": "There are no results yet. The Summary says why.",
    "check_this_period": "Check {time:time}: it has {count:count failure}, and those near it have at most "
    "{usual:,.0f}. Every result depends on it. Correct it if it is mistyped. If it is right, {remedy}.",
    "pair_has_no_value": (
        "{place}: '{text}' has no value. Write name=value, with ; between them, "
        "or select two columns of names and values."
    ),
    "pair_has_no_name": "{place}: the value {value} has no name. Fill in the cell to its left, or clear it.",
    "given_twice": "{place} is given twice, as {first} and {second}. Keep one.",
    "option_not_a_count": "{place} is {value:g}. Give a whole number from 1 to {most:,}.",
    "list_or_decimal": (
        "{place} is '{text}'. Put a space between periods, as in 40 60, or use a decimal point."
    ),
    "criterion_row_has_no_limit": '{place}: the row "{title}" has no limit. Enter one, or clear the row.',
    "not_a_plain_number": "{place} is '{value:.40}'. Give a plain number in the unit of the data. "
    "Dated data count time in days.",
    "setting_negative": "{place} is {value:g}. Give {wanted}.",
    "setting_is_zero": "{place} is 0. Give a number above 0.",
    "option_not_positive": "{place} is {value:g}. Give a number above 0.",
    "setting_not_a_share": "{place} is {value:g}. Give a number between 0 and 1, such as 0.9 for 90%.",
    "setting_not_whole": "{place} is {value:g}. Give a whole number.",
    "needs_positive": "{place} is {value:g}. Give a number above 0.",
    "target_is_zero": "{place} is 0, which no finite amount of testing reaches. Give a small number above 0.",
    "mission_missing": (
        "{place}: reliability and risk_cost need a mission, the length of time that must pass without a "
        "failure. Add it in the data's time unit, such as mission=1."
    ),
    "tool_start_missing": "{place}: the tool settings need tool_start, the time the tool comes into use.",
    "max_open_needs_backlog": (
        "{place} is a target on open defects, but here it is not known when defects were fixed. "
        "Use it in a backlog forecast, which takes the fixes too, or remove it."
    ),
    "label_not_a_date": "{place} is {value:g}. Give a date, such as 2026-01-05.",
    "setting_before_first_day": "{place} ({day}) comes before the first day of testing ({first_day}). "
    "Correct one of the two.",
    "setting_date_needs_calendar": "{place} is a date ({day}), but time is counted in {unit:plural}. "
    "Enter a number instead, or {remedy}.",
    "dates_in_another_unit": "Data has dates, which count in days, but Settings counts in {unit:plural}. "
    "Replace the dates by numbers. Or set Unit of time to day, and give the failure rate, the mission and "
    "any cost of time in days.",
    "mission_still_in_periods": "The rows have dates, so Mission in Settings ({mission:g}) now counts in "
    "days. The rows are {days:g} days apart. If you meant {mission:g} of that time, set it to {better:.3g}.",
}
