"""The schema of a list of defects: each column's role, what its values mean, and its days of bulk entry.

A file's own evidence comes before the words in it, so that any language and any workflow can be read.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...diagnostics import Finding, Remedy, SrgmError
from ..categories import Categories, Mask, value_key
from ..column_store import ColumnStore
from ..columns import Column, HeadedTable
from ..data import to_serial
from ..dates import Days
from ..defects import DAY_ZERO, Defects, load_columns, split_columns
from ..options import Reading
from ..row_filter import RowFilter
from ..schema import (
    AS_DATED,
    CLOSED_ON,
    COLUMN,
    DEFECT_ROLES,
    FILTER,
    FORMAT,
    FOUND_ON,
    IMPORTED,
    NOT_SEVERE,
    NOT_USED,
    RESOLUTION,
    SEVERE,
    SEVERITY,
    STATUS,
    Entry,
    Schema,
    TableKind,
)
from ..table import cell_text, has_digit
from ..tracker_words import flag_sense, is_usually_severe, pull_request_test, status_sense
from ..vocabulary import COLUMN_NAMES, Role, folded_words, is_bug, is_other_work, is_tracker_name
from .counts import Candidates, best
from .states import (
    MOSTLY,
    NEARLY_ALL,
    ClosingFinder,
    ClosingSigns,
    closing_candidates,
    dated_values,
    state_entries,
    tells_the_state,
    untouched_since_closing,
)

Roles = dict[str, list[Column]]

# How those of a tracker's usual names begin under which a team may sort bugs from features.
_MAY_HOLD_TYPES = folded_words("categor kategor カテゴリ label tag")
_MOST_KINDS = 12
# A column with more values than this is free text, and has no list of meanings.
_MOST_STATES = 60
_MOST_SEVERITIES_LISTED = 30
_MOST_CANDIDATES = 8


@dataclass(frozen=True)
class DefectList:
    """One row per defect. The date is `guessed` if its name does not say that it is the day found."""

    date: Column
    id: Column | None
    guessed: bool = False


def detect_defects(table: HeadedTable, layout: DefectList, reading: Reading) -> Schema:
    """Return the schema of a list of defects. What the options or their stored schema say is kept."""
    stored = Schema(TableKind.DEFECTS)
    if reading.schema and reading.schema.kind is TableKind.DEFECTS:
        stored = reading.schema
    chosen = _chosen_columns(table, stored, reading)
    listed = {each for name in stored.names(COLUMN) for each in table.columns_in_schema(name)}
    if "date" not in chosen and layout.date in listed:
        raise SrgmError(Finding("no_column_for_date", name=layout.date.given_name))
    free = _without(table.columns, [listed, *chosen.values()])
    roles = {role: same for role, same in (_by_name(layout, free, chosen) | chosen).items() if same}
    unexplained = _without(free, roles.values())
    flags = [*filter(_flags_the_state, table.columns)][:1]
    closings = [] if "closed" in chosen else closing_candidates(_without(unexplained, [flags]))
    statuses = [] if STATUS in chosen else _status_candidates(_without(unexplained, [flags]), roles)
    # Every column that may get a role is read in the one pass.
    categories = filter(None, [split_columns(table, roles, reading), flags, *([each] for each in statuses)])
    store = load_columns(table, roles, RowFilter(table, reading.where), reading, closings, categories)

    order = store.dates(layout.date).settled_order(reading.date_order or stored.format("date_order"))
    for role in {STATUS, RESOLUTION} & (roles.keys() - chosen.keys()):
        if len(store.categories(roles[role]).values) > _MOST_STATES:
            del roles[role]
    _add_statuses_by_words(store, roles, statuses, chosen)
    notes = _add_closing(store, roles, statuses, closings, reading)
    if flags and STATUS not in roles | chosen and flags[0] in unexplained:
        roles[STATUS] = flags
    if not stored.columns("date"):
        notes[:0] = _doubts(table, layout, roles, reading)
    if not order and "closed" in roles:
        order = store.dates(roles["closed"][0]).settled_order(None)
    evidence = _evidence(store, roles, flags, order)
    states, guesses = state_entries(_state_columns(store, roles), evidence, stored, reading.leave_out)
    formats = [Entry(FORMAT, "date_order", order)] if order else []
    entries = [*states, *_severity_entries(store, roles, stored), *formats]
    schema = _with_columns(stored, table, roles).with_entries(entries)
    return replace(schema, header_row=table.header.last_row or None, notes=(*notes, *guesses))


def named_columns(columns: list[Column]) -> Roles:
    """Return the columns that have each role's likeliest name."""
    by_name: Roles = {}
    for column in columns:
        by_name.setdefault(column.key, []).append(column)
    likeliest = {role: [name for name in names if name in by_name] for role, names in COLUMN_NAMES.items()}
    return {role: by_name[names[0]] for role, names in likeliest.items() if names}


def describes_defects(named: Roles) -> bool:
    """Return whether `named_columns` show single defects. A table of counts may have a module or a status."""
    return bool(named.keys() & {"type", RESOLUTION}) or any(each.is_unique for each in named.get("title", []))


def _chosen_columns(table: HeadedTable, stored: Schema, reading: Reading) -> Roles:
    """The options' columns, then the stored ones. A role that was turned off has an empty list."""
    given = table.given_roles(reading, DEFECT_ROLES)
    return table.columns_by_role(stored, but=[*given, FILTER]) | given


def _without(columns: list[Column], groups: Iterable[Iterable[Column]]) -> list[Column]:
    taken = {each for group in groups for each in group}
    return [each for each in columns if each not in taken]


def _by_name(layout: DefectList, free: list[Column], chosen: Roles) -> Roles:
    types = named_columns(free).get("type") or [each for each in free if _holds_types(each)][:1]
    types = chosen.get("type", types)
    roles = named_columns(_without(free, [types, [layout.date]]))
    roles = {role: same for role, same in roles.items() if role != "title" and role not in chosen}
    for role in {STATUS, RESOLUTION} & roles.keys():
        # Some trackers call the date of the resolution just "Resolution".
        roles[role] = [each for each in roles[role] if not each.holds_days][:1]
    roles |= {"type": types, "date": [layout.date], "id": [each for each in free if each is layout.id]}
    # Labels tell bugs from features only where no column of types does.
    if any(is_bug(value) for each in types for value in _sample_values(each)):
        roles["labels"] = []
    # A team's criteria may be on the priority as well as the severity.
    roles[FILTER] = [
        each
        for each in _without(free, roles.values())
        if each.key in COLUMN_NAMES[SEVERITY] or pull_request_test(each.name)
    ]
    return roles


def _sample_values(column: Column) -> set[str]:
    return {*map(cell_text, {*column.sample})}


def _holds_kinds(column: Column) -> bool:
    values = _sample_values(column)
    return 1 < len(values) <= min(_MOST_KINDS, len(column.sample) / 2) and not all(map(has_digit, values))


def _holds_types(column: Column) -> bool:
    """Under another name, the types show by words such as bug and task. A module may be called Errors."""
    if not _holds_kinds(column) or any(map(has_digit, values := _sample_values(column))):
        return False
    bugs, others = sum(is_bug(cell_text(cell)) for cell in column.sample), sum(map(is_other_work, values))
    if is_tracker_name(column.name):
        return bool(bugs and others) and column.key.startswith(_MAY_HOLD_TYPES)
    return bool(bugs and others) or bugs > MOSTLY * len(column.sample) or others >= MOSTLY * len(values)


def _flags_the_state(column: Column) -> bool:
    return bool(column.sample) and all(flag_sense(column.name, cell_text(cell)) for cell in column.sample)


def _status_candidates(columns: list[Column], roles: Roles) -> list[Column]:
    """Beside a column that is named as the status, only one such as "QA Status" may be another."""
    if STATUS in roles:
        return [*filter(_is_named_as_status, columns)][:_MOST_CANDIDATES]
    rows = len(roles["date"][0].sample)
    worded = [each for each in columns if _holds_status_words(each)]
    # Unknown words can be statuses only if every defect has one.
    filled = [each for each in columns if len(each.sample) >= NEARLY_ALL * rows and _holds_kinds(each)]
    return [*dict.fromkeys(worded + filled)][:_MOST_CANDIDATES]


def _is_named_as_status(column: Column) -> bool:
    return any(word in COLUMN_NAMES[STATUS] for word in column.words)


def _holds_status_words(column: Column) -> bool:
    values = _sample_values(column)
    return 0 < len(values) <= _MOST_KINDS and all(map(status_sense, values))


def _state_columns(store: ColumnStore, roles: Roles) -> dict[str, Categories]:
    return {role: store.categories(roles[role]) for role in (STATUS, RESOLUTION) if role in roles}


def _add_statuses_by_words(store: ColumnStore, roles: Roles, statuses: list[Column], chosen: Roles) -> None:
    """A second column of statuses, such as the tester's beside the developer's, serves as the resolution."""
    worded = [each for each in statuses if tells_the_state(store.categories([each]))]
    if worded and not (STATUS in roles and any(map(status_sense, store.categories(roles[STATUS]).counts()))):
        roles[STATUS] = [worded.pop(0)]
    if (second := [*filter(_is_named_as_status, worded)]) and RESOLUTION not in roles | chosen:
        roles[RESOLUTION] = second[:1]


def _add_closing(
    store: ColumnStore, roles: Roles, statuses: list[Column], closings: list[Column], reading: Reading
) -> list[Finding]:
    """Under unknown names, the closing dates and the statuses each show by going with the other."""
    possible = {each: store.categories([each]) for each in statuses}
    states, today = [*_state_columns(store, roles).values()], to_serial(reading.today)
    finder = ClosingFinder(store, roles["date"][0], states, [*possible.values()], today)
    closed, notes = finder.choose(closings)
    if closed:
        roles["closed"] = [closed]
    if "closed" in roles and STATUS not in roles:
        is_dated = store.dates(roles["closed"][0]).is_dated
        if status := next((each for each in statuses if dated_values(possible[each], is_dated)), None):
            roles[STATUS] = [status]
    return notes


def _evidence(store: ColumnStore, roles: Roles, flags: list[Column], order: str | None) -> ClosingSigns:
    verdicts = None
    if flags:
        verdicts = store.categories(flags).each_text(partial(flag_sense, flags[0].name))
    if "closed" not in roles:
        return ClosingSigns(store.is_data, None, verdicts, lambda: None)
    closed = roles["closed"][0]
    untouched = partial(untouched_since_closing, store, closed, order)
    return ClosingSigns(store.is_data, store.dates(closed).is_dated, verdicts, untouched)


def _severity_entries(store: ColumnStore, roles: Roles, stored: Schema) -> Iterator[Entry]:
    if SEVERITY not in roles:
        return
    values: Categories = store.values(roles[SEVERITY]).only(store.is_data)
    known = stored.meanings(SEVERITY)
    for rank, (value, _) in enumerate(values.counts().most_common()):
        if value_key(value) not in known and (is_usually_severe(value) or rank < _MOST_SEVERITIES_LISTED):
            known[value_key(value)] = SEVERE if is_usually_severe(value) else NOT_SEVERE
            yield Entry(SEVERITY, value, known[value_key(value)])


def _with_columns(stored: Schema, table: HeadedTable, roles: Roles) -> Schema:
    """Columns that this table lacks stay listed, so that they are not new when they come back."""
    entries = [
        Entry(COLUMN, name, role) for role in DEFECT_ROLES for name in table.schema_names(roles.get(role, []))
    ]
    taken = {value_key(each.name) for each in entries}
    kept_for_filters = {*map(value_key, stored.columns(FILTER))}
    others = [*stored.names(COLUMN), *(each.given_name for each in table.columns if each.name or each.sample)]
    for name in others:
        if (key := value_key(name)) not in taken:
            taken.add(key)
            entries.append(Entry(COLUMN, name, FILTER if key in kept_for_filters else NOT_USED))
    unused = {STATUS, RESOLUTION, SEVERITY} - roles.keys()
    rest = (each for each in stored.entries if each.item != COLUMN and each.item not in unused)
    return Schema(TableKind.DEFECTS, (*entries, *rest))


def _doubts(table: HeadedTable, layout: DefectList, roles: Roles, reading: Reading) -> Iterator[Finding]:
    """Warnings where the date, or that the rows are defects at all, is a guess."""
    if layout.guessed:
        yield Finding("date_column_guessed", None, Remedy("date_column"), name=str(layout.date))
    if "closed" in roles or {"id", STATUS} <= roles.keys():
        return
    used = {*(each for same in roles.values() for each in same), *RowFilter(table, reading.where).columns}
    unexplained = Candidates(table, reading).unexplained_numbers()
    numbers = [each for each in unexplained if not (each in used or each.is_serial or each.holds_days)]
    if not numbers:
        return
    has_own_ids = layout.id is not None and not layout.id.is_serial
    is_export = has_own_ids or describes_defects(named_columns(table.columns))
    if not is_export or best(numbers, Role.FAILURES) or layout.date.follows_calendar(reading.date_order):
        yield Finding("numbers_not_used", None, Remedy("failures_column"), names=[*map(str, numbers)])


# A day of bulk entry has this many defects, this share of all, and this many times those of any other day.
# Less is needed where the times of day show a program at work.
_BULK_BY_CLOCK = (10, 0.1, 2)
_BULK_BY_DAY = (15, 0.25, 5)
_MOST_BULK_DAYS = 2
_FEWEST_TIMES_OF_DAY = 4
_MINUTES_TO_WRITE_A_REPORT = 2
# Defects that were just entered may be just found. Leaving them out could pass for a quiet ending.
_RECENT_DAYS = 14


def with_bulk_days(defects: Defects, last_day: date) -> tuple[Schema, list[Finding]]:
    """Return the defects' schema, with any day of bulk entry or closing that it does not list yet.

    The warnings are about new days that are taken as dated, though a program may have been at work.
    """
    schema, last = defects.schema, last_day.toordinal()
    known = defects.only(defects.found_days <= last)
    entries, warnings = [], []
    for day, count, by_program in _bulk_days(known.found_days, known.found_minutes):
        if not by_program or last - day.toordinal() > _RECENT_DAYS:
            entries.append(Entry(FOUND_ON, day.isoformat(), IMPORTED if by_program else AS_DATED))
        elif count < len(known) and day.isoformat() not in schema.names(FOUND_ON):
            warnings.append(Finding("recent_import", count=count, day=day))
    if known.closed is not None:
        is_closed = ~np.isnan(known.closed)
        days, found = known.closed[is_closed].astype(np.int64) + DAY_ZERO, known.found_days[is_closed]
        for day, count, by_program in _bulk_days(days, known.closed_minutes[is_closed]):
            # A team may well close all that it found in the last two weeks at once.
            is_recent = day.toordinal() - found[days == day.toordinal()].min() <= _RECENT_DAYS
            if is_recent or day.isoformat() in schema.names(CLOSED_ON):
                continue
            # A move overwrites the closing dates before it. Where most are still there, it was a clean-up.
            is_move = by_program and count > (days < day.toordinal() - 1).sum()
            entries.append(Entry(CLOSED_ON, day.isoformat(), IMPORTED if is_move else AS_DATED))
            if by_program and not is_move:
                warnings.append(Finding("cleaned_up", count=count, day=day))
    return schema.with_entries(each for each in entries if each.name not in schema.names(each.item)), warnings


def imported_days(schema: Schema, item: str, days: NDArray[np.number]) -> dict[date, Mask]:
    """Return the rows of each day that the schema takes as imported. `days` are ordinals."""
    listed = map(date.fromisoformat, schema.names(item, IMPORTED))
    return {day: rows for day in listed if (rows := days == day.toordinal()).any()}


def counted_imports(defects: Defects, schema: Schema) -> Iterator[Finding]:
    """Yield a warning for each import among defects that are all counted."""
    for day, rows in imported_days(schema, FOUND_ON, defects.found_days).items():
        after = Remedy("start", (day + timedelta(days=1)).isoformat())
        yield Finding("import_counted", None, after, count=int(rows.sum()), day=day)


def migrations(defects: Defects, schema: Schema) -> Iterator[Finding]:
    """Yield a warning for each day whose closing dates are taken as those of a move to another tracker."""
    if defects.closed is not None:
        for day, rows in imported_days(schema, CLOSED_ON, defects.closed + DAY_ZERO).items():
            yield Finding("closed_in_bulk", count=int(rows.sum()), day=day)


def _bulk_days(days: Days, minutes: NDArray[np.int16]) -> list[tuple[date, int, bool]]:
    """Return each day with far more defects than any other, their number, and whether a program did it.

    `minutes` are the times of day. Entries that are spread over such a day were made by people.
    """
    distinct, counts = np.unique(days, return_counts=True)
    busiest = np.argsort(-counts, kind="stable")[: _MOST_BULK_DAYS + 1]
    sizes = np.append(counts[busiest], [0] * _MOST_BULK_DAYS)
    found = []
    for rank, day in enumerate(distinct[busiest[:_MOST_BULK_DAYS]].tolist()):
        size, own = sizes[rank], minutes[days == day]
        has_times = len(np.unique(minutes)) >= _FEWEST_TIMES_OF_DAY or (own.any() and size == len(days))
        is_rapid = bool(has_times and 2 * len(np.unique(own)) <= size)
        fewest, share, factor = _BULK_BY_CLOCK if is_rapid else _BULK_BY_DAY
        if size < max(fewest, share * len(days)):
            break
        is_unbroken = np.median(np.diff(np.sort(own))) <= _MINUTES_TO_WRITE_A_REPORT
        found.append((date.fromordinal(day), int(size), bool(is_rapid or is_unbroken or not has_times)))
        if size >= factor * sizes[rank + 1]:
            return found
    return []
