"""Which of a file's sheets, or which of the ways to divide its text, holds the data."""

import os
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from ...diagnostics import Finding, Place
from ...errors import SrgmError
from ...io.table import Row, Table, filled, quoted
from ...names import match_name, normalise
from ..reading import Reading, option
from ..vocabulary.roles import is_not_observed, roles_of
from ..vocabulary.trackers import COLUMN_NAMES, key_of
from .finder import find_layout
from .headed_table import HeadedTable
from .header import PREVIEW_ROWS, asked_names, find_header, is_value
from .row_filter import CONDITION
from .shapes import headed

_SHEETS_SEARCHED = 50


def table_in_file(path: str | os.PathLike[str], options: Reading | None = None) -> Table:
    """The table in a CSV, JSON or spreadsheet file: the sheet asked for, Data, or the first that has data."""
    from ...io.files import tables_in

    reading = options or Reading()
    try:
        tables = tables_in(Path(path), reading.encoding, reading.separator, partial(_is_known_name, reading))
        if "sheet" in tables[0].form:
            return _chosen_sheet(tables, reading)
        if reading.sheet:
            raise SrgmError(Finding("text_has_no_sheets", option("sheet")))
        return _best_separated(tables, reading)
    except UnicodeError:
        raise SrgmError(Finding("wrong_encoding", option("encoding"), value=reading.encoding)) from None
    except OSError as error:
        raise SrgmError(Finding("file_unreadable", Place(str(path)), reason=error.strerror)) from None


def _is_known_name(reading: Reading, name: str) -> bool:
    """A name from the vocabulary, or one that the user typed in an option."""
    return (
        bool(roles_of(name))
        or normalise(name) in asked_names(reading)
        or any(parts and parts[1] == name for parts in map(CONDITION.fullmatch, reading.where))
        or is_not_observed(name)
        or any(key_of(name) in each for each in COLUMN_NAMES.values())
    )


def _chosen_sheet(sheets: list[Table], reading: Reading) -> Table:
    by_title = {sheet.form["sheet"]: sheet for sheet in sheets}
    if given := reading.sheet:
        if given not in by_title and given.isdecimal() and 0 < int(given) <= len(sheets):
            return sheets[int(given) - 1]
        return by_title.get(given) or by_title[match_name(given, by_title, option("sheet"))]
    if named := [sheet for title, sheet in by_title.items() if normalise(title) == "data"]:
        return named[0]
    sheets = sorted(sheets, key=lambda sheet: sheet.form["hidden"])[:_SHEETS_SEARCHED]
    tables = {sheet: headed(sheet, reading) for sheet in sheets}
    usable = [sheet for sheet in sheets if _holds_data(tables[sheet], reading)]
    if not usable:
        return max(sheets, key=lambda sheet: (tables[sheet].header.score, len(tables[sheet].columns)))
    usable[0].form["others"] = tuple(quoted(sheet.form["sheet"]) for sheet in usable[1:])
    return usable[0]


def _holds_data(table: HeadedTable, reading: Reading) -> bool:
    """Whether a sheet is meant as data, even if it will turn out to need an option or a correction."""
    if table.header.has_names and max(len(column.sample) for column in table.columns) > 1:
        with suppress(SrgmError):
            return bool(find_layout(table, reading))
    return table.header.score > 2


def _best_separated(tables: list[Table], reading: Reading) -> Table:
    if len(tables) == 1:
        return tables[0]
    merits = [_merit(table, reading) for table in tables]
    _, regular, _, width = merits[0]
    if regular and width > 1:
        # Read as spaces, a table with tabs would lose its empty cells.
        merits = merits[: [table.form["separator"] for table in tables].index(" ")]
    best = merits.index(max(merits))
    if merits[best][-1] == 1:
        tables[best].point_is_decimal, tables[best].form["separator"] = True, None
    return tables[best]


def _merit(table: Table, reading: Reading) -> tuple[int, int, int, int]:
    """Known column names, rows as wide as the header, cells that are values, and the width."""
    preview: list[Row] = []
    with suppress(SrgmError):  # The wrong separator trips on quotes; the right one says so later.
        preview.extend(islice(table.rows(), PREVIEW_ROWS))
    header = find_header(table, preview, reading)
    body = [cells for number, cells in preview if number > header.last_row][:20]
    width = len(header.names)
    regular = sum(len(cells) == width for cells in body)
    values = sum(is_value(cell) for cells in body for cell in filled(cells[:50]))
    if table.form["separator"] == " " and (width < 2 or not values or values < 0.9 * width * len(body)):
        return -1, 0, 0, 0
    # With the wrong separator the values run together, and a title's words may pass for names.
    divided = 2 * values >= len(body) and (values or width > 1)
    return header.score if divided else 0, regular if divided else 0, values, width
