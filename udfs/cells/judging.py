"""Comparisons, validity, scores and the trend as tables of cells."""

import math
from dataclasses import fields
from typing import Any

from srgm_xl.analysis.comparison import Comparison, EffortComparison
from srgm_xl.analysis.criteria import Criteria, EffortCriteria
from srgm_xl.analysis.trend import Trend
from srgm_xl.analysis.validity import Scores, Validity
from srgm_xl.models.gaps import GapModel
from srgm_xl.models.model import Model
from srgm_xl.report.facts import LEFT_NAMES
from srgm_xl.report.voice import IN_CELLS, Voice
from srgm_xl.report.wording import paragraph

from .blocks import Rows, amplitude_cell, faults_left_cells


def _a_cell(model: Model) -> float | str | None:
    """Moranda's D and Littlewood-Verrall's alpha must not pass for a count of faults."""
    if isinstance(model, GapModel) and not model.levels_off:
        return None
    return amplitude_cell(model)


def comparison_table(comparison: Comparison, voice: Voice = IN_CELLS) -> Rows:
    criteria = [field.name for field in fields(Criteria)]
    header = [
        *("rank", "model", "status", "a", "faults_left", "behind_best", *criteria),
        *("free_parameters", "ranked_by", "note", "qaic", "faults_left_lower", "faults_left_upper"),
    ]
    table: Rows = [list(header)]
    for row in comparison.rows:
        cells: dict[str, Any] = {"rank": row.rank, "model": voice.model(row.name), "status": str(row.status)}
        findings = row.findings
        if row.fit and row.criteria:
            cells |= vars(row.criteria) | {"a": _a_cell(row.fit.model), "behind_best": row.behind_best}
            cells |= zip(LEFT_NAMES, faults_left_cells(row.fit.model, comparison.forecast), strict=True)
            cells |= {"free_parameters": row.fit.free_parameters, "qaic": row.qaic}
            findings += row.fit.data.remarks
        cells |= {"ranked_by": comparison.ranked_by, "note": paragraph(findings, voice)}
        table.append([cells.get(name) for name in header])
    return table


def effort_comparison_table(comparison: EffortComparison) -> Rows:
    criteria = [field.name for field in fields(EffortCriteria)]
    table: Rows = [
        ["rank", "effort_curve", "status", "total_effort", *criteria, "free_parameters", "ranked_by", "note"]
    ]
    for row in comparison.rows:
        numbers: list[Any] = [None] * (len(criteria) + 2)
        if row.fit and row.criteria:
            total = float("inf") if row.fit.endless else row.fit.model.total
            numbers = [total, *vars(row.criteria).values(), row.fit.free_parameters]
        table.append([row.rank, row.name, str(row.status), *numbers, comparison.ranked_by, row.note])
    return table


def validity_table(validity: Validity, voice: Voice = IN_CELLS) -> Rows:
    data = validity.data
    return [
        ["time", "rows", "share_of_time", "predicted", "actual", "relative_error", "a", "status", "note"],
        *(
            [
                *(row.numeric_time, row.rows, row.elapsed / data.end),
                *(row.predicted, data.total, row.relative_error),
                _a_cell(row.fit.model) if row.fit else None,
                *(str(row.status), paragraph(row.findings, voice)),
            ]
            for row in validity.rows
        ),
    ]


def trend_table(trend: Trend) -> Rows:
    columns = (
        trend.numeric_times.tolist(),
        trend.laplace.tolist(),
        trend.running_mean.tolist(),
        trend.verdicts,
    )
    return [
        ["time", "laplace", "running_mean", "trend", "threshold"],
        *([*row, trend.threshold] for row in zip(*columns, strict=True)),
    ]


_NUMBERS = ("prequential_loglik", "u_distance", "y_distance", "behind_best", "predictions")


def score_table(scores: Scores, voice: Voice = IN_CELLS) -> Rows:
    """Return a row for each model. An infinite number is left empty, and the note says why."""
    table: Rows = [["model", *_NUMBERS, "note"]]
    for row in scores.rows:
        numbers = (getattr(row, name) for name in _NUMBERS)
        finite = (number if math.isfinite(number) else None for number in numbers)
        table.append([voice.model(row.name), *finite, paragraph(row.findings, voice)])
    return table
