"""The formulas that make a workbook live in a program: its calls and its status line."""

from collections.abc import Container
from dataclasses import replace

from srgm_udfs.cells.export import LEFT_OUT, SAMPLE_CELLS

from . import layout
from .kind import Function, Kind, Text
from .native_formulas import status_formula
from .tracker import EXPORT
from .xlsx.book import Book

# In a tracker for xlwings Lite, the cell that says which columns of the export the calls get.
COLUMN_MASK = "book_column_mask"


def call_formulas(kind: Kind, names: Container[str], host: str) -> dict[str, str]:
    """Return the array formula of each call by the name of its cells, in the order of calculation."""
    formulas = {call.stack.name: call.formula(names) for call in kind.calls}
    first, export = kind.calls[0], EXPORT.argument.text
    if host != "lite" or export not in formulas[first.stack.name]:
        return formulas
    masking = Function(first.function, (Text("columns"), *first.arguments[1:])).formula(names)
    # Every Excel that runs xlwings Lite has FILTER.
    in_use = f'_xlfn._xlws.FILTER({export},MID({COLUMN_MASK},COLUMN({EXPORT.top_row}),1)<>"{LEFT_OUT}")'
    return {COLUMN_MASK: masking.replace(export, EXPORT.top_cells(SAMPLE_CELLS))} | {
        name: f"{formula.replace(export, in_use).removesuffix(')')},T({COLUMN_MASK}))"
        for name, formula in formulas.items()
    }


def make_live(book: Book, kind: Kind, host: str) -> None:
    """Write the calls and the status line for a host. A live workbook of an older format keeps its own."""
    first, status = book.area(kind.calls[0].stack.name), book.area(layout.STATUS)
    is_live = book.sheet(first.sheet).has_formula(first.top, first.left)
    if is_live and book.definition(layout.FORMAT) != str(layout.FORMAT_VERSION):
        return
    formulas = call_formulas(kind, book.names, host)
    if book.has(COLUMN_MASK):
        book.set_formula(book.area(COLUMN_MASK), '""')
    elif COLUMN_MASK in formulas:
        book.define(COLUMN_MASK, replace(status, top=status.top + 1, left=status.left + 1))
    for name, formula in formulas.items():
        book.set_formula(book.area(name), formula, is_array=True)
    lite_calls = {name: book.area(name) for name in formulas if host == "lite"}
    book.set_formula(status, status_formula(kind, book.names, live=True, lite_calls=lite_calls))
    if not is_live:
        book.trust_stored_results()
