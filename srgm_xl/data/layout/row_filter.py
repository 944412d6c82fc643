"""Keeping the rows that the option `where` asks for."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...diagnostics import Finding
from ...errors import SrgmError
from ...io.table import Cell, quoted
from ..reading import option
from .headed_table import Column, HeadedTable
from .labels import LabelReader, Labels, Mask

# A column, "!" if the rows are to be left out, and a value.
CONDITION = re.compile(r"(.+?)(!?)==?(.*)", re.DOTALL)


class LeftOut(NamedTuple):
    """`reason` is where, leave_out, pull_request or repeat. `value` is what the rows had in `column`."""

    reason: str
    column: str
    value: str
    rows: int


@dataclass
class _Condition:
    """One column's values to keep (any of them will do) and to leave out."""

    columns: list[Column]
    reader: LabelReader
    keep: list[str] = field(default_factory=list)
    drop: list[str] = field(default_factory=list)


class RowFilter:
    def __init__(self, table: HeadedTable, where: tuple[str, ...]) -> None:
        self._table, self._where, self._rows = table, where, 0
        self._conditions: dict[int, _Condition] = {}
        self.left_out: list[LeftOut] = []
        self.notes: list[Finding] = []
        for text in where:
            parts = CONDITION.fullmatch(text)
            if not parts:
                raise SrgmError(Finding("bad_where", option("where"), value=quoted(text)))
            columns = table.columns_named(parts[1], "where")
            condition = self._conditions.setdefault(
                columns[0].index, _Condition(columns, LabelReader(columns))
            )
            (condition.drop if parts[2] else condition.keep).append(parts[3])
        self.columns = [column for condition in self._conditions.values() for column in condition.columns]

    def add(self, rows: list[list[Cell]]) -> None:
        self._rows += len(rows)
        for condition in self._conditions.values():
            condition.reader.add(rows)

    def kept(self) -> Mask:
        """Of all the rows added. Values to keep that no row has are taken for a mistake."""
        kept = np.ones(self._rows, dtype=bool)
        for condition in self._conditions.values():
            labels, column = condition.reader.labels(), condition.columns[0]
            wanted = labels.has(*condition.keep) if condition.keep else np.ones_like(kept)
            for value in (*condition.keep, *condition.drop):
                if not labels.has(value).any():
                    values, place = [*map(quoted, labels.counts())][:50], self._table.place()
                    absent = Finding(
                        "no_such_value", place, value=quoted(value), name=str(column), values=values
                    )
                    if value in condition.keep and not wanted.any():
                        raise SrgmError(absent)
                    self.notes.append(absent)
            refused = kept & (~wanted | labels.has(*condition.drop))
            self.left_out += tally("where", column, labels.only(refused))
            kept &= ~refused
        if self._rows and not kept.any():
            raise SrgmError(Finding("no_row_left", self._table.place()))
        if self._where:
            self.notes.append(Finding("left_out_by_where", rows=int((~kept).sum()), where=self._where))
        return kept


def tally(reason: str, column: Column, labels: Labels) -> Iterator[LeftOut]:
    """The rows by their first value, the commonest first."""
    for value, rows in Counter(labels.first().tolist()).most_common():
        yield LeftOut(reason, column.name, value, rows)
