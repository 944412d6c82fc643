"""A tracker's export: one row per defect, in any order."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..diagnostics import Finding, Remedy
from ..errors import SrgmError
from ..io.table import Cell, Table
from ..results import Result
from .defect_scan import Scan
from .layout.candidates import Candidates, best
from .layout.finder import find_layout
from .layout.headed_table import Column, HeadedTable
from .layout.labels import Labels, Mask
from .layout.layouts import DefectList
from .layout.row_filter import LeftOut
from .layout.samples import follows_calendar, is_serial
from .layout.shapes import headed
from .layout.tracker_columns import describes_defects, named_columns, tracker_columns
from .other_kinds import KIND_ROLES, other_kinds
from .reading import Reading
from .time_axis import to_datetime
from .vocabulary.roles import Role
from .vocabulary.trackers import is_open

__all__ = ["Defects", "Labels", "LeftOut", "defect_columns", "read_defects", "stored_rows"]

_LABELLED = ("by", "severity", "version")
_USUAL_EXPORT_CAPS = (30, 100, 500, 1000, 10_000)


@dataclass(frozen=True, eq=False, repr=False)
class Defects(Result):
    """The defects that count, one value each in every array. Days are spreadsheet day numbers.

    `is_open` is None if the export does not say. `closed` is NaN for a defect that is open or has no closing
    date. `labels` and `columns` (their headers) go by role: by, severity, version, and so on.
    `remarks` are warnings, and `report` is the full account of what was read.
    """

    name: str
    found: Array
    ids: NDArray[np.object_] | None
    is_open: Mask | None
    closed: Array | None
    labels: Mapping[str, Labels]
    columns: Mapping[str, str]
    used_columns: tuple[int, ...]
    rows_read: int
    left_out: tuple[LeftOut, ...]
    date_order: str | None
    _kinds: Mapping[str, Labels]
    _warnings: tuple[Finding, ...]
    _account: tuple[Finding, ...]

    @property
    def remarks(self) -> tuple[Finding, ...]:
        return (*self._warnings, *self._other_kinds)

    @property
    def report(self) -> tuple[Finding, ...]:
        return (*self._account, *self._other_kinds)

    def __len__(self) -> int:
        return len(self.found)

    def only(self, rows: NDArray[Any]) -> "Defects":
        """The defects that a mask or an array of positions picks."""
        return replace(
            self,
            found=self.found[rows],
            ids=None if self.ids is None else self.ids[rows],
            is_open=None if self.is_open is None else self.is_open[rows],
            closed=None if self.closed is None else self.closed[rows],
            labels={role: labels.only(rows) for role, labels in self.labels.items()},
            _kinds={role: labels.only(rows) for role, labels in self._kinds.items()},
        )

    @cached_property
    def _other_kinds(self) -> tuple[Finding, ...]:
        found = (other_kinds(role, self.columns[role], labels) for role, labels in self._kinds.items())
        return tuple(filter(None, found))


def read_defects(table: Table, options: Reading | None = None) -> Defects:
    """Reads a tracker's export. Pull requests, repeats of an id and the rows filtered out do not count.

    `table`: from `table_of_cells` or `table_in_file`.
    `options`: the columns and filters. Its `start`, `end` and `period` are for `bin_defects`.
    """
    reading = options or Reading()
    return defects_in(*_defect_table(table, reading), reading, in_detail=True)


def defect_columns(table: Table, options: Reading | None = None) -> dict[str, str]:
    """What `read_defects` would give as `columns`, without reading the rows."""
    reading = options or Reading()
    return _headers(tracker_columns(*_defect_table(table, reading), reading))


def stored_rows(table: Table, defects: Defects, options: Reading | None = None) -> list[list[Cell]]:
    """The header and every row of an export, with only the columns in use and with dates as datetimes."""
    reading = options or Reading()
    rows, layout = _defect_table(table, reading)
    scan = Scan(rows, tracker_columns(rows, layout, reading), reading)
    used = [rows.columns[index] for index in defects.used_columns]
    body = [cells[:] for _, cells in rows.rows(used, whole=False)]
    for role, days in scan.days.items():
        for cells, day in zip(body, days.tolist(), strict=False):
            if day == day:
                cells[scan.columns[role][0].index] = to_datetime(day)
    kept = (cells for cells, is_data in zip(body, scan.is_data, strict=False) if is_data)
    return [[column.name for column in used], *([cells[each.index] for each in used] for cells in kept)]


def defects_in(table: HeadedTable, layout: DefectList, reading: Reading, *, in_detail: bool) -> Defects:
    """Closing dates and labels are read only `in_detail`: counting does not need them."""
    columns = tracker_columns(table, layout, reading)
    if not in_detail:
        columns = {role: each for role, each in columns.items() if role not in ("closed", *_LABELLED)}
    scan = Scan(table, columns, reading)
    rows = scan.counted_rows()
    labels = {role: found.only(rows) for role, found in scan.labels.items()}
    closed = scan.days["closed"][rows] if "closed" in scan.days else None
    still_open = _still_open(labels, closed) if in_detail else None
    if still_open is not None:
        closed = np.where(still_open, np.nan, np.nan if closed is None else closed)
    remarks = [*_warnings(table, layout, scan)]
    kinds = [role for role in KIND_ROLES if role in labels]
    unexplained = Candidates(table, reading).unexplained_numbers()
    numbers = [str(each) for each in unexplained if each not in scan.used and not is_serial(each)]
    unused = [Finding("numbers_not_used", None, Remedy("failures_column"), names=numbers)] if numbers else []
    if unused and (
        not describes_defects(named_columns(table))
        or best(unexplained, Role.FAILURES)
        or follows_calendar(layout.date, reading.date_order)
    ):
        remarks, unused = remarks + unused, []
    return Defects(
        table.source.name,
        scan.days["date"][rows],
        np.array(scan.ids, dtype=object)[rows] if scan.ids and in_detail else None,
        still_open,
        closed,
        {
            role: labels[role] if columns[role][1:] else labels[role].split()
            for role in _LABELLED
            if role in labels
        },
        _headers(columns),
        tuple(sorted(column.index for column in scan.used)),
        int(scan.is_data.sum()),
        tuple(scan.left_out),
        scan.date_order,
        {role: labels[role] for role in kinds if columns[role][0] not in scan.where.columns},
        tuple(remarks),
        tuple(table.report([*scan.notes, *remarks, *unused])),
    )


def _defect_table(source: Table, reading: Reading) -> tuple[HeadedTable, DefectList]:
    table = headed(source, reading)
    layout = find_layout(table, reading)
    if not isinstance(layout, DefectList):
        raise SrgmError(Finding("not_a_defect_list", table.place(), Remedy("date_column")))
    return table, layout


def _headers(columns: dict[str, list[Column]]) -> dict[str, str]:
    return {role: same[0].name or same[0].given_as for role, same in columns.items()}


def _still_open(labels: dict[str, Labels], closed: Array | None) -> Mask | None:
    """The resolution and the status decide, since a reopened defect often keeps its closing date."""
    said = [labels.get(role) for role in ("resolution", "status")]
    by_date = None if closed is None else np.isnan(closed)
    if not (given := [each for each in said if each]):
        return by_date
    pairs = given[0].codes.astype(np.int64) * len(given[-1].values) + given[-1].codes
    _, examples, pair_of = np.unique(pairs, return_index=True, return_inverse=True)
    texts = ([" ".join(each.values[each.codes[row]]) if each else None for each in said] for row in examples)
    states = np.array([is_open(*pair) for pair in texts], dtype=np.float64)[pair_of]
    if by_date is None and len(states) and np.isnan(states).all():
        return None
    return np.where(np.isnan(states), True if by_date is None else by_date, states == 1)


def _warnings(table: HeadedTable, layout: DefectList, scan: Scan) -> Iterator[Finding]:
    if layout.guessed:
        yield Finding("date_column_guessed", None, Remedy("date_column"), name=str(layout.date))
    if (rows := int(scan.is_data.sum())) in _USUAL_EXPORT_CAPS:
        yield Finding("export_may_be_cut", rows=rows)
    yield from (note for note in table.source.notes if note.code in ("pages_missing", "next_page_missing"))
