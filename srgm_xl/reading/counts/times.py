"""When each row ends, from a column of numbers, gaps, labels or dates."""

import math
from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from ...arrays import Array
from ...diagnostics import Finding, Remedy, SrgmError
from ..cells import as_date, is_duration, looks_like_number, not_a_number, read_any_number
from ..columns import Column
from ..data import PLAUSIBLE_SERIALS, TimeAxis, is_stray_date, stray_date_error, to_datetime, to_serial
from ..dates import DayReader, is_date_number, looks_like_date, read_day
from ..headers import CUMULATIVE, GAPS
from ..options import When, option
from ..periods import (
    DAY,
    PERIODS,
    WORKING_DAY,
    Calendar,
    Period,
    PeriodNumbers,
    calendar_label,
    day_in_label,
    days_in,
    period_numbers,
    period_of,
)
from ..table import SERIAL_ZERO, Cell, cell_text
from ..vocabulary import time_unit_of, unit_counted_in
from .amounts import Amounts, Quantity
from .rows import SeriesRows, odd_labels, parsed_once

# So many failure times that only fall are no gaps that happen to shrink.
_FEWEST_TO_TURN = 6


@dataclass
class RowTimes:
    """`ends` never fall. They are day numbers if `dates`; otherwise a `calendar` may say which days they are.

    `start` is None while it is not known. The times came from `column`, as `gaps` if so.
    The rows are `dated` if the calendar is their own, and not a workbook's.
    """

    ends: Array
    column: Column | None
    unit: str | None = None
    start: float | None = None
    dates: bool = False
    calendar: Calendar | None = None
    dated: bool = False
    date_order: str | None = None
    gaps: Amounts | None = None

    @property
    def axis(self) -> TimeAxis:
        return TimeAxis(self.start or 0.0, self.dates)

    @property
    def days_per_unit(self) -> float | None:
        return self.calendar.unit.mean_days if self.calendar else days_in(self.unit)

    def at_end_of(self, day: date) -> float | None:
        """Return the time when a day ends, if the calendar is known."""
        if self.dates:
            return float(to_serial(day))
        return (self.start or 0.0) + self.calendar.time_at_end_of(day) if self.calendar else None

    def describe(self, time: float) -> str:
        """Return a time as the user wrote the rows: a day if they are dated."""
        if self.calendar and self.dated and not self.dates and time > self.axis.start:
            return str(self.calendar.day_ending_at(time - self.axis.start))
        return self.axis.describe(time - self.axis.start)

    def time_of(self, given: When, name: str) -> float:
        """Return the time that an option such as `end` gives, as a number or as a date."""
        place, number = option(name), given if isinstance(given, float) else read_any_number(str(given))
        if moment := as_date(given):
            number = to_serial(moment)
        if number is None and not looks_like_date(str(given)):
            raise not_a_number(str(given), place)
        if number is not None and self.dates and number <= PLAUSIBLE_SERIALS[1]:
            return float(self.axis.shown(self.axis.elapsed(number)))
        if number is None or is_stray_date(number, self.ends[-1]) or (self.dated and is_date_number(number)):
            day = read_day(given, place, self.date_order)
            if (time := self.at_end_of(day)) is None:
                raise stray_date_error(place, to_serial(day))
            return time
        if self.dates:
            raise SrgmError(Finding("not_a_date", place, value=f"{number:g}"))
        return float(number)


def read_timeline(rows: SeriesRows) -> RowTimes:
    """Return the rows' times, after putting the oldest row first."""
    layout, reading = rows.layout, rows.reading
    if layout.times:
        line = _numbered(rows, layout.times)
    elif layout.date:
        return _dated(rows, layout.date)
    else:
        rows.notes.append(Finding("rows_as_periods"))
        line = RowTimes(np.arange(1.0, len(rows) + 1), None)
    if rows.counted and line.unit in (None, "period") and (np.diff(line.ends) == 1).all():
        line.unit = unit_counted_in(layout.failures[0].name) or line.unit
    if reading.first_day and reading.days_per_unit:
        line.calendar = Calendar(reading.first_day, period_of(reading.days_per_unit))
    return line


def _numbered(rows: SeriesRows, columns: list[Column]) -> RowTimes:
    column = columns[0]
    if labels := period_labels(rows):
        rows.notes.append(Finding("periods_read", name=str(column), counted=labels.counted, unit=labels.unit))
        return RowTimes(_in_order(rows, column, rows.oldest_first(labels.values)), column, labels.unit)
    turn_times_round(rows, [each for each in columns if rows.layout.forms.get(each) != GAPS])
    amounts = Quantity(rows, columns, "times").read()
    ends, unit = amounts.totals, time_unit_of(amounts.column.full_name) or time_unit_of(column.full_name)
    if is_duration(rows.cell(-1, column)):
        unit = unit or "hour"
        rows.notes.append(Finding("durations_read", name=str(column), unit=unit))
    at = int((ends >= PLAUSIBLE_SERIALS[0]).argmax())
    if rows.counted and at and is_stray_date(ends[at], ends[at - 1]):
        raise stray_date_error(rows.place(at, column), ends[at])
    if rows.counted and amounts.form == CUMULATIVE:
        rows.notes.append(Finding("periods_read", name=str(amounts.column), counted=False, unit=unit))
    else:
        rows.notes.append(amounts.note())
    return RowTimes(ends, amounts.column, unit, gaps=amounts if amounts.form == GAPS else None)


def turn_times_round(rows: SeriesRows, running: list[Column]) -> None:
    """Put the oldest row first, by the first of these columns of times since the start."""
    if running and rows.reading.times != GAPS:
        is_sure = rows.counted or rows.layout.times[1:] or running[0].roles
        rows.oldest_first(rows.complete_values(running[0], "times"), 3 if is_sure else _FEWEST_TO_TURN)


@parsed_once
def period_labels(rows: SeriesRows) -> PeriodNumbers | None:
    """Return the numbers of periods such as "Week 3" or "March", or None if the times are plain numbers."""
    column = rows.layout.times[0]
    if not rows.counted:
        return None
    _convert_stray_dates(rows, column)
    unit, cells = time_unit_of(column.full_name), rows.cells(column)
    are_numbers = all(looks_like_number(cell) or is_duration(cell) for cell in cells[:50])
    # Plain numbers that start again may be weeks or months that run into a new year.
    if are_numbers and not (unit and (np.diff(rows.complete_values(column, "times")) < 0).any()):
        return None
    numbers = period_numbers(cells, unit)
    if not (numbers or are_numbers or any(map(looks_like_number, cells)) or as_date(cells[0])):
        at = min(odd_labels(cells)[1], default=0)
        raise rows.error("unknown_labels", at, column, Remedy("time_column", "none"))
    return numbers


def _convert_stray_dates(rows: SeriesRows, column: Column) -> None:
    """A workbook that knows its first day can place a date typed among its week numbers."""
    reading = rows.reading
    if not (column.argument and reading.first_day and reading.days_per_unit and reading.in_periods):
        return
    calendar, latest = Calendar(reading.first_day, period_of(reading.days_per_unit)), 1.0
    for at, cell in enumerate(rows.cells(column)):
        time = to_serial(day) if (day := as_date(cell)) else cell
        if isinstance(time, float) and time <= PLAUSIBLE_SERIALS[1] and is_stray_date(time, latest):
            time = calendar.time_at_end_of(to_datetime(time).date())
            rows.replace(at, column, time)
        latest = max(latest, time) if isinstance(time, float) else latest


def _in_order(rows: SeriesRows, column: Column, times: Array) -> Array:
    if (falls := np.diff(times) < 0).any():
        raise rows.out_of_order(column, int(falls.argmax()) + 1, times)
    return times


@dataclass(frozen=True)
class RowDates:
    """`serials` has each row's day number. Labels such as "2024-W05" tell the `step`, which they `open`."""

    serials: Array
    order: str | None
    notes: list[Finding]
    step: Period | None
    open: bool | None

    def days(self) -> list[date]:
        """Return the rows' days, oldest first."""
        zero = SERIAL_ZERO.toordinal()
        return [date.fromordinal(zero + int(serial)) for serial in np.sort(self.serials).tolist()]

    def usual_step(self, days: list[date]) -> Period:
        if self.step:
            return self.step
        gaps = np.diff(np.unique(self.serials)).astype(int).tolist()
        usual = Counter(sorted(gaps)).most_common(1)[0][0] if gaps else 7
        monthly = len({day.day for day in days}) == 1 or all((day + DAY).day == 1 for day in days)
        if monthly and usual >= 28:
            return Period(months=round(usual / PERIODS["month"].mean_days))
        return Period(days=usual if 2 * gaps.count(usual) >= len(gaps) else int(np.median(gaps)))

    def periods(self, opens: bool | None) -> tuple[date, list[date], Period, bool]:
        """Return the first day, each row's last day, the usual step, and whether a date opens its period."""
        days = self.days()
        step = self.usual_step(days)
        if opens if self.open is None else self.open:
            distinct = sorted(set(days))
            following = dict(zip(distinct, [*distinct[1:], step.first_day(days[-1], 1)], strict=True))
            return days[0], [following[day] - DAY for day in days], step, True
        month_ends = (days[0] + DAY).day == 1 and (days[-1] + DAY).day == 1
        start = step.first_day(days[0] + DAY, -1) if month_ends else step.first_day(days[0], -1) + DAY
        return start, days, step, False


@parsed_once
def row_dates(rows: SeriesRows, column: Column) -> RowDates:
    """Return the dates of a column of days, or of named weeks or months."""
    reading, cells = rows.reading, rows.cells(column)
    if not reading.timezone:  # A period's date is a label, which no time zone should move.
        cells = [cell.replace(tzinfo=None) if isinstance(cell, datetime) else cell for cell in cells]
    order, weeks = reading.date_order or rows.layout.date_order, "week" in column.words
    labels = [calendar_label(cell_text(cell), weeks=weeks) if _is_text(cell) else None for cell in cells]
    named = [label for label in labels if label]
    if len(named) == len(labels):
        return RowDates(np.array([to_serial(first) for first, _ in named]), order, [], named[0][1], True)
    reader = DayReader(lambda at: rows.place(at, column), order, reading.timezone)
    for at, cell in enumerate(cells):
        if not reader.add(day_in_label(cell)[0], at) and not (labels[at] and 2 * len(named) > len(labels)):
            raise rows.error("not_a_date" if cell_text(cell) else "blank_in_column", at, column)
    if named:
        raise rows.error("unlike_other_periods", labels.index(None), column)
    serials = (reader.days() - SERIAL_ZERO.toordinal()).astype(float)
    return RowDates(serials, reader.order, reader.notes, None, day_in_label(cells[0])[1])


def _is_text(cell: Cell) -> bool:
    """Or a number such as 202405, which may name a week."""
    return isinstance(cell, str) or (isinstance(cell, float) and cell > PLAUSIBLE_SERIALS[1])


def first_day_given(rows: SeriesRows, order: str | None) -> date | None:
    """Return the first day of testing, as a command's start or a workbook gives it."""
    reading = rows.reading
    if reading.selects_rows and reading.start:
        return read_day(reading.start, option("start"), order)
    return reading.first_day


def _dated(rows: SeriesRows, column: Column) -> RowTimes:
    reading = rows.reading
    if reading.times == GAPS:
        raise SrgmError(Finding("dates_as_gaps", option("times")))
    moments = _instants(rows.cells(column))
    if moments is not None and (not rows.counted or len(np.unique(moments // 1)) < len(np.unique(moments))):
        return _timed(rows, column, _in_order(rows, column, rows.oldest_first(moments)))
    serials = _in_order(rows, column, rows.oldest_first(row_dates(rows, column).serials))
    if not rows.counted:
        return _timed(rows, column, serials)
    dates = row_dates(rows, column)
    start, last_days, step, opens = dates.periods(rows.layout.dates_open)
    first_day = first_day_given(rows, dates.order)
    if first_day and first_day > last_days[0]:
        if not (reading.selects_rows and reading.start):
            place = rows.place(0, column)
            raise SrgmError(Finding("before_first_day", place, day=last_days[0], first_day=first_day))
        first_day = max(day for day in last_days if day < first_day) + DAY
    calendar = Calendar(first_day or start, _unit(rows, step, last_days))
    unit = calendar.unit.name
    read = Finding("dates_read", name=str(column), opens=opens, start=calendar.start, unit=unit)
    rows.notes += [read, *dates.notes]
    zero = 0.0 if reading.in_periods else float(to_serial(calendar.start - DAY))
    ends = zero + np.array([calendar.time_at_end_of(day) for day in last_days])
    return RowTimes(ends, column, unit, zero, not reading.in_periods, calendar, True, dates.order)


def _instants(cells: list[Cell]) -> Array | None:
    """Return day numbers with their time of day, if every cell is a date, ISO text or a day number."""
    serials = [to_serial(moment) if (moment := as_date(cell)) else cell for cell in cells]
    first, last = PLAUSIBLE_SERIALS
    known = all(isinstance(each, float) and first <= each <= last for each in serials)
    return np.array(serials, dtype=float) if known else None


def _unit(rows: SeriesRows, step: Period, days: list[date]) -> Period:
    reading = rows.reading
    if not reading.in_periods:
        return PERIODS["day"]
    if reading.days_per_unit:
        return period_of(reading.days_per_unit)
    # A plan across the page has a column for each day worked, and leaves the weekends out.
    weekdays = step.days == 1 and (days[-1] - days[0]).days >= len(days) and max(map(date.weekday, days)) < 5
    if weekdays and rows.table.source.form.get("turned"):
        return WORKING_DAY
    if step.months:
        return PERIODS["month"]
    return PERIODS["day" if step.days % 7 else "week"]


def _timed(rows: SeriesRows, column: Column, serials: Array) -> RowTimes:
    """Dates with their time of day stay on an axis of dates, in days."""
    start = math.ceil(serials[0]) - 1.0
    if rows.counted:
        start = float(serials[0] - np.median(np.diff(np.unique(serials))))
    line = RowTimes(serials, column, "day", start, dates=True, dated=True)
    rows.notes.append(Finding("times_are_dates", name=str(column), start=line.axis.describe(0)))
    return line


def add_calendar(rows: SeriesRows, column: Column, line: RowTimes) -> None:
    """Take the calendar from dates beside the periods' numbers. A fault in them stops nothing."""
    try:
        dates = row_dates(rows, column)
        _in_order(rows, column, dates.serials)
    except SrgmError as error:
        rows.notes.append(Finding("column_not_used", name=str(column), problem=error.finding))
        return
    start, last_days, step, opens = dates.periods(rows.layout.dates_open)
    elapsed = line.axis.elapsed(line.ends)
    start = last_days[0] + DAY if elapsed[0] == 0 else start
    for unit in (step, WORKING_DAY):
        calendar = Calendar(start, unit)
        if np.allclose([calendar.time_at_end_of(day) for day in last_days[: len(elapsed)]], elapsed):
            line.calendar, line.dated, line.date_order = calendar, True, dates.order
            line.unit = unit.name if unit.working else line.unit or unit.name
            read = Finding("dates_read", name=str(column), opens=opens, start=start, unit=None)
            rows.notes += [read, *dates.notes]
            return
    rows.notes.append(Finding("dates_out_of_step", name=str(column)))
