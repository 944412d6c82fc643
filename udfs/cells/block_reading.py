"""A block of cells, computed or typed, back into a model."""

import math
from dataclasses import dataclass, fields, replace
from functools import cache
from typing import Any

from srgm_xl.analysis.criteria import Criteria, EffortCriteria
from srgm_xl.analysis.forecast_range import ForecastRange
from srgm_xl.data.cells import to_number
from srgm_xl.data.time_axis import TimeAxis
from srgm_xl.errors import SrgmError
from srgm_xl.estimation.intervals import Intervals
from srgm_xl.estimation.options import EFFORT_PREFIX
from srgm_xl.estimation.status import Status
from srgm_xl.models.activity_hazards import HazardModel
from srgm_xl.models.catalogue import (
    MODELS,
    NO_EFFORT_CURVE,
    clock_name,
    effort_curve,
    is_effort_curve,
    model_name,
)
from srgm_xl.models.clock import Clock
from srgm_xl.models.effort_model import EffortModel
from srgm_xl.models.growth_model import GrowthModel
from srgm_xl.models.model import LastRows, Model
from srgm_xl.models.observed_effort import OBSERVED
from srgm_xl.names import match_name, normalise

from . import block_effort
from .block_numbers import read_table, row_names
from .block_writing import DATES, FORECAST, LAST_ROWS, MOVES, NOT_FINITE, STATE
from .options import parameter_names
from .pairs import known_pairs, read_pairs

_PLACE = "fit"
_DESCRIPTIONS = (
    *("model", "status", "note", "effort_curve", "change_point", "method", "limits"),
    *("observed_failures", "observed_effort", "fitted_failures", "faults_left", "rows", "free_parameters"),
    *("times_read_as", "failures_read_as", "effort_read_as", "time_axis", "start", "last_time"),
)
# Rows that are shown, but are not needed to rebuild the model.
_ONLY_SHOWN = ("note_", "weight.", "beta.", "crow.")


@cache
def _block_names() -> tuple[str, ...]:
    """A mistyped name in a typed block is refused: ignoring it would quietly change the model."""
    criteria = [field.name for field in (*fields(Criteria), *fields(EffortCriteria))]
    checks = [
        prefix + field.name
        for prefix, kind in ((LAST_ROWS, LastRows), (FORECAST, ForecastRange))
        for field in fields(kind)
    ]
    return (
        *(*_DESCRIPTIONS, *criteria, "effort.sse", "effort.r_squared", *parameter_names()),
        *(*checks, *row_names(MOVES), *block_effort.NAMES),
    )


@dataclass(frozen=True)
class Block:
    given: dict[str, Any]

    @classmethod
    def read(cls, cells: Any) -> "Block":
        pairs = [pair for pair in read_pairs(cells, _PLACE) if not pair[0].startswith(_ONLY_SHOWN)]
        names = {normalise(name): value for name, value in pairs}
        if "model" not in names and is_effort_curve(str(names.get("effortcurve"))):
            # With no growth model beside them, effort's parameters need no prefix.
            curve = effort_curve(str(names["effortcurve"]))
            bare = {normalise(name) for name in (curve.amplitude, *curve.names)}
            pairs = [
                (EFFORT_PREFIX + name if normalise(name) in bare else name, value) for name, value in pairs
            ]
        state = [name for name, _ in pairs if name.startswith(STATE)]
        return cls(known_pairs(pairs, (*_block_names(), *state), _PLACE))

    def _number(self, name: str) -> float:
        return to_number(self.given.get(name), f"{_PLACE}: {name}")

    def _numbers_under(self, prefix: str) -> dict[str, float]:
        return {
            name.removeprefix(prefix): math.inf if value in ("unbounded", math.inf) else self._number(name)
            for name, value in self.given.items()
            if name.startswith(prefix)
        }

    def _parameters(self, of_effort: bool) -> dict[str, float]:
        names = [name for name in self.given if name in parameter_names()]
        return {
            name.removeprefix(EFFORT_PREFIX): 1.0 if self.given[name] == NOT_FINITE else self._number(name)
            for name in names
            if name.startswith(EFFORT_PREFIX) == of_effort
        }

    @property
    def axis(self) -> TimeAxis:
        start = self._number("start") if "start" in self.given else 0.0
        return TimeAxis(start, normalise(self.given.get("time_axis")) == DATES)

    def _moment(self, name: str) -> float | None:
        return float(self.axis.elapsed(self._number(name))) if name in self.given else None

    @property
    def status(self) -> str:
        return match_name(self.given.get("status", Status.OK), Status, f"{_PLACE}: status")

    @property
    def forecast(self) -> ForecastRange | None:
        """None for a typed block, or one that an older version wrote."""
        numbers = self._numbers_under(FORECAST)
        return ForecastRange(**numbers) if len(numbers) == len(fields(ForecastRange)) else None

    @property
    def _last_rows(self) -> LastRows | None:
        numbers = self._numbers_under(LAST_ROWS)
        usable = numbers.get("period", 0) > 0 and numbers.get("length", 0) > 0 and "failures" in numbers
        return LastRows(**numbers) if usable else None

    def effort(self) -> Clock | None:
        name = clock_name(str(self.given.get("effort_curve", NO_EFFORT_CURVE)), f"{_PLACE}: effort_curve")
        parameters = self._parameters(of_effort=True)
        if name not in (NO_EFFORT_CURVE, OBSERVED):
            return EffortModel.from_parameters(name, parameters, self.axis, f"{_PLACE} (effort.)")
        if parameters:
            raise SrgmError(f"{_PLACE}: the block has effort parameters but no effort_curve. Add that row.")
        if name == OBSERVED:
            return block_effort.read_observed_effort(self.given, self.axis, self._moment("last_time") or 0.0)
        return None

    def model(self) -> Model:
        if "model" not in self.given:
            raise SrgmError(
                f"{_PLACE}: the range has no row named model. Select the whole block from SRGM_FIT, "
                "with its column of names."
            )
        entry = MODELS[model_name(str(self.given["model"]), f"{_PLACE}: model")]
        parameters = self._parameters(of_effort=False)
        if entry.build:
            model = entry.build(parameters, self._numbers_under(STATE), _PLACE)
        else:
            change = self._moment("change_point")
            model = GrowthModel.from_parameters(entry.name, parameters, self.effort(), change, _PLACE)
            if state := self._numbers_under(STATE):
                model = HazardModel.from_state(model, state, _PLACE)
        # A block cut short would silently lose its effort curve or its last time.
        if "note" in self.given and "fitted_failures" not in self.given:
            raise SrgmError(
                f"{_PLACE}: the range stops before the row fitted_failures. Select the whole block."
            )
        last_time = self._moment("last_time") or 0.0
        is_endless = self.given.get(entry.parameter_names[0]) == NOT_FINITE
        if is_endless and isinstance(model, GrowthModel):
            log_shape = float(model.log_shape_at(model.clock(last_time)))
            model = replace(model, log_amplitude=math.log(self._number("fitted_failures")) - log_shape)
        no_growth = is_endless or self.status == Status.NO_GROWTH
        return replace(
            model, axis=self.axis, last_time=last_time, no_growth=no_growth, last_rows=self._last_rows
        )

    def intervals(self, model: Model) -> Intervals:
        moves = read_table(self.given, MOVES, len(model.parameters)).tolist()
        return Intervals(model, [dict(zip(model.parameters, move, strict=True)) for move in moves])
