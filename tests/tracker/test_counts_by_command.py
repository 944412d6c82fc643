"""`refresh --data` and `--json` for tables of counts and failure times."""

import json
import shutil
from datetime import date, timedelta
from itertools import accumulate

import openpyxl
import pytest

from support.made_up_export import made_up_export, saved
from support.needs import ROOT
from support.ooxml_books import edited, run

pytestmark = pytest.mark.slow

FOUND = [30, 26, 22, 19, 14, 12, 9, 8, 6, 4, 3, 2]
FIXED = [10, 20, 22, 20, 18, 15, 14, 10, 8, 6, 5, 3]
FLAGS = ("--failures-column", "Tally", "--fixes-column", "Done")


def done(*arguments):
    code, printed = run(*arguments)
    assert code == 0, printed
    return printed


def table(folder, weeks, found=FOUND):
    rows = [[week + 1, found[week], FIXED[week], 99 - week] for week in range(weeks)]
    return saved(folder / f"weeks-{weeks}.csv", [["Week", "Tally", "Done", "Failures"], *rows])


@pytest.fixture(scope="module")
def ten_weeks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("counts")
    done("new", folder / "book.xlsx", "--plain", "--data", table(folder, 10), *FLAGS)
    return folder / "book.xlsx"


@pytest.fixture
def book(tmp_path, ten_weeks):
    return shutil.copy(ten_weeks, tmp_path / "book.xlsx")


def test_the_stored_flags_read_the_newer_table_and_a_revised_week_is_named(book, tmp_path):
    found = [*FOUND[:2], 25, *FOUND[3:]]
    printed = done("refresh", book, "--data", table(tmp_path, 12, found))
    assert f"There are now {sum(found)} failures (was {sum(FOUND[:10])}) in 12 weeks (was 10)" in printed
    assert "week 3: failures 22 -> 25" in printed
    result = json.loads(done("refresh", book, "--json"))
    assert (result["observed_failures"], result["open_defects"]) == (sum(found), sum(found) - sum(FIXED))
    assert result["components"] == []
    assert 12 < result["date_50"] <= result["date_80"]


def test_running_totals_and_the_users_own_column_stay_as_they_are(book, tmp_path):
    with edited(book) as opened:
        data = opened["Data"]
        for row, value in enumerate(["Cumulative failures", *accumulate(FOUND[:10])], 1):
            data.cell(row, 2, value)
        data["H3"] = "the lab was closed"
    done("refresh", book, "--data", table(tmp_path, 12))
    data = openpyxl.load_workbook(book)["Data"]
    assert [cell.value for cell in data["B"][1:13]] == list(accumulate(FOUND))
    assert data["H3"].value == "the lab was closed"


@pytest.mark.parametrize(
    ("weeks", "found", "words"),
    [(12, [41, 35, 30, 12, 25, 20, 15, 12, 9, 9, 5, 4], "another project's"), (5, FOUND, "much shorter")],
)
def test_a_table_that_does_not_follow_on_is_refused_unless_forced(book, tmp_path, weeks, found, words):
    before, newer = book.read_bytes(), table(tmp_path, weeks, found)
    code, printed = run("refresh", book, "--data", newer)
    assert (code, book.read_bytes()) == (1, before)
    assert words in printed
    result = json.loads(done("refresh", book, "--data", newer, "--force", "--json"))
    assert result["observed_failures"] == sum(found[:weeks])


def test_failure_times_are_added_but_counts_are_not_mixed_with_them(tmp_path):
    times = [[step**2] for step in range(1, 21)]
    old, new = (saved(tmp_path / f"{n}.csv", [["Failure time"], *times[:n]]) for n in (17, 20))
    done("new", tmp_path / "times.xlsx", "--plain", "--data", old)
    assert "20 failures (was 17)" in done("refresh", tmp_path / "times.xlsx", "--data", new)
    assert "holds counts" in run("refresh", tmp_path / "times.xlsx", "--data", table(tmp_path, 12), *FLAGS)[1]


def test_a_workbook_of_format_1_takes_a_newer_table(tmp_path):
    book = shutil.copy(ROOT / "tests/workbook/formats/format-1-plain.xlsx", tmp_path / "old.xlsx")
    rows = [
        list(row)
        for row in openpyxl.load_workbook(book)["Data"].iter_rows(max_col=3, values_only=True)
        if row[0]
    ]
    before = sum(row[2] for row in rows[1:])
    newer = saved(tmp_path / "newer.csv", [*rows, [rows[-1][0] + 1, rows[-1][1], 2]])
    result = json.loads(done("refresh", book, "--data", newer, "--json"))
    assert (result["observed_failures"], result["changes"]["revised"]) == (before + 2, [])


def test_an_empty_workbook_of_counts_says_how_it_read_a_table_and_refuses_an_export(tmp_path):
    book = tmp_path / "empty.xlsx"
    done("new", book, "--template", "counts", "--plain")
    code, printed = run("refresh", book, "--data", saved(tmp_path / "export.csv", made_up_export(8)))
    assert code == 1 and "list of defects" in printed
    assert "'Tally'" in done("refresh", book, "--data", table(tmp_path, 10), *FLAGS)


def test_flags_without_a_file_are_refused(book):
    assert run("refresh", book, "--where", "a=b") == (
        1,
        "srgm-xl: --where says how to read a file. Name one with --data.\n",
    )


def test_counts_made_from_a_long_export_keep_its_schema(tmp_path, monkeypatch):
    monkeypatch.setattr("srgm_workbook.build.MAX_ROWS", 10)
    book, days = tmp_path / "book.xlsx", [date(2025, 1, 6) + timedelta(weeks=week) for week in range(12)]
    rows = [
        [f"A-{day:%j}{n}", str(day)] for day, found in zip(days, FOUND, strict=True) for n in range(found)
    ]
    first = saved(tmp_path / "first.csv", [["Key", "Created"], *rows[: sum(FOUND[:10])]])
    done("new", book, "--plain", "--data", first)
    assert ("Column: Created", "date found") in {
        row[2:4] for row in openpyxl.load_workbook(book)["Settings"].values
    }
    wider = [["Key", "Date found", "Created"], *([key, "2024-01-01", day] for key, day in rows)]
    printed = done("refresh", book, "--data", saved(tmp_path / "wider.csv", wider))
    assert f"now {sum(FOUND)} failures" in printed and "New columns: 'Date found'" in printed
    renamed = saved(tmp_path / "renamed.csv", [["Key", "Opened"], *rows])
    assert "has no column 'Created'" in run("refresh", book, "--data", renamed)[1]
    counts = saved(tmp_path / "counts.csv", [["Week", "Failures"], *enumerate([*FOUND, 1], 1)])
    assert f"now {sum(FOUND) + 1} failures" in done("refresh", book, "--data", counts)
