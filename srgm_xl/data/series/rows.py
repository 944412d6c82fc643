"""The rows of a table of periods or failure times, without its totals, notes and rows still to come."""

from itertools import compress, pairwise
from typing import Any

import numpy as np

from ...arrays import Array
from ...diagnostics import Finding, Place, Remedy
from ...errors import SrgmError
from ...io.table import Cell, cell_text, filled, has_digit, quoted
from ...limits import MAX_ROWS
from ..layout.headed_table import Column, HeadedTable, is_note, is_totals_row
from ..layout.header import is_value
from ..layout.layouts import Series
from ..layout.row_filter import RowFilter
from ..layout.samples import NO_COUNT, NOT_ENTERED
from ..reading import Reading
from ..values.numbers import read_any_number
from .subtotals import subtotals_among, unlike_the_rest

_ROWS_TO_KNOW_A_SUM = 5
_LONGEST_LABEL = 25
_MOST_SERIES = 50


class SeriesRows:
    """`numbers[i]` is the table's own number for row `i`. `notes` tell how it is read; `remarks` warn."""

    def __init__(self, table: HeadedTable, layout: Series, reading: Reading) -> None:
        table.check_size(MAX_ROWS, defects=False)
        self.table, self.layout, self.reading = table, layout, reading
        self._when = [*layout.times, *filter(None, [layout.date])] if layout.failures else []
        self._observed = layout.failures or layout.times or [*filter(None, [layout.date])]
        self.notes: list[Finding] = []
        self.remarks: list[Finding] = []
        self.numbers: list[int] = []
        self._rows: list[list[Cell]] = []
        self._collect()
        if not self.numbers:
            raise table.no_data(
                self._observed[0] if "not_entered" in table.left_out else (self._when or self._observed)[0]
            )

    def __len__(self) -> int:
        return len(self.numbers)

    def cells(self, column: Column) -> list[Cell]:
        index = column.index
        return [row[index] for row in self._rows]

    def cell(self, at: int, column: Column) -> Cell:
        return self._rows[at][column.index]

    def replace(self, at: int, column: Column, cell: Cell) -> None:
        self._rows[at][column.index] = cell

    def text(self, at: int, column: Column) -> str:
        return quoted(self.cell(at, column))

    def place(self, at: int, column: Column) -> Place:
        return self.table.place(self.numbers[at], column)

    def warn(self, finding: Finding) -> None:
        self.notes.append(finding)
        self.remarks.append(finding)

    def drop_last(self, reason: str) -> None:
        self.table.leave_out(self.numbers.pop(), reason)
        self._rows.pop()

    def fill_blank_parts(self) -> None:
        """A pivot table writes no zeros. Where there are zeros, a blank may be a count that is missing."""
        parts = [column.index for column in self.layout.failures]
        blanks = [[at for at in parts if cell_text(row[at]) in NO_COUNT] for row in self._rows]
        if not any(blanks) or any(read_any_number(row[at]) == 0 for row in self._rows for at in parts):
            return
        for row, blank in zip(self._rows, blanks, strict=True):
            for at in blank if len(blank) < len(parts) else ():
                row[at] = 0.0
        self.warn(Finding("blank_parts"))

    def oldest_first(self, times: Array, fewest: int = 3) -> Array:
        """Turns all the rows round if these times run from newest to oldest."""
        if len(times) < fewest or times[0] <= times[-1] or (np.diff(times) > 0).any():
            return times
        self.numbers.reverse()
        self._rows.reverse()
        while len(self) > 1 and self._last_is_not_entered():
            self.drop_last("not_entered")
        self.notes.append(Finding("rows_turned_round"))
        return times[::-1][: len(self)]

    def out_of_order(self, at: int, column: Column, times: Array, perhaps_gaps: bool) -> SrgmError:
        """Only what fits the evidence is suggested: a second series, gaps, or a row out of place."""
        place = self.place(at, column)
        values: dict[str, Any] = {"value": self.text(at, column), "above": self.text(at - 1, column)}
        if series := self.several_series(times):
            return SrgmError(Finding("second_series", place, series[1], name=series[0], **values))
        if perhaps_gaps:
            return SrgmError(Finding("unsorted_or_gaps", place, Remedy("times", "gaps"), **values))
        return SrgmError(Finding("times_out_of_order", place, **values))

    def several_series(self, times: Array, least_step: float = 0.0) -> tuple[str, Remedy] | None:
        """A column whose labels divide the rows into series that are each in order, and how to keep one."""
        for other in (each for each in self.table.columns if each not in self.layout.columns):
            labels = np.array([cell_text(cell) for cell in self.cells(other)][: len(times)])
            kinds, sizes = np.unique(labels, return_counts=True)
            few = len(kinds) <= _MOST_SERIES and sizes.min() > 1
            if (
                few
                and labels[0]
                and all(np.diff(times[labels == kind]).min() >= least_step for kind in kinds)
            ):
                return str(other), Remedy("where", f"{other.given_as}={quoted(labels[0])[1:-1]}")
        return None

    def _collect(self) -> None:
        rows = list(self.table.rows(self.layout.columns))
        if self.reading.where:
            where = RowFilter(self.table, self.reading.where)
            where.add([cells for _, cells in rows])
            rows = list(compress(rows, where.kept()))
            self.notes += where.notes
        key, notes = (self._when or self._observed)[0].index, set()
        self.numbers, self._rows = [number for number, _ in rows], [cells for _, cells in rows]
        # Most rows start with a number, and need no closer look.
        odd = {at for index in {0, key} for at, cells in enumerate(self._rows) if _is_wordy(cells[index])}
        kept = [True] * len(rows)
        for at in sorted(odd):
            if (kind := self._kind_of(self._rows[at])) == "note":
                notes.add(self.numbers[at])
            elif kind:
                self.table.leave_out(self.numbers[at], kind)
                kept[at] = False
        self._keep(kept)
        if odd and self.numbers and self.layout.failures:
            self._drop_subtotals()
        summed = False
        while self.numbers:
            if self.numbers[-1] in notes:
                self.drop_last("note")
            elif self._last_is_not_entered():
                self.drop_last("not_entered")
            elif not summed and (summed := self._last_is_sum()):
                self.drop_last("totals")
            else:
                break
        self._check_blank_rows()

    def _keep(self, kept: list[bool]) -> None:
        self.numbers, self._rows = list(compress(self.numbers, kept)), list(compress(self._rows, kept))

    def _drop_subtotals(self) -> None:
        column = (self._when or self.table.columns)[0]
        if not (odd := unlike_the_rest(self.cells(column))):
            return
        counts = [*map(read_any_number, self.cells(self.layout.failures[-1]))]
        subtotals = set(subtotals_among(odd, counts))
        # Where the labels are the times, an odd one is refused when they are read.
        if column not in self.layout.columns and (
            left := [at for at in odd.keys() - subtotals if counts[at]]
        ):
            self.warn(
                Finding("odd_period", self.place(min(left), column), value=self.text(min(left), column))
            )
        for at in subtotals:
            self.table.leave_out(self.numbers[at], "totals")
        self._keep([at not in subtotals for at in range(len(self))])

    def _kind_of(self, cells: list[Cell]) -> str | None:
        """totals, heading, note, or None for a row of data."""
        placing = [cells[column.index] for column in self._when or self._observed]
        if not self.reading.where and is_totals_row(filled(cells)[:1], exactly=True):
            return "totals"
        if all(map(is_value, placing)):
            return None
        # A row with a time of its own is no total just because a remark in it has the word.
        if is_totals_row(placing if all(map(has_digit, placing)) else cells):
            return "totals"
        sample = self._when[0].sample[:25] if self._when else []
        if 2 * sum(map(has_digit, sample)) >= len(sample) > 0 and not any(map(has_digit, cells)):
            return "heading" if len(filled(cells)) == 1 else None
        is_label = self._when and has_digit(placing[0]) and len(cell_text(placing[0])) <= _LONGEST_LABEL
        return "note" if is_note(cells) and not is_label else None

    def _last_is_not_entered(self) -> bool:
        """Blank, but for what a formula in another column carries down."""
        last = [self._rows[-1][column.index] for column in self._observed]
        blank = [isinstance(cell, str) and cell.strip() in NOT_ENTERED for cell in last]
        if all(blank) or not any(blank):
            return blank[0]
        before = [self._rows[max(len(self) - 2, 0)][column.index] for column in self._observed]
        carried = (cell in ("0", 0.0, above) for cell, above in zip(last, before, strict=True))
        return not self.layout.split and all(map(any, zip(blank, carried, strict=True)))

    def _last_is_sum(self) -> bool:
        if any(cell_text(self.cell(-1, column)) for column in self._when):
            return False
        for column in self._observed:
            last = read_any_number(self.cell(-1, column)) or 0.0
            above = [read_any_number(cell) or 0.0 for cell in self.cells(column)[:-1]]
            enough = len(above) >= (2 if self._when else _ROWS_TO_KNOW_A_SUM)
            if enough and last > max(above) and abs(last - sum(above)) <= 1e-9 * last:
                return True
        return False

    def _check_blank_rows(self) -> None:
        """In a lone column, an empty row may be a missing value. Only a file's may also be mere spacing."""
        if len(self.table.columns) > 1:
            return
        known, column = {row for rows in self.table.left_out.values() for row in rows}, self._observed[0]
        for before, after in pairwise(self.numbers):
            if after > before + 1 and before + 1 not in known:
                if column.argument:
                    raise SrgmError(Finding("blank_in_column", self.table.place(before + 1, column)))
                self.warn(Finding("blank_row_skipped", self.table.place(before + 1, column)))
                break


def _is_wordy(cell: Cell) -> bool:
    return isinstance(cell, str) and not (cell[:1].isdecimal() and len(cell) <= 10)
