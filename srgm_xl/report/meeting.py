"""What a go/no-go meeting is told first: the decision, the headline, and its one main reason."""

from collections.abc import Iterator

from ..assessment import Advice, Assessment
from ..diagnostics import Remedy
from ..forecast.scenarios import FEW_FAILURES, FEWEST_FAILURES, FEWEST_ROWS, MANY_ROWS
from ..forecast.scorecard import ReleaseDecision, Scorecard
from ..reading.checks import DataQuestion
from .actions import assumed_pace
from .answers import PERHAPS, improvement
from .messages.counts import heading, statement
from .project import Project, State
from .scorecard import DECISIONS, has_time_left, standing
from .wording import describe, describe_error
from .words import amount, in_one_cell, listed, percent, plural

_READY = "Ready to release now"
_ENABLE_EDITING = "If Excel shows a yellow bar, click Enable Editing."


def decision(project: Project) -> str:
    found, card = project.assessment, project.scorecard
    if card is not None and card.decision is not None and project.has_decision:
        return DECISIONS[card.decision]
    if project.state is State.WAITING:
        return "WAITING"
    if found is None or found.has_target:
        return "CHECK"
    if found.settings.has_cost:
        return DECISIONS["go" if found.advice is Advice.RELEASE_NOW else "not_yet"]
    return "NO TARGET"


def headline_and_reason(project: Project) -> tuple[str, str]:
    found, problem, voice = project.assessment, project.problem, project.voice
    if found is not None:
        headline, reason = _recommendation(found, project)
        return headline, in_one_cell(reason, assumed_pace(found, project.calendar))
    assert problem is not None
    if isinstance(problem, DataQuestion):
        return f"Check the data: {heading(problem.findings[0], voice)}", statement(problem.findings[0], voice)
    if project.state is State.PROBLEM:
        sheets = "Export, Effort" if project.calendar.for_tracker else "Data"
        return f"Something in {sheets} or Settings needs correcting", describe_error(problem, voice)
    return _waiting(project)


def _waiting(project: Project) -> tuple[str, str]:
    data, calendar, card = project.data, project.calendar, project.scorecard
    what, row, hint = "data", "row", "Keep adding rows."
    if calendar.for_tracker:
        what, row = "an export", calendar.unit
        hint = f"For a short test phase, {project.voice.remedy(Remedy('period', 'day'))}."
    needed = (
        f"A forecast needs {amount(FEWEST_ROWS, row)} with {amount(FEWEST_FAILURES, calendar.noun)}, "
        f"or {amount(MANY_ROWS, row)} with {FEW_FAILURES}."
    )
    if data is None:
        return f"Waiting for {what}", f"{_ENABLE_EDITING} Then follow the steps below. {needed}"
    needed += (
        f" So far the data have {amount(len(data), row)} with {amount(data.total, calendar.noun)}. {hint}"
    )
    if card is None or not project.has_decision:
        return "Waiting for more data", needed
    reason = in_one_cell(_main_reason(card, project), needed)
    if card.decision is ReleaseDecision.GO:
        return "The exit criteria are met, but there are few data", reason
    return "Not ready, and too early for a forecast", reason


def _recommendation(found: Assessment, project: Project) -> tuple[str, str]:
    card, calendar = found.scorecard, project.calendar
    if found.export and found.export.not_one_release and not project.has_decision:
        headline = "No release date: this export is not one release"
        return headline, describe(found.export.not_one_release, project.voice)
    if found.advice is Advice.NO_TARGET:
        state = "are slowing down" if found.outlook.shows_growth else "are not slowing yet"
        if improvement(found, calendar).word == PERHAPS:
            state = "may be slowing down"
        reason = "Once Settings says what ready means, this page gives a decision and a date."
        return f"{calendar.nouns.capitalize()} {state}, and no target is set", reason
    if found.advice is Advice.CONFIRM_DATA and found.unconfirmed is not None:
        return f"Confirm the quiet {plural(calendar.unit)} first", describe(found.unconfirmed, project.voice)
    if not found.has_target:
        return _by_costs(found, project)
    if card.decision is ReleaseDecision.GO:
        return _ready(found, project)
    reasons = [_main_reason(card, project), *_prospects(found, project)]
    if card.decision is ReleaseDecision.ON_TRACK:
        reasons.insert(1, reasons.pop(0))  # The reason is then the chance, and not what is still missing.
    return _not_ready(found, project), in_one_cell(*reasons)


def _not_slowing(found: Assessment, project: Project) -> str:
    headline, calendar = "Not ready, and not slowing yet", project.calendar
    if improvement(found, calendar).word == PERHAPS:
        return f"{headline}, except in the last {calendar.span(found.outlook.recent_change.length)}"
    return headline


def _by_costs(found: Assessment, project: Project) -> tuple[str, str]:
    time, cheapest = found.recommended_time, found.outlook.cheapest
    if time is None:
        reason = describe(cheapest.note, project.voice) if cheapest and cheapest.note else ""
        return "Keep testing: no date is within reach yet", reason
    if found.advice is Advice.NO_GROWTH:
        reason = f"If it goes as in other projects, the cost is lowest {project.due.at(time)}."
        return _not_slowing(found, project), reason
    reason = "That is when the expected cost is lowest. No release target is set."
    if found.is_now(time):
        return _READY, reason
    return f"Keep testing, and plan to release {project.due.at(time)}", reason


def _ready(found: Assessment, project: Project) -> tuple[str, str]:
    rows, time = found.scorecard.rows, found.recommended_time
    reason = "Every exit criterion is met today."
    if len(rows) == 1:
        reason = standing(rows[0], project)
    if not any(row.is_counted for row in rows):
        chance, wanted = percent(found.outlook.chance_now), found.settings.chance
        reason += f" The chance that it is ready is {chance}, and you asked for {wanted:.0%}."
    if time is None or found.is_now(time) or not found.settings.has_cost:
        return _READY, reason
    cheaper = f"The expected cost is lowest if you release {project.due.at(time)}."
    return "Ready, but more testing would cost less", in_one_cell(reason, cheaper)


def _not_ready(found: Assessment, project: Project) -> str:
    card, time = found.scorecard, found.recommended_time
    if found.advice is Advice.NO_GROWTH:
        return _not_slowing(found, project)
    if card.weeks_left is None:
        if time is None or project.due.is_far(time):
            return "Not ready, and no safe date is near"
        return f"Keep testing, and plan to release {project.due.at(time)}"
    if not has_time_left(card):
        return f"Not ready, and the ship date {'has passed' if card.weeks_left < 0 else 'is today'}"
    if card.decision is ReleaseDecision.ON_TRACK:
        return f"Keep testing, and plan to release by {project.ship_day}"
    if card.decision is ReleaseDecision.AT_RISK:
        return f"It may not be ready by {project.ship_day}"
    return f"It is unlikely to be ready by {project.ship_day}"


def _main_reason(card: Scorecard, project: Project) -> str:
    """Return the one thing that is most in the way."""
    if card.held_by is not None:
        return describe(card.held_by, project.voice)
    if card.main is None:
        return ""
    return standing(card.main, project)


def _prospects(found: Assessment, project: Project) -> Iterator[str]:
    card, due = found.scorecard, project.due
    even, planned = found.times[0], found.recommended_time
    if not found.gives_dates and card.chance is None:
        yield describe(found.outlook.obstacle, project.voice)
    elif card.chance is not None and has_time_left(card):
        yield f"The chance of being ready {project.on_ship_day} is {project.chance_text(card.chance)}."
    elif found.advice is Advice.PLAN_FOR_DATE and planned is not None and not due.is_far(planned):
        if planned == found.target_time:
            yield f"The chance of being ready reaches {found.settings.chance:.0%} {due.by(planned)}."
        else:
            chance = percent(float(found.outlook.chance(planned)))
            yield f"The expected cost is lowest {due.at(planned)}, when the chance is {chance}."
        return
    if not found.gives_dates or (even is not None and found.is_now(even)):
        return
    if found.advice is Advice.NO_GROWTH:
        dates = zip((50, 80), found.times, strict=False)
        if near := [f"{share}% by {due.brief(time)}" for share, time in dates if not due.is_far(time)]:
            yield f"If it goes as in other projects, the chance is {listed(near)}."
        else:
            yield "Even if it goes as in other projects, a 50% chance is far off."
    elif even is not None and not has_time_left(card) and not due.is_far(even):
        yield f"There is a 50% chance of being ready {due.by(even)}."
