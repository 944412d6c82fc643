"""What the forecast said after each earlier row, from the rows up to it alone, and how well it did."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from ..analysis.release_policy import ReleaseSettings
from ..cache import BoundedCache
from ..diagnostics import Finding, Place, SrgmError
from ..reading.data import FailureData, TimeAxis
from ..results import Result, ResultList, derived
from .background import Background
from .counts import FaultsLeft
from .outlook import Outlook, for_user, release_outlook, unchecked_outlook
from .plan import EffortPlan, future_clock
from .scenarios import DEFAULT_LEVEL, CountQuantiles, band_probabilities, has_enough, scenarios_of

DEFAULT_ROWS = 260
MOST_ROWS = 2000


@dataclass(frozen=True, repr=False)
class Hindsight(Result):
    """The outlook at one earlier time, and what was then predicted for today's count."""

    axis: TimeAxis
    numeric_time: float
    failures: float
    times: tuple[float | None, ...]  # the 50%, 80% and 95% dates as numbers
    faults_left: FaultsLeft
    forecast: tuple[float, ...] | None  # the median, lower and upper end predicted for `actual`
    actual: float
    time: datetime | float | None = derived(lambda self: for_user(self.axis, self.numeric_time))
    dates: tuple[datetime | float | None, ...] = derived(
        lambda self: tuple(for_user(self.axis, time) for time in self.times)
    )

    @property
    def held(self) -> str | None:
        """Where today's count lies: within the band (yes), above or below."""
        if self.forecast is None:
            return None
        _, lower, upper = self.forecast
        if self.actual > upper:
            return "above"
        return "below" if self.actual < lower else "yes"


@dataclass(frozen=True, repr=False)
class History(ResultList[Hindsight]):
    """A `Hindsight` for each earlier time, oldest first. The last is today's."""


@dataclass(frozen=True)
class _EarlierAnswer:
    """All of an earlier answer that does not depend on today, so that a new row costs one forecast."""

    times: tuple[float | None, ...]
    faults_left: FaultsLeft
    new_failures: CountQuantiles | None = None
    pace: float = 0.0


_answers: BoundedCache[_EarlierAnswer] = BoundedCache(2 * MOST_ROWS)


def _answer(data: FailureData, settings: ReleaseSettings, level: float, known: Background) -> _EarlierAnswer:
    outlook = unchecked_outlook(data, settings, level, None, known)
    if not has_enough(data):
        return _EarlierAnswer(outlook.times, outlook.faults_left)
    clock = future_clock(data, None)
    band = scenarios_of(data, clock, known).counts.only(band_probabilities(level))
    return _EarlierAnswer(outlook.times, outlook.faults_left, band, clock.last_pace)


def _hindsight(row: int, settings: ReleaseSettings, now: Outlook) -> Hindsight:
    today, then = now.data, now.data.prefix(row)
    known = now.background.periods_ago(math.floor(today.end + 1e-9) - row)
    key = (then.key, then.axis, settings, now.level, known)
    said = _answers.get(key, lambda: _answer(then, settings, now.level, known))
    predicted = None
    if said.new_failures is not None:
        ahead = np.array([said.pace * (today.end - then.end)])
        predicted = tuple((then.total + said.new_failures.after(ahead)[:, 0]).tolist())
    time = float(then.axis.shown(then.end))
    return Hindsight(then.axis, time, then.total, said.times, said.faults_left, predicted, today.total)


def forecast_history(
    data: Any,
    settings: ReleaseSettings | None = None,
    level: float = DEFAULT_LEVEL,
    plan: EffortPlan | None = None,
    rows: int | Sequence[int] = DEFAULT_ROWS,
    **keywords: Any,
) -> History:
    """Return the outlook as it stood after each row, oldest first. The last is today's.

    data: the failures so far, as a DataFrame, a file's path or checked data.
    settings: at least one target or cost. Each field of `ReleaseSettings` may be given as a keyword instead.
    level: the chance that each range holds the outcome.
    plan: the effort to come. Only today's outlook uses it, or the setting `pace`.
    rows: the most entries to return, evenly spread. Or the numbers of the rows wanted before today, from 1.
    keywords: also `earlier`, `code_drops` and `drop_sizes`, as for `forecast`.
    """
    if not isinstance(rows, Sequence) and not 1 <= rows <= MOST_ROWS:
        raise SrgmError(Finding("history_bad_rows", Place("options", key="rows"), value=rows, most=MOST_ROWS))
    return history_of(release_outlook(data, settings, level, plan, **keywords), rows)


def history_of(now: Outlook, rows: int | Sequence[int]) -> History:
    """Return the `forecast_history` that ends with this outlook."""
    data, settings = now.data, now.settings
    # Failures at one moment became known together.
    earlier = np.flatnonzero(np.diff(data.times, append=data.end) > 0) + 1
    if isinstance(rows, Sequence):
        earlier = earlier[np.isin(earlier, rows)]
    elif len(earlier) >= rows:
        earlier = earlier[np.arange(1, rows) * (len(earlier) + 1) // rows - 1]
    time = float(data.axis.shown(data.end))
    today = Hindsight(data.axis, time, data.total, now.times, now.faults_left, None, data.total)
    # Only these bear on an earlier outlook, so a new cost or ship date finds the history in the cache.
    bounds = {"mission": settings.mission, "earliest": settings.earliest, "lifecycle": settings.lifecycle}
    targets = ReleaseSettings(**settings.targets, **bounds)  # type: ignore[arg-type]
    return History((*(_hindsight(row, targets, now) for row in earlier.tolist()), today))
