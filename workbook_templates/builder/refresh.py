"""Recomputing a workbook's results from its data and settings."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from xlsxwriter.utility import quote_sheetname, xl_range

from srgm_udfs.cells.project import role_of
from srgm_udfs.cells.values import problem_in, without_prefix
from srgm_xl.diagnostics import Finding, Place, SrgmError
from srgm_xl.reading.checks import DataQuestion
from srgm_xl.reading.sources.xlsx import check_xlsx
from srgm_xl.reading.table import cell_text, to_cell
from srgm_xl.report.messages.counts import statement
from srgm_xl.report.wording import SETTINGS_ARGUMENTS, WORKBOOK_COMMAND, describe_all, describe_error
from srgm_xl.settings import CRITERIA

from . import inputs, layout
from .choices import rows_of_settings
from .hosts.conversion import Converted, convert
from .kind import Call, Kind
from .kinds import kind_of
from .live import COLUMN_MASK, make_live
from .native_formulas import STATE_BANNERS, shown_by
from .tracker import EFFORT_LOG
from .xlsx.area import Area
from .xlsx.book import Book, Rows, update_chart_caches
from .xlsx.package import check_replaceable, save


def cells_of(book: Book, place: Place) -> str | None:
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


Edit = Callable[[Book], None]


@dataclass(frozen=True)
class Refreshed:
    """The workbook's bytes, and what went into them.

    `inputs`, `tables` and `before` (the tables as they were stored) go by their defined names. `summary` has
    the texts of the first sheet. `new_room` is the room for data, if that had to grow. `notes` are about a
    change of host. `guesses` are about a pasted export. They are stored now, and so are told only this once.
    """

    content: bytes
    kind: Kind
    inputs: dict[str, Rows]
    tables: dict[str, Rows]
    before: dict[str, Rows]
    summary: dict[str, str]
    new_room: int | None
    has_own_formulas: bool
    notes: tuple[str, ...]
    guesses: tuple[str, ...]


def refresh_file(path: Path, host: str | None = None, edit: Edit | None = None) -> Refreshed:
    """Refresh a saved workbook in place, or leave it whole. The other arguments are those of `refresh`."""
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
    if edit:
        edit(book)
    given, new_room = inputs.read_inputs(book, kind)
    # Before the forecast, so that the two do not need their memory at the same time.
    inputs.remember(book, given)
    guesses = _learn(book, kind, given)
    if host:
        make_live(book, kind, host)
    tables: dict[str, Rows] = {}
    before: dict[str, Rows] = {}
    for call in kind.calls:
        before |= call.stack.split(book.read(_area_of(book, call)))
        tables |= _calculate(book, kind, call, given)
    summary = {str(name): str(text) for name, text in tables[kind.summary.name][1:] if name}
    if summary["state"] == layout.SUSPECT:
        summary["detail"] = _located(book, kind, given) or summary["detail"]
    native: dict[str, Rows] = {
        layout.STATUS: [[STATE_BANNERS.get(summary["state"], "")]],
        layout.WATCH: [[1.0]],
    }
    if book.has(COLUMN_MASK):
        native[COLUMN_MASK] = [[""]]
    for name, rows in native.items():
        _write(book, book.area(name), rows)
    written = [book.area(name) for name in (*(call.stack.name for call in kind.calls), *native)]
    own_formulas = _show(book, tables | native, written)
    if own_formulas:
        book.calculate_on_opening()
    update_chart_caches(book, [*written, book.area(layout.LEGENDS)])
    saved = Converted(book.to_bytes())
    if own_formulas or _is_calculated(book, written[0]):
        saved = convert(saved.content, host)
    return Refreshed(
        saved.content,
        kind,
        given,
        tables,
        before,
        summary,
        new_room,
        own_formulas,
        saved.notes,
        tuple(describe_all(guesses, WORKBOOK_COMMAND)),
    )


def _learn(book: Book, kind: Kind, given: dict[str, Rows]) -> list[Finding]:
    """Return what the kind guessed and stored. `given` then has the settings as they are now."""
    if kind.learn is None:
        return []
    guesses = kind.learn(book, given)
    inputs.follow_settings(book, kind)
    if (choices := book.read(book.area(layout.CHOICES))) != given[layout.CHOICES]:
        given[layout.CHOICES] = choices
        inputs.remember(book, given)
    return guesses


def _area_of(book: Book, call: Call) -> Area:
    area, stack = book.area(call.stack.name), call.stack
    if (area.height, area.width) != (stack.height, stack.width):
        raise SrgmError(Finding("results_resized", area=area, rows=stack.height, columns=stack.width))
    return area


def _calculate(book: Book, kind: Kind, call: Call, given: dict[str, Rows]) -> dict[str, Rows]:
    """Store one call's result, and return its tables. Bad input stops here, so the old results stay."""

    def read(name: str) -> Rows | None:
        return given.get(name) if name in kind.inputs else book.read(book.area(name))

    result = call.result(read)
    if problem := problem_in(result):
        raise SrgmError(Finding("told_by_a_cell", text=without_prefix(problem)))
    tables = call.stack.split(result)
    texts = {row[0]: row[1] for row in tables.get(kind.summary.name, [])}
    if texts.get("state") == layout.PROBLEM:
        raise SrgmError(Finding("told_by_a_cell", text=_located(book, kind, given) or texts["detail"]))
    _write(book, _area_of(book, call), result)
    return tables


def _located(book: Book, kind: Kind, given: dict[str, Rows]) -> str | None:
    """Return what is wrong with the inputs, with its cell. None if the workbook's own text must do."""
    project = kind.project(given) if kind.project else None
    if project is None or project.problem is None:
        return None
    finding = project.problem.finding
    if isinstance(project.problem, DataQuestion):
        finding = project.problem.findings[0]
        text = statement(finding, project.voice)
    else:
        text = describe_error(project.problem, project.voice)
    cells = cells_of(book, finding.place) if finding and finding.place else None
    return f"{text} See {cells}." if cells else text


def _is_calculated(book: Book, area: Area) -> bool:
    return book.sheet(area.sheet).has_formula(area.top, area.left)


def _write(book: Book, area: Area, rows: Rows) -> None:
    book.write(area, rows, calculated=_is_calculated(book, area))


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
