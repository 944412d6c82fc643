"""Tables of a fixed size, one under another in one rectangle.

Each call to Python is slow in Excel, and a workbook finds its results by position. So one call returns
many tables, and spare rows let a later release add to them without moving any.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

import numpy as np

from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.limits import MAX_ROWS
from srgm_xl.names import match_name, normalise
from srgm_xl.reading.table import as_rows, filled_height, is_blank
from srgm_xl.report.charts import Points, Series

from .blocks import Rows
from .options import parameter_names
from .values import problem_in, read_names, read_number, shortened, without_prefix

_PARAMETERS = "parameters"
_HEADER_AND_REMARK = 2
_TEXT_COLUMNS, _POINT_COLUMNS = ("name", "text"), ("x", "y")
# Excel draws text as zero, so a series with nothing to show lies left of the axis, which starts at 0.
_OFF_THE_CHART = (-1.0, 0.0)


@dataclass(frozen=True)
class ResultTable:
    """`name` is its defined name in the workbook. `rows` are the names of its rows, or of its series."""

    name: str
    height: int
    columns: tuple[str, ...]
    rows: tuple[str, ...] = ()
    lengths: tuple[int, ...] = ()

    @classmethod
    def listing(cls, name: str, room: int, columns: str, rows: str = "") -> "ResultTable":
        """Return a header, `room` rows, and a last row that says why the table is empty or cut short."""
        return cls(name, room + _HEADER_AND_REMARK, tuple(columns.split()), tuple(rows.split()))

    @classmethod
    def facts(cls, name: str, rows: str, spare: int = 0) -> "ResultTable":
        """Return a listing of names and values, in which each name keeps its row."""
        return cls.listing(name, len(rows.split()) + spare, "name value", rows)

    @classmethod
    def texts(cls, name: str, rows: Sequence[str], spare: int = 0) -> "ResultTable":
        """Return a header, then a name and a text in each row."""
        return cls(name, 1 + len(rows) + spare, _TEXT_COLUMNS, tuple(rows))

    @classmethod
    def points(cls, name: str, lengths: Mapping[str, int], spare: int = 0) -> "ResultTable":
        """Return a table of series. Each is a row with its name and legend, then a fixed number of points."""
        height = len(lengths) + sum(lengths.values()) + spare
        return cls(name, height, _POINT_COLUMNS, tuple(lengths), tuple(lengths.values()))

    @property
    def room(self) -> int:
        """The rows of a listing between its header and its remark."""
        return self.height - _HEADER_AND_REMARK

    @property
    def legend_rows(self) -> dict[str, int]:
        """The row of each series' name and legend. Its points follow."""
        tops = accumulate((1 + length for length in self.lengths), initial=0)
        return dict(zip(self.rows[: len(self.lengths)], tops, strict=False))

    def headed(self, rows: Iterable[Iterable[Any]]) -> Rows:
        """Return these rows under the listing's own header."""
        return [list(self.columns), *map(list, rows)]

    def filled(self, source: Callable[[], Any], explain: Callable[[SrgmError], str] = str) -> Rows:
        """Return its cells. `source` gives rows under a header, texts by name, or series by name."""
        if self.lengths:
            return self._series(source())
        if self.columns == _TEXT_COLUMNS:
            texts = source()
            return [[*self.columns], *([name, shortened(texts.get(name, ""))] for name in self.rows)]
        try:
            rows = source()
        except SrgmError as error:
            return self.listed([], explain(error))
        except Exception as error:  # One table must not take the others down.
            return self.listed([], str(Finding("table_internal_error", kind=type(error).__name__)))
        return self.listed(self.chosen_from(rows or [self.columns]))

    def listed(self, body: Rows, remark: str = "") -> Rows:
        """Return a listing's cells: its header, as much of the body as fits, and the remark."""
        if len(body) > self.room:
            remark = str(Finding("table_cut_short", room=self.room, rows=len(body)))
        blanks: Rows = [[] for _ in range(self.room - len(body))]
        return [[*self.columns], *body[: self.room], *blanks, [shortened(remark)]]

    def chosen_from(self, table: Rows) -> Rows:
        """Return this listing's own rows and columns from a table with a header."""
        known, *body = table
        if not known or is_blank(known[0]):
            raise SrgmError(Finding("table_no_header"))
        body = body[: filled_height(body)]
        titles = [str(title) for title in known]
        wanted = [titles.index(match_name(header, titles, "columns")) for header in self.columns]
        if self.rows:
            body = [row for name in self.rows for row in _rows_named(body, name)]
        return [[_fitting(row[index]) if index < len(row) else None for index in wanted] for row in body]

    def _series(self, series: Series) -> Rows:
        rows: Rows = []
        for name, length in zip(self.rows, self.lengths, strict=True):
            legend, points = series.get(name, ("", []))
            # LibreOffice would name an empty legend after its column.
            rows += [[name, shortened(legend) or " "], *map(list, _of_length(points, length))]
        return rows


def fixed_table(table: Any, height: Any, columns: Any, rows: Any) -> Rows:
    """Return what SRGM_TABLE does."""
    size, headers = read_number(height, "height"), read_names(columns, "columns")
    if not (_HEADER_AND_REMARK < size <= MAX_ROWS and size.is_integer()):
        raise SrgmError(Finding("table_bad_height", height=size, most=MAX_ROWS))
    if not headers:
        raise SrgmError(Finding("table_no_columns"))
    listing = ResultTable("", int(size), tuple(headers), tuple(read_names(rows, "rows")))
    if problem := problem_in(table):
        return listing.listed([], without_prefix(problem))
    return listing.listed(listing.chosen_from(as_rows(table)))


def _fitting(cell: Any) -> Any:
    if isinstance(cell, str):
        return shortened(cell)
    return cell


def _rows_named(body: Rows, name: str) -> Rows:
    """A row that the table lacks is left empty, so that the others keep their places."""
    if normalise(name) == _PARAMETERS:
        return [row for row in body if row[0] in (*parameter_names(), "change_point")]
    return [next((row for row in body if normalise(row[0]) == normalise(name)), [])]


def _of_length(points: Points, length: int) -> Points:
    """A long series is thinned evenly, and a short one repeats its last point."""
    if len(points) > length:
        return [points[index] for index in np.linspace(0, len(points) - 1, length).round().astype(int)]
    return [*points, *[points[-1] if points else _OFF_THE_CHART] * (length - len(points))]


# What makes the rows of each table.
Sources = dict[ResultTable, Callable[[], Any]]


@dataclass(frozen=True)
class Stack:
    """`name` is the defined name of the whole rectangle."""

    name: str
    tables: tuple[ResultTable, ...]
    spare_rows: int = 0
    spare_columns: int = 0

    @property
    def height(self) -> int:
        return sum(table.height for table in self.tables) + self.spare_rows

    @property
    def width(self) -> int:
        return max(len(table.columns) for table in self.tables) + self.spare_columns

    def under(self, *tables: ResultTable) -> "Stack":
        """Return this stack with more tables on top."""
        return replace(self, tables=(*tables, *self.tables))

    @property
    def tops(self) -> dict[ResultTable, int]:
        """The first row of each table."""
        rows = accumulate((table.height for table in self.tables), initial=0)
        return dict(zip(self.tables, rows, strict=False))

    def filled(
        self, sources: Mapping[ResultTable, Callable[[], Any]], explain: Callable[[SrgmError], str] = str
    ) -> Rows:
        """Return the whole rectangle. A table without a source is empty. `explain` words a table's error."""
        empty = [None] * self.width
        rows: Rows = [[*empty] for _ in range(self.height)]
        for table, top in self.tops.items():
            for row, cells in enumerate(table.filled(sources.get(table, dict), explain), top):
                rows[row][: len(cells)] = cells
        return rows

    def split(self, rows: Rows) -> dict[str, Rows]:
        """Return each table of the filled rectangle, by its name."""
        return {
            table.name: [row[: len(table.columns)] for row in rows[top : top + table.height]]
            for table, top in self.tops.items()
        }
