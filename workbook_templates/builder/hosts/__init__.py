"""The form in which each host stores calls of our functions: telling it, and converting it for another."""

import re
from collections import Counter
from dataclasses import dataclass

from srgm_udfs.cells.declaration import DECLARATIONS
from srgm_xl.diagnostics import Finding, SrgmError

from ..xlsx.package import Package
from .formulas import LITE_PREFIX, StoredCall, calls_in, with_prefix
from .formulas import bare as bare
from .parts import (
    add_code,
    add_in_path,
    add_link,
    change_formulas,
    formulas,
    remove_code,
    remove_unused_links,
    set_link_question,
)

HOSTS = ("excel", "lite", "libreoffice")

_OUR_NAME = re.compile("|".join(DECLARATIONS).encode(), re.I)


@dataclass(frozen=True)
class Converted:
    """The workbook's bytes, and sentences that the user should see."""

    content: bytes
    notes: tuple[str, ...] = ()


def host_of(content: bytes) -> str | None:
    """Return the host whose form most of a workbook's calls have, or None if it has no call of ours."""
    return _host_of(_calls(Package(content)))


def convert(workbook: bytes | Package, host: str | None = None, add_in: str | None = None) -> Converted:
    """Return the workbook with our calls stored as a host needs them, and without what other hosts needed.

    Args:
        workbook: A saved workbook. If it calls none of our functions, it comes back unchanged.
        host: One of HOSTS. With None the form stays, and a Lite workbook gets today's code.
        add_in: The path of srgm_xl.xlam for Excel. The default is the installed one.
    """
    if host not in (*HOSTS, None):
        raise SrgmError(Finding("not_a_host", host=host, hosts=", ".join(HOSTS)))
    package = workbook if isinstance(workbook, Package) else Package(workbook)
    calls = _calls(package)
    if not calls:
        return Converted(package.to_bytes())
    if host is None and _host_of(calls) != "lite":
        set_link_question(package)
        return Converted(package.to_bytes())
    # Through the bare form, so that no pair of forms needs a rule of its own.
    _store_calls(package, "")
    remove_unused_links(package)
    if host == "excel":
        functions = {call.name for call in calls}
        number = add_link(package, add_in or add_in_path(), functions)
        _store_calls(package, f"[{number}]!")
        set_link_question(package)
    if host in ("lite", None):
        _store_calls(package, LITE_PREFIX)
        notes = add_code(package)
    else:
        notes = remove_code(package)
    return Converted(package.to_bytes(), tuple(map(str, notes)))


def _host_of(calls: list[StoredCall]) -> str | None:
    return Counter(call.host for call in calls).most_common(1)[0][0] if calls else None


def _defined_names(package: Package) -> set[str]:
    return {name.get("name", "").upper() for name in package.xml(package.workbook).iter("{*}definedName")}


def _calls(package: Package) -> list[StoredCall]:
    hidden = _defined_names(package)
    return [call for formula in formulas(package, _OUR_NAME) for call in calls_in(formula, hidden)]


def _store_calls(package: Package, prefix: str) -> None:
    hidden = _defined_names(package)
    change_formulas(
        package,
        _OUR_NAME,
        lambda formula, is_array: with_prefix(formula, prefix, is_array and prefix == LITE_PREFIX, hidden),
    )
