"""A project's texts and chart series as cells. Workbooks find them by position, so a new one goes last."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from srgm_xl.forecast.exit_criteria import MAX_CRITERIA
from srgm_xl.reading.background import MOST_DROPS
from srgm_xl.report import dated_charts, scorecard, summary
from srgm_xl.report.actions import actions
from srgm_xl.report.charts import BAND_TIMES, CURVE_POINTS, MOST_POINTS
from srgm_xl.report.facts import DATE_NAMES
from srgm_xl.report.project import Project
from srgm_xl.report.summary import summary_texts

from .blocks import Rows
from .stack import ResultTable, Sources
from .values import shortened, spread


def _numbered(**cells: int) -> dict[str, tuple[str, ...]]:
    return {name: tuple(f"{name}_{index + 1}" for index in range(count)) for name, count in cells.items()}


# The cells over which each list of sentences is spread.
_LISTS = _numbered(warning=4, fit_note=2, plan_warning=3, model_warning=2)
WARNING_NAMES, FIT_NOTES, PLAN_WARNINGS, MODEL_WARNINGS = _LISTS.values()
# These lists have a cell for each entry, so that the terminal can give each a line.
_LINES = _numbered(score=MAX_CRITERIA, advice=6)
SCORE_NAMES, ADVICE_NAMES = _LINES.values()
NAMES = (
    *("state", "title", "coverage", "headline", "detail", "target", "caution"),
    *(name + part for name in (*DATE_NAMES, "faults_left", "improving") for part in ("", "_note")),
    *("trend", "faults", "model", "model_note", "movement", "track_record", *WARNING_NAMES),
    *("time_axis", "time_title", "effort_title", "intensity_title", "release_title"),
    *FIT_NOTES,
    *PLAN_WARNINGS,
    # Format 1 ends here.
    *("ship_date", "cheapest", *MODEL_WARNINGS, "open_defects", "open_defects_note", "backlog", "parts"),
)
_TITLES = (
    *("advice", "chance", "since", "before", "total", "date", "period", "ready"),
    *("count", "flow", "outlook", "tests", "progress", "readiness", "movement"),
)
_PAGE_NAMES = (
    *NAMES,
    *("decision", "alert", "earlier", "drops", "progress", "test_plan", "comparison"),
    *("flow_caption", "outlook_caption"),
    *SCORE_NAMES,
    *ADVICE_NAMES,
    *(f"{each}_title" for each in _TITLES),
)

PAGE_TEXTS = ResultTable.texts("book_summary", _PAGE_NAMES, spare=20)
TILES = ResultTable.listing("book_tiles", 5, "label value note")
SCORECARD = ResultTable.listing("book_scorecard", 12, "criterion limit today last_week met chance")
SINCE = ResultTable.listing("book_since", 8, "measure before now")
# The actions, and then the notes. As one list, they leave no gap on the page however few the actions are.
ADVICE = ResultTable.listing("book_advice", 14, "label text kind")
ACTION = "action"


@lru_cache(maxsize=2)
def page_cells(project: Project) -> dict[str, str]:
    """Return each text by its name, cut to fit in a cell."""
    cells = dict.fromkeys(_PAGE_NAMES, "")
    for name, text in (summary_texts(project) | dated_charts.chart_texts(project)).items():
        if isinstance(text, str):
            cells[name] = shortened(text)
        elif name in _LINES:
            cells |= zip(_LINES[name], map(shortened, text), strict=False)
        else:
            cells |= zip(_LISTS[name], spread(" ".join(text), len(_LISTS[name])), strict=False)
    return cells


def summary_cells(project: Project) -> dict[str, str]:
    """Return the texts of SRGM_SUMMARY."""
    return {name: page_cells(project)[name] for name in NAMES}


def _advice(project: Project) -> Rows:
    steps = [[*answer, ACTION] for answer in actions(project)]
    return steps + [[*answer, "note"] for answer in summary.notes(project, page_cells(project))]


def page_sources(project: Project) -> Sources:
    """Return what makes each table of the Summary, and the points of the charts by date."""

    def first_rows(table: ResultTable, rows: Iterable[Iterable[Any]]) -> Rows:
        return table.headed(rows)[: 1 + table.room]

    return {
        TILES: lambda: first_rows(TILES, summary.tiles(project)),
        SCORECARD: lambda: first_rows(SCORECARD, scorecard.scorecard_rows(project, SCORECARD.room)),
        SINCE: lambda: first_rows(SINCE, scorecard.since_rows(project)),
        ADVICE: lambda: first_rows(ADVICE, _advice(project)),
        DATED_POINTS: lambda: dated_charts.by_date(
            project, dated_charts.elapsed_series(project), DATED_POINTS.rows
        ),
        RELEASE_POINTS: lambda: dated_charts.release_series(project),
    }


_BY_PREFIX, _LINE = 52, 2
LENGTHS = {
    "observed": MOST_POINTS,
    **dict.fromkeys(("band_95", "band_80", "band_50"), 2 * BAND_TIMES),
    **dict.fromkeys(("median", "chance"), CURVE_POINTS),
    "dates": 3,
    "model_date": _LINE,  # Stays empty: the Summary gives one answer, and it is the forecast's.
    **dict.fromkeys(("then_50", "then_80", "foretold", "foretold_lower", "foretold_upper"), _BY_PREFIX),
    "actual": _LINE,
    **dict.fromkeys(("fitted", "fitted_effort", "intensity"), CURVE_POINTS),
    "observed_effort": MOST_POINTS,
    "observed_rate": _BY_PREFIX,
    "laplace": MOST_POINTS,
    **dict.fromkeys(("growth_limit", "decay_limit"), _LINE),
    **dict.fromkeys(("leader_1", "leader_2", "leader_3"), CURVE_POINTS),
    "relative_error": _BY_PREFIX,
    **dict.fromkeys(("reliability", "cost"), CURVE_POINTS),
    "reliability_target": _LINE,
    **dict.fromkeys(("release_reliability", "release_cost"), 1),
    # Format 1 ends here.
    **dict.fromkeys(("ship_date", "rate_target"), _LINE),
    **dict.fromkeys(("expected_cost", "release_intensity"), CURVE_POINTS),
    "release_rate": 1,
}

_RECENT, _DROPS = dated_charts.RECENT_PERIODS, 3 * MOST_DROPS
DATED_POINTS = ResultTable.points(
    "book_dated_charts",
    {
        **{name: LENGTHS[name] for name in dated_charts.SHARED_NAMES},
        **dict.fromkeys(("rate", "second_rate", "open", "tests_left", "tests_ahead"), _RECENT),
        **dict.fromkeys(("rate_drops", "drops", "total_drops", "progress_drops"), _DROPS),
        **dict.fromkeys(("rate_limit", "limit"), _LINE),
        **{"past": 2 * _RECENT, "coming": CURVE_POINTS, "coming_band": 2 * BAND_TIMES, "ship": _LINE},
    },
)
RELEASE_POINTS = ResultTable.points("book_release_charts", dict.fromkeys(dated_charts.RELEASE_NAMES, _RECENT))
MODEL_POINTS = ResultTable.points(
    "book_charts",
    {name: room for name, room in LENGTHS.items() if name not in dated_charts.SHARED_NAMES[1:]},
)
