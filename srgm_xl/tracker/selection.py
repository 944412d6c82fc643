"""Choosing the defects of one release from an export, and naming their parts and the severe ones."""

import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data.defects import Defects, Labels, defect_columns
from ..data.layout.row_filter import CONDITION
from ..data.layout.shapes import headed
from ..data.reading import Reading, option
from ..diagnostics import Finding, Remedy
from ..errors import SrgmError
from ..io.table import Table
from .options import TrackerOptions

Mask = NDArray[np.bool_]

NO_VALUE, OTHERS = "(none)", "(others)"
MOST_PARTS = 30
# By a column's role, and whether the filter keeps a value or leaves it out.
_OWN_SETTINGS = {("type", True): "type", ("resolution", False): "leave_out", ("status", False): "leave_out"}
_USUALLY_SEVERE = re.compile(
    r"\b(blocker|critical|highest|show ?stopper|urgent|immediate|fatal)\b|^(p|s|sev|severity) ?[01]\b",
    re.IGNORECASE,
)


class Choices(NamedTuple):
    """`reading` has no filter on the type or the version: `options` has those.

    `of_every_version` applies all the filters but the version's, since the other versions are drawn too.
    """

    reading: Reading
    options: TrackerOptions
    of_every_version: Reading


def choices_for(table: Table, reading: Reading, options: TrackerOptions) -> Choices:
    """A filter that gave its column's letter comes back with the header."""
    columns, where = defect_columns(table, reading), []
    rows = headed(table, reading) if reading.where else None
    named = {"type": list(options.type), "version": list(options.version)}
    roles = {columns[role]: role for role in named if role in columns}
    for condition in reading.where:
        if rows is None or not (parts := CONDITION.fullmatch(condition)):
            where.append(condition)
            continue
        column, value = rows.columns_named(parts[1], "where")[0].given_as, parts[3].strip()
        if column in roles and value and not parts[2] and not set(value) & set(",;"):
            named[roles[column]].append(value)
        else:
            where.append(f"{column}{parts[2]}={value}")
    for role, values in named.items():
        if values and role not in columns:
            raise SrgmError(
                Finding("tracker_needs_column", option(role), Remedy(f"{role}_column"), role=role)
            )
    types = [f"{columns['type']}={kind}" for kind in named["type"]]
    return Choices(
        replace(reading, where=tuple(where)),
        replace(options, type=tuple(named["type"]), version=tuple(named["version"])),
        replace(reading, where=(*types, *where)),
    )


def with_own_remedy(finding: Finding) -> Finding:
    """Types and resolutions have settings of their own, which are simpler than a filter."""
    if finding.code != "other_kinds_counted" or finding.remedy is None:
        return finding
    setting = _OWN_SETTINGS.get((finding["role"], finding["keeps"]))
    if setting is None:
        return finding
    remedy = Remedy(setting, str(finding.remedy.value).partition("=")[2])
    return Finding(finding.code, finding.place, remedy, **finding.values)


def _no_such_value(defects: Defects, role: str, setting: str, wanted: list[str]) -> Finding:
    known = tuple(defects.labels[role].counts().most_common(12))
    return Finding(
        "tracker_no_such_value", option(setting), wanted=wanted, column=defects.columns[role], known=known
    )


def as_in_cells(defects: Defects, versions: tuple[str, ...]) -> tuple[str, ...]:
    """A spreadsheet turns a pasted version 3.0 into the number 3."""
    return tuple(
        name[:-2] if re.fullmatch(r"\d+\.0", name) and not defects.labels["version"].has(name).any() else name
        for name in versions
    )


def in_version(defects: Defects, versions: tuple[str, ...]) -> tuple[Mask, list[Finding]]:
    """A defect that lists several versions belongs to each."""
    if not versions:
        return np.ones(len(defects.found), bool), []
    labels = defects.labels["version"]
    missing = [name for name in versions if not labels.has(name).any()]
    findings = [_no_such_value(defects, "version", "version", missing)] if missing else []
    if len(missing) == len(versions):
        raise SrgmError(findings[0])
    return labels.has(*versions), findings


def part_names(labels: Labels, among: tuple[str, ...] = (), common: tuple[str, ...] = ()) -> dict[str, Mask]:
    """Each part's defects, the largest first. A defect counts for its first value `among` those given.

    The `common` values are those that a filter asks for, such as the label "bug". They tell no parts apart.
    """
    wanted, skipped = ({name.casefold() for name in names} for names in (among, common))
    written: dict[str, str] = {}
    firsts = [
        next((value for value in values if not wanted or value.casefold() in wanted), NO_VALUE)
        for values in (sorted(each, key=lambda value: value.casefold() in skipped) for each in labels.values)
    ]
    names = np.array([written.setdefault(name.casefold(), name) for name in firsts], np.object_)[labels.codes]
    ranked = [name for name, _ in sorted(Counter(names).items(), key=lambda pair: (-pair[1], pair[0]))]
    listed = ranked if len(ranked) <= MOST_PARTS else ranked[: MOST_PARTS - 1]
    parts = {name: names == name for name in listed}
    if len(listed) < len(ranked):
        parts[OTHERS] = ~np.any(list(parts.values()), axis=0) | parts.get(OTHERS, False)
    return parts


def severe_values(defects: Defects, options: TrackerOptions) -> tuple[str, ...]:
    """A value that no defect has is refused, as a typing error would meet any target. A usual name is not."""
    asking = "severe" if options.severe else next(iter(options.severe_targets), None)
    if "severity" not in defects.labels:
        if asking is None:
            return ()
        raise SrgmError(
            Finding("tracker_needs_column", option(asking), Remedy("severity_column"), role="severity")
        )
    labels = defects.labels["severity"]
    unknown = [
        name for name in options.severe if not (labels.has(name).any() or _USUALLY_SEVERE.search(name))
    ]
    if unknown:
        raise SrgmError(_no_such_value(defects, "severity", "severe", unknown))
    values = options.severe or tuple(sorted(filter(_USUALLY_SEVERE.search, labels.counts())))
    if asking and not values:
        column = defects.columns["severity"]
        raise SrgmError(Finding("severe_not_known", option(asking), Remedy("severe"), column=column))
    return values
