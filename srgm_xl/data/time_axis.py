"""The user's time axis (numbers or dates) against the models' own, which starts at 0."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..diagnostics import Finding, Place
from ..errors import SrgmError
from ..io.cells import to_cell
from ..io.table import SERIAL_ZERO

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
    """Whether a time is a date, though the others only reach `latest`. A round number is taken as meant."""
    if isinstance(time, Serial):
        return latest < PLAUSIBLE_SERIALS[0]
    recent = _RECENT_SERIALS[0] <= time <= _RECENT_SERIALS[1]
    return bool(recent and 0 < latest < time / _FAR_BEYOND and time % 100)


def stray_date_error(place: Place | str, serial: float) -> SrgmError:
    where = Place(place) if isinstance(place, str) else place
    return SrgmError(Finding("date_among_numbers", where, day=serial_to_text(serial)))


def to_serial(moment: date) -> Serial:
    """A date as the spreadsheet's day number."""
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    return Serial((moment.replace(tzinfo=None) - SERIAL_ZERO) / timedelta(days=1))


def to_datetime(serial: float) -> datetime:
    return SERIAL_ZERO + timedelta(days=serial)


def serial_to_text(serial: float) -> str:
    """A day number as an ISO date."""
    if serial > _LAST_SERIAL:
        return "after 9999-12-31"
    return to_datetime(serial).date().isoformat()


def as_number(time: object, place: Place) -> float:
    """One time of any type. A date becomes a `Serial`, and a duration its number of days."""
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
        """Turns a user's times into time since the start, in the same shape (0-d for one time).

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
        """A length of time, such as a mission: a number or, on dated data, a timedelta."""
        length = self._number(given, Place(name))
        if isinstance(length, Serial) or not length >= 0:
            raise SrgmError(Finding("not_a_length", Place(name), value=str(given)))
        return length

    def _number(self, time: object, place: Place) -> float:
        if isinstance(time, timedelta | np.timedelta64) and not self.dates:
            raise SrgmError(Finding("duration_among_numbers", place))
        return as_number(time, place)

    def to_user(self, elapsed: ArrayLike | None) -> Any:
        """Turns time since the start into the Python API's answer, which `to_elapsed` takes back.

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
        """Time since the start. On a date axis, a number too small to be a date is already that."""
        values = np.asarray(times, dtype=float)
        if self.dates:
            return np.where(values < min(PLAUSIBLE_SERIALS[0], self.start), values, values - self.start)
        return values - self.start

    def moment(self, time: float, place: Place | str, so_far: float) -> float:
        """As `elapsed`, for one time that a user gives beside data that run for `so_far`."""
        if not self.dates and is_stray_date(time, self.start + so_far):
            raise stray_date_error(place, time)
        return float(self.elapsed(time))

    def shown(self, elapsed: ArrayLike) -> Array:
        """Back on the user's axis; dates are day numbers."""
        return np.asarray(elapsed, dtype=float) + self.start

    def describe(self, elapsed: float) -> str:
        """A moment as it should read in a message."""
        return serial_to_text(elapsed + self.start) if self.dates else f"{elapsed + self.start:.6g}"
