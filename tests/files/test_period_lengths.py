"""How long each period is, and where the last one ends."""

from datetime import date, timedelta
from itertools import accumulate

import pandas as pd
import pytest

from srgm_xl import as_failure_data, read_failure_data
from support.data_files import question, read_text, said, table, warnings

NUMBERS = list(range(1, 9))
COUNTS = [9, 7, 8, 5, 4, 4, 2, 1]
LENGTHS = [5, 5, 3, 10, 10, 4, 12, 15]
FRIDAYS = [date(2025, 4, 11) + timedelta(weeks=week) for week in range(8)]


@pytest.mark.parametrize(
    ("period", "length"),
    [("Interval", "Length"), ("Sprint", "Sprint length"), ("Run", "Duration (h)"), ("Week", "Working days")],
)
def test_lengths_beside_numbered_periods_get_a_warning_whose_advice_works(tmp_path, period, length):
    text = table(f"{period},{length},Bugs", NUMBERS, LENGTHS, COUNTS)
    read = read_text(tmp_path, text)
    assert (read.times, warnings(read)) == (NUMBERS, ["perhaps_lengths"])
    assert length in said(read)
    advised = read_text(tmp_path, text, time_column=length, times="gaps")
    assert (advised.times, advised.failures, warnings(advised)) == ([*accumulate(LENGTHS)], COUNTS, [])


@pytest.mark.parametrize(
    ("header", "times", "other"),
    [
        ("Week,Length", NUMBERS, [5] * 8),
        ("Week,Days tested", NUMBERS, [*accumulate(LENGTHS)]),
        ("Week,Mean fix duration", NUMBERS, LENGTHS),
        ("Day,Week", NUMBERS, [1, 1, 1, 1, 1, 2, 2, 2]),
        ("Day,Length", [*accumulate(LENGTHS)], LENGTHS),
    ],
)
def test_a_column_that_would_not_change_the_periods_gets_no_warning(tmp_path, header, times, other):
    read = read_text(tmp_path, table(f"{header},Bugs", times, other, COUNTS))
    assert (read.times, warnings(read)) == (times, [])


def test_one_time_in_all_rows_may_be_the_length_of_each(tmp_path):
    text = table("Sprint,Days,Bugs", NUMBERS, [10] * 8, COUNTS)
    assert question(tmp_path, text) == "same_time_in_all_rows"
    assert read_text(tmp_path, text, times="gaps").times == [10 * number for number in NUMBERS]


@pytest.mark.parametrize(
    ("name", "times", "options"),
    [
        ("Week ending", FRIDAYS, {"end": "2020-04-30"}),
        ("Week ending", FRIDAYS, {"start": "2025-05-10", "end": "2025-04-30"}),
        ("Week", range(21, 29), {"end": 5.0}),
        ("Week", NUMBERS, {"end": 0.0}),
    ],
)
def test_an_end_before_the_start_is_called_that(tmp_path, name, times, options):
    assert question(tmp_path, table(f"{name},Bugs", times, COUNTS), **options) == "end_not_after_start"


@pytest.mark.parametrize(
    ("header", "times", "counted", "days"),
    [
        ("Days", NUMBERS, "Bugs", 1),
        ("Tage", NUMBERS, "Bugs", 1),
        ("日", NUMBERS, "Bugs", 1),
        ("Week", NUMBERS, "Bugs", 7),
        ("Fortnight", NUMBERS, "Bugs", 14),
        ("Period", [f"Day {number}" for number in NUMBERS], "Bugs", 1),
        ("Period", NUMBERS, "Bugs per day", 1),
        ("Time", NUMBERS, "Weekly bugs", 7),
        ("Time", [7 * number for number in NUMBERS], "Weekly bugs", None),
        ("Sprint", NUMBERS, "Bugs", None),
    ],
)
def test_the_days_in_a_unit_are_known_by_every_route(tmp_path, header, times, counted, days):
    frame = pd.DataFrame({header: times, counted: COUNTS})
    routes = [
        read_text(tmp_path, table(f"{header},{counted}", times, COUNTS)).data,
        as_failure_data(frame),
        read_failure_data([header, *times], [counted, *COUNTS]),
    ]
    assert [data.days_per_unit for data in routes] == [days] * 3


def test_a_unit_of_dated_data_is_a_day():
    export = pd.DataFrame(
        {"Key": [f"A-{number}" for number in NUMBERS], "Created": FRIDAYS, "Status": "Open"}
    )
    assert as_failure_data(export).days_per_unit == read_failure_data(FRIDAYS, COUNTS).days_per_unit == 1
