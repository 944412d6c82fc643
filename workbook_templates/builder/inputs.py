"""Finding a workbook's data and settings, wherever the user's edits or a script's have left them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import takewhile, zip_longest
from typing import Any

from srgm_udfs.cells.export import EFFORT_SHEET, EXPORT_SHEET
from srgm_udfs.cells.project import role_of
from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.limits import MAX_COLUMNS, MAX_ROWS
from srgm_xl.reading.schema import is_schema_key

from . import layout
from .xlsx.area import LAST_ROW, Area, place
from .xlsx.book import Book, Rows
from .xlsx.sheet import Value

# The headers that the template gives or offers. One of periods may be any word, but moves with the rest.
_HEADERS = {
    layout.TIMES: r"failure time|time since the last( failure)?",
    layout.FAILURES: r"failures (this|per) .+|cumulative failures",
    layout.EFFORT: r"effort (this|per) .+|cumulative effort",
}
_COLUMNS_SEARCHED = 26
# A row counts as filled if one of its first cells is, and a column if one of its top cells is.
_COLUMNS_PROBED, _ROWS_PROBED = 5, 20
# A little past the limit, so that a longer list is refused and not cut short.
_ROWS_SEARCHED = MAX_ROWS + _ROWS_PROBED + 1
_MOST_BLANK_ROWS = 2000
# A table may be mostly blank, but not as blank as this. The rectangle would take minutes to read.
_LARGE_RECTANGLE, _SPARSEST = 1_000_000, 1 / 50

# The cells of each input that a workbook has, by its defined name.
Given = dict[str, Rows]


@dataclass(frozen=True)
class Growing:
    """An input of no fixed size, with a sheet of its own. `width` is the most columns that it may have.

    A live workbook finds its extent by formulas, in the `whole` columns.
    """

    name: str
    sheet: str
    width: int

    @property
    def whole(self) -> str:
        return f"{self.name}_sheet"

    def _corner(self, rows: int | str, columns: int | str) -> str:
        return f"INDEX({self.whole},1,1):INDEX({self.whole},{rows},{columns})"

    @property
    def _filled_rows(self) -> str:
        probed = min(_COLUMNS_PROBED, self.width - 1)
        # Counting cells is far quicker than testing them, and bounds the rows that must be tested.
        filled = f"COUNTA({self._corner(_ROWS_SEARCHED, probed)})"
        down = self._corner(f"MIN({_ROWS_SEARCHED},{filled}+{_MOST_BLANK_ROWS})", probed)
        return f"MAX(2,SUMPRODUCT(MAX(NOT(ISBLANK({down}))*ROW({down}))))"

    @property
    def _filled_columns(self) -> str:
        across = self._corner(_ROWS_PROBED, f"COLUMNS({self.whole})")
        return f"MAX(3,SUMPRODUCT(MAX(NOT(ISBLANK({across}))*COLUMN({across}))))"

    @property
    def filled_cells(self) -> str:
        return self._corner(self._filled_rows, self._filled_columns)

    @property
    def top_row(self) -> str:
        return self._corner(1, self._filled_columns)

    def top_cells(self, most: int) -> str:
        """Return a formula for as many of the filled rows as have at most `most` cells."""
        rows = f"MIN({self._filled_rows},INT({most}/{self._filled_columns}))"
        return self._corner(rows, self._filled_columns)

    def areas(self, sheet: str, rows: int, columns: int) -> dict[str, Area]:
        """Return both its names' cells. In a blank row and column more, a plain workbook notices growth."""
        with_margin = Area(sheet, 0, 0, max(rows, 1) + 1, min(max(columns, 2) + 1, self.width))
        return {self.whole: Area(sheet, 0, 0, LAST_ROW + 1, self.width), self.name: with_margin}

    def sheet_in(self, book: Book) -> str:
        """Return its sheet, even if renamed. Deleting all its cells leaves only its name in the reference."""
        if not (book.has(self.whole) and book.has(self.name)):
            raise SrgmError(Finding("name_broken", name=f"{self.name} or {self.whole}", target=None))
        area = Area.parse(book.definition(self.whole).replace("#REF!", "$A$1"))
        if area and book.has_sheet(area.sheet):
            return area.sheet
        if book.has_sheet(self.sheet):
            return self.sheet
        raise SrgmError(Finding("sheet_deleted", sheet=self.sheet))

    def follow(self, book: Book) -> None:
        """Point both names at the sheet as it is now."""
        sheet = self.sheet_in(book)
        cells = book.sheet(sheet)
        rows, columns = cells.extent()
        if self.width < MAX_COLUMNS:
            columns = self.width
        elif rows > _ROWS_SEARCHED or columns > self.width:
            limits: dict[str, Any] = {"most_rows": MAX_ROWS, "most_columns": self.width}
            raise SrgmError(
                Finding("export_sheet_too_large", sheet=sheet, rows=rows, columns=columns, **limits)
            )
        elif rows * columns > max(_LARGE_RECTANGLE, cells.filled_cells() / _SPARSEST):
            lowest = next(column for column in range(columns)[::-1] if rows - 1 in cells.filled_rows(column))
            farthest = place(sheet, cells.filled_rows(columns - 1)[-1], columns - 1)
            strays = [*dict.fromkeys((place(sheet, rows - 1, lowest), farthest))]
            raise SrgmError(Finding("stray_cell_on_sheet", cells=strays))
        for name, area in self.areas(sheet, rows, columns).items():
            book.define(name, area)


EXPORT = Growing("book_export", EXPORT_SHEET, MAX_COLUMNS)
EFFORT_LOG = Growing("book_effort_log", EFFORT_SHEET, 5)


@dataclass(frozen=True)
class Inputs:
    """The cells that the user fills in a kind of workbook, by their defined names.

    optional: those that a workbook may lack.
    columns: those that gain a row each period.
    ends: the key or the label on the first and last row of each range of settings.
    """

    names: tuple[str, ...]
    ends: Mapping[str, tuple[str, str]]
    optional: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    growing: tuple[Growing, ...] = ()


def read_inputs(book: Book, inputs: Inputs) -> tuple[Given, int | None]:
    """Return the inputs that the workbook has, and the room for data if that had to grow."""
    if book.counts_days_from_1904:
        raise SrgmError(Finding("dates_from_1904"))
    follow_settings(book, inputs)
    for each in inputs.growing:
        each.follow(book)
    used = [name for name in inputs.names if book.has(name) or name not in inputs.optional]
    new_room = None
    if columns := [name for name in inputs.columns if name in used]:
        _follow_data(book, columns)
        new_room = _make_room(book, columns)
    return {name: _read_input(book, name) for name in used}, new_room


def follow_settings(book: Book, inputs: Inputs) -> None:
    """Point the names of Settings at their rows. A script that inserts rows leaves the names behind."""
    _follow_ranges(book, inputs.ends)
    if not book.has(layout.SCHEMA):
        return
    schema = book.area(layout.SCHEMA)
    sheet = book.sheet(schema.sheet)
    listed = (row for row in sheet.filled_rows(schema.left) if is_schema_key(sheet.value(row, schema.left)))
    last = max([schema.top, *listed])
    # A live tracker follows its schema, also in the rows that the user adds to it.
    if book.has(layout.FILTERS):
        spare = range(last + 1, last + 1 + layout.SPARE_SCHEMA_ROWS)
        last += len([*takewhile(lambda row: not any(book.read(schema.rows(row, row))[0]), spare)])
        choices = book.area(layout.CHOICES)
        book.define(layout.CHOICES, choices.rows(choices.top, last))
    book.define(layout.SCHEMA, schema.rows(schema.top, last))


def _follow_ranges(book: Book, ranges: Mapping[str, tuple[str, str]]) -> None:
    for name, ends in ranges.items():
        if not book.has(name) or "#REF!" in book.definition(name):
            continue
        area = book.area(name)
        sheet = book.sheet(area.sheet)
        columns = range(max(area.left - 1, 0), area.left + 1)
        rows = {sheet.value(row, column): row for column in columns for row in sheet.filled_rows(column)}
        # A row that the user deleted leaves nothing to go by, and its name has shrunk with it.
        top, bottom = rows.get(ends[0], area.top), rows.get(ends[1], area.bottom)
        if top <= bottom and (name == layout.SCHEMA or not area.holds(area.rows(top, bottom))):
            book.define(name, area.rows(top, bottom))


def _follow_data(book: Book, names: list[str]) -> None:
    columns = {name: book.area(name) for name in names}
    needed = [area for name, area in columns.items() if name != layout.MORE_COLUMNS]
    times = needed[0]
    sheet = book.sheet(times.sheet)

    def is_header(row: int) -> bool:
        return all(isinstance(book.sheet(at.sheet).value(row, at.left), str) for at in needed)

    header = next(filter(is_header, sheet.filled_rows(times.left)), times.top)
    if not is_header(times.top) and header != times.top:
        for name, area in columns.items():
            book.define(name, replace(area, top=header))
        past_room = book.area(layout.PAST_ROOM)
        book.define(layout.PAST_ROOM, past_room.rows(header + times.height, LAST_ROW))
    for name in columns:
        if name in _HEADERS:
            _check_column(book, name)
    if layout.MORE_COLUMNS in columns:
        _follow_more_columns(book)


def _headers_from(book: Book, area: Area) -> list[Value]:
    return book.read(replace(area, height=1, width=max(area.width, _COLUMNS_SEARCHED)))[0]


def _follow_more_columns(book: Book) -> None:
    """An optional column that was pushed out of its range must still count."""
    area = book.area(layout.MORE_COLUMNS)
    ours = [width for width, header in enumerate(_headers_from(book, area), 1) if role_of(header)]
    book.define(layout.MORE_COLUMNS, replace(area, width=max([area.width, *ours])))


def _check_column(book: Book, name: str) -> None:
    """A column that is read under another's name would give wrong numbers."""
    area, known = book.area(name), _HEADERS[name]
    if book.has(layout.as_last_used(name)):
        used = book.area(layout.as_last_used(name))
        if last_header := book.sheet(used.sheet).value(used.top, used.left):
            known += f"|{re.escape(str(last_header))}"
    header, *after = _headers_from(book, area)
    after = [text for text in after if not role_of(text)]
    is_known = re.compile(known, re.IGNORECASE).fullmatch
    if not isinstance(header, str) or (not is_known(header) and any(is_known(str(text)) for text in after)):
        cell, subject = place(area.sheet, area.top, area.left), name.removeprefix(layout.NAME_PREFIX)
        raise SrgmError(Finding("header_moved", cell=cell, subject=subject, name=name))


def _make_room(book: Book, names: list[str]) -> int | None:
    """Stretch the data's names over rows typed past their end. If any were, return the new room."""
    columns = {name: book.area(name) for name in names}
    times = columns[names[0]]
    needed = (area for name, area in columns.items() if name != layout.MORE_COLUMNS)
    last = max(max(book.sheet(area.sheet).filled_rows(area.left), default=0) for area in needed)
    if last - times.top > MAX_ROWS + layout.ROOM:
        raise SrgmError(Finding("data_sheet_too_long", sheet=times.sheet, row=last + 1, limit=MAX_ROWS))
    if last <= min(area.bottom for area in columns.values()):
        return None
    bottom = last + layout.SPARE_ROOM
    for name, area in columns.items():
        book.define(name, area.rows(area.top, bottom))
    book.define(layout.PAST_ROOM, book.area(layout.PAST_ROOM).rows(bottom + 1, LAST_ROW))
    return bottom - times.top


def _read_input(book: Book, name: str) -> Rows:
    area = _bounded(book, book.area(name))
    sheet = book.sheet(area.sheet)
    for row, column in sheet.never_calculated(area):
        if name != layout.MORE_COLUMNS or role_of(sheet.value(area.top, column)):
            raise SrgmError(Finding("formula_not_calculated", cell=place(area.sheet, row, column)))
    return book.read(area)


def _bounded(book: Book, area: Area) -> Area:
    """A name that was pointed at whole columns ends with their last value."""
    if area.height <= 2 * MAX_ROWS:
        return area
    filled = (book.sheet(area.sheet).filled_rows(column) for column in range(area.left, area.right + 1))
    return area.rows(area.top, max(area.top, *(max(rows, default=0) for rows in filled)))


def remember(book: Book, given: Given) -> None:
    """Keep the copies that a plain workbook compares its inputs with. They lie side by side."""
    copies = {copy: rows for name, rows in given.items() if book.has(copy := layout.as_last_used(name))}
    if not copies:
        return
    old = [book.area(copy) for copy in copies]
    sheet, top, left = old[0].sheet, old[0].top, 0
    if any(area.sheet != sheet for area in old) or sheet in (book.area(name).sheet for name in given):
        raise SrgmError(Finding("copies_moved", sheet=layout.LAST_USED))
    for copy, rows in copies.items():
        book.define(copy, Area(sheet, top, left, len(rows), len(rows[0])))
        left += len(rows[0])
    blanks = [[None] * len(rows[0]) for rows in copies.values()]
    side_by_side = [
        [cell for part, blank in zip(parts, blanks, strict=True) for cell in part or blank]
        for parts in zip_longest(*copies.values())
    ]
    book.replace_rows(sheet, side_by_side, top)
