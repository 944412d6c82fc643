"""A range of cells with the day on which each defect was found."""

from typing import Any

from ..diagnostics import Finding, Place
from ..errors import SrgmError
from ..io.cells import as_rows, error_name, is_blank
from ..io.table import has_digit, quoted
from ..limits import MAX_DEFECT_ROWS
from .values.dates import DayReader, Days
from .vocabulary.roles import Role, is_not_observed, roles_of


def read_date_range(dates: Any) -> tuple[Days, str | None, list[Finding]]:
    """The days, the order of day and month, and what was noticed. A header and blanks are passed over."""
    rows = as_rows(dates)
    if len(rows) > 1 and any(len(row) != 1 for row in rows):
        raise SrgmError(Finding("dates_too_wide", Place("dates")))
    cells = rows[0] if len(rows) == 1 else [row[0] for row in rows]
    filled = [row for row, cell in enumerate(cells, 1) if not is_blank(cell)]
    header = cells[filled[0] - 1] if filled else None
    if not isinstance(header, str) or error_name(header) or has_digit(header):
        header = None
    if len(filled) - bool(header) > MAX_DEFECT_ROWS:
        raise SrgmError(Finding("too_many_dates", Place("dates"), limit=MAX_DEFECT_ROWS))
    reader = DayReader(lambda row: Place("dates", row))
    for row in filled:
        cell = cells[row - 1]
        if not reader.add(cell, row) and cell != header:
            value = quoted(error_name(cell) or str(cell))
            raise SrgmError(Finding("holds_no_date", Place("dates", row), value=value))
    days, remarks = reader.days(), []
    if header and is_not_observed(header) and Role.CREATED not in roles_of(header):
        remarks.append(Finding("perhaps_not_the_day_found", name=quoted(header)))
    if filled and (blanks := filled[-1] - filled[0] + 1 - len(filled)):
        remarks.append(Finding("blank_dates", rows=blanks))
    return days, reader.order, remarks + reader.notes
