"""A table of any length as a block of a fixed size."""

from typing import Any

from srgm_xl.errors import SrgmError
from srgm_xl.io.cells import as_rows, filled_height, is_blank
from srgm_xl.limits import MAX_ROWS
from srgm_xl.names import match_name, normalise

from .block_writing import Rows
from .inputs import read_names, read_number
from .long_text import shortened
from .options import parameter_names
from .values import problem_in, without_prefix

PARAMETERS = "parameters"

_HEADER_AND_REMARK = 2


def fixed_table(table: Any, height: Any, columns: Any, rows: Any) -> Rows:
    size, headers = read_number(height, "height"), read_names(columns, "columns")
    if not (_HEADER_AND_REMARK < size <= MAX_ROWS and size.is_integer()):
        raise SrgmError(f"height is {size:g}. Give a whole number from 3 to {MAX_ROWS:,}.")
    if not headers:
        raise SrgmError('columns: no column is named. Give their headers, such as "name, value".')
    room = int(size) - _HEADER_AND_REMARK
    problem = problem_in(table)
    body = [] if problem else _body(as_rows(table), headers, read_names(rows, "rows"))
    remark = without_prefix(problem or "")
    if len(body) > room:
        remark = f"There is room for only the first {room:,} of {len(body):,} rows."
    return [headers, *body[:room], *([] for _ in range(room - len(body))), [shortened(remark)]]


def _body(table: Rows, headers: list[str], names: list[str]) -> Rows:
    known, *body = table
    if not known or is_blank(known[0]):
        raise SrgmError("table: its first cell is blank. Select the table with its header row.")
    body = body[: filled_height(body)]
    titles = [str(title) for title in known]
    wanted = [titles.index(match_name(header, titles, "columns")) for header in headers]
    chosen = [row for name in names for row in _rows_named(body, name)] if names else body
    return [[_fitting(row[index]) if index < len(row) else None for index in wanted] for row in chosen]


def _fitting(cell: Any) -> Any:
    return shortened(cell) if isinstance(cell, str) else cell


def _rows_named(body: Rows, name: str) -> Rows:
    """A row that the table lacks is left empty, so that the others keep their places."""
    if normalise(name) == PARAMETERS:
        return [row for row in body if row[0] in (*parameter_names(), "change_point")]
    return [next((row for row in body if normalise(row[0]) == normalise(name)), [])]
