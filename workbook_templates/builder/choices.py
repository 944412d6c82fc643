"""The choices that a workbook keeps: its settings, its criteria, its schema, and how its file is written."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import filterfalse
from typing import Any

from srgm_udfs.cells.export import READING_KEYS
from srgm_udfs.cells.options import (
    CRITERIA_HEADERS,
    MEASURE_TITLES,
    is_example,
    parameter_names,
    read_pairs,
    split_criteria,
)
from srgm_xl.diagnostics import Finding, Place, SrgmError
from srgm_xl.forecast.exit_criteria import MAX_CRITERIA, parse_criteria
from srgm_xl.names import match_name
from srgm_xl.reading.cells import to_number
from srgm_xl.reading.data import to_serial
from srgm_xl.reading.schema import DEFECT_ROLES, Schema, is_schema_key
from srgm_xl.reading.table import is_blank
from srgm_xl.settings import COLUMNS, CRITERIA, FLAGS, SETTINGS, ValueType

from . import layout
from .xlsx.area import Area, place
from .xlsx.book import Book, Rows
from .xlsx.sheet import Value

# By the settings' names, those that say how to read a file.
Flags = dict[str, Any]

# These say how far one file reached, so they do not hold for the next.
_FOR_ONE_FILE = ("end", "checked_up_to")
# Where an older format has no rows for the schema, it is kept under this name among the flags.
_SCHEMA = "schema"
# A cell holds 32,767 characters, and an export may have a thousand columns that are not used.
_LONGEST_HIDDEN_SCHEMA = 30_000
# What else stands in the column of keys.
_NO_KEYS = (*MEASURE_TITLES.values(), CRITERIA_HEADERS[0], layout.SCHEMA_HEADER)
_IN_SCHEMA = (
    *(setting.name for setting in COLUMNS.settings),
    "times",
    "failures",
    "effort",
    "fixes",
    "tests",
)


def flags_as_text(flags: Flags) -> str:
    lasting = {name: value for name, value in flags.items() if name not in _FOR_ONE_FILE}
    return json.dumps(lasting, ensure_ascii=False, sort_keys=True) if lasting else ""


def flags_to_store(flags: Flags, schema: Schema | None, is_tracker: bool) -> Flags:
    """Return the flags that Settings does not show. A hidden copy would overrule the user's corrections."""
    shown = {*(_IN_SCHEMA if schema else ()), *(READING_KEYS if is_tracker else ())}
    return {name: value for name, value in flags.items() if name not in shown}


def _in_hidden_cell(book: Book) -> dict[str, Any]:
    text = book.read(book.area(layout.FILE_OPTIONS))[0][0] if book.has(layout.FILE_OPTIONS) else None
    try:
        stored = json.loads(str(text or "{}"))
        if all(_is_stored_value(name, value) for name, value in stored.items()):
            return dict(stored)
    except (ValueError, TypeError, AttributeError):
        pass
    raise SrgmError(Finding("stored_flags_changed", name=layout.FILE_OPTIONS))


def _is_stored_value(name: str, value: Any) -> bool:
    if name == _SCHEMA:
        return all(is_schema_key(key) for key, _ in value)
    if name == "header_row":
        return isinstance(value, int)
    parts = value if isinstance(value, list) else [value]
    return name in FLAGS and all(isinstance(part, str) for part in parts)


def _store_in_hidden_cell(book: Book, stored: dict[str, Any]) -> None:
    if not book.has(layout.FILE_OPTIONS):
        # Format 1 has no such cell. It goes beside the status line, where that sheet is empty.
        status = book.area(layout.STATUS)
        book.define(layout.FILE_OPTIONS, Area(status.sheet, status.top, book.sheet(status.sheet).extent()[1]))
    book.write(book.area(layout.FILE_OPTIONS), [[flags_as_text(stored)]])


def stored_flags(book: Book) -> Flags:
    """Return the flags that the last file was read with, as far as neither a row nor the schema has them."""
    stored = _in_hidden_cell(book)
    stored.pop(_SCHEMA, None)
    return {name: tuple(value) if isinstance(value, list) else value for name, value in stored.items()}


def store_flags(book: Book, flags: Flags) -> None:
    """Keep the flags for the next file. The schema must have been stored first."""
    schema = {name: rows for name, rows in _in_hidden_cell(book).items() if name == _SCHEMA}
    kept = flags_to_store(flags, stored_schema(book), is_tracker=not book.has(layout.TIMES))
    _store_in_hidden_cell(book, kept | schema)


def stored_schema(book: Book) -> Schema | None:
    """Return how the last file was read, with the user's corrections. None if no file was read yet."""
    if book.has(layout.SCHEMA):
        rows = [row for row in book.read(book.area(layout.SCHEMA)) if is_schema_key(row[0])]
    else:
        rows = _in_hidden_cell(book).get(_SCHEMA, [])
    return Schema.from_rows(rows) if rows else None


def store_schema(book: Book, schema: Schema) -> None:
    """Each row that is there keeps its place, so that a note beside it stays right. New rows come last."""
    if not book.has(layout.SCHEMA):
        if len(json.dumps(schema.to_rows(), ensure_ascii=False)) > _LONGEST_HIDDEN_SCHEMA:
            schema = schema.without_unused()
        _store_in_hidden_cell(book, _in_hidden_cell(book) | {_SCHEMA: schema.to_rows()})
        # The calls of format 2 cannot see that cell, but they follow its rows for the columns.
        chosen = {f"{role}_column": names[0] for role in DEFECT_ROLES if (names := schema.columns(role))}
        store_settings(book, chosen)
        return
    area = book.area(layout.SCHEMA)
    old, waiting = book.read(area)[1:], schema.to_rows()
    rows: list[tuple[Value, Value] | None] = [None] * len(old)
    # A column with two roles has two rows, so the rows that are unchanged are matched first.
    for same in (slice(2), slice(1)):
        for index, cells in enumerate(old):
            match = next((row for row in waiting if list(row[same]) == cells[same]), None)
            if match and rows[index] is None:
                rows[index] = match
                waiting.remove(match)
    while rows and rows[-1] is None:
        rows.pop()
    rows += waiting
    rows += [None] * (len(old) - len(rows))
    book.write(area.rows(area.top + 1, area.top + len(rows)), [row or (None, None) for row in rows])


def filled_settings(rows: Rows) -> dict[str, Any]:
    """Return the values on a Settings sheet by their keys, to start another workbook with."""
    criteria, pairs = split_criteria(read_pairs(rows, "settings"))
    filled = {name: value for name, value in pairs if not (is_blank(value) or is_schema_key(name))}
    return filled | {CRITERIA.name: criteria}


def rows_of_settings(book: Book) -> Iterator[tuple[Value, Area]]:
    """Return each key on the Settings sheet, with the cell of its value."""
    # Format 1 has no range of the whole sheet.
    names = [layout.CHOICES] if book.has(layout.CHOICES) else [layout.LABELS, layout.SETTINGS, layout.OPTIONS]
    areas = [book.area(name) for name in names]
    if not book.has(layout.CHOICES):
        model = book.area(layout.MODEL)
        areas.append(replace(model, left=model.left - 1))
    for area in areas:
        for row, (key, *_) in enumerate(book.read(area), area.top):
            yield key, Area(area.sheet, row, area.left + 1)


def store_settings(book: Book, settings: Mapping[str, Any]) -> None:
    """Write each value into its row of Settings, if the workbook has that row. None clears it."""
    for key, cell in rows_of_settings(book):
        if key in settings and not book.has_formula(cell):
            value = SETTINGS[str(key)].to_cell(settings[str(key)])
            _enter(book, cell, [float(to_serial(value)) if isinstance(value, date) else value])


def _enter(book: Book, first: Area, values: Sequence[Value]) -> None:
    """Write along a row as the user would. A value that counts must not stay folded away."""
    sheet = book.sheet(first.sheet)
    for column, value in enumerate(values, first.left):
        if sheet.has_formula(first.top, column):
            raise SrgmError(Finding("setting_is_formula", cell=place(first.sheet, first.top, column)))
        if value is not None and value != sheet.value(first.top, column):
            sheet.show_row(first.top)
        sheet.set_value(first.top, column, value)


def enter_typed(typed: Mapping[str, str], criteria: Sequence[str] | None, book: Book) -> None:
    """Enter what was given with --set and --criterion. With no `criteria`, the workbook's own stay."""
    if criteria is not None:
        _store_criteria(book, criteria)
    if typed:
        _set_settings(book, typed)


def _set_settings(book: Book, typed: Mapping[str, str]) -> None:
    """Enter values that were typed as text, by their keys. An empty text clears its row."""
    rows = list(rows_of_settings(book))
    cells = {key: cell for key, cell in rows if isinstance(key, str) and key not in _NO_KEYS}
    for name, text in typed.items():
        if is_schema_key(name):
            _set_in_schema(book, name, text)
        elif name in parameter_names() and name not in cells:
            free = (cell for key, cell in rows if _label_of(book, cell) == layout.HELD_LABEL)
            cell = next((each for each in free if not _key_of(book, each)), None)
            if cell is None:
                raise SrgmError(Finding("no_row_to_hold", key=name))
            _enter(book, replace(cell, left=cell.left - 1), [name, _as_cell(name, text)])
        elif name in SETTINGS and name not in cells:
            raise SrgmError(Finding("setting_has_no_row", key=name, is_flag=name in FLAGS))
        else:
            key = name if name in cells else match_name(name, [*filterfalse(is_schema_key, cells)], "--set")
            _enter(book, cells[key], [_as_cell(key, text)])


def _key_of(book: Book, cell: Area) -> Value:
    return book.sheet(cell.sheet).value(cell.top, cell.left - 1)


def _label_of(book: Book, cell: Area) -> Value:
    return book.sheet(cell.sheet).value(cell.top, cell.left - 2)


def _as_cell(key: str, text: str) -> Value:
    setting = SETTINGS.get(key)
    if not text.strip():
        return None
    if setting is None or setting.is_number or setting.type is ValueType.DATE:
        return to_number(text, Place("--set", key=key))
    return setting.to_cell(setting.parse(text, "--set"))


def _set_in_schema(book: Book, key: str, text: str) -> None:
    schema = stored_schema(book)
    if schema is None or not book.has(layout.SCHEMA):
        raise SrgmError(Finding("setting_has_no_row", key=key, is_flag=False))
    chosen = Schema.from_rows([schema.to_rows()[0], (key, text)]).entries
    for entry in chosen:
        # A mistyped value would otherwise be stored beside the real one, and change nothing.
        match_name(entry.name, schema.names(entry.item) or [entry.name], "--set")
    store_schema(book, schema.with_entries(chosen))


def criterion_cells(texts: Sequence[str]) -> Rows:
    """Return the measure, the limit and the filter for each row of the table of criteria."""
    rows: Rows = [
        [MEASURE_TITLES[each.measure], float(each.limit), each.where or None]
        for each in parse_criteria(texts)
    ]
    return rows + [[None] * 3 for _ in range(MAX_CRITERIA - len(rows))]


def _store_criteria(book: Book, texts: Sequence[str]) -> None:
    """Replace the workbook's criteria by these, and take away its example target."""
    if not book.has(layout.CRITERIA):
        raise SrgmError(Finding("setting_has_no_row", key=CRITERIA.name, is_flag=False))
    area = book.area(layout.CRITERIA)
    rows = criterion_cells(texts)
    if not book.has(layout.FILTERS) and any(where for *_, where in rows):
        raise SrgmError(Finding("counts_take_no_filter"))
    if any(measure for measure, *_ in rows[area.height :]):
        raise SrgmError(Finding("setting_has_no_row", key=CRITERIA.name, is_flag=False))
    for row, cells in zip(range(area.top, area.bottom + 1), rows, strict=False):
        _enter(book, area.rows(row, row), cells)
    for _, cell in rows_of_settings(book):
        if texts and is_example(book.read(cell)[0][0]):
            _enter(book, cell, [None])
