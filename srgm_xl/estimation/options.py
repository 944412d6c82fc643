"""The choices that shape a fit, and the arguments that the public functions share."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from ..cache import FrozenDict
from ..diagnostics import Finding, Place, SrgmError
from ..models.catalogue import EFFORT_CURVES, NO_EFFORT_CURVE, clock_name, split_clock
from ..models.clock import OBSERVED
from ..names import match_name, normalise
from ..reading.data import EffortData, FailureData, Serial, TimeAxis
from ..reading.options import Reading, option
from ..settings import SETTINGS, ValueType, check_range, default_of

AUTO = "auto"
EFFORT_METHODS = ("lse", "log_rate")
CHOICES = {
    "method": ("mle", "lse"),
    "effort_curve": (*EFFORT_CURVES, OBSERVED, NO_EFFORT_CURVE),
    "effort_method": EFFORT_METHODS,
    "limits": ("wald", "profile", "poisson"),
    "activities": ("weighted", "proportional"),
}
METHOD_TITLES = {"mle": "Maximum likelihood", "lse": "Least squares"}
EFFORT_PREFIX = "effort."


def check_level(level: float) -> None:
    if not 0 < level < 1:
        raise SrgmError(Finding("level_out_of_range", option("level"), value=level))


def choice(name: str, typed: str) -> str:
    """Return the proper name of a value of one of `CHOICES`. Titles are accepted too."""
    if name == "effort_curve":
        return clock_name(typed)
    titled = {normalise(text): value for value, text in METHOD_TITLES.items() if value in CHOICES[name]}
    return titled.get(normalise(typed)) or match_name(typed, CHOICES[name], f"options: {name}")


def as_moment(time: Any, place: Place) -> float:
    """Return a number as it is, and a date of any type as a day number that is marked as a date."""
    if isinstance(time, Real):
        return time  # type: ignore[return-value]
    return Serial(TimeAxis(dates=True).to_elapsed(time, place))


def marked(axis: TimeAxis, elapsed: float) -> float:
    """Return a time for a finding: on the data's own axis, and marked as a date if it is one."""
    shown = float(axis.shown(elapsed))
    return Serial(shown) if axis.dates else shown


@dataclass(frozen=True)
class FitOptions:
    """How to fit a model.

    method: "mle" (maximum likelihood) or "lse" (least squares).
    effort_curve: an effort curve's name, "observed" for the recorded effort, or "none" for calendar time.
    effort_method: "lse" or "log_rate", for fitting the effort curve.
    change_point: a time on the data's own axis at which the parameters change, or "auto".
    level: the level of the confidence intervals.
    limits: "wald", "profile", or "poisson" to make no allowance for overdispersion.
    known_total: the true number of faults, for the criterion `ae`.
    held: values for parameters that are not to be estimated, by names such as b or effort.N.
    activities: "weighted" (the default where effort has several columns) or "proportional".
    use: the activities to use, by name; "time" is the length of each period. The default is every column.
    plan: by activity, the effort of the next period, or of each coming period. The last value goes on.
    planned_effort, period: for observed effort, the effort of each coming period, and a period's length.
    """

    method: str = default_of("method")
    effort_curve: str | None = None
    effort_method: str = "lse"
    change_point: Any = None
    level: float = 0.95
    limits: str = default_of("limits")
    known_total: float | None = None
    held: Mapping[str, float] = field(default_factory=dict)
    activities: str | None = None
    planned_effort: Sequence[float] = ()
    period: float | None = None
    use: Sequence[str] = ()
    plan: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        vars(self).update(held=FrozenDict(self.held), planned_effort=tuple(self.planned_effort))
        plan = FrozenDict((name, tuple(np.atleast_1d(each).tolist())) for name, each in self.plan.items())
        vars(self).update(use=(self.use,) if isinstance(self.use, str) else tuple(self.use), plan=plan)
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) is not None and value not in choices:
                vars(self)[name] = choice(name, value)
        if self.change_point is not None and not self.finds_change_point:
            vars(self)["change_point"] = as_moment(self.change_point, option("change_point"))
        check_level(self.level)
        if self.limits == "profile" and self.method != "mle":
            raise SrgmError(Finding("profile_needs_likelihood", Place("options")))
        SETTINGS["known_total"].check(self.known_total, "options")
        if self.period is not None:
            check_range(self.period, ValueType.ABOVE_0, option("period"))
        for effort in self.planned_effort:
            check_range(effort, ValueType.AT_LEAST_0, option("planned_effort"))

    @property
    def finds_change_point(self) -> bool:
        return isinstance(self.change_point, str) and self.change_point == AUTO

    @property
    def allows_for_overdispersion(self) -> bool:
        return self.limits != "poisson"

    @property
    def growth_held(self) -> dict[str, float]:
        return {
            name: value for name, value in self.held.items() if not normalise(name).startswith(EFFORT_PREFIX)
        }

    @property
    def effort_held(self) -> dict[str, float]:
        return {
            name.partition(".")[2]: value
            for name, value in self.held.items()
            if normalise(name).startswith(EFFORT_PREFIX)
        }

    @cached_property
    def key(self) -> Hashable:
        return tuple(getattr(self, each.name) for each in fields(self))


_DEFAULT_OPTIONS = FitOptions()
_OPTION_NAMES = [field.name for field in fields(FitOptions)]
_READING_NAMES = [field.name for field in fields(Reading)]


def options_with(options: FitOptions | None, keywords: Mapping[str, Any]) -> FitOptions:
    if not isinstance(options, FitOptions | None):
        raise SrgmError(Finding("wrong_options", Place("options"), needed="FitOptions"))
    named = {match_name(name, _OPTION_NAMES, "options"): value for name, value in keywords.items()}
    options = options or _DEFAULT_OPTIONS
    return replace(options, **named) if named else options


def data_and_options(
    data: Any, options: FitOptions | None, keywords: Mapping[str, Any]
) -> tuple[FailureData, FitOptions]:
    """Return checked data, and `options` with the keywords put in.

    Keywords that are fields of `Reading` say how to read a table.
    """
    # A period is a length for a fit, and a word such as "week" for a list of defects.
    reading = {
        name: value
        for name, value in keywords.items()
        if name in _READING_NAMES and (name not in _OPTION_NAMES or isinstance(value, str))
    }
    chosen = options_with(options, {name: value for name, value in keywords.items() if name not in reading})
    if isinstance(data, FailureData):
        if reading:
            raise SrgmError(Finding("data_already_read", option(next(iter(reading)))))
        return data, chosen
    from ..reading.inputs import as_failure_data  # Slow to import, and a cell's call never needs it.

    return as_failure_data(data, Reading(**{"whole_counts": chosen.method != "lse", **reading})), chosen


def effort_data_of(data: Any) -> EffortData:
    if isinstance(data, EffortData):
        return data
    if not isinstance(data, FailureData):
        from ..reading.inputs import as_effort_data

        return as_effort_data(data)
    if data.effort is None:
        raise SrgmError(Finding("effort_needed", Place("effort")))
    return data.effort_data


def model_and_options(typed: str, options: FitOptions) -> tuple[str, FitOptions]:
    """Return the model and options, with the clock in "delayed_s+observed" moved into the options."""
    model, clock = split_clock(typed)
    return model, replace(options, effort_curve=clock) if clock else options
