"""A demonstration as its sheet shows it: the texts, and the series of Musa's chart."""

import math

import numpy as np

from ..diagnostics import Place, Remedy
from ..planning.demonstration import Decision, Demonstration
from ..settings import DEMONSTRATION_SETTINGS
from .charts import Series
from .voice import Voice
from .wording import paragraph
from .words import amount, number, plural

_ROOM_TO_THE_RIGHT = 1.15


class _SheetVoice(Voice):
    """Names a setting by its label on the Settings sheet."""

    def place(self, place: Place) -> str:
        if place.name in ("settings", "options") and place.key in DEMONSTRATION_SETTINGS:
            return f'On the Settings sheet, "{DEMONSTRATION_SETTINGS[place.key].label}"'
        return super().place(place)

    def remedy(self, remedy: Remedy) -> str:
        if remedy.setting not in DEMONSTRATION_SETTINGS:
            return f'add "{remedy.value}" to the header of the column'.replace("_", " ")
        row = f'"{DEMONSTRATION_SETTINGS[remedy.setting].label}" on the Settings sheet'
        if remedy.value is None:
            return f"fill in {row}"
        return f"enter {str(remedy.value).removesuffix('.0')} under {row}"


ON_THE_SHEET = _SheetVoice()


def _moment(found: Demonstration, elapsed: float, unit: str) -> str:
    axis = found.data.axis
    if axis.dates:
        return f"{axis.to_user(elapsed):%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    return amount(elapsed + axis.start, unit)


def _headline(found: Demonstration, unit: str) -> str:
    if found.decision is Decision.CONTINUE:
        return f"Continue: run {amount(found.time_needed, unit)} more with no failure"
    if found.decision is Decision.REJECT:
        return "Reject: the build fails too often"
    if any(note.code == "demonstration_worse_since" for note in found.notes):
        return "Accepted at first, but later failures contradict it"
    return "Accept: the build has passed the demonstration"


def _objective(found: Demonstration, unit: str) -> str:
    chosen = found.settings
    return (
        f"At most one failure in {amount(1 / chosen.max_intensity, unit)}. A build that just meets this is "
        f"rejected with a chance of about {100 * chosen.supplier_risk:g}%. One that fails {chosen.ratio:g} "
        f"times as often is accepted with a chance of about {100 * chosen.consumer_risk:g}%."
    )


def _rate(found: Demonstration, unit: str) -> str:
    if math.isnan(found.intensity):
        return "Testing has not begun."
    seen = "No failure"
    if found.intensity:
        seen = f"One failure in {amount(1 / found.intensity, unit)}"
    return (
        f"{seen} so far. With {100 * (1 - found.settings.consumer_risk):g}% confidence, the mean time "
        f"between failures is at least {amount(1 / found.intensity_upper, unit)}."
    )


def demonstration_texts(found: Demonstration, unit: str) -> dict[str, str]:
    """Return the texts of the Summary, by name. `unit` is the word for the data's unit of time."""
    data, going_on = found.data, found.decision is Decision.CONTINUE
    unit = "day" if data.axis.dates else unit
    detail = [paragraph(found.notes, ON_THE_SHEET)]
    if going_on:
        step = float(np.diff(found.settings.accept_time([0, 1]))[0])
        detail = [
            f"The build is accepted if nothing fails until {_moment(found, found.accept_at, unit)}.",
            f"Each further failure adds {amount(step, unit)}.",
            f"{amount(found.failures_to_reject, 'more failure')} now would reject it.",
        ]
    fixed = amount(found.settings.fixed_length(data.total), unit)
    return {
        "coverage": f"{amount(data.total, 'failure')} in {amount(data.end, unit)} of testing.",
        "headline": _headline(found, unit),
        "detail": " ".join(detail),
        "decision": found.decision.capitalize(),
        "decision_note": "so far" if going_on else f"at {_moment(found, found.decided_at, unit)}",
        "failures": f"{data.total:,.0f}",
        "failures_note": f"in {amount(data.end, unit)}",
        "needed": number(found.time_needed) if going_on else "none",
        "needed_note": f"{plural(unit)} with no failure" if going_on else "the decision is made",
        "objective": _objective(found, unit),
        "rate": _rate(found, unit),
        "fixed_test": (
            f"To show the objective itself, a test of fixed length that allows "
            f"{amount(data.total, 'failure')} needs {fixed} in all."
        ),
        "warnings": paragraph(data.remarks, ON_THE_SHEET),
        "time_title": f"Testing since the build was frozen ({plural(unit)})",
    }


def demonstration_series(found: Demonstration) -> Series:
    """Return each series' legend and points: failures against the time since the start."""
    data, chosen = found.data, found.settings
    last = _ROOM_TO_THE_RIGHT * max(data.end, float(chosen.accept_time(data.total + 1)))
    accept_from, second = chosen.accept_time([0, 1])
    step, reject_from = second - accept_from, float(chosen.reject_time(0))
    times = np.concatenate([[0.0], data.times.repeat(2), [data.end]])
    steps = list(zip(times.tolist(), np.append(0.0, data.cumulative).repeat(2).tolist(), strict=True))
    way = [(data.end, data.total), (found.accept_at, data.total)]
    return {
        "accept": ("Accept: below this line", [(accept_from, 0.0), (last, (last - accept_from) / step)]),
        "reject": ("Reject: above this line", [(time, (time - reject_from) / step) for time in (0.0, last)]),
        "observed": ("Failures so far", steps),
        "needed": ("Still needed", way) if found.decision is Decision.CONTINUE else (" ", []),
        "now": ("Now", way[:1]),
    }
