"""An assessment as plain values, for a program to read. The keys never change."""

from typing import Any

from ..assessment import Advice
from ..forecast.components import Part
from ..forecast.counts import FaultsLeft
from ..forecast.scorecard import Scorecard, ScorecardRow
from ..forecast.tracking import Tracking
from .answers import warning
from .project import Project
from .wording import describe_all
from .words import TimeFormatter

DATE_NAMES = ("date_50", "date_80", "date_95")
LEFT_NAMES = ("faults_left", "faults_left_lower", "faults_left_upper")
CRITERIA_COLUMNS = ("criterion", "limit", "today", "last_week", "met", "chance", "fixes_needed")

_NO_TIMES = (None, None, None)


def _whole(value: float | None) -> int | float | None:
    if value is not None and value == int(value):
        return int(value)
    return value


def _figures(
    found: float | None,
    still_open: float | None,
    times: tuple[float | None, ...],
    left: FaultsLeft,
    project: Project,
) -> dict[str, Any]:
    calendar = project.calendar
    ends = [None if time is None else project.due.time(time) for time in times]
    return {
        "observed_failures": _whole(found),
        "open_defects": _whole(still_open),
        **{name: _date(end, calendar) for name, end in zip(DATE_NAMES, ends, strict=True)},
        **dict(zip(("time_50", "time_80", "time_95"), map(_whole, ends), strict=True)),
        **dict(zip(LEFT_NAMES, map(_whole, left), strict=True)),
    }


def _date(time: float | None, calendar: TimeFormatter) -> str | float | None:
    """The day, or the time where the project has no calendar."""
    if time is not None and (day := calendar.date_of(time)):
        return day.isoformat()
    return _whole(time)


def _part(part: Part, project: Project) -> dict[str, Any]:
    figures = _figures(part.observed_failures, part.open_defects, part.times, part.faults_left, project)
    return {"name": part.name, **figures, "trend": part.trend}


def criterion_facts(row: ScorecardRow) -> dict[str, Any]:
    """Return a row of the scorecard by the names of `CRITERIA_COLUMNS`."""
    measures = map(_whole, (row.limit, row.today, row.last_week))
    values = (row.name, *measures, row.met, row.chance, _whole(row.fixes_needed))
    return dict(zip(CRITERIA_COLUMNS, values, strict=True))


def _meeting(scorecard: Scorecard | None) -> dict[str, Any]:
    if scorecard is None:
        return {"decision": None, "ship_chance": None, "criteria": [], "blocking": []}
    return {
        "decision": scorecard.decision and scorecard.decision.value,
        "ship_chance": scorecard.chance,
        "criteria": [criterion_facts(row) for row in scorecard.rows],
        "blocking": [defect.id for defect in scorecard.blocking],
    }


def facts_of(project: Project, tracking: Tracking | None) -> dict[str, Any]:
    """Return what `refresh --json` prints. None stands for what the data cannot tell."""
    found, total = project.assessment, None
    if project.data is not None:
        total = project.data.total
    facts: dict[str, Any] = {
        "ready": False,
        "advice": None,
        **_meeting(project.scorecard),
        **_figures(total, None, _NO_TIMES, FaultsLeft(), project),
        "chance_now": None,
        "time_unit": project.calendar.unit,
        "components": [],
        "holds_up": None,
        "severe": None,
        "warnings": [],
    }
    if found is not None:
        facts |= _figures(total, None, found.times, found.outlook.faults_left, project)
        facts["ready"], facts["advice"] = found.advice is Advice.RELEASE_NOW, found.advice.value
        facts["warnings"] = list(dict.fromkeys(warning(each, project) for each in found.warnings))
        if found.gives_dates:
            facts["chance_now"] = found.outlook.chance_now
    elif project.scorecard is not None:
        facts["warnings"] = describe_all(project.scorecard.notes, project.voice)
    if tracking is not None:
        facts["open_defects"] = _whole(tracking.open_defects)
        facts["components"] = [_part(part, project) for part in tracking.parts]
        facts["holds_up"] = tracking.holds_up and tracking.holds_up["part"]
        facts["severe"] = tracking.severe and _part(tracking.severe, project)
    return facts
