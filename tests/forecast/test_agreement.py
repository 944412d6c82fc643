"""The answers agree with each other, on seeded random projects."""

from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from srgm_xl import as_failure_data, read_export, release_outlook
from srgm_xl.forecast.plan import gather

pytestmark = pytest.mark.slow


@pytest.fixture
def agreement(benchmarks):
    return import_module("agreement")


@pytest.mark.parametrize("form", ["dates", "numbers known to be days", "bare numbers"])
def test_days_and_weeks_give_the_same_date_in_nine_projects_of_ten(agreement, form):
    ratios = np.array([agreement.day_against_week(project, form) for project in agreement.simulated(60)])
    assert np.mean(ratios <= 1.15) >= 0.9


@pytest.mark.parametrize("chance", [0.5, 0.8])
def test_a_quiet_week_makes_no_date_clearly_later(agreement, chance):
    assert max(agreement.after_a_quiet_week(project, chance) for project in agreement.simulated(60)) <= 1.1


@pytest.mark.parametrize("known", [{}, {"code_drops": [6, 40]}, {"earlier": [[9] * 60]}])
def test_the_failures_to_come_never_exceed_the_faults_left(agreement, known):
    compared = 0
    for project in agreement.simulated(30):
        outlook = release_outlook(project.weeks, max_intensity=project.target, **known)
        ever = outlook.forecast(1e6)
        coming = np.concatenate([ever.median, ever.lower, ever.upper]) - project.weeks.total
        for soon, later, left in zip(outlook.failures_to_come(), coming, outlook.faults_left, strict=False):
            assert soon <= later and (left is None or later <= left)
            compared += left is not None
    assert compared >= 40


def test_a_stricter_or_an_added_target_never_raises_a_chance(agreement):
    for project in agreement.simulated(30):
        data, target = project.weeks, {"max_intensity": project.target}
        times = data.end * np.geomspace(1, 20, 50)
        usual = release_outlook(data, **target).chance(times)
        for more in (
            {"max_intensity": 0.9 * project.target},
            {"max_intensity": 1e-9},
            {"max_remaining": 0.2 * data.total},
            {"detected_fraction": 0.9},
            {"reliability": 0.5, "mission": 1},
        ):
            # A chance of NaN, which is "can't tell", fails this too.
            assert (release_outlook(data, **target | more).chance(times) <= usual).all()


def test_each_estimate_lies_inside_its_own_range(agreement, weekly):
    spiked = weekly([30, 26, 22, 17, 15, 5000, 9, 8, 5, 4, 3, 2])
    for data in (spiked, *(project.weeks for project in agreement.simulated(30))):
        outlook = release_outlook(data, max_intensity=1, ship_date=2 * data.end)
        for median, lower, upper, *_ in (
            outlook.faults_left,
            outlook.shipping.faults_left,
            outlook.failures_to_come(),
        ):
            known = [count for count in (lower, median, upper) if count is not None]
            assert known == sorted(known)
        dates = [time or np.inf for time in outlook.times]
        assert data.end <= dates[0] <= dates[1] <= dates[2]


@pytest.mark.parametrize("rows", [84, 85])
def test_rows_known_to_be_weeks_are_not_taken_for_days(rows):
    counts = np.random.default_rng(rows).poisson(5, rows) + 1
    table = as_failure_data(pd.DataFrame({"Week": range(1, rows + 1), "New failures": counts}))
    days = pd.date_range("2020-01-06", periods=rows, freq="7D").repeat(counts)
    export = read_export(pd.DataFrame({"Key": [f"A-{n}" for n in range(len(days))], "Created": days}))
    for data in (table, export.whole.data):
        assert len(gather(data).counts) > rows / 5


@pytest.mark.parametrize("weeks", [5, 8, 11])
def test_a_short_table_under_the_header_day_gives_the_dates_of_its_weeks(weeks):
    days = np.random.default_rng(weeks).poisson(np.geomspace(6, 1, 7 * weeks))
    by_day = pd.DataFrame({"Day": range(1, len(days) + 1), "New failures": days})
    by_week = pd.DataFrame({"Week": range(1, weeks + 1), "New failures": days.reshape(-1, 7).sum(axis=1)})
    in_weeks = release_outlook(by_week, max_intensity=3.5).time(0.8)
    assert release_outlook(by_day, max_intensity=0.5).time(0.8) == pytest.approx(7 * in_weeks, rel=1e-3)
