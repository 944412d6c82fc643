"""The words about a tracker's list of defects."""

from collections.abc import Callable

from ...diagnostics import Finding
from ...reading.table import quoted
from ..voice import Voice
from ..words import amount, first_few, listed, number

_LEFT_OUT = {
    "leave_out": "Left out {rows:count row} whose {name} is {value}.",
    "pull_request": "Left out {rows:count pull request}.",
    "repeat": "Left out {rows:count repeat} of an id under {name}.",
}


def _defects_counted(finding: Finding, voice: Voice) -> str:
    period = finding["period"]
    length = f" of {period.mean_days:.0f} days" if period.name == "period" else ""
    return voice.fill(
        f"One row per defect, dated by {{name}}: {{defects:count defect}} in {{periods:count {period.name}}}"
        f"{length}, {{empty:,}} of them empty, from {{first}} to {{last}}.",
        finding,
    )


def _may_be_cut(finding: Finding, voice: Voice) -> str:
    if finding["pages"] > 1:
        return voice.fill(
            "Each file has {rows:,} rows, so more pages may follow. Check that none is missing.", finding
        )
    return voice.fill(
        "Trackers often stop an export at {rows:,} rows, as here. Check that no rows are missing.", finding
    )


def _bad_date(finding: Finding, voice: Voice) -> str:
    problem = "the date is blank" if finding.code == "date_blank" else "{value} is not a date"
    if finding["rows"] > 1:
        return voice.fill(
            f"{{place}}: {problem}. Correct the {{rows:,}} such rows, or leave them out: {{remedy}}.", finding
        )
    return voice.fill(f"{{place}}: {problem}. Correct it, or leave the row out: {{remedy}}.", finding)


def _about_values(template: str) -> Callable[[Finding, Voice], str]:
    def words(finding: Finding, voice: Voice) -> str:
        names = [f"'{short(name)}'" for name in map(_printable, finding["values"])]
        key = f"{finding['item'].capitalize()}: {names[0][1:-1]}"
        return template.format(values=f"{finding['item']} {first_few(names, 3)}", key=key)

    return words


def _printable(name: str) -> str:
    return quoted(name)[1:-1]


def _open_but_marked_closed(finding: Finding, voice: Voice) -> str:
    value, item = short(_printable(finding["value"])), finding["item"]
    return (
        f"The status, resolution and closing date disagree for {amount(finding['count'], 'defect')}, as with "
        f"the {item} '{value}'. Such defects count as open. To let the other columns decide, set "
        f"'{item.capitalize()}: {value}' to 'not known' in Settings."
    )


def _taken(finding: Finding) -> str:
    return first_few([f"{quoted(name)} ({way})" for name, way in finding["taken"].items()], 5)


def _other_kinds_counted(finding: Finding, voice: Voice) -> str:
    kinds = first_few([f"{kind} ({rows:,})" for kind, rows in finding["kinds"].items()], 5)
    purpose = "To keep one kind" if finding["keeps"] else "To leave one out"
    return voice.format(
        "The count includes rows whose {0} is {1}. {2}, {3}.", finding["name"], kinds, purpose, finding.remedy
    )


# What each target limits, as it follows "the target on".
_TARGET_NAMES = {
    "max_intensity": "the failure rate",
    "reliability": "reliability",
    "detected_fraction": "the share of faults found",
    "max_remaining": "the faults left",
    "max_open": "open defects",
    "max_open_severe": "open severe defects",
    "max_intensity_severe": "new severe defects",
}
_LOADS = {"max_open": "open defects", "max_remaining": "faults left", "detected_fraction": "faults left"}
_LONGEST_NAME = 30


def short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 3]}..."


def _counted(values: tuple[tuple[object, int], ...], room: int = 110) -> str:
    """As many as fit, since a cell takes 255 characters."""
    parts = [f"{short(str(name))} ({count:,})" for name, count in values]
    parts[:1] = [f"{short(str(name))} ({amount(count, 'defect')})" for name, count in values[:1]]
    while len(parts) > 1 and len(", ".join(parts)) > room:
        parts.pop()
    return ", ".join(parts)


def _not_one_release(finding: Finding, voice: Voice) -> str:
    looks = "The defects belong to several releases."
    if finding.code == "ongoing_development":
        weekly = amount(round(finding["weekly"], 1), "defect")
        looks = (
            f"This looks like ongoing development: {finding['years']:.1f} years, and still {weekly} a week."
        )
    choices = _counted(
        finding["versions"] or finding["starts"], 140 if finding.code == "several_releases" else 80
    )
    return voice.format("{} To choose one release, {}. Try {}.", looks, finding.remedy, choices)


def _holds_up(finding: Finding, voice: Voice) -> str:
    load = _LOADS.get(finding["target"], "new defects")
    return (
        f"{short(finding['part'])} delays the release most: it is expected to have "
        f"{finding['share']:.0%} of the {load} that keep the target from being met."
    )


def _defects(finding: Finding) -> str:
    return "severe defect" if finding["severe"] else "defect"


def _old_defects(finding: Finding, voice: Voice) -> str:
    return (
        f"Old defects seldom close: of the {amount(finding['open'], f'open {_defects(finding)}')}, about "
        f"{number(finding['staying'])} will stay open, and the target is {number(finding['most'])}. "
        "Plan time to fix them, or close those that will not be fixed."
    )


def _stays_high(finding: Finding, voice: Voice) -> str:
    return (
        f"At the present speed of closing, more than {amount(finding['most'], _defects(finding))} may stay "
        "open, because new ones keep coming and some are never closed."
    )


def _no_such_value(finding: Finding, voice: Voice) -> str:
    wanted = listed([f"'{short(value)}'" for value in finding["wanted"][:3]])
    return (
        f"{voice.format('{}', finding.place)}: no defect has {wanted} under '{short(finding['column'])}'. "
        f"It has: {_counted(finding['known']) or 'nothing'}."
    )


MESSAGES = {
    "not_a_defect_list": "{place} has a row for each period or failure time, not for each defect. "
    "If it is a list of defects, {remedy}.",
    "option_needs_defects": "{place} is for a list of dated defects, which this table is not. Leave it out.",
    "defects_have_no_effort": "{place}: a list of defects has no effort. Leave this out.",
    "date_column_guessed": "{name} is taken as the day each defect was found, but its name is not known. "
    "If it is the day of the last change, the results are wrong: export the creation date, and {remedy}.",
    "numbers_not_used": "Each row counts as one defect, and the numbers under {names:few 4} are not used. "
    "If they count failures, {remedy}.",
    "closed_column_guessed": "{name} is taken as the day each defect was closed, but its name is not known. "
    "If it is another date, the count of open defects is wrong: {remedy}.",
    "closed_column_unclear": "It is not clear which column has the day each defect was closed: "
    "{names:list}. To name it, {remedy}.",
    "export_has_no_dates": "{place} lists defects, but not the day each was found. It has {names:few 6}. Add "
    "the column Created Date (or Created) in your tracker, with Closed Date (or Resolved), and export again.",
    "export_may_be_cut": _may_be_cut,
    "none_closed": "Of the {rows:,} defects, none is closed. Trackers often export only the open ones, and "
    "the counts are then too low. Export the closed ones too, as gh issue list does with --state all.",
    "only_exports_are_joined": "{place} is not a list of defects with column names. Only the pages of a "
    "tracker's export can be joined. Give one file.",
    "pages_need_ids": "{place}: no column looks like the defects' ids, which are needed to join files. "
    "To name it, {remedy}. If no defect is in two files, {other}.",
    "pages_differ": "{place} has no column {name}, as the first file has. Export every page with the same "
    "columns.",
    "file_changed": "{place} has changed since it was read. Read it again.",
    "column_gone": lambda finding, voice: voice.format(
        "{0} has no column {1}, which was used for '{2}'. Export that column too, or give another column "
        "that role, in Settings or with its flag.",
        *(finding.place, quoted(finding["name"]), finding["role"]),
    ),
    "two_columns_in_one_role": "Settings: 'Column: {names[0]}' and 'Column: {names[1]}' are both set to "
    "'{role}'. Set one of them to 'filter' or 'not used'.",
    "no_column_for_date": "Settings: no column is set to 'date found'. Set one, such as 'Column: {name}'.",
    "closed_by_evidence": _about_values("Taken as closed, as the export's other columns show: {values}."),
    "taken_as_closed": _about_values(
        "These words are not known, and are taken as closed: {values}. If such defects are still open, "
        "in Settings set '{key}' to 'open'."
    ),
    "open_without_dates": _about_values(
        "Taken as open, since most such defects have no closing date: {values}. If they are closed, "
        "in Settings set '{key}' to 'closed'."
    ),
    "values_not_known": _about_values(
        "These words are not known, and are not taken as closed: {values}. If one means closed, "
        "in Settings set '{key}' to 'closed'."
    ),
    "open_but_marked_closed": _open_but_marked_closed,
    "repeats_disagree": "Listed both as open and as closed, and counted as open: {which:few 3}. "
    "Keep only the newest row of each defect.",
    "closings_to_come": "Counted as open: {count:count defect} whose closing date is still to come, such as "
    "{day}. If that date is mistyped, correct it.",
    "import_counted": "{count:,} defects were created together on {day}, probably by an import. They make "
    "the trend look better than it is. To leave them out, {remedy}.",
    "import_left_out": "{count:,} defects were created together on {day}, probably by an import. They are in "
    "the backlog, but not in the trend. If testing found them on that day, set 'Found on: {day}' to "
    "'as dated' in Settings.",
    "recent_import": "{count:,} defects were created together on {day}, perhaps by an import. They count as "
    "found on that day. If they are older, set 'Found on: {day}' to 'imported' in Settings.",
    "cleaned_up": "{count:,} defects were closed on the same day, {day}, so fixing may look faster than "
    "it is. If they were fixed earlier, set 'Closed on: {day}' to 'imported' in Settings.",
    "closed_in_bulk": "{count:,} defects were closed on the same day, {day}, probably in a move between "
    "trackers. That is not taken as the speed of fixing. If they were fixed then, set 'Closed on: {day}' to "
    "'as dated' in Settings.",
    "other_kinds_counted": _other_kinds_counted,
    "defects_left_out": lambda finding, voice: voice.fill(_LEFT_OUT[finding["reason"]], finding),
    "date_blank": _bad_date,
    "date_unreadable": _bad_date,
    "no_date_readable": "{place}: {value} is not a date, and no other row has one there. Write dates like "
    "2024-01-31. If another column has the day found, {remedy}.",
    "bad_dates_skipped": "Left out {rows:count defect} whose date cannot be read: {which:few 5}. "
    "That may hide open defects.",
    "closings_unread": "The date under {name} cannot be read for {rows:count defect}, and is taken as "
    "blank: {which:few 3}. Write dates like 2024-01-31.",
    "defects_only_in_backlog": "The trend leaves out {rows:count defect} found before the start, {day}. "
    "Such defects still count while they are open.",
    "id_on_two_days": "{place}: the same id is on {row}, but dated {days[0]}, not {days[1]}. "
    "To count every row, {remedy}. To count it once, {other}.",
    "defects_counted": _defects_counted,
    "not_a_choice": "Settings: '{key}' is set to '{value}'. Choose one of: {choices:list}.",
    "new_columns": lambda finding, _: f"New columns: {_taken(finding)}.",
    "new_values": lambda finding, _: f"New values of the {finding['item']}: {_taken(finding)}.",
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
    "mistyped_year": "{place}: no defect is dated between {before} and {after}, so one of these is probably "
    "mistyped. Correct it, or give the start and the last day of testing.",
    "long_silence": "No defect is dated between {before} and {after}: check that both dates are right.",
    "several_releases": _not_one_release,
    "ongoing_development": _not_one_release,
    "may_be_one_release": "If these are the defects of one release after all, {remedy}.",
    "part_holds_up": _holds_up,
    "part_rising": "Defects in {part} are coming faster than they did.",
    "part_no_growth": "Defects in {part} are not clearly slowing down.",
    "target_out_of_reach": lambda finding, _: (
        f"The target on {_TARGET_NAMES[finding['target']]} may not be met in the time that can be forecast."
    ),
    "backlog_old_defects": _old_defects,
    "backlog_stays_high": _stays_high,
    "backlog_without_ages": "The backlog is forecast from counts alone. Old defects seldom close, so it may "
    "clear more slowly. A tracker export has their ages.",
    "severe_share_changed": "The share of severe defects has changed, from {earlier:.0%} to {now:.0%}. "
    "The forecast uses the later share.",
    "more_fixed_than_found": "By {time:time}, more defects were fixed than found. Correct the fixes. If "
    "defects were open before the first row ({least:number} or more), {remedy}.",
    "target_needs_fixes": "{place}: a target on open defects needs the number fixed in each period. "
    "Add a column of fixes, or remove the target.",
    "target_needs_closing_dates": "{place}: a target on open defects needs the day on which each defect was "
    "closed. Export a column such as Resolved, or remove the target.",
    "tracker_needs_column": "{place}: no column of the export looks like the {role}. To name it, {remedy}.",
    "tracker_no_such_value": _no_such_value,
    "defects_past_given_end": "Left out {count:count defect} found after {end}, the last day of testing "
    "that was given. If testing has gone on, correct that day or remove it.",
    "sharing_needs_effort": "To see where the coming effort would find most, split the defects by component, "
    "and name the component beside each entry of effort.",
    "sharing_needs_growth": "The effort can be shared only among two or more parts that were tested lately "
    "and whose defects are slowing down.",
    "sharing_leaves_out": "Not included, as no growth shows there yet: {names:list}. Keep testing there.",
    "severe_not_known": "{place}: it is not clear which values of '{column}' are severe. To list them, "
    "{remedy}.",
    "closed_after_end": "{count:count defect} closed after the last one was found ({end}). Such closings "
    "count in the last period. If the export covers the time up to {last}, {remedy}.",
    "closing_dates_missing": "{count:count closed defect} had no usable closing date, and got the usual "
    "time to close.",
    "holiday_unreadable": "{place}: '{text}' is not a date or a span of dates. Write it like "
    "2026-12-21 to 2027-01-01, with a comma between holidays.",
    "holiday_out_of_order": "{place}: {first} to {last} is not a span of up to a year. Correct the dates.",
    "holidays_cover_everything": "{place}: every day of the data is a holiday. Correct the dates.",
    "effort_outside_data": "The effort is not used, because none of it is dated from {first} to {last}.",
    "effort_missing": "No effort is entered for {days:count day}, of which the first is {first}. The average "
    "pace is assumed there. Enter 0 for a time without testing.",
    "effort_planned": "Effort dated after {last} is taken as planned. If it was spent and found nothing, "
    "{remedy}.",
    "effort_unknown_part": "The effort names {names:list}, but no part has that name. It counts for the "
    "whole only.",
    "export_goes_on": "The data end on {end}, with this version's last defect, but the export goes on to "
    "{last}. If this version was still tested, those quiet weeks count: {remedy}.",
    "end_to_come": "{place} is {day}, which is still to come. Give today or an earlier day.",
    "defect_to_come": "A defect is dated {day}, which is still to come. Correct its date.",
    "export_empty": "The export has no rows yet.",
    "backlog_needs_fixes": "The table has no column of fixes. Add one with a header such as Fixed.",
    "backlog_needs_closing_dates": "The export does not say when each defect was closed. It needs a column "
    "such as Resolved, with the true dates.",
}
