"""What would look wrong on a sheet, found by measuring: clipped text, errors, charts over one another."""

import functools
import itertools
import shutil
import subprocess

import openpyxl
from openpyxl.cell.cell import ERROR_CODES
from PIL import ImageFont

from support.needs import require

PIXELS_A_POINT = 96 / 72
LINE_SPACING = 1.22
# Excel's screen text runs a little wider than the font's own measure.
SLACK = 1.03
SMALLEST_SHRINK = 0.6
PADDING, INDENT = 4, 9


@functools.cache
def font(size, bold):
    """Carlito has the widths of Calibri."""
    asked = ["fc-match", "--format=%{file}", "Carlito:bold" if bold else "Carlito"]
    file = shutil.which("fc-match") and subprocess.run(asked, capture_output=True, text=True).stdout
    require(file and "Carlito" in file, "needs the font Carlito (fonts-crosextra-carlito)")
    return ImageFont.truetype(file, 10 * size * PIXELS_A_POINT)


def look_errors(path):
    errors = []
    for sheet in openpyxl.load_workbook(path, data_only=True):
        if sheet.sheet_state == "visible":
            errors += [f"{sheet.title}: {error}" for error in (*_text_errors(sheet), *_chart_errors(sheet))]
    return errors


def _text_errors(sheet):
    widths = {
        column: 7 * columns.width
        for columns in sheet.column_dimensions.values()
        for column in range(columns.min, columns.max + 1)
    }
    ends = {(each.min_row, each.min_col): (each.max_row, each.max_col) for each in sheet.merged_cells.ranges}
    for cell in itertools.chain.from_iterable(sheet.iter_rows()):
        if not isinstance(cell.value, str) or cell.number_format == ";;;":
            continue
        if cell.value.startswith((*ERROR_CODES, "#SRGM!", "An internal error")):
            yield f"{cell.coordinate} shows {cell.value}"
        bottom, last = ends.get((cell.row, cell.column), (cell.row, None))
        if last is None and not cell.alignment.wrap_text and cell.offset(0, 1).value is None:
            last = max(widths)
        width = sum(widths.get(column, 64) for column in range(cell.column, (last or cell.column) + 1))
        height = sum(sheet.row_dimensions[row].height or 15 for row in range(cell.row, bottom + 1))
        height *= PIXELS_A_POINT
        if not _fits(cell, width - PADDING - INDENT * cell.alignment.indent, height):
            yield f"{cell.coordinate} clips '{cell.value}'"


def _fits(cell, width, height):
    def length(text):
        return SLACK * font(cell.font.size, cell.font.bold).getlength(text) / 10

    if not cell.alignment.wrap_text:
        return length(cell.value) * (SMALLEST_SHRINK if cell.alignment.shrink_to_fit else 1) <= width
    lines = [""]
    for word in cell.value.split():
        if lines[-1] and length(f"{lines[-1]} {word}") > width:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".strip()
    return len(lines) * cell.font.size * PIXELS_A_POINT * LINE_SPACING <= height + 1


def _chart_errors(sheet):
    boxes = []
    for number, chart in enumerate(sheet._charts, 1):
        if not (chart.title and chart.x_axis.title and chart.y_axis.title):
            yield f"chart {number} lacks a title, or one on an axis"
        first, last = chart.anchor._from, chart.anchor.to
        rows, columns = range(first.row, last.row + 1), range(first.col, last.col + 1)
        boxes.append({(row, column) for row in rows for column in columns})
    filled = {(cell.row - 1, cell.column - 1) for row in sheet.iter_rows() for cell in row if cell.value}
    if any(one & other for one, other in itertools.combinations([*boxes, filled], 2)):
        yield "a chart covers another, or a filled cell"
