"""The points and the legend of each chart. Times are elapsed since testing began."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.release_policy import ReleasePolicy
from ..arrays import Array
from ..assessment import Assessment
from ..diagnostics import SrgmError
from ..forecast.scenarios import DATE_CHANCES
from ..reading.data import FailureData
from .answers import trend_basis
from .project import Project
from .words import capital

Points = list[tuple[float, float]]
# A legend and its points, by the name of the series.
Series = dict[str, tuple[str, Points]]

CURVE_POINTS = 81
BAND_TIMES = 110
# A longer series is thinned evenly.
MOST_POINTS = 260


def points(x: ArrayLike, y: ArrayLike) -> Points:
    """Return the points whose values are both finite."""
    pairs = np.column_stack([np.asarray(x, dtype=float), np.asarray(y, dtype=float)])
    pairs = pairs[np.isfinite(pairs).all(axis=1)]
    if len(pairs) > MOST_POINTS:
        pairs = pairs[np.linspace(0, len(pairs) - 1, MOST_POINTS).round().astype(int)]
    return [(x, y) for x, y in pairs.tolist()]


def level(until: float, height: float) -> Points:
    return [(0.0, height), (until, height)]


def painted_band(lower: Points, upper: Points) -> Points:
    """Return a line that goes up and down so closely that it paints the band between the two."""
    strokes = enumerate(zip(lower, upper, strict=True))
    return [point for index, ends in strokes for point in (ends[::-1] if index % 2 else ends)]


def from_zero(x: ArrayLike, y: ArrayLike) -> Points:
    return [(0.0, 0.0), *points(x, y)]


def total_so_far(data: FailureData) -> Points:
    return from_zero(data.observed_times, data.observed_counts.cumsum())


def by_period(totals: Array, period: float = 1.0) -> Points:
    """Return a running total that has a value at the end of each period."""
    return from_zero(period * np.arange(1, len(totals) + 1), totals)


def horizon(data: FailureData, times: Iterable[float | None], farthest: float) -> float:
    """Return an elapsed time a little past these shown times, yet near enough to keep the data legible."""
    latest = max((time - data.axis.start for time in times if time is not None), default=data.end)
    return float(np.clip(data.end + 1.08 * (latest - data.end), 1.5 * data.end, farthest * data.end))


_FEWEST_FAILURES_A_RATE = 5
_MOST_RATES = 52


def observed(data: FailureData) -> dict[str, Points]:
    times, total = data.observed_times, data.observed_counts.cumsum()
    step = max(_FEWEST_FAILURES_A_RATE if data.exact else 1, -(-len(times) // _MOST_RATES))
    rows = np.arange(len(times) - 1, min(step, len(times)) - 2, -step)[::-1]
    ends, counts = np.append(0, times[rows]), np.diff(total[rows], prepend=0)
    lasted = np.diff(ends) > 0
    middles = (ends[:-1] + ends[1:]) / 2
    return {
        "observed": points(times, total),
        "observed_effort": [] if data.effort is None else points(data.times, data.effort),
        "observed_rate": points(middles[lasted], counts[lasted] / np.diff(ends)[lasted]),
    }


def _trend_lines(found: Assessment) -> dict[str, Points]:
    tested, data = found.trend, found.data
    return {
        "laplace": points(tested.elapsed, tested.laplace),
        "growth_limit": level(data.end, -tested.threshold),
        "decay_limit": level(data.end, tested.threshold),
    }


# An early forecast that reaches this many times today's total would flatten the rest of its chart.
_WIDEST_FORECAST = 4


def fan(found: Assessment) -> dict[str, Points]:
    data, outlook = found.data, found.outlook
    times = np.linspace(data.end, horizon(data, found.times[:2], farthest=3), BAND_TIMES)
    coming = outlook.forecast(data.axis.shown(times))
    bands = {
        f"band_{share}": painted_band(*(points(times, side) for side in coming.band(share / 100)))
        for share in (95, 80, 50)
    }
    return bands | {"median": points(times, coming.median)}


def chances(found: Assessment) -> dict[str, Points]:
    data, outlook, ship_date = found.data, found.outlook, found.settings.ship_date
    until = horizon(data, (*found.times, found.recommended_time, ship_date), farthest=20)
    times = np.linspace(data.end, until, CURVE_POINTS)
    series = {"expected_cost": points(times, outlook.expected_cost(data.axis.shown(times)))}
    if not found.gives_dates:
        return series
    series["chance"] = points(times, outlook.chance(data.axis.shown(times)))
    dates = np.array(found.times, dtype=float) - data.axis.start
    series["dates"] = points(dates, np.maximum(DATE_CHANCES, outlook.chance_now))
    if ship_date is not None and (planned := float(data.axis.elapsed(ship_date))) <= until:
        series["ship_date"] = [(planned, 0.0), (planned, 1.0)]
    return series


def history(found: Assessment) -> dict[str, Points]:
    data, start = found.data, found.data.axis.start
    series = {"actual": level(data.end, data.total)}
    if found.history_has_dates:
        rows = found.history if found.gives_dates else found.history[:-1]
        when = [then.numeric_time - start for then in rows]
        dates = np.array([then.times for then in rows], dtype=float).reshape(-1, len(DATE_CHANCES)) - start
        series |= {"then_50": points(when, dates[:, 0]), "then_80": points(when, dates[:, 1])}
    said = np.array([(then.numeric_time - start, *then.forecast) for then in found.history if then.forecast])
    if len(said):
        too_wide = np.flatnonzero(said[: len(said) // 2, 3] > _WIDEST_FORECAST * data.total)
        shown = said[too_wide.max(initial=-1) + 1 :]
        for column, name in enumerate(("foretold", "foretold_lower", "foretold_upper"), 1):
            series[name] = points(shown[:, 0], shown[:, column])
    return series


LEADERS = 3


def _leaders(found: Assessment, project: Project) -> Iterator[tuple[str, tuple[str, Points]]]:
    times = np.linspace(0, 1.5 * found.data.end, CURVE_POINTS)
    fits = [(row.name, row.fit) for row in found.comparison if row.rank and row.fit is not None]
    for rank, (name, fit) in enumerate(fits[:LEADERS], 1):
        curve = points(times, fit.model.since_start.mean(times))
        yield f"leader_{rank}", (f"{rank}. {project.voice.model(name)}", curve)


def _fitted(found: Assessment) -> dict[str, Points]:
    times, model = np.linspace(0, 1.25 * found.data.end, CURVE_POINTS), found.fit.model
    effort = [] if model.effort is None else points(times, model.effort.since_start.cumulative(times))
    return {
        "fitted": points(times, model.since_start.mean(times)),
        "fitted_effort": effort,
        # Some intensities have no bound at 0.
        "intensity": points(times[1:], model.since_start.intensity(times[1:])),
    }


def _validity(found: Assessment) -> dict[str, Points]:
    times = [row.elapsed for row in found.validity]
    return {"relative_error": points(times, [row.relative_error for row in found.validity])}


def _release_curves(found: Assessment) -> dict[str, Points]:
    settings, series, planned = found.settings, {}, None
    with suppress(SrgmError):
        planned = found.release.numeric_time
    until = 1.15 * horizon(found.data, [planned], farthest=np.inf)
    times = np.linspace(0, until, CURVE_POINTS)
    if settings.reliability is not None:
        series["reliability_target"] = level(until, settings.reliability)
    if settings.max_intensity is not None:
        series["rate_target"] = level(until, settings.max_intensity)
    policy = ReleasePolicy.of(found.fit.model, found.model_settings)
    model = policy.model
    series["release_intensity"] = points(times[1:], model.intensity(times[1:]))
    if settings.mission is not None:
        series["reliability"] = points(times, model.reliability(times, settings.mission))
    if settings.has_cost:
        series["cost"] = points(times, policy.cost(times))
    return series


def _release_time(found: Assessment) -> dict[str, Points]:
    plan = found.release
    if plan.contradiction is not None:
        return {}
    time = [plan.elapsed]
    return {
        "release_reliability": points(time, [plan.reliability]),
        "release_cost": points(time, [plan.cost]),
        "release_rate": points(time, [plan.intensity]),
    }


_OF_THE_MODEL = ("fitted", "intensity", "relative_error", "reliability", "cost", "release_intensity")
_LEGENDS = {
    **dict.fromkeys(("observed", "observed_rate"), "Found"),
    **{f"band_{share}": f"{share}% range" for share in (95, 80, 50)},
    "median": "Forecast",
    "chance": "Chance, with dots at 50%, 80% and 95%",
    "dates": "50%, 80% and 95% dates",
    "then_50": "50% date",
    "then_80": "80% date",
    # Released workbooks find the earlier forecasts by these three names.
    "foretold": "Middle forecast",
    **dict.fromkeys(("foretold_lower", "foretold_upper"), "Its range"),
    "actual": "Found by today",
    **dict.fromkeys(_OF_THE_MODEL, "Chosen model"),
    "fitted_effort": "Effort curve",
    "observed_effort": "Spent",
    "laplace": "Laplace factor",
    "growth_limit": "Improving below",
    "decay_limit": "Getting worse above",
    **{f"leader_{rank}": f"{rank}. none yet" for rank in range(1, LEADERS + 1)},
    **dict.fromkeys(("reliability_target", "rate_target"), "Target"),
    **dict.fromkeys(("release_reliability", "release_cost", "release_rate"), "Release"),
    "ship_date": "Planned ship date",
    "expected_cost": "Expected, by the forecast",
}


@lru_cache(maxsize=2)
def chart_series(project: Project) -> Series:
    """Return each series by its name. One with nothing to show has no points."""
    found, legends, lines = project.assessment, dict(_LEGENDS), {}
    if project.data is not None:
        lines = observed(project.data)
    if found is not None:
        lines |= fan(found) | chances(found) | history(found) | _trend_lines(found)
        for part in (_fitted, _validity, _release_curves, _release_time):
            with suppress(SrgmError):  # The chosen model may give only some of these.
                lines |= part(found)
        for name, (legend, curve) in _leaders(found, project):
            legends[name], lines[name] = legend, curve
        legends["laplace"] = capital(trend_basis(found, project.calendar))
        if found.data.activities and found.data.effort is not None:
            # Each activity may have a unit of its own, so their sum has none.
            for name in ("observed_effort", "fitted_effort"):
                lines[name] = [(x, y / found.data.effort[-1]) for x, y in lines.get(name, [])]
            legends["fitted_effort"] = "Weighted effort"
        if not lines.get("chance"):
            legends["chance"] = "No target is set"
        if not lines.get("cost"):
            legends["cost"] = "No cost curve" if found.settings.has_cost else "No costs are set in Settings"
        if found.settings.mission is None:
            legends["reliability"] = "No mission is set in Settings"
        if found.settings.ship_date is None:
            legends["ship_date"] = "No ship date is set"
    return {name: (legend, lines.get(name, [])) for name, legend in legends.items()}


def model_series(project: Project) -> Series:
    """Return the `chart_series`, with stand-ins for the curves that need a mission or costs."""
    series, found = dict(chart_series(project)), project.assessment
    if found is None or not series["release_intensity"][1]:
        return series
    times, model = np.array(series["release_intensity"][1])[:, 0], found.fit.model.since_start
    if found.settings.mission is None:
        legend = f"Chosen model, over one {project.calendar.unit}"
        series["reliability"] = legend, points(times, model.reliability(times, 1.0))
    if not found.settings.has_cost:
        series |= {"cost": ("This model has no total of faults", []), "release_cost": ("", [])}
        with suppress(SrgmError):
            series["cost"] = "Faults left, as no costs are set", points(times, model.remaining(times))
    elif series["cost"][1]:
        series["cost"] = "Cost by the chosen model", series["cost"][1]
    return series
