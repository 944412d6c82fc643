"""Reads what a team knows beside the counts: its earlier releases, and when new code arrives."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..diagnostics import Finding, Place, SrgmError
from ..limits import MAX_ROWS
from .cells import as_date, is_label, to_number
from .data import FailureData
from .headers import CUMULATIVE, layout_from_header, layout_from_values
from .inputs import as_failure_data
from .periods import days_in
from .table import as_rows, cell_text, error_name, filled_height, is_blank, to_cell
from .vocabulary import time_unit_of

MOST_EARLIER, MOST_DROPS = 5, 12
_LARGEST_DROP = 100.0
DROPS, _SIZES = Place("options", key="code_drops"), Place("options", key="drop_sizes")
_EARLIER = Place("earlier")
_PERIOD_HEADER = re.compile(r"(week|wk|day|month|sprint|period|time|date)s?( (no\.?|number|ending))?", re.I)
# Months differ in length by this much.
_SAME_PERIOD = 0.12


class EarlierRelease(NamedTuple):
    """`counts` are its failures in each period, from its own first. The periods are as long as ours."""

    name: str
    counts: tuple[float, ...]


class CodeDrop(NamedTuple):
    """New code in the period that holds `time`, on the data's axis. `size` is against the first code."""

    time: float
    size: float | None = None


def listed_cells(given: Any, separator: str = r"[\s,|;]+") -> list[Any]:
    """Return the values of a text such as "14 20", of a range or of a sequence, without the blank ones."""
    if isinstance(given, str):
        given = re.split(separator, given)
    return [cell for row in as_rows(given) for cell in row if not is_blank(cell)]


def read_drops(code_drops: Any, sizes: Any, data: FailureData, period: float) -> tuple[CodeDrop, ...]:
    """Return the drops in the order of time. `period` is the usual length of the data's rows."""
    cells = listed_cells(code_drops)
    # A size may have a decimal comma.
    amounts = [to_number(cell, _SIZES) for cell in listed_cells(sizes, r"(?:,\s|[\s|;])+")]
    if len(cells) > MOST_DROPS:
        raise SrgmError(Finding("too_many_drops", DROPS, drops=len(cells), most=MOST_DROPS))
    if amounts and len(amounts) != len(cells):
        raise SrgmError(Finding("drop_sizes_unpaired", _SIZES, sizes=len(amounts), drops=len(cells)))
    drops = []
    for cell, size in zip_longest(cells, amounts):
        if size is not None and not 0 < size <= _LARGEST_DROP:
            raise SrgmError(Finding("drop_bad_size", _SIZES, size=size, most=_LARGEST_DROP))
        time = to_number(cell, DROPS)
        elapsed = data.axis.moment(time, DROPS, data.end)
        if data.axis.dates and elapsed == time:
            # A small number beside dated rows counts periods.
            elapsed *= period
        if elapsed <= 0 or (elapsed <= data.times[0] and not data.exact):
            raise SrgmError(Finding("drop_before_start", DROPS, value=cell_text(to_cell(cell))))
        drops.append(CodeDrop(float(data.axis.shown(elapsed)), size))
    return tuple(sorted(drops, key=lambda drop: drop.time))


def read_earlier(given: Any, data: FailureData, period: float) -> tuple[EarlierRelease, ...]:
    """Return the releases in a range under a header, a DataFrame, a dict by name, or a list."""
    releases = []
    for name, cells, first_row in _named_columns(given):
        place = Place("earlier", key=name)
        if isinstance(cells, FailureData | str | PathLike) or hasattr(cells, "columns"):
            theirs = as_failure_data(cells)
            if theirs.exact:
                raise SrgmError(Finding("earlier_needs_periods", place))
            _check_periods(theirs.times, theirs.days_per_unit, data, period, place)
            releases.append(EarlierRelease(name, tuple(theirs.counts.tolist())))
            continue
        cells = [row[0] for row in as_rows(cells)[: filled_height(cells)]]
        if len(cells) > MAX_ROWS:
            raise SrgmError(Finding("earlier_too_long", place, most=MAX_ROWS))
        places = [Place("earlier", row, name) for row in range(first_row, first_row + len(cells))]
        are_dates = any(map(as_date, cells[:1]))
        if are_dates or _PERIOD_HEADER.fullmatch(name):
            times = np.array([to_number(cell, place) for cell, place in zip(cells, places, strict=True)])
            days = 1.0 if are_dates else days_in(time_unit_of(name))
            _check_periods(times, days, data, period, place)
        elif cells:
            releases.append(EarlierRelease(name, _counts(name, cells, places)))
    if len(releases) > MOST_EARLIER:
        raise SrgmError(Finding("too_many_earlier", _EARLIER, count=len(releases), most=MOST_EARLIER))
    if releases and data.exact and not data.axis.dates:
        raise SrgmError(Finding("earlier_needs_periods", _EARLIER))
    return tuple(releases)


def _named_columns(given: Any) -> list[tuple[str, Any, int]]:
    """Each column's name, its values, and the number of the row that holds the first of them."""
    if isinstance(given, Mapping) or hasattr(given, "columns"):
        return [(str(name), values, 1) for name, values in given.items()]
    if isinstance(given, FailureData):
        given = [given]
    if isinstance(given, list | tuple) and _is_list_of_releases(given):
        return [(f"Release {number}", values, 1) for number, values in enumerate(given, 1)]
    rows = as_rows(given)
    rows = rows[: filled_height(rows)]
    if not rows:
        return []
    if error := next(filter(None, map(error_name, rows[0])), None):
        raise SrgmError(Finding("cell_error", Place("earlier", 1), error=error))
    is_range = isinstance(given, list | tuple) and isinstance(given[0], list | tuple)
    if len(rows) == 1 and (not is_range or len(listed_cells(rows)) > MOST_EARLIER + 1):
        raise SrgmError(Finding("earlier_needs_columns", _EARLIER))
    # A range always has a header, as a release may be named by a number.
    if is_range or is_label(rows[0][0]):
        columns, first_row = zip_longest(*rows), 2
    else:
        columns, first_row = zip_longest([None], *rows), 1
    return [
        (cell_text(to_cell(name)) or f"Release {number}", cells, first_row)
        for number, (name, *cells) in enumerate(columns, 1)
    ]


def _is_list_of_releases(given: Sequence[Any]) -> bool:
    """A range of cells has names in its first row, or more rows than there can be releases."""
    if not 0 < len(given) <= MOST_EARLIER:
        return False
    if not isinstance(given[0], list | tuple):
        return all(hasattr(each, "__len__") or isinstance(each, PathLike) for each in given)
    return len(given[0]) > MOST_EARLIER and not any(isinstance(cell, str) for cell in given[0])


def _check_periods(times: Array, days: float | None, data: FailureData, period: float, place: Place) -> None:
    """`days` is the length of one unit of `times`, if known. Two unknown units are taken for the same."""
    if len(times) < 2:
        return
    theirs, our_days = float(np.median(np.diff(times))), data.days_per_unit
    if days and our_days:
        code, theirs, period = "earlier_other_days", theirs * days, period * our_days
    elif 1.0 in (days, our_days):
        # Days cannot be compared with the numbers of periods.
        return
    else:
        code = "earlier_other_periods"
    if not math.isclose(theirs, period, rel_tol=_SAME_PERIOD):
        raise SrgmError(Finding(code, place, theirs=theirs, ours=period))


def _count(name: str, cell: Any, place: Place) -> float:
    if is_blank(cell):
        raise SrgmError(Finding("earlier_blank", place, name=name))
    try:
        count = to_number(cell, place)
    except SrgmError:
        # Its message would name the row, but not the column.
        count = math.nan
    if not (count >= 0 and count % 1 == 0):
        raise SrgmError(Finding("earlier_not_a_count", place, name=name, value=cell_text(to_cell(cell))))
    return count


def _counts(name: str, cells: Sequence[Any], places: Sequence[Place]) -> tuple[float, ...]:
    counts = np.array([_count(name, cell, place) for cell, place in zip(cells, places, strict=True)])
    if (layout_from_header(name) or layout_from_values(counts, "failures")) == CUMULATIVE:
        counts = np.diff(counts, prepend=0.0)
        if (counts < 0).any():
            raise SrgmError(Finding("earlier_total_falls", places[int((counts < 0).argmax())], name=name))
    return tuple(counts.tolist())
