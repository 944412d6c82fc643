"""What a pivot table does to counts: it adds rows of subtotals under any name, and writes no zeros."""

from collections.abc import Iterator
from itertools import pairwise

from ...diagnostics import Finding
from ...io.table import cell_text
from ..layout.samples import NO_COUNT
from ..values.numbers import read_any_number
from .label_forms import MONTH, NUMBER, Form, odd_labels
from .rows import SeriesRows

ROWS_TO_KNOW_A_SUM = 5
_MOST_FORMS = 10


def fill_blank_parts(rows: SeriesRows) -> None:
    """Only where there is no zero: beside one, a blank may be a count that is missing."""
    parts = [column.index for column in rows.layout.failures]
    blanks = [[at for at in parts if cell_text(cells[at]) in NO_COUNT] for cells in rows.body]
    if not any(blanks) or any(read_any_number(cells[at]) == 0 for cells in rows.body for at in parts):
        return
    for cells, blank in zip(rows.body, blanks, strict=True):
        for at in blank if len(blank) < len(parts) else ():
            cells[at] = 0.0
    rows.warn(Finding("blank_parts"))


def drop_subtotals(rows: SeriesRows) -> None:
    """A subtotal's label is not written like those of the periods, and its count is their sum."""
    column = (rows.when or rows.table.columns)[0]
    usual, odd = odd_labels(rows.cells(column))
    if not odd:
        return
    counts = [*map(read_any_number, rows.cells(rows.layout.failures[-1]))]
    subtotals = dict.fromkeys(_subtotals_among(odd, counts, of_months=MONTH in usual), "totals")
    counted = [at for at in odd if at not in subtotals and counts[at]]
    # Where the labels are the times, an odd one is refused when they are read.
    if counted and column not in rows.layout.columns:
        rows.warn(Finding("odd_period", rows.place(counted[0], column), value=rows.text(counted[0], column)))
    rows.drop(subtotals)


def _subtotals_among(odd: dict[int, Form], counts: list[float | None], of_months: bool) -> Iterator[int]:
    """The `odd` rows of a form that each hold the sum of the usual rows above them, or below them."""
    for form in list(dict.fromkeys(odd.values()))[:_MOST_FORMS]:
        own = [at for at in odd if odd[at] == form]
        runs = [
            [counts[at] or 0.0 for at in range(first + 1, last) if at not in odd]
            for first, last in pairwise([-1, *own, len(counts)])
        ]
        stated = [counts[at] for at in own]
        sums_up = any(stated) and any(
            stated == [*map(sum, side)] and max(map(len, side)) > 1 for side in (runs[:-1], runs[1:])
        )
        # One row may equal a sum by chance, as a phase called Alpha does before Beta 1 and Beta 2.
        is_last_total = not runs[-1] and len(runs[0]) >= ROWS_TO_KNOW_A_SUM
        are_bare_years = of_months and form == (NUMBER,) and {*stated} == {None}
        if are_bare_years or (sums_up and (own[1:] or of_months or is_last_total)):
            yield from own
