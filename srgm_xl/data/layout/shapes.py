"""Tables that are not one block down the page: those that run across it, and blocks side by side."""

import re
from collections import Counter

from ...io.table import Cell, Table, cell_text, filled, has_digit
from ...names import fold, normalise
from ..reading import Reading
from ..values.calendar_words import month_number
from ..vocabulary.roles import SURE, Role, roles_of
from ..vocabulary.words import words_of
from .headed_table import Column, HeadedTable, is_totals_row
from .header import PREVIEW_ROWS, asked_names, is_value
from .samples import holds_numbers, sample_numbers

_FEWEST_PERIODS = 3
_DATA_ROLES = {Role.FAILURES, Role.FAILURE_TIME, Role.GAP, Role.CREATED, Role.ID}
_TIME_ROLES = {Role.PERIOD, Role.DATE, Role.FAILURE_TIME, Role.ITEM}
_RENAMED = re.compile(r"(?i)[\W_]{0,3}(\d{1,3}|cont\w*)\W{0,2}$")


def headed(source: Table, reading: Reading) -> HeadedTable:
    """The table with its header found, as one block with a row for each period or defect."""
    table = HeadedTable(source, reading)
    reshaped = _turned(table, reading) or _stacked(table, reading)
    return HeadedTable(reshaped, reading) if reshaped else table


def _turned(table: HeadedTable, reading: Reading) -> Table | None:
    """If no column is named for failures, and a row is, or several rows are named for severities."""
    asked = asked_names(reading)
    if len(table.preview) == PREVIEW_ROWS or any(_heads_data(each, asked) for each in table.columns):
        return None
    rows = [filled(cells) for _, cells in table.preview if sum(map(is_value, cells)) >= _FEWEST_PERIODS]
    counts = [cells for cells in rows if _names_failures(cell_text(cells[0]), asked)]
    levels = [cells for cells in rows if Role.LEVEL in roles_of(cell_text(cells[0]))]
    # Severities against components would pass for periods too.
    if not counts and not (levels[1:] and any(_names_periods(cells) for _, cells in table.preview)):
        return None
    # Facts about the project have one value each. A row of plans or of effort may be only partly filled.
    fewest = 2 if len((counts or levels)[0]) > _FEWEST_PERIODS + 1 else 1
    return table.source.turned([row for row in table.preview if len(filled(row[1])) > fewest])


def _names_periods(cells: list[Cell]) -> bool:
    name, *labels = filled(cells)[: _FEWEST_PERIODS + 1] or [""]
    are_periods = all(has_digit(label) or month_number(fold(cell_text(label))) for label in labels)
    return len(labels) == _FEWEST_PERIODS and are_periods and Role.LEVEL not in roles_of(cell_text(name))


def _heads_data(column: Column, asked: set[str]) -> bool:
    """A total may stand among the periods, and a pivot table has "Count of ID" over its labels."""
    if normalise(column.name) in asked and holds_numbers(column):
        return True
    is_corner = _is_pivot_count(column.name) and not holds_numbers(column)
    return bool(column.roles.keys() & _DATA_ROLES) and not is_corner and not is_totals_row([column.name])


def _is_pivot_count(name: str) -> bool:
    return words_of(name)[:1] == ("count",) and Role.FAILURES in roles_of(name)


def _names_failures(name: str, asked: set[str]) -> bool:
    return roles_of(name).get(Role.FAILURES) == SURE or _is_pivot_count(name) or normalise(name) in asked


def _stacked(table: HeadedTable, reading: Reading) -> Table | None:
    """If the same names come again to the right, over rows that go on from the block before."""
    name_of = _first_names(table.columns, are_chosen=bool(reading.failures_column))
    uses = Counter(name_of.values())
    # A column of notes beside the blocks is no part of them.
    named = [each for each in table.columns if each.name and (uses[name_of[each]] > 1 or holds_numbers(each))]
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
    down, along = (sample_numbers(block[0]) for block in blocks[:2])
    is_time = blocks[0][0].roles.keys() & {Role.PERIOD, Role.ITEM}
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
