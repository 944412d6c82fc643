"""The tables about an export and its criteria. Workbooks read them by position, so none may move or grow."""

from collections.abc import Iterator
from dataclasses import fields, replace
from itertools import zip_longest
from typing import Any

from srgm_xl.analysis.release_policy import ReleaseSettings
from srgm_xl.diagnostics import Finding, NoAnswer, Place, SrgmError
from srgm_xl.forecast.exit_criteria import parse_criterion
from srgm_xl.forecast.export import Export
from srgm_xl.forecast.progress import forecast_progress, read_tests, tests_planned
from srgm_xl.forecast.selection import MOST_PARTS
from srgm_xl.forecast.tracking import Tracking, share_effort, track
from srgm_xl.reading.inputs import holds_defects, interpret
from srgm_xl.reading.table import as_rows, cell_text, error_name, is_blank, quoted, table_of_cells, to_cell
from srgm_xl.report import tracker
from srgm_xl.report.facts import CRITERIA_COLUMNS, DATE_NAMES, criterion_facts
from srgm_xl.report.project import Project
from srgm_xl.report.wording import describe, describe_all, describe_error, paragraph
from srgm_xl.report.words import DASH

from . import workbook as shared
from .blocks import Rows
from .export import read_export_project, read_export_settings
from .forecast import CANNOT_TELL, read_background, read_level, read_plan
from .options import READING_KEYS, known_pairs, read_options, read_pairs, read_settings, reading_from
from .planning import allocation_table
from .project import read_choices
from .stack import ResultTable, Sources, Stack
from .workbook import filled_stack


def tracked(export: Any, settings: Any, effort: Any) -> tuple[Tracking, Export]:
    project = read_export_project(export, settings, effort)
    tracking = project.tracking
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
    return _with_notes(tracker.period_rows(export), describe_all(findings))


def _told(time: float | None, tracking: Tracking) -> Any:
    export, reason = tracking.export, tracking.outlook.reason
    if time is None:
        if reason and reason.code == "outlook_no_target":
            return "no target"
        return CANNOT_TELL
    if export is None:
        return time
    return str(export.date_of(time))


def parts_block(tracking: Tracking) -> Rows:
    whole, *beside = tracker.totals(tracking, tracking.outlook.times)
    rows = tracker.part_rows([whole, *tracking.parts, *beside], lambda time: _told(time, tracking))
    kinds = ["kind", "whole", *["part"] * len(tracking.parts)]
    kinds += [kind for kind in ("pooled", "severe") if getattr(tracking, kind)]
    outlook = tracking.outlook
    notes = describe_all(filter(None, (tracking.holds_up, outlook.reason, *outlook.notes)))
    return _with_notes([[*row, kind] for row, kind in zip(rows, kinds, strict=True)], notes)


def tracking_in(cells: Any, settings: Any, effort: Any) -> Tracking:
    """Return the tracking of a list of defects, or of a table of counts."""
    reading, _, others = read_export_settings(settings)
    table = table_of_cells(cells, "data")
    if holds_defects(table, reading):
        return tracked(cells, settings, effort)[0]
    if effort is not None:
        raise SrgmError(Finding("effort_beside_counts"))
    choices = read_choices(others or None)
    options = read_options(choices.options)
    data = interpret(table, replace(reading, in_periods=False)).data
    release = read_settings(choices.settings)
    return track(data, release, read_level(options), read_plan(options), **read_background(options))


def backlog_of(cells: Any, settings: Any, effort: Any) -> Rows:
    """Return the periods so far and to come, and beside them the named values."""
    tracking = tracking_in(cells, settings, effort)
    backlog, outlook = tracking.backlog, tracking.outlook
    if backlog is None:
        raise NoAnswer(Finding("backlog_needs_closing_dates" if tracking.export else "backlog_needs_fixes"))
    left = [
        [*row, None, None, None]
        for row in zip(backlog.times, backlog.found.cumsum(), backlog.open, strict=True)
    ]
    if (coming := backlog.forecast) is not None:
        chances = outlook.chance(coming.times)
        columns = (coming.times, coming.found, coming.median, coming.lower, coming.upper, chances)
        left[-1:] = map(list, zip(*columns, strict=True))
    named = {
        "status": outlook.status,
        "open_defects": backlog.open_now,
        **{name: _told(time, tracking) for name, time in zip(DATE_NAMES, outlook.times, strict=True)},
        "chance_now": outlook.chance_now,
        "reason": outlook.reason and describe(outlook.reason),
        "note": paragraph((*outlook.notes, *outlook.data.remarks)),
    }
    paired = zip_longest(left, named.items())
    header = ["time", "found", "open", "lower", "upper", "chance", "name", "value"]
    return [header, *([*(row or [None] * 6), *(pair or (None, None))] for row, pair in paired)]


_PART_COLUMNS = " ".join(tracker.PART_COLUMNS[:10])
_POINTS_A_LINE = 60

_TEXT_NAMES = (
    "counted severe versions sharing blocking component_dates date_50_title date_80_title trend_title"
)
TEXTS = ResultTable.texts("book_tracker_texts", _TEXT_NAMES.split(), spare=1)
PERIODS = ResultTable.listing("book_periods", 104, "time found fixed open effort first_day last_day")
TOTALS = ResultTable.listing("book_totals", 3, _PART_COLUMNS)
PARTS = ResultTable.listing("book_parts", MOST_PARTS, _PART_COLUMNS)
SHARING = ResultTable.listing(
    "book_sharing", 12, "module effort faults_found equal_effort equal_faults_found"
)
VERSIONS = ResultTable.listing("book_versions", 20, "name first_day found open found_at_this_age")
OMITTED = ResultTable.listing("book_omitted", 12, "reason column value rows")
COLUMNS = ResultTable.listing("book_columns", 9, "role column")
NOTES = ResultTable.listing("book_reading_notes", 12, "note")
POINTS = ResultTable.points(
    "book_tracker_charts", dict.fromkeys((*tracker.PART_NAMES, *tracker.VERSION_NAMES), _POINTS_A_LINE)
)

COMPONENTS = ResultTable.listing(PARTS.name, PARTS.room, f"{_PART_COLUMNS} open_severe blocking")
BLOCKING = ResultTable.listing("book_blocking", 200, "id priority component found age")
MEANINGS = ResultTable.listing("book_meanings", 8, "meaning values")

_LAST = (SHARING, VERSIONS, OMITTED, COLUMNS, NOTES)
TABLES = shared.TABLES.under(TEXTS, PERIODS, TOTALS, PARTS, *_LAST)
CHARTS = shared.CHARTS.under(POINTS)
# By the first argument of the call: in workbook format 2, and in the present one.
TRACKER_PARTS_2 = {"tables": TABLES, "charts": CHARTS}
TRACKER_PARTS = {
    "results": shared.RESULTS.under(TEXTS, PERIODS, TOTALS, COMPONENTS, BLOCKING, MEANINGS, *_LAST),
    "points": shared.SERIES,
}

# The sheet Counted has these as tables.
_IN_TABLES = (
    "table_read",
    "left_out_by_where",
    "defects_left_out",
    "defects_before_start",
    "defects_after_end",
)


def filled_for_tracker(stack: Stack, project: Project) -> Rows:
    tracking = project.tracking
    if tracking is None or tracking.export is None:
        return filled_stack(stack, project)
    return filled_stack(stack, project, _about(tracking, tracking.export, project))


def _unlisted_columns(export: Export) -> Iterator[Finding]:
    """The table of the columns in use has no room for these."""
    for role in ("component", "labels"):
        if export.columns.get(role) not in (None, export.columns.get("by")):
            yield Finding("column_also_in_use", name=quoted(export.columns[role]), role=role)


def _about(tracking: Tracking, export: Export, project: Project) -> Sources:
    voice, found = project.voice, project.assessment

    def told(time: float | None) -> str:
        if found is None:
            return DASH
        return project.due.brief(time)

    def totals() -> Rows:
        rows = tracker.part_rows(tracker.totals(tracking, found.times if found else (None,) * 3), told)
        if tracking.severe:
            dates = rows[-1][6:9] if tracking.severe_targets else ["no target"] * 3
            rows[-1][5:9] = ["taken as a share of all", *dates]
        return rows

    try:
        plan = share_effort(export)
        sharing, why = allocation_table(plan), paragraph(plan.notes, voice)
    except SrgmError as error:
        sharing, why = [], describe_error(error, voice)
    dated = tracker.component_texts(tracking, voice)
    said = {
        "counted": tracker.counted_text(export),
        "severe": tracker.severe_text(tracking, voice),
        "versions": tracker.versions_text(tracking, voice),
        "sharing": why,
        "blocking": tracker.blocking_text(tracking.scorecard),
        **dated,
    }
    findings = (*export.warnings, *export.report, *_unlisted_columns(export))
    notes = describe_all((each for each in findings if each.code not in _IN_TABLES), voice)
    return {
        TEXTS: lambda: said,
        PERIODS: lambda: PERIODS.headed(tracker.period_rows(export)[:0:-1]),
        TOTALS: totals,
        PARTS: lambda: tracker.part_rows(tracking.parts, told),
        COMPONENTS: lambda: tracker.component_rows(
            tracking, told if "date_50_title" in dated else lambda _: None
        ),
        BLOCKING: lambda: BLOCKING.headed(tracker.blocking_rows(tracking.scorecard)),
        SHARING: lambda: sharing,
        VERSIONS: lambda: tracker.version_rows(export.overlay) if export.overlay else [],
        OMITTED: lambda: OMITTED.headed(tracker.omitted_rows(export.omitted)),
        COLUMNS: lambda: COLUMNS.headed(tracker.column_rows(export)),
        MEANINGS: lambda: MEANINGS.headed(tracker.meaning_rows(export)),
        NOTES: lambda: NOTES.headed(zip(notes)),
        POINTS: lambda: tracker.part_series(tracking) | tracker.version_series(tracking),
    }


_HEADERS = ("criterion", "criteria", "exit criterion", "exit criteria")
_PROGRESS_KEYS = (*READING_KEYS, *(field.name for field in fields(ReleaseSettings)))


def _read_criteria(cells: Any) -> list[str]:
    """Return the text of each filled cell. Each is checked here, so that an error can name its row."""
    texts = []
    for number, row in enumerate(as_rows(cells), 1):
        for cell in row:
            text = error_name(cell) or cell_text(to_cell(cell))
            if not is_blank(text) and text.casefold() not in _HEADERS:
                texts.append(str(parse_criterion(text, Place("criteria", number))))
    if not texts:
        raise SrgmError(Finding("criteria_missing", Place("criteria")))
    return texts


def criteria_block(export: Any, criteria: Any, settings: Any, effort: Any) -> Rows:
    """Return a header, a row for each criterion, and then one for each target in the settings."""
    pairs = [["criteria", text] for text in _read_criteria(criteria)]
    if settings is not None:
        pairs += map(list, read_pairs(settings, "settings"))
    scorecard = tracking_in(export, pairs, effort).scorecard
    rows = [list(CRITERIA_COLUMNS), *(list(criterion_facts(row).values()) for row in scorecard.rows)]
    if not scorecard.notes:
        return rows
    notes = (
        paragraph(note for note in scorecard.notes if note["text"] == row.name) for row in scorecard.rows
    )
    return [[*row, note] for row, note in zip(rows, ["note", *notes], strict=True)]


def progress_block(times: Any, tests: Any, settings: Any) -> Rows:
    """Return the names and values that say when the planned tests will have been run."""
    given = known_pairs(read_pairs(settings, "settings", _PROGRESS_KEYS), _PROGRESS_KEYS, "settings")
    own = {name: value for name, value in given.items() if name not in READING_KEYS}
    plan = read_settings(own)
    progress = forecast_progress(read_tests(times, tests, reading_from(given), tests_planned(plan)), plan)
    finishes = zip(("finish_50", "finish_80", "finish_95"), progress.finish_times, strict=True)
    rows: Rows = [
        ["name", "value"],
        ["tests_left", progress.tests_left],
        *([name, "out of reach" if time is None else time] for name, time in finishes),
        ["recent_pace", progress.recent_pace],
    ]
    if progress.chance is not None:
        needed = "the ship date is reached" if progress.pace_needed is None else progress.pace_needed
        rows += [["pace_needed", needed], ["ship_chance", progress.chance]]
    return [*rows, ["note", paragraph(progress.notes)]]
