"""Rows from a text file, in a known encoding and with a known separator."""

import codecs
import csv
import re
from collections.abc import Collection, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from ..diagnostics import Finding
from ..errors import SrgmError
from ..limits import MAX_ROW_BYTES
from .table import Row, Table

_STRAY_BYTES = "srgm_xl_stray_bytes"
_NAMES = re.compile(r'[^\d"]+')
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
