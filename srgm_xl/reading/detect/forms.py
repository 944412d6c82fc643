"""How a table of counts or failure times is written: totals or amounts, gaps or times, dates and the start.

Each guess goes into the layout, and one that is there already stands. The parser's steps run in between,
because a later guess needs the rows as the earlier ones leave them. So the table is read only once.
"""

import re
from contextlib import suppress
from datetime import date

import numpy as np

from ...arrays import Array
from ...diagnostics import SrgmError
from ..cells import MARKS, mark_shown
from ..columns import Column, HeadedTable
from ..counts.amounts import (
    FEW_ROWS,
    Quantity,
    disagreements,
    effort_groups,
    is_whole,
    last_digit,
    unless_faulty,
)
from ..counts.layout import SeriesLayout
from ..counts.parser import (
    BESIDE_FAILURES,
    Interpreted,
    checked_series,
    one_row_each,
    read_counts,
    tidy_counts,
)
from ..counts.rows import SeriesRows, data_rows, rows_by_period
from ..counts.span import odd_first_row
from ..counts.times import (
    RowTimes,
    first_day_given,
    period_labels,
    read_timeline,
    row_dates,
    turn_times_round,
)
from ..headers import (
    CUMULATIVE,
    GAPS,
    PER_PERIOD,
    layout_from_header,
    layout_from_values,
    mostly_rises,
    names_effort,
    names_gaps,
)
from ..options import Reading
from ..periods import Period
from ..table import cell_text
from ..vocabulary import COLUMN_NAMES, is_not_observed, is_other_work, words_of

# Labels that divide one project's failures, and labels of series that must not be added up.
_PART = re.compile(r"team|tester|feature|area|subsystem|platform|module|component")
_OWN_SERIES = re.compile(r"project|projekt|product|release|version|dataset|series|^system|machine|year")
# No table counts so many periods in its first row: the numbers are years, or such as 202351.
_CALENDAR_NUMBER = 1000
# A first row with up to this many times the failures of the next rows holds only its own period's.
_ONE_PERIOD = 3


def read_series(table: HeadedTable, layout: SeriesLayout, reading: Reading) -> Interpreted:
    """Return the table's data with their schema, guessing whatever the layout leaves open.

    Raises `DataQuestion` for a likely mistake, and `SrgmError` for what cannot be read.
    """
    rows = detect_rows(table, layout, reading)
    line = detect_times(rows)
    tidy_counts(rows)
    if rows.counted:
        _detect_form(
            Quantity(rows, layout.failures, layout.measure), PER_PERIOD if layout.indicator else None
        )
    failures, counts = read_counts(rows, line)
    _detect_start(rows, line, counts)
    usual = None
    for columns in effort_groups(rows):
        # An activity whose header and values do not tell follows the first.
        form = _detect_form(Quantity(rows, columns, "effort"), usual)
        usual = usual or form
    if failures:
        _detect_beside(rows, failures.form, counts.sum())
    return checked_series(rows, line, failures, counts)


def detect_rows(table: HeadedTable, layout: SeriesLayout, reading: Reading) -> SeriesRows:
    """Return one row for each period or failure."""
    marks = {mark for column in table.columns if column.roles and (mark := mark_shown(column.sample))}
    if len(marks) == 1:
        layout.decimal = next(name for name, mark in MARKS.items() if mark in marks)
    rows = data_rows(table, layout, reading)
    if not layout.parts and (parts := _part_labels(rows)):
        layout.parts = parts
        for column in [each for each in layout.failures if _runs_down(rows, each)]:
            layout.set_aside(column)
        rows.value_columns = layout.failures
    one_row_each(rows)
    return rows


def _part_labels(rows: SeriesRows) -> list[Column]:
    """Return the columns that divide the periods into several rows, if those rows are to be added up."""
    are_lengths = rows.layout.indicator or rows.reading.times == GAPS
    if are_lengths or not rows.time_columns or not rows.unused_columns:
        return []
    time = rows.time_columns[0]
    if names_gaps(time.name) or names_effort(time.name) or len(set(rows.cells(time))) == len(rows):
        return []
    texts = {column: _labels_in(rows, column) for column in rows.unused_columns}
    labels = [column for column in texts if _holds_labels(column, texts[column])]
    periods = rows_by_period(rows, labels)
    divided = [period for period in periods if period[1:]]

    def tell_apart(columns: list[Column]) -> bool:
        parts = [*zip(*(texts[column] for column in columns), strict=True)]
        return bool(columns) and all(len({parts[at] for at in period}) == len(period) for period in divided)

    labels = [each for each in labels if any(len({texts[each][at] for at in own}) > 1 for own in divided)]
    named = [*filter(_names_parts, labels)]
    # A period that comes twice for one part, or now and then under no known label, is more likely a mistake.
    if not tell_apart(named) and (not tell_apart(labels) or len(divided) < max(2, len(periods) / 4)):
        return []
    if not _may_be_added(rows, {each: {*texts[each]} for each in labels}, periods):
        return []
    return named if tell_apart(named) else labels


def _labels_in(rows: SeriesRows, column: Column) -> list[str]:
    """Return a column's texts. A part's name may stand only in the first of its rows."""
    texts = [*map(cell_text, rows.cells(column))]
    if _names_parts(column) and 2 * texts.count("") > len(texts):
        for at in range(1, len(texts)):
            texts[at] = texts[at] or texts[at - 1]
    return texts


def _holds_labels(column: Column, texts: list[str]) -> bool:
    """Numbers, and texts that seldom come again, are labels only under a name such as Severity."""
    kinds = len({*texts} - {""})
    return kinds > 1 and (_names_parts(column) or (kinds <= len(texts) / 2 and not column.holds_numbers))


def _names_parts(column: Column) -> bool:
    return column.key in COLUMN_NAMES["component"] + COLUMN_NAMES["severity"] or bool(
        _PART.search(column.key)
    )


def _may_be_added(rows: SeriesRows, labels: dict[Column, set[str]], periods: list[list[int]]) -> bool:
    """Releases are not parts, nor are Found and Fixed. Blocks one below the other need a part's name."""
    for column, values in labels.items():
        are_measures = any(is_not_observed(each) or is_other_work(each) for each in values)
        if not _names_parts(column) and (are_measures or _OWN_SERIES.search(column.key)):
            return False
    in_blocks = any(period[-1] - period[0] >= len(period) for period in periods)
    if in_blocks and not all(map(_names_parts, labels)):
        return False
    addable = [each for each in rows.layout.failures if not _runs_down(rows, each)]
    if not addable:
        return False
    column = addable[0]
    counts = rows.rough_values(column).tolist()
    shares = [[counts[at] for at in period if not is_whole(rows, at, [*labels])] for period in periods]
    # A row that always has half of its period's count is the total of the other rows.
    halves = [2 * max(each) == sum(each) for each in shares if len(each) > 2 and any(each)]
    if halves[2:] and all(halves):
        return False
    # A part with no row in some period would drop out of the sum of running totals.
    is_total = (rows.reading.failures or layout_from_header(column.full_name)) == CUMULATIVE
    return not is_total or len({*map(len, periods)}) == 1


def _runs_down(rows: SeriesRows, column: Column) -> bool:
    """Return whether a total runs down the page, and so has counted the parts above it already."""
    values = np.trim_zeros(rows.rough_values(column), "b")
    return rows.reading.failures != PER_PERIOD and layout_from_values(values, "failures") == CUMULATIVE


def detect_times(rows: SeriesRows) -> RowTimes:
    """Return the rows' times."""
    layout = rows.layout
    if layout.times and not period_labels(rows):
        if layout.times[1:]:
            values = rows.complete_values(layout.times[0], "times")
            running = [
                each for each in layout.times if not Quantity(rows, [each], "times").named_form(values)
            ]
            turn_times_round(rows, running)
        _detect_form(Quantity(rows, layout.times, "times"), CUMULATIVE)
    if layout.date and rows.counted:
        with suppress(SrgmError):  # The parser says what is wrong with the dates, if it needs them.
            dates = row_dates(rows, layout.date)
            layout.date_order, days = dates.order, dates.days()
            if dates.open is None and layout.dates_open is None:
                first_day = None if layout.times else first_day_given(rows, dates.order)
                layout.dates_open = _open_periods(layout.date, days, dates.usual_step(days), first_day)
    return read_timeline(rows)


def _open_periods(column: Column, days: list[date], step: Period, first_day: date | None) -> bool:
    """Return whether each date is its period's first day, and not its last."""
    words = set(words_of(column.full_name))
    if words & {"end", "to", "last", "as"}:
        return False
    if words & {"start", "from", "first"} or {"week", "of"} <= words:
        return True
    # A first row dated on the first day of testing can only be named by the day it begins.
    if days[0] == first_day and step.mean_days > 1:
        return True
    if step.months:
        return days[0].day == 1
    return step.days == 7 and "week" in words and all(day.weekday() == 0 for day in days)


def _detect_start(rows: SeriesRows, line: RowTimes, counts: Array) -> None:
    """Periods that are numbered from 0, or by the calendar, start one period before the first row."""
    layout, first = rows.layout, odd_first_row(rows, line)
    if first is None or line.column is None or layout.starts_late is not None:
        return
    share = counts[0] / max(counts[1:4].max(initial=0), 1)
    if first.late:
        if share <= _ONE_PERIOD or first.time > _CALENDAR_NUMBER * first.step:
            layout.starts_late = True
        elif _ONE_PERIOD * share >= first.time / first.step:
            layout.starts_late = False
    elif first.time == 0:
        layout.starts_late = bool(counts[0] > 0)
    else:
        # A single time shows no numbering, unless its header names a period.
        in_steps = first.step == 1 and bool(np.diff(line.ends).any() or line.unit)
        is_total = CUMULATIVE in map(layout.forms.get, layout.failures)
        numbered = in_steps and not is_total and not names_effort(line.column.name)
        layout.starts_late = numbered and bool(line.unit or share < (1 + first.time) / 2)


def _detect_beside(rows: SeriesRows, failures_form: str, failures: float) -> None:
    """Unless they show their own form, fixes follow the failures, and passes follow the tests run."""
    layout = rows.layout
    for role, what in BESIDE_FAILURES.items():
        columns = rows.entered(getattr(layout, role))
        if not columns or columns[0] in layout.forms:
            continue
        with unless_faulty(rows, role):
            quantity = Quantity(rows, columns, what)
            values, usual = quantity.values(), None
            # The wrong form for the tests run would bend the clock, so without a fall it is asked.
            if role == "fixes" or (failures_form == PER_PERIOD and (np.diff(values) < 0).any()):
                usual = failures_form
            if not (quantity.given_form or layout_from_header(columns[0].full_name) or columns[1:]):
                # Each week's own fixes may well rise for weeks. Added up, totals would exceed the failures.
                if role == "fixes" and failures_form == PER_PERIOD and values.sum() <= failures:
                    layout.forms[columns[0]] = PER_PERIOD
                elif role == "tests_passed" and (run := rows.entered(layout.tests_run)):
                    layout.forms[columns[0]] = layout.forms[run[0]]
            _detect_form(quantity, usual)


def _detect_form(quantity: Quantity, usual: str | None) -> str:
    """Return a quantity's form, and note it in the layout. It is `usual` if nothing else tells."""
    forms, columns, what = quantity.rows.layout.forms, quantity.columns, quantity.what
    if quantity.is_compared:
        if all(column in forms for column in columns):
            return forms[columns[0]]
        if _detect_agreement(quantity):
            return CUMULATIVE
    form = quantity.known_form
    if form is None:
        values = quantity.values()
        values = values[~np.isnan(values)]
        named = quantity.named_form(values)
        form = named or (usual if what == "times" else layout_from_values(values, what) or usual)
        if form is None or _is_in_question(columns[0], values, what, named):
            raise quantity.undecided()
    forms.update(dict.fromkeys(columns if quantity.is_compared else columns[:1], form))
    return form


def _is_in_question(column: Column, values: Array, what: str, named: str | None) -> bool:
    """A total that rises with a few dips may be a running one. A running total of effort must grow."""
    if named is None:
        is_total = what == "failures" and "total" in column.words
        return is_total and layout_from_values(values, what) == PER_PERIOD and mostly_rises(values)
    is_level = len(values) >= FEW_ROWS and values[0] > 0 and not np.diff(values).any()
    return bool(named == CUMULATIVE and what == "effort" and is_level)


def _detect_agreement(quantity: Quantity) -> bool:
    """Return whether one column is the running total of the rest. Columns that add nothing become copies."""
    rows, columns, what = quantity.rows, quantity.columns, quantity.what
    values = {column: rows.values(column, what) for column in columns}
    values = _in_one_unit(values) if what == "times" else values
    half = sum(values.values()) / 2
    first = values[columns[0]]
    are_equal = all(np.array_equal(first, found, equal_nan=True) for found in values.values())
    # The total beside a split by severity or team.
    wholes = [each for each, found in values.items() if np.allclose(found, half, rtol=1e-12)]
    kept = wholes[:1] if wholes and len(values) > 2 and not are_equal else [*values]
    for column in [each for each in columns if each not in kept]:
        rows.layout.set_aside(column)
    columns[:] = kept
    if are_equal or len(kept) == 1:
        return False
    total = max(
        values, key=lambda column: np.nansum(values[column]) / max(np.isfinite(values[column]).sum(), 1)
    )
    steps, own_form = np.diff(values[total], prepend=0.0), GAPS if what == "times" else PER_PERIOD
    for column, found in values.items():
        is_total = np.array_equal(found, values[total], equal_nan=True)
        if not is_total and 2 * disagreements(found, steps, what).sum() > np.isfinite(steps).sum() + 1:
            raise rows.table.which_column(kept, quantity.role)
        rows.layout.forms[column] = CUMULATIVE if is_total else own_form
    return True


def _in_one_unit(values: dict[Column, Array]) -> dict[Column, Array]:
    """Return the columns without those that give an earlier one again in another unit."""
    kept: dict[Column, Array] = {}
    for column, found in values.items():
        scaled = (each * found.sum() / each.sum() for each in kept.values() if each.any() and len(each) > 2)
        if not any(np.allclose(found, each, rtol=1e-3, atol=last_digit(found)) for each in scaled):
            kept[column] = found
    return kept
