"""How each result looks in Python: its line, its DataFrame and its picture. Importing this registers them.

On dated data, every time in them is a date.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from datetime import date
from functools import partial
from itertools import islice
from numbers import Real
from textwrap import shorten
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis.comparison import Comparison, Ranking
from ..analysis.release import ReleasePlan
from ..analysis.trend import Trend
from ..analysis.validity import Scores, Validity
from ..assessment import Assessment
from ..estimation.effort_fit import EffortFit
from ..estimation.growth_fit import GrowthFit
from ..forecast.backlog import Backlog
from ..forecast.counts import FaultsLeft, Forecast
from ..forecast.export import Export
from ..forecast.history import History
from ..forecast.outlook import Outlook, for_user
from ..forecast.plan import period_length
from ..forecast.progress import Progress
from ..forecast.scorecard import Scorecard
from ..forecast.tracking import Tracking
from ..models.catalogue import title
from ..planning.allocation import Allocation
from ..planning.demonstration import Demonstration
from ..reading.data import EffortData, FailureData, TimeAxis
from ..results import Result, ResultList, frame_of, line_of, plot_of
from .demonstration import demonstration_series
from .facts import DATE_NAMES, LEFT_NAMES, criterion_facts
from .meeting import headline_and_reason
from .project import Project
from .wording import paragraph
from .words import Labels, TimeFormatter, amount, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_MOST_VALUES = 5
_LONGEST_VERDICT = 180
_FEWEST_PERIODS, _MOST_PERIODS = 12, 260
_CURVE_POINTS = 200
_LEADERS = 3
_GUIDE: dict[str, Any] = {"color": "grey", "linestyle": "--", "linewidth": 1}


def _plain_fields(result: Any) -> dict[str, Any]:
    values = {field.name: getattr(result, field.name) for field in fields(result) if field.init}
    return {
        name: value
        for name, value in values.items()
        if isinstance(value, Real | str | date | None) and not name.startswith("_")
    }


def _line(result: object, text: str) -> str:
    if text:
        return f"<{type(result).__name__}: {text}>"
    return f"<{type(result).__name__}>"


def _pairs(values: dict[str, Any]) -> str:
    known = ((name, value) for name, value in values.items() if value is not None and value == value)
    return ", ".join(
        f"{name}={value:.4g}" if isinstance(value, float) else f"{name}={value}"
        for name, value in islice(known, _MOST_VALUES)
    )


def _frame(content: Mapping[str, Any] | Iterable[Mapping[str, Any]], index: str | None = None) -> "DataFrame":
    import pandas  # It is slow to import, and no cell needs it.

    frame = pandas.DataFrame(content)
    return frame.set_index(index) if index in frame else frame


def _answers(dates: Iterable[Any], left: FaultsLeft) -> dict[str, Any]:
    return dict(zip((*DATE_NAMES, *LEFT_NAMES), (*dates, *left), strict=True))


def _axes(given: "Axes | None", y_label: str, axis: TimeAxis | None = None) -> "Axes":
    try:
        from matplotlib import dates, pyplot
    except ImportError:
        raise ImportError("plot() needs matplotlib. Install it with: pip install matplotlib") from None
    axes = given or pyplot.subplots(layout="constrained")[1]
    axes.set(xlabel="Date" if axis and axis.dates else "Time", ylabel=y_label)
    if axis and axis.dates:
        axes.xaxis_date()
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(axes.xaxis.get_major_locator()))
    return axes


def _with_legend(axes: "Axes") -> "Axes":
    axes.legend()
    return axes


def _curve(fit: GrowthFit, axes: "Axes", name: str) -> None:
    times = np.linspace(0, 1.25 * fit.data.end, _CURVE_POINTS)
    axes.plot(fit.data.axis.to_user(times), fit.model.since_start.mean(times), label=title(name))


@line_of.register(Result)
def _any_line(result: Result) -> str:
    return _line(result, _pairs(_plain_fields(result)))


@frame_of.register(Result)
def _any_frame(result: Result) -> "DataFrame":
    return _frame([_plain_fields(result)])


@line_of.register(ResultList)
def _rows_line(result: ResultList) -> str:
    return _line(result, amount(len(result), "row"))


@frame_of.register(ResultList)
def _rows_frame(result: ResultList) -> "DataFrame":
    return _frame([{**_plain_fields(row), "note": row.note} for row in result], "name")


@line_of.register(FailureData)
def _data_line(data: FailureData) -> str:
    size = f"{amount(data.total, 'failure')} in {amount(len(data), 'period')}"
    if data.exact:
        size = f"{number(data.total)} failure times"
    effort = "" if data.effort is None else ", with effort"
    return _line(data, f"{size}, up to {data.axis.describe(data.end)}{effort}")


@frame_of.register(FailureData)
def _data_frame(data: FailureData) -> "DataFrame":
    columns = {"time": data.axis.to_user(data.times), "failures": data.counts}
    efforts = data.activities or ({} if data.effort is None else {"effort": data.effort})
    columns |= {name: np.diff(total, prepend=0.0) for name, total in efforts.items()}
    return _frame(columns if data.fixes is None else columns | {"fixes": data.fixes}, "time")


@plot_of.register(FailureData)
def _data_plot(data: FailureData, given: "Axes | None") -> "Axes":
    axes = _axes(given, "Failures (running total)", data.axis)
    axes.plot(data.axis.to_user(data.times), data.cumulative, ".", color="black", label="Found")
    return axes


@frame_of.register(EffortData)
def _effort_data_frame(data: EffortData) -> "DataFrame":
    return _frame(
        {"time": data.axis.to_user(data.times), "effort": np.diff(data.cumulative, prepend=0.0)}, "time"
    )


@line_of.register(Export)
def _export_line(export: Export) -> str:
    return _line(export, f"{amount(export.data.total, 'defect')} from {amount(export.rows_read, 'row')}")


@frame_of.register(Export)
def _export_frame(export: Export) -> "DataFrame":
    return _data_frame(export.data)


@line_of.register(GrowthFit)
def _fit_line(fit: GrowthFit) -> str:
    values = _pairs({name: estimate.value for name, estimate in fit.estimates.items() if "." not in name})
    return _line(fit, f"{title(fit.model.name)}, {fit.status}, {values}")


@frame_of.register(GrowthFit)
@frame_of.register(EffortFit)
def _estimates_frame(fit: GrowthFit | EffortFit) -> "DataFrame":
    return _frame([{"name": name, **asdict(estimate)} for name, estimate in fit.estimates.items()], "name")


@plot_of.register(GrowthFit)
def _fit_plot(fit: GrowthFit, given: "Axes | None") -> "Axes":
    axes = _data_plot(fit.data, given)
    _curve(fit, axes, fit.model.name)
    return _with_legend(axes)


@line_of.register(EffortFit)
def _effort_fit_line(fit: EffortFit) -> str:
    return _line(fit, f"{fit.model.curve.title}, {fit.status}, {_pairs(fit.model.parameters)}")


@line_of.register(Ranking)
def _ranking_line(result: Ranking) -> str:
    best = next((f"; the best is {row.name}" for row in result if row.rank), "")
    return _line(result, f"{len(result)} ranked by {result.ranked_by}{best}")


@frame_of.register(Ranking)
def _ranking_frame(result: Ranking) -> "DataFrame":
    rows = [
        {"name": row.name, "rank": row.rank, "status": str(row.status), "behind_best": row.behind_best}
        | {result.ranked_by: row.score}
        | (_plain_fields(row.criteria) if row.criteria else {})
        | {"note": row.note}
        for row in result
    ]
    return _frame(rows, "name")


@plot_of.register(Comparison)
def _comparison_plot(comparison: Comparison, given: "Axes | None") -> "Axes":
    leaders = [(row.name, row.fit) for row in comparison if row.fit][:_LEADERS]
    if not leaders:
        return _axes(given, "Failures (running total)")
    axes = _data_plot(leaders[0][1].data, given)
    for name, fit in leaders:
        _curve(fit, axes, name)
    return _with_legend(axes)


@frame_of.register(Validity)
def _validity_frame(validity: Validity) -> "DataFrame":
    shown = ("time", "predicted", "relative_error", "status", "note")
    return _frame([{name: getattr(row, name) for name in shown} for row in validity], "time")


@plot_of.register(Validity)
def _validity_plot(validity: Validity, given: "Axes | None") -> "Axes":
    axes = _axes(given, "Relative error of the predicted total", validity.data.axis)
    table = validity.to_frame()
    axes.plot(table.index, table["relative_error"], ".-")
    axes.axhline(0, **_GUIDE)
    return axes


@plot_of.register(Scores)
def _scores_plot(scores: Scores, given: "Axes | None") -> "Axes":
    axes = _axes(given, "Share of the predictions at or below u")
    axes.set_xlabel("u")
    axes.plot([0, 1], [0, 1], label="Perfect predictions", **_GUIDE)
    for score in [score for score in scores if len(score.u_plot)][:_LEADERS]:
        axes.plot(*score.u_plot.T, label=title(score.name))
    return _with_legend(axes)


@line_of.register(Trend)
def _trend_line(trend: Trend) -> str:
    factor = float(trend.laplace[-1])
    if not math.isfinite(factor):
        return _line(trend, "too few rows")
    return _line(trend, f"{trend.verdict}, Laplace factor {factor:.2f}")


@frame_of.register(Trend)
def _trend_frame(trend: Trend) -> "DataFrame":
    columns = {"laplace": trend.laplace, "running_mean": trend.running_mean, "trend": trend.verdicts}
    return _frame({"time": trend.times, **columns}, "time")


@plot_of.register(Trend)
def _trend_plot(trend: Trend, given: "Axes | None") -> "Axes":
    axes = _axes(given, "Laplace factor", trend.axis)
    axes.plot(trend.times, trend.laplace, ".-")
    for side in (-1, 1):
        axes.axhline(side * trend.threshold, **_GUIDE)
    return axes


@line_of.register(ReleasePlan)
def _plan_line(plan: ReleasePlan) -> str:
    if plan.contradiction is not None:
        return _line(plan, "the last rows contradict its time; see contradiction")
    warnings = f"; {amount(len(plan.warnings), 'warning')}" if plan.warnings else ""
    return _line(
        plan, f"release at {plan.axis.describe(plan.elapsed)}, decided by {plan.decided_by}{warnings}"
    )


@frame_of.register(ReleasePlan)
def _plan_frame(plan: ReleasePlan) -> "DataFrame":
    measures = {name: value for name, value in _plain_fields(plan).items() if "elapsed" not in name}
    times = {name: getattr(plan, name) for name in ("release_time", "target_time", "cost_time")}
    words = {"contradiction": plan.contradiction and str(plan.contradiction)}
    return _frame([times | measures | words | {"warnings": paragraph(plan.warnings)}])


@line_of.register(Forecast)
def _forecast_line(found: Forecast) -> str:
    if not len(found.numeric_times):
        return _line(found, "no times")
    last, axis = int(found.numeric_times.argmax()), found.data.axis
    median, lower, upper = (number(values[last]) for values in (found.median, found.lower, found.upper))
    when = axis.describe(found.numeric_times[last] - axis.start)
    return _line(found, f"{median} failures by {when}, {found.level:.0%} range {lower} to {upper}")


@frame_of.register(Forecast)
def _forecast_frame(found: Forecast) -> "DataFrame":
    columns = {"time": found.times, "median": found.median, "lower": found.lower, "upper": found.upper}
    return _frame(columns if found.effort is None else columns | {"effort": found.effort}, "time")


@plot_of.register(Forecast)
def _forecast_plot(found: Forecast, given: "Axes | None") -> "Axes":
    data, axes = found.data, _data_plot(found.data, given)
    coming = np.flatnonzero(~found.observed)
    order = coming[found.numeric_times[coming].argsort()]
    times = data.axis.to_user(np.append(data.end, found.numeric_times[order] - data.axis.start))
    median, lower, upper = (
        np.append(data.total, each[order]) for each in (found.median, found.lower, found.upper)
    )
    axes.fill_between(times, lower, upper, alpha=0.25, label=f"{found.level:.0%} range")
    axes.plot(times, median, label="Forecast")
    return _with_legend(axes)


@line_of.register(Outlook)
def _outlook_line(outlook: Outlook) -> str:
    return _line(
        outlook, shorten(str(outlook.verdict).removesuffix("."), _LONGEST_VERDICT, placeholder="...")
    )


@frame_of.register(Outlook)
def _outlook_frame(outlook: Outlook) -> "DataFrame":
    """The chance of being ready, by period, up to the last of its dates."""
    data, period = outlook.data, period_length(outlook.data, outlook.period)
    last = max((time - data.axis.start for time in outlook.times if time is not None), default=data.end)
    periods = np.clip(np.ceil((last - data.end) / period), _FEWEST_PERIODS, _MOST_PERIODS)
    times = data.axis.to_user(data.end + period * np.arange(periods + 1))
    return _frame({"time": times, "chance": outlook.chance(times)}, "time")


@plot_of.register(Outlook)
def _outlook_plot(outlook: Outlook, given: "Axes | None") -> "Axes":
    axes, table = _axes(given, "Chance that the target is met", outlook.data.axis), outlook.to_frame()
    axes.plot(table.index, table["chance"])
    axes.set_ylim(0, 1)
    return axes


@frame_of.register(History)
def _history_frame(history: History) -> "DataFrame":
    predicted = ("forecast_median", "forecast_lower", "forecast_upper")
    rows = [
        {"time": then.time, "failures": then.failures, **_answers(then.dates, then.faults_left)}
        | dict(zip(predicted, then.forecast or [np.nan] * len(predicted), strict=True))
        | {"held": then.held}
        for then in history
    ]
    return _frame(rows, "time")


@plot_of.register(History)
def _history_plot(history: History, given: "Axes | None") -> "Axes":
    axes = _axes(given, "Ready by", history[-1].axis)
    for index, chance in enumerate(("50%", "80%")):
        dated = [then for then in history if then.times[index] is not None]
        times: Any = [then.time for then in dated]
        dates: Any = [then.dates[index] for then in dated]
        axes.plot(times, dates, ".", label=f"{chance} date")
    return _with_legend(axes)


@line_of.register(Backlog)
def _backlog_line(backlog: Backlog) -> str:
    return _line(backlog, f"{number(backlog.open_now)} open, {number(backlog.fixed.sum())} closed")


@frame_of.register(Backlog)
def _backlog_frame(backlog: Backlog) -> "DataFrame":
    columns = {"found": backlog.found, "fixed": backlog.fixed, "open": backlog.open}
    return _frame({"time": backlog.axis.to_user(backlog.times - backlog.axis.start), **columns}, "time")


@plot_of.register(Backlog)
def _backlog_plot(backlog: Backlog, given: "Axes | None") -> "Axes":
    axis = backlog.axis
    axes = _axes(given, "Open defects", axis)
    axes.plot(axis.to_user(backlog.times - axis.start), backlog.open, ".-", color="black", label="Open")
    if (coming := backlog.forecast) is not None:
        times = axis.to_user(coming.times - axis.start)
        axes.fill_between(times, coming.lower, coming.upper, alpha=0.25, label=f"{coming.level:.0%} range")
        axes.plot(times, coming.median, label="Forecast")
    return _with_legend(axes)


@frame_of.register(Scorecard)
def _scorecard_frame(scorecard: Scorecard) -> "DataFrame":
    return _frame(map(criterion_facts, scorecard.rows), "criterion")


@frame_of.register(Progress)
def _progress_frame(progress: Progress) -> "DataFrame":
    times = progress.axis.to_user(progress.times - progress.axis.start)
    return _frame({"time": times, "tests_left": progress.left}, "time")


@frame_of.register(Tracking)
def _tracking_frame(tracking: Tracking) -> "DataFrame":
    """The whole release, then each part."""
    outlook, export = tracking.outlook, tracking.export
    dated = export.moment_of if export else partial(for_user, outlook.data.axis)
    whole = {"name": "all", "observed_failures": outlook.data.total, "open_defects": tracking.open_defects}
    parts = (
        {"name": part.name, "observed_failures": part.data.total, "open_defects": part.open_defects}
        | _answers(map(dated, part.times), part.faults_left)
        for part in tracking.parts
    )
    return _frame([whole | _answers(map(dated, tracking.times), outlook.faults_left), *parts], "name")


@line_of.register(Assessment)
def _assessment_line(found: Assessment) -> str:
    labels = Labels()
    if export := found.export:
        labels = Labels(time_unit=export.bins.period.name, start_date=export.first_day)
    calendar = TimeFormatter(labels, found.data.axis, for_tracker=export is not None)
    return _line(found, headline_and_reason(Project(calendar, found.settings, found.data, found))[0])


@frame_of.register(Assessment)
def _assessment_frame(found: Assessment) -> "DataFrame":
    advice = {"advice": found.advice.value, "recommended_date": found.recommended_date}
    return _frame([advice | _answers(found.dates, found.outlook.faults_left)])


@plot_of.register(Assessment)
@plot_of.register(Tracking)
def _assessment_plot(found: Assessment | Tracking, given: "Axes | None") -> "Axes":
    return _outlook_plot(found.outlook, given)


@line_of.register(Allocation)
def _allocation_line(shared: Allocation) -> str:
    left = f"{number(shared.total_left)} faults, against {number(shared.equal_total_left)} with equal shares"
    return _line(shared, f"a budget of {number(shared.budget)} leaves {left}")


@frame_of.register(Allocation)
def _allocation_frame(shared: Allocation) -> "DataFrame":
    shown = ("effort", "found", "equal_effort", "equal_found", "chance_best")
    return _frame({"name": shared.names, **{name: getattr(shared, name) for name in shown}}, "name")


@plot_of.register(Demonstration)
def _demonstration_plot(found: Demonstration, given: "Axes | None") -> "Axes":
    axes = _axes(given, "Failures")
    for legend, points in demonstration_series(found).values():
        if points:
            axes.plot(*zip(*points, strict=True), "o" if len(points) == 1 else "-", label=legend)
    axes.set(xlabel="Time since the start", xlim=(0, None), ylim=(0, None))
    return _with_legend(axes)
