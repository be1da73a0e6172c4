"""How often the headline is above the truth: of sets with their allowance, of the adjusted analysis, and of regression.

    python -m validation.confounding [scenarios] [random] [sizes] [--registries N] [--seed N]

All constants were chosen on seeds below 100. The manual's figures are from seed 100.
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
from casesquared._method.allowance import imbalance
from casesquared._method.analysis import terms
from casesquared._method.headline import best_guess, headline
from casesquared._method.model import Evidence
from casesquared._method.other_analyses import plain_terms, regression_odds_ratio
from casesquared._plan.plan import Plan
from validation.common import print_row, silent
from validation.registries import SCENARIOS, random_registry

_MEASURES = ("adjusted", "estimate", "regression", "sets", "unallowed", "allowance")
DRAWS = 4
"""Exposures drawn for each registry."""


def studies_of(registry, rng, draws=DRAWS, *, in_sets=True):
    """Form the design once, and analyse several draws of the exposure as `analyze` would."""
    dataset, options = read(registry.frame), registry.options | {"case": "narrow", "gamma": 1}
    stages = {"sets": Stage.of(dataset, Plan.of(options), silent)} if in_sets else {}
    if "set" not in options:
        adjusted = {name: value for name, value in options.items() if name not in ("balanced", "ratio", "caliper")}
        stages["adjusted"] = Stage.of(dataset, Plan.of(adjusted | {"adjusted": True}), silent)
    shared, rows = {name: stage.analysis(silent) for name, stage in stages.items()}, []
    for _ in range(draws):
        exposed, caused = registry.draw(rng)
        row, weighting = {"truth": caused.sum(), **dict.fromkeys(_MEASURES, np.nan)}, None
        for name, stage in reversed(stages.items()):
            analysis = replace(stage, cases=replace(stage.cases, exposed=exposed)).analysis(silent)
            analysis.known.update({find: shared[name].of(find) for find in (terms, plain_terms)})
            if name == "adjusted":
                weighting, ratio = analysis.weighting, analysis.of(regression_odds_ratio)
                row["estimate"] = analysis.of(best_guess).cases if analysis.of(best_guess) else 0
                row["regression"] = _usual_bound(ratio, np.sum(exposed & stage.cases.narrow))
            else:
                vars(analysis).update({"weighting": weighting} if weighting else {})  # the yardstick, found already
                method = analysis.of(sensitivity.method)
                row["unallowed"] = replace(method, evidence=Evidence(method.evidence.tables)).at_least(1)
                row["allowance"] = analysis.of(imbalance).allowance
            row[name] = analysis.of(headline).at_least
        rows.append(row | registry.families)
    return rows


def _usual_bound(ratio, exposed_narrow):
    """What users do: a·(1 − 1/OR), at the one-sided 95% lower limit of a plain logistic regression."""
    if ratio is None:
        return 0
    lower_limit = ratio.estimate * (ratio.low / ratio.estimate) ** (1.645 / 1.96)
    return max(exposed_narrow * (1 - 1 / lower_limit), 0)


def _one(make, name, seed, in_sets, number):
    rng = np.random.default_rng([seed, zlib.crc32(name.encode()), number])
    return [study | {"registry": number} for study in studies_of(make(rng), rng, in_sets=in_sets)]


def simulate(make, name, registries, seed, mapper=map, *, in_sets=True):
    """A row for each study."""
    found = mapper(partial(_one, make, name, seed, in_sets), range(registries))
    return pd.DataFrame([study for some in found for study in some])


def exceeded(studies, bound):
    """The rate, and its standard error, which allows for the studies that share a registry."""
    rates = (studies[bound] > studies["truth"]).groupby(studies["registry"]).mean()
    return rates.mean(), rates.sem()


def recovered(studies, what):
    """The mean of each registry's own ratio, so that large registries do not outweigh the small."""
    sums = studies.groupby("registry")[[what, "truth"]].sum()
    return (sums[what] / sums["truth"])[sums["truth"] > 0].mean()


def heading(*first):
    print()
    print_row(*first, "Adjusted", "Regression", "Sets", "Sets, no allowance")
    print_row(*["---"] * (len(first) + 4))


def row(studies, *first):
    """Each cell is the share of studies above the truth, and in brackets the bound over the truth."""

    def cell(bound):
        if studies[bound].isna().all():
            return "–"
        (rate, error), share = exceeded(studies, bound), recovered(studies, bound)
        return f"{100 * rate:.1f}% ± {100 * error:.1f}" + ("" if np.isnan(share) else f" ({share:.0%})")

    print_row(*first, *map(cell, ("adjusted", "regression", "sets", "unallowed")))


def scenarios(run, registries):
    heading("Scenario; cases")
    for name, make in SCENARIOS.items():
        row(run(make, name, registries), name)


def random(run, registries):
    studies = run(random_registry, "random", 5 * registries)
    heading("Family", "Studies")
    row(studies, "all", f"{len(studies):,}")
    for family in studies.columns[1 + len(_MEASURES) : -1]:
        for name, some in studies.groupby(family):
            row(some, f"{family}: {name}", f"{len(some):,}")
    for name, design in {"pairs": {}, "1:2 sets": {"ratio": 2}}.items():
        studies = run(partial(random_registry, design=design), name, registries // 2)
        row(studies, f"others, in {name}", f"{len(studies):,}")


def sizes(run, registries):
    heading("Cases, with a uniform effect")
    for size in (300, 1000, 5000):
        studies = run(partial(random_registry, size=size, effect="uniform"), f"{size}", registries)
        row(studies, f"{size:,}")
        found, shown = (studies[["adjusted", "sets"]] > 0).mean(), studies[studies["adjusted"] > 0]
        print(
            f"An effect was found by the adjusted analysis in {found['adjusted']:.0%}, and by sets in "
            f"{found['sets']:.0%}."
        )
        print(
            f"The estimate was {recovered(studies, 'estimate'):.0%} of the truth, and "
            f"{recovered(shown, 'estimate'):.0%} where shown."
        )


PARTS = {part.__name__: part for part in (scenarios, random, sizes)}


def main():
    parser = argparse.ArgumentParser(prog="python -m validation.confounding", description=__doc__.split("\n")[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)} (all)")
    parser.add_argument("--registries", type=int, default=100, help="for a row; five times as many for `random` (100)")
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--workers", type=int, help="processes (one for each core)")
    parser.add_argument("--no-sets", action="store_true", help="only the adjusted analysis and regression")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.workers, initializer=threadpool_limits, initargs=(1,)) as pool:
        for name in options.parts or PARTS:
            PARTS[name](
                partial(simulate, seed=options.seed, mapper=pool.map, in_sets=not options.no_sets), options.registries
            )


if __name__ == "__main__":
    main()
