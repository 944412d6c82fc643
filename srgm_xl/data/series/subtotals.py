"""Rows that sum up other rows, as a pivot table's years and quarters do. Their label may be any word."""

import re
from collections import Counter

from ...io.table import Cell, cell_text
from ...names import fold
from ..layout.header import is_date
from ..values.calendar_words import month_number

_YEAR = "year"


def unlike_the_rest(labels: list[Cell]) -> dict[int, str]:
    """By position, the form of each label that is not written like most of them."""
    forms = [*map(_form_of, labels)]
    ((usual, rows),) = Counter(forms).most_common(1)
    if 2 * rows <= len(forms) or not re.search("number|month|date", usual):
        return {}
    return {at: form for at, form in enumerate(forms) if form not in (usual, "date")}


def subtotals_among(odd: dict[int, str], counts: list[float | None]) -> list[int]:
    """The `odd` rows of a form that each hold the sum of the usual rows above them, or below them."""
    found: list[int] = []
    for form in list(dict.fromkeys(odd.values()))[:10]:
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
