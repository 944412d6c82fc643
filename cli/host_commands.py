"""The commands that put the add-in into Excel or LibreOffice, take it out, and check it."""

import argparse
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from srgm_udfs.hosts.excel.doctor import TrialWorkbook
from srgm_udfs.hosts.excel.host import Excel
from srgm_udfs.hosts.host import PROBLEM, Check, Host, interpreter
from srgm_udfs.hosts.libreoffice.host import LibreOffice
from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.report.words import amount, capital

from .terminal import describe_os_error


def all_hosts(profile: Path | None = None) -> dict[str, Host]:
    """Return each host under its name on the command line. `profile` is LibreOffice's."""
    return {"excel": Excel(_trial_workbook), "libreoffice": LibreOffice(profile)}


def installed_hosts() -> list[str]:
    """Return the names of the hosts that hold the add-in for this user, Excel first."""
    return [name for name, host in all_hosts().items() if host.installed()]


def _trial_workbook() -> TrialWorkbook:
    from srgm_workbook.build import build
    from srgm_workbook.examples import DEMO, EXAMPLES

    return TrialWorkbook(build(EXAMPLES[DEMO](), "excel").content, "book_summary")


def add_commands(commands: argparse._SubParsersAction) -> None:
    for run, summary in (
        (install, "add the functions to Excel for Windows and LibreOffice Calc, for this user"),
        (uninstall, "remove the add-in"),
        (doctor, "check the add-in and say how to fix it"),
    ):
        parser = commands.add_parser(run.__name__, help=summary, description=f"{capital(summary)}.")
        parser.add_argument("--host", choices=["excel", "libreoffice"], help="only this program")
        parser.add_argument(
            "--profile",
            type=Path,
            metavar="FOLDER",
            help="a LibreOffice profile other than the usual one: the folder that holds `user`",
        )
        parser.set_defaults(run=run)


def install(arguments: argparse.Namespace) -> int:
    hosts = _chosen(arguments, lambda host: host.present())
    if not hosts:
        raise SrgmError(Finding("no_host_found"))
    status = _for_each(hosts, lambda host: host.install())
    if user := os.environ.get("SUDO_USER"):
        print(f"The add-in is installed for one user at a time. To give it to {user}, run this without sudo.")
    if not status:
        print("`srgm-xl doctor` checks that it works.")
    return status


def uninstall(arguments: argparse.Namespace) -> int:
    def remove(host: Host) -> str:
        was_installed = host.installed()
        host.uninstall()  # Even so: an interrupted install may have left parts.
        return "the add-in is removed." if was_installed else "the add-in was not installed."

    hosts = _chosen(arguments, lambda host: host.present() or host.installed())
    if not hosts:
        print("The add-in was not installed.")
    return _for_each(hosts, remove)


def doctor(arguments: argparse.Namespace) -> int:
    hosts = _chosen(arguments, lambda host: host.installed()) or _chosen(
        arguments, lambda host: host.present()
    )
    if not hosts:
        raise SrgmError(Finding("no_host_found"))
    print(f"Python: {interpreter()}")
    problems = sum(_report(host) for host in hosts)
    print(f"{amount(problems, 'problem')} to fix." if problems else "All is well.")
    return min(problems, 1)


def _chosen(arguments: argparse.Namespace, by_default: Callable[[Host], bool]) -> list[Host]:
    hosts = all_hosts(arguments.profile)
    if arguments.profile and arguments.host == "excel":
        raise SrgmError(Finding("profile_is_for_libreoffice"))
    if name := "libreoffice" if arguments.profile else arguments.host:
        return [hosts[name]]
    return [host for host in hosts.values() if by_default(host)]


def _for_each(hosts: Iterable[Host], act: Callable[[Host], str]) -> int:
    """A problem with one host does not stop the other."""
    status = 0
    for host in hosts:
        try:
            done = act(host)
        except (SrgmError, OSError) as error:
            print(f"srgm-xl: {host.name}: {_explained(error)}", file=sys.stderr)
            status = 1
        else:
            print(f"{host.name}: {done}")
    return status


def _explained(error: Exception) -> str:
    return describe_os_error(error) if isinstance(error, OSError) else str(error)


def _report(host: Host) -> int:
    """Return the number of problems. Each check is printed as it comes, since the last ones are slow."""
    print(host.name)
    problems = 0
    for verdict, finding in _checks(host):
        for line, text in enumerate(str(finding).splitlines()):
            print(f"  {'' if line else verdict:8}{text}", flush=True)
        problems += verdict is PROBLEM
    return problems


def _checks(host: Host) -> Iterator[Check]:
    try:
        yield from host.diagnose()
    except (SrgmError, OSError) as error:
        yield PROBLEM, Finding("doctor_stopped", cause=_explained(error))
