"""The template for a reliability demonstration: Musa's chart, and its decision."""

from typing import Any

from srgm_udfs.cells.pairs import read_pairs
from srgm_udfs.workbook.demonstration import RESULTS, TEXTS
from srgm_xl.data.cells import as_date
from srgm_xl.io.cells import filled_height

from . import demonstration_sheets as sheets
from .kind import Call, Kind
from .layout import CHOICES, FAILURES, TIMES
from .project import Project
from .sheets import settings
from .xlsx.book import Rows

DEMONSTRATION = "demonstration"

_COLUMNS = (TIMES, FAILURES)


def demonstration_project(times: Any = (), failures: Any = (), **chosen: Any) -> Project:
    """`chosen` are values for the Settings sheet, by their keys."""
    columns = {TIMES: list(times), FAILURES: list(failures)}
    dated = any(as_date(time) for time in columns[TIMES])
    return Project(columns, {"time_unit": "hour"} | chosen, dated=dated, kind=DEMONSTRATION)


def _copy(given: dict[str, Rows], file_name: str) -> Project:
    times, failures = ([row[0] for row in given[name][1 : filled_height(given[name])]] for name in _COLUMNS)
    return demonstration_project(times, failures, **dict(read_pairs(given[CHOICES], "settings")))


KIND = Kind(
    name=DEMONSTRATION,
    inputs=(CHOICES, *_COLUMNS),
    columns=_COLUMNS,
    calls=(Call("SRGM_DEMONSTRATION_BOOK", (CHOICES, *_COLUMNS), RESULTS),),
    summary=TEXTS,
    draw=sheets.draw,
    templates={DEMONSTRATION: demonstration_project},
    ends=settings.ends(sheets.SECTIONS),
    copy=_copy,
    printed={"objective": "Objective", "rate": "Failure rate", "warnings": "Warnings"},
)
