"""A newer export for a tracker: whether it follows on, and its rows written beside the user's own work."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from srgm_udfs.cells.export import READING_KEYS, read_export_settings
from srgm_xl.diagnostics import Finding, Place, SrgmError
from srgm_xl.forecast.export import Export, TrackerOptions
from srgm_xl.forecast.selection import read_export
from srgm_xl.limits import MAX_ROWS
from srgm_xl.reading.categories import value_key
from srgm_xl.reading.columns import HeadedTable
from srgm_xl.reading.defects import Defects
from srgm_xl.reading.detect.files import table_in_files
from srgm_xl.reading.inputs import as_headed, read_defects
from srgm_xl.reading.options import NONE, Reading
from srgm_xl.reading.schema import COLUMN, DEFECT_ROLES, FILTER, NOT_USED, Schema
from srgm_xl.reading.table import cell_text, filled_height, quoted, table_of_cells, to_cell

from .. import layout
from ..choices import Flags, store_flags, store_schema, store_settings, stored_flags, stored_schema
from ..inputs import EXPORT, Given
from ..tracker import as_on_sheet, filtered_by, rows_to_store, stored_settings
from ..xlsx.area import place
from ..xlsx.book import Book, Rows
from ..xlsx.sheet import Value
from .changes import Changes, OwnWork, Revision, enter, refuse_if_shorter, schema_changes

# The least share of the defects that must be in both files: known by id and day, or by their day alone.
_SAME_BY_ID, _SAME_BY_DAY = 0.5, 0.75


# A text, and how often it came before. Ids and headers may both come twice.
Key = tuple[str, int]


def _numbered(texts: Iterable[str]) -> Iterator[Key]:
    seen: Counter[str] = Counter()
    for text in texts:
        yield text, seen[text]
        seen[text] += 1


def _text(value: Value) -> str:
    return value.strip() if isinstance(value, str) else cell_text(to_cell(value))


class _ExportSheet:
    """The sheet as it is, with its `table` and the `schema` that reads it. Rows and columns count from 0."""

    def __init__(self, book: Book, name: str, table: HeadedTable, schema: Schema) -> None:
        self._book, self._name, self._table, self._schema = book, name, table, schema
        self.headers = [column.given_name for column in table.columns]
        self._rows = range(table.header.last_row, book.sheet(name).extent()[0])

    def _texts(self, column: int) -> list[str]:
        return [*map(_text, self._book.sheet(self._name).column(column, self._rows))]

    def _texts_of(self, role: str) -> list[str]:
        return self._texts(self._table.columns_in_schema(self._schema.columns(role)[0])[0].index)

    def _rows_by_id(self, new: Rows) -> dict[int, int] | None:
        """Return each sheet row's place in the body of `new`, where it has one. None if there are no ids."""
        names = [*map(value_key, map(_text, new[0]))]
        ids = [value_key(name) for name in self._schema.columns("id")]
        if not ids or ids[0] not in names:
            return None
        column = names.index(ids[0])
        places = {
            key: at for at, key in enumerate(_numbered(_text(row[column]) for row in new[1:])) if key[0]
        }
        keys = zip(self._rows, _numbered(self._texts_of("id")), strict=True)
        return {row: places[key] for row, key in keys if key in places}

    def exported_columns(self, names: Iterable[str], new: Rows) -> list[str]:
        """Return those of the columns that mostly hold what `new` has under the same name.

        The others are the user's own, even if the tracker has a field of that name.
        """
        places, header, exported = self._rows_by_id(new), [value_key(_text(cell)) for cell in new[0]], []
        for name in (name for name in names if value_key(name) in header):
            old, column = self._texts(self.headers.index(name)), header.index(value_key(name))
            now = [_text(row[column]) for row in new[1:]]
            if places is None:
                known = set(now)
                alike = [text in known for text in old if text]
            else:
                pairs = ((old[row - self._rows.start], now[at]) for row, at in places.items())
                alike = [before == after for before, after in pairs if before]
            if 2 * sum(alike) > len(alike):
                exported.append(name)
        return exported

    def header_cell(self, name: str) -> str:
        return place(self._name, max(self._rows.start - 1, 0), self.headers.index(name))

    def share_filled(self, name: str) -> float:
        return sum(map(bool, self._texts(self.headers.index(name)))) / max(len(self._rows), 1)

    def write(self, new: Rows, force: bool) -> None:
        """Write a header and its rows. Each column keeps its place, as does all above the rows."""
        book, name, top = self._book, self._name, self._rows.start
        old = {key: at for at, key in enumerate(_numbered(map(value_key, self.headers)))}
        spare, keys = (
            count(book.sheet(name).extent()[1]),
            [*_numbered(value_key(_text(cell)) for cell in new[0])],
        )
        columns = {old[key] if key in old else next(spare): at for at, key in enumerate(keys)}
        # Jira repeats a column for each label, and may need fewer this time.
        emptied = {at for (header, _), at in old.items() if (header, 0) in keys} - columns.keys()
        work = OwnWork(book, name, self._rows, {*columns, *emptied})
        is_plain = not (work.values or work.tied or book.has_own_formats(name)) and all(
            self._texts_of("date")
        )
        if is_plain:
            book.replace_rows(name, [], top)
        for column, at in columns.items():
            if keys[at] not in old:
                enter(book.sheet(name), max(top - 1, 0), column, new[0][at])
        if is_plain:
            order = [columns.get(column) for column in range(max(columns) + 1)]
            rows = new[1:]
            if order != [*range(len(order))]:
                rows = [[None if at is None else row[at] for at in order] for row in rows]
            book.replace_rows(name, rows, top)
            return
        for row, cells in zip(self._make_room(new, work, force), new[1:], strict=True):
            for column in (*columns, *emptied):
                enter(work.sheet, row, column, cells[columns[column]] if column in columns else None)

    def _make_room(self, new: Rows, work: OwnWork, force: bool) -> list[int]:
        """Return the sheet's row for each of the new rows. Old ones keep their order, and new ones follow.

        Where a defect has gone, the rows below close up around those that cannot move.
        """
        dated = [row for row, text in zip(self._rows, self._texts_of("date"), strict=True) if text]
        places = self._rows_by_id(new)
        if places is None:
            places = {}
            if not force and (found := work.first_of(dated) or self._first_format(work)):
                raise SrgmError(Finding("work_needs_ids", None, None, **found))
        gone = {*dated} - places.keys()
        if not force:
            work.check_dropped(gone, "defect")
        filled = {row for column in range(len(self.headers)) for row in work.sheet.filled_rows(column)}
        notes = sorted({*self._rows} & (filled | work.values.keys()) - gone - places.keys())
        # Formulas that were filled down past the last defect wait for the next.
        pinned = {row for row, (_, what) in work.tied.items() if row in filled or what != "formula"}
        pinned = (pinned - {*notes}) | (work.tied.keys() & gone)
        free = (row for row in count(self._rows.start) if row not in pinned)
        moves: dict[int, int | None] = {row: row if row in pinned else next(free) for row in places}
        targets = {places[row]: to for row, to in moves.items() if to is not None}
        rows = [targets[at] if at in targets else next(free) for at in range(len(new) - 1)]
        below = max(rows, default=0)
        moves |= {row: next(each for each in free if each > below) for row in notes}
        self._drop(gone, work, moves)
        return rows

    def _first_format(self, work: OwnWork) -> dict[str, str] | None:
        cells = (place(self._name, *cell) for cell in work.sheet.odd_formats(self._rows))
        return next(({"cell": cell, "what": "format"} for cell in cells), None)

    def _drop(self, gone: set[int], work: OwnWork, moves: Mapping[int, int | None]) -> None:
        """A row that is tied to its place is only emptied, and no other defect takes it."""
        for row in gone & work.tied.keys():
            for column in range(work.sheet.extent()[1]):
                enter(work.sheet, row, column, None)
        work.move({**moves, **dict.fromkeys(gone - work.tied.keys())})


class _OldExport(NamedTuple):
    """What the Export sheet holds. It has no `export` if the filters leave nothing to count."""

    table: HeadedTable
    everything: Defects
    export: Export | None


def replace_export(
    book: Book, given: Given, sources: Sequence[Path], flags: Flags, force: bool
) -> tuple[Changes, Export | None]:
    """Return what changed, and the export `as_on_sheet`. `flags` replace the stored choices, for good."""
    reading, options, _ = read_export_settings(given[layout.CHOICES])
    stored = stored_schema(book)
    old = _old_export(given[EXPORT.name], replace(reading, schema=stored), options, force)
    before = old.export if old else None
    # An older workbook goes on as its sheet was read, whatever columns the file has gained.
    schema = stored or (old.everything.schema if old else None)
    all_flags = stored_flags(book) | flags
    reading = replace(reading, **_only_repeated(reading, schema) | all_flags, schema=schema)
    if "where" in flags:
        options, flags = replace(options, type=(), version=()), {"type": (), "version": ()} | flags
    table = as_headed(table_in_files(sources, reading), reading)
    export, notes = read_export(table, reading, options), []
    lost = _check_same_project(old.everything, export.everything) if old and not force else 0
    if "end" not in flags and _runs_past_the_end(export) and not (before and _runs_past_the_end(before)):
        notes.append(Finding("end_was_cleared", day=export.bins.last_days[-1]))
        export, flags = export.until(None), flags | {"end": None}
    if export.rows_read > MAX_ROWS:
        raise SrgmError(Finding("export_too_long", table.place(), rows=export.rows_read, limit=MAX_ROWS))
    if before and not force and not flags.keys() & {"where", "leave_out", "start", "end"}:
        refuse_if_shorter(before.data.total, export.data.total, "defect")
        notes += _about_lost_open(lost, before, export)
    if before and before.first_day != export.first_day:
        notes.append(Finding("periods_start_anew", day=export.first_day))
    if old is None:
        notes += export.report
    else:
        notes += [each for each in export.warnings if each in table.source.notes]
    lists_unused = stored is not None and (book.has(layout.SCHEMA) or bool(stored.columns(NOT_USED)))
    notes += schema_changes(export.schema, schema, lists_unused)

    in_criteria = filtered_by(given[layout.CHOICES])
    rows = rows_to_store(export, in_criteria)
    if old is None:
        book.replace_rows(EXPORT.sheet_in(book), rows)
    else:
        sheet = _ExportSheet(book, EXPORT.sheet_in(book), old.table, old.everything.schema)
        if not force:
            _check_filter_columns(sheet, table, (*in_criteria, *export.schema.columns(FILTER)))
        if exported := _other_exported_columns(sheet, export, table, rows[0], schema, force):
            rows = rows_to_store(export, (*in_criteria, *exported))
        sheet.write(rows, force)
    settings = stored_settings(export)
    store_settings(
        book, {key: settings.get(key) for key in flags.keys() & {*READING_KEYS, "type", "version"}}
    )
    store_schema(book, export.schema)
    store_flags(book, all_flags)
    changes = replace(_changes(before, export), notes=tuple(notes), noun="defect")
    return changes, as_on_sheet(book, export, rows)


def _only_repeated(reading: Reading, schema: Schema | None) -> Flags:
    """Return None for each column in Settings that the schema has too, which says better that it has gone.

    The id's is kept, as it also lets the rows of one defect be of different days.
    """
    roles = (role for role in DEFECT_ROLES if role != "id" and reading.columns(role))
    return {
        f"{role}_column": None for role in roles if schema and reading.columns(role) == schema.columns(role)
    }


def _old_export(cells: Rows, reading: Reading, options: TrackerOptions, force: bool) -> _OldExport | None:
    """Return None if the sheet is empty or, with `force`, cannot be read."""
    if filled_height(cells) <= 1:
        # A header alone is no loss, but a title is.
        columns = [column for column, cell in enumerate(cells[0]) if cell is not None]
        if len(columns) == 1 and not force:
            raise SrgmError(Finding("title_in_the_way", cell=place(EXPORT.sheet, 0, columns[0])))
        return None
    try:
        table = as_headed(table_of_cells(cells, EXPORT.sheet), reading)
        # A column that was only now chosen is not on the sheet yet.
        schema = reading.schema and reading.schema.restricted_to(each.given_name for each in table.columns)
        chosen = {key: getattr(reading, key) or NONE for key in READING_KEYS if key.endswith("_column")}
        absent: dict[str, Any] = {
            key: None for key, name in chosen.items() if name != NONE and not table.columns_in_schema(name)
        }
        reading = replace(reading, **absent, by=None, schema=schema)
        with suppress(SrgmError):
            export = read_export(table, reading, TrackerOptions(options.type, options.version))
            return _OldExport(table, export.everything, export)
        defects = read_defects(table, replace(reading, where=(), leave_out=(), bad_dates="skip"))
        assert defects.unfiltered is not None
        return _OldExport(table, defects.unfiltered, None)
    except SrgmError as error:
        if force:
            return None
        raise SrgmError(Finding("sheet_not_comparable", sheet=EXPORT.sheet, problem=str(error))) from None


def _check_filter_columns(sheet: _ExportSheet, table: HeadedTable, needed: Iterable[str]) -> None:
    """A column that the file lacks would be blank for the new defects, which then meet any limit."""
    keys = {*map(value_key, needed)}
    for name in sheet.headers:
        if value_key(name) in keys and not table.columns_headed(name) and sheet.share_filled(name) > 0.5:
            raise SrgmError(Finding("filter_column_gone", table.place(), name=quoted(name)))


def _other_exported_columns(
    sheet: _ExportSheet,
    export: Export,
    table: HeadedTable,
    in_use: list[Value],
    schema: Schema | None,
    force: bool,
) -> list[str]:
    """Return the file's columns that the sheet has from an earlier export, and that may not be in use."""
    used, known = (
        {*map(value_key, map(str, names))} for names in (in_use, schema.names(COLUMN) if schema else ())
    )
    doubtful = [
        name for name in sheet.headers if value_key(name) not in used & known and table.columns_headed(name)
    ]
    if not doubtful:
        return []
    exported = sheet.exported_columns(doubtful, rows_to_store(export, doubtful))
    for name in doubtful:
        if value_key(name) in used and name not in exported and sheet.share_filled(name) and not force:
            raise SrgmError(
                Finding("own_column_in_the_way", Place(sheet.header_cell(name)), name=quoted(name))
            )
    return exported


def _runs_past_the_end(export: Export) -> bool:
    return any(each.reason == "end" for each in export.omitted)


def _keys(defects: Defects, by_id: bool) -> Counter[tuple[float, str]]:
    ids = defects.ids.tolist() if by_id and defects.ids is not None else [""] * len(defects)
    return Counter(zip(np.nan_to_num(defects.found).tolist(), ids, strict=True))


def _check_same_project(before: Defects, now: Defects) -> int:
    """Return how many of the old export's open defects the file lacks."""
    by_id = before.ids is not None and now.ids is not None
    old, new = _keys(before, by_id), _keys(now, by_id)
    shared, earlier = (old & new).total(), int((now.found <= np.nanmax(before.found)).sum())
    # Ids are proof enough, so the new file may then come from a narrower or a wider query.
    needed = _SAME_BY_ID * min(len(before), len(now)) if by_id else _SAME_BY_DAY * max(len(before), earlier)
    if shared < min(needed, len(now)):
        raise SrgmError(Finding("few_rows_shared", shared=shared, rows=len(before)))
    return 0 if before.is_open is None else ((old - new) & _keys(before.only(before.is_open), by_id)).total()


def _about_lost_open(lost: int, old: Export, new: Export) -> list[Finding]:
    """An export of only the resolved defects would meet any target on the open ones."""
    before, now = old.whole.open_now or 0, new.whole.open_now or 0
    if min(lost, before - now) > max(now, 1):
        raise SrgmError(Finding("open_defects_missing", rows=lost))
    return [Finding("open_defects_gone", rows=lost)] if lost else []


def _changes(old: Export | None, new: Export) -> Changes:
    if old is None:
        return Changes((0, new.data.total), (0, len(new.data)))
    # The old export's last day may not have been over, so what it gained is new and no revision.
    last = old.bins.last_days[-1].toordinal()
    edges = [day.toordinal() for day in new.bins.first_days[1:]]
    before, now = (
        np.bincount(np.searchsorted(edges, days[days < last], side="right"), minlength=len(new.data)).tolist()
        for days in (old.found_days, new.found_days)
    )
    revised = (
        Revision(f"{new.bins.period.name} {row + 1}, from {first}", "failures", before[row], now[row])
        for row, first in enumerate(new.bins.first_days)
        if before[row] != now[row]
    )
    sizes = (old.data.total, new.data.total), (len(old.data), len(new.data))
    return Changes(*sizes, (old.whole.open_now, new.whole.open_now), tuple(revised))
