"""Workbooks as users have them, of Tandem's first 12 weeks. The files in formats/ are never rebuilt."""

import io
import re
import shutil
from datetime import date
from itertools import accumulate
from pathlib import Path

import openpyxl
import pytest

from srgm_workbook.hosts import HOSTS, host_of
from srgm_workbook.kinds import FORMAT_1, KINDS, kind_of
from srgm_workbook.xlsx.book import Book
from support.made_up_export import bugs_of, made_up_export, saved
from support.ooxml import other_errors, schema_errors
from support.ooxml_books import (
    RESULT_SHEETS,
    Stored,
    append_rows,
    assert_same_cells,
    edited,
    filled,
    formulas_of,
    refreshed,
    refusal,
    run,
    setting_cell,
    tandem_book,
    tandem_rows,
)

pytestmark = pytest.mark.slow

FOLDER = Path(__file__).with_name("formats")
TANDEM = ["1-live", "1-plain", *(f"2-{form}" for form in ("plain", *HOSTS))]
# Format 1 started with 90% for a tenth of a week.
FORMAT_1_TARGET = {"max_intensity": None, "reliability": 0.9, "mission": 0.1}


@pytest.fixture
def copy_of(tmp_path):
    return lambda name: Path(shutil.copy(FOLDER / f"format-{name}.xlsx", tmp_path))


def target_of(name):
    return FORMAT_1_TARGET if name.startswith("1") else {"max_intensity": 1}


def made_today(weeks, name):
    return Stored(io.BytesIO(tandem_book(weeks, **target_of(name))))


def assert_shows(shown, weeks, name):
    """`shown` gives the filled cells of a sheet."""
    expected = made_today(weeks, name)
    for text in ("coverage", "headline", "faults"):
        assert expected.facts("book_summary")[text] in shown("Summary")
    for sheet, table, row in (("Fit", "book_parameters", "a"), ("Release", "book_plan", "release_time")):
        assert pytest.approx(expected.facts(table)[row]) in shown(sheet)
    assert all(len(shown(sheet)) > 20 for sheet in RESULT_SHEETS)


@pytest.mark.parametrize("name", TANDEM)
def test_it_refreshes_and_keeps_its_form(copy_of, name):
    path = copy_of(name)
    formulas, host = formulas_of(path), host_of(path.read_bytes())
    append_rows(path, tandem_rows()[12:])
    assert "Data up to week 20: 100 failures" in refreshed(path)
    assert_shows(Stored(path).shown, 20, name)
    assert (formulas_of(path), host_of(path.read_bytes())) == (formulas, host)
    assert other_errors(path) == []


@pytest.mark.parametrize("name", ["1-live", "2-libreoffice"])
def test_it_still_calculates_live(calc, copy_of, name):
    with calc.open(copy_of(name)) as book:
        book.write("Data!A14", tandem_rows()[12:])
        assert book.value("Summary!B3") == ""
        assert_shows(lambda sheet: filled(book.read_sheet(sheet)), 20, name)
        assert not [cell for cell in filled(book.read_sheet("Workings")) if str(cell).startswith("#")]
        fan = next(chart for chart in book.charts() if chart["title"] == "Failures so far, and to come")
        assert next(series for series in fan["series"] if series["name"] == "Found")["y"][-1] == 100


@pytest.mark.parametrize("name", ["1-live", "1-plain", "2-plain"])
def test_it_goes_through_every_host_and_then_calculates(calc, copy_of, name):
    path = copy_of(name)
    for host in HOSTS:
        assert run("refresh", path, "--host", host)[0] == 0
        assert host_of(path.read_bytes()) == host
        assert other_errors(path) + schema_errors(path) == []
    with calc.open(path) as book:
        book.write("Data!A14", tandem_rows()[12:])
        assert book.value("Summary!B3") == ""
        assert_shows(lambda sheet: filled(book.read_sheet(sheet)), 20, name)


def test_refresh_calculates_format_1_by_the_formulas_that_it_was_stored_with():
    stored = [formula for formula in formulas_of(FOLDER / "format-1-live.xlsx") if re.match("SRGM_", formula)]
    names = openpyxl.load_workbook(FOLDER / "format-1-live.xlsx", read_only=True).defined_names
    assert sorted(call.formula(names) for call in FORMAT_1.calls) == sorted(stored)


@pytest.mark.parametrize("name", ["1-live", "1-plain", "2-plain", "2-lite"])
def test_new_carries_data_and_settings_into_todays_format(copy_of, tmp_path, name):
    path, new = copy_of(name), tmp_path / "new.xlsx"
    chosen = {"model": "delayed_s", "method": "lse", "fix_cost": 2, "planned_effort": "300 400", "rows": 9}
    with edited(path) as book:
        for key, value in chosen.items():
            setting_cell(book, key).value = value
        held = setting_cell(book, "change_point").offset(1, 0)
        held.offset(0, -1).value, held.value = "a", 120
    refreshed(path)
    assert run("new", new, "--data", path, "--plain")[0] == 0
    old, copy, book = Stored(path), Stored(new), openpyxl.load_workbook(new)
    assert book.defined_names["book_format"].value == "3"
    settings = chosen | target_of(name) | {"model": "Delayed S-shaped", "method": "Least squares", "a": 120}
    assert {key: setting_cell(book, key).value for key in settings} == settings
    assert not any(book["Settings"].row_dimensions[setting_cell(book, key).row].hidden for key in settings)
    for table in ("book_times", "book_effort", "book_failures"):
        assert_same_cells(filled(copy.block(table)), filled(old.block(table)))
    for table, row in (("book_parameters", "b"), ("book_plan", "release_time")):
        assert copy.facts(table)[row] == pytest.approx(old.facts(table)[row])
    assert copy.facts("book_summary")["date_80"] == old.facts("book_summary")["date_80"]


@pytest.mark.parametrize(
    "name", [path.name for kind in ("libreoffice", *KINDS) for path in FOLDER.glob(f"format-*-{kind}.xlsx")]
)
def test_no_table_has_moved_since_its_format_was_stored(name):
    """A live workbook finds each value by its place, so today's tables must begin as the stored ones do."""
    path = FOLDER / name
    kind = kind_of(Book(path.read_bytes()))
    stored = Stored(path)
    for stack in (call.stack for call in kind.calls):
        whole = stored.block(stack.name)
        assert (len(whole), len(whole[0])) == (stack.height, stack.width)
        today = stack.split(whole)
        for table in (table for table in stack.tables if stored.has(table.name)):
            rows = stored.block(table.name)
            assert [row[: len(rows[0])] for row in today[table.name]] == rows
            if table.lengths:
                places = {row[0]: place for place, row in enumerate(rows) if row[0] in table.rows}
                assert places.items() <= table.legend_rows.items()
                continue
            assert rows[0] == list(table.columns[: len(rows[0])])
            for name, row in zip(table.rows, rows[1:], strict=False):
                assert row[0] in (name, "")


@pytest.mark.parametrize("name", sorted(KINDS.keys() - {"growth"}))
def test_the_other_kinds_refresh(copy_of, name):
    path = copy_of(f"2-{name}")
    assert Stored(FOLDER / path.name).shown("Summary")[0] in refreshed(path)
    assert other_errors(path) == []


def exported(weeks):
    """What format-2-export.xlsx was made from, after 10 weeks. Its first defect came on a Tuesday."""
    header, *rows = made_up_export(weeks, versions={"4.2": (0.3, 1.0)})
    return [[name.replace("Priority", "Rank") for name in header], *rows]


def counted(weeks):
    """The bugs that are no duplicates, the open ones, and those of the two highest ranks."""
    bugs = [bug for bug in bugs_of(exported(weeks)) if bug["Resolution"] != "Duplicate"]
    severe = [bug for bug in bugs if bug["Rank"] in ("Blocker", "Critical")]
    return len(bugs), sum(not bug["Resolved"] for bug in bugs), len(severe)


def counts_in(found):
    return found["observed_failures"], found["open_defects"], found["severe"]["observed_failures"]


@pytest.mark.parametrize("is_renewed", [False, True])
def test_a_tracker_of_format_2_keeps_its_choices_and_its_weeks(copy_of, facts, tmp_path, is_renewed):
    path = copy_of("2-export")
    if is_renewed:
        assert run("new", tmp_path / "new.xlsx", "--data", path, "--plain")[0] == 0
        path = tmp_path / "new.xlsx"
        assert Stored(path).facts("book_schema")["Column: Rank"] == "severity"
    assert counts_in(facts(path)) == counted(10)
    found = facts(path, "--data", saved(tmp_path / "next.csv", exported(11)))
    assert counts_in(found) == counted(11)
    assert date.fromisoformat(found["date_50"]).strftime("%A") == "Monday"
    assert len(found["components"]) == 4
    assert other_errors(path) + schema_errors(path) == []


@pytest.mark.parametrize("name", ["1-plain", "2-plain"])
def test_set_reaches_an_older_workbook_s_rows_and_names_the_way_to_the_others(copy_of, name):
    path = copy_of(name)
    assert run("refresh", path, "--set", "model=delayed_s", "--set", "max_intensity=0.5")[0] == 0
    assert Stored(path).facts("book_fit_facts")["model"] == "delayed_s"
    assert "srgm-xl new NEW.xlsx" in refusal(path, "--criterion", "new <= 3")


def test_a_tracker_of_format_2_guesses_its_columns_only_once(copy_of, facts, tmp_path):
    path = copy_of("2-tracker")
    header, *rows = made_up_export(10)
    severe = sum(row[header.index("Priority")] in ("Blocker", "Critical") for row in rows)
    later = [[*header, "Severity"], *([*row, "Critical"] for row in rows)]
    for export in ([header, *rows], later):
        found = facts(path, "--data", saved(tmp_path / "export.csv", export))
        assert found["severe"]["observed_failures"] == severe
    assert facts(path)["severe"]["observed_failures"] == severe


@pytest.mark.parametrize(("unused", "notes"), [(1, ["New columns: 'Sprint' (not used)."]), (600, [])])
def test_a_tracker_of_format_2_tells_of_a_new_column_if_its_cell_can_list_the_others(
    copy_of, facts, tmp_path, unused, notes
):
    path, (header, *rows) = copy_of("2-export"), exported(11)
    header = [*header, *(f"Custom field (a question of many words, number {n})" for n in range(unused))]
    for names in (header, [*header, "Sprint"]):
        export = [names, *([*row, *[""] * (len(names) - len(row))] for row in rows)]
        found = facts(path, "--data", saved(tmp_path / "next.csv", export))
    assert found["changes"]["notes"] == notes
    assert len(Stored(path).block("book_file_options")[0][0]) < 32_767


def test_a_tracker_of_format_2_names_a_chosen_column_that_has_gone(copy_of, tmp_path):
    header, *rows = exported(11)
    source = saved(tmp_path / "next.csv", [[name.replace("Rank", "Other") for name in header], *rows])
    assert "has no column 'Rank', which was used for 'severity'" in refusal(
        copy_of("2-export"), "--data", source
    )


def newer_weeks(folder, weeks, **columns):
    """Tandem's weeks and hours, with these columns between them."""
    times, hours, _ = zip(*tandem_rows()[:weeks], strict=True)
    rows = zip(times, *columns.values(), hours, strict=False)
    return saved(folder / "newer.csv", [["Week", *columns, "Hours"], *rows])


FOUND = [failures for *_, failures in tandem_rows()]
OTHER = [count // 2 + 1 for count in FOUND]
REVISED = [FOUND[0] + 2, *FOUND[1:]]


@pytest.mark.parametrize("name", ["1-plain", "2-plain", "3-plain"])
@pytest.mark.parametrize(
    ("issues", "expected"), [(FOUND, FOUND), (REVISED, REVISED), ([*accumulate(FOUND)], FOUND)]
)
def test_a_workbook_with_no_schema_knows_its_column_by_the_rows(
    copy_of, facts, tmp_path, name, issues, expected
):
    path = copy_of(name)
    found = facts(path, "--data", newer_weeks(tmp_path, 13, Failures=OTHER, Issues=issues))
    assert found["observed_failures"] == sum(expected[:13])
    assert any("'Issues' was read as the failures" in note for note in found["changes"]["notes"])
    # From now on it is stored, and so is followed even where another column is more alike.
    later = newer_weeks(tmp_path, 14, Failures=[*expected[:13], 50], Issues=issues, Votes=OTHER)
    found = facts(path, "--data", later)
    assert found["observed_failures"] == sum(expected[:14])
    assert found["changes"]["notes"] == ["New columns: 'Votes' (not used)."]


@pytest.mark.parametrize("columns", [(OTHER, [count + 1 for count in FOUND]), ([*FOUND[:12], 9], FOUND)])
def test_it_asks_unless_exactly_one_column_repeats_the_rows(copy_of, tmp_path, columns):
    source = newer_weeks(tmp_path, 13, Failures=columns[0], Issues=columns[1])
    assert "--failures-column" in refusal(copy_of("2-plain"), "--data", source)


@pytest.mark.parametrize("name", ["2-demonstration", "3-demonstration"])
def test_a_demonstration_is_not_taken_for_a_forecast(copy_of, facts, tmp_path, name):
    path = copy_of(name)
    # With no failure, Wald's test accepts at ln(9) / 0.01 = 220 hours.
    assert facts(path, "--set", "max_intensity=0.01", "--set", "end=200")["decision"] == "Continue"
    assert run("refresh", path, "--check")[0] == 3
    assert run("refresh", path, "--check", "--set", "end=230")[0] == 0
    assert "takes no data file" in refusal(path, "--data", newer_weeks(tmp_path, 5, Failures=FOUND))
