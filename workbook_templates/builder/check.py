"""The one-minute check: a workbook that calls the functions, and compares each result with its known value.

The known values are Quadri and Ahmad's for Musa's T1 data, or follow from a formula. No result is stored,
so the workbook can say PASS only after the program that opened it has calculated.
"""

import io
import math
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range_abs

from srgm_xl.version import __version__

from . import growth, layout, tracker
from .examples import published_project
from .formulas import call_formulas
from .hosts import convert
from .inputs import EFFORT_LOG, EXPORT
from .kind import Kind
from .layout import COLUMN_MASK
from .sheets.canvas import DATE_FORMAT, GREEN, GREY, NAVY, RED, RULE
from .xlsx.area import LAST_ROW, Area

VERDICT, PASS, NOT_RUN = "check_verdict", "PASS", "NOT RUN YET"

_A_BY_LSE, _B_BY_LSE, _ALL_EFFORT, _A_BY_MLE, _RELEASE_WEEK = 134.61, 0.15157, 25.5879, 142.21, 19.97
_FIRST_DAY = date(2025, 1, 6)
# Excel for the web passes at most 10,000 cells. The export has more, of which few are in use.
_LONG_RANGE, _DEFECTS, _UNUSED_COLUMNS, _ONE_OPEN_IN = 9000, 300, 36, 12
_FAULTY_ROW = 9
_FIT_ROWS, _FIT_COLUMNS = 60, 2
_ERRORS = '{"#NULL!","#DIV/0!","#VALUE!","#REF!","#NAME?","#NUM!","#N/A"}'
_TABLE_TOP = 6
_ENABLE_EDITING = "If Excel shows a yellow bar, click Enable Editing."
STEPS = {
    "excel": f"It needs the add-in (srgm-xl install). {_ENABLE_EDITING} Then press Ctrl+Alt+F9.",
    "lite": f"{_ENABLE_EDITING} Open xlwings Lite (Home > Add-ins), trust this workbook, and wait for it to "
    "start. If #NAME? stays, go to the Calls sheet, press Ctrl+H, and replace = with =.",
    "libreoffice": "It needs the add-in (srgm-xl install). Press Ctrl+Shift+F9.",
}


@dataclass(frozen=True)
class _Trial:
    """`known` is a number, or a text that the result must hold. `found` is the formula that reads it."""

    name: str
    found: str
    known: float | str


class _Calls:
    """The sheet of array formulas, side by side. None holds another, which Microsoft advises against."""

    def __init__(self, workbook: Any) -> None:
        self._workbook, self._sheet, self._left = workbook, workbook.add_worksheet("Calls"), 0

    def add(self, formula: str, height: int = 1, width: int = 1) -> Area:
        area = Area(self._sheet.name, 0, self._left, height, width)
        self._sheet.write_array_formula(0, area.left, area.bottom, area.right, formula)
        self._left += width + 1
        return area

    def fit(self, arguments: str) -> Area:
        return self.add(f"SRGM_FIT({arguments})", _FIT_ROWS, _FIT_COLUMNS)

    def template(self, kind: Kind, names: set[str], host: str, table: str, row: str) -> str:
        """Return the formula for one value of a template's own call, written as the template has it."""
        formulas, stack = call_formulas(kind, names, host), kind.calls[0].stack
        if COLUMN_MASK in formulas:
            self._workbook.define_name(COLUMN_MASK, f"={self.add(formulas[COLUMN_MASK])}")
        area = self.add(formulas[stack.name], stack.height, stack.width)
        found = next(each for each in stack.tables if each.name == table)
        return _value_of(row, area.rows(stack.tops[found], stack.tops[found] + found.height - 1))


def _value_of(row: str, table: Area) -> str:
    """Return the formula for a row's value, or for the call's own message or error."""
    corner = Area(table.sheet, 0, table.left)
    return f'IF(LEFT({corner},1)="#",{corner},VLOOKUP("{row}",{table},2,FALSE))'


def check_workbook(host: str) -> bytes:
    """Return the check for one program."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, "default_date_format": DATE_FORMAT}) as workbook:
        workbook.set_properties({"title": "srgm-xl check", "created": datetime(2026, 1, 1)})
        sheet, calls = workbook.add_worksheet("Check"), _Calls(workbook)
        trials = _on_counts(workbook, calls, host) + _on_an_export(workbook, calls, host)
        _draw(workbook, sheet, trials, host)
    return convert(output.getvalue(), host).content


def _on_counts(workbook: Any, calls: _Calls, host: str) -> list[_Trial]:
    sheet, musa = workbook.add_worksheet("Data"), published_project("musa_t1", "").columns
    counts, faulty = musa[layout.FAILURES], _FAULTY_ROW - 1
    columns = {
        "Week": musa[layout.TIMES],
        "Failures per week": counts,
        "Effort per week": musa[layout.EFFORT],
        "Date": [_FIRST_DAY + timedelta(weeks=week) for week in range(len(counts))],
        "Failures per week, one blank": [*counts[: faulty - 1], None, *counts[faulty:]],
        "Failures per week, one error": counts,
        "Failure time": range(1, _LONG_RANGE + 1),
    }
    for left, (header, values) in enumerate(columns.items()):
        sheet.write_column(0, left, [header, *values])
    sheet.set_column(0, len(columns), 27)
    sheet.write_formula(faulty, 5, "NA()", None, "#N/A")
    week, failures, effort, day, with_blank, with_error = (
        f"Data!{xl_range_abs(0, left, len(counts), left)}" for left in range(6)
    )
    for left, name in enumerate((layout.TIMES, layout.FAILURES, layout.EFFORT)):
        workbook.define_name(name, f"={Area('Data', 0, left, layout.ROOM + 1)}")
    sheet.write_row("I1", ["method", "lse"])
    sheet.write_row("I2", ["max_intensity", 1])
    workbook.define_name(layout.CHOICES, "=Data!$I$1:$J$2")

    curve = calls.add("NMW_EFFORT(2,100,0.1,1,0.05)")
    fit = calls.fit(f'{week},{failures},{effort},,"method=lse"')
    mean = calls.add(f"SRGM_MVF(30,{fit})")
    release = calls.add(f'RELEASE_TIME({fit},"reliability=0.9; mission=0.1; earliest=0")')
    with_room = calls.fit(f"{layout.TIMES},{layout.FAILURES},{layout.EFFORT}")
    long_fit = calls.fit(f'{Area("Data", 0, 6, _LONG_RANGE + 1)},,,"power_law"')
    names = {layout.CHOICES, layout.TIMES, layout.FAILURES, layout.EFFORT}
    return [
        _Trial("NMW_EFFORT", str(curve), 100 * (1 - math.exp(-0.2 * math.exp(0.1)))),
        _Trial("SRGM_FIT", _value_of("a", fit), _A_BY_LSE),
        _Trial("SRGM_MVF", str(mean), _A_BY_LSE * (1 - math.exp(-_B_BY_LSE * _ALL_EFFORT))),
        _Trial("RELEASE_TIME", str(release), _RELEASE_WEEK),
        _Trial("Blank rows under the data", _value_of("a", with_room), _A_BY_MLE),
        _Trial(
            "A blank is not 0",
            str(calls.add(f"SRGM_FIT({week},{with_blank})")),
            f"row {_FAULTY_ROW} is blank",
        ),
        _Trial("Dates", _value_of("a", calls.fit(f"{day},{failures},{effort}")), _A_BY_MLE),
        _Trial(
            "An error cell is named",
            str(calls.add(f"SRGM_FIT({week},{with_error})")),
            f"row {_FAULTY_ROW} holds the error #N/A",
        ),
        _Trial(f"A range of {_LONG_RANGE:,} cells", _value_of("loglik", long_fit), _crow_loglik(_LONG_RANGE)),
        _Trial(
            "The weekly template", calls.template(growth.KIND, names, host, "book_parameters", "a"), _A_BY_LSE
        ),
    ]


def _crow_loglik(failures: int) -> float:
    """Return the power law's highest log-likelihood for failures at the times 1, 2, 3 and so on."""
    shape = failures / sum(math.log(failures / time) for time in range(1, failures + 1))
    return failures * (math.log(shape) - 2 + 1 / shape)


def _on_an_export(workbook: Any, calls: _Calls, host: str) -> list[_Trial]:
    sheet, unused = workbook.add_worksheet(EXPORT.sheet), range(1, _UNUSED_COLUMNS + 1)
    sheet.write_row(
        0, 0, ["Issue key", "Issue Type", *(f"Text {n}" for n in unused), "Status", "Created", "Resolved"]
    )
    sheet.set_column(0, _UNUSED_COLUMNS + 4, 12)
    for number in range(1, _DEFECTS + 1):
        # Defects come more and more slowly, over some 20 weeks.
        found = _FIRST_DAY + timedelta(days=round(-50 * math.log(1 - number / (_DEFECTS + 20))))
        state: list[Any] = ["Closed", found, found + timedelta(days=2)]
        if number % _ONE_OPEN_IN == 0:
            state = ["Open", found]
        sheet.write_row(number, 0, [f"CHECK-{number}", "Bug", *("not in use" for _ in unused), *state])
    workbook.add_worksheet(EFFORT_LOG.sheet).write_row(0, 0, ["Week starting", "Effort"])
    for each in (EXPORT, EFFORT_LOG):
        workbook.define_name(each.whole, f"={Area(each.sheet, 0, 0, LAST_ROW + 1, each.width)}")
    still_open = calls.template(
        tracker.KIND, {layout.CHOICES}, host, tracker.KIND.summary.name, "open_defects"
    )
    return [
        _Trial("The tracker template", f"IFERROR(VALUE({still_open}),{still_open})", _DEFECTS // _ONE_OPEN_IN)
    ]


def _draw(workbook: Any, sheet: Any, trials: list[_Trial], host: str) -> None:
    def style(**look: Any) -> Any:
        return workbook.add_format({"valign": "top", "text_wrap": True, "align": "left", **look})

    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 1)
    for column, pixels in enumerate((220, 130, 460, 70)):
        sheet.set_column_pixels(column, column, pixels)
    sheet.set_column("E:E", None, None, {"hidden": True})
    cell = style(top=1, top_color=RULE, num_format="0.00")
    sheet.write_row(_TABLE_TOP - 1, 0, ["Check", "Known value", "Found", "Result"], style(bold=True))
    for row, trial in enumerate(trials, _TABLE_TOP):
        name, known, found, result = (f"{column}{row + 1}" for column in "ABCD")
        agrees = f"ABS({found}-{known})<=0.01"
        if isinstance(trial.known, str):
            agrees = f'ISNUMBER(FIND({known},{found}&""))'
            sheet.set_row_pixels(row, 62)
        error = f'IFERROR(INDEX({_ERRORS},ERROR.TYPE({found})),"error "&ERROR.TYPE({found}))'
        shown = f"IFERROR(LEFT({found},150),{error})"
        sheet.write_row(row, 0, [trial.name, trial.known], cell)
        sheet.write_formula(row, 2, trial.found, cell, "")
        sheet.write_formula(row, 3, f'IF(IFERROR({agrees},FALSE),"ok","FAIL")', cell, "")
        sheet.write_formula(row, 4, f'IF({result}="ok",""," "&{name}&" gave "&{shown}&";")', None, NOT_RUN)

    failed = "&".join(f"E{row + 1}" for row in range(_TABLE_TOP, _TABLE_TOP + len(trials)))
    verdict = style(bold=True, font_size=14, font_color=RED)
    lines = (
        ("Does srgm-xl work in this program?", style(bold=True, font_size=16, font_color=NAVY), 32),
        (STEPS[host], style(), 44),
        ("", verdict, 130),
        (
            "If it says FAIL, copy that cell into a bug report. Add your program's version.",
            style(font_color=GREY),
            22,
        ),
    )
    for row, (text, look, pixels) in enumerate(lines):
        sheet.merge_range(row, 0, row, 3, text, look)
        sheet.set_row_pixels(row, pixels)
    report = f'"FAIL (srgm-xl {__version__}, {host}):"&{failed}'
    sheet.write_formula("A3", f'IF({failed}="","{PASS}",{report})', verdict, NOT_RUN)
    passed = workbook.add_format({"font_color": GREEN})
    sheet.conditional_format("A3", {"type": "cell", "criteria": "==", "value": f'"{PASS}"', "format": passed})
    workbook.define_name(VERDICT, "=Check!$A$3")
