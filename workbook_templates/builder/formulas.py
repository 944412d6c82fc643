"""A workbook's formulas: those that show results, the status line, and the calls that make it live."""

import re
from collections.abc import Container, Iterable, Mapping
from dataclasses import replace

from xlsxwriter.utility import xl_rowcol_to_cell

from srgm_udfs.cells.export import LEFT_OUT, SAMPLE_CELLS
from srgm_udfs.cells.values import PROBLEM_PREFIX
from srgm_xl.report.project import State

from . import layout
from .inputs import EXPORT
from .kind import Formula, Kind
from .layout import COLUMN_MASK, NAME_PREFIX, PAST_ROOM, WATCH, as_last_used
from .xlsx.area import Area
from .xlsx.book import Book

# A condition, and what the status line says if it holds.
StatusRule = tuple[str, str]

# By the Summary's state.
STATE_BANNERS: dict[str, str] = {
    State.QUESTION: "Check the data. The Summary says why.",
    State.PROBLEM: "There is a mistake in the data or the settings. The Summary says where.",
}
_DELETED = (
    "A column of the data or a part of Settings was deleted. "
    "Undo that, or run srgm-xl new NEW.xlsx --data THIS.xlsx"
)
_NO_ADD_IN = (
    "Not calculated: this live workbook needs the srgm-xl add-in. If Excel shows a yellow bar, click Enable "
    "Editing. If the add-in is missing, run srgm-xl install. The About sheet says more."
)
_ADD_IN_FAILED = "Not calculated: the add-in met a problem. Run srgm-xl doctor."
# Lite's functions exist only once its Python has started, and a cell that asked earlier may keep #NAME?.
_LITE_NOT_STARTED = (
    "Not calculated yet. Open xlwings Lite (Home > Add-ins), trust this workbook, and wait for it to start. "
    '"&"'  # A text in a formula may have only 255 characters.
    "If this line stays, unhide the sheet {sheet} and enter {cells} again: select the cell, press F2, then "
    "Ctrl+Shift+Enter."
)
_TOO_MANY_CELLS = (
    "Not calculated: Excel for the web passes only about 10,000 cells to an add-in. "
    "Open this workbook in Excel for Mac or Windows, or run srgm-xl refresh THIS.xlsx."
)
_SMALLER_EXPORT = " To stay on the web, export fewer defects, such as only those of this version."
# What ERROR.TYPE gives for #CALC!.
_CALC_ERROR = 14
_MOST_CELLS_NAMED = 3
_STALE = (
    "Out of date: the data or settings have changed since these results. Save, close and run srgm-xl refresh."
)

_SHOWING = re.compile(
    rf'IFERROR\(IF\(INDEX\(({NAME_PREFIX}\w+),(\d+),(\d+)\)="","",INDEX\(\1,\2,\3\)\),T\({WATCH}\)\)'
)


def showing(name: str, row: int, column: int) -> str:
    """Return the native formula that shows one cell of a table. Rows and columns count from 0.

    Without the add-in a table is all errors. They show as blanks, and the status line explains them once.
    """
    cell = f"INDEX({name},{row + 1},{column + 1})"
    return f'IFERROR(IF({cell}="","",{cell}),T({WATCH}))'


def shown_by(formula: str) -> tuple[str, int, int] | None:
    """Return the reverse of `showing`."""
    match = _SHOWING.fullmatch(formula.replace(" ", ""))
    return (match[1], int(match[2]) - 1, int(match[3]) - 1) if match else None


def summary_text(kind: Kind, name: str) -> str:
    return f"INDEX({kind.summary.name},{2 + kind.summary.rows.index(name)},2)"


def _watched(kind: Kind, names: Container[str]) -> list[str]:
    whole = {each.name: each.whole for each in kind.inputs.growing}
    return [whole.get(name, name) for name in kind.inputs.names if name in names]


def watch_formula(kind: Kind, names: Container[str]) -> str:
    """Return a formula that is always 1, but ties every shown cell to the inputs.

    LibreOffice passes no edit on through an array formula that it has not calculated since loading,
    so the shown cells would keep their stored values.
    """
    return f"IFERROR(MIN(1,COUNTA({','.join(_watched(kind, names))})),1)"


def status_formula(
    kind: Kind, names: Container[str], live: bool, lite_calls: Mapping[str, Area] | None = None
) -> str:
    """Return the status line. It is empty while the results are those of the inputs, and these are sound.

    `lite_calls` has the cells of each call by name, if the workbook is for xlwings Lite.
    """
    inputs = [name for name in kind.inputs.names if name in names]
    checks = [(f"NOT(AND({','.join(f'ISREF({name})' for name in _watched(kind, names))}))", _DELETED)]
    if lite_calls:
        checks += _lite_checks(kind, lite_calls) + _room_checks(kind, names)
    elif live:
        checks += _add_in_checks(kind) + _room_checks(kind, names)
    else:
        checks += _plain_checks(inputs, names)
    checks += [(f'{summary_text(kind, "state")}="{state}"', text) for state, text in STATE_BANNERS.items()]
    formula = '""'
    for condition, text in reversed(checks):
        formula = f'IF({condition},"{text}",{formula})'
    return formula


def _corners(calls: Iterable[str]) -> str:
    return "&".join(f"INDEX({name},1,1)" for name in calls)


def _add_in_checks(kind: Kind) -> list[StatusRule]:
    corners = _corners(call.stack.name for call in kind.calls)
    return [
        (f"ISERROR({corners})", _NO_ADD_IN),
        (f'ISNUMBER(FIND("{PROBLEM_PREFIX}",{corners}))', _ADD_IN_FAILED),
    ]


def _lite_checks(kind: Kind, calls: Mapping[str, Area]) -> list[StatusRule]:
    corners, areas = _corners(calls), list(calls.values())
    cells = "each formula"
    if len(areas) <= _MOST_CELLS_NAMED:
        cells = ", then ".join(xl_rowcol_to_cell(area.top, area.left) for area in areas)
    problem = _corners([kind.calls[0].stack.name])
    too_many = _TOO_MANY_CELLS
    if kind.inputs.growing:
        too_many += _SMALLER_EXPORT
    return [
        (f"IFERROR(ERROR.TYPE({corners}),0)={_CALC_ERROR}", too_many),
        (
            f"ISERROR({corners})",
            _LITE_NOT_STARTED.format(sheet=areas[0].sheet.replace('"', '""'), cells=cells),
        ),
        # There is no `doctor` to run, so the line shows the problem itself.
        (f'ISNUMBER(FIND("{PROBLEM_PREFIX}",{corners}))', f'Not calculated: "&{problem}&"'),
    ]


def _room_checks(kind: Kind, names: Container[str]) -> list[StatusRule]:
    if PAST_ROOM not in names:
        return []
    room = f'"&(ROWS({kind.inputs.columns[0]})-1)&"'
    text = (
        f"These results use only the first {room} rows of the data. "
        "To use them all, save, close and run srgm-xl refresh."
    )
    return [(f"COUNTA({PAST_ROOM})>0", text)]


def _plain_checks(inputs: list[str], names: Container[str]) -> list[StatusRule]:
    changes = [
        f'IF(ROWS({name})=ROWS({used}),SUMPRODUCT(1-EXACT({name}&"",{used}&"")),1)'
        for name, used in zip(inputs, map(as_last_used, inputs), strict=True)
    ]
    if PAST_ROOM in names:
        changes.append(f"COUNTA({PAST_ROOM})")
    return [(f"IFERROR({'+'.join(changes)},1)>0", _STALE)]


def call_formulas(kind: Kind, names: Container[str], host: str) -> dict[str, str]:
    """Return the array formula of each call by the name of its cells, in the order of calculation."""
    formulas = {call.stack.name: call.formula(names) for call in kind.calls}
    first, export = kind.calls[0], EXPORT.filled_cells
    if host != "lite" or export not in formulas[first.stack.name]:
        return formulas
    masking = Formula(first.function, ('"columns"', *first.arguments[1:])).formula(names)
    # Every Excel that runs xlwings Lite has FILTER.
    in_use = f'_xlfn._xlws.FILTER({export},MID({COLUMN_MASK},COLUMN({EXPORT.top_row}),1)<>"{LEFT_OUT}")'
    return {COLUMN_MASK: masking.replace(export, EXPORT.top_cells(SAMPLE_CELLS))} | {
        name: f"{formula.replace(export, in_use).removesuffix(')')},T({COLUMN_MASK}))"
        for name, formula in formulas.items()
    }


def make_live(book: Book, kind: Kind, host: str) -> None:
    """Write the calls and the status line for a host. A live workbook of an older format keeps its own."""
    first, status = book.area(kind.calls[0].stack.name), book.area(layout.STATUS)
    is_live = book.has_formula(first)
    if is_live and book.definition(layout.FORMAT) != str(layout.FORMAT_VERSION):
        return
    formulas = call_formulas(kind, book.names, host)
    if book.has(COLUMN_MASK):
        book.set_formula(book.area(COLUMN_MASK), '""')
    elif COLUMN_MASK in formulas:
        book.define(COLUMN_MASK, replace(status, top=status.top + 1, left=status.left + 1))
    for name, formula in formulas.items():
        book.set_formula(book.area(name), formula, is_array=True)
    lite_calls = {name: book.area(name) for name in formulas if host == "lite"}
    book.set_formula(status, status_formula(kind, book.names, live=True, lite_calls=lite_calls))
    if not is_live:
        book.trust_stored_results()
