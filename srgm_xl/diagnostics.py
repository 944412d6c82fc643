"""Findings about data or a result, and the errors that carry them. `report.messages` has their words."""

from dataclasses import dataclass
from functools import singledispatch
from typing import Any

from .cache import FrozenDict, frozen


@dataclass(frozen=True)
class Place:
    """Where to look. `name` is an argument or a column's role, such as "failures" or "options".

    `row` counts from 1, as the user sees it. `key` is a setting inside `name`, or a column's own header.
    """

    name: str
    row: int | None = None
    key: str | None = None


@dataclass(frozen=True)
class Remedy:
    """A choice that settles a finding. It is told as an option, a flag or a row of Settings."""

    setting: str
    value: str | float | None = None


@dataclass(frozen=True, init=False)
class Finding:
    """One thing noticed, such as `Finding("long_period", Place("times", 18), length=11)`."""

    code: str
    place: Place | None
    remedy: Remedy | None
    values: FrozenDict[str, Any]

    def __init__(
        self, code: str, /, place: Place | None = None, remedy: Remedy | None = None, **values: Any
    ) -> None:
        facts = FrozenDict((name, frozen(value)) for name, value in values.items())
        vars(self).update(code=code, place=place, remedy=remedy, values=facts)

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def __str__(self) -> str:
        return in_words(self)


@singledispatch
def in_words(finding: object) -> str:
    """Return a finding's text. `report` registers the wording, so that no lower layer imports it."""
    return repr(finding)


class Sentence(str, Finding):
    """A finding that is also its own text, for the attributes in which the first release gave plain text."""

    @classmethod
    def of(cls, finding: Finding) -> Finding:
        if isinstance(finding, str):
            return finding
        sentence = cls(str(finding))
        vars(sentence).update(vars(finding))
        return sentence

    def __getitem__(self, key: Any) -> Any:
        return self.values[key] if isinstance(key, str) else super().__getitem__(key)

    def __eq__(self, other: object) -> bool:
        return vars(self) == vars(other) if isinstance(other, Finding) else super().__eq__(other)

    __ne__, __hash__ = object.__ne__, Finding.__hash__


class SrgmError(ValueError):
    """Bad input, or a question that the data cannot answer.

    The library raises it with a `Finding`, which each route puts into its own words. A program of your own
    may give it a text.
    """

    def __init__(self, problem: Finding | str = "") -> None:
        super().__init__(problem)
        self.finding = problem if isinstance(problem, Finding) else Finding("as_written", text=problem)


class TooLittleData(SrgmError):
    """The input is valid, but there is not enough of it yet."""


class NoAnswer(SrgmError):
    """The fit offers no such number: there is no growth, or a target is out of reach."""
