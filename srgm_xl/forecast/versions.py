"""The releases in an export, and noticing that it holds several."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from ..arrays import Array
from ..diagnostics import Finding, Remedy
from ..reading.categories import Mask
from ..reading.defects import Defects
from ..reading.periods import Bins
from ..results import Result

# A version's first period is that of this report, since a few are often filed long before testing starts.
_STARTING_REPORT = 5
_SIZEABLE_SHARE = 0.1
MOST_OVERLAID = 5
_MOST_VERSIONS = 60


@dataclass(frozen=True, eq=False, repr=False)
class Version(Result):
    """`days` are those of all the defects that list this version, as ordinals in rising order.

    `first_listed_days` has only the defects that list it first.
    """

    name: str
    days: Array
    first_listed_days: Array
    open_defects: int | None

    @property
    def found(self) -> int:
        return len(self.days)

    @property
    def first_day(self) -> date:
        return date.fromordinal(
            int(self.days[_STARTING_REPORT - 1 if self.found > 2 * _STARTING_REPORT else 0])
        )

    def running_total(self, period_days: float, end: date) -> Array:
        """Return the defects found by the end of each period, up to the one that holds the day `end`."""
        first = self.first_day.toordinal()
        periods = np.arange(1, max(end.toordinal() - first, 0) // period_days + 2)
        return np.searchsorted(self.days, first + periods * period_days).astype(float)

    def found_within(self, days: int) -> int:
        """Return the defects found in so many days from its start."""
        return int(np.searchsorted(self.days, self.first_day.toordinal() + days))


@dataclass(frozen=True, eq=False, repr=False)
class Overlay(Result):
    """`current` is the chosen version, or else the latest. `others` are drawn beside it, latest first.

    `all` has the current one, and then the rest by their size.
    """

    current: Version
    others: tuple[Version, ...]
    all: tuple[Version, ...]
    period_days: float
    end: date

    @property
    def age_days(self) -> int:
        return (self.end - self.current.first_day).days + 1

    @property
    def previous(self) -> Version | None:
        """The last release before this one: the latest of a like size, so not a small patch."""
        earlier = [each for each in self.others if each.first_day < self.current.first_day]
        largest = max((each.found for each in earlier), default=0)
        return next((each for each in earlier if 2 * each.found >= largest), None)


def _release_line(name: str) -> str:
    """
    >>> [_release_line(name) for name in ("Release 3.2.1", "v3.2-rc1", "Sprint 7")]
    ['3.2', '3.2', 'Sprint 7']
    """
    numbered = re.search(r"\d+\.\d+", name)
    return numbered[0] if numbered else name


def as_in_cells(defects: Defects, versions: tuple[str, ...]) -> tuple[str, ...]:
    """Return the versions as the defects have them. A spreadsheet turns a pasted 3.0 into the number 3."""
    return tuple(
        name[:-2] if re.fullmatch(r"\d+\.0", name) and not defects.labels["version"].has(name).any() else name
        for name in versions
    )


def _version(defects: Defects, names: Sequence[str], listed_first: Mask | None = None) -> Version:
    listed, days = defects.labels["version"].has(*names), defects.found_days.astype(float)
    still_open = None if defects.is_open is None else int(defects.is_open[listed].sum())
    own = np.sort(days[listed])
    return Version(", ".join(names), own, own if listed_first is None else days[listed_first], still_open)


def _versions(defects: Defects) -> list[Version]:
    if "version" not in defects.labels:
        return []
    labels = defects.labels["version"]
    firsts = labels.first()
    return [
        _version(defects, [name], firsts == name) for name, _ in labels.counts().most_common(_MOST_VERSIONS)
    ]


def overlay_of(defects: Defects, names: tuple[str, ...], bins: Bins, end_is_given: bool) -> Overlay | None:
    """Return the versions side by side, or None if there are none. `names` together are the chosen one."""
    end = bins.last_days[-1] if end_is_given else date.fromordinal(int(defects.found_days.max()))
    known = defects.only(defects.found_days <= end.toordinal())
    chosen = [_version(known, names)] if names else []
    taken = {name.casefold() for name in names}
    versions = chosen + [each for each in _versions(known) if each.name.casefold() not in taken]
    if not versions:
        return None
    latest_first = sorted(versions, key=lambda each: each.first_day, reverse=True)
    least = max(2 * _STARTING_REPORT, _SIZEABLE_SHARE * max(each.found for each in versions))
    current = [*chosen, *(each for each in latest_first if each.found > least), *latest_first][0]
    rest = [each for each in latest_first if each.name != current.name]
    # Patches and stray labels come last. Of the rest, earlier releases are what this one is measured against.
    ranked = sorted(rest, key=lambda each: (each.found <= least, each.first_day >= current.first_day))
    others = tuple(each for each in rest if each in ranked[: MOST_OVERLAID - 1])
    largest_first = sorted(rest, key=lambda each: -each.found)
    return Overlay(current, others, (current, *largest_first), bins.period.mean_days, end)


# One release is seldom tested and reported on for longer than this at an undiminished rate.
LONGEST_RELEASE_DAYS = 2 * 365
_STRETCH_DAYS = 182
# By then a release's reports have fallen below this share of their busiest stretch.
_STILL_BUSY = 1 / 3
_FEWEST_IN_A_STRETCH = 13
# A line of versions counts as a release of its own with this share of the defects, this far from the next.
_OWN_SHARE = 0.15
_APART_DAYS = 56
_LISTED = 5


def not_one_release(defects: Defects, chosen: tuple[str, ...], bins: Bins) -> Finding | None:
    """Return what the defects look like, if not like one release. `chosen` versions count as one."""
    versions, days = [] if chosen else _versions(defects), defects.found_days.astype(float)
    return _several_releases(versions) or ongoing_development(days, bins.last_days[-1], versions)


def _several_releases(versions: Sequence[Version]) -> Finding | None:
    lines: dict[str, list[Array]] = {}
    for version in versions:
        lines.setdefault(_release_line(version.name), []).append(version.first_listed_days)
    days = [np.concatenate(each) for each in lines.values()]
    total = sum(map(len, days))
    middles = [np.median(each) for each in days if len(each) and len(each) >= _OWN_SHARE * total]
    if len(middles) < 2 or np.ptp(middles) < _APART_DAYS:
        return None
    return Finding("several_releases", remedy=Remedy("version"), versions=_choices(versions))


def _choices(versions: Sequence[Version]) -> tuple[tuple[str, int], ...]:
    """The largest versions, the latest first."""
    largest = sorted(versions, key=lambda version: -version.found)[:_LISTED]
    return tuple((each.name, each.found) for each in sorted(largest, key=lambda each: each.first_day)[::-1])


def ongoing_development(found: Array, end: date, versions: Sequence[Version] = ()) -> Finding | None:
    """Return a finding if reports have not slowed for years. `found` are their days, as ordinals."""
    days = np.sort(found)
    # A few stray early reports do not make a project long.
    span = end.toordinal() - days[len(days) // 20]
    if span < LONGEST_RELEASE_DAYS:
        return None
    edges = end.toordinal() + 1 - _STRETCH_DAYS * np.arange(span // _STRETCH_DAYS + 2)[::-1]
    counts = np.diff(np.searchsorted(days, edges))
    if counts[-1] < max(_STILL_BUSY * counts.max(), _FEWEST_IN_A_STRETCH):
        return None
    return Finding(
        "ongoing_development",
        remedy=Remedy("version" if len(versions) > 1 else "start"),
        years=(end.toordinal() - days[0]) / 365.25,
        weekly=float(counts[-1] * 7 / _STRETCH_DAYS),
        versions=_choices(versions) if len(versions) > 1 else (),
        starts=_possible_starts(days, end),
    )


def _possible_starts(days: Array, end: date) -> tuple[tuple[date, int], ...]:
    """The first days of the months, in the last two years, when reports picked up most. The latest is first.

    Each comes with the defects found since.
    """
    months, month = [], end.replace(day=1)
    while (end - month).days < LONGEST_RELEASE_DAYS - 31:
        months.append(month)
        month = (month - timedelta(days=1)).replace(day=1)
    firsts = np.array([month.toordinal() for month in months[3:]])
    before, at, after = (np.searchsorted(days, firsts + shift) for shift in (-61, 0, 61))
    rise = np.sqrt(after - at) - np.sqrt(at - before)
    chosen: list[int] = []
    for index in np.argsort(-rise, kind="stable").tolist():
        if len(chosen) < 3 and all(abs(index - other) > 3 for other in chosen):
            chosen.append(index)
    return tuple((months[3 + index], int(len(days) - at[index])) for index in sorted(chosen))
