"""A column's cells as numbers, or a message that names the first bad one."""

import re
from datetime import datetime

import numpy as np

from ...arrays import Array
from ...diagnostics import Finding, Remedy
from ...errors import SrgmError
from ...io.table import Cell, cell_text
from ..cells import as_date, not_a_number
from ..layout.headed_table import Column
from ..layout.samples import NOT_RECORDED
from ..values.numbers import MARKS, is_ambiguous, mark_shown, read_duration, read_number, without_shared_unit
from .rows import SeriesRows

_LARGEST = 1e15
# Lines that can be read only one way, unlike 1.234.
_PLAIN = re.compile(r"(?:[0-9]{1,15}(?:\.(?![0-9]{3}\n)[0-9]{1,20})?\n)*+")


def column_values(rows: SeriesRows, column: Column, what: str, *, may_lack: bool = False) -> Array:
    """`what` is times, failures, effort or fixes. If the column `may_lack` some values, NA becomes NaN."""
    cells = rows.cells(column)
    if set(map(type, cells)) == {float}:
        values = np.array(cells)
    elif rows.reading.decimal != "comma" and _PLAIN.fullmatch("\n".join(map(str, cells)) + "\n"):
        values = np.array(cells, dtype=float)
    else:
        values = _parsed(rows, column, without_shared_unit(cells), what, may_lack)
    if (bad := (values < 0) | (values > _LARGEST)).any():
        at = int(bad.argmax())
        if np.isinf(values[at]):
            raise not_a_number(cells[at], rows.place(at, column))
        raise SrgmError(Finding("out_of_range", rows.place(at, column), value=values[at], limit=_LARGEST))
    if what in ("failures", "fixes") and rows.reading.whole_counts:
        if (broken := np.abs(values - values.round()) > 1e-6).any():
            at = int(broken.argmax())
            raise SrgmError(Finding("not_whole", rows.place(at, column), value=values[at]))
        return values.round()
    return values


def _parsed(rows: SeriesRows, column: Column, cells: list[Cell], what: str, may_lack: bool) -> Array:
    mark = _decimal_mark(rows, column, cells)
    values = [read_number(cell, mark) for cell in cells]
    # pandas reads NA as a blank.
    lacking = (*NOT_RECORDED, "") if rows.table.source.form.get("frame") else NOT_RECORDED
    for at in [at for at, value in enumerate(values) if value is None]:
        cell, place = cells[at], rows.place(at, column)
        if what == "effort" and (hours := read_duration(cell)) is not None:
            values[at] = hours
        elif may_lack and cell_text(cell).lower() in lacking:
            values[at] = np.nan
        elif not cell_text(cell):
            raise SrgmError(Finding("blank_in_column", place))
        elif isinstance(cell, datetime) or as_date(cell):
            raise SrgmError(Finding("date_in_column", place, what=what))
        else:
            raise not_a_number(cell, place)
    return np.array(values, dtype=float)


def _decimal_mark(rows: SeriesRows, column: Column, cells: list[Cell]) -> str:
    if rows.reading.decimal:
        return MARKS[rows.reading.decimal]
    if mark := mark_shown(cells):
        return mark
    at = next((at for at, cell in enumerate(cells) if is_ambiguous(cell)), None)
    if at is None or (rows.table.source.point_is_decimal and "." in str(cells[at])):
        return "."
    samples = (other.sample for other in rows.table.columns if other.roles)
    elsewhere = {mark for sample in samples if (mark := mark_shown(sample))}
    if len(elsewhere) == 1:
        return elsewhere.pop()
    place, remedy, other = rows.place(at, column), Remedy("decimal", "point"), Remedy("decimal", "comma")
    raise SrgmError(Finding("ambiguous_number", place, remedy, value=rows.text(at, column), other=other))
