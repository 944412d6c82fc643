"""Whatever stops a refresh, the file is left whole and the message says what to do."""

import errno
import os
import signal
import subprocess
import sys

import openpyxl
import pytest

from srgm_udfs.cells import project
from srgm_workbook import refresh
from srgm_xl.cache import clear_caches
from srgm_xl.limits import MAX_ROWS
from support.ooxml_books import (
    append_rows,
    edited,
    refreshed,
    refusal,
    replace_in_part,
    run,
    setting_cell,
    tandem_rows,
)

pytestmark = pytest.mark.slow
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX locks, links and signals")


@pytest.fixture
def behind(plain):
    append_rows(plain, tandem_rows()[12:13])
    return plain


def refresh_in_a_process(path, first):
    script = f"import os, sys; from srgm_cli.main import main; {first}; sys.exit(main())"
    return subprocess.run(
        [sys.executable, "-B", "-c", script, "refresh", path], capture_output=True, text=True
    )


@pytest.mark.parametrize(
    ("cell", "value", "said"),
    [
        ("C5", "four", "Data!C5"),
        ("C5", None, "Data!C5"),
        ("B7", -1, "Data!B7"),
        ("C6", 1.5, "Data!C6"),
        ("A9", 2, "Data!A9"),
        ("C5", "#DIV/0!", "Data!C5"),
        ("C5", "=2+2", "Data!C5 holds a formula that was saved without its result"),
        ("C14", 1, "Data!A14"),
        ("C1", "Cumulative failures", 'header of the column to "Failures per period"'),
        (f"A{2 * MAX_ROWS}", 1, "limit is 100,000 rows"),
    ],
)
def test_bad_data(plain, cell, value, said):
    with edited(plain) as book:
        book["Data"][cell] = value
    assert said in refusal(plain)


def test_a_bad_cell_is_named_where_it_now_lies(plain):
    with edited(plain) as book:
        book["Data"].insert_rows(1, 2)
        book["Data"]["C7"] = "four"
    assert "Data!C7" in refusal(plain)


@pytest.mark.parametrize(
    ("key", "value", "said"),
    [
        ("reliability", 90, "reliability"),
        ("model", "goel", "goel_okumoto"),
        ("start_date", "soon", "start_date"),
    ],
)
def test_a_bad_setting(plain, key, value, said):
    with edited(plain) as book:
        setting_cell(book, key).value = value
    printed = refusal(plain)
    assert "Settings sheet" in printed
    assert said in printed


def test_columns_pushed_aside_by_a_script_are_not_misread(plain):
    with edited(plain) as book:
        book["Data"].insert_cols(2)
        for row, value in enumerate(["Testers", *[3] * 12], 1):
            book["Data"].cell(row, 2, value)
    assert "should hold the header" in refusal(plain)


@pytest.mark.parametrize("form", ["--plain", "--live"])
@pytest.mark.parametrize(
    ("template", "header"),
    [
        ("counts", "Cumulative failures"),
        ("failure-times", "Failure time"),
        ("failure-times", "Time since the last failure"),
    ],
)
def test_a_column_inserted_before_any_of_our_headers(tmp_path, form, template, header):
    path, column = tmp_path / "new.xlsx", 2 if template == "counts" else 1
    run("new", path, form, "--template", template)
    with edited(path) as book:
        book["Data"].cell(1, column, header)
        book["Data"].insert_cols(column)
        book["Data"].cell(1, column, "Failures fixed")
    assert "should hold the header" in refusal(path)


def test_a_plain_workbook_also_knows_a_header_of_the_users_own(plain):
    with edited(plain) as book:
        book["Data"]["C1"] = "New bugs"
    refreshed(plain)
    with edited(plain) as book:
        book["Data"]["H1"] = "Cumulative failures"
    refreshed(plain)
    with edited(plain) as book:
        book["Data"]["H1"] = None
        book["Data"].insert_cols(3)
        book["Data"]["C1"] = "Testers"
    assert "Data!C1 should hold the header" in refusal(plain)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"book_format">3<', '"book_format">4<', "Upgrade srgm-xl"),
        ('"book_kind">"growth"<', '"book_kind">"newer"<', "Upgrade srgm-xl"),
        ("Data!$C$1:$C$1001", "#REF!", "book_failures refers to #REF!"),
        ("<workbookPr ", '<workbookPr date1904="1" ', "1904"),
        ("</workbook>", "", "damaged"),
    ],
)
def test_a_workbook_that_we_cannot_follow(plain, old, new, said):
    replace_in_part(plain, "xl/workbook.xml", old, new)
    assert said in refusal(plain)


def test_a_damaged_address(plain):
    replace_in_part(plain, "xl/worksheets/sheet2.xml", '<row r="3"><c r="A3"', '<row r="?"><c r="?"')
    assert "sheet Data is damaged" in refusal(plain)


def test_files_that_are_not_ours(plain):
    plain.write_bytes(plain.read_bytes()[:9000])
    assert "cut short" in refusal(plain)
    plain.write_text("week,failures")
    assert "not an xlsx" in refusal(plain)
    openpyxl.Workbook().save(plain)
    assert "srgm-xl new" in refusal(plain)


@pytest.mark.parametrize(
    ("marker", "program"), [("~$plain.xlsx", "Excel"), (".~lock.plain.xlsx#", "LibreOffice")]
)
def test_open_in_a_spreadsheet_program(behind, marker, program):
    behind.with_name(marker).touch()
    assert f"open in {program}" in refusal(behind)


@posix_only
def test_locked_by_another_program(behind):
    import fcntl

    with behind.open("rb") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert "locked" in refusal(behind)


def test_read_only(behind):
    behind.chmod(0o444)
    assert "read-only" in refusal(behind)


def test_a_full_disk(behind, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    assert "Free some space" in refusal(behind)


@posix_only
def test_a_write_that_is_cut_short(behind):
    before = behind.read_bytes()
    done = refresh_in_a_process(
        behind, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))"
    )
    assert (done.returncode, "nothing was changed" in done.stderr) == (1, True)
    assert [file.read_bytes() for file in behind.parent.iterdir()] == [before]


@posix_only
def test_a_kill_midway(behind):
    before = behind.read_bytes()
    done = refresh_in_a_process(behind, f"os.fsync = lambda _: os.kill(os.getpid(), {int(signal.SIGKILL)})")
    assert done.returncode == -signal.SIGKILL
    assert behind.read_bytes() == before
    assert "week 13" in refreshed(behind)


def test_a_fault_in_the_calculation_is_told_and_changes_nothing(behind, monkeypatch):
    monkeypatch.setattr(project, "assess", lambda *_, **__: 1 / 0)
    clear_caches()
    assert "internal error (ZeroDivisionError" in refusal(behind)


def test_a_save_by_someone_else_meanwhile_wins(behind, monkeypatch):
    def overtaken(*arguments, calculate=refresh.refresh):
        behind.write_bytes(b"their save")
        return calculate(*arguments)

    monkeypatch.setattr(refresh, "refresh", overtaken)
    assert "another program" in run("refresh", behind)[1]
    assert behind.read_bytes() == b"their save"


@posix_only
def test_a_link_and_the_permissions_survive(behind):
    link, before = behind.with_name("link.xlsx"), behind.read_bytes()
    link.symlink_to(behind)
    behind.chmod(0o640)
    refreshed(link)
    assert link.is_symlink()
    assert behind.read_bytes() != before
    assert behind.stat().st_mode & 0o777 == 0o640
