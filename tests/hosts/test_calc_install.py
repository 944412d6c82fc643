"""`install`, `uninstall` and `doctor` on real LibreOffice profiles."""

from contextlib import closing

import pytest

from srgm_cli.host_commands import installed_hosts
from srgm_cli.main import main
from srgm_udfs.hosts.libreoffice.worker import evaluate
from support.calc import FORMULA, VALUE, Calc, results

pytestmark = pytest.mark.usefixtures("libreoffice")

STANDARD = "user/basic/Standard"


def test_doctor_calculates_a_formula(run_on_profile):
    status, output = run_on_profile("doctor")
    assert status == 0, output
    assert "gives 19.8311" in output


def test_the_users_macros_outlive_install_and_uninstall(profile, run_on_profile):
    module = profile / STANDARD / "Module1.xba"
    module.write_text(
        module.read_text().replace("Sub Main", "Function MINE\nMINE = 42\nEnd Function\nSub Main")
    )
    assert run_on_profile("install")[0] == run_on_profile("install")[0] == 0
    assert (profile / STANDARD / "script.xlb").read_text().count("SrgmXl") == 1
    assert results(profile, "=MINE()", FORMULA) == [42, VALUE]
    assert "up to date" in run_on_profile("doctor")[1]

    assert run_on_profile("uninstall") == (0, "LibreOffice Calc: the add-in is removed.\n")
    assert not (profile / "user/srgm_xl").exists()
    assert not (profile / STANDARD / "SrgmXl.xba").exists()
    assert results(profile, "=MINE()", FORMULA) == [42, "#NAME?"]
    assert "was not installed" in run_on_profile("uninstall")[1]


def test_an_open_libreoffice_stops_changes_but_a_crashed_one_does_not(profile, run_on_profile):
    with closing(Calc(profile)) as calc:
        calc.new()
        for command in ("install", "uninstall"):
            status, output = run_on_profile(command)
            assert status == 1
            assert "LibreOffice is open" in output
        assert run_on_profile("doctor")[0] == 0
        calc.kill()
    assert (profile / ".lock").exists()
    assert run_on_profile("install")[0] == 0


@pytest.mark.parametrize("file", [f"{STANDARD}/SrgmXl.xba", "user/srgm_xl/bridge.py"])
def test_doctor_sees_parts_of_another_version_and_install_replaces_them(profile, run_on_profile, file):
    path = profile / file
    path.write_text(path.read_text().replace("callFunction", "callOfOld"))
    status, output = run_on_profile("doctor")
    assert status == 1
    assert "another version" in output
    run_on_profile("install")
    assert "callOfOld" not in path.read_text()


def test_doctor_sees_damaged_settings(profile, run_on_profile):
    (profile / "user/srgm_xl/settings.json").write_text("{")
    assert "settings.json is damaged" in run_on_profile("doctor")[1]


def test_a_wrapper_without_its_function_asks_for_install():
    assert "srgm-xl install" in evaluate("SRGM_OF_A_LATER_VERSION", [1.0])


def test_a_damaged_macro_index_is_left_alone(profile, run_on_profile):
    (profile / STANDARD / "script.xlb").write_text("<library")
    status, output = run_on_profile("install")
    assert status == 1
    assert "script.xlb is damaged" in output
    assert (profile / STANDARD / "script.xlb").read_text() == "<library"


def test_the_default_profile_decides_whether_it_is_installed(tmp_path, monkeypatch):
    for name in ("XDG_CONFIG_HOME", "HOME", "APPDATA"):
        monkeypatch.setenv(name, str(tmp_path))
    assert not installed_hosts()
    assert main(["install", "--host", "libreoffice"]) == 0
    assert installed_hosts()
    assert main(["uninstall", "--host", "libreoffice"]) == 0
    assert not installed_hosts()


def test_doctor_sees_an_add_in_that_loses_keys(profile, run_on_profile):
    module = profile / STANDARD / "SrgmXl.xba"
    module.write_text(module.read_text().replace("EnableReschedule(False)", ""))
    status, output = run_on_profile("doctor")
    assert status == 1
    assert "loses keys" in output
    run_on_profile("install")
    assert run_on_profile("doctor")[0] == 0
