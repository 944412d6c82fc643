"""What the first sheet says, and what it must never say."""

import datetime
import math
import re

import numpy as np
import pytest

from srgm_udfs import RELEASE_OUTLOOK, SRGM_CHARTS, SRGM_FORECAST, SRGM_HISTORY, SRGM_SUMMARY
from srgm_udfs.cells import workbook as tables
from srgm_udfs.cells.report import LENGTHS
from srgm_xl.report.project import Project
from support.ooxml_books import tandem_rows

TARGET = "reliability=0.9; mission=0.1"
WEEKS = "time_unit=week; start_date=46027"
MONDAY = datetime.date(2026, 1, 5)
FALLING = [20, 18, 15, 17, 11, 9, 10, 6, 5, 5, 3, 2]
TILES = ("date_50", "date_80", "date_95", "faults_left")


def columns(counts):
    return ["Week", *range(1, len(counts) + 1)], ["Failures this week", *map(int, counts)]


def summary(counts, settings=TARGET, model=None, labels=WEEKS):
    return dict(SRGM_SUMMARY(*columns(counts), None, settings, model, None, labels))


def outlook_values(counts, settings):
    return {row[2]: row[3] for row in RELEASE_OUTLOOK(*columns(counts), settings)}


def drawn(table, name):
    return [point for point in table[tables.POINTS.legend_rows[name] + 1 :][: LENGTHS[name]] if point[0] >= 0]


def test_the_tiles_are_the_outlooks_dates_rounded_up_to_the_weeks_last_day():
    said = summary(FALLING)
    outlook = outlook_values(FALLING, TARGET)
    for name in TILES[:3]:
        week = math.ceil(outlook[name])
        sunday = MONDAY + datetime.timedelta(days=7 * week - 1)
        assert (said[name], said[f"{name}_note"]) == (f"Week {week}", f"{sunday.day} {sunday:%b %Y}")
    planned = f"{said['date_80'].lower()} ({said['date_80_note']})"
    assert said["headline"] == f"Keep testing, and plan to release in {planned}"
    assert said["faults_left"] == f"About {outlook['faults_left']:.0f}"
    assert said["improving"] == "Yes"
    assert "The last 4 weeks had 15 failures, and the 4 weeks before had 36" in said["trend"]
    assert said["model_note"].startswith(f"The Summary says {planned}, because ")


def test_earlier_forecasts_are_counted_as_the_history_has_them():
    held = [row[-1] for row in SRGM_HISTORY(*columns(FALLING), TARGET)[1:] if row[-1]]
    assert summary(FALLING)["track_record"].startswith(
        f"{held.count('yes')} of {len(held)} earlier forecasts"
    )


@pytest.mark.parametrize("counts", [[], [5], [16, 8, 3], [1, 0, 1], [0] * 9, [1, 0, 0, 1, 0, 0, 0]])
def test_too_little_says_what_it_waits_for(counts):
    said = summary(counts)
    assert said["state"] == "waiting"
    assert "needs 5 rows with 10 failures, or 10 rows with 3" in said["detail"]
    assert not re.search(r"\d", "".join(said[name] for name in (*TILES, "model", "faults")))


@pytest.mark.slow
@pytest.mark.parametrize("settings", [TARGET, "max_remaining=5"])
@pytest.mark.parametrize("counts", [range(1, 7), range(1, 30), [8] * 20, [2, 4] * 30])
def test_without_growth_the_page_says_so_first_and_dates_are_those_of_other_projects(counts, settings):
    # Counts that only rise look like a running total.
    said = summary(counts, settings, labels=f"{WEEKS}; checked_up_to=1")
    assert said["headline"] == "Not ready, and not slowing yet"
    assert "as in other projects" in said["detail"]
    assert not re.search(r"\d|\bnow\b", said["model"])
    assert said["faults_left"] == "Not known yet"
    assert re.search(r"about \d+ failures in the next 13 weeks", said["faults"])


def test_the_chosen_model_has_no_say_on_the_first_sheet():
    slow_start = [1, 1, 2, 2, 4, 6, 9, 14, 22, 30, 34, 30, 20, 12, 6, 2, 1]
    without_end, suited = (summary(slow_start, model=model) for model in ("goel_okumoto", "Weibull"))
    assert "Goel-Okumoto model sees no end" in without_end["model"]
    assert "The Weibull model alone would release" in suited["model"]
    differing = {name for name in suited if suited[name] != without_end[name]}
    assert all(name.startswith(("model", "fit_note", "plan_warning")) for name in differing)
    assert re.search(r"week \d|now", suited["headline"])


def test_a_model_that_another_clearly_beats_is_named_in_the_warnings():
    hump = [2, 6, 14, 25, 33, 30, 22, 13, 7, 4, 2, 1, 1, 0]

    def warnings(model):
        return summary(hump, model=model)["model_warning_1"]

    assert "fits clearly worse than" in warnings("goel_okumoto")
    assert "fits clearly worse than" not in warnings("gamma")


@pytest.mark.slow
@pytest.mark.parametrize("chance", [0.5, 0.8, 0.95])
def test_release_now_is_said_only_at_the_chance_asked_for(chance):
    said = set()
    for rate in np.geomspace(1, 30, 12):
        settings = f"max_intensity={rate}; chance={chance}"
        is_ready = summary(FALLING, settings)["headline"] == "Ready to release now"
        assert is_ready == (outlook_values(FALLING, settings)["chance_now"] >= chance)
        said.add(is_ready)
    assert said == {True, False}


def test_with_costs_the_recommendation_is_the_cheapest_time_that_meets_the_target():
    settings = "max_intensity=2; fix_cost=1; field_cost=200; time_cost=60; lifecycle=60"
    said, outlook = summary(FALLING, settings), outlook_values(FALLING, settings)
    assert outlook["cheapest_time"] > outlook["date_80"] + 1
    assert f"in week {math.ceil(outlook['cheapest_time'])} " in said["headline"]
    assert "expected cost is lowest" in said["detail"]


def test_a_planned_ship_date_may_be_a_day_or_a_week():
    outlook = outlook_values(FALLING, "max_intensity=1; ship_date=21")
    by_week, by_day = (summary(FALLING, f"max_intensity=1; ship_date={when}") for when in (21, "2026-05-31"))
    assert by_week == by_day
    assert f"ready by 31 May 2026 is {outlook['ship_chance']:.0%}" in by_day["ship_date"]


def test_a_ship_date_without_a_calendar_asks_for_the_first_day():
    said = summary(FALLING, "max_intensity=1; ship_date=2026-05-24", labels="time_unit=week")
    assert said["state"] == "problem"
    assert '"Planned ship date" is a date' in said["detail"]
    assert '"First day of testing"' in said["detail"]


def test_the_pace_that_the_summary_names_gives_the_chance_that_it_names():
    data, options = (*columns(FALLING), ["Effort this week", *[40] * len(FALLING)]), None
    settings = "max_intensity=1; ship_date=20"
    said = dict(SRGM_SUMMARY(*data, settings, None, options, WEEKS))["ship_date"]
    pace = float(
        re.search(r"Testing at ([\d,.]+) units per week would make the chance 80%", said)[1].replace(",", "")
    )
    at_that_pace = dict(SRGM_SUMMARY(*data, f"{settings}; pace={pace}", None, options, WEEKS))["ship_date"]
    assert int(re.search(r"is (\d+)%", at_that_pace)[1]) == pytest.approx(80, abs=3)


@pytest.mark.parametrize(
    ("unit", "one", "many"), [("batch", "batch", "batches"), ("test pass",) * 2 + ("test passes",)]
)
def test_any_unit_reads_as_english(unit, one, many):
    said = summary(FALLING, labels=f"time_unit={unit}")
    assert said["coverage"].startswith(f"Data up to {one} 12:")
    assert f"The last 4 {many} had" in said["trend"]


@pytest.mark.slow
def test_a_steady_rate_is_ready_only_if_its_own_counts_are_within_the_target():
    steady = [3, 2, 2, 3, 2, 3, 2, 2, 3, 2, 2, 2] * 2
    assert summary(steady, "max_intensity=10")["headline"] == "Ready to release now"
    assert summary([*steady, 11], "max_intensity=10")["headline"] != "Ready to release now"


def test_a_wide_range_of_faults_left_comes_after_the_failures_to_come():
    said, outlook = summary(FALLING), outlook_values(FALLING, TARGET)
    assert outlook["faults_left_upper"] > 5 * outlook["faults_left"]
    *_, (_, median, lower, upper, *_) = SRGM_FORECAST(*columns(FALLING), [len(FALLING) + 13])
    median, lower, upper = (round(total - sum(FALLING)) for total in (median, lower, upper))
    coming, total = said["faults"].split("The total left")
    assert f"about {median} failures in the next 13 weeks (90% range: {lower} to {upper})" in coming
    assert f"about {outlook['faults_left']:.0f} " in total


@pytest.mark.slow
def test_is_it_improving_agrees_with_its_own_figures_and_with_the_headline():
    random, words = np.random.default_rng(7), set()
    for _ in range(30):
        weeks = np.arange(random.integers(8, 30))
        counts = random.poisson(random.gamma(6, 3 * np.exp(random.uniform(-0.2, 0.08) * weeks)))
        said = summary(counts, "max_intensity=0.01", labels=f"{WEEKS}; checked_up_to={len(counts)}")
        last, before = counts[-4:].sum(), counts[-8:-4].sum()
        assert re.search(f"had {last} failures?, and the 4 weeks before had {before}", said["trend"])
        assert ("yes" in said["improving"].lower()) != ("slowing" in said["headline"])
        assert (said["improving"] == "Perhaps") == ("except in the last 4 weeks" in said["headline"])
        assert ("slowing" in said["headline"]) == said["headline"].startswith(
            "Not ready, and not slowing yet"
        )
        assert last < before or said["improving"] not in ("Yes", "Lately, yes", "Perhaps")
        assert last > before or "rising" not in said["trend"]
        words.add(said["improving"])
    assert {"Yes", "No", "Not clearly"} <= words


def test_faults_left_need_no_target():
    said = summary(FALLING, None)
    assert (said["date_50"], said["faults_left"]) == ("No target", summary(FALLING)["faults_left"])


def test_dated_rows_with_no_unit_named_warn_that_the_settings_go_by_days():
    sundays = [MONDAY + datetime.timedelta(days=7 * week + 6) for week in range(len(FALLING))]
    said = dict(SRGM_SUMMARY(["Week", *sundays], columns(FALLING)[1], None, TARGET))
    assert said["coverage"] == "Data up to 29 Mar 2026: 121 failures."
    assert "count in days" in said["warning_1"]


def test_a_late_rise_is_not_hidden_by_the_overall_trend():
    said = summary([60, 45, 33, 25, 18, 13, 9, 7, 4, 3, 3, 2, 3, 4, 3, 4])
    assert (said["improving"], said["improving_note"]) == ("Overall, yes", "but not lately")


def test_failures_that_have_died_out_are_not_said_to_have_stopped_falling():
    said = summary([*FALLING, 2, 1, 1, *[0] * 8])
    assert (said["improving"], said["improving_note"]) == ("Overall, yes", "failures are now rare")


def test_a_fall_after_a_late_peak_is_not_called_rising_beside_a_date():
    said = summary([1, 0, 1, 2, 1, 2, 3, 2, 4, 6, 9, 14, 22, 30, 34, 30, 20, 12, 6, 2, 1, 1])
    assert re.search(r"week \d|now", said["headline"])
    assert (said["improving"], said["improving_note"]) == ("Lately, yes", "down from the peak")


def test_less_testing_is_not_taken_for_improvement():
    effort = ["Effort this week", *FALLING]
    said = dict(SRGM_SUMMARY(*columns(FALLING), effort, TARGET))
    assert said["improving"] == "Not clearly"
    assert re.search(r"15 failures in 15 units, .* had 36 in 36 units", said["trend"])


def test_the_fan_starts_at_todays_count_and_its_bands_are_nested():
    weeks, effort, failures = zip(*tandem_rows(), strict=True)
    table = SRGM_CHARTS(weeks, failures, effort, TARGET, None, "failures=per_period; effort=per_period")
    assert drawn(table, "observed")[-1] == drawn(table, "median")[0] == [20, 100]
    assert drawn(table, "laplace")[-1][0] == 20
    highest = [max(y for _, y in drawn(table, name)) for name in ("median", "band_50", "band_80", "band_95")]
    assert highest == sorted(set(highest))


@pytest.mark.parametrize(("chance", "shown"), [(0.496, "49%"), (0.796, "79%"), (0.696, "70%"), (0.8, "80%")])
def test_a_chance_is_not_rounded_up_to_a_limit_that_it_misses(chance, shown):
    assert Project().chance_text(chance) == shown


def test_a_release_that_was_ready_last_week_is_said_to_have_been():
    counts = [30, 22, 15, 10, 7, 5, 3, 2, 2, 1, 1, 0, 1, 0, 0, 1, 0, 1, 0]
    assert summary([*counts, 1], "max_intensity=3")["movement"] == "Last week it was ready, and it still is."
    slipped = summary([*counts, 4], "max_intensity=3")["movement"]
    assert slipped.startswith("Last week it was ready. Today the 50% date is ")
