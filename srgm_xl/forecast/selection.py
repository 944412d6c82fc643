"""From a table with one row for each defect to the `Export` of one release."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..diagnostics import Finding, Place, Remedy, SrgmError
from ..names import match_name
from ..reading.categories import Categories, Mask, value_key
from ..reading.columns import HeadedTable
from ..reading.data import FailureData
from ..reading.defects import Defects, parse_defects
from ..reading.detect.defects import DefectList, detect_defects, imported_days, migrations, with_bulk_days
from ..reading.detect.files import table_in_file, table_in_files
from ..reading.detect.forms import read_series
from ..reading.detect.kind import find_layout
from ..reading.inputs import as_headed, counted_defects, defect_schema, for_python, table_of
from ..reading.options import FileOptions, Reading, option
from ..reading.periods import Bins, bin_defects, given_span
from ..reading.row_filter import CONDITION, Omitted
from ..reading.schema import FOUND_ON, NOT_SEVERE, RESOLUTION, SEVERE, SEVERITY, STATUS, Entry, Schema
from ..reading.table import Table, table_of_cells
from ..reading.tracker_words import is_usually_severe
from .components import Group
from .effort_log import EffortEntry, Efforts, efforts_of
from .export import Export, Timeline, TrackerOptions, timeline_of, with_closing_dates, without_coming_closings
from .versions import as_in_cells, not_one_release, overlay_of

NO_VALUE, OTHERS = "(none)", "(others)"
MOST_PARTS = 30
# By a column's role, and whether the filter keeps a value or leaves it out.
_OWN_SETTINGS = {("type", True): "type", ("resolution", False): "leave_out", ("status", False): "leave_out"}
_FILE_NAME = re.compile(r"\.[a-z]{3,5}$", re.IGNORECASE)
_QUIET_DAYS_AHEAD = 14


class _Selection(NamedTuple):
    """`reading` has no filter on the type or the version: `options` has those.

    `of_every_version` applies all the filters but the version's, since the other versions are drawn too.
    """

    reading: Reading
    options: TrackerOptions
    of_every_version: Reading


def read_export(
    source: Any,
    reading: Reading | None = None,
    options: TrackerOptions | None = None,
    effort: Sequence[EffortEntry] = (),
    **choices: Any,
) -> Export:
    """Return a tracker's list of defects as the `Export` of one release, for `track` and `assess`.

    source: the path of a file, a list of paths, a DataFrame, or rows of cells with their header.
    reading: the columns, the filters, the period, the column to split by, and any stored schema.
    options: the type and version to keep, the severe defects, and the holidays.
    effort: the testing effort, by date.
    choices: any field of `reading` or `options`, such as by="component" or version="4.2".
    """
    known = [*Reading.__dataclass_fields__, *TrackerOptions.__dataclass_fields__]
    choices = {match_name(name, known, "options"): value for name, value in choices.items()}
    own = {name: choices.pop(name) for name in [*choices] if name in TrackerOptions.__dataclass_fields__}
    reading = replace(reading or FileOptions(), **choices)
    options = replace(options or TrackerOptions(), **own)
    table = as_headed(_table_in(source, reading), reading)
    return _read(table, defect_schema(table, reading), reading, options, effort)


def _read(
    table: HeadedTable,
    schema: Schema,
    reading: Reading,
    options: TrackerOptions,
    effort: Sequence[EffortEntry],
) -> Export:
    schema = _with_severe(schema, options.severe)
    selection = _selection(table, schema, reading, options)
    return _export_of(parse_defects(table, schema, selection.of_every_version), selection, tuple(effort))


def _table_in(source: Any, reading: Reading) -> Table | HeadedTable:
    if isinstance(source, str | os.PathLike):
        return table_in_file(source, reading)
    if isinstance(source, list | tuple) and source and all(map(_is_path, source)):
        return table_in_files(source, reading)
    return source if isinstance(source, Table | HeadedTable) else table_of_cells(source)


def _is_path(item: object) -> bool:
    """A list of text may also be one column of cells."""
    return isinstance(item, os.PathLike) or (isinstance(item, str) and bool(_FILE_NAME.search(item)))


def read_counts_or_export(source: Any) -> FailureData | Export:
    """Return a DataFrame or a file as checked data or, if it is a list of defects, as an `Export`."""
    reading = for_python(None)
    table = as_headed(table_of(source, reading), reading)
    layout = find_layout(table, reading)
    if isinstance(layout, DefectList):
        return _read(table, detect_defects(table, layout, reading), FileOptions(), TrackerOptions(), ())
    return read_series(table, layout, reading).data


def dated_counts(export: Export) -> FailureData:
    """Return what `as_failure_data` gives for the table of an export that has no filters."""
    return counted_defects(export.every_version, for_python(None)).data


def recounted(
    export: Export, reading: Reading, options: TrackerOptions, effort: Sequence[EffortEntry]
) -> Export | None:
    """Return what `read_export` gives for an export's table once its schema is stored, without parsing.

    None if `reading` has another schema, or if a filter has changed that acts in parsing.
    """
    if reading.schema is None or {*reading.schema.entries} != {*export.schema.entries}:
        return None
    defects = export.every_version.with_schema(_with_severe(reading.schema, options.severe))
    selection = _selection(defects.table, defects.schema, reading, options)
    states = {*defects.schema.meanings(STATUS), *defects.schema.meanings(RESOLUTION)}

    def filters(reading: Reading, options: TrackerOptions) -> tuple[object, ...]:
        left_out = states.intersection(map(value_key, reading.leave_out))
        return reading.where, options.type, left_out, reading.bad_dates == "skip"

    if filters(selection.reading, selection.options) != filters(export.reading, export.options):
        return None
    return _export_of(defects, selection, tuple(effort))


def _selection(table: HeadedTable, schema: Schema, reading: Reading, options: TrackerOptions) -> _Selection:
    """A filter that gave its column's letter comes back with the header."""
    columns = {role: same[0].given_as for role, same in table.columns_by_role(schema).items()}
    where = []
    named = {"type": list(options.type), "version": list(options.version)}
    roles = {columns[role]: role for role in named if role in columns}
    for condition in reading.where:
        parts = CONDITION.fullmatch(condition)
        assert parts is not None  # Detecting has checked that.
        column, value = table.columns_named(parts[1], "where")[0].given_as, parts[3].strip()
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
    return _Selection(
        replace(reading, where=tuple(where)),
        replace(options, type=tuple(named["type"]), version=tuple(named["version"])),
        replace(reading, where=(*types, *where)),
    )


def _with_own_remedy(finding: Finding) -> Finding:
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


def _in_version(defects: Defects, versions: tuple[str, ...]) -> tuple[Mask, list[Finding]]:
    """A defect that lists several versions belongs to each."""
    if not versions:
        return np.ones(len(defects.found), bool), []
    labels = defects.labels["version"]
    missing = [name for name in versions if not labels.has(name).any()]
    findings = [_no_such_value(defects, "version", "version", missing)] if missing else []
    if len(missing) == len(versions):
        raise SrgmError(findings[0])
    return labels.has(*versions), findings


def _part_names(
    labels: Categories, among: tuple[str, ...] = (), common: tuple[str, ...] = ()
) -> dict[str, Mask]:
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


def _severe_values(defects: Defects, options: TrackerOptions) -> tuple[str, ...]:
    """Return the severe values. One that no defect has is refused, as a typing error would meet any target.

    A usual name such as Blocker is not refused: the release may just have none.
    """
    asking = "severe" if options.severe else next(iter(options.severe_targets), None)
    if SEVERITY not in defects.labels:
        if asking is None:
            return ()
        raise SrgmError(
            Finding("tracker_needs_column", option(asking), Remedy("severity_column"), role=SEVERITY)
        )
    labels = defects.labels[SEVERITY]
    unknown = [name for name in options.severe if not (labels.has(name).any() or is_usually_severe(name))]
    if unknown:
        raise SrgmError(_no_such_value(defects, SEVERITY, "severe", unknown))
    values = options.severe or tuple(sorted(defects.schema.names(SEVERITY, SEVERE)))
    if asking and not values:
        column = defects.columns[SEVERITY]
        raise SrgmError(Finding("severe_not_known", option(asking), Remedy("severe"), column=column))
    return values


def _with_severe(schema: Schema, severe: tuple[str, ...]) -> Schema:
    if not severe or not schema.columns(SEVERITY):
        return schema
    keys, listed = set(map(value_key, severe)), schema.meanings(SEVERITY)
    names = [*schema.names(SEVERITY), *(name for name in severe if value_key(name) not in listed)]
    return schema.with_entries(
        Entry(SEVERITY, name, SEVERE if value_key(name) in keys else NOT_SEVERE) for name in names
    )


def _export_until(
    every_version: Defects, selection: _Selection, effort: Sequence[EffortEntry], day: date | None
) -> Export:
    return _export_of(every_version, selection._replace(reading=replace(selection.reading, end=day)), effort)


def _export_of(every_version: Defects, selection: _Selection, effort: Sequence[EffortEntry]) -> Export:
    reading = selection.reading
    options = replace(selection.options, version=as_in_cells(every_version, selection.options.version))
    chosen, unused_versions = _in_version(every_version, options.version)
    release = _Release(every_version.only(chosen), reading)
    bins, defects, is_counted = release.bins, release.defects, release.is_counted
    counted = defects.only(is_counted)
    timeline = timeline_of(defects, is_counted, bins)
    efforts = efforts_of(bins, counted.found_days, effort, options.holidays)
    clock = efforts.whole if efforts else None
    parts = _parts(defects, timeline, efforts, options, selection.of_every_version.where)
    severe = _severe_values(every_version, options)
    severe_group = None
    if severe:
        severe_group = timeline.group(", ".join(severe), defects.labels[SEVERITY].has(*severe), clock)
    other_versions = Omitted(
        "version", defects.columns.get("version", ""), ", ".join(options.version), int((~chosen).sum())
    )
    warnings = (
        *release.warnings,
        *_quiet_since(every_version, bins, reading),
        *unused_versions,
        *_about_effort(efforts, parts),
    )
    every_version = replace(every_version, schema=defects.schema)
    assert every_version.unfiltered is not None
    return Export(
        whole=timeline.group("", np.ones(len(defects), bool), clock),
        bins=bins,
        found_days=counted.found_days,
        reading=reading,
        options=options,
        parts=parts,
        severe=severe_group,
        overlay=overlay_of(every_version, options.version, bins, end_is_given=reading.end is not None),
        columns=defects.columns,
        rows_read=len(every_version.unfiltered),
        omitted=tuple(each for each in (*defects.omitted, other_versions, *release.omitted) if each.rows),
        effort_recorded=bool(efforts and efforts.recorded),
        parts_with_effort=frozenset(efforts.by_part if efforts else ()),
        not_one_release=None if options.one_release else not_one_release(counted, options.version, bins),
        warnings=(*warnings, *map(_with_own_remedy, defects.remarks)),
        report=(*map(_with_own_remedy, defects.report), *release.report),
        defects=defects,
        everything=every_version.unfiltered,
        every_version=every_version,
        timeline=timeline,
        clock=clock,
        severe_values=severe,
        last_day=release.last_day,
        _until=partial(_export_until, every_version, selection, effort),
    )


class _Release:
    """One release's defects up to the end, counted by period. A start limits the trend, never the backlog."""

    def __init__(self, defects: Defects, reading: Reading) -> None:
        start, end = given_span(reading, defects.date_order)
        days = defects.found_days
        late = days > (end or date.max).toordinal()
        early = days < (start or date.min).toordinal()
        imports: dict[date, Mask] = {}
        doubts: list[Finding] = []
        if (within := ~early & ~late).any():
            schema, doubts = with_bulk_days(defects.only(within), end or date.fromordinal(int(days.max())))
            defects = replace(defects, schema=schema)
            imports = imported_days(schema, FOUND_ON, np.where(within, days, 0))
        imported = np.any([np.zeros_like(late), *imports.values()], axis=0)
        if not (within & ~imported).any():
            imports, imported = {}, np.zeros_like(late)
        self.bins = bins = bin_defects(days[~imported], reading, defects.date_order, Place(defects.name))
        last_day = bins.last_days[-1]
        self.is_counted = (within & ~imported)[~late]
        known = defects.only(~late)
        if end is None:
            known, to_come = without_coming_closings(known, reading.today)
            doubts += to_come
        self.defects, about_closings = with_closing_dates(known, last_day, end is not None)
        self.last_day = end or _latest_day(self.defects)

        column = defects.columns["date"]
        self.omitted = [
            *(Omitted("imported", column, str(day), int(rows.sum())) for day, rows in imports.items()),
            Omitted("start", column, str(bins.start), int(early.sum())),
            Omitted("end", column, str(last_day), int(late.sum())),
        ]
        in_bulk = [
            *(Finding("import_left_out", count=int(rows.sum()), day=day) for day, rows in imports.items()),
            *migrations(defects.only(~late), defects.schema),
            *doubts,
        ]
        self.warnings = [*_about_the_end(days[within], bins, reading, int(late.sum())), *in_bulk]
        self.report = [*map(self._with_backlog, bins.remarks), *in_bulk, *about_closings]

    def _with_backlog(self, remark: Finding) -> Finding:
        if remark.code != "defects_before_start" or self.defects.is_open is None:
            return remark
        return Finding("defects_only_in_backlog", **remark.values)


def _latest_day(defects: Defects) -> date:
    closed = np.zeros(0) if defects.closed_days is None else defects.closed_days
    return date.fromordinal(int(closed[np.isfinite(closed)].max(initial=defects.found_days.max())))


def _about_the_end(days: NDArray[np.int64], bins: Bins, reading: Reading, left_out: int) -> list[Finding]:
    """Quiet weeks that are still to come would pass for growth. Data wholly in the future are an example."""
    end, today = bins.last_days[-1], reading.today.toordinal()
    edges = np.unique(np.append(days, end.toordinal()))
    coming = edges[edges > today]
    if edges[0] <= today and np.diff(coming, prepend=today).max(initial=0) > _QUIET_DAYS_AHEAD:
        given = reading.end is not None
        raise SrgmError(Finding("end_to_come" if given else "defect_to_come", option("end"), day=end))
    findings = [Finding("defects_past_given_end", count=left_out, end=end)] if left_out else []
    return findings + [each for each in bins.remarks if each.code == "long_silence"]


def _quiet_since(everything: Defects, bins: Bins, reading: Reading) -> list[Finding]:
    """Other versions' defects show that the export goes on. Only the user knows if this one was tested."""
    last, end = date.fromordinal(int(everything.found_days.max())), bins.last_days[-1]
    if reading.end is not None or (last - end).days <= max(_QUIET_DAYS_AHEAD, bins.period.mean_days):
        return []
    return [Finding("export_goes_on", None, Remedy("end", last.isoformat()), end=end, last=last)]


def _parts(
    defects: Defects,
    timeline: Timeline,
    efforts: Efforts | None,
    options: TrackerOptions,
    where: tuple[str, ...],
) -> tuple[Group, ...]:
    if "by" not in defects.labels:
        return ()
    by_version = defects.columns["by"] == defects.columns.get("version")
    start = f"{defects.columns['by']}="
    common = tuple(each.removeprefix(start) for each in where if each.startswith(start))
    parts = _part_names(defects.labels["by"], options.version if by_version else (), common)
    return tuple(
        timeline.group(name, chosen, efforts.by_part.get(name.casefold(), efforts.whole) if efforts else None)
        for name, chosen in parts.items()
    )


def _about_effort(efforts: Efforts | None, parts: Sequence[Group]) -> list[Finding]:
    if efforts is None:
        return []
    unknown = sorted(set(efforts.by_part) - {part.name.casefold() for part in parts})
    if parts and unknown:
        return [*efforts.findings, Finding("effort_unknown_part", names=unknown[:3])]
    return [*efforts.findings]
