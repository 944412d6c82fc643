"""The workbook being drawn: its colours, cell styles, number formats and defined names."""

from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from srgm_udfs.cells.stack import ResultTable

from ..formulas import summary_text
from ..kind import Kind
from ..xlsx.area import Area

# XlsxWriter's description of what a cell accepts.
Rule = dict[str, Any]

INK, NAVY, BLUE, GREY, RULE = "#1F2933", "#17365D", "#2F6DB5", "#66727F", "#D5DBE1"
ORANGE, GREEN, RED, PALE, INPUT = "#C8681B", "#2E7D5B", "#B42318", "#F1F5F9", "#FFF9E3"
AMBER = "#A85400"
DATE_FORMAT = "yyyy-mm-dd"
FOLD_HINT = "(click the + at the left edge to show)"
# Excel looks above a group of rows to see whether it is folded, and LibreOffice at a thin row below it.
GROUP_END_PIXELS = 2
WORKINGS, WORKINGS_TOP = "Workings", 4

# Yellow is where the user types, and grey is for a closer look.
_TAB_COLOURS = {
    **dict.fromkeys(("Data", "Export", "Effort", "Settings", "Earlier"), "#F2C94C"),
    **dict.fromkeys(("Release", "Comparison", "Fit", "Models", "Counted", "About"), "#BFC6CE"),
}
_PARAGRAPH = {"text_wrap": True, "valign": "top", "align": "left"}
_RULED = {"top": 1, "top_color": RULE}
_TILE = {"bg_color": PALE, "align": "center", "left": 5, "right": 5, "border_color": "#FFFFFF"}
_LARGE = {"font_size": 20, "bold": True, "shrink": True}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"font_size": 16, "bold": True, "font_color": NAVY, "align": "left"},
    "subtitle": {**_PARAGRAPH, "font_color": GREY},
    "banner": {**_PARAGRAPH, "valign": "vcenter", "font_size": 10, "bold": True, "font_color": RED},
    "notice": {**_PARAGRAPH, "valign": "vcenter", "font_color": ORANGE, "font_size": 10},
    "headline": {**_LARGE, "font_color": NAVY, "align": "left"},
    "decision": {**_LARGE, "font_color": "#FFFFFF", "bg_color": GREY, "align": "center"},
    "reason": {**_PARAGRAPH, "valign": "vcenter", "font_size": 12},
    "paragraph": _PARAGRAPH,
    "section": {"font_size": 12, "bold": True, "font_color": NAVY, "valign": "bottom"},
    "question": {**_PARAGRAPH, **_RULED, "bold": True, "font_color": NAVY},
    "answer": {**_PARAGRAPH, **_RULED},
    "small": {**_PARAGRAPH, "font_size": 9, "font_color": GREY},
    "tile_label": {**_TILE, "font_size": 10, "font_color": GREY, "valign": "bottom", "shrink": True},
    "tile_value": {**_TILE, "font_size": 18, "bold": True, "font_color": NAVY, "shrink": True},
    "tile_note": {**_TILE, "font_size": 10, "valign": "top", "shrink": True},
    "header": {"bold": True, "font_size": 10, "font_color": "#FFFFFF", "bg_color": NAVY, "text_wrap": True},
    "cell": {"font_size": 10, "shrink": True},
    "label": {**_RULED, "text_wrap": True},
    # The functions need a setting's key, and its reader does not.
    "key": {**_RULED, "num_format": ";;;", "shrink": True},
    "link": {"font_color": BLUE, "font_size": 10},
    "input": {"bg_color": INPUT, "border": 1, "border_color": RULE, "align": "left"},
}


def write_value(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    """Text stays text, though it look like a formula, a link or XlsxWriter's rich text."""
    if isinstance(value, str) and value:
        sheet.write_string(row, column, f"{value} " if value.endswith("</r>") else value, style)
    else:
        sheet.write(row, column, value, style)


class Canvas:
    """`results` has the place of each call's rectangle and each table on the hidden sheet, by name.

    `long_columns` has, by sheet, the columns to write under its header row once the sheets are drawn.
    """

    def __init__(self, workbook: Any, kind: Kind, live: bool) -> None:
        self.workbook, self.kind, self.live = workbook, kind, live
        self.names: dict[str, Area] = {}
        self.long_columns: dict[str, list[list[Any]]] = {}
        self.results: dict[str, Area] = {}
        self.lists: dict[tuple[str, ...], Area] = {}
        self.series = [(table, name) for table in kind.tables for name in table.legend_rows]
        left = 0
        for stack in (call.stack for call in kind.calls):
            self.results[stack.name] = Area(WORKINGS, WORKINGS_TOP, left, stack.height, stack.width)
            for table, top in stack.tops.items():
                area = Area(WORKINGS, WORKINGS_TOP + top, left, table.height, len(table.columns))
                self.results[table.name] = area
            left += stack.width + 1
        # Charts take their legends from here, so that a missing add-in leaves them blank and not #NAME?.
        self.legends = Area(WORKINGS, WORKINGS_TOP, left, max(len(self.series), 1))

    def legend(self, table: ResultTable, series: str) -> list[Any]:
        return [WORKINGS, self.legends.top + self.series.index((table, series)), self.legends.left]

    def listed(self, choices: tuple[str, ...]) -> Area:
        """Return where the choices of a drop-down list lie, if they are too long to stand in its rule."""
        column = self.legends.left + 1 + len(self.lists)
        return self.lists.setdefault(choices, Area(WORKINGS, WORKINGS_TOP, column, len(choices)))

    def style(self, name: str, **changes: Any) -> Any:
        return self.workbook.add_format({"font_color": INK, "valign": "vcenter", **_STYLES[name], **changes})

    def define(self, name: str, area: Area) -> None:
        self.names[name] = area
        self.workbook.define_name(name, f"={area}")

    def add_sheet(self, name: str) -> Any:
        sheet = self.workbook.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.outline_settings(symbols_below=False)
        sheet.set_tab_color(_TAB_COLOURS.get(name, BLUE))
        sheet.set_paper(9)
        sheet.set_margins(0.5, 0.5, 0.5, 0.7)
        sheet.set_footer("&L&8&F&C&8&A&R&8Page &P of &N")
        sheet.center_horizontally()
        sheet.fit_to_pages(1, 0)
        return sheet

    def highlight(self, sheet: Any, cells: tuple[int, int, int, int], when: str, **look: Any) -> None:
        """Give the cells another look wherever the formula `when` is true."""
        rule = {"type": "formula", "criteria": f"={when}", "format": self.workbook.add_format(look)}
        sheet.conditional_format(*cells, rule)


_FORMATS = {
    "number": "#,##0.00",
    "time": "#,##0.00",
    **dict.fromkeys(("text", "apart", "centred"), "General"),
}


def alignment(kind: str) -> dict[str, Any]:
    if kind == "apart":  # It begins a second table in the same rows.
        return {"align": "left", "indent": 1, "left": 5, "left_color": "#FFFFFF"}
    if kind == "centred":
        return {"align": "center"}
    if kind == "text":
        return {"align": "left", "indent": 1}
    return {"align": "right"}


def look_of(kind: str) -> dict[str, Any]:
    return {"num_format": _FORMATS.get(kind, kind), **alignment(kind)}


def format_by_size(canvas: Canvas, sheet: Any, cells: tuple[int, int, int, int], kind: str) -> None:
    """A column may hold 0.0000981 above 11,710.75, and times may be dates."""
    if kind not in ("number", "time"):
        return
    rules = []
    if kind == "time" and "time_axis" in canvas.kind.summary.rows:
        rules.append((f'{summary_text(canvas.kind, "time_axis")}="dates"', DATE_FORMAT))
    size = f"ABS(N({xl_rowcol_to_cell(*cells[:2])}))"
    if kind == "time":
        rules.append((f"AND({size}>=1000,{size}<1E9)", "#,##0"))
    rules += [
        (f"AND({size}<1E9,{size}=INT({size}))", "#,##0"),
        (f"OR({size}<0.001,{size}>=1E9)", "0.00E+00"),
        (f"{size}<0.1", "0.000000"),
        (f"{size}<10", "0.0000" if kind == "number" else "0.00"),
    ]
    for when, number_format in rules:
        canvas.highlight(sheet, cells, when, num_format=number_format)
