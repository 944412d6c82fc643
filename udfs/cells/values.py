"""What arrives from cells and what may go back to them, whatever the host."""

import inspect
import math
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from srgm_xl.arrays import Array
from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.limits import MAX_ROWS
from srgm_xl.models.catalogue import DEFAULT_MODEL
from srgm_xl.models.clock import Clock
from srgm_xl.models.model import Model
from srgm_xl.names import match_name
from srgm_xl.reading.cells import is_label, to_number
from srgm_xl.reading.table import as_rows, error_name, filled_height, is_blank
from srgm_xl.report.words import LONGEST_TEXT

PROBLEM_PREFIX = "#SRGM!"

CellValue = float | str | bool


def _corner(value: Any) -> tuple[Any, bool]:
    """The top left cell, and whether it is the only one."""
    alone = True
    while isinstance(value, list | tuple):
        alone = alone and len(value) <= 1
        value = value[0] if value else None
    return value, alone


def problem_in(value: Any) -> str | None:
    """Return the message of an earlier formula, which is passed on as it is."""
    corner, _ = _corner(value)
    return corner if isinstance(corner, str) and corner.startswith(PROBLEM_PREFIX) else None


def problem_cell(problem: Finding | SrgmError) -> str:
    """Return what a cell shows in place of its result."""
    return f"{PROBLEM_PREFIX} {problem}"


def without_prefix(problem: str) -> str:
    return problem.removeprefix(PROBLEM_PREFIX).strip()


def is_omitted(value: Any, default: Any) -> bool:
    """Return whether an optional argument was left out. LibreOffice sends a skipped one as 0."""
    corner, alone = _corner(value)
    if default is inspect.Parameter.empty or not alone:
        return False
    if corner is None or (isinstance(corner, str) and not corner.strip()):
        return True
    return default is None and type(corner) in (int, float) and corner == 0


def to_cells(result: Any) -> CellValue | list[list[CellValue]]:
    """Return a scalar, or a rectangle of plain numbers and text. None and NaN are empty cells."""
    if not isinstance(result, list):
        return _to_cell(result)
    width = max(map(len, result))
    return [[_to_cell(value) for value in row] + [""] * (width - len(row)) for row in result]


def _to_cell(value: Any) -> CellValue:
    if value is None:
        return ""
    if isinstance(value, str | Finding):
        return str(value)
    if isinstance(value, bool | np.bool_):
        return bool(value)
    number = float(value)
    if math.isfinite(number):
        return number
    return "" if math.isnan(number) else "unbounded"


def single(cells: Any, name: str) -> Any:
    rows = as_rows(cells)
    if len(rows) != 1 or len(rows[0]) != 1:
        raise SrgmError(Finding("argument_is_range", name=name))
    return rows[0][0]


def read_number(cells: Any, name: str) -> float:
    return to_number(single(cells, name), name)


def read_text(cells: Any, name: str) -> str:
    cell = single(cells, name)
    if error := error_name(cell):
        raise SrgmError(Finding("argument_holds_error", name=name, error=error))
    if is_blank(cell):
        raise SrgmError(Finding("argument_blank", name=name))
    return str(cell).strip()


def read_choice(cells: Any, name: str, choices: Sequence[str]) -> str:
    """Return the choice that a cell names, or the first if the argument is left out."""
    if cells is None:
        return choices[0]
    return match_name(read_text(cells, name), choices, name)


def read_model(cells: Any) -> str:
    """Return the argument `model` as it is typed, or the default if it is left out."""
    if cells is None:
        return DEFAULT_MODEL
    return read_text(cells, "model")


def read_flag(cells: Any, name: str) -> bool:
    cell = single(cells, name)
    if isinstance(cell, str):
        return match_name(cell, ("TRUE", "FALSE"), name) == "TRUE"
    return bool(cell) if isinstance(cell, bool) else bool(to_number(cell, name))


def read_names(cells: Any, name: str) -> list[str]:
    """Return the names in a range, or in text with commas or semicolons between them."""
    filled = [read_text(cell, name) for row in as_rows(cells) for cell in row if not is_blank(cell)]
    return [part.strip() for text in filled for part in re.split("[,;]", text) if part.strip()]


def _filled_rows(t: Any) -> list[Any]:
    """The rows of `t`. A whole column is cut after its last value."""
    rows = as_rows(t)
    if len(rows) > MAX_ROWS:
        rows = rows[: filled_height(rows) or 1]
    if sum(map(len, rows)) > MAX_ROWS + 1:
        raise SrgmError(Finding("argument_has_too_many_times", limit=MAX_ROWS))
    return rows


def _place_in_t(rows: list[Any], row: int, column: int) -> str:
    if len(rows) > 1:
        return f"t: row {row + 1}"
    if len(rows[0]) > 1:
        return f"t: column {column + 1}"
    return "t"


def _times_in(rows: list[Any]) -> Iterator[tuple[int, int, float]]:
    """Yield each time's row, column and value. Blanks are passed over, and so is a first header."""
    is_range = sum(map(len, rows)) > 1
    for row, line in enumerate(rows):
        for column, cell in enumerate(line):
            if type(cell) is float and 0 <= cell < 1e300:  # The usual case, made quick.
                yield row, column, cell
            elif not is_blank(cell):
                try:
                    yield row, column, to_number(cell, _place_in_t(rows, row, column))
                except SrgmError:
                    if not (is_range and row == column == 0 and is_label(cell)):
                        raise


def over_times(t: Any, model: Model | Clock, measure: Callable[[Array], Array]) -> Any:
    """Return `measure` at each time, in the shape of `t`. A blank or a first header stays empty."""
    rows, axis = _filled_rows(t), model.axis
    result: list[list[float | None]] = [[None] * len(line) for line in rows]
    if times := list(_times_in(rows)):
        row, column, first = min(times, key=itemgetter(2))
        so_far = model.last_time if isinstance(model, Model) else 0.0
        axis.moment(first, _place_in_t(rows, row, column), so_far)
        elapsed = axis.elapsed([time for _, _, time in times])
        if (early := elapsed < 0).any():
            place = _place_in_t(rows, *times[int(early.argmax())][:2])
            raise SrgmError(Finding("argument_before_start", name=place, start=axis.describe(0)))
        for (row, column, _), value in zip(times, measure(elapsed).tolist(), strict=True):
            if math.isnan(value):
                raise SrgmError(Finding("curve_not_computable", row=row + 1))
            result[row][column] = value
    if sum(map(len, rows)) == 1:
        return result[0][0]
    return result


_SENTENCE_END = re.compile(r"(?<=[.?!])(?<!e\.g\.)(?<!i\.e\.)(?<!et al\.) ")
_CUT = " …"


def _within_a_cell(sentence: str) -> str:
    room = LONGEST_TEXT - len(_CUT)
    return sentence if len(sentence) <= room else textwrap.wrap(sentence, room)[0] + _CUT


def spread(text: str, most: int) -> list[str]:
    """Return up to `most` cells, each with the whole sentences that fit, and a mark if more follow."""
    cells: list[str] = []
    for sentence in dict.fromkeys(filter(None, _SENTENCE_END.split(text))):
        if cells and len(cells[-1]) + len(sentence) + len(_CUT) < LONGEST_TEXT:
            cells[-1] += f" {sentence}"
        else:
            cells.append(_within_a_cell(sentence))
    if len(cells) > most:
        cells[most - 1] = cells[most - 1].removesuffix(_CUT) + _CUT
    return cells[:most]


def shortened(text: str) -> str:
    """Return the first sentences that fit in one cell of an array, with a mark if more follow."""
    return text if len(text) <= LONGEST_TEXT else "".join(spread(text, 1))
