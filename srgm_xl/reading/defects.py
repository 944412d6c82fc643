"""A tracker's export, read by its schema: one row for each defect, in any order. Nothing is guessed here."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..diagnostics import Finding, Remedy
from ..names import match_name
from ..results import Result
from .categories import Categories, Mask, value_key
from .column_store import ColumnStore
from .columns import SINGLE_ROLES, Column, HeadedTable
from .options import Reading, option
from .row_filter import KeptDefects, Omitted, RowFilter
from .schema import CLOSED, FILTER, OPEN, RESOLUTION, SEVERITY, STATUS, Schema
from .table import SERIAL_ZERO, Cell, Table, cell_text, quoted
from .tracker_words import is_no_defect
from .vocabulary import is_bug, key_of, words_of

DAY_ZERO = SERIAL_ZERO.toordinal()
_LABELLED = ("by", "severity", "version", "component")
# The type divides the rows into kinds. The others only have some values that mean "not a defect".
_KIND_ROLES = ("type", "labels", RESOLUTION, STATUS, SEVERITY)
_KINDS_OF_DEFECT = ("crash", "crashes", "error", "errors", "failure")
_NO_ID = {"-", "--", "?", "??", "N/A", "n/a", "NA", "TBD", "tbd", "TBA", "New", "new", "None", "none"}
_USUAL_EXPORT_CAPS = (20, 30, 50, 100, 200, 500, 1000, 2000, 3000, 5000, 10_000, 20_000)
# In a shorter list, it may well be that nothing is fixed yet.
_FEWEST_TO_EXPECT_A_CLOSING = 10


def day_of(number: float) -> date:
    """Return the day that a spreadsheet's day number stands for."""
    return date.fromordinal(int(number) + DAY_ZERO)


class _Source:
    """The table behind some defects, for the columns that are asked for later."""

    def __init__(self, store: ColumnStore, columns: dict[str, list[Column]], used: list[Column]) -> None:
        self.store: ColumnStore | None = store
        self.kept: KeptDefects | None = None
        self.columns, self.used = columns, used
        self._loaded = {
            key: store.values(same)
            for role, same in columns.items()
            if role not in ("date", "closed", "id")
            for key in (role, key_of(same[0].name))
        }

    def __getstate__(self) -> dict[str, Any]:
        """A copy that is stored or sent keeps the columns that were read, and not the table."""
        return vars(self) | {"store": None, "kept": None}

    def column(self, name: str) -> Categories:
        key = key_of(name)
        if self.store is not None and (same := self.store.table.columns_headed(name)):
            return self.store.values(same)
        if key == "priority" and "severity" in self._loaded:
            key = key if key in self._loaded else "severity"
        if key in self._loaded:
            return self._loaded[key]
        if self.store is None:
            return self._loaded[match_name(name, self._loaded, option("where"))]
        return self.store.values(self.store.table.columns_named(name, "where"))


@dataclass(frozen=True, eq=False, repr=False)
class Defects(Result):
    """Defects, one value each in every array. `found` and `closed` are spreadsheet day numbers.

    is_open: None if the export does not say.
    closed: NaN for a defect that is open or has no closing date.
    labels, columns: the values and the headers by role: by, severity, version, component, and so on.
    unfiltered: every row of the export, even one with no date, before any was left out.
    remarks, report: the warnings, and the full account of what was read.
    _positions: where each is among the table's rows. _disputed: it is open, though a column says closed.
    _kinds: the columns that may show rows to be no defects.
    """

    name: str
    schema: Schema
    found: Array
    ids: NDArray[np.object_] | None
    is_open: Mask | None
    closed: Array | None
    labels: Mapping[str, Categories]
    columns: Mapping[str, str]
    found_minutes: NDArray[np.int16]
    closed_minutes: NDArray[np.int16]
    _positions: NDArray[np.intp]
    _source: _Source
    _kinds: Mapping[str, Categories]
    _disputed: Mask
    unfiltered: "Defects | None" = None
    omitted: tuple[Omitted, ...] = ()
    _warnings: tuple[Finding, ...] = ()
    _account: tuple[Finding, ...] = ()

    def __len__(self) -> int:
        return len(self.found)

    @property
    def date_order(self) -> str | None:
        return self.schema.format("date_order")

    @property
    def table(self) -> HeadedTable:
        """What they were parsed from. A copy that was stored or sent no longer has it."""
        assert self._source.store is not None
        return self._source.store.table

    @property
    def remarks(self) -> tuple[Finding, ...]:
        return (*self._warnings, *self._about_these)

    @property
    def report(self) -> tuple[Finding, ...]:
        return (*self._account, *self._about_these)

    @property
    def found_days(self) -> NDArray[np.int64]:
        """The day on which each was found, as an ordinal."""
        return self.found.astype(np.int64) + DAY_ZERO

    @property
    def closed_days(self) -> Array | None:
        """The day on which each was closed, as an ordinal: infinite if it is open, NaN if it has no date."""
        if self.is_open is None or self.closed is None:
            return None
        return np.where(self.is_open, np.inf, np.maximum(self.closed, self.found) + DAY_ZERO)

    def open_on(self, day: date) -> Mask | None:
        """Return which defects were open at the end of a day. None if the export does not say when."""
        if (closed_days := self.closed_days) is None:
            return None
        return (self.found_days <= day.toordinal()) & (closed_days > day.toordinal())

    def column(self, name: str) -> Categories:
        """Return the defects' values in any column, given by its header or its role, such as "priority"."""
        return self._source.column(name).only(self._positions)

    def only(self, rows: NDArray[Any]) -> "Defects":
        """Return the defects that a mask or an array of positions picks."""
        arrays = {name: value[rows] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(
            self,
            **arrays,
            labels={role: labels.only(rows) for role, labels in self.labels.items()},
            _kinds={role: labels.only(rows) for role, labels in self._kinds.items()},
        )

    def stored_rows(self, also: Iterable[str] = ()) -> list[list[Cell]]:
        """Return the header and these rows, with only the columns in use and those that are `also` named.

        A date is text with the year first, which needs no cell format and reads the same anywhere.
        """
        store, roles = self._source.store, self._source.columns
        assert store is not None
        table = store.table
        kept = {*self._source.used, *(each for name in also for each in table.columns_headed(name))}
        columns = sorted(kept, key=lambda column: column.index)
        dated = [*roles["date"], *roles.get("closed", ())]
        values = []
        for column in columns:
            cells = _date_texts(store, column, self.date_order) if column in dated else store.cells(column)
            values.append([cells[at] for at in self._positions.tolist()])
        alone = {roles[role][0] for role in SINGLE_ROLES if role in roles}
        header: list[Cell] = [
            table.schema_name(each) if each in alone else each.given_name for each in columns
        ]
        return [header, *map(list, zip(*values, strict=True))]

    def as_stored(self, sheet: str) -> "Defects":
        """Return what parsing gives on a sheet that has only the `stored_rows` of the `unfiltered` defects.

        It has no times of day and its own row numbers, and nothing is left to say on how a file is written.
        """
        kept, source = self._source.kept, Table(sheet)
        assert kept is not None and self.unfiltered is not None
        row_numbers, no_times = 1 + kept.is_current.cumsum(), np.zeros_like(self.found_minutes)
        warnings = kept.warnings(lambda at: f"{source.row_word} {row_numbers[at]}")
        warnings += _signs_of_a_cut_export(source, self.unfiltered)
        notes = (Finding(each.code, each.place and source.place(), **each.values) for each in kept.notes)
        return replace(
            self,
            name=sheet,
            found_minutes=no_times,
            closed_minutes=no_times,
            _warnings=tuple(warnings),
            _account=(*notes, *warnings),
        )

    def with_schema(self, schema: Schema) -> "Defects":
        """Return the same defects under their schema as it was stored, in which nothing is a guess."""
        warnings, account = (
            tuple(each for each in findings if each not in self.schema.notes)
            for findings in (self._warnings, self._account)
        )
        return replace(self, schema=schema, _warnings=warnings, _account=account)

    @cached_property
    def _about_these(self) -> tuple[Finding, ...]:
        found = [_other_kinds(role, self.columns[role], labels) for role, labels in self._kinds.items()]
        if self._disputed.any():
            found.append(self._disagreement())
        return tuple(filter(None, found))

    def _disagreement(self) -> Finding:
        """Names the commonest value that keeps these defects open."""
        keeping_open: Counter[tuple[str, str]] = Counter()
        for role in (STATUS, RESOLUTION):
            if role in self.columns:
                meanings = self.schema.meanings(role)
                for value, rows in self.column(role).only(self._disputed).counts().items():
                    keeping_open[role, value] = rows * (meanings.get(value_key(value)) == OPEN)
        (role, value), _ = keeping_open.most_common(1)[0]
        return Finding("open_but_marked_closed", count=int(self._disputed.sum()), item=role, value=value)


def parse_defects(table: HeadedTable, schema: Schema, reading: Reading) -> Defects:
    """Return the defects that count. Pull requests, repeats of an id and rows filtered out do not."""
    columns = table.columns_by_role(schema)
    if by := split_columns(table, columns, reading):
        columns["by"] = by
    where = RowFilter(table, reading.where)
    store = load_columns(table, columns, where, reading)
    used = [*(each for same in columns.values() for each in same), *where.columns]
    roles = {role: same for role, same in columns.items() if role != FILTER}
    rows = _every_row(store, schema, roles, source := _Source(store, roles, used))
    source.kept = kept = KeptDefects(store, columns, rows.found, rows.ids)
    counted = kept.choose(where, schema, reading, rows.is_open)
    unfiltered = rows.only(kept.is_current)
    warnings = kept.warnings(lambda at: table.row_name(store.row_numbers[at]))
    warnings += _signs_of_a_cut_export(table.source, unfiltered)
    remarks = [*(each for each in schema.notes if each.code != "closed_by_evidence"), *warnings]
    notes = [*store.dates(columns["date"][0]).notes, *kept.notes, *schema.notes, *warnings]
    return replace(
        rows.only(counted),
        unfiltered=unfiltered,
        omitted=tuple(kept.omitted),
        _kinds={
            role: store.categories(columns[role]).only(counted)
            for role in _KIND_ROLES
            if role in columns and columns[role][0] not in where.columns
        },
        _warnings=tuple(remarks),
        _account=tuple(table.report(notes)),
    )


def split_columns(table: HeadedTable, columns: dict[str, list[Column]], reading: Reading) -> list[Column]:
    """Return the columns to split by. "By component" needs no knowledge of what the tracker calls that."""
    role = key_of(reading.by or "").replace("priority", "severity")
    if role in columns and not table.columns_headed(reading.by or ""):
        return columns[role]
    return table.given(reading, "by") or []


def load_columns(
    table: HeadedTable,
    columns: dict[str, list[Column]],
    where: RowFilter,
    reading: Reading,
    dates: Iterable[Column] = (),
    categories: Iterable[list[Column]] = (),
) -> ColumnStore:
    """Return the table's store, after one pass for these columns by role, the filters' and any others."""
    store = ColumnStore.of(table, columns["date"][0], reading.timezone)
    coded = [same for role, same in columns.items() if role not in ("date", "closed", "id", FILTER)]
    coded += [[each] for each in columns.get(FILTER, ())]
    store.load(
        [*columns.get("closed", ()), *dates],
        [*coded, *where.groups, *categories],
        columns.get("id", ()),
    )
    return store


def _every_row(
    store: ColumnStore, schema: Schema, columns: dict[str, list[Column]], source: _Source
) -> Defects:
    order, found = schema.format("date_order"), store.dates(columns["date"][0])
    days, closed, closed_minutes = found.days(order), None, np.zeros(len(store.is_data), np.int16)
    if "closed" in columns:
        closings = store.dates(columns["closed"][0])
        closed, closed_minutes = closings.days(order), closings.minutes()
    states = {role: store.categories(columns[role]) for role in (STATUS, RESOLUTION) if role in columns}
    is_open, disputed = _still_open(states, schema, closed, len(days))
    if is_open is not None:
        closed = np.where(is_open, np.nan, np.nan if closed is None else closed)
    ids = None
    if "id" in columns:
        texts = map(cell_text, store.cells(columns["id"][0]))
        ids = np.array(["" if text in _NO_ID else text for text in texts], dtype=object)
    return Defects(
        name=store.table.source.name,
        schema=schema,
        found=days,
        ids=ids,
        is_open=is_open,
        closed=closed,
        labels={role: store.values(columns[role]) for role in _LABELLED if role in columns},
        columns={role: same[0].given_name for role, same in columns.items()},
        found_minutes=found.minutes(),
        closed_minutes=closed_minutes,
        _positions=np.arange(len(days)),
        _source=source,
        _kinds={},
        _disputed=disputed,
    )


def _still_open(
    states: dict[str, Categories], schema: Schema, closed: Array | None, rows: int
) -> tuple[Mask | None, Mask]:
    """Return which rows are open, if anything says so, and which of those also have a sign of being closed.

    A reopened defect often keeps its resolution and its closing date, so any word for open decides.
    """
    said_open, said_closed = np.zeros((2, rows), dtype=bool)
    for role, values in states.items():
        said_open |= schema.rows_taken_as(OPEN, role, values)
        said_closed |= schema.rows_taken_as(CLOSED, role, values)
    has_unresolved = RESOLUTION in states and states[RESOLUTION].has("").any()
    if closed is not None:
        said_closed |= ~np.isnan(closed)
    elif not (said_open.any() or said_closed.any() or has_unresolved):
        return None, said_open
    return said_open | ~said_closed, said_open & said_closed


def _signs_of_a_cut_export(source: Table, rows: Defects) -> Iterator[Finding]:
    count = len(rows)
    sizes = source.form.get("page_sizes", [count])
    # Of several pages, one that is not full is the last.
    if len(set(sizes)) == 1 and sizes[0] in _USUAL_EXPORT_CAPS:
        yield Finding("export_may_be_cut", rows=sizes[0], pages=len(sizes))
    yield from source.paging.warnings()
    if rows.is_open is not None and count >= _FEWEST_TO_EXPECT_A_CLOSING and rows.is_open.all():
        yield Finding("none_closed", rows=count)


def _other_kinds(role: str, name: str, values: Categories) -> Finding | None:
    """Return a warning on rows that were counted, though they may be no defects.

    Its remedy keeps the one kind of defect if there is only one, and else leaves out what is none.
    """
    divides = role == "type"
    rows = dict((values.split() if role == "labels" else values).counts().most_common())
    bugs, others = [*filter(is_bug, rows)], [*filter(is_no_defect, rows)]
    # Beside "Bug", an unknown type may be other work. Beside "Crash" alone, it is another kind of defect.
    has_unknown = any(not {"failure", "failures"} & {*words_of(kind)} for kind in rows)
    has_bug_type = any(key_of(kind) not in _KINDS_OF_DEFECT for kind in bugs)
    if not others and not (divides and has_bug_type and has_unknown):
        return None
    keeps = not others or (divides and len(bugs) == 1)
    test = f"={bugs[0]}" if keeps else f"!={others[0]}"
    remedy = Remedy("where", quoted(name + test)[1:-1])
    shown = {quoted(kind): rows[kind] for kind in (rows if divides else others)}
    return Finding(
        "other_kinds_counted", None, remedy, name=quoted(name), kinds=shown, role=role, keeps=keeps
    )


def _date_texts(store: ColumnStore, column: Column, order: str | None) -> list[Cell]:
    dates = store.dates(column)
    distinct, index_of = np.unique(np.nan_to_num(dates.days(order)), return_inverse=True)
    texts = [day_of(day).isoformat() if day else "" for day in distinct.tolist()]
    cells: list[Cell] = [texts[at] for at in index_of.tolist()]
    for at, cell in dates.unread.items():
        cells[at] = cell
    return cells
