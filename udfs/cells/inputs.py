"""Arguments that are single values, lists of names, or times to evaluate at."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from srgm_xl.arrays import Array
from srgm_xl.data.cells import is_label, to_number
from srgm_xl.errors import SrgmError
from srgm_xl.io.cells import as_rows, error_name, filled_height, is_blank
from srgm_xl.limits import MAX_ROWS
from srgm_xl.models.clock import Clock
from srgm_xl.models.model import Model
from srgm_xl.names import match_name

TIMES_HELP = "When each period ends (1, 2, 3, ... or dates), or each failure's time. May include its header."
FAILURES_HELP = (
    "Failures in each period, or their running total. Leave out if each row of times is one failure."
)
EFFORT_HELP = "Testing effort in each period, or its running total. Leave out to fit on calendar time."
OPTIONS_HELP = 'Two columns of names and values, or text such as "method=lse; effort_curve=weibull".'
SETTINGS_HELP = (
    'Targets and costs: two columns of names and values, or text such as "reliability=0.9; mission=1".'
)
MODEL_HELP = "A name from SRGM_MODELS(). The default is goel_okumoto."
FIT_HELP = "A block from SRGM_FIT, or two columns that you type, with the model and its parameters."
T_HELP = "A time or a range of times, on the same axis as the data."


def single(cells: Any, name: str) -> Any:
    rows = as_rows(cells)
    if len(rows) != 1 or len(rows[0]) != 1:
        raise SrgmError(f"{name}: this is a range. Give a single value.")
    return rows[0][0]


def read_number(cells: Any, name: str) -> float:
    return to_number(single(cells, name), name)


def read_text(cells: Any, name: str) -> str:
    cell = single(cells, name)
    if error := error_name(cell):
        raise SrgmError(f"{name} holds the error {error}. Correct that cell first.")
    if is_blank(cell):
        raise SrgmError(f"{name} is blank. Enter a name.")
    return str(cell).strip()


def read_flag(cells: Any, name: str) -> bool:
    cell = single(cells, name)
    if isinstance(cell, str):
        return match_name(cell, ("TRUE", "FALSE"), name) == "TRUE"
    return bool(cell) if isinstance(cell, bool) else bool(to_number(cell, name))


def read_names(cells: Any, name: str) -> list[str]:
    """From a range, or from text with commas or semicolons between them."""
    filled = [read_text(cell, name) for row in as_rows(cells) for cell in row if not is_blank(cell)]
    return [part.strip() for text in filled for part in re.split("[,;]", text) if part.strip()]


def _filled_rows(t: Any) -> list[Any]:
    """The rows of `t`. A whole column is cut after its last value."""
    rows = as_rows(t)
    if len(rows) > MAX_ROWS:
        rows = rows[: filled_height(rows) or 1]
    if sum(map(len, rows)) > MAX_ROWS + 1:
        raise SrgmError(f"t: the range holds more than the limit of {MAX_ROWS:,} times. Select fewer.")
    return rows


def over_times(t: Any, model: Model | Clock, measure: Callable[[Array], Array]) -> Any:
    """`measure` at each time, in the shape of `t`. A blank, or a header in the first cell, stays empty."""
    rows, axis = _filled_rows(t), model.axis
    so_far = model.last_time if isinstance(model, Model) else 0.0
    cells = [(row, column, cell) for row, line in enumerate(rows) for column, cell in enumerate(line)]
    places, times = [], []
    for row, column, cell in cells:
        if is_blank(cell):
            continue
        place = (
            "t" if len(cells) == 1 else f"t: row {row + 1}" if len(rows) > 1 else f"t: column {column + 1}"
        )
        try:
            time = cell if type(cell) is float and 0 <= cell < 1e300 else to_number(cell, place)
        except SrgmError:
            if len(cells) == 1 or row or column or not is_label(cell):
                raise
            continue
        places.append((row, column, place))
        times.append(time)
    if times:
        first = times.index(min(times))
        axis.moment(times[first], places[first][2], so_far)
    elapsed = axis.elapsed(times)
    if (early := elapsed < 0).any():
        place = places[int(early.argmax())][2]
        raise SrgmError(f"{place} comes before the start of testing ({axis.describe(0)}). Give a later time.")
    result: list[list[float | None]] = [[None] * len(line) for line in rows]
    for (row, column, _), value in zip(places, measure(elapsed).tolist() if times else (), strict=True):
        if np.isnan(value):
            raise SrgmError(
                f"t: the curve cannot be computed at row {row + 1}. Check the parameters and the time."
            )
        result[row][column] = value
    return result[0][0] if len(cells) == 1 else result
