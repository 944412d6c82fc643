"""A newer file for a workbook of counts or failure times."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from srgm_xl.arrays import Array
from srgm_xl.diagnostics import Finding, Place, SrgmError
from srgm_xl.reading.counts.parser import Interpreted
from srgm_xl.reading.data import FailureData
from srgm_xl.reading.detect.files import table_in_files
from srgm_xl.reading.inputs import ImportedData, as_headed, holds_defects, imported_data, interpret
from srgm_xl.reading.options import FileOptions
from srgm_xl.reading.table import Table, filled_height
from srgm_xl.report.project import Project

from .. import inputs, layout
from ..choices import Flags, store_flags, store_schema, store_settings, stored_flags, stored_schema
from ..kind import Kind
from ..layout import FAILURES, TIMES
from ..project import imported_project
from ..xlsx.book import Book, Rows
from .changes import Changes, Revision, refuse_if_shorter, schema_changes
from .data_sheet import write_data

# Another project's file differs in most rows, and by more than a few reclassified defects would explain.
_MOST_ROWS, _LARGE_DIFFERENCE, _FEWEST_COMPARED = 0.5, 0.2, 3


def replace_counts(
    kind: Kind, book: Book, given: dict[str, Rows], sources: Sequence[Path], flags: Flags, force: bool
) -> Changes:
    """Return what changed. `given` are the workbook's inputs. `flags` replace its stored ones, for good."""
    assert kind.project is not None
    flags, schema, old = stored_flags(book) | flags, stored_schema(book), kind.project(given)
    is_empty = filled_height(given.get(FAILURES, given[TIMES])) <= 1
    reading = FileOptions(**flags, schema=schema)
    data = _read(table_in_files(sources, reading), reading, FAILURES in given, is_empty)
    if old.data is None and not is_empty and not force:
        raise SrgmError(Finding("sheet_not_comparable", sheet="Data", problem=str(old.problem)))
    if old.data is not None and old.data.fixes is not None and data.fixes is None:
        raise SrgmError(Finding("file_has_no_fixes", Place(str(sources[0]))))
    assert data.data is not None
    if old.data is not None and not force:
        _check_first_period(old.data, data.data)
        refuse_if_shorter(len(old.data), len(data.data), "row")
    fresh = imported_project(data, sources[0])
    notes = [
        *(data.data.report if old.data is None else ()),
        *write_data(book, given, data, fresh, old, force),
    ]
    notes += schema_changes(data.schema, schema, lists_unused=book.has(layout.SCHEMA))
    settings = {key: fresh.settings.get(key) for key in ("end", "start_date", "checked_up_to")}
    if old.calendar.labels.checked_up_to is not None and not flags.keys() & {"checked_up_to", "end"}:
        del settings["checked_up_to"]
    store_settings(book, {key: value for key, value in settings.items() if key == "end" or value is not None})
    if data.schema:
        store_schema(book, data.schema)
    store_flags(book, flags)
    new = kind.project(inputs.read_inputs(book, kind)[0])
    if new.data is None:
        # The refresh that follows reports what is wrong, and saves nothing.
        return Changes((0, 0), (0, 0))
    if not np.array_equal(new.data.counts, data.failures):
        raise SrgmError(Finding("rows_would_be_misread"))
    if old.data is not None and not force:
        _check_follows_on(old, new)
    return replace(_changes(old, new), notes=tuple(notes))


def _read(source: Table, reading: FileOptions, counted: bool, is_empty: bool) -> ImportedData:
    """Return the file's data, if they are of the workbook's kind."""
    table = as_headed(source, reading)
    if is_empty and holds_defects(table, reading):
        raise SrgmError(Finding("export_for_counts", table.place()))

    def of_this_kind(read: Interpreted) -> Interpreted:
        if read.data.exact == counted:
            raise SrgmError(Finding("other_kind_of_data", table.place(), counted=not counted))
        return read

    try:
        read = interpret(table, reading)
    except SrgmError as error:
        # A file of the other kind lacks the stored columns too, and that is the better thing to say.
        try:
            read = interpret(table, replace(reading, schema=None))
        except SrgmError:
            raise error from None
        of_this_kind(read)
        raise
    return imported_data(of_this_kind(read), reading)


def _check_first_period(old: FailureData, new: FailureData) -> None:
    """Undated rows are matched by their time, so a table that has dropped its first weeks must not pass."""
    starts_later = not (old.axis.dates or new.axis.dates or new.exact) and new.axis.start > old.axis.start
    if starts_later and new.counts[0] != old.counts[0]:
        before, now = (float(each.axis.shown(each.times[0])) for each in (old, new))
        raise SrgmError(Finding("file_starts_later", before=before, now=now))


def _shift(old: Project, new: Project) -> int:
    """Return how many rows later the new data begin, where both have a calendar."""
    starts, days = (
        (old.calendar.labels.start_date, new.calendar.labels.start_date),
        new.calendar.days_per_unit,
    )
    if starts[0] is None or starts[1] is None or not days or new.data is None or new.data.exact:
        return 0
    return round((starts[1] - starts[0]).days / days / float(np.median(np.diff(new.data.times, prepend=0.0))))


def _columns(data: FailureData) -> dict[str, Array | None]:
    if data.exact:
        return {"time": data.times}
    totals = {"tests_run": data.tests_run, "tests_passed": data.tests_passed}
    if not data.effort_is_tests:
        totals = {"effort": data.effort} | totals
    amounts = {what: np.diff(each, prepend=0.0) for what, each in totals.items() if each is not None}
    return {"failures": data.counts, **amounts, "fixes": data.fixes}


def _compared(old: Project, new: Project) -> Iterator[Revision]:
    """Yield every earlier figure beside its new one. Finishing the last period is no revision."""
    assert old.data is not None and new.data is not None
    shift, before, now = _shift(old, new), _columns(old.data), _columns(new.data)
    lengths = [np.diff(each.times, prepend=0.0) for each in (old.data, new.data)]
    for row in range(max(shift, 0), min(len(old.data), len(new.data) + shift)):
        if (
            row == len(old.data) - 1
            and not old.data.exact
            and lengths[0][row] < lengths[1][row - shift] - 1e-9
        ):
            continue
        period = (
            f"failure {row + 1}"
            if old.data.exact
            else old.calendar.moment(float(old.data.axis.shown(old.data.times[row])))
        )
        for what, values in before.items():
            if values is not None and (later := now.get(what)) is not None:
                yield Revision(
                    period, what, round(float(values[row]), 9), round(float(later[row - shift]), 9)
                )


def _check_follows_on(old: Project, new: Project) -> None:
    assert old.data is not None and new.data is not None
    main = "time" if old.data.exact else "failures"
    compared = [each for each in _compared(old, new) if each.what == main and (each.before or each.now)]
    differing = [each for each in compared if each.before != each.now]
    difference = sum(abs(each.now - each.before) for each in differing)
    is_large = difference > _LARGE_DIFFERENCE * sum(each.before for each in compared)
    if len(compared) >= _FEWEST_COMPARED and len(differing) > _MOST_ROWS * len(compared) and is_large:
        raise SrgmError(Finding("most_rows_differ", differing=len(differing), rows=len(compared)))
    if (shift := _shift(old, new)) > 0 or len(new.data) + shift <= 0:
        before, now = (each.calendar.labels.start_date for each in (old, new))
        raise SrgmError(Finding("other_first_day", before=before, now=now))


def _changes(old: Project, new: Project) -> Changes:
    assert new.data is not None
    if old.data is None:
        return Changes((0, new.data.total), (0, len(new.data)))
    opened = [each.assessment.tracking if each.assessment else None for each in (old, new)]
    return Changes(
        (old.data.total, new.data.total),
        (len(old.data), len(new.data)),
        (opened[0].open_defects if opened[0] else None, opened[1].open_defects if opened[1] else None),
        tuple(each for each in _compared(old, new) if each.before != each.now),
    )
