"""Checked failure and effort data, and their time axis."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime, timedelta
from functools import cached_property
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..cache import read_only
from ..diagnostics import Finding, Place, Sentence, SrgmError
from ..results import Result
from .table import SERIAL_ZERO, to_cell

# Spreadsheet serials of the years 1954 to 2119: LibreOffice hands dates over as bare numbers.
PLAUSIBLE_SERIALS = (20_000.0, 80_000.0)
_LAST_SERIAL = 2_958_465.0
# The years 2010 to 2040.
_RECENT_SERIALS = (40_179.0, 51_500.0)
_FAR_BEYOND = 100
ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_ONE_DAY = np.timedelta64(1, "D")


class Serial(float):
    """A day number that is known to have been a date."""


def is_stray_date(time: float, latest: float) -> bool:
    """Return whether a time is a date, though the others only reach `latest`. A round number is none."""
    if isinstance(time, Serial):
        return latest < PLAUSIBLE_SERIALS[0]
    recent = _RECENT_SERIALS[0] <= time <= _RECENT_SERIALS[1]
    return bool(recent and 0 < latest < time / _FAR_BEYOND and time % 100)


def stray_date_error(place: Place | str, serial: float) -> SrgmError:
    where = Place(place) if isinstance(place, str) else place
    return SrgmError(Finding("date_among_numbers", where, day=serial_to_text(serial)))


def to_serial(moment: date) -> Serial:
    """Return a date as the spreadsheet's day number."""
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    return Serial((moment.replace(tzinfo=None) - SERIAL_ZERO) / timedelta(days=1))


def to_datetime(serial: float) -> datetime:
    return SERIAL_ZERO + timedelta(days=serial)


def serial_to_text(serial: float) -> str:
    """Return a day number as an ISO date."""
    if serial > _LAST_SERIAL:
        return "after 9999-12-31"
    return to_datetime(serial).date().isoformat()


def as_number(time: object, place: Place) -> float:
    """Return a time of any type as a number: a date as a `Serial`, and a duration in days."""
    try:
        if isinstance(time, timedelta | np.timedelta64):
            return float(np.timedelta64(time) / _ONE_DAY)
        if isinstance(time, float):
            return time
        cell = to_cell(time)
        if isinstance(cell, str) and ISO_DATE.match(cell.strip()):
            cell = datetime.fromisoformat(cell.strip())
        return to_serial(cell) if isinstance(cell, date) else float(cell)
    except (TypeError, ValueError):
        raise SrgmError(Finding("not_a_time", place, value=str(time))) from None


@dataclass(frozen=True)
class TimeAxis:
    """Where testing starts on the user's axis. With dates, the unit is the day."""

    start: float = 0.0
    dates: bool = False

    def to_elapsed(self, times: Any, place: Place | str = "t") -> Array:
        """Return a user's times as time since the start, in the same shape (0-d for one time).

        `times`: numbers, dates, datetimes, datetime64, Timestamps or ISO text; one, or any sequence of them.
        `place`: the argument to name if a time cannot be used, as a date cannot on undated data.

        >>> TimeAxis(to_serial(date(2026, 1, 4)), dates=True).to_elapsed(["2026-01-11", date(2026, 1, 18)])
        array([ 7., 14.])
        """
        where = Place(place) if isinstance(place, str) else place
        given = np.asarray(times)
        if given.dtype.kind in "fiu" and not isinstance(times, Serial):
            return self.elapsed(given)
        cells = [times] if isinstance(times, Serial) else given.ravel()
        numbers = [self._number(cell, where) for cell in cells]
        if not self.dates and (dated := [number for number in numbers if isinstance(number, Serial)]):
            raise stray_date_error(where, dated[0])
        return self.elapsed(np.reshape(numbers, given.shape))

    def length(self, given: Any, name: str) -> float:
        """Return a length of time, such as a mission: a number or, on dated data, a timedelta."""
        length = self._number(given, Place(name))
        if isinstance(length, Serial) or not length >= 0:
            raise SrgmError(Finding("not_a_length", Place(name), value=str(given)))
        return length

    def _number(self, time: object, place: Place) -> float:
        if isinstance(time, timedelta | np.timedelta64) and not self.dates:
            raise SrgmError(Finding("duration_among_numbers", place))
        return as_number(time, place)

    def to_user(self, elapsed: ArrayLike | None) -> Any:
        """Return time since the start as the Python API's answer, which `to_elapsed` takes back.

        Undated data give a float or an array. Dated data give a `datetime` or an array of datetime64,
        with None or NaT for a time that never comes. None stays None.
        """
        if elapsed is None:
            return None
        shown = self.shown(elapsed)
        if self.dates:
            real = np.abs(shown) <= _LAST_SERIAL
            offsets = (np.where(real, shown, 0.0) * 86_400e3).round().astype("timedelta64[ms]")
            shown = np.where(real, np.datetime64(SERIAL_ZERO) + offsets, np.datetime64("NaT", "us"))
        return shown if shown.ndim else shown.item()

    def elapsed(self, times: ArrayLike) -> Array:
        """Return time since the start. On a date axis, a number too small to be a date is already that."""
        values = np.asarray(times, dtype=float)
        if self.dates:
            return np.where(values < min(PLAUSIBLE_SERIALS[0], self.start), values, values - self.start)
        return values - self.start

    def moment(self, time: float, place: Place | str, so_far: float) -> float:
        """Return `elapsed` of one time that a user gives beside data that run for `so_far`."""
        if not self.dates and is_stray_date(time, self.start + so_far):
            raise stray_date_error(place, time)
        return float(self.elapsed(time))

    def shown(self, elapsed: ArrayLike) -> Array:
        """Return times on the user's axis; dates are day numbers."""
        return np.asarray(elapsed, dtype=float) + self.start

    def describe(self, elapsed: float) -> str:
        """Return a moment as it should read in a message."""
        return serial_to_text(elapsed + self.start) if self.dates else f"{elapsed + self.start:.6g}"


@dataclass(frozen=True, eq=False, repr=False)
class EffortData(Result):
    """Cumulative effort at strictly rising times, elapsed since the start of testing."""

    times: Array
    cumulative: Array
    axis: TimeAxis = field(default_factory=TimeAxis)
    reading: Mapping[str, Finding] = field(default_factory=dict)

    def __post_init__(self) -> None:
        vars(self)["reading"] = {column: Sentence.of(how) for column, how in self.reading.items()}
        super().__post_init__()


@dataclass(frozen=True, eq=False, repr=False)
class FailureData(Result):
    """Checked data, as `read_failure_data` builds it. Times are elapsed since the start of testing.

    Counts: `counts[i]` failures fell in `(times[i - 1], times[i]]`, and times rise strictly.
    Failure times (`exact`): each row is one failure at `times[i]`, and ties are allowed.
    Nothing failed between the last row and `end`. `effort` is cumulative, one value a row.

    With several test activities, `activities` has the cumulative effort of each, and `effort` is their sum.
    `fixes[i]` defects were closed in period `i`, where that is recorded.
    `tests_run` and `tests_passed` are cumulative. With no other effort, `effort_is_tests`: the tests run.
    `sudden_zeros` is the warning on last rows that may be periods still to come, until they are confirmed.
    `days_per_unit` is the length of one unit of time, where that is known: 7 for weeks, 1 for dates.
    `reading` says how each column was read, `remarks` are warnings, and `report` is the full account.
    The findings in `reading` and `remarks` are also texts.
    """

    times: Array
    counts: Array
    end: float
    exact: bool = False
    effort: Array | None = None
    axis: TimeAxis = field(default_factory=TimeAxis)
    reading: Mapping[str, Finding] = field(default_factory=dict)
    remarks: tuple[Finding, ...] = ()
    activities: Mapping[str, Array] = field(default_factory=dict)
    fixes: Array | None = None
    report: tuple[Finding, ...] = ()
    tests_run: Array | None = None
    tests_passed: Array | None = None
    effort_is_tests: bool = False
    sudden_zeros: Finding | None = None
    days_per_unit: float | None = None

    def __post_init__(self) -> None:
        vars(self)["activities"] = {name: read_only(spent) for name, spent in self.activities.items()}
        if self.axis.dates:
            vars(self)["days_per_unit"] = 1.0
        reading = {column: Sentence.of(how) for column, how in self.reading.items()}
        vars(self).update(reading=reading, remarks=tuple(map(Sentence.of, self.remarks)))
        super().__post_init__()

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), tuple(getattr(self, each.name) for each in fields(self))

    def __len__(self) -> int:
        return len(self.times)

    @cached_property
    def cumulative(self) -> Array:
        return read_only(np.cumsum(self.counts))

    @property
    def quiet_unconfirmed(self) -> bool:
        return self.sudden_zeros is not None

    @cached_property
    def total(self) -> float:
        return float(self.counts.sum())

    @cached_property
    def observed_times(self) -> Array:
        """Return the rows' times, and `end` if it lies beyond them."""
        return read_only(np.append(self.times, self.end)) if self.end > self.times[-1] else self.times

    @cached_property
    def observed_counts(self) -> Array:
        return read_only(np.append(self.counts, 0.0)) if self.end > self.times[-1] else self.counts

    @cached_property
    def effort_data(self) -> EffortData:
        assert self.effort is not None
        last_of_ties = np.append(np.diff(self.times) > 0, True)
        return EffortData(self.times[last_of_ties], self.effort[last_of_ties], self.axis, self.reading)

    @cached_property
    def key(self) -> bytes:
        """Return a digest of the numbers, for caches."""
        columns = (self.times, self.counts, self.effort, self.fixes, self.tests_run, self.tests_passed)
        flags = (self.exact, self.effort_is_tests, *(each is None for each in (self.sudden_zeros, *columns)))
        shape = (len(self), float(self.end), self.days_per_unit, *flags, *self.activities)
        digest = blake2b(repr(shape).encode(), digest_size=20)
        for column in (*columns, *self.activities.values()):
            if column is not None:
                digest.update(np.ascontiguousarray(column, dtype=float).tobytes())
        return digest.digest()

    def prefix(self, rows: int) -> "FailureData":
        """Return what was known when row `rows` was the last."""
        names = ("times", "counts", "effort", "fixes", "tests_run", "tests_passed")
        columns = {name: column[:rows] for name in names if (column := getattr(self, name)) is not None}
        return replace(
            self,
            **columns,
            end=float(self.times[rows - 1]),
            activities={name: spent[:rows] for name, spent in self.activities.items()},
            sudden_zeros=self.sudden_zeros if rows >= len(self) else None,
        )
