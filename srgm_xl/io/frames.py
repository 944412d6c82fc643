"""A DataFrame, a Series, a list of records or a rectangle of cells, as a `Table`."""

import re
from datetime import timedelta
from typing import Any

from .cells import as_rows, filled_height, to_cells
from .records import rows_of_records
from .table import Table

_UNIT = re.compile(r"(?<![a-z])(second|minute|hour|day|week)s(?![a-z])")


def table_of_cells(cells: Any, name: str = "export") -> Table:
    """`name` is what messages call the table.

    A pandas index is read as a column, unless it has no name and holds numbers: those are positions.
    """
    if hasattr(cells, "to_frame") and hasattr(cells, "index"):
        cells = _in_time_order(cells).to_frame(cells.name or "failures")
    if is_frame := hasattr(cells, "columns"):
        cells = _durations_as_numbers(_with_index(_one_header(cells)))
        if "fields" in cells:  # Jira's records keep their values there.
            cells = cells.to_dict("records")
    if isinstance(cells, list) and cells and all(isinstance(record, dict) for record in cells):
        return Table(name, rows_of_records(cells), records=True)
    rows = as_rows(cells)
    return Table(name, enumerate(map(to_cells, rows[: filled_height(rows)]), 1), frame=is_frame)


def _in_time_order(series: Any) -> Any:
    """`value_counts` puts the largest count first."""
    are_times = _has_dates(series.index) or (series.index.dtype.kind in "iu" and series.index.name)
    return series.sort_index() if series.name == "count" and are_times else series


def _one_header(frame: Any) -> Any:
    """After `pivot_table`, one name may stand over all the columns and tell none apart."""
    if frame.columns.nlevels == 1:
        return frame
    telling = [level for level in range(frame.columns.nlevels) if len(frame.columns.unique(level)) > 1]
    names = [" ".join(str(name[level]) for level in telling or [0]) for name in frame.columns]
    return frame.set_axis(names, axis="columns")


def _with_index(frame: Any) -> Any:
    index = frame.index
    if any(index.names):
        is_a_column = index.nlevels == 1 and index.name in frame and list(index) == list(frame[index.name])
        return frame if is_a_column else frame.reset_index(allow_duplicates=True)
    if index.dtype.kind in "iuf":
        return frame
    name = "Date" if _has_dates(index) else "Days" if index.dtype.kind == "m" else "Row"
    frame = frame.reset_index(names=[name] * index.nlevels, allow_duplicates=True)
    # Labels go last, so that the other columns keep their numbers.
    return frame.iloc[:, [*range(1, frame.shape[1]), 0]] if name == "Row" and index.nlevels == 1 else frame


def _has_dates(index: Any) -> bool:
    return bool(index.inferred_type.startswith(("date", "period")))


def _durations_as_numbers(frame: Any) -> Any:
    """Where the column's name gives their unit, as "person-days" does."""
    frame = frame.copy(deep=False)
    for at, (name, dtype) in enumerate(frame.dtypes.items()):
        if dtype.kind == "m" and (unit := _UNIT.search(str(name).lower())):
            frame.isetitem(at, frame.iloc[:, at] / timedelta(**{unit[0]: 1}))
    return frame
