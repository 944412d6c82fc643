"""The one form that every source takes: numbered rows of cells, from ranges, lists, records or pandas."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import zip_longest
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..diagnostics import Finding, Place

Cell = str | float | datetime
Row = tuple[int, list[Cell]]

SERIAL_ZERO = datetime(1899, 12, 30)
LONGEST_TEXT = 300
UNCALCULATED = "a formula that was never calculated"


@dataclass(frozen=True)
class TablePlace(Place):
    """`name` is the table and `key` the column. `row_word` is what the user's editor calls a row."""

    row_word: str = "row"


class Paging(NamedTuple):
    """What a tracker's answer with so many `rows` says: how many it found, and if another page follows."""

    rows: int = 0
    stated: int = 0
    more_follow: bool = False

    def warnings(self) -> list[Finding]:
        if self.stated > self.rows:
            return [Finding("pages_missing", stated=self.stated, rows=self.rows)]
        return [Finding("next_page_missing", rows=self.rows)] if self.more_follow else []


class Table:
    """Rows held in memory; the tables of large files read theirs afresh each time. A blank cell is "".

    `form` has facts about how the source is written, and `notes` what was noticed in reading it.
    """

    row_word = "row"
    point_is_decimal = True
    paging = Paging()

    def __init__(self, name: str, rows: Iterable[Row] = (), **form: Any) -> None:
        self.name, self.form = name, form
        self.notes: list[Finding] = []
        self._rows = [row for row in rows if any(row[1]) or 0 in row[1]]

    def rows(self, wanted: Collection[int] | None = None) -> Iterator[Row]:
        """Return every row that is not blank, from the top. Columns that are not `wanted` may come blank."""
        return iter(self._rows)

    def has_more_rows_than(self, limit: int) -> bool:
        """Return a quick count of the rows that are not blank."""
        return len(self._rows) > limit

    def place(self, row: int | None = None, column: str | None = None) -> Place:
        return TablePlace(self.name, row, column, self.row_word)

    def rearranged(self, rows: Iterable[Row], **form: Any) -> "Table":
        """Return the same source with other rows."""
        table = Table(self.name, rows, **self.form, **form)
        table.row_word, table.point_is_decimal = self.row_word, self.point_is_decimal
        table.notes, table.paging = self.notes, self.paging
        return table

    def turned(self, rows: list[Row]) -> "Table":
        """Return the table in which these rows are the columns."""
        columns = zip_longest(*(cells for _, cells in rows), fillvalue="")
        table = self.rearranged(enumerate(map(list, columns), 1), turned=True)
        table.row_word = "column"
        return table


def cell_text(cell: Cell) -> str:
    """Return a cell as the user sees it."""
    if isinstance(cell, str):
        return cell.strip()
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).removesuffix(" 00:00:00")


def filled(cells: Iterable[Cell]) -> list[Cell]:
    return [cell for cell in cells if not isinstance(cell, str) or cell.strip()]


def has_digit(cell: Cell) -> bool:
    return any(map(str.isdigit, cell_text(cell)))


def quoted(cell: Cell) -> str:
    """Return a cell for a message: short, on one line, and unable to steer a terminal."""
    text = "".join(letter if letter.isprintable() else " " for letter in cell_text(cell)[:61])
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"


def duration_text(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def column_letter(index: int) -> str:
    """Return the letters of a column, which is counted from 0.

    >>> column_letter(0), column_letter(27)
    ('A', 'AB')
    """
    ahead, last = divmod(index, 26)
    return (column_letter(ahead - 1) if ahead else "") + chr(ord("A") + last)


# Excel's COM interface sends an error cell as this number plus its code (2000 to 2100).
_COM_ERROR_BASE = -2146828288
_COM_ERRORS = {2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!"}
_COM_ERRORS |= {2042: "#N/A", 2045: "#SPILL!", 2050: "#CALC!"}
_ERROR_TEXT = re.compile(r"#(N/A|[A-Z/0_]+[!?]).*|Err:\d+", re.DOTALL)
_NAMING_FIELDS = ("name", "title", "value", "displayName", "login", "key", "nodes")
_DEEPEST = 3


def as_rows(cells: Any) -> list[Any]:
    """Return a scalar, a flat sequence (a column), or rows, as rows."""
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
    """Return the number of rows down to the last that holds anything."""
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
    """Return any value as a file would hold it: text, a float or a datetime.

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


def as_cells(values: Sequence[Any]) -> list[Cell]:
    return [value if type(value) is float and value >= 0 else to_cell(value) for value in values]


def rows_of_records(records: Iterable[dict[str, Any]]) -> list[Row]:
    """Return a row for each record. Row 0 has the names of the fields, so the records count from 1."""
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


_UNIT = re.compile(r"(?<![a-z])(second|minute|hour|day|week)s(?![a-z])")


def table_of_cells(cells: Any, name: str = "export") -> Table:
    """Return cells, records or a pandas object as a table. `name` is what messages call it.

    A pandas index is read as a column, unless it has no name and holds numbers: those are positions.
    """
    if hasattr(cells, "to_frame") and hasattr(cells, "index"):
        cells = _in_time_order(cells).to_frame(cells.name or "failures")
    if hasattr(cells, "columns"):
        cells = _durations_as_numbers(_with_index(_one_header(cells)))
        if "fields" in cells:  # Jira's records keep their values there.
            cells = cells.to_dict("records")
    if isinstance(cells, list) and cells and all(isinstance(record, dict) for record in cells):
        return Table(name, rows_of_records(cells), records=True)
    rows = as_rows(cells)
    return Table(name, enumerate(map(as_cells, rows[: filled_height(rows)]), 1))


def _in_time_order(series: Any) -> Any:
    """`value_counts` puts the largest count first."""
    are_times = _has_dates(series.index) or (series.index.dtype.kind in "iu" and series.index.name)
    return series.sort_index() if series.name == "count" and are_times else series


def _one_header(frame: Any) -> Any:
    """After `pivot_table`, one name may stand over all the columns and tell none apart."""
    if frame.columns.nlevels == 1:
        return frame
    varying = [level for level in range(frame.columns.nlevels) if len(frame.columns.unique(level)) > 1]
    names = [" ".join(str(name[level]) for level in varying or [0]) for name in frame.columns]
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
