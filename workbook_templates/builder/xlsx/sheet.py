"""Reading and setting the values of one worksheet."""

import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cache
from itertools import zip_longest
from typing import TypeAlias
from xml.sax.saxutils import escape, unescape

from lxml import etree
from xlsxwriter.utility import (
    xl_cell_to_rowcol,
    xl_col_to_name,
    xl_range,
    xl_rowcol_to_cell,
)

from srgm_udfs.cells.values import CellValue
from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.reading.data import to_serial
from srgm_xl.reading.sources.xlsx import cell_parts, cell_value, column_named, column_of, unescaped

from .area import Area, place
from .package import Element, add_child, remove_children

_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def escaped(text: str) -> str:
    return _UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def number_text(number: float) -> str:
    return repr(float(number)).removesuffix(".0")


Value: TypeAlias = CellValue | None
Position: TypeAlias = tuple[int, int]

# A cell as Excel, LibreOffice and we write it. A sheet that has only these needs no XML parser.
_USUAL_CELL = re.compile(
    r'<c r="([A-Z]{1,3})(\d+)"(?: s="(\d+)")?(?: t="(\w+)")?(?:/>|>(?:(<f(?: [^<>]*[^<>/])?>)([^<]*)</f>)?'
    r'(?:<v>([^<]*)</v>|<is><t(?: xml:space="preserve")?>([^<]*)</t></is>)?</c>)'
)
_OTHER_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)")
_ENTITIES = {"&quot;": '"', "&apos;": "'"}


def row_of(row: Element, previous: int) -> int:
    """Return a row's index. A row or cell with no address follows the one before it."""
    return int(row.get("r", previous + 2)) - 1


class StoredCells:
    """`columns` has each value by column, then row. A formula's empty result is "", and an error its text.

    `uncalculated` are the formulas that were saved without a result, and `damaged` the unreadable cells.
    `styles` has the rows below the first by their column and style.
    No tree is built, as one of 100,000 rows takes 400 MB.
    """

    def __init__(self, xml: bytes, shared_string: Callable[[int], str]) -> None:
        self._shared_string = shared_string
        self._clear()
        if not self._read_usual(xml):
            self._clear()
            self._read_any(xml)

    def _clear(self) -> None:
        self.columns: defaultdict[int, dict[int, CellValue]] = defaultdict(dict)
        self.formulas: dict[Position, str] = {}
        self.uncalculated: set[Position] = set()
        self.damaged: set[Position] = set()
        self.styles: defaultdict[tuple[int, str], list[int]] = defaultdict(list)

    def _read_usual(self, xml: bytes) -> bool:
        """Return whether every cell was written in the usual way. This is four times as fast."""
        start, end = xml.find(b"<sheetData>"), xml.rfind(b"</sheetData>")
        if start < 0 or end < 0 or not xml.rstrip().endswith(b"</worksheet>"):
            return False
        body = str(memoryview(xml)[start:end], "utf-8")
        if "\r" in body or "<!" in body or _OTHER_ENTITY.search(body):
            return False
        # Equal row numbers and texts share one object, which halves the memory of a long export.
        row_named, shared_text = cache(lambda number: int(number) - 1), cache(unescaped)
        cells = 0
        for match in _USUAL_CELL.finditer(body):
            letters, number, style, kind, formula_tag, formula, value, inline = match.groups()
            row, column, text = row_named(number), column_named(letters), value if inline is None else inline
            if formula_tag:
                self.formulas[row, column] = unescape(formula, _ENTITIES)
            if text and "&" in text:
                text = unescape(text, _ENTITIES)
            self._keep(row, column, kind or "n", text if inline is None else shared_text(text), style)
            cells += 1
        return cells == body.count("<c ") + body.count("<c>") + body.count("<c\n")

    def _read_any(self, xml: bytes) -> None:
        row = -1
        rows = etree.iterparse(io.BytesIO(xml), tag="{*}row", resolve_entities=False, huge_tree=True)
        for _, element in rows:
            if not element.getparent().tag.endswith("sheetData"):
                continue
            row, column = row_of(element, row), -1
            for cell in element.iterchildren("{*}c"):
                column, (kind, text, formula) = column_of(cell, column), cell_parts(cell)
                if formula is not None:
                    self.formulas[row, column] = formula
                self._keep(row, column, kind, text, cell.get("s"))
            element.clear()

    def _keep(self, row: int, column: int, kind: str, text: str | None, style: str | None) -> None:
        if style and row:
            self.styles[column, style].append(row)
        if text or (text is not None and kind in ("str", "inlineStr")):
            try:
                value = cell_value(kind, text, self._shared_string)
                self.columns[column][row] = to_serial(value) if isinstance(value, datetime) else value
            except (ValueError, IndexError):
                self.damaged.add((row, column))
        elif (row, column) in self.formulas and kind != "inlineStr":
            self.uncalculated.add((row, column))


_SHEET_DATA = re.compile(rb"<(\w+:|)sheetData(\s*/)?>")
_ROW_START = re.compile(rb'<(?:\w+:)?row(?:[^>]*?\sr="(\d+)")?[\s/>]')
_EXTENT = re.compile(rb'<(?:\w+:)?dimension ref="([A-Z0-9:]+)"')
_TAG = re.compile(r"(</?)")
_NEEDS_CARE = re.compile(r"[<>&_\x00-\x1f\ud800-\udfff\ufffe\uffff]|^ | $")
_KEEP_SPACES = "{http://www.w3.org/XML/1998/namespace}space"
_PARSER = etree.XMLParser(resolve_entities=False)


def _split(xml: bytes, top: int) -> tuple[bytes, bytes, bytes]:
    """Return a sheet's XML before the row `top`, its XML after the last row, and the prefix of its tags."""
    if not (start := _SHEET_DATA.search(xml)):
        raise ValueError(_SHEET_DATA.pattern)
    prefix = start[1]
    closing = b"</%ssheetData>" % prefix
    if start[2]:
        return xml[: start.start()] + b"<%ssheetData>" % prefix, closing + xml[start.end() :], prefix
    cut = end = xml.rindex(closing)
    number = 0
    for row in _ROW_START.finditer(xml, start.end(), end):
        number = int(row[1] or number + 1)
        if number > top:
            cut = row.start()
            break
    return xml[:cut], xml[end:], prefix


def with_rows(xml: bytes, rows: Sequence[Sequence[Value]], top: int) -> bytes:
    """Return the sheet with these rows in the place of all those from `top` on.

    Each cell gets the format of its column. They are written as text, which is ten times as fast as a tree.
    """
    start, end, prefix = _split(xml, top)
    width = max(map(len, rows), default=1)
    styles = _column_styles(etree.fromstring(start + end, _PARSER))
    if extent := _EXTENT.search(start):
        old_right = xl_cell_to_rowcol(extent[1].decode().rpartition(":")[2])[1] if top else 0
        reference = xl_range(0, 0, max(top + len(rows) - 1, 0), max(width - 1, old_right))
        start = start[: extent.start(1)] + reference.encode() + start[extent.end(1) :]
    output = io.BytesIO()
    output.write(start)
    for row in _rows(rows, top, [styles(column) for column in range(width)]):
        output.write((_TAG.sub(rf"\1{prefix.decode()}", row) if prefix else row).encode())
    output.write(end)
    return output.getvalue()


def outline_of(xml: bytes) -> Element:
    """Return a sheet's root element without any rows."""
    start, end, _ = _split(xml, 0)
    return etree.fromstring(start + end, _PARSER)


def _column_styles(root: Element) -> Callable[[int], str | None]:
    """Return the function that gives a column's own style."""
    spans = [
        (range(int(columns.get("min", 1)) - 1, int(columns.get("max", 0))), str(int(columns.get("style"))))
        for columns in root.iterfind("{*}cols/{*}col[@style]")
    ]
    return cache(lambda column: next((style for span, style in spans if column in span), None))


def _rows(rows: Sequence[Sequence[Value]], top: int, styles: list[str | None]) -> Iterator[str]:
    starts = [f'<c r="{xl_col_to_name(column)}' for column in range(len(styles))]
    ends = [f'" s="{style}"' if style else '"' for style in styles]
    for number, row in enumerate(rows, top + 1):
        cells = [
            f"{start}{number}{end}{_content(value)}</c>"
            for start, end, value in zip(starts, ends, row, strict=False)
            if value is not None and value != ""
        ]
        if cells:
            yield f'<row r="{number}">{"".join(cells)}</row>'


def _content(value: float | str) -> str:
    if isinstance(value, bool):
        return f' t="b"><v>{int(value)}</v>'
    if not isinstance(value, str):
        return f"><v>{number_text(value)}</v>"
    if _NEEDS_CARE.search(value):
        return f' t="inlineStr"><is><t xml:space="preserve">{escape(escaped(value))}</t></is>'
    return f' t="inlineStr"><is><t>{value}</t></is>'


class SheetTree:
    """A sheet's XML, opened for changes."""

    def __init__(self, root: Element) -> None:
        self._root = root
        self._rows: dict[int, Element] = {}
        self._cells: dict[Position, Element] = {}
        self._grown: set[int] = set()
        self._column_style = _column_styles(root)
        row = -1
        for element in root.iterfind("{*}sheetData/{*}row"):
            row, column = row_of(element, row), -1
            self._rows[row] = element
            for cell in element.iterchildren("{*}c"):
                column = column_of(cell, column)
                self._cells[row, column] = cell

    def set_value(self, row: int, column: int, value: Value, calculated: bool) -> None:
        cell = self._cell(row, column)
        if len(cell):
            remove_children(cell, "v", "is")
        for attribute in ("t", "vm"):
            cell.attrib.pop(attribute, None)
        position = int(len(cell) > 0 and cell.find("{*}f") is not None)
        if isinstance(value, bool):
            cell.set("t", "b")
            add_child(cell, "v", position).text = str(int(value))
        elif isinstance(value, float | int):
            add_child(cell, "v", position).text = number_text(value)
        elif calculated:
            cell.set("t", "str")
            add_child(cell, "v", position).text = escaped(value or "")
        elif value:
            cell.set("t", "inlineStr")
            run = add_child(add_child(cell, "is", position), "t")
            run.set(_KEEP_SPACES, "preserve")
            run.text = escaped(value)

    def set_formula(self, row: int, column: int, formula: str, array: str | None) -> None:
        cell = self._cell(row, column)
        remove_children(cell, "f")
        add_child(cell, "f", 0, **({"t": "array", "ref": array} if array else {})).text = formula

    def set_style(self, row: int, column: int, style: str) -> None:
        self._cell(row, column).set("s", style)

    def show_row(self, row: int) -> None:
        if row in self._rows:
            self._rows[row].attrib.pop("hidden", None)

    def move_rows(self, moves: Mapping[int, int | None]) -> None:
        """Each row goes to its new place with its formats, over what was there. None deletes it."""
        for row in {*moves.values()} - {*moves} | {row for row, to in moves.items() if to is None}:
            if row in self._rows:
                self._rows[row].getparent().remove(self._rows.pop(row))
        self._cells = {
            (moves.get(row, row) or 0, column): cell
            for (row, column), cell in self._cells.items()
            if row in self._rows
        }
        self._rows = {moves.get(row, row) or 0: element for row, element in self._rows.items()}
        self._grown = set(self._rows)

    def tidy(self) -> None:
        """Put new rows and cells in order, and state the sheet's new extent."""
        if not self._grown:
            return
        for (row, column), cell in sorted(self._cells.items()):
            if row in self._grown:
                cell.set("r", xl_rowcol_to_cell(row, column))
                self._rows[row].append(cell)
        for row, element in sorted(self._rows.items()):
            element.set("r", str(row + 1))
            element.getparent().append(element)
        for dimension in self._root.iterfind("{*}dimension"):
            dimension.set(
                "ref", xl_range(0, 0, max(self._rows), max((at for _, at in self._cells), default=0))
            )
        self._grown.clear()

    def _cell(self, row: int, column: int) -> Element:
        if (row, column) not in self._cells:
            if row not in self._rows:
                self._rows[row] = add_child(self._root.find("{*}sheetData"), "row")
            self._rows[row].attrib.pop("spans", None)
            style = self._rows[row].get("s") if self._rows[row].get("customFormat") in ("1", "true") else None
            style = style or self._column_style(column)
            self._cells[row, column] = add_child(self._rows[row], "c", None, **{"s": style} if style else {})
            self._grown.add(row)
        return self._cells[row, column]


def _as_stored(value: CellValue) -> CellValue:
    return value if isinstance(value, bool | str) else float(value)


class Sheet:
    def __init__(self, name: str, cells: StoredCells, open_xml: Callable[[], Element]) -> None:
        self.name = name
        self._cells, self._open_xml = cells, open_xml
        self._tree: SheetTree | None = None

    def value(self, row: int, column: int) -> Value:
        """Return what the cell holds, or what its formula last gave. An error is its text."""
        if (row, column) in self._cells.damaged:
            raise SrgmError(Finding("cell_damaged", cell=place(self.name, row, column)))
        value = self._cells.columns[column].get(row)
        return None if value == "" else value

    def column(self, column: int, rows: range, blank: Value = None) -> list[Value]:
        for row, its_column in sorted(self._cells.damaged):
            if its_column == column and row in rows:
                self.value(row, column)
        values = map(self._cells.columns[column].get, rows)
        return [blank if value is None or value == "" else value for value in values]

    def never_calculated(self, area: Area) -> list[Position]:
        """Return the cells that hold a formula that was saved without its result."""
        return sorted(cell for cell in self._cells.uncalculated if area.holds(Area(self.name, *cell)))

    def formulas(self) -> Iterator[tuple[int, int, str]]:
        return ((row, column, formula) for (row, column), formula in self._cells.formulas.items())

    def has_formula(self, row: int, column: int) -> bool:
        return (row, column) in self._cells.formulas

    def filled_rows(self, column: int) -> list[int]:
        """Return the rows that hold a value in this column, or a formula that may give one."""
        unknown = (row for row, at in self._cells.uncalculated | self._cells.damaged if at == column)
        return sorted([*(row for row, value in self._cells.columns[column].items() if value != ""), *unknown])

    def extent(self) -> tuple[int, int]:
        """Return how many rows and columns the filled cells reach over, from the first cell of the sheet."""
        columns = {*self._cells.columns, *(column for _, column in self._cells.uncalculated)}
        last_rows = {column: rows[-1] for column in columns if (rows := self.filled_rows(column))}
        return max(last_rows.values(), default=-1) + 1, max(last_rows, default=-1) + 1

    def filled_cells(self) -> int:
        return sum(map(len, self._cells.columns.values()))

    def set_value(self, row: int, column: int, value: Value, calculated: bool = False) -> None:
        """Set a constant or, if `calculated`, the stored result of the formula that covers the cell."""
        cells = self._cells
        if value is None or value == "":
            value = "" if calculated else None
        old = cells.columns[column].get(row)
        is_same = old == value and isinstance(old, bool) == isinstance(value, bool)
        if is_same and (row, column) not in cells.damaged:
            return
        self._opened().set_value(row, column, value, calculated)
        cells.uncalculated.discard((row, column))
        cells.damaged.discard((row, column))
        if value is None:
            cells.columns[column].pop(row, None)
        else:
            cells.columns[column][row] = _as_stored(value)

    def set_formula(self, area: Area, formula: str, array: str | None = None) -> None:
        """`array` is the range that an array formula fills. Its old values must be stored again."""
        self._opened().set_formula(area.top, area.left, formula, array)
        self._cells.formulas[area.top, area.left] = formula
        for row, column in area.cells():
            self._cells.columns[column].pop(row, None)

    def show_row(self, row: int) -> None:
        self._opened().show_row(row)

    def move_rows(self, moves: Mapping[int, int | None]) -> None:
        """Move whole rows that hold no formulas, with their formats. None deletes a row."""
        if not moves:
            return
        self._opened().move_rows(moves)
        for values in self._cells.columns.values():
            moved = {moves[row]: values.pop(row) for row in moves if row in values}
            for row in filter(None, moves.values()):
                values.pop(row, None)
            values.update({row: value for row, value in moved.items() if row is not None})

    def has_own_formats(self, outline: Element) -> bool:
        """Return whether a cell below the first row has another format than its column."""
        usual = _column_styles(outline)
        return any(style not in ("0", usual(column)) for column, style in self._cells.styles)

    def give_usual_format(self, rows: Iterable[int], column: int) -> None:
        """Format these cells as most of their column's values are, such as its dates."""
        filled = {*self.filled_rows(column)}
        for (at, style), styled in self._cells.styles.items():
            if at == column and 2 * len(filled.intersection(styled)) > len(filled):
                for row in rows:
                    self._opened().set_style(row, column, style)

    def odd_formats(self, rows: range) -> list[Position]:
        """Return the first of these rows' cells in each format that only a part of its column has."""
        odd = []
        for (column, style), styled in self._cells.styles.items():
            own = {row for row in styled if row in rows}
            if own and style != "0" and not own >= {row for row in self.filled_rows(column) if row in rows}:
                odd.append((min(own), column))
        return sorted(odd)

    def note_rows(self, rows: Sequence[Sequence[Value]], top: int) -> None:
        """Take note of rows that were added to the XML as text."""
        numbers = list(range(top, top + len(rows)))
        for column, values in enumerate(zip_longest(*rows)):
            filled = ((row, value) for row, value in zip(numbers, values, strict=True) if value is not None)
            self._cells.columns[column].update((row, _as_stored(value)) for row, value in filled)

    def tidy(self) -> None:
        if self._tree is not None:
            self._tree.tidy()

    def _opened(self) -> SheetTree:
        if self._tree is None:
            self._tree = SheetTree(self._open_xml())
        return self._tree
