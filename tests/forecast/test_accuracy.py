"""The benchmarks' headline figures, as far as they are quick to compute."""

from functools import partial
from importlib import import_module

import numpy as np
import pytest
from scipy import stats

from support.needs import public_data


@pytest.fixture
def backtest(benchmarks):
    return import_module("backtest")


@pytest.fixture
def sets(backtest):
    return backtest.projects.main_trials(public_data(""))


def figures(backtest, method, trials):
    return backtest.scores(method, trials).mean(axis=0)[backtest.ERROR_COVERAGE_SCORE]


@pytest.mark.parametrize(
    ("name", "count", "most_error", "most_coverage", "most_score"),
    [
        ("Releases, late", 579, 0.108, 0.95, 0.66),
        ("Releases, early", 175, 0.22, 0.95, 1.10),
        ("Test phases, early", 50, 0.26, 0.95, 1.25),
        ("Test phases, late", 100, 0.131, 0.95, 0.61),
    ],
)
def test_real_projects_are_forecast_well(backtest, sets, name, count, most_error, most_coverage, most_score):
    error, coverage, score = figures(backtest, backtest.ours, sets[name])
    assert len(sets[name]) == count
    assert error <= most_error and 0.85 <= coverage <= most_coverage and score <= most_score


def test_the_scoring_reproduces_independently_computed_baselines(backtest, sets):
    late = sets["Test phases, late"]
    assert figures(backtest, backtest.last_quarter, late) == pytest.approx([0.208, 0.22, 2.65], abs=0.006)
    goel_okumoto = partial(backtest.best_aic, models=("goel_okumoto",))
    assert figures(backtest, goel_okumoto, late) == pytest.approx([0.189, 0.25, 2.36], abs=0.006)


def test_later_finds_seldom_pass_the_upper_end_of_the_faults_left(backtest, sets):
    _, (stated, passed) = backtest.passed_later(sets["Test phases, late"])
    assert stated >= 10 and passed <= 0.08 * stated


def test_most_releases_get_a_date_and_it_holds(backtest):
    dates = backtest.dates
    cases = dates.release_cases(backtest.projects.releases(public_data("")))
    even, likely = (dates.count_outcomes(cases, column) for column in dates.given_dates(cases, {}))
    assert even[dates.NO_DATE] <= 0.35 * len(cases)
    assert even[dates.HELD] >= even[dates.MISSED] and likely[dates.HELD] >= 4 * likely[dates.MISSED]


def test_a_date_is_judged_in_a_window_that_starts_no_earlier_than_the_cut(backtest):
    dates = backtest.dates
    case = dates.Case("", np.array([9.0] * 12 + [1.0] * 8), cut=10, target=1.25)
    # The window is 5 / 1.25 = 4 rows long.
    judged = [case.outcome(date) for date in (None, 10, 13, 14, 18, 18.5)]
    assert judged == [dates.NO_DATE, dates.MISSED, dates.MISSED, dates.HELD, dates.HELD, dates.TOO_SOON]


def test_the_learners_gradient_is_the_slope_of_its_loss(backtest, sets):
    learner = import_module("learn_priors")
    sample, weights = learner.draw_sample(sets["Test phases, early"]), np.full(50, 1 / 50)
    sample = learner.Sample(*(table.astype(float) for table in vars(sample).values()))
    priors = np.array(learner.LEARNED) / 3
    steps = 0.002 * np.eye(len(priors))
    above, below = ([sample.loss(priors + step, weights)[0] for step in way] for way in (steps, -steps))
    slopes = np.subtract(above, below) / 0.004
    assert sample.loss(priors, weights)[1] == pytest.approx(slopes, rel=0.01, abs=0.01)


@pytest.fixture
def simulate(benchmarks):
    calibration = import_module("calibration")
    return lambda world, projects: calibration.simulate(calibration.WORLDS[world], projects)


@pytest.mark.parametrize("world", ["Four curves mixed", "Four curves, with clusters and busy periods"])
def test_on_simulated_curves_wide_bands_and_dates_hold_more_often_than_they_claim(simulate, world):
    held, _ = simulate(world, 400)
    assert (held[1:] > [0.8, 0.9, 0.5, 0.8, 0.95, 0.9]).all()
    # The 50% band is not conservative. This is the exact 99% range for 400 trials at one half.
    fewest, most = stats.binom.interval(0.99, 400, 0.5)
    assert fewest <= 400 * held[0] <= most


def test_late_in_testing_most_projects_get_a_date_that_holds(simulate):
    held, stated = simulate("Four curves, over half the faults found", 150)
    assert stated[3] > 0.5
    assert (held[3:6] > [0.45, 0.75, 0.9]).all()


def test_with_a_long_tail_the_80_percent_date_mostly_holds(simulate):
    held, stated = simulate("musa_okumoto (no end)", 150)
    assert stated[4] > 0.5 and held[4] >= 0.7


def test_a_project_without_growth_is_seldom_given_a_date(simulate):
    _, stated = simulate("No growth", 150)
    assert stated[3] < 0.07
