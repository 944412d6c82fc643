"""What to do: fix, defer, move the date, or test differently."""

import math
from collections.abc import Iterator

from ..assessment import Advice, Assessment
from ..forecast.plan import period_length
from ..forecast.scorecard import ReleaseDecision, Scorecard, ScorecardRow
from ..reading.data import FailureData
from .messages.defects import short
from .project import Project, State
from .scorecard import has_time_left, matching, severe_word, subject
from .wording import describe
from .words import TimeFormatter, amount, in_one_cell, number, plural

# A label, and the sentences beside it.
Answer = tuple[str, str]

_SET_SHIP_DATE = ("Set a ship date", "Enter it in Settings, to see the chance of being ready by then.")


def actions(project: Project) -> list[Answer]:
    """Return what to do, the most useful first."""
    card, found = project.scorecard, project.assessment
    if project.state is State.WAITING and project.data is None:
        return _first_steps(project.calendar)
    if card is not None and not card.rows and not project.settings.has_cost:
        return [_set_criteria(project.calendar)]
    if card is None or not project.has_decision:
        return []
    if card.decision is ReleaseDecision.GO:
        return list(_when_ready(card, project))
    if found is not None and found.advice is Advice.CONFIRM_DATA:
        return [("Check the data", "If the quiet rows are right, confirm them. Nothing else is in the way.")]
    steps = [*_fixing(card, project), *_test_plan(card, project)]
    if card.main is not None and card.main.measure.startswith("tests"):
        steps = [*_test_plan(card, project), *_fixing(card, project)]
    if found is not None and found.gives_dates:
        steps += [_date(found, project, is_only_way=not steps), *_waiting(found, project)]
        steps += _pace_of_testing(found, project)
    if card.in_the_way is not None:
        steps.append(("Start with", in_the_way(card)))
    steps += [*_inflow(card, project), *_keeping_up(card, project)]
    if card.weeks_left is None:
        steps.append(_SET_SHIP_DATE)
    elif card.weeks_left < 0:
        steps.append(
            ("Set a new ship date", f"{project.ship_day} has passed. Enter the new date in Settings.")
        )
    return steps


def _first_steps(calendar: TimeFormatter) -> list[Answer]:
    steps = [("Enter the data", "On the Data sheet, type your rows so far. Add to them as testing goes on.")]
    if calendar.for_tracker:
        steps = [
            ("Paste the export", "Put your tracker's whole export, with its header row, at A1 on Export."),
            (
                "Choose the defects",
                "In Settings, pick the type and the version. Counted shows what is left out.",
            ),
        ]
    return [*steps, _set_criteria(calendar), _SET_SHIP_DATE]


def _set_criteria(calendar: TimeFormatter) -> Answer:
    example = f"at most 2 new {calendar.nouns} per {calendar.unit}"
    if calendar.for_tracker:
        example = "no open blockers, at most 10 open critical defects, and at most 5 new ones a week"
    return "Set the criteria", f"In Settings, say what ready means. For example: {example}."


def in_the_way(card: Scorecard) -> str:
    """Return a sentence on the component with most blocking defects."""
    assert card.in_the_way is not None
    name, count, total = short(card.in_the_way.name), card.in_the_way.blocking, len(card.blocking)
    return f"{name} is most in the way: it has {number(count)} of the {amount(total, 'blocking defect')}."


def _when_ready(card: Scorecard, project: Project) -> Iterator[Answer]:
    if card.chance is not None and has_time_left(card) and card.chance < project.settings.chance:
        chance = project.chance_text(card.chance)
        text = f"The chance that all is still met {project.on_ship_day} is only {chance}"
        yield "Check again", f"{text}, because new {project.calendar.nouns} keep coming."
    if not card.flow.open:
        yield "Release", "Nothing in these data stands in the way."
        return
    left = f"{amount(card.flow.open, 'defect')} still open"
    if card.flow.open_severe:
        left += f", {number(card.flow.open_severe)} of them {severe_word(project)}"
    yield "Release", f"It would ship with {left}. List them as known issues."


def _in_danger(card: Scorecard, project: Project, measure: str) -> list[ScorecardRow]:
    """Return the rows of this measure that need action, the main one first."""

    def needs_action(row: ScorecardRow) -> bool:
        if row.chance is None or not has_time_left(card):
            return not row.met
        return row.chance < project.settings.chance or (not row.met and measure == "open")

    rows = [row for row in card.rows if row.measure == measure and needs_action(row)]
    return sorted(rows, key=lambda row: (row != card.main, row.met, row.chance or 0))


def _fixing(card: Scorecard, project: Project) -> Iterator[Answer]:
    """Yield the fixes that the two hardest limits on open defects need, or the defects to defer instead."""
    unmet = [row for row in _in_danger(card, project, "open") if not row.met and row.fixes_needed]
    for label, row in zip(("Fix", "Also fix"), unmet, strict=False):
        yield label, _fixes(row, card, project)
    # A team that allows none of a kind, such as blockers, does not defer them either.
    deferred = [row for row in unmet if row.to_defer and row.limit]
    if has_time_left(card) and deferred:
        count = math.ceil(deferred[0].to_defer or 0)
        which = f"{number(count)} {matching(deferred[0], project.calendar, count)}"
        yield "Or defer", f"If too few are fixed, {which} may have to wait for a later release."


def _keeping_up(card: Scorecard, project: Project) -> Iterator[Answer]:
    for row in [row for row in _in_danger(card, project, "open") if row.met and row.fixes_needed][:1]:
        text = f"The limit on {subject(row, project.calendar)} is met today, but more may come."
        fixes = amount(math.ceil(row.fixes_needed or 0), "more fix")
        yield "Keep up", f"{text} Allow for {fixes} by {project.ship_day}."


def _fixes(row: ScorecardRow, card: Scorecard, project: Project) -> str:
    assert row.fixes_needed is not None and row.today is not None
    total, calendar, recent = math.ceil(row.fixes_needed), project.calendar, row.recent_fixes
    unit = "week" if calendar.days_per_unit else calendar.unit
    text, lately, remark = f"Close {number(total)} {matching(row, calendar, total)}", "", ""
    if recent is not None:
        lately = "Lately the team closed none."
    if recent:
        lately = f"Lately the team closed {number(round(recent, 1 if recent < 10 else 0))} a {unit}."
    if card.weeks_left is None or not has_time_left(card):
        if recent and total > 2 * recent:
            remark = f"At that rate it takes {amount(math.ceil(total / recent), unit)}, if no new ones come."
        return in_one_cell(f"{text} to come within the limit.", lately, remark)
    text, pace = f"{text} by {project.ship_day}", math.ceil(total / card.weeks_left)
    if row.chance is None:
        return in_one_cell(f"{text}, and as many more as are found by then.", lately)
    if total > card.weeks_left > 1:
        text += f", which is {number(pace)} a {unit}"
    if (coming := total - (row.today - math.floor(row.limit))) >= 1:
        text += f". That allows for up to {amount(coming, 'new one')}"
    if recent and recent >= pace:
        remark = "Keep that pace: it often drops when few are left."
    return in_one_cell(f"{text}.", lately, remark)


def _inflow(card: Scorecard, project: Project) -> Iterator[Answer]:
    for row in _in_danger(card, project, "new")[:1]:
        text = f"Fixing does not lower the number of {subject(row, project.calendar)}."
        yield "Find the cause", f"{text} Find out where they come from, and hold back risky changes."


def _test_plan(card: Scorecard, project: Project) -> Iterator[Answer]:
    progress, unit = card.progress, project.calendar.unit
    if progress is None or not progress.pace_needed or not math.isfinite(progress.pace_needed):
        return
    if progress.pace_needed > progress.recent_pace:
        needed, recent = number(math.ceil(progress.pace_needed)), number(round(progress.recent_pace, 1))
        text = f"Run {needed} tests a {unit} to finish the plan by {project.ship_day}."
        yield "Run the tests", f"{text} Lately it was {recent}."


def _date(found: Assessment, project: Project, is_only_way: bool) -> Answer:
    """Return the date to plan for. A far one is no advice, so then only a change of plan is."""
    card, due, wanted = found.scorecard, project.due, f"{found.settings.chance:.0%}"
    time, even = found.target_time, found.times[0]
    chance, caveat = "If all goes on as now, the chance of being ready", ""
    if found.advice is Advice.NO_GROWTH:
        chance = "If it goes as in other projects, the chance of being ready"
        caveat = f"Promise no date until it is clear that the {project.calendar.nouns} slow down."
    if time is not None and card.decision is ReleaseDecision.ON_TRACK:
        return "Keep the date", in_one_cell(f"{chance} reaches {wanted} {due.by(time)}.", caveat)
    if time is not None and not due.is_far(time):
        label = "Move the date" if is_only_way else "Or move the date"
        if not has_time_left(card):
            label = "Plan for"
        return label, in_one_cell(f"{chance} reaches {wanted} {due.by(time)}.", caveat)
    if even is not None and not due.is_far(even):
        text = f"{chance} reaches 50% {due.by(even)}, but a chance of {wanted} is far off."
        return "Allow for delay", in_one_cell(text, caveat)
    text = "If all goes on as now, the chance of being ready stays under 50% for a long time."
    if is_only_way:
        return "Change the plan", f"{text} Change the scope, the testing or the target."
    return "Do not just wait", f"{text} A later date alone is not enough."


def _waiting(found: Assessment, project: Project) -> Iterator[Answer]:
    """Yield what would settle a rate that looks low enough already."""
    outlook, calendar = found.outlook, project.calendar
    if outlook.wait_reason is not None and outlook.wait_reason != found.scorecard.held_by:
        yield "Wait a little", describe(outlook.wait_reason, project.voice)
    within = outlook.within_target
    if within is None or outlook.background.planned_drops(found.data):
        return
    so_far = f"{calendar.span(within.length)}, with {amount(within.failures, calendar.noun)}"
    text = f"The observed rate has been within the target for {so_far}."
    if within.more_time is not None:
        count, unit = calendar.counted(within.more_time)
        most = f"no {calendar.nouns}"
        if within.more_failures:
            most = f"at most {amount(within.more_failures, calendar.noun)}"
        if within.more_failures and count != 1:
            most += " in all"
        text += f" {number(count)} more {unit if count == 1 else plural(unit)} with {most} would settle it."
    elif not all(row.met for row in found.scorecard.rows if not row.is_counted):
        text += " That is too short a time to be sure."
    yield "Watch the rate", text


def _pace_of_testing(found: Assessment, project: Project) -> Iterator[Answer]:
    delay, calendar = found.outlook.pace_delay, project.calendar
    if not found.has_effort or found.scorecard.decision is ReleaseDecision.ON_TRACK:
        return
    if delay is None:
        if needed := pace_needed(found, calendar):
            yield "Or test faster", needed
        return
    slow, usual = "Slower testing", "pace"
    if not found.data.activities:
        slow = f"The slower pace of testing, {pace_text(delay.pace, found, calendar)},"
        usual = pace_text(delay.usual_pace, found, calendar)
    text = f"{slow} delays the date. At the usual {usual}, "
    if project.due.is_far(delay.time):
        text += "it would come sooner."
    else:
        text += f"the chance would reach {found.settings.chance:.0%} {project.due.by(delay.time)}."
    yield "Test faster", text


def effort_unit(data: FailureData | None, calendar: TimeFormatter) -> str:
    if data is not None and data.effort_is_tests:
        return "test"
    return calendar.labels.effort_unit


def pace_text(effort_per_unit: float, found: Assessment, calendar: TimeFormatter) -> str:
    return f"{amount(effort_per_unit, effort_unit(found.data, calendar))} per {calendar.unit}"


def pace_needed(found: Assessment, calendar: TimeFormatter) -> str:
    """Return a sentence on the effort that would make the ship date, or "" if none would."""
    shipping = found.outlook.shipping
    if shipping is None or not shipping.pace or found.data.activities:
        return ""
    pace = pace_text(shipping.pace / period_length(found.data, found.outlook.period), found, calendar)
    return f"Testing at {pace} would make the chance {shipping.wanted_chance:.0%}."


def assumed_pace(found: Assessment, calendar: TimeFormatter) -> str:
    """Return a sentence on the effort that the dates count on, or "" where none is recorded."""
    effort, plan = found.outlook.effort_per_period(), found.effort_plan
    if effort is None or not found.has_effort or found.advice in (Advice.RELEASE_NOW, Advice.NO_TARGET):
        return ""
    if found.data.activities:
        return f"This assumes {'the planned' if plan else 'the recent'} effort in each activity."
    if plan is not None and plan.until is not None:
        ends = [found.data.end, *found.data.axis.to_elapsed(plan.until)]
        pace = pace_text(plan.efforts[-1] / (ends[-1] - ends[-2]), found, calendar)
        return f"This assumes the planned effort and holidays, then {pace}."
    pace = pace_text(effort / period_length(found.data, found.outlook.period), found, calendar)
    if plan is not None and len(set(plan.efforts)) > 1:
        return f"This assumes the planned effort, which begins with {pace}."
    return f"This assumes testing at {pace}."
