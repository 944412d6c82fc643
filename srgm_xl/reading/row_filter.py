"""Which rows count: those that the option `where` asks for, and of an export only the true defects."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..diagnostics import Finding, Remedy, SrgmError
from .categories import Categories, Mask
from .column_store import ColumnStore
from .columns import Column, HeadedTable
from .data import serial_to_text
from .options import Reading, option
from .schema import FILTER, LEFT_OUT, RESOLUTION, STATUS, Schema
from .table import Cell, cell_text, quoted
from .tracker_words import pull_request_test

# A column, "!" if the rows are to be left out, and a value.
CONDITION = re.compile(r"(.+?)(!?)==?(.*)", re.DOTALL)
_MOST_NAMED = 50


class Omitted(NamedTuple):
    """Rows left out for one `reason`. `value` is what they had in `column`.

    The reasons: where, leave_out, version, pull_request, repeat, bad_date, imported, start and end.
    """

    reason: str
    column: str
    value: str
    rows: int


@dataclass
class _Condition:
    """One column's values to keep (any of them will do) and to leave out."""

    keep: list[str] = field(default_factory=list)
    drop: list[str] = field(default_factory=list)


class RowFilter:
    """`groups` are the columns that it looks at, those of one name together."""

    def __init__(self, table: HeadedTable, where: tuple[str, ...]) -> None:
        self._table, self._where = table, where
        self._conditions: dict[tuple[Column, ...], _Condition] = {}
        self.omitted: list[Omitted] = []
        self.notes: list[Finding] = []
        for text in where:
            if not (parts := CONDITION.fullmatch(text)):
                raise SrgmError(Finding("bad_where", option("where"), value=quoted(text)))
            condition = self._conditions.setdefault(
                tuple(table.columns_named(parts[1], "where")), _Condition()
            )
            (condition.drop if parts[2] else condition.keep).append(parts[3])
        self.groups = [*self._conditions]
        self.columns = [column for same in self.groups for column in same]

    def kept(self, values_in: Callable[[Sequence[Column]], Categories], among: Mask) -> Mask:
        """Return which of the rows pass. Values to keep that no row has are taken for a mistake."""
        kept = among.copy()
        for same, condition in self._conditions.items():
            values = values_in(same)
            wanted = values.has(*condition.keep) if condition.keep else np.ones_like(kept)
            for value in (*condition.keep, *condition.drop):
                if not values.has(value).any():
                    absent = self._no_such_value(value, same[0], values)
                    if value in condition.keep and not wanted.any():
                        raise SrgmError(absent)
                    self.notes.append(absent)
            refused = kept & (~wanted | values.has(*condition.drop))
            by_value = Counter(values.only(refused).first().tolist()).most_common()
            self.omitted += [Omitted("where", same[0].name, value, count) for value, count in by_value]
            kept &= ~refused
        if among.any() and not kept.any():
            raise SrgmError(Finding("no_row_left", self._table.place()))
        if (among & ~kept).any():
            self.notes.append(
                Finding("left_out_by_where", rows=int((among & ~kept).sum()), where=self._where)
            )
        return kept

    def kept_of(self, rows: list[list[Cell]]) -> Mask:
        """Return which of these rows of cells pass."""

        def values_in(same: Sequence[Column]) -> Categories:
            values = (tuple(filter(None, (cell_text(cells[each.index]) for each in same))) for cells in rows)
            return Categories(tuple(values), np.arange(len(rows), dtype=np.intc))

        return self.kept(values_in, np.ones(len(rows), dtype=bool))

    def _no_such_value(self, value: str, column: Column, values: Categories) -> Finding:
        known = [*map(quoted, values.counts())][:_MOST_NAMED]
        return Finding(
            "no_such_value", self._table.place(), value=quoted(value), name=str(column), values=known
        )


class KeptDefects:
    """Starts with every row of an export. Each step leaves some out, and adds to `omitted` and `notes`.

    `is_current` is false for a footer, and for a row that a later file has again.
    `found` has each row's day, or NaN.
    """

    def __init__(
        self,
        store: ColumnStore,
        columns: dict[str, list[Column]],
        found: Array,
        ids: NDArray[np.object_] | None,
    ) -> None:
        self._store, self._columns, self._found, self._ids = store, columns, found, ids
        self.omitted: list[Omitted] = []
        self.notes: list[Finding] = []
        self._doubtful: list[tuple[Finding, list[int]]] = []
        self.is_current = store.is_data.copy()
        if "page_sizes" in store.table.source.form and ids is not None:
            self._keep_latest(ids)
        self._kept = self.is_current.copy()

    def choose(self, where: RowFilter, schema: Schema, reading: Reading, is_open: Mask | None) -> Mask:
        """Return the rows that count."""
        self._kept = where.kept(self._store.categories, self._kept)
        self.omitted += where.omitted
        self.notes += where.notes
        self._leave_out_values(schema, reading.leave_out)
        self._leave_out_pull_requests()
        self._leave_out_undated(may_skip=reading.bad_dates == "skip")
        self._warn_of_unread_closings()
        self._leave_out_repeats(is_open, may_move=bool(reading.id_column))
        return self._kept

    def _keep_latest(self, ids: NDArray[np.object_]) -> None:
        keys = [*zip(ids.tolist(), self._found.tolist(), strict=True)]
        latest = {key: at for at, key in enumerate(keys)}
        earlier = [at for at, key in enumerate(keys) if key[0] and latest[key] != at]
        self.is_current[earlier] = False
        if earlier:
            name = quoted(self._columns["id"][0].name)
            self.notes.append(Finding("defects_left_out", reason="repeat", rows=len(earlier), name=name))

    def _omit(self, reason: str, column: str, value: str, rows: int) -> None:
        if rows:
            self.omitted.append(Omitted(reason, column, value, rows))
            self.notes.append(
                Finding(
                    "defects_left_out", reason=reason, rows=rows, name=quoted(column), value=quoted(value)
                )
            )

    def _leave_out_values(self, schema: Schema, leave_out: tuple[str, ...]) -> None:
        for role in (RESOLUTION, STATUS):
            if role in self._columns:
                values = self._store.categories(self._columns[role])
                refused = self._kept & (schema.rows_taken_as(LEFT_OUT, role, values) | values.has(*leave_out))
                for value, rows in values.only(refused).counts().most_common():
                    self._omit("leave_out", self._columns[role][0].name, value, rows)
                self._kept &= ~refused

    def _leave_out_pull_requests(self) -> None:
        pulls = np.zeros_like(self._kept)
        for column in (*self._columns.get(FILTER, ()), *self._columns.get("type", ())):
            if test := pull_request_test(column.name):
                pulls |= self._store.categories([column]).each_text(test).astype(bool)
        self._omit("pull_request", "", "", int((pulls & self._kept).sum()))
        self._kept &= ~pulls

    def _leave_out_undated(self, may_skip: bool) -> None:
        store, column = self._store, self._columns["date"][0]
        undated = np.flatnonzero(self._kept & np.isnan(self._found)).tolist()
        if not undated:
            return
        place = store.table.place(store.row_numbers[undated[0]], column)
        value = store.dates(column).unread.get(undated[0], "")
        if len(undated) == self._kept.sum():
            raise SrgmError(Finding("no_date_readable", place, Remedy("date_column"), value=quoted(value)))
        if not may_skip:
            remedy, code = Remedy("bad_dates", "skip"), "date_unreadable" if value != "" else "date_blank"
            raise SrgmError(Finding(code, place, remedy, value=quoted(value), rows=len(undated)))
        self._kept[undated] = False
        self.omitted.append(Omitted("bad_date", column.name, "", len(undated)))
        self._warn("bad_dates_skipped", undated)

    def _warn_of_unread_closings(self) -> None:
        for column in self._columns.get("closed", ()):
            unread = [at for at in self._store.dates(column).unread if self._kept[at]]
            self._warn("closings_unread", unread, name=str(column))

    def _warn(self, code: str, positions: list[int], **values: Any) -> None:
        if positions:
            self._doubtful.append((Finding(code, rows=len(positions), **values), positions[:_MOST_NAMED]))

    def warnings(self, row_name: Callable[[int], str]) -> list[Finding]:
        """Return the warnings about single rows. `row_name` says where the user finds a position's row."""

        def name_of(position: int) -> str:
            """A row is known by its id too, since a workbook has it in another place than the file."""
            if self._ids is None or not self._ids[position]:
                return row_name(position)
            return f"{quoted(self._ids[position])} ({row_name(position)})"

        return [Finding(each.code, **each.values, which=[*map(name_of, at)]) for each, at in self._doubtful]

    def _leave_out_repeats(self, is_open: Mask | None, may_move: bool) -> None:
        """Repeats of an id count once, on its earliest day. It is open if any row of that day is."""
        if self._ids is None or len(set(self._ids.tolist())) == len(self._ids):
            return
        keys = np.fromiter((hash(text or (at,)) for at, text in enumerate(self._ids.tolist())), np.int64)
        is_closed = np.zeros_like(self._kept) if is_open is None else ~is_open
        rows, days = np.flatnonzero(self._kept), self._found
        rows = rows[np.lexsort((is_closed[rows], days[rows], keys[rows]))]
        repeats = keys[rows[1:]] == keys[rows[:-1]]
        moved = repeats & (np.diff(days[rows]) > 0)
        if moved.any() and not may_move:
            pairs = (sorted(rows[at : at + 2].tolist()) for at in np.flatnonzero(moved)[:10_000])
            raise self._on_two_days(*min(pairs))
        disagree = repeats & ~moved & np.diff(is_closed[rows])
        self._warn("repeats_disagree", sorted(rows[:-1][disagree].tolist()))
        self._omit("repeat", self._columns["id"][0].name, "", int(repeats.sum()))
        self._kept[rows[1:][repeats]] = False

    def _on_two_days(self, first: int, second: int) -> SrgmError:
        store, column = self._store, self._columns["id"][0]
        return SrgmError(
            Finding(
                "id_on_two_days",
                store.table.place(store.row_numbers[second], column),
                Remedy("id_column", "none"),
                other=Remedy("id_column", column.given_as),
                row=store.table.row_name(store.row_numbers[first]),
                days=[serial_to_text(self._found[at]) for at in (first, second)],
            )
        )
