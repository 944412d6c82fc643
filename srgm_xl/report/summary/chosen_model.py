"""What the one chosen model says, and how that compares with the recommendation."""

import math
from contextlib import suppress

from ...analysis.comparison import quasi_aic
from ...assessment import Assessment
from ...crosscheck import fit_notes
from ...errors import SrgmError
from ...estimation.status import Status
from ..sheet_voice import SheetVoice
from ..wording import describe, describe_all, describe_error
from ..words import number, percent

# The share of the failures seen by which a fitted curve may miss them.
_WIDE_MISS = 0.15
# So far behind the best in the ranking, a model has almost no support.
_CLEARLY_BEATEN = 10
_FOLLOW_THE_SUMMARY = "One model trusts a single curve. To plan, use the Summary, which combines many."


def model_answer(found: Assessment, voice: SheetVoice) -> tuple[str, str]:
    """One sentence, and a note under it."""
    name = f"The {voice.model(found.model)} model"
    try:
        fit = found.fit
    except SrgmError as error:
        return f"{name} cannot be fitted yet.", describe_error(error, voice)
    if fit.status is Status.NO_GROWTH:
        return (
            f"{name} sees no end to the failures, so it gives no date.",
            "Comparison shows the other models.",
        )
    if not (found.settings.targets or found.settings.has_cost):
        return f"{name} gives no date.", "It needs a target on the failures or the faults, or some costs."
    try:
        plan = found.release
    except SrgmError as error:
        return f"{name} gives no date.", describe_error(error, voice)
    if plan.contradiction is not None:
        return f"{name} gives no date that the last rows support.", describe(plan.contradiction, voice)
    if found.recommended_time is None and found.times[0] is None:
        return (
            "No date to plan on.",
            f"{name} gives a release time, but the data do not support any date yet.",
        )
    time = plan.numeric_time
    when = (
        "now" if found.is_now(time) else f"{voice.calendar.preposition} {voice.calendar.moment_and_day(time)}"
    )
    weak = " The fit is weak." if fit.status is Status.WEAK else ""
    return f"{name} alone would release {when}.{weak}", _against_outlook(found, time)


def _against_outlook(found: Assessment, time: float) -> str:
    chance = float(found.outlook.chance(time)) if found.gives_dates and time >= found.now else math.nan
    if math.isnan(chance):
        return _FOLLOW_THE_SUMMARY
    return f"The forecast puts the chance of being ready by then at {percent(chance)}. {_FOLLOW_THE_SUMMARY}"


def model_notes(found: Assessment, voice: SheetVoice) -> dict[str, list[str]]:
    """The sentences about its fit, about its release plan, and about how it compares."""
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
        said.append(f"It fits clearly worse than {voice.model(leader.name)}: see Comparison.")
    fitted, seen = float(fit.model.since_start.mean(found.data.end)), found.data.total
    if abs(fitted - seen) > _WIDE_MISS * seen:
        said.append(f"Its curve reaches {number(fitted)} failures, where {number(seen)} were seen.")
    return said
