import re
import zipfile
from datetime import date, datetime

import pytest
import xlsxwriter

from srgm_xl.diagnostics import SrgmError
from srgm_xl.reading.inputs import read_file
from srgm_xl.reading.options import FileOptions
from srgm_xl.reading.sources import xlsx as xlsx_guard
from support.data_files import edit_part, said, write_workbook

COUNTS = [["Week", "Failures"], [1, 5], [2, 2], [3, 1]]
OTHER = [["Week", "Failures"], [1, 9], [2, 4]]
DEFECTS = [["Key", "Created"], ["A-1", date(2024, 1, 1)], ["A-2", "2024-01-02"], ["A-3", date(2024, 1, 8)]]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


def test_which_sheet(path):
    write_workbook(path, {"Notes": [["Defects"], ["Made in", 2024]], "R1": COUNTS, "R2": OTHER})
    assert read_file(path).failures == [5, 2, 1]
    assert "not read: 'R2'" in said(read_file(path))
    assert read_file(path, FileOptions(sheet="r2")) == read_file(path, FileOptions(sheet="3"))
    with pytest.raises(SrgmError, match="Did you mean Notes"):
        read_file(path, FileOptions(sheet="Note"))
    assert read_file(write_workbook(path, {"Results": OTHER, "Data": COUNTS})).failures == [5, 2, 1]


def test_a_fault_in_the_first_sheet_does_not_fall_through_to_the_second(path):
    write_workbook(path, {"R1": [*COUNTS, [4, "x"]], "R2": OTHER})
    with pytest.raises(SrgmError, match=r"sheet R1, row 5, 'Failures': 'x'"):
        read_file(path)


@pytest.mark.parametrize("settings", [{}, {"date_1904": True}, {"constant_memory": True}])
def test_real_dates(path, settings):
    rows = [
        ["Title"],
        [],
        ["", "Key", "Created"],
        ["", "A-2", datetime(2024, 1, 8, 9)],
        ["", "A-1", date(2024, 1, 1)],
    ]
    data = read_file(write_workbook(path, {"Issues": rows}, **settings))
    assert (data.start_date, data.failures) == (date(2024, 1, 1), [1, 1])


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml.replace('ref="A1:B4"', 'ref="A1"'),
        lambda xml: xml.replace('ref="A1:B4"', 'ref="A1:XFD1048576"'),
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: re.sub(r'<c (r="\w+") (\w="\w")', r"<c \2 \1", xml),
        lambda xml: xml.replace("><", ">\n <"),
        lambda xml: re.sub(r"<(/?)(?=[a-z])", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: xml.replace(
            "</sheetData>", '<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
        ),
    ],
    ids=["too small", "too large", "no references", "reordered", "indented", "prefixed", "far corner"],
)
@pytest.mark.parametrize(("rows", "failures"), [(COUNTS, [5, 2, 1]), (DEFECTS, [2, 1])])
def test_sheets_as_other_programs_write_them(path, change, rows, failures):
    edit_part(write_workbook(path, {"Sheet1": rows}), SHEET, change)
    assert read_file(path).failures == failures


@pytest.mark.parametrize("settings", [{}, {"constant_memory": True}])
def test_a_long_export_with_odd_cells_among_the_plain_ones(path, settings):
    teams = ["R&D", "Zürich", "", " QA ", "=1+1"]
    rows = [[f"A-{row}", teams[row % 5], date(2024, 1, 1 + row % 28)] for row in range(2800)]
    rows[1000:1000] = [[], []]
    write_workbook(path, {"Sheet1": [["Key", "Team", "Created"], *rows, ["Made by the tracker"]]}, **settings)
    assert read_file(path).failures == [700] * 4
    assert read_file(path, FileOptions(where=("Team=R&D", "Team=Zürich", "Team=qa"))).failures == [420] * 4


def test_formulas_durations_and_hidden_rows(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Week", "Failures", "Hours this week"])
        for week, count in ((1, 5), (2, 2)):
            sheet.write(week, 0, week)
            sheet.write_formula(week, 1, f"={count}", None, count)
            sheet.write(week, 2, week * 0.75, book.add_format({"num_format": "[h]:mm"}))
        sheet.set_row(2, options={"hidden": True})
    data = read_file(path)
    assert (data.failures, data.effort) == ([5, 2], [18, 36])
    assert "Hidden or filtered rows" in said(data)
    edit_part(path, SHEET, lambda xml: xml.replace("<f>2</f><v>2</v>", "<f>2</f><v></v>"))
    with pytest.raises(SrgmError, match=r"row 3.*never calculated"):
        read_file(path)


def test_the_content_counts_and_not_the_name(tmp_path, path):
    assert read_file(write_workbook(tmp_path / "book.csv", {"Sheet1": COUNTS})).failures == [5, 2, 1]
    path.write_text("Week,Failures\n1,5\n2,2\n")
    assert read_file(path).failures == [5, 2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"Week,Failures", "not an xlsx"),
        (b"PK\x03\x04 cut", "damaged or cut short"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), r"an \.xls workbook"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "is encrypted. Save a copy"),
    ],
)
def test_the_guard(path, content, message):
    path.write_bytes(content)
    with pytest.raises(SrgmError, match=message):
        xlsx_guard.check_xlsx(path)


def test_other_archives_and_broken_parts(path):
    edit_part(write_workbook(path, {"Sheet1": COUNTS}), SHEET, lambda xml: xml[: xml.index('<row r="4"')])
    with pytest.raises(SrgmError, match="is damaged"):
        read_file(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", "")
    with pytest.raises(SrgmError, match=r"damaged"):
        read_file(path)


def test_the_cap_on_unpacking(path, monkeypatch):
    monkeypatch.setattr(xlsx_guard, "MAX_UNPACKED_BYTES", 2_000_000)
    edit_part(write_workbook(path, {"Sheet1": COUNTS}), SHEET, lambda xml: xml + " " * 3_000_000)
    with pytest.raises(SrgmError, match="unpacks to 3 MB; the limit is 2 MB"):
        read_file(path)
