"""Every finding has its words, and no words are left without a finding."""

import ast
import pkgutil
from collections import Counter
from importlib import import_module
from string import Formatter

import pytest

from srgm_xl.report import messages
from support.needs import PACKAGES, ROOT


def findings_made():
    """(file, code, the names it gives or None if they cannot be told) for each `Finding("code", ...)`.

    The readers also make them by the methods `error` and `finding`, which add the place and the value.
    """
    for folder in PACKAGES:
        for path in (ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if not (isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant)):
                    continue
                if getattr(node.func, "id", "") == "Finding":
                    given = ("place", "remedy")[: len(node.args) - 1]
                elif getattr(node.func, "attr", "") in ("error", "finding") and "reading" in path.parts[-3:]:
                    given = ("place", "remedy", "value")
                else:
                    continue
                names = {*given, *(key.arg for key in node.keywords)}
                yield path.name, node.args[0].value, None if None in names else names


@pytest.mark.slow
def test_every_finding_gives_what_its_message_uses():
    for file, code, names in findings_made():
        message = messages.catalogue().get(code)
        assert message, f"{file}: {code} has no message"
        if isinstance(message, str) and names is not None:
            fields = (field for _, field, _, _ in Formatter().parse(message) if field)
            assert {field.split(".")[0].split("[")[0] for field in fields} <= names, f"{file}: {code}"


def test_every_message_is_used():
    source = "".join(
        path.read_text("utf-8")
        for folder in PACKAGES
        for path in (ROOT / folder).rglob("*.py")
        if path.parent.name != "messages"
    )
    assert [code for code in messages.catalogue() if f'"{code}"' not in source] == []


def test_no_code_has_two_messages():
    modules = [f"{messages.__name__}.{module.name}" for module in pkgutil.iter_modules(messages.__path__)]
    codes = Counter(code for module in modules for code in import_module(module).MESSAGES)
    assert [code for code, times in codes.items() if times > 1] == []


@pytest.mark.slow
def test_no_error_is_raised_with_its_words():
    ours = {"SrgmError", "TooLittleData", "NoAnswer"}
    assert [
        f"{path.name}, line {node.lineno}"
        for folder in PACKAGES
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ours
        if not node.args or isinstance(node.args[0], ast.Constant | ast.JoinedStr | ast.BinOp)
    ] == []
