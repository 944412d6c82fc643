"""Turning a tracker's list of defects into counts per period."""

from typing import Any

from srgm_xl.data.binning import bin_days
from srgm_xl.data.date_range import read_date_range
from srgm_xl.data.headers import COUNTED_HEADER
from srgm_xl.data.values.dates import read_day
from srgm_xl.data.values.periods import read_period
from srgm_xl.diagnostics import Place

from ..cells.inputs import single
from ..declaration import Example, sheet_function


@sheet_function(
    Example(
        '=SRGM_BIN({"2024-03-04";"2024-03-05";"2024-03-20";"2024-03-12";"2024-04-03"})',
        "Five defects counted by week: the fourth week is empty and the fifth is unfinished",
    ),
    dates="The date on which each defect was found, in any order. Dates, day numbers or text.",
    period='"day", "week" (the default), "month", or a number of days.',
    start="The first day of testing. Default: the first defect's day, or the 1st of its month.",
    last_day="The last day that the list covers. Default: the last defect's day.",
)
def SRGM_BIN(dates: Any, period: Any = None, start: Any = None, last_day: Any = None) -> list[list[Any]]:
    """Counts defects per period from their dates. Columns 1 and 2 are the times and failures for SRGM_FIT.

    An empty period counts as 0. An unfinished last period keeps its defects and ends at a fraction, such as
    12.43, so that it is not read as a quiet one. Give `last_day` if testing went on after the last
    defect. Times that name a time zone are counted on their day in UTC. The `note` column says what was
    left out.
    """
    length = read_period("week" if period is None else single(period, "period"), Place("period"))
    days, order, remarks = read_date_range(dates)
    first, last = (
        None if value is None else read_day(single(value, name), Place(name), order)
        for name, value in (("start", start), ("last_day", last_day))
    )
    bins = bin_days(days, length, first, last, Place("dates"))
    notes = [""] * len(bins.times)
    notes[0] = " ".join(map(str, remarks + bins.remarks))
    notes[-1] = f"{notes[-1]} {bins.unfinished or ''}".strip()
    columns = (bins.times, bins.counts, map(str, bins.first_days), map(str, bins.last_days), notes)
    header = [length.name, COUNTED_HEADER, "first day", "last day", "note"]
    return [header, *map(list, zip(*columns, strict=True))]
