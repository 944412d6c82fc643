"""Numbers, nouns and times as they read in a sentence."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta

from ..reading.data import TimeAxis
from ..reading.headers import names_effort
from ..reading.periods import PERIODS, period_of
from ..reading.periods import Calendar as DataCalendar
from ..reading.table import SERIAL_ZERO

_ABBREVIATIONS = ("s", "ms", "sec", "min", "h", "hr", "hrs", "d", "wk", "wks")

DASH = "\N{EN DASH}"
# Excel takes no more, in a help text or in an array that VBA returns.
LONGEST_TEXT = 255


def number(value: float) -> str:
    """Return the value to three figures, or to the unit if it has more."""
    if value == 0 or not 1e-4 <= abs(value) < 1e12:
        return f"{value:.3g}"
    if abs(value) >= 100:
        return f"{value:,.0f}"
    return f"{value:.3g}"


def percent(chance: float) -> str:
    """Return an estimated chance, which is never certain."""
    if chance < 0.01:
        return "under 1%"
    if chance > 0.99:
        return "over 99%"
    return f"{chance:.0%}"


def plural(noun: str) -> str:
    """Return the plural. A word that is plural already stays as it is.

    >>> [plural(noun) for noun in ("week", "weeks", "batch", "test pass", "day", "delivery", "h")]
    ['weeks', 'weeks', 'batches', 'test passes', 'days', 'deliveries', 'h']
    """
    if singular(noun) != noun or noun.rpartition(" ")[2].casefold() in _ABBREVIATIONS:
        return noun
    if noun.endswith(("s", "x", "z", "ch", "sh")) and not noun.endswith("epoch"):
        return f"{noun}es"
    if re.search("[^aeiou]y$", noun):
        return f"{noun[:-1]}ies"
    return f"{noun}s"


def singular(noun: str) -> str:
    """Return the singular of a plural.

    >>> [singular(noun) for noun in ("weeks", "batches", "test pass", "passes", "releases", "deliveries")]
    ['week', 'batch', 'test pass', 'pass', 'release', 'delivery']
    """
    if len(noun) <= 3 or noun.endswith(("ss", "us", "is")):
        return noun
    if noun.endswith(("sses", "xes", "ches", "shes")):
        return noun[:-2]
    if noun.endswith("ies"):
        return f"{noun[:-3]}y"
    return noun.removesuffix("s")


def amount(value: float, noun: str) -> str:
    return f"{number(value)} {singular(noun) if number(value) == '1' else plural(noun)}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def listed(parts: list[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def first_few(items: Sequence[str], most: int) -> str:
    """Return the first items, and how many more there are.

    >>> first_few(["a", "b", "c"], most=2)
    'a, b and 1 more'
    """
    shown = ", ".join(items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def in_one_cell(*sentences: str) -> str:
    """Return the first sentence, and each later one that still fits."""
    text = ""
    for sentence in filter(None, sentences):
        if not text or len(text) + len(sentence) < LONGEST_TEXT:
            text = f"{text} {sentence}".strip()
    return text


_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_ROUNDING = 1e-9
# A chart shows a number from this one on as a date. It is the day number of 1 January 1970.
FIRST_CHART_DATE = 25569


def day_text(day: date | None) -> str:
    """Return the day, spelled the same in every country. None is a day too far off for a calendar."""
    if day is None:
        return "after the year 9999"
    return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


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
class TimeFormatter:
    """Every time here is a number on the data's own axis.

    Nobody numbers the weeks of a tracker's export, so `for_tracker` tells each time as a day.
    """

    labels: Labels = field(default_factory=Labels)
    axis: TimeAxis = field(default_factory=TimeAxis)
    for_tracker: bool = False

    @property
    def noun(self) -> str:
        """What the user calls the things that testing finds."""
        if self.for_tracker:
            return "defect"
        return "failure"

    @property
    def nouns(self) -> str:
        return plural(self.noun)

    @property
    def is_dated(self) -> bool:
        return self.axis.dates or self._days is not None

    @property
    def unit(self) -> str:
        if self.axis.dates:
            return "day"
        return singular(self.labels.time_unit or "period")

    @property
    def is_measured(self) -> bool:
        """Hours are measured, where weeks are numbered."""
        return names_effort(self.unit) or self.unit.endswith("unit")

    @property
    def days_per_unit(self) -> float | None:
        period = PERIODS.get(self.unit.casefold())
        return self.labels.days_per_unit or (period.mean_days if period else None)

    @property
    def _days(self) -> DataCalendar | None:
        start, days = self.labels.start_date, self.days_per_unit
        if start and days:
            return DataCalendar(start, period_of(days))
        return None

    def time_on(self, day: date) -> float | None:
        """Return the time at the end of a day of testing, if the calendar is known."""
        days = self._days
        if days and day >= days.start:
            return self.axis.start + days.time_at_end_of(day)
        return None

    @property
    def axis_title(self) -> str:
        if self.is_measured or self.axis.start:
            return f"{capital(plural(self.unit))} since testing began"
        return capital(self.unit)

    def rounded_up(self, time: float) -> float:
        """Return the end of the period in which `time` falls, so that "by then" stays true."""
        step = 10.0 ** (math.floor(math.log10(time)) - 2) if self.is_measured and time > 0 else 1.0
        return math.ceil(time / step - _ROUNDING) * step

    def _is_told_as_day(self, time: float) -> bool:
        within_a_period = abs(time - round(time)) > _ROUNDING and not self.is_measured
        return self.axis.dates or (self.is_dated and (self.for_tracker or within_a_period))

    def moment(self, time: float) -> str:
        """Return "week 24", "120 hours" or "5 Jan 2026". With a calendar, it is never "week 23.6"."""
        if self._is_told_as_day(time):
            return day_text(self.date_of(time))
        if self.is_measured:
            return amount(time, self.unit)
        return f"{self.unit} {f'{time:,.1f}'.removesuffix('.0') if time >= 10 else number(time)}"

    def at(self, time: float) -> str:
        """Return "on 5 Jan 2026", "at 120 hours" or "in week 24 (21 Jun 2026)"."""
        if self._is_told_as_day(time) or self.unit == "day":
            return f"on {self.moment_and_day(time)}"
        return f"{'at' if self.is_measured else 'in'} {self.moment_and_day(time)}"

    def counted(self, length: float) -> tuple[float, str]:
        """Return a length of time as it is told: a number and its unit. Whole weeks of days are weeks."""
        if self.unit == "day" and length >= 14 and length % 7 == 0:
            return length / 7, "week"
        if self.is_measured or length < 1 - _ROUNDING:
            return length, self.unit
        return round(length), self.unit

    def span(self, length: float) -> str:
        """Return a length of time, such as "13 weeks"."""
        return amount(*self.counted(length))

    def date_of(self, time: float) -> date | None:
        """Return the calendar day on which `time` is reached, if that is known."""
        with suppress(OverflowError, ValueError):  # After the year 9999.
            if self.axis.dates:
                return SERIAL_ZERO.date() + timedelta(days=math.floor(time))
            if days := self._days:
                return max(days.day_ending_at(max(float(self.axis.elapsed(time)), 0.0)), days.start)
        return None

    def day(self, time: float) -> str:
        """Return that day in words, or "" if the calendar is not known or the times are dates already."""
        if self._days and not self.axis.dates:
            return day_text(self.date_of(time))
        return ""

    def brief(self, time: float) -> str:
        """Return the day if the calendar is known, and otherwise the `moment`."""
        return self.day(time) or self.moment(time)

    def moment_and_day(self, time: float) -> str:
        if self._is_told_as_day(time) or not self.is_dated:
            return self.moment(time)
        return f"{self.moment(time)} ({self.day(time)})"
