"""The texts, tables and chart series about a backlog, the components of a release, and its versions."""

from collections.abc import Callable, Iterable
from itertools import zip_longest
from typing import Any

import numpy as np

from ..diagnostics import Remedy
from ..forecast.backlog import Backlog
from ..forecast.components import Part
from ..forecast.export import Export, Omitted
from ..forecast.scorecard import Scorecard
from ..forecast.tracking import Tracking
from ..forecast.versions import MOST_OVERLAID, Overlay
from ..reading.schema import RESOLUTION, SEVERITY, STATUS
from .actions import in_the_way
from .charts import Series, by_period, from_zero, points
from .facts import DATE_NAMES, LEFT_NAMES
from .messages.defects import short
from .scorecard import Rows
from .wording import SheetVoice, describe
from .words import DASH, amount, capital, day_text, number

DRAWN_PARTS = 6
# So many blocking defects fill a page.
PRINTED_BLOCKING = 70
PART_NAMES = tuple(f"part_{rank}" for rank in range(1, DRAWN_PARTS + 1))
VERSION_NAMES = tuple(f"version_{rank}" for rank in range(1, MOST_OVERLAID + 1))


def backlog_series(tracking: Tracking | None) -> Series:
    backlog = tracking.backlog if tracking else None
    legends = {"found": "Found", "fixed": "Closed", "open": "Open", "open_median": "Forecast"}
    legends |= {"open_lower": "Its range", "open_upper": "Its range", "open_target": "No target is set"}
    lines = {}
    if tracking is not None and backlog is not None:
        data, most = tracking.outlook.data, tracking.outlook.settings.max_open
        lines["found"] = from_zero(data.times, backlog.found.cumsum())
        lines["fixed"] = from_zero(data.times, backlog.fixed.cumsum())
        lines["open"], last = points(data.times, backlog.open), data.end
        if (coming := backlog.forecast) is not None:
            times = data.axis.elapsed(coming.times)
            for name in ("median", "lower", "upper"):
                lines[f"open_{name}"] = points(times, getattr(coming, name))
            legends["open_lower"], last = f"{coming.level:.0%} range", float(times[-1])
        if most is not None:
            legends["open_target"], lines["open_target"] = "Target", [(0.0, most), (last, most)]
    return {name: (legend, lines.get(name, [])) for name, legend in legends.items()}


def part_series(tracking: Tracking) -> Series:
    """Return the running total of each of the largest components, or of all the defects if there are none."""
    if not tracking.parts:
        data = tracking.outlook.data
        return {PART_NAMES[0]: ("All defects", from_zero(data.times, data.cumulative))}
    return {
        name: (short(part.name), from_zero(part.data.times, part.data.cumulative))
        for name, part in zip(PART_NAMES, tracking.parts, strict=False)
    }


def version_series(tracking: Tracking) -> Series:
    """Return this version's running total, and then the others', cut at twice its age."""
    overlay = tracking.export.overlay if tracking.export else None
    if overlay is None:
        return {}
    shown = max(2 * round(overlay.age_days / overlay.period_days), 26)
    return {
        name: (
            short(version.name),
            by_period(version.running_total(overlay.period_days, overlay.end)[:shown]),
        )
        for name, version in zip(VERSION_NAMES, (overlay.current, *overlay.others), strict=False)
    }


_TRENDS = {
    "falling": "falling",
    "rising": "rising",
    "unclear": "no clear trend",
    "too_few": "too few to tell",
    "new_code": "new code",
}
_REASONS = {
    "where": "Filter",
    "leave_out": "Resolution to leave out",
    "pull_request": "Pull request",
    "repeat": "Repeat of an id",
    "version": "Not of this version",
    "start": "Found before this day",
    "end": "Found after this day",
}
_ROLES = {
    "date": "Day found",
    "closed": "Day closed",
    "resolution": "Resolution",
    "status": "Status",
    "id": "Id",
    "type": "Type of issue",
    "version": "Version",
    "severity": "Severity",
    "by": "Split by",
}
PART_COLUMNS = (
    *("name", "observed_failures", "open_defects", "last_4_periods", "previous_4_periods", "trend"),
    *(*DATE_NAMES, *LEFT_NAMES),
)
_COUNTED_COLUMNS = ("open_severe", "blocking")


def period_rows(export: Export) -> Rows:
    """Return a row for each period. The first two columns are the times and failures of other functions."""
    data, bins = export.data, export.bins
    unknown = [None] * len(data)
    columns = {
        bins.period.name: data.times,
        "failures per period": data.counts,
        "fixed per period": unknown if data.fixes is None else data.fixes,
        "open": unknown if data.fixes is None else (data.counts - data.fixes).cumsum(),
        "effort per period": unknown if data.effort is None else np.diff(data.effort, prepend=0.0).round(9),
        "first day": map(str, bins.first_days),
        "last day": map(str, bins.last_days),
    }
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def part_rows(parts: Iterable[Part], told: Callable[[float | None], Any]) -> Rows:
    """Return a row for each component. `told` puts a time into the reader's terms."""
    rows: Rows = [list(PART_COLUMNS)]
    for part in parts:
        counts = [part.observed_failures, part.open_defects, *part.recent_finds]
        rows.append([part.name, *counts, _TRENDS[part.trend], *map(told, part.times), *part.faults_left])
    return rows


def totals(tracking: Tracking, times: tuple[float | None, ...]) -> list[Part]:
    """Return the whole with the release's own `times`, the defects forecast as one, and the severe ones."""
    outlook, pooled, severe = tracking.outlook, tracking.pooled, tracking.severe
    whole = Part(
        "All defects", outlook.data, tracking.open_defects, tracking.trend, times, outlook.faults_left
    )
    others = [(pooled, "All, forecast as one"), (severe, "Severe defects")]
    return [whole, *(part.named(name) for part, name in others if part is not None)]


def component_rows(tracking: Tracking, told: Callable[[float | None], Any]) -> Rows:
    """Return the components with most blocking defects first. Each has a forecast only if it is a part."""
    header, *body = part_rows(tracking.parts, told)
    card = tracking.scorecard
    if not (body or card.components):
        header, whole = part_rows(totals(tracking, (None,) * 3)[:1], told)
        return [[*header, *_COUNTED_COLUMNS], [*whole, card.flow.open_severe, len(card.blocking)]]
    rows = {row[0]: dict(zip(header, row, strict=True)) for row in body}
    counted = []
    for each in card.components:
        finds = dict(zip(PART_COLUMNS[3:5], each.recent_finds, strict=True))
        row = {"name": each.name, "observed_failures": each.found, **finds} | rows.pop(each.name, {})
        counted.append(
            row | {"open_defects": each.open, "open_severe": each.open_severe, "blocking": each.blocking}
        )
    header += _COUNTED_COLUMNS
    return [header, *([row.get(name) for name in header] for row in (*counted, *rows.values()))]


def component_texts(tracking: Tracking, voice: SheetVoice) -> dict[str, str]:
    """Return the headers and the key of the components' trends and dates. An empty column has no header."""
    texts = {}
    if tracking.parts or not tracking.scorecard.components:
        texts["trend_title"] = "Trend"
    if not tracking.parts:
        texts["component_dates"] = f"To see each component's trend, {voice.remedy(Remedy('by'))}."
    if any(part.times[0] is not None for part in tracking.parts):
        texts |= {f"date_{share}_title": f"{share}% chance\nby" for share in (50, 80)}
        texts["component_dates"] = (
            "A component's dates say when it alone is within the targets for all defects. The components "
            "add up to the release, so the release is ready after them."
        )
    return texts


def blocking_rows(card: Scorecard) -> Rows:
    return [
        [each.id or DASH, each.priority, each.component, day_text(each.found), each.age_days]
        for each in card.blocking
    ]


def omitted_rows(omitted: Iterable[Omitted]) -> Rows:
    largest_first = sorted(omitted, key=lambda each: -each.rows)
    return [[_REASONS.get(each.reason, each.reason), *each[1:]] for each in largest_first]


def column_rows(export: Export) -> Rows:
    return [[title, export.columns.get(role, "none")] for role, title in _ROLES.items()]


def meaning_rows(export: Export) -> Rows:
    """Return the values of the status, the resolution and the severity, by how they are taken."""
    values: dict[str, list[str]] = {}
    for entry in export.schema.entries:
        if entry.item in (STATUS, RESOLUTION, SEVERITY):
            values.setdefault(f"{capital(entry.item)}: {entry.taken_as}", []).append(short(entry.name))
    return [[meaning, ", ".join(names)] for meaning, names in values.items()]


def version_rows(overlay: Overlay) -> Rows:
    """Return a row for each version. `found_at_this_age` is blank for one younger than the current one."""
    rows: Rows = [["name", "first_day", "found", "open", "found_at_this_age"]]
    for version in overlay.all:
        old_enough = version.first_day <= overlay.current.first_day
        then = version.found_within(overlay.age_days) if old_enough else None
        rows.append([version.name, str(version.first_day), version.found, version.open_defects, then])
    return rows


def overlay_rows(overlay: Overlay, period: str) -> Rows:
    """Return a column of running totals for each version, the current one first."""
    versions = overlay.all
    columns = [each.running_total(overlay.period_days, overlay.end) for each in versions]
    numbers = range(1, max(map(len, columns)) + 1)
    return [[period, *(each.name for each in versions)], *map(list, zip_longest(numbers, *columns))]


# The Summary gives the backlog this many periods ahead.
_LOOK_AHEAD = 4
_NO_CLOSINGS = "The export does not say when defects were closed. Add a column such as Resolved to it."


def tracker_texts(tracking: Tracking, voice: SheetVoice) -> dict[str, str]:
    """Return texts by their names on the Summary."""
    opened, severe = tracking.open_defects, tracking.severe
    note = ""
    if severe is not None and severe.open_defects is not None:
        note = f"{number(severe.open_defects)} of them severe"
    return {
        "open_defects": "Not known" if opened is None else number(opened),
        "open_defects_note": note,
        "backlog": backlog_text(tracking.backlog, voice),
        "parts": parts_text(tracking, voice),
    }


def backlog_text(backlog: Backlog | None, voice: SheetVoice) -> str:
    if backlog is None:
        return _NO_CLOSINGS
    text = f"Open today: {number(backlog.open_now)}."
    if (coming := backlog.forecast) is not None:
        when = voice.calendar.moment_and_day(float(coming.times[_LOOK_AHEAD]))
        median, lower, upper = (
            number(row[_LOOK_AHEAD]) for row in (coming.median, coming.lower, coming.upper)
        )
        text += f" Expect about {median} by {when}; the {coming.level:.0%} range is {lower} to {upper}."
    return text


def closing_text(tracking: Tracking | None, voice: SheetVoice) -> str:
    if tracking is None:
        return "That needs the fixes too."
    if (backlog := tracking.backlog) is None:
        return ""
    if not backlog.by_age:
        return "The forecast is based on the counts of fixes. A tracker export would add each defect's age."
    rule = "The forecast uses the age of each open defect, because old defects seldom close."
    if backlog.median_age is None:
        return f"So far, fewer than half of the defects get closed. {rule}"
    days = backlog.median_age * (voice.calendar.days_per_unit or 1.0)
    return f"Half of the defects are closed within {amount(max(round(days), 1), 'day')}. {rule}"


def parts_text(tracking: Tracking, voice: SheetVoice) -> str:
    """Return a sentence on the component that is most in the way."""
    card = tracking.scorecard
    if card.in_the_way is not None:
        return in_the_way(card)
    if tracking.holds_up is not None:
        return describe(tracking.holds_up, voice)
    if tracking.parts:
        largest = tracking.parts[0]
        return f"The largest component is {short(largest.name)}, with {amount(largest.data.total, 'defect')}."
    if tracking.export is not None:
        return f"To see which component is late, {voice.remedy(Remedy('by'))}."
    return ""


def blocking_text(card: Scorecard) -> str:
    if card.blocking:
        text = f"{amount(len(card.blocking), 'open defect')} under an unmet exit criterion, the oldest first."
        if len(card.blocking) > PRINTED_BLOCKING:
            text += f" A printout has the first {PRINTED_BLOCKING}."
        return text
    if any(row.measure == "open" for row in card.rows):
        return "No defect blocks the release: every limit on open defects is met."
    return (
        "No defect is listed, because no exit criterion limits the open defects. You can add one in Settings."
    )


def severe_text(tracking: Tracking, voice: SheetVoice) -> str:
    severe, export = tracking.severe, tracking.export
    if severe is None or export is None:
        return f"To follow the severe defects, {voice.remedy(Remedy('severe'))}."
    text = f"These are {severe.name}. Found since the start: {number(severe.data.total)}."
    if severe.open_defects is not None:
        text += f" Open today: {number(severe.open_defects)}."
    return text


def versions_text(tracking: Tracking, voice: SheetVoice) -> str:
    overlay = tracking.export.overlay if tracking.export else None
    if overlay is None:
        return (
            f"The export has no column of versions. If it has one, {voice.remedy(Remedy('version_column'))}."
        )
    current, previous, days = overlay.current, overlay.previous, overlay.age_days
    span = voice.calendar.span(days / overlay.period_days)
    text = f"{short(current.name)} has {amount(current.found_within(days), 'defect')} after {span}."
    if previous is None:
        return f"{text} The export has no earlier version to compare it with."
    then = number(previous.found_within(days))
    return f"{text} {short(previous.name)} had {then} at that point, and has {number(previous.found)} now."


def counted_text(export: Export) -> str:
    counted, bins = export.data.total, export.bins
    return (
        f"{number(counted)} of the export's {amount(export.rows_read, 'row')} count as defects. "
        f"They were found from {day_text(bins.first_days[0])} to {day_text(bins.last_days[-1])}."
    )
