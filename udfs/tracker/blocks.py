"""What the worksheet functions on an export return."""

from dataclasses import replace
from itertools import zip_longest
from typing import Any

from srgm_xl.data.sources import holds_defects, interpret
from srgm_xl.diagnostics import Finding
from srgm_xl.errors import NoAnswer, SrgmError
from srgm_xl.io.frames import table_of_cells
from srgm_xl.report.tracker import tables
from srgm_xl.report.wording import describe, describe_all
from srgm_xl.tracker import Export, Tracking, track

from ..cells.block_writing import Rows
from ..cells.forecast_inputs import read_level, read_plan
from ..cells.forecast_tables import CANNOT_TELL, DATE_NAMES
from ..cells.options import read_options, read_settings
from ..workbook.choices import read_choices
from .project import read_export_project, tracking_of
from .settings import read_export_settings


def tracked(export: Any, settings: Any, effort: Any) -> tuple[Tracking, Export]:
    project = read_export_project(export, settings, effort)
    tracking = tracking_of(project)
    if tracking is None or tracking.export is None:
        assert project.problem is not None
        raise project.problem
    return tracking, tracking.export


def _with_notes(rows: Rows, notes: list[str]) -> Rows:
    """The notes run down a last column, one to a cell."""
    blank = [None] * len(rows[0])
    return [[*(row or blank), note] for row, note in zip_longest(rows, ["note", *notes])]


def defects_block(export: Export) -> Rows:
    findings = (*filter(None, [export.not_one_release]), *export.warnings, *export.report)
    return _with_notes(tables.period_rows(export), describe_all(findings))


def _told(time: float | None, tracking: Tracking) -> Any:
    export, reason = tracking.export, tracking.outlook.reason
    if time is None:
        return "no target" if reason and reason.code == "outlook_no_target" else CANNOT_TELL
    return time if export is None else str(export.date_of(time))


def parts_block(tracking: Tracking) -> Rows:
    whole, *beside = tables.totals(tracking, tracking.outlook.times)
    rows = tables.part_rows([whole, *tracking.parts, *beside], lambda time: _told(time, tracking))
    kinds = ["kind", "whole", *["part"] * len(tracking.parts)]
    kinds += [kind for kind in ("pooled", "severe") if getattr(tracking, kind)]
    outlook = tracking.outlook
    notes = describe_all(filter(None, (tracking.holds_up, outlook.reason, *outlook.notes)))
    return _with_notes([[*row, kind] for row, kind in zip(rows, kinds, strict=True)], notes)


def backlog_of(cells: Any, settings: Any, effort: Any) -> Rows:
    reading, _, others = read_export_settings(settings)
    table = table_of_cells(cells, "data")
    if holds_defects(table, reading):
        return _backlog_block(tracked(cells, settings, effort)[0])
    if effort is not None:
        raise SrgmError("effort: with a table of counts, give the effort as a column of that table.")
    choices = read_choices(others or None)
    options = read_options(choices.options)
    data = interpret(table, replace(reading, in_periods=False)).data
    return _backlog_block(
        track(data, read_settings(choices.settings), read_level(options), read_plan(options))
    )


def _backlog_block(tracking: Tracking) -> Rows:
    """The periods so far and to come, and beside them the named values."""
    backlog, outlook = tracking.backlog, tracking.outlook
    if backlog is None:
        raise NoAnswer(Finding("backlog_needs_closing_dates" if tracking.export else "backlog_needs_fixes"))
    left = [
        [*row, None, None, None]
        for row in zip(backlog.times, backlog.found.cumsum(), backlog.open, strict=True)
    ]
    if (coming := backlog.forecast) is not None:
        columns = (
            coming.times,
            coming.found,
            coming.median,
            coming.lower,
            coming.upper,
            outlook.chance(coming.times),
        )
        left[-1:] = map(list, zip(*columns, strict=True))
    named = {
        "status": outlook.status,
        "open_defects": backlog.open_now,
        **{name: _told(time, tracking) for name, time in zip(DATE_NAMES, outlook.times, strict=True)},
        "chance_now": outlook.chance_now,
        "reason": outlook.reason and describe(outlook.reason),
        "note": " ".join(describe_all((*outlook.notes, *outlook.data.remarks))),
    }
    paired = zip_longest(left, named.items())
    header = ["time", "found", "open", "lower", "upper", "chance", "name", "value"]
    return [header, *([*(row or [None] * 6), *(pair or (None, None))] for row, pair in paired)]
