"""A plan for each activity in a forecast's arguments, turned into effort on the weighted clock."""

from typing import Any

import numpy as np

from srgm_xl.data.cells import is_label, to_number
from srgm_xl.data.failure_data import FailureData
from srgm_xl.errors import SrgmError
from srgm_xl.estimation.activity_weights import check_activities
from srgm_xl.forecast import EffortPlan, activity_plan
from srgm_xl.io.cells import as_rows, filled_height, is_blank

from .options import Options


def plan_in_options(options: Options, data: FailureData) -> EffortPlan | None:
    """From options such as "plan.manual=40 20; plan.fuzzing=8". It also checks the data's activities."""
    check_activities(data)
    if not options.plan:
        return None
    if "planned_effort" in options.given:
        raise SrgmError("options: planned_effort is given, and so is a plan for each activity. Keep one.")
    return activity_plan(data, options.plan, options.number("period"))


def with_weighted_effort(future_times: Any, data: FailureData) -> Any:
    """Future times with a column for each activity become times with one column of effort.

    The columns go by their headers or, with no header, in the data's order. Any other range is unchanged.
    """
    if not data.activities:
        return future_times
    check_activities(data)
    rows = as_rows(future_times)
    rows, first = rows[: filled_height(rows)], rows[0]
    has_header = is_label(first[0]) and len(first) > 1
    is_named = has_header and (len(first) > 2 or first[1] in data.activities) and is_label(first[1])
    if not (is_named or (len(first) == len(data.activities) + 1 and len(rows) > 2)):
        return future_times
    names = [str(cell) for cell in first[1:]] if is_named else list(data.activities)
    weighted, coming = [[row[0], None] for row in rows], {}
    for index, (time, *efforts) in enumerate(rows[has_header:], has_header):
        place = f"future_times: row {index + 1}"
        if not is_blank(time) and data.axis.elapsed(to_number(time, place)) > data.end:
            columns = zip(efforts, names, strict=True)
            coming[index] = [to_number(cell, f"{place}, column {name},") for cell, name in columns]
    if coming:
        plan = dict(zip(names, np.array(list(coming.values())).T, strict=True))
        until = [to_number(rows[index][0], "future_times") for index in coming]
        for index, effort in zip(coming, activity_plan(data, plan, until=until).efforts, strict=True):
            weighted[index][1] = effort
    return weighted
