"""DataFrames, lists of defects and times, as the Python API takes them."""

import pickle
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from srgm_xl.diagnostics import Place, SrgmError
from srgm_xl.reading.checks import DataQuestion
from srgm_xl.reading.data import TimeAxis
from srgm_xl.reading.inputs import as_effort_data, as_failure_data, read_defects, read_failure_data
from srgm_xl.reading.options import Reading
from srgm_xl.reading.periods import bin_defects
from srgm_xl.reading.table import table_of_cells

SUNDAYS = pd.date_range("2024-01-07", periods=4, freq="7D")
EXPORT = [
    ["Key", "Summary", "Status", "Resolution", "Created", "Resolved", "Component/s", "Component/s"],
    ["A-1", "secret", "Closed", "Fixed", "01/Jan/24 10:00", "09/Jan/24 10:00", "UI", "DB"],
    ["A-2", "secret", "Reopened", None, "02/Jan/24 10:00", "03/Jan/24 10:00", "DB", None],
    ["A-3", "secret", "Closed", "Duplicate", "08/Jan/24 10:00", "08/Jan/24 11:00", None, None],
    ["A-4", "secret", "Closed", "Fixed", "10/Jan/24 10:00", None, None, None],
    ["A-4", "secret", "Closed", "Fixed", "10/Jan/24 10:00", None, None, None],
]
NEW_YEAR = 45292


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"week ending": SUNDAYS, "failures": [9, 4, 5, 1]}),
        pd.DataFrame({"failures": [9, 4, 5, 1]}, index=SUNDAYS),
        pd.Series([9, 4, 5, 1], index=SUNDAYS.tz_localize("Asia/Tokyo"), name="defects", dtype="Int64"),
        pd.Series([9, 4, 5, 1], index=SUNDAYS),
        pd.DataFrame(
            {"created": SUNDAYS.repeat([9, 4, 5, 1]).insert(0, SUNDAYS[0] - pd.Timedelta(days=6)).delete(1)}
        ),
    ],
)
def test_a_dated_frame_keeps_its_dates(frame):
    data = as_failure_data(frame)
    assert data.counts.tolist() == [9, 4, 5, 1]
    assert (data.axis.to_user(data.times) == SUNDAYS).all()


@pytest.mark.parametrize(
    "times", [SUNDAYS, pd.Series(SUNDAYS), SUNDAYS.values, [*SUNDAYS.date], [*SUNDAYS.astype(str)]]
)
def test_any_kind_of_date_becomes_elapsed_time(times):
    assert TimeAxis(NEW_YEAR - 1, dates=True).to_elapsed(times).tolist() == [7, 14, 21, 28]
    with pytest.raises(SrgmError, match=r"is a date \(2024-01-07\)"):
        TimeAxis().to_elapsed(times)


def test_a_frame_of_effort_needs_no_failures():
    data = as_effort_data(pd.DataFrame({"week": [1, 2, 3, 4], "hours": [4.5, 8, 3, 1]}))
    assert (data.times.tolist(), data.cumulative.tolist()) == ([1, 2, 3, 4], [4.5, 12.5, 15.5, 16.5])


def test_elapsed_time_becomes_a_date_and_back():
    axis = TimeAxis(NEW_YEAR, dates=True)
    assert (axis.to_user(1.25), axis.to_user(np.inf)) == (datetime(2024, 1, 2, 6), None)
    assert axis.to_elapsed(axis.to_user(3.3)) == pytest.approx(3.3)


def test_checked_data_and_questions_can_be_pickled_and_not_changed():
    data = read_failure_data([1, 2, 3], [5, 3, 4], [["a", "b"], [3, 4], [2, 1], [3, 5]], fixes=[2, 1, 4])
    copy = pickle.loads(pickle.dumps(data))
    assert (copy.key, copy.effort.tolist(), copy.fixes.tolist()) == (data.key, [7, 10, 18], [2, 1, 4])
    for values in (copy.counts, copy.cumulative, copy.activities["a"]):
        with pytest.raises(ValueError, match="read-only"):
            values[0] = 0
    with pytest.raises(DataQuestion) as caught:
        read_failure_data([1, 2, 3, 4, 5, 6, 7, 80], [20, 18, 21, 19, 15, 12, 9, 8])
    assert pickle.loads(pickle.dumps(caught.value)).checked_up_to == 80


def test_the_resolution_and_the_status_say_what_is_open():
    options = Reading(by="component", leave_out=("duplicate",))
    defects = read_defects(table_of_cells(EXPORT), options)
    assert (defects.found - NEW_YEAR).tolist() == [0, 1, 9]
    assert defects.is_open.tolist() == [False, True, False]
    assert (defects.closed - NEW_YEAR).tolist() == pytest.approx([8, np.nan, np.nan], nan_ok=True)
    assert (defects.labels["by"].first().tolist(), defects.labels["by"].counts()["DB"]) == (
        ["UI", "DB", ""],
        2,
    )
    assert defects.omitted == (("leave_out", "Resolution", "Duplicate", 1), ("repeat", "Key", "", 1))
    bins = bin_defects(defects.found_days, options, None, Place("export"))
    assert (bins.counts, bins.last_days[-1]) == (
        [2, 1],
        date(2024, 1, 10),
    )


def test_only_the_columns_in_use_are_stored():
    header, first, *rest = read_defects(table_of_cells(EXPORT)).unfiltered.stored_rows()
    assert header == ["Key", "Status", "Resolution", "Created", "Resolved", "Component/s", "Component/s"]
    assert (first[3:5], len(rest)) == (["2024-01-01", "2024-01-09"], 4)
