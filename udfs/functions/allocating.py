"""Sharing a testing budget."""

from typing import Any

from srgm_xl.analysis.allocation import allocate
from srgm_xl.analysis.allocation_table import lists_modules
from srgm_xl.data.cells import to_number
from srgm_xl.errors import SrgmError
from srgm_xl.io.cells import as_rows, filled_height

from ..cells.activity_allocation import GOALS, allocated_activities
from ..cells.allocation import allocation_table
from ..cells.block_writing import Rows
from ..cells.inputs import read_number
from ..cells.pairs import known_pairs, read_pairs
from ..declaration import Example, sheet_function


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
        raise SrgmError("modules: the range is empty. Select the table, with its row of headers.")
    rows, amount = rows[: filled_height(rows)], None if budget is None else read_number(budget, "budget")
    if not lists_modules(rows):
        return allocation_table(allocated_activities(rows, amount, options))
    given = known_pairs(read_pairs(options, "options", GOALS), GOALS, "options")
    goal = {name: to_number(value, f"options: {name}") for name, value in given.items()}
    return allocation_table(allocate(rows, amount, **goal))
