"""A file, the same cells and a workbook give one answer, or all ask the same question."""

from datetime import date, datetime, timedelta
from itertools import accumulate

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srgm_udfs import SRGM_ENTERED, SRGM_FIT, SRGM_TREND
from srgm_xl.diagnostics import SrgmError
from srgm_xl.reading.inputs import as_failure_data, read_failure_data, read_file, read_workbook_data
from srgm_xl.reading.options import FileOptions, Reading
from support.sheets import named, records

TODAY = date(2026, 6, 17)
FOUND = [16, 8, 3, 6, 8, 8, 5, 4, 11, 6]
FALLING = [9, 7, 8, 5, 6, 4, 3, 3, 1, 2, 1, 0]
GAPS = [4, 2, 9, 6, 15, 11, 28, 19, 44, 37, 70, 95]


def sunday(week):
    return datetime(2026, 1, 4) + timedelta(weeks=week - 1)


def by_every_route(folder, times, failures=None, effort=None, /, **options):
    """The one outcome: the code of the question, or (times in weeks or as given, counts, effort)."""
    columns = [column for column in (times, effort, failures) if column]
    path = folder / "table.csv"
    rows = zip(*columns, strict=True)
    path.write_text(
        "".join(",".join("" if c is None else str(c) for c in row) + "\n" for row in rows), "utf-8"
    )
    reading, room = Reading(today=TODAY, **options), [None] * 30
    with_room = [column and column + room for column in (times, failures, effort)]
    routes = {
        "file": lambda: read_file(path, FileOptions(today=TODAY, **options)).data,
        "path": lambda: as_failure_data(path, reading),
        "frame": lambda: as_failure_data(pd.DataFrame({each[0]: each[1:] for each in columns}), reading),
        "cells": lambda: read_failure_data(times, failures, effort, reading),
        "workbook": lambda: read_workbook_data(*with_room, reading, time_unit="week").data,
    }
    outcomes = {name: outcome(read) for name, read in routes.items()}
    assert all(each == outcomes["file"] for each in outcomes.values()), outcomes
    return outcomes["file"]


def outcome(read):
    try:
        data = read()
    except SrgmError as error:
        return error.finding.code
    times = data.observed_times / (7 if data.axis.dates else 1)
    return times.round(9).tolist(), data.counts.tolist(), data.effort is not None and data.effort.tolist()


def weeks(count, first=1):
    return list(range(first, first + count))


TIME_COLUMNS = {
    "numbers": lambda n: ["Week", *weeks(n)],
    "from zero": lambda n: ["Week", *weeks(n, 0)],
    "by the calendar": lambda n: ["Week", *weeks(n, 21)],
    "labels": lambda n: ["Week", *(f"Week {week}" for week in weeks(n))],
    "dates": lambda n: ["Week ending", *map(sunday, weeks(n))],
    "mondays": lambda n: ["Week", *(sunday(week) + timedelta(1) for week in weeks(n))],
    "text dates": lambda n: ["Date", *(f"{sunday(week):%d/%b/%y}" for week in weeks(n))],
    "lengths": lambda n: ["Interval length", *[2] * n],
}


@st.composite
def tables(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    counts = rng.poisson(rng.choice([3, 20]) * 0.9 ** np.arange(draw(st.integers(4, 20)))).tolist()
    hours = rng.integers(20, 50, len(counts)).tolist()
    ahead, filler = draw(st.sampled_from([0, 0, 1, 3, 8])), draw(st.sampled_from([0, None]))
    if cumulative := draw(st.booleans()):
        counts = list(accumulate(counts))
    counts += [counts[-1] if cumulative and filler == 0 else filler] * ahead
    hours += [draw(st.sampled_from([0, 40, None]))] * ahead
    times = TIME_COLUMNS[draw(st.sampled_from(sorted(TIME_COLUMNS)))](len(counts))
    failures = [draw(st.sampled_from(["Failures", "FC", "Bugs this week", "Cumulative defects"])), *counts]
    effort = draw(st.sampled_from([None, ["Hours", *hours], ["E", *hours]]))
    columns = [column for column in (times, failures, effort) if column]
    match draw(st.sampled_from(["none"] * 4 + ["newest first", "total", "cell", "repeat", "far"])):
        case "newest first":
            for column in columns:
                column[1:] = column[:0:-1]
        case "total":
            for column in columns:
                column.append("Total" if column is times else sum(filter(None, column[1:])))
        case "cell":
            failures[3] = draw(st.sampled_from([None, "x", -2, 2.5, "NA", 900]))
        case "repeat":
            times[3] = times[2]
        case "far" if isinstance(times[-1], int):
            times[-1] *= 10
    return times, failures, effort


@pytest.mark.slow
@settings(max_examples=200, derandomize=True, deadline=None)
@given(tables())
def test_any_table_of_counts(tmp_path_factory, table):
    assert by_every_route(tmp_path_factory.getbasetemp(), *table)


@pytest.mark.parametrize("header", ["Failure interval", "IF", "Time between failures", "Interval_Time"])
def test_gaps(tmp_path, header):
    assert by_every_route(tmp_path, [header, *GAPS])[0] == list(accumulate(GAPS))


def test_zeros_filled_down_get_their_numbers_and_wait_to_be_confirmed(tmp_path):
    times, failures = ["Week", *weeks(18)], ["Failures", *FOUND, *[0] * 8]
    assert by_every_route(tmp_path, times, failures)[:2] == (weeks(18), failures[1:])
    for checked, waits in ((None, True), (11, True), (18, False)):
        data = read_failure_data(times, failures, options=Reading(checked_up_to=checked))
        assert bool(data.sudden_zeros) is waits
        assert [each.code for each in data.remarks] == ["sudden_zeros"] * waits
        assert not data.prefix(10).quiet_unconfirmed
    assert not read_failure_data([*times, 19], [*failures, 0], options=Reading(checked_up_to=18)).remarks
    block = SRGM_FIT(times, failures)
    assert named(block)["observed_failures"] == sum(FOUND)
    assert all(words in str(block) for words in ("times: row 12", "last 8 rows", "checked_up_to=18"))


@pytest.mark.parametrize("quiet", [1, 2, 4, 8, 30])
def test_honest_quiet_weeks_get_an_answer(tmp_path, quiet):
    counts = [*FALLING, *[0] * quiet]
    assert by_every_route(tmp_path, ["Week", *weeks(len(counts))], ["Failures", *counts])[1] == counts


def test_weeks_numbered_with_their_year(tmp_path):
    times = ["Week", *weeks(6, 202447), *weeks(6, 202501)]
    assert by_every_route(tmp_path, times, ["Failures", *FALLING])[:2] == (weeks(12), FALLING)


def test_dated_zeros_after_today_are_left_out(tmp_path):
    times = ["Week ending", *map(sunday, weeks(18, 15))]
    assert by_every_route(tmp_path, times, ["Failures", *FOUND, *[0] * 8])[:2] == (weeks(10), FOUND)


def test_last_weeks_with_no_effort_and_no_failures_are_left_out(tmp_path):
    hours = ["Hours", *[40, 35] * 5, 0, 0, 0]
    assert by_every_route(tmp_path, ["Week", *weeks(13)], ["FC", *FOUND, 0, 0, 0], hours)[0] == weeks(10)


def test_an_effort_column_e_that_only_rises(tmp_path):
    columns = ["T", *weeks(10)], ["FC", *FOUND], ["E", *weeks(10)]
    assert by_every_route(tmp_path, *columns) == "looks_cumulative"
    assert by_every_route(tmp_path, *columns, effort="per_period")[2][-1] == 55
    assert by_every_route(tmp_path, *columns, effort="cumulative")[2][-1] == 10


@pytest.mark.parametrize("counts", [FALLING, list(accumulate(FALLING))])
def test_weeks_21_to_32_are_twelve_weeks_of_growth(tmp_path, counts):
    assert by_every_route(tmp_path, ["Week", *weeks(12, 21)], ["Failures", *counts])[:2] == (
        weeks(12),
        FALLING,
    )
    # Kanoun and Laprie's formula for periods of equal length.
    laplace = (np.dot(np.arange(12), FALLING) - 5.5 * 49) / np.sqrt((12**2 - 1) / 12 * 49)
    last = records(SRGM_TREND(weeks(12, 21), counts))[-1]
    assert (last["time"], last["laplace"]) == (32, pytest.approx(laplace))


@pytest.mark.parametrize(("first", "expected"), [(209, weeks(12, 21)), (40, "late_first_row")])
def test_a_late_first_row_may_count_everything_since_time_0(tmp_path, first, expected):
    totals = list(accumulate([first, *FALLING[1:]]))
    found = by_every_route(tmp_path, ["Week", *weeks(12, 21)], ["Cumulative failures", *totals])
    assert expected in (found, found[0])


@pytest.mark.parametrize(
    ("times", "counts", "labels", "last_time"),
    [
        ([sunday(week - 60) for week in weeks(12)], FALLING, "time_unit=week", 12),
        ([sunday(week - 52) for week in weeks(12, 2)], FALLING, "time_unit=week; start_date=2024-12-30", 13),
        ([*weeks(11), sunday(12 - 52)], FALLING, "time_unit=week; start_date=2024-12-30", 12),
    ],
)
def test_a_formula_on_srgm_entered_reads_what_the_workbook_reads(times, counts, labels, last_time):
    times, counts = (
        [[cell] for cell in column] for column in (["Week", *times, None], ["Found", *counts, None])
    )
    fit = named(SRGM_FIT(SRGM_ENTERED(times, counts, labels), counts))
    assert (fit["start"], fit["last_time"], fit["time_axis"]) == (0, last_time, "numbers")
