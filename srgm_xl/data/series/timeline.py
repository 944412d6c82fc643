"""When each row ends, on the user's own axis."""

from dataclasses import dataclass
from datetime import date

from ...arrays import Array
from ...diagnostics import Finding
from ...errors import SrgmError
from ..cells import as_date, not_a_number
from ..layout.headed_table import Column
from ..reading import When, option
from ..time_axis import PLAUSIBLE_SERIALS, TimeAxis, is_stray_date, stray_date_error, to_serial
from ..values.calendar import Calendar
from ..values.date_text import looks_like_date
from ..values.dates import is_date_number, read_day
from ..values.numbers import read_any_number
from .amounts import Amounts


@dataclass
class Timeline:
    """`ends` never fall. They are day numbers if `dates`; otherwise a `calendar` may say which days they are.

    `start` is None while it is not known. The times came from `column`, as `gaps` if so.
    The rows are `dated` if the calendar is their own, and not a workbook's.
    """

    ends: Array
    column: Column | None
    unit: str | None = None
    start: float | None = None
    dates: bool = False
    calendar: Calendar | None = None
    dated: bool = False
    date_order: str | None = None
    gaps: Amounts | None = None

    @property
    def axis(self) -> TimeAxis:
        return TimeAxis(self.start or 0.0, self.dates)

    def at_end_of(self, day: date) -> float | None:
        """The time when a day ends, if the calendar is known."""
        if self.dates:
            return float(to_serial(day))
        return (self.start or 0.0) + self.calendar.time_at_end_of(day) if self.calendar else None

    def describe(self, time: float) -> str:
        """As the user wrote the rows: a day if they are dated."""
        if self.calendar and self.dated and not self.dates and time > self.axis.start:
            return str(self.calendar.day_ending_at(time - self.axis.start))
        return self.axis.describe(time - self.axis.start)

    def time_of(self, given: When, name: str) -> float:
        """The time that an option such as `end` gives, as a number or as a date."""
        place, moment = option(name), as_date(given)
        number = (
            to_serial(moment)
            if moment
            else given
            if isinstance(given, float)
            else read_any_number(str(given))
        )
        if number is None and not looks_like_date(str(given)):
            raise not_a_number(str(given), place)
        if number is not None and self.dates and number <= PLAUSIBLE_SERIALS[1]:
            return float(self.axis.shown(self.axis.elapsed(number)))
        if number is None or is_stray_date(number, self.ends[-1]) or (self.dated and is_date_number(number)):
            day = read_day(given, place, self.date_order)
            if (time := self.at_end_of(day)) is None:
                raise stray_date_error(place, to_serial(day))
            return time
        if self.dates:
            raise SrgmError(Finding("not_a_date", place, value=f"{number:g}"))
        return float(number)
