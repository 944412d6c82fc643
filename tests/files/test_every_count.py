"""No column of counts is lost, and none is made up, without a question or a warning."""

import json
from datetime import date, timedelta
from itertools import accumulate

import pytest

from srgm_xl.diagnostics import SrgmError
from srgm_xl.reading.inputs import read_effort_data, read_file
from support.data_files import question, read_text, said, table, warnings

WEEKS = list(range(1, 13))
HIGH, MEDIUM, LOW = [3, 3, 2, 2, 1, 2, 1, 1, 1, 0, 0, 0], [4, 6, 4, 4, 3, 3, 2, 2, 2, 1, 2, 1], [2, 1] * 6
COUNTS = [sum(week) for week in zip(HIGH, MEDIUM, LOW, strict=True)]
TOTALS = list(accumulate(COUNTS))
FRIDAYS = [date(2025, 4, 11) + timedelta(weeks=week) for week in range(12)]
DAYS = [date(2025, 3, 3) + timedelta(days=row * row // 3) for row in range(12)]
TESTS = [40, 38, 42] * 4


@pytest.mark.parametrize(
    "names",
    [
        "High,Med,Low",
        "Sev A,Sev B,Sev C",
        "Critical,Major,Other",
        "Very high,High,Low",
        "Bloquantes,Majeures,Mineures",
        "Kritisch,Wesentlich,Gering",
    ],
)
def test_every_severity_is_added(tmp_path, names):
    assert read_text(tmp_path, table(f"Week,{names}", WEEKS, HIGH, MEDIUM, LOW)).failures == COUNTS


def test_counts_beside_the_severities_are_asked_about_unless_they_are_too_large(tmp_path):
    assert (
        question(tmp_path, table("Week,Stopper,High,Low", WEEKS, HIGH, MEDIUM, LOW)) == "perhaps_a_severity"
    )
    with_tests = table("Week,Scripts,High,Medium,Low", WEEKS, TESTS, HIGH, MEDIUM, LOW)
    assert read_text(tmp_path, with_tests).failures == COUNTS


def test_numbers_beside_one_kind_of_bugs_get_a_warning(tmp_path):
    assert warnings(read_text(tmp_path, table("Week,UI bugs,Backend", WEEKS, MEDIUM, LOW))) == [
        "columns_not_used"
    ]


def test_a_count_of_tests_is_no_count_of_failures(tmp_path):
    assert question(tmp_path, table("Week,Test count,Snags", WEEKS, TESTS, COUNTS)) == "no_failures_column"


@pytest.mark.parametrize(
    "text",
    [
        table("ID,Created,Description,Snags", WEEKS, FRIDAYS, ["weekly run"] * 12, COUNTS),
        table("No.,Date reported,Module,Qty", WEEKS, FRIDAYS, ["core"] * 12, COUNTS),
        table("No,Date,Module,Snags", WEEKS, sorted(FRIDAYS[:6] * 2), ["ui", "core"] * 6, COUNTS),
    ],
)
def test_numbered_rows_on_a_calendar_are_not_taken_for_defects(tmp_path, text):
    assert question(tmp_path, text) == "counts_or_defects"


def test_defects_on_uneven_days_are_counted_with_a_warning_about_their_numbers(tmp_path):
    read = read_text(tmp_path, table("ID,Created,Module,Votes", WEEKS, DAYS, ["core"] * 12, COUNTS))
    assert (sum(read.failures), warnings(read)) == (12, ["numbers_not_used"])


def test_a_running_total_under_a_per_period_header(tmp_path):
    mistyped = [*TOTALS[:5], TOTALS[5] - 10, *TOTALS[6:]]
    assert question(tmp_path, table("T,FC", WEEKS, mistyped)) == "looks_cumulative"
    assert warnings(read_text(tmp_path, table("T,FC", WEEKS[:6], TOTALS[:6]))) == ["perhaps_cumulative"]


def test_a_mistyped_running_total_is_not_offered_as_counts(tmp_path):
    with pytest.raises(SrgmError, match="line 7") as raised:
        read_text(tmp_path, table("Week,Failures", WEEKS, [*TOTALS[:4], TOTALS[4] * 10, *TOTALS[5:]]))
    assert raised.value.finding.remedy is None


def test_severities_beside_their_running_totals_count_once(tmp_path):
    totals = [list(accumulate(column)) for column in (HIGH, LOW)]
    read = read_text(tmp_path, table("Week,High,Low,Cum high,Cum low", WEEKS, HIGH, LOW, *totals))
    assert sum(read.failures) == sum(HIGH + LOW)


def test_a_count_in_a_list_of_defects_gets_a_warning(tmp_path):
    read = read_text(tmp_path, table("ID,Created,Type,Count", WEEKS, DAYS, ["Bug"] * 12, COUNTS))
    assert warnings(read) == ["numbers_not_used"]


def test_effort_alone_adds_up_its_activities():
    activities = [["Manual", "Automated"], *zip(TESTS, LOW, strict=True)]
    assert read_effort_data(["Week", *WEEKS], activities).cumulative[-1] == sum(TESTS + LOW)


def test_a_row_with_neither_total_joins_the_next(tmp_path):
    hours, failures = ([*column[:3], "NA", *column[4:]] for column in (list(accumulate(TESTS)), TOTALS))
    header = "Week,Cumulative bugs,Cumulative hours"
    data = read_text(tmp_path, table(header, WEEKS, failures, hours)).data
    assert (data.times[3], data.counts[3], data.effort[3]) == (5, sum(COUNTS[3:5]), sum(TESTS[:5]))
    assert read_text(tmp_path, table(header, WEEKS, TOTALS, hours)).data.key == data.key
    with pytest.raises(SrgmError, match="line 5, 'Cumulative hours'"):
        read_text(tmp_path, table(header, WEEKS[:4], TOTALS[:4], hours[:4]))


def test_blocks_side_by_side_with_a_column_of_notes(tmp_path):
    text = table("Week,Bugs,Week,Bugs,Notes", WEEKS[:6], COUNTS[:6], WEEKS[6:], COUNTS[6:], ["fine"] * 6)
    assert read_text(tmp_path, text).failures == COUNTS


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Data,Liczba błędów", "cp1250"),
        ("Tarih,Hata say\u0131s\u0131", "cp1254"),
        ("날짜,결함 건수", "cp949"),
        ("日付,バグ数", "cp932"),
    ],
)
def test_a_header_is_all_that_tells_the_code_page(tmp_path, header, encoding):
    assert read_text(tmp_path, table(header, FRIDAYS, COUNTS), encoding).failures == COUNTS


def test_tasks_under_an_unknown_name_are_pointed_out(tmp_path):
    read = read_text(tmp_path, table("ID,Art,Created", WEEKS, ["Mangel", "Mangel", "Aufgabe"] * 4, DAYS))
    assert "'Aufgabe' (4)" in said(read)


ISSUES = [{"number": number, "createdAt": f"{day}T10:00:00Z"} for number, day in enumerate(DAYS)]


def graph(issues):
    return {"data": {"repository": {"issues": issues}}}


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        ({"issues": ISSUES, "isLast": True}, []),
        ({"issues": ISSUES, "isLast": False, "nextPageToken": "a"}, ["next_page_missing"]),
        (graph({"nodes": ISSUES, "pageInfo": {"hasNextPage": True}}), ["next_page_missing"]),
        (graph({"edges": [{"node": issue} for issue in ISSUES], "totalCount": 12}), []),
    ],
)
def test_an_answer_that_has_more_pages_says_so(tmp_path, answer, expected):
    path = tmp_path / "issues.json"
    path.write_text(json.dumps(answer), "utf-8")
    read = read_file(path)
    assert (sum(read.failures), warnings(read)) == (12, expected)


@pytest.mark.parametrize(
    "counts", [[f"{count} bugs" for count in COUNTS], [f"{count}件" for count in COUNTS]]
)
def test_counts_with_their_noun_are_numbers(tmp_path, counts):
    assert read_text(tmp_path, table("No,Date,Found", WEEKS, FRIDAYS, counts)).failures == COUNTS
    assert question(tmp_path, table("No,Date,Result", WEEKS, FRIDAYS, counts)) == "counts_or_defects"


@pytest.mark.parametrize("name", ["key", "n", "summary", "priority"])
def test_counts_by_week_under_the_name_of_a_trackers_column(tmp_path, name):
    assert question(tmp_path, table(f"created,{name}", FRIDAYS, COUNTS)) == "counts_or_defects"


def test_weekly_reports_with_titles_get_a_warning_about_their_numbers(tmp_path):
    titles = [f"Report of week {week}" for week in WEEKS]
    read = read_text(tmp_path, table("ID,Created,Summary,Snags", WEEKS, FRIDAYS, titles, COUNTS))
    assert warnings(read) == ["numbers_not_used"]


@pytest.mark.parametrize("again", ["Week2,Bugs3", "Week_1,Bugs_1", "Week (cont.),Bugs (cont.)"])
def test_blocks_side_by_side_whose_names_were_made_unique(tmp_path, again):
    text = table(f"Week,Bugs,{again}", WEEKS[:6], COUNTS[:6], WEEKS[6:], COUNTS[6:])
    assert read_text(tmp_path, text).failures == COUNTS
    assert read_text(tmp_path, text, time_column="Week", failures_column="Bugs").failures == COUNTS[:6]


def test_two_teams_in_the_same_weeks_are_no_blocks(tmp_path):
    assert len(read_text(tmp_path, table("Bugs,Tests,Bugs2,Tests2", MEDIUM, TESTS, LOW, TESTS)).times) == 12


def test_a_total_that_dips_is_not_added_up(tmp_path):
    dipping = [9, 16, 24, 23, 29, 35, 34, 38, 42, 41, 46, 49]
    assert question(tmp_path, table("Week,Total defects", WEEKS, dipping)) == "total_falls"
    assert warnings(read_text(tmp_path, table("Week,Defects", WEEKS, dipping))) == ["perhaps_cumulative"]
    assert read_text(tmp_path, table("Week,Total defects", WEEKS, COUNTS)).failures == COUNTS


def test_a_running_total_of_effort_that_never_grows_is_asked_about(tmp_path):
    text = table("Week,Bugs,Cumulative hours", WEEKS, COUNTS, [40] * 12)
    assert question(tmp_path, text) == "total_or_per_period"
    assert read_text(tmp_path, text, effort="per_period").effort == [40] * 12


def test_a_running_total_of_fixes_under_a_per_period_header_gets_a_warning(tmp_path):
    read = read_text(tmp_path, table("Week,Bugs,Fixed per week", WEEKS, COUNTS, TOTALS))
    assert warnings(read) == ["perhaps_cumulative"]


def test_a_type_beside_numbered_weeks_is_not_the_indicator_of_srats(tmp_path):
    read = read_text(tmp_path, table("Week,Faults,Type", WEEKS, COUNTS, [0, 1] * 6))
    assert (read.times, read.failures) == (WEEKS, COUNTS)


@pytest.mark.parametrize(
    ("name", "usual", "last", "failures"),
    [
        ("Censored", 0, 1, 11),
        ("Event", 1, 0, 11),
        ("State", "F", "S", 11),
        ("Note", "", "End of test", 11),
        ("Status", "Fixed", "Suspended", 12),
        ("Preventable", 1, 0, 12),
        ("Note", "", "found at the end of test", 12),
    ],
)
def test_the_last_time_may_be_marked_as_the_end_of_testing(tmp_path, name, usual, last, failures):
    read = read_text(tmp_path, table(f"Failure time,{name}", TOTALS, [*[usual] * 11, last]))
    assert (read.times, read.end) == (TOTALS[:failures], TOTALS[-1])


def test_error_codes_are_not_added_up(tmp_path):
    text = table("Time,Error", TOTALS, [404, 500, 500, 503] * 3)
    assert question(tmp_path, text) == "counts_or_codes"
    assert read_text(tmp_path, text, failures_column=("none",)).times == TOTALS
    assert sum(read_text(tmp_path, text, failures_column=("Error",)).failures) == 3 * 1907


@pytest.mark.parametrize("values", [[100 + total for total in TOTALS], [120, 150, 160, *[170] * 9]])
def test_a_large_running_total_is_no_list_of_codes(tmp_path, values):
    text = table("Week,Error", WEEKS, values)
    assert sum(read_text(tmp_path, text, failures="cumulative", end=12.0).failures) == values[-1]


def test_times_that_run_on_over_several_columns_are_not_cut_to_one(tmp_path):
    text = table("Times between failures\n", COUNTS[:4], COUNTS[4:8], COUNTS[8:], separator=" ")
    assert question(tmp_path, text) == "no_failures_column"


def test_an_end_inside_an_earlier_week_names_a_day_that_works(tmp_path):
    text = table("Week ending,Bugs", FRIDAYS, COUNTS)
    with pytest.raises(SrgmError, match=r"2025-04-30 would split.*such as 2025-05-02"):
        read_text(tmp_path, text, end="2025-04-30")
    assert read_text(tmp_path, text, end="2025-05-02").failures == COUNTS[:4]
