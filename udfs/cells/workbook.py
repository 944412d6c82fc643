"""The tables that a workbook's one call returns. Workbooks read them by position, so none may move.

A column or row whose name ends in `title` has the words that a sheet shows for the one that formulas use.
"""

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from srgm_xl.analysis.validity import SHEET_FITS, Scores, score
from srgm_xl.assessment import Assessment
from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.estimation.options import METHOD_TITLES
from srgm_xl.forecast.tracking import Tracking
from srgm_xl.models.catalogue import title
from srgm_xl.report.charts import Series, chart_series, model_series
from srgm_xl.report.facts import DATE_NAMES
from srgm_xl.report.project import Project
from srgm_xl.report.tracker import backlog_series, closing_text
from srgm_xl.report.wording import describe_error
from srgm_xl.report.words import DASH, capital
from srgm_xl.settings import SETTINGS

from . import report
from .blocks import HEADER, Rows, fit_block, plan_block
from .forecast import forecast_table, history_table, outlook_table
from .judging import comparison_table, score_table, validity_table
from .options import parameter_names
from .report import LENGTHS, NAMES, PAGE_TEXTS, page_cells
from .stack import ResultTable, Sources, Stack

_PARAMETER_GROUPS = {"effort": "Effort curve: ", "weight": "Weight of ", "beta": "Coefficient of "}


def _in_words(name: str) -> str:
    if name == "ok":
        return "OK"
    return capital(name.replace("_", " "))


_TITLES: dict[str, Callable[[str], str]] = {
    "model": title,
    **dict.fromkeys(("status", "limits", "times_read_as", "failures_read_as", "effort_read_as"), _in_words),
    "effort_curve": title,
    "method": lambda name: METHOD_TITLES.get(name, name),
    "decided_by": lambda name: SETTINGS[name].label if name in SETTINGS else "The costs",
}


def _with_title_columns(table: Rows) -> Rows:
    """Return a table under a header, with a column of titles for each column of names."""
    header, *body = table
    named = [(index, _TITLES[name]) for index, name in enumerate(header) if name in _TITLES]

    def titles(row: list[Any]) -> list[Any]:
        padding = [None] * (len(header) - len(row))
        return [*row, *padding, *(words(str(row[index])) for index, words in named)]

    return [[*header, *(f"{header[index]}_title" for index, _ in named)], *map(titles, body)]


def _with_title_rows(block: Rows) -> Rows:
    """Return a block of names and values, with a row of titles for each row of names."""
    titles = [[f"{name}_title", _TITLES[name](str(value))] for name, value, *_ in block if name in _TITLES]
    return [*block, *titles]


def _parameter_title(name: str) -> str:
    """Return a title such as "Effort curve: alpha" for effort.alpha."""
    group, _, own = name.partition(".")
    if name == "change_point":
        return SETTINGS[name].label
    if own and group in _PARAMETER_GROUPS:
        return _PARAMETER_GROUPS[group] + own
    return name


_LISTED_PERIODS = 13
_PAST_POINTS, _COMING_POINTS = 104, 27

BACKLOG_TEXTS = ResultTable.texts("book_backlog_texts", ("closing",), spare=3)
BACKLOG = ResultTable.listing("book_backlog", _LISTED_PERIODS + 1, "time day found open lower upper")
BACKLOG_POINTS = ResultTable.points(
    "book_backlog_charts",
    {
        **dict.fromkeys(("found", "fixed", "open"), _PAST_POINTS),
        **dict.fromkeys(("open_median", "open_lower", "open_upper"), _COMING_POINTS),
        "open_target": 2,
    },
)


def _backlog_sources(project: Project) -> Sources:
    tracking = project.assessment.tracking if project.assessment else None
    texts = {"closing": closing_text(tracking, project.voice)} if project.assessment else {}
    return {
        BACKLOG_TEXTS: lambda: texts,
        BACKLOG: lambda: _coming(tracking, project),
        BACKLOG_POINTS: lambda: backlog_series(tracking),
    }


def _coming(tracking: Tracking | None, project: Project) -> Rows:
    coming = tracking.backlog.forecast if tracking and tracking.backlog else None
    if coming is None:
        return []
    days = map(project.calendar.day, coming.times.tolist())
    rows = zip(
        coming.times.tolist(), days, coming.found, coming.median, coming.lower, coming.upper, strict=True
    )
    return BACKLOG.headed(rows)[: 1 + BACKLOG.room]


LISTED_ROWS, LISTED_PERIODS = 52, 26

_ESTIMATES = "name value std_error lower upper"
_TEXT_ROOM, _POINT_ROOM, _SCORE_POINTS = 64, 3000, 51

SUMMARY = ResultTable.texts("book_summary", NAMES, spare=_TEXT_ROOM - len(NAMES))
FIT = ResultTable.listing("book_fit", 90, _ESTIMATES)
FIT_FACTS = ResultTable.facts(
    "book_fit_facts",
    "model status effort_curve method limits times_read_as failures_read_as effort_read_as "
    "observed_failures fitted_failures faults_left loglik aic sse mse mse_adjusted r_squared ks_p_value ae "
    "model_title status_title effort_curve_title method_title "
    "limits_title times_read_as_title failures_read_as_title effort_read_as_title",
    spare=5,
)
PARAMETER_TABLE = ResultTable.listing("book_parameters", 18, f"{_ESTIMATES} title")
PLAN = ResultTable.facts(
    "book_plan",
    "release_time decided_by cost reliability intensity faults_left faults_never_found detected_fraction "
    "expected_failures effort target_time cost_time sigma decided_by_title",
    spare=5,
)
COMPARISON = ResultTable.listing(
    "book_comparison",
    26,
    "rank model status a faults_left behind_best loglik aic sse mse_adjusted r_squared ranked_by note "
    "qaic model_title status_title",
)
VALIDITY = ResultTable.listing(
    "book_validity", LISTED_ROWS, "time share_of_time predicted actual relative_error a status status_title"
)
SCORE = ResultTable.listing(
    "book_score", 1, "model prequential_loglik u_distance y_distance predictions note"
)
OUTLOOK = ResultTable.listing("book_outlook", LISTED_PERIODS + 1, "time chance")
FORECAST = ResultTable.listing("book_forecast", OUTLOOK.room, "median lower upper effort day")
HISTORY = ResultTable.listing(
    "book_history",
    LISTED_ROWS,
    "time failures date_50 date_80 date_95 faults_left forecast_median forecast_lower forecast_upper held",
)
POINTS = ResultTable.points("book_charts", LENGTHS, spare=_POINT_ROOM - len(LENGTHS) - sum(LENGTHS.values()))
SCORE_POINTS = ResultTable.points(
    "book_score_points", {"u_plot": _SCORE_POINTS, "y_plot": _SCORE_POINTS, "diagonal": 2}
)

DATED_FORECAST = ResultTable.listing(
    FORECAST.name, FORECAST.room, " ".join(FORECAST.columns) + " when chance open open_lower open_upper"
)
DATED_HISTORY = ResultTable.listing(
    HISTORY.name, HISTORY.room, " ".join(HISTORY.columns) + " when when_50 when_80 when_95"
)

_OF_MODELS = (FIT, FIT_FACTS, PARAMETER_TABLE, PLAN, COMPARISON, VALIDITY, SCORE)
_OF_THE_PAGE = (PAGE_TEXTS, report.TILES, report.SCORECARD, report.SINCE, report.ADVICE)
TABLES = Stack("book_tables", (SUMMARY, *_OF_MODELS, OUTLOOK, FORECAST, HISTORY, BACKLOG_TEXTS, BACKLOG), 30)
CHARTS = Stack("book_points", (POINTS, SCORE_POINTS, BACKLOG_POINTS), spare_rows=100)
RESULTS = Stack(
    TABLES.name,
    (*_OF_THE_PAGE, *_OF_MODELS, OUTLOOK, DATED_FORECAST, DATED_HISTORY, BACKLOG_TEXTS, BACKLOG),
    30,
)
SERIES = Stack(
    CHARTS.name,
    (report.DATED_POINTS, report.RELEASE_POINTS, report.MODEL_POINTS, SCORE_POINTS),
    spare_rows=100,
)
# By the first argument of the call: in workbook format 2, and in the present one.
GROWTH_PARTS_2 = {"tables": TABLES, "charts": CHARTS}
GROWTH_PARTS = {"results": RESULTS, "points": SERIES}


_NO_FIXES = "To see this, fill in the column of fixes on the Data sheet."


class _Results:
    def __init__(self, project: Project) -> None:
        self._project, self._voice = project, project.voice

    @property
    def _found(self) -> Assessment:
        if self._project.assessment is None:
            raise SrgmError(Finding("no_results_yet"))
        return self._project.assessment

    def summary(self) -> dict[str, str]:
        texts = page_cells(self._project)
        return texts | {
            "backlog": texts["backlog"] or (DASH if self._project.calendar.for_tracker else _NO_FIXES)
        }

    @cached_property
    def fit(self) -> Rows:
        """The block as SRGM_FIT gives it, for the user's own formulas."""
        return fit_block(self._found.fit)

    def fit_facts(self) -> Rows:
        return _with_title_rows(fit_block(self._found.fit, self._voice))

    def parameters(self) -> Rows:
        names = {*parameter_names(), *self._found.fit.estimates, "change_point"}
        rows = ([*row, *[None] * len(HEADER)][: len(HEADER)] for row in self.fit if row[0] in names)
        return [[*HEADER, "title"], *([*row, _parameter_title(str(row[0]))] for row in rows)]

    def plan(self) -> Rows:
        return _with_title_rows(plan_block(self._found.release, voice=self._voice))

    def comparison(self) -> Rows:
        comparison = self._found.comparison
        table = comparison_table(comparison, self._voice)
        for row, standing in zip(table[1:], comparison.rows, strict=True):
            row[table[0].index("model")] = standing.name  # As a formula takes it.
        return _with_title_columns(table)

    def validity(self) -> Rows:
        return _with_title_columns(validity_table(self._found.validity, voice=self._voice))

    @cached_property
    def _scores(self) -> Scores:
        found = self._found
        return score(found.data, [found.model], found.options, fits=min(SHEET_FITS, found.listed_rows))

    def score(self) -> Rows:
        return score_table(self._scores, voice=self._voice)

    def score_points(self) -> Series:
        try:
            u_plot, y_plot = self._scores[0].u_plot.tolist(), self._scores[0].y_plot.tolist()
        except Exception:  # The table of the score says why.
            u_plot, y_plot = [], []
        diagonal = ("Perfect predictions", [(0.0, 0.0), (1.0, 1.0)])
        return {"u_plot": ("Chosen model", u_plot), "y_plot": ("Chosen model", y_plot), "diagonal": diagonal}

    @cached_property
    def outlook(self) -> Rows:
        return outlook_table(self._found.outlook, periods=LISTED_PERIODS, voice=self._voice)[
            : 1 + OUTLOOK.room
        ]

    def forecast(self) -> Rows:
        found, calendar = self._found, self._project.calendar
        times, chances = zip(*(row[:2] for row in self.outlook[1:]), strict=True)
        header, *rows = forecast_table(found.outlook.forecast(times))
        more: dict[str, Iterable[Any]] = {
            "day": map(calendar.day, times),
            "when": (capital(calendar.moment_and_day(time)) for time in times),
            "chance": (self._project.chance_text(None if np.isnan(each) else each) for each in chances),
        }
        opened = {"open": "median", "open_lower": "lower", "open_upper": "upper"}
        more |= dict.fromkeys(opened, [None] * len(times))
        if found.tracking and found.tracking.backlog and (coming := found.tracking.backlog.forecast):
            for name, field in opened.items():
                more[name] = np.interp(times, coming.times, getattr(coming, field), right=np.nan).tolist()
        return [[*header, *more], *([*row, *cells] for row, *cells in zip(rows, *more.values(), strict=True))]

    def history(self) -> Rows:
        found, calendar = self._found, self._project.calendar
        header, *rows = history_table(found.history)
        header += ["when", *(f"when_{share}" for share in (50, 80, 95))]
        table = [dict(zip(header, row, strict=False)) for row in rows]
        for row, then in zip(table, found.history, strict=True):
            row["when"] = capital(calendar.brief(then.numeric_time))
            for name, time in zip(DATE_NAMES, then.times, strict=True):
                if found.history_has_dates:
                    row[name.replace("date", "when")] = self._project.due.brief(time)
                else:
                    del row[name]
        return [header, *([row.get(name) for name in header] for row in table)]


@lru_cache(maxsize=2)
def _sources(project: Project) -> Sources:
    """Return what makes the rows of each table of the growth templates."""
    results = _Results(project)
    return {
        **dict.fromkeys((SUMMARY, PAGE_TEXTS), results.summary),
        FIT: lambda: results.fit,
        FIT_FACTS: results.fit_facts,
        PARAMETER_TABLE: results.parameters,
        PLAN: results.plan,
        COMPARISON: results.comparison,
        VALIDITY: results.validity,
        SCORE: results.score,
        OUTLOOK: lambda: results.outlook,
        **dict.fromkeys((FORECAST, DATED_FORECAST), results.forecast),
        **dict.fromkeys((HISTORY, DATED_HISTORY), results.history),
        POINTS: lambda: chart_series(project),
        report.MODEL_POINTS: lambda: model_series(project),
        SCORE_POINTS: results.score_points,
        **_backlog_sources(project),
        **report.page_sources(project),
    }


def filled_stack(stack: Stack, project: Project, more: Sources | None = None) -> Rows:
    """Return a stack of the growth templates' tables, and of any others that `more` has sources for."""
    return stack.filled(_sources(project) | (more or {}), lambda error: describe_error(error, project.voice))
