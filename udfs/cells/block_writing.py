"""Fits and release plans as blocks of cells: name, value, std_error, lower, upper."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple
from typing import Any

from srgm_xl.analysis.criteria import criteria, effort_criteria
from srgm_xl.analysis.forecast_range import ForecastRange
from srgm_xl.analysis.notes import interval_method, notes
from srgm_xl.analysis.release_plan import ReleasePlan
from srgm_xl.crosscheck import forecast_range
from srgm_xl.data.effort_data import EffortData
from srgm_xl.data.failure_data import FailureData
from srgm_xl.data.time_axis import serial_to_text
from srgm_xl.diagnostics import Finding
from srgm_xl.estimation.effort_fit import EffortFit
from srgm_xl.estimation.growth_fit import GrowthFit
from srgm_xl.estimation.options import EFFORT_PREFIX
from srgm_xl.estimation.uncertainty import Estimate
from srgm_xl.models.catalogue import NO_EFFORT_CURVE
from srgm_xl.models.model import Model
from srgm_xl.models.observed_effort import ObservedEffort
from srgm_xl.report.voice import IN_CELLS, Voice
from srgm_xl.report.wording import describe

from .block_crow_amsaa import crow_amsaa_rows
from .block_effort import observed_effort_rows
from .block_numbers import as_texts, row_names
from .values import LONGEST_TEXT

Rows = list[list[Any]]

HEADER = ["name", "value", "std_error", "lower", "upper"]
NOT_FINITE = "not finite"
DATES = "dates"

# The rows that only other functions need begin with these.
STATE, LAST_ROWS, FORECAST, MOVES = "state.", "last_rows.", "forecast.", "interval_moves"

_LARGEST_PLAIN_SCALE = 1e4
_MOVE_DIGITS = 8
_PLAN_MEASURES = (
    *("decided_by", "cost", "reliability", "intensity", "faults_left", "faults_findable"),
    *("faults_never_found", "detected_fraction", "expected_failures", "effort"),
)


def sentences(findings: Iterable[Finding | str], voice: Voice) -> list[str]:
    return [each if isinstance(each, str) else describe(each, voice) for each in findings]


def overflow_rows(name: str, texts: list[str]) -> Rows:
    """Excel cuts a text inside a block short, so a long one is repeated in parts, one a row."""
    if len(" ".join(texts)) <= LONGEST_TEXT:
        return []
    return [[f"{name}_{number}", text] for number, text in enumerate(texts, 1)]


def amplitude_cell(model: Model) -> float | str:
    """With no growth, `a` is wherever the search stopped, and must not pass for a fault content."""
    if model.no_growth and (
        model.levels_off or model.amplitude > _LARGEST_PLAIN_SCALE * model.since_start.mean(model.last_time)
    ):
        return NOT_FINITE
    return model.amplitude


def faults_left_cells(model: Model, forecast: ForecastRange | None) -> list[float | None]:
    """The model's count of the faults left today, then the two ends of the forecast's range."""
    if not model.has_fault_content:
        return [None, None, None]
    ends = (forecast.faults_lower, forecast.faults_upper) if forecast else (None, None)
    return [model.left_today, *ends]


def _estimate_rows(estimates: Mapping[str, Estimate], prefix: str = "") -> Rows:
    return [[prefix + name, *astuple(estimate)] for name, estimate in estimates.items()]


def _reading_rows(data: FailureData | EffortData, last_time: float, voice: Voice) -> Rows:
    ways = zip(data.reading, sentences(data.reading.values(), voice), strict=True)
    return [
        *([f"{column}_read_as", how] for column, how in ways),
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
        rows += map(list, zip(row_names(MOVES), as_texts(moves, _MOVE_DIGITS), strict=False))
    return rows


def fit_block(fit: GrowthFit, voice: Voice = IN_CELLS) -> Rows:
    model, data = fit.model, fit.data
    forecast = forecast_range(data, fit.options.level)
    texts = sentences((*notes(fit, forecast), *data.remarks), voice)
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
    return block + crow_amsaa_rows(fit) + _rows_for_functions(fit, forecast) + overflow_rows("note", texts)


def effort_block(fit: EffortFit, data: EffortData, voice: Voice = IN_CELLS) -> Rows:
    planned = Finding("effort_curve_total", total=fit.model.total, spent=float(data.cumulative[-1]))
    return [
        HEADER,
        ["effort_curve", fit.model.name],
        ["status", str(fit.status)],
        ["note", " ".join(sentences(fit.weaknesses(EFFORT_PREFIX) or [planned], voice))],
        *_estimate_rows(fit.estimates, EFFORT_PREFIX),
        ["observed_effort", float(data.cumulative[-1])],
        ["method", fit.method],
        *_reading_rows(data, float(data.times[-1]), voice),
        ["rows", len(data.times)],
        ["free_parameters", fit.free_parameters],
        *map(list, vars(effort_criteria(fit, data)).items()),
    ]


def plan_block(plan: ReleasePlan, voice: Voice = IN_CELLS) -> Rows:
    warnings = sentences(plan.warnings, voice)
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
