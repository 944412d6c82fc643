"""Writing a newer table on the Data sheet, so that each period keeps its row with all that is in it."""

from dataclasses import replace
from itertools import accumulate, count, pairwise, takewhile
from typing import Any

import numpy as np

from srgm_udfs.cells.project import role_of
from srgm_xl.diagnostics import Finding
from srgm_xl.reading.counts.rows import data_rows
from srgm_xl.reading.counts.times import RowTimes
from srgm_xl.reading.data import PLAUSIBLE_SERIALS, to_serial
from srgm_xl.reading.detect.forms import detect_times
from srgm_xl.reading.detect.shapes import table_of_ranges
from srgm_xl.reading.headers import CUMULATIVE, layout_from_header, names_gaps
from srgm_xl.reading.inputs import ImportedData, workbook_reading
from srgm_xl.reading.options import Reading
from srgm_xl.report.project import Project

from ..layout import EFFORT, FAILURES, MORE_COLUMNS, TIMES
from ..project import WorkbookContent
from ..xlsx.area import Area
from ..xlsx.book import Book, Rows
from .changes import OwnWork, enter


def write_data(
    book: Book, given: dict[str, Rows], data: ImportedData, fresh: WorkbookContent, old: Project, force: bool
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
    book: Book, given: dict[str, Rows], areas: dict[str, Area], data: ImportedData, old: Project, force: bool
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


def _row_times(given: dict[str, Rows], old: Project) -> tuple[list[int], RowTimes]:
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
