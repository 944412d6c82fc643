import pytest

from srgm_udfs import SRGM_BIN
from srgm_xl.diagnostics import SrgmError
from srgm_xl.limits import MAX_DEFECT_ROWS, MAX_ROWS
from srgm_xl.reading import column_store
from srgm_xl.reading.inputs import read_file
from support.data_files import edit_part, read_text, write_workbook


@pytest.mark.slow
def test_rows_of_data_up_to_the_limit_and_no_further(tmp_path):
    text = "Title\n\nIF\n" + "1\n" * MAX_ROWS
    assert len(read_text(tmp_path, text + "\n" * 50).times) == MAX_ROWS
    with pytest.raises(SrgmError, match="more than 100,000 rows of data"):
        read_text(tmp_path, text + "1\n")


@pytest.mark.slow
def test_defect_rows_past_the_limit(tmp_path):
    with pytest.raises(SrgmError, match="more than 1,000,000 defect rows"):
        read_text(tmp_path, "Created\n" + "2024-01-01\n" * (MAX_DEFECT_ROWS + 1))
    assert "more than 1,000,000" in SRGM_BIN([[45000.0]] * (MAX_DEFECT_ROWS + 1))


def test_rows_are_counted_and_not_lines(tmp_path, monkeypatch):
    monkeypatch.setattr(column_store, "MAX_DEFECT_ROWS", 3)
    assert read_text(tmp_path, "Created,Text\n" + '2024-01-01,"a\nb\nc"\n' * 3).failures == [3]


def test_a_sheet_that_understates_its_size(tmp_path, monkeypatch):
    path = write_workbook(tmp_path / "book.xlsx", {"Sheet1": [["Created"], *[["2024-01-01"]] * 4]})
    edit_part(path, "xl/worksheets/sheet1.xml", lambda xml: xml.replace('ref="A1:A5"', 'ref="A1"'))
    monkeypatch.setattr(column_store, "MAX_DEFECT_ROWS", 4)
    assert read_file(path).failures == [4]
    monkeypatch.setattr(column_store, "MAX_DEFECT_ROWS", 3)
    with pytest.raises(SrgmError, match="more than 3 defect rows"):
        read_file(path)


def test_columns_up_to_the_limit_and_no_further(tmp_path):
    def with_columns(count):
        names = ",".join(["Week", "Failures", *(f"c{at}" for at in range(count - 2))])
        return names + "".join(f"\n{week},{9 - week}" + ",x" * (count - 2) for week in (1, 2, 3))

    assert read_text(tmp_path, with_columns(1000)).failures == [8, 7, 6]
    with pytest.raises(SrgmError, match="has 1,001 columns; the limit is 1,000"):
        read_text(tmp_path, with_columns(1001))


def test_periods_across_the_page_are_not_limited_like_columns(tmp_path):
    days, counts = range(1, 1201), [day % 3 for day in range(1200)]
    text = f"Day,{','.join(map(str, days))}\nFailures,{','.join(map(str, counts))}\n"
    assert read_text(tmp_path, text).failures == counts


@pytest.mark.parametrize(
    "text", ["[" * 5000 + "]" * 5000, "[ " * 5000 + '{"a":1}', '{"a":' * 50_000], ids=range(3)
)
def test_json_that_is_too_deep(tmp_path, text):
    with pytest.raises(SrgmError, match="nested too deeply"):
        read_text(tmp_path, text)


@pytest.mark.parametrize("piece", ["a", "1", " ", "1.", "1 jan "])
def test_a_very_long_cell_is_no_date_and_no_period(tmp_path, piece):
    text = f"12:30{piece * 30_000}x"
    assert read_text(tmp_path, f"Week,Failures,Note\n1,5,{text}\n2,3,b\n").failures == [5, 3]
    with pytest.raises(SrgmError, match="line 4"):
        read_text(tmp_path, f"Date,Failures\n2024-01-07,5\n2024-01-14,3\n{text},2\n")
