"""Data that can be read, but would give a wrong answer if they are the mistake that they look like."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from ..arrays import Array, quietly
from ..diagnostics import Finding, Place, Remedy, SrgmError
from .data import FailureData, serial_to_text
from .options import option
from .periods import Calendar

SIGNIFICANT_LAPLACE = 1.96


@quietly
def laplace_factors(times: Array, counts: Array, exact: bool) -> Array:
    """Return the factor from the rows up to each row; NaN where they are too few.

    It is the failures' mean position against the middle of the span, in standard errors. Periods may
    differ in length. A failure that ends the span says nothing of position, and is left out.
    """
    times = times / times[-1]
    if exact:
        failures = counts.cumsum() - counts
        position = (counts * times).cumsum() - counts * times
        variance = times**2 / 12
    else:
        widths = np.diff(times, prepend=0.0)
        failures = counts.cumsum()
        position = (counts * (times - widths / 2)).cumsum()
        variance = (times**3 - (widths**3).cumsum()) / (12 * times)
    factors = (position - failures * times / 2) / np.sqrt(failures * variance)
    return np.where((failures > 0) & (variance > 0), factors, np.nan)


_RECENT_ROWS = 4
_FASTEST_DECAY = 0.5


def quiet_ending(data: FailureData) -> Array:
    """Return minus the log of the chance of no failure, up to each of the last rows that have none.

    The rate of the last rows with failures falls on as it has been falling. The chance allows for the
    uncertainty of that rate, and for counts that vary more than Poisson counts do.
    """
    stop = int(np.flatnonzero(data.counts)[-1]) + 1
    counts = data.counts[:stop]
    recent = slice(max(stop - _RECENT_ROWS, 0), stop)
    earlier = slice(max(stop - 2 * _RECENT_ROWS, 0), recent.start)
    exposure = np.diff(data.times if data.effort is None else data.effort, prepend=0.0)
    if stop < _RECENT_ROWS or not exposure[recent].any():
        return np.zeros(len(data) - stop)
    found = counts[recent].sum()
    rate = found / exposure[recent].sum()
    ratio = rate * exposure[earlier].sum() / counts[earlier].sum() if counts[earlier].any() else 1.0
    decay = float(np.clip(ratio ** (2 / (stop - earlier.start)), _FASTEST_DECAY, 1.0))
    ages = np.arange(len(data) - stop) + (_RECENT_ROWS + 1) / 2
    expected = np.cumsum(rate * decay**ages * exposure[stop:])
    last = counts[-3 * _RECENT_ROWS :]
    dispersion = max(float(np.mean(np.diff(last) ** 2 / np.maximum(last[1:] + last[:-1], 1))), 1.001)
    expected *= np.log(dispersion) / (dispersion - 1)
    return found / dispersion * np.log1p(expected * dispersion / found)


# In usual periods.
_SUSPECT_LENGTH = 5
# Spacing is regular if this share of the periods is within a quarter of the usual length.
_REGULAR_SHARE = 0.7
# The days of testing without a failure that may be entered ahead, besides the period under way.
_QUIET_DAYS_AHEAD = 7
# A row that reaches this far past today, and twice the usual length, has the wrong date.
_LONG_DAYS_AHEAD = 14
# Minus the log of the chance of a quiet ending, above which it gets a warning, and must be confirmed.
_UNUSUAL, _UNLIKELY = 3.0, 8.0
_FEWEST_QUIET_ROWS, _QUIET_ROWS_JUDGED = 3, 8
# With this few failures in the last two rows before the zeros, they did not stop suddenly.
_FADED = 3
# A period stands out with this share of all failures, at so many times the rate of every period near it.
_OUTLYING_SHARE, _OUTLYING_RATIO = 0.2, 5
_NEAR_ROWS = 4
# Beside quiet periods, a handful of failures is no outlier.
_LEAST_USUAL_COUNT = 3


class DataQuestion(SrgmError):
    """The data probably hold a mistake. Correct it, or confirm that they are right.

    `findings` has every question, and `data` is what was entered. The option `checked_up_to`, set to this
    error's `checked_up_to`, confirms them all. `first_day` is the first day of testing, if it is known.
    """

    findings: tuple[Finding, ...]
    data: FailureData
    checked_up_to: float | str
    first_day: date | None


@dataclass(frozen=True)
class CheckContext:
    """What is known beside the data. `today` (tonight) and `checked` are times on the user's axis."""

    place_of_row: Callable[[int], Place]
    today: float | None
    calendar: Calendar | None
    checked: float | None
    # The user has said how far testing has got, so a quiet ending is meant.
    end_given: bool
    on_effort: bool = False
    # Only for failures that someone entered. Effort, and counts of a list of defects, are no typos.
    place_of_count: Callable[[int], Place] | None = None


def checked_for_mistakes(
    data: FailureData,
    context: CheckContext,
    asked: Sequence[Finding],
    remarks: Sequence[Finding],
    report: Sequence[Finding],
) -> FailureData:
    """Return the data with their remarks and report, unless a question is still open.

    Every question has a `time`, and is settled by checking the data up to there. `asked` are earlier ones.
    """
    found = [*_days_to_come(data, context), *_long_periods(data, context)]
    questions = [finding for finding in found if "time" in finding.values]
    warnings = [finding for finding in found if finding not in questions]
    if context.place_of_count:
        warnings += _outlying_periods(data, context.place_of_count, context.checked)
        warnings += _quiet_ending(data, context)
    data = replace(
        data,
        remarks=(*remarks, *(each for each in warnings if each.values.get("unusual", True))),
        report=(*report, *warnings),
        sudden_zeros=next((each for each in warnings if each.code == "sudden_zeros"), None),
    )
    ask(data, [*asked, *questions], context.checked, context.calendar)
    return data


def ask(
    data: FailureData, questions: list[Finding], checked: float | None, calendar: Calendar | None
) -> None:
    """Raise a `DataQuestion` with those of the questions whose `time` lies after `checked`."""
    findings = []
    for each in questions:
        if not _is_checked(data, each["time"], checked):
            confirm = _confirmation(data, each["time"])
            facts = {**each.values, "confirm": confirm}
            findings.append(Finding(each.code, each.place, each.remedy or confirm, **facts))
    if findings:
        error = DataQuestion(findings[0])
        error.findings, error.data = tuple(findings), data
        error.checked_up_to = _typed(data, max(finding["time"] for finding in findings))
        error.first_day = calendar.start if calendar else None
        raise error


def _is_checked(data: FailureData, time: float, checked: float | None) -> bool:
    """A user confirms a whole day, or a time as a message rounds it."""
    return checked is not None and checked >= (math.floor(time) if data.axis.dates else float(f"{time:.10g}"))


def _typed(data: FailureData, time: float) -> float | str:
    return serial_to_text(time) if data.axis.dates else float(f"{time:.10g}")


def _confirmation(data: FailureData, time: float) -> Remedy:
    return Remedy("checked_up_to", _typed(data, time))


def outlying_rows(data: FailureData) -> dict[int, float]:
    """Return the rows that outweigh all the periods near them, each with the count from which it would."""
    counts, clocks = data.counts, [each for each in (data.times, data.effort) if each is not None]
    if data.exact or len(data) < _NEAR_ROWS:
        return {}
    large = np.flatnonzero(counts >= max(_OUTLYING_SHARE * data.total, 1)).tolist()
    outlying = {}
    for row in large:
        near = _rows_near(data, row)
        # Two mistyped rows must not hide each other. A first row is often large, so it is no mistake's twin.
        others = [each for each in near if each not in large]
        if len(others) > _NEAR_ROWS and 0 not in large:
            near = others
        # A longer period, or one with more testing, may have as many more failures.
        lengths = (np.diff(clock, prepend=0.0) for clock in clocks)
        times_usual = [each[row] / typical for each in lengths if (typical := np.median(each[near]))]
        least = _OUTLYING_RATIO * max(counts[near].max(), _LEAST_USUAL_COUNT) * max([1.0, *times_usual])
        if counts[row] >= least:
            outlying[row] = float(least)
    return outlying


def _rows_near(data: FailureData, row: int) -> list[int]:
    return [*range(max(row - _NEAR_ROWS, 0), row), *range(row + 1, min(row + _NEAR_ROWS + 1, len(data)))]


def _outlying_periods(
    data: FailureData, place_of_count: Callable[[int], Place], checked: float | None
) -> Iterator[Finding]:
    """One mistyped count, or a batch of old defects, can outweigh all the other periods."""
    outlying = outlying_rows(data)
    for row in outlying:
        time, shown = float(data.axis.shown(data.times[row])), data.axis.describe(data.times[row])
        if not _is_checked(data, time, checked):
            usual = max(data.counts[each] for each in _rows_near(data, row) if each not in outlying)
            facts: dict[str, Any] = {"count": data.counts[row], "usual": usual, "time": time, "shown": shown}
            yield Finding("outlying_period", place_of_count(row), _confirmation(data, time), **facts)


def _long_periods(data: FailureData, context: CheckContext) -> Iterator[Finding]:
    """A long period with few failures passes for growth."""
    if data.exact or len(data) <= 3 or context.on_effort:
        return
    steps, axis = np.diff(data.times), data.axis
    if max(steps.max(), data.end - data.times[-1]) <= _SUSPECT_LENGTH * steps.min():
        return
    usual = float(np.median(steps))
    long = np.flatnonzero(steps > _SUSPECT_LENGTH * usual) + 1
    tail = (data.end - data.times[-1]) / usual
    if np.mean(np.abs(steps - usual) <= usual / 4) < _REGULAR_SHARE:
        return
    # Of several, the latest weighs most on a forecast and is the one just typed.
    for row in long[-1:].tolist():
        place, length, shown = (
            context.place_of_row(row),
            steps[row - 1] / usual,
            axis.describe(data.times[row]),
        )
        yield Finding("long_period", place, length=length, shown=shown)
        if 3 * data.counts[row] < length * max(data.counts[max(row - 3, 0) : row].mean(), 0.5):
            yield Finding(
                "row_far_later", place, length=length, shown=shown, time=axis.start + data.times[row]
            )
    if tail > _SUSPECT_LENGTH:
        yield Finding("long_tail", option("end"), length=tail, shown=axis.describe(data.end))


def _quiet_ending(data: FailureData, context: CheckContext) -> Iterator[Finding]:
    if context.end_given or data.counts[-_FEWEST_QUIET_ROWS:].any() or not data.total:
        return
    surprise: Array = quiet_ending(data)
    first, start = len(data) - len(surprise), data.axis.start
    place, last = context.place_of_row(first), data.axis.describe(data.times[first - 1])
    # Real failures come in clusters, so a longer silence adds no evidence, and a fading rate needs none.
    strength = surprise[:_QUIET_ROWS_JUDGED][-1]
    if strength > _UNLIKELY and data.counts[max(first - 2, 0) : first].sum() > _FADED:
        settled_at = start + data.times[first + int((surprise > _UNLIKELY).argmax())]
        if not _is_checked(data, settled_at, context.checked):
            end = start + data.end
            yield Finding("sudden_zeros", place, _confirmation(data, end), time=end, rows=len(surprise))
    elif (context.checked or 0) < start + data.times[first]:
        yield Finding("quiet_ending", place, unusual=strength > _UNUSUAL, rows=len(surprise), last=last)


def _days_to_come(data: FailureData, context: CheckContext) -> Iterator[Finding]:
    if context.today is None or context.today >= (end := data.axis.start + data.end):
        return
    days = context.calendar.unit.mean_days if context.calendar else 1.0
    # The days past tonight, at the start of testing and at the end of each row.
    edges = np.floor((data.axis.shown(np.append(0.0, data.observed_times)) - context.today) * days + 1e-6)
    ahead = np.diff(edges.clip(min=0))
    quiet = ahead[(edges[:-1] >= 0) & (data.observed_counts == 0)].sum()
    too_far = ahead.max() > max(_LONG_DAYS_AHEAD, 2 * np.median(np.diff(edges)))
    # Data that lie wholly in the future are an example, or a plan.
    if edges[0] < 0 and (quiet > _QUIET_DAYS_AHEAD or too_far):
        first = int((edges[:-1] >= 0).argmax()) if edges[-2] >= 0 else len(edges) - 2
        place = context.place_of_row(first) if first < len(data) else option("end")
        yield Finding("time_still_to_come", place, time=end)
    elif edges[-1] > 0 and (edges[-2] >= 0 or data.exact):
        yield Finding("past_today")
