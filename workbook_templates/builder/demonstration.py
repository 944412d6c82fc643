"""The template for a reliability demonstration: Musa's chart, and its decision."""

from functools import partial
from typing import Any

from srgm_udfs.cells.options import read_pairs
from srgm_udfs.cells.planning import POINTS, RESULTS, TEXTS, demonstration_results
from srgm_xl.reading.cells import as_date
from srgm_xl.reading.table import filled_height
from srgm_xl.report.demonstration import ON_THE_SHEET
from srgm_xl.report.project import State
from srgm_xl.settings import DEMONSTRATION as SECTIONS
from srgm_xl.settings import Template

from .formulas import summary_text
from .inputs import Given, Inputs
from .kind import Calculation, Call, Kind
from .layout import CHOICES, FAILURES, TIMES
from .project import WorkbookContent
from .sheets import about, data, settings
from .sheets.canvas import DATE_FORMAT, GREEN, GREY, NAVY, RED, Canvas
from .sheets.charts import Chart, dots, line
from .sheets.page import LINE, Page, Shown
from .xlsx.book import Book

DEMONSTRATION = "demonstration"
_COLUMNS = (TIMES, FAILURES)
_CHART = Chart(
    "Reliability demonstration chart: between the lines, testing continues",
    "Failures (running total)",
    {
        "accept": line(GREEN, 2.25),
        "reject": line(RED, 2.25),
        "observed": line(NAVY),
        "needed": line(GREY, 1.5, "dash"),
        "now": dots(NAVY, 8),
    },
    points=POINTS,
)
_TILES = {"decision": "Decision", "failures": "Failures", "needed": "Still needed to accept"}
_QUESTIONS = {
    "objective": "What is tested?",
    "rate": "How often does it fail?",
    "fixed_test": "Is there another way?",
}
_HEADERS = {TIMES: "Time", FAILURES: "Failures this period"}
_INSTRUCTIONS = (
    "Type the time of each failure, counted from when the build was frozen, and leave the second column "
    "empty. Dates work too.\n\n"
    "If you only have counts, type the end of each period and its failures, with 0 for none.\n\n"
    "While nothing fails, just raise Testing has reached on the Settings sheet."
)
_ABOUT = (
    ("While you test", "Add each failure on the Data sheet, and raise Testing has reached on Settings."),
    (
        "When to use it",
        "For one build that no longer changes, used as it will be in the field. Start at the freeze, not at "
        "the start of testing. After a fix, start a new demonstration.",
    ),
    (
        "The method",
        "Musa's chart, which is Wald's sequential test. The first line that the failures cross decides. "
        "Counts are judged at the end of each period.",
    ),
)

_text = partial(Shown.fact, TEXTS)


def _draw_summary(canvas: Canvas) -> None:
    page = Page(canvas, "Summary", _text("title"), _text("coverage"), columns=9)
    headline = (page.row, 1, page.row + 1, page.columns)
    page.line(_text("headline"), "headline", 38)
    page.line(_text("detail"), "paragraph", 2 * LINE + 4)
    page.tiles([(label, _text(name), _text(f"{name}_note")) for name, label in _TILES.items()])
    page.line(_text("warnings"), "notice", LINE + 14)
    page.charts(_CHART, height=340)
    for name, question in _QUESTIONS.items():
        page.answer(question, _text(name), 2)
    problem = f'{summary_text(canvas.kind, "state")}="{State.PROBLEM}"'
    canvas.highlight(page.sheet, headline, problem, font_color=RED)
    page.finish()


def _draw_data(canvas: Canvas, content: WorkbookContent) -> None:
    looks = {TIMES: {"num_format": f"{DATE_FORMAT} hh:mm"}} if content.dated else {}
    columns = [
        data.InputColumn(header, content.columns[name], data.AMOUNT_RULE, looks.get(name, {}))
        for name, header in _HEADERS.items()
    ]
    data.draw_columns(canvas, data.SHEET, columns, _INSTRUCTIONS, pixels=150)
    data.define_data(canvas, content)


def _draw(canvas: Canvas, content: WorkbookContent) -> None:
    _draw_summary(canvas)
    _draw_data(canvas, content)
    settings.draw(canvas, content, SECTIONS, "Type in the yellow cells. Only the objective is needed.")
    about.draw(canvas, content, _ABOUT)


def demonstration_project(times: Any = (), failures: Any = (), **chosen: Any) -> WorkbookContent:
    """Return a demonstration's content. `chosen` are values for the Settings sheet, by their keys."""
    columns = {TIMES: list(times), FAILURES: list(failures)}
    dated = any(as_date(time) for time in columns[TIMES])
    usual = {each.name: each.initial for section in SECTIONS for each in section.settings}
    return WorkbookContent(columns, usual | chosen, dated=dated, kind=DEMONSTRATION)


def _copy(given: Given, file_name: str) -> WorkbookContent:
    times, failures = ([row[0] for row in given[name][1 : filled_height(given[name])]] for name in _COLUMNS)
    return demonstration_project(times, failures, **dict(read_pairs(given[CHOICES], "settings")))


def _calculate(book: Book, given: Given, parsed: object) -> Calculation:
    cells, problem = demonstration_results(given[TIMES], given[FAILURES], given[CHOICES])
    return Calculation(lambda _: cells, problem, ON_THE_SHEET)


KIND = Kind(
    name=DEMONSTRATION,
    inputs=Inputs((CHOICES, *_COLUMNS), settings.ends(SECTIONS, Template.COUNTS), columns=_COLUMNS),
    calls=(Call("SRGM_DEMONSTRATION_BOOK", (CHOICES, *_COLUMNS), RESULTS),),
    summary=TEXTS,
    calculate=_calculate,
    draw=_draw,
    copy=_copy,
    templates={DEMONSTRATION: demonstration_project},
    printed={"objective": "Objective", "rate": "Failure rate", "warnings": "Warnings"},
)
