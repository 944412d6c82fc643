"""The sheets behind the Summary."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from srgm_udfs.cells import tracker as tables
from srgm_udfs.cells.report import FIT_NOTES, MODEL_WARNINGS, PAGE_TEXTS, PLAN_WARNINGS
from srgm_udfs.cells.stack import ResultTable
from srgm_udfs.cells.workbook import (
    BACKLOG_TEXTS,
    COMPARISON,
    DATED_FORECAST,
    DATED_HISTORY,
    FIT_FACTS,
    PARAMETER_TABLE,
    PLAN,
    SCORE,
    VALIDITY,
)
from srgm_xl.report.tracker import PRINTED_BLOCKING

from .. import layout
from ..xlsx.area import Area
from . import charts
from .canvas import Canvas
from .page import COUNT, LINE, Page, PageColumn, Shown

_PROGRESS_TITLE = "The open defects and the test plan"
_WHERE_PROGRESS_IS = (
    "The sheet Progress has the open defects and the test plan, once you fill in the fixes or the tests. "
    "If it is still hidden, right-click a tab, and choose Unhide or Show Sheet."
)
_PLAN_BY = "To plan a release, use the Summary."
_STATUS_KEY = (
    'Status: "Weak" means that the data say little about a parameter. "No growth" means that the model sees '
    "no end to what is found. The parameter a is the total of faults, if the model has one."
)
_RANKING_KEY = (
    "QAIC is AIC corrected for counts that vary more than chance explains. Lower is better, and less than 2 "
    "behind the best is a tie. Under least squares, the adjusted mean squared error (MSE) decides instead."
)
_SCORE_KEY = (
    "Each row is predicted from the rows before it. A u-plot above the diagonal means that the model expects "
    "too few; below it, too many. A y-plot far from the diagonal means that this error changes over "
    "time. Smaller distances are better."
)
# The tables of one model have 10 or 15 columns, so a sheet with all of them has 30.
_FINE_GRID = 30

_text = partial(Shown.fact, PAGE_TEXTS)
_tracker_text = partial(Shown.fact, tables.TEXTS)
_ahead = partial(PageColumn, block=DATED_FORECAST, kind=COUNT)


def _range(block: ResultTable, prefix: str) -> list[PageColumn]:
    sides = {"from": "lower", "to": "upper"}
    return [PageColumn(f"Its range:\n{word}", block, prefix + side, COUNT) for word, side in sides.items()]


_OPEN_AHEAD = (_ahead("Open then: forecast", header="open"), *_range(DATED_FORECAST, "open_"))


def draw_growth_results(canvas: Canvas, with_effort: bool, with_backlog: bool) -> None:
    """Draw the sheets from the one that most users need to the one that fewest do."""
    effort = _ahead("Effort spent by then", header="effort", kind="#,##0.0")
    page = _forecast(canvas, [effort] if with_effort else [])
    if with_backlog:
        page.key(_WHERE_PROGRESS_IS)
    _history(page)
    page.finish()
    if with_backlog:
        _progress_sheet(canvas)
    page = Page(canvas, "Release", "Release time by one model", f"For the model in Settings. {_PLAN_BY}")
    _release(page)
    page.finish()
    page = Page(canvas, "Comparison", "Model comparison", f"Every model that suits the data. {_PLAN_BY}", 15)
    _comparison(page)
    page.finish(is_long=True)
    page = Page(canvas, "Fit", "How one model fits", "The model chosen in Settings, against your data.")
    _fit(page, with_effort)
    _validity(page)
    page.finish()


def draw_tracker_results(canvas: Canvas) -> None:
    """Draw the sheets from the one that most users need to the one that fewest do."""
    _blocking(canvas)
    _components(canvas)
    page = _forecast(canvas, _OPEN_AHEAD)
    page.section(_PROGRESS_TITLE)
    _progress(page)
    _history(page)
    page.section("This release against earlier ones")
    page.answer("Do they move the date?", _text("comparison"), 2)
    page.charts(charts.RELEASES, height=280)
    _versions(page)
    _periods(page)
    page.finish()
    _counted(canvas)
    _models(canvas)


def _models(canvas: Canvas) -> None:
    """Gather all that single models say on one hidden sheet."""
    page = Page(canvas, "Models", "Single models", f"These are for a closer look. {_PLAN_BY}", _FINE_GRID)
    page.section("Every model that suits the data")
    _comparison(page)
    page.section("Release time by the model in Settings", new_page=True)
    _release(page)
    page.section("How that model fits", new_page=True)
    _fit(page, with_effort=False)
    _validity(page)
    page.sheet.hide()
    page.finish()


def _forecast(canvas: Canvas, more_columns: Sequence[PageColumn]) -> Page:
    """Return the sheet Forecast with its first section."""
    subtitle = "The figures behind the Summary. They combine many growth curves."
    page = Page(canvas, "Forecast", "Forecast", subtitle)
    page.charts(charts.FAN, charts.CHANCE, height=340)
    chance = _ahead("Chance of being ready", header="chance", kind="General")
    found = _ahead("Found by then: forecast", header="median"), *_range(DATED_FORECAST, "")
    _table_ahead(page, (chance, *found, *more_columns))
    return page


def _table_ahead(page: Page, columns: Sequence[PageColumn]) -> None:
    span = (page.columns - 2) // len(columns)
    first = _ahead("By", header="when", kind="text", span=page.columns - span * len(columns))
    page.line(Shown.remark(DATED_FORECAST), "notice", LINE)
    page.table([first, *(replace(column, span=span) for column in columns)], header_lines=2)


def _progress(page: Page) -> None:
    page.answer("How many are open?", _text("backlog"), 2)
    page.answer("How fast do they close?", Shown.fact(BACKLOG_TEXTS, "closing"), 2)
    page.answer("How far are the tests?", _text("test_plan"), 2)
    page.charts(charts.PROGRESS, height=320)


def _progress_sheet(canvas: Canvas) -> None:
    """Without fixes or a test plan it would only repeat the running total, so it starts hidden."""
    page = Page(canvas, "Progress", _PROGRESS_TITLE, "From the fixes and the tests on the Data sheet.")
    _progress(page)
    _table_ahead(page, _OPEN_AHEAD)
    canvas.define(layout.PROGRESS, Area(page.sheet.name, 0, 0))
    page.sheet.hide()
    page.finish()


def _history(page: Page) -> None:
    page.section("Earlier forecasts, each made only from the data up to then", new_page=True)
    page.answer("How has the date moved?", _text("movement"), 2)
    page.answer("Were earlier forecasts right?", _text("track_record"), 2)
    page.charts(charts.MOVEMENT, charts.TRACK_RECORD, height=300)
    page.line(Shown.remark(DATED_HISTORY), "notice", LINE)
    column = partial(PageColumn, block=DATED_HISTORY, kind=COUNT)
    with page.folded("The numbers behind these charts"):
        page.table(
            [
                column("Data up to", header="when", kind="text"),
                column("Found\nby then", header="failures"),
                *(column(f"Ready by\n({share}% chance)", header=f"when_{share}") for share in (50, 80, 95)),
                column("Faults left", header="faults_left"),
                column("Forecast of today's total", header="forecast_median"),
                *_range(DATED_HISTORY, "forecast_"),
                column("Today's total within it?", header="held", kind="text"),
            ],
            header_lines=2,
        )


def _comparison(page: Page) -> None:
    column = partial(PageColumn, block=COMPARISON, kind="#,##0.0")
    page.charts(charts.LEADERS, height=320)
    page.notice(COMPARISON)
    page.table(
        [
            column("Rank", header="rank", kind="0"),
            column("Model", header="model_title", kind="text", span=4),
            column("Status", header="status_title", kind="text"),
            column("Behind the best", header="behind_best"),
            column("Faults\nleft", header="faults_left"),
            column("a", header="a", kind="number"),
            column("QAIC", header="qaic"),
            column("AIC", header="aic"),
            column("Log-\nlikelihood", header="loglik", kind="#,##0.00"),
            column("Sum of squares", header="sse"),
            column("Adjusted\nMSE", header="mse_adjusted", kind="#,##0.00"),
            column("R²", header="r_squared", kind="0.0000"),
        ],
        header_lines=2,
    )
    page.key(_RANKING_KEY)
    page.key(_STATUS_KEY)
    name, note = map(COMPARISON.columns.index, ("model_title", "note"))
    with page.folded("Notes on each model"):
        for row in range(1, COMPARISON.room + 1):
            page.answer(Shown(COMPARISON.name, row, name), Shown(COMPARISON.name, row, note), 3, small=True)


def _validity(page: Page) -> None:
    page.section("Did the model predict well?", new_page=True)
    page.key("How well the model predicted your data, when fitted to the earlier rows only.")
    page.charts(charts.ERROR, height=260)
    page.notice(VALIDITY)
    column = partial(PageColumn, block=VALIDITY)
    with page.folded("The numbers behind this chart"):
        page.key(_STATUS_KEY)
        page.table(
            [
                column("Data up to", header="time", kind="time"),
                column("Share of the\ntime", header="share_of_time", kind="0%"),
                column("Predicted total", header="predicted", kind="#,##0.0"),
                column("Today's total", header="actual", kind=COUNT),
                column("Relative error", header="relative_error", kind="+0.0%;-0.0%;0.0%"),
                column("a", header="a"),
                column("Status", header="status_title", kind="text", span=4),
            ],
            header_lines=2,
        )
    page.section("Predicting one row ahead")
    page.key(_SCORE_KEY)
    column = partial(PageColumn, block=SCORE, kind="0.000", span=2)
    page.table(
        [
            column("Rows predicted", header="predictions", kind=COUNT),
            column("Prequential log-likelihood", header="prequential_loglik", kind="#,##0.00", span=4),
            column("u-plot distance", header="u_distance"),
            column("y-plot distance", header="y_distance"),
        ]
    )
    page.charts(charts.U_PLOT, charts.Y_PLOT, height=300)
    page.line(Shown(SCORE.name, 1, SCORE.columns.index("note")), "small", 36)
    page.notice(SCORE)


def _release(page: Page) -> None:
    page.answer("What does the model say?", _text("model"), 1)
    page.answer("More on that", _text("model_note"), 2)
    page.answer("What does the forecast say about costs?", _text("cheapest"), 2)
    page.charts(charts.RATE, charts.COST, height=300)
    page.next_row(8)
    page.long_answer("Warnings", [*map(_text, PLAN_WARNINGS)])
    page.section("The model's figures")
    page.notice(PLAN)
    page.side_by_side(
        PLAN,
        [
            ("Release time", "release_time", "time"),
            ("Decided by", "decided_by_title", "text"),
            ("By the targets alone", "target_time", "time"),
            ("By cost alone", "cost_time", "time"),
            ("Expected total cost", "cost", "number"),
            ("Effort spent by then", "effort", "number"),
            ("New tool: gain parameter (sigma)", "sigma", "number"),
        ],
        [
            ("Rate then", "intensity", "number"),
            ("Reliability then", "reliability", "0.0000"),
            ("Found by then", "expected_failures", "#,##0.0"),
            ("Share of the faults found", "detected_fraction", "0.0000"),
            ("Faults left", "faults_left", "#,##0.0"),
            ("Of those, never found by the effort to come", "faults_never_found", "#,##0.0"),
        ],
    )
    page.charts(charts.RELIABILITY, height=260)


def _fit(page: Page, with_effort: bool) -> None:
    effort_curve = [("Effort curve", "effort_curve_title", "text")] if with_effort else []
    page.side_by_side(
        FIT_FACTS,
        [("Model", "model_title", "text"), ("Status", "status_title", "text")],
        [("Method", "method_title", "text"), *effort_curve],
    )
    page.notice(FIT_FACTS)
    page.charts(charts.FAILURES, *([charts.EFFORT] if with_effort else []), height=300)
    page.next_row(8)
    page.long_answer("In words", [*map(_text, (*FIT_NOTES, *MODEL_WARNINGS))])
    page.charts(charts.INTENSITY, charts.TREND, height=300)
    _measures(page)
    with page.folded("How the data were read"):
        for name in ("times", "failures", *(["effort"] if with_effort else [])):
            page.answer(name.capitalize(), Shown.fact(FIT_FACTS, f"{name}_read_as_title"), 2, small=True)
        page.answer("Confidence intervals", Shown.fact(FIT_FACTS, "limits_title"), 2, small=True)
    page.section("Parameters")
    column = partial(PageColumn, block=PARAMETER_TABLE, span=2)
    page.table(
        [
            column("Parameter", header="title", kind="text"),
            column("Estimate", header="value"),
            column("Standard error", header="std_error"),
            column("Confidence interval: from", header="lower"),
            column("to", header="upper"),
        ]
    )


def _measures(page: Page) -> None:
    page.section("Measures of fit")
    page.side_by_side(
        FIT_FACTS,
        [
            ("Found", "observed_failures", "number"),
            ("Found, by the model", "fitted_failures", "number"),
            ("Faults left by the model", "faults_left", "#,##0.0"),
            ("Log-likelihood", "loglik", "#,##0.000"),
            ("AIC", "aic", "#,##0.000"),
            ("Error against the known total", "ae", "0.0%"),
        ],
        [
            ("Kolmogorov-Smirnov p-value", "ks_p_value", "0.000"),
            ("Sum of squares", "sse", "number"),
            ("Mean squared error", "mse", "number"),
            ("Adjusted mean squared error", "mse_adjusted", "number"),
            ("R²", "r_squared", "0.0000"),
        ],
    )


def _blocking(canvas: Canvas) -> None:
    page = Page(canvas, "Blocking", "Defects that block the release", _tracker_text("blocking"))
    page.line(Shown.remark(tables.BLOCKING), "notice", LINE)
    column = partial(PageColumn, block=tables.BLOCKING, kind="text", span=2)
    page.table(
        [
            column("Defect", header="id"),
            column("Priority", header="priority"),
            column("Component", header="component", span=3),
            column("Found on", header="found"),
            column("Age in days", header="age", kind=COUNT, span=1),
        ]
    )
    page.finish(unprinted_rows=tables.BLOCKING.room - PRINTED_BLOCKING)


def _components(canvas: Canvas) -> None:
    page = Page(
        canvas, "Components", "Components", "A defect with several components counts for its first.", 15
    )
    page.answer("Which is most in the way?", _text("parts"), 2)
    page.answer("Severe defects", _tracker_text("severe"), 1)
    page.charts(charts.COMPONENTS, height=320)
    page.line(_tracker_text("component_dates"), "small", 2 * LINE)
    column = partial(PageColumn, block=tables.COMPONENTS, kind=COUNT)
    page.table(
        [
            column("Component", header="name", kind="text", span=3),
            column("Open", header="open_defects"),
            column("Open\nsevere", header="open_severe"),
            column("Blocking", header="blocking"),
            column("Found\nin all", header="observed_failures"),
            column("Last 4\nperiods", header="last_4_periods"),
            column("The 4\nbefore", header="previous_4_periods"),
            column(_tracker_text("trend_title"), header="trend", kind="text", span=2),
            *(
                column(_tracker_text(f"date_{share}_title"), header=f"date_{share}", span=2)
                for share in (50, 80)
            ),
        ],
        header_lines=2,
    )
    with page.folded("Where would the coming effort find most?"):
        page.line(_tracker_text("sharing"), "paragraph", 2 * LINE + 4)
        page.key("This fits one Goel-Okumoto curve to each component, so it differs from the Summary.")
        column = partial(PageColumn, block=tables.SHARING, kind="#,##0.0")
        page.table(
            [
                column("Component", header="module", kind="text"),
                column("Best share of the effort", header="effort"),
                column("Defects it would find", header="faults_found"),
                column("An equal share", header="equal_effort"),
                column("Defects it would find", header="equal_faults_found"),
            ]
        )
        page.notice(tables.SHARING)
    page.finish()


def _versions(page: Page) -> None:
    page.answer("How does it compare?", _tracker_text("versions"), 2)
    page.key(
        "A version starts on the day of its fifth defect. A defect counts for each version that it lists."
    )
    column = partial(PageColumn, block=tables.VERSIONS, kind=COUNT)
    page.table(
        [
            column("Version", header="name", kind="text", span=3),
            column("Started", header="first_day", kind="General", span=2),
            column("Found", header="found"),
            column("Open", header="open"),
            column("Found when it was as old as this one", header="found_at_this_age", span=3),
        ]
    )
    page.notice(tables.VERSIONS)


def _periods(page: Page) -> None:
    column = partial(PageColumn, block=tables.PERIODS, kind=COUNT, span=2)
    with page.folded("Period by period, the latest first"):
        page.line(Shown.remark(tables.PERIODS), "notice", LINE)
        page.table(
            [
                column("From", header="first_day", kind="text"),
                column("To", header="last_day", kind="text"),
                column("Found", header="found", span=1),
                column("Closed", header="fixed", span=1),
                column("Open", header="open", span=1),
                column("Effort or working time", header="effort", kind="#,##0.0", span=3),
            ]
        )


def _counted(canvas: Canvas) -> None:
    page = Page(canvas, "Counted", "What was counted, and what was left out", _tracker_text("counted"))
    page.section("The columns in use (you can choose others in Settings)")
    column = partial(PageColumn, block=tables.COLUMNS, kind="text")
    page.table([column("For", header="role", span=3), column("Column", header="column", span=7)])
    page.section("How the values are taken (you can correct this in Settings)")
    for row in range(1, tables.MEANINGS.room + 1):
        page.listed_answer(Shown(tables.MEANINGS.name, row, 0), Shown(tables.MEANINGS.name, row, 1))
    page.section("Left out (each row once, for the first reason)")
    column = partial(PageColumn, block=tables.OMITTED, kind="text", span=3)
    page.table(
        [
            column("Why", header="reason"),
            column("Column", header="column"),
            column("Value", header="value"),
            column("Rows", header="rows", kind=COUNT, span=1),
        ]
    )
    page.line(Shown.remark(tables.OMITTED), "notice", LINE)
    page.section("Notes, if there are any")
    for row in range(1, tables.NOTES.room + 1):
        page.line(Shown(tables.NOTES.name, row, 0), "paragraph", 2 * LINE)
    page.finish()
