"""A sheet that is written from the top down on a grid of equal columns."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from srgm_udfs.cells.stack import ResultTable

from .. import layout
from ..formulas import showing
from .canvas import (
    FOLD_HINT,
    GROUP_END_PIXELS,
    PALE,
    RULE,
    Canvas,
    alignment,
    format_by_size,
    look_of,
    write_value,
)
from .charts import Chart, add_chart

WIDTH = 960
LINE = 20
COUNT = "#,##0"
UNDERLINED = {"bottom": 1, "bottom_color": RULE}

_MARGIN = 16
_BANNER_ROW = 2
_BANNER_CELL = "$B$3"
_SMALL_LINE = 16


@dataclass(frozen=True)
class Shown:
    """One cell of a block of results. Rows and columns count from 0, header and all."""

    name: str
    row: int
    column: int

    @property
    def formula(self) -> str:
        return showing(self.name, self.row, self.column)

    @classmethod
    def fact(cls, block: ResultTable, name: str) -> "Shown":
        return cls(block.name, 1 + block.rows.index(name), 1)

    @classmethod
    def remark(cls, block: ResultTable) -> "Shown":
        return cls(block.name, block.height - 1, 0)


@dataclass(frozen=True)
class PageColumn:
    """`kind` is text, apart, number, time, or a number format of its own."""

    title: str | Shown
    block: ResultTable
    header: str
    kind: str = "number"
    span: int = 1


# Each is a label, the name of a row, and its kind as for a PageColumn.
Figures = Sequence[tuple[str, str, str]]


class Page:
    def __init__(
        self, canvas: Canvas, name: str, title: str | Shown, subtitle: str | Shown, columns: int = 10
    ):
        self.canvas, self.sheet, self.columns = canvas, canvas.add_sheet(name), columns
        self._question_span = max(2, columns // 5)
        self.style = cache(canvas.style)
        self.row, self._folding = 0, False
        self._page_breaks: list[int] = []
        self._numbers: list[tuple[int, int, int, int, str]] = []
        self.sheet.set_column_pixels(0, 0, _MARGIN)
        self.sheet.set_column_pixels(1, columns, WIDTH // columns)
        self.line(title, "title", 30)
        self.line(subtitle, "subtitle", LINE)
        self.line(Shown(layout.STATUS, 0, 0), "banner", 2 * _SMALL_LINE + 2)

    def put(self, first: int, span: int, content: str | Shown, style: Any, row: int | None = None) -> None:
        """Fill `span` columns of the current row, from column `first` of the grid."""
        row, column = self.row if row is None else row, first + 1
        if span > 1:
            self.sheet.merge_range(row, column, row, column + span - 1, "", style)
        if isinstance(content, Shown):
            self.sheet.write_formula(row, column, content.formula, style, "")
        else:
            write_value(self.sheet, row, column, content, style)

    def next_row(self, pixels: int) -> None:
        self.sheet.set_row_pixels(
            self.row, pixels, None, {"level": 1, "hidden": True} if self._folding else {}
        )
        self.row += 1

    @contextmanager
    def folded(self, title: str) -> Iterator[None]:
        """Hide the rows written meanwhile until the user asks for them. They cannot hold a chart."""
        self.put(0, self.columns, f"{title} {FOLD_HINT}", self.style("link"))
        self.sheet.set_row_pixels(self.row, 28, None, {"collapsed": True})
        self.row += 1
        self._folding = True
        yield
        self._folding = False
        self.sheet.set_row_pixels(self.row, GROUP_END_PIXELS, None, {"collapsed": True})
        self.row += 1

    def line(self, content: str | Shown, style: str, pixels: int) -> None:
        self.put(0, self.columns, content, self.style(style))
        self.next_row(pixels)

    def section(self, title: str, new_page: bool = False) -> None:
        if new_page:
            self._page_breaks.append(self.row)
        self.line(title, "section", 30)

    def notice(self, block: ResultTable) -> None:
        """Why the block is empty or cut short, if it is."""
        self.line(Shown.remark(block), "notice", 2 * _SMALL_LINE + 2)

    def key(self, text: str) -> None:
        """What a table's terms mean."""
        self.line(text, "small", 2 * _SMALL_LINE + 4)

    def answer(self, question: str | Shown, content: str | Shown, lines: int, small: bool = False) -> None:
        # An answer with room to run on is usually far shorter, and would float in the middle.
        valign = "top" if small or lines > 2 else "vcenter"
        quiet = {"font_size": 10, "top": 0} if small else {}
        self.put(0, self._question_span, question, self.style("question", valign=valign, **quiet))
        self._put_answer(content, self.style("small" if small else "answer", valign=valign))
        self.next_row(lines * _SMALL_LINE + 2 if small else lines * LINE + 6)

    def _put_answer(self, content: str | Shown, style: Any) -> None:
        self.put(self._question_span, self.columns - self._question_span, content, style)

    def listed_answer(self, label: Shown, text: Shown, stands_out: str = "") -> None:
        """Show a row that may be empty. It is tinted while the formula `stands_out` is true."""
        span = math.ceil(self.columns * 3 / 20)
        look = {"top": 0, "font_size": 10, "valign": "vcenter", "indent": 1}
        self.put(0, span, label, self.style("question", **look))
        self.put(span, self.columns - span, text, self.style("answer", **look))
        cells = (self.row, 1, self.row, self.columns)
        if stands_out:
            self.highlight(cells, stands_out, bg_color=PALE, **UNDERLINED)
        self._rule_filled_rows(cells)
        self.next_row(2 * _SMALL_LINE + 4)

    def _rule_filled_rows(self, cells: tuple[int, int, int, int]) -> None:
        first = xl_rowcol_to_cell(*cells[:2], col_abs=True)
        self.highlight(cells, f'{first}<>""', **UNDERLINED)

    def highlight(self, cells: tuple[int, int, int, int], when: str, **look: Any) -> None:
        """Give the cells this look, unless the status line greys them. LibreOffice applies only one rule."""
        self.canvas.highlight(self.sheet, cells, f'AND({_BANNER_CELL}="",{when})', **look)

    def tiles(self, tiles: Sequence[Sequence[str | Shown]]) -> None:
        """The main figures side by side, each as its label, its value and a note."""
        span = self.columns // len(tiles)
        for part, (style, pixels) in enumerate((("tile_label", 24), ("tile_value", 34), ("tile_note", 24))):
            for index, tile in enumerate(tiles):
                self.put(span * index, span, tile[part], self.style(style))
            self.next_row(pixels)

    def long_answer(self, question: str, parts: Sequence[Shown]) -> None:
        """A text that comes in several cells."""
        self.put(0, self._question_span, question, self.style("question"))
        for index, part in enumerate(parts):
            self._put_answer(part, self.style("paragraph" if index else "answer", font_size=10))
            self.next_row(2 * LINE)

    def charts(self, *charts: Chart, height: int = 300) -> None:
        """Side by side, across the page."""
        width = WIDTH // len(charts)
        for index, chart in enumerate(charts):
            drawn = add_chart(self.canvas, chart)
            drawn.set_size({"width": width - 8, "height": height - 8})
            position = {"x_offset": index * width + 4, "y_offset": 4, "description": chart.description}
            self.sheet.insert_chart(self.row, 1, drawn, position)
        for _ in range(height // LINE):
            self.next_row(LINE)

    def _value(self, first: int, span: int, content: Shown, kind: str, row: int, **changes: Any) -> None:
        self.put(first, span, content, self.style("cell", **look_of(kind), **changes), row)

    def side_by_side(self, block: ResultTable, left: Figures, right: Figures) -> None:
        """Show two lists of the block's labelled values."""
        tenth, ruled = self.columns // 10, {"top": 1, "top_color": RULE}
        for first, indent, figures in ((0, 0, left), (5 * tenth, 2, right)):
            column = first + 3 * tenth
            for row, (label, name, kind) in enumerate(figures, self.row):
                self.put(first, 3 * tenth, label, self.style("cell", indent=indent, **ruled), row)
                self._value(column, 2 * tenth, Shown.fact(block, name), kind, row, **ruled)
                self._numbers.append((row, column + 1, row, column + 1, kind))
        for _ in range(max(len(left), len(right))):
            self.next_row(LINE + 2)

    def table(self, columns: Sequence[PageColumn], header_lines: int = 1) -> None:
        """The columns share the page's width by their spans. The first one's table gives the height."""
        top, left, first, room = self.row + 1, 0, 0, columns[0].block.room
        unit = self.columns // sum(column.span for column in columns)
        # A rule for the lines would displace those that format numbers by their size.
        is_ruled = all(column.kind not in ("number", "time") for column in columns)
        for number, column in enumerate(columns):
            block, span = column.block, unit * column.span
            self.put(first, span, column.title, self.style("header", **alignment(column.kind)))
            index = block.columns.index(column.header)
            for row in range(block.room):
                self._value(first, span, Shown(block.name, row + 1, index), column.kind, top + row)
            self._numbers.append((top, first + 1, top + room - 1, first + 1, column.kind))
            first += span
            if is_ruled and (column is columns[-1] or columns[number + 1].kind == "apart"):
                self._rule_filled_rows((top, left + 1, top + block.room - 1, first))
                left = first
        self.next_row(header_lines * 17 + 7)
        for _ in range(room):
            self.next_row(18)

    def finish(self, is_long: bool = False, unprinted_rows: int = 0) -> None:
        """A sheet is printed on one page, unless it `is_long` or has a section on a new page."""
        results = (_BANNER_ROW + 1, 1, self.row - 1, self.columns)
        banner = (_BANNER_ROW, 1, _BANNER_ROW, self.columns)
        self.canvas.highlight(self.sheet, banner, f'{_BANNER_CELL}<>""', bg_color="#FDE3E1")
        self.canvas.highlight(self.sheet, results, f'{_BANNER_CELL}<>""', font_color="#A9B1BA")
        for top, left, bottom, right, kind in self._numbers:
            format_by_size(self.canvas, self.sheet, (top, left, bottom, right), kind)
        if not self.sheet.hidden:  # LibreOffice prints a hidden sheet that has a print area.
            self.sheet.print_area(0, 1, self.row - 1 - unprinted_rows, self.columns)
        self.sheet.set_h_pagebreaks(self._page_breaks)
        self.sheet.fit_to_pages(1, 0 if self._page_breaks or is_long else 1)
        self.sheet.freeze_panes(_BANNER_ROW + 1, 0)
