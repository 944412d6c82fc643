"""The columns of a long list, read in one pass and kept in a few bytes for each row.

Detecting and parsing both ask here, so a file is gone through once.
"""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import count, islice
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..diagnostics import Finding, SrgmError
from ..limits import MAX_DEFECT_ROWS
from .categories import Categories, Mask
from .columns import Column, HeadedTable
from .dates import DayReader
from .header_row import is_note, is_totals_row
from .table import SERIAL_ZERO, Cell, Row, cell_text, filled
from .tracker_words import is_no_date

_ROWS_AT_A_TIME = 2000


class DateColumn:
    """`unread` has the cells that hold something other than a date, by their position.

    In a column that `may_be_blank`, a tracker's stand-in for no date is taken as a blank.
    """

    def __init__(self, table: HeadedTable, column: Column, zone: str | None, may_be_blank: bool) -> None:
        self._index = column.index
        self._may_be_blank = may_be_blank
        self._reader = DayReader(lambda row: table.place(row, column), zone=zone)
        self._is_dated = array("b")
        self._days: dict[str | None, Array] = {}
        self.unread: dict[int, Cell] = {}
        self.notes = self._reader.notes

    def add(self, rows: list[Row]) -> None:
        index, add, first = self._index, self._reader.add, len(self._is_dated)
        blanks: set[Cell] = {""}
        if self._may_be_blank:
            blanks.update(filter(is_no_date, {cells[index] for _, cells in rows}))
        are_dates = [cells[index] not in blanks and add(cells[index], number) for number, cells in rows]
        self._is_dated.extend(are_dates)
        for at, is_date in enumerate(are_dates):
            if not is_date and (cell := rows[at][1][index]) not in blanks and cell_text(cell):
                self.unread[first + at] = cell

    def dated_since(self, first: int) -> Mask:
        return np.array(self._is_dated[first:], dtype=bool)

    @cached_property
    def is_dated(self) -> Mask:
        return self.dated_since(0)

    @property
    def order(self) -> str | None:
        """The order of day and month, once `days` has settled it."""
        return self._reader.order

    def settled_order(self, given: str | None) -> str | None:
        """Return the order of day and month: the given one, or the one that the dates show."""
        self.days(given)
        return self.order

    def days(self, order: str | None) -> Array:
        """Return each row's spreadsheet day number, or NaN. With no `order`, the dates must show it."""
        if order not in self._days:
            self._reader.order = order
            days = np.full(len(self._is_dated), np.nan)
            days[self.is_dated] = self._reader.days() - SERIAL_ZERO.toordinal()
            self._days[order] = self._days[self.order] = days
        return self._days[order]

    def minutes(self) -> NDArray[np.int16]:
        """Return each row's minute of the day, which is 0 where it has none."""
        minutes = np.zeros(len(self._is_dated), np.int16)
        minutes[self.is_dated] = self._reader.minutes()
        return minutes


class _CodedColumns:
    """One column, or several of one name, as a code for each row."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self._cells_of = itemgetter(*(column.index for column in columns))
        self._code_of: dict[Any, int] = defaultdict(count().__next__)
        self._codes = array("i")

    def add(self, rows: list[Row]) -> None:
        cells = map(self._cells_of, map(itemgetter(1), rows))
        self._codes.extend(map(self._code_of.__getitem__, cells))

    @cached_property
    def categories(self) -> Categories:
        values = (tuple(filter(None, map(cell_text, cells))) for cells in self._distinct())
        return Categories(tuple(values), np.array(self._codes, dtype=np.intc))

    def cells(self, position: int) -> list[Cell]:
        distinct = [cells[position] for cells in self._distinct()]
        return [distinct[code] for code in self._codes]

    def _distinct(self) -> list[tuple[Cell, ...]]:
        return [each if isinstance(each, tuple) else (each,) for each in self._code_of]


class _PlainColumn:
    """A column in which nearly every cell differs, such as the ids."""

    def __init__(self, column: Column) -> None:
        self._index = column.index
        self.cells: list[Cell] = []

    def add(self, rows: list[Row]) -> None:
        self.cells += [cells[self._index] for _, cells in rows]


class ColumnStore:
    """Every array has a value for each row below the header. `found` is the column that dates the rows.

    `load` reads several columns in one pass. One that is asked for later costs a pass of its own.
    """

    def __init__(self, table: HeadedTable, found: Column, zone: str | None) -> None:
        table.check_size(MAX_DEFECT_ROWS, defects=True)
        self.table, self._found, self._zone = table, found, zone
        self.row_numbers = array("q")
        self.is_data: Mask = np.ones(0, dtype=bool)
        self._dates: dict[Column, DateColumn] = {}
        self._coded: dict[tuple[Column, ...], _CodedColumns] = {}
        self._plain: dict[Column, _PlainColumn] = {}
        self._first_read: set[Column] = set()

    @classmethod
    def of(cls, table: HeadedTable, found: Column, zone: str | None) -> "ColumnStore":
        """Return the table's own store, with all that was read from it before."""
        if (found, zone) not in table.stores:
            table.stores[found, zone] = cls(table, found, zone)
        return table.stores[found, zone]

    def load(
        self,
        dates: Iterable[Column] = (),
        categories: Iterable[Sequence[Column]] = (),
        plain: Iterable[Column] = (),
    ) -> None:
        new_dates = {
            each: DateColumn(self.table, each, self._zone, may_be_blank=each is not self._found)
            for each in (self._found, *dates)
            if each not in self._dates
        }
        new_coded = {same: _CodedColumns(same) for same in map(tuple, categories) if same not in self._coded}
        new_plain = {each: _PlainColumn(each) for each in plain if each not in self._plain}
        if not (new_dates or new_coded or new_plain):
            return
        readers: list[Any] = [*new_dates.values(), *new_coded.values(), *new_plain.values()]
        if self._first_read:
            self._read_again(readers)
        else:
            columns = {*new_dates, *new_plain, *(each for same in new_coded for each in same)}
            self._read_first(readers, columns, new_dates[self._found])
        self._dates |= new_dates
        self._coded |= new_coded
        self._plain |= new_plain

    def dates(self, column: Column) -> DateColumn:
        self.load(dates=[column])
        return self._dates[column]

    def categories(self, columns: Sequence[Column]) -> Categories:
        self.load(categories=[columns])
        return self._coded[tuple(columns)].categories

    def values(self, columns: Sequence[Column]) -> Categories:
        """Return each row's separate values, from columns of one name or from the items in one cell."""
        return self.categories(columns) if columns[1:] else self.categories(columns).split()

    def cells(self, column: Column) -> list[Cell]:
        """Return a column's cells as the table has them."""
        for same, coded in self._coded.items():
            if column in same:
                return coded.cells(same.index(column))
        self.load(plain=[column])
        return self._plain[column].cells

    def _read_first(self, readers: list[Any], columns: set[Column], found: DateColumn) -> None:
        rows, undated = self.table.rows(columns, whole=False), {}
        while chunk := list(islice(rows, _ROWS_AT_A_TIME)):
            first = len(self.row_numbers)
            self.row_numbers.extend(map(itemgetter(0), chunk))
            for reader in readers:
                reader.add(chunk)
            for at in np.flatnonzero(~found.dated_since(first)).tolist():
                if kind := _footer_kind(chunk[at][1], self._found):
                    undated[first + at] = kind
        if not self.row_numbers:
            raise self.table.no_data()
        self._first_read = columns
        self.is_data = np.ones(len(self.row_numbers), dtype=bool)
        last_dated = np.flatnonzero(found.is_dated).max(initial=-1)
        for at, kind in undated.items():
            if kind == "totals" or at > last_dated:
                self.is_data[at] = False
                self.table.leave_out(self.row_numbers[at], kind)

    def _read_again(self, readers: list[Any]) -> None:
        # The same columns as before tell which rows repeat the header.
        rows, numbers = self.table.rows(self._first_read), array("q")
        while chunk := list(islice(rows, _ROWS_AT_A_TIME)):
            numbers.extend(map(itemgetter(0), chunk))
            for reader in readers:
                reader.add(chunk)
        if numbers != self.row_numbers:
            raise SrgmError(Finding("file_changed", self.table.place()))


def _footer_kind(cells: list[Cell], found: Column) -> str | None:
    if is_totals_row([cells[found.index], *filled(cells)[:1]]):
        return "totals"
    return "note" if is_note(cells) else None
