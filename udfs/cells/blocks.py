"""Fits and release plans as blocks of cells, and such blocks back into a model."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass, fields, replace
from functools import cache
from typing import Any

import numpy as np

from srgm_xl.analysis.criteria import (
    Criteria,
    EffortCriteria,
    ForecastRange,
    criteria,
    effort_criteria,
    fit_findings,
    interval_method,
)
from srgm_xl.analysis.release import ReleasePlan
from srgm_xl.analysis.trend import crow_amsaa
from srgm_xl.arrays import Array
from srgm_xl.crosscheck import forecast_range
from srgm_xl.diagnostics import Finding, NoAnswer, SrgmError, TooLittleData
from srgm_xl.estimation.effort_fit import EffortFit
from srgm_xl.estimation.growth_fit import GrowthFit
from srgm_xl.estimation.likelihood import spread_rows
from srgm_xl.estimation.options import EFFORT_PREFIX
from srgm_xl.estimation.status import Status
from srgm_xl.estimation.uncertainty import Estimate, Intervals
from srgm_xl.models.catalogue import (
    MODELS,
    NO_EFFORT_CURVE,
    clock_name,
    effort_curve,
    is_effort_curve,
    model_name,
)
from srgm_xl.models.clock import OBSERVED, Clock, ObservedEffort
from srgm_xl.models.effort_model import EffortModel
from srgm_xl.models.growth_model import GrowthModel, HazardModel
from srgm_xl.models.model import LastRows, Model
from srgm_xl.names import match_name, normalise
from srgm_xl.reading.cells import to_number
from srgm_xl.reading.data import EffortData, FailureData, TimeAxis, serial_to_text
from srgm_xl.report.voice import IN_CELLS, Voice
from srgm_xl.report.wording import describe, describe_all, paragraph
from srgm_xl.report.words import LONGEST_TEXT

from .options import known_pairs, parameter_names, read_pairs

Rows = list[list[Any]]

HEADER = ["name", "value", "std_error", "lower", "upper"]
NOT_FINITE = "not finite"
DATES = "dates"

# The rows that only other functions need begin with these.
STATE, LAST_ROWS, FORECAST, MOVES = "state.", "last_rows.", "forecast.", "interval_moves"
COVARIANCE, COVARIANCE_OF = "covariance", "covariance_of"
_POINTS, _PACE, _REMARK = "effort_points", "effort_pace", "effort_points_kept"

# Ends a row that goes on in the next, so that a range that is cut short is noticed.
_MORE = " ..."
MOST_ROWS = 5
_MOST_POINTS = 250
_DIGITS, _MOVE_DIGITS = 12, 8
_SIGNIFICANT = 0.05
_LARGEST_PLAIN_SCALE = 1e4
_PLAN_MEASURES = (
    *("decided_by", "cost", "reliability", "intensity", "faults_left", "faults_findable"),
    *("faults_never_found", "detected_fraction", "expected_failures", "effort"),
)


def row_names(name: str) -> list[str]:
    return [name, *(f"{name}_{number}" for number in range(2, MOST_ROWS + 1))]


def as_texts(table: Iterable[Sequence[float]], digits: int) -> list[str]:
    """Return texts that each fit in a cell. Spaces separate the numbers, and semicolons the lines.

    >>> as_texts([(1, 0.5), (2, 1.25)], 6)
    ['1 0.5; 2 1.25']
    """
    texts = [""]
    for line in table:
        part = " ".join(f"{number:.{digits}g}" for number in line)
        if len(texts[-1]) + len(part) + len(_MORE) + 2 > LONGEST_TEXT:
            texts[-1] += _MORE
            texts.append("")
        texts[-1] += f"; {part}" if texts[-1] else part
    return texts


def _text_rows(name: str, texts: list[str]) -> Rows:
    return list(map(list, zip(row_names(name), texts, strict=False)))


def read_table(given: Mapping[str, Any], name: str, width: int) -> Array:
    """Return the table in the rows of this name. It has no lines if the block has no such row."""
    lines: list[str] = []
    for row in row_names(name) if name in given else ():
        if row not in given:
            raise SrgmError(Finding("block_cut", row=row))
        text = str(given[row])
        lines += text.removesuffix(_MORE).split(";")
        if not text.endswith(_MORE):
            break
    try:
        return np.array([line.split() for line in lines], dtype=float).reshape(len(lines), width)
    except ValueError:
        raise SrgmError(Finding("block_row_unreadable", row=name)) from None


def observed_effort_rows(effort: ObservedEffort, change_point: float | None) -> Rows:
    """Return the record as rows. A long one is thinned, but keeps the change point, today and its end."""
    times, wanted = effort.times[1:], _MOST_POINTS
    needed = [effort.recorded_until, *([] if change_point is None else [change_point])]
    while True:
        kept = np.union1d(times[spread_rows(len(times), wanted)], needed)
        texts = as_texts(zip(kept.tolist(), effort.clock(kept).tolist(), strict=True), _DIGITS)
        if len(texts) <= MOST_ROWS:
            break
        wanted = min(wanted, len(times)) * 4 // 5
    rows: Rows = [[_PACE, effort.pace], *_text_rows(_POINTS, texts)]
    if wanted < len(times):
        rows.append([_REMARK, str(Finding("block_effort_thinned", kept=len(kept), points=len(times)))])
    return rows


def read_observed_effort(given: Mapping[str, Any], axis: TimeAxis, last_time: float) -> ObservedEffort:
    if _POINTS not in given or _PACE not in given:
        raise SrgmError(Finding("block_lacks_effort_points"))
    times, totals = np.vstack([[0.0, 0.0], read_table(given, _POINTS, 2)]).T
    pace = to_number(given[_PACE], f"fit: {_PACE}")
    if not (
        np.isfinite(times + totals).all()
        and np.diff(times).min() > 0
        and min(np.diff(totals).min(), pace) >= 0
    ):
        raise SrgmError(Finding("block_effort_points_invalid"))
    # Rounding in the text must not put today inside the last period.
    times[np.isclose(times, last_time, rtol=1e-10, atol=0)] = last_time
    return ObservedEffort(times, totals, pace, last_time, axis=axis)


def crow_amsaa_rows(fit: GrowthFit) -> Rows:
    model = fit.model
    if model.name == "power_law" and fit.data.exact and not (model.effort or model.change_point):
        with suppress(TooLittleData):
            found = crow_amsaa(fit.data, fit.options.level)
            verdict = "power_law_misfit" if found.p_value < _SIGNIFICANT else "power_law_no_misfit"
            return [
                ["crow.unbiased_b", found.unbiased_exponent, None, found.lower, found.upper],
                ["crow.cramer_von_mises", found.cramer_von_mises],
                ["crow.p_value", found.p_value],
                ["crow.verdict", str(Finding(verdict, level=_SIGNIFICANT))],
            ]
    return []


def overflow_rows(name: str, texts: list[str]) -> Rows:
    """Return a long text in parts, one a row, because Excel cuts a text inside a block short."""
    if len(" ".join(texts)) <= LONGEST_TEXT:
        return []
    return [[f"{name}_{number}", text] for number, text in enumerate(texts, 1)]


def amplitude_cell(model: Model) -> float | str:
    """Return `a`. With no growth it is where the search stopped, and must not pass for a fault content."""
    if model.no_growth and (
        model.levels_off or model.amplitude > _LARGEST_PLAIN_SCALE * model.since_start.mean(model.last_time)
    ):
        return NOT_FINITE
    return model.amplitude


def faults_left_cells(model: Model, forecast: ForecastRange | None) -> list[float | None]:
    """Return the model's count of the faults left today, and the forecast's range, widened to hold it.

    Where the two disagree, nothing shows which is wrong. The fit's note says that they do.
    """
    if not model.has_fault_content:
        return [None, None, None]
    left = model.left_today
    if forecast is None:
        return [left, None, None]
    return [left, min(left, forecast.faults_lower), max(left, forecast.faults_upper)]


def _covariance_rows(covariance: Mapping[str, Mapping[str, float]], prefix: str = "") -> Rows:
    """Return rows for the end of a block, where they move none of the others."""
    texts = as_texts((list(row.values()) for row in covariance.values()), _DIGITS)
    if not covariance or len(texts) > MOST_ROWS:
        return []
    return [[COVARIANCE_OF, "; ".join(prefix + name for name in covariance)], *_text_rows(COVARIANCE, texts)]


def _estimate_rows(estimates: Mapping[str, Estimate], prefix: str = "") -> Rows:
    return [[prefix + name, *astuple(estimate)] for name, estimate in estimates.items()]


def _reading_rows(data: FailureData | EffortData, last_time: float, voice: Voice) -> Rows:
    return [
        *([f"{column}_read_as", describe(how, voice)] for column, how in data.reading.items()),
        ["time_axis", DATES if data.axis.dates else "numbers"],
        ["start", data.axis.start],
        ["last_time", float(data.axis.shown(last_time))],
    ]


def _effort_rows(fit: GrowthFit) -> Rows:
    effort = fit.model.effort
    if effort is None:
        return [["effort_curve", NO_EFFORT_CURVE]]
    held = {name: Estimate(value) for name, value in effort.parameters.items()}
    estimates = fit.effort_fit.estimates if fit.effort_fit else held
    return [["effort_curve", effort.name], *_estimate_rows(estimates, EFFORT_PREFIX)]


def _rows_for_functions(fit: GrowthFit, forecast: ForecastRange | None) -> Rows:
    """What the measures and the release functions need, since they see the block and not the data."""
    model = fit.model
    rows: Rows = [[STATE + name, value] for name, value in model.state.items()]
    if isinstance(model.effort, ObservedEffort):
        rows += observed_effort_rows(model.effort, model.change_point)
    for prefix, facts in ((LAST_ROWS, model.last_rows), (FORECAST, forecast)):
        rows += [
            [prefix + name, value]
            for name, value in (vars(facts) if facts else {}).items()
            if value is not None
        ]
    if fit.moves:
        moves = ([move.get(name, 0.0) for name in model.parameters] for move in fit.moves)
        rows += _text_rows(MOVES, as_texts(moves, _MOVE_DIGITS))
    return rows


def fit_block(fit: GrowthFit, voice: Voice = IN_CELLS) -> Rows:
    model, data = fit.model, fit.data
    forecast = forecast_range(data, fit.options.level)
    texts = describe_all((*fit_findings(fit, forecast), *data.remarks), voice)
    estimates = _estimate_rows(fit.estimates)
    estimates[0][1] = amplitude_cell(model)
    left, *ends = faults_left_cells(model, forecast)
    block: Rows = [
        HEADER,
        ["model", model.name],
        ["status", str(fit.status)],
        ["note", " ".join(texts)],
        *estimates,
        ["observed_failures", data.total],
        ["faults_left", left, None, *ends],
        *_effort_rows(fit),
    ]
    if model.change_point is not None:
        block.append(["change_point", float(data.axis.shown(model.change_point))])
    block += [
        ["method", fit.options.method],
        ["limits", describe(interval_method(fit), voice)],
        *_reading_rows(data, data.end, voice),
        ["fitted_failures", float(model.since_start.mean(data.end))],
        ["rows", len(data)],
        ["free_parameters", fit.free_parameters],
        *(
            [name, value]
            for name, value in vars(criteria(fit)).items()
            if name != "ae" or fit.options.known_total
        ),
    ]
    if fit.effort_fit:
        on_effort = effort_criteria(fit.effort_fit, data.effort_data)
        block += [[EFFORT_PREFIX + name, getattr(on_effort, name)] for name in ("sse", "r_squared")]
    block += crow_amsaa_rows(fit) + _rows_for_functions(fit, forecast) + overflow_rows("note", texts)
    return block + _covariance_rows(fit.covariance)


def effort_block(fit: EffortFit, data: EffortData) -> Rows:
    planned = Finding("effort_curve_total", total=fit.model.total, spent=float(data.cumulative[-1]))
    return [
        HEADER,
        ["effort_curve", fit.model.name],
        ["status", str(fit.status)],
        ["note", paragraph(fit.weaknesses(EFFORT_PREFIX) or [planned])],
        *_estimate_rows(fit.estimates, EFFORT_PREFIX),
        ["observed_effort", float(data.cumulative[-1])],
        ["method", fit.method],
        *_reading_rows(data, float(data.times[-1]), IN_CELLS),
        ["rows", len(data.times)],
        ["free_parameters", fit.free_parameters],
        *map(list, vars(effort_criteria(fit, data)).items()),
        *_covariance_rows(fit.covariance, EFFORT_PREFIX),
    ]


def plan_block(plan: ReleasePlan, voice: Voice = IN_CELLS) -> Rows:
    warnings = describe_all(plan.warnings, voice)
    return [
        HEADER[:2],
        ["release_time", plan.numeric_time],
        *([name, getattr(plan, name)] for name in _PLAN_MEASURES),
        ["target_time", float(plan.axis.shown(plan.target_elapsed))],
        ["cost_time", float(plan.axis.shown(plan.cost_elapsed))],
        ["sigma", plan.sigma],
        ["warnings", " ".join(warnings) or "none"],
        ["release_date", serial_to_text(plan.numeric_time) if plan.axis.dates else None],
        *overflow_rows("warning", warnings),
    ]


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
        *(*checks, *row_names(MOVES), *row_names(COVARIANCE), COVARIANCE_OF),
        *(*row_names(_POINTS), _PACE, _REMARK),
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
            raise SrgmError(Finding("block_lacks_effort_curve"))
        if name == OBSERVED:
            return read_observed_effort(self.given, self.axis, self._moment("last_time") or 0.0)
        return None

    def model(self) -> Model:
        if "model" not in self.given:
            raise SrgmError(Finding("block_lacks_model"))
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
            raise SrgmError(Finding("block_cut", row="fitted_failures"))
        last_time = self._moment("last_time") or 0.0
        is_endless = self.given.get(entry.parameter_names[0]) == NOT_FINITE
        if is_endless and isinstance(model, GrowthModel):
            log_shape = float(model.log_shape_at(model.clock(last_time)))
            model = replace(model, log_amplitude=math.log(self._number("fitted_failures")) - log_shape)
        no_growth = is_endless or self.status == Status.NO_GROWTH
        return replace(
            model, axis=self.axis, last_time=last_time, no_growth=no_growth, last_rows=self._last_rows
        )

    def covariance_table(self) -> Rows:
        if COVARIANCE_OF not in self.given or COVARIANCE not in self.given:
            raise NoAnswer(Finding("block_lacks_covariance"))
        names = str(self.given[COVARIANCE_OF]).split("; ")
        matrix = read_table(self.given, COVARIANCE, len(names)).tolist()
        if len(matrix) != len(names):
            raise SrgmError(Finding("block_row_unreadable", row=COVARIANCE))
        return [["parameter", *names], *([name, *row] for name, row in zip(names, matrix, strict=True))]

    def intervals(self, model: Model) -> Intervals:
        moves = read_table(self.given, MOVES, len(model.parameters)).tolist()
        return Intervals(model, [dict(zip(model.parameters, move, strict=True)) for move in moves])
