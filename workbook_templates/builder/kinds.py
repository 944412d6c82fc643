"""Every kind of workbook in every format, and which of them a saved one is.

Formats 1 and 2 are no longer made, but are still refreshed. Their names, calls and tables may not change.
"""

import json
from collections.abc import Container
from dataclasses import dataclass, replace
from typing import Any

from srgm_udfs.cells import workbook
from srgm_udfs.cells.declaration import DECLARATIONS
from srgm_udfs.cells.project import read_project
from srgm_udfs.cells.stack import ResultTable, Stack
from srgm_udfs.cells.tracker import TRACKER_PARTS_2
from srgm_udfs.cells.values import problem_in, without_prefix
from srgm_xl.diagnostics import Finding, SrgmError

from . import demonstration, growth, layout, tracker
from .inputs import EFFORT_LOG, EXPORT, Given, Inputs
from .kind import Calculation, Call, Formula, Kind, calls_of
from .layout import CHOICES, EFFORT, FAILURES, LABELS, MODEL, OPTIONS, SETTINGS, TIMES
from .xlsx.book import Book, Rows

KINDS = {kind.name: kind for kind in (tracker.KIND, growth.KIND, demonstration.KIND)}
TEMPLATES = {name: empty for kind in KINDS.values() for name, empty in kind.templates.items()}

# The top of the options; the rest only make sense for the chosen model.
_SHARED_OPTIONS = "book_shared_options"
_COMING_TIMES = "book_coming_times"
_TEXTS, _CHART_ROWS = 37, 2660


@dataclass(frozen=True)
class _Entered(Formula):
    """A column of Data without the rows filled in ahead of their failures, if the workbook has failures."""

    def needed(self, names: Container[str]) -> str | Formula:
        column = str(self.arguments[0])
        if column not in names:
            return ""
        return Formula(self.function, self.arguments) if FAILURES in names else column

    def formula(self, names: Container[str]) -> str:
        needed = self.needed(names)
        return needed if isinstance(needed, str) else needed.formula(names)


def _result(part: str | Formula, book: Book, given: Given) -> Any:
    """Return the value of a part of a formula. A call may read the tables of the calls before it."""
    if isinstance(part, _Entered):
        part = part.needed(given)
    if isinstance(part, Formula):
        return DECLARATIONS[part.function].call(*(_result(each, book, given) for each in part.arguments))
    if not part or part in _INPUTS:
        return given.get(part)
    if part.startswith(layout.NAME_PREFIX):
        return book.read(book.area(part))
    return json.loads(part)  # A number, or a text in quotes.


def _calculate(book: Book, given: Given, parsed: object) -> Calculation:
    def cells(call: Call) -> Rows:
        rows: Rows = _result(call, book, given)
        if problem := problem_in(rows):
            raise SrgmError(Finding("told_by_a_cell", text=without_prefix(problem)))
        return rows

    return Calculation.of(read_project(*map(given.get, _INPUTS)), cells)


def _whole(function: str, table: ResultTable) -> Call:
    return Call(function, _INPUTS, Stack(table.name, (table,)))


def _table(name: str, source: Formula, room: int, columns: str, rows: str = "") -> Call:
    table = ResultTable.listing(name, room, columns, rows)
    choice = [json.dumps(",".join(names)) for names in (table.columns, table.rows) if names]
    return Call("SRGM_TABLE", (source, str(table.height), *choice), Stack(name, (table,)))


def _facts(name: str, source: Formula, rows: str) -> Call:
    return _table(name, source, len(rows.split()), "name value", rows)


_INPUTS = (TIMES, FAILURES, EFFORT, SETTINGS, MODEL, OPTIONS, LABELS)
_TIMES = _Entered("SRGM_ENTERED", (TIMES, FAILURES, LABELS))
_EFFORT = _Entered("SRGM_ENTERED", (EFFORT, FAILURES))
_DATA = (_TIMES, FAILURES, _EFFORT)
_FIT = Formula("SRGM_FIT", (*_DATA, MODEL, OPTIONS))
_AHEAD = (_TIMES, FAILURES, SETTINGS, _EFFORT, OPTIONS)
_ESTIMATES = "name value std_error lower upper"
_SUMMARY = ResultTable.texts("book_summary", workbook.SUMMARY.rows[:_TEXTS])

_CALLS = (
    _whole("SRGM_SUMMARY", _SUMMARY),
    _table("book_fit", _FIT, 70, _ESTIMATES),
    _facts(
        "book_fit_facts",
        _FIT,
        "model status effort_curve method limits times_read_as failures_read_as effort_read_as "
        "observed_failures fitted_failures faults_left loglik aic sse mse mse_adjusted r_squared "
        "ks_p_value ae",
    ),
    _table("book_parameters", _FIT, 18, _ESTIMATES, "parameters"),
    _facts(
        "book_plan",
        Formula("RELEASE_PLAN", (_FIT, SETTINGS)),
        "release_time decided_by cost reliability intensity faults_left faults_never_found detected_fraction "
        "expected_failures effort target_time cost_time sigma",
    ),
    _table(
        "book_comparison",
        Formula("SRGM_COMPARE", (*_DATA, "", _SHARED_OPTIONS)),
        26,
        "rank model status a faults_left behind_best loglik aic sse mse_adjusted r_squared ranked_by note",
    ),
    _table(
        "book_validity",
        Formula("SRGM_VALIDATE", (*_DATA, MODEL, OPTIONS)),
        52,
        "time share_of_time predicted actual relative_error a status",
    ),
    _table("book_outlook", Formula("RELEASE_OUTLOOK", _AHEAD), 27, "time chance"),
    _table(
        "book_forecast",
        Formula("SRGM_FORECAST", (_TIMES, FAILURES, _COMING_TIMES, _EFFORT, OPTIONS)),
        27,
        "median lower upper effort",
    ),
    _table(
        "book_history",
        Formula("SRGM_HISTORY", _AHEAD),
        52,
        "time failures date_50 date_80 date_95 faults_left "
        "forecast_median forecast_lower forecast_upper held",
    ),
    _whole("SRGM_CHARTS", ResultTable("book_charts", _CHART_ROWS, ("x", "y"))),
)

_ENDS_1 = {
    LABELS: ("project", "checked_up_to"),
    SETTINGS: ("reliability", "tool_exponent"),
    MODEL: ("model", "model"),
    _SHARED_OPTIONS: ("method", "periods"),
    OPTIONS: ("method", layout.HELD_LABEL),
}
FORMAT_1 = replace(
    growth.KIND,
    inputs=Inputs(_INPUTS, _ENDS_1, optional=(FAILURES, EFFORT), columns=(TIMES, FAILURES, EFFORT)),
    calls=_CALLS,
    summary=_SUMMARY,
    calculate=_calculate,
)

_GROWTH_INPUTS_2 = replace(
    growth.KIND.inputs,
    names=(CHOICES, *growth.KIND.inputs.columns),
    ends={
        CHOICES: ("project", "rows"),
        LABELS: ("project", "checked_up_to"),
        SETTINGS: ("max_intensity", "tool_exponent"),
        MODEL: ("model", "model"),
        OPTIONS: ("method", "rows"),
    },
)
_GROWTH_2 = replace(
    growth.KIND,
    inputs=_GROWTH_INPUTS_2,
    calls=calls_of("SRGM_WORKBOOK", workbook.GROWTH_PARTS_2, *_GROWTH_INPUTS_2.names),
    summary=workbook.SUMMARY,
)

# It has no columns for tests, so the user's own may lie there.
_EFFORT_LOG = replace(EFFORT_LOG, width=3)
_TRACKER_INPUTS_2 = replace(
    tracker.KIND.inputs,
    growing=(EXPORT, _EFFORT_LOG),
    ends={
        CHOICES: ("project", layout.HELD_LABEL),
        SETTINGS: ("max_intensity", "lifecycle"),
        MODEL: ("model", "model"),
        OPTIONS: ("method", layout.HELD_LABEL),
    },
)
_TRACKER_2 = replace(
    tracker.KIND,
    inputs=_TRACKER_INPUTS_2,
    calls=calls_of("SRGM_TRACKER", TRACKER_PARTS_2, CHOICES, EXPORT.filled_cells, _EFFORT_LOG.filled_cells),
    summary=workbook.SUMMARY,
)
_BY_FORMAT = {
    "1": {FORMAT_1.name: FORMAT_1},
    "2": KINDS | {kind.name: kind for kind in (_GROWTH_2, _TRACKER_2)},  # The demonstration has not changed.
    str(layout.FORMAT_VERSION): KINDS,
}


def kind_of(book: Book) -> Kind:
    if not book.has(layout.FORMAT):
        raise SrgmError(Finding("not_our_workbook"))
    version = book.definition(layout.FORMAT)
    if version not in _BY_FORMAT:
        raise SrgmError(Finding("format_too_new", version=version[:20], known=layout.FORMAT_VERSION))
    name = book.definition(layout.KIND).strip('"') if book.has(layout.KIND) else growth.KIND.name
    if name not in _BY_FORMAT[version]:
        raise SrgmError(Finding("kind_not_known", name=name[:20]))
    return _BY_FORMAT[version][name]
