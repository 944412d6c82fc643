"""What a pivot table does to counts: it adds rows of subtotals under any name, and writes no zeros."""

import re
from collections import Counter

from ...diagnostics import Finding
from ...io.table import Cell, cell_text
from ...names import fold
from ..layout.header import is_date
from ..layout.samples import NO_COUNT
from ..values.calendar_words import month_number
from ..values.numbers import read_any_number
from .rows import SeriesRows

_YEAR = "year"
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
    labels = (rows.when or rows.table.columns)[0]
    if not (odd := _unlike_the_rest(rows.cells(labels))):
        return
    counts = [*map(read_any_number, rows.cells(rows.layout.failures[-1]))]
    subtotals = dict.fromkeys(_subtotals_among(odd, counts), "totals")
    counted = [at for at in odd if at not in subtotals and counts[at]]
    # Where the labels are the times, an odd one is refused when they are read.
    if counted and labels not in rows.layout.columns:
        rows.warn(Finding("odd_period", rows.place(counted[0], labels), value=rows.text(counted[0], labels)))
    rows.drop(subtotals)


def _unlike_the_rest(labels: list[Cell]) -> dict[int, str]:
    """By position, the form of each label that is not written like most of them."""
    forms = [*map(_form_of, labels)]
    ((usual, rows),) = Counter(forms).most_common(1)
    if 2 * rows <= len(forms) or not re.search("number|month|date", usual):
        return {}
    return {at: form for at, form in enumerate(forms) if form not in (usual, "date")}


def _subtotals_among(odd: dict[int, str], counts: list[float | None]) -> list[int]:
    """The `odd` rows of a form that each hold the sum of the usual rows above them, or below them."""
    found: list[int] = []
    for form in list(dict.fromkeys(odd.values()))[:_MOST_FORMS]:
        own = [at for at in odd if odd[at] == form]
        runs = [
            [counts[at] or 0.0 for at in range(first + 1, last) if at not in odd]
            for first, last in zip([-1, *own], [*own, len(counts)], strict=True)
        ]
        stated = [counts[at] for at in own]
        sums_up = any(stated) and any(
            stated == [*map(sum, side)] and max(map(len, side)) > 1 for side in (runs[:-1], runs[1:])
        )
        if sums_up or (form == _YEAR and {*stated} == {None}):
            found += own
    return found


def _form_of(label: Cell) -> str:
    """
    >>> _form_of("Week 12"), _form_of("11-Apr"), _form_of(2025.0)
    ('week number', 'number month', 'year')
    """
    if is_date(label):
        return "date"
    text = fold(cell_text(label))
    if re.fullmatch(r"(19|20)\d\d", text):
        return _YEAR
    words = re.findall(r"\d[\d.,]*|[^\W\d_]+", text)
    return " ".join(
        "number" if word[0].isdigit() else "month" if month_number(word) else word for word in words
    )
