"""Recomputing a workbook's results from its data and settings."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from xlsxwriter.utility import quote_sheetname, xl_range

from srgm_udfs.cells.project import role_of
from srgm_udfs.cells.values import to_cells
from srgm_xl.diagnostics import Finding, Place, SrgmError
from srgm_xl.forecast.export import Export
from srgm_xl.reading.checks import DataQuestion
from srgm_xl.reading.sources.xlsx import check_xlsx
from srgm_xl.reading.table import cell_text, to_cell
from srgm_xl.report.messages.counts import statement
from srgm_xl.report.project import Project, State
from srgm_xl.report.wording import SETTINGS_ARGUMENTS, WORKBOOK_COMMAND, describe_all, describe_error
from srgm_xl.settings import CRITERIA

from . import layout
from .choices import rows_of_settings
from .formulas import STATE_BANNERS, make_live, shown_by
from .hosts import Converted, convert
from .inputs import EFFORT_LOG, read_inputs, remember
from .kind import Calculation, Call, Kind
from .kinds import kind_of
from .xlsx.area import Area
from .xlsx.book import Book, Rows, update_chart_caches
from .xlsx.package import check_replaceable, save

# Changes a workbook. If it puts an export on the Export sheet, it returns what that sheet now gives.
Edit = Callable[[Book], Export | None]


@dataclass(frozen=True)
class Refreshed:
    """The workbook's bytes, and what went into them.

    `project` is None for a demonstration. `tables` go by their defined names. `summary` has the texts of the
    first sheet, and `before` those that it had. `new_room` is the room for data, if that had to grow. `notes`
    are about a change of host, and `guesses` about a pasted export.
    """

    content: bytes
    kind: Kind
    project: Project | None
    tables: dict[str, Rows]
    summary: dict[str, str]
    before: dict[str, str]
    new_room: int | None
    has_own_formulas: bool
    notes: tuple[str, ...]
    guesses: tuple[str, ...]


def refresh_file(path: Path, host: str | None = None, edit: Edit | None = None) -> Refreshed:
    """Return a saved workbook as `refresh` does, and save it in place. After an error it is as it was."""
    check_xlsx(path)
    check_replaceable(path)
    original = path.read_bytes()
    try:
        refreshed = refresh(original, host, edit)
    except SrgmError as error:
        reason = describe_error(error, WORKBOOK_COMMAND)
        raise SrgmError(Finding("not_changed", path=path, reason=reason)) from None
    if refreshed.content != original:
        save(path, refreshed.content, replacing=original)
    return refreshed


def refresh(content: bytes, host: str | None = None, edit: Edit | None = None) -> Refreshed:
    """Return the workbook with the results of its present data and settings.

    With `host`, the workbook becomes live in that program's form.
    `edit` may change the workbook first.
    """
    book = Book(content)
    kind = kind_of(book)
    parsed = edit(book) if edit else None
    given, new_room = read_inputs(book, kind.inputs)
    # Before the forecast, so that the two do not need their memory at the same time.
    remember(book, given)
    with _as_in_a_cell(kind.calls[0]):
        calculation = kind.calculate(book, given, parsed)
    if host:
        make_live(book, kind, host)
    first = kind.calls[0]
    before = _texts(first.stack.split(book.read(_area_of(book, first)))[kind.summary.name])
    tables: dict[str, Rows] = {}
    for call in kind.calls:
        with _as_in_a_cell(call):
            area, rows = _area_of(book, call), cast(Rows, to_cells(calculation.cells(call)))
        tables |= call.stack.split(rows)
        summary = _texts(tables[kind.summary.name])
        if summary["state"] == State.PROBLEM:
            raise SrgmError(Finding("told_by_a_cell", text=_with_its_cell(book, calculation)))
        _write(book, area, rows)
    if summary["state"] == State.QUESTION:
        summary["detail"] = _with_its_cell(book, calculation)
    native: dict[str, Rows] = {
        layout.STATUS: [[STATE_BANNERS.get(summary["state"], "")]],
        layout.WATCH: [[1.0]],
    }
    if book.has(layout.COLUMN_MASK):
        native[layout.COLUMN_MASK] = [[""]]
    for name, rows in native.items():
        _write(book, book.area(name), rows)
    written = [book.area(name) for name in (*(call.stack.name for call in kind.calls), *native)]
    own_formulas = _show(book, tables | native, written)
    if own_formulas:
        book.calculate_on_opening()
    update_chart_caches(book, [*written, book.area(layout.LEGENDS)])
    if own_formulas or book.has_formula(written[0]):
        saved = convert(book.finished(), host)
    else:  # To search a long export for calls takes time.
        saved = Converted(book.finished().to_bytes())
    return Refreshed(
        content=saved.content,
        kind=kind,
        project=calculation.project,
        tables=tables,
        summary=summary,
        before=before,
        new_room=new_room,
        has_own_formulas=own_formulas,
        notes=saved.notes,
        guesses=tuple(describe_all(calculation.guesses, WORKBOOK_COMMAND)),
    )


@contextmanager
def _as_in_a_cell(call: Call) -> Iterator[None]:
    """Tell of a fault of ours in the words of a live workbook, and not by a traceback."""
    try:
        yield
    except SrgmError:
        raise
    except Exception as error:
        kind = type(error).__name__
        raise SrgmError(Finding("internal_error", function=call.function, kind=kind, cause=error)) from error


def _texts(summary: Rows) -> dict[str, str]:
    return {str(name): str(text or "") for name, text in summary[1:] if name}


def _area_of(book: Book, call: Call) -> Area:
    area, stack = book.area(call.stack.name), call.stack
    if (area.height, area.width) != (stack.height, stack.width):
        raise SrgmError(Finding("results_resized", area=area, rows=stack.height, columns=stack.width))
    return area


def _write(book: Book, area: Area, rows: Rows) -> None:
    book.write(area, rows, calculated=book.has_formula(area))


def _show(book: Book, results: dict[str, Rows], written: list[Area]) -> bool:
    """Store the result of each formula that shows a table's cell. Return whether the user has others."""
    ours = book.sheets_with_formulas(containing=layout.NAME_PREFIX.encode())
    corners = {(area.sheet, area.top, area.left) for area in written}
    others = len(book.sheets_with_formulas()) > len(ours)
    for sheet in map(book.sheet, ours):
        for row, column, formula in sheet.formulas():
            name, table_row, table_column = shown_by(formula) or ("", 0, 0)
            rows = results.get(name, [])
            if 0 <= table_row < len(rows) and 0 <= table_column < len(rows[0]):
                sheet.set_value(row, column, rows[table_row][table_column], calculated=True)
            elif (sheet.name, row, column) not in corners:
                others = True
    return others


def _with_its_cell(book: Book, calculation: Calculation) -> str:
    """Return what is wrong with the inputs, and where."""
    problem, voice = calculation.problem, calculation.voice
    assert problem is not None
    finding, text = problem.finding, describe_error(problem, voice)
    if isinstance(problem, DataQuestion):
        finding = problem.findings[0]
        text = statement(finding, voice)
    cells = _cells_of(book, finding.place) if finding.place else None
    return f"{text} See {cells}." if cells else text


def _cells_of(book: Book, place: Place) -> str | None:
    """Return the address of a place, such as Data!B5, or None if it is not on a sheet that the user fills."""
    if place.name in SETTINGS_ARGUMENTS or place.name == "model":
        area = _setting(book, place)
    elif (area := _columns(book, place)) and place.row is not None:
        area = area.rows(area.top + place.row - 1, area.top + place.row - 1)
    elif area and place.name == "earlier" and place.key:
        area = area.rows(area.top, area.top)
    else:
        area = None
    if area is None:
        return None
    return f"{quote_sheetname(area.sheet)}!{xl_range(area.top, area.left, area.bottom, area.right)}"


def _setting(book: Book, place: Place) -> Area | None:
    if place.row is not None and book.has(layout.CHOICES):
        choices = book.area(layout.CHOICES)
        return Area(choices.sheet, choices.top + place.row - 1, choices.left, 1, 2)
    if place.key == CRITERIA.name and book.has(layout.CRITERIA):
        return book.area(layout.CRITERIA)
    return next((cell for key, cell in rows_of_settings(book) if key == (place.key or place.name)), None)


def _columns(book: Book, place: Place) -> Area | None:
    """Return the column or the columns of data that a place names, from the header down."""
    if place.name == EFFORT_LOG.sheet and book.has(EFFORT_LOG.name):
        return book.area(EFFORT_LOG.name)
    own = layout.NAME_PREFIX + place.name
    if own in (layout.TIMES, layout.FAILURES, layout.EFFORT) and book.has(own):
        return book.area(own)
    among = layout.EARLIER if own == layout.EARLIER else layout.MORE_COLUMNS
    if not book.has(among):
        return None
    area = book.area(among)
    for left, header in enumerate(book.read(area.rows(area.top, area.top))[0], area.left):
        if place.key == cell_text(to_cell(header)) or place.name == role_of(header):
            return replace(area, left=left, width=1)
    return None
