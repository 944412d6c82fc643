"""`install`, `uninstall` and `doctor` for Excel, against a stand-in registry."""

import locale
import sys
from dataclasses import replace

import pytest

from srgm_cli import host_commands
from srgm_cli.main import main
from srgm_udfs.cells.declaration import DECLARATIONS
from srgm_udfs.hosts.excel import doctor, host, paths
from srgm_udfs.hosts.libreoffice import host as libreoffice_host
from support.fake_windows import Registry

OFFICE = r"Microsoft\Office\16.0"
OPTIONS = ("HKCU", rf"Software\{OFFICE}\Excel\Options")
PROGRAM = ("HKLM", r"Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe")
OTHERS = {"OPEN": '/R "C:\\Library\\SOLVER.XLAM"', "OPEN1": '"my_srgm_xl.xlam"', "Pos": "1,2"}


@pytest.fixture
def keys(xlwings, monkeypatch, tmp_path):
    """A Windows with Excel on it. Gives the registry's keys."""
    registry = Registry()
    registry.keys = {PROGRAM: {"": r"C:\Program Files\Microsoft Office\EXCEL.EXE"}, OPTIONS: dict(OTHERS)}
    monkeypatch.setitem(sys.modules, "winreg", registry)
    monkeypatch.setattr(host, "on_windows", lambda: True)
    monkeypatch.setenv("APPDATA", str(tmp_path / "Zoë A"))
    monkeypatch.setattr(paths.site, "getuserbase", lambda: str(tmp_path))
    (tmp_path / f"xlwings64-{xlwings.__version__}.dll").touch()
    return registry.keys


@pytest.fixture
def run(keys, monkeypatch, capsys):
    """Without the trial in Excel, which tests/windows covers."""
    monkeypatch.setattr(doctor, "run", lambda _workbook: [])
    monkeypatch.setattr(host_commands, "_trial_workbook", lambda: None)

    def run(command):
        return main([command, "--host", "excel"]), "".join(capsys.readouterr())

    return run


def assert_refused(outcome, words):
    status, output = outcome
    assert status == 1
    assert words in output


def test_install_is_repeatable_and_uninstall_undoes_it(run, keys, tmp_path):
    assert run("install")[0] == run("install")[0] == 0
    file = tmp_path / "Zoë A/Microsoft/AddIns/srgm_xl.xlam"
    assert keys[OPTIONS] == {**OTHERS, "OPEN2": f'/R "{file}"'}
    assert host.Excel(None).installed()
    assert run("uninstall")[0] == 0
    assert keys[OPTIONS] == OTHERS
    assert list(file.parent.iterdir()) == []
    assert "was not installed" in run("uninstall")[1]


def test_uninstall_leaves_no_gap_before_later_add_ins(run, keys):
    later = {f"OPEN{number}": f'"{number}.xlam"' for number in range(1, 12)}
    keys[OPTIONS] = {"OPEN": '"SRGM_XL.XLAM"', **dict(sorted(later.items()))}
    run("uninstall")
    assert keys[OPTIONS] == {f"OPEN{number - 1 or ''}": f'"{number}.xlam"' for number in range(1, 12)}


def test_nothing_changes_while_excel_is_open(run, keys, monkeypatch):
    monkeypatch.setattr(sys.modules["win32gui"].FindWindow, "return_value", 1234)
    assert_refused(run("install"), "Excel is open")
    assert keys[OPTIONS] == OTHERS
    assert not paths.add_in_file().exists()


@pytest.mark.slow
def test_doctor_covers_what_users_report(run):
    run("install")
    status, output = run("doctor")
    assert status == 0, output
    for words in (
        "Microsoft Store",
        "up to date",
        "Trust access",
        "starts ",
        "OneDrive",
        "own module",
    ):
        assert words in output


def test_doctor_asks_for_install(run):
    assert_refused(run("doctor"), "not installed")


@pytest.mark.parametrize(
    ("key", "values", "words"),
    [
        (
            PROGRAM,
            {"": r"C:\Program Files\WindowsApps\Microsoft.Office\EXCEL.exe"},
            "came from the Microsoft",
        ),
        (OPTIONS, {}, "not among the add-ins"),
        (("HKCU", rf"Software\{OFFICE}\Excel\Security"), {"DisableAllAddins": 1}, "disable all add-ins"),
        (("HKCU", rf"Software\Policies\{OFFICE}\Excel\Security"), {"requireaddinsig": 1}, "only signed"),
        (("HKLM", rf"Software\Policies\{OFFICE}\Common"), {"vbaoff": 1}, "VBA off"),
        (
            ("HKCU", rf"Software\{OFFICE}\Excel\Resiliency\DisabledItems"),
            {"1A2B": b"\1\0\0\0" + "c:\\addins\\srgm_xl.xlam".encode("utf-16-le")},
            "disabled the add-in",
        ),
    ],
)
def test_doctor_explains_a_setting_that_blocks_the_add_in(run, keys, key, values, words):
    run("install")
    keys[key] = values
    assert_refused(run("doctor"), words)


def test_doctor_sees_an_upgrade_of_xlwings(run, xlwings, monkeypatch, tmp_path):
    run("install")
    built_for = xlwings.__version__
    monkeypatch.setattr(paths, "xlwings_version", lambda: "0.37.99")
    (tmp_path / "xlwings64-0.37.99.dll").touch()
    assert_refused(run("doctor"), f"for xlwings {built_for}, not 0.37.99")


@pytest.mark.slow
def test_doctor_says_that_another_xlwings_is_untested_and_goes_on(run, monkeypatch):
    run("install")
    monkeypatch.setattr(paths, "TESTED_XLWINGS", paths.xlwings_version())
    assert "untested" not in run("doctor")[1]
    monkeypatch.setattr(paths, "TESTED_XLWINGS", "0.37.1")
    status, output = run("doctor")
    assert status == 0
    assert "is untested" in output and "pip install xlwings==0.37.1" in output


def test_doctor_sees_an_upgrade_of_the_functions(run, monkeypatch):
    run("install")
    monkeypatch.setitem(DECLARATIONS, "SRGM_NEW", replace(DECLARATIONS["SRGM_MVF"], name="SRGM_NEW"))
    assert_refused(run("doctor"), "another version")


def test_doctor_sees_another_python_and_a_damaged_file(run, monkeypatch):
    run("install")
    monkeypatch.setattr(paths, "interpreter", lambda: "/elsewhere/python")
    assert_refused(run("doctor"), "another Python")
    paths.add_in_file().write_bytes(b"PK")
    assert_refused(run("doctor"), "damaged")


def test_install_refuses_what_could_never_work(run, keys, monkeypatch, tmp_path):
    next(tmp_path.glob("*.dll")).unlink()
    assert_refused(run("install"), ".dll is missing")
    monkeypatch.setattr(sys, "base_prefix", r"C:\Program Files\WindowsApps\Python")
    assert_refused(run("install"), "Python came from the Microsoft Store")
    keys[PROGRAM] = {"": r"C:\Program Files\WindowsApps\EXCEL.exe"}
    assert_refused(run("install"), "Office came from the Microsoft Store")
    assert keys[OPTIONS] == OTHERS


def test_a_path_outside_the_code_page_goes_by_its_short_name(run, monkeypatch):
    short_name = sys.modules["win32api"].GetShortPathName
    monkeypatch.setattr(locale, "getencoding", lambda: "cp1252")
    monkeypatch.setattr(paths, "interpreter", lambda: r"C:\Жанна\python.exe")
    short_name.return_value = r"C:\6A1F~1\python.exe"
    assert paths.python() == r"C:\6A1F~1\python.exe"
    short_name.return_value = r"C:\Жанна\python.exe"
    assert_refused(run("install"), "plain path")


@pytest.mark.skipif(sys.platform == "win32", reason="is about other systems")
@pytest.mark.parametrize("arguments", [["install"], ["doctor"], ["install", "--host", "excel"]])
def test_without_a_host_the_plain_workbook_is_offered(arguments, monkeypatch, capsys):
    for method in ("present", "installed"):
        monkeypatch.setattr(libreoffice_host.LibreOffice, method, lambda self: False)
    assert_refused((main(arguments), capsys.readouterr().err), "srgm-xl refresh")
