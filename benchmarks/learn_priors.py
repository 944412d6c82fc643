"""Try other values of the forecast's four priors: python benchmarks/learn_priors.py [--quick] [--data FOLDER]

Each constant is moved down and up in turn. The last row forecasts each product with whichever of those
settings suits the other products best, which shows how much of the result is owed to the choice.
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import backtest_dates as dates
from backtest_background import SPANS, earlier_trials, with_earlier
from backtest_projects import ERROR_COVERAGE_SCORE, brief, main_trials, ours, read_arguments, releases, scores
from srgm_xl.arrays import Array
from srgm_xl.forecast.priors import LEARNED, Priors
from tables import print_table

STEPS = {"steady": 1.0, "decline": 0.1, "dispersion": 1.0}
EARLIER_WEIGHTS = (0.15, 0.25, 0.35, 0.45, 0.55)


def candidates() -> Iterator[tuple[str, Priors]]:
    yield "In use", LEARNED
    for name, step in STEPS.items():
        for value in (getattr(LEARNED, name) - step, getattr(LEARNED, name) + step):
            yield f"{name} {value:g}", LEARNED._replace(**{name: value})


def chosen_without_each_product(losses: list[Array], products: list[Array]) -> dict[str, int]:
    """Return the candidate with the least loss on the other products. Each set of trials counts the same.

    losses: for each set, a row for each candidate and a column for each trial.
    """

    def best(product: str) -> int:
        others = [
            loss[:, names != product].mean(axis=1) for loss, names in zip(losses, products, strict=True)
        ]
        return int(np.log(others).sum(axis=0).argmin())

    return {product: best(product) for product in set(np.concatenate(products))}


def left_out(tables: list[Array], products: list[Array], chosen: dict[str, int]) -> list[Array]:
    """Return each trial's result under the candidate that was chosen without its product."""
    return [
        table[[chosen[product] for product in names], np.arange(len(names))]
        for table, names in zip(tables, products, strict=True)
    ]


def report_earlier_weight(public: Path) -> None:
    settings, tables, products = [LEARNED._replace(earlier=each) for each in EARLIER_WEIGHTS], [], []
    for cut, end in SPANS:
        trials = list(earlier_trials(public, cut, end))
        tables.append(np.array([with_earlier(trials, cut, end, end, priors=each) for each in settings]))
        products.append(np.array([trial.product for trial in trials]))
    chosen = chosen_without_each_product([table[..., ERROR_COVERAGE_SCORE[2]] for table in tables], products)
    rows = [[each.earlier, *(brief(table[row]) for table in tables)] for row, each in enumerate(settings)]
    rows.append(["Chosen without each product", *map(brief, left_out(tables, products, chosen))])
    header = ["Weight", *(f"Week {cut} to {end}" for cut, end in SPANS)]
    print_table("Earlier releases: error, coverage and score", header, rows)


def main() -> None:
    arguments = read_arguments(__doc__)
    every = np.s_[:: 5 if arguments.quick else 1]
    sets = {name: trials[every] for name, trials in main_trials(arguments.data).items()}
    cases = dates.release_cases(releases(arguments.data))[every]
    names, settings = zip(*candidates(), strict=True)
    counts = [
        np.array([scores(partial(ours, priors=each), some) for each in settings]) for some in sets.values()
    ]
    dated = np.array([dates.dates_by(partial(dates.ours, priors=each), cases) for each in settings])
    products = [np.array([trial.product for trial in some]) for some in (*sets.values(), cases)]
    losses = [table[..., ERROR_COVERAGE_SCORE[2]] for table in counts]
    losses.append(np.array([dates.losses(cases, table).sum(axis=1) for table in dated]))
    chosen = chosen_without_each_product(losses, products)

    def row(name: str, *tables: Array) -> list[str]:
        on_dates = (f"{each.holds:.2f}, {each.loss:.3f}" for each in dates.figures(cases, tables[-1]))
        return [name, *map(brief, tables[:-1]), *on_dates]

    tables = [*counts, dated]
    rows = [row(name, *(table[index] for table in tables)) for index, name in enumerate(names)]
    rows.append(row("Chosen without each product", *left_out(tables, products, chosen)))
    title = "Counts: error, coverage and score. Dates: how often they hold, and their loss"
    print_table(title, ["Priors", *sets, "50% date", "80% date"], rows)
    report_earlier_weight(arguments.data)


if __name__ == "__main__":
    main()
