"""The columns of a table of counts: failures, time, effort and fixes."""

import numpy as np

from ...diagnostics import Finding, Remedy
from ...errors import SrgmError
from ..headers import CUMULATIVE, layout_from_header
from ..reading import Reading
from ..values.date_text import looks_like_date
from ..vocabulary.roles import SURE, Role, is_not_observed
from ..vocabulary.words import words_of
from .candidates import Candidates, best
from .headed_table import Column
from .layouts import Series
from .samples import (
    counts_from_one,
    holds_dates,
    holds_period_labels,
    holds_whole_numbers,
    is_ordered,
    is_serial,
    is_unique,
    sample_numbers,
    sample_steps,
)


def failure_columns(found: Candidates) -> list[Column]:
    # A named column that is blank or spoilt is chosen all the same, so that the error names its cell.
    spoilt = [each for each in found.others if each.roles.get(Role.FAILURES) == SURE]
    spoilt = [column for column in spoilt if Role.CREATED not in column.roles]
    counts = best(found.numeric, Role.FAILURES)
    if spoilt and not found.dates and not set(spoilt) & set(counts):
        return spoilt
    spoilt = [column for column in spoilt if column not in counts]
    if all("total" in words_of(each.name) for each in counts):
        # Beside "New", a total may be of the defects still open: the two must agree.
        counts += [each for each in found.numeric if words_of(each.name) == ("new",) and each not in counts]
    if best(found.others, Role.FAILURE_TIME) + best(found.others, Role.GAP):
        # A running count of 1, 2, 3, ... beside failure times only numbers them.
        counts = [each for each in counts if not counts_from_one(each)]
    levels = best(found.numeric, Role.LEVEL)
    if levels[1:] and set(counts) <= set(levels):
        return _whole_split(found, levels)
    counts = counts or _counts_named_in_the_singular(found)
    if not counts and not found.table.header.has_names and len(found.table.columns) == 2:
        first, second = found.table.columns
        numbered_times = second.roles or (found.reading.times and counts_from_one(first))
        counts = [second] if second in found.numeric and not numbered_times else []
    return counts or [column for column in spoilt if not best(found.dates, Role.CREATED)]


def _whole_split(found: Candidates, levels: list[Column]) -> list[Column]:
    """A column of counts among the severities is one more. One right beside them may be, so ask."""
    unknown = [each for each in found.unexplained_numbers() if not each.roles and holds_whole_numbers(each)]
    unknown = [each for each in unknown if not is_not_observed(each.name) and not is_serial(each)]
    # Each severity may be there twice, the second time as a running total.
    own = [each for each in levels if layout_from_header(each.full_name) != CUMULATIVE]
    levels = own if 2 * len(own) == len(levels) else levels
    first, last = levels[0].index, levels[-1].index
    parts = [
        each for each in found.numeric if each in levels or (each in unknown and first < each.index < last)
    ]
    total = sum(sum(sample_numbers(each)) for each in parts)
    for column in unknown:
        # A total, or a count of tests, is larger than all the parts together.
        if column.index in (first - 1, last + 1) and 0 < sum(sample_numbers(column)) < total:
            place, remedy, names = found.table.place(), Remedy("failures_column"), [*map(str, parts)]
            raise SrgmError(Finding("perhaps_a_severity", place, remedy, name=str(column), names=names))
    return parts


def _counts_named_in_the_singular(found: Candidates) -> list[Column]:
    """A name such as "Fault" may head a count, a serial number or an id. Ids differ, and come unevenly."""
    named = [each for each in best(found.numeric, Role.ITEM) if words_of(each.name) == ("failure",)]
    clocks = best(found.others, Role.PERIOD) + best(found.others, Role.GAP)
    even = any(len(set(sample_steps(each))) <= 1 for each in clocks)
    return [each for each in named if clocks and not is_serial(each) and (even or not is_unique(each))]


def counts_layout(found: Candidates, failures: list[Column]) -> Series:
    given = found.given
    free = [column for column in found.others if column not in failures]
    date = given["date"][0] if given.get("date") else _period_date(found)
    times = given["time"] if "time" in given else _time_columns(found, free, date)
    if "time" in given and (not times or holds_dates(times[0]) or times[0] is date):
        times, date = [], times[0] if times else None
    if date and "time" not in given and _selects_by_date(found.reading) and all(map(is_serial, times)):
        times = []
    effort = given.get("effort", best([column for column in free if column not in times], Role.EFFORT))
    spare = [each for each in found.numeric if each in free and each not in times and each not in effort]
    if times and effort and not given.keys() & {"time", "effort"} and _is_sum_of(times[0], effort[0]):
        # The same hours must not be both the time and the effort.
        numbering = [each for each in spare if counts_from_one(each)][:1]
        times, effort = (numbering, effort) if numbering else (times, [])
    if not times and not date and "time" not in given:
        for column in spare:
            if is_ordered(column) and not counts_from_one(column) and not is_not_observed(column.name):
                place, other = found.table.place(), Remedy("time_column", "none")
                remedy = Remedy("time_column", column.given_as)
                raise SrgmError(Finding("perhaps_the_time", place, remedy, name=str(column), other=other))
    activities = effort if given.get("effort", [])[1:] else []
    if "effort" not in given and [words_of(each.name) for each in effort] == [("e",)]:
        # C-SFRAT keeps its other activities to the right of E, under any name.
        others = [each for each in spare if each.index > effort[0].index and not each.roles]
        activities = [*effort, *others] if others and failures[0].name.upper() in ("FC", "CFC") else []
    indicators = [each for each in spare if words_of(each.name) in (("indicator",), ("type",))]
    return Series(
        times,
        failures,
        [] if activities else effort,
        date,
        activities=activities,
        fixes=given.get("fixes", best(spare, Role.FIXED)),
        indicator=next((each for each in indicators if {*sample_numbers(each)} <= {0, 1} and times), None),
        split=len(failures) > 1
        and ("failures" in given or all(Role.LEVEL in each.roles or not each.roles for each in failures)),
    )


def _selects_by_date(reading: Reading) -> bool:
    """The dates are then the times, and not the numbers of the periods beside them."""
    return reading.selects_rows and looks_like_date(str(reading.start))


def _is_sum_of(total: Column, part: Column) -> bool:
    totals, parts = sample_numbers(total), sample_numbers(part)
    return len(totals) == len(parts) and len(set(parts)) > 1 and np.allclose(totals, np.cumsum(parts), 1e-3)


def _time_columns(found: Candidates, free: list[Column], date: Column | None) -> list[Column]:
    labelled = [each for each in free if not date or (each in found.numeric and is_ordered(each))]
    if clocks := best(labelled, Role.FAILURE_TIME) + best(labelled, Role.GAP):
        return clocks
    periods = best([each for each in labelled if Role.EFFORT not in each.roles], Role.PERIOD)
    if len(periods) > 1:
        periods = [each for each in periods if each in found.numeric and is_ordered(each)] or periods
    if periods:
        return [found.only_one(periods, "time")]
    if not found.table.header.has_names and not date:
        return [column for column in found.numeric if column in free][:1]
    # Dates that cannot be read are not passed over: the rows might be in any order.
    labels = [
        each for each in labelled if holds_period_labels(each) or (Role.DATE in each.roles and each.sample)
    ]
    if labels or date or "effort" in found.given:
        return labels[:1]
    hours = [each for each in best(free, Role.EFFORT) if each.roles[Role.EFFORT] != SURE and is_ordered(each)]
    return hours if len(hours) == 1 else []


def _period_date(found: Candidates) -> Column | None:
    dates = found.observed_dates
    ends = [column for column in dates if {"end", "to", "last"} & {*words_of(column.name)}]
    dates = ends or [column for column in dates if column.roles] or dates
    if not dates or (len(dates) > 1 and found.given.get("time")):
        return None
    return found.only_one(dates, "time")
