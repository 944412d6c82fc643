"""The templates for reliability growth: weekly counts, with or without effort, and failure times."""

from functools import partial
from typing import Any

from srgm_udfs.cells.project import role_of, workbook_project
from srgm_udfs.cells.report import PAGE_TEXTS
from srgm_udfs.cells.workbook import GROWTH_PARTS, filled_stack
from srgm_xl.reading.data import PLAUSIBLE_SERIALS
from srgm_xl.settings import SECTIONS, Template

from . import layout
from .choices import filled_settings
from .inputs import Given, Inputs
from .kind import Calculation, Kind, calls_of
from .layout import CHOICES, EARLIER, EFFORT, FAILURES, MORE_COLUMNS, TIMES
from .project import GROWTH, WorkbookContent, example_target, starting_settings
from .sheets import about, data, settings
from .sheets.canvas import Canvas
from .sheets.results import draw_growth_results
from .sheets.summary import PRINTED, draw_summary
from .xlsx.book import Book, Rows

_HOURS_A_WORKING_WEEK = 40

_COLUMNS = (TIMES, FAILURES, EFFORT, MORE_COLUMNS)
_INPUTS = Inputs(
    (CHOICES, *_COLUMNS, EARLIER),
    settings.ends(SECTIONS, Template.EFFORT),
    optional=(FAILURES, EFFORT, MORE_COLUMNS, EARLIER),
    columns=_COLUMNS,
)


def _empty(columns: tuple[str, ...], headers: dict[str, str] | None = None) -> WorkbookContent:
    if FAILURES in columns:
        chosen = starting_settings(example_target(1), time_unit="week")
    else:
        chosen = starting_settings(example_target(_HOURS_A_WORKING_WEEK), time_unit="hour")
    return WorkbookContent({name: [] for name in columns}, chosen, headers=headers or {})


def _entries(rows: Rows, column: int = 0) -> list[Any]:
    """Return a column with its header, down to its last entry."""
    cells = [row[column] for row in rows]
    while len(cells) > 1 and cells[-1] is None:
        cells.pop()
    return cells


def _are_dates(cells: list[Any]) -> bool:
    """A saved file gives a date as its day number."""
    first, last = PLAUSIBLE_SERIALS
    numbers = [cell for cell in cells if isinstance(cell, float)]
    return bool(numbers) and all(first <= number <= last for number in numbers)


def _copy(given: Given, file_name: str) -> WorkbookContent:
    columns, headers = {}, {}
    for name in (TIMES, EFFORT, FAILURES):
        if name in given:
            headers[name], *columns[name] = _entries(given[name])
    more = given.get(MORE_COLUMNS, [[]])
    beside = [_entries(more, column) for column in range(len(more[0]))]
    ranges = (CHOICES, layout.LABELS, layout.SETTINGS, layout.OPTIONS)
    chosen = filled_settings([row for name in ranges for row in given.get(name, [])])
    earlier = given.get(EARLIER, [[]])
    releases = [_entries(earlier, column) for column in range(len(earlier[0]))]
    if layout.MODEL in given:
        chosen["model"] = given[layout.MODEL][0][0]
    return WorkbookContent(
        columns,
        chosen,
        about=(("Data", f"The data and settings were copied from {file_name}."),),
        headers=headers,
        dated=_are_dates(columns[TIMES]) and chosen.get("start") != 0,
        more_columns={str(header): cells for header, *cells in beside if role_of(header) and cells},
        earlier={str(name or number): cells for number, (name, *cells) in enumerate(releases, 1) if cells},
    )


def _calculate(book: Book, given: Given, parsed: object) -> Calculation:
    project = workbook_project(*map(given.get, _INPUTS.names))
    if book.has(layout.PROGRESS) and (card := project.scorecard) and (card.open_history or card.progress):
        book.unhide_sheet_of(layout.PROGRESS)
    return Calculation.of(project, lambda call: filled_stack(call.stack, project))


def _draw(canvas: Canvas, content: WorkbookContent) -> None:
    counted = FAILURES in content.columns
    draw_summary(canvas)
    data.draw(canvas, content)
    settings.draw(canvas, content)
    if counted:
        data.draw_earlier(canvas, content)
    draw_growth_results(canvas, with_effort=EFFORT in content.columns, with_backlog=counted)
    about.draw(canvas, content)


KIND = Kind(
    name=GROWTH,
    inputs=_INPUTS,
    calls=calls_of("SRGM_WORKBOOK", GROWTH_PARTS, *_INPUTS.names),
    summary=PAGE_TEXTS,
    calculate=_calculate,
    draw=_draw,
    copy=_copy,
    templates={
        "weekly": partial(_empty, (TIMES, FAILURES, EFFORT), {EFFORT: "Effort this week (optional)"}),
        "failure-times": partial(_empty, (TIMES,)),
        "effort": partial(_empty, (TIMES, EFFORT, FAILURES)),
        "counts": partial(_empty, (TIMES, FAILURES)),
    },
    printed=PRINTED,
)
