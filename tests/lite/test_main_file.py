"""The main.py of a Lite workbook, and the user's own code beside it."""

import ast
import json
import os
import re
import subprocess
import sys
from xml.sax.saxutils import escape

import pytest

from srgm_udfs.hosts.lite import main_file
from srgm_udfs.hosts.lite.reach import shrunk
from srgm_workbook.hosts import convert
from support.needs import ROOT
from support.ooxml import schema_errors
from support.ooxml_books import parts_of, refreshed, replace_in_part
from support.pyodide import lite_files

pytestmark = pytest.mark.slow

EXTENSION = "xl/webextensions/webextension1.xml"
OWN_CODE = '\n@func\ndef double(x):\n    return 2 * x if x < 9 else "größer"\n'


@pytest.fixture
def path(demo, tmp_path):
    path = tmp_path / "lite.xlsx"
    path.write_bytes(convert(demo, "lite").content)
    return path


def edit(path, name, change):
    """Change one of Lite's files, as its editor does."""
    old = lite_files(path.read_bytes())[name]
    replace_in_part(
        path, EXTENSION, *(escape(json.dumps(text), {'"': "&quot;"}) for text in (old, change(old)))
    )


def main_of(path):
    return lite_files(path.read_bytes())["main.py"]


def without_help_and_types(source):
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            body = node.body[1:] if ast.get_docstring(node) else node.body
            node.body = [statement for statement in body if not isinstance(statement, ast.Pass)]
        if isinstance(node, ast.FunctionDef):
            node.returns = None
        if isinstance(node, ast.arg):
            node.annotation = None
    return ast.dump(tree)


def test_shrinking_changes_no_statement_of_ours():
    for folder in ("srgm_xl", "udfs"):
        for path in (ROOT / folder).rglob("*.py"):
            source = path.read_text(encoding="utf-8")
            assert without_help_and_types(shrunk(source)) == without_help_and_types(source), path


def test_shrinking_keeps_text_and_the_types_that_python_reads():
    source = '''"""Help."""
class Größe:
    """Only help."""
@show.register
def _(value: int) -> str:  # A comment's quote.
    return f"{value!r:>{9}} # kept" if value else """ two
        lines"""
def long(
    a: (int | None) = 1, *b: "text"
) -> (
    list[int]
):
    size: int = 1 .real
'''
    assert shrunk(source) == (
        "class Größe:\n pass\n@show.register\ndef _(value:int)->str:\n"
        ' return f"{value!r:>{9}} # kept" if value else """ two\n        lines"""\n'
        "def long(a=1,*b):\n size:int=1 .real"
    )


def test_another_run_writes_the_same_text():
    code = "from srgm_udfs.hosts.lite.main_file import our_part; print(our_part(), end='')"
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    assert (
        subprocess.check_output([sys.executable, "-c", code], text=True, env=environment)
        == main_file.our_part()
    )


def test_refresh_updates_our_code_and_keeps_the_users(demo, tmp_path, monkeypatch):
    path = tmp_path / "old.xlsx"
    with monkeypatch.context() as older:
        older.setattr(main_file, "__version__", "0.0.1")
        older.setattr(main_file, "our_part", main_file.our_part.__wrapped__)
        path.write_bytes(convert(demo, "lite").content)
    edit(path, "main.py", lambda main: f"import os\n{main}{OWN_CODE}")
    edit(path, "requirements.txt", lambda _: "xlwings==0.38.1  # required\npolars\nNumPy>=2")
    assert "0.0.1" in main_of(path)
    refreshed(path)
    assert main_of(path) == f"import os\n{main_file.our_part()}{OWN_CODE}"
    listed = lite_files(path.read_bytes())["requirements.txt"].splitlines()
    assert listed[:3] == ["xlwings==0.38.1  # required", "polars", "NumPy>=2"]
    assert "scipy" in listed and "numpy" not in listed and "xlwings==0.37.8" not in listed


def test_a_change_inside_our_part_is_kept_and_reported(path):
    edit(
        path, "main.py", lambda main: main.replace("def _srgm(name, *arguments):", "def _srgm(name, *args):")
    )
    edited = main_of(path)
    assert "main.py was edited, so it was left as it is" in " ".join(refreshed(path).split())
    assert main_of(path) == edited
    assert lite_files(convert(path.read_bytes(), "excel").content)["main.py"] == edited


def test_a_formatter_does_not_count_as_a_change():
    formatter = [sys.executable, "-m", "ruff", "format", "--line-length=60", "-"]
    formatted = subprocess.check_output(formatter, input=main_file.our_part(), text=True)
    assert formatted != main_file.our_part()
    for main in (formatted, formatted.replace("\n", "\r\n")):
        assert main_file.with_our_part(main) == main_file.our_part()


@pytest.mark.host
def test_leaving_lite_keeps_the_users_code_and_coming_back_adds_ours(path):
    edit(path, "main.py", lambda main: main + OWN_CODE)
    left = convert(path.read_bytes(), "libreoffice")
    path.write_bytes(left.content)
    assert (main_of(path), len(left.notes)) == (OWN_CODE, 1)
    assert b"SRGM" not in parts_of(path)[EXTENSION]
    assert schema_errors(path) == []
    assert lite_files(convert(left.content, "lite").content)["main.py"] == main_file.our_part() + OWN_CODE


def test_the_manual_states_the_size():
    page = (ROOT / "docs" / "excel-mac-web.md").read_text(encoding="utf-8")
    stated = int(re.search(r"about ([\d,]+) characters", page)[1].replace(",", ""))
    assert len(main_file.our_part()) == pytest.approx(stated, rel=0.1)
