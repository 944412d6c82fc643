"""Each kind of file in cases/, in other languages and shapes."""

from datetime import date, timedelta
from itertools import accumulate

import pytest

from srgm_xl.diagnostics import SrgmError
from srgm_xl.reading.inputs import read_file
from srgm_xl.reading.options import FileOptions
from support.data_files import read_text, said, table

WEEKS = list(range(1, 13))
COUNTS = [9, 7, 8, 5, 6, 4, 3, 3, 1, 2, 1, 0]
TOTALS = list(accumulate(COUNTS))
GAPS = [4, 2, 9, 6, 15, 11, 28, 19, 44, 37, 70, 95]
TIMES = list(accumulate(GAPS))
FRIDAYS = [date(2025, 4, 11) + timedelta(weeks=week) for week in range(12)]
DAYS = [date(2025, 3, 3) + timedelta(days=row * row // 3) for row in range(12)]
ZEROS, ONES, TEXTS = [0] * 12, [1] * 12, [f"text {week}" for week in WEEKS]


@pytest.mark.parametrize(
    "text",
    [
        table("No,Date,S1,S2", WEEKS, FRIDAYS, ZEROS, COUNTS),
        table("Woche,Kritisch,Gering,Behoben", WEEKS, COUNTS, ZEROS, ONES),
        table("Week,Major bugs,Minor bugs", WEEKS, ZEROS, TOTALS),
        table("time,fault,indicator", ONES, COUNTS, ZEROS),
        table("Month,Error", WEEKS, TOTALS),
        table(
            "Data from the 1985 report, table 3\nFailures per week in test\n", WEEKS, COUNTS, separator=" "
        ),
        table("Notes: faults found, by week\nSource: QA team, 2025\n", WEEKS, COUNTS),
        table("Column 1 - day\nColumn 2 - cumulative number of faults\n", WEEKS, TOTALS, separator=" "),
        table("It has 2 columns, and 12 rows.\n\nweek faults", WEEKS, COUNTS, separator=" "),
        table(
            "Week,Faults,,Week,Faults",
            WEEKS[:7],
            COUNTS[:7],
            [""] * 7,
            [*WEEKS[7:], "", ""],
            [*COUNTS[7:], "", ""],
        ),
        table("Week,Faults,Week,Faults", WEEKS[::2], COUNTS[::2], WEEKS[1::2], COUNTS[1::2]),
        table(
            "Table 3.1 Failure data\nWeek  Number of failures\n----  ------", WEEKS, COUNTS, separator="  "
        ),
        table("Test week   Hours of testing   Faults found", WEEKS, [40] * 12, COUNTS, separator=" "),
        table("Day,Faults,Day.1,Faults.1", WEEKS[:6], COUNTS[:6], WEEKS[6:], COUNTS[6:]),
        table("Start,2025-01-01", ["Week", "Failures"], *zip(WEEKS, COUNTS, strict=True)),
    ],
)
def test_counts(tmp_path, text):
    data = read_text(tmp_path, text)
    assert (data.times, data.failures) == (WEEKS, COUNTS)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table("time,fault,type", GAPS, ZEROS, ONES), {}),
        (table("Times between failures, in seconds\n", WEEKS, GAPS, separator="\t"), {}),
        (table("Pump\nSeconds between failures\n-----", GAPS), {}),
        (table("", WEEKS, GAPS, separator=" "), {"times": "gaps"}),
        (table("FN,IF,FN,IF", WEEKS[:6], GAPS[:6], WEEKS[6:], GAPS[6:]), {}),
        (table("Failure,Time (min),Time (s)", WEEKS, TIMES, [60 * time for time in TIMES]), {}),
        (table("Failure time (h),Failure time (days)", TIMES, [round(time / 24, 2) for time in TIMES]), {}),
    ],
)
def test_failure_times(tmp_path, text, options):
    data = read_text(tmp_path, text, **options)
    assert (data.kind, data.times) == ("failure_times", TIMES)


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("#;Statut;Sujet;Mis-à-jour", "cp1252"),
        ("#;Status;Temat;Data modyfikacji", "cp1250"),
        ("#;Stav;Předmět;Aktualizováno", "cp1250"),
        ("#;Tila;Aihe;Päivitetty", "cp1252"),
        ("#;Статус;Тема;Оновлено", "cp1251"),
        ("#;Κατάσταση;Θέμα;Ενημερώθηκε", "cp1253"),
        ("#;状态;主题;更新于", "gbk"),
        ("#;상태;제목;변경", "cp949"),
        ("ID;State;Title;State Change Date", "utf-8"),
    ],
)
def test_the_day_of_the_last_change_is_not_the_day_found(tmp_path, header, encoding):
    with pytest.raises(SrgmError, match=f"'{header.split(';')[-1]}' is not when a defect was found"):
        read_text(tmp_path, table(header, WEEKS, ["x"] * 12, TEXTS, DAYS, separator=";"), encoding)


def test_of_dates_with_unknown_names_the_earliest_is_taken_with_a_warning(tmp_path):
    data = read_text(tmp_path, table("ID,Aihe,Suljettu,Ilmoitettu", WEEKS, TEXTS, FRIDAYS, DAYS))
    assert data.start_date == DAYS[0] and "'Ilmoitettu' is taken as the day" in said(data)
    assert [remark.code for remark in data.data.remarks] == ["date_column_guessed"]


@pytest.mark.parametrize(
    ("header", "kinds", "encoding"),
    [
        ("Type de ticket,Résumé,Création", "Bogue Récit Tâche", "cp1252"),
        ("Rodzaj zgłoszenia,Podsumowanie,Utworzono", "Błąd Zadanie Historyjka", "cp1250"),
        ("Tehtävätyyppi,Yhteenveto,Luotu", "Vika Tehtävä Tarina", "utf-8"),
    ],
)
def test_stories_and_tasks_are_pointed_out(tmp_path, header, kinds, encoding):
    report = said(read_text(tmp_path, table(header, kinds.split() * 4, TEXTS, DAYS), encoding))
    assert all(f"'{kind}' (4)" in report for kind in kinds.split())


@pytest.mark.parametrize(
    ("text", "advice", "not_advised"),
    [
        (table("Nr.,Datum,Befunde,Bemerkung", WEEKS, FRIDAYS, COUNTS, TEXTS), "--failures-column", "--time"),
        (table("ID,Date,Snags,Description", WEEKS, FRIDAYS, COUNTS, TEXTS), "'Snags'", "--time"),
        (table("No.,Date,Team,Snags", WEEKS, FRIDAYS[:6] * 2, "aaaaaabbbbbb", COUNTS), "'Snags'", "--time"),
        (table("Day,Cum_faults", WEEKS, [*TOTALS[:4], 350, *TOTALS[5:]]), "line 7", "per_period"),
        (
            table("Time to date", [*TIMES[:4], 47, 36, *TIMES[6:]]).replace("Time to date", "FT"),
            "sort",
            "gaps",
        ),
        (
            table("Rig,Failure time", "AB" * 6, [4, 9, 6, 30, 15, 41, 21, 70, 36, 99, 47, 120]),
            "Rig=A",
            "gaps",
        ),
        (table("Release,Week,Faults", "AAAAAABBBBBB", WEEKS[:6] * 2, COUNTS), "Release=A", "--time"),
        (table("FN,IF", WEEKS, TIMES), "--times cumulative", "sort"),
        (table("Week,Faults", WEEKS, [9, "NA", *COUNTS[2:]]), "'NA' is not a number", "--"),
    ],
)
def test_a_refusal_suggests_only_what_fits(tmp_path, text, advice, not_advised):
    with pytest.raises(SrgmError, match=advice) as caught:
        read_text(tmp_path, text)
    assert not_advised not in str(caught.value).split("data.csv")[-1]


@pytest.mark.parametrize(
    ("text", "start"),
    [
        (table("Week,Cum faults", WEEKS, TOTALS), "2"),
        (table("Week,Faults", WEEKS, COUNTS), "2.5"),
        (table("Week ending,Faults", FRIDAYS, COUNTS), "2025-04-24"),
    ],
)
def test_a_start_leaves_out_earlier_periods_whole(tmp_path, text, start):
    data = read_text(tmp_path, text, start=start)
    assert (data.times, data.failures) == (WEEKS[:10], COUNTS[2:])
    assert "2 rows before the start, with 16 failures" in said(data)


def test_a_missing_total_joins_its_period_to_the_next_with_its_effort(tmp_path):
    data = read_text(
        tmp_path, table("Week,Hours,Cum faults", WEEKS[:5], [4, 3, 5, 2, 6], [9, "NA", 24, 29, "NA"])
    )
    assert (data.times, data.failures, data.effort, data.end) == ([1, 3, 4], [9, 15, 5], [4, 8, 2], 4)


def test_fixes_and_activities(tmp_path):
    text = table("Week,Found,Closed,Unit,System", WEEKS, COUNTS, COUNTS[::-1], GAPS, ONES)
    data = read_text(tmp_path, text, effort_column=("Unit", "System"))
    assert (data.fixes, data.activities) == (COUNTS[::-1], {"Unit": GAPS, "System": ONES})
    assert data.data.prefix(3).activities["Unit"].tolist() == TIMES[:3]
    spoilt = text.replace("1,9,0,", "1,9,x,")
    assert read_text(tmp_path, spoilt).fixes is None
    with pytest.raises(SrgmError, match="line 2, 'Closed'"):
        read_text(tmp_path, spoilt, fixes_column="Closed")


@pytest.mark.parametrize(
    "closed", [[0, 0, 1, 1, 2, 3, 3, 4, 5, 5, 6, 8], [0, 0, 1, 2, 4, 7, 10, 14, 19, 24, 30, 38]]
)
def test_fixes_that_only_rise_are_a_running_total_if_they_would_exceed_the_failures(tmp_path, closed):
    assert sum(read_text(tmp_path, table("Week,Found,Closed", WEEKS, COUNTS, closed)).fixes) == 38


def test_a_start_date_selects_rows_that_have_both_a_number_and_a_date(tmp_path):
    data = read_text(tmp_path, table("Week,Week ending,Failures", WEEKS, FRIDAYS, COUNTS), start="2025-04-19")
    assert (data.failures, data.end, data.start_date) == (COUNTS[2:], 10, date(2025, 4, 19))


def test_a_row_for_each_component_and_week_is_not_taken_for_a_mistyped_week(tmp_path):
    text = table("Week,Component,Failures", sorted(WEEKS * 2), ["UI", "DB"] * 12, [*COUNTS, *COUNTS])
    assert read_text(tmp_path, text).failures == [COUNTS[at] + COUNTS[at + 1] for at in range(0, 12, 2)] * 2
    assert read_text(tmp_path, text, where=("Component=UI",)).failures == COUNTS[::2] * 2


@pytest.mark.parametrize(
    ("kind", "bug", "task", "encoding"),
    [
        ("סוג", "באג", "משימה", "cp1255"),
        ("النوع", "خطأ", "مهمة", "cp1256"),
        ("Užduoties tipas", "Klaida", "Užduotis", "cp1257"),
        ("ประเภท", "ข้อบกพร่อง", "งาน", "cp874"),
    ],
)
def test_a_column_name_that_the_user_typed_settles_the_code_page(tmp_path, kind, bug, task, encoding):
    path = tmp_path / "export.csv"
    path.write_text(table(f"Key,{kind},Created", TEXTS, [bug, bug, task] * 4, DAYS), encoding)
    assert sum(read_file(path, FileOptions(where=(f"{kind}={bug}",))).failures) == 8
