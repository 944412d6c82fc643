"""The native charts, each drawn from a table of points."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from srgm_udfs.cells import tracker
from srgm_udfs.cells.report import DATED_POINTS, LENGTHS, MODEL_POINTS, RELEASE_POINTS
from srgm_udfs.cells.stack import ResultTable
from srgm_udfs.cells.workbook import SCORE_POINTS
from srgm_xl.report.charts import CURVE_POINTS
from srgm_xl.report.words import FIRST_CHART_DATE

from .canvas import BLUE, GREEN, GREY, INK, NAVY, ORANGE, RED, RULE, Canvas

Look = dict[str, Any]

_FONT = {"size": 9, "color": GREY}
_NO_LINE = {"line": {"none": True}}


def line(colour: str, width: float = 1.75, dash: str = "solid") -> Look:
    return {"line": {"color": colour, "width": width, "dash_type": dash}, "marker": {"type": "none"}}


def dots(colour: str, size: int = 4, shape: str = "circle") -> Look:
    marker = {"type": shape, "size": size, "fill": {"color": colour}, "border": {"color": colour}}
    return {**_NO_LINE, "marker": marker}


@dataclass(frozen=True)
class Chart:
    """A title that ends in _title is that text of the summary, which knows the units.

    labels: the series that may be absent, and so are named on the chart and not in its legend. Each has
        the point that carries the name, and the side on which it is written.
    second_axis: the series that are read against an axis at the right, which has `second_title`.
    bars: if not 0, so many rows of a listing are drawn as bars, and each series is one of its columns.
    """

    title: str
    y_title: str
    series: dict[str, Look]
    y_axis: dict[str, Any] = field(default_factory=lambda: {"min": 0})
    unlisted: tuple[str, ...] = ()
    layered: bool = False
    points: ResultTable = MODEL_POINTS
    x_title: str = "time_title"
    x_axis: dict[str, Any] = field(default_factory=lambda: {"min": 0})
    labels: dict[str, tuple[int, str]] = field(default_factory=dict)
    second_axis: tuple[str, ...] = ()
    second_title: str = ""
    bars: int = 0
    alternative_text: str = ""

    @property
    def description(self) -> str:
        return self.alternative_text or self.title

    @property
    def drawn(self) -> list[str]:
        """Excel puts the last series on top and LibreOffice the first, so layers are drawn both ways."""
        names = list(self.series)
        if self.layered:
            return [*names[:0:-1], *names]
        return names


_FOUND, _MODEL, _GUIDE = dots(INK), line(ORANGE), line(GREY, 1, "dash")
_SHARE = {"min": 0, "max": 1, "major_unit": 0.2, "num_format": "0%"}

_DAYS = {"num_format": f"[>={FIRST_CHART_DATE}]d mmm yy;General", "num_font": {**_FONT, "size": 8}}
_PALE, _MIDDLE, _DEEP = (line(colour, 2.75) for colour in ("#DEE9F6", "#BBD1EC", "#8FB4DF"))
# An axis ends at the first tick past its data, and labels without the year leave room for closer ticks.
_RECENT_DAYS = {**_DAYS, "num_format": f"[>={FIRST_CHART_DATE}]d mmm;General"}
_LIMIT, _SHIP, _DROP = line(RED, 1.25, "dash"), line(ORANGE, 1.5, "dash"), line(GREY, 1)
_TOP, _FIRST = (1, "above"), (0, "right")

# A chart whose x axis has dates if the project has a calendar.
dated_chart = partial(Chart, points=DATED_POINTS, x_title="date_title", x_axis=_DAYS)

FLOW = dated_chart(
    "flow_title",
    "intensity_title",
    {"rate": line(INK, 2), "second_rate": line(GREEN, 2), "rate_limit": _LIMIT, "rate_drops": _DROP},
    x_title="period_title",
    x_axis=_RECENT_DAYS,
    labels={"rate_drops": _TOP},
    unlisted=("rate_limit",),
    alternative_text="Found and closed in each period",
)
OUTLOOK = dated_chart(
    "outlook_title",
    "count_title",
    {
        "coming_band": _MIDDLE,
        "coming": line(NAVY, dash="square_dot"),
        "past": line(INK, 2),
        "limit": _LIMIT,
        "ship": _SHIP,
        "drops": _DROP,
    },
    layered=True,
    x_axis=_RECENT_DAYS,
    labels={"ship": _TOP, "drops": _TOP},
    unlisted=("limit",),
    alternative_text="The open defects or the running total, with the forecast and the ship date",
)
FAN = dated_chart(
    "Found so far, and to come",
    "total_title",
    {
        "band_95": _PALE,
        "band_80": _MIDDLE,
        "band_50": _DEEP,
        "median": line(NAVY),
        "observed": _FOUND,
        "total_drops": _DROP,
    },
    layered=True,
    labels={"total_drops": _TOP},
)
CHANCE = dated_chart(
    "readiness_title",
    "Chance",
    {"chance": line(BLUE, 2.25), "dates": dots(NAVY, 7), "ship_date": _SHIP},
    y_axis=_SHARE,
    unlisted=("dates",),
    labels={"ship_date": (1, "right")},
    alternative_text="The chance of being ready by each date",
)
PROGRESS = dated_chart(
    "progress_title",
    "total_title",
    {
        "observed": line(INK, 2),
        "open": line(RED),
        "tests_left": line(BLUE, 2),
        "tests_ahead": line(BLUE, 1.25, "dash"),
        "progress_drops": _DROP,
    },
    labels={"open": (0, "above"), "tests_left": _FIRST, "progress_drops": _TOP},
    unlisted=("tests_ahead",),
    second_axis=("tests_left", "tests_ahead"),
    second_title="tests_title",
    alternative_text="Found, open, and the tests left",
)
# The dashes tell the lines apart in print, and for readers who cannot tell the colours apart.
_DISTINCT_LINES = (
    *(line(NAVY, 2.5), line(ORANGE), line(GREEN, dash="dash")),
    *(line(BLUE, dash="square_dot"), line(GREY, dash="dash_dot"), line(INK, 1)),
)
RELEASES = Chart(
    "This release against earlier ones",
    "total_title",
    dict(zip(RELEASE_POINTS.rows, _DISTINCT_LINES, strict=True)),
    points=RELEASE_POINTS,
    labels=dict.fromkeys(RELEASE_POINTS.rows[1:], _FIRST),
)
MOVEMENT = dated_chart(
    "movement_title",
    "ready_title",
    {"then_50": line(NAVY), "then_80": line("#8FB4DF")},
    y_axis=_DAYS,
    labels=dict.fromkeys(("then_50", "then_80"), (LENGTHS["then_50"] - 1, "above")),
    alternative_text="How the dates moved as the data came in",
)
TRACK_RECORD = dated_chart(
    "Earlier forecasts of today's total",
    "total_title",
    {
        "foretold_lower": line("#8FB4DF", 1.25),
        "foretold_upper": line("#8FB4DF", 1.25),
        "foretold": dots(NAVY, 5),
        "actual": line(INK, 1, "dash"),
    },
    unlisted=("foretold_upper",),
)
FAILURES = Chart("The data against the fitted model", "total_title", {"observed": _FOUND, "fitted": _MODEL})
EFFORT = Chart(
    "Effort against the fitted curve", "effort_title", {"observed_effort": _FOUND, "fitted_effort": _MODEL}
)
INTENSITY = Chart(
    "The rate against the fitted model", "intensity_title", {"observed_rate": _FOUND, "intensity": _MODEL}
)
TREND = Chart(
    "Trend",
    "Laplace factor",
    {
        "laplace": line(BLUE),
        "growth_limit": line(GREEN, 1, "dash"),
        "decay_limit": line(ORANGE, 1, "dash"),
    },
    y_axis={"num_format": "General"},
)
LEADERS = Chart(
    "The three leading models",
    "total_title",
    {
        "observed": _FOUND,
        "leader_1": line(BLUE),
        "leader_2": line(GREEN, dash="dash"),
        "leader_3": line(ORANGE, dash="square_dot"),
    },
)
ERROR = Chart(
    "Relative error in predicting today's total",
    "Relative error",
    {"relative_error": dots(ORANGE, 5)},
    y_axis={"num_format": "0%"},
)
RELIABILITY = Chart(
    "Reliability against release time",
    "Reliability",
    {"reliability": _MODEL, "reliability_target": _GUIDE, "release_reliability": dots(ORANGE, 8)},
    y_axis=_SHARE,
    labels={"reliability_target": (1, "below"), "release_reliability": (0, "below")},
)
COST = Chart(
    "Cost or faults left, against release time",
    "Cost or faults left",
    {"cost": _MODEL, "release_cost": dots(ORANGE, 8), "expected_cost": line(BLUE)},
    y_axis={},
    labels={"release_cost": (0, "below"), "expected_cost": (CURVE_POINTS // 2, "below")},
)
RATE = Chart(
    "The rate against release time",
    "intensity_title",
    {"release_intensity": _MODEL, "rate_target": _GUIDE, "release_rate": dots(ORANGE, 8)},
    labels={"rate_target": _TOP, "release_rate": (0, "above")},
)
COMPONENTS = Chart(
    "The components that are most in the way",
    "Defects",
    {
        "open_defects": {"name": "Open", "fill": {"color": NAVY}, "gap": 90},
        "blocking": {"name": "Blocking", "fill": {"color": RED}},
        "last_4_periods": {"name": "Found in the last 4 periods", "fill": {"color": "#BBD1EC"}},
    },
    points=tracker.COMPONENTS,
    x_title="Component",
    x_axis={},
    bars=8,
)
U_PLOT, Y_PLOT = (
    Chart(
        f"{letter}-plot",
        "Share of the predictions",
        {f"{letter}_plot": _MODEL, "diagonal": _GUIDE},
        y_axis=_SHARE,
        points=SCORE_POINTS,
        x_title=letter,
        x_axis={"min": 0, "max": 1, "major_unit": 0.2},
    )
    for letter in "uy"
)


def _text(canvas: Canvas, title: str) -> Any:
    """Return the title itself, or the cell of the summary that it names."""
    summary = canvas.kind.summary
    if title not in summary.rows:
        return title
    area = canvas.results[summary.name]
    return [area.sheet, area.top + 1 + summary.rows.index(title), area.right]


def _axis(canvas: Canvas, title: str) -> dict[str, Any]:
    return {
        "name": _text(canvas, title),
        "name_font": {**_FONT, "bold": False},
        "num_font": _FONT,
        "num_format": "[>=1000]#,##0;General",
        "label_position": "low",
        "major_tick_mark": "none",
    }


def _series(canvas: Canvas, chart: Chart, name: str, is_on_top: bool) -> dict[str, Any]:
    table, area = chart.points, canvas.results[chart.points.name]
    top, length = area.top + table.legend_rows[name], table.lengths[table.rows.index(name)]
    x, y = ([area.sheet, top + 1, column, top + length, column] for column in (area.left, area.right))
    series = {"name": canvas.legend(table, name), "categories": x, "values": y, **chart.series[name]}
    series["y2_axis"] = name in chart.second_axis
    if name in chart.labels and is_on_top:
        point, side = chart.labels[name]
        series["data_labels"] = {
            "series_name": True,
            "position": side,
            "font": {"size": 9, "color": chart.series[name]["line"].get("color", INK)},
            "custom": [None if index == point else {"delete": True} for index in range(length)],
        }
    return series


def _framed(canvas: Canvas, drawn: Any, chart: Chart) -> Any:
    heading = {"size": 11, "bold": True, "color": NAVY}
    drawn.set_title({"name": _text(canvas, chart.title), "name_font": heading})
    drawn.set_x_axis({**_axis(canvas, chart.x_title), "line": {"color": GREY}, **chart.x_axis})
    grid = {"visible": True, "line": {"color": "#E8ECF0", "width": 0.5}}
    drawn.set_y_axis({**_axis(canvas, chart.y_title), **_NO_LINE, "major_gridlines": grid, **chart.y_axis})
    names, hidden = chart.drawn, (*chart.unlisted, *chart.labels)
    unlisted = [index for index, name in enumerate(names) if name in (*hidden, *names[:index])]
    drawn.set_legend({"position": "bottom", "font": _FONT, "delete_series": unlisted})
    drawn.set_chartarea({"border": {"color": RULE}, "fill": {"color": "#FFFFFF"}})
    drawn.show_hidden_data()
    return drawn


def _bars(canvas: Canvas, chart: Chart) -> Any:
    drawn, area = canvas.workbook.add_chart({"type": "column"}), canvas.results[chart.points.name]

    def cells(index: int) -> list[Any]:
        return [area.sheet, area.top + 1, area.left + index, area.top + chart.bars, area.left + index]

    for header, look in chart.series.items():
        drawn.add_series(
            {"categories": cells(0), "values": cells(chart.points.columns.index(header)), **look}
        )
    return drawn


def add_chart(canvas: Canvas, chart: Chart) -> Any:
    """Return the chart, ready to be put on a sheet."""
    if chart.bars:
        return _framed(canvas, _bars(canvas, chart), chart)
    drawn = canvas.workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    for index, name in enumerate(chart.drawn):
        drawn.add_series(_series(canvas, chart, name, is_on_top=name not in chart.drawn[index + 1 :]))
    if chart.second_axis:
        # With nothing to show the axis runs to 1, and then has no numbers.
        numbers = {"min": 0, "num_format": '[>1.5]#,##0;""', "label_position": "next_to"}
        drawn.set_y2_axis({**_axis(canvas, chart.second_title), **_NO_LINE, **numbers})
    return _framed(canvas, drawn, chart)
