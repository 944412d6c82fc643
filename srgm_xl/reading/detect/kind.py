"""Deciding what kind of table this is, from the options, the names and a sample of the values."""

import re
from dataclasses import replace

from ...diagnostics import Remedy, SrgmError
from ..columns import Column, HeadedTable
from ..counts.layout import SeriesLayout, stored_layout
from ..options import Reading
from ..schema import Schema, TableKind
from ..table import cell_text
from ..vocabulary import COLUMN_NAMES, Role, time_unit_of
from .counts import Candidates, best, counts_layout, failure_columns
from .defects import DefectList, describes_defects, named_columns

_FEWEST_ROWS_TO_LOOK_LIKE_PERIODS = 3
_FEWEST_KEYS = 5
_ISSUE_KEY = re.compile(r"[A-Z][A-Z0-9_]+-\d+")


def find_layout(table: HeadedTable, reading: Reading) -> DefectList | SeriesLayout:
    """Return which columns date the defects of a list, or hold a table's times and failures."""
    schema = reading.schema
    if schema and schema.kind is not TableKind.DEFECTS:
        return stored_layout(table, schema, reading)
    if schema and schema.columns("date"):
        dated = Schema.of(TableKind.DEFECTS, {"date": schema.columns("date")})
        dates = table.given(reading, "date") or table.columns_by_role(dated)["date"]
        return DefectList(dates[0], next(iter(_id_columns(table.columns)), None))
    found = Candidates(table, reading)
    given = found.given
    if given.get("date") and not given.get("failures"):
        return _defect_list(found, given["date"][0])
    created = best(found.dates, Role.CREATED)
    failures = given["failures"] if "failures" in given else failure_columns(found)
    if created and not given.get("failures") and not given.get("time"):
        sure_counts = failures and failures[0].is_surely(Role.FAILURES)
        if not failures or (best(found.others, Role.ID) and not sure_counts):
            return _defect_list(found, found.only_one(created, "date"))
    if failures:
        return counts_layout(found, failures)
    if not found.dates and _lists_defects(found):
        return _list_without_plain_dates(found)
    return _one_row_per_failure(found)


def _id_columns(columns: list[Column]) -> list[Column]:
    return best([each for each in columns if each.sample], Role.ID) or [*filter(_holds_keys, columns)]


def _holds_keys(column: Column) -> bool:
    """Keys such as "APP-123" show the ids under any name. "WK-12" is a week."""
    # The last cell may be a footer.
    are_keys = all(_ISSUE_KEY.fullmatch(cell_text(cell)) for cell in column.sample[:-1])
    is_named = bool(column.roles.keys() - {Role.ITEM, Role.ID})
    if not are_keys or is_named or len(column.sample) < _FEWEST_KEYS:
        return False
    return column.is_unique and not column.label_unit


def _lists_defects(found: Candidates) -> bool:
    """Whether a table has a tracker's columns, and none of times."""
    clocks = {Role.PERIOD, Role.FAILURE_TIME, Role.GAP, Role.EFFORT}
    if found.given.keys() & {"time", "failures"} or found.reading.times:
        return False
    if any(column.may_be(*clocks) for column in found.numeric):
        return False
    if any(map(_holds_keys, found.others)) and any(each.holds_day_numbers for each in found.numeric):
        return True
    signs = len(named_columns(found.table.columns)) + bool(_id_columns(found.others))
    return signs > 1 and any(column.sample for column in found.others)


def _list_without_plain_dates(found: Candidates) -> DefectList:
    """Dates that were pasted into a sheet are numbers, which pass for dates only under a known name."""
    numbers = [each for each in found.numeric if each.holds_day_numbers and not each.may_be(Role.ID)]
    if observed := [each for each in numbers if each.is_observed and not each.is_serial]:
        # Ids may be as large as day numbers, but they are whole and never come twice.
        unlike_ids = [each for each in observed if not (each.holds_whole_numbers and each.is_unique)]
        date = found.only_one(_earliest(found, unlike_ids or observed), "date")
        return replace(_defect_list(found, date), guessed=True)
    if numbers and not numbers[0].is_observed:
        raise found.table.error("no_day_found", Remedy("date_column"), name=str(numbers[0]))
    # The error for a column that is named for the day found then names the cell that cannot be read.
    if named := [each for each in best(found.others, Role.CREATED) if each.sample]:
        return _defect_list(found, named[0])
    raise _has_no_dates(found.table)


def _has_no_dates(table: HeadedTable) -> SrgmError:
    names = [str(column) for column in table.columns if column.name and column.sample]
    if table.is_empty:
        return table.no_data()
    return table.error("export_has_no_dates", names=names)


def effort_layout(table: HeadedTable, reading: Reading) -> SeriesLayout:
    """Return only the times and the effort, in a table that may have no failures."""
    found = Candidates(table, reading)
    effort = found.given.get("effort") or best(found.numeric, Role.EFFORT)
    if not effort:
        raise table.error("no_effort_column", Remedy("effort_column"))
    split, found.given["effort"] = "effort" in found.given, []
    return replace(counts_layout(found, effort), fixes=[], split=split, measure="effort")


def _one_row_per_failure(found: Candidates) -> DefectList | SeriesLayout:
    given = found.given
    named = best(found.others, Role.FAILURE_TIME) + best(found.others, Role.GAP)
    times = given.get("time") or [each for each in named if each.sample] or named
    serials = best(found.numeric, Role.ITEM) or best(found.numeric, Role.FAILURES)
    if times and times[0].holds_dates:
        return _defect_list(found, times[0])
    if not times and found.observed_dates:
        return _defect_list(found, _plain_date(found))
    if not times:
        times = _unnamed_times(found, serials)
    if not times or ("failures" not in given and _has_rival_numbers(found, times, named)):
        if not found.dates and not given and {"title", "status"} <= named_columns(found.others).keys():
            raise _has_no_dates(found.table)
        raise found.nothing_found()
    if not times[0].name and not (found.reading.times or given):
        raise found.table.error("bare_numbers", Remedy("times", "gaps"), other=Remedy("times", "cumulative"))
    return SeriesLayout(times, [], serial=next(iter(serials), None)).with_effort(given.get("effort", []))


def _has_rival_numbers(found: Candidates, times: list[Column], named: list[Column]) -> bool:
    """Whether other numbers may be the counts or, under a title and no header, more of the times."""
    unknown = [each for each in found.unexplained_numbers() if not each.roles and each not in times]
    if not named:
        return any(each.name for each in unknown)
    are_explained = all(each.is_serial or each.is_running_total_of(times[0]) for each in unknown)
    return not found.table.header.has_names and not are_explained


def _unnamed_times(found: Candidates, serials: list[Column]) -> list[Column]:
    """Failure times under a name such as "Time", or under none, with at most a serial number beside them."""
    clocks = [each for each in found.numeric if each not in serials and not each.may_be(Role.ID)]
    clocks = [each for each in clocks if each.key not in COLUMN_NAMES["severity"]]
    if serials and all(each.may_be(Role.PERIOD) and "time" in each.words for each in clocks):
        return clocks
    if clocks[1:] and not clocks[0].name and clocks[0].counts_from_one:
        clocks.pop(0)
    if len(clocks) != 1 or len([each for each in found.others if each.sample]) > 2:
        return []
    told = found.reading.times or "failures" in found.given or not clocks[0].name
    # A lone column that goes up evenly may only number the periods.
    is_clock = clocks[0].may_be(Role.PERIOD, Role.EFFORT) and (len({*clocks[0].steps}) > 1 or serials)
    return clocks if told or is_clock else []


def _plain_date(found: Candidates) -> Column:
    """Only a date, not named as a defect's: counts under an unknown name must not pass for a list."""
    dates = [column for column in found.observed_dates if column.roles] or found.observed_dates
    date = found.only_one(_earliest(found, dates) if dates[1:] else dates, "date")
    items = _id_columns(found.others) + [each for each in best(found.others, Role.ITEM) if each.is_unique]
    if len(found.others) == len(found.numeric):
        # With no text beside it, "Number" or "Bug" may just as well be a count.
        items = [each for each in items if each.is_surely(Role.ID) or each.counts_from_one]
    if "failures" not in found.given and not items and not found.given.get("id"):
        names_periods = date.may_be(Role.PERIOD) and time_unit_of(date.name)
        has_unnamed_columns = not found.table.header.has_names and found.others
        has_counts = not all(each.holds_days for each in found.numeric)
        if has_counts or names_periods or has_unnamed_columns:
            raise found.nothing_found()
    return date


def _earliest(found: Candidates, dates: list[Column]) -> list[Column]:
    """A defect is found before anything else is done to it, and every defect has that date."""
    days = [column.days(found.reading.date_order) for column in dates]
    longest = max(map(len, days))
    return [
        column
        for column, own in zip(dates, days, strict=True)
        if len(own) == longest
        and all(own == other or sum(own) * len(other) < sum(other) * longest for other in days)
    ] or dates


def _defect_list(found: Candidates, date: Column) -> DefectList:
    ids = found.given.get("id", _id_columns(found.others))
    chosen = date not in found.dates
    if not chosen and "failures" not in found.given:
        _refuse_counts(found, date, ids)
    named = date.may_be(Role.CREATED) or date.words == ("date",)
    return DefectList(date, ids[0] if ids else None, not chosen and not named)


def _refuse_counts(found: Candidates, date: Column, ids: list[Column]) -> None:
    """Rows may be numbered and dated and still be periods. A column of numbers is then likely the count."""
    numbers = [
        each for each in found.unexplained_numbers() if not (each.holds_days or each.may_be(Role.EFFORT))
    ]
    numbers = [each for each in numbers if not (each.may_be(Role.ITEM) and each.is_unique)]
    on_calendar = date.follows_calendar(found.reading.date_order)
    days = date.days(found.reading.date_order) or date.sample
    own_days = len(set(days)) == len(days) >= _FEWEST_ROWS_TO_LOOK_LIKE_PERIODS
    # Counting a tracker's rows by week leaves the counts under a name such as "key" or "summary".
    only_amounts = found.others == found.numeric and not any(each.is_ordered for each in ids)
    if own_days and on_calendar and only_amounts:
        numbers = numbers or found.numeric
    has_closings = any(each.may_be(Role.FIXED) and each.holds_days for each in found.table.columns)
    created = date.may_be(Role.CREATED)
    if not numbers or (has_closings and created) or (any(map(_holds_keys, ids)) and not on_calendar):
        return
    named = {
        role: same for role, same in named_columns(found.table.columns).items() if same[0] not in numbers
    }
    described = named.keys() - {"status"}
    may_be_periods = not (described and ids and created) and (own_days or not (described or created))
    if may_be_periods or (on_calendar and not describes_defects(named)):
        names, other = [*map(str, numbers)], Remedy("date_column", date.given_as)
        raise found.table.error("counts_or_defects", Remedy("failures_column"), names=names, other=other)
