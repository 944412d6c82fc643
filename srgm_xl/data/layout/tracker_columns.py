"""The columns of a list of defects, besides its date and id."""

import re
from collections.abc import Callable

from ...io.table import Cell, cell_text, has_digit
from ..reading import Reading
from ..vocabulary.roles import Role
from ..vocabulary.trackers import COLUMN_NAMES, NOTHING, is_bug, is_other_work, key_of
from .headed_table import Column, HeadedTable
from .layouts import DefectList
from .samples import holds_dates, is_unique

_LINKS = ("url", "htmlurl", "weburl", "link")
_MOST_TYPES = 12
_ENGLISH_DATE = re.compile(r"(?i)^$|^date$|created|creation|open|report|found|submit|detect|raised")


def named_columns(table: HeadedTable) -> dict[str, list[Column]]:
    """By role, the columns that have its likeliest name."""
    by_name: dict[str, list[Column]] = {}
    for column in table.columns:
        by_name.setdefault(key_of(column.name), []).append(column)
    likeliest = {role: [name for name in names if name in by_name] for role, names in COLUMN_NAMES.items()}
    return {role: by_name[names[0]] for role, names in likeliest.items() if names}


def describes_defects(named: dict[str, list[Column]]) -> bool:
    """Whether these `named_columns` show single defects. A table of counts may have a module or a status."""
    return bool(named.keys() & {"type", "resolution"}) or any(map(is_unique, named.get("title", [])))


def tracker_columns(table: HeadedTable, layout: DefectList, reading: Reading) -> dict[str, list[Column]]:
    """By role: date, id, closed, type, labels, resolution, status, severity, version and by."""
    named = named_columns(table)
    found = named | {
        "date": [layout.date],
        "id": [layout.id] if layout.id else [],
        "title": [],
        "component": [],
    }
    closings = [each for each in table.columns if Role.FIXED in each.roles and holds_dates(each)]
    # Where a defect is resolved first and closed later, the earlier day is when it was fixed.
    found["closed"] = sorted(closings, key=lambda each: "resol" not in each.name.lower())[:1]
    kinds = [column for column in table.columns if _holds_kinds(column)]
    # Under an unknown name, the types show by a word such as bug or task. In an unknown language they show
    # only by being few, and are then pointed out as `kind`, though they may be something else.
    types = [each for each in kinds if _has_value(each, is_bug) or _has_value(each, is_other_work)]
    found.setdefault("type", types[:1])
    if not found["type"] and not _ENGLISH_DATE.search(layout.date.name):
        found["kind"] = [each for each in kinds if not any(each in same for same in named.values())][:1]
    # "By component" needs no knowledge of what this tracker calls that column.
    kind = key_of(reading.by or "").replace("priority", "severity")
    by_kind = kind in named and key_of(reading.by or "") not in (key_of(each.name) for each in table.columns)
    for role in ("closed", "type", "severity", "version", "by"):
        if role == "by" and by_kind:
            found[role] = found.get(kind) or named[kind]
        elif (given := table.given(reading, role)) is not None:
            found[role] = given
    # Labels tell bugs from features only where no column of types does.
    if any(_has_value(each, is_bug) or each in found.get("labels", ()) for each in found["type"]):
        found["labels"] = []
    return {role: columns for role, columns in found.items() if columns}


def _has_value(column: Column, test: Callable[[str], bool]) -> bool:
    return any(map(test, {*map(cell_text, column.sample)}))


def _holds_kinds(column: Column) -> bool:
    values = {*map(cell_text, column.sample)}
    return 1 < len(values) <= min(_MOST_TYPES, len(column.sample) / 2) and not any(map(has_digit, values))


def pull_request_test(column: Column) -> Callable[[Cell], bool] | None:
    """GitHub's API lists pull requests among the issues."""
    name = key_of(column.name)
    if name in ("pullrequest", "ispullrequest", "ispr") or name.startswith(
        ("pullrequest.", "pullrequest/", "pullrequesturl")
    ):
        return lambda cell: cell_text(cell).lower() not in NOTHING
    if name in _LINKS:
        return lambda cell: isinstance(cell, str) and ("/pull/" in cell or "/merge_requests/" in cell)
    if name in ("type", "typename"):
        return lambda cell: key_of(str(cell)) in ("pullrequest", "pr")
    return None
