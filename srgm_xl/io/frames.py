"""A DataFrame, a Series, a list of records or a rectangle of cells, as a `Table`."""

from typing import Any

from .cells import as_rows, filled_height, to_cells
from .records import rows_of_records
from .table import Table

_INDEX_NAMES = {"M": "Date", "m": "Days"}


def table_of_cells(cells: Any, name: str = "export") -> Table:
    """`name` is what messages call the table.

    A pandas index is read as a column, unless it has no name and holds whole numbers: those are positions.
    """
    if hasattr(cells, "to_frame") and hasattr(cells, "index"):
        # `value_counts` puts the largest count first.
        cells = (cells.sort_index() if cells.name == "count" else cells).to_frame(cells.name or "failures")
    if is_frame := hasattr(cells, "columns"):
        cells = cells.to_dict("records") if "fields" in list(cells.columns) else _with_index(cells)
    if isinstance(cells, list) and cells and all(isinstance(record, dict) for record in cells):
        return Table(name, rows_of_records(cells), records=True)
    rows = as_rows(cells)
    return Table(name, enumerate(map(to_cells, rows[: filled_height(rows)]), 1), frame=is_frame)


def _with_index(frame: Any) -> Any:
    index = frame.index
    if frame.columns.nlevels > 1:
        # As after `pivot_table`, where one name stands over all the columns and tells none apart.
        telling = [level for level in range(frame.columns.nlevels) if frame.columns.unique(level)[1:].size]
        names = [" ".join(str(name[level]) for level in telling or [0]) for name in frame.columns]
        frame = frame.set_axis(names, axis="columns")
    if any(index.names):
        is_a_column = index.nlevels == 1 and index.name in frame and list(index) == list(frame[index.name])
        return frame if is_a_column else frame.reset_index(allow_duplicates=True)
    if index.dtype.kind in "iu":
        return frame
    names = [_INDEX_NAMES.get(index.dtype.kind, "")] * index.nlevels
    return frame.reset_index(names=names, allow_duplicates=True)
