"""A Lite workbook keeps within the web's 10,000 cells, and its status line says what to do about an error."""

from functools import cache

import pytest

from srgm_udfs.cells.export import at_their_places, column_mask
from srgm_workbook.build import build
from srgm_workbook.kinds import KINDS, TEMPLATES
from srgm_workbook.refresh import refresh
from srgm_xl.diagnostics import SrgmError
from support.example_sheet import call_directly
from support.made_up_export import HEADER, made_up_export
from support.ooxml_books import formulas_of
from support.recalculation import Recalculation

pytestmark = pytest.mark.slow

MOST_CELLS = 10_000
TEAM = "Squad"


def natively(name, arguments):
    return call_directly(name.removeprefix("XLW_"), arguments)


def cells_passed(book):
    return [
        sum(len(each) * len(each[0]) for each in given if isinstance(each, list)) for _, given in book.calls
    ]


@cache
def template(name):
    return build(TEMPLATES[name](), "lite").content


def wide_export(header=HEADER):
    """752 defects in 72 columns. The newest 120 are all open, and the columns in use lie far apart."""
    _, *rows = made_up_export(12)
    for row in rows[:120]:
        row[4] = row[7] = ""
    others = [f"Custom field ({number})" for number in range(30)]
    wide = [[*header[:3], *others, TEAM, *header[3:], *["Comment"] * 31]]
    for number, row in enumerate(rows):
        texts = [f"text {number}"] * 30
        wide.append([*row[:3], *texts, ("Red", "Blue")[number % 2], *row[3:], *texts, "last"])
    return [[cell or None for cell in row] for row in wide]


def pasted(rows, *settings):
    """The empty template after a paste, with no `refresh`: nothing is stored about the columns."""
    book = Recalculation(template("tracker"), natively)
    book.write("Export", 1, 1, rows)
    keys = [row[0] for row in book.read("book_choices")]
    for key, value in (("version", "4.2"), *settings):
        sheet, top, left = book.corner("book_choices")
        book.write(sheet, top + keys.index(key), left + 1, [[value]])
    return book


@pytest.mark.parametrize("name", ["tracker", "weekly", "failure-times"])
def test_no_template_passes_more_than_the_web_takes(name):
    book = Recalculation(template(name), natively)
    assert book.value("book_status") == ""
    assert 0 < max(cells_passed(book)) <= MOST_CELLS


def test_a_pasted_export_gives_the_whole_export_s_results_from_the_columns_in_use():
    rows = wide_export()
    book = pasted(rows, ("by", "AH"))
    whole = call_directly("SRGM_TRACKER", ["results", book.read("book_choices"), rows])
    summary = dict(book.read("book_summary"))
    assert (summary["state"], book.value("book_status")) == ("ready", "")
    for name in ("coverage", "headline", "open_defects", "parts", "date_80"):
        assert [name, summary[name]] in [row[:2] for row in whole]
    assert len(rows) * len(rows[0]) > 5 * MOST_CELLS >= 5 * max(cells_passed(book))


@pytest.mark.parametrize(
    "setting",
    [
        ["criteria", "open <= 0 where Custom field (1)=Red"],
        ["where", "custom field (1)!=Red"],
        ["where", "E=Red"],
        ["by", "Custom field (1)"],
        ["by", "E"],
    ],
)
def test_a_column_that_the_settings_name_is_kept(setting):
    sample = wide_export()[:111]
    assert column_mask(sample, None)[3:6] == "---"
    assert column_mask(sample, [setting])[3:6] == "-x-"


def test_a_closing_date_under_an_unknown_name_is_kept_though_the_top_rows_have_none():
    header = [{"Resolved": "Erledigungszeitpunkt X"}.get(name, name) for name in HEADER]
    sample = wide_export(header)[:111]
    assert column_mask(sample, None)[sample[0].index("Erledigungszeitpunkt X")] == "x"


def test_a_small_or_unreadable_export_is_passed_whole():
    assert column_mask(wide_export()[:50], None) == ""
    assert column_mask([["?"] * 80] * 100, None) == ""


def test_a_later_page_with_other_columns_is_refused():
    header, row = ["Issue key", "Created", "Resolved"], ["A-1", "2025-01-06", "2025-01-08"]
    assert at_their_places([header, row, header, row], "x-xx")[3] == ["A-1", None, *row[1:]]
    with pytest.raises(SrgmError, match="Row 3"):
        at_their_places([header, row, ["Issue key", "Labels", "Created"], row], "x-xx")
    with pytest.raises(SrgmError, match="mask"):
        at_their_places([header, row], "xx")


@pytest.mark.parametrize(("name", "kind"), [("tracker", KINDS["tracker"]), ("weekly", KINDS["growth"])])
def test_the_status_line_has_a_cure_for_each_error(name, kind):
    def status(result):
        book = Recalculation(template(name), lambda *_: result)
        return book.value("book_status"), book

    said, book = status("#NAME?")
    calls = ["book_column_mask"] * (name == "tracker") + [call.stack.name for call in kind.calls]
    cells = [book.read(each).address.partition("!")[2].partition(":")[0] for each in calls]
    assert "Open xlwings Lite" in said
    assert f"sheet Workings and enter {', then '.join(cells)} again" in said
    assert "10,000 cells" in status("#CALC!")[0]
    assert ("fewer defects" in status("#CALC!")[0]) == (name == "tracker")
    assert status("#SRGM! It broke.")[0] == "Not calculated: #SRGM! It broke."


def test_another_host_gets_its_own_formulas_and_status_line(tmp_path):
    converted = refresh(template("tracker"), "excel")
    (tmp_path / "converted.xlsx").write_bytes(converted.content)
    assert not converted.has_own_formulas
    assert not [each for each in formulas_of(tmp_path / "converted.xlsx") if "FILTER" in (each or "")]
    assert "Enable Editing" in Recalculation(converted.content, lambda *_: "#NAME?").value("book_status")
    back = Recalculation(refresh(converted.content, "lite").content, natively)
    assert (back.value("book_status"), len(back.calls)) == ("", 3)
