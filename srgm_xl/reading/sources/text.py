"""Rows from a text file or a tracker's JSON, and finding the encoding and the separator."""

import codecs
import csv
import json
import re
from collections.abc import Callable, Collection, Iterator
from functools import cached_property, partial
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import Any

from ...diagnostics import Finding, Place, SrgmError
from ...limits import MAX_COLUMNS, MAX_DEFECT_ROWS, MAX_ROW_BYTES, MAX_UNPACKED_BYTES
from ..cells import looks_like_number, read_any_number
from ..table import Cell, Paging, Row, Table, cell_text, quoted, rows_of_records
from ..vocabulary import Role, roles_of

_STRAY_BYTES = "srgm_xl_stray_bytes"
_NAMES = re.compile(r'[^\d"]+')
_QUOTED_NUMBER = re.compile(r'[\s,;|]"[\d.,]+"')
_ROWS_JUDGED = 20
_BLANK = " \t\u00a0\x00\x1a"


def _read_as_windows_text(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _read_as_windows_text)


class TextTable(Table):
    """In `aligned` text, a name may have single spaces in it, and wider gaps divide the names."""

    row_word = "line"

    def __init__(
        self, path: Path, encoding: str, separator: str, guessed: bool, aligned: bool = False
    ) -> None:
        super().__init__(str(path), encoding=encoding, separator=separator, guessed=guessed)
        self.encoding, self.separator = encoding, separator
        self.point_is_decimal = separator in ", "
        self._path, self._aligned = path, aligned
        csv.field_size_limit(max(csv.field_size_limit(), MAX_ROW_BYTES))

    def rows(self, wanted: Collection[int] | None = None) -> Iterator[Row]:
        rows = self._written_rows()
        if not self.has_row_names:
            return rows
        return chain(islice(rows, 1), ((number, cells[1:]) for number, cells in rows))

    @cached_property
    def _first_rows(self) -> list[list[Cell]]:
        try:
            return [cells for _, cells in islice(self._written_rows(), _ROWS_JUDGED)]
        except SrgmError:  # The wrong separator trips on quotes; the right one says so later.
            return []

    @property
    def is_very_wide(self) -> bool:
        """Return whether several rows are equally wide, and too wide for the separator to be in doubt."""
        widths = [len(cells) for cells in self._first_rows if len(cells) > MAX_COLUMNS]
        return len(widths) > max(len(set(widths)), len(self._first_rows) / 2)

    @cached_property
    def has_row_names(self) -> bool:
        """Return whether each row starts with a name that has no header, as R writes its tables."""
        header, *body = self._first_rows or [[]]
        if len(body) < 2 or any(len(cells) != len(header) + 1 for cells in body):
            return False
        if len({cells[0] for cells in body}) < len(body) or any(map(looks_like_number, header)):
            return False
        lines = [line for line in islice(self._lines(), _ROWS_JUDGED) if line.strip()]
        if all(line.startswith('"') and not _QUOTED_NUMBER.search(line, 1) for line in lines):
            return all(cell_text(cells[0]).isdecimal() for cells in body) or self.separator == " "
        return _are_row_names(header, body, spaced=self.separator == " ")

    def _written_rows(self) -> Iterator[Row]:
        line = ""

        def remembered() -> Iterator[str]:
            nonlocal line
            for latest in self._lines():
                line = latest
                yield line

        dialect: dict[str, Any] = {"delimiter": self.separator, "skipinitialspace": True}
        reader = csv.reader(remembered(), strict=True, **dialect)
        while True:
            number = reader.line_num + 1
            try:
                cells: list[Any] = next(reader)
            except StopIteration:
                return
            except csv.Error:
                # Quotes inside one line do no harm; an open one would swallow the rows below it.
                if reader.line_num > number or line.count('"') % 2:
                    raise SrgmError(Finding("open_quote", self.place(number))) from None
                cells = next(csv.reader([line], **dialect))
            if cells and (cells[0].strip(_BLANK) or "".join(cells).strip(_BLANK)):
                yield number, cells

    def has_more_rows_than(self, limit: int) -> bool:
        with self._path.open("rb") as stream:
            feeds = returns = 0
            while max(feeds, returns) < limit and (chunk := stream.read(1 << 20)):
                feeds, returns = feeds + chunk.count(b"\n"), returns + chunk.count(b"\r")
        return feeds + returns >= limit and next(islice(self.rows(), limit, None), None) is not None

    def _lines(self) -> Iterator[str]:
        errors = _STRAY_BYTES if self.encoding == "utf-8" else "replace"
        with self._path.open(encoding=self.encoding, errors=errors, newline="") as stream:
            for line in iter(partial(stream.readline, MAX_ROW_BYTES), ""):
                if len(line) == MAX_ROW_BYTES:
                    raise SrgmError(Finding("line_too_long", self.place(), limit=MAX_ROW_BYTES))
                # Files joined end to end have a byte-order mark at each join.
                line = line.lstrip("\ufeff")
                if self._aligned and _NAMES.fullmatch(line):
                    line = " ".join(f'"{name}"' for name in re.split(r"\s{2,}|\t", line.strip()))
                yield " ".join(line.split()) + "\n" if self.separator == " " else line


def _are_row_names(header: list[Cell], body: list[list[Cell]], spaced: bool) -> bool:
    """With no quotes, the header may be a title or lack its last name. Its names must fit the columns."""
    names, firsts = ([read_any_number(cells[at]) for cells in body] for at in (0, 1))
    steps = {(later or 0.0) - (earlier or 0.0) for earlier, later in pairwise(firsts)}
    if header[1:] and steps == {1.0}:
        return all(names) and names == sorted(filter(None, names))
    roles = [roles_of(cell_text(name)).keys() for name in header]
    if names != [*range(1, len(body) + 1)] or not roles[0] or (spaced and not all(roles)):
        return False
    # A name such as Week fits the numbers 1, 2, 3 as well, unless labels or dates follow them.
    return not roles[0] & {Role.PERIOD, Role.ITEM, Role.ID} or not any(firsts)


SEPARATOR_NAMES = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850"]
_OTHER_PAGES = [
    *("cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253"),
    *("koi8_r", "cp866", "euc_jp", "cp1255", "cp1256", "cp874"),
]
# The letters beyond a to z of each language, by its code page. A wrong page mixes several languages.
_ALPHABETS = {
    "cp1252": ("äöüß", "àâæçéèêëîïôœùûü", "áéíóúüñ", "áàâãçéêíóôõú", "àèéìòù", "åäöé", "æøåé"),
    "cp1254": ("çğıİöşüâ",),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
}
# Signs that a wrong page puts in place of letters.
_STRAY_SIGN = re.compile(r"[\u00a1-\u00af\u00b1-\u00b9\u00bb-\u00bf\u2500-\u259f\ufffd]")
_SAMPLE_BYTES = 4096


def checked_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, UnicodeError):
        raise SrgmError(Finding("unknown_encoding", Place("options", key="encoding"), value=name)) from None
    return codecs.lookup(name).name


def possible_separators(start: str, given: str | None) -> list[str]:
    """Return the one that the user or the file's first line states, or else all the usual ones."""
    if not given:
        declared = re.match(r'"?sep=([^"\r\n])', start, re.IGNORECASE)
        return [declared[1]] if declared else list(SEPARATOR_NAMES)
    by_name = {name: mark for mark, name in SEPARATOR_NAMES.items()} | {r"\t": "\t"}
    separator = by_name.get(given.lower(), given)
    if len(separator) != 1 or separator in '"\r\n':
        raise SrgmError(Finding("bad_separator", Place("options", key="separator"), value=quoted(given)))
    return [separator]


def detect_encoding(head: bytes, is_known_name: Callable[[str], bool]) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:_SAMPLE_BYTES]
    for encoding, high_bytes in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    if 2 * text.count("\ufffd") <= len(text) - len(text.encode("ascii", "ignore")):
        return "utf-8"

    def known_names(encoding: str) -> int:
        cells = re.split(r"[,;\t|\r\n]", sample.decode(encoding, "replace"))[:60]
        return sum(
            not cell.isascii() and not _STRAY_SIGN.search(cell) and is_known_name(cell) for cell in cells
        )

    # A few letters do not tell a code page as surely as the column names that it makes.
    return max(_likely_pages(head), key=known_names)


def _likely_pages(head: bytes) -> list[str]:
    """Accents stand alone among plain letters, where other scripts fill whole words."""
    from charset_normalizer import from_bytes

    words = list(dict.fromkeys(re.findall(rb"[@-\xff]*[\x80-\xff][@-\xff]*", head[: 1 << 16])))
    text = b" ".join(words or [head[:_SAMPLE_BYTES]])[:_SAMPLE_BYTES]
    few_accents = 5 * len(re.findall(rb"[\x80-\xff]", text)) < 2 * len(text)
    fitting = [page for page in _ALPHABETS if _fits_an_alphabet(text, page)]
    is_latin = few_accents or (fitting and all(re.search(rb"[A-Za-z]{2}|^[A-Za-z]", word) for word in words))
    matches = from_bytes(text, cp_isolation=_LATIN_PAGES if is_latin else _OTHER_PAGES)
    ranked = [match.encoding for match in matches]
    if is_latin and not re.search(r"\w[^\w\s\x00-\x7f\u2013\u2019]\w|[¹³]", text.decode("cp1252", "replace")):
        ranked.insert(0, "cp1252")
    return (fitting if is_latin else []) + ranked + _LATIN_PAGES + _OTHER_PAGES


def _fits_an_alphabet(text: bytes, page: str) -> bool:
    letters = set(re.findall(r"[^\x00-\x7f]", text.decode(page, "replace")))
    return any(letters <= {*alphabet, *alphabet.upper()} for alphabet in _ALPHABETS[page])


# Skipping these between records reads one list, several pages end to end, and a record a line.
# Comments and Markdown fences are skipped too.
_BETWEEN = re.compile(r"(?:[\s,\[\]\ufeff]+|(?://|#|```)[^\n\[\]]*)*+")
_LISTS = ("issues", "items", "bugs", "value", "nodes", "edges", "data")
_TOTALS = ("total", "total_count", "totalCount", "@odata.count")
_NEXT_PAGE = ("nextPageToken", "hasNextPage", "@odata.nextLink", "odata.nextLink", "nextLink")
_DEEPEST_LIST = 100


def is_json(start: str) -> bool:
    between = _BETWEEN.match(start)
    rest = start[between.end() :] if between else start
    return bool(re.match(r'\{\s*"', rest)) or (not rest and "[" in start)


def json_table(path: Path, encoding: str) -> Table:
    place = Place(str(path))
    if (size := path.stat().st_size) > MAX_UNPACKED_BYTES:
        raise SrgmError(Finding("file_too_large", place, size=size / 1e6, limit=MAX_UNPACKED_BYTES / 1e6))
    paging = Paging()

    def records() -> Iterator[dict[str, Any]]:
        nonlocal paging
        for page in map(_unwrapped, _objects(path.read_text(encoding, "replace"), place)):
            listed = next((page[name] for name in _LISTS if isinstance(page.get(name), list)), None)
            if listed is not None:
                totals = [page[name] for name in _TOTALS if isinstance(page.get(name), int)]
                paging = Paging(0, max([paging.stated, *totals]), _has_next_page(page))
            yield from (each for each in ([page] if listed is None else listed) if isinstance(each, dict))

    rows = rows_of_records(islice(records(), MAX_DEFECT_ROWS + 1))
    table = Table(str(path), rows, records=True, json=True)
    table.row_word, table.paging = "record", paging._replace(rows=len(rows) - 1)
    return table


def _unwrapped(page: dict[str, Any]) -> dict[str, Any]:
    """A GraphQL answer has its list inside objects of one field each, such as data, repository, issues."""
    inner = page.get("data")
    while (
        isinstance(inner, dict) and len(inner) == 1 and isinstance(deeper := next(iter(inner.values())), dict)
    ):
        inner = deeper
    return inner if isinstance(inner, dict) and inner.keys() & {*_LISTS} else page


def _has_next_page(page: dict[str, Any]) -> bool:
    paging = page["pageInfo"] if isinstance(page.get("pageInfo"), dict) else page
    return paging.get("isLast") is False or any(map(paging.get, _NEXT_PAGE))


def _objects(text: str, place: Place) -> Iterator[dict[str, Any]]:
    decoder, at, depth = json.JSONDecoder(strict=False), 0, 0
    try:
        while between := _BETWEEN.match(text, at):
            if "[" * _DEEPEST_LIST in "".join(between[0].split()):
                raise RecursionError
            at, depth = between.end(), depth + between[0].count("[") - between[0].count("]")
            if at == len(text) and not depth:
                return
            found, at = decoder.raw_decode(text, at)
            if isinstance(found, dict):
                yield found
    except RecursionError:
        raise SrgmError(Finding("json_too_deep", place)) from None
    except ValueError as error:
        raise SrgmError(Finding("bad_json", place, line=getattr(error, "lineno", 1))) from None
