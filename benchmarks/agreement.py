"""Whether the forecast's answers agree with each other: python benchmarks/agreement.py [--projects N]"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from backtest_projects import weekly
from calibration import FINITE_SHAPES
from srgm_xl import FailureData, release_outlook
from srgm_xl.arrays import Array
from srgm_xl.forecast.scenarios import REACH
from srgm_xl.reading.data import TimeAxis
from tables import print_table

SEED = 1985
FORMS = {
    "dates": {"axis": TimeAxis(46_000.0, dates=True)},
    "numbers known to be days": {"days_per_unit": 1.0},
    "bare numbers": {},
}


class Project(NamedTuple):
    """`days` has a row for each week. `target` is in failures a week."""

    days: Array
    target: float

    @property
    def weeks(self) -> FailureData:
        return weekly(self.days.sum(axis=1))


def simulated(projects: int, weeks: tuple[int, int] = (8, 35)) -> Iterator[Project]:
    """Four curves, with and without clusters, on weeks of five and of seven days."""
    for number in range(projects):
        rng = np.random.default_rng([SEED, number])
        length, days = int(rng.integers(*weeks)), (5, 7, 7)[number % 3]
        faults, shape = np.exp(rng.uniform(np.log(60), np.log(800))), FINITE_SHAPES[number % 4]
        means = faults * np.diff(shape(np.linspace(0, 1, length * days + 1), rng.uniform(0.3, 0.97)))
        counts = rng.poisson(rng.gamma(means) if number // 4 % 2 else means).reshape(length, days)
        lately = counts[-(length // 4) :].sum(axis=1).mean()
        yield Project(counts.astype(float), (lately + 0.25) / rng.uniform(1.5, 5))


def _date(data: FailureData, target: float, chance: float = 0.8) -> float:
    """The elapsed time of the date. A missing one counts as the end of the forecast's reach."""
    time = release_outlook(data, max_intensity=target).time(chance)
    return (1 + REACH) * data.end if time is None else time - data.axis.start


def day_against_week(project: Project, form: str) -> float:
    """Return the larger 80% date over the smaller. Dated rows have the weekends too."""
    days = project.days
    if form == "dates":
        days = np.pad(days, ((0, 0), (0, 7 - days.shape[1])))
    by_day, in_week = replace(weekly(days.ravel()), **FORMS[form]), days.shape[1]
    ratio = _date(by_day, project.target / in_week) / in_week / _date(project.weeks, project.target)
    return max(ratio, 1 / ratio)


def after_a_quiet_week(project: Project, chance: float) -> float:
    """Return the date after one more week with no failures, over the date before or that week."""
    before, longer = _date(project.weeks, project.target, chance), weekly(np.append(project.weeks.counts, 0))
    return min(_date(longer, project.target, chance), (1 + REACH) * project.weeks.end) / max(
        before, longer.end
    )


def main(projects: int) -> None:
    rows = []
    for name, weeks in {"8 to 34 weeks": (8, 35), "8 to 11 weeks": (8, 12)}.items():
        for form in FORMS:
            ratios = np.array([day_against_week(each, form) for each in simulated(projects, weeks)])
            rows.append([f"{name}, with {form}", f"{np.mean(ratios <= 1.15):.0%}"])
    print_table("The 80% date by day and by week", ["Projects", "Within 15%"], rows)
    rows = []
    for chance in (0.5, 0.8):
        ratios = np.array([after_a_quiet_week(each, chance) for each in simulated(projects)])
        rows.append([f"{chance:.0%}", f"{np.median(ratios):.2f}", f"{ratios.max():.2f}"])
    print_table("The date after a quiet week, over the date before", ["Date", "Median", "Largest"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--projects", type=int, default=300, help="simulated projects in each row")
    main(parser.parse_args().projects)
