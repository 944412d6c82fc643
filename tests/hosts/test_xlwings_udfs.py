"""The functions through xlwings' own decorators, converters and `call_udf`. Excel itself is a stand-in."""

import re
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from unittest.mock import MagicMock, patch

import pytest
from openpyxl.utils import range_boundaries

import srgm_udfs
from srgm_udfs.cells.declaration import DECLARATIONS
from srgm_udfs.hosts.excel import server
from support.example_sheet import (
    FIT_FORMULA,
    about,
    as_block,
    calculate,
    calculate_example,
    example_rows,
    musa_rows,
)
from support.fake_windows import MISSING, Range, Sheet
from support.vba_excel import as_excel_shows

A_BY_MLE = 142.21  # Quadri and Ahmad, on Musa T1
LAST_ROW = 1_048_576


@pytest.fixture
def sheet():
    return Sheet(musa_rows())


@pytest.fixture
def excel(xlwings, sheet):
    """Evaluates a formula as the VBA wrappers would have xlwings do."""

    def call(name, arguments):
        given = [MISSING if argument is None else argument for argument in arguments]
        given += [MISSING] * (len(DECLARATIONS[name].arguments) - len(given))
        return xlwings.com_server.XLPython().CallUDF("srgm_udfs", name, given)

    def cells(reference):
        left, top, right, bottom = range_boundaries(reference)
        top, bottom = top or 1, bottom or LAST_ROW
        return Range(sheet, top, left, bottom - top + 1, right - left + 1)

    return lambda formula: calculate(formula, call, cells)


@pytest.mark.parametrize("name", DECLARATIONS)
def test_every_example_gives_what_python_gives(excel, sheet, name):
    example = DECLARATIONS[name].example
    sheet.rows = example_rows(example)
    assert as_block(excel(example.formula)) == about(as_excel_shows(calculate_example(example)))


@pytest.mark.parametrize("name", DECLARATIONS)
def test_xlwings_sees_the_whole_help(xlwings, name):
    declaration, seen = DECLARATIONS[name], getattr(srgm_udfs, name).__xlfunc__
    assert seen["ret"]["doc"] == declaration.summary
    assert seen["category"] == "Software reliability"
    assert [(argument["doc"], "optional" in argument) for argument in seen["args"]] == [
        (argument.help, argument.optional) for argument in declaration.arguments
    ]


def test_a_udf_can_still_be_called_from_python(xlwings):
    assert srgm_udfs.NMW_EFFORT(t=1e9, alpha=7, beta=1, m=1, delta=0) == pytest.approx(7)


def test_whole_columns_fetch_only_the_used_cells(excel, sheet):
    assert excel('=SRGM_PARAM(SRGM_FIT(A:A,C:C,B:B),"a")') == pytest.approx(A_BY_MLE, abs=0.01)
    assert sheet.fetched == 3 * 22


def test_a_skipped_argument_takes_its_default(excel):
    fit = 'SRGM_FIT(A1:A22,C1:C22,B1:B22,,"method=lse")'
    assert excel(f'=SRGM_PARAM({fit},"a")') == pytest.approx(134.61, abs=0.01)


@pytest.mark.parametrize(("cell", "said"), [(-2146826246, "#N/A"), (-2146826243, "#SPILL!"), (None, "blank")])
def test_a_bad_cell_is_named_with_its_row(excel, sheet, cell, said):
    sheet.rows[8][0] = cell
    message = excel(FIT_FORMULA)
    assert message.startswith("#SRGM! times")
    assert "row 9" in message
    assert said in message


def test_dates_and_money_formats_change_nothing(excel, sheet):
    for week, row in enumerate(sheet.rows[1:]):
        row[:2] = datetime(2024, 1, 5, tzinfo=UTC) + timedelta(weeks=week), Decimal(str(row[1]))
    assert excel('=SRGM_PARAM(fit,"a")') == pytest.approx(A_BY_MLE, abs=0.01)


@pytest.mark.parametrize("text", ["007", "=1+1", "long " * 100 + "end"])
def test_a_returned_text_stays_whole(excel, text):
    assert excel(f'=SRGM_PARAM({{"model","goel_okumoto";"note","{text}"}},"note")') == text


def test_a_long_text_in_an_array_is_cut_after_a_whole_sentence(xlwings):
    options = srgm_udfs.SRGM_FIT.__xlfunc__["ret"]["options"]
    first, second = "A" + "x" * 150 + ", e.g. this.", "b is " + "very " * 30 + "long."
    cut = xlwings.conversion.write([[f"{first} {second}", "y" * 255, "z" * 256]], None, options)
    assert cut == [[f"{first} …", "y" * 255, "z" * 253 + " …"]]


def test_no_note_of_the_comparison_is_cut_in_mid_sentence(excel):
    header, *rows = excel("=SRGM_COMPARE(A1:A22,C1:C22,B1:B22)")
    notes = [row[header.index("note")] for row in rows]
    assert any(notes)
    assert [note for note in notes if note and not re.search(r"[^.]\.( …)?$", note)] == []


def test_the_stock_import_finds_every_function(xlwings):
    book = MagicMock(**{"Application.Version": "16.0"})
    book.Name = "book.xlsm"
    xlwings.get_udf_module("srgm_udfs", None)
    xlwings.import_udfs("srgm_udfs", book)
    described = {call.args[0] for call in book.Application.MacroOptions.call_args_list}
    assert described == {f"'book.xlsm'!{name}" for name in DECLARATIONS}


def test_the_server_leaves_the_workbooks_folder_and_loads_the_functions(xlwings, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    xlwings.udfs.udf_modules.clear()
    with patch.object(xlwings, "serve") as serve:
        server.main("{class id}")
    serve.assert_called_once_with("{class id}")
    assert Path.cwd().samefile(sys.prefix)
    assert xlwings.udfs.udf_modules["srgm_udfs"]["module"] is srgm_udfs


@pytest.mark.slow
def test_without_xlwings_nothing_imports_it():
    code = (
        "import sys, srgm_udfs, srgm_cli.host_commands; srgm_udfs.NMW_EFFORT(1, 1, 1, 1, 0);"
        "srgm_cli.host_commands.installed_hosts();"
        "print({'xlwings', 'pyopenvba', 'lxml'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
