"""Tables in the shapes that test leads keep."""

from datetime import date, timedelta

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from srgm_xl.diagnostics import SrgmError
from srgm_xl.reading.inputs import read_file
from support.data_files import lines, read_text, said


def labelled(name, labels, newest_first=False):
    rows = [f'"{label}",{count}' for label, count in zip(labels, (9, 5, 2, 1), strict=True)]
    return "\n".join([f"{name},Defects", *(rows[::-1] if newest_first else rows), "Total,17"])


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize(
    ("name", "labels", "unit", "start"),
    [
        ("Week", "W/E 22 Dec|W/E 29 Dec|W/E 5 Jan|W/E 12 Jan", "week", None),
        ("W/E", "16-Feb|23-Feb|1-Mar|8-Mar", "week", None),
        ("Week ending", "Jan 12|Jan 19|Jan 26|Feb 02", "week", None),
        ("", "Jan 10|Jan 11|Jan 12|Jan 13", "day", None),
        ("Date", "1/5|1/12|1/19|1/26", "week", None),
        ("Datum", "19.01.|26.01.|02.02.|09.02.", "week", None),
        ("Week", "8-12 Jan|15-19 Jan|22-26 Jan|29 Jan-2 Feb", "week", None),
        ("Week", "Jan 8-12|Jan 15-19|Jan 22-26|Jan 29 - Feb 2", "week", None),
        ("Week", "Week 1 (12 Jan)|Wk 2|W3|4", "week", None),
        ("When", "Week 1|Week 2|Week 3|Week 4", "week", None),
        ("CW", "51|52|1|2", "week", None),
        ("Week", "51|52|53|1", "week", None),
        ("Month", "November|December|January|February", "month", None),
        ("Build", "1.8|1.9|1.10|2.0", "build", None),
        ("Week", "w/c 08/01/2024|w/c 15/01/2024|w/c 22/01/2024|w/c 29/01/2024", "week", date(2024, 1, 8)),
        ("W/C", "2024-01-09|2024-01-16|2024-01-23|2024-01-30", "week", date(2024, 1, 9)),
        ("Week", "W/E 7 Jan 2024|W/E 14 Jan 2024|W/E 21 Jan 2024|W/E 28 Jan 2024", "week", date(2024, 1, 1)),
        ("Period", "Week 51, 2023|Week 52, 2023|Week 1, 2024|Week 2, 2024", "week", date(2023, 12, 18)),
    ],
)
def test_labels(tmp_path, name, labels, unit, start, newest_first):
    data = read_text(tmp_path, labelled(name, labels.split("|"), newest_first))
    assert (data.times, data.failures) == ([1, 2, 3, 4], [9, 5, 2, 1])
    assert (data.time_unit, data.start_date) == (unit, start)


@pytest.mark.slow
@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    first=st.dates(date(2019, 1, 1), date(2025, 12, 31)),
    spelling=st.sampled_from(["W/E %d %b", "%b %d", "%d/%m", "%m/%d", "%d.%m."]),
    newest_first=st.booleans(),
)
def test_weeks_with_no_year_keep_their_spacing(tmp_path_factory, first, spelling, newest_first):
    labels = [(first + timedelta(weeks=week)).strftime(spelling) for week in (0, 1, 2, 4)]
    data = read_text(tmp_path_factory.getbasetemp(), labelled("Week", labels, newest_first))
    assert (data.times, data.failures) == ([1, 2, 3, 5], [9, 5, 2, 1])


@pytest.mark.parametrize(
    "text",
    [
        "Week,Hours,Defects, / ,,Fixed,Found / 1,40,1,5 / 2,35,4,2",
        "Test,Test,Defects,Defects / week,hours,fixed,found / 1,40,1,5 / 2,35,4,2",
        ",,Fixed,,Found, / Week,Hours,New,Cumulative,New,Cumulative / 1,40,1,1,5,5 / 2,35,4,5,2,7",
        "Week,Hours,Fixed,,Found, / ,,This week,Total,This week,Total / 1,40,1,1,5,5 / 2,35,4,5,2,7",
        ",Planned,,Actual, / Week,Hours,Defects,Hours,Defects / 1,50,9,40,5 / 2,50,8,35,2",
        "Week,Hours,,Defects, / ,Plan,Actual,Plan,Actual / 1,50,40,9,5 / 2,50,35,8,2",
        "Project,Apollo,, / Week,Hours,New,Cumulative / 1,40,5,5 / 2,35,2,7",
        "Week,Hours,Major bugs,Minor bugs,Total / 1,40,2,3,5 / 2,35,1,1,2",
        "Week,Hours,New,Outstanding defects / 1,40,5,4 / 2,35,2,3",
        "Week,Hours,Total tests,Passed,Failed / 1,40,90,85,5 / 2,35,80,78,2",
        "Week,Hours,Found / System test,, / 1,40,5 / Acceptance,, / 2,35,2",
        "Week,Hours,Found / ,,- / 1,40,5 / 2,35,2",
        "Status report / Week,1,2,3,Total / Hours,40,35,,75 / Fixed,1,4,,5 / Found,5,2,,7",
        "Week,Hours,Found / 1,40,5 / 2,35,2 / 3,0,0 / 4,0,0",
        "Week,Hours,Found / 1,40,5 / 2,35,2 / 3,,0",
        "Week,Hours,Found / 1,40,5 / 2,35,2 / 3,40,- / 4,40,-",
        "Week,Hours,Found,Cum found / 1,40,5,5 / 2,35,2,7 / 3,40,,#N/A",
        "Week,Hours,Cumulative bugs / 1,40,5 / 2,35,7 / 3,40,0 / 4,40,0",
        "Week,Cumulative hours,Cumulative bugs / 1,40,5 / 2,75,7 / 3,75,7 / 4,75,7",
        "Week,Hours,Found / 4,, / 3,, / 2,35,2 / 1,40,5",
    ],
)
@pytest.mark.parametrize("separator", ",\t")
def test_the_same_two_weeks(tmp_path, text, separator):
    data = read_text(tmp_path, lines(text).replace(",", separator))
    assert (data.times, data.effort, data.failures, data.end) == ([1, 2], [40, 35], [5, 2], 2)


def test_merged_header_cells(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        for area, text in (("B2:E2", "Apollo"), ("B4:B5", "Week"), ("C4:E4", "Defects")):
            sheet.merge_range(area, text)
        sheet.write_row("C5", ["Open", "Found", "Fixed"])
        sheet.write_row("B6", ["Week 1", 4, 5, 1])
        sheet.write_row("B7", ["Week 2", 2, 2, 4])
    data = read_file(tmp_path / "book.xlsx")
    assert data.failures == [5, 2] and "names in rows 4 to 5" in said(data)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Week,New,Closed,Total bugs / 1,5,1,4 / 2,2,4,2 / 3,4,1,5", "--failures-column"),
        ("Week,Passed,Failed,Total / 1,85,5,90 / 2,78,2,80 / 3,70,1,71", "'Failed' or 'Total'"),
        ("Week,Unresolved bugs / 1,5 / 2,2", "found no count of failures"),
        ("Bug #,Week found,Title / 1,1,a / 2,1,b / 3,2,c", "found no count of failures"),
        ("Week,Bugs / W/E 12 Jan,5 / W/E 26 Jan,2 / W/E 19 Jan,1", "label in a series"),
        ("Date,Bugs / today,1 / yesterday,5", "'Date'.*--time-column none"),
        ("Week,Bugs / Week 1,5 / Week 2 (3 days),1", "--time-column none"),
        ("Month,Bugs / 1,5 / 4,4 / 7,3 / 10,2 / 1,1", "'1' does not come after '10'"),
        ("Week,Bugs / 1,5 / 2,- / 3,1", "line 3.*not a number"),
        ("Week,1,2,3,4 / Bugs,5,x,2,1", "column 3, 'Bugs': 'x'"),
    ],
)
def test_questions_name_their_place(tmp_path, text, message):
    with pytest.raises(SrgmError, match=message):
        read_text(tmp_path, lines(text))


def test_steady_hours_are_no_running_total(tmp_path):
    text = lines("Week,Hours,FC / 1,40,5 / 2,40,2 / 3,45,1 / 4,45,1")
    assert read_text(tmp_path, text).effort == [40, 40, 45, 45]
    assert read_text(tmp_path, text.replace("Hours", "Hours per tester")).effort is None


def test_idle_weeks_that_are_real(tmp_path):
    text = "Week,Hours,Found / 1,40,5 / 2,0,0 / 3,35,2 / 4,0,0"
    assert read_text(tmp_path, lines(text)).failures == [5, 0, 2, 0]
    assert read_text(tmp_path, lines(f"{text} / 5,0,0"), end="5").failures == [5, 0, 2, 0, 0]


def test_last_zeros_with_no_dates_are_kept_and_pointed_out(tmp_path):
    text = lines("Week,Found / 11,5 / 12,2 / 13,0 / 14,0 / 15,0")
    data = read_text(tmp_path, text)
    assert data.failures == [5, 2, 0, 0, 0] and "clear the rows after 12." in said(data)
    assert read_text(tmp_path, text, end="12").failures == [5, 2]


@pytest.mark.parametrize(
    ("counts", "times", "remark"),
    [
        ((5, 2, 0, 0), [1, 2], "Left out 2 rows"),
        ((5, 2, 1, 0), [1, 2, 2 + 3 / 7], "unfinished"),
        ((5, 2, 1, 1), [1, 2, 3, 4], "still to come: check the dates"),
    ],
)
def test_dates_that_run_past_today(tmp_path, counts, times, remark):
    ends = [date.today() + timedelta(days) for days in (-10, -3, 4, 11)]
    rows = "".join(f"{end},{count}\n" for end, count in zip(ends, counts, strict=True))
    data = read_text(tmp_path, "Week ending,New bugs\n" + rows)
    assert data.times == pytest.approx(times) and remark in said(data)
