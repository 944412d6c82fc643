"""The demonstration template, as `new` makes it and `refresh` keeps it."""

import math

import pytest

from srgm_udfs.cells.planning import POINTS
from srgm_workbook import layout
from srgm_workbook.build import build, copied_project
from srgm_workbook.demonstration import demonstration_project
from srgm_workbook.kinds import TEMPLATES
from srgm_workbook.refresh import refresh
from srgm_xl import SrgmError

STARTED = demonstration_project([80, 190, 600], max_intensity=0.005, end=700)


def series(book, name):
    top = POINTS.legend_rows[name] + 1
    return book.tables[POINTS.name][top : top + POINTS.lengths[POINTS.rows.index(name)]]


def test_the_empty_template_asks_for_the_objective():
    assert build(TEMPLATES["demonstration"]()).summary["state"] == "waiting"


def test_the_summary_gives_the_time_still_needed():
    assert build(STARTED).summary["headline"] == "Continue: run 155 hours more with no failure"
    no_failures = demonstration_project(max_intensity=0.01, end=250)
    assert build(no_failures).summary["decision_note"] == "at 220 hours"


def test_the_chart_draws_walds_lines_and_the_failures():
    book = build(STARTED)
    for name, side in (("accept", 1), ("reject", -1)):
        for time, failures in series(book, name):
            assert 0.005 * time == pytest.approx(failures * math.log(2) + side * math.log(9), abs=1e-9)
    assert series(book, "observed")[:4] == [[0, 0], [80, 0], [80, 1], [190, 1]]
    assert series(book, "needed") == [[700, 3], [pytest.approx(200 * math.log(72)), 3]]


def test_thousands_of_failures_fit_the_sheet():
    book = build(demonstration_project([0.01 * n for n in range(1, 5001)], max_intensity=1))
    assert (book.summary["decision"], series(book, "observed")[-1]) == ("Reject", [50, 5000])


def test_a_refresh_reads_a_new_row_and_names_a_wrong_one():
    content = build(STARTED).content

    def typing(value):
        return lambda book: book.write(book.area(layout.TIMES).rows(4, 4), [[value]])

    assert refresh(content, edit=typing(650.0)).summary["needed"] == "294"
    with pytest.raises(SrgmError, match="A5"):
        refresh(content, edit=typing("soon"))


def test_a_wrong_setting_is_named_by_its_label():
    with pytest.raises(SrgmError, match="Discrimination ratio"):
        build(demonstration_project(max_intensity=1, ratio=0.5))


def test_a_copy_keeps_the_data_and_settings(tmp_path):
    path = tmp_path / "demonstration.xlsx"
    path.write_bytes(build(STARTED, "libreoffice").content)
    assert build(copied_project(path)).summary == build(STARTED).summary


def test_the_live_template_and_the_formula_follow_the_data_in_libreoffice(calc, tmp_path):
    path = tmp_path / "live.xlsx"
    path.write_bytes(build(demonstration_project(max_intensity=0.005, end=300), "libreoffice").content)
    with calc.open(path) as book:
        book.enter("Data!G1:H4", '=SRGM_DEMONSTRATE(A1:A9,,"max_intensity=0.005; end=300")')
        assert book.value("Summary!B4") == "Continue: run 139 hours more with no failure"
        assert dict(book.read("Data!G1:H4"))["time_needed"] == pytest.approx(200 * math.log(9) - 300)
        book.write("Data!A2", [[5], [20], [30], [45]])
        assert book.value("Summary!B4").startswith("Reject")
        assert dict(book.read("Data!G1:H4"))["decision"] == "reject"
        (observed,) = (each for each in book.charts()[0]["series"] if each["name"] == "Failures so far")
        assert (observed["x"][-1], observed["y"][-1]) == (300, 4)
