"""The real projects that forecasts are tried on, and how a forecast is scored."""

import argparse
import csv
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

from public_data import PUBLIC_DATA
from srgm_xl import FailureData, Reading, read_failure_data
from srgm_xl.arrays import Array
from srgm_xl.forecast import EffortPlan, forecast
from srgm_xl.forecast.priors import LEARNED, Priors
from srgm_xl.forecast.scenarios import has_enough
from srgm_xl.reading.inputs import read_file
from srgm_xl.reading.published import CREDITS, published_columns

LEVELS = (0.5, 0.8, 0.9)
PROBABILITIES = (0.5, *((1 + side * level) / 2 for level in LEVELS for side in (-1, 1)))
ERROR_COVERAGE_SCORE = [0, 5, 6]
TO_THE_END = ((0.5, 1.0), (0.6, 1.0), (0.7, 1.0), (0.8, 1.0))
EARLY = ((0.25, 0.5), (0.35, 0.7))
JUST_AHEAD = ((0.3, 0.4), (0.5, 0.6), (0.7, 0.8))
SHORT = ((0.5, 0.8), (0.7, 1.0))
_REPEAT_A_PROJECT = ("musa_t1", "pham_136")
FEWEST_SEEN = 20
_FIRST_WEEKS = 52
_WORKING_DAYS = 5
_ONE_PRODUCT = {"ALOY": "TIMOB", "DAEMON": "TIMOB", "ss1a": "ss1", "ss1b": "ss1", "ss1c": "ss1"}
_ONE_PRODUCT |= {f"tandem_{release}": "tandem" for release in range(1, 5)}
_CUMULATIVE = Reading(failures="cumulative", effort="cumulative")

Projects = dict[str, FailureData]
# Each is the share of a project that is known, and the share whose count is predicted.
Cuts = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Trial:
    """A forecaster sees `known`; `later` reaches to the time whose count it must predict."""

    known: FailureData
    later: FailureData
    product: str


Sets = dict[str, list[Trial]]
# Returns the cumulative count at each of PROBABILITIES.
Forecaster = Callable[[Trial], Array]


def read_arguments(description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=PUBLIC_DATA, help="the folder of public data sets")
    parser.add_argument("--quick", action="store_true", help="skip the slow parts")
    arguments = parser.parse_args()
    if not (arguments.data / "musa").is_dir():
        parser.error(f"the public data sets are not in {arguments.data}. Give their folder with --data.")
    return arguments


def _columns(path: Path) -> Array:
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2).T


def count_projects(public: Path) -> Projects:
    """The 25 projects, with their effort where it was recorded."""
    projects = {}
    for path in [*sorted(public.glob("musa/*g.csv")), public / "musa/tohma.csv"]:
        times, counts = _columns(path)
        projects[path.stem] = read_failure_data(times, counts.cumsum(), None, _CUMULATIVE)
    tables = {name: [*published_columns(name).values()] for name in CREDITS if name not in _REPEAT_A_PROJECT}
    tables["tohma_22_days"] = _columns(public / "tohma_22_days.csv").tolist()
    for name, (times, *effort, failures) in tables.items():
        projects[name] = read_failure_data(times, failures, effort[0] if effort else None, _CUMULATIVE)
    return projects


def without_effort(projects: Projects) -> Projects:
    return {name: replace(data, effort=None) for name, data in projects.items()}


def weekly(counts: Array) -> FailureData:
    return FailureData(np.arange(1.0, len(counts) + 1), counts, float(len(counts)))


def releases(public: Path) -> Projects:
    """166 releases from 34 trackers, named "PROJECT release"."""
    with (public / "releases/releases.csv").open(encoding="utf-8", newline="") as file:
        return {
            f"{row['project']} {row['release']}": weekly(np.array(row["weekly_failures"].split(), float))
            for row in csv.DictReader(file)
        }


def industrial_projects(public: Path) -> Projects:
    """SEI's, Stikkel's and NASA's projects, by week."""
    projects = {"stikkel": weekly(_columns(public / "industry/stikkel_p1.csv")[1])}
    for name, rows in _by_project(public / "industry/sei_weekly.csv").items():
        weeks = np.array([[row["test_defects"], row["test_hours"]] for row in rows], float)
        worked = np.flatnonzero(weeks.any(axis=1))
        projects[name] = weekly(weeks[worked[0] : worked[-1] + 1, 0])
    for name, rows in _by_project(public / "industry/nasa_defects.csv").items():
        days = np.array([date.fromisoformat(row["created"]).toordinal() for row in rows if row["created"]])
        projects[name] = weekly(np.bincount((days - days.min()) // 7).astype(float))
    return projects


def _by_project(path: Path) -> dict[str, list[dict[str, str]]]:
    rows: dict[str, list[dict[str, str]]] = {}
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            rows.setdefault(row["project"], []).append(row)
    return rows


def failure_time_projects(public: Path) -> Projects:
    """Musa's systems again, as failure times on the processor's clock."""
    projects = {}
    for line in (public / "musa/index.csv").read_text("utf-8").splitlines()[1:]:
        name, kind, _, _, end, _ = line.split(",")
        if kind == "time":
            gaps = _columns(public / f"musa/{name}.csv")[0]
            projects[name] = read_failure_data(gaps, options=Reading(times="gaps", end=float(end)))
    return projects


def sample_file_projects(public: Path) -> Projects:
    """C-SFRAT's two count sets, and two defect trackers counted by week."""
    projects = {}
    for name in ("csfrat_ds1", "csfrat_ds2", "jira_hadoop", "bugzilla_seamonkey"):
        read = read_file(public / f"layouts/{name}.csv")
        projects[name] = read_failure_data(read.times, np.cumsum(read.failures), None, _CUMULATIVE)
    return projects


def in_ten_rows(projects: Projects) -> Projects:
    merged = {}
    for name, data in projects.items():
        last = np.round(np.arange(1, 11) * len(data) / 10).astype(int) - 1
        merged[name] = FailureData(data.times[last], np.diff(data.cumulative[last], prepend=0.0), data.end)
    return merged


def by_working_day(projects: Projects) -> Projects:
    """Each week's failures are spread over its days at random, as the days were not published."""
    random, chances = np.random.RandomState(0), [1 / _WORKING_DAYS] * _WORKING_DAYS
    return {
        name: weekly(np.ravel([random.multinomial(int(n), chances) for n in data.counts]).astype(float))
        for name, data in projects.items()
    }


def product_of(name: str) -> str:
    """Releases of one product are left out together. So are one system's counts and failure times."""
    project = name.split()[0].removesuffix("g")
    return _ONE_PRODUCT.get(project, project)


def _cut(data: FailureData, share: float) -> FailureData:
    if not data.exact:
        return data.prefix(round(share * len(data)))
    rows = int(np.searchsorted(data.times, share * data.end, side="right"))
    return FailureData(data.times[:rows], data.counts[:rows], share * data.end, exact=True)


def trials(data: FailureData, cuts: Cuts, product: str = "") -> list[Trial]:
    every = (Trial(_cut(data, known), _cut(data, later), product) for known, later in cuts)
    return [trial for trial in every if has_enough(trial.known)]


def trials_of(projects: Projects, cuts: Cuts, fewest_seen: int = 0) -> list[Trial]:
    every = (trial for name, data in projects.items() for trial in trials(data, cuts, product_of(name)))
    return [trial for trial in every if trial.known.total >= fewest_seen]


def _first_weeks(public: Path, weeks: int) -> Projects:
    return {name: data.prefix(weeks) for name, data in releases(public).items() if len(data) >= weeks}


def main_trials(public: Path) -> Sets:
    """Both collections as they were recorded."""
    first_year, phases = _first_weeks(public, _FIRST_WEEKS), without_effort(count_projects(public))
    return {
        "Releases, late": trials_of(first_year, TO_THE_END, FEWEST_SEEN),
        "Releases, early": trials_of(first_year, EARLY, FEWEST_SEEN),
        "Test phases, early": trials_of(phases, EARLY),
        "Test phases, late": trials_of(phases, TO_THE_END),
    }


def trials_in_other_rows(public: Path) -> Sets:
    """The same projects, in fewer rows and in more."""
    phases = without_effort(count_projects(public))
    three_years = _first_weeks(public, 3 * _FIRST_WEEKS)
    daily = by_working_day(_first_weeks(public, _FIRST_WEEKS))
    return {
        "Test phases merged into 10 rows": trials_of(in_ten_rows(phases), SHORT),
        "Releases over three years": trials_of(three_years, TO_THE_END[::2], FEWEST_SEEN),
        "Releases by working day": trials_of(daily, (EARLY[1], TO_THE_END[2]), FEWEST_SEEN),
    }


def ours(trial: Trial, priors: Priors = LEARNED, true_plan: bool = False) -> Array:
    plan = None
    if true_plan and trial.later.effort is not None:
        plan = EffortPlan(np.diff(trial.later.effort)[len(trial.known) - 1 :].tolist())
    found = forecast(trial.known, trial.later.axis.shown(trial.later.end), plan=plan, priors=priors)
    return np.concatenate([found.quantile(probability) for probability in PROBABILITIES])


def brief(scored: Array) -> str:
    return "{:.3f}, {:.2f}, {:.2f}".format(*scored.mean(axis=0)[ERROR_COVERAGE_SCORE])


def score(quantiles: Array, actual: float) -> Array:
    """The error, then coverage and interval score at each level, then the misses below and above the last."""
    median, *limits = quantiles
    scores = [abs(median - actual) / actual]
    for level, lower, upper in zip(LEVELS, limits[::2], limits[1::2], strict=True):
        miss = max(lower - actual, actual - upper, 0.0)
        scores += [miss == 0, (upper - lower + 2 / (1 - level) * miss) / actual]
    return np.array([*scores, actual < limits[-2], actual > limits[-1]], dtype=float)


def scores(forecaster: Forecaster, some: list[Trial]) -> Array:
    """One row for each trial."""
    return np.array([score(forecaster(trial), trial.later.total) for trial in some])
