"""Small CSV and xlsx files for the readers' tests."""

import zipfile

import pytest
import xlsxwriter

from srgm_xl.diagnostics import SrgmError
from srgm_xl.reading.inputs import read_file
from srgm_xl.reading.options import FileOptions


def read_text(folder, text, saved_as="utf-8", **options):
    path = folder / "data.csv"
    path.write_bytes(text.encode(saved_as))
    return read_file(path, FileOptions(**options))


def table(header, *columns, separator=","):
    rows = (separator.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows]) + "\n"


def question(folder, text, **options):
    with pytest.raises(SrgmError) as raised:
        read_text(folder, text, **options)
    return raised.value.finding.code


def warnings(imported):
    return [finding.code for finding in imported.data.remarks]


def lines(text):
    return text.replace(" / ", "\n") + "\n"


def said(data):
    return "\n".join(data.report)


def write_workbook(path, sheets, **settings):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd", **settings}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def edit_part(path, part, change):
    """Rewrite one part of a workbook, as another program might have written it."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    changed = change(parts[part].decode()).encode()
    assert changed != parts[part]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (parts | {part: changed}).items():
            archive.writestr(name, content)
