"""The rows of a table of periods or failure times, and what is noticed in reading them."""

from collections.abc import Collection
from itertools import compress
from typing import Any

import numpy as np

from ...arrays import Array
from ...diagnostics import Finding, Place, Remedy
from ...errors import SrgmError
from ...io.table import Cell, cell_text, quoted
from ...limits import MAX_ROWS
from ..layout.headed_table import Column, HeadedTable
from ..layout.layouts import Series
from ..layout.samples import NOT_ENTERED
from ..reading import Reading

_MOST_SERIES = 50


class SeriesRows:
    """`numbers[i]` is the table's own number for row `i` of the `body`. `notes` inform; `remarks` warn.

    The `when` columns place the `observed` ones in time. A failure time is only observed.
    """

    def __init__(self, table: HeadedTable, layout: Series, reading: Reading) -> None:
        table.check_size(MAX_ROWS, defects=False)
        self.table, self.layout, self.reading = table, layout, reading
        self.when = [*layout.times, *filter(None, [layout.date])] if layout.failures else []
        self.observed = layout.failures or layout.times or [*filter(None, [layout.date])]
        self.placing = self.when or self.observed
        self.notes: list[Finding] = []
        self.remarks: list[Finding] = []
        rows = list(table.rows(layout.columns))
        self.numbers, self.body = [number for number, _ in rows], [cells for _, cells in rows]

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def unused_columns(self) -> list[Column]:
        return [column for column in self.table.columns if column not in self.layout.columns]

    def cells(self, column: Column) -> list[Cell]:
        index = column.index
        return [row[index] for row in self.body]

    def cell(self, at: int, column: Column) -> Cell:
        return self.body[at][column.index]

    def replace(self, at: int, column: Column, cell: Cell) -> None:
        self.body[at][column.index] = cell

    def text(self, at: int, column: Column) -> str:
        return quoted(self.cell(at, column))

    def place(self, at: int, column: Column) -> Place:
        return self.table.place(self.numbers[at], column)

    def warn(self, finding: Finding) -> None:
        self.notes.append(finding)
        self.remarks.append(finding)

    def drop_last(self, reason: str) -> None:
        self.table.leave_out(self.numbers.pop(), reason)
        self.body.pop()

    def keep(self, kept: Collection[bool]) -> None:
        self.numbers, self.body = list(compress(self.numbers, kept)), list(compress(self.body, kept))

    def drop(self, reasons: dict[int, str]) -> None:
        """Leaves out the rows at these positions."""
        for at in sorted(reasons):
            self.table.leave_out(self.numbers[at], reasons[at])
        self.keep([at not in reasons for at in range(len(self))])

    def oldest_first(self, times: Array, fewest: int = 3) -> Array:
        """Turns all the rows round if these times run from newest to oldest."""
        if len(times) < fewest or times[0] <= times[-1] or (np.diff(times) > 0).any():
            return times
        self.numbers.reverse()
        self.body.reverse()
        while len(self) > 1 and self.last_is_not_entered():
            self.drop_last("not_entered")
        self.notes.append(Finding("rows_turned_round"))
        return times[::-1][: len(self)]

    def last_is_not_entered(self) -> bool:
        """Blank, but for what a formula in another column carries down."""
        last = [self.cell(-1, column) for column in self.observed]
        blank = [isinstance(cell, str) and cell.strip() in NOT_ENTERED for cell in last]
        if all(blank) or not any(blank):
            return blank[0]
        before = [self.cell(max(len(self) - 2, 0), column) for column in self.observed]
        carried = (cell in ("0", 0.0, above) for cell, above in zip(last, before, strict=True))
        return not self.layout.split and all(map(any, zip(blank, carried, strict=True)))

    def out_of_order(self, at: int, column: Column, times: Array, perhaps_gaps: bool) -> SrgmError:
        """Only what fits the evidence is suggested: a second series, gaps, or a row out of place."""
        place = self.place(at, column)
        values: dict[str, Any] = {"value": self.text(at, column), "above": self.text(at - 1, column)}
        if labels := self.column_of_series(times):
            return SrgmError(
                Finding("second_series", place, self.first_series(labels), name=str(labels), **values)
            )
        if perhaps_gaps:
            return SrgmError(Finding("unsorted_or_gaps", place, Remedy("times", "gaps"), **values))
        return SrgmError(Finding("times_out_of_order", place, **values))

    def column_of_series(self, times: Array, least_step: float = 0.0) -> Column | None:
        """A column whose labels divide the rows into series that are each in order."""
        for column in self.unused_columns:
            labels = np.array([cell_text(cell) for cell in self.cells(column)][: len(times)])
            kinds, sizes = np.unique(labels, return_counts=True)
            divides = labels[0] and len(kinds) <= _MOST_SERIES and sizes.min() > 1
            if divides and all(np.diff(times[labels == kind]).min() >= least_step for kind in kinds):
                return column
        return None

    def first_series(self, labels: Column) -> Remedy:
        return Remedy("where", f"{labels.given_as}={self.text(0, labels)[1:-1]}")
