"""Records with named fields, as a tracker's API gives them."""

from collections.abc import Iterable, Iterator
from typing import Any

from .cells import to_cell
from .table import LONGEST_TEXT, Cell, Row


def rows_of_records(records: Iterable[dict[str, Any]]) -> list[Row]:
    """Row 0 has the names of the fields, so that the records count from 1."""
    columns: dict[str, int] = {}
    rows: list[Row] = []
    for number, record in enumerate(records, 1):
        values = {columns.setdefault(str(name), len(columns)): value for name, value in _fields(record)}
        rows.append((number, [_cell(values.get(index)) for index in range(len(columns))]))
    return [(0, [*columns]), *rows]


def _fields(record: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """GraphQL wraps a record in "node", and Jira keeps most of one in "fields"."""
    for name, value in record.items():
        if name in ("node", "fields") and isinstance(value, dict):
            yield from value.items()
        else:
            yield name, value


def _cell(value: Any) -> Cell:
    return value[:LONGEST_TEXT] if isinstance(value, str) else to_cell(value)
