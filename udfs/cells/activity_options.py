"""Options that name an activity, such as "plan.manual=40" or "cap.fuzzing=10"."""

import re
from collections.abc import Iterable
from typing import Any

from srgm_xl.errors import SrgmError
from srgm_xl.io.cells import is_blank

PLAN, CAP, COST = "plan.", "cap.", "cost."

Pair = tuple[str, Any]

# A comma, or a plus sign that is not part of a name such as C++.
_BETWEEN_NAMES = re.compile(r"\s*(?:[,|]|(?<!\+)\+(?=\s*\w))\s*")


def split_off(pairs: Iterable[Pair], prefix: str) -> tuple[dict[str, Any], list[Pair]]:
    """The values under this prefix by their activities, and the other pairs."""
    named: dict[str, Any] = {}
    others = []
    for name, value in pairs:
        if not name.casefold().startswith(prefix):
            others.append((name, value))
        elif not is_blank(value) and named.setdefault(name[len(prefix) :].strip(), value) != value:
            raise SrgmError(f"options: {name} is given twice, with different values. Keep one.")
    return named, others


def activity_names(text: str | None) -> tuple[str, ...]:
    """From the option `use`.

    >>> activity_names("manual, C++ tests + time")
    ('manual', 'C++ tests', 'time')
    """
    return tuple(filter(None, _BETWEEN_NAMES.split(text or "")))
