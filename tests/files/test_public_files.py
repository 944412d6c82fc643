"""Other people's files load with no flags. The expected values are read without our readers."""

import csv
from collections import Counter
from datetime import datetime
from importlib.resources import files

import pytest

from srgm_xl.reading.inputs import read_file
from srgm_xl.reading.options import FileOptions
from srgm_xl.reading.published import CREDITS, published_columns
from support.data_files import said
from support.needs import public_data


def records(relative):
    return list(csv.DictReader(public_data(relative).read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize(
    ("name", "kind", "rows", "failures", "end"),
    [
        ("sfrat_counts.csv", "counts", 28, 136, 88682),
        ("sfrat_times.csv", "failure_times", 136, 136, 88682),
        ("sfrat_missing_drawing.xlsx", "failure_times", 100, 100, 4060.7964725165),
        ("csfrat_ds1.csv", "counts", 17, 54, 17),
        ("csfrat_ds2.csv", "counts", 14, 38, 14),
        ("csfrat_sheets.xlsx", "counts", 17, 54, 17),
    ],
)
def test_sfrat_layouts(name, kind, rows, failures, end):
    data = read_file(public_data(f"layouts/{name}"))
    assert (data.kind, len(data.times), sum(data.failures), data.end) == (kind, rows, failures, end)


def test_csfrat_has_three_activities_per_period_and_the_other_sheet_is_named():
    book = public_data("layouts/csfrat_sheets.xlsx")
    assert "'DS2'" in said(read_file(book))
    data, rows = read_file(book, FileOptions(sheet="ds2")), records("layouts/csfrat_ds2.csv")
    assert data.activities == {name: pytest.approx([float(row[name]) for row in rows]) for name in "EFC"}
    assert data.effort == pytest.approx([sum(float(row[name]) for name in "EFC") for row in rows])
    only_e = read_file(book, FileOptions(sheet="ds2", effort_column="E"))
    assert (only_e.activities, only_e.effort) == ({}, pytest.approx(data.activities["E"]))


@pytest.mark.parametrize(
    ("name", "spelling"), [("jira_hadoop", "%d/%b/%y %H:%M"), ("bugzilla_seamonkey", "%Y-%m-%d %H:%M:%S%z")]
)
def test_tracker_exports_week_by_week(name, spelling):
    days = [datetime.strptime(row["Created"], spelling).toordinal() for row in records(f"layouts/{name}.csv")]
    first = min(days)
    weeks = Counter((day - first) // 7 for day in days)
    data = read_file(public_data(f"layouts/{name}.csv"))
    assert data.failures == [weeks[week] for week in range(max(weeks) + 1)]
    assert data.end == pytest.approx((max(days) - first + 1) / 7)


def test_where_on_a_real_export():
    options = FileOptions(where=("priority=blocker", "Priority=Critical"))
    assert sum(read_file(public_data("layouts/jira_hadoop.csv"), options).failures) == 76 + 86


def test_every_musa_set():
    for entry in records("musa/index.csv"):
        data = read_file(public_data(f"musa/{entry['dataset']}.csv"), FileOptions(end=entry["end_time"]))
        assert data.kind == {"time": "failure_times", "grouped": "counts"}[entry["kind"]]
        found = (len(data.times), sum(data.failures), data.end)
        assert found == (int(entry["rows"]), int(entry["failures"]), float(entry["end_time"]))


@pytest.mark.parametrize("name", CREDITS)
def test_published_sets(name):
    times, *effort, failures = published_columns(name).values()
    data = read_file(str(files("srgm_xl.reading.published") / f"{name}.csv"))
    assert (data.times, sum(data.failures)) == (times, failures[-1])
    assert ([sum(data.effort)] if data.effort else []) == pytest.approx([each[-1] for each in effort])
