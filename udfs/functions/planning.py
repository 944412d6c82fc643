"""Sharing a testing budget, and demonstrating a frozen build."""

from typing import Any

from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.reading.table import as_rows, filled_height
from srgm_xl.report.wording import describe_all

from ..cells.blocks import HEADER, Rows, overflow_rows
from ..cells.declaration import Example, sheet_function
from ..cells.planning import (
    allocation_table,
    demonstration_results,
    read_allocation,
    read_demonstration,
)
from ..cells.values import read_number


@sheet_function(
    Example(
        "=SRGM_ALLOCATE(A1:D4,300)",
        "300 hours shared among three modules",
        cells=[
            ["module", "a", "b", "weight"],
            ["billing", 40, 0.01, 2],
            ["search", 60, 0.004, 1],
            ["reports", 10, 0.005, 1],
        ],
    ),
    modules="A table with the headers module, a (faults left now), b and perhaps weight and cap. "
    "Or the data: times, failures and a column for each activity.",
    budget="The effort to share. Leave out to find the least budget for a goal.",
    options='A goal: "find=20" (faults to find) or "max_remaining=100" (faults that may be left).',
)
def SRGM_ALLOCATE(modules: Any, budget: Any = None, options: Any = None) -> Rows:
    """Shares a testing budget so that the fewest faults are left, or finds the least budget for a goal.

    The equal split is shown beside the answer, and the last column says how sure the ranking is.
    For activities, the budget is for the next period. `cap.NAME` is the most effort for one (by default its
    largest past period; `caps=none` drops those), `cost.NAME` is the cost of a unit of its effort, and
    `model` and the options of SRGM_FIT say what to fit.
    """
    rows = as_rows(modules)
    if not filled_height(rows):
        raise SrgmError(Finding("modules_range_empty"))
    rows, amount = rows[: filled_height(rows)], None if budget is None else read_number(budget, "budget")
    return allocation_table(read_allocation(rows, amount, options))


_TIMES_HELP = "Each failure's time since the build was frozen, or when each period ends. May be empty."
_FAILURES_HELP = "Failures in each period. Leave out if each row of times is one failure."


@sheet_function(
    Example(
        '=SRGM_DEMONSTRATE({8;19;60},,"max_intensity=0.05; end=70")',
        "Three failures in 70 hours, against an objective of one in 20 hours",
    ),
    times=_TIMES_HELP,
    failures=_FAILURES_HELP,
    settings='The objective and the risks, such as "max_intensity=0.05; end=70; ratio=2; consumer_risk=0.1".',
)
def SRGM_DEMONSTRATE(times: Any = None, failures: Any = "", settings: Any = None) -> Rows:
    """Decides whether a frozen build is reliable enough: accept, reject or continue.

    `max_intensity` is the objective, and `end` is how far testing has come. `ratio` (2), `supplier_risk`
    and `consumer_risk` (0.1 each) set the two lines of Musa's chart. `time_needed` is the failure-free time
    still needed to accept.
    """
    found = read_demonstration(times, failures, settings)
    data, chosen = found.data, found.settings
    sentences = describe_all((*found.notes, *data.remarks))
    return [
        HEADER[:2],
        ["decision", str(found.decision)],
        ["note", " ".join(sentences)],
        ["time_needed", found.time_needed],
        ["accept_time", float(data.axis.shown(found.accept_at))],
        ["decision_time", float(data.axis.shown(found.decided_at))],
        ["failures_to_reject", found.failures_to_reject],
        ["observed_failures", data.total],
        ["last_time", float(data.axis.shown(data.end))],
        ["normalized_time", data.end * chosen.max_intensity],
        ["intensity", found.intensity],
        ["intensity_upper", found.intensity_upper],
        ["fixed_test_length", chosen.fixed_length(data.total)],
        *map(list, vars(chosen).items()),
        *([f"{column}_read_as", how] for column, how in data.reading.items()),
        *overflow_rows("note", sentences),
    ]


@sheet_function(
    Example('=SRGM_DEMONSTRATION_BOOK("max_intensity=0.05; end=70",{8;19;60})', "The template's results"),
    settings="The settings of SRGM_DEMONSTRATE, and the labels project and time_unit.",
    times=_TIMES_HELP,
    failures=_FAILURES_HELP,
)
def SRGM_DEMONSTRATION_BOOK(settings: Any, times: Any = None, failures: Any = "") -> Rows:
    """Returns the texts and the chart points of the demonstration template, at a fixed size.

    The live template calls it. For a sheet of your own, SRGM_DEMONSTRATE is easier to use.
    """
    tables, _ = demonstration_results(times, failures, settings)
    return tables
