"""What the last periods themselves show, with no curve in between."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..diagnostics import Finding
from ..reading.data import FailureData
from .plan import effort_record, period_length

RECENT_PERIODS = 4
# "Recent" is never more than this share of the testing so far.
_RECENT_SHARE = 0.25


class RecentChange(NamedTuple):
    """The failures in the `last` stretch of `length`, and in the one `before` it.

    `fell` allows for the effort in each, and is None if one of them had none.
    """

    length: float
    before: float
    last: float
    fell: bool | None


class WithinTarget(NamedTuple):
    """The observed rate has been within the target for the last `length`, which had `failures`.

    `more_time` with at most `more_failures` would make the release ready. They are None if it is ready
    already, or if a few more such periods would not do it.
    """

    length: float
    failures: float
    more_time: float | None = None
    more_failures: float | None = None


def found_in_last(data: FailureData, lengths: Array) -> Array:
    """Return the failures in the last stretch of each length."""
    starts, found = data.end - lengths, np.append(0.0, data.cumulative)
    if data.exact:
        return data.total - found[np.searchsorted(data.times, starts, side="right")]
    return data.total - np.rint(np.interp(starts, np.append(0.0, data.times), found))


def recent_efforts(data: FailureData, length: float) -> Array | None:
    """Return the effort in the last stretch but one of this length, and in the last. None without effort."""
    if (record := effort_record(data)) is None:
        return None
    return np.diff(np.interp(data.end - length * np.array([2, 1, 0]), *record))


def recent_change(data: FailureData) -> RecentChange:
    period = period_length(data)
    length = period * max(min(RECENT_PERIODS, int(data.end / period / 2 + 1e-9)), 1)
    last, both = found_in_last(data, length * np.array([1, 2])).tolist()
    tested_before = tested_last = 1.0
    if (efforts := recent_efforts(data, length)) is not None:
        tested_before, tested_last = efforts
    before = both - last
    if not (tested_before and tested_last):
        return RecentChange(length, before, last, None)
    return RecentChange(length, before, last, bool(last * tested_before < before * tested_last * (1 - 1e-9)))


def _stretch(data: FailureData, allowed: float, periods: int = 1) -> float:
    """So many periods, or enough for the target to allow a failure, as far as that is still recent."""
    period = period_length(data)
    wanted = max(periods, math.ceil(min(1 / allowed, data.end) / period - 1e-9))
    return period * max(min(wanted, int(_RECENT_SHARE * data.end / period + 1e-9)), 1)


def above_target(data: FailureData, allowed: float) -> Finding | None:
    """Return which recent count is above the `allowed` intensity, if the last or the last few are."""
    for length in (_stretch(data, allowed), _stretch(data, allowed, RECENT_PERIODS)):
        failures = float(found_in_last(data, np.array([length], float))[0])
        if failures > allowed * length * (1 + 1e-9):
            periods = round(length / period_length(data))
            return Finding("recent_above_target", periods=periods, failures=failures, most=allowed * length)
    return None


def within_target(data: FailureData, allowed: float) -> WithinTarget | None:
    """Return for how long every stretch has been within the `allowed` intensity, if the last one is."""
    if math.isinf(allowed):
        return None
    stretch = _stretch(data, allowed)
    lengths = stretch * np.arange(int(data.end / stretch + 1e-9) + 1, dtype=float)
    found = found_in_last(data, lengths)
    run = int(np.append(np.diff(found) > allowed * stretch * (1 + 1e-9), True).argmax())
    return WithinTarget(float(lengths[run]), float(found[run])) if run else None


def continued(data: FailureData, periods: int, failures: int, efforts: Array | None) -> FailureData:
    """Return the data after more periods, with the failures spread evenly over them.

    efforts: the effort spent from now to the end of each period, if the data have effort.
    """
    ends = data.end + period_length(data) * np.arange(1, periods + 1)
    times, counts = ends, np.diff(np.rint(np.linspace(0, failures, periods + 1)))
    if data.exact:
        times, counts = np.linspace(data.end, ends[-1], 2 * failures + 1)[1::2], np.ones(failures)
    effort, record = None, effort_record(data)
    if record is not None and efforts is not None:
        more = np.interp(times, [data.end, *ends], [0.0, *efforts])
        effort = np.append(record[1][1:-1], record[1][-1] + more)
    all_times, all_counts = np.append(data.times, times), np.append(data.counts, counts)
    end, days = float(ends[-1]), data.days_per_unit
    return FailureData(all_times, all_counts, end, data.exact, effort, data.axis, days_per_unit=days)
