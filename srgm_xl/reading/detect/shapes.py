"""Tables that are not one block down the page: across it, side by side, or in separate ranges."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from typing import Any

from ...diagnostics import Finding, Place, SrgmError, TooLittleData
from ...limits import MAX_COLUMNS, MAX_ROWS
from ...names import fold, normalise
from ..cells import is_label, to_number
from ..columns import Column, HeadedTable
from ..counts.layout import SeriesLayout
from ..data import PLAUSIBLE_SERIALS
from ..dates import month_number
from ..header_row import PREVIEW_ROWS, asked_names, is_totals_row, is_value
from ..headers import GAPS, names_effort
from ..options import Reading
from ..table import (
    UNCALCULATED,
    Cell,
    Row,
    Table,
    as_cells,
    as_rows,
    cell_text,
    error_name,
    filled,
    filled_height,
    has_digit,
    is_blank,
)
from ..vocabulary import SURE, Role, roles_of, words_of

_FEWEST_PERIODS = 3
_CELLS_JUDGED, _WIDE_ROWS_JUDGED = 60, 20
_DATA_ROLES = {Role.FAILURES, Role.FAILURE_TIME, Role.GAP}
_TIME_ROLES = {Role.PERIOD, Role.DATE, Role.FAILURE_TIME, Role.ITEM}
_RENAMED = re.compile(r"(?i)[\W_]{0,3}(\d{1,3}|cont\w*)\W{0,2}$")


def as_headed(source: Table | HeadedTable, reading: Reading) -> HeadedTable:
    """Return the table with its header found, as one block with a row for each period or defect."""
    if isinstance(source, HeadedTable):
        return source
    preview, widths = [], []
    for number, cells in islice(source.rows(), PREVIEW_ROWS):
        preview.append((number, cells))
        if len(cells) > MAX_COLUMNS and (width := len(filled(cells))) > MAX_COLUMNS:
            widths.append(width)
            # Only periods may run so far across the page, and a few rows show whether they do.
            if len(widths) == _WIDE_ROWS_JUDGED and not _turned(source, preview, reading):
                break
    if widths:
        if not (turned := _turned(source, preview, reading)):
            raise SrgmError(
                Finding("too_many_columns", source.place(), columns=max(widths), limit=MAX_COLUMNS)
            )
        return HeadedTable(turned, reading)
    table, asked = HeadedTable(source, reading), asked_names(reading)
    is_down = any(_heads_data(column, asked) for column in table.columns)
    reshaped = (None if is_down else _turned(source, preview, reading)) or _stacked(table, reading)
    return HeadedTable(reshaped, reading) if reshaped else table


def _turned(source: Table, preview: list[Row], reading: Reading) -> Table | None:
    """Return the table turned, if a row is named for failures, or several rows are named for severities."""
    if len(preview) == PREVIEW_ROWS:
        return None
    asked, starts = asked_names(reading), [filled(cells)[:_CELLS_JUDGED] for _, cells in preview]
    rows = [cells for cells in starts if sum(map(is_value, cells)) >= _FEWEST_PERIODS]
    has_periods = any(map(_names_periods, starts))
    counts = [cells for cells in rows if _is_row_of_failures(cells, asked, has_periods)]
    levels = [cells for cells in rows if Role.LEVEL in roles_of(cell_text(cells[0]))]
    # Severities against components would pass for periods too.
    if not counts and not (levels[1:] and has_periods):
        return None
    # Facts about the project have one value each. A row of plans or of effort may be only partly filled.
    fewest = 2 if len((counts or levels)[0]) > _FEWEST_PERIODS + 1 else 1
    known = ((number, ["" if cell == UNCALCULATED else cell for cell in cells]) for number, cells in preview)
    return source.turned([row for row in known if len(filled(row[1])) > fewest])


def _is_row_of_failures(cells: list[Cell], asked: set[str], has_periods: bool) -> bool:
    """A row's own name may follow that of its group, where periods show that the table runs across."""
    names = [cell_text(cell) for cell in cells[: 1 + has_periods] if not is_value(cell)]
    for name in names:
        rank = roles_of(name).get(Role.FAILURES)
        is_likely = rank and has_periods and not is_totals_row([name])
        if rank == SURE or is_likely or normalise(name) in asked or _is_pivot_count(name):
            return True
    return False


def _names_periods(cells: list[Cell]) -> bool:
    name, *labels = filled(cells)[: _FEWEST_PERIODS + 1] or [""]
    are_periods = all(has_digit(label) or month_number(fold(cell_text(label))) for label in labels)
    return len(labels) == _FEWEST_PERIODS and are_periods and Role.LEVEL not in roles_of(cell_text(name))


def _heads_data(column: Column, asked: set[str]) -> bool:
    """A row's label may pass for a header, above more labels. A total may stand among the periods."""
    if column.may_be(Role.CREATED, Role.ID) and not _is_pivot_count(column.name):
        return not column.may_be(Role.FAILURES) or any(map(is_value, column.sample))
    is_named = column.may_be(*_DATA_ROLES) and not is_totals_row([column.name])
    return (is_named or normalise(column.name) in asked) and any(map(is_value, column.sample))


def _is_pivot_count(name: str) -> bool:
    return words_of(name)[:1] == ("count",) and Role.FAILURES in roles_of(name)


def _stacked(table: HeadedTable, reading: Reading) -> Table | None:
    """If the same names come again to the right, over rows that go on from the block before."""
    name_of = _first_names(table.columns, are_chosen=bool(reading.failures_column))
    uses = Counter(name_of.values())
    # A column of notes beside the blocks is no part of them.
    named = [each for each in table.columns if each.name and (uses[name_of[each]] > 1 or each.holds_numbers)]
    names = [name_of[column] for column in named]
    width = len(set(names))
    if not 1 < width < len(names) or names != names[:width] * (len(names) // width):
        return None
    blocks = [named[first : first + width] for first in range(0, len(named), width)]
    chosen = [name for role in ("time", "failures") for name in reading.columns(role)]
    if blocks[0][0].sample[:1] == blocks[1][0].sample[:1] or not {*chosen} <= {*names, "none"}:
        return None
    body = list(table.rows(()))
    rows = [(number, [cells[each.index] for each in block]) for block in blocks for number, cells in body]
    down, along = (block[0].numbers for block in blocks[:2])
    is_time = blocks[0][0].may_be(Role.PERIOD, Role.ITEM)
    if is_time and along and down[1:] and along[0] == down[0] + 1 and down[1] == down[0] + len(blocks):
        rows.sort(key=lambda row: row[0])  # The numbers run along each line: 1, 2, and then 3, 4.
    return table.source.rearranged([(table.header.last_row, [*names[:width]]), *rows], blocks=len(blocks))


def _first_names(columns: list[Column], are_chosen: bool) -> dict[Column, str]:
    """An Excel table renames "Week, Faults, Week, Faults" to end in "Week2, Faults3"."""
    names = {column.name for column in columns}
    stems = {each: stem if (stem := _RENAMED.sub("", each.name)) in names else each.name for each in columns}
    # With no column of times in each block, they may be two teams in the same weeks.
    timed = any(stem != each.name and roles_of(stem).keys() & _TIME_ROLES for each, stem in stems.items())
    return stems if timed and not are_chosen else {column: column.name for column in columns}


_CARRIED = re.compile(r" \[((?:(?:start|end|checked_up_to)=-?[\d.]+(?:e[-+]\d+)?(?:; )?)+)\]$")


@dataclass
class _Range:
    """`cells` stop at the last that is filled; `room` counts the rest too. Values begin at `start`."""

    argument: str
    cells: list[Cell]
    room: int
    label: str
    start: int = 0

    def __post_init__(self) -> None:
        cells, start = self.cells, 0
        while start < len(cells) and (
            is_blank(cells[start]) or (is_label(cells[start]) and not is_value(cells[start]))
        ):
            start += 1
        # Text right under other text, or a column of nothing but text, is data and not a title.
        labels = [row for row in range(start) if not is_blank(cells[row])]
        self.is_text = start == len(cells) and len(labels) > 1
        self.start = labels[1] if self.is_text else start - (labels[-2:] == [start - 2, start - 1])

    def __len__(self) -> int:
        return max(len(self.cells) - self.start, 0)

    def column(self, index: int) -> Column:
        header = str((filled(self.cells[: self.start]) or [self.label])[-1]).strip()
        sample = filled(self.cells[self.start : self.start + PREVIEW_ROWS])
        return Column(index, header, "", sample, self.argument, self.start)


def table_of_ranges(ranges: dict[str, Any], reading: Reading) -> tuple[HeadedTable, SeriesLayout, Reading]:
    """Return ranges as one table. They go by argument: times, then failures, effort, and so on."""
    across = len(as_rows(ranges["times"])) == 1
    given = {name: cells for name, cells in ranges.items() if cells is not None or name == "times"}
    times, *others = (line for name, cells in given.items() for line in _lines(name, cells, across))
    if not len(times):
        raise TooLittleData(Finding("no_rows", Place("times")))
    others = [line for line in others if len(line) or line.argument == "failures"]
    for other in others:
        _align(times, other)
    lines = [times, *others]
    body = zip_longest(*(line.cells[line.start :] for line in lines), fillvalue="")
    columns = [line.column(index) for index, line in enumerate(lines)]
    source = Table("times", enumerate(map(list, body), 1))
    if carried := _CARRIED.search(columns[0].name):
        columns[0] = replace(columns[0], name=columns[0].name[: carried.start()])
        pairs = (pair.split("=") for pair in carried[1].strip("; ").split("; "))
        stated: dict[str, Any] = {name: to_number(text, "times") for name, text in pairs}
        reading = replace(
            reading, **{name: time for name, time in stated.items() if getattr(reading, name) is None}
        )

    def named(*arguments: str) -> list[Column]:
        return [column for column in columns if column.argument in arguments]

    date = columns[0] if _are_dates(columns[0], reading) else None
    layout = SeriesLayout(
        [] if date else columns[:1],
        named("failures"),
        date=date,
        fixes=named("fixes"),
        tests_run=named("tests_run"),
        tests_passed=named("tests_passed"),
    ).with_effort(named("effort", "activities"))
    if date and reading.first_day and not reading.in_periods:
        reading = replace(reading, first_day=None)  # Dates that stay dates need no first day.
    return HeadedTable(source, reading, columns), layout, reading


def with_options(header: str, **times: Any) -> str:
    """Return a header of times that carries `start`, `end` or `checked_up_to` to its reader."""
    pairs = (f"{name}={time:.15g}" for name, time in times.items() if time is not None)
    return f"{header} [{'; '.join(pairs)}]"


def _lines(name: str, cells: Any, across: bool) -> list[_Range]:
    """Effort may have a column for each activity, or a row for each if the times run `across` too."""
    rows, label = as_rows(cells), getattr(cells, "name", None)
    if len(rows) == len(rows[0]) == 1 and (error := error_name(rows[0][0])):
        raise SrgmError(Finding("cell_error", Place(name), error=error))
    several = name in ("effort", "activities")
    if len(rows) == 1 and not (
        several and not across and all(isinstance(cell, str | None) for cell in rows[0])
    ):
        across = True
    if across and (len(rows) == 1 or (several and len(rows[0]) > 1)):
        lines = [(row[: filled_height([[cell] for cell in row])], len(row)) for row in rows]
    else:
        body = rows[: filled_height(rows)]
        width = max(map(len, body), default=1)
        if width > 1 and not several:
            raise SrgmError(Finding("range_too_wide", Place(name), columns=width))
        columns = list(zip_longest(*body)) if width > 1 else [[row[0] if row else None for row in body]]
        lines = [(each[: filled_height(each)] if width > 1 else each, len(rows)) for each in columns]
    if any(len(line) > MAX_ROWS + PREVIEW_ROWS for line, _ in lines):
        raise SrgmError(Finding("too_many_rows", Place(name), limit=MAX_ROWS, defects=False))
    label = label if isinstance(label, str) else ""
    return [_Range(name, as_cells(line), room, label) for line, room in lines]


def _align(times: _Range, other: _Range) -> None:
    """Ranges that lie side by side start on one row. One with a header may also be set beside one without."""
    early, late = sorted((times, other), key=lambda line: line.start)
    if times.is_text and times.room == other.room and len(other):
        times.start = other.start
    elif early.start < late.start and len(late) and len(early):
        side_by_side = len(early.cells) == len(late.cells) or early.room == late.room
        if side_by_side or is_blank(late.cells[late.start - 1]):
            late.start = early.start
    short, long = sorted((times, other), key=len)
    if len(long) > short.room - short.start and len(short):
        counts: dict[str, Any] = {"values": len(short), "other": long.argument, "others": len(long)}
        raise SrgmError(Finding("ranges_differ", Place(short.argument), row=len(short.cells) + 1, **counts))


def _are_dates(column: Column, reading: Reading) -> bool:
    """LibreOffice hands dates over as bare numbers. They lie close together beside their size."""
    if not all(isinstance(cell, float) for cell in column.sample[:5]):
        return column.holds_dates and not isinstance(column.sample[0], float)
    first = column.sample[0] if column.sample else 0.0
    if not isinstance(first, float) or first < PLAUSIBLE_SERIALS[0] or reading.times == GAPS:
        return False
    if isinstance(reading.start, int | float) and reading.start < PLAUSIBLE_SERIALS[0]:
        return False
    numbers = [first, *column.numbers]
    close = max(numbers) <= min(1.25 * min(numbers), PLAUSIBLE_SERIALS[1])
    return column.holds_dates or (close and not names_effort(column.name))
