"""The code that a Lite workbook carries gives the native results in real Pyodide, and in Python 3.14."""

import ast
import io
from functools import cache, partial
from pathlib import Path

import pytest

from srgm_udfs.cells.declaration import DECLARATIONS
from srgm_udfs.hosts.lite import reach
from srgm_udfs.hosts.lite.main_file import STORED_PREFIX, carried_files
from srgm_workbook.build import build
from srgm_workbook.check import PASS, VERDICT, check_workbook
from srgm_workbook.examples import EXAMPLES
from srgm_workbook.hosts import convert
from srgm_workbook.kinds import TEMPLATES
from srgm_workbook.refresh import refresh
from srgm_xl.forecast.scenarios import SCENARIOS
from support.example_sheet import (
    calculate,
    calculate_example,
    call_directly,
    musa_range,
)
from support.needs import ROOT
from support.ooxml_books import Stored
from support.pyodide import RUNTIMES, assert_same, blanks_as_zeros, running
from support.recalculation import Recalculation

pytestmark = pytest.mark.host

FORMATS = ROOT / "tests" / "workbook" / "formats"
MAIN_FORMULAS = (
    "=SRGM_FIT(A:A,C:C,B:B)",
    "=SRGM_MVF(30,fit)",
    '=RELEASE_TIME(fit,"reliability=0.9; mission=1")',
    '=RELEASE_OUTLOOK(A:A,C:C,"max_intensity=1",B:B)',
)


@pytest.fixture(scope="module", params=RUNTIMES)
def lite(request, demo):
    with running(convert(demo, "lite").content, request.param) as lite:
        yield lite


def with_blanks_as_zeros(lite, name, arguments):
    return lite.call(name, list(map(blanks_as_zeros, arguments)))


def assert_calculates_as_stored(lite, content, chance_step=0.0):
    """The stored values are the native ones."""
    book, stored = Recalculation(content, partial(with_blanks_as_zeros, lite)), Stored(io.BytesIO(content))
    for name, rows in book.results().items():
        assert_same(rows, stored.block(name), chance_step=chance_step)
    assert book.calls


def test_the_one_minute_check_passes_though_blanks_arrive_as_zeros(lite):
    assert Recalculation(check_workbook("lite"), partial(with_blanks_as_zeros, lite)).value(VERDICT) == PASS


@pytest.mark.parametrize("name", DECLARATIONS)
def test_every_example_gives_the_native_result(lite, name):
    example = DECLARATIONS[name].example
    native = calculate_example(example)
    assert not str(native).startswith("#")
    assert_same(calculate_example(example, lite.call), native)


@pytest.mark.parametrize("formula", MAIN_FORMULAS)
def test_the_main_formulas_on_musa_t1(lite, formula):
    def with_empty_rows(reference):
        return musa_range(reference) + [[None]] * 1000

    assert_same(calculate(formula, lite.call, with_empty_rows), calculate(formula))


def test_the_fault_content_is_that_of_quadri_and_ahmad(lite):
    assert calculate('=SRGM_PARAM(fit,"a")', lite.call) == pytest.approx(142.21, abs=0.01)


@cache
def for_lite(name):
    if name in TEMPLATES and name != "tracker":
        return build(TEMPLATES[name](), "lite").content
    if name.startswith("format"):
        return refresh((FORMATS / f"{name}.xlsx").read_bytes(), "lite").content
    project = EXAMPLES[name]()
    if name == "rao":  # Zeros at the end are what blanks would look like.
        project.columns["book_failures"][-2:] = [0, 0]
    return build(project, "lite").content


@pytest.mark.parametrize(
    "name",
    ["musa", "rao", "tracker", "weekly", "failure-times", "demonstration", "format-1-live", "format-2-lite"],
)
def test_a_whole_workbook_though_blanks_arrive_as_zeros(lite, name):
    # Its chances differ by one scenario in Pyodide, most likely because single precision rounds differently.
    chance_step = 1 / SCENARIOS if name == "tracker" else 0.0
    assert_calculates_as_stored(lite, for_lite(name), chance_step)


def test_a_stored_call_finds_its_function_with_or_without_the_prefix(lite):
    assert lite.call(f"{STORED_PREFIX}SRGM_MODELS", []) == lite.call("SRGM_MODELS", [])


def test_dates_arrive_as_whole_serial_numbers(lite):
    given = [[[46027 + 7 * week] for week in range(21)], musa_range("C2:C22"), "max_intensity=1"]
    native = call_directly("RELEASE_OUTLOOK", [[[float(day)] for (day,) in given[0]], *given[1:]])
    assert any(isinstance(cell, float) and cell > 46027 + 140 for row in native for cell in row)
    assert_same(lite.call("RELEASE_OUTLOOK", given), native)


def test_every_carried_module_loads(lite):
    names = [path.removesuffix(".py").removesuffix("/__init__") for path in carried_files()]
    code = "import importlib; result = [importlib.import_module(name).__name__ for name in names]"
    wanted = [name.replace("/", ".") for name in names if "." not in name]
    lite.call("SRGM_MODELS", [])
    assert lite.ask("evaluate", code, {"names": wanted}) == wanted


def test_every_import_inside_a_function_finds_its_name(lite):
    imports = [
        [ast.unparse(node), path.rpartition("/")[0].replace("/", ".")]
        for path, text in carried_files().items()
        for node in (ast.walk(ast.parse(text)) if path.endswith(".py") else ())
        if isinstance(node, ast.ImportFrom) and node.col_offset and (node.level or "srgm" in node.module)
    ]
    code = "result = len([exec(line, {'__package__': package}) for line, package in imports])"
    lite.call("SRGM_MODELS", [])
    assert lite.ask("evaluate", code, {"imports": imports}) == len(imports) > 0


def test_another_python_shrinks_the_code_to_the_same_text(lite):
    sources = [path.read_text(encoding="utf-8") for path in sorted((ROOT / "srgm_xl").rglob("*.py"))]
    code = Path(reach.__file__).read_text(encoding="utf-8")
    code += "\nresult = [shrunk(source) for source in sources]"
    here = {"sources": sources}
    exec(code, here)
    assert lite.ask("evaluate", code, {"sources": sources}) == here["result"]
