"""Single cells as numbers and dates, with either decimal mark and any grouping of thousands."""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from itertools import takewhile
from typing import Any

from ..diagnostics import Finding, Place, SrgmError
from .data import ISO_DATE, to_serial
from .table import Cell, cell_text, error_name, is_blank, quoted, to_cell

MARKS = {"point": ".", "comma": ","}
# What stands in the rows that are still to come, and in rows whose value was not recorded.
NO_COUNT = ("", "-", "\u2013", "\u2014")
NOT_ENTERED = (*NO_COUNT, "#N/A", "TBD", "tbd")
NOT_RECORDED = ("na", "n/a", "n.a.", "nan", "null", "?", "-", "\u2013", "\u2014")

_SPACES = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_EXPONENT = r"(?:[eE][-+]?\d+)?"
_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d?\d?(?:(?:[{group}]\d\d)*[{group}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}"
    )
    for mark, group in (".,", ",.")
}
# As 37:30, as "1 day, 13:30:00" or 1.13:30:00, or as an .ods file stores it: PT37H30M00S.
_DURATION = re.compile(
    r"(?:(\d{1,6})(?: days?,? |\.(?=\d\d:\d\d:))|PT)?"
    r"(\d{1,9})[:H]([0-5]\d)(?:[:M]([0-5]\d(?:[.,]\d{1,9})?)S?)?"
)
_WITH_UNIT = re.compile(r"(?i)\s*([\d.,]+)\s?(h|hrs?|hours?|s|secs?|ms|mins?|d|days?)\s*")
# At most three digits, since "2026 failures" and "4.2 bugs" are names of columns.
_WITH_NOUN = re.compile(r"(?i)\s*(\d{1,3})\s?((?:bug|defect|fault|failure|error)s?|fehler|[件個个건])\s*")
_NEARLY_A_NUMBER = re.compile(
    r"(?!(19|20)\d\d [a-z])\W?\d[\d\W]*([a-z]{1,3}|(second|minute|hour|day|week)s?)?\W*", re.IGNORECASE
)
_LONGEST_NUMBER = 40


def number_with_mark(cell: Cell, mark: str) -> float | None:
    """Return the number in a cell that is written with this decimal mark.

    >>> number_with_mark("1.234,5", ","), number_with_mark("1 234.5", "."), number_with_mark("1,5", ".")
    (1234.5, 1234.5, None)
    """
    if not isinstance(cell, str):
        return cell if isinstance(cell, float) and math.isfinite(cell) else None
    if len(cell) > _LONGEST_NUMBER:
        cell = cell.strip()
        if len(cell) > _LONGEST_NUMBER:
            return None
    if cell.isdecimal():
        return float(cell)
    text = _plain(cell)
    if not _PATTERNS[mark].fullmatch(text):
        return None
    number = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
    return number if math.isfinite(number) else None


def read_any_number(cell: Cell) -> float | None:
    """Return a cell's number for a first look, before the decimal mark is settled."""
    number = number_with_mark(cell, ".")
    return number_with_mark(cell, ",") if number is None else number


def read_duration(cell: Cell, *, needs_seconds: bool = False) -> float | None:
    """Return the hours in a text such as 37:30. Without its seconds, 37:30 might be minutes and seconds.

    >>> read_duration("37:30"), read_duration("1 day, 0:15:00"), read_duration("37:30", needs_seconds=True)
    (37.5, 24.25, None)
    """
    parts = _DURATION.fullmatch(cell.strip()) if isinstance(cell, str) else None
    if not parts or (needs_seconds and not parts[4]):
        return None
    days, hours, minutes, seconds = (float(part.replace(",", ".")) for part in parts.groups("0"))
    return 24 * days + hours + minutes / 60 + seconds / 3600


def is_duration(cell: Cell) -> bool:
    """Return whether a cell is written as h:mm:ss."""
    return read_duration(cell, needs_seconds=True) is not None


def without_shared_unit(cells: list[Cell]) -> list[Cell]:
    """Return the cells without their unit, if they all have the same one.

    >>> without_shared_unit(["2 h", "3.5h"]), without_shared_unit(["2 h", "3 min"])
    (['2', '3.5'], ['2 h', '3 min'])
    """
    texts = (cell if isinstance(cell, str) else "" for cell in cells)
    matches = takewhile(bool, (_WITH_UNIT.fullmatch(text) or _WITH_NOUN.fullmatch(text) for text in texts))
    parts = [match.groups() for match in matches if match]
    shared = len(parts) == len(cells) and len({unit.lower().rstrip("s") for _, unit in parts}) == 1
    return [number for number, _ in parts] if shared else cells


def looks_like_number(cell: Cell) -> bool:
    if not isinstance(cell, str) or cell.isdecimal():
        return isinstance(cell, str | float)
    (cell,) = without_shared_unit([cell])
    return read_any_number(cell) is not None


def is_ambiguous(cell: Cell) -> bool:
    """Return whether the number differs with the decimal mark, as 1.234 does."""
    if not isinstance(cell, str) or cell.isdecimal():
        return False
    point, comma = (number_with_mark(cell, mark) for mark in ".,")
    return point is not None and comma is not None and point != comma


def mark_shown(cells: Iterable[Cell]) -> str | None:
    """Return the decimal mark that one column's spelling proves, if any."""
    texts = [_plain(cell) for cell in cells if isinstance(cell, str)]
    marked = [text for text in texts if "." in text or "," in text]
    for text in marked:
        marks = [mark for mark in _PATTERNS if number_with_mark(text, mark) is not None]
        if len(marks) == 1:
            return marks[0]
    # A format that writes 1.430 for 1.43 would not leave 968 bare: the mark must group thousands.
    padded = next((text for text in marked if text.endswith("0") and is_ambiguous(text)), None)
    if padded and any(text.isdecimal() and len(text) == 3 for text in texts):
        return "," if "." in padded else "."
    return None


def _plain(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u200b", "")
    return _SPACES.sub("", text.strip().removeprefix("'"))


def as_date(cell: Any) -> date | None:
    """Return a date cell, or text that gives one the ISO way."""
    if isinstance(cell, str) and ISO_DATE.match(cell.strip()):
        with suppress(ValueError):
            return datetime.fromisoformat(cell.strip())
    return cell if isinstance(cell, date) else None


def _parsed(cell: Cell) -> float | None:
    if moment := as_date(cell):
        return to_serial(moment)
    text = cell_text(cell)
    if text.endswith("%"):
        number = _parsed(text.rstrip("% "))
        return None if number is None else number / 100
    return None if "," in text and is_ambiguous(text) else read_any_number(cell)


def not_a_number(cell: Cell, place: Place) -> SrgmError:
    """Return the error that says why a cell gives no number."""
    if not cell_text(cell):
        return SrgmError(Finding("cell_blank", place))
    if error := error_name(cell):
        return SrgmError(Finding("cell_error", place, error=error))
    if isinstance(cell, float):
        return SrgmError(Finding("cell_not_finite", place))
    return SrgmError(Finding("cell_not_a_number", place, value=quoted(cell)))


def to_number(cell: Any, place: Place | str) -> float:
    """Return a number, a date as its serial, or text that can only be one number."""
    if isinstance(cell, float) and 0 <= cell < math.inf:
        return cell
    number = _parsed(plain := to_cell(cell))
    if number is None:
        raise not_a_number(plain, Place(place) if isinstance(place, str) else place)
    return number


def is_label(cell: Any) -> bool:
    """Return whether a cell may be a header. A mistyped number must not be dropped as one."""
    if not isinstance(cell, str) or is_blank(cell) or error_name(cell):
        return False
    return _parsed(cell) is None and not _NEARLY_A_NUMBER.fullmatch(cell.strip())
