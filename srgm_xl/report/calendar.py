"""Telling a time as the project does: "week 24", "1,250 hours", or a day of the calendar."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta

from ..data.headers import names_effort
from ..data.time_axis import TimeAxis
from ..data.values.calendar import Calendar as DataCalendar
from ..data.values.periods import PERIODS, period_of
from ..io.table import SERIAL_ZERO
from .words import amount, capital, number, plural, singular

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_ROUNDING = 1e-9


def day_text(day: date | None) -> str:
    """Spelled the same in every country. None is a day too far off for a calendar."""
    return "after the year 9999" if day is None else f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


@dataclass(frozen=True)
class Labels:
    """What the project calls things. `start_date` is the first day of testing.

    The user has confirmed that the data are right as far as the time `checked_up_to`.
    """

    project: str = ""
    time_unit: str = ""
    effort_unit: str = "unit"
    start_date: date | None = None
    days_per_unit: float | None = None
    checked_up_to: float | None = None


@dataclass(frozen=True)
class Calendar:
    """Every time here is a number on the data's own axis."""

    labels: Labels = field(default_factory=Labels)
    axis: TimeAxis = field(default_factory=TimeAxis)

    @property
    def unit(self) -> str:
        return "day" if self.axis.dates else singular(self.labels.time_unit or "period")

    @property
    def is_measured(self) -> bool:
        """Hours are measured, where weeks are numbered."""
        return names_effort(self.unit) or self.unit.endswith("unit")

    @property
    def preposition(self) -> str:
        """The word before a `moment`: on 5 Jan 2026, at 120 hours, in week 24."""
        return "on" if self.axis.dates or self.unit == "day" else "at" if self.is_measured else "in"

    @property
    def days_per_unit(self) -> float | None:
        period = PERIODS.get(self.unit.casefold())
        return self.labels.days_per_unit or (period.mean_days if period else None)

    @property
    def _days(self) -> DataCalendar | None:
        start, days = self.labels.start_date, self.days_per_unit
        return DataCalendar(start, period_of(days)) if start and days else None

    def time_on(self, day: date) -> float | None:
        """The time at the end of a day of testing, if the calendar is known."""
        days = self._days
        return self.axis.start + days.time_at_end_of(day) if days and day >= days.start else None

    @property
    def axis_title(self) -> str:
        if self.is_measured or self.axis.start:
            return f"{capital(plural(self.unit))} since testing began"
        return capital(self.unit)

    def rounded_up(self, time: float) -> float:
        """The end of the period in which `time` falls, so that "by then" stays true."""
        step = 10.0 ** (math.floor(math.log10(time)) - 2) if self.is_measured and time > 0 else 1.0
        return math.ceil(time / step - _ROUNDING) * step

    def moment(self, time: float) -> str:
        if self.axis.dates:
            return day_text(self.date_of(time))
        if self.is_measured:
            return amount(time, self.unit)
        return f"{self.unit} {f'{time:,.1f}'.removesuffix('.0') if time >= 10 else number(time)}"

    def date_of(self, time: float) -> date | None:
        """The calendar day on which `time` is reached, if that is known."""
        with suppress(OverflowError, ValueError):  # After the year 9999.
            if self.axis.dates:
                return SERIAL_ZERO.date() + timedelta(days=math.floor(time))
            if days := self._days:
                return max(days.day_ending_at(max(float(self.axis.elapsed(time)), 0.0)), days.start)
        return None

    def day(self, time: float) -> str:
        """That day in words, or "" if the calendar is not known or `moment` says it."""
        return day_text(self.date_of(time)) if self._days and not self.axis.dates else ""

    def moment_and_day(self, time: float) -> str:
        return f"{self.moment(time)} ({day})" if (day := self.day(time)) else self.moment(time)
