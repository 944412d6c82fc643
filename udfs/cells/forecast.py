"""The arguments and the tables of the forecasting functions."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

import numpy as np

from srgm_xl.diagnostics import Finding, Place, SrgmError
from srgm_xl.estimation.activity_fit import check_activities
from srgm_xl.forecast.counts import FaultsLeft, Forecast
from srgm_xl.forecast.history import Hindsight
from srgm_xl.forecast.outlook import Outlook
from srgm_xl.forecast.plan import EffortPlan, activity_plan, period_length
from srgm_xl.forecast.scenarios import DEFAULT_LEVEL
from srgm_xl.limits import MAX_ROWS
from srgm_xl.reading.cells import is_label, to_number
from srgm_xl.reading.data import FailureData, Serial
from srgm_xl.reading.headers import CUMULATIVE, layout_from_header
from srgm_xl.reading.table import as_rows, filled_height, is_blank
from srgm_xl.report.facts import DATE_NAMES, LEFT_NAMES
from srgm_xl.report.voice import IN_CELLS, Voice
from srgm_xl.report.wording import describe, paragraph

from .blocks import Rows
from .options import Options
from .values import is_omitted

CANNOT_TELL = "can't tell yet"
_CHEAPEST_NAMES = ("cheapest_time", "cheapest_cost")
_FAN_LEVELS = (50, 80, 95)
_FEWEST_PERIODS, _MOST_PERIODS = 12, 260
_TO_COME_NAMES = ("failures_to_come", "failures_to_come_lower", "failures_to_come_upper", "to_come_within")
_FUTURE = Place("future_times")


def read_background(options: Options, earlier: Any = None) -> dict[str, Any]:
    """Return the keywords for the earlier releases and the code drops."""
    drops = {name: options.given.get(name) for name in ("code_drops", "drop_sizes")}
    return {"earlier": None if is_omitted(earlier, None) else earlier, **drops}


def with_weighted_effort(future_times: Any, data: FailureData) -> Any:
    """Return future times that have a column for each activity as times with one column of effort.

    The columns go by their headers or, with no header, in the data's order. Any other range is unchanged.
    """
    if not data.activities:
        return future_times
    check_activities(data)
    rows = as_rows(future_times)
    rows, first = rows[: filled_height(rows)], rows[0]
    has_header = is_label(first[0]) and len(first) > 1
    is_named = has_header and (len(first) > 2 or first[1] in data.activities) and is_label(first[1])
    if not (is_named or (len(first) == len(data.activities) + 1 and len(rows) > 2)):
        return future_times
    names = [str(cell) for cell in first[1:]] if is_named else list(data.activities)
    weighted, coming = [[row[0], None] for row in rows], {}
    for index, (time, *efforts) in enumerate(rows[has_header:], has_header):
        place = f"future_times: row {index + 1}"
        if not is_blank(time) and data.axis.elapsed(to_number(time, place)) > data.end:
            columns = zip(efforts, names, strict=True)
            coming[index] = [to_number(cell, f"{place}, column {name},") for cell, name in columns]
    if coming:
        plan = dict(zip(names, np.array(list(coming.values())).T, strict=True))
        until = [to_number(rows[index][0], "future_times") for index in coming]
        for index, effort in zip(coming, activity_plan(data, plan, until=until).efforts, strict=True):
            weighted[index][1] = effort
    return weighted


def read_level(options: Options) -> float:
    level = options.number("level")
    return DEFAULT_LEVEL if level is None else level


def read_plan(options: Options, data: FailureData | None = None) -> EffortPlan | None:
    """Return the plan in `planned_effort` or, given the data, in options such as "plan.manual=40 20"."""
    if data is not None:
        check_activities(data)
        if options.plan and "planned_effort" in options.given:
            raise SrgmError(Finding("plan_given_twice", Place("options")))
        if options.plan:
            return activity_plan(data, options.plan, options.number("period"))
    efforts = options.planned_effort
    return None if efforts is None else EffortPlan(efforts, options.number("period"))


@dataclass(frozen=True)
class FutureRow:
    """`time` is None in a blank row. `place` names the row in messages."""

    place: Place
    time: float | None
    effort: float | None


def read_future_rows(cells: Any, data: FailureData) -> list[FutureRow]:
    """Return the times down a column or along a row, and perhaps the planned effort beside them."""
    rows, line = as_rows(with_weighted_effort(cells, data)), "row"
    if len(rows) == 1 or (len(rows) == 2 and len(rows[0]) > 2):
        rows, line = list(zip(*rows, strict=False)), "column"
    rows = rows[: filled_height(rows)]
    skipped = int(bool(rows) and is_label(rows[0][0]))
    if not 0 < len(rows) - skipped <= MAX_ROWS:
        raise SrgmError(Finding("future_times_count", _FUTURE, count=len(rows) - skipped, most=MAX_ROWS))
    if max(map(len, rows)) > 2:
        raise SrgmError(Finding("future_times_too_wide", _FUTURE))
    read, so_far = [], data.end
    for number, row in enumerate(rows[skipped:], skipped + 1):
        place = Place("future_times", key=f"{line} {number}")
        time, effort = (None if is_blank(cell) else to_number(cell, place) for cell in (*row, None)[:2])
        if time is not None and data.axis.moment(time, place, so_far) < 0:
            raise SrgmError(Finding("future_time_before_start", place, start=data.axis.describe(0)))
        if effort is not None and time is None:
            raise SrgmError(Finding("future_effort_without_time", place))
        if effort is not None and effort < 0:
            raise SrgmError(Finding("future_effort_negative", place, effort=effort))
        read.append(FutureRow(place, time, effort))
        so_far = max(so_far, time or 0.0)
    if skipped and layout_from_header(str((*rows[0], "")[1])) == CUMULATIVE:
        return list(_by_step(read, data))
    return read


def _by_step(rows: list[FutureRow], data: FailureData) -> Iterator[FutureRow]:
    """From a plan whose header says that it goes on with the running total of effort."""
    spent = 0.0 if data.effort is None else float(data.effort[-1])
    for row in rows:
        if row.time is None or row.effort is None or data.axis.elapsed(row.time) <= data.end:
            yield row
            continue
        if row.effort < spent * (1 - 1e-12):
            raise SrgmError(Finding("future_effort_falls", row.place, effort=row.effort, spent=spent))
        yield replace(row, effort=max(row.effort - spent, 0.0))
        spent = row.effort


def plan_beside(rows: list[FutureRow], data: FailureData, options: Options) -> EffortPlan | None:
    """Return the plan in the second column of the future times, or else in the options."""
    coming = [row for row in rows if row.time is not None and data.axis.elapsed(row.time) > data.end]
    while coming and coming[-1].effort is None:
        coming.pop()
    if not coming:
        return read_plan(options, data)
    if "planned_effort" in options.given or options.plan:
        raise SrgmError(Finding("plan_beside_times_too", Place("options")))
    efforts, ends = [], []
    for row in coming:
        if row.effort is None or row.time is None:
            raise SrgmError(Finding("future_effort_blank", row.place))
        efforts.append(row.effort)
        ends.append(row.time)
    return EffortPlan(efforts, until=ends)


def _told(values: tuple[float | None, ...] | FaultsLeft) -> list[float | str]:
    return [CANNOT_TELL if value is None else value for value in values]


def _named(names: Iterable[str], values: tuple[float | None, ...] | FaultsLeft) -> Rows:
    return [[name, value] for name, value in zip(names, _told(values), strict=True)]


def _forecast_notes(found: Forecast) -> list[str]:
    """One for each time. Notes on the whole forecast go with the first time to come."""
    notes, about_all = [], [*found.notes, *found.data.remarks]
    for observed, note in zip(found.observed, found.time_notes, strict=True):
        notes.append("observed" if observed else paragraph([*about_all, note]))
        if not observed:
            about_all = []
    return notes


def forecast_table(found: Forecast) -> Rows:
    fan = [end for level in _FAN_LEVELS for end in found.band(level / 100)]
    spent = np.full(len(found.ahead), np.nan) if found.effort is None else found.effort
    numbers = np.column_stack([found.numeric_times, found.median, found.lower, found.upper, *fan, spent])
    bands = [f"{side}_{level}" for level in _FAN_LEVELS for side in ("lower", "upper")]
    return [
        ["time", "median", "lower", "upper", *bands, "effort", "note"],
        *([*line, note] for line, note in zip(numbers.tolist(), _forecast_notes(found), strict=True)),
    ]


def _periods_to_show(outlook: Outlook, period: float) -> int:
    last = outlook.times[-1]
    if last is None:
        return _FEWEST_PERIODS if outlook.release_times is None else _MOST_PERIODS
    needed = math.ceil((float(outlook.data.axis.elapsed(last)) - outlook.data.end) / period)
    return min(max(needed, _FEWEST_PERIODS), _MOST_PERIODS)


def _on_the_date(outlook: Outlook) -> Iterator[Finding | None]:
    """What keeps the date from being sooner. The Summary has its own words for these."""
    yield outlook.wait_reason
    period, within, delay = period_length(outlook.data), outlook.within_target, outlook.pace_delay
    if within is not None:
        more = None if within.more_time is None else round(within.more_time / period)
        periods = round(within.length / period)
        yield Finding("within_target", periods=periods, more_periods=more, more_failures=within.more_failures)
    if delay is not None:
        time = Serial(math.ceil(delay.time)) if outlook.data.axis.dates else round(delay.time, 1)
        yield Finding("pace_delay", pace=delay.pace, usual_pace=delay.usual_pace, time=time)


def _cost_rows(outlook: Outlook) -> Rows:
    cheapest = outlook.cheapest
    return [] if cheapest is None else _named(_CHEAPEST_NAMES, (cheapest.time, cheapest.cost))


def _shipping_rows(outlook: Outlook, voice: Voice) -> Rows:
    shipping = outlook.shipping
    if shipping is None:
        return []
    rows: Rows = [["ship_date", shipping.time], ["ship_chance", shipping.chance]]
    rows += _named((f"ship_{name}" for name in LEFT_NAMES), shipping.faults_left)
    if shipping.pace_note is not None:
        rows.append(
            ["ship_pace", describe(shipping.pace_note, voice) if shipping.pace is None else shipping.pace]
        )
    if outlook.settings.has_cost:
        rows += _named(["ship_cost"], (shipping.cost,))
    return rows


def _outlook_values(outlook: Outlook, period: float, voice: Voice) -> Rows:
    on_cost = None if outlook.cheapest is None else outlook.cheapest.note
    to_come = outlook.failures_to_come()
    return [
        ["status", outlook.status],
        ["verdict", describe(outlook.verdict, voice)],
        *_named(DATE_NAMES, outlook.times),
        ["chance_now", outlook.chance_now],
        *_named(LEFT_NAMES, outlook.faults_left),
        ["level", outlook.level],
        ["effort_per_period", outlook.effort_per_period(period)],
        ["note", paragraph([*_on_the_date(outlook), *outlook.notes, on_cost, *outlook.data.remarks], voice)],
        *_cost_rows(outlook),
        *_shipping_rows(outlook, voice),
        # Stored workbooks read the rows above by position, so new rows come last.
        ["basis", str(outlook.basis or CANNOT_TELL)],
        *_named(_TO_COME_NAMES, (None,) * len(_TO_COME_NAMES) if to_come is None else to_come[:4]),
    ]


def outlook_table(
    outlook: Outlook, period: float | None = None, periods: int | None = None, voice: Voice = IN_CELLS
) -> Rows:
    """Return the chance by period, and beside it the named values."""
    data = outlook.data
    period = period_length(data, period)
    moments = data.axis.shown(
        data.end + period * np.arange((periods or _periods_to_show(outlook, period)) + 1)
    )
    chances = np.column_stack([moments, outlook.chance(moments)]).tolist()
    paired = zip_longest(chances, _outlook_values(outlook, period, voice), fillvalue=[None, None])
    return [["time", "chance", "name", "value"], *([*left, *right] for left, right in paired)]


def history_table(history: Iterable[Hindsight]) -> Rows:
    predicted = ["forecast_median", "forecast_lower", "forecast_upper", "actual", "held"]
    table: Rows = [["time", "failures", *DATE_NAMES, *LEFT_NAMES, *predicted]]
    for then in history:
        outcome = [] if then.forecast is None else [*then.forecast, then.actual, then.held]
        table.append(
            [then.numeric_time, then.failures, *_told(then.times), *_told(then.faults_left), *outcome]
        )
    return table
