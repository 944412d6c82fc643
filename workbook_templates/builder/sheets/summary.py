"""The first sheet: one printed page for the meeting that decides whether to release."""

from functools import partial

from srgm_udfs.cells.report import (
    ACTION,
    ADVICE,
    ADVICE_NAMES,
    PAGE_TEXTS,
    SCORE_NAMES,
    SCORECARD,
    SINCE,
    TILES,
    WARNING_NAMES,
)
from srgm_xl.report.scorecard import DECISIONS, MET, NOT_MET, NOT_SURE

from ..formulas import STATE_BANNERS, summary_text
from . import charts
from .canvas import AMBER, GREEN, RED, Canvas
from .page import LINE, UNDERLINED, Page, PageColumn, Shown


def _under(label: str, names: tuple[str, ...]) -> dict[str, str]:
    return dict.fromkeys(names, "") | {names[0]: label}


# The rows of the Summary that the commands print, and their labels.
PRINTED = {
    "decision": "Decision",
    **_under("Criteria", SCORE_NAMES),
    **_under("What to do", ADVICE_NAMES),
    "date_50": "50% by",
    "date_80": "80% by",
    "trend": "Improving?",
    "faults": "Still to find",
    "open_defects": "Open defects",
    "earlier": "Releases",
    "drops": "Code drops",
    "progress": "Test plan",
    **_under("Warnings", WARNING_NAMES),
}

_GRID, _DECISION_SPAN, _ADVICE_ABOVE_CHARTS = 20, 4, 5
_COLOURS = {"go": GREEN, "on_track": GREEN, "at_risk": AMBER, "no_go": RED}
_text = partial(Shown.fact, PAGE_TEXTS)


def draw_summary(canvas: Canvas) -> None:
    page = Page(canvas, "Summary", _text("title"), _text("coverage"), _GRID)
    _decision(page)
    page.tiles([tuple(Shown(TILES.name, row, part) for part in range(3)) for row in range(1, TILES.room + 1)])
    _alert(page)
    _scorecard(page)
    page.line(_text("advice_title"), "section", 24)
    _advice(page, range(1, _ADVICE_ABOVE_CHARTS + 1))
    page.next_row(8)
    page.charts(charts.FLOW, charts.OUTLOOK, height=320)
    for half, name in enumerate(("flow_caption", "outlook_caption")):
        page.put(half * _GRID // 2, _GRID // 2, _text(name), page.style("small", align="center"))
    page.next_row(32)
    _advice(page, range(_ADVICE_ABOVE_CHARTS + 1, ADVICE.room + 1))
    page.finish()


def _advice(page: Page, rows: range) -> None:
    for row in rows:
        is_action = f'INDEX({ADVICE.name},{row + 1},{len(ADVICE.columns)})="{ACTION}"'
        page.listed_answer(Shown(ADVICE.name, row, 0), Shown(ADVICE.name, row, 1), is_action)


def _decision(page: Page) -> None:
    """Draw the decision in words and colour, beside the headline, over the reason."""
    top = page.row
    page.put(0, _DECISION_SPAN, _text("decision"), page.style("decision"))
    page.put(_DECISION_SPAN, _GRID - _DECISION_SPAN, _text("headline"), page.style("headline", indent=1))
    page.next_row(46)
    page.line(_text("detail"), "reason", 2 * LINE + 10)
    for decision, colour in _COLOURS.items():
        when = f'$B${top + 1}="{DECISIONS[decision]}"'
        page.highlight((top, 1, top, _DECISION_SPAN), when, bg_color=colour)
    _keep_legible(page, (top, 1 + _DECISION_SPAN, top, _GRID))
    _keep_legible(page, (top + 1, 1, top + 1, _GRID))


def _alert(page: Page) -> None:
    _keep_legible(page, (page.row, 1, page.row, _GRID))
    page.line(_text("alert"), "notice", 36)


def _keep_legible(page: Page, cells: tuple[int, int, int, int]) -> None:
    """While a mistake in the data greys the results, the cells that explain it are red."""
    states = ",".join(f'{summary_text(page.canvas.kind, "state")}="{state}"' for state in STATE_BANNERS)
    page.canvas.highlight(page.sheet, cells, f"OR({states})", font_color=RED)


def _scorecard(page: Page) -> None:
    """Draw the criteria, and beside them what changed since last week."""
    score = partial(PageColumn, block=SCORECARD, kind="centred")
    since = partial(PageColumn, block=SINCE, kind="centred", span=2)
    top, verdict = page.row + 1, 11
    for word, colour in ((MET, GREEN), (NOT_MET, RED), (NOT_SURE, AMBER)):
        cells = (top, verdict, top + SCORECARD.room - 1, verdict)
        page.highlight(cells, f'$L{top + 1}="{word}"', font_color=colour, bold=True, **UNDERLINED)
    page.table(
        [
            score("Exit criterion", header="criterion", kind="text", span=7),
            score("Limit", header="limit"),
            score("Today", header="today"),
            score(_text("before_title"), header="last_week"),
            score("Met", header="met"),
            score(_text("chance_title"), header="chance", span=2),
            since(_text("since_title"), header="measure", kind="apart", span=3),
            since(_text("before_title"), header="before"),
            since("Now", header="now"),
        ],
        header_lines=2,
    )
