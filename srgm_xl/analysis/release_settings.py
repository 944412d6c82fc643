"""What a release must achieve, and what testing and failures cost."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from ..diagnostics import Finding, Place
from ..errors import SrgmError
from ..estimation.options import as_moment
from ..names import match_name

TARGETS = ("reliability", "detected_fraction", "max_intensity", "max_remaining")
COSTS = (
    "fix_cost",
    "field_cost",
    "effort_cost",
    "time_cost",
    "risk_cost",
    "tool_fixed_cost",
    "tool_effort_cost",
)
MOMENTS = ("earliest", "lifecycle", "tool_start", "ship_date")


def setting(name: str) -> Place:
    return Place("settings", key=name)


@dataclass(frozen=True)
class ReleaseSettings:
    """The targets and costs that decide a release. Times are on the data's own axis: numbers or dates.

    reliability, mission: the least chance of no failure over a time of length `mission`.
    detected_fraction: the least share of all faults that must be found.
    max_intensity: the most failures per unit of time.
    max_remaining: the most faults left.
    earliest, lifecycle: the first possible release, and the time at which the product is retired.
    fix_cost, field_cost: the cost of a fault found in testing, and of one found after release.
    effort_cost, time_cost: the cost of a unit of effort, and of a unit of time.
    risk_cost: the cost of a failure during the mission.
    tool_start, tool_gain, tool_fixed_cost, tool_effort_cost, tool_exponent: Huang's new test tools.
    pace: testing goes on at this effort per period, instead of following the effort curve.
    max_open, open_at_start: the most open defects, and how many were open before the first row.
    fix_capacity: the most defects that can be fixed in a period.
    ship_date: the planned time of release.
    chance: the chance with which the outlook's cheapest time must meet the targets.
    """

    reliability: float | None = None
    mission: float | None = None
    detected_fraction: float | None = None
    max_intensity: float | None = None
    max_remaining: float | None = None
    earliest: float | None = None
    lifecycle: float | None = None
    fix_cost: float = 0.0
    field_cost: float = 0.0
    effort_cost: float = 0.0
    time_cost: float = 0.0
    risk_cost: float = 0.0
    tool_start: float | None = None
    tool_gain: float = 0.0
    tool_fixed_cost: float = 0.0
    tool_effort_cost: float = 0.0
    tool_exponent: float = 1.0
    pace: float | None = None
    max_open: float | None = None
    open_at_start: float = 0.0
    ship_date: float | None = None
    chance: float = 0.8
    fix_capacity: float | None = None

    def __post_init__(self) -> None:
        for name in MOMENTS:
            if (time := getattr(self, name)) is not None:
                vars(self)[name] = as_moment(time, setting(name))
        for name in (field.name for field in fields(self)):
            value = getattr(self, name)
            if value is not None and not hasattr(value, "__float__"):
                raise SrgmError(Finding("not_a_plain_number", setting(name), value=str(value)))
            if value is not None and not (math.isfinite(value) and value >= 0):
                raise SrgmError(Finding("setting_negative", setting(name), value=value))
        for name in ("reliability", "detected_fraction", "chance"):
            value = getattr(self, name)
            if value is not None and not 0 < value < 1:
                raise SrgmError(Finding("setting_not_a_share", setting(name), value=value))
        for name in ("max_intensity", "max_remaining"):
            if getattr(self, name) == 0:
                raise SrgmError(Finding("target_is_zero", setting(name)))
        for name in ("mission", "tool_exponent", "pace", "fix_capacity"):
            if getattr(self, name) == 0:
                raise SrgmError(Finding("setting_is_zero", setting(name)))
        if self.open_at_start != int(self.open_at_start):
            raise SrgmError(Finding("setting_not_whole", setting("open_at_start"), value=self.open_at_start))
        if self.mission is None and (self.reliability is not None or self.risk_cost):
            raise SrgmError(Finding("mission_missing", Place("settings")))
        if self.tool_start is None and (self.tool_gain or self.tool_fixed_cost or self.tool_effort_cost):
            raise SrgmError(Finding("tool_start_missing", Place("settings")))

    @property
    def targets(self) -> dict[str, float]:
        """The targets on failures and faults that are set. `max_open` is not among them."""
        return {name: value for name in TARGETS if (value := getattr(self, name)) is not None}

    @property
    def has_cost(self) -> bool:
        return any(getattr(self, name) for name in COSTS)

    @property
    def allowed_intensity(self) -> float:
        """The highest steady failure rate that meets the targets."""
        for_mission = (
            -math.log(self.reliability) / self.mission if self.reliability and self.mission else math.inf
        )
        return min(self.max_intensity or math.inf, for_mission)

    def allowed_faults(self, found: float) -> float:
        """The most faults left that meet the targets, once `found` have been found."""
        share = self.detected_fraction
        return min(self.max_remaining or math.inf, found * (1 - share) / share if share else math.inf)

    def updated(self, changes: Mapping[str, Any]) -> "ReleaseSettings":
        names = [field.name for field in fields(self)]
        return replace(
            self, **{match_name(name, names, "settings"): value for name, value in changes.items()}
        )

    def refuse_max_open(self) -> None:
        """For a caller that has no backlog, so that the target is never ignored."""
        if self.max_open is not None:
            raise SrgmError(Finding("max_open_needs_backlog", setting("max_open")))
