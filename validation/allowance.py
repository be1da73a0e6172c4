"""How often the bound that leads the conclusion is above the truth, with the design and the allowance as they run.

    python -m validation.allowance [scenarios] [random] [sizes] [--registries N] [--seed N]

The constants of the design and the allowance were chosen on seeds below 100. The manual's figures are from seed 100.
"""

import argparse
import zlib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from casesquared._data.formats.read import read
from casesquared._front.api.pipeline import Stage
from casesquared._method import sensitivity
from casesquared._method.allowance import imbalance, terms
from casesquared._method.headline import best_guess, headline
from casesquared._plan.plan import Plan
from validation.common import print_row
from validation.registries import SCENARIOS, random_registry

DRAWS = 4
"""Exposures drawn for each registry."""


def studies_of(registry, rng, draws=DRAWS):
    """Form the design once, and analyse several draws of the exposure as `analyze` would."""
    stage = Stage.of(read(registry.frame), Plan.of(registry.options | {"case": "narrow", "gamma": 1}), _silent)
    shared, rows = stage.analysis(_silent), []
    for _ in range(draws):
        exposed, caused = registry.draw(rng)
        analysis = replace(stage, cases=replace(stage.cases, exposed=exposed)).analysis(_silent)
        analysis.known[terms] = shared.of(terms)
        inference, guess = analysis.of(sensitivity.method), analysis.of(best_guess)
        rows.append(
            {
                "truth": caused.sum(),
                "in_sets": caused[stage.sets.numbers > 0].sum(),
                "leading": analysis.of(headline).at_least,
                "unallowed": replace(inference, evidence=replace(inference.evidence, allowance=1.0)).at_least(1),
                "estimate": guess.cases if guess else 0,
                "allowance": analysis.of(imbalance).allowance,
                **registry.families,
            }
        )
    return rows


def _silent(status):
    pass


def _one(make, name, seed, number):
    rng = np.random.default_rng([seed, zlib.crc32(name.encode()), number])
    return [study | {"registry": number} for study in studies_of(make(rng), rng)]


def simulate(make, name, registries, seed, mapper=map):
    """A row for each study."""
    return pd.DataFrame(
        [study for some in mapper(partial(_one, make, name, seed), range(registries)) for study in some]
    )


def exceeded(studies, bound="leading"):
    """The rate, and its standard error, which allows for the studies that share a registry."""
    rates = (studies[bound] > studies["truth"]).groupby(studies["registry"]).mean()
    return rates.mean(), rates.sem()


def recovered(studies, what="leading", of="truth"):
    """The mean of each registry's own ratio, so that large registries do not outweigh the small."""
    sums = studies.groupby("registry")[[what, of]].sum()
    return (sums[what] / sums[of])[sums[of] > 0].mean()


def heading(*first):
    print()
    print_row(*first, "Above the truth, no allowance", "With it", "Bound ÷ truth", "Estimate ÷ truth", "Allowance")
    print_row(*["---"] * (len(first) + 5))


def row(studies, *first):
    rates = (f"{100 * rate:.1f}% ± {100 * error:.1f}" for rate, error in map(partial(exceeded, studies), _BOUNDS))
    shares = (recovered(studies), recovered(studies, "estimate", "in_sets"))
    shown = ("–" if np.isnan(share) else f"{share:.0%}" for share in shares)
    print_row(*first, *rates, *shown, f"{studies['allowance'].median():.2f}")


_BOUNDS = ("unallowed", "leading")


def scenarios(run, registries):
    heading("Scenario; cases")
    for name, make in SCENARIOS.items():
        row(run(make, name, registries), name)


def random(run, registries):
    studies = run(random_registry, "random", 6 * registries)
    heading("Family", "Studies")
    row(studies, "all", f"{len(studies):,}")
    for family in studies.columns[studies.columns.get_loc("allowance") + 1 : -1]:
        for name, some in studies.groupby(family):
            row(some, f"{family}: {name}", f"{len(some):,}")
    for name, design in {"pairs": {}, "1:2 sets": {"ratio": 2}}.items():
        studies = run(partial(random_registry, design=design), name, registries)
        row(studies, f"all, in {name} with the paper's bound", f"{len(studies):,}")


def sizes(run, registries):
    heading("Cases, with a uniform effect")
    for size in (300, 1000, 5000):
        row(run(partial(random_registry, size=size, effect="uniform"), f"{size}", registries), f"{size:,}")


PARTS = {part.__name__: part for part in (scenarios, random, sizes)}


def main():
    parser = argparse.ArgumentParser(prog="python -m validation.allowance", description=__doc__.split("\n")[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)} (all)")
    parser.add_argument("--registries", type=int, default=150, help="for a row; six times as many for `random` (150)")
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--workers", type=int, help="processes (one for each core)")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.workers, initializer=threadpool_limits, initargs=(1,)) as pool:
        for name in options.parts or PARTS:
            PARTS[name](partial(simulate, seed=options.seed, mapper=pool.map), options.registries)


if __name__ == "__main__":
    main()
