"""Finding the labels that are not written like the other periods, such as Q1 among months."""

import re
from collections import Counter
from functools import lru_cache

from ...io.table import Cell, cell_text
from ...names import fold
from ..layout.header import is_date
from ..values.calendar_words import month_number

# A label's words, with a sign in place of each number and month.
Form = tuple[str, ...]
NUMBER, MONTH = "0", "<month>"

_DIGITS = re.compile(r"\d+(?:[.,]\d+)*")


def odd_labels(labels: list[Cell]) -> tuple[Form, dict[int, Form]]:
    """The usual form, and the others by position. None is odd unless most labels are periods of one form.

    >>> odd_labels(["11-Apr", "18-Apr", "Week 3"])
    (('0', '<month>'), {2: ('week', '0')})
    """
    forms = [_form_of(_DIGITS.sub(NUMBER, cell_text(label))) for label in labels]
    ((usual, rows),) = Counter(forms).most_common(1)
    if 2 * rows <= len(forms) or not {NUMBER, MONTH} & {*usual}:
        return usual, {}
    return usual, {at: form for at, form in enumerate(forms) if form != usual and not is_date(labels[at])}


@lru_cache(maxsize=1024)
def _form_of(label: str) -> Form:
    return tuple(MONTH if month_number(word) else word for word in re.findall(r"0|[^\W\d_]+", fold(label)))
