"""Making a workbook from data files or another workbook. The same content always gives the same bytes."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import zip_longest
from pathlib import Path

import xlsxwriter

from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.forecast.export import Export, TrackerOptions
from srgm_xl.forecast.selection import read_export
from srgm_xl.limits import MAX_ROWS
from srgm_xl.reading.columns import HeadedTable
from srgm_xl.reading.detect.files import table_in_files
from srgm_xl.reading.inputs import as_headed, holds_defects, imported_data, interpret
from srgm_xl.reading.options import FileOptions
from srgm_xl.reading.sources.xlsx import check_xlsx
from srgm_xl.report.wording import WORKBOOK_COMMAND, describe_all, flag_of
from srgm_xl.settings import SETTINGS

from . import layout, tracker
from .choices import (
    Flags,
    flags_as_text,
    flags_to_store,
    store_schema,
    stored_flags,
    stored_schema,
)
from .inputs import follow_settings, read_inputs
from .kinds import KINDS, kind_of
from .project import TRACKER, WorkbookContent, content_of_counts
from .refresh import Edit, Refreshed, refresh
from .sheets import about
from .sheets.canvas import Canvas
from .xlsx.book import Book
from .xlsx.package import add_child

_CREATED = datetime(2026, 1, 1)


def build(content: WorkbookContent, host: str | None = None, edit: Edit | None = None) -> Refreshed:
    """Return a workbook with its results. The sheets are drawn empty, and a refresh fills them.

    `host` is the program that a live workbook is for; None makes it plain. `edit` may change its inputs.
    """
    kind, output = KINDS[content.kind], io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": "Software reliability and release outlook", "created": _CREATED})
        workbook.set_size(1500, 1000)
        canvas = Canvas(workbook, kind, live=host is not None)
        kind.draw(canvas, content)
        about.draw_workings(canvas, content.file_options)

    def finish(book: Book) -> Export | None:
        for sheet, columns in canvas.long_columns.items():
            # While the sheet is still short. To change one cell later would open all of it.
            for row, column, _ in book.sheet(sheet).formulas():
                book.sheet(sheet).set_value(row, column, "", calculated=True)
            book.replace_rows(sheet, list(zip_longest(*columns)), top=1)
        if content.schema:
            store_schema(book, content.schema)
            follow_settings(book, kind.inputs)
        if edit:
            edit(book)
        _straighten_lines(book)
        return content.parsed and tracker.as_on_sheet(book, content.parsed, content.export)

    return refresh(output.getvalue(), host, edit=finish)


def _straighten_lines(book: Book) -> None:
    """XlsxWriter leaves this unsaid, and some programs then smooth the lines, so that the fan overshoots."""
    for chart in book.charts():
        for series in chart.iterfind(".//{*}scatterChart/{*}ser"):
            add_child(series, "smooth", val="0")


_FOR_AN_EXPORT = ("by", "closed_column", "severity_column", "version_column")
# The rows of Settings that are no flags, but decide which defects are counted.
_FILTERS = ("type", "version")


def content_of_files(
    sources: Sequence[Path], flags: Flags, typed: Mapping[str, str], criteria: Sequence[str]
) -> tuple[WorkbookContent, Sequence[str]]:
    """Return the content, and the report of how the files were read. `typed` are the texts of --set."""
    reading = FileOptions(**flags)
    table = as_headed(table_in_files(sources, reading), reading)
    content: WorkbookContent
    report: Sequence[str]
    if holds_defects(table, reading) and _fits_on_export_sheet(table):
        reading = replace(reading, week_start=flags.get("week_start", SETTINGS["week_start"].initial))
        filters = {key: SETTINGS[key].parse(typed[key], "--set") for key in _FILTERS if key in typed}
        export = read_export(table, reading, TrackerOptions(**filters))
        content = tracker.content_of_export(export, criteria, sources[0].name)
        report = describe_all(export.report, WORKBOOK_COMMAND)
    elif asked := [name for name in _FOR_AN_EXPORT if name in flags]:
        raise SrgmError(Finding("flag_needs_export", flag=flag_of(asked[0]), limit=MAX_ROWS))
    else:
        data = imported_data(interpret(table, reading), reading)
        content, report = content_of_counts(data, sources[0]), data.report
    kept = flags_to_store(flags, content.schema, is_tracker=content.kind == TRACKER)
    return replace(content, file_options=flags_as_text(kept)), report


def _fits_on_export_sheet(table: HeadedTable) -> bool:
    return table.header.has_names and not table.source.has_more_rows_than(MAX_ROWS + 1)


def copied_project(path: Path) -> WorkbookContent | None:
    """Return what a workbook holds, or None if it is not a whole one of ours."""
    with suppress(SrgmError, KeyError, zipfile.BadZipFile):
        check_xlsx(path)
        with zipfile.ZipFile(path) as archive:
            is_template = layout.FORMAT.encode() in archive.read("xl/workbook.xml")
        if is_template:
            book = Book(path.read_bytes())
            for name in (layout.EFFORT, layout.MORE_COLUMNS, layout.EARLIER):
                book.ignore_if_deleted(name)
            kind = kind_of(book)
            content = kind.copy(read_inputs(book, kind.inputs)[0], path.name)
            return replace(
                content, file_options=flags_as_text(stored_flags(book)), schema=stored_schema(book)
            )
    return None
