"""A path in a hint can be pasted into the user's shell."""

import re
import shlex
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srgm_cli.main import main
from srgm_cli.terminal import shell_argument

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")


@posix_only
@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.text("aé '\"$`&;*~#\\()", min_size=1, max_size=8))
def test_the_shell_reads_a_quoted_name_back(name):
    assert subprocess.check_output(f"printf %s {shell_argument(name)}", shell=True).decode() == name


@pytest.mark.parametrize(
    ("path", "shown"),
    [
        (r"C:\data\book.xlsx", r"C:\data\book.xlsx"),
        ("my R&D book.xlsx", '"my R&D book.xlsx"'),
        (r"\\server\team$\book.xlsx", r'"\\server\team$\book.xlsx"'),
        ("Zoë's $cost.xlsx", "'Zoë''s $cost.xlsx'"),
        ("-draft.xlsx", "./-draft.xlsx"),
    ],
)
def test_quoting_for_windows(monkeypatch, path, shown):
    monkeypatch.setattr(sys, "platform", "win32")
    assert shell_argument(path) == shown


@pytest.mark.slow
@posix_only
def test_the_hint_to_refresh_works_for_a_name_with_a_space(tmp_path, capsys):
    assert main(["demo", str(tmp_path / "my book.xlsx"), "--plain"]) == 0
    hint = re.search(r"`srgm-xl (refresh [^`]*)`", capsys.readouterr().out)[1]
    assert main(shlex.split(hint)) == 0
