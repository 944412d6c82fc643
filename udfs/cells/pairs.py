"""Names with values, from a two-column range or from text such as "method=lse; level=0.9"."""

import re
from collections.abc import Iterable, Iterator
from itertools import takewhile
from numbers import Real
from typing import Any

from srgm_xl.errors import SrgmError
from srgm_xl.io.cells import as_rows, error_name, is_blank
from srgm_xl.names import match_name, normalise

# A comma separates pairs only where a name follows: elsewhere it is a decimal mark or part of a list.
_SEPARATOR = re.compile(r"[;\n]|,(?=\s*[A-Za-z][\w .]*=)")
_HEADERS = {"name", "key", "option", "options", "setting", "settings", "parameter", "parameters"}
# The one option whose values may run along its row.
_LISTED = normalise("planned_effort")


def _is_number(cell: Any) -> bool:
    return isinstance(cell, Real) and not is_blank(cell)


def _from_text(text: str, place: str) -> Iterator[tuple[str, Any]]:
    for part in filter(str.strip, _SEPARATOR.split(text)):
        name, equals, value = part.partition("=")
        if not equals:
            raise SrgmError(
                f"{place}: '{part.strip()[:60]}' has no value. Write name=value, with ; between them, "
                "or select two columns of names and values."
            )
        yield name.strip(), value.strip()


def _is_sideways(rows: list[Any], known: Iterable[str]) -> bool:
    """Two rows, with the names along the first."""
    if len(rows) != 2 or len(rows[0]) < 2:
        return False
    names = set(map(normalise, known))
    return normalise(rows[0][1]) in names and normalise(rows[1][0]) not in names and not is_blank(rows[1][0])


def read_pairs(cells: Any, place: str, known: Iterable[str] = ()) -> Iterator[tuple[str, Any]]:
    """Header rows, blank rows and columns past the second are passed over."""
    if isinstance(cells, dict):
        yield from cells.items()
        return
    rows = as_rows(cells)
    if _is_sideways(rows, known):
        rows = list(zip(*rows, strict=True))
    for number, (name, *rest) in enumerate(rows, 1):
        value = rest[0] if rest else None
        if is_blank(name) and is_blank(value):
            continue
        if error := error_name(name):
            # An array formula larger than its result is padded with #N/A.
            if number > 1 and error == "#N/A":
                continue
            raise SrgmError(f"{place}: row {number} holds the error {error}. Correct that cell first.")
        if is_blank(name) or not isinstance(name, str):
            raise SrgmError(
                f"{place}: row {number} has no name. Put names in the first column, values in the second."
            )
        if "=" in name or not rest:
            for cell in (name, *rest):
                yield from _from_text("" if is_blank(cell) else str(cell), place)
        elif normalise(name) == _LISTED and (listed := [*takewhile(_is_number, rest)])[1:]:
            yield name.strip(), listed
        elif normalise(name) not in _HEADERS:
            yield name.strip(), value


def known_pairs(pairs: Iterable[tuple[str, Any]], known: Iterable[str], place: str) -> dict[str, Any]:
    """The pairs that have a value, under their proper names."""
    names = list(known)
    exact = set(names)
    found: dict[str, Any] = {}
    for typed, value in pairs:
        name = typed if typed in exact else match_name(typed, names, place)
        if is_blank(value):
            continue
        if found.setdefault(name, value) != value:
            raise SrgmError(f"{place}: {name} is given twice, as {found[name]} and {value}. Keep one.")
    return found
