"""Bringing the times among a workbook's settings onto the axis of its data."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from srgm_xl.analysis.release_settings import ReleaseSettings
from srgm_xl.data.failure_data import FailureData
from srgm_xl.data.likely_mistakes import ask
from srgm_xl.data.time_axis import PLAUSIBLE_SERIALS, is_stray_date
from srgm_xl.diagnostics import Finding, Place, Remedy
from srgm_xl.errors import SrgmError
from srgm_xl.io.table import SERIAL_ZERO
from srgm_xl.report.calendar import Calendar

_TIMES = ("ship_date", "earliest", "lifecycle", "tool_start")
# A saved file gives a date as a bare number. Nobody plans this many times as far ahead as they have tested.
_FAR_AHEAD = 100
# What the templates of format 1 start with: a tenth of a period.
_TEMPLATE_MISSION = 0.1


def on_the_calendar(settings: ReleaseSettings, calendar: Calendar, data: FailureData) -> ReleaseSettings:
    """The settings with each date turned into the data's unit of time."""
    if data.axis.dates:
        _check_unit_is_day(settings, calendar, data)
        return settings
    now = float(data.axis.shown(data.end))
    dates = {name: time for name in _TIMES if _is_date(time := getattr(settings, name), name, now)}
    return replace(settings, **{name: _as_time(serial, name, calendar) for name, serial in dates.items()})


def _is_date(time: float | None, name: str, now: float) -> bool:
    if time is None:
        return False
    # Elsewhere a round number, such as a lifecycle of 50,000, is taken as meant.
    could_be_one = PLAUSIBLE_SERIALS[0] <= time <= PLAUSIBLE_SERIALS[1] and time > _FAR_AHEAD * now
    return is_stray_date(time, now) or (name == "ship_date" and could_be_one)


def _as_time(serial: float, name: str, calendar: Calendar) -> float:
    day, place = (SERIAL_ZERO + timedelta(days=serial)).date(), Place("settings", key=name)
    if (time := calendar.time_on(day)) is not None:
        return time
    first_day = calendar.labels.start_date
    if first_day is not None and day < first_day:
        raise SrgmError(Finding("setting_before_first_day", place, day=day, first_day=first_day))
    missing = Remedy("days_per_unit" if first_day else "start_date")
    raise SrgmError(Finding("setting_date_needs_calendar", place, missing, day=day, unit=calendar.unit))


def _check_unit_is_day(settings: ReleaseSettings, calendar: Calendar, data: FailureData) -> None:
    """Dates that were not converted count in days, and a target meant in hours or weeks would be far off."""
    labels = calendar.labels
    if not labels.time_unit:
        return
    unit = Calendar(labels).unit
    if "day" not in unit.casefold().split():
        raise SrgmError(Finding("dates_in_another_unit", unit=unit))
    days = float(np.median(np.diff(data.times))) if len(data) > 1 else 1.0
    if settings.mission == _TEMPLATE_MISSION and not data.exact and days > 1:
        facts = {"mission": _TEMPLATE_MISSION, "days": days, "better": _TEMPLATE_MISSION * days}
        first_row = data.axis.start + data.times[0]
        question = Finding("mission_still_in_periods", None, None, time=first_row, **facts)
        ask(data, [question], labels.checked_up_to, None)
