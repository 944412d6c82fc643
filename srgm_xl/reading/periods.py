"""Periods: their length, their place in the calendar, their labels, and counting defects in them."""

import math
import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..diagnostics import Finding, Place, SrgmError, TooLittleData
from ..limits import MAX_DEFECT_ROWS, MAX_ROWS
from ..names import fold, match_name
from .data import FailureData, to_serial
from .dates import LONGEST_DATE, YEARS, DayReader, Days, month_number, parse_written_date, read_day
from .options import WEEKDAYS, Reading, option
from .table import Cell, as_rows, cell_text, error_name, has_digit, is_blank, quoted
from .vocabulary import Role, is_not_observed, roles_of, time_unit_of

_MONTH_DAYS = 365.25 / 12
_LONGEST_PERIOD_DAYS = 3660


@dataclass(frozen=True)
class Period:
    days: float = 0
    months: int = 0
    # Monday to Friday; `days` is then the average length.
    working: bool = False

    @property
    def name(self) -> str:
        unnamed = "working day" if self.working else "period"
        return next((name for name, period in PERIODS.items() if period == self), unnamed)

    @property
    def mean_days(self) -> float:
        return self.days or self.months * _MONTH_DAYS

    def first_day(self, start: date, index: int) -> date:
        """Return the day on which the period of that index begins; period 0 begins at `start`."""
        if self.days:
            return start + timedelta(days=self.days * index)
        year, month = divmod(12 * start.year + start.month - 1 + self.months * index, 12)
        return date(year, month + 1, min(start.day, monthrange(year, month + 1)[1]))


PERIODS = {
    "day": Period(days=1),
    "week": Period(days=7),
    "fortnight": Period(days=14),
    "month": Period(months=1),
    "quarter": Period(months=3),
}
WORKING_DAY = Period(days=7 / 5, working=True)
_OTHER_NAMES = {"daily": "day", "d": "day", "weekly": "week", "w": "week", "monthly": "month", "m": "month"}


def days_in(unit: str | None) -> float | None:
    """Return the mean length of a unit such as "week" or "Months", if it is one of the calendar's."""
    period = PERIODS.get((unit or "").casefold().removesuffix("s"))
    return period.mean_days if period else None


def period_of(days: float) -> Period:
    """Return the period of that average length, which may be a calendar month."""
    return next((each for each in PERIODS.values() if abs(each.mean_days - days) < 1e-6), Period(days))


def read_period(value: object, place: Place) -> Period:
    """Return a period from its name, a number of days, or text such as "2 weeks"."""
    text = f"{value:g}" if isinstance(value, float) else str(value).strip().lower()
    number, name = re.fullmatch(r"([-+\d.,]*)\s*(.*?)s?", text, re.DOTALL).groups()  # type: ignore[union-attr]
    unit = PERIODS[match_name(_OTHER_NAMES.get(name, name or "day"), PERIODS, place)]
    count = int(number) if number.isdecimal() else 0 if number else 1
    if not 0 < count * unit.mean_days <= _LONGEST_PERIOD_DAYS:
        raise SrgmError(Finding("not_a_period", place, value=text[:40], limit=_LONGEST_PERIOD_DAYS))
    return Period(unit.days * count, unit.months * count)


DAY = timedelta(days=1)
WEEK_DAYS = 7


@dataclass(frozen=True)
class Calendar:
    """Time 0 is the morning of `start`, and `unit` is one unit of time."""

    start: date
    unit: Period

    def time_at_end_of(self, day: date) -> float:
        after = day + DAY
        if self.unit.working:
            return float(np.busday_count(self.start, after))
        if not self.unit.months:
            return (after - self.start).days / self.unit.days
        whole = (12 * (after.year - self.start.year) + after.month - self.start.month) // self.unit.months
        whole -= self.unit.first_day(self.start, whole) > after
        first, following = (self.unit.first_day(self.start, index) for index in (whole, whole + 1))
        return whole + (after - first) / (following - first)

    def day_ending_at(self, time: float) -> date:
        if self.unit.working:
            day = np.busday_offset(self.start, math.ceil(time - 1e-9) - 1, roll="forward")
            return date.fromisoformat(str(day))
        if not self.unit.months:
            return self.start + DAY * (math.ceil(time * self.unit.days - 1e-9) - 1)
        first, following = (self.unit.first_day(self.start, int(time) + more) for more in (0, 1))
        return first + DAY * (math.ceil((following - first).days * (time % 1) - 1e-9) - 1)


_ENDING = re.compile(r"(?:w[/.]?e\.?|(?:week|wk) end(?:ing|ed)?)[ :]+(.+)")
_STARTING = re.compile(r"(?:w[/.]?[bcs]\.?|(?:week|wk) (?:of|starting|beginning|commencing))[ :]+(.+)")
_MONTH = r"[^\W\d_]{3,}\.?"
_RANGES = (
    re.compile(rf"({_MONTH}) \d\d? ?[-\u2013] ?(\d\d?(?:,? \d{{4}})?)"),  # Jan 8-12
    re.compile(rf"(?:\d\d?|\d\d? {_MONTH})-(\d\d? {_MONTH}(?: \d{{4}})?)"),  # 8-12 Jan
    re.compile(rf"{_MONTH} \d\d?-({_MONTH} \d.*)"),  # Jan 29-Feb 2
    re.compile(rf".*\d(?: {_MONTH})?(?: (?:-|to|bis) |\s?[\u2013~]\s?)(.+)"),
)
_WEEK_YEAR = re.compile(r"(?:w|wk|week|cw|kw|ww) ?(?P<week>\d\d?)[ ,/-]+(?P<year>\d{4})")
_ISO_WEEK = re.compile(r"(?P<year>\d{4})[ /-]?(?:w|wk|week|cw|kw|ww) ?(?P<week>\d\d?)")
_YEAR_WEEK = re.compile(r"(?P<year>\d{4})[/-]?(?P<week>\d\d|(?<!\d)\d)")
_YEAR_MONTH = re.compile(r"(\d{4})[/-](\d\d?)")
_MONTH_YEAR = re.compile(r"(\d\d?(?=/\d{4})|[^\W\d_]+)\.?[ /-](\d{4}|\d\d)")


def day_in_label(cell: Cell) -> tuple[Cell, bool | None]:
    """Return the day that a label names, and whether it opens the period, if the label says.

    >>> day_in_label("W/C 8 Jan"), day_in_label("8 Jan - 12 Jan")
    (('8 jan', True), ('12 jan', False))
    """
    if isinstance(cell, str) and len(cell) < 60 and ":" not in cell[-10:]:
        for pattern in (_STARTING, _ENDING, *_RANGES):
            if parts := pattern.fullmatch(fold(cell).strip()):
                return " ".join(parts.groups()), pattern is _STARTING
    return cell, None


def calendar_label(text: str, *, weeks: bool = False) -> tuple[date, Period] | None:
    """Return the first day and the length of a named week or month. With `weeks`, 2024-05 is a week."""
    text = fold(text[:LONGEST_DATE]).strip()
    try:
        parts = _ISO_WEEK.fullmatch(text) or _WEEK_YEAR.fullmatch(text)
        if parts := parts or (_YEAR_WEEK.fullmatch(text) if weeks else None):
            first, period = date.fromisocalendar(int(parts["year"]), int(parts["week"]), 1), "week"
        elif parts := _YEAR_MONTH.fullmatch(text):
            first, period = date(int(parts[1]), int(parts[2]), 1), "month"
        elif parts := _MONTH_YEAR.fullmatch(text):
            month = int(parts[1]) if parts[1].isdecimal() else month_number(parts[1]) or 0
            year = int(parts[2]) + 2000 * (len(parts[2]) == 2)
            first, period = date(year, month, 1), "month"
        else:
            return None
    except ValueError:
        return None
    return (first, PERIODS[period]) if first.year in YEARS else None


_NUMBERED = re.compile(r"([^\W\d_]+(?: [^\W\d_]+)?|)[ .#_-]*(\d{1,9})(?: ?(?:\(|: )(?!.*\bdays?\b).*\d.*)?")
_DAY_AND_MONTH = re.compile(r"\d\d?([/-]\d\d?|\.\d\d?\.)|\D*[^\W\d_]\D*\d\d?\D*|\d\d?\D*[^\W\d_]\D*")
_LONGEST_STEP = {"day": 100, "week": 4, "month": 3}
_MOST_YEARLESS_DATES = 3000


@dataclass(frozen=True)
class PeriodNumbers:
    """A number for each row, rising or falling. They are `counted` from the oldest, or else as written."""

    values: Array
    unit: str | None
    counted: bool = False


def period_numbers(cells: list[Cell], unit: str | None) -> PeriodNumbers | None:
    """Return the periods' numbers, if the labels give any. `unit` is the one that the column's name gives.

    >>> period_numbers(["W/E 29 Dec", "W/E 5 Jan", "W/E 19 Jan"], None).values
    array([1., 2., 4.])
    """
    texts = [fold(cell_text(cell)) for cell in cells]
    if any(len(text) > LONGEST_DATE for text in texts):
        return None
    return _days(cells, unit) or _months(texts) or _numbered(texts, unit) or _versions(texts, unit)


def _numbered(texts: list[str], unit: str | None) -> PeriodNumbers | None:
    labels = [label for label in map(_NUMBERED.fullmatch, texts) if label]
    words = {
        "week" if word == "w" else time_unit_of(word) or word for word in {label[1] for label in labels}
    } - {""}
    if len(labels) < len(texts) or len(words) > 1:
        return None
    # Labels such as "Week 3" say more than a header such as "Period".
    labelled = time_unit_of("".join(words))
    unit = labelled if days_in(labelled) and not days_in(unit) else unit or labelled
    values = np.array([float(label[2]) for label in labels])
    year = {"week": 53 if 53 in values else 52, "month": 12}.get(unit or "", 0)
    steps = np.diff(values)
    turns = (steps < 0).any() and (steps > 0).any() and values.max() <= year
    counted = _round_the_year(values, year, unit) if unit and turns else None
    # Numbers that run from 1 and then start again may be a second series.
    if counted is not None and values[counted.argmin()] > 1:
        return PeriodNumbers(counted, unit, True)
    return (
        PeriodNumbers(values, unit) if words or any(label.end(2) < label.end() for label in labels) else None
    )


def _months(texts: list[str]) -> PeriodNumbers | None:
    if not all(text.rstrip(".").isalpha() and month_number(text.rstrip(".")) for text in texts):
        return None
    counted = _round_the_year(
        np.array([month_number(text.rstrip(".")) for text in texts], float), 12, "month"
    )
    return None if counted is None else PeriodNumbers(counted, "month", True)


def _days(cells: list[Cell], named: str | None) -> PeriodNumbers | None:
    """Of the readings, day or month first and leap year or not, the one with the evenest steps wins."""
    if not 1 < len(cells) <= _MOST_YEARLESS_DATES:
        return None
    texts = [cell_text(day_in_label(cell)[0]) for cell in cells]
    if not all(map(_DAY_AND_MONTH.fullmatch, texts)):
        return None
    readings = []
    for year, length in ((2023, 365), (2024, 366)):
        written = [parse_written_date(f"{text} {year}") for text in texts]
        for order in ("dmy", "mdy"):
            days = [each and each.days.get("any", each.days.get(order)) for each in written]
            if all(days) and (counted := _round_the_year(np.array(days, float), length, "day")) is not None:
                readings.append(counted)
    if not readings:
        return None
    offsets = min(readings, key=_unevenness) - 1
    steps = np.abs(np.diff(offsets))
    usual = np.quantile(steps, 0.5, method="lower")
    if (steps >= 28).all() and (steps % 7).any():
        if named not in (None, "month"):
            return None
        values, unit = ((offsets + usual) / _MONTH_DAYS).round(), "month"
    else:
        values, unit = (offsets + usual, "day") if usual % 7 else ((offsets + usual) / 7, "week")
    return PeriodNumbers(values, unit, True)


def _unevenness(days: Array) -> tuple[int, float]:
    steps = np.abs(np.diff(days))
    return len(set(steps)) + int(np.count_nonzero(steps % steps.min())), days.max()


def _round_the_year(values: Array, year: int, unit: str) -> Array | None:
    """Count from 1 at the oldest row, which may be the first or the last."""
    for direction in (1, -1):
        steps = np.diff(values[::direction]) % year
        if ((steps > 0) & (steps <= _LONGEST_STEP[unit])).all():
            return np.append(1.0, 1 + steps.cumsum())[::direction]
    return None


def _versions(texts: list[str], unit: str | None) -> PeriodNumbers | None:
    if unit not in ("build", "sprint", "iteration") or all(map(str.isdecimal, texts)):
        return None
    keys = [[int(number) for number in re.findall(r"\d{1,9}", text)] for text in texts]
    for direction in (1, -1):
        if all(keys) and all(before < after for before, after in pairwise(keys[::direction])):
            return PeriodNumbers(np.arange(1.0, len(keys) + 1)[::direction], unit, True)
    return None


# A silence this long, and longer than all the rest of the data, suggests a mistyped year.
_ODD_SILENCE_DAYS = 180
_ABSURD_SILENCE_DAYS = 8 * 365


@dataclass(frozen=True)
class Bins:
    """Counts per period. `times` runs 1, 2, 3, ...; an unfinished last period ends at a fraction.

    Defects count from the day `start`. A calendar week may begin before it.
    """

    period: Period
    start: date
    times: list[float]
    counts: list[float]
    first_days: list[date]
    last_days: list[date]
    unfinished: Finding | None
    remarks: list[Finding]

    @cached_property
    def edges(self) -> Array:
        """The day numbers on which the periods begin, and that of the day after the last."""
        return np.array([*map(to_serial, self.first_days), to_serial(self.last_days[-1]) + 1])

    def time_of(self, serials: Array) -> Array:
        """Return day numbers as times in periods. Only the day is known, so each stands for its noon."""
        noons, edges = serials + 0.5, self.edges
        outside = (noons - np.clip(noons, edges[0], edges[-1])) / self.period.mean_days
        return np.interp(noons, edges, np.append(0.0, self.times)) + outside

    def count(self, serials: Array) -> Array:
        """Return how many of these day numbers fall in each period. NaN and other days count nowhere."""
        return _count_between(serials, self.edges)

    def to_data(self) -> FailureData:
        """Return the counts as checked data, with time in periods."""
        times, counts = np.array(self.times), np.array(self.counts)
        return FailureData(times, counts, self.times[-1], days_per_unit=self.period.mean_days)


def bin_defects(days: Days, reading: Reading, date_order: str | None, place: Place) -> Bins:
    """Return the counts by the options' `period` (a week by default), from their `start` to their `end`."""
    start, end = given_span(reading, date_order)
    period = read_period(reading.period or "week", option("period"))
    return bin_days(days, period, start, end, place, reading.week_start)


def given_span(reading: Reading, date_order: str | None) -> tuple[date | None, date | None]:
    """Return the options' first and last day, where they are given."""
    start = read_day(reading.start, option("start"), date_order) if reading.start else None
    end = read_day(reading.end, option("end"), date_order) if reading.end else None
    return start, end


def bin_days(
    days: Days,
    period: Period,
    start: date | None,
    end: date | None,
    place: Place,
    week_start: str | None = None,
) -> Bins:
    """Return the counts from the morning of `start` to the evening of `end`.

    Those are the first and the last defect's days by default. Periods of whole weeks begin on the weekday
    `week_start`, if one is given.
    """
    if not len(days):
        raise TooLittleData(Finding("no_dates", place))
    if start and end and end < start:
        raise SrgmError(Finding("end_before_start", place, start=start, end=end))
    kept, remarks = _within(days, start, end, place)
    remarks += _check_silence(kept, start, end, place)
    if start is None:
        start = date.fromordinal(int(kept.min()))
        start = start.replace(day=1) if period.months else start
    end = end or date.fromordinal(int(kept.max()))

    firsts = [start]
    if week_start and period.days and period.days % len(WEEKDAYS) == 0:
        firsts[0] -= timedelta(days=(start.weekday() - WEEKDAYS.index(week_start)) % len(WEEKDAYS))
    while firsts[-1] <= end:
        if len(firsts) > MAX_ROWS:
            raise SrgmError(Finding("too_many_periods", place, limit=MAX_ROWS))
        firsts.append(period.first_day(firsts[0], len(firsts)))
    counts = _count_between(kept, [day.toordinal() for day in firsts])
    times = [float(number) for number in range(1, len(firsts))]
    covered, length = (end - firsts[-2]).days + 1, (firsts[-1] - firsts[-2]).days
    unfinished = None
    if covered < length:
        times[-1] += covered / length - 1
        unfinished = Finding(
            "last_bin_unfinished",
            period=period.name,
            number=len(times),
            covered=covered,
            length=length,
            defects=int(counts[-1]),
            time=times[-1],
        )
    lasts = [min(end, day - timedelta(days=1)) for day in firsts[1:]]
    return Bins(period, start, times, counts.tolist(), firsts[:-1], lasts, unfinished, remarks)


def _count_between(days: Array | Days, edges: ArrayLike) -> Array:
    return np.diff(np.searchsorted(np.sort(days), edges)).astype(float)


def _within(days: Days, start: date | None, end: date | None, place: Place) -> tuple[Days, list[Finding]]:
    early = days < (start or date.min).toordinal()
    late = days > (end or date.max).toordinal()
    if (early | late).all():
        first, last = date.fromordinal(int(days.min())), date.fromordinal(int(days.max()))
        raise SrgmError(Finding("no_dates_within", place, first=first, last=last))
    remarks = [Finding("defects_before_start", rows=int(early.sum()), day=start)] if early.any() else []
    remarks += [Finding("defects_after_end", rows=int(late.sum()), day=end)] if late.any() else []
    return days[~(early | late)], remarks


def _check_silence(days: Days, start: date | None, end: date | None, place: Place) -> list[Finding]:
    distinct = np.unique(days)
    if len(distinct) < 3:
        return []
    widest = int(np.diff(distinct).argmax())
    before, after = (date.fromordinal(day) for day in distinct[widest : widest + 2].tolist())
    silence = (after - before).days
    if silence < _ODD_SILENCE_DAYS or 2 * silence < distinct[-1] - distinct[0]:
        return []
    if silence >= _ABSURD_SILENCE_DAYS and not (start and end):
        raise SrgmError(Finding("mistyped_year", place, before=before, after=after))
    return [Finding("long_silence", before=before, after=after)]


def read_date_range(dates: Any) -> tuple[Days, str | None, list[Finding]]:
    """Return the days, their order of day and month, and findings. A header and blanks are passed over."""
    rows = as_rows(dates)
    if len(rows) > 1 and any(len(row) != 1 for row in rows):
        raise SrgmError(Finding("dates_too_wide", Place("dates")))
    cells = rows[0] if len(rows) == 1 else [row[0] for row in rows]
    filled = [row for row, cell in enumerate(cells, 1) if not is_blank(cell)]
    header = cells[filled[0] - 1] if filled else None
    if not isinstance(header, str) or error_name(header) or has_digit(header):
        header = None
    if len(filled) - bool(header) > MAX_DEFECT_ROWS:
        raise SrgmError(Finding("too_many_dates", Place("dates"), limit=MAX_DEFECT_ROWS))
    reader = DayReader(lambda row: Place("dates", row))
    for row in filled:
        cell = cells[row - 1]
        if not reader.add(cell, row) and cell != header:
            value = quoted(error_name(cell) or str(cell))
            raise SrgmError(Finding("holds_no_date", Place("dates", row), value=value))
    days, remarks = reader.days(), []
    if header and is_not_observed(header) and Role.CREATED not in roles_of(header):
        remarks.append(Finding("perhaps_not_the_day_found", name=quoted(header)))
    if filled and (blanks := filled[-1] - filled[0] + 1 - len(filled)):
        remarks.append(Finding("blank_dates", rows=blanks))
    return days, reader.order, remarks + reader.notes
