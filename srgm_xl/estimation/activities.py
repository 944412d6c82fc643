"""Several test activities: their effort by period, and the two ways in which they act on a curve."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..diagnostics import Finding, Place, Remedy, SrgmError, TooLittleData
from ..models import searches
from ..models.catalogue import ON_EFFORT, split_clock
from ..models.clock import OBSERVED, ObservedEffort
from ..models.curve import REAL, Curve, CurveKind, Parameter, Search
from ..models.growth_model import MOST_PERIODS, GrowthModel, HazardModel, summed_hazard
from ..models.logmath import log1mexp
from ..models.paper_curves import DISCRETE_DELAYED_S, DISCRETE_EXPONENTIAL
from ..names import match_name, normalise
from ..reading.data import FailureData
from ..reading.options import option
from .options import FitOptions
from .status import usual_period

# The length of each period, taken as one more activity.
TIME = "time"
MOST_ACTIVITIES = 8
_RECENT_SHARE = 0.25
_SAME = 1e-7


def recorded_activities(data: FailureData) -> Mapping[str, Array]:
    """Return the cumulative effort by name. A single column is one activity."""
    return data.activities or ({} if data.effort is None else {"effort": data.effort})


def named_activities(text: str, data: FailureData) -> tuple[str, ...]:
    """Return the activities in a text such as "manual+fuzzing"; none if it is anything else."""
    known = {normalise(name): name for name in (TIME, *data.activities)}
    # Longest first, since a name may itself hold a plus sign.
    one = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
    if not data.activities or not re.fullmatch(rf"({one})(\+({one}))*", normalise(text)):
        return ()
    return tuple(known[key] for key in re.findall(rf"({one})(?:\+|$)", normalise(text)))


@dataclass(frozen=True)
class ActivityTable:
    """`efforts` has a row for each of `names`, and a column for each period. The periods end at `times`.

    `known` are the names of all the data's activities, used or not.
    """

    names: tuple[str, ...]
    efforts: Array
    times: Array
    known: tuple[str, ...]
    notes: tuple[Finding, ...] = ()

    @classmethod
    def of(cls, data: FailureData, use: Sequence[str] = ()) -> "ActivityTable":
        """Return the activities in `use`, or all. Those with no effort yet are left out."""
        recorded = recorded_activities(data)
        if len(recorded) > MOST_ACTIVITIES:
            many = Finding("too_many_activities", Place("effort"), count=len(recorded), most=MOST_ACTIVITIES)
            raise SrgmError(many)
        offered = {TIME: data.times, **recorded}
        wanted = dict.fromkeys([match_name(name, offered, "options: use") for name in use] or recorded)
        names = tuple(name for name in wanted if offered[name][-1] > 0)
        if not names:
            raise TooLittleData(Finding("no_effort_spent", Place("effort")))
        notes = tuple(Finding("activity_is_empty", name=name) for name in wanted if name not in names)
        efforts = np.diff([offered[name] for name in names], prepend=0.0)
        table = cls(names, efforts, data.times, tuple(recorded), notes)
        if data.end > data.times[-1]:
            since = table.recent_pace[:, None] * (data.end - data.times[-1])
            return replace(table, efforts=np.hstack([efforts, since]), times=data.observed_times)
        return table

    @property
    def totals(self) -> Array:
        return self.efforts.sum(axis=1)

    @property
    def recent_pace(self) -> Array:
        """Each activity's effort per unit of time in the last quarter or, if all rested then, overall."""
        end, starts = self.times[-1], np.append(0.0, self.times[:-1])
        recent = np.clip((self.times - (1 - _RECENT_SHARE) * end) / (self.times - starts), 0.0, 1.0)
        pace = self.efforts @ recent / (_RECENT_SHARE * end)
        return pace if pace[[name != TIME for name in self.names]].any() else self.totals / end

    def failures_without_effort(self, data: FailureData) -> float:
        return float(data.observed_counts[~self.efforts.any(axis=0)].sum())

    def with_time(self, note: Finding) -> "ActivityTable":
        efforts = np.vstack([np.diff(self.times, prepend=0.0), self.efforts])
        return replace(self, names=(TIME, *self.names), efforts=efforts, notes=(*self.notes, note))

    def planned(self, plan: Mapping[str, Sequence[float]], lengths: Array) -> Array:
        """Return each activity's effort in coming periods of these lengths.

        The last value of a plan goes on, and an activity with no plan keeps its recent pace.
        """
        efforts = np.outer(self.recent_pace, lengths)
        for typed, values in plan.items():
            name = match_name(typed, self.known, "options: plan")
            if not (len(values) and all(0 <= value < 1e15 for value in values)):
                raise SrgmError(Finding("activity_plan_refused", Place("options", key=f"plan.{name}")))
            if name in self.names:
                efforts[self.names.index(name)] = np.take(values, np.arange(len(lengths)), mode="clip")
        return efforts

    def check_distinct(self, must_vary: bool) -> None:
        """Refuse an activity that follows from those before it: no fit could tell their effects apart."""
        columns = self.efforts / np.linalg.norm(self.efforts, axis=1, keepdims=True)
        if must_vary:
            columns = columns - columns.mean(axis=1, keepdims=True)
        for index, (name, column) in enumerate(zip(self.names, columns, strict=True)):
            place = Place("effort", key=name)
            if np.linalg.norm(column) < _SAME:
                raise SrgmError(Finding("activity_never_varies", place))
            parts = np.linalg.lstsq(columns[:index].T, column, rcond=None)[0] if index else np.empty(0)
            if index and np.linalg.norm(column - parts @ columns[:index]) < _SAME:
                others = [other for other, part in zip(self.names, parts, strict=False) if abs(part) > 1e-6]
                raise SrgmError(Finding("activity_is_a_copy", place, others=others))


PROPORTIONAL = "proportional"
_DISCRETE_FORMS = {"goel_okumoto": DISCRETE_EXPONENTIAL, "delayed_s": DISCRETE_DELAYED_S}
_HAZARD_NAMES = {"geometric": DISCRETE_EXPONENTIAL.name, "negativebinomial": DISCRETE_DELAYED_S.name}


def by_hazard_name(typed: str, options: FitOptions) -> str:
    """Return our name for a model.

    Under proportional hazards, C-SFRAT's names count: "geometric" is then not Moranda's model.
    """
    model, plus, rest = typed.partition(ON_EFFORT)
    if options.activities != PROPORTIONAL:
        return typed
    return _HAZARD_NAMES.get(normalise(model), model) + plus + rest


def uses_activities(data: FailureData, options: FitOptions) -> bool:
    """Return whether each activity has its own effect. A chosen effort curve is fitted to their sum."""
    wanted = data.activities or options.activities or options.use or options.plan
    return bool(wanted) and data.effort is not None and options.effort_curve in (None, OBSERVED)


def with_named_activities(typed: str, data: FailureData, options: FitOptions) -> tuple[str, FitOptions]:
    """Return the model and options, with the activities in "delayed_s+manual" moved into the options."""
    typed = by_hazard_name(typed, options)
    model, after = split_clock(typed) if data.activities else (typed, "")
    use = named_activities(after, data) if after else ()
    return (model, replace(options, use=use, effort_curve=None)) if use else (typed, options)


def suited_curve(curve: Curve, data: FailureData, options: FitOptions) -> Curve:
    """Return the curve to fit: under proportional hazards, its discrete form.

    Raise an error if none suits the data.
    """
    if data.exact:
        raise SrgmError(Finding("activities_need_counts", Place("effort")))
    if options.change_point is not None or options.effort_held:
        key = "change_point" if options.change_point is not None else "effort_curve"
        raise SrgmError(Finding("option_not_for_activities", option(key)))
    if options.activities != PROPORTIONAL:
        if curve.kind is CurveKind.DISCRETE:
            remedy = Remedy("activities", PROPORTIONAL)
            raise SrgmError(Finding("discrete_needs_hazards", Place("model"), remedy, model=curve.name))
        return curve
    curve = _DISCRETE_FORMS.get(curve.name, curve)
    if curve.kind is not CurveKind.DISCRETE or curve.levels_off is not None:
        raise SrgmError(Finding("hazards_need_discrete", Place("model"), model=curve.name))
    lengths = np.diff(data.observed_times, prepend=0.0)
    if (unequal := ~np.isclose(lengths, lengths[0], rtol=1e-6, atol=0)).any():
        row = int(unequal.argmax())
        length, first = float(lengths[row]), float(lengths[0])
        raise SrgmError(
            Finding("hazards_need_equal_periods", Place("times"), period=row + 1, length=length, first=first)
        )
    if len(lengths) > MOST_PERIODS:
        raise SrgmError(Finding("hazards_too_long", Place("times"), most=MOST_PERIODS))
    return curve


_RATIO = searches.size(lambda ratio, _: ratio, 0.0, 1e4, (0.0, 0.5))
# One standard deviation of effort multiplies the hazard by at most exp of this.
_LARGEST_EFFECT = 12.0
_LEAST_CLOCK = 1e-100


@dataclass(frozen=True)
class WeightedClock:
    """The clock is a weighted sum of the efforts. At the end of the data it reads their plain sum.

    The parameters are the other activities' parts of that reading, as ratios to the part of the `anchor`.
    """

    table: ActivityTable
    anchor: int = 0

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(f"weight.{name}" for row, name in enumerate(self.table.names) if row != self.anchor)

    @cached_property
    def span(self) -> float:
        totals = self.table.totals
        return float(totals[[name != TIME for name in self.table.names]].sum() or totals.sum())

    @cached_property
    def positions(self) -> Array:
        """What stands for each period's end in the search."""
        return self.table.times / self.table.times[-1] * self.span

    @property
    def starts(self) -> Array:
        """Equal parts, and each activity in the lead."""
        parts = np.vstack([np.ones(len(self.table.names)), 0.1 + np.eye(len(self.table.names))])
        return np.log1p(np.delete(parts / parts[:, [self.anchor]], self.anchor, axis=1))

    def coefficients(self, values: Mapping[str, float]) -> Array:
        """Return what one unit of each activity adds to the clock."""
        parts = np.insert([float(values[name]) for name in self.names], self.anchor, 1.0)
        return parts / parts.sum() * self.span / self.table.totals

    def curve(self, plain: Curve) -> Curve:
        done = list(self.table.efforts.cumsum(axis=1) * self.span / self.table.totals[:, None])
        anchored, own = done.pop(self.anchor), len(plain.parameters)

        def log_shape(x: Array, *values: Any) -> Array:
            rows, ratios = self.positions.searchsorted(x), values[own:]
            clock = anchored[rows] + sum(ratio * part[rows] for ratio, part in zip(ratios, done, strict=True))
            return plain.log_shape(
                np.maximum(clock / (1 + sum(ratios)), _LEAST_CLOCK * self.span), *values[:own]
            )

        more = (Parameter(name, _RATIO, closed=True) for name in self.names)
        return replace(plain, parameters=(*plain.parameters, *more), log_shape=log_shape)


@dataclass(frozen=True)
class ProportionalHazards:
    """Each period's hazard is the plain curve's, times exp(beta . effort)."""

    table: ActivityTable

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(f"beta.{name}" for name in self.table.names)

    @cached_property
    def positions(self) -> Array:
        return np.arange(1.0, len(self.table.times) + 1)

    @property
    def starts(self) -> Array:
        """No effect at all, and a modest effect of each activity alone."""
        return np.vstack([np.zeros(len(self.names)), 0.5 * np.eye(len(self.names))])

    def coefficients(self, values: Mapping[str, float]) -> Array:
        return np.array([values[name] for name in self.names])

    def curve(self, plain: Curve) -> Curve:
        efforts, own = self.table.efforts, len(plain.parameters)

        def log_shape(x: Array, *values: Any) -> Array:
            hazard = summed_hazard(plain, values[:own], np.hstack(values[own:]) @ efforts)
            return log1mexp(hazard[..., x.round().astype(int)])

        def per_deviation(deviation: float) -> Search:
            return Search(-_LARGEST_EFFECT, _LARGEST_EFFECT, (0.0,), lambda effect, _: effect / deviation)

        more = map(Parameter, self.names, map(per_deviation, efforts.std(axis=1)), [REAL] * len(efforts))
        return replace(plain, parameters=(*plain.parameters, *more), log_shape=log_shape)


Form = WeightedClock | ProportionalHazards


def _coming(table: ActivityTable, options: FitOptions, period: float) -> Array:
    """The effort of each activity in each planned period. A plan for the total keeps the average mix."""
    if options.planned_effort and options.plan:
        raise SrgmError(Finding("two_plans", option("planned_effort")))
    if options.planned_effort:
        return np.outer(table.totals / WeightedClock(table).span, options.planned_effort)
    return table.planned(options.plan, np.full(max(map(len, options.plan.values()), default=1), period))


def on_activities(
    plain: GrowthModel, form: Form, coefficients: Array, data: FailureData, options: FitOptions
) -> GrowthModel:
    table = form.table
    if not isinstance(form, WeightedClock):
        period = float(table.times[0])
        efforts = np.hstack([table.efforts, _coming(table, options, period)])
        return HazardModel.on(plain, period, (coefficients @ efforts).tolist())
    period = options.period or usual_period(data)
    coming = coefficients @ _coming(table, options, period)
    times = np.concatenate([[0.0], table.times, data.end + period * np.arange(1, len(coming))])
    totals = np.concatenate([[0.0], coefficients @ table.efforts, coming[:-1]]).cumsum()
    return replace(plain, effort=ObservedEffort(times, totals, coming[-1] / period, data.end, axis=data.axis))
