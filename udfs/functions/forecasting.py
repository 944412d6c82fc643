"""Forecasts and release dates with their uncertainty, averaged over models."""

from typing import Any

from srgm_xl.forecast.counts import forecast
from srgm_xl.forecast.history import DEFAULT_ROWS, MOST_ROWS, forecast_history
from srgm_xl.forecast.outlook import release_outlook
from srgm_xl.limits import MAX_ROWS
from srgm_xl.reading.data import FailureData
from srgm_xl.reading.inputs import read_failure_data

from ..cells.blocks import Rows
from ..cells.declaration import Example, sheet_function
from ..cells.forecast import (
    forecast_table,
    history_table,
    outlook_table,
    plan_beside,
    read_background,
    read_future_rows,
    read_level,
    read_plan,
)
from ..cells.options import Options, read_options, read_settings
from ..cells.values import is_omitted

_HELP: dict[str, Any] = {
    "failures": (
        "Failures in each period, or their running total. Skip it if each row of times is one failure."
    ),
    "effort": "Testing effort in each period, or its running total. Leave out to forecast on calendar time.",
    "earlier": (
        "Earlier releases: a header, and a column of failures per period for each, from its own start."
    ),
}
_TARGET = '"max_intensity=1"'


def _read(times: Any, failures: Any, effort: Any, options: Any) -> tuple[FailureData, Options]:
    chosen = read_options(options)
    # This argument cannot be left off the end, only skipped, which LibreOffice sends as 0.
    if is_omitted(failures, None):
        failures = None
    return read_failure_data(times, failures, effort, chosen.reading), chosen


@sheet_function(
    Example(
        '=SRGM_FORECAST(A1:A22,C1:C22,25,B1:B22,"planned_effort=4")', "Failures by week 25, at 4 hours a week"
    ),
    future_times="The times to forecast for. A second column may hold the effort planned in each step.",
    options='Such as "level=0.8; planned_effort=40 40 60" (effort per coming period; the last repeats).',
    **_HELP,
)
def SRGM_FORECAST(
    times: Any, failures: Any, future_times: Any, effort: Any = None, options: Any = None, earlier: Any = None
) -> Rows:
    """Returns the cumulative failures expected by each future time: the median, and a band around it.

    It combines many growth curves, and allows for busy and quiet periods. `lower` and
    `upper` contain the outcome with the chance `level` (0.9 unless set); the 50%, 80% and 95% bands follow,
    for a fan chart. With effort data and no plan, the recent pace goes on. A time already past gives the
    count seen. The options `code_drops=14 20` and `drop_sizes=0.5 0.3` say when new code arrives, past or
    planned, and how much it is against the code first tested.
    """
    data, chosen = _read(times, failures, effort, options)
    rows = read_future_rows(future_times, data)
    asked = [row.time for row in rows if row.time is not None]
    plan = plan_beside(rows, data, chosen)
    found = forecast(data, asked, read_level(chosen), plan, **read_background(chosen, earlier))
    header, *lines = forecast_table(found)
    filled = iter(lines)
    return [header, *([] if row.time is None else next(filled) for row in rows)]


@sheet_function(
    Example(f"=RELEASE_OUTLOOK(A1:A22,C1:C22,{_TARGET},B1:B22)", "When failures will be down to one a week"),
    options='Such as "planned_effort=40; periods=26; level=0.8". period sets the length of a period.',
    **_HELP,
)
def RELEASE_OUTLOOK(
    times: Any, failures: Any, settings: Any, effort: Any = None, options: Any = None, earlier: Any = None
) -> Rows:
    """Returns the chance that the targets are met by each coming period, and the 50%, 80% and 95% dates.

    The columns `time` and `chance` run from now on; `name` and `value` beside them hold the verdict, the
    dates and the faults left. What is out of reach reads "can't tell yet". `basis` is `other_projects` until
    these data show slowing, and then `own_trend`. `failures_to_come` are those of the next 13 periods (13
    weeks with dates), or up to the setting `lifecycle`. Code drops are given as for SRGM_FORECAST.
    Reliability and intensity are judged at the usual pace, so testing less never meets them. With costs,
    `cheapest_time` is the time of the lowest expected cost that meets the targets with the setting `chance`
    (0.8 unless set). With the setting `ship_date`, the rows `ship_...` say what to expect on that date.
    """
    data, chosen = _read(times, failures, effort, options)
    settings, level, plan = read_settings(settings), read_level(chosen), read_plan(chosen, data)
    outlook = release_outlook(data, settings, level, plan, **read_background(chosen, earlier))
    return outlook_table(outlook, chosen.number("period"), chosen.count("periods", MAX_ROWS))


@sheet_function(
    Example(f"=SRGM_HISTORY(A1:A22,C1:C22,{_TARGET},B1:B22)", "How the outlook moved from week to week"),
    options=f"As for RELEASE_OUTLOOK. rows is the most rows to return ({DEFAULT_ROWS} unless set).",
    **_HELP,
)
def SRGM_HISTORY(
    times: Any, failures: Any, settings: Any, effort: Any = None, options: Any = None, earlier: Any = None
) -> Rows:
    """Returns what the outlook was after each period, and how well it predicted today's count.

    Each row uses only the data up to it. `held` is yes if today's count lies within that row's band, and
    else above or below. The last row is today's outlook, and it alone uses `planned_effort`.
    """
    data, chosen = _read(times, failures, effort, options)
    rows = chosen.count("rows", MOST_ROWS) or DEFAULT_ROWS
    settings, level, plan = read_settings(settings), read_level(chosen), read_plan(chosen, data)
    return history_table(
        forecast_history(data, settings, level, plan, rows, **read_background(chosen, earlier))
    )
