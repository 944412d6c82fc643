"""A table of counts or failure times is guessed once, and then read by its schema."""

from datetime import date, timedelta
from itertools import accumulate

import pytest

from srgm_xl.diagnostics import SrgmError
from srgm_xl.reading.inputs import detect, interpret, parse
from srgm_xl.reading.options import FileOptions, Reading
from srgm_xl.reading.schema import Schema
from srgm_xl.reading.table import table_of_cells

WEEKS = list(range(1, 13))
COUNTS = [9, 7, 8, 5, 6, 4, 3, 3, 1, 2, 1, 1]
TOTALS = list(accumulate(COUNTS))
MONDAYS = [date(2024, 1, 1) + timedelta(weeks=week) for week in range(12)]
TABLES = {
    "amounts": {"Week": WEEKS, "Issues": COUNTS},
    "totals": {"Week": WEEKS, "Bugs": TOTALS, "Hours": [40, 35, 42] * 4},
    "both": {"Week": WEEKS, "New": COUNTS, "Total": TOTALS},
    "severities": {"Week": WEEKS, "High": [1] * 12, "Low": [count - 1 for count in COUNTS]},
    "dates": {"Week": MONDAYS, "Defects": COUNTS, "Fixed": [1] * 12},
    "late start": {"Week": [week + 20 for week in WEEKS], "Defects": COUNTS},
    "no times": {"Failures": COUNTS},
    "gaps": {"No": WEEKS, "TBF": COUNTS[::-1]},
    "parts": {"Sprint": sorted(WEEKS * 2), "Module": ["A", "B"] * 12, "Defects": COUNTS * 2},
}


def cells(columns):
    return table_of_cells([[*columns], *map(list, zip(*columns.values(), strict=True))])


def stored(columns):
    return Schema.from_rows(detect(cells(columns), FileOptions()).to_rows())


@pytest.mark.parametrize("columns", TABLES.values(), ids=TABLES)
def test_the_stored_schema_gives_the_same_data_whatever_is_added_or_moved(columns):
    first = interpret(cells(columns), FileOptions())
    rows = len(next(iter(columns.values())))
    later = {
        "Faults": [row % 3 for row in range(rows)],
        "Day": [*range(rows)],
        **dict(reversed(columns.items())),
    }
    again = parse(cells(later), stored(columns), FileOptions())
    assert (again.data.key, again.data.axis, again.calendar) == (
        first.data.key,
        first.data.axis,
        first.calendar,
    )


def test_a_second_column_of_counts_is_ambiguous_only_with_no_schema():
    later = cells(TABLES["amounts"] | {"Failures": [1, 0] * 6})
    with pytest.raises(SrgmError, match="could be the failures"):
        interpret(later, FileOptions())
    assert interpret(later, FileOptions(schema=stored(TABLES["amounts"]))).data.counts.tolist() == COUNTS


def test_the_parser_does_not_guess_what_the_schema_leaves_open():
    rows = [row for row in stored(TABLES["amounts"]).to_rows() if "form of Issues" not in row[0]]
    with pytest.raises(SrgmError) as raised:
        parse(cells(TABLES["amounts"]), Schema.from_rows(rows))
    assert raised.value.finding.code in ("total_or_per_period", "total_falls")


def test_a_chosen_column_that_has_gone_is_named():
    with pytest.raises(SrgmError, match="no column 'Issues'"):
        parse(cells({"Week": WEEKS, "Failures": COUNTS}), stored(TABLES["amounts"]))


def test_several_columns_of_effort_beside_failure_times_are_activities_at_each_reading():
    rows = [["Failure time", "Manual", "Automated"], [3, 2, 1], [7, 1, 5], [12, 4, 2], [20, 1, 1]]
    options = Reading(effort="per_period", effort_column=("Manual", "Automated"))
    first = interpret(table_of_cells(rows), options)
    again = parse(table_of_cells(rows), first.schema, options)
    assert first.data.effort.tolist() == again.data.effort.tolist() == [3, 9, 15, 17]
