"""Allocations and demonstrations, from cells and back, and the results of the demonstration template."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from itertools import zip_longest
from typing import Any

from srgm_xl.analysis.release_policy import ReleaseSettings
from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.models.catalogue import DEFAULT_MODEL
from srgm_xl.planning.activities import allocate_activities
from srgm_xl.planning.allocation import Allocation, allocate, lists_modules
from srgm_xl.planning.demonstration import (
    Demonstration,
    DemonstrationSettings,
    demonstrate,
    demonstration_data,
    entries,
)
from srgm_xl.reading.cells import is_label, to_number
from srgm_xl.reading.inputs import read_failure_data
from srgm_xl.reading.table import as_rows, is_blank
from srgm_xl.reading.vocabulary import Role, roles_of
from srgm_xl.report.demonstration import ON_THE_SHEET, demonstration_series, demonstration_texts
from srgm_xl.report.wording import describe_all, describe_error

from .blocks import Rows
from .options import (
    READING_KEYS,
    Options,
    known_pairs,
    read_options,
    read_pairs,
    reading_from,
)
from .stack import ResultTable, Stack
from .values import read_choice


def allocation_table(plan: Allocation) -> Rows:
    """Return a table with its notes in the last column. It has no totals, so any column can be summed."""
    columns: dict[str, Any] = {
        "activity" if plan.faults_left is None else "module": plan.names,
        "effort": plan.effort,
        "faults_found": plan.found,
        "faults_left": plan.faults_left,
        "equal_effort": plan.equal_effort,
        "equal_faults_found": plan.equal_found,
        "chance_best": plan.chance_best,
        "note": describe_all(plan.notes),
    }
    shown = {name: values for name, values in columns.items() if values is not None}
    return [list(shown), *map(list, zip_longest(*shown.values()))]


_GOALS = ("find", "max_remaining")
_CAP, _COST = "cap.", "cost."
_FEWEST_COLUMNS = 4


def _ranges(rows: list[Any]) -> list[list[Any]]:
    """Times come first. Failures come second, unless another column's header alone says that it has them."""
    header = rows[0]
    if len(header) < _FEWEST_COLUMNS or not all(map(is_label, header[2:4])) or header[1] == "value":
        raise SrgmError(Finding("modules_or_activities_needed"))
    counted = [at for at, name in enumerate(header) if at and Role.FAILURES in roles_of(str(name))]
    failures = counted[0] if len(counted) == 1 else 1
    others = [at for at in range(1, len(header)) if at != failures]
    return [[[row[at] for at in columns] for row in rows] for columns in ([0], [failures], others)]


def read_allocation(rows: list[Any], budget: float | None, options: Any) -> Allocation:
    """Return the budget, shared among the modules of a table or the activities of the data."""
    if lists_modules(rows):
        chosen = Options(known_pairs(read_pairs(options, "options", _GOALS), _GOALS, "options"))
        return allocate(
            rows, budget, find=chosen.number("find"), max_remaining=chosen.number("max_remaining")
        )
    chosen = read_options(options, (*_GOALS, "model", "caps"), (_CAP, _COST))
    times, failures, effort = _ranges(rows)
    number: Callable[[str], Any] = chosen.number
    return allocate_activities(
        read_failure_data(times, failures, effort, chosen.reading),
        budget,
        chosen.text("model") or DEFAULT_MODEL,
        chosen.fit,
        find=number("find"),
        max_remaining=number("max_remaining"),
        caps=chosen.by_activity(_CAP, number),
        costs=chosen.by_activity(_COST, number),
        capped=read_choice(chosen.given.get("caps"), "options: caps", ("past", "none")) == "past",
    )


_DEMONSTRATION_KEYS = tuple(field.name for field in fields(DemonstrationSettings))
# The release settings are accepted too, so that one range of settings can serve every function.
_KEYS = (*_DEMONSTRATION_KEYS, *READING_KEYS, *(field.name for field in fields(ReleaseSettings)))


def _settings(given: dict[str, Any]) -> dict[str, Any]:
    """A reliability target is an objective too. If there are two, the stricter one counts."""
    used = (*_DEMONSTRATION_KEYS, "reliability", "mission")
    numbers = {name: to_number(given[name], f"settings: {name}") for name in used if name in given}
    target = ReleaseSettings(numbers.pop("reliability", None), numbers.pop("mission", None))
    if target.reliability is not None:
        numbers["max_intensity"] = min(numbers.get("max_intensity", math.inf), target.allowed_intensity)
    return numbers


def read_demonstration(times: Any, failures: Any, settings: Any) -> Demonstration:
    given = known_pairs(read_pairs(settings, "settings", _KEYS), _KEYS, "settings")
    # LibreOffice sends a skipped argument as 0. Beside a single time, 0 is that period's count.
    if as_rows(times) == [[0]]:
        times = None
    if as_rows(failures) == [[0]] and entries(times) != 1:
        failures = None
    return demonstrate(demonstration_data(times, failures, reading_from(given)), **_settings(given))


TEXTS = ResultTable.texts(
    "book_summary",
    (
        *("state", "title", "coverage", "headline", "detail"),
        *("decision", "decision_note", "failures", "failures_note", "needed", "needed_note"),
        *("objective", "rate", "fixed_test", "warnings", "time_title"),
    ),
    spare=10,
)
POINTS = ResultTable.points(
    "book_points", {"accept": 2, "reject": 2, "observed": 260, "needed": 2, "now": 1}, 20
)
RESULTS = Stack("book_demonstration", (TEXTS, POINTS))

_LABELS = ("project", "time_unit")
_WAITING = {
    "state": "waiting",
    "headline": "Set the objective to begin",
    "detail": "On the Settings sheet, enter the failure rate that your users can accept.",
}


def _labels_and_settings(settings: Any) -> tuple[dict[str, str], Any]:
    """Return the template's labels, and the rest. Settings that cannot be read are left as they are."""
    labels: dict[str, str] = {}
    with suppress(SrgmError):
        pairs = [pair for pair in read_pairs(settings, "settings") if not is_blank(pair[1])]
        labels = {name: str(value).strip()[:80] for name, value in pairs if name in _LABELS}
        settings = {name: value for name, value in pairs if name not in _LABELS}
    return labels, settings


def demonstration_results(times: Any, failures: Any, settings: Any) -> tuple[Rows, SrgmError | None]:
    """Return the template's tables, and any problem that their texts tell of."""
    labels, settings = _labels_and_settings(settings)
    problem = None
    texts = {"title": labels.get("project", "Reliability demonstration"), "time_title": "Time"}
    # A blank legend, as an empty one would be shown as "Column B".
    series: dict[str, Any] = dict.fromkeys(POINTS.rows, (" ", []))
    try:
        found = read_demonstration(times, failures, settings)
        texts |= {"state": "ready", **demonstration_texts(found, labels.get("time_unit", "time unit"))}
        series = demonstration_series(found)
    except SrgmError as error:
        if error.finding.code == "demonstration_no_objective":
            texts |= _WAITING
        else:
            problem = error
            texts |= {
                "state": "problem",
                "headline": "Correct the data or the settings",
                "detail": describe_error(error, ON_THE_SHEET),
            }
    return RESULTS.filled({TEXTS: lambda: texts, POINTS: lambda: series}), problem
