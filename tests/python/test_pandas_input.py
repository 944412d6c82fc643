"""What pandas makes gives the result of the same values in plain lists, or a clear error."""

import io
from datetime import UTC, date

import numpy as np
import pandas as pd
import pytest

import srgm_xl as srgm

COUNTS = [9, 17, 22, 20, 18, 15, 13, 9, 8, 5, 5, 3, 2, 2]
SUNDAYS = pd.date_range("2025-01-12", periods=14, freq="W")
WEEKS = SUNDAYS.to_period("W")
DATED = pd.DataFrame({"week ending": SUNDAYS, "failures": COUNTS})
NUMBERED = pd.DataFrame({"week": range(1, 15), "failures": COUNTS})
WEEK = pd.Timedelta(days=7)


@pytest.mark.parametrize(
    "source",
    [
        pd.Series(COUNTS, SUNDAYS.date),
        pd.Series(COUNTS, WEEKS),
        pd.Series(COUNTS, WEEKS.rename("week")),
        pd.Series(WEEKS.repeat(COUNTS)).value_counts(),
        DATED.set_index("week ending", drop=False),
        DATED.assign(other="x").rename(columns={"other": 2025}),
        pd.concat({"sum": DATED.set_index("week ending")}, axis="columns").swaplevel(axis="columns"),
        DATED.to_dict("records"),
    ],
)
def test_the_times_are_kept_wherever_they_stand(source):
    data = srgm.as_failure_data(source)
    assert data.counts.tolist() == COUNTS
    assert (data.axis.to_user(data.times) == SUNDAYS).all()


@pytest.mark.parametrize("index", [[f"Sprint {number}" for number in range(1, 15)], range(14, 0, -1)])
def test_counts_under_labels_or_positions_keep_their_order(index):
    assert srgm.as_failure_data(pd.Series(COUNTS, list(index), name="count")).counts.tolist() == COUNTS


def test_hours_are_not_joined_into_days():
    frame = NUMBERED.assign(week=pd.period_range("2025-01-01", periods=14, freq="h"))
    assert srgm.as_failure_data(frame).counts.tolist() == COUNTS


def test_durations_count_in_the_unit_of_their_column():
    elapsed = pd.Series(COUNTS, pd.to_timedelta(range(7, 99, 7), unit="D"))
    assert srgm.as_failure_data(elapsed).times.tolist() == [*range(7, 99, 7)]
    spent = NUMBERED.assign(**{"person-days": pd.Timedelta(days=5)})
    assert srgm.as_failure_data(spent).effort[-1] == 70
    weekly = NUMBERED.assign(**{"weekly effort": pd.Timedelta(hours=5)})
    assert srgm.as_failure_data(weekly).effort[-1] == 70


def test_na_in_a_running_total_joins_the_next_row_as_in_a_file():
    frame = pd.read_csv(io.StringIO("Week,Cumulative bugs\n1,9\n2,NA\n3,24\n4,29\n"))
    assert srgm.as_failure_data(frame).counts.tolist() == [9, 15, 5]
    with pytest.raises(srgm.SrgmError, match="blank"):
        srgm.as_failure_data(frame.set_axis(["Week", "New bugs"], axis="columns"))


def test_a_header_of_two_rows_with_merged_cells():
    rows = "".join(f"{week},30,{count}\n" for week, count in enumerate(COUNTS, 1))
    frame = pd.read_csv(io.StringIO(f",Defects,\nWeek,Plan,Actual\n{rows}"))
    assert srgm.as_failure_data(frame).counts.tolist() == COUNTS


@pytest.mark.parametrize("form", [list, pd.DataFrame, pd.json_normalize])
def test_jiras_records(form):
    fields = [
        {"created": str(day), "issuetype": {"id": "1", "name": "Story" if row % 4 else "Bug"}}
        for row, day in enumerate(SUNDAYS.repeat(COUNTS))
    ]
    records = [{"key": f"P-{row}", "fields": each} for row, each in enumerate(fields)]
    assert srgm.as_failure_data(form(records), srgm.Reading(where="issuetype=Bug")).total == 148 / 4


@pytest.mark.parametrize(
    "choices",
    [
        {"end": np.datetime64("2025-01-26")},
        {"end": pd.Period("2025-01-26")},
        {"end": date(2025, 1, 26), "today": "2025-06-01", "timezone": UTC, "failures_column": 2},
    ],
)
def test_options_of_any_usual_type(choices):
    assert srgm.as_failure_data(DATED, srgm.Reading(**choices)).counts.tolist() == COUNTS[:3]


def test_a_duration_is_in_days_on_dated_data_and_refused_on_numbered_rows():
    dated, numbered = (srgm.fit(frame).model for frame in (DATED, NUMBERED))
    assert dated.mean(10 * WEEK) == pytest.approx(numbered.mean(10))
    assert dated.reliability(SUNDAYS[-1], WEEK) == pytest.approx(numbered.reliability(14, 1))
    with pytest.raises(srgm.SrgmError, match="t is a duration"):
        numbered.mean(10 * WEEK)


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda fit: fit.model.mean(pd.NaT), "not_a_time"),
        (lambda fit: fit.model.reliability(SUNDAYS[-1], -7), "not_a_length"),
        (lambda fit: srgm.plan_release(fit, reliability=0.9, mission=WEEK), "not_a_plain_number"),
        (lambda _: srgm.EffortPlan([WEEK]), "not_a_plain_number"),
        (lambda _: srgm.forecast(DATED, SUNDAYS, plan=[40]), "wrong_options"),
        (lambda _: srgm.fit(DATED, "delayed_s", srgm.Reading()), "wrong_options"),
        (lambda _: srgm.as_failure_data(DATED, {"end": 3}), "wrong_options"),
    ],
)
def test_an_argument_that_cannot_be_used_is_named(call, code):
    with pytest.raises(srgm.SrgmError) as raised:
        call(srgm.fit(DATED))
    assert raised.value.finding.code == code


def test_a_results_own_columns_serve_as_arguments():
    fit = srgm.fit(NUMBERED, "delayed_s")
    again = srgm.GrowthModel.from_parameters("delayed_s", fit.to_frame()["value"])
    assert again.mean(20) == pytest.approx(fit.model.mean(20))
    assert len(srgm.compare(NUMBERED, pd.Index(["delayed_s", "goel_okumoto"])).to_frame()) == 2


def test_tracking_an_export_answers_in_the_dates_of_its_assessment():
    export = srgm.read_export(pd.DataFrame({"created": SUNDAYS.repeat(COUNTS)}))
    date_80 = srgm.track(export, max_intensity=1).to_frame()["date_80"].iloc[0]
    assert date_80 > SUNDAYS[-1] and date_80 == srgm.assess(export, max_intensity=1).dates[1]
