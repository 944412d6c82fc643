"""What a project calls things, from cells."""

import math
from datetime import date, timedelta
from typing import Any

from srgm_xl.data.cells import to_number
from srgm_xl.data.time_axis import to_serial
from srgm_xl.diagnostics import Finding, Place
from srgm_xl.errors import SrgmError
from srgm_xl.io.cells import error_name
from srgm_xl.io.table import SERIAL_ZERO
from srgm_xl.report.calendar import Labels

from .pairs import known_pairs, read_pairs

_FIRST_START, _LAST_START = date(1970, 1, 1), date(2200, 1, 1)
_LONGEST_TEXTS = {"project": 70, "time_unit": 24, "effort_unit": 24}


def read_labels(cells: Any) -> Labels:
    given = known_pairs(() if cells is None else read_pairs(cells, "labels"), vars(Labels()), "labels")
    return Labels(**{name: _read(name, cell) for name, cell in given.items()})


def _read(name: str, cell: Any) -> Any:
    place = Place("labels", key=name)
    if name in _LONGEST_TEXTS:
        return _one_line(cell, _LONGEST_TEXTS[name], place)
    value = to_number(cell, place)
    if name == "days_per_unit" and value <= 0:
        raise SrgmError(Finding("label_not_positive", place, value=value))
    if name != "start_date":
        return value
    if not to_serial(_FIRST_START) <= value < to_serial(_LAST_START):
        raise SrgmError(Finding("label_not_a_date", place, value=value))
    return SERIAL_ZERO.date() + timedelta(days=math.floor(value))


def _one_line(cell: Any, longest: int, place: Place) -> str:
    if error := error_name(cell):
        raise SrgmError(Finding("label_holds_error", place, error=error))
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    text = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    return text if len(text) <= longest else f"{text[: longest - 1]}…"
