"""What programs written for earlier releases do."""

import copy
import dataclasses
import inspect
import json
import pickle
import re
import subprocess
import sys
import warnings
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import srgm_udfs
import srgm_xl as srgm
from srgm_xl.aliases import MOVED
from srgm_xl.analysis.forecast.tuning import DEFAULT_TUNING, Tuning
from srgm_xl.data.published import published_columns

WEEKS, HOURS, FAILURES = published_columns("musa_t1").values()
DATA = srgm.read_failure_data(WEEKS, FAILURES, HOURS, srgm.Reading(failures="cumulative"))
SETTINGS = srgm.ReleaseSettings(max_intensity=1)
OLD_IMPORTS = {
    "srgm_xl.errors": "SrgmError NoAnswer TooLittleData",
    "srgm_xl.analysis.comparison": "Comparison compare compare_effort",
    "srgm_xl.analysis.release": "ReleasePlan plan_release",
    "srgm_xl.analysis.effort_comparison": "EffortComparison compare_effort",
    "srgm_xl.analysis.forecast_range": "ForecastRange",
    "srgm_xl.analysis.ranking": "Ranking Standing",
    "srgm_xl.data.binning": "Bins",
    "srgm_xl.data.effort_data": "EffortData",
    "srgm_xl.data.time_axis": "TimeAxis",
    "srgm_xl.data.values.periods": "Period",
    "srgm_xl.estimation.dispersion": "Dispersion",
    "srgm_xl.estimation.intervals": "Interval",
    "srgm_xl.tracker.backlog": "Backlog BacklogForecast",
    "srgm_xl.tracker.export": "Export Omitted",
    "srgm_xl.tracker.versions": "Overlay Version",
    "srgm_xl.analysis.forecast": "EffortPlan FaultsLeft Forecast Hindsight Outlook forecast release_outlook",
    "srgm_xl.analysis.release_settings": "ReleaseSettings",
    "srgm_xl.data.columns": "read_failure_data read_effort_data",
    "srgm_xl.data.files.options": "FileOptions",
    "srgm_xl.data.files.reader": "read_file",
    "srgm_xl.forecast": """Cheapest FaultsLeft Hindsight History LikelyRange Paths Shipping activity_plan
        data_needed fault_range future_paths has_enough has_enough_for_outlook outlook_on rate_range""",
    "srgm_xl.tracker": "Backlog BacklogForecast EffortEntry Export Part TrackerOptions Tracking track",
    "srgm_xl.tracker.sharing": "share_effort",
    "srgm_udfs.cli.main": "main",
}
RELEASED = Path(__file__).with_name("released_names.txt").read_text("utf-8")
LISTS = {
    "compare": lambda: srgm.compare(DATA, ["goel_okumoto", "delayed_s"], srgm.FitOptions()),
    "validate": lambda: srgm.validate(DATA, "goel_okumoto", srgm.FitOptions(), 6),
    "forecast_history": lambda: srgm.forecast_history(DATA, SETTINGS),
    "compare_effort": lambda: srgm.compare_effort(DATA.effort_data, ["nmw", "weibull"]),
}


@pytest.mark.slow
def test_the_first_name_of_the_command():
    done = subprocess.run(
        [sys.executable, "-m", "srgm_udfs.cli", "--version"], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "") and srgm.__version__ in done.stdout


@pytest.mark.parametrize("path", OLD_IMPORTS)
def test_an_old_path_gives_its_names(path):
    module = import_module(path)
    assert [name for name in OLD_IMPORTS[path].split() if not hasattr(module, name)] == []
    assert not hasattr(module, "no_such_name")


@pytest.mark.parametrize(("name", "arguments"), re.findall(r"(?m)^(\w+)\((.*)\)$", RELEASED))
def test_a_released_call_takes_the_same_arguments(name, arguments):
    signature = inspect.signature(getattr(srgm_udfs if name.isupper() else srgm, name))
    in_order, _, keywords = (part.split() for part in arguments.partition("*"))
    assert list(signature.parameters)[: len(in_order)] == in_order
    signature.bind(*in_order, **dict.fromkeys(keywords))


@pytest.mark.parametrize(("name", "attributes"), re.findall(r"(?m)^(\w+): (.*)$", RELEASED))
def test_a_released_class_has_the_same_attributes(name, attributes):
    kind = getattr(srgm, name)
    declared = (field for base in kind.__mro__ for field in inspect.get_annotations(base))
    assert set(attributes.split()) - {*dir(kind), *declared} == set()


def test_every_old_path_leads_to_a_module_that_exists():
    assert [module for module in MOVED.values() if not find_spec(module).origin] == []


def test_the_warnings_of_a_plan_are_both_texts_and_findings():
    model = srgm.GrowthModel.from_parameters("delayed_s", {"a": 100, "b": 0.1})
    plan = srgm.plan_release(model, srgm.ReleaseSettings(time_cost=100, field_cost=1))
    finding = srgm.Finding("rate_yet_to_peak")
    for same in (plan, pickle.loads(pickle.dumps(plan)), copy.deepcopy(plan)):
        (warning,) = same.warnings
        assert " ".join(same.warnings) == warning == json.loads(json.dumps(warning)) == str(finding)
        assert "not reached its peak" in warning and warning[:16] == "The failure rate"
        assert warning == finding and finding in {warning} and not warning != finding  # noqa: SIM202
        assert warning.code == "rate_yet_to_peak" and warning != srgm.Finding("release_in_the_past")


@pytest.mark.parametrize(
    ("kind", "given", "code"),
    [
        (srgm.ReleaseSettings, {"chance": -1}, "setting_negative"),
        (srgm.ReleaseSettings, {"chance": 2}, "setting_not_a_share"),
        (srgm.ReleaseSettings, {"mission": 0}, "setting_is_zero"),
        (srgm.ReleaseSettings, {"max_remaining": 0}, "target_is_zero"),
        (srgm.TrackerOptions, {"max_open_severe": -1}, "setting_negative"),
        (srgm.FitOptions, {"known_total": -1}, "option_not_positive"),
    ],
)
def test_a_refused_setting_keeps_its_code(kind, given, code):
    with pytest.raises(srgm.SrgmError, match="Give a") as caught:
        kind(**given)
    assert caught.value.finding.code == code


def test_what_was_noticed_in_the_data_is_both_text_and_finding():
    data = srgm.read_failure_data(range(1, 11), [9, 8, 9, 7, 8, 6, 5, 4, 3, 3], options=srgm.Reading(end=40))
    effort = srgm.read_effort_data(["Week", *WEEKS], ["Cumulative hours", *HOURS])
    for same in (data, data.prefix(8), pickle.loads(pickle.dumps(data))):
        assert same.remarks and "; ".join(same.remarks) == "; ".join(map(str, data.remarks))
        assert json.loads(json.dumps(same.reading)) == {name: str(how) for name, how in data.reading.items()}
        assert all(each.code for each in (*same.remarks, *same.reading.values()))
    assert "cumulative" in effort.reading["effort"]


def test_a_program_may_raise_our_error_with_its_own_text():
    error = pickle.loads(pickle.dumps(srgm.SrgmError("No {data}.")))
    assert str(error) == str(error.finding) == "No {data}."


def test_doubts_are_sentences():
    fit = srgm.fit(DATA, "goel_okumoto", srgm.FitOptions(method="lse"))
    assert "fewer than the 136 already found" in " ".join(fit.doubts)
    assert fit.effort_fit.doubts() == []


def test_tuning_is_accepted():
    assert srgm.forecast(DATA, [25], tuning=Tuning(lateness=0.5)).upper[0] >= DATA.total
    assert srgm.release_outlook(DATA, SETTINGS, 0.9, None, DEFAULT_TUNING).dates[0] >= DATA.end
    assert srgm.release_outlook(DATA, SETTINGS, tuning=DEFAULT_TUNING).dates[0] >= DATA.end


def test_results_as_dicts():
    fit = srgm.fit(DATA)
    plan = srgm.plan_release(fit.model, SETTINGS)
    assert dataclasses.asdict(plan)["release_time"] == plan.release_time > 0
    assert {"target_time", "cost_time"} <= set(dataclasses.asdict(plan))
    assert dataclasses.asdict(fit)["estimates"]["a"]["value"] == fit.estimates["a"].value
    assert json.dumps(srgm.FitOptions(held={"b": 0.1}).held) == '{"b": 0.1}'


@pytest.mark.parametrize("name", LISTS)
def test_rows_are_a_list_of_ones_own(name):
    rows = LISTS[name]()
    before = [repr(row) for row in rows]
    assert isinstance(rows, list) and len(rows + rows) == len([] + rows) * 2 > 0  # noqa: RUF005
    place = {id(row): index for index, row in enumerate(rows)}
    rows.sort(key=lambda row: -place[id(row)])
    for same in (rows, rows.rows, pickle.loads(pickle.dumps(rows))):
        assert [repr(row) for row in same] == before[::-1]
    assert [repr(row) for row in LISTS[name]()] == before


@pytest.mark.parametrize("clock", ["nmw", "observed", "none"])
@pytest.mark.parametrize("measure", ["mean", "intensity", "mtbf", "remaining", "findable", "clock"])
def test_a_measure_at_one_time_is_a_float(clock, measure):
    value = getattr(srgm.fit(DATA, effort_curve=clock, held={"a": 200}).model, measure)(5)
    assert isinstance(value, float) and json.loads(json.dumps(round(value, 3))) == round(value, 3)


@pytest.mark.parametrize("clock", ["nmw", "observed"])
def test_the_effort_at_one_time_is_a_float(clock):
    effort = srgm.fit(DATA, effort_curve=clock).model.effort
    assert isinstance(effort.cumulative(5), float) and isinstance(effort.rate(5), float)


def test_a_time_before_the_start_is_warned_of():
    counts = [30, 26, 22, 17, 15, 12, 9, 8, 5, 4, 3, 2]
    model = srgm.fit(srgm.read_failure_data(range(21, 33), counts, options=srgm.Reading(start=20))).model
    with pytest.warns(UserWarning, match=r"before the start of testing \(20\).*since_start") as caught:
        assert model.mean(5) == 0
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        a, b = model.parameters.values()
        assert model.mean(25) == model.since_start.mean(5) == pytest.approx(a * -np.expm1(-5 * b))


def test_the_bins_of_an_export_count_other_days():
    days = pd.date_range("2026-01-05", periods=14)
    bins = srgm.read_export(pd.DataFrame({"Key": [f"A-{n}" for n in range(14)], "Created": days})).bins
    monday = 46027
    assert bins.count([monday - 1, monday, monday + 6, monday + 7, monday + 14]).tolist() == [2, 1]
