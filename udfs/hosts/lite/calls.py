"""A cell's call, inside xlwings Lite.

Some versions of Excel pass an empty cell as 0. We never guess which was meant. A 0 is certain if it comes as
the text "0", if its range also shows an empty cell, or if we returned the range ourselves. Where any other 0
stands in a place that people leave empty, and the answer depends on it, the cell says how to make it certain.
"""

from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

from srgm_xl.diagnostics import Finding
from srgm_xl.limits import MAX_ROWS

from ...cells.blocks import Rows
from ...cells.declaration import DECLARATIONS
from ...cells.values import problem_cell, problem_in

# A header, the most rows allowed, and one more, so that data past the limit is still refused.
_LONGEST_RANGE = MAX_ROWS + 2
_recent_results: deque[Rows] = deque(maxlen=32)


class PossibleBlanks(NamedTuple):
    """Zeros, as (row, column). If not `likely`, they count only if the function accepts blanks there."""

    places: list[tuple[int, int]]
    likely: bool


def call(name: str, *arguments: Rows | None) -> Any:
    """Return a worksheet function's result. Each argument is rows of cells, or None if empty or left out."""
    declaration = DECLARATIONS[name]
    sent = [rows and _shortened(rows) for rows in arguments]
    given = [rows and [list(map(_as_on_windows, row)) for row in rows] for rows in sent]
    result = declaration.call(*given)
    for index, rows in enumerate(sent):
        for places, likely in _possible_blanks(rows or []):
            other = declaration.call(
                *given[:index], _emptied(given[index] or [], places), *given[index + 1 :]
            )
            if other != result and (likely or not problem_in(other)):
                return _question(declaration.arguments[index].name, rows or [], *places[0])
    if isinstance(result, list):
        _recent_results.append(result)
    return result


def _shortened(rows: Rows) -> Rows:
    """A whole column without most of its million empty rows, which would take many seconds to read."""
    rest = rows[_LONGEST_RANGE:]
    return rows[:_LONGEST_RANGE] if rest and not any(rest[0]) and rest.count(rest[0]) == len(rest) else rows


def _as_on_windows(cell: Any) -> Any:
    """JavaScript hands whole numbers over as int."""
    return float(cell) if type(cell) is int or cell == "0" else cell


def _is_zero(cell: Any) -> bool:
    return cell == 0 and cell is not False


def _possible_blanks(rows: Rows) -> Iterator[PossibleBlanks]:
    if sum(map(len, rows)) < 2 or any(None in row for row in rows) or rows in _recent_results:
        return
    zeros = [(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if _is_zero(cell)]
    along = 1 if len(rows) == 1 else 0
    lines = [[cell] for cell in rows[0]] if along else rows
    last_filled = max((n for n, line in enumerate(lines) if not all(map(_is_zero, line))), default=-1)
    if at_the_end := [place for place in zeros if place[along] > last_filled]:
        yield PossibleBlanks(at_the_end, likely=True)
    width = len(lines[0])
    if width > 1:
        for column in sorted({c for _, c in zeros}):
            places = [(r, c) for r, c in zeros if c == column]
            beside_a_name = width == 2 and any(isinstance(rows[r][0], str) for r, _ in places)
            yield PossibleBlanks(places, likely=beside_a_name)


def _emptied(rows: Rows, places: list[tuple[int, int]]) -> Rows:
    copy = list(map(list, rows))
    for row, column in places:
        copy[row][column] = None
    return copy


def _question(argument: str, rows: Rows, row: int, column: int) -> str:
    line, number = ("row", row + 1) if len(rows) > 1 else ("column", column + 1)
    return problem_cell(Finding("zero_may_be_blank", argument=argument, line=line, number=number))
