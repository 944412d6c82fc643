"""The charts of the Summary and the Forecast sheet, whose x axis has dates if the project has a calendar."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.release_policy import ReleaseSettings
from ..arrays import Array
from ..forecast.background import arrivals
from ..forecast.outlook import outlook_on
from ..forecast.plan import period_length
from ..forecast.scorecard import Scorecard, ScorecardRow
from ..reading.data import FailureData
from ..reading.table import SERIAL_ZERO
from . import charts
from .charts import BAND_TIMES, Points, Series, by_period, chart_series, points, total_so_far
from .messages.defects import short
from .project import Project
from .scorecard import is_weekly, subject
from .words import FIRST_CHART_DATE, amount, capital, listed, number, plural

RECENT_PERIODS = 52
RELEASE_NAMES = tuple(f"release_{rank}" for rank in range(1, 7))
# The series of the released charts that are shown by date too.
SHARED_NAMES = (
    *("observed", "band_95", "band_80", "band_50", "median", "chance", "dates", "ship_date"),
    *("then_50", "then_80", "foretold", "foretold_lower", "foretold_upper", "actual"),
)

_AVERAGED_PERIODS, _HALF_A_YEAR = 4, 26
# No chart looks further ahead than this many times the data's length.
_FARTHEST = 20
_SCALE_NAMES = {1e3: "thousands", 1e6: "millions", 1e9: "billions"}
_FEWEST_COMING_PERIODS = 4


def _scale(project: Project) -> float:
    """Return the divisor that keeps undated times from being shown as dates."""
    data = project.data
    if data is None or project.calendar.is_dated:
        return 1.0
    excess = (abs(data.axis.start) + _FARTHEST * data.end) / FIRST_CHART_DATE
    return 1000.0 ** math.ceil(math.log(max(excess, 1.0), 1000))


def _on_axis(project: Project, elapsed: ArrayLike) -> Array:
    """Return the day numbers of these times or, with no calendar, the times as the user counts them."""
    calendar, times = project.calendar, np.asarray(elapsed, dtype=float)
    first_day = calendar.labels.start_date
    if calendar.axis.dates or not calendar.is_dated or first_day is None:
        return calendar.axis.shown(times) / _scale(project)
    assert calendar.days_per_unit is not None
    return (first_day - SERIAL_ZERO.date()).days - 1 + times * calendar.days_per_unit


def by_date(project: Project, series: Series, names: tuple[str, ...]) -> Series:
    """Return these series on the axis of dates.

    That axis has no fixed start, so a series with nothing to show lies below the chart, under today.
    """
    today = float(_on_axis(project, project.data.end)) if project.data else 0.0
    dated: Series = {}
    for name in names:
        legend, elapsed = series.get(name, ("", []))
        x, y = np.array(elapsed, dtype=float).reshape(-1, 2).T
        dated[name] = legend, points(_on_axis(project, x), y) or [(today, -1.0)]
    return dated


def chart_texts(project: Project) -> dict[str, str]:
    """Return the titles and the captions that depend on the project.

    LibreOffice reads a chart's titles only on opening, so what can change from week to week is in a caption.
    """
    calendar, card, scale = project.calendar, project.scorecard, _scale(project)
    nouns, unit, axis = capital(calendar.nouns), calendar.unit, calendar.axis_title
    if scale > 1:
        axis = f"{capital(plural(unit))} ({_SCALE_NAMES.get(scale, f'in units of {scale:g}')})"
    texts = {
        **dict.fromkeys(("date_title", "period_title"), axis),
        "ready_title": f"Ready by ({axis.lower()})",
        "count_title": nouns,
        "flow_title": f"{nouns} per {unit}",
        "outlook_title": "So far, and the forecast",
    }
    if calendar.is_dated or calendar.for_tracker:
        texts |= {"date_title": "Date", "period_title": "Date", "ready_title": "Ready by"}
    if calendar.for_tracker:
        texts["period_title"] = f"{capital(unit)} ending"
        if card is None or card.open_history is not None:
            texts["flow_title"] = f"Found and closed per {unit}"
            texts["outlook_title"] = "Open defects, and their forecast"
    return texts | _progress_titles(card) | _forecast_titles(project) | _captions(project)


def _progress_titles(card: Scorecard | None) -> dict[str, str]:
    shown, second_axis = ["Found"], " "
    if card is None or card.open_history is not None:
        shown.append("open")
    if card is None or card.progress is not None:
        shown, second_axis = [*shown, "the tests left"], "Tests left"
    return {"progress_title": listed(shown) if shown[1:] else "Found so far", "tests_title": second_axis}


def _forecast_titles(project: Project) -> dict[str, str]:
    """Return the titles of the two charts that show something else while there is no date."""
    found, calendar = project.assessment, project.calendar
    titles = {
        "readiness_title": "The chance of being ready by then",
        "movement_title": "How the dates moved as the data came in",
    }
    if found is not None and not found.gives_dates:
        titles["readiness_title"] = "The chance that the rate has halved by then"
    if found is not None and not _earlier_dates(project):
        titles["movement_title"] = "How the rate moved as the data came in"
        titles["ready_title"] = f"{capital(calendar.nouns)} per {calendar.unit}"
    return titles


def _captions(project: Project) -> dict[str, str]:
    card, calendar = project.scorecard, project.calendar
    if card is None:
        return dict.fromkeys(
            ("flow_caption", "outlook_caption"), "This chart is drawn once there are results."
        )
    shown = f"all {calendar.nouns} found"
    if (history := card.open_history) is not None:
        shown = "all open defects" if history.row is None else subject(history.row, calendar)
    captions = {"flow_caption": "", "outlook_caption": f"This shows {shown}."}
    if calendar.is_dated and (rate := elapsed_series(project).get("rate")):
        first = calendar.brief(float(calendar.axis.shown(rate[1][0][0])))
        captions["flow_caption"] = f"The first point is on {first}."
    for name, series in (("flow_caption", "rate_limit"), ("outlook_caption", "limit")):
        if line := elapsed_series(project).get(series, ("", []))[1]:
            captions[name] = f"{captions[name]} The red line is the limit of {number(line[0][1])}.".strip()
    return captions


@lru_cache(maxsize=2)
def elapsed_series(project: Project) -> Series:
    """Return the series that are to be shown `by_date`."""
    series, data, card = dict(chart_series(project)), project.data, project.scorecard
    if not series["ship_date"][1]:
        del series["ship_date"]
    if data is None or card is None:
        return series
    highest = max(y for name in ("observed", "band_95") for _, y in [(0, 0), *series[name][1]])
    series |= _movement(project) | _halving(project) | {"total_drops": _drops(project, highest)}
    for part in (_flow, _outlook, _progress):
        series |= part(project, data, card)
    return series


def _earlier_dates(project: Project) -> Series:
    """Return the dates of the earlier forecasts or, where they have none, last week's and today's."""
    found, series = project.assessment, {}
    if found is None:
        return {}
    data, last = found.data, found.scorecard.last_week
    for index, name in enumerate(("then_50", "then_80")):
        legend, line = chart_series(project)[name]
        if last is not None and not found.history_has_dates:
            dates = np.array([last.times[index], found.times[index]], dtype=float) - data.axis.start
            line = points((data.end - period_length(data), data.end), dates)
        # A release that was ready all along would seem to slip, as each date is then its own day.
        if len(line) > 1 and any(ready > made + period_length(data) / 2 for made, ready in line):
            series[name] = legend, [(x, float(_on_axis(project, y))) for x, y in line]
    return series


def _movement(project: Project) -> Series:
    """Return the `_earlier_dates`, or else the rate. A line with nothing to show hides in the other."""
    series = _earlier_dates(project) or {"then_50": chart_series(project)["observed_rate"]}
    _, line = next(iter(series.values()))
    return dict.fromkeys(("then_50", "then_80"), ("", line[:1])) | series


def _halving(project: Project) -> Series:
    """Return the chance that the rate has halved, if there is no chance of being ready to show."""
    found = project.assessment
    if found is None or found.gives_dates:
        return {}
    data, outlook, recent = found.data, found.outlook, found.outlook.recent_change
    settings = ReleaseSettings(
        max_intensity=max(recent.last, 1) / recent.length / 2, pace=found.settings.pace
    )
    halved = outlook_on(data, settings, outlook.level, outlook.plan, outlook.background)
    times = np.linspace(data.end, charts.horizon(data, halved.times[:2], farthest=3), charts.CURVE_POINTS)
    legend = (
        f"At most {amount(settings.allowed_intensity, project.calendar.noun)} per {project.calendar.unit}"
    )
    if not outlook.shows_growth:
        legend += ", if it goes as in other projects"
    return {"chance": (legend, points(times, halved.chance(data.axis.shown(times)))), "dates": ("", [])}


def _upright(times: list[float], height: float) -> Points:
    """Return a line that rises at each time. Between them it runs below the chart."""
    height = max(height, 1.0)
    return [point for time in times for point in ((time, -height), (time, height), (time, -height))]


def _drops(
    project: Project, height: float, since: float = 0.0, until: float = math.inf
) -> tuple[str, Points]:
    found = project.assessment
    drops = arrivals(found.data, found.outlook.background.drops).tolist() if found else []
    times = [time for time in drops if since <= time <= until]
    return "Code drop" if times else "", _upright(times, 0.9 * height)


def _limit(row: ScorecardRow | None, since: float, until: float) -> tuple[str, Points]:
    if row is None:
        return "", []
    return "Limit", [(since, row.limit), (until, row.limit)]


def _flow(project: Project, data: FailureData, card: Scorecard) -> Series:
    """Return the finds in each period, with the fixes or else a moving average."""
    if data.exact:
        times, found = np.array(chart_series(project)["observed_rate"][1]).reshape(-1, 2).T
        closed = None
    else:
        lengths = np.diff(data.times, prepend=0.0)
        times, found = data.times, data.counts / lengths
        closed = None if data.fixes is None else data.fixes / lengths
        if project.calendar.for_tracker and project.calendar.unit == "week":
            # A few days of an unfinished week would look like a sudden rise or fall.
            found[-1] = card.flow.found
            if closed is not None:
                closed[-1] = card.flow.closed
    shown = RECENT_PERIODS
    if closed is None:
        averages = [found[max(row - _AVERAGED_PERIODS, 0) : row].mean() for row in range(1, len(found) + 1)]
        second = f"Average of the last {_AVERAGED_PERIODS}", points(times, averages)[-RECENT_PERIODS:]
    else:
        shown = _HALF_A_YEAR  # Two jagged lines need more room.
        second = "Closed", points(times[-shown:], closed[-shown:])
    rate = points(times[-shown:], found[-shown:])
    if not rate:
        return {}
    since, highest = rate[0][0], max(y for _, y in (*rate, *second[1]))
    is_per_unit = math.isclose(period_length(data), 1) and (is_weekly(project) or not project.export)
    on_all = [row for row in card.rows if not row.conditions]
    limits = (
        row for row in on_all if row.measure == "max_intensity" or (row.measure == "new" and is_per_unit)
    )
    return {
        "rate": ("Found", rate),
        "second_rate": second,
        "rate_limit": _limit(next(limits, None), since, data.end),
        "rate_drops": _drops(project, highest, since, data.end),
    }


def _outlook(project: Project, data: FailureData, card: Scorecard) -> Series:
    """Return the open defects or, where they are not known, the running total, with their forecast."""
    found, history, ship = project.assessment, card.open_history, project.settings.ship_date
    ship_time = None if ship is None else float(data.axis.elapsed(ship))
    until, coming = _horizon(project, data, ship_time), None
    times = np.linspace(data.end, until, BAND_TIMES)
    if history is None:
        past = total_so_far(data)
        if found is not None:
            counts = found.outlook.forecast(data.axis.shown(times))
            coming = [counts.median, counts.lower, counts.upper]
    else:
        past = points(data.axis.elapsed(history.times), history.open)[-_HALF_A_YEAR:]
        if (ahead := history.forecast) is not None:
            known = data.axis.elapsed(ahead.times)
            times = np.linspace(data.end, min(until, known[-1]), BAND_TIMES)
            coming = [np.interp(times, known, values) for values in (ahead.median, ahead.lower, ahead.upper)]
    series: Series = {"past": ("So far", past), "coming": ("No forecast yet", [])}
    highest, since = max(y for _, y in past), past[0][0]
    if found is not None and coming is not None:
        median, lower, upper = (points(times, values) for values in coming)
        series["coming"] = "Forecast", median
        series["coming_band"] = f"{found.outlook.level:.0%} range", charts.painted_band(lower, upper)
        highest = max(highest, coming[2].max())
    if history is not None:
        series["limit"] = _limit(history.row, since, until)
    if ship_time is not None and since <= ship_time <= until:
        series["ship"] = "Ship date", [(ship_time, 0.0), (ship_time, max(highest, 1.0))]
    return series | {"drops": _drops(project, highest, since, until)}


def _horizon(project: Project, data: FailureData, ship_time: float | None) -> float:
    """Return a time a little past the ship date and the likely date, yet near enough to show the data."""
    found, period = project.assessment, period_length(data)
    shown = min(data.end, _HALF_A_YEAR * period)
    wait = max(_FEWEST_COMING_PERIODS * period, shown / 4)
    if found is not None:
        times = [*found.times[:2], *(drop.time for drop in found.outlook.background.drops)]
        most = shown if ship_time is None else shown / 2
        wait = max([wait, *(min(time - found.now, most) for time in times if time is not None)])
    if ship_time is not None and ship_time - data.end < _FARTHEST / 2 * data.end:
        wait = max(wait, ship_time - data.end)
    return data.end + 1.05 * wait


def _progress(project: Project, data: FailureData, card: Scorecard) -> Series:
    series: Series = {"progress_drops": _drops(project, data.total)}
    if project.tracking is not None and (backlog := project.tracking.backlog) is not None:
        series["open"] = "Open", points(data.times, backlog.open)[::-1]  # It is named at its first point.
    if (tests := card.progress) is not None:
        series["tests_left"] = "Tests left", points(data.axis.elapsed(tests.times), tests.left)
        ahead = points(data.axis.elapsed(tests.forecast_times), tests.forecast_left)
        series["tests_ahead"] = "", ahead[: np.count_nonzero(tests.forecast_left) + 1]
    return series


@lru_cache(maxsize=2)
def release_series(project: Project) -> Series:
    """Return the running total of this release and of others, each from its own start.

    The others are those that the forecast uses or, failing that, the export's other versions.
    """
    data, found = project.data, project.assessment
    if data is None:
        return {}
    overlay = project.export.overlay if project.export else None
    period, own = period_length(data), total_so_far(data)
    used = found.outlook.background.usable_earlier(data) if found else ()
    others = [(each.name, np.cumsum(each.counts)) for each in used]
    if overlay is not None and not others:
        others = [
            (each.name, each.running_total(overlay.period_days, overlay.end)) for each in overlay.others
        ]
        own = by_period(overlay.current.running_total(overlay.period_days, overlay.end), period)
    # Longer lines would leave this release's own too small to read.
    shown = max(2 * round(own[-1][0] / period), _HALF_A_YEAR)
    lines = [
        ("This release", own),
        *((short(name), by_period(totals[:shown], period)) for name, totals in others),
    ]
    # Each line is named at its first point, so it is drawn from its end.
    return {key: (name, line[::-1]) for key, (name, line) in zip(RELEASE_NAMES, lines, strict=False)}
