"""What a new workbook starts with: its columns, its rows and its settings."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from srgm_xl.forecast.export import Export
from srgm_xl.reading.data import PLAUSIBLE_SERIALS
from srgm_xl.reading.inputs import ImportedData
from srgm_xl.reading.options import NONE
from srgm_xl.reading.periods import PERIODS, WEEK_DAYS
from srgm_xl.reading.schema import Schema
from srgm_xl.settings import EXAMPLE_MARK, Template, initial_settings

from .layout import EFFORT, FAILURES, TIMES
from .xlsx.book import Rows

GROWTH, TRACKER = "growth", "tracker"

_PERIODS_OF_FAILURE_TIMES = 20
# Each earlier time that is listed costs a fit, which on long data takes a second.
_LONG_DATA, _FEWEST_LISTED = 10_000, 5
# Where failures are rare already, one a week would be met at once. The target is then a fifth of their rate.
_FALL_IN_RATE = 5


@dataclass(frozen=True)
class WorkbookContent:
    """`columns` go by their defined names, and hold each period's own failures and effort.

    `settings` are by their keys on the Settings sheet, with any held parameters.
    `about` is the About sheet's own paragraphs.
    A copy of a workbook keeps its `headers`, which say how its columns are read, and may be `dated`.
    `more_columns` are the fixes, the tests and the further test activities, by their headers.
    `earlier` has the failures per period of earlier releases, by their names.
    `schema` and `file_options` record how the data file was read.
    A tracker has an `export`, with its header row, and an `effort_log`. `parsed` is that export as read.
    """

    columns: dict[str, list[Any]]
    settings: dict[str, Any]
    about: tuple[tuple[str, str], ...] = ()
    headers: dict[str, str] = field(default_factory=dict)
    dated: bool = False
    more_columns: dict[str, list[Any]] = field(default_factory=dict)
    earlier: dict[str, list[Any]] = field(default_factory=dict)
    schema: Schema | None = None
    file_options: str = ""
    kind: str = GROWTH
    export: Rows = field(default_factory=list)
    effort_log: Rows = field(default_factory=list)
    parsed: Export | None = None

    @property
    def template(self) -> Template:
        """Which rows of Settings apply."""
        if self.kind == TRACKER:
            return Template.TRACKER
        if FAILURES not in self.columns:
            return Template.FAILURE_TIMES
        return Template.EFFORT if EFFORT in self.columns else Template.COUNTS


def starting_settings(max_intensity: float | str | None = 1.0, **others: Any) -> dict[str, Any]:
    """Return a growth template's settings. The target is one failure in a unit of time, unless given."""
    return initial_settings(Template.EFFORT) | {"max_intensity": max_intensity} | others


def example_target(week: float, average_rate: float = math.inf) -> str:
    """Return a marked example: one failure in a `week`, or a fifth of the average rate if lower."""
    rate = float(f"{min(1 / week, average_rate / _FALL_IN_RATE):.2g}")
    return f"{np.format_float_positional(rate, trim='-')}{EXAMPLE_MARK}"


def content_of_counts(data: ImportedData, source: Path) -> WorkbookContent:
    """Return what a new workbook of counts or failure times starts with."""
    counted = data.kind == "counts"
    given = {TIMES: data.times, EFFORT: data.effort, FAILURES: data.failures if counted else None}
    period = float(np.median(np.diff(data.times, prepend=0))) if counted else 0.0
    period = period or data.end / _PERIODS_OF_FAILURE_TIMES or 1.0
    numbered = counted and math.isclose(period, 1)
    average_rate = max(sum(data.failures), 1) / (data.end or period)
    week = WEEK_DAYS / data.period_days if data.period_days else period
    settings = starting_settings(
        example_target(week, average_rate),
        time_unit=data.time_unit or ("period" if numbered else "time unit"),
        effort_unit=data.effort_unit,
        start_date=data.start_date,
        days_per_unit=None if data.time_unit in PERIODS else data.period_days,
        checked_up_to=data.checked_up_to,
        end=data.end if data.times and data.end > data.times[-1] else None,
        # Without a start, large times could be taken for dates.
        start=0 if data.times and data.times[0] >= PLAUSIBLE_SERIALS[0] else None,
    )
    if data.tests_run and any(data.tests_run) and data.data is not None and data.data.effort is None:
        # The workbook would take the tests run for the effort, where the file was read without that.
        settings["effort_column"] = NONE
    if len(data.times) > _LONG_DATA:
        settings["rows"] = _FEWEST_LISTED
    # The workbook may be mailed, and its author's folders are nobody else's business.
    report = [line.replace(str(source), source.name) for line in data.report]
    if data.unfinished:
        report.append("The last row is an unfinished period. When that period ends, type over the row.")
    about = tuple(("" if row else "Data", line) for row, line in enumerate(report))
    columns = {name: rows for name, rows in given.items() if rows is not None}
    beside = {"Fixed": data.fixes, "Tests run": data.tests_run, "Tests passed": data.tests_passed}
    headers, more = {}, {f"{what} per period": rows for what, rows in beside.items() if rows is not None}
    if data.activities:
        activities = {f"Effort per period: {name}": rows for name, rows in data.activities.items()}
        headers[EFFORT] = next(iter(activities))
        columns[EFFORT] = activities.pop(headers[EFFORT])
        more |= activities
    return WorkbookContent(
        columns, settings, about=about, headers=headers, more_columns=more, schema=data.schema
    )
