"""The rows of a table of periods or failure times, without its totals, notes and rows still to come."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, wraps
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from ...arrays import Array
from ...diagnostics import Finding, Place, Remedy, SrgmError
from ...limits import MAX_ROWS
from ...names import fold
from ..cells import (
    MARKS,
    NOT_ENTERED,
    NOT_RECORDED,
    as_date,
    is_ambiguous,
    mark_shown,
    not_a_number,
    number_with_mark,
    read_any_number,
    read_duration,
    without_shared_unit,
)
from ..columns import Column, HeadedTable
from ..dates import month_number
from ..header_row import is_date, is_note, is_totals_row, is_value
from ..options import Reading
from ..row_filter import RowFilter
from ..table import Cell, cell_text, filled, has_digit, quoted
from ..vocabulary import time_unit_of
from .layout import SeriesLayout

T = TypeVar("T")
# A label's words, with a sign in place of each number and month.
Pattern = tuple[str, ...]
_NUMBER, _MONTH = "0", "<month>"

# R writes NA for a row that has no value yet.
_NOT_YET = (*NOT_ENTERED, "NA")
_DIGITS = re.compile(r"\d+(?:[.,]\d+)*")
_LONGEST_LABEL = 25
_MOST_SERIES = 50
_MOST_PATTERNS = 10
_ROWS_TO_KNOW_A_SUM = 5

WHOLE = ("failures", "fixes")
_MISSING = (*NOT_RECORDED, "", "#n/a")
_HOURS_IN = {"second": 1 / 3600, "minute": 1 / 60, "day": 24.0}
_LARGEST = 1e15
# Lines that can be read only one way, unlike 1.234.
_PLAIN = re.compile(r"(?:[0-9]{1,15}(?:\.(?![0-9]{3}\n)[0-9]{1,20})?\n)*+")


def parsed_once(parse: Callable[..., T]) -> Callable[..., T]:
    """Return `parse(rows, ...)` with its results kept until the rows change, for detection and the parser."""

    @wraps(parse)
    def remembered(rows: "SeriesRows", *arguments: Any) -> T:
        key = (parse, *arguments)
        if key not in rows.parsed:
            rows.parsed[key] = parse(rows, *arguments)
        return rows.parsed[key]

    return remembered


class SeriesRows:
    """`numbers[i]` is the table's own number for row `i` of the `body`. `notes` inform; `remarks` warn.

    In `counted` rows, the `time_columns` date the `value_columns`. Failure times are values themselves.
    """

    def __init__(self, table: HeadedTable, layout: SeriesLayout, reading: Reading) -> None:
        table.check_size(MAX_ROWS, defects=False)
        self.table, self.layout, self.reading = table, layout, reading
        self.counted = bool(layout.failures)
        times = [*layout.times, *filter(None, [layout.date])]
        self.time_columns = times if self.counted else []
        self.value_columns = layout.failures or layout.times or times
        self.placing = self.time_columns or self.value_columns
        self.notes: list[Finding] = []
        self.remarks: list[Finding] = []
        self.faulty: list[Column] = []
        self.parsed: dict[tuple[Any, ...], Any] = {}
        rows = list(table.rows(layout.columns))
        self.numbers, self.body = [number for number, _ in rows], [cells for _, cells in rows]

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def unused_columns(self) -> list[Column]:
        used = set(self.layout.columns)
        return [column for column in self.table.columns if column not in used]

    def cells(self, column: Column) -> list[Cell]:
        index = column.index
        return [row[index] for row in self.body]

    def cell(self, at: int, column: Column) -> Cell:
        return self.body[at][column.index]

    def entered(self, columns: list[Column]) -> list[Column]:
        """Return those of the columns in which anything is entered."""
        return [column for column in columns if filled(self.cells(column))]

    @parsed_once
    def values(self, column: Column, what: str) -> Array:
        """Return a column's numbers, with NaN for a blank or NA. `what` is times, failures, and so on."""
        cells = self.cells(column)
        is_plain = set(map(type, cells)) == {float} or (
            self.reading.decimal != "comma" and _PLAIN.fullmatch("\n".join(map(str, cells)) + "\n")
        )
        values = np.array(cells, dtype=float) if is_plain else self._written_numbers(column, what)
        if (bad := (values < 0) | (values > _LARGEST)).any():
            at = int(bad.argmax())
            if np.isinf(values[at]):
                raise not_a_number(cells[at], self.place(at, column))
            raise SrgmError(Finding("out_of_range", self.place(at, column), value=values[at], limit=_LARGEST))
        if what not in WHOLE or not self.reading.whole_counts:
            return values
        if (broken := np.abs(values - values.round()) > 1e-6).any():
            at = int(broken.argmax())
            raise SrgmError(Finding("not_whole", self.place(at, column), value=values[at]))
        return values.round()

    def complete_values(self, column: Column, what: str) -> Array:
        """Return a column's numbers, of which none may be missing."""
        values = self.values(column, what)
        if (missing := np.isnan(values)).any():
            raise self.bad_cell(int(missing.argmax()), column, what)
        return values

    def rough_values(self, column: Column) -> Array:
        """Return a column's numbers for a first look, with 0 for any other cell."""
        return np.array([read_any_number(cell) or 0.0 for cell in self.cells(column)])

    def _written_numbers(self, column: Column, what: str) -> Array:
        cells = without_shared_unit(self.cells(column))
        mark = self._decimal_mark(column, cells)
        values = [number_with_mark(cell, mark) for cell in cells]
        hours_in_unit = _HOURS_IN.get((time_unit_of(column.full_name) or "").removeprefix("CPU "), 1.0)
        for at in [at for at, value in enumerate(values) if value is None]:
            hours = read_duration(cells[at], needs_seconds=what == "times")
            if hours is not None and what in ("times", "effort"):
                values[at] = hours / hours_in_unit
            elif what == "times" and read_duration(cells[at]) is not None:
                raise self.error("hours_or_minutes", at, column)
            elif cell_text(cells[at]).lower() not in _MISSING:
                raise self.bad_cell(at, column, what)
        return np.array(values, dtype=float)

    def _decimal_mark(self, column: Column, cells: list[Cell]) -> str:
        if self.reading.decimal:
            return MARKS[self.reading.decimal]
        if mark := mark_shown(cells):
            return mark
        at = next((at for at, cell in enumerate(cells) if is_ambiguous(cell)), None)
        if at is None or (self.table.source.point_is_decimal and "." in str(cells[at])):
            return "."
        if self.layout.decimal:
            return MARKS[self.layout.decimal]
        raise self.error(
            "ambiguous_number", at, column, Remedy("decimal", "point"), other=Remedy("decimal", "comma")
        )

    def text(self, at: int, column: Column) -> str:
        return quoted(self.cell(at, column))

    def place(self, at: int, column: Column) -> Place:
        return self.table.place(self.numbers[at], column)

    def finding(
        self, code: str, at: int, column: Column, remedy: Remedy | None = None, **facts: Any
    ) -> Finding:
        """Return a finding about one cell, with its text as the `value`."""
        return Finding(code, self.place(at, column), remedy, value=self.text(at, column), **facts)

    def error(
        self, code: str, at: int, column: Column, remedy: Remedy | None = None, **facts: Any
    ) -> SrgmError:
        return SrgmError(self.finding(code, at, column, remedy, **facts))

    def bad_cell(self, at: int, column: Column, what: str) -> SrgmError:
        """Return the error for a cell that gives no number."""
        cell, place = self.cell(at, column), self.place(at, column)
        if not cell_text(cell):
            return SrgmError(Finding("blank_in_column", place))
        if as_date(cell):
            return SrgmError(Finding("date_in_column", place, what=what))
        return not_a_number(cell, place)

    def warn(self, finding: Finding) -> None:
        self.notes.append(finding)
        self.remarks.append(finding)

    def replace(self, at: int, column: Column, cell: Cell) -> None:
        self.body[at][column.index] = cell
        self.parsed.clear()

    def keep(self, positions: Iterable[int]) -> None:
        """Keep the rows at these positions, in this order."""
        kept = list(positions)
        self.numbers, self.body = [self.numbers[at] for at in kept], [self.body[at] for at in kept]
        self.parsed.clear()

    def drop(self, reasons: dict[int, str]) -> None:
        """Leave out the rows at these positions."""
        for at in sorted(reasons):
            self.table.leave_out(self.numbers[at], reasons[at])
        if reasons:
            self.keep(at for at in range(len(self)) if at not in reasons)

    def drop_last(self, reason: str) -> None:
        self.table.leave_out(self.numbers.pop(), reason)
        self.body.pop()
        self.parsed.clear()

    def oldest_first(self, times: Array, fewest: int = 3) -> Array:
        """Return the times, with all the rows turned round if they ran from newest to oldest."""
        if self.layout.parts:  # A part that had no row in some period leaves that period out of place.
            order = np.argsort(times, kind="stable")
        elif len(times) >= fewest and times[0] > times[-1] and not (np.diff(times) > 0).any():
            order = np.arange(len(times))[::-1]
            self.notes.append(Finding("rows_turned_round"))
        else:
            return times
        self.keep(order.tolist())
        while len(self) > 1 and self.last_is_not_entered():
            self.drop_last("not_entered")
        return times[order][: len(self)]

    def last_is_not_entered(self) -> bool:
        """Return whether the last row is blank, but for what a formula in another column carries down."""
        last = [self.cell(-1, column) for column in self.value_columns]
        blank = [isinstance(cell, str) and cell.strip() in _NOT_YET for cell in last]
        if all(blank) or not any(blank):
            return blank[0]
        before = [self.cell(max(len(self) - 2, 0), column) for column in self.value_columns]
        carried = (cell in ("0", 0.0, above) for cell, above in zip(last, before, strict=True))
        return not self.layout.split and all(map(any, zip(blank, carried, strict=True)))

    def out_of_order(self, column: Column, at: int, times: Array, perhaps_gaps: bool = False) -> SrgmError:
        """Return the error that fits the evidence: a second series, gaps, or a row out of place."""
        above = self.text(at - 1, column)
        if series := self.several_series(times):
            return self.error("second_series", at, column, above=above, **series)
        if perhaps_gaps:
            return self.error("unsorted_or_gaps", at, column, Remedy("times", "gaps"), above=above)
        return self.error("times_out_of_order", at, column, above=above)

    def several_series(self, times: Array, least_step: float = 0.0) -> dict[str, Any]:
        """Return the `name` of a column that divides the rows into series, and the `remedy` to read one."""
        for column in self.unused_columns:
            labels = np.array([cell_text(cell) for cell in self.cells(column)][: len(times)])
            kinds, sizes = np.unique(labels, return_counts=True)
            divides = labels[0] and len(kinds) <= _MOST_SERIES and sizes.min() > 1
            if divides and all(np.diff(times[labels == kind]).min() >= least_step for kind in kinds):
                first = f"{column.given_as}={self.text(0, column)[1:-1]}"
                return {"name": str(column), "remedy": Remedy("where", first)}
        return {}


def data_rows(table: HeadedTable, layout: SeriesLayout, reading: Reading) -> SeriesRows:
    """Return the rows that pass the filters, without the totals and headings among them."""
    rows = SeriesRows(table, layout, reading)
    if reading.where:
        where = RowFilter(table, reading.where)
        rows.keep(np.flatnonzero(where.kept_of(rows.body)).tolist())
        rows.notes += where.notes
    # Most rows start with a number, and need no closer look.
    indices = {0, rows.placing[0].index}
    wordy = {at for index in indices for at, cells in enumerate(rows.body) if _is_wordy(cells[index])}
    rows.drop({at: kind for at in wordy if (kind := _kind_of(rows, rows.body[at])) in ("totals", "heading")})
    if wordy and rows and rows.counted:
        _drop_subtotals(rows)
    return rows


def _is_wordy(cell: Cell) -> bool:
    return isinstance(cell, str) and not (cell[:1].isdecimal() and cell[-1].isdecimal() and len(cell) <= 10)


def _kind_of(rows: SeriesRows, cells: list[Cell]) -> str:
    """Return totals, heading, note or data."""
    placing = [cells[column.index] for column in rows.placing]
    if not rows.reading.where and is_totals_row(filled(cells)[:1], exactly=True):
        return "totals"
    if all(map(is_value, placing)):
        return "data"
    # A row with a time of its own is no total just because a remark in it has the word.
    if is_totals_row(placing if all(map(has_digit, placing)) else cells):
        return "totals"
    sample = rows.time_columns[0].sample[:25] if rows.time_columns else []
    if 2 * sum(map(has_digit, sample)) >= len(sample) > 0 and not any(map(has_digit, cells)):
        return "heading" if len(filled(cells)) == 1 else "data"
    is_label = rows.time_columns and has_digit(placing[0]) and len(cell_text(placing[0])) <= _LONGEST_LABEL
    return "note" if is_note(cells) and not is_label else "data"


def drop_last_rows(rows: SeriesRows) -> None:
    """Leave out the notes, the sum and the rows not entered yet at the foot. Some rows must be left."""
    summed = False
    while rows:
        last = rows.body[-1]
        if (_is_wordy(last[0]) or _is_wordy(last[rows.placing[0].index])) and _kind_of(rows, last) == "note":
            rows.drop_last("note")
        elif rows.last_is_not_entered():
            rows.drop_last("not_entered")
        elif not summed and (summed := _last_is_sum(rows)):
            rows.drop_last("totals")
        else:
            break
    _check_blank_rows(rows)
    if not rows:
        raise rows.table.no_data(
            (rows.value_columns if "not_entered" in rows.table.left_out else rows.placing)[0]
        )


def _last_is_sum(rows: SeriesRows) -> bool:
    if any(cell_text(rows.cell(-1, column)) for column in rows.time_columns):
        return False
    for column in rows.value_columns:
        *above, last = rows.rough_values(column).tolist()
        enough = len(above) >= (2 if rows.time_columns else _ROWS_TO_KNOW_A_SUM)
        if enough and last > max(above) and abs(last - sum(above)) <= 1e-9 * last:
            return True
    return False


def _check_blank_rows(rows: SeriesRows) -> None:
    """In a lone column, an empty row may be a missing value. Only a file's may also be mere spacing."""
    table, column = rows.table, rows.value_columns[0]
    if len(table.columns) > 1:
        return
    known = {row for numbers in table.left_out.values() for row in numbers}
    for before, after in pairwise(rows.numbers):
        if after > before + 1 and before + 1 not in known:
            if column.argument:
                raise SrgmError(Finding("blank_in_column", table.place(before + 1, column)))
            rows.warn(Finding("blank_row_skipped", table.place(before + 1, column)))
            break


def rows_by_period(rows: SeriesRows, labels: list[Column]) -> list[list[int]]:
    """Return the positions of each period's rows. A labelled row with no period has the one above it."""
    periods: dict[str | int, list[int]] = {}
    period: str | int = 0
    for at, cell in enumerate(rows.cells(rows.time_columns[0])):
        if cell_text(cell) or not any(cell_text(rows.cell(at, column)) for column in labels):
            period = cell_text(cell) or at
        periods.setdefault(period, []).append(at)
    return [*periods.values()]


def _drop_subtotals(rows: SeriesRows) -> None:
    """A subtotal's label is not written like those of the periods, and its count is their sum."""
    column = (rows.time_columns or rows.table.columns)[0]
    usual, odd = odd_labels(rows.cells(column))
    if not odd:
        return
    counts = [*map(read_any_number, rows.cells(rows.layout.failures[-1]))]
    subtotals = dict.fromkeys(_subtotals_among(odd, counts, of_months=_MONTH in usual), "totals")
    counted = [at for at in odd if at not in subtotals and counts[at]]
    # Where the labels are the times, an odd one is refused when they are read.
    if counted and column not in rows.layout.columns:
        rows.warn(rows.finding("odd_period", counted[0], column))
    rows.drop(subtotals)


def _subtotals_among(odd: dict[int, Pattern], counts: list[float | None], of_months: bool) -> Iterator[int]:
    """Yield the `odd` rows of a pattern that each hold the sum of the usual rows above or below them."""
    for pattern in list(dict.fromkeys(odd.values()))[:_MOST_PATTERNS]:
        own = [at for at in odd if odd[at] == pattern]
        runs = [
            [counts[at] or 0.0 for at in range(first + 1, last) if at not in odd]
            for first, last in pairwise([-1, *own, len(counts)])
        ]
        stated = [counts[at] for at in own]
        sums_up = any(stated) and any(
            stated == [*map(sum, side)] and max(map(len, side)) > 1 for side in (runs[:-1], runs[1:])
        )
        # One row may equal a sum by chance, as a phase called Alpha does before Beta 1 and Beta 2.
        is_last_total = not runs[-1] and len(runs[0]) >= _ROWS_TO_KNOW_A_SUM
        are_bare_years = of_months and pattern == (_NUMBER,) and {*stated} == {None}
        if are_bare_years or (sums_up and (own[1:] or of_months or is_last_total)):
            yield from own


def odd_labels(labels: list[Cell]) -> tuple[Pattern, dict[int, Pattern]]:
    """Return the usual pattern, and the others by position. None is odd unless most labels are periods.

    >>> odd_labels(["11-Apr", "18-Apr", "Week 3"])
    (('0', '<month>'), {2: ('week', '0')})
    """
    patterns = [_pattern_of(_DIGITS.sub(_NUMBER, cell_text(label))) for label in labels]
    ((usual, rows),) = Counter(patterns).most_common(1)
    if 2 * rows <= len(patterns) or not {_NUMBER, _MONTH} & {*usual}:
        return usual, {}
    return usual, {at: each for at, each in enumerate(patterns) if each != usual and not is_date(labels[at])}


@lru_cache(maxsize=1024)
def _pattern_of(label: str) -> Pattern:
    return tuple(_MONTH if month_number(word) else word for word in re.findall(r"0|[^\W\d_]+", fold(label)))
