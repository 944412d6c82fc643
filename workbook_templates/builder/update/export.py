"""A newer export for the tracker template."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from srgm_udfs.cells.export import READING_KEYS, read_export_settings
from srgm_udfs.cells.options import read_pairs, split_criteria
from srgm_xl.diagnostics import Finding, Place, SrgmError
from srgm_xl.forecast.exit_criteria import parse_criteria
from srgm_xl.forecast.export import Export, TrackerOptions
from srgm_xl.forecast.selection import read_export
from srgm_xl.limits import MAX_ROWS
from srgm_xl.reading.categories import value_key
from srgm_xl.reading.columns import HeadedTable
from srgm_xl.reading.defects import Defects
from srgm_xl.reading.detect.files import table_in_files
from srgm_xl.reading.inputs import as_headed, read_defects
from srgm_xl.reading.options import NONE, Reading
from srgm_xl.reading.schema import COLUMN, FILTER, Schema
from srgm_xl.reading.table import cell_text, filled_height, table_of_cells

from .. import layout
from ..choices import Flags, store_flags, store_schema, store_settings, stored_flags, stored_schema
from ..tracker import EXPORT, stored_settings
from ..xlsx.area import place
from ..xlsx.book import Book, Rows
from .changes import Changes, Revision, refuse_if_shorter, schema_changes
from .export_sheet import ExportSheet

# The least share of the defects that must be in both files: known by id and day, or by their day alone.
_SAME_BY_ID, _SAME_BY_DAY = 0.5, 0.75


class _OldExport(NamedTuple):
    """What the Export sheet holds. It has no `export` if the filters leave nothing to count."""

    table: HeadedTable
    everything: Defects
    export: Export | None


def replace_export(
    book: Book, given: dict[str, Rows], sources: Sequence[Path], flags: Flags, force: bool
) -> Changes:
    """Return what changed. `given` are the workbook's inputs. `flags` replace its choices, for good."""
    reading, options, _ = read_export_settings(given[layout.CHOICES])
    stored = stored_schema(book)
    old = _old_export(given[EXPORT.name], replace(reading, schema=stored), options, force)
    before = old.export if old else None
    # An older workbook goes on as its sheet was read, whatever columns the file has gained.
    schema = stored or (old.everything.schema if old else None)
    all_flags = stored_flags(book) | flags
    reading = replace(reading, **all_flags, schema=schema)
    if "where" in flags:
        options, flags = replace(options, type=(), version=()), {"type": (), "version": ()} | flags
    table = as_headed(table_in_files(sources, reading), reading)
    export, notes = read_export(table, reading, options), []
    lost = _check_same_project(old.everything, export.everything) if old and not force else 0
    if "end" not in flags and _runs_past_the_end(export) and not (before and _runs_past_the_end(before)):
        notes.append(Finding("end_was_cleared", day=export.bins.last_days[-1]))
        export, flags = read_export(table, replace(reading, end=None), options), flags | {"end": None}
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
    notes += schema_changes(export.schema, schema, lists_unused=bool(stored) and book.has(layout.SCHEMA))

    criteria = parse_criteria(split_criteria(read_pairs(given[layout.CHOICES], "settings"))[0])
    filtered_by = [each.column for criterion in criteria for each in criterion.conditions]
    if old is None:
        book.replace_rows(EXPORT.sheet_in(book), _stored_rows(export, filtered_by))
    else:
        sheet = ExportSheet(book, EXPORT.sheet_in(book), old.table, old.everything.schema)
        sheet.write(_rows_for(sheet, export, table, filtered_by, schema, force), force)
    settings = stored_settings(export)
    store_settings(
        book, {key: settings.get(key) for key in flags.keys() & {*READING_KEYS, "type", "version"}}
    )
    store_schema(book, export.schema)
    store_flags(book, all_flags)
    return replace(_changes(before, export), notes=tuple(notes), noun="defect")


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


def _stored_rows(export: Export, also: list[str]) -> Rows:
    rows = export.stored_rows(also)
    return [[cell_text(cell) if isinstance(cell, datetime) else cell for cell in row] for row in rows]


def _rows_for(
    sheet: ExportSheet,
    export: Export,
    table: HeadedTable,
    filtered_by: list[str],
    schema: Schema | None,
    force: bool,
) -> Rows:
    """Return the columns in use, and the others that the sheet has from an earlier export."""
    for name in sheet.headers:
        # Left as it is, it would be blank for the new defects, and they would meet the criterion.
        is_needed = value_key(name) in map(value_key, (*filtered_by, *export.schema.columns(FILTER)))
        if is_needed and not table.columns_headed(name) and not force and sheet.share_filled(name) > 0.5:
            raise SrgmError(Finding("filter_column_gone", table.place(), name=name))
    rows = _stored_rows(export, filtered_by)
    in_use, known = (
        {*map(value_key, map(str, names))} for names in (rows[0], schema.names(COLUMN) if schema else ())
    )
    doubtful = [
        name for name in sheet.headers if value_key(name) not in in_use & known and table.columns_headed(name)
    ]
    if not doubtful:
        return rows
    exported = sheet.exported_columns(doubtful, _stored_rows(export, [*filtered_by, *doubtful]))
    for name in doubtful:
        if value_key(name) in in_use and name not in exported and sheet.share_filled(name) and not force:
            raise SrgmError(Finding("own_column_in_the_way", Place(sheet.header_cell(name)), name=name))
    return _stored_rows(export, [*filtered_by, *exported])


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
