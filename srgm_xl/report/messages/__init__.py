"""The words for each finding. Every module here has a dict `MESSAGES`, by the finding's code.

An entry is a format string, or a function of the finding and the voice where the words need an `if`.
A format string may use the finding's values, `{place}` and `{remedy}`, and the formats of `Voice`.
"""

import pkgutil
from collections.abc import Callable
from functools import cache
from importlib import import_module

from ...diagnostics import Finding
from ..voice import Voice

Message = str | Callable[[Finding, Voice], str]


@cache
def catalogue() -> dict[str, Message]:
    modules = (import_module(f".{module.name}", __name__) for module in pkgutil.iter_modules(__path__))
    return {code: message for module in modules for code, message in module.MESSAGES.items()}


def worded(finding: Finding, voice: Voice, message: Message | None = None) -> str:
    """Return a finding in the words of its code, or in those of another message."""
    message = message or catalogue()[finding.code]
    if isinstance(message, str):
        return voice.fill(message, finding)
    return message(finding, voice)
