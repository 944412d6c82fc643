"""Installing, removing and checking the add-in in Excel for Windows."""

import sys
from collections.abc import Callable, Iterator

from srgm_xl.diagnostics import Finding, SrgmError

from ..host import PROBLEM, Check, then_trial, write_whole
from . import doctor, paths, registry


def on_windows() -> bool:
    return sys.platform == "win32"


class Excel:
    """`trial_workbook` makes the live workbook that `doctor` recalculates."""

    name = "Excel"

    def __init__(self, trial_workbook: Callable[[], doctor.TrialWorkbook]) -> None:
        self._trial_workbook = trial_workbook

    def present(self) -> bool:
        return on_windows() and (registry.excel_program() is not None or doctor.from_the_store())

    def installed(self) -> bool:
        return on_windows() and paths.add_in_file().is_file() and registry.is_registered(paths.add_in_file())

    def install(self) -> str:
        _require_windows()
        if doctor.from_the_store():
            raise SrgmError(Finding("office_from_store"))
        doctor.require_pywin32()
        _require_closed()
        from . import add_in

        write_whole(paths.add_in_file(), add_in.build(add_in.modules(paths.python(), paths.dll_folder())))
        registry.set_registered(paths.add_in_file(), True)
        return f"the add-in is installed as {paths.add_in_file()}"

    def uninstall(self) -> None:
        _require_windows()
        if paths.add_in_file().exists() or registry.is_registered(paths.add_in_file()):
            _require_closed()
            registry.set_registered(paths.add_in_file(), False)
            paths.add_in_file().unlink(missing_ok=True)

    def diagnose(self) -> Iterator[Check]:
        if not on_windows():
            return iter([(PROBLEM, Finding("excel_needs_windows"))])
        return then_trial(doctor.set_up(), lambda: doctor.run(self._trial_workbook()))


def _require_windows() -> None:
    if not on_windows():
        raise SrgmError(Finding("excel_needs_windows"))


def _require_closed() -> None:
    if doctor.is_running():
        raise SrgmError(Finding("excel_is_open"))
