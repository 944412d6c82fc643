"""A workbook's data and settings, read once into the project that all its sheets show."""

import io
import pickle
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, replace
from datetime import date, datetime
from hashlib import blake2b
from typing import Any, NamedTuple

from srgm_xl.analysis.release_policy import ReleaseSettings
from srgm_xl.assessment import HISTORY_ROWS, assess
from srgm_xl.cache import BoundedCache
from srgm_xl.diagnostics import Finding, Place, SrgmError
from srgm_xl.forecast.export import Export
from srgm_xl.forecast.history import MOST_ROWS
from srgm_xl.models.catalogue import model_name
from srgm_xl.names import normalise
from srgm_xl.reading.checks import DataQuestion
from srgm_xl.reading.data import FailureData, to_serial
from srgm_xl.reading.inputs import converted_times, read_workbook_data, workbook_reading
from srgm_xl.reading.options import Reading
from srgm_xl.reading.table import as_rows, error_name, filled_height, is_blank, to_cell
from srgm_xl.report.project import Project
from srgm_xl.report.words import Labels, TimeFormatter

from .forecast import read_background, read_level, read_plan
from .options import (
    Options,
    drops_on_the_calendar,
    on_the_calendar,
    read_labels,
    read_options,
    read_pairs,
    read_settings,
    uses_example,
)
from .values import read_model

# The tables and the charts ask about the same input in turn.
_LATEST: BoundedCache[Project] = BoundedCache(2)
_PER_PERIOD = r"( (this|per) [^:]+)?"
# The optional columns beside the data. Each is known by its header, so the user's own may lie among them.
_MORE_COLUMNS = {
    role: re.compile(pattern, re.IGNORECASE)
    for role, pattern in {
        "fixes": rf"(defects |cumulative )?(fixed|fixes){_PER_PERIOD}( \(optional\))?",
        "tests_run": rf"(cumulative )?tests run{_PER_PERIOD}( \(optional\))?",
        "tests_passed": rf"(cumulative )?tests passed{_PER_PERIOD}( \(optional\))?",
        "activities": rf"(cumulative )?effort{_PER_PERIOD}:.+",
    }.items()
}
_ARGUMENT_OF_SETTING = {
    **{normalise(field.name): "labels" for field in fields(Labels)},
    **{normalise(field.name): "settings" for field in fields(ReleaseSettings)},
    "criterion": "settings",
    "model": "model",
}


def today() -> date:
    return date.today()


def read_project(
    times: Any,
    failures: Any = None,
    effort: Any = None,
    settings: Any = None,
    model: Any = None,
    options: Any = None,
    labels: Any = None,
    earlier: Any = None,
    **more_columns: Any,
) -> Project:
    """Return the project. It holds any `SrgmError`, so that the Summary can say what is wrong.

    `more_columns` are by role, such as `fixes`. `earlier` has the failures of earlier releases.
    """

    def with_data(project: Project, chosen: Options) -> tuple[Project, FailureData]:
        named, efforts = project.calendar.labels, {"effort": effort}
        if chosen.reading.effort_column:
            efforts = {"effort": None, "activities": None}
        try:
            read = read_workbook_data(
                times,
                failures,
                options=chosen.reading,
                **more_columns | efforts,
                time_unit=named.time_unit,
                start_date=named.start_date,
                days_per_unit=named.days_per_unit,
                checked_up_to=named.checked_up_to,
                today=today(),
            )
        except DataQuestion as question:
            calendar = TimeFormatter(replace(named, start_date=question.first_day), question.data.axis)
            return replace(project, calendar=calendar, data=question.data, problem=question), question.data
        calendar = TimeFormatter(replace(named, start_date=read.first_day), read.data.axis)
        return replace(project, calendar=calendar, data=read.data, rows_ahead=read.rows_ahead), read.data

    choices = (settings, model, options, labels, earlier)
    cells = (times, failures, effort, more_columns, choices)
    return remembered(cells, lambda: project_of(with_data, *choices))


def remembered(cells: object, read: Callable[[], Project]) -> Project:
    """Return the project that was last read from these very cells today, or a new one."""
    written = io.BytesIO()
    pickler = pickle.Pickler(written)
    pickler.fast = True  # Equal cells then give equal bytes, whether or not they share objects.
    pickler.dump((cells, today()))
    return _LATEST.get(blake2b(written.getbuffer()).digest(), read)


def project_of(
    with_data: Callable[[Project, Options], tuple[Project, FailureData | Export]],
    settings: Any,
    model: Any,
    options: Any,
    labels: Any,
    earlier: Any = None,
) -> Project:
    """Return the assessed project. `with_data` adds the data and their calendar, and gives what to assess."""
    project = Project()
    try:
        project = replace(project, calendar=TimeFormatter(read_labels(labels)))
        project = replace(
            project, settings=read_settings(settings), has_example_target=uses_example(settings)
        )
        name = model_name(read_model(model))
        chosen = read_options(options)
        fitting, level = chosen.fit, read_level(chosen)
        rows = chosen.count("rows", MOST_ROWS) or HISTORY_ROWS
        project, source = with_data(project, chosen)
        if project.problem is not None or (data := project.data) is None:
            return project
        project = replace(project, settings=on_the_calendar(project.settings, project.calendar, data))
        plan = read_plan(chosen, data)
        known = read_background(chosen) | {"earlier": earlier}
        known["code_drops"] = drops_on_the_calendar(known["code_drops"], project.calendar, data)
        found = assess(
            source, project.settings, name, fitting, level=level, effort_plan=plan, listed_rows=rows, **known
        )
        return replace(project, assessment=found)
    except SrgmError as error:
        return replace(project, problem=error)


def entered_cells(column: Any, failures: Any, labels: Labels) -> list[list[Any]]:
    """Return a column without the rows that are numbered ahead of the failures beside it."""
    rows, failure_rows = as_rows(column), as_rows(failures)
    for name, cells in (("column", rows), ("failures", failure_rows)):
        if len(cells) == 1 and (error := error_name(cells[0][0])):
            raise SrgmError(Finding("cell_error", Place(name), error=error))
    if len(rows) == len(failure_rows):
        rows = rows[: max(filled_height(failure_rows), 1)]
    if labels != Labels() and len(rows[0]) == 1:
        reading = Reading(checked_up_to=labels.checked_up_to, today=today())
        reading = workbook_reading(reading, labels.time_unit, labels.start_date, labels.days_per_unit)
        changed = converted_times(rows, failure_rows, reading)
        rows = [[changed.get(number, row[0])] for number, row in enumerate(rows, 1)]
    return [
        [to_serial(cell) if isinstance(cell, datetime) else cell for cell in map(to_cell, row)]
        for row in rows
    ]


def role_of(header: Any) -> str | None:
    """Return what an optional column beside the data holds, or None if it is the user's own."""
    text = str(header).strip()
    return next((role for role, pattern in _MORE_COLUMNS.items() if pattern.fullmatch(text)), None)


def _filled_columns(rows: Sequence[Sequence[Any]], among: Iterable[int]) -> list[list[Any]] | None:
    """Return those of the columns that have an entry under their header, or None if none has."""
    used = [index for index in among if filled_height([row[index : index + 1] for row in rows]) > 1]
    return [[row[index] for index in used] for row in rows] if used else None


def read_more_columns(cells: Any) -> dict[str, list[list[Any]]]:
    """Return the optional columns that are filled in, by role and with their headers."""
    rows, found = as_rows(cells), {}
    roles = [role_of(header) for header in rows[0]]
    for role in _MORE_COLUMNS:
        if columns := _filled_columns(rows, (index for index, each in enumerate(roles) if each == role)):
            found[role] = columns
    return found


class Choices(NamedTuple):
    """Each is None if nothing of its kind is set."""

    settings: Any = None
    model: Any = None
    options: Any = None
    labels: Any = None


def read_choices(cells: Any) -> Choices:
    """Return the Settings sheet as the single functions' arguments. Their readers say what is wrong."""
    groups: dict[str, Any] = {}
    try:
        for name, value in read_pairs(cells, "settings"):
            if not is_blank(value):
                groups.setdefault(_ARGUMENT_OF_SETTING.get(normalise(name), "options"), []).append(
                    [name, value]
                )
    except SrgmError:
        return Choices(settings=cells)
    if "model" in groups:
        groups["model"] = [groups["model"][0][1:]]
    return Choices(**groups)


def workbook_project(
    choices: Any, times: Any, failures: Any, effort: Any, more_columns: Any, earlier: Any = None
) -> Project:
    """Return the project in the inputs of a growth template."""
    releases = as_rows(earlier)
    entered = _filled_columns(releases, range(len(releases[0])))
    beside = read_more_columns(more_columns)
    return read_project(times, failures, effort, *read_choices(choices), entered, **beside)
