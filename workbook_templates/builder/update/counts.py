"""A newer file of counts or failure times: whether it follows on, and each period kept in its own row."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, chain, count, pairwise, takewhile
from pathlib import Path
from typing import Any

import numpy as np

from srgm_udfs.cells.project import role_of
from srgm_xl.arrays import Array
from srgm_xl.diagnostics import Finding, Place, SrgmError
from srgm_xl.reading.columns import Column, HeadedTable
from srgm_xl.reading.counts.parser import Interpreted
from srgm_xl.reading.counts.rows import data_rows
from srgm_xl.reading.counts.times import RowTimes
from srgm_xl.reading.data import PLAUSIBLE_SERIALS, FailureData, to_serial
from srgm_xl.reading.detect.defects import DefectList
from srgm_xl.reading.detect.files import table_in_files
from srgm_xl.reading.detect.forms import detect_times
from srgm_xl.reading.detect.kind import find_layout
from srgm_xl.reading.detect.shapes import table_of_ranges
from srgm_xl.reading.headers import CUMULATIVE, layout_from_header, names_gaps
from srgm_xl.reading.inputs import (
    ImportedData,
    as_headed,
    holds_defects,
    imported_data,
    interpret,
    workbook_reading,
)
from srgm_xl.reading.options import FileOptions, Reading
from srgm_xl.reading.schema import Schema, TableKind
from srgm_xl.reading.table import filled_height
from srgm_xl.report.project import Project

from ..choices import Flags, store_flags, store_schema, store_settings, stored_flags, stored_schema
from ..inputs import Given, read_inputs
from ..kind import Kind
from ..layout import EFFORT, FAILURES, MORE_COLUMNS, TIMES
from ..project import WorkbookContent, content_of_counts
from ..xlsx.area import Area
from ..xlsx.book import Book, Rows
from .changes import Changes, OwnWork, Revision, enter, refuse_if_shorter, schema_changes

# Another project's file differs in most rows, and by more than a few reclassified defects would explain.
_MOST_ROWS, _LARGE_DIFFERENCE, _FEWEST_COMPARED = 0.5, 0.2, 3
# A column of the file is the workbook's own if it has this share of its values.
_SHARE_REPEATED = 0.75


def replace_counts(
    book: Book, kind: Kind, given: Given, sources: Sequence[Path], flags: Flags, force: bool
) -> Changes:
    """Return what changed. `flags` replace the workbook's stored ones, for good."""
    flags, schema, old = stored_flags(book) | flags, stored_schema(book), _project(book, kind, given)
    is_empty = filled_height(given.get(FAILURES, given[TIMES])) <= 1
    reading = FileOptions(**flags, schema=schema)
    table, recognised = as_headed(table_in_files(sources, reading), reading), {}
    if schema is None and old.data is not None:
        recognised = _recognised_columns(table, reading, old.data)
    chosen: dict[str, Any] = {f"{role}_column": column.given_as for role, column in recognised.items()}
    data = _read(table, replace(reading, **chosen), FAILURES in given, is_empty)
    if old.data is None and not is_empty and not force:
        raise SrgmError(Finding("sheet_not_comparable", sheet="Data", problem=str(old.problem)))
    if old.data is not None and old.data.fixes is not None and data.fixes is None:
        raise SrgmError(Finding("file_has_no_fixes", Place(str(sources[0]))))
    assert data.data is not None
    if old.data is not None and not force:
        _check_first_period(old.data, data.data)
        refuse_if_shorter(len(old.data), len(data.data), "row")
    fresh = content_of_counts(data, sources[0])
    notes = [
        *(data.data.report if old.data is None else ()),
        *(Finding("column_recognised", name=str(column), role=role) for role, column in recognised.items()),
        *_write_data(book, given, data, fresh, old, force),
    ]
    notes += schema_changes(data.schema, schema)
    settings = {key: fresh.settings.get(key) for key in ("end", "start_date", "checked_up_to")}
    if old.calendar.labels.checked_up_to is not None and not flags.keys() & {"checked_up_to", "end"}:
        del settings["checked_up_to"]
    store_settings(book, {key: value for key, value in settings.items() if key == "end" or value is not None})
    if data.schema:
        store_schema(book, data.schema)
    store_flags(book, flags)
    new = _project(book, kind, read_inputs(book, kind.inputs)[0])
    if new.data is None:
        # The refresh that follows reports what is wrong, and saves nothing.
        return Changes((0, 0), (0, 0))
    if not np.array_equal(new.data.counts, data.failures):
        raise SrgmError(Finding("rows_would_be_misread"))
    if old.data is not None and not force:
        _check_follows_on(old, new)
    return replace(_changes(old, new), notes=tuple(notes))


def _project(book: Book, kind: Kind, given: Given) -> Project:
    project = kind.calculate(book, given, None).project
    assert project is not None
    return project


def _recognised_columns(table: HeadedTable, reading: Reading, old: FailureData) -> dict[str, Column]:
    """Return, by role, the file's columns that repeat the workbook's and would not be chosen by their names.

    A workbook with no schema has no other record of the columns that it was made from.
    """
    by_name: dict[str, list[Column]] = {}
    with suppress(SrgmError):
        found = find_layout(table, reading)
        if isinstance(found, DefectList):
            return {}
        by_name = found.by_role()
    recognised, candidates = {}, [each for each in table.columns if not each.counts_from_one]
    for role, held in _columns(old).items():
        if held is None or reading.columns(role) or (role == "effort" and old.activities):
            continue
        forms = (held, np.diff(held, prepend=0.0) if role == "time" else held.cumsum())
        alike = [[each for each in candidates if _repeats(each.numbers, form)] for form in forms]
        is_chosen = bool(by_name.get(role)) and {*by_name[role]} <= {*chain(*alike)}
        if len(likeliest := alike[0] or alike[1]) == 1 and not is_chosen:
            recognised[role] = likeliest[0]
    return recognised


def _repeats(numbers: list[float], held: Array) -> bool:
    """Return whether a column, read from either end, begins with the held values. A few may be revised."""
    rows = min(len(numbers), len(held))
    is_informative = held[:rows] != 0
    needed = max(_FEWEST_COMPARED, _SHARE_REPEATED * is_informative.sum())
    return any(
        np.isclose(ordered[:rows], held[:rows])[is_informative].sum() >= needed
        for ordered in (numbers, numbers[::-1])
    )


def _read(table: HeadedTable, reading: FileOptions, counted: bool, is_empty: bool) -> ImportedData:
    """Return the file's data, if they are of the workbook's kind."""
    if is_empty and holds_defects(table, reading):
        raise SrgmError(Finding("export_for_counts", table.place()))

    def of_this_kind(read: Interpreted) -> Interpreted:
        if read.data.exact == counted:
            raise SrgmError(Finding("other_kind_of_data", table.place(), counted=not counted))
        return read

    try:
        read = interpret(table, reading)
    except SrgmError as error:
        # A file of the other kind lacks the stored columns too, and that is the better thing to say.
        try:
            read = interpret(table, replace(reading, schema=None))
        except SrgmError:
            raise error from None
        of_this_kind(read)
        if not _is_of_defects(reading.schema) or _is_of_defects(read.schema):
            raise
        # Counts may take the place of the export that they were made from.
    return imported_data(of_this_kind(read), reading)


def _is_of_defects(schema: Schema | None) -> bool:
    return schema is not None and schema.kind is TableKind.DEFECTS


def _check_first_period(old: FailureData, new: FailureData) -> None:
    """Undated rows are matched by their time, so a table that has dropped its first weeks must not pass."""
    starts_later = not (old.axis.dates or new.axis.dates or new.exact) and new.axis.start > old.axis.start
    if starts_later and new.counts[0] != old.counts[0]:
        before, now = (float(each.axis.shown(each.times[0])) for each in (old, new))
        raise SrgmError(Finding("file_starts_later", before=before, now=now))


def _shift(old: Project, new: Project) -> int:
    """Return how many rows later the new data begin, where both have a calendar."""
    starts, days = (
        (old.calendar.labels.start_date, new.calendar.labels.start_date),
        new.calendar.days_per_unit,
    )
    if starts[0] is None or starts[1] is None or not days or new.data is None or new.data.exact:
        return 0
    return round((starts[1] - starts[0]).days / days / float(np.median(np.diff(new.data.times, prepend=0.0))))


def _columns(data: FailureData) -> dict[str, Array | None]:
    if data.exact:
        return {"time": data.times}
    totals = {"tests_run": data.tests_run, "tests_passed": data.tests_passed}
    if not data.effort_is_tests:
        totals = {"effort": data.effort} | totals
    amounts = {what: np.diff(each, prepend=0.0) for what, each in totals.items() if each is not None}
    return {"failures": data.counts, **amounts, "fixes": data.fixes}


def _compared(old: Project, new: Project) -> Iterator[Revision]:
    """Yield every earlier figure beside its new one. Finishing the last period is no revision."""
    assert old.data is not None and new.data is not None
    shift, before, now = _shift(old, new), _columns(old.data), _columns(new.data)
    lengths = [np.diff(each.times, prepend=0.0) for each in (old.data, new.data)]
    for row in range(max(shift, 0), min(len(old.data), len(new.data) + shift)):
        if (
            row == len(old.data) - 1
            and not old.data.exact
            and lengths[0][row] < lengths[1][row - shift] - 1e-9
        ):
            continue
        period = (
            f"failure {row + 1}"
            if old.data.exact
            else old.calendar.moment(float(old.data.axis.shown(old.data.times[row])))
        )
        for what, values in before.items():
            if values is not None and (later := now.get(what)) is not None:
                yield Revision(
                    period, what, round(float(values[row]), 9), round(float(later[row - shift]), 9)
                )


def _check_follows_on(old: Project, new: Project) -> None:
    assert old.data is not None and new.data is not None
    main = "time" if old.data.exact else "failures"
    compared = [each for each in _compared(old, new) if each.what == main and (each.before or each.now)]
    differing = [each for each in compared if each.before != each.now]
    difference = sum(abs(each.now - each.before) for each in differing)
    is_large = difference > _LARGE_DIFFERENCE * sum(each.before for each in compared)
    if len(compared) >= _FEWEST_COMPARED and len(differing) > _MOST_ROWS * len(compared) and is_large:
        raise SrgmError(Finding("most_rows_differ", differing=len(differing), rows=len(compared)))
    if (shift := _shift(old, new)) > 0 or len(new.data) + shift <= 0:
        before, now = (each.calendar.labels.start_date for each in (old, new))
        raise SrgmError(Finding("other_first_day", before=before, now=now))


def _changes(old: Project, new: Project) -> Changes:
    assert new.data is not None
    if old.data is None:
        return Changes((0, new.data.total), (0, len(new.data)))
    opened = [each.assessment.tracking if each.assessment else None for each in (old, new)]
    return Changes(
        (old.data.total, new.data.total),
        (len(old.data), len(new.data)),
        (opened[0].open_defects if opened[0] else None, opened[1].open_defects if opened[1] else None),
        tuple(each for each in _compared(old, new) if each.before != each.now),
    )


def _write_data(
    book: Book, given: Given, data: ImportedData, fresh: WorkbookContent, old: Project, force: bool
) -> list[Finding]:
    """Return notes on the file's columns that have no place. One that the file lacks stays as it is."""
    areas = {name: book.area(name) for name in (TIMES, FAILURES, EFFORT) if name in given}
    if MORE_COLUMNS in given:
        more = book.area(MORE_COLUMNS)
        for offset, header in enumerate(given[MORE_COLUMNS][0]):
            if role_of(header):
                areas[_subject(str(header))] = replace(more, left=more.left + offset, width=1)
    columns = fresh.columns | {_subject(header): cells for header, cells in fresh.more_columns.items()}
    columns[TIMES] = _times(given[TIMES], data, old)
    written = {name: areas[name] for name in columns if name in areas}
    rows = _make_room(book, given, written, data, old, force)
    for name, area in written.items():
        sheet, cells = book.sheet(area.sheet), columns[name]
        header = str(sheet.value(area.top, area.left))
        if name == TIMES and names_gaps(header):
            cells = [later - earlier for earlier, later in pairwise([0.0, *cells])]
        elif name != TIMES and layout_from_header(header) == CUMULATIVE:
            cells = list(accumulate(cells))
        for row, value in zip(rows, cells, strict=True):
            enter(sheet, row, area.left, value)
    left_out = ("effort" if name == EFFORT else name for name in columns if name not in areas)
    return [Finding("column_has_no_place", what=what) for what in left_out]


def _subject(header: str) -> str:
    """Return what an optional column holds. An activity's name stands after the colon."""
    if activity := header.partition(":")[2].strip().casefold():
        return f"effort for {activity}"
    return str(role_of(header)).replace("_", " ")


def _times(old_column: Rows, data: ImportedData, old: Project) -> list[Any]:
    """Return the times in the workbook's own form: as dates, or counted from its own start."""
    first = old_column[1][0] if len(old_column) > 1 else None
    if data.dates and isinstance(first, float) and PLAUSIBLE_SERIALS[0] <= first <= PLAUSIBLE_SERIALS[1]:
        return [float(to_serial(day)) for day in data.dates]
    start = 0.0 if old.data is None or old.data.axis.dates else old.data.axis.start
    return [start + time for time in data.times]


def _make_room(
    book: Book, given: Given, areas: dict[str, Area], data: ImportedData, old: Project, force: bool
) -> list[int]:
    """Return the sheet's row for each of the new rows, after moving the old ones apart where needed."""
    times, observed = areas[TIMES], areas.get(FAILURES, areas[TIMES])
    sheet, top = book.sheet(times.sheet), times.top + 1
    entered = {row for row in sheet.filled_rows(observed.left) if row >= top}
    if old.data is None:
        # Nothing tells what the rows are, so they are written over from the top.
        for row in entered - {*range(top, top + len(data.times))}:
            for area in areas.values():
                enter(sheet, row, area.left, None)
        return [*range(top, top + len(data.times))]
    numbers, line = _row_times(given, old)
    listed = [times.top + number for number in numbers]
    rows = _matched(listed, line, data)
    gone = entered.intersection(listed) - {*rows.values()}
    work = OwnWork(book, times.sheet, range(top, max(listed) + 1), [area.left for area in areas.values()])
    if not force:
        work.check_dropped(gone, "failure" if old.data.exact else "period")
    matched = {*rows}
    step = 1 if listed[0] <= listed[-1] else -1
    if step == 1 and rows:
        taken = {*listed, *entered, *sheet.filled_rows(times.left)}
        free = takewhile(lambda row: row not in taken, count(rows[max(rows)] + 1))
        rows |= dict(zip(range(max(rows) + 1, len(data.times)), free, strict=False))
    # A period that has no row yet goes right after the one before it.
    order = {(float(row), 0): row for row in range(top, max(sheet.extent()[0], *rows.values(), 0) + 1)}
    keys, previous = [], listed[0] - step / 2
    for at in range(len(data.times)):
        previous = rows.get(at, previous)
        keys.append((previous, 0 if at in rows else step * (at + 1)))
    kept = [key for key, row in order.items() if row not in gone]
    place_of = {key: row for row, key in enumerate(sorted({*kept, *keys}), top)}
    work.move({row: place_of.get(key) for key, row in order.items()})
    sheet.give_usual_format([place_of[key] for at, key in enumerate(keys) if at not in matched], times.left)
    return [place_of[key] for key in keys]


def _row_times(given: Given, old: Project) -> tuple[list[int], RowTimes]:
    """Return the rows that have a time, from 1 below the header and oldest first, and their times."""
    assert old.data is not None
    labels = old.calendar.labels
    reading = workbook_reading(Reading(), labels.time_unit, labels.start_date, labels.days_per_unit)
    ranges: dict[str, Any] = {"times": given[TIMES], "failures": None}
    if FAILURES in given:  # Zeros keep the rows that are planned ahead.
        ranges["failures"] = [
            ["Failures"],
            *([None if cell is None else 0.0] for (cell,) in given[TIMES][1:]),
        ]
    table, layout, reading = table_of_ranges(ranges, reading)
    rows = data_rows(table, layout, reading)
    line = detect_times(rows)
    line.start = old.data.axis.start
    return [number + table.columns[0].rows_above - 1 for number in rows.numbers], line


def _matched(listed: list[int], line: RowTimes, data: ImportedData) -> dict[int, int]:
    """Return the old row of each new one that has any. A period that was unfinished is the same period."""
    ends = line.axis.start + np.array(data.times)
    if data.dates and data.kind == "counts" and (line.dates or line.calendar):
        ends = np.array([line.at_end_of(day) for day in data.dates])
    rows: dict[int, int] = {}
    at, previous = -1, None
    for row, end in zip(listed, line.ends.tolist(), strict=True):
        at = at + 1 if end == previous else int(np.searchsorted(ends, end - 1e-9 * abs(end)))
        if at < len(ends):
            rows[at] = row
        elif data.unfinished:
            rows.setdefault(len(ends) - 1, row)
        previous = end
    return rows
