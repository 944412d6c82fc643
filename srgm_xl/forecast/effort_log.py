"""Effort and tests that are noted by date, and days on which nobody tests."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..diagnostics import Finding, Place, Remedy, SrgmError
from ..reading.data import FailureData
from ..reading.dates import read_day
from ..reading.periods import WEEK_DAYS, Bins
from .plan import EffortPlan

# The first day off and the last.
Holiday = tuple[date, date]

_PLACE = Place("settings", key="holidays")
# A comma before a year, as in "Dec 23, 2026", is part of the date.
_BETWEEN_HOLIDAYS = re.compile(r"[;\n]|,(?!\s*\d{4}(?![-/.\d]))")
_UNTIL = re.compile(r"\s+(?:to|until|-)\s+|\s*(?:\.\.+|\N{EN DASH})\s*", re.IGNORECASE)
_LONGEST_DAYS = 366


def read_holidays(given: object, date_order: str | None = None) -> tuple[Holiday, ...]:
    """Return the holidays in a date, or in text such as "2026-12-21 to 2027-01-01, 2027-04-02"."""
    parts = filter(str.strip, _BETWEEN_HOLIDAYS.split(given)) if isinstance(given, str) else [given]
    holidays = []
    for part in parts:
        ends = _UNTIL.split(part.strip(), maxsplit=1) if isinstance(part, str) else [part]
        try:
            first, last = (read_day(end, _PLACE, date_order) for end in (ends[0], ends[-1]))
        except SrgmError:
            raise SrgmError(Finding("holiday_unreadable", _PLACE, text=str(part).strip()[:40])) from None
        if not 0 <= (last - first).days < _LONGEST_DAYS:
            raise SrgmError(Finding("holiday_out_of_order", _PLACE, first=first, last=last))
        holidays.append((first, last))
    return tuple(holidays)


def _working_weights(
    days: NDArray[np.int64], found_days: NDArray[np.int64], holidays: Sequence[Holiday]
) -> Array:
    """Return how much testing each day stands for: 1 on average, and 0 on a holiday. Days are ordinals.

    The defects show on which days of the week this team works, so a holiday from Monday to Friday
    takes the whole week.
    """
    by_weekday = np.bincount(found_days % 7, minlength=7) + 1.0
    weights = (by_weekday / by_weekday.mean())[days % 7]
    for first, last in holidays:
        weights[(days >= first.toordinal()) & (days <= last.toordinal())] = 0.0
    return weights


_RECENT_SHARE = 0.25
_MOST_PLANNED_DAYS = 3660
# Effort that was typed for a holiday is kept, so no day's weight is quite 0.
_LEAST_WEIGHT = 1e-9
_NOTICED_DAYS = 3


class EffortEntry(NamedTuple):
    """The testing from `day` until the next entry's day, and at most for one period or week.

    None stands for an amount that was not recorded. With no effort so far, the tests run are the effort.
    """

    day: date
    effort: float | None
    part: str = ""
    tests_run: float | None = None
    tests_passed: float | None = None


@dataclass(frozen=True, eq=False)
class PeriodEffort:
    """The effort of each period so far and, if known, of the coming ones. The tests are running totals."""

    efforts: Array
    plan: EffortPlan | None
    tests_run: Array | None = None
    tests_passed: Array | None = None
    effort_is_tests: bool = False

    def on(self, data: FailureData) -> FailureData:
        """Return the data with this effort and these tests."""
        return replace(
            data,
            effort=self.efforts.cumsum(),
            tests_run=self.tests_run,
            tests_passed=self.tests_passed,
            effort_is_tests=self.effort_is_tests,
        )


@dataclass(frozen=True, eq=False)
class Efforts:
    """Without any entries (`recorded` is false), the effort is the working time, in periods."""

    whole: PeriodEffort
    recorded: bool
    by_part: dict[str, PeriodEffort]
    findings: tuple[Finding, ...]


class _Days:
    """Every day from before the first period to after the last entry or holiday."""

    def __init__(
        self, bins: Bins, found_days: NDArray[np.int64], holidays: Sequence[Holiday], until: int
    ) -> None:
        self.first, self.end = bins.first_days[0].toordinal(), bins.last_days[-1].toordinal() + 1
        self.span = max(WEEK_DAYS, round(bins.period.mean_days))
        self.origin = self.first - self.span
        self.periods, self.now = len(bins.times), bins.times[-1]
        # Whole weeks after the last unusual day set the pace that goes on.
        until = min(max(until + self.span, self.end), self.end + _MOST_PLANNED_DAYS)
        edges = [self.first]
        while edges[-1] < until:
            edges.append(bins.period.first_day(bins.first_days[0], len(edges)).toordinal())
        self.edges = np.array([*edges, edges[-1] + WEEK_DAYS * (self.span // WEEK_DAYS)])
        self.period_days = bins.period.mean_days
        self.ordinals = np.arange(self.origin, self.edges[-1])
        self.weights = _working_weights(self.ordinals, found_days, holidays)
        self.past = (self.ordinals >= self.first) & (self.ordinals < self.end)

    def spread(self, entries: Sequence[EffortEntry], starts: NDArray[np.int64]) -> Array:
        """The effort of each day, or NaN. `starts` are the days of all the entries of the log."""
        usual = np.median(np.diff(starts)) if len(starts) > 1 else self.span
        lengths = np.minimum(np.append(np.diff(starts), usual), self.span).astype(int)
        totals = np.zeros(len(starts))
        rows = np.searchsorted(starts, [entry.day.toordinal() for entry in entries])
        np.add.at(totals, rows, [entry.effort or 0.0 for entry in entries])
        daily = np.full(len(self.ordinals), np.nan)
        for start, length, total in zip(starts - self.origin, lengths, totals, strict=True):
            if 0 <= start < len(daily):
                weights = np.maximum(self.weights[start : start + length], _LEAST_WEIGHT)
                daily[start : start + length] = total * weights / weights.sum()
        return daily

    def filled(self, daily: Array) -> Array:
        """A past day without an entry has the average pace. A coming day has the latest pace."""
        known = np.isfinite(daily) & (self.ordinals >= self.first)

        def pace(days: NDArray[np.bool_]) -> float | None:
            weight = self.weights[known & days].sum()
            return float(daily[known & days].sum() / weight) if weight else None

        average = pace(self.past) or 0.0
        recent = pace(self.past & (self.ordinals >= self.end - _RECENT_SHARE * (self.end - self.first)))
        last = self.ordinals[known].max(initial=0)
        planned = pace(self.ordinals > last - self.span) if last >= self.end + self.span // 2 else None
        paces = np.where(self.past, average, recent or average)
        if planned is not None:
            paces[self.ordinals > last] = planned
        return np.where(known, daily, paces * self.weights)

    def by_period(self, daily: Array, with_plan: bool) -> PeriodEffort:
        running = np.append(0.0, daily.cumsum())
        past = running[np.minimum(self.edges[: self.periods + 1], self.end) - self.origin]
        coming = self.edges > self.end
        efforts = np.diff(running[self.edges[coming] - self.origin], prepend=past[-1]).clip(min=0)
        times = np.arange(len(self.edges), dtype=float)
        times[-1] = times[-2] + (self.edges[-1] - self.edges[-2]) / self.period_days
        plan = EffortPlan(tuple(efforts.tolist()), until=tuple(times[coming].tolist()))
        return PeriodEffort(np.diff(past).clip(min=0), plan if with_plan else None)


def efforts_of(
    bins: Bins, found_days: NDArray[np.int64], entries: Sequence[EffortEntry], holidays: Sequence[Holiday]
) -> Efforts | None:
    """Return the testing of each period, or None if there is none and no holiday. Days are ordinals."""
    run, passed = (_tests_so_far(bins, entries, name) for name in ("tests_run", "tests_passed"))
    last_day = bins.last_days[-1]
    by_tests = run is not None and not any(entry.effort and entry.day <= last_day for entry in entries)
    if by_tests:
        entries = [entry._replace(effort=entry.tests_run) for entry in entries]
    efforts = _spread_over_periods(
        bins, found_days, [each for each in entries if each.effort is not None], holidays
    )
    if efforts is None:
        return None
    by_tests = by_tests and efforts.recorded
    whole = replace(efforts.whole, tests_run=run, tests_passed=passed, effort_is_tests=by_tests)
    return replace(efforts, whole=whole)


def _tests_so_far(bins: Bins, entries: Sequence[EffortEntry], name: str) -> Array | None:
    """Return the running total at the end of each period. An entry counts in the period of its day."""
    ends = [day.toordinal() for day in bins.last_days]
    known = [each for each in entries if getattr(each, name) is not None and each.day <= bins.last_days[-1]]
    if not known:
        return None
    periods = np.searchsorted(ends, [entry.day.toordinal() for entry in known])
    return np.bincount(periods, [getattr(entry, name) for entry in known], len(ends)).cumsum()


def _spread_over_periods(
    bins: Bins, found_days: NDArray[np.int64], entries: Sequence[EffortEntry], holidays: Sequence[Holiday]
) -> Efforts | None:
    starts = np.unique([entry.day.toordinal() for entry in entries]).astype(np.int64)
    holidays = [each for each in holidays if each[1] >= bins.first_days[0]]
    latest = max([*starts, *(last.toordinal() for _, last in holidays)], default=None)
    if latest is None:
        return None
    days = _Days(bins, found_days, holidays, int(latest))
    typed = days.spread(entries, starts) if entries else np.full(len(days.ordinals), np.nan)
    if not np.nansum(typed[days.past]) > 0:
        if not days.weights[days.past].any():
            raise SrgmError(Finding("holidays_cover_everything", Place("settings", key="holidays")))
        unused = [Finding("effort_outside_data", first=bins.first_days[0], last=bins.last_days[-1])]
        working = days.by_period(days.weights / days.period_days, True)
        return Efforts(working, False, {}, tuple(unused if entries else ()))
    daily, with_plan = days.filled(typed), bool(holidays) or latest >= days.end
    by_part = {
        part: days.by_period(each, with_plan) for part, each in _by_part(days, entries, starts, daily).items()
    }
    return Efforts(
        days.by_period(daily, with_plan), True, by_part, tuple(_findings(days, typed, starts, bins))
    )


def _by_part(
    days: _Days, entries: Sequence[EffortEntry], starts: NDArray[np.int64], daily: Array
) -> dict[str, Array]:
    """Effort that names no part is shared as the rest was. Names are compared without their case."""
    named = {
        part: np.nan_to_num(days.spread([each for each in entries if each.part.casefold() == part], starts))
        for part in {entry.part.casefold() for entry in entries} - {""}
    }
    total = np.sum(list(named.values()), axis=0)
    spent = {part: each[days.past].sum() for part, each in named.items()}
    return {
        part: each + (daily - total).clip(min=0) * spent[part] / sum(spent.values())
        for part, each in named.items()
        if spent[part] > 0
    }


def _findings(days: _Days, typed: Array, starts: NDArray[np.int64], bins: Bins) -> list[Finding]:
    findings = []
    missing = days.past & np.isnan(typed) & (days.weights > 0)
    if days.weights[missing].sum() >= _NOTICED_DAYS:
        first = date.fromordinal(int(days.ordinals[missing][0]))
        findings.append(Finding("effort_missing", Place("effort"), days=int(missing.sum()), first=first))
    if starts[-1] >= days.end:
        findings.append(Finding("effort_planned", remedy=Remedy("end"), last=bins.last_days[-1]))
    return findings
