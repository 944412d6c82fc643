"""Excel's settings and Defender's rules in the Windows registry."""

import ctypes
import re
import sys
from importlib import import_module
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

# Every Excel since 2016, Microsoft 365 too, is version 16.0.
OFFICE = r"Microsoft\Office\16.0"
_OPTIONS = rf"Software\{OFFICE}\Excel\Options"


def _winreg() -> Any:
    return import_module("winreg")


def values(path: str, hive: str = "HKEY_CURRENT_USER") -> dict[str, Any]:
    """Return a key's values under their names in capitals; none if the key is absent or may not be read."""
    winreg = _winreg()
    try:
        with winreg.OpenKey(getattr(winreg, hive), path) as key:
            found = [winreg.EnumValue(key, place) for place in range(winreg.QueryInfoKey(key)[1])]
    except (FileNotFoundError, PermissionError):
        return {}
    return {name.upper(): value for name, value, _kind in found}


def excel_program() -> str | None:
    path = r"Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
    return values(path, "HKEY_LOCAL_MACHINE").get("") or values(path).get("")


def office_setting(key: str, name: str) -> Any:
    """Return an Office setting, where a policy overrules the user's choice."""
    return {
        **values(rf"Software\{OFFICE}\{key}"),
        **values(rf"Software\Policies\{OFFICE}\{key}"),
        **values(rf"Software\Policies\{OFFICE}\{key}", "HKEY_LOCAL_MACHINE"),
    }.get(name.upper())


def is_registered(add_in: Path) -> bool:
    return any(_names(entry, add_in) for entry in _start_up_entries().values())


def set_registered(add_in: Path, wanted: bool) -> None:
    """Excel reads OPEN, OPEN1, OPEN2... and stops at a gap, so the list is closed up."""
    before = _start_up_entries()
    entries = [entry for entry in before.values() if not _names(entry, add_in)]
    if wanted:
        entries.append(f'/R "{add_in}"')
    after = dict(zip((f"OPEN{place or ''}" for place in count()), entries, strict=False))
    if after == before:
        return
    winreg = _winreg()
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, _OPTIONS) as key:
        for name, entry in after.items():
            winreg.SetValueEx(key, name, 0, winreg.REG_SZ, entry)
        for name in before.keys() - after.keys():
            winreg.DeleteValue(key, name)


def _start_up_entries() -> dict[str, str]:
    options = values(_OPTIONS)
    names = sorted(
        (name for name in options if re.fullmatch(r"OPEN\d*", name)), key=lambda n: int(n[4:] or 0)
    )
    return {name: options[name] for name in names}


def _names(entry: str, add_in: Path) -> bool:
    """Excel shortens the entry of a file in its own AddIns folder to the bare name."""
    return re.split(r'[\\/" ]', entry.strip('" '))[-1].lower() == add_in.name.lower()


class DefenderRule(NamedTuple):
    name: str
    id: str


CHILD_PROCESSES = DefenderRule(
    "Block all Office applications from creating child processes", "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
)
WIN32_CALLS = DefenderRule("Block Win32 API calls from Office macros", "92E97FA1-2EDF-4476-BDD6-9DD0B4DDDC7B")

_RULES = r"Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
_INTUNE = r"Software\Policies\Microsoft\Windows Defender\Policy Manager"
_BLOCK, _WARN = "1", "6"
_ACCESS_DENIED = 5


def is_on(rule: DefenderRule) -> bool:
    """Return whether a rule is set on this PC, by Intune or by group policy. The later one wins."""
    machine = "HKEY_LOCAL_MACHINE"
    from_intune = str(values(_INTUNE, machine).get("ASRRULES", "")).upper()
    modes = {
        **values(rf"Software\{_RULES}", machine),
        **dict(re.findall(r"([\w-]+)=(\d)", from_intune)),
        **values(rf"Software\Policies\{_RULES}", machine),
    }
    return str(modes.get(rule.id)) in (_BLOCK, _WARN)


def denies_access(message: str) -> bool:
    """Return whether a message holds Windows' "Access is denied", in English or in this PC's language."""
    texts = ["Access is denied"]
    if sys.platform == "win32":
        texts.append(ctypes.FormatError(_ACCESS_DENIED).rstrip(". 。"))
    return any(text in message for text in texts)
