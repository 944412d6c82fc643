"""The columns besides the times and the failures: effort, fixes, and those that are not used."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...diagnostics import Finding, Remedy
from ...errors import SrgmError
from ...io.table import filled
from ..headers import CUMULATIVE, GAPS, PER_PERIOD
from ..layout.headed_table import Column
from ..layout.samples import holds_numbers, is_ordered, is_serial, sample_numbers, sample_total
from ..vocabulary.roles import SURE, Role, is_length, is_not_observed
from .amounts import Amounts, read_amounts
from .column_values import column_values
from .rows import SeriesRows
from .timeline import Timeline

_COUNTS = {Role.FAILURES, Role.ITEM, Role.LEVEL}


def read_effort(rows: SeriesRows, columns: list[Column], kept: NDArray[np.intp]) -> dict[str, Amounts]:
    """By activity. One whose header and values do not tell its layout follows the first."""
    found: dict[str, Amounts] = {}
    for group in [[each] for each in columns] if rows.layout.activities else filter(None, [columns]):
        name, usual = (
            group[0].name.rpartition(":")[2].strip(),
            next((each.layout for each in found.values()), None),
        )
        name = name if name and name not in found else f"activity_{len(found) + 1}"
        found[name] = read_amounts(rows, group, "effort", usual)
        # A total may be missing only in a row that is joined to the next anyway.
        if np.isnan(found[name].totals[kept]).any():
            column_values(rows, group[0], "effort")
    return found


def read_fixes(rows: SeriesRows, failures: Amounts | None) -> Amounts | None:
    """A fault in a column of fixes that nobody asked for does not stop the reading of the failures."""
    columns = [column for column in rows.layout.fixes if filled(rows.cells(column))]
    if not columns or not failures:
        return None
    try:
        fixes = read_amounts(rows, columns, "fixes", failures.layout)
    except SrgmError as error:
        if rows.reading.fixes_column or columns[0].argument:
            raise
        rows.notes.append(Finding("column_not_used", name=str(columns[0]), problem=error.finding))
        return None
    # Each week's own fixes may well rise for weeks. Added up, a running total would exceed the failures.
    guessed = fixes.reason == "values" and (fixes.layout, failures.layout) == (CUMULATIVE, PER_PERIOD)
    if guessed and fixes.totals.sum() <= failures.totals[-1]:
        return replace(fixes, totals=fixes.totals.cumsum(), layout=PER_PERIOD)
    if fixes.contradicted and fixes.totals[-1] > np.nanmax(failures.totals):
        rows.warn(Finding("perhaps_cumulative", None, Remedy("fixes", CUMULATIVE), name=str(fixes.column)))
    return replace(fixes, contradicted=False)


def note_unused_columns(rows: SeriesRows) -> None:
    """With a warning if one of them may hold failures, and the user did not choose the columns."""
    if unused := [each for each in rows.unused_columns if each.sample]:
        read = [] if rows.reading.failures_column else rows.layout.failures
        note = rows.warn if read and _may_hold_failures(unused, read) else rows.notes.append
        note(Finding("columns_not_used", names=[*map(str, unused)]))


def note_unused_lengths(rows: SeriesRows, line: Timeline) -> None:
    """Periods that are only numbered count as equally long, which a column beside them may deny."""
    if not rows.layout.failures or rows.reading.time_column or rows.layout.effort:
        return
    for column in (each for each in rows.unused_columns if is_length(each.name)):
        varies = holds_numbers(column) and len({*sample_numbers(column)}) > 1
        # A second numbering, or the days so far, only rises.
        if varies and not is_ordered(column) and len(np.unique(np.diff(line.ends))) == 1:
            remedy, other = Remedy("time_column", column.given_as), Remedy("times", GAPS)
            rows.warn(Finding("perhaps_lengths", None, remedy, other=other, name=str(column)))


def _may_hold_failures(unused: list[Column], read: list[Column]) -> bool:
    numbers = [each for each in unused if holds_numbers(each) and not is_not_observed(each.name)]
    numbers = [each for each in numbers if each.roles.keys() <= _COUNTS and not is_serial(each)]
    if all(each.roles.get(Role.FAILURES) == SURE for each in read):
        return any(Role.ITEM in each.roles for each in numbers)  # As "Bug" beside "Tickets".
    # Severities that add up to the column that was read are no loss.
    levels = [each for each in numbers if Role.LEVEL in each.roles]
    add_up = sample_total(levels) in (sample_total(read), max(sample_numbers(read[0]), default=0))
    return len(numbers) > (len(levels) if add_up else 0)
