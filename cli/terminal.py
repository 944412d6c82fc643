"""Writing for the terminal: file names in commands, and errors from the operating system."""

import errno
import io
import re
import shlex
import sys
from os import PathLike, fspath
from typing import Any, TextIO

# All but the tab and the line end, and those that turn the direction of the text round.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_PLAIN_ON_WINDOWS = re.compile(r"[\w.:\\/+-]+")
_READ_BY_POWERSHELL = re.compile(r"`|\$[\w{(?^$]")


class Printable:
    """A stream that no name from a user's file can steer: it writes a control character as a space."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or io.StringIO()

    def write(self, text: str) -> int:
        return self._stream.write(_CONTROL.sub(" ", text))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def shell_argument(path: str | PathLike[str]) -> str:
    """Return the path as one argument for this system's shell.

    On Windows, double quotes suit both the Command Prompt and PowerShell. But PowerShell reads `$name`
    and the backtick inside them, so such a path gets PowerShell's single quotes.
    """
    text = fspath(path)
    if text.startswith("-"):  # It would be read as a flag.
        text = f"./{text}"
    if sys.platform != "win32":
        return shlex.quote(text)
    if _PLAIN_ON_WINDOWS.fullmatch(text):
        return text
    if _READ_BY_POWERSHELL.search(text):
        return "'" + text.replace("'", "''") + "'"
    return f'"{text}"'


def is_closed_pipe(error: OSError) -> bool:
    """Return whether the reader of our output has gone, as `head` does. Windows says "Invalid argument"."""
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


def describe_os_error(error: OSError) -> str:
    if not error.filename:
        return f"{error.strerror or error}."
    return (
        f"{error.filename}: {error.strerror}. "
        "Check the name, that you may use the file, that no other program has it open, "
        "and that the disk has room."
    )
