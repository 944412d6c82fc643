"""A tracker export once it is filtered, counted by period and split into parts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data.binning import Bins
from ..data.failure_data import FailureData
from ..data.reading import Reading
from ..data.values.calendar import Calendar
from ..diagnostics import Finding
from ..results import Result
from .groups import Group
from .options import TrackerOptions
from .versions import Overlay


class Omitted(NamedTuple):
    """Rows left out for one `reason`: where, leave_out, version, pull_request, repeat, start or end."""

    reason: str
    column: str
    value: str
    rows: int


@dataclass(frozen=True, eq=False, repr=False)
class Export(Result):
    """Time is counted in periods from `first_day`.

    found_days: the day of each defect, as an ordinal.
    reading, options: the choices, with every filter on the type or the version among the options.
    parts: one for each value of the column `by`, the largest first.
    overlay: the versions, of which the filter on the version has left none out.
    columns: the header that was used for each role, such as "date" or "closed".
    effort_recorded: false if the data have no effort, or only the working time between holidays.
    parts_with_effort: the names, in lower case, of the parts that have their own effort.
    not_one_release: what the defects look like instead, if they are not those of one release.
    warnings: what may affect the results. `report` is the full account of the reading.
    """

    whole: Group
    bins: Bins
    found_days: NDArray[np.int64]
    reading: Reading
    options: TrackerOptions
    parts: tuple[Group, ...] = ()
    severe: Group | None = None
    overlay: Overlay | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    rows_read: int = 0
    omitted: tuple[Omitted, ...] = ()
    effort_recorded: bool = False
    parts_with_effort: frozenset[str] = frozenset()
    not_one_release: Finding | None = None
    warnings: tuple[Finding, ...] = ()
    report: tuple[Finding, ...] = ()

    @property
    def data(self) -> FailureData:
        """The counts by period, for `fit`, `forecast` and the other functions."""
        return self.whole.data

    @property
    def by_version(self) -> bool:
        """Whether each part is a release of its own."""
        return "by" in self.columns and self.columns["by"] == self.columns.get("version")

    @property
    def first_day(self) -> date:
        return self.bins.first_days[0]

    def moment_of(self, time: float | None) -> datetime | None:
        """The day on which a time falls, as the Python API answers."""
        if time is None:
            return None
        day = Calendar(self.first_day, self.bins.period).day_ending_at(time)
        return datetime(day.year, day.month, day.day)

    def date_of(self, time: float | None) -> date | None:
        """The last day of the period in which a time falls, such as one of a part's `times`."""
        if time is None:
            return None
        if math.isclose(time, self.data.end):
            return self.bins.last_days[-1]
        return self.bins.period.first_day(self.first_day, math.ceil(time - 1e-9)) - timedelta(days=1)
