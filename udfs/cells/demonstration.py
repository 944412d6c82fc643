"""A demonstration's data and settings, from cells."""

import math
from dataclasses import fields
from typing import Any

from srgm_xl.analysis.demonstration import Demonstration, DemonstrationSettings, demonstrate
from srgm_xl.analysis.demonstration_data import demonstration_data, entries
from srgm_xl.analysis.release_settings import ReleaseSettings
from srgm_xl.data.cells import to_number
from srgm_xl.io.cells import as_rows

from .pairs import known_pairs, read_pairs
from .reading import READING_KEYS, reading_from

_OWN_KEYS = tuple(field.name for field in fields(DemonstrationSettings))
# The release settings are accepted too, so that one range of settings can serve every function.
_KEYS = (*_OWN_KEYS, *READING_KEYS, *(field.name for field in fields(ReleaseSettings)))


def _settings(given: dict[str, Any]) -> dict[str, Any]:
    """A reliability target is an objective too. If there are two, the stricter one counts."""
    used = (*_OWN_KEYS, "reliability", "mission")
    numbers = {name: to_number(given[name], f"settings: {name}") for name in used if name in given}
    target = ReleaseSettings(numbers.pop("reliability", None), numbers.pop("mission", None))
    if target.reliability and target.mission:
        objective = -math.log(target.reliability) / target.mission
        numbers["max_intensity"] = min(numbers.get("max_intensity", math.inf), objective)
    return numbers


def read_demonstration(times: Any, failures: Any, settings: Any) -> Demonstration:
    given = known_pairs(read_pairs(settings, "settings", _KEYS), _KEYS, "settings")
    # LibreOffice sends a skipped argument as 0. Beside a single time, 0 is that period's count.
    if as_rows(times) == [[0]]:
        times = None
    if as_rows(failures) == [[0]] and entries(times) != 1:
        failures = None
    return demonstrate(demonstration_data(times, failures, reading_from(given)), **_settings(given))
