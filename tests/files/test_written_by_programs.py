"""Tables as R, SRATS, stopwatches and progress sheets write them."""

import json
from datetime import date, timedelta
from itertools import accumulate

import openpyxl
import pytest

from srgm_xl import read_failure_data
from srgm_xl.reading.inputs import read_file
from srgm_xl.reading.options import FileOptions
from support.data_files import edit_part, question, read_text, said, table, warnings, write_workbook

COUNTS = [9, 7, 8, 5, 6, 4, 3, 3, 1, 2, 1, 0]
TOTALS = list(accumulate(COUNTS))
WEEKS = list(range(1, 13))
GAPS = [4, 2, 9, 6, 15, 11, 28, 19, 44, 37, 70, 95]
MONTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
ROW_NAMES = [f'"{2 * week + 5}"' for week in WEEKS]


def no_header(*columns, separator=","):
    return table("", *columns, separator=separator).lstrip()


def clock(seconds):
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_srats_with_no_header(tmp_path, separator):
    for lengths in ([1] * 12, MONTHS):
        data = read_text(tmp_path, no_header(lengths, COUNTS, [0] * 12, separator=separator))
        assert (data.failures, data.times) == (COUNTS, list(accumulate(lengths)))
    data = read_text(tmp_path, no_header([*GAPS, 60], [0] * 13, [1] * 12 + [0], separator=separator))
    assert (data.kind, data.times, data.end) == ("failure_times", list(accumulate(GAPS)), 400)


def test_numbered_rows_with_a_flag_are_not_srats(tmp_path):
    assert question(tmp_path, no_header(WEEKS, COUNTS, [0, 1] * 6)) == "no_failures_column"


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_the_row_names_of_r(tmp_path, separator):
    for header, names in (('"week" "failures"', ROW_NAMES), ("week failures", WEEKS)):
        text = table(header.replace(" ", separator), names, WEEKS, COUNTS, separator=separator)
        data = read_text(tmp_path, text)
        assert (data.times, data.failures) == (WEEKS, COUNTS)
    data = read_text(tmp_path, table('"tbf"', ROW_NAMES, GAPS, separator=separator))
    assert (data.kind, data.times) == ("failure_times", list(accumulate(GAPS)))


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_the_row_names_of_r_with_no_quotes(tmp_path, separator):
    def read(names, *columns):
        return read_text(tmp_path, table(separator.join(names), WEEKS, *columns, separator=separator))

    days = [date(2024, 1, 7) + timedelta(weeks=week) for week in range(12)]
    assert read(["date", "failures"], days, COUNTS).failures == COUNTS
    assert read(["hours", "failures"], list(accumulate(MONTHS)), COUNTS).end == 365
    assert read(["tbf"], GAPS).times == list(accumulate(GAPS))


def test_rows_that_r_has_no_value_for_yet_are_still_to_come(tmp_path):
    data = read_text(tmp_path, table("week,failures", [*WEEKS, 13, 14], [*COUNTS, "NA", "NA"]))
    assert data.failures == COUNTS and "lines 14 to 15: nothing entered yet" in said(data)


def test_times_of_more_than_a_day_and_times_with_no_seconds(tmp_path):
    assert read_text(tmp_path, table("Failure time", ["06:00:00", "1.01:30:00"])).times == [6, 25.5]
    assert question(tmp_path, table("No,Failure time", [1, 2], ["0:40", "1:10"])) == "hours_or_minutes"


def test_a_column_with_no_name_is_not_taken_for_row_names(tmp_path):
    assert question(tmp_path, table("Week,Failures", WEEKS, TOTALS, MONTHS)) == "too_many_values"
    quoted = [[f'"{cell}"' for cell in column] for column in (WEEKS, COUNTS, MONTHS)]
    assert question(tmp_path, table('"Week","Failures"', *quoted)) == "too_many_values"


@pytest.mark.parametrize(
    ("header", "written", "seconds_in_unit"),
    [
        ("Failure time", clock, 3600),
        ("Failure time (s)", clock, 1),
        ("Failure time (minutes)", lambda seconds: clock(seconds) + ".000", 60),
    ],
)
def test_failure_times_as_hours_minutes_and_seconds(tmp_path, header, written, seconds_in_unit):
    seconds = [617 * time for time in accumulate(GAPS)]
    expected = pytest.approx([each / seconds_in_unit for each in seconds])
    data = read_text(tmp_path, table(f"No,{header}", WEEKS, [*map(written, seconds)]))
    assert data.times == expected
    assert "not as the time of day" in said(data)
    assert read_failure_data([header, *map(written, seconds)]).times == expected


def test_gaps_and_periods_as_hours_minutes_and_seconds(tmp_path):
    gaps = table("Time between failures", [clock(60 * gap) for gap in GAPS])
    assert read_text(tmp_path, gaps).end == pytest.approx(sum(GAPS) / 60)
    data = read_text(tmp_path, table("Elapsed time,Failures", [clock(5400 * week) for week in WEEKS], COUNTS))
    assert (data.end, data.time_unit, data.failures) == (18, "hour", COUNTS)


@pytest.mark.parametrize("missing", ["", "NA", "#N/A", "-"])
def test_a_missing_running_total(tmp_path, missing):
    totals = [*TOTALS[:3], missing, *TOTALS[4:]]
    data = read_text(tmp_path, table("Week,Cumulative failures", WEEKS, totals))
    assert (data.times[3], data.failures[3], sum(data.failures)) == (5, COUNTS[3] + COUNTS[4], sum(COUNTS))
    assert warnings(data) == ["total_not_recorded"]
    both = read_text(tmp_path, table("Week,Failures,Cumulative failures", WEEKS, COUNTS, totals))
    assert both.failures == COUNTS
    fixed = read_text(tmp_path, table("Week,Failures,Cumulative fixed", WEEKS, COUNTS, totals))
    assert fixed.fixes == [*COUNTS[:3], 0, COUNTS[3] + COUNTS[4], *COUNTS[5:]]
    per_period = table("Week,Failures", WEEKS, [*COUNTS[:3], missing, *COUNTS[4:]])
    assert question(tmp_path, per_period) in ("blank_in_column", "cell_not_a_number", "cell_error")


@pytest.mark.parametrize(
    ("name", "total", "chosen"),
    [
        ("Defects found", "Cumulative defects", None),
        ("New", "Cumulative", None),
        ("Seen", "Cumulative defects", "Seen"),
        ("バグ発生件数", "バグ累計件数", "バグ発生件数"),
    ],
)
def test_days_across_the_page_above_formulas_with_no_values(tmp_path, name, total, chosen):
    book = openpyxl.Workbook()
    days = [date(2024, 1, 1) + timedelta(day) for day in range(12)]
    formulas = [f"=SUM($B6:{letter}6)" for letter in "BCDEFGHIJKLM"]
    rows = [["Project", "Alpha"], ["Start", days[0]], ["Tests planned", 500], [], ["Date", *days]]
    for row in [*rows, [name, *COUNTS], [total, *formulas], ["Cumulative planned", *formulas]]:
        book.active.append(row)
    book.save(tmp_path / "progress.xlsx")
    assert read_file(tmp_path / "progress.xlsx", FileOptions(failures_column=chosen)).failures == COUNTS


def test_cells_are_decoded_as_the_format_defines_them(tmp_path):
    rows = [["Week ending", "Failures"], *([45298 + 7 * at, count] for at, count in enumerate(COUNTS))]
    path = write_workbook(tmp_path / "book.xlsx", {"Sheet1": rows})
    iso = '<c r="A2" t="d"><v>2024-01-07T00:00:00</v>'
    edit_part(path, "xl/worksheets/sheet1.xml", lambda xml: xml.replace('<c r="A2"><v>45298</v>', iso))
    edit_part(path, "xl/sharedStrings.xml", lambda xml: xml.replace("Failures", "Failures_x000D_"))
    data = read_file(path)
    assert (data.failures, data.start_date) == (COUNTS, date(2024, 1, 1))


def test_a_link_to_the_next_page_is_pointed_out(tmp_path):
    records = [{"id": week, "CreatedDate": f"2024-01-{week:02}"} for week in WEEKS]
    page = json.dumps({"value": records, "@odata.nextLink": "next"})
    assert "next_page_missing" in warnings(read_text(tmp_path, page))
