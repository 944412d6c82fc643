"""Next week's export is read as this week's was, and each input is guessed at and parsed once."""

from collections import Counter

import pytest

from srgm_cli.main import main
from srgm_udfs.cells.tracker import TRACKER_PARTS
from srgm_udfs.functions.tracker import SRGM_TRACKER
from srgm_xl import Reading, SrgmError, as_failure_data, read_export
from srgm_xl.forecast.selection import dated_counts, read_counts_or_export
from srgm_xl.reading import column_store, columns, defects, periods
from srgm_xl.reading.detect import defects as detection
from srgm_xl.reading.inputs import detect, parse
from srgm_xl.reading.schema import Schema
from srgm_xl.reading.table import table_of_cells
from support.made_up_export import made_up_export, saved

ROWS = made_up_export(8, versions={"4.2": (0, 0.3)})
PRIORITY, RESOLUTION = map(ROWS[0].index, ("Priority", "Resolution"))


def stored(corrections=None, **choices):
    rows = dict(read_export(ROWS, **choices).schema.to_rows())
    return Schema.from_rows((rows | (corrections or {})).items())


def with_column(name, value):
    return [[name, *ROWS[0]], *([value, *row] for row in ROWS[1:])]


def test_a_new_column_is_reported_and_takes_no_role_from_a_stored_one():
    rows = with_column("Severity", "Blocker")
    assert read_export(rows).columns["severity"] == "Severity"
    export = read_export(rows, schema=stored())
    assert export.severe.data.total == sum(row[PRIORITY] in ("Blocker", "Critical") for row in ROWS)
    assert [*map(str, export.schema.changes_since(stored()))] == ["New columns: 'Severity' (filter)."]


def test_a_second_creation_date_is_no_longer_ambiguous():
    assert read_export(with_column("Date found", "2025-01-01"), schema=stored()).columns["date"] == "Created"


def test_new_values_are_reported_with_how_they_are_taken():
    rows = [[*row] for row in ROWS]
    rows[1][PRIORITY], rows[1][RESOLUTION] = "Highest", "Pending"
    assert [*map(str, read_export(rows, schema=stored()).schema.changes_since(stored()))] == [
        "New values of the resolution: 'Pending' (open).",
        "New values of the severity: 'Highest' (severe).",
    ]


@pytest.mark.parametrize("name", ["Created", "Resolved", "Priority", "Issue key"])
def test_a_chosen_column_that_has_gone_is_an_error(name):
    rows = [["Other" if cell == name else cell for cell in ROWS[0]], *ROWS[1:]]
    with pytest.raises(SrgmError, match=f"has no column '{name}'"):
        read_export(rows, schema=stored())


def test_a_column_that_was_not_used_may_go():
    assert read_export([row[:1] + row[2:] for row in ROWS], schema=stored()).data.total == len(ROWS) - 1


def test_the_users_corrections_are_followed():
    duplicates = sum(row[RESOLUTION] == "Duplicate" for row in ROWS)
    unresolved = sum(not row[RESOLUTION] for row in ROWS)
    export = read_export(ROWS, schema=stored({"Resolution: Duplicate": "open", "Severity: Major": "Severe"}))
    assert export.defects.is_open.sum() == unresolved + duplicates
    assert export.severe.data.total == sum(row[PRIORITY] != "Minor" for row in ROWS[1:])
    export = read_export(ROWS, schema=stored({"Resolution: Duplicate": "left out"}))
    assert export.data.total == len(ROWS) - 1 - duplicates
    assert "closed" not in read_export(ROWS, schema=stored({"Column: Resolved": "not used"})).columns


@pytest.mark.parametrize(
    ("correction", "words"),
    [
        ({"Resolution: Fixed": "gone"}, "Choose one of"),
        ({"Column: Summary": "date closed"}, "are both set to 'date closed'"),
        ({"Column: Created": "not used"}, "no column is set to 'date found'"),
    ],
)
def test_a_correction_that_cannot_be_followed_is_named(correction, words):
    with pytest.raises(SrgmError, match=words):
        read_export(ROWS, schema=stored(correction))


def test_values_that_a_filter_left_out_count_again_without_it():
    assert read_export(ROWS, schema=stored(leave_out="Duplicate")).data.total == len(ROWS) - 1


def test_a_stored_order_of_day_and_month_settles_dates_that_do_not_show_it():
    schema = detect(table_of_cells([["Created"], ["13/02/2025"], ["01/03/2025"]]))
    export = read_export([["Created"], ["01/03/2025"], ["02/03/2025"]], schema=schema)
    assert str(export.start) == "2025-03-01"


def test_the_parser_takes_no_word_for_closed_that_the_schema_does_not_list():
    rows = [["Created", "Status"], ["2025-03-03", "Closed"], ["2025-03-04", "New"]]
    listed = {"Column: Created": "date found", "Column: Status": "status", "Status: New": "closed"}
    assert parse(table_of_cells(rows), Schema.from_rows(listed.items()), Reading()).is_open.tolist() == [1, 0]


@pytest.fixture
def calls(monkeypatch):
    """Counts the steps of reading, by a function that each of them calls once."""
    counts = Counter()

    def count(step, owner, name):
        function = getattr(owner, name)

        def counted(*arguments, **keywords):
            counts[step] += 1
            return function(*arguments, **keywords)

        monkeypatch.setattr(owner, name, counted)

    count("header", columns, "find_header")
    count("detect", detection, "_chosen_columns")
    count("parse", defects, "_every_row")
    count("passes", column_store.ColumnStore, "_read_first")
    count("passes", column_store.ColumnStore, "_read_again")
    count("bin", periods, "bin_days")
    return counts


ONCE = {"header": 1, "detect": 1, "parse": 1, "passes": 1}


def test_a_call_in_python_reads_and_counts_once(calls):
    read_export(ROWS, by="component", type="Bug", leave_out="Duplicate", where="Reporter=a.tester")
    assert calls == ONCE | {"bin": 1}


def test_a_table_of_either_kind_is_read_once(calls):
    export = read_counts_or_export(ROWS)
    counts = dated_counts(export)
    assert {step: calls[step] for step in ONCE} == ONCE
    assert counts.key == as_failure_data(ROWS).key
    assert read_counts_or_export([["Week", "Bugs"], [1, 5], [2, 3]]).counts.tolist() == [5, 3]


@pytest.mark.slow
def test_a_formula_reads_once(calls):
    SRGM_TRACKER(next(iter(TRACKER_PARTS)), [["type", "Bug"]], made_up_export(9, seed=8))
    assert {step: calls[step] for step in ONCE} == ONCE


@pytest.mark.slow
@pytest.mark.parametrize("form", [["--plain"], ["--host", "libreoffice"]])
def test_each_command_reads_each_input_once(calls, tmp_path, form):
    book, export = str(tmp_path / "release.xlsx"), str(saved(tmp_path / "export.csv", ROWS))
    newer = made_up_export(9, versions={"4.2": (0, 0.3)})
    wider = str(
        saved(tmp_path / "wider.csv", [["Severity", *newer[0]], *(["Low", *row] for row in newer[1:])])
    )
    choices = [
        "--by",
        "component",
        "--leave-out",
        "Duplicate,Invalid",
        "--set",
        "type=Bug",
        "--set",
        "severe=Major",
    ]
    choices += ["--criterion", "open <= 0 where Priority=Blocker", "--end", "2025-10-26"]
    for command, inputs in (
        (["fit", export], ["file"]),
        (["new", book, *form, "--data", export, *choices], ["file"]),
        (["refresh", book], ["sheet"]),
        (["refresh", book, "--json", "--set", "Severity: Minor="], ["sheet"]),
        (["refresh", book, "--data", str(saved(tmp_path / "newer.csv", newer))], ["old sheet", "file"]),
        (["refresh", book, "--json", "--data", wider], ["old sheet", "file"]),
    ):
        calls.clear()
        assert not main(command)
        assert {step: calls[step] for step in ONCE} == dict.fromkeys(ONCE, len(inputs)), command


def test_a_column_without_a_header_is_not_confused_with_one_headed_by_its_letter():
    rows = [["Week", None, "B"], *([week, found, "x"] for week, found in enumerate([9, 7, 8, 4, 2], 1))]
    schema = detect(table_of_cells(rows), Reading(failures_column="2"))
    kept = Schema.from_rows(schema.to_rows())
    assert parse(table_of_cells(rows), kept).data.counts.tolist() == [9, 7, 8, 4, 2]
