"""Telling a table's rows of data from its totals, headings, notes and rows still to come."""

from itertools import pairwise

from ...diagnostics import Finding
from ...errors import SrgmError
from ...io.table import Cell, cell_text, filled, has_digit
from ..layout.headed_table import HeadedTable, is_note, is_totals_row
from ..layout.header import is_value
from ..layout.layouts import Series
from ..layout.row_filter import RowFilter
from ..reading import Reading
from ..values.numbers import read_any_number
from .pivot_tables import ROWS_TO_KNOW_A_SUM, drop_subtotals
from .rows import SeriesRows

_LONGEST_LABEL = 25


def data_rows(table: HeadedTable, layout: Series, reading: Reading) -> SeriesRows:
    rows = SeriesRows(table, layout, reading)
    if reading.where:
        where = RowFilter(table, reading.where)
        where.add(rows.body)
        rows.keep(where.kept())
        rows.notes += where.notes
    # Most rows start with a number, and need no closer look.
    indices = {0, rows.placing[0].index}
    wordy = {at for index in indices for at, cells in enumerate(rows.body) if _is_wordy(cells[index])}
    kinds = {at: _kind_of(rows, rows.body[at]) for at in wordy}
    notes = {rows.numbers[at] for at in kinds if kinds[at] == "note"}
    rows.drop({at: kind for at, kind in kinds.items() if kind and kind != "note"})
    if wordy and rows and layout.failures:
        drop_subtotals(rows)
    _drop_last_rows(rows, notes)
    _check_blank_rows(rows)
    if not rows:
        raise table.no_data((rows.observed if "not_entered" in table.left_out else rows.placing)[0])
    return rows


def _is_wordy(cell: Cell) -> bool:
    return isinstance(cell, str) and not (cell[:1].isdecimal() and len(cell) <= 10)


def _kind_of(rows: SeriesRows, cells: list[Cell]) -> str | None:
    """totals, heading, note, or None for a row of data."""
    placing = [cells[column.index] for column in rows.placing]
    if not rows.reading.where and is_totals_row(filled(cells)[:1], exactly=True):
        return "totals"
    if all(map(is_value, placing)):
        return None
    # A row with a time of its own is no total just because a remark in it has the word.
    if is_totals_row(placing if all(map(has_digit, placing)) else cells):
        return "totals"
    sample = rows.when[0].sample[:25] if rows.when else []
    if 2 * sum(map(has_digit, sample)) >= len(sample) > 0 and not any(map(has_digit, cells)):
        return "heading" if len(filled(cells)) == 1 else None
    is_label = rows.when and has_digit(placing[0]) and len(cell_text(placing[0])) <= _LONGEST_LABEL
    return "note" if is_note(cells) and not is_label else None


def _drop_last_rows(rows: SeriesRows, notes: set[int]) -> None:
    summed = False
    while rows:
        if rows.numbers[-1] in notes:
            rows.drop_last("note")
        elif rows.last_is_not_entered():
            rows.drop_last("not_entered")
        elif not summed and (summed := _last_is_sum(rows)):
            rows.drop_last("totals")
        else:
            break


def _last_is_sum(rows: SeriesRows) -> bool:
    if any(cell_text(rows.cell(-1, column)) for column in rows.when):
        return False
    for column in rows.observed:
        *above, last = (read_any_number(cell) or 0.0 for cell in rows.cells(column))
        enough = len(above) >= (2 if rows.when else ROWS_TO_KNOW_A_SUM)
        if enough and last > max(above) and abs(last - sum(above)) <= 1e-9 * last:
            return True
    return False


def _check_blank_rows(rows: SeriesRows) -> None:
    """In a lone column, an empty row may be a missing value. Only a file's may also be mere spacing."""
    table, column = rows.table, rows.observed[0]
    if len(table.columns) > 1:
        return
    known = {row for numbers in table.left_out.values() for row in numbers}
    for before, after in pairwise(rows.numbers):
        if after > before + 1 and before + 1 not in known:
            if column.argument:
                raise SrgmError(Finding("blank_in_column", table.place(before + 1, column)))
            rows.warn(Finding("blank_row_skipped", table.place(before + 1, column)))
            break
