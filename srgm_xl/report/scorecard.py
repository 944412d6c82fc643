"""The exit criteria in words: the scorecard, and what has changed since last week."""

import math
from typing import Any

from ..assessment import Advice
from ..forecast.plan import period_length
from ..forecast.scorecard import Flow, ReleaseDecision, Scorecard, ScorecardRow
from .messages.defects import short
from .project import Project
from .words import DASH, TimeFormatter, amount, capital, listed, number, plural

Rows = list[list[Any]]

DECISIONS = {"go": "GO", "on_track": "ON TRACK", "at_risk": "AT RISK", "no_go": "NO-GO", "not_yet": "NOT YET"}
# An estimate is "not sure" while it is within its limit, but with too small a chance.
MET, NOT_MET, NOT_SURE = "Yes", "No", "Not sure"

# Each can follow its value, as in "2.4 failures per week".
_ESTIMATES = {
    "max_intensity": "{nouns} per {unit}",
    "max_intensity_severe": "severe {nouns} per {unit}",
    "max_remaining": "faults left",
    "detected_fraction": "share of faults found",
    "reliability": "reliability",
}
_LONGEST_SEVERE_NAME = 20


def has_time_left(card: Scorecard) -> bool:
    """Return whether there is a ship date, and it is still to come."""
    return card.weeks_left is not None and card.weeks_left > 0


def has_chances(card: Scorecard) -> bool:
    """Return whether some row has a chance of being met on a ship date that is still to come."""
    return has_time_left(card) and any(row.chance is not None for row in card.rows)


def _last_length(project: Project) -> tuple[float, str]:
    """Return the time over which new defects are counted, and its unit: 7 days, or the last row's."""
    data, calendar = project.data, project.calendar
    if calendar.for_tracker or data is None:
        return 7, "day"
    if not data.exact and len(data) > 1:
        return calendar.counted(float(data.times[-1] - data.times[-2]))
    return calendar.counted(period_length(data))


def last_period(project: Project) -> str:
    """Return that time as it follows "the last", such as "7 days" or "week"."""
    count, unit = _last_length(project)
    if count == 1:
        return unit
    return amount(count, unit)


def is_weekly(project: Project) -> bool:
    return _last_length(project) in ((7, "day"), (1, "week"))


def severe_word(project: Project) -> str:
    """Return the tracker's own name for severe defects, such as "Blocker or Critical", if it is short."""
    severe = project.tracking.severe if project.tracking else None
    name = listed(severe.name.split(", "), "or") if severe else ""
    if 0 < len(name) <= _LONGEST_SEVERE_NAME:
        return name
    return "severe"


def subject(row: ScorecardRow, calendar: TimeFormatter, count: float = 2) -> str:
    """Return what a row measures, such as "open defects with Priority Critical or High"."""
    if row.measure in _ESTIMATES:
        return _ESTIMATES[row.measure].format(nouns=calendar.nouns, unit=calendar.unit)
    if row.is_share:
        return row.measure.replace("_", " ")
    return f"{row.measure} {matching(row, calendar, count)}"


def matching(row: ScorecardRow, calendar: TimeFormatter, count: float = 2) -> str:
    """Return the defects that a row counts, such as "defects with Priority Critical or High"."""
    noun = "defect" if row.measure == "open" else calendar.noun
    if count != 1:
        noun = plural(noun)
    if row.name == "max_open_severe":
        return f"severe {noun}"
    filters = []
    for condition in row.conditions:
        values = listed([*map(short, condition.values)], "or")
        if condition.excludes:
            values = f"other than {values}"
        filters.append(f"{short(condition.column)} {values}")
    if not filters:
        return noun
    return f"{noun} with {listed(filters)}"


def _value(row: ScorecardRow, value: float | None) -> str:
    if value is None:
        return DASH
    if row.is_share:
        # Rounded down, so that 99.96% is not shown as meeting 100%.
        return f"{math.floor(1000 * value + 1e-6) / 10:g}%"
    rough = float(f"{value:.2g}")
    if row.is_counted or row.limit in (value, rough):
        return number(value)
    return number(rough)


def _title(row: ScorecardRow, project: Project) -> str:
    title = capital(subject(row, project.calendar))
    if row.measure == "new":
        return f"{title}, last {last_period(project)}"
    if row.is_counted:
        return title
    return f"{title} ({'no estimate yet' if row.today is None else 'estimate'})"


def _bound(row: ScorecardRow) -> str:
    return f"{'at least' if row.is_minimum else 'at most'} {_value(row, row.limit)}"


def _verdict(row: ScorecardRow) -> str:
    if row.met:
        return MET
    if row.is_counted:
        return NOT_MET
    if row.today is None or (row.today >= row.limit) == row.is_minimum:
        return NOT_SURE
    return NOT_MET


def scorecard_rows(project: Project, room: int) -> Rows:
    """Return a row for each criterion. With no `room` for them all, the unmet ones come first."""
    card = project.scorecard
    if card is None:
        return []
    if not card.rows:
        return [["None yet: enter yours in Settings"]]
    listed_rows, others = list(card.rows), []
    if len(listed_rows) > room:
        listed_rows.sort(key=lambda row: row.met)
        listed_rows, others = listed_rows[: room - 1], listed_rows[room - 1 :]
    rows = []
    for row in listed_rows:
        limit = f"{'≥' if row.is_minimum else '≤'} {_value(row, row.limit)}"
        values = (_value(row, value) for value in (row.today, row.last_week))
        chance = project.chance_text(row.chance) if has_chances(card) else ""
        rows.append([_title(row, project), limit, *values, _verdict(row), chance])
    if others:
        verdict = MET if all(row.met for row in others) else NOT_MET
        rows.append([f"{len(others)} more criteria", "", "", "", verdict])
    return rows


def scorecard_sentences(project: Project) -> list[str]:
    """Return the scorecard for the terminal."""
    card, sentences = project.scorecard, []
    words = {MET: "met", NOT_MET: "not met", NOT_SURE: "not sure yet"}
    for row in card.rows if card else ():
        text = f"{_title(row, project)}: {_value(row, row.today)}, {words[_verdict(row)]} ({_bound(row)})."
        if card and has_time_left(card) and row.chance is not None:
            text += f" Chance on the ship date: {project.chance_text(row.chance)}."
        sentences.append(text)
    return sentences


def criterion_phrase(row: ScorecardRow, project: Project) -> str:
    """Return a phrase that can follow "Ready means"."""
    what = subject(row, project.calendar, row.limit)
    if row.is_share:
        return f"{_bound(row)} of the {what}"
    if row.measure == "new":
        what += f" in the last {last_period(project)}"
    if row.limit == 0:
        return f"no {what}"
    return f"{_bound(row)} {what}"


def standing(row: ScorecardRow, project: Project) -> str:
    """Return a sentence on today's value against the limit."""
    calendar, today, limit = project.calendar, _value(row, row.today), _value(row, row.limit)
    if row.today is None:
        return f"The {subject(row, calendar)} cannot be estimated yet, and the target is {limit}."
    what = subject(row, calendar, row.today)
    if row.measure == "open":
        return f"There {'is' if row.today == 1 else 'are'} {today} {what}, and the limit is {limit}."
    if row.measure == "new":
        return f"The last {last_period(project)} brought {today} {what}, and the limit is {limit}."
    if row.is_counted:
        done = "been run" if row.measure == "tests_run" else "passed"
        return f"So far {today} of the planned tests have {done}, and {limit} are needed."
    estimate = f"The estimate is {today} {what}"
    if row.is_minimum:
        estimate = f"The {what} is about {today}"
    if _verdict(row) == NOT_SURE:
        return f"{estimate}. That is within the target of {limit}, but it is not sure enough yet."
    return f"{estimate}, and the target is {limit}."


def since_rows(project: Project) -> Rows:
    """Return what was measured a week ago and now. A figure that is not known today has no row."""
    card = project.scorecard
    if card is None:
        return []
    last, span = card.last_week, last_period(project)
    if _last_length(project)[0] == 1:
        span = f"the {span}"
    titles = (f"Found in {span}", f"Closed in {span}", "Open", f"Open, {severe_word(project)}")
    before = last.flow if last else [None] * len(Flow._fields)
    rows = [
        [title, DASH if then is None else number(then), number(now)]
        for title, then, now in zip(titles, before, card.flow, strict=True)
        if now is not None
    ]
    if project.has_decision and card.decision and last and last.decision:
        rows.append(["Decision", DECISIONS[last.decision], DECISIONS[card.decision]])
    if card.chance is not None and has_time_left(card):
        chances = (last.chance if last else None, card.chance)
        rows.append(["Chance on the ship date", *map(project.chance_text, chances)])
    found = project.assessment
    if found and card.decision is not ReleaseDecision.GO and found.advice is not Advice.CONFIRM_DATA:
        dates = zip((50, 80), last.times if last else (None, None), found.times, strict=False)
        for share, then, now in dates:
            if not (project.due.is_far(then) and project.due.is_far(now)):
                told = (_ready_by(each, project) for each in (then, now))
                rows.append([f"Ready by ({share}% chance)", *told])
    return rows


def _ready_by(time: float | None, project: Project) -> str:
    if time is None or project.due.is_far(time):
        return "far off"
    return project.due.brief(time)
