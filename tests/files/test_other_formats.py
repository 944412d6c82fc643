"""JSON from the trackers, and workbooks that are not xlsx."""

import json
import struct
import zipfile
from datetime import date
from pathlib import Path

import pytest

from srgm_xl.diagnostics import SrgmError
from srgm_xl.reading.inputs import read_file
from srgm_xl.reading.sources import text as json_file
from srgm_xl.reading.sources import xlsx as xlsx_guard
from support.data_files import edit_part, read_text, said

# Made-up counts, saved by LibreOffice.
FORMATS = Path(__file__).parent / "formats"
DAYS = ["2024-01-01", "2024-01-02", "2024-01-09", "2024-01-21"]
GH = [
    {"number": number, "title": "a", "createdAt": f"{day}T10:00:00Z", "labels": [{"id": "x", "name": label}]}
    for number, (day, label) in enumerate(zip(DAYS, ("bug", "bug", "docs", "bug"), strict=True))
]
GITLAB = [
    {
        "id": 70 + iid,
        "iid": iid,
        "title": "a",
        "created_at": f"{day}T10:00:00.123Z",
        "blocking_issues_count": 0,
    }
    for iid, day in enumerate(DAYS)
]
JIRA = [
    {"key": f"A-{key}", "fields": {"created": f"{day}T10:00:00.000+0100", "issuetype": {"name": "Bug"}}}
    for key, day in enumerate(DAYS)
]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(GH, indent=2),
        json.dumps(GH[:1]) + json.dumps(GH[1:]),
        "\n".join(map(json.dumps, GH)),
        json.dumps([*GH, {**GH[0], "number": 9, "pull_request": {"url": "x"}}]),
        json.dumps(GITLAB),
        f"```json\n// exported\n{json.dumps(GH)}\n```\n",
        json.dumps({"total": 4, "issues": JIRA[:2]}) + "\n" + json.dumps({"total": 4, "issues": JIRA[2:]}),
    ],
    ids=["gh", "pages", "lines", "pull request", "gitlab", "pasted", "jira"],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_json(tmp_path, text, encoding):
    assert read_text(tmp_path, text, encoding).failures == [2, 1, 1]


def test_nested_names_can_be_filtered(tmp_path):
    assert read_text(tmp_path, json.dumps(GH), where=("labels=bug",)).failures == [2, 0, 1]
    assert read_text(tmp_path, json.dumps({"issues": JIRA}), where=("Issue Type=bug",)).failures == [2, 1, 1]


def test_one_page_of_many_is_pointed_out(tmp_path):
    assert "4 of the 120 issues" in said(read_text(tmp_path, json.dumps({"total": 120, "issues": JIRA})))


@pytest.mark.parametrize("text", [json.dumps(GH)[:-1], json.dumps(GH)[:-30], '{"a":' * 50], ids=range(3))
def test_json_that_is_cut_short(tmp_path, text):
    with pytest.raises(SrgmError, match="cut short"):
        read_text(tmp_path, text)


@pytest.mark.parametrize("name", ["weekly.xls", "weekly.ods"])
def test_old_and_open_workbooks(name):
    data = read_file(FORMATS / name)
    assert (data.failures, data.effort) == ([9, 7, 8, 5, 0, 2], [37.5, 40, 38, 40, 20, 39])
    assert data.dates[0] == date(2025, 4, 11) and "sheet Counts: a workbook; column names in row 3" in said(
        data
    )


def write_xlsb(path, rows):
    """The fewest records of [MS-XLSB] that make a workbook. `rows` has the cells by row number from 0."""

    def record(kind, body=b""):
        return (
            (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7]))
            + bytes([len(body)])
            + body
        )

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = record(129) + record(148, bytes(16)) + record(145)
    for number, cells in rows.items():
        sheet += record(0, struct.pack("<I", number) + bytes(13))
        for column, cell in cells.items():
            kind, value = (6, text(cell)) if isinstance(cell, str) else (5, struct.pack("<d", cell))
            sheet += record(kind, struct.pack("<II", column, 0) + value)
    book = (
        record(131) + record(143) + record(156, bytes(8) + text("r1") + text("S")) + record(144) + record(132)
    )
    link = '<Relationships><Relationship Id="r1" Target="worksheets/sheet1.bin"/></Relationships>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/workbook.bin", book)
        archive.writestr("xl/_rels/workbook.bin.rels", link)
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
    return path


def test_a_binary_workbook(tmp_path):
    rows = dict(enumerate(dict(enumerate(row)) for row in [("Week", "FC"), (1, 9), (2, 4), (3, 0)]))
    assert read_file(write_xlsb(tmp_path / "book.xlsb", rows)).failures == [9, 4, 0]
    with pytest.raises(SrgmError, match="cells"):
        read_file(write_xlsb(tmp_path / "far.xlsb", rows | {1_000_000: {16_000: 1}}))


def test_a_small_file_that_spans_a_huge_sheet(tmp_path):
    path = tmp_path / "book.ods"
    path.write_bytes((FORMATS / "weekly.ods").read_bytes())
    cell = (
        '<table:table-cell table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
    )
    row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row></table:table>'
    edit_part(path, "content.xml", lambda xml: xml.replace("</table:table>", row))
    with pytest.raises(SrgmError, match="cells"):
        read_file(path)


@pytest.mark.parametrize("name", ["weekly.xls", "weekly.ods"])
def test_damage_and_size(tmp_path, monkeypatch, name):
    (tmp_path / name).write_bytes((FORMATS / name).read_bytes()[:3000])
    with pytest.raises(SrgmError, match="damaged"):
        read_file(tmp_path / name)
    monkeypatch.setattr(xlsx_guard, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(SrgmError, match="the limit is"):
        read_file(FORMATS / name)


def test_json_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(json_file, "MAX_UNPACKED_BYTES", 100)
    with pytest.raises(SrgmError, match="the limit is"):
        read_text(tmp_path, json.dumps(GH))
