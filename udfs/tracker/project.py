"""An export, its settings and its effort, read once into the project that every table shows."""

from dataclasses import dataclass, replace
from typing import Any

from srgm_xl.diagnostics import Finding
from srgm_xl.errors import SrgmError, TooLittleData
from srgm_xl.estimation.options import FitOptions
from srgm_xl.io.cells import as_rows, filled_height
from srgm_xl.io.frames import table_of_cells
from srgm_xl.report.calendar import Calendar
from srgm_xl.report.project import Project
from srgm_xl.tracker import Export, Tracking, read_export, track

from ..cells import project as projects
from ..cells.options import Options
from ..declaration import error_argument
from ..workbook.choices import read_choices
from .effort import read_effort_entries
from .settings import read_export_settings


@dataclass(frozen=True, eq=False)
class ExportProject(Project):
    export: Export | None = None


def read_export_project(export: Any, settings: Any, effort: Any) -> Project:
    """Never raises `SrgmError`: the project holds it, so that the Summary can say what is wrong."""
    return projects.remembered(("export", export, settings, effort), lambda: _read(export, settings, effort))


def _read(cells: Any, settings: Any, effort: Any) -> Project:
    try:
        reading, options, others = read_export_settings(settings, as_rows(cells)[0])
    except SrgmError as error:
        return Project(problem=error)

    def with_data(project: Project, _: Options) -> tuple[Project, Export]:
        if problem := error_argument({"export": cells, "effort": effort}):
            raise SrgmError(problem)
        if filled_height(cells) < 2:
            raise TooLittleData(Finding("export_empty"))
        entries = read_effort_entries(effort, reading.date_order)
        export = read_export(
            table_of_cells(cells, "Export"), replace(reading, today=projects.today()), options, entries
        )
        period, labels = export.bins.period, project.calendar.labels
        labels = replace(
            labels, time_unit=period.name, start_date=export.first_day, days_per_unit=period.mean_days
        )
        if not export.effort_recorded:
            labels = replace(labels, effort_unit=f"working {period.name}")
        calendar = Calendar(labels, export.data.axis)
        return ExportProject(calendar, project.settings, export.data, export=export), export

    # Until there is an export, the Summary words its targets in the default period.
    others = others if reading.period else [*others, ["time_unit", "week"]]
    project = projects.project_of(with_data, *read_choices(others or None))
    if (found := project.assessment) is None or found.data.effort is not None:
        return project
    # Effort is optional here, so the choice of an effort curve waits until there is some.
    fitting = replace(found.options, effort_curve=FitOptions().effort_curve)
    return replace(project, assessment=replace(found, options=fitting))


def tracking_of(project: Project) -> Tracking | None:
    """With too few defects for a forecast, this still has their counts."""
    if project.assessment is not None:
        return project.assessment.tracking
    if isinstance(project, ExportProject) and project.export and isinstance(project.problem, TooLittleData):
        return track(project.export, project.settings)
    return None
