"""A table with a row for each module, read into modules."""

import math
import os
from collections.abc import Iterable, Mapping
from itertools import zip_longest
from typing import Any

from ..data.cells import is_label, to_number
from ..diagnostics import Finding, Place
from ..errors import SrgmError
from ..io.cells import is_blank
from ..io.frames import table_of_cells
from ..io.table import Cell, Row, cell_text
from ..names import match_name, normalise
from .allocation_modules import Module

MOST_MODULES = 500

_MODULE_HEADERS = {"module", "modules", "component", "components"}
_NAME_HEADERS = {*_MODULE_HEADERS, "activity", "activities", "name"}
_NEEDED = ("a", "b")
_OPTIONAL = ("weight", "cap", "spent", "a_error", "b_error")
_COLUMNS = ("module", *_NEEDED, *_OPTIONAL)
_HEADER = Place("modules: the header")


def lists_modules(rows: list[Any]) -> bool:
    """Whether a table has a row for each module, and not for each period."""
    header = {normalise(cell) for cell in next(row for row in rows if not all(map(is_blank, row)))}
    if normalise(rows[0][0]) in _NAME_HEADERS or header & _MODULE_HEADERS:
        return True
    return header >= {*_NEEDED} and not header & {"t", "fc"}


def _columns(header: list[Cell], body: list[Row]) -> dict[str, int]:
    """A mistyped header over numbers is refused: ignoring the weights would quietly change the answer."""
    names = [normalise(cell) for cell in header]
    naming = [name for name in names if name in _MODULE_HEADERS] or [n for n in names if n in _NAME_HEADERS]
    columns: dict[str, int] = {}
    for index, cell in enumerate(header):
        typed = "module" if names[index] in naming else cell
        is_text = all(
            is_blank(value) or is_label(value) for _, row in body for value in row[index : index + 1]
        )
        if is_blank(cell) or (is_text and normalise(typed) not in map(normalise, _COLUMNS)):
            continue
        name = match_name(typed, _COLUMNS, _HEADER)
        if columns.setdefault(name, index) != index:
            raise SrgmError(Finding("allocation_header_twice", _HEADER, name=name))
    if missing := [name for name in ("module", *_NEEDED) if name not in columns]:
        raise SrgmError(Finding("allocation_header_missing", _HEADER, name=missing[0]))
    return columns


def _module(cells: dict[str, Cell], row: int) -> Module:
    numbers = {}
    for column in (*_NEEDED, *_OPTIONAL):
        if column in _NEEDED or not is_blank(cells.get(column)):
            value = numbers[column] = to_number(cells.get(column), f"modules: row {row}, column {column}")
            if value < 0:
                place = Place("modules", row)
                raise SrgmError(Finding("allocation_negative", place, column=column, value=value))
    if not (name := cell_text(cells.get("module", ""))):
        raise SrgmError(Finding("allocation_no_name", Place("modules", row)))
    faults, rate, spent = numbers["a"], numbers["b"], numbers.get("spent", 0.0)
    # The errors of a and b partly cancel, so taking them as independent errs on the unsure side.
    error = math.hypot(
        numbers.get("a_error", math.nan) / (faults or 1.0),
        numbers.get("b_error", math.nan) * (1 / (rate or 1.0) - spent),
    )
    left = faults * math.exp(-rate * spent)
    return Module(name, left, rate, numbers.get("weight", 1.0), numbers.get("cap", math.inf), error)


def modules_in(source: Any) -> list[Module]:
    """The modules of a DataFrame, a dict of columns, a file or rows. Modules are returned as they are."""
    if isinstance(source, str | os.PathLike):
        from ..data.layout.file_tables import table_in_file  # Slow to import, and cells never need it.

        table = table_in_file(source)
    else:
        if isinstance(source, Mapping):
            source = [list(source), *zip_longest(*source.values())]
        elif isinstance(source, Iterable) and not hasattr(source, "columns"):
            source = list(source)
            if all(isinstance(each, Module) for each in source):
                return source
        table = table_of_cells(source, "modules")
    rows = list(table.rows())
    if not 1 < len(rows) <= MOST_MODULES + 1:
        count = max(len(rows) - 1, 0)
        raise SrgmError(Finding("allocation_module_count", Place("modules"), count=count, most=MOST_MODULES))
    columns = _columns(rows[0][1], rows[1:])
    return [
        _module({name: row[index] for name, index in columns.items() if index < len(row)}, number)
        for number, row in rows[1:]
    ]
