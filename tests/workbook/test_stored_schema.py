"""Settings shows how an export is read, and the user corrects it there."""

import re

import openpyxl
import pytest

from srgm_udfs.cells.tracker import TRACKER_PARTS
from srgm_udfs.functions.tracker import SRGM_TRACKER
from support.made_up_export import saved
from support.ooxml_books import Stored, edited, filled, refreshed, refusal, run, setting_cell
from support.small_export import DEFECTS, HEADER, keys_where, list_rule, named_cells, small_export

pytestmark = pytest.mark.slow

OPEN, DUPLICATES = len(keys_where(Status="Open")), len(keys_where(Resolution="Duplicate"))


def schema(path):
    return Stored(path).facts("book_schema")


def paste(path, rows):
    with edited(path) as book:
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                book["Export"].cell(number, column).value = value or None


@pytest.fixture
def empty(tmp_path):
    assert run("new", tmp_path / "empty.xlsx", "--plain", "--template", "tracker")[0] == 0
    return tmp_path / "empty.xlsx"


def test_each_column_and_value_is_listed(new):
    expected = {
        **{"Column: Created": "date found", "Column: Resolved": "date closed", "Column: Key": "id"},
        **{"Column: Priority": "severity", "Column: Team": "not used"},
        **{"Status: Open": "open", "Status: Closed": "closed", "Resolution: Duplicate": "closed"},
        **{"Severity: Blocker": "severe", "Severity: Minor": "not severe"},
    }
    assert expected.items() <= schema(new(small_export())).items()


def test_corrections_count_and_outlast_a_newer_file(new, facts, tmp_path):
    path = new(small_export())
    with edited(path) as book:
        setting_cell(book, "Resolution: Duplicate").value = "left out"
        setting_cell(book, "Severity: Major").value = "severe"
    for flags in ((), ("--data", tmp_path / "data.csv")):
        found = facts(path, *flags)
        assert found["observed_failures"] == DEFECTS - DUPLICATES
        assert found["severe"]["open_defects"] == OPEN - len(keys_where(Status="Open", Priority="Minor"))


def test_set_corrects_a_row_and_refuses_a_value_that_is_not_there(new, facts):
    path = new(small_export())
    assert facts(path, "--set", "Resolution: Duplicate=open")["open_defects"] == OPEN + DUPLICATES
    assert "Duplicate" in refusal(path, "--set", "Resolution: Duplicat=closed")
    assert "Choose one of" in refusal(path, "--set", "Resolution: Duplicate=gone")


def test_clearing_the_filter_counts_the_duplicates_again(new, facts):
    path = new(small_export(), "--leave-out", "Duplicate")
    assert schema(path)["Resolution: Duplicate"].startswith("left out")
    assert facts(path, "--set", "leave_out=")["observed_failures"] == DEFECTS
    assert schema(path)["Resolution: Duplicate"] == "closed"


def test_a_column_given_by_a_flag_can_be_corrected_later(new, facts, tmp_path):
    path = new(small_export(), "--severity-column", "Team", "--set", "severe=Blue")
    assert facts(path)["severe"]["open_defects"] == len(keys_where(Status="Open", Team="Blue"))
    with edited(path) as book:
        setting_cell(book, "Column: Team").value = "not used"
        setting_cell(book, "Column: Priority").value = "severity"
        setting_cell(book, "severe").value = "Minor"
    found = facts(path, "--data", tmp_path / "data.csv")
    assert found["severe"]["open_defects"] == len(keys_where(Status="Open", Priority="Minor"))


def test_a_pasted_export_is_read_once_and_what_is_new_later_is_told(empty):
    rows = small_export()
    paste(empty, rows)
    refreshed(empty)
    first = schema(empty)
    assert first["Column: Priority"] == "severity"
    rows[5][2] = "Waiting for Godot"
    paste(empty, [[*HEADER, "Severity"], *([*row, "Critical"] for row in rows[1:])])
    printed = refreshed(empty)
    assert "'Severity'" in printed and "'Waiting for Godot'" in printed
    assert (first | {"Column: Severity": "filter"}).items() <= schema(empty).items()
    assert "Godot" not in refreshed(empty)


def test_a_column_chosen_in_its_own_row_moves_into_the_list(empty):
    paste(empty, small_export())
    refreshed(empty)
    assert run("refresh", empty, "--set", "component_column=Team")[0] == 0
    assert schema(empty)["Column: Team"] == "component"
    assert setting_cell(openpyxl.load_workbook(empty), "component_column").value is None


def test_a_chosen_column_that_has_gone_is_named(new):
    path = new(small_export())
    with edited(path) as book:
        book["Export"].delete_cols(2)
    assert "'Priority'" in refusal(path)


def test_a_copy_keeps_the_corrections(new, tmp_path):
    path = new(small_export(), "--set", "Status: Open=closed", "--criterion", "open <= 3")
    assert run("new", tmp_path / "copy.xlsx", "--plain", "--data", path)[0] == 0
    for name in ("book_schema", "book_criteria", "book_summary"):
        assert Stored(tmp_path / "copy.xlsx").block(name) == Stored(path).block(name)


def test_pages_of_an_export_are_joined_by_id(facts, tmp_path):
    header, *rows = small_export()
    first, second = (
        saved(tmp_path / "1.csv", [header, *rows[:31]]),
        saved(tmp_path / "2.csv", [header, *rows[25:]]),
    )
    assert run("new", tmp_path / "a.xlsx", "--plain", "--data", first, second)[0] == 0
    assert facts(tmp_path / "a.xlsx")["observed_failures"] == DEFECTS
    assert facts(tmp_path / "a.xlsx", "--data", second, "--data", first)["observed_failures"] == DEFECTS


def test_a_live_tracker_that_was_never_refreshed_shows_its_guesses_and_follows_typed_rows():
    def counted(*typed):
        cells = SRGM_TRACKER("results", [["max_intensity", 1], *typed], small_export())
        tables = TRACKER_PARTS["results"].split(cells)
        names = ("book_columns", "book_meanings", "book_summary")
        shown = {row[0]: row[1] for name in names for row in tables[name]}
        return shown | {"notes": filled(tables["book_reading_notes"][1:])}

    guessed = {
        "Day found": "Created",
        "Severity": "Priority",
        "Status: open": "Open",
        "open_defects": str(OPEN),
    }
    assert guessed.items() <= counted().items()
    assert counted(["Resolution: Duplicate", "open"])["open_defects"] == str(OPEN + DUPLICATES)
    assert "Major" in counted(["Severity: Major", "severe"])["Severity: severe"]
    assert counted(["Column: Resolved", "not used"])["Day closed"] == "none"
    assert counted(["severity_column", "Team"], ["severe", "Blue"])["Severity"] == "Team"
    assert "The column 'Team' is read as the component." in counted(["Column: Team", "component"])["notes"]


def test_each_row_offers_its_own_list_and_a_live_workbook_follows_a_typed_row(calc, tmp_path):
    path = tmp_path / "live.xlsx"
    assert run("new", path, "--template", "tracker", "--host", "libreoffice")[0] == 0
    key, value = named_cells(openpyxl.load_workbook(path), "book_schema")[1]
    offered = {
        "Status: In QA": ["open", "closed", "left out", "not known"],
        "Severity: P1": ["severe", "not severe"],
        "Format: decimal": ["point", "comma"],
    }
    with calc.open(path) as book:
        book.write("Export!A1", small_export())
        assert f"{DEFECTS} defects" in book.value("Summary!B2")
        book.enter("Settings!G1:G4", "=" + list_rule(value))
        for name, choices in offered.items():
            book.write(f"Settings!{key.coordinate}", [[name]])
            book.recalculate()
            assert filled(book.read("Settings!G1:G4"))[: len(choices)] == choices
        book.write(f"Settings!{key.coordinate}", [["Resolution: Duplicate", "left out"]])
        assert re.search(rf"\b{DEFECTS - DUPLICATES} defects", book.value("Summary!B2"))
