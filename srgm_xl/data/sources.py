"""Whole tables as data: from a file, a DataFrame or a rectangle of cells."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from ..diagnostics import Finding, Place, Remedy
from ..errors import SrgmError
from ..io.frames import table_of_cells
from ..io.table import Table
from .binning import bin_defects
from .defects import defects_in
from .effort_data import EffortData
from .failure_data import FailureData
from .layout.file_tables import table_in_file
from .layout.finder import effort_layout, find_layout
from .layout.headed_table import HeadedTable
from .layout.layouts import DefectList
from .layout.shapes import headed
from .likely_mistakes import Evidence, checked_for_mistakes
from .reading import NONE, Reading, option
from .series.interpreter import Interpreted, read_series
from .series.timeline import Timeline
from .time_axis import TimeAxis, to_serial
from .values.calendar import DAY, Calendar

__all__ = ["as_effort_data", "as_failure_data", "holds_defects", "interpret", "table_in_file"]

_FEW_PERIODS = 4


def as_failure_data(source: Any, options: Reading | None = None) -> FailureData:
    """Checked data from a whole table, of counts, of failure times or of a tracker's defects.

    `source`: a DataFrame, the path of a file, or `FailureData`, which is returned as it is.
    `options`: which columns to read and how, where the table does not tell.
    Dated rows keep their dates, and the unit of time is then the day.
    """
    if isinstance(source, FailureData):
        return source
    reading = _for_python(options)
    return interpret(_table_of(source, reading), reading).data


def as_effort_data(source: Any, options: Reading | None = None) -> EffortData:
    """Checked times and effort from a whole table, which need have no failures.

    `source`: a DataFrame or the path of a file.
    `options`: which columns to read and how, where the table does not tell.
    """
    reading = _for_python(options)
    table = headed(_table_of(source, reading), reading)
    data = read_series(table, effort_layout(table, reading), reading).data
    return EffortData(data.times, data.cumulative, data.axis, data.reading)


def _for_python(options: Reading | None) -> Reading:
    if not isinstance(options, Reading | None):
        raise SrgmError(Finding("wrong_options", Place("options"), needed="Reading"))
    return replace(options or Reading(), in_periods=False, selects_rows=True)


def _table_of(source: Any, reading: Reading) -> Table:
    if isinstance(source, str | os.PathLike):
        return table_in_file(source, reading)
    if not (hasattr(source, "to_numpy") or isinstance(source, list | tuple | np.ndarray)):
        raise SrgmError(Finding("not_a_table", Place("data"), kind=type(source).__name__))
    return table_of_cells(source, "data")


def interpret(source: Table, reading: Reading) -> Interpreted:
    """Reads a table of any kind."""
    table = headed(source, reading)
    layout = find_layout(table, reading)
    if isinstance(layout, DefectList):
        return _counted_defects(table, layout, reading)
    if reading.period:
        raise SrgmError(Finding("option_needs_defects", option("period")))
    return read_series(table, layout, reading)


def holds_defects(table: Table, options: Reading | None = None) -> bool:
    """Whether a table has a row for each dated defect, and not for each period or failure time."""
    reading = options or Reading()
    return isinstance(find_layout(headed(table, reading), reading), DefectList)


def _counted_defects(table: HeadedTable, layout: DefectList, reading: Reading) -> Interpreted:
    if any(name.lower() != NONE for name in reading.columns("effort")):
        raise SrgmError(Finding("defects_have_no_effort", option("effort_column")))
    defects = defects_in(table, layout, reading, in_detail=False)
    bins = bin_defects(defects, reading)
    data = bins.to_data()
    calendar: Calendar | None = Calendar(bins.first_days[0], bins.period)
    if not reading.in_periods:
        axis = TimeAxis(float(to_serial(bins.first_days[0] - DAY)), dates=True)
        times = axis.to_elapsed(bins.last_days)
        data, calendar = FailureData(times, data.counts, times[-1], axis=axis), None
    line = Timeline(data.axis.shown(data.times), None, None, data.axis.start, data.axis.dates, calendar, True)
    checked = None if reading.checked_up_to is None else line.time_of(reading.checked_up_to, "checked_up_to")
    facts: dict[str, Any] = {
        "defects": data.total,
        "periods": len(data),
        "empty": bins.counts.count(0),
        "period": bins.period,
    }
    notes = [
        Finding(
            "defects_counted",
            name=str(layout.date),
            first=bins.first_days[0],
            last=bins.last_days[-1],
            **facts,
        )
    ]
    notes += filter(None, [bins.unfinished])
    notes += [] if reading.end else [Finding("ends_at_last_failure", None, Remedy("end"))]
    if len(data) < _FEW_PERIODS and not reading.period:
        notes.append(Finding("too_few_weeks", None, Remedy("period", "day")))
    place = table.place(None, layout.date)
    evidence = Evidence(lambda _: place, line.at_end_of(reading.today), calendar, checked, end_given=True)
    report = [defects.report[0], *notes, *bins.remarks, *defects.report[1:]]
    remarks = [*defects.remarks, *(each for each in bins.remarks if each.code == "long_silence")]
    data = checked_for_mistakes(data, evidence, [], remarks, report)
    return Interpreted(data, calendar, bins.period.name, unfinished=bool(bins.unfinished))
