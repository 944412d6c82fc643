"""Answers the bridge's requests in our own interpreter, until LibreOffice closes the pipe."""

import os
import pickle
import sys
from datetime import date
from functools import partial
from typing import IO, Any

from srgm_xl.cache import BoundedCache
from srgm_xl.diagnostics import Finding

from ...cells.declaration import DECLARATIONS
from ...cells.values import problem_cell

GREETING = "srgm_xl worker ready\n"
_CACHED_BYTES = 32_000_000
# The assumed size of an answer, since the real one is not known beforehand.
_ANSWER_BYTES = 100_000


def serve(requests: IO[bytes], answers: IO[bytes]) -> None:
    cache: BoundedCache[bytes] = BoundedCache(_CACHED_BYTES)
    answers.write(GREETING.encode())
    while True:
        answers.flush()
        try:
            request = pickle.load(requests)
        except EOFError:
            return
        key = (request, date.today())
        answers.write(cache.get(key, partial(_answer, request), len(request) + _ANSWER_BYTES))


def _answer(request: bytes) -> bytes:
    name, arguments = pickle.loads(request)
    return pickle.dumps(evaluate(name, arguments), protocol=4)


def evaluate(name: str, arguments: list[Any]) -> Any:
    """Return a function's result, as a scalar or a tuple of rows. None stands for a missing argument."""
    if name not in DECLARATIONS:
        return problem_cell(Finding("add_in_lacks_function", function=name))
    while arguments and arguments[-1] is None:
        arguments = arguments[:-1]
    result = DECLARATIONS[name].call(*map(_as_given, arguments))
    return tuple(map(tuple, result)) if isinstance(result, list) else result


def _as_given(value: Any) -> Any:
    """As xlwings gives it: rows as lists, a blank as None, and every number as a float."""
    if not isinstance(value, tuple):
        return _row_as_given((value,))[0]
    if value and not isinstance(value[0], tuple):
        return _row_as_given(value)
    distinct = {row: _row_as_given(row) for row in set(value)}  # Long ranges are mostly blank rows.
    return [distinct[row] for row in value]


def _row_as_given(row: tuple[Any, ...]) -> list[Any]:
    cells = [None if cell == "" else cell for cell in row]
    return [float(cell) if isinstance(cell, int) else cell for cell in cells]


if __name__ == "__main__":
    _answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # A stray print must not reach the pipe.
    serve(sys.stdin.buffer, _answers)
