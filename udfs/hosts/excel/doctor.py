"""What `doctor` checks, and its trial in an Excel of our own.

An Excel that COM starts loads no add-ins, so it could not show whether ours loads. And asking COM for
"the" Excel could give us the user's. So we run the program, and reach it through that process's window.
Nothing here kills a process.
"""

import contextlib
import ctypes
import io
import math
import os
import re
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from subprocess import DEVNULL
from typing import Any, NamedTuple, TypeVar

from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.reading.table import error_name

from ..host import KNOWN_FORMULA, NOTE, OK, PROBLEM, Check, check_known_formula
from . import paths, registry

T = TypeVar("T")

WAIT_SECONDS = 120
_NEW_PROCESS = "/x"
_NATIVE_OBJECT_MODEL = -16
_IDISPATCH = uuid.UUID("00020400-0000-0000-C000-000000000046")
_RELEASE_SLOT = 2
# RPC_E_CALL_REJECTED, RPC_E_SERVERCALL_RETRYLATER and VBA_E_IGNORE.
_BUSY = {-2147418111, -2147417846, -2146777998}
# Each is a key, a setting in it, and what it means if that is switched on.
_BLOCKS = (
    ("Common", "VBAOff", Finding("vba_switched_off")),
    (r"Excel\Security", "DisableAllAddins", Finding("all_add_ins_disabled")),
    (r"Excel\Security", "RequireAddinSig", Finding("only_signed_add_ins")),
)


def from_the_store() -> bool:
    if program := registry.excel_program():
        return "windowsapps" in program.lower()
    packages = Path(os.environ.get("LOCALAPPDATA", ""), "Packages")
    return any(packages.glob("Microsoft.Office.Desktop_*"))


def require_pywin32() -> None:
    try:
        for name in ("pywintypes", "win32gui", "win32com.client"):
            import_module(name)
    except ImportError as error:
        raise SrgmError(Finding("pywin32_broken", cause=str(error))) from None


def is_running() -> bool:
    require_pywin32()
    import pywintypes
    import win32gui

    try:
        return bool(win32gui.FindWindow("XLMAIN", None))
    except pywintypes.error:  # Some versions of pywin32 raise where others give 0.
        return False


def set_up() -> Iterator[Check]:
    if from_the_store():
        yield PROBLEM, Finding("office_from_store")
    elif program := registry.excel_program():
        yield OK, Finding("excel_found", program=program)
    else:
        yield PROBLEM, Finding("excel_not_found")
    require_pywin32()
    yield from _trust()
    if (version := paths.xlwings_version()) != paths.TESTED_XLWINGS:
        yield NOTE, Finding("xlwings_untested", version=version, tested=paths.TESTED_XLWINGS)
    file = paths.add_in_file()
    if not file.is_file():
        yield PROBLEM, Finding("add_in_not_installed")
        return
    if not registry.is_registered(file):
        yield PROBLEM, Finding("add_in_not_registered", file=file)
    yield _check_contents(file)
    yield OK, Finding("workbook_name_is_free")
    yield OK, Finding("workbook_folder_is_free")
    yield NOTE, Finding("tip_on_slow_sheets")


def _trust() -> Iterator[Check]:
    for key, name, finding in _BLOCKS:
        if registry.office_setting(key, name):
            yield PROBLEM, finding
    disabled = registry.values(rf"Software\{registry.OFFICE}\Excel\Resiliency\DisabledItems").values()
    ours = paths.add_in_file().name.encode("utf-16-le")
    if any(isinstance(item, bytes) and ours in item.lower() for item in disabled):
        yield PROBLEM, Finding("add_in_disabled")
    state = "on" if registry.office_setting(r"Excel\Security", "AccessVBOM") else "off"
    yield OK, Finding("vba_project_access", state=state)
    # Not yet a problem, since an administrator can exclude a program from a rule.
    for rule in filter(registry.is_on, (registry.CHILD_PROCESSES, registry.WIN32_CALLS)):
        yield NOTE, Finding("defender_rule_on", rule=rule)


def _check_contents(file: Path) -> Check:
    from . import add_in

    python, version = paths.python(), paths.xlwings_version()
    wanted = add_in.modules(python, paths.dll_folder())
    try:
        found = add_in.read_modules(file)
        link = found[add_in.LINK]
    except Exception:  # A damaged file can fail in any layer of the reader.
        return PROBLEM, Finding("add_in_file_damaged", file=file)
    built_for = "".join(re.findall(r"xlwings64-(.*?)\.dll", link)[:1])
    if built_for != version:
        return PROBLEM, Finding("add_in_for_other_xlwings", built_for=built_for, version=version)
    if add_in.literal(f'"{python}"')[:-1] not in link:  # Without the closing quote: the command goes on.
        return PROBLEM, Finding("add_in_starts_other_python", python=python)
    if any(found.get(name, "").split() != source.split() for name, source in wanted.items()):
        return PROBLEM, Finding("add_in_of_other_version")
    return OK, Finding("add_in_up_to_date", python=python)


class NoContact(SrgmError):
    """Excel did not start, or did not answer."""


@contextlib.contextmanager
def opened(program: str, file: Path) -> Iterator[Any]:
    """Yield the workbook, as a COM object, in a new and visible Excel.

    A hidden one would hide its dialogs.
    """
    import pywintypes

    try:
        process = subprocess.Popen(
            [program, _NEW_PROCESS, file], cwd=Path.home(), stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL
        )
    except OSError as error:
        raise NoContact(Finding("program_not_started", program=program, cause=error.strerror)) from None
    try:
        book = _wait_for_workbook(process, file)
        try:
            yield book
        finally:
            with contextlib.suppress(pywintypes.com_error, NoContact):
                _close(book)
    except pywintypes.com_error as error:
        detail = error.excepinfo[2] if error.excepinfo and error.excepinfo[2] else error.strerror
        raise NoContact(Finding("excel_com_error", number=error.hresult & 0xFFFFFFFF, cause=detail)) from None


def retrying(ask: Callable[[], T]) -> T:
    """Return Excel's answer. It rejects calls while it starts, calculates or shows a dialog."""
    import pywintypes

    for _ in _attempts():
        try:
            return ask()
        except pywintypes.com_error as error:
            if not _BUSY & {error.hresult, error.excepinfo[5] if error.excepinfo else None}:
                raise
        except AttributeError:  # pywin32 reports a rejected look-up of a name in this way.
            pass
    raise NoContact(Finding("excel_busy", seconds=WAIT_SECONDS))


def _attempts() -> Iterator[None]:
    deadline = time.monotonic() + WAIT_SECONDS
    while time.monotonic() < deadline:
        yield
        time.sleep(0.2)


def _wait_for_workbook(process: "subprocess.Popen[bytes]", file: Path) -> Any:
    def find() -> Any:
        books = (book for window in _workbook_windows(process.pid) for book in window.Application.Workbooks)
        return next((book for book in books if book.Name == file.name), None)

    for _ in _attempts():
        if (book := retrying(find)) is not None:
            return book
        if process.poll() is not None:
            raise NoContact(Finding("excel_ended"))
    raise NoContact(Finding("excel_showed_nothing", seconds=WAIT_SECONDS))


def _workbook_windows(process_id: int) -> Iterator[Any]:
    """Excel's Window objects. Those of any other process are not even asked for."""
    import win32process

    for frame in _children(0, "XLMAIN"):
        if win32process.GetWindowThreadProcessId(frame)[1] == process_id:
            for desk in _children(frame, "XLDESK"):
                for window in _children(desk, "EXCEL7"):
                    if (found := _com_object(window)) is not None:
                        yield found


def _com_object(window: int) -> Any:
    if sys.platform != "win32":
        return None
    import pythoncom
    from win32com.client.dynamic import Dispatch

    found = ctypes.c_void_p()
    ctypes.windll.oleacc.AccessibleObjectFromWindow(
        ctypes.c_void_p(window), _NATIVE_OBJECT_MODEL, _IDISPATCH.bytes_le, ctypes.byref(found)
    )
    if not found.value:
        return None
    try:
        return Dispatch(pythoncom.ObjectFromAddress(found.value, pythoncom.IID_IDispatch))
    finally:  # pywin32 takes its own reference. Ours would keep Excel running after Quit.
        ctypes.WINFUNCTYPE(ctypes.c_ulong)(_RELEASE_SLOT, "Release")(found)


def _children(parent: int, window_class: str) -> Iterator[int]:
    import pywintypes
    import win32gui

    child = 0
    with contextlib.suppress(pywintypes.error):  # Some versions of pywin32 raise where others give 0.
        while child := win32gui.FindWindowEx(parent, child, window_class, None):
            yield child


def _close(book: Any) -> None:
    """Meanwhile the user may have opened a file, and Windows may have given it to this Excel."""
    excel = retrying(lambda: book.Application)
    retrying(lambda: book.Close(False))
    if not retrying(lambda: any(window.Visible for window in excel.Windows)):
        retrying(lambda: excel.Quit())


class TrialWorkbook(NamedTuple):
    """A live workbook for Excel, and the defined name of cells that our formulas fill."""

    content: bytes
    results: str


class _Seen(NamedTuple):
    results: list[Any]
    known_formula: Any
    loaded: bool


def run(workbook: TrialWorkbook) -> Iterator[Check]:
    yield NOTE, Finding("trial_starts")
    try:
        seen = _in_excel(workbook)
    except NoContact as error:
        yield PROBLEM, Finding("trial_no_contact", cause=error.finding)
        return
    if not seen.loaded:
        yield PROBLEM, Finding("add_in_not_loaded", advice=_macro_advice())
        return
    yield OK, Finding("add_in_loaded")
    verdict, finding = check_known_formula(seen.known_formula, _formula_advice(str(seen.known_formula)))
    yield verdict, finding
    if verdict is OK:
        yield _check_workbook(seen.results, _stored_results(workbook))


def _in_excel(workbook: TrialWorkbook) -> _Seen:
    # An Excel that is left open keeps the file locked.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        file = Path(folder, "srgm-xl-doctor.xlsx")
        file.write_bytes(workbook.content)
        with opened((registry.excel_program() or "").strip('"'), file) as book:
            # Before anything is typed: typing one of our formulas might itself bind the stored ones.
            retrying(lambda: book.Application.CalculateFull())
            rows = retrying(lambda: book.Names.Item(workbook.results).RefersToRange.Value2)
            return _Seen(
                [_shown(cell) for row in rows for cell in row],
                _shown(retrying(lambda: _type_known_formula(book))),
                retrying(lambda: _add_in_is_open(book.Application)),
            )


def _type_known_formula(book: Any) -> Any:
    sheet = book.Worksheets.Add()
    sheet.Range("A1").Value2 = KNOWN_FORMULA.cell_a1
    sheet.Range("B1").Formula = KNOWN_FORMULA.text
    sheet.Calculate()
    return sheet.Range("B1").Value2


def _add_in_is_open(excel: Any) -> bool:
    return any(each.Name.lower() == paths.ADD_IN_NAME and each.IsOpen for each in excel.AddIns2)


def _shown(cell: Any) -> Any:
    """COM gives an error as its code, and every number as a float."""
    return (error_name(cell) or cell) if type(cell) is int else cell


def _stored_results(workbook: TrialWorkbook) -> list[Any]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(workbook.content), data_only=True)
    sheet, area = next(book.defined_names[workbook.results].destinations)
    return [cell.value for row in book[sheet][area] for cell in row]


def _check_workbook(calculated: list[Any], stored: list[Any]) -> Check:
    for found, wanted in zip(calculated, stored, strict=True):
        if not _agree(found, wanted):
            return PROBLEM, Finding(
                "trial_workbook_wrong", found=found, wanted=wanted, file=paths.add_in_file()
            )
    return OK, Finding("trial_workbook_right")


def _agree(found: Any, wanted: Any) -> bool:
    if isinstance(found, float) and isinstance(wanted, int | float):
        return math.isclose(found, wanted, rel_tol=1e-6)
    return bool(found == wanted or (found in (None, "") and wanted in (None, "")))


def _formula_advice(shown: str) -> Finding:
    if shown == "#NAME?":
        return Finding("macros_not_run", advice=_macro_advice())
    if registry.denies_access(shown) or registry.is_on(registry.CHILD_PROCESSES):
        return Finding(
            "python_not_started", advice=_defender_advice(registry.CHILD_PROCESSES, paths.python())
        )
    return Finding("python_gave_no_answer")


def _macro_advice() -> Finding:
    if registry.is_on(registry.WIN32_CALLS):
        return _defender_advice(registry.WIN32_CALLS, str(paths.add_in_file()))
    return Finding("allow_the_add_in")


def _defender_advice(rule: registry.DefenderRule, path: str) -> Finding:
    state = "is on" if registry.is_on(rule) else "is the usual cause"
    return Finding("exclude_from_defender", rule=rule, state=state, path=path)
