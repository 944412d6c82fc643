"""Every result prints in a line, becomes a table, can be pickled, and cannot be changed."""

import dataclasses
import inspect
import pickle
from importlib.metadata import version

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import srgm_xl as srgm
from support.needs import public_data

matplotlib.use("Agg")

COUNTS = [9, 17, 22, 20, 18, 15, 13, 9, 8, 5, 5, 3, 2, 2]
SUNDAYS = pd.date_range("2025-01-05", periods=len(COUNTS), freq="W")
DATED = pd.DataFrame({"week ending": SUNDAYS, "failures": COUNTS})
NUMBERED = pd.DataFrame({"week": range(1, len(COUNTS) + 1), "failures": COUNTS})
WITH_EFFORT = NUMBERED.assign(effort=[20, 35, 40, 42, 40, 38, 40, 36, 35, 33, 30, 30, 28, 25])
WITH_FIXES = DATED.assign(fixed=[2, 9, 15, 18, 19, 17, 15, 13, 10, 8, 6, 5, 3, 3])
TIMES = pd.DataFrame({"failure time": np.cumsum(np.arange(1.0, 31) ** 1.3)})
WEEKLY, DAILY = srgm.ReleaseSettings(max_intensity=1), srgm.ReleaseSettings(max_intensity=1 / 7)
AHEAD = pd.date_range("2025-04-13", periods=6, freq="W")


def defects():
    found = SUNDAYS.repeat(COUNTS)
    rows = np.arange(len(found))
    closed = pd.Series(found + pd.to_timedelta(rows % 9, "D")).where((rows % 5 > 0) & (found < SUNDAYS[-2]))
    return pd.DataFrame(
        {"Key": [f"P-{row}" for row in rows], "Created": found, "Resolved": closed, "Component": rows % 2}
    ).replace({"Component": {0: "Server", 1: "App"}})


DRAWN = {
    "data": lambda: srgm.as_failure_data(DATED),
    "fit": lambda: srgm.fit(DATED, "delayed_s", method="lse"),
    "fit with effort": lambda: srgm.fit(WITH_EFFORT, "weibull", change_point=6),
    "fit on observed effort": lambda: srgm.fit(WITH_EFFORT, effort_curve="observed"),
    "classic fit": lambda: srgm.fit(TIMES, "moranda_geometric"),
    "comparison": lambda: srgm.compare(DATED, ["goel_okumoto", "delayed_s"]),
    "forecast": lambda: srgm.forecast(DATED, AHEAD),
    "outlook": lambda: srgm.release_outlook(DATED, DAILY),
    "outlook with one date": lambda: srgm.release_outlook(NUMBERED.assign(failures=[7, 9] * 7), WEEKLY),
    "outlook without a date": lambda: srgm.release_outlook(NUMBERED.assign(failures=[700, 900] * 7), WEEKLY),
    "history": lambda: srgm.forecast_history(DATED, DAILY),
    "trend": lambda: srgm.trend(DATED),
    "validity": lambda: srgm.validate(DATED),
    "scores": lambda: srgm.score(TIMES, ["goel_okumoto", "musa_okumoto"]),
    "assessment": lambda: srgm.assess(DATED, DAILY),
    "tracking": lambda: srgm.track(srgm.read_export(defects(), srgm.Reading(by="Component")), WEEKLY),
    "backlog": lambda: srgm.assess(WITH_FIXES, DAILY).tracking.backlog,
    "demonstration": lambda: srgm.demonstrate(TIMES, srgm.DemonstrationSettings(max_intensity=0.05)),
}
RESULTS = DRAWN | {
    "plan": lambda: srgm.plan_release(srgm.fit(DATED, "delayed_s"), max_remaining=1),
    "criteria": lambda: srgm.criteria(srgm.fit(DATED)),
    "effort fit": lambda: srgm.fit_effort(WITH_EFFORT),
    "effort comparison": lambda: srgm.compare_effort(WITH_EFFORT, ["weibull", "rayleigh"]),
    "export": lambda: srgm.read_export(defects()),
    "allocation": lambda: srgm.allocate([srgm.Module("a", 80, 0.01), srgm.Module("b", 20, 0.02)], 100),
    "crow_amsaa": lambda: srgm.crow_amsaa(TIMES),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_one_line_and_a_table_also_after_pickling(name):
    result = RESULTS[name]()
    assert "\n" not in repr(result)
    assert len(type(result).__name__) + 8 < len(repr(result)) < 200
    assert not result.to_frame().empty
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == repr(result)
    pd.testing.assert_frame_equal(copy.to_frame(), result.to_frame())


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_cannot_be_changed(name):
    result = RESULTS[name]()
    for field in dataclasses.fields(result):
        value = getattr(result, field.name)
        assert type(value) not in (dict, list), field.name
        assert not (isinstance(value, np.ndarray) and value.flags.writeable), field.name
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(result, field.name, None)


@pytest.mark.parametrize("name", DRAWN)
def test_a_picture_goes_on_the_axes_given(name):
    figure, axes = pyplot.subplots()
    assert DRAWN[name]().plot(axes) is axes
    assert axes.lines and axes.get_ylabel()
    figure.canvas.draw()
    pyplot.close(figure)


@pytest.mark.parametrize("name", ["data", "forecast", "outlook", "history", "trend", "validity", "backlog"])
def test_dated_data_give_tables_by_date(name):
    index = DRAWN[name]().to_frame().index
    assert isinstance(index, pd.DatetimeIndex)
    assert SUNDAYS[0] <= index[0] <= AHEAD[0]


def test_dates_give_what_week_numbers_give():
    by_date, by_week = srgm.release_outlook(DATED, DAILY), srgm.release_outlook(NUMBERED, WEEKLY)
    assert by_date.chance(AHEAD) == pytest.approx(by_week.chance(range(15, 21)), abs=0.002)
    assert list(srgm.forecast(DATED, AHEAD).median) == list(srgm.forecast(NUMBERED, range(15, 21)).median)


def test_an_exports_assessment_answers_in_dates():
    found = srgm.assess(srgm.read_export(defects()), max_intensity=1)
    days = (found.recommended_date - pd.Timestamp(found.export.first_day)).days + 1
    assert days == np.ceil(7 * found.recommended_time)
    assert found.dates[1] == found.recommended_date


def test_years_of_ongoing_development_get_no_date():
    with pytest.raises(srgm.NoAnswer, match="ongoing development"):
        srgm.assess(public_data("layouts/jira_hadoop.csv"), max_intensity=1)


def test_a_file_gives_what_its_frame_gives(tmp_path):
    DATED.to_csv(tmp_path / "weeks.csv", index=False)
    pd.testing.assert_frame_equal(srgm.fit(tmp_path / "weeks.csv").to_frame(), srgm.fit(DATED).to_frame())


def test_every_public_function_describes_its_arguments():
    functions = [each for name in srgm.__all__ if inspect.isfunction(each := getattr(srgm, name))]
    missing = [
        f"{function.__name__}({name})"
        for function in functions
        for name, argument in inspect.signature(function).parameters.items()
        if argument.kind is not argument.VAR_KEYWORD and name not in (function.__doc__ or "")
    ]
    assert functions
    assert missing == []


def test_the_version_is_the_installed_one():
    assert srgm.__version__ == version("srgm-xl")
