"""The demo, a made-up release from a tracker, and a worked example for each of the five papers."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from random import Random
from typing import Any

import numpy as np

from srgm_xl.reading.published import CREDITS, published_columns

from .layout import EFFORT, FAILURES, TIMES
from .project import WorkbookContent, starting_settings
from .tracker import empty_project

DEMO = "musa"

_QUADRI_COSTS: dict[str, Any] = {"fix_cost": 1, "field_cost": 50, "effort_cost": 100, "lifecycle": 100}
_PAPERS_TARGET: dict[str, Any] = {"max_intensity": None, "reliability": 0.9, "mission": 0.1}
_ROUNDING_DECIMALS = 9


def published_project(
    data_set: str, title: str, *about: tuple[str, str], held: dict[str, float] | None = None, **settings: Any
) -> WorkbookContent:
    (unit, times), *totals = published_columns(data_set).items()
    names = (EFFORT, FAILURES)[-len(totals) :]
    columns = {TIMES: times} | {
        name: np.diff(total, prepend=0).round(_ROUNDING_DECIMALS).tolist()
        for name, (_, total) in zip(names, totals, strict=True)
    }
    units = {"project": title, "time_unit": unit, "effort_unit": "CPU hour" if EFFORT in columns else None}
    credit = ("Data", f"Published by {CREDITS[data_set]}.")
    return WorkbookContent(columns, starting_settings() | units | settings | (held or {}), (credit, *about))


def _demo() -> WorkbookContent:
    return published_project(
        "musa_t1",
        "Example: Musa's system T1",
        (
            "Made up",
            "The first day of testing, the target, the ship date and the costs are only illustrations.",
        ),
        start_date=date(2026, 1, 5),
        ship_date=date(2026, 9, 13),
        max_intensity=2,
        **_QUADRI_COSTS,
    )


# Each release has its first day, its defects in all, and the days by which 63% of them are found.
_RELEASES = {
    "4.0": (date(2024, 7, 1), 330, 58),
    "4.1": (date(2024, 11, 4), 290, 52),
    "4.2": (date(2025, 3, 3), 340, 56),
}
_EXPORTED = date(2025, 6, 20)
# Each priority has its share of the defects, and the mean days that a fix takes.
_PRIORITIES = {"Blocker": (4, 4), "Critical": (20, 14), "Major": (46, 20), "Minor": (30, 45)}
_COMPONENTS = {"Sync": 30, "Editor": 26, "Search": 18, "Billing": 14, "Installer": 12}
_EXPORT_HEADER = (
    *("Issue key", "Issue Type", "Priority", "Status", "Resolution"),
    *("Created", "Resolved", "Affects Version/s", "Component/s"),
)
_SEED, _WEIBULL_SHAPE, _DUPLICATE_SHARE = 1, 1.5, 0.06


def _made_up_defects() -> Iterator[list[Any]]:
    """Return the rows of an export, without their ids. Nobody works at the weekend."""
    random = Random(_SEED)

    def working_day(first: date, days: float) -> date:
        """Return the day after so many days, with each week's seven shared among its five working days."""
        weeks, weekday = divmod(first.weekday() + int(days * 5 / 7), 5)
        return first + timedelta(weeks=weeks, days=weekday - first.weekday())

    for version, (first_day, defects, scale) in _RELEASES.items():
        for _ in range(defects):
            found = working_day(first_day, random.weibullvariate(scale, _WEIBULL_SHAPE))
            (priority,) = random.choices([*_PRIORITIES], [share for share, _ in _PRIORITIES.values()])
            (component,) = random.choices([*_COMPONENTS], [*_COMPONENTS.values()])
            closed = working_day(found, 1 + random.expovariate(1 / _PRIORITIES[priority][1]))
            resolution = "Duplicate" if random.random() < _DUPLICATE_SHARE else "Fixed"
            if closed <= _EXPORTED:
                yield ["Bug", priority, "Closed", resolution, str(found), str(closed), version, component]
            elif found <= _EXPORTED:
                yield ["Bug", priority, "Open", None, str(found), None, version, component]


def _tracker() -> WorkbookContent:
    by_day = sorted(_made_up_defects(), key=lambda row: row[_EXPORT_HEADER.index("Created") - 1])
    content = empty_project(
        project="Example: release 4.2 of a made-up product",
        type="Bug",
        version="4.2",
        leave_out="Duplicate",
        by="Component/s",
        end=_EXPORTED,
        ship_date=_EXPORTED + timedelta(weeks=6),
        max_intensity=None,
        criteria=(
            "open <= 0 where Priority=Blocker",
            "open <= 15 where Priority=Critical,Major",
            "new <= 3 where Priority=Blocker,Critical",
            "open <= 50",
        ),
    )
    return replace(
        content,
        export=[list(_EXPORT_HEADER), *([f"APP-{number}", *row] for number, row in enumerate(by_day, 101))],
        about=(("Made up", "The product, its defects and its exit criteria are only an illustration."),),
    )


def _quadri() -> WorkbookContent:
    return published_project(
        "musa_t1",
        "Quadri and Ahmad: new modified Weibull effort",
        (
            "Paper",
            "Quadri and Ahmad (2010), Software Reliability Growth Modeling with New Modified Weibull "
            "Testing-effort and Optimal Release Policy.",
        ),
        (
            "Look for",
            "Fit: a = 134.61 and b = 0.15157, on an effort curve with alpha = 25.588. Release: week 19.97 "
            "for a reliability of 0.90, at a cost of 2,546; cost alone would release at week 17.32.",
        ),
        ("Difference", "The paper calls its estimates maximum likelihood, but they are least squares (lse)."),
        method="lse",
        effort_curve="nmw",
        **_PAPERS_TARGET,
        earliest=0,
        **_QUADRI_COSTS,
    )


def _rao() -> WorkbookContent:
    return published_project(
        "pham_136",
        "Rao, Rao and Rao: the inverse Rayleigh model",
        ("Paper", "Rao, Rao and Rao, Inverse Rayleigh Software Reliability Growth Model."),
        (
            "Look for",
            "Release: period 15.37, at a cost of 2,599.90. The cost curve is the paper's Table 5.3.",
        ),
        (
            "Difference",
            "a and b are held at the values that give that table, which rest on the first 11 periods; clear "
            "them in Settings to fit all 25. The paper sets no target, and the one here does not "
            "move its answer.",
        ),
        held={"a": 105.505195, "b": 10.169963},
        model="inverse_rayleigh",
        **_PAPERS_TARGET | {"mission": 0.05},
        time_cost=25,
        fix_cost=20,
        risk_cost=7000,
        earliest=11,
    )


def _huang() -> WorkbookContent:
    return published_project(
        "ohba_pl1",
        "Huang, Lo, Lin and Lin: the cost of a new test tool",
        (
            "Paper",
            "Huang, Lo, Lin and Lin, Analysis of Optimal Software Release Time Based on a Testing-Effort "
            "Dependent Reliability Model.",
        ),
        (
            "Look for",
            "Fit: a = 369.03 and b = 0.050956, on the paper's effort curve, which is held. Release: "
            "week 21.37, with 0.9406 of the faults found, for a tool that finds 6% more.",
        ),
        ("Difference", "The paper's tables follow from a fix_cost of 1, although its text says 10."),
        held={"effort.N": 48.7768, "effort.A": 429.673, "effort.alpha": 0.158042, "effort.kappa": 2.63326},
        method="lse",
        effort_curve="generalized_logistic",
        max_intensity=None,
        mission=1,
        detected_fraction=0.9,
        earliest=19,
        tool_start=19,
        tool_gain=0.06,
        tool_fixed_cost=1000,
        tool_effort_cost=10,
        tool_exponent=1,
        **_QUADRI_COSTS,
    )


def _arora() -> WorkbookContent:
    return published_project(
        "tandem_1",
        "Arora and Aggarwal: fault reduction with a change point",
        (
            "Paper",
            "Arora and Aggarwal, Testing Effort Based Software Reliability Assessment Incorporating FRF and "
            "Change Point.",
        ),
        (
            "Look for",
            "Fit: Weibull effort with N = 11,711, b = 0.023525 and m = 1.46016, and a mean squared error "
            "of 11.58 for their model 2. Clear the change point in Settings for model 1 (16.59).",
        ),
        ("Difference", "The paper prints 13.39, which is short of the best fit. It sets no release target."),
        model="logistic_frf",
        method="lse",
        effort_curve="weibull",
        change_point=8,
    )


def _shatnawi() -> WorkbookContent:
    weekly = published_project(
        "tandem_1",
        "Shatnawi: discrete-time models",
        ("Paper", "Shatnawi, Discrete Time NHPP Models for Software Reliability Growth Phenomenon."),
        (
            "Look for",
            "Fit: a = 110.83, b_i = 0.0717 and b_f = 0.15807, with a sum of squares of 179.6. Comparison: "
            "232.3 for discrete_exponential and 356.7 for discrete_delayed_s.",
        ),
        ("Difference", "Each week counts as one test run. The paper sets no release target."),
        model="discrete_basic",
        method="lse",
        time_unit="run",
        effort_unit=None,
        mission=1,
    )
    del weekly.columns[EFFORT]
    return weekly


EXAMPLES = {
    DEMO: _demo,
    "tracker": _tracker,
    "quadri": _quadri,
    "rao": _rao,
    "huang": _huang,
    "arora": _arora,
    "shatnawi": _shatnawi,
}
