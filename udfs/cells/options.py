"""Options and release settings, from cells to the library's typed forms."""

import re
from dataclasses import dataclass, fields
from functools import cache
from typing import Any

from srgm_xl.analysis.release_settings import ReleaseSettings
from srgm_xl.data.cells import to_number
from srgm_xl.data.reading import Reading
from srgm_xl.errors import SrgmError
from srgm_xl.estimation.options import AUTO, CHOICES, EFFORT_PREFIX, FitOptions
from srgm_xl.io.cells import as_rows, error_name
from srgm_xl.models.catalogue import EFFORT_CURVES, GROWTH_CURVES, MODELS
from srgm_xl.names import normalise

from .activity_options import PLAN, activity_names, split_off
from .pairs import known_pairs, read_pairs
from .reading import READING_KEYS, reading_from

KEYS = (
    *READING_KEYS,
    *(*CHOICES, "change_point", "level", "known_total", "compare"),
    *("planned_effort", "period", "periods", "rows", "first", "use"),
)
_LIST_SEPARATOR = re.compile(r"(?:,\s|[\s|])+")
# 2,5 is a decimal, but 40,60 may as well be two periods.
_LIST_OR_DECIMAL = re.compile(r"\d+,\d{2,}|\d+(,\d+){2,}")


@cache
def parameter_names() -> tuple[str, ...]:
    """Every name that some model's or effort curve's parameter goes by."""
    growth = [
        name + side for curve in GROWTH_CURVES.values() for name in curve.names for side in ("", "1", "2")
    ]
    others = [name for entry in MODELS.values() for name in entry.parameter_names]
    effort = [
        EFFORT_PREFIX + name for curve in EFFORT_CURVES.values() for name in (curve.amplitude, *curve.names)
    ]
    return tuple(dict.fromkeys(["a", *growth, *effort, *others]))


@dataclass(frozen=True)
class Options:
    """`given` holds the cells' own values under their proper names."""

    given: dict[str, Any]

    def text(self, name: str) -> str | None:
        value = self.given.get(name)
        if error := error_name(value):
            raise SrgmError(f"options: {name} holds the error {error}. Correct that cell first.")
        return None if value is None else str(value).strip()

    def number(self, name: str) -> float | None:
        return to_number(self.given[name], f"options: {name}") if name in self.given else None

    def count(self, name: str, most: int) -> int | None:
        value = self.number(name)
        if value is not None and not (1 <= value <= most and value == int(value)):
            raise SrgmError(f"options: {name} is {value:g}. Give a whole number from 1 to {most:,}.")
        return None if value is None else int(value)

    @property
    def reading(self) -> Reading:
        return reading_from(self.given)

    def _efforts(self, name: str) -> tuple[float, ...]:
        given = self.given[name]
        if isinstance(given, str) and not error_name(given):
            if _LIST_OR_DECIMAL.fullmatch(given.strip()):
                raise SrgmError(
                    f"options: {name} is '{given[:40]}'. Put a space between periods, as in 40 60, "
                    "or use a decimal point."
                )
            given = [part for part in _LIST_SEPARATOR.split(given) if part]
        return tuple(to_number(cell, f"options: {name}") for row in as_rows(given) for cell in row)

    @property
    def planned_effort(self) -> tuple[float, ...] | None:
        return self._efforts("planned_effort") if "planned_effort" in self.given else None

    @property
    def plan(self) -> dict[str, tuple[float, ...]]:
        """The planned effort by activity."""
        return {name.removeprefix(PLAN): self._efforts(name) for name in self.given if name.startswith(PLAN)}

    @property
    def fit(self) -> FitOptions:
        chosen: dict[str, Any] = {name: self.text(name) for name in CHOICES if name in self.given}
        chosen |= {name: self.number(name) for name in ("level", "known_total") if name in self.given}
        change = normalise(self.text("change_point"))
        if change != "none":
            chosen["change_point"] = AUTO if change == AUTO else self.number("change_point")
        held = {
            name: to_number(self.given[name], f"options: {name}")
            for name in self.given
            if name in parameter_names()
        }
        if self.planned_effort or self.plan:
            chosen |= {"planned_effort": self.planned_effort or (), "period": self.number("period")}
        return FitOptions(**chosen, held=held, use=activity_names(self.text("use")), plan=self.plan)


def read_options(cells: Any) -> Options:
    """Every function takes every key, so that one range of options can serve them all."""
    known = (*KEYS, *parameter_names())
    plan, pairs = split_off(read_pairs(cells, "options", known), PLAN)
    return Options(known_pairs(pairs, known, "options") | {PLAN + name: each for name, each in plan.items()})


def read_effort_options(cells: Any) -> Options:
    """As `read_options` where only effort is fitted: `method` and the bare parameter names are effort's."""
    effort_names = [name for name in parameter_names() if name.startswith(EFFORT_PREFIX)]
    renamed = {normalise(name.removeprefix(EFFORT_PREFIX)): name for name in effort_names}
    renamed["method"] = "effort_method"
    pairs = read_pairs(cells, "options", (*KEYS, *renamed))
    return read_options([(renamed.get(normalise(name), name), value) for name, value in pairs])


def read_settings(cells: Any) -> ReleaseSettings:
    known = [field.name for field in fields(ReleaseSettings)]
    given = known_pairs(read_pairs(cells, "settings", known), known, "settings")
    return ReleaseSettings(**{name: to_number(value, f"settings: {name}") for name, value in given.items()})
