"""The Summary as a go/no-go meeting reads it."""

import json
import re
from datetime import date, timedelta
from itertools import zip_longest

import numpy as np
import openpyxl
import pytest

from srgm_udfs import SRGM_TRACKER, SRGM_WORKBOOK
from srgm_udfs.cells.tracker import TRACKER_PARTS, TRACKER_PARTS_2
from srgm_udfs.cells.workbook import GROWTH_PARTS, GROWTH_PARTS_2
from srgm_workbook.examples import EXAMPLES
from srgm_xl.reading.published import published_columns
from srgm_xl.report.project import Project
from support.exports_as_they_stood import titanium_as_it_stood
from support.made_up_export import made_up_export
from support.ooxml import other_errors
from support.ooxml_books import Stored, assert_same_cells, filled, run, setting_cell
from support.ooxml_look import look_errors

pytestmark = pytest.mark.slow

FALLING = [20, 18, 15, 17, 11, 9, 10, 6, 5, 5, 3, 2]
WEEKS = {"time_unit": "week", "start_date": "2026-01-05"}
UNHELPFUL = re.compile(
    r"can't tell|\bweek \d+\.\d|\bnan\b|\binf\b|\bNone\b(?![. ])|internal error", re.IGNORECASE
)


class Page:
    def __init__(self, parts, call):
        self.tables = parts["results"].split(call("results"))
        self.texts = {row[0]: row[1] for row in self.tables["book_summary"]}
        self._points, self._call = parts["points"], call

    def rows(self, name):
        return [row for row in self.tables[f"book_{name}"][1:] if row[0]]

    def labelled(self, name):
        return {label: rest for label, *rest in self.rows(name)}

    @property
    def words(self):
        tables = ("tiles", "scorecard", "since", "advice")
        cells = [cell for name in tables for row in self.rows(name) for cell in row]
        return " | ".join(
            map(str, [*map(self.texts.get, ("coverage", "headline", "detail", "alert")), *cells])
        )

    def drawn(self, series, table_name="book_dated_charts"):
        (table,) = (each for each in self._points.tables if each.name == table_name)
        rows = self._points.split(self._call("points"))[table_name][table.legend_rows[series] + 1 :]
        return [point for point in rows[: table.lengths[table.rows.index(series)]] if min(point) >= 0]


def pairs(settings):
    listed = {key: value if isinstance(value, tuple) else (value,) for key, value in settings.items()}
    return [[key, str(value)] for key, values in listed.items() for value in values if value is not None]


def weekly(counts, more=None, effort=None, earlier=None, **settings):
    data = ["Week", *range(1, len(counts) + 1)], ["Failures this week", *counts]
    others = (effort and ["Effort this week", *effort], more, earlier)
    return Page(GROWTH_PARTS, lambda part: SRGM_WORKBOOK(part, pairs(WEEKS | settings), *data, *others))


def tracker(export, **settings):
    return Page(TRACKER_PARTS, lambda part: SRGM_TRACKER(part, pairs(settings), export))


def example(**changes):
    project = EXAMPLES["tracker"]()
    return tracker(project.export, **project.settings | changes)


def tandem(release):
    """The effort and the failures of each week."""
    _, *totals = published_columns(f"tandem_{release}").values()
    return [np.diff(total, prepend=0).tolist() for total in totals]


def serial(day):
    return (day - date(1899, 12, 30)).days


def titanium_on(day, **settings):
    return tracker(
        titanium_as_it_stood(day),
        type="Bug",
        version="Release 3.2.0",
        leave_out="Duplicate, Invalid, Cannot Reproduce, Not Our Bug",
        by="Component/s",
        end=day,
        criteria=("open <= 15 where Priority=Critical,High", "new <= 5 where Priority=Critical,High"),
        **settings,
    )


def test_the_blocks_of_format_2_keep_their_size():
    sizes = [
        (stack.height, stack.width) for parts in (GROWTH_PARTS_2, TRACKER_PARTS_2) for stack in parts.values()
    ]
    assert sizes == [(480, 16), (3609, 2), (709, 16), (4280, 2)]


def test_titanium_a_week_before_it_was_due_is_a_plain_no_go():
    page = titanium_on(date(2013, 12, 13), ship_date="2013-12-20")
    assert page.texts["decision"] == "NO-GO"
    assert [(row[1], row[2], row[4]) for row in page.rows("scorecard")] == [
        ("≤ 15", "30", "No"),
        ("≤ 5", "21", "No"),
    ]
    assert re.search(r"\b(30|21)\b.*Critical or High", page.texts["detail"])
    ages = [row[4] for row in page.rows("blocking")]
    assert (len(ages), ages) == (30, sorted(ages, reverse=True))
    assert page.drawn("past")[-1] == [serial(date(2013, 12, 13)), 30]
    assert {y for _, y in page.drawn("limit")} == {15}
    assert re.search(r"Critical or High.*limit of 15", page.texts["outlook_caption"])
    assert {round(x) for x, _ in page.drawn("ship")} == {serial(date(2013, 12, 20))}


@pytest.mark.parametrize("week", range(0, 22, 3))
def test_each_page_of_titanium_reads_in_a_trackers_words(week):
    page = titanium_on(date(2013, 11, 1) + timedelta(weeks=week), ship_date="2013-12-20")
    assert not UNHELPFUL.search(page.words)
    assert not re.search(r"\b(failures?|parts?|faults?)\b", page.words, re.IGNORECASE)
    assert len(page.rows("tiles")) == 5
    advice = page.labelled("advice")
    assert "Fix" in advice
    # Nobody is told to plan for a date that is years away.
    assert not re.search(r"\b20(1[6-9]|2\d)\b", " ".join(text for text, _ in advice.values()))
    if week > 7:
        assert "Set a new ship date" in advice
        assert {row[5] for row in page.rows("scorecard")} == {""}


def test_the_made_up_release_is_counted_as_its_export_has_it():
    _, *rows = EXAMPLES["tracker"]().export
    ours = [row for row in rows if row[7] == "4.2" and row[4] != "Duplicate"]
    still_open = [row for row in ours if row[6] is None]
    page = example(criteria=("open <= 0 where Priority=Critical",))
    critical = [row for row in still_open if row[2] == "Critical"]
    assert page.rows("scorecard")[0][2] == str(len(critical))
    assert sorted(row[0] for row in page.rows("blocking")) == sorted(row[0] for row in critical)
    since = page.labelled("since")
    assert since["Open"][1] == str(len(still_open))
    assert since["Found in 7 days"][1] == str(sum(row[5] > "2025-06-13" for row in ours))
    assert since["Closed in 7 days"][1] == str(sum((row[6] or "") > "2025-06-13" for row in ours))
    components = page.rows("parts")
    assert {row[0]: row[2] for row in components} == {
        name: sum(row[8] == name for row in still_open) for name in {row[8] for row in ours}
    }
    unsplit = example(by=None).rows("parts")
    assert {row[0]: row[1:5] for row in unsplit} == {
        name: [
            len(own := [row for row in ours if row[8] == name]),
            sum(row[6] is None for row in own),
            sum(row[5] > "2025-05-23" for row in own),
            sum("2025-04-25" < row[5] <= "2025-05-23" for row in own),
        ]
        for name in {row[8] for row in ours}
    }
    assert page.labelled("advice")["Start with"][0].startswith(components[0][0])


@pytest.mark.parametrize(
    "changes",
    [{"ship_date": None}, {"criteria": ()}, {"ship_date": None, "criteria": ()}, {"end": "2025-03-21"}],
)
def test_with_less_to_go_on_the_page_still_has_figures_and_charts(changes):
    page = example(**changes)
    assert not UNHELPFUL.search(page.words)
    assert len(page.rows("tiles")) >= 3
    assert all(len({x for x, _ in page.drawn(series)}) > 1 for series in ("rate", "second_rate", "past"))


@pytest.mark.parametrize("name", ["tracker", "musa"])
def test_a_new_workbook_has_at_most_nine_tabs_and_a_summary_of_one_page(name, tmp_path):
    path = tmp_path / "demo.xlsx"
    assert run("demo", path, "--example", name, "--plain")[0] == 0
    book, stored = openpyxl.load_workbook(path), Stored(path)
    assert sum(sheet.sheet_state == "visible" for sheet in book) <= 9
    assert book["Summary"].sheet_properties.pageSetUpPr.fitToPage
    assert book["Summary"].page_setup.fitToHeight in (None, 1)
    assert stored.facts("book_summary")["decision"] in stored.shown("Summary")
    assert other_errors(path) + look_errors(path) == []


def test_the_live_page_is_the_plain_one_and_follows_a_new_ship_date(calc, tmp_path):
    live, plain = tmp_path / "live.xlsx", tmp_path / "plain.xlsx"
    assert run("demo", live, "--example", "tracker", "--host", "libreoffice")[0] == 0
    assert run("demo", plain, "--example", "tracker", "--plain")[0] == 0
    assert run("refresh", plain, "--set", "ship_date=2025-06-23")[0] == 0
    ship_date = setting_cell(openpyxl.load_workbook(live), "ship_date").coordinate
    with calc.open(live) as book:
        assert "AT RISK" in filled(book.read_sheet("Summary"))
        book.write(f"Settings!{ship_date}", serial(date(2025, 6, 23)))
        shown = filled(book.read_sheet("Summary"))
    assert "NO-GO" in shown
    assert_same_cells(shown, Stored(plain).shown("Summary"))


def test_weekly_counts_get_a_decision_in_words():
    decisions = [weekly(FALLING, max_intensity=1, ship_date=week).texts["decision"] for week in (13, 17, 40)]
    assert decisions == ["NO-GO", "AT RISK", "ON TRACK"]
    assert weekly(FALLING, max_intensity=1).texts["decision"] == "NOT YET"
    assert weekly(FALLING, max_intensity=20).texts["decision"] == "GO"


def test_a_target_that_cannot_be_estimated_yet_still_gets_a_decision_and_advice():
    page = weekly([8, 9, 7, 8, 10, 8, 7, 9, 8, 9, 8, 9], max_remaining=5, ship_date=14)
    assert page.texts["decision"] == "NO-GO"
    assert page.rows("advice")[0][2] == "action"


def test_since_last_week_has_what_last_weeks_page_said():
    then, now = (
        weekly(counts, max_intensity=1, ship_date=20).labelled("since") for counts in (FALLING[:-1], FALLING)
    )
    assert {"Found in the week", "Decision", "Chance on the ship date", "Ready by (80% chance)"} <= set(now)
    assert {label: values[0] for label, values in now.items()} == {
        label: values[1] for label, values in then.items()
    }


def test_the_charts_have_dates_only_with_a_calendar():
    sundays = [serial(date(2026, 1, 11)) + 7 * week for week in range(len(FALLING))]
    assert weekly(FALLING).drawn("rate")[: len(FALLING)] == [*map(list, zip(sundays, FALLING, strict=True))]
    assert weekly(FALLING, start_date=None).drawn("rate")[0] == [1, FALLING[0]]


def test_more_criteria_than_rows_never_hide_an_unmet_one():
    page = weekly(FALLING, criteria=tuple(f"new <= {limit}" for limit in range(2, 14)), max_intensity=0.1)
    first, *_, last = page.rows("scorecard")
    assert (first[1], first[4]) == ("≤ 0.1", "No")
    assert (last[0], last[4]) == ("2 more criteria", "Yes")


def test_a_chance_is_not_rounded_up_to_a_limit_that_it_misses():
    texts = [Project().chance_text(chance) for chance in (0.197, 0.796, 0.8, 0.816)]
    assert texts == ["19%", "79%", "80%", "82%"]


def test_an_outlying_week_is_named_at_the_top():
    counts = [30, 26, 22, 17, 15, 5000, 9, 8, 5, 4, 3, 2]
    assert re.search(r"[Ww]eek 6\b.*5,000", weekly(counts, max_intensity=1).texts["alert"])
    assert weekly(counts, max_intensity=1, checked_up_to=6).texts["alert"] == ""


def test_a_sudden_quiet_ending_gets_its_numbers_and_a_warning_and_only_a_go_waits():
    counts = [30, 26, 22, 17, 15, 14, *[0] * 6]
    ready, not_ready = (weekly(counts, max_intensity=limit) for limit in (8, 0.01))
    assert (ready.texts["decision"], ready.texts["headline"]) == ("NOT YET", "Confirm the quiet weeks first")
    assert "stop suddenly" in ready.texts["detail"]
    assert "stop suddenly" in not_ready.texts["alert"]
    assert "Failures in the next 13 weeks" in ready.labelled("tiles")
    assert re.fullmatch(r"Week \d+", not_ready.texts["date_50"])
    assert weekly(counts, max_intensity=8, checked_up_to=12).texts["decision"] == "GO"


def test_without_a_target_or_a_plan_the_charts_show_something_else_and_say_so():
    page = weekly(FALLING)
    assert "halved" in page.texts["readiness_title"]
    assert len({y for _, y in page.drawn("chance")}) > 10
    assert "rate" in page.texts["movement_title"]
    assert [y for _, y in page.drawn("then_50")][: len(FALLING)] == FALLING
    assert "tests" not in page.texts["progress_title"]


def test_the_json_names_the_dates_that_the_page_names(tmp_path):
    path = tmp_path / "demo.xlsx"
    assert run("demo", path, "--example", "tracker", "--plain")[0] == 0
    sunday = date.fromisoformat(json.loads(run("refresh", path, "--json")[1])["date_80"])
    saturday = sunday - timedelta(days=1)
    facts = json.loads(run("refresh", path, "--json", "--set", f"ship_date={saturday}")[1])
    named = date.fromisoformat(facts["date_80"])
    assert Stored(path).facts("book_summary")["date_80"] == f"{named.day} {named:%b %Y}"
    assert named == saturday


def test_a_go_on_the_example_target_says_that_it_is_one():
    texts = weekly(FALLING, max_intensity="20 (example)").texts
    assert (texts["decision"], texts["alert"].split(".")[0]) == ("GO", "The target is only an example")


def test_tandem_1_is_told_what_would_settle_its_low_rate():
    effort, failures = tandem(1)
    page = weekly(failures, effort=effort, max_intensity=2, effort_unit="CPU hour")
    advice = page.labelled("advice")
    # It ends with 3, 2, 1, 1, 0, 0.
    assert re.search(r"for 5 weeks, with 4 failures\. \d more weeks? with", advice["Watch the rate"][0])
    assert "usual 500 CPU hours per week" in advice["Test faster"][0]
    assert page.rows("scorecard")[0][4] == "Not sure"


def test_tandem_4_is_set_against_the_three_before_it():
    counts, before = tandem(4)[1][:6], [tandem(release)[1] for release in (1, 2, 3)]
    earlier = [["R1", "R2", "R3"], *map(list, zip_longest(*before))]
    page, alone = (weekly(counts, earlier=each, max_intensity=2) for each in (earlier, None))
    week, otherwise = (int(each.texts["date_80"].removeprefix("Week ")) for each in (page, alone))
    text = page.labelled("advice")["Earlier releases"][0]
    assert "R1, R2 and R3" in text
    assert re.search(rf"\b{abs(week - otherwise)} weeks? {'later' if week > otherwise else 'earlier'}", text)
    ends = [page.drawn(f"release_{rank}", "book_release_charts")[0][1] for rank in (1, 2, 3, 4)]
    assert ends == [sum(each) for each in (counts, *before)]


def test_a_new_wave_is_suggested_until_it_is_declared_and_is_then_no_worsening():
    counts = [20, 18, 15, 12, 9, 7, 5, 4, 3, 2, 16, 14, 12]
    undeclared, declared = (weekly(counts, max_intensity=2, code_drops=drops) for drops in (None, 11))
    assert "jumped in week 11" in undeclared.labelled("advice")["Code drops"][0]
    assert (undeclared.texts["improving"], undeclared.drawn("rate_drops")) == ("No", [])
    assert "jumped" not in declared.words
    assert declared.texts["improving"] == "New code"
    for series in ("rate_drops", "drops", "total_drops"):
        assert {x for x, _ in declared.drawn(series)} == {serial(date(2026, 3, 15))}


def test_the_tests_left_are_drawn_beside_the_defects_found_and_open():
    more = [["Fixed this week", "Tests run this week"], *[[9, 50]] * len(FALLING)]
    page = weekly(FALLING, more, tests_planned=900, ship_date=15, criteria=("tests_run >= 100%",))
    assert page.drawn("tests_left")[-1][1] == 900 - 12 * 50
    assert page.drawn("observed")[-1][1] == sum(FALLING)
    assert page.drawn("open")[0][1] == sum(FALLING) - 12 * 9
    assert page.labelled("advice")["Run the tests"][0].startswith("Run 100 tests a week")
    assert page.rows("scorecard")[0][1:3] == ["≥ 100%", "66.6%"]


def test_an_empty_workbook_says_what_to_do_first():
    for page, first in ((weekly([]), "Enter the data"), (tracker([[None]]), "Paste the export")):
        assert "Enable Editing" in page.texts["detail"]
        assert page.rows("advice")[0][0] == first


def test_nobody_is_told_to_defer_what_the_team_allows_none_of():
    soon = date(2025, 6, 27)
    none, few = (
        example(criteria=(f"open <= {limit} where Priority=Major",), ship_date=soon).labelled("advice")
        for limit in (0, 1)
    )
    assert ("Or defer" in none, "Or defer" in few) == (False, True)


def test_an_export_with_no_closing_dates_is_told_why_it_has_no_chance():
    project = EXAMPLES["tracker"]()
    page = tracker([[*row[:6], *row[7:]] for row in project.export], **project.settings)
    assert "Chance of being ready" not in page.labelled("tiles")
    assert "clos" in page.texts["detail"]


def test_a_release_that_was_ready_all_along_is_not_drawn_as_slipping():
    assert "rate" in tracker(made_up_export(12), version="4.2", max_open=1000).texts["movement_title"]
    assert "dates" in weekly(FALLING, max_intensity=1).texts["movement_title"]
