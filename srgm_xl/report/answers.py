"""The answers to the questions that follow the decision, such as "Is it improving?"."""

import math
from collections import Counter
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

from ..analysis.comparison import quasi_aic
from ..assessment import Advice, Assessment
from ..crosscheck import fit_notes
from ..diagnostics import Finding, Remedy, SrgmError
from ..estimation.status import Status
from ..forecast.counts import FailuresToCome
from ..forecast.plan import period_length
from ..forecast.recent import RecentChange, recent_efforts
from ..forecast.scorecard import ReleaseDecision
from .actions import effort_unit, pace_needed, pace_text
from .messages.defects import short
from .project import Project
from .scorecard import is_weekly
from .wording import SheetVoice, describe, describe_all, describe_error
from .words import TimeFormatter, amount, capital, listed, number, percent, plural, singular

# The counts fell clearly in the last periods, but the forecast does not count on that yet.
PERHAPS = "Perhaps"

_RECENT_ROWS, _DAYS_IN_13_WEEKS = 4, 91
# Two counts differ clearly if they are this many of Poisson's standard deviations apart.
_CLEAR_CHANGE = 2
# So few in the last periods cannot be expected to go on falling.
_RARE = 2
_SAME_EFFORT = 0.02


class Improvement(NamedTuple):
    """A `word` and a `phrase` for a tile, and the whole answer."""

    word: str
    phrase: str
    text: str


def trend_basis(found: Assessment, calendar: TimeFormatter) -> str:
    if not (found.trend_is_by_effort and found.has_effort):
        return f"per {calendar.unit}"
    unit = effort_unit(found.data, calendar)
    if unit == "unit" or found.data.activities:
        return "per unit of effort"
    return f"per {singular(unit)}"


def improvement(found: Assessment, calendar: TimeFormatter) -> Improvement:
    """Return an answer that agrees with the trend behind the headline, and with the counts that it quotes."""
    change, nouns = found.outlook.recent_change, calendar.nouns
    if found.outlook.trend == "too_few":
        return Improvement("Too early", "", f"It is too early to say: there are too few {nouns} for a trend.")
    word, phrase, course = _course(found, change)
    span, (before, last) = calendar.span(change.length), _effort_phrases(found, change, calendar)
    recent = f"The last {span} had {amount(change.last, calendar.noun)}{last}"
    recent += f", and the {span} before had {number(change.before)}{before}"
    text = f"{word}. {capital(nouns)} {trend_basis(found, calendar)} {course}. {recent}."
    return Improvement(word, phrase.format(nouns=nouns), text)


def _effort_phrases(found: Assessment, change: RecentChange, calendar: TimeFormatter) -> list[str]:
    """Return what to add to the earlier count and to the last one, so that they can be compared."""
    data, spent = found.data, recent_efforts(found.data, change.length)
    if spent is None or math.isclose(*spent, rel_tol=_SAME_EFFORT):
        return ["", ""]
    if data.activities or not found.has_effort:
        return [f" with {'less' if spent[0] < spent[1] else 'more'} testing", ""]
    return [f" in {amount(each, effort_unit(data, calendar))}" for each in spent]


def _course(found: Assessment, change: RecentChange) -> tuple[str, str, str]:
    trend, fall = found.outlook.trend, change.before - change.last
    is_clear = abs(fall) > _CLEAR_CHANGE * math.sqrt(change.before + change.last)
    fell_clearly = is_clear and fall > 0 and change.fell
    if trend == "new_code":
        return "New code", "a rise is expected", "rose after a code drop, as is to be expected"
    if trend == "falling":
        if change.fell is False and change.last <= _RARE:
            return "Overall, yes", "{nouns} are now rare", "have fallen, and are now rare"
        if change.fell is False:
            return "Overall, yes", "but not lately", "have fallen, but not lately"
        if found.trend.verdict != "improving":
            return "Lately, yes", "down from the peak", "have fallen from their peak"
        return "Yes", "{nouns} are slowing down", "have been falling"
    if fell_clearly:
        return PERHAPS, "too soon to be sure", "fell lately, but it is too soon to say that this will last"
    if is_clear and fall < 0 and change.fell is False:
        return "No", "{nouns} are rising", "have been rising"
    if trend == "rising":
        return "No", "higher than before", "are higher than they were earlier on"
    return "Not clearly", "no clear trend", "show no clear trend"


def failures_to_come(found: Assessment, calendar: TimeFormatter) -> FailuresToCome | None:
    """Return the failures to come, if the range of the faults left is too wide to use."""
    if not found.outlook.faults_left.is_wide:
        return None
    if calendar.days_per_unit is None or calendar.is_measured:
        return found.outlook.failures_to_come()
    return found.outlook.failures_to_come(max(round(_DAYS_IN_13_WEEKS / calendar.days_per_unit), 1))


def horizon_of(coming: FailuresToCome, calendar: TimeFormatter) -> str:
    if coming.to_lifecycle:
        return "up to the end of life"
    return f"in the next {calendar.span(coming.length)}"


def likely_range(found: Assessment, lower: float | None, upper: float | None) -> str:
    if lower is None or upper is None:
        return "could be far more"
    return f"{found.outlook.level:.0%} range: {number(lower)} to {number(upper)}"


def still_to_find(found: Assessment, calendar: TimeFormatter) -> str:
    """Return the faults left. Where their range is too wide to use, the failures to come lead."""
    left, coming = found.outlook.faults_left, failures_to_come(found, calendar)
    total = f"The total left cannot be estimated until the {calendar.nouns} clearly slow down."
    if left.median is not None:
        faults = _about(left.median, "more defect" if calendar.for_tracker else "more fault")
        band = likely_range(found, left.lower, left.upper)
        if coming is None:
            return f"{capital(faults)} ({band})."
        total = f"The total left is less certain: {faults} ({band})."
    elif found.outlook.shows_growth:
        total = "The total left could be far more."
    if coming is None:
        return total
    expected = f"{_about(coming.median, calendar.noun)} {horizon_of(coming, calendar)}"
    band = likely_range(found, coming.lower, coming.upper)
    return f"At the usual pace of testing, expect {expected} ({band}). {total}"


def _about(count: float, noun: str) -> str:
    if count:
        return f"about {amount(count, noun)}"
    return f"few or no {plural(noun)}"


def on_ship_date(found: Assessment, project: Project) -> str:
    """Return the chance of being ready on the planned date, the faults left then, and the pace needed."""
    shipping, chance = found.outlook.shipping, found.scorecard.chance
    if shipping is None:
        return "Enter a planned ship date in Settings to see the chance of being ready by then."
    said, when = [], f"by {project.ship_day}"
    if shipping.time < found.now:
        said, when = [f"{capital(project.ship_day)} has passed, so this is for today."], "now"
    if not found.has_target:
        said.append(f"Set a release target to see the chance of being ready {when}.")
    elif chance is not None:
        said.append(f"The chance of being ready {when} is {project.chance_text(chance)}.")
    median, lower, upper = shipping.faults_left
    if median is not None and not shipping.faults_left.is_wide:
        said.append(f"About {amount(median, 'fault')} would be left ({likely_range(found, lower, upper)}).")
    if shipping.pace_note is not None and found.has_effort:
        said.append(pace_needed(found, project.calendar) or describe(shipping.pace_note, project.voice))
    return " ".join(said)


def cheapest(found: Assessment, project: Project) -> str:
    """Return the costs over the whole forecast."""
    best, shipping = found.outlook.cheapest, found.outlook.shipping
    if best is None:
        return "No costs are set in Settings."
    if best.time is None or best.cost is None:
        if best.note:
            return describe(best.note, project.voice)
        return ""
    among = "Among the times that meet the target, the" if found.has_target else "The"
    text = f"{among} expected cost is lowest {project.due.at(best.time)}: {number(best.cost)}."
    if found.settings.lifecycle is not None and best.time >= found.settings.lifecycle:
        return f"{text} That is the end of life, so it never pays to release. Check the costs."
    if shipping is None or shipping.cost is None:
        return text
    return f"{text} On the planned ship date it is {number(shipping.cost)}."


def earlier_releases(found: Assessment, project: Project) -> str:
    """Return which were used and how far they moved the date, or "" if none was."""
    names = [short(release.name) for release in found.outlook.background.usable_earlier(found.data)]
    if not names:
        return ""
    used, due = f"The forecast also learns from {listed(names)}.", project.due
    time, without = found.recommended_time, found.time_without_earlier
    date = "the cheapest date" if found.settings.has_cost else f"the {found.settings.chance:.0%} date"
    if not found.gives_dates:
        return used
    if due.is_far(time) and due.is_far(without):
        return f"{used} With or without that, {date} is far off."
    if without is None or due.is_far(without):
        return f"{used} Without that, {date} would be far off."
    if time is None:
        return f"{used} Without that, {date} would be {due.text(without)}."
    moved = due.time(time) - due.time(without)
    if moved == 0:
        return f"{used} That does not move {date}."
    way = f"{project.calendar.span(abs(moved))} {'later' if moved > 0 else 'earlier'}"
    return f"{used} That makes {date} {way}: it would otherwise be {due.text(without)}."


def code_drops(found: Assessment, project: Project) -> str:
    """Return what is allowed for, and any new wave that was not declared. It is "" with neither."""
    background, calendar, said = found.outlook.background, project.calendar, []
    if background.drops:
        said.append(f"The forecast allows for {amount(len(background.drops), 'code drop')}: see the charts.")
    if background.planned_drops(found.data):
        said.append(f"No date comes before the one planned {calendar.at(background.drops[-1].time)}.")
    if found.advice is not Advice.RELEASE_NOW:
        said += [warning(note, project) for note in found.warnings if note.code == "new_wave"]
    return " ".join(said)


def warning(finding: Finding, project: Project) -> str:
    """Return a finding in the project's own units and days."""
    found, calendar = project.assessment, project.calendar
    if finding.code == "outlook_effort_fading" and found is not None and not found.data.activities:
        usual = pace_text(finding["pace"], found, calendar)
        return f"Effort is falling, so the target is judged at the usual {usual}."
    if finding.code == "outlying_period":
        finding = Finding("check_this_period", None, finding.remedy, **finding.values)
    if finding.code == "new_wave" and found is not None:
        return _new_wave(finding["time"], found, project)
    return describe(finding, project.voice)


def _new_wave(time: float, found: Assessment, project: Project) -> str:
    calendar = project.calendar
    drops = sorted([time, *(drop.time for drop in found.outlook.background.drops)])
    when, typed = calendar.at(time), [f"{each:g}" for each in drops]
    if calendar.for_tracker or calendar.axis.dates:
        when = f"in the {calendar.unit if calendar.for_tracker else 'period'} that ended {when}"
        typed = [str(calendar.date_of(each)) for each in drops]
    remedy = project.voice.remedy(Remedy("code_drops", " ".join(typed)))
    return f"{capital(calendar.nouns)} jumped {when}. If new code arrived then, {remedy}."


def progress_of_tests(found: Assessment, project: Project) -> str:
    progress = found.scorecard.progress
    if progress is None:
        return ""
    if progress.tests_left <= 0:
        return f"All {number(progress.planned)} planned tests have been run."
    text = f"{number(progress.tests_left)} of the {number(progress.planned)} planned tests are still to run."
    finishes = zip((50, 80), progress.finish_times, strict=False)
    if dates := [f"{share}% {project.due.by(time)}" for share, time in finishes if time is not None]:
        return f"{text} The chance that they are finished is {listed(dates)}."
    return f"{text} Too few were run lately to say when they will be finished."


def movement(found: Assessment, project: Project) -> str:
    if not found.has_target:
        return "There are no dates until a release target is set."
    last, due = found.scorecard.last_week, project.due
    then, today = last.times[0] if last else None, found.times[0]
    ago = "Last week" if is_weekly(project) else "Last time"
    text, subject = f"{ago} there was no 50% date.", "it"
    if last and last.decision is ReleaseDecision.GO:
        if found.scorecard.decision is ReleaseDecision.GO:
            return f"{ago} it was ready, and it still is."
        text, subject = f"{ago} it was ready.", "the 50% date"
    elif then is not None:
        text = f"{ago} the 50% date was {due.brief(then)}."
    if today is None:
        return f"{text} Today no date is in sight."
    text += f" Today {subject} is {due.brief(today)}."
    if not found.history_has_dates:
        return text
    lately = [time for row in found.history[-1 - _RECENT_ROWS :] if (time := row.times[0]) is not None]
    first, final = (due.brief(pick(lately, default=today)) for pick in (min, max))
    if len(lately) > 2 and first != final:
        text += f" Lately it has ranged from {first} to {final}."
    return text


def track_record(found: Assessment) -> str:
    held = [then.held for then in found.history if then.held]
    if not held:
        return "There are no earlier forecasts to check yet."
    outcomes = Counter(held)
    text = (
        f"{outcomes['yes']} of {amount(len(held), 'earlier forecast')} had today's total of "
        f"{number(found.data.total)} within their {found.outlook.level:.0%} range."
    )
    ways = (("above", "low"), ("below", "high"))
    if misses := [f"too {way} {amount(outcomes[side], 'time')}" for side, way in ways if outcomes[side]]:
        text += f" They were {listed(misses)}."
        if (run := len(list(takewhile("yes".__eq__, reversed(held))))) > 1:
            text += f" The last {run} were right."
    return text


# The share of the failures seen by which a fitted curve may miss them.
_WIDE_MISS = 0.15
# So far behind the best in the ranking, a model has almost no support.
_CLEARLY_BEATEN = 10
# Two dates differ much if they are this many periods apart, and this share of the wait for the later one.
_PERIODS_APART, _SHARE_APART = 2, 0.2


def model_answer(found: Assessment, project: Project) -> tuple[str, str]:
    """Return one sentence, and a note under it."""
    voice = project.voice
    name = f"The {voice.model(found.model)} model"
    try:
        fit = found.fit
    except SrgmError as error:
        return f"{name} cannot be fitted yet.", describe_error(error, voice)
    if fit.status is Status.NO_GROWTH:
        return (
            f"{name} sees no end to the {voice.calendar.nouns}, so it gives no date.",
            "The comparison shows the other models.",
        )
    if not (found.model_settings.targets or found.settings.has_cost):
        return f"{name} gives no date.", "It needs a target on the rate or the faults left, or some costs."
    try:
        plan = found.release
    except SrgmError as error:
        return f"{name} gives no date.", describe_error(error, voice)
    if plan.contradiction is not None:
        return f"{name} gives no date that the last rows support.", describe(plan.contradiction, voice)
    time = plan.numeric_time
    when = project.due.at(time)
    if time < found.now and not found.is_now(time):
        when = f"{voice.calendar.at(time)}, which has passed"
    weak = " The fit is weak." if fit.status is Status.WEAK else ""
    return f"{name} alone would release {when}.{weak}", _against_summary(found, project, max(time, found.now))


def _against_summary(found: Assessment, project: Project, time: float) -> str:
    """Return one sentence on why the Summary's date is not the model's `time`."""
    planned = found.recommended_time
    if found.export and found.export.not_one_release:
        return "The Summary gives no date, because these defects are not those of one release."
    if found.advice is Advice.CONFIRM_DATA:
        return "The Summary gives no advice until the quiet rows are confirmed."
    if planned is None or project.due.is_far(planned):
        if project.due.is_far(time):
            return "On the Summary, a safe date is far off too."
        return f"On the Summary, a safe date is far off, because {_why_it_differs(found, time, math.inf)}."
    when, wait = project.due.text(planned), max(time, planned) - found.now
    if abs(planned - time) < max(_PERIODS_APART * period_length(found.data), _SHARE_APART * wait):
        return f"The Summary says about the same: {when}."
    return f"The Summary says {when}, because {_why_it_differs(found, time, planned)}."


def _why_it_differs(found: Assessment, time: float, planned: float) -> str:
    outlook, main = found.outlook, found.scorecard.main
    if not found.has_target:
        return "it weighs the costs over many curves, and not over this one alone"
    if planned < time:
        return "most of the curves that fit these data fall faster than this one"
    if main is not None and main.is_counted:
        return "it also waits for the exit criteria, which one model cannot judge"
    if outlook.background.planned_drops(found.data):
        return "it allows for the planned code drop, which one model cannot"
    if not outlook.shows_growth:
        return "the data do not show yet the slowing that this model assumes"
    if planned != found.target_time and math.isfinite(planned):
        return "over many curves the expected cost is lowest then"
    chance = percent(float(outlook.chance(time)))
    return (
        f"it weighs all the curves that fit: they give this model's date a chance of {chance}, and you "
        f"asked for {found.settings.chance:.0%}"
    )


def model_notes(found: Assessment, voice: SheetVoice) -> dict[str, list[str]]:
    """Return the sentences about its fit, about its release plan, and about how it compares."""
    notes: dict[str, list[str]] = {"fit_note": [], "plan_warning": [], "model_warning": []}
    with suppress(SrgmError):
        notes["fit_note"] = describe_all(fit_notes(found.fit), voice)
        notes["model_warning"] = _poor_fit(found, voice)
        notes["plan_warning"] = describe_all(found.release.warnings, voice) or ["None."]
    return notes


def _poor_fit(found: Assessment, voice: SheetVoice) -> list[str]:
    fit, comparison, said = found.fit, found.comparison, []
    leader = next((row for row in comparison if row.rank), None)
    score = quasi_aic(fit, comparison.dispersion)
    if leader is not None and fit.options.method == "mle" and score - leader.qaic >= _CLEARLY_BEATEN:
        said.append(f"It fits clearly worse than {voice.model(leader.name)}: see the comparison.")
    fitted, seen = float(fit.model.since_start.mean(found.data.end)), found.data.total
    if abs(fitted - seen) > _WIDE_MISS * seen:
        said.append(f"Its curve reaches {number(fitted)}, where {number(seen)} were seen.")
    return said
