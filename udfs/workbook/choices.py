"""The one range of the Settings sheet, sorted into the arguments that the single functions take."""

from dataclasses import fields
from typing import Any, NamedTuple

from srgm_xl.analysis.release_settings import ReleaseSettings
from srgm_xl.errors import SrgmError
from srgm_xl.io.cells import is_blank
from srgm_xl.names import normalise
from srgm_xl.report.calendar import Labels
from srgm_xl.report.project import Project

from ..cells.pairs import read_pairs
from ..cells.project import read_project
from .more_columns import read_more_columns

_GROUPS = {
    **{normalise(field.name): "labels" for field in fields(Labels)},
    **{normalise(field.name): "settings" for field in fields(ReleaseSettings)},
    "model": "model",
}


class Choices(NamedTuple):
    """Each is None if nothing of its kind is set."""

    settings: Any = None
    model: Any = None
    options: Any = None
    labels: Any = None


def read_choices(cells: Any) -> Choices:
    """Never raises, so that the Summary can say what is wrong."""
    groups: dict[str, Any] = {}
    try:
        for name, value in read_pairs(cells, "settings"):
            if not is_blank(value):
                groups.setdefault(_GROUPS.get(normalise(name), "options"), []).append([name, value])
    except SrgmError:
        return Choices(settings=cells)
    if "model" in groups:
        groups["model"] = [groups["model"][0][1:]]
    return Choices(**groups)


def workbook_project(choices: Any, times: Any, failures: Any, effort: Any, more_columns: Any) -> Project:
    """The project in the inputs of a growth template."""
    return read_project(times, failures, effort, *read_choices(choices), *read_more_columns(more_columns))
