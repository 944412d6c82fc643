"""What a reader finds on the sheets of the growth templates."""

import re

import openpyxl
import pytest

from srgm_udfs import SRGM_FIT, SRGM_SCORE
from srgm_udfs.cells.options import read_options
from srgm_udfs.cells.project import read_choices
from srgm_xl.estimation.options import METHOD_TITLES
from srgm_xl.models.catalogue import EFFORT_CURVES, GROWTH_CURVES, model_name, title
from srgm_xl.settings import SETTINGS
from support.ooxml import other_errors
from support.ooxml_books import Stored, edited, formulas_of, refreshed, run, setting_cell, tandem_rows
from support.ooxml_look import look_errors
from support.sheets import named, records

pytestmark = pytest.mark.slow

CODE_WORD = re.compile(r"\w_\w|\b(nmw|mle|lse)\b|\beffort\.\w")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "demo.xlsx"
    assert run("demo", path, "--host", "libreoffice")[0] == 0
    return path


def test_a_recalculation_makes_two_calls_and_none_inside_another(demo):
    calls = [re.findall(r"(?:SRGM|RELEASE)_\w+\(", formula) for formula in formulas_of(demo)]
    assert list(filter(None, calls)) == [["SRGM_WORKBOOK("]] * 2


def test_no_sheet_shows_a_name_that_is_meant_for_formulas(demo):
    shown = [
        cell.value
        for sheet in openpyxl.load_workbook(demo, data_only=True)
        if sheet.sheet_state == "visible" and sheet.title != "About"
        for row in sheet.iter_rows()
        for cell in row
        if isinstance(cell.value, str) and cell.number_format != ";;;"
    ]
    assert "Goel-Okumoto" in shown
    assert [text for text in shown if CODE_WORD.search(text)] == []


def test_the_single_models_answer_is_on_release_and_not_on_the_summary(demo):
    stored = Stored(demo)
    texts = stored.facts("book_summary")
    assert {texts["model"], texts["cheapest"]} <= set(stored.shown("Release"))
    assert {texts["headline"], texts["decision"]} <= set(stored.shown("Summary"))
    assert not [text for text in stored.shown("Summary") if "Goel" in text or "hosen model" in text]


def test_a_new_workbook_shows_few_settings_and_asks_for_one_failure_a_week(plain):
    book = openpyxl.load_workbook(plain)
    sheet = book["Settings"]
    keys = (cell for (cell,) in sheet.iter_rows(min_col=3, max_col=3) if cell.value in SETTINGS)
    shown = {cell.value for cell in keys if not sheet.row_dimensions[cell.row].hidden}
    assert {"max_intensity", "ship_date", "start_date"} <= shown
    assert len(shown) <= 15
    assert "at most 1 failure per week" in Stored(plain).facts("book_summary")["target"]


def test_each_entry_of_a_drop_down_list_is_understood():
    for name in GROWTH_CURVES:
        assert model_name(read_choices([["model", title(name)]]).model[0][0]) == name
    titles = {"method": METHOD_TITLES, "effort_curve": {name: title(name) for name in EFFORT_CURVES}}
    for key, entries in titles.items():
        for name, entry in entries.items():
            assert getattr(read_options(read_choices([[key, entry]]).options).fit, key) == name


def test_the_ranges_of_settings_serve_the_single_functions(plain):
    with edited(plain) as book:
        setting_cell(book, "model").value = "Delayed S-shaped"
        setting_cell(book, "method").value = "Least squares"
    refreshed(plain)
    stored = Stored(plain)
    names = ("times", "failures", "effort", "model", "options")
    fit = named(SRGM_FIT(*(stored.block(f"book_{name}") for name in names)))
    assert (fit["model"], fit["method"]) == ("delayed_s", "lse")
    assert stored.facts("book_fit")["a"] == pytest.approx(fit["a"])


def test_validity_shows_the_score(plain):
    stored = Stored(plain)
    columns = (stored.block(f"book_{name}") for name in ("times", "failures", "effort"))
    (score,) = records(SRGM_SCORE(*columns, "goel_okumoto"))
    for column in ("prequential_loglik", "u_distance", "y_distance"):
        assert pytest.approx(score[column]) in stored.shown("Fit")


def test_with_only_failures_no_sheet_of_results_has_an_empty_column_or_repeats_their_total(plain):
    book = openpyxl.load_workbook(plain, data_only=True)
    assert book["Progress"].sheet_state == "hidden"
    header = next(row for row in book["Forecast"].iter_rows() if row[1].value == "By")
    titled = [cell for cell in header if cell.value]
    assert len(titled) == 6 and all(cell.offset(row=2).value not in (None, "") for cell in titled)
    assert [len(book[name]._charts) for name in ("Forecast", "Progress", "Earlier")] == [4, 1, 1]


def test_a_column_of_fixes_gives_the_open_defects(plain, tmp_path):
    assert "column of fixes" in Stored(plain).facts("book_summary")["backlog"]
    with edited(plain) as book:
        for row in range(2, 14):
            book["Data"].cell(row, 4, 6)
        setting_cell(book, "max_open").value = 2
    refreshed(plain)
    assert run("new", tmp_path / "copy.xlsx", "--data", plain, "--plain")[0] == 0
    for path in (plain, tmp_path / "copy.xlsx"):
        texts = Stored(path).facts("book_summary")
        assert texts["open_defects"] == str(86 - 12 * 6)
        assert texts["backlog"] in Stored(path).shown("Progress")
        assert openpyxl.load_workbook(path)["Progress"].sheet_state == "visible"
        assert other_errors(path) + look_errors(path) == []


def test_more_columns_of_effort_get_a_weight_each(plain):
    with edited(plain) as book:
        book["Data"]["E1"] = "Effort this week: fuzzing"
        for row, (_, _, failures) in enumerate(tandem_rows()[:12], 2):
            book["Data"].cell(row, 5, failures + row % 3)
    refreshed(plain)
    assert [text for text in Stored(plain).shown("Fit") if str(text).startswith("Weight of")][1].endswith(
        "fuzzing"
    )
    assert look_errors(plain) == []


def test_new_keeps_a_files_fixes_and_activities(tmp_path):
    rows = [
        f"{week:g},{effort:g},{week % 4 + 1:g},{failures:g},2" for week, effort, failures in tandem_rows()
    ]
    source, path = tmp_path / "weeks.csv", tmp_path / "new.xlsx"
    source.write_text("\n".join(["Week,Manual hours,Fuzzing hours,Failures,Fixed", *rows]))
    assert run("new", path, "--data", source, "--effort-column=2", "--effort-column=3", "--plain")[0] == 0
    stored = Stored(path)
    assert stored.facts("book_summary")["open_defects"] == str(100 - 20 * 2)
    assert sum(name.startswith("weight.") for name in stored.facts("book_parameters")) == 2
