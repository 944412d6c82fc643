"""Placing each defect's days on the axis of periods."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..data.binning import Bins
from ..data.defects import Defects
from ..diagnostics import Finding, Remedy
from ..io.table import SERIAL_ZERO
from .effort_log import Clock
from .groups import Group
from .lifetimes import Lifetimes

_ORDINAL_OF_ZERO = SERIAL_ZERO.toordinal()
# Only the day is known, so each defect is placed at its noon.
_NOON = 0.5


def ordinals(serials: Array) -> NDArray[np.int64]:
    return np.floor(serials).astype(np.int64) + _ORDINAL_OF_ZERO


def within(defects: Defects, bins: Bins) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which defects were found before the first period, and which after the last."""
    days = ordinals(defects.found)
    return days < bins.first_days[0].toordinal(), days > bins.last_days[-1].toordinal()


@dataclass(frozen=True, eq=False)
class Timeline:
    """`found` has each defect's time. `is_open` and `lifetimes` are None where the export does not say."""

    bins: Bins
    found: Array
    is_open: NDArray[np.bool_] | None
    lifetimes: Lifetimes | None = None
    findings: tuple[Finding, ...] = ()

    def group(self, name: str, chosen: NDArray[np.bool_], clock: Clock | None) -> Group:
        lifetimes = None if self.lifetimes is None else self.lifetimes[chosen]
        fixes = None if lifetimes is None else self._count(lifetimes.closed[lifetimes.is_closed])
        data = replace(self.bins.to_data(), counts=self._count(self.found[chosen]), fixes=fixes)
        still_open = None if self.is_open is None else float(self.is_open[chosen].sum())
        if clock is None:
            return Group(name, data, still_open, lifetimes)
        return Group(name, clock.on(data), still_open, lifetimes, clock.plan)

    def _count(self, times: Array) -> Array:
        ends = np.asarray(self.bins.times)
        periods = np.minimum(np.searchsorted(ends, times), len(ends) - 1)
        return np.bincount(periods, minlength=len(ends)).astype(float)


def _elapsed(serials: Array, bins: Bins) -> Array:
    days = [*bins.first_days, bins.last_days[-1] + timedelta(days=1)]
    edges = np.array([day.toordinal() - _ORDINAL_OF_ZERO for day in days], float)
    past_the_end = np.maximum(serials + _NOON - edges[-1], 0) / bins.period.mean_days
    return np.interp(serials + _NOON, edges, np.append(0.0, bins.times)) + past_the_end


def timeline_of(defects: Defects, bins: Bins, end_is_given: bool) -> Timeline:
    """With a given end, the backlog is that of the end. Without one, it is what the tracker shows.

    The end is never moved to a later closing: exports are often cut by the day of finding, and the time
    between would pass for quiet weeks.
    """
    found, end = _elapsed(defects.found, bins), float(bins.times[-1])
    if defects.is_open is None or defects.closed is None:
        return Timeline(bins, found, defects.is_open)
    closed = np.where(defects.is_open, np.inf, np.maximum(_elapsed(defects.closed, bins), found))
    undated, dated = np.isnan(closed), np.isfinite(closed)
    if undated.sum() > dated.sum():
        return Timeline(bins, found, defects.is_open)
    findings = []
    if undated.any():
        usual = np.median((closed - found)[dated])
        closed[undated] = np.minimum(found[undated] + usual, end)
        findings.append(Finding("closing_dates_missing", count=int(undated.sum())))
    late = dated & (closed > end)
    if end_is_given:
        closed[late] = np.inf
    elif late.any():
        last = date.fromordinal(int(ordinals(defects.closed[late]).max()))
        remedy = Remedy("end", last.isoformat())
        findings.append(
            Finding(
                "closed_after_end", None, remedy, count=int(late.sum()), end=bins.last_days[-1], last=last
            )
        )
    lifetimes = Lifetimes(found, closed, float(closed[np.isfinite(closed)].max(initial=end)))
    return Timeline(bins, found, np.isinf(closed), lifetimes, tuple(findings))
