"""A tracker's export once it is filtered, counted by period and split into components."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..diagnostics import Finding, Remedy
from ..reading.categories import Mask
from ..reading.data import FailureData, to_serial
from ..reading.defects import DAY_ZERO, Defects, day_of
from ..reading.detect.defects import imported_days
from ..reading.options import Reading
from ..reading.periods import Bins, Calendar
from ..reading.row_filter import Omitted as Omitted
from ..reading.schema import CLOSED_ON, FOUND_ON, Schema
from ..reading.table import Cell
from ..results import Result
from ..settings import SETTINGS
from .backlog import Lifetimes
from .components import Group
from .effort_log import Holiday, PeriodEffort, read_holidays
from .versions import Overlay

# With fewer true closing dates than this, and more that are not known, the ages of defects tell nothing.
_FEWEST_TRUE_CLOSINGS = 20


@dataclass(frozen=True)
class TrackerOptions:
    """What to do with an export's defects, once `FileOptions` has said how to read them.

    type: keep only these kinds of issue, such as ("Bug",).
    version: keep only the defects of these versions.
    severe: the severities or priorities that are severe. By default, usual names such as Blocker.
    max_open_severe: a target on the severe defects that are open.
    max_intensity_severe: a target on the severe defects found per period.
    holidays: the first and last day of each holiday or shutdown, or text such as
        "2026-12-21 to 2027-01-01, 2027-04-02".
    one_release: confirms that the defects are those of one release, however they look.
    """

    type: tuple[str, ...] = ()
    version: tuple[str, ...] = ()
    severe: tuple[str, ...] = ()
    max_open_severe: float | None = None
    max_intensity_severe: float | None = None
    holidays: tuple[Holiday, ...] = ()
    one_release: bool = False

    def __post_init__(self) -> None:
        for name in ("type", "version", "severe"):
            if isinstance(value := getattr(self, name), str | int | float):
                vars(self)[name] = (str(value),)
        days_off: Any = [self.holidays] if isinstance(self.holidays, str | date) else self.holidays
        # A pair is read as text too, so that its dates may be of any type and get the same checks.
        texts = (" to ".join(map(str, each)) if isinstance(each, tuple | list) else each for each in days_off)
        vars(self)["holidays"] = tuple(span for text in texts for span in read_holidays(text))
        for name, value in self.severe_targets.items():
            SETTINGS[name].check(value)

    @property
    def severe_targets(self) -> dict[str, float]:
        names = ("max_open_severe", "max_intensity_severe")
        return {name: value for name in names if (value := getattr(self, name)) is not None}


@dataclass(frozen=True, eq=False, repr=False)
class Export(Result):
    """Time is counted in periods from `first_day`.

    found_days: the day of each defect in the counts, as an ordinal.
    reading, options: the choices, with every filter on the type or the version among the options.
    parts: one for each value of the column `by`, the largest first.
    overlay: the versions, of which the filter on the version has left none out.
    columns: the header that was used for each role, such as "date" or "closed".
    effort_recorded: false if the data have no effort, or only the working time between holidays.
    parts_with_effort: the names, in lower case, of the parts that have their own effort.
    not_one_release: what the defects look like instead, if they are not those of one release.
    warnings: what may affect the results. `report` is the full account of the reading.
    defects: all of this release, as they stood on `last_day`. Those found before the start, or imported,
        are not in the counts, but they are in the backlog.
    everything: every row of the export, before any filter.
    every_version: the defects that pass every filter but that on the version, as they were parsed.
    severe_values: the severities or priorities that are severe.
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
    _: KW_ONLY
    defects: Defects
    everything: Defects
    every_version: Defects
    timeline: "Timeline"
    clock: PeriodEffort | None
    severe_values: tuple[str, ...]
    last_day: date
    _until: Callable[[date | None], "Export"]

    @property
    def schema(self) -> Schema:
        """How the export was read. Give it to `Reading` to read a newer export in the same way."""
        return self.defects.schema

    @property
    def start(self) -> date:
        """The day from which defects are in the counts. A calendar week may begin before it."""
        return self.bins.start

    def group(self, name: str, chosen: Mask) -> Group:
        """Return the counts and the backlog of some of the `defects`."""
        return self.timeline.group(name, chosen, self.clock)

    def until(self, day: date | None) -> "Export":
        """Return the export as it stood at the end of another day. With None, it has no given end."""
        return self._until(day)

    def stored_rows(self, also: Iterable[str] = ()) -> list[list[Cell]]:
        """Return the header and `everything`, with the columns in use and those that are `also` named."""
        return self.everything.stored_rows(also)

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
        """Return the day on which a time falls, as the Python API answers."""
        if time is None:
            return None
        day = Calendar(self.first_day, self.bins.period).day_ending_at(time)
        return datetime(day.year, day.month, day.day)

    def date_of(self, time: float | None) -> date | None:
        """Return the last day of the period in which a time falls, such as one of a part's `times`."""
        if time is None:
            return None
        if math.isclose(time, self.data.end):
            return self.bins.last_days[-1]
        return self.bins.period.first_day(self.first_day, math.ceil(time - 1e-9)) - timedelta(days=1)


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each defect's place on the axis of periods. `found` is negative for one from before the start.

    `is_counted` has those that make the trend. `is_open` and `lifetimes` are None where the export does not
    say. Those that `came_closed` with an import were never open here, and their ages are not known.
    """

    bins: Bins
    found: Array
    is_counted: Mask
    is_open: Mask | None
    came_closed: Mask
    lifetimes: Lifetimes | None
    _defects: Defects

    def group(self, name: str, chosen: Mask, clock: PeriodEffort | None) -> Group:
        """Return the counts and the backlog of the chosen defects."""
        bins, defects = self.bins, self._defects
        data = replace(bins.to_data(), counts=bins.count(defects.found[chosen & self.is_counted]))
        group = Group(name, data, None if self.is_open is None else float(self.is_open[chosen].sum()))
        if self.lifetimes is not None and defects.closed is not None:
            chosen = chosen & ~self.came_closed
            lifetimes = self.lifetimes[chosen]
            # Closings after the end count in the last period.
            data = replace(data, fixes=bins.count(np.minimum(defects.closed[chosen], bins.edges[-1] - 1)))
            carried = float(((lifetimes.closed > 0) & ~self.is_counted[chosen]).sum())
            group = replace(group, data=data, lifetimes=lifetimes, open_at_start=carried)
        return group if clock is None else replace(group, data=clock.on(data), plan=clock.plan)


def without_coming_closings(defects: Defects, today: date) -> tuple[Defects, list[Finding]]:
    """Return the defects with those open whose closing date is a plan or a typing error, and a warning."""
    # It may be tomorrow already where the tracker is. Data that go on into the future are an example.
    latest = to_serial(today) + 1
    if defects.is_open is None or defects.closed is None or defects.found.max(initial=0) > latest:
        return defects, []
    coming = defects.closed > latest
    if not coming.any():
        return defects, []
    day = day_of(defects.closed[coming].max())
    return _reopened(defects, coming), [Finding("closings_to_come", count=int(coming.sum()), day=day)]


def _reopened(defects: Defects, rows: Mask) -> Defects:
    assert defects.is_open is not None and defects.closed is not None
    return replace(defects, closed=np.where(rows, np.nan, defects.closed), is_open=defects.is_open | rows)


def with_closing_dates(defects: Defects, last_day: date, end_is_given: bool) -> tuple[Defects, list[Finding]]:
    """Return the defects with a date for each closing, or with no `closed` if too few have one.

    With a given end, the backlog is that of the end. Without one, it is what the tracker shows. The end is
    never moved to a later closing: exports are often cut by the day of finding, and the time between would
    pass for quiet weeks.
    """
    if defects.is_open is None or defects.closed is None:
        return defects, []
    end = last_day.toordinal() - DAY_ZERO
    closed = np.maximum(defects.closed, defects.found)
    dated = ~np.isnan(closed)
    undated = ~dated & ~defects.is_open
    moved = np.isin(closed, [*map(to_serial, imported_days(defects.schema, CLOSED_ON, closed + DAY_ZERO))])
    true = dated & ~moved
    if undated.sum() > dated.sum() or true.sum() < min(moved.sum(), _FEWEST_TRUE_CLOSINGS):
        return replace(defects, closed=None), []
    usual_closing = defects.found + (np.median((closed - defects.found)[true]).round() if true.any() else 0)
    # They were closed at some time before the move, and no burst of fixing took place.
    closed[moved] = np.minimum(usual_closing, closed)[moved]
    findings = []
    late = closed > end
    if undated.any():
        closed[undated] = np.minimum(usual_closing[undated], end)
        findings.append(Finding("closing_dates_missing", count=int(undated.sum())))
    if end_is_given:
        return _reopened(replace(defects, closed=closed), late), findings
    if late.any():
        last = day_of(closed[late].max())
        remedy = Remedy("end", last.isoformat())
        findings.append(
            Finding("closed_after_end", None, remedy, count=int(late.sum()), end=last_day, last=last)
        )
    return replace(defects, closed=closed), findings


def timeline_of(defects: Defects, is_counted: Mask, bins: Bins) -> Timeline:
    """Return the times of defects that have passed through `with_closing_dates`."""
    found, came_closed, lifetimes = bins.time_of(defects.found), np.zeros_like(is_counted), None
    if defects.is_open is not None and defects.closed is not None:
        for rows in imported_days(defects.schema, FOUND_ON, defects.found_days).values():
            came_closed |= rows & ~is_counted & (defects.closed == defects.found)
        closed = np.where(defects.is_open, np.inf, bins.time_of(defects.closed))
        lifetimes = Lifetimes(found, closed, float(closed[np.isfinite(closed)].max(initial=bins.times[-1])))
    return Timeline(bins, found, is_counted, defects.is_open, came_closed, lifetimes, defects)
