"""Every text about one project by its name, and the figures and notes of the Summary."""

import math
from collections.abc import Iterator

from ..assessment import Advice, Assessment
from ..diagnostics import Remedy
from ..forecast.scorecard import ReleaseDecision
from ..reading.checks import DataQuestion
from . import answers, meeting, scorecard
from .actions import Answer, actions, effort_unit
from .answers import model_answer, model_notes
from .facts import DATE_NAMES
from .messages.counts import statement
from .project import Project
from .tracker import tracker_texts
from .wording import describe_all
from .words import DASH, amount, capital, day_text, in_one_cell, listed, number, plural

# A list holds sentences that may fill several cells.
Texts = dict[str, str | list[str]]
# A label, a figure, and a note under it.
Tile = tuple[str, str, str]

_ANSWERS = ("faults_left", "improving", "trend", "faults", "movement", "track_record", "ship_date")
_DATE_LABELS = ("Likely ready (50% chance)", "Safer date (80% chance)")
_EMPTY_TILES = ("Chance of being ready", *_DATE_LABELS, "Is it improving?", "Still to be found")
_EXAMPLE_TARGET = "The target is only an example. Enter your own exit criteria in Settings before you decide."
_NO_TEST_PLAN = "To see the tests left, enter the tests planned in Settings, and those run in each period."
# By whether it is a tracker's workbook.
_NO_EARLIER = {
    False: "None is used. To let the forecast learn from them, enter their counts on the sheet Earlier.",
    True: "None is used. That needs an earlier version in the export, with more weeks than this one has.",
}
# The page says these in its own words.
_SAID_ELSEWHERE = ("outlook_far_date", "new_wave", "part_no_growth")
# These explain the forecast, and ask nothing of the reader.
_REMARKS = (
    *("outlook_effort_fading", "outlook_tool_gain", "earlier_too_short"),
    *("part_rising", "severe_share_changed", "backlog_without_ages"),
)


def summary_texts(project: Project) -> Texts:
    """Return the texts by the names under which a workbook finds them."""
    found = project.assessment
    texts = _frame(project) | (_no_answers(project) if found is None else _answers(found, project))
    texts["headline"], texts["detail"] = meeting.headline_and_reason(project)
    if project.tracking is not None:
        texts |= tracker_texts(project.tracking, project.voice)
    return texts


def _frame(project: Project) -> Texts:
    calendar, card, steps = project.calendar, project.scorecard, actions(project)
    nouns, last = capital(calendar.nouns), "week" if scorecard.is_weekly(project) else "time"
    return {
        "state": project.state.value,
        "title": _title(project),
        "coverage": _coverage(project),
        "decision": meeting.decision(project),
        "target": _target(project),
        "score": scorecard.scorecard_sentences(project),
        "advice": [f"{label}: {text}" for label, text in steps],
        "time_axis": "dates" if calendar.axis.dates else "numbers",
        "time_title": calendar.axis_title,
        "effort_title": _effort_title(project),
        "intensity_title": f"{nouns} per {calendar.unit}",
        "total_title": f"{nouns} (running total)",
        "release_title": f"Ready by ({calendar.unit})",
        "advice_title": _advice_title(project, steps),
        "chance_title": "Chance on the ship date" if card and scorecard.has_chances(card) else "",
        "since_title": f"Since last {last}",
        "before_title": f"Last {last}",
    }


def _title(project: Project) -> str:
    versions = project.export.options.version if project.export else ()
    return project.calendar.labels.project or f"Release outlook: {listed([*versions])}".removesuffix(": ")


def _advice_title(project: Project, steps: list[Answer]) -> str:
    if steps:
        return "What to do"
    if project.assessment:
        return "What the data show"
    return ""


def _effort_title(project: Project) -> str:
    data = project.data
    if data is not None and data.activities:
        return "Effort (1 is all so far)"
    return f"Effort ({plural(effort_unit(data, project.calendar))})"


def _target(project: Project) -> str:
    settings, calendar, targets = project.settings, project.calendar, []
    unit, noun = calendar.unit, calendar.noun
    if project.scorecard is not None:
        others = (row for row in project.scorecard.rows if row.name not in settings.targets)
        targets += [scorecard.criterion_phrase(row, project) for row in others]
    if settings.max_intensity is not None:
        targets.append(f"at most {amount(settings.max_intensity, noun)} per {unit}")
    if settings.reliability is not None and settings.mission is not None:
        rate = amount(-math.log(settings.reliability) / settings.mission, noun)
        targets.append(
            f"a {100 * settings.reliability:g}% chance of no {noun} in {amount(settings.mission, unit)} "
            f"of testing (about {rate} per {unit})"
        )
    if settings.detected_fraction is not None:
        targets.append(f"{100 * settings.detected_fraction:g}% of all faults found")
    if settings.max_remaining is not None:
        targets.append(f"at most {amount(settings.max_remaining, 'fault')} left")
    if targets:
        return f"Ready means {listed(targets)}."
    if project.scorecard:
        return "No release target is set."
    return ""


def _coverage(project: Project) -> str:
    calendar, data, ship = project.calendar, project.data, project.settings.ship_date
    if data is None:
        return ""
    now = float(data.axis.shown(data.end))
    text = f"Data up to {calendar.moment_and_day(now)}: {amount(data.total, calendar.noun)}"
    if data.activities:  # Each may have a unit of its own.
        text += f" in {len(data.activities)} test activities"
    elif data.effort is not None and (project.export is None or project.export.effort_recorded):
        unit = effort_unit(data, calendar)
        text += f" in {amount(data.effort[-1], unit)}"
        if "test" not in unit:
            text += " of testing"
    if (export := project.export) and export.last_day > export.bins.last_days[-1]:
        text += f". Some were closed later, up to {day_text(export.last_day)}"
    if ship is not None and project.scorecard is not None:
        text += f". Planned ship date: {project.ship_day}"
    if project.rows_ahead:
        later = amount(project.rows_ahead, "later row")
        return f"{text}. Left out, as their failures are still blank: {later}."
    if calendar.is_dated or calendar.is_measured or calendar.labels.start_date:
        return f"{text}."
    return f"{text}. For calendar dates, enter the first day of testing in Settings."


def _no_answers(project: Project) -> Texts:
    blanks: Texts = dict.fromkeys((*DATE_NAMES, *_ANSWERS), DASH)
    blanks |= {"warning": [DASH], "model": "Nothing to plan on yet."}
    voice, card = project.voice, project.scorecard
    if isinstance(project.problem, DataQuestion):
        confirm = voice.remedy(Remedy("checked_up_to", project.problem.checked_up_to))
        blanks |= dict.fromkeys(("caution", "alert"), f"If the data are right as they are, {confirm}.")
        blanks["warning"] = _other_questions(project) or [DASH]
    elif card is not None and project.has_decision and (warnings := describe_all(card.notes, voice)):
        blanks |= {"warning": warnings, "alert": in_one_cell(*warnings)}
    return blanks


def _other_questions(project: Project) -> list[str]:
    """Return the questions about the data that follow the one in the headline."""
    if isinstance(project.problem, DataQuestion):
        return [statement(each, project.voice) for each in project.problem.findings[1:]]
    return []


def _answers(found: Assessment, project: Project) -> Texts:
    calendar, warnings = project.calendar, _warnings(found, project)
    texts: Texts = {
        "faults": answers.still_to_find(found, calendar),
        "ship_date": answers.on_ship_date(found, project),
        "cheapest": answers.cheapest(found, project),
        "movement": answers.movement(found, project),
        "track_record": answers.track_record(found),
        "earlier": answers.earlier_releases(found, project),
        "drops": answers.code_drops(found, project),
        "progress": answers.progress_of_tests(found, project),
        "warning": [*warnings, *_remarks(found, project)] or ["None."],
        "alert": warnings[0] if warnings else "",
        "caution": "See the warnings at the end of this sheet." if warnings else "",
        **model_notes(found, project.voice),
    }
    texts["test_plan"] = texts["progress"] or _NO_TEST_PLAN
    texts["comparison"] = texts["earlier"] or _NO_EARLIER[calendar.for_tracker]
    for name, time in zip(DATE_NAMES, found.times, strict=True):
        texts[name], texts[f"{name}_note"] = _date_tile(found, project, time)
    texts["faults_left"], texts["faults_left_note"] = _faults_tile(found)
    texts["improving"], texts["improving_note"], texts["trend"] = answers.improvement(found, calendar)
    texts["model"], texts["model_note"] = model_answer(found, project)
    return texts


def _warnings(found: Assessment, project: Project) -> list[str]:
    """Return the warnings. Those on the criteria and the data come first, since all else rests on them."""
    calendar, findings = project.calendar, [*found.scorecard.notes, *found.data.remarks, *found.warnings]
    if found.export and found.export.not_one_release and project.has_decision:
        findings.insert(0, found.export.not_one_release)
    if found.advice is Advice.CONFIRM_DATA:
        findings = [each for each in findings if each != found.unconfirmed]
    warnings = [
        answers.warning(each, project) for each in findings if each.code not in _SAID_ELSEWHERE + _REMARKS
    ]
    if calendar.axis.dates and not calendar.labels.time_unit:
        warnings.append(
            "The data are dated, so the mission, the rates and the costs in Settings count in days."
        )
    if project.has_example_target and project.has_decision:
        warnings.insert(0 if found.advice is Advice.RELEASE_NOW else len(warnings), _EXAMPLE_TARGET)
    return list(dict.fromkeys(warnings))


def _remarks(found: Assessment, project: Project) -> list[str]:
    return [answers.warning(each, project) for each in found.warnings if each.code in _REMARKS]


def _date_tile(found: Assessment, project: Project, time: float | None) -> tuple[str, str]:
    if time is None:
        return "Not in sight" if found.has_target else "No target", ""
    calendar, end = project.calendar, project.due.time(time)
    moment, day = calendar.moment(end), calendar.day(end)
    if found.is_now(time):
        return "Now", day
    if day in ("", moment):
        return capital(moment), f"{calendar.span(end - found.now)} from now"
    return capital(moment), day


def _faults_tile(found: Assessment) -> tuple[str, str]:
    median, lower, upper = found.outlook.faults_left
    if median is None:
        return "Not known yet", ""
    return f"About {number(median)}", answers.likely_range(found, lower, upper)


def tiles(project: Project) -> Iterator[Tile]:
    """Yield the figures that are known, the most important first."""
    card, found, calendar, data = project.scorecard, project.assessment, project.calendar, project.data
    if card is None or data is None:
        yield from ((label, DASH, "") for label in _EMPTY_TILES)
        return
    nouns = capital(calendar.nouns)
    if card.chance is not None and scorecard.has_time_left(card):
        yield "Chance of being ready", capital(project.chance_text(card.chance)), project.on_ship_day
    if found is not None and card.decision is not ReleaseDecision.GO:
        yield from _date_tiles(found, project)
    if card.flow.open is not None:
        severe = ""
        if card.flow.open_severe is not None:
            severe = f"{number(card.flow.open_severe)} of them {scorecard.severe_word(project)}"
        yield "Open defects", number(card.flow.open), severe
    if found is not None:
        yield "Is it improving?", *answers.improvement(found, calendar)[:2]
        if coming := answers.failures_to_come(found, calendar):
            value = f"About {number(coming.median)}" if coming.median else "Few or none"
            band = answers.likely_range(found, coming.lower, coming.upper)
            yield f"{nouns} {answers.horizon_of(coming, calendar)}", value, band
        else:
            yield "Defects still to find" if calendar.for_tracker else "Faults left", *_faults_tile(found)
    yield f"{nouns} found", number(data.total), "so far"
    yield f"New {calendar.nouns}", number(card.flow.found), f"in the last {scorecard.last_period(project)}"
    yield "Tested for", calendar.span(data.end), "so far"


def _date_tiles(found: Assessment, project: Project) -> Iterator[Tile]:
    even, likely, _ = found.times
    if even is None:
        return
    labels = _DATE_LABELS
    if found.advice is Advice.NO_GROWTH:
        labels = ("50% date, from other projects", "80% date, from other projects")
    for label, time in zip(labels, (even, likely), strict=True):
        if time is None or project.due.is_far(time):
            yield label, "Far off", "too far to plan on"
            return
        if found.is_now(time):
            if time == even:
                yield "Chance of being ready", capital(project.chance_text(found.outlook.chance_now)), "today"
        else:
            yield label, *_date_tile(found, project, time)


def notes(project: Project, texts: dict[str, str]) -> Iterator[Answer]:
    """Yield the labelled answers that follow the actions. `texts` are the summary's, as they fit in cells."""
    found = project.assessment
    yield from (("Also check", text) for text in _other_questions(project))
    if found is None:
        return
    tracking, card = found.tracking, found.scorecard
    limits_open = any(row.measure == "open" for row in card.rows)
    said = {
        "Is it improving?": texts["trend"],
        "Still to be found": texts["faults"],
        "Open defects": texts["backlog"] if tracking and tracking.backlog and not limits_open else "",
        "Components": texts["parts"] if tracking and tracking.holds_up and not card.in_the_way else "",
        "Test plan": texts["progress"],
        "Earlier releases": texts["earlier"],
        "Code drops": texts["drops"],
        "Costs": texts["cheapest"] if found.settings.has_cost else "",
    }
    yield from (("Also check", text) for text in _warnings(found, project)[1:])
    yield from ((label, text) for label, text in said.items() if text)
    yield from (("Note", text) for text in _remarks(found, project))
