"""Ranges of cells, lists, arrays and pandas objects, as rows of plain values."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from numbers import Real
from typing import Any

import numpy as np

from .table import Cell, cell_text, duration_text

# Excel's COM interface sends an error cell as this number plus its code (2000 to 2100).
_COM_ERROR_BASE = -2146828288
_COM_ERRORS = {2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!"}
_COM_ERRORS |= {2042: "#N/A", 2045: "#SPILL!", 2050: "#CALC!"}
_ERROR_TEXT = re.compile(r"#(N/A|[A-Z/0_]+[!?]).*|Err:\d+", re.DOTALL)
_NAMING_FIELDS = ("name", "title", "value", "displayName", "login", "key", "nodes")
_DEEPEST = 3


def as_rows(cells: Any) -> list[Any]:
    """A scalar, a flat sequence (a column), or rows, as rows."""
    if hasattr(cells, "columns") and hasattr(cells, "to_numpy"):
        names = list(cells.columns)
        header = [names] if 2 * sum(isinstance(name, str) for name in names) > len(names) else []
        cells = header + cells.to_numpy(object).tolist()
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "M":
        cells = cells.astype("datetime64[us]")
    if hasattr(cells, "tolist"):
        cells = cells.tolist()
    if not isinstance(cells, list | tuple | range):
        return [[cells]]
    if len(cells) and isinstance(cells[0], list | tuple):
        return list(cells) if cells[0] else [[None]]
    return [[cell] for cell in cells] or [[None]]


def is_blank(cell: Any) -> bool:
    if cell is None or isinstance(cell, str):
        return cell is None or not cell.strip()
    # NaN and NaT differ from themselves, and pandas' NA gives itself for an answer.
    differs = cell != cell
    return (differs is cell and not isinstance(cell, bool | np.bool_)) or bool(differs)


def filled_height(cells: Any) -> int:
    """The number of rows down to the last that holds anything."""
    rows = as_rows(cells)
    height, run = len(rows), 1
    # A whole column ends in a million equal blank rows, which `count` passes over in ever longer runs.
    while height and all(map(is_blank, last := rows[height - 1])):
        block = rows[max(height - run, 0) : height]
        same = all(cell is None or type(cell) is str for cell in last) and block.count(last) == len(block)
        height, run = (height - len(block), 4 * run) if same else (height - 1, 1)
    return height


def error_name(cell: Any) -> str | None:
    if isinstance(cell, str):
        return cell[:60] if _ERROR_TEXT.fullmatch(cell) else None
    if isinstance(cell, Real) and 2000 <= (code := float(cell) - _COM_ERROR_BASE) <= 2100:
        return _COM_ERRORS.get(int(code), "#ERROR")
    return None


def to_cell(value: Any, depth: int = 0) -> Cell:
    """Any value as a file would hold it: text, a float or a datetime.

    A nested record stands for its name, a list for its items' names, and a pandas Period for its last day.
    """
    if value is None or type(value) is str:
        return value if value and not value.isspace() else ""
    if type(value) in (float, int) and _COM_ERROR_BASE + 2100 < value < 1e308:
        return float(value)
    if type(value) is int and abs(value) > 1e308:
        return np.inf
    if isinstance(value, dict | list) and (not value or depth > _DEEPEST):
        return ""
    if isinstance(value, dict):
        return to_cell(next((value[name] for name in _NAMING_FIELDS if name in value), True), depth + 1)
    if isinstance(value, list):
        return ", ".join(cell_text(to_cell(item, depth + 1)) for item in value)
    if hasattr(value, "end_time") and value.end_time - value.start_time > timedelta(hours=23):
        value = value.end_time.date()
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
    if is_blank(value):
        return ""
    if isinstance(value, str | datetime):
        return value
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    if isinstance(value, date):
        return datetime.combine(value, time())
    if isinstance(value, timedelta):
        return duration_text(value.total_seconds())
    # Currency cells arrive as Decimal.
    return error_name(value) or (float(value) if hasattr(value, "__float__") else str(value))


def to_cells(values: Sequence[Any]) -> list[Cell]:
    return [value if type(value) is float and value >= 0 else to_cell(value) for value in values]
