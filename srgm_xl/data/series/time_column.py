"""Reading the column of times: numbers, gaps, labels or dates."""

import math
from datetime import date

import numpy as np

from ...arrays import Array
from ...diagnostics import Finding, Remedy
from ...errors import SrgmError
from ..cells import as_date
from ..headers import CUMULATIVE, GAPS
from ..layout.headed_table import Column
from ..reading import option
from ..time_axis import PLAUSIBLE_SERIALS, is_stray_date, stray_date_error, to_datetime, to_serial
from ..values.calendar import DAY, Calendar
from ..values.dates import read_day
from ..values.numbers import looks_like_number
from ..values.period_numbers import period_numbers
from ..values.periods import PERIODS, WORKING_DAY, Period, period_of
from ..vocabulary.roles import time_unit_of
from .amounts import named_layout, read_amounts
from .column_values import column_values
from .label_forms import odd_labels
from .period_dates import PeriodDates, instants
from .rows import SeriesRows
from .timeline import Timeline

# So many failure times that only fall are no gaps that happen to shrink.
_FEWEST_TO_TURN = 6


def read_timeline(rows: SeriesRows) -> Timeline:
    layout, reading = rows.layout, rows.reading
    if layout.times:
        line = _numbered(rows, layout.times)
    elif layout.date:
        return _dated(rows, layout.date)
    else:
        rows.notes.append(Finding("rows_as_periods"))
        line = Timeline(np.arange(1.0, len(rows) + 1), None)
    if reading.first_day and reading.days_per_unit:
        line.calendar = Calendar(reading.first_day, period_of(reading.days_per_unit))
    return line


def add_calendar(rows: SeriesRows, column: Column, line: Timeline) -> None:
    """Dates beside the periods' numbers only label them, so a fault in them stops nothing."""
    try:
        dates = PeriodDates(rows, column)
        _check_order(rows, column, dates.serials)
    except SrgmError as error:
        rows.notes.append(Finding("column_not_used", name=str(column), problem=error.finding))
        return
    start, last_days, step, opens = dates.periods(None)
    elapsed = line.axis.elapsed(line.ends)
    start = last_days[0] + DAY if elapsed[0] == 0 else start
    for unit in (step, WORKING_DAY):
        calendar = Calendar(start, unit)
        if np.allclose([calendar.time_at_end_of(day) for day in last_days[: len(elapsed)]], elapsed):
            line.calendar, line.dated, line.date_order = calendar, True, dates.order
            line.unit = unit.name if unit.working else line.unit or unit.name
            rows.notes += [
                Finding("dates_read", name=str(column), opens=opens, start=start, unit=None),
                *dates.notes,
            ]
            return
    rows.notes.append(Finding("dates_out_of_step", name=str(column)))


def _numbered(rows: SeriesRows, columns: list[Column]) -> Timeline:
    column, counted = columns[0], bool(rows.layout.failures)
    unit, cells = time_unit_of(column.full_name), rows.cells(column)
    if counted and column.argument:
        _convert_stray_dates(rows, column)
        cells = rows.cells(column)
    values = column_values(rows, column, "times") if all(map(looks_like_number, cells[:50])) else None
    # Plain numbers that start again may be weeks or months that run into a new year.
    if counted and (values is None or (unit and (np.diff(values) < 0).any())):
        if numbers := period_numbers(cells, unit):
            rows.notes.append(
                Finding("periods_read", name=str(column), counted=numbers.counted, unit=numbers.unit)
            )
            ends = _check_order(rows, column, rows.oldest_first(numbers.values))
            return Timeline(ends, column, numbers.unit)
        if not any(map(looks_like_number, cells)) and not as_date(cells[0]):
            at, remedy = min(odd_labels(cells)[1], default=0), Remedy("time_column", "none")
            raise SrgmError(
                Finding("unknown_labels", rows.place(at, column), remedy, value=rows.text(at, column))
            )
    values = column_values(rows, column, "times") if values is None else values
    running = [
        each for each in columns if (rows.reading.times or named_layout(rows, each, values, "times")) != GAPS
    ]
    if running:
        values = values if running[0] is column else column_values(rows, running[0], "times")
        rows.oldest_first(values, 3 if counted or columns[1:] or column.roles else _FEWEST_TO_TURN)
    amounts = read_amounts(rows, columns, "times")
    ends = amounts.totals
    at = int((ends >= PLAUSIBLE_SERIALS[0]).argmax())
    if counted and at and is_stray_date(ends[at], ends[at - 1]):
        raise stray_date_error(rows.place(at, column), ends[at])
    if counted and amounts.layout == CUMULATIVE:
        rows.notes.append(Finding("periods_read", name=str(amounts.column), counted=False, unit=unit))
    else:
        rows.notes.append(amounts.note())
    unit = time_unit_of(amounts.column.full_name) or unit
    return Timeline(ends, amounts.column, unit, gaps=amounts if amounts.layout == GAPS else None)


def _convert_stray_dates(rows: SeriesRows, column: Column) -> None:
    """A workbook that knows its first day can place a date typed among its week numbers."""
    reading, cells = rows.reading, rows.cells(column)
    if not (reading.first_day and reading.days_per_unit and reading.in_periods):
        return
    calendar, latest = Calendar(reading.first_day, period_of(reading.days_per_unit)), 1.0
    for at, cell in enumerate(cells):
        time = to_serial(day) if (day := as_date(cell)) else cell
        if isinstance(time, float) and time <= PLAUSIBLE_SERIALS[1] and is_stray_date(time, latest):
            time = calendar.time_at_end_of(to_datetime(time).date())
            rows.replace(at, column, time)
        latest = max(latest, time) if isinstance(time, float) else latest


def _check_order(rows: SeriesRows, column: Column, times: Array) -> Array:
    if (falls := np.diff(times) < 0).any():
        raise rows.out_of_order(int(falls.argmax()) + 1, column, times, perhaps_gaps=False)
    return times


def _dated(rows: SeriesRows, column: Column) -> Timeline:
    reading, exact = rows.reading, not rows.layout.failures
    if reading.times == GAPS:
        raise SrgmError(Finding("dates_as_gaps", option("times")))
    moments = instants(rows.cells(column))
    if moments is not None and (exact or len(np.unique(moments // 1)) < len(np.unique(moments))):
        return _timed(rows, column, _check_order(rows, column, rows.oldest_first(moments)), exact)
    dates = PeriodDates(rows, column)
    dates.serials = _check_order(rows, column, rows.oldest_first(dates.serials))
    if exact:
        return _timed(rows, column, dates.serials, exact)
    chosen = reading.selects_rows and reading.start
    first_day = read_day(chosen, option("start"), dates.order) if chosen else reading.first_day
    start, last_days, step, opens = dates.periods(first_day)
    if first_day and first_day > last_days[0]:
        if not chosen:
            place = rows.place(0, column)
            raise SrgmError(Finding("before_first_day", place, day=last_days[0], first_day=first_day))
        first_day = max(day for day in last_days if day < first_day) + DAY
    calendar = Calendar(first_day or start, _unit(rows, step, last_days))
    unit = calendar.unit.name
    rows.notes += [
        Finding("dates_read", name=str(column), opens=opens, start=calendar.start, unit=unit),
        *dates.notes,
    ]
    ends = np.array([calendar.time_at_end_of(day) for day in last_days])
    line = Timeline(ends, column, unit, 0.0, not reading.in_periods, calendar, True, dates.order)
    if line.dates:
        line.start = float(to_serial(calendar.start - DAY))
        line.ends += line.start
    return line


def _unit(rows: SeriesRows, step: Period, days: list[date]) -> Period:
    reading = rows.reading
    if not reading.in_periods or reading.days_per_unit:
        return period_of(reading.days_per_unit if reading.in_periods and reading.days_per_unit else 1)
    # A plan across the page has a column for each day worked, and leaves the weekends out.
    weekdays = step.days == 1 and (days[-1] - days[0]).days >= len(days) and max(map(date.weekday, days)) < 5
    if weekdays and rows.table.source.form.get("turned"):
        return WORKING_DAY
    return PERIODS["month" if step.months else "day" if step.days % 7 else "week"]


def _timed(rows: SeriesRows, column: Column, serials: Array, exact: bool) -> Timeline:
    """Dates with their time of day stay on an axis of dates, in days."""
    steps = np.diff(np.unique(serials))
    start = math.ceil(serials[0]) - 1.0 if exact else float(serials[0] - np.median(steps))
    line = Timeline(serials, column, "day", start, dates=True, dated=True)
    rows.notes.append(Finding("times_are_dates", name=str(column), start=line.axis.describe(0)))
    return line
