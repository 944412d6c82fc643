"""The spreadsheet programs that can hold the add-in, and what they have in common."""

import math
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from srgm_xl.diagnostics import Finding, SrgmError

# No PYTHON* variable is read and the working folder is not searched, so that
# a numpy.py beside a received workbook is never imported.
PYTHON_FLAGS = ("-E", "-P")
NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
_WAIT_SECONDS = 120


class Verdict(StrEnum):
    OK = "ok"
    NOTE = "note"
    PROBLEM = "PROBLEM"


OK, NOTE, PROBLEM = Verdict

# One thing that `doctor` looked at.
Check = tuple[Verdict, Finding]


class KnownFormula(NamedTuple):
    text: str
    cell_a1: float
    value: float


KNOWN_FORMULA = KnownFormula("=NMW_EFFORT(A1,100,0.1,1,0.05)", 2, 100 * (1 - math.exp(-0.2 * math.exp(0.1))))


class Host(Protocol):
    name: str

    def present(self) -> bool:
        """Return whether the program itself is on this machine."""

    def installed(self) -> bool:
        """Return whether it holds the add-in."""

    def install(self) -> str:
        """Return what was done to set the add-in up, or to bring it up to date."""

    def uninstall(self) -> None:
        """Remove whatever `install` made, and nothing else."""

    def diagnose(self) -> Iterator[Check]:
        """Yield a check of everything that could stop a formula from working."""


def interpreter() -> str:
    """Return this Python, by one name however it was started. Links would lead out of its environment."""
    running = Path(sys.executable).absolute()
    plain = running.with_name("python")
    return str(plain if plain.exists() and plain.samefile(running) else running)


def write_whole(path: Path, content: bytes) -> None:
    """Replace a file in one step, so that a failure leaves the old one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.{os.getpid()}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def run_program(command: Sequence[str], folder: Path) -> subprocess.CompletedProcess[str]:
    """Return the outcome of a program that was run to its end in `folder`."""
    try:
        return subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_WAIT_SECONDS,
            creationflags=NO_WINDOW,
        )
    except subprocess.TimeoutExpired:
        raise SrgmError(
            Finding("program_gave_no_answer", program=command[0], seconds=_WAIT_SECONDS)
        ) from None
    except OSError as error:
        raise SrgmError(Finding("program_not_started", program=command[0], cause=error.strerror)) from None


def then_trial(set_up: Iterable[Check], trial: Callable[[], Iterable[Check]]) -> Iterator[Check]:
    """Yield the checks of the set-up and, if they pass, a trial of our Python alone and then of the host."""
    passed = True
    for verdict, finding in set_up:
        passed = passed and verdict is not PROBLEM
        yield verdict, finding
    if not passed:
        return
    started = run_program([interpreter(), *PYTHON_FLAGS, "-c", "import srgm_udfs"], Path(sys.prefix))
    if started.returncode:
        cause = started.stderr.strip().rpartition("\n")[2]
        yield PROBLEM, Finding("add_in_python_fails", cause=cause)
    else:
        yield from trial()


def check_known_formula(found: Any, advice: Finding) -> Check:
    """Return the check of what a host made of KNOWN_FORMULA. `advice` is for a wrong result."""
    known = KNOWN_FORMULA._asdict()
    if isinstance(found, float) and math.isclose(found, KNOWN_FORMULA.value):
        return OK, Finding("known_formula_right", **known)
    return PROBLEM, Finding("known_formula_wrong", found=found, advice=advice, **known)
