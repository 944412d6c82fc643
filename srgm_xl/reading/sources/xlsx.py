"""The cells and rows of an .xlsx workbook, read as streams. Our own workbooks use the same decoder."""

import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property, lru_cache
from io import BytesIO
from itertools import chain
from pathlib import Path
from typing import Any

from lxml import etree

from ...diagnostics import Finding, Place, SrgmError
from ...limits import MAX_ROW_BYTES, MAX_UNPACKED_BYTES
from ..table import (
    LONGEST_TEXT,
    SERIAL_ZERO,
    UNCALCULATED,
    Cell,
    Row,
    Table,
    column_letter,
    duration_text,
    to_cell,
)

_COLUMNS = 16_384
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")


def cell_parts(cell: Any) -> tuple[str, str | None, str | None]:
    """Return a cell element's type, the text of its value, and its formula. None stands for none."""
    kind, text, formula = cell.get("t", "n"), None, None
    for child in cell:
        match str(child.tag)[-2:]:
            case "}v":
                text = child.text or ""
            case "}f":
                formula = child.text or ""
            case "is":
                text = rich_text(child)
    # Only a result that is text can be empty.
    return kind, text if text or kind in ("str", "inlineStr") else None, formula


def cell_value(kind: str, text: str, shared_string: Callable[[int], str]) -> float | bool | str | datetime:
    """Return the value that a cell's text stands for. An error is its name. Damage raises `ValueError`."""
    match kind:
        case "n" | "":
            return float(text)
        case "s":
            return shared_string(int(text))
        case "d":
            return datetime.fromisoformat(text)
        case "b":
            return text in ("1", "true")
        case "inlineStr":
            return text
    return unescaped(text)


def rich_text(item: Any) -> str:
    """Return the text of a shared or inline string, without the phonetic guides of Japanese text."""
    if len(item) == 1 and not len(item[0]):
        return unescaped(item[0].text or "")
    return unescaped("".join(run.text or "" for run in item.findall("{*}t") + item.findall("{*}r/{*}t")))


def unescaped(text: str) -> str:
    """Return text with the characters that XML cannot hold, which are stored as _x000D_."""
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def column_of(cell: Any, previous: int) -> int:
    """Return a cell element's column, from 0. One with no address follows the one before it."""
    address = cell.get("r")
    return column_named(address.rstrip("0123456789")) if address else previous + 1


@lru_cache(maxsize=_COLUMNS)
def column_named(letters: str) -> int:
    """Return the column with these letters, from 0."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    if not (letters.isalpha() and 0 < number <= _COLUMNS):
        raise ValueError(letters)
    return number - 1


_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_ENCRYPTED_STREAM = "EncryptedPackage".encode("utf-16-le")
_MAIN_PARTS = {"workbook.xml": "xlsx", "workbook.bin": "xlsb", "content.xml": "ods"}
_HEAD_BYTES = 1 << 20


def read_head(path: Path) -> bytes:
    """Return the file's first bytes, or an error that says why it cannot be read."""
    place = Place(str(path))
    try:
        if path.exists() and not path.is_file():
            raise SrgmError(Finding("file_is_folder", place))
        with path.open("rb") as stream:
            head = stream.read(_HEAD_BYTES)
    except FileNotFoundError:
        raise SrgmError(Finding("file_missing", place)) from None
    except OSError as error:
        raise SrgmError(Finding("file_unreadable", place, reason=error.strerror)) from None
    if not head:
        raise SrgmError(Finding("file_empty", place))
    return head


def is_workbook(head: bytes) -> bool:
    """Return whether a file starts as a workbook of any age does, whatever it is named."""
    return head.startswith((*_ZIP, _COMPOUND_FILE))


def workbook_format(path: Path, head: bytes) -> str:
    """Return xlsx, xlsb, ods or xls, if the file is not encrypted and unpacks within the limit."""
    place = Place(str(path))
    if head.startswith(_COMPOUND_FILE):
        encrypted, size, formats = _ENCRYPTED_STREAM in head, path.stat().st_size, ["xls"]
    else:
        try:
            with zipfile.ZipFile(path) as archive:
                parts = archive.infolist()
        except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError):
            raise SrgmError(Finding("file_damaged", place)) from None
        # zipfile never yields more than a part's declared size, so a false size cannot get round this.
        encrypted, size = any(part.flag_bits & 1 for part in parts), sum(part.file_size for part in parts)
        names = [part.filename.lower() for part in parts]
        formats = [kind for main, kind in _MAIN_PARTS.items() if any(name.endswith(main) for name in names)]
    if encrypted:
        raise SrgmError(Finding("file_encrypted", place))
    if size > MAX_UNPACKED_BYTES:
        raise SrgmError(Finding("file_too_large", place, size=size / 1e6, limit=MAX_UNPACKED_BYTES / 1e6))
    if not formats:
        raise SrgmError(Finding("file_is_not_xlsx", place, found=None))
    return formats[0]


def check_xlsx(path: str | Path) -> None:
    """Raises `SrgmError` unless `path` is an unencrypted xlsx or xlsm that unpacks within the limit."""
    head = read_head(Path(path))
    found = workbook_format(Path(path), head) if is_workbook(head) else None
    if found != "xlsx":
        raise SrgmError(Finding("file_is_not_xlsx", Place(str(path)), found=found))


_CHUNK_BYTES = 1 << 16


@dataclass(frozen=True)
class SheetEntry:
    title: str
    part: str
    hidden: bool


class Workbook:
    def __init__(self, path: Path) -> None:
        self.path = path
        # Read from memory, so that a table outlives the call that made it and holds no file open.
        self._archive = archive = zipfile.ZipFile(BytesIO(path.read_bytes()))
        self._parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        main = min((name for name in self._parts if name.endswith("workbook.xml")), key=len)
        folder, name = posixpath.split(main)
        self._targets: dict[str, str] = {}
        for link in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
            target = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/").lower()
            self._targets[link.get("Id")] = self._targets[link.get("Type", "").rpartition("/")[2]] = target
        self.counts_from_1904 = False
        self.sheets: list[SheetEntry] = []
        self.names: set[str] = set()
        for element in self.elements(main, "workbookPr", "sheet", "definedName"):
            if element.tag.endswith("definedName"):
                self.names.add(element.get("name"))
            self.counts_from_1904 |= element.get("date1904") in ("1", "true")
            link = next((value for key, value in element.items() if key.endswith("}id")), None)
            if link in self._targets:
                hidden = element.get("state", "visible") != "visible"
                self.sheets.append(SheetEntry(element.get("name", ""), self._targets[link], hidden))
        if not self.sheets:
            raise self.damaged()
        self._strings: list[str] = []
        self._unread_strings = self.elements(self._targets.get("sharedStrings", ""), "si")

    def damaged(self) -> SrgmError:
        return SrgmError(Finding("file_damaged", Place(str(self.path))))

    def chunks(self, part: str) -> Iterator[bytes]:
        try:
            with self._archive.open(self._parts[part]) as stream:
                while chunk := stream.read(_CHUNK_BYTES):
                    yield chunk
        except (KeyError, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError):
            raise self.damaged() from None

    def elements(self, part: str, *tags: str) -> Iterator[Any]:
        """Return each element with one of these names, forgotten as soon as it has been seen."""
        parser = etree.XMLPullParser(tag=[f"{{*}}{tag}" for tag in tags], resolve_entities=False)
        held = 0
        try:
            for chunk in self.chunks(part):
                parser.feed(chunk)
                held += len(chunk)
                element = None
                for _, element in parser.read_events():
                    yield element
                if element is not None:
                    held = 0
                    parent = element.getparent()
                    if parent is not None:
                        del parent[: parent.index(element)]
                if held > MAX_ROW_BYTES:
                    raise self.damaged()
            parser.close()
        except etree.XMLSyntaxError:
            raise self.damaged() from None

    def shared_string(self, index: int) -> str:
        while index >= len(self._strings):
            item = next(self._unread_strings, None)
            if item is None:
                raise self.damaged()
            self._strings.append(rich_text(item)[:LONGEST_TEXT])
        return self._strings[index]

    @cached_property
    def time_styles(self) -> dict[str, str]:
        """For each cell style that shows a number as one: "date" or "duration"."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS, STRIP_RE, is_date_format

        if self._targets.get("styles") not in self._parts:
            return {}
        # Formats 27 to 36 and 50 to 58 are the East Asian dates, which a file does not spell out.
        formats = dict.fromkeys(map(str, (*range(27, 37), *range(50, 59))), "yyyy")
        formats |= {str(number): code for number, code in BUILTIN_FORMATS.items()}
        codes = []
        for element in self.elements(self._targets["styles"], "numFmt", "xf", "dxf", "cellStyle"):
            name = etree.QName(element.getparent()).localname
            if name == "numFmts":
                formats[element.get("numFmtId")] = element.get("formatCode", "")
            elif name == "cellXfs":
                codes.append(formats.get(element.get("numFmtId"), ""))
        return {
            str(style): "duration" if _shows_only_time(STRIP_RE.sub("", code).lower()) else "date"
            for style, code in enumerate(codes)
            if is_date_format(code)
        }


def _shows_only_time(code: str) -> bool:
    return ":" in code and "d" not in code and "y" not in code


_OPENING = re.compile(rb"(<worksheet\b[^>]*>).*?<sheetData>", re.DOTALL)
_ROW = re.compile(r'<row r="(\d+)"(?![^>]*(?:hidden="[1t]|/>))[^>]*>')
_CELL = (
    r'<c r="({})\d+"(?: s="(\d+)")?(?: t="(\w+)")?'
    r"(?:><v>([^<&]+)</v></c>|><is><t>([^<&]+)</t></is></c>| ?/>|></c>|(.))"
)

# A row's number, and for each cell: its column, style, type, value, inline text and "".
Skimmed = tuple[int, list[tuple[str, ...]]]


def skim(book: Workbook, part: str, letters: Collection[str]) -> Iterator[Skimmed | Any] | None:
    """Return each row, skimmed or as an XML element. None if the sheet does not open in the usual way."""
    chunks = book.chunks(part)
    head = next(chunks, b"")
    opening = _OPENING.search(head)
    if not opening or re.search(rb"(?i)encoding=.(?!utf-8)", head[:100]):
        return None
    return _rows(book, chain([head[opening.end() :]], chunks), opening[1].decode(), letters)


def _rows(
    book: Workbook, chunks: Iterator[bytes], root: str, letters: Collection[str]
) -> Iterator[Skimmed | Any]:
    find_cells = re.compile(_CELL.format("|".join(letters)), re.DOTALL).findall
    for block in _blocks(book, chunks):
        *rows, last = block.split("</row>")
        usual = block.count("<c") == block.count('<c r="') and "<!" not in block
        for row in rows:
            start = _ROW.match(row) if usual else None
            cells = find_cells(row) if start else []
            if start and any(cell[3] or cell[4] for cell in cells) and not any(cell[5] for cell in cells):
                yield int(start[1]), cells
            else:
                yield from _parsed(book, f"{root}{row}</row></worksheet>")
        if last:
            yield from _parsed(book, f"{root}{last}</worksheet>")


def _blocks(book: Workbook, chunks: Iterator[bytes]) -> Iterator[str]:
    """Runs of whole rows."""
    held = b""
    for chunk in chunks:
        held += chunk
        rows, end, _ = held.partition(b"</sheetData>")
        if end:
            yield rows.decode()
            return
        cut = max(held.rfind(b"<row "), 0)
        yield held[:cut].decode()
        held = held[cut:]
        if len(held) > MAX_ROW_BYTES:
            break
    raise book.damaged()


def _parsed(book: Workbook, xml: str) -> list[Any]:
    try:
        return etree.fromstring(xml, etree.XMLParser(resolve_entities=False)).findall("{*}row")
    except etree.XMLSyntaxError:
        raise book.damaged() from None


_DAYS_TO_1904 = 1462
# A small number in a date format is a count whose cell was formatted by mistake.
_DATE_SERIALS = (10_000, 2_900_000)


class SheetTable(Table):
    point_is_decimal = False

    def __init__(self, book: Workbook, sheet: SheetEntry) -> None:
        name = f"{book.path}, sheet {sheet.title}"
        super().__init__(name, sheet=sheet.title, hidden=sheet.hidden, template="book_format" in book.names)
        self._book, self._part = book, sheet.part

    def rows(self, wanted: Collection[int] | None = None) -> Iterator[Row]:
        indices = {column_letter(index): index for index in wanted or ()}
        width = max(indices.values(), default=0) + 1
        number = hidden = 0
        try:
            skimmed = skim(self._book, self._part, indices) if indices else None
            for row in skimmed or self._book.elements(self._part, "row", "sheetData"):
                if isinstance(row, tuple):
                    number = row[0]
                    cells: list[Cell] = [""] * width
                    for letter, style, kind, value, inline_text, _ in row[1]:
                        cells[indices[letter]] = (
                            self._shown(value or inline_text, kind, style) if value or inline_text else ""
                        )
                elif row.tag.endswith("sheetData"):
                    break
                else:
                    number = int(row.get("r") or number + 1)
                    cells = self._all_cells(row)
                    hidden += bool(cells) and row.get("hidden") in ("1", "true")
                if any(cells) or 0 in cells:
                    yield number, cells
        except (ValueError, IndexError):
            raise self._book.damaged() from None
        self.notes[:] = [Finding("hidden_rows", rows=hidden)] if hidden else []

    def has_more_rows_than(self, limit: int) -> bool:
        count, rest = 0, b""
        for chunk in self._book.chunks(self._part):
            *rows, rest = (rest[-4096:] + chunk).split(b"row>")
            count += sum(b"v>" in row or b"is>" in row for row in rows)
            if count > limit:
                return True
        return False

    def _all_cells(self, row: Any) -> list[Cell]:
        cells: list[Cell] = []
        index = -1
        for cell in row.iterchildren("{*}c"):
            index = column_of(cell, index)
            kind, text, formula = cell_parts(cell)
            value: Cell = UNCALCULATED if text is None and formula is not None and kind != "str" else ""
            if text and not text.isspace():
                value = self._shown(text, kind, cell.get("s", ""))
            if not isinstance(value, str) or value.strip():
                cells += [""] * (index + 1 - len(cells))
                cells[index] = value
        return cells

    def _shown(self, text: str, kind: str, style_number: str) -> Cell:
        """Return a cell's value as its format shows it: a number may be a date or a duration."""
        try:
            value = cell_value(kind, text, self._book.shared_string)
        except ValueError:
            if kind == "s":
                raise
            return text
        if type(value) is not float:
            return value[:LONGEST_TEXT] if isinstance(value, str) else to_cell(value)
        style = self._book.time_styles.get(style_number)
        if style == "duration" and 0 <= value < _DATE_SERIALS[0]:
            return duration_text(value * 86_400)
        if style and _DATE_SERIALS[0] <= value <= _DATE_SERIALS[1]:
            days = value + _DAYS_TO_1904 * self._book.counts_from_1904
            return SERIAL_ZERO + timedelta(0, round(days * 86_400))
        return value
