"""The columns beside the failures in a table of counts: time, effort and fixes."""

from ...diagnostics import Finding, Remedy
from ...errors import SrgmError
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
    is_ordered,
    is_running_total,
    is_serial,
    sample_numbers,
)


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
    if (
        times
        and effort
        and not given.keys() & {"time", "effort"}
        and is_running_total(times[0], of=effort[0])
    ):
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
    # SRATS calls its indicator "type" too. But its times are lengths, which do not number the rows.
    names = [("indicator",)] if all(map(is_serial, times)) else [("indicator",), ("type",)]
    indicators = [each for each in spare if words_of(each.name) in names]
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
