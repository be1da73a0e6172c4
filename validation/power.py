"""Check `power`: its approximations, its sizes, and what planned studies do when they are put through `analyze`."""

import argparse
import math
import warnings
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import casesquared
from casesquared._data.formats.read import read
from casesquared._front.api.pipeline import Stage
from casesquared._method import sensitivity
from casesquared._method.power.given_margins import GivenMargins
from casesquared._method.power.matched_sets import MatchedSets
from casesquared._method.power.one_table import OneTable
from casesquared._method.power.solve import narrow_cases_for
from casesquared._plan.plan import Plan
from validation.common import generator, percent, print_row, silent
from validation.registries import random_registry

_DRAWS = 10  # exposures drawn for each registry

PLANS = {
    "one table": {"exposed_share": 0.3, "odds_ratio": 2, "power": 0.8},
    "one table, 1:2.5, Γ = 1.5": {"exposed_share": 0.05, "odds_ratio": 3, "ratio": 2.5, "gamma": 1.5, "power": 0.9},
    "pairs": {"exposed_share": 0.6, "odds_ratio": 3, "matched": True, "alpha": 0.025, "power": 0.8},
    "pairs, Γ = 2": {"exposed_share": 0.2, "odds_ratio": 4, "matched": True, "gamma": 2, "power": 0.8},
    "sets of 1:4": {"exposed_share": 0.1, "odds_ratio": 2.5, "matched": True, "ratio": 4, "power": 0.9},
    "sets of 1:3, Γ = 1.5, Θ = 1.2": {
        "exposed_share": 0.3,
        "odds_ratio": 3,
        "matched": True,
        "ratio": 3,
        "gamma": 1.5,
        "theta": 1.2,
        "power": 0.8,
    },
}


def exposed_totals(share, odds_ratio, correlation, ratio):
    """The chance that a set has each number of exposed cases, by Dupont's own steps."""

    def both(narrow):
        return narrow * share + correlation * math.sqrt(narrow * (1 - narrow) * share * (1 - share))

    narrow = brentq(lambda p: p - both(p) - odds_ratio * (share - both(p)), 1e-12, 1 - 1e-12, xtol=1e-15)
    chances = np.zeros(ratio + 2)
    for own, weight, partner in (
        (1, narrow, both(narrow) / narrow),
        (0, 1 - narrow, (share - both(narrow)) / (1 - narrow)),
    ):
        for others in range(ratio + 1):
            chances[own + others] += (
                weight * math.comb(ratio, others) * partner**others * (1 - partner) ** (ratio - others)
            )
    return chances


def drawn_study(rng, asked, narrow, marginal):
    """A row for each case, with no bias."""
    share, odds_ratio, ratio = asked["exposed_share"], asked["odds_ratio"], asked.get("ratio", 1)
    if not asked.get("matched"):
        is_narrow = np.arange(narrow + marginal) < narrow
        chances = np.where(is_narrow, odds_ratio * share / (odds_ratio * share + 1 - share), share)
        return pd.DataFrame({"narrow": is_narrow, "exposed": rng.random(len(chances)) < chances})
    totals = rng.choice(ratio + 2, narrow, p=exposed_totals(share, odds_ratio, asked.get("correlation", 0.2), ratio))
    own = rng.random(narrow) < odds_ratio * totals / (odds_ratio * totals + ratio + 1 - totals)
    exposed = np.column_stack([own, np.arange(ratio) < (totals - own)[:, None]])
    sets, places = np.indices(exposed.shape)
    return pd.DataFrame({"narrow": places.ravel() == 0, "exposed": exposed.ravel(), "set": sets.ravel()})


def through_analyze(name, studies):
    """The plan's row, and the bound of each simulated study of that size."""
    asked, rng = PLANS[name], generator(name)
    (row,) = casesquared.power(**asked).plans
    options = {key: asked[key] for key in ("gamma", "theta", "alpha") if key in asked}
    options = {"gamma": 1, "set": "set" if asked.get("matched") else None} | options
    frames = (drawn_study(rng, asked, row.narrow_cases, row.marginal_cases) for _ in range(studies))
    results = (casesquared.analyze(frame, case="narrow", exposure="exposed", **options) for frame in frames)
    return row, np.array([result.bounds[0].at_least for result in results])


def _studies(studies):
    print_row("Plan", "Narrow cases", "Power promised", "Rejected", "Typical bound", "Median bound")
    print_row(*["---"] * 6)
    for name in PLANS:
        row, bounds = through_analyze(name, studies)
        promised, found = f"{row.power:.1%}", percent(np.mean(bounds > 0), studies)
        print_row(name, f"{row.narrow_cases:,}", promised, found, str(row.typical_bound), f"{np.median(bounds):g}")


def _random_plan(rng, matched):
    """A model, an odds ratio and a power, from rare to common exposure and out to a tiny α and a large bias."""
    share = float(rng.choice([0.0005, 0.01, 0.1, 0.3, 0.5, 0.9, 0.995]))
    bias, alpha = float(rng.choice([1, 1, 1.5, 3, 10, 100])), float(rng.choice([0.3, 0.05, 0.025, 1e-3, 5e-8, 1e-15]))
    if matched:
        ratio, correlation = int(rng.choice([1, 2, 3, 5, 10, 30, 100])), float(rng.choice([0, 0.2, 0.6]))
        model = MatchedSets(share, ratio, correlation, bias, alpha)
    else:
        model = OneTable(share, float(rng.choice([0.05, 0.5, 1, 1, 2, 2.37, 10, 1000])), bias, alpha)
    return model, bias * (1 + 10 ** rng.uniform(-1.3, 1.3)), float(rng.choice([0.5, 0.8, 0.9, 0.99]))


def precise_power(rng, model, sets, odds_ratio):
    """Exact tails for fresh margins, as many as bring the standard error down to 0.0003."""
    totals = np.arange(1, model.ratio + 1)
    given = GivenMargins(np.log(totals / (model.ratio + 1 - totals)), odds_ratio, model.bias, model.alpha)
    chances, powers = exposed_totals(model.exposed_share, odds_ratio, model.correlation, model.ratio), np.empty(0)
    while len(powers) < 2000 or powers.std() > 0.0003 * math.sqrt(len(powers)):
        powers = np.append(powers, given.exact(rng.multinomial(sets, chances, 2000)[:, 1:-1]))
    return powers.mean()


def _rough_size(model, odds_ratio, power):
    """The first of 4, 5, 7, 9, … that has the power."""
    sizes = np.unique(np.geomspace(4, 1e6 / (1 + model.ratio), 40).astype(int)).tolist()
    return next((size for size in sizes if model.power(size, odds_ratio, power).power >= power), None)


def _approximations(plans):
    rng, errors = generator("approximations"), []
    while len(errors) < plans:
        model, odds_ratio, power = _random_plan(rng, matched=True)
        sets = _rough_size(model, odds_ratio, power * rng.choice([0.3, 1, 1]))
        if sets and (found := model.power(sets, odds_ratio)).approximate:
            errors.append(found.power - precise_power(rng, model, sets, odds_ratio))
    print(f"Approximate less precise power, in {plans} plans: mean {np.mean(errors):+.4f}, ", end="")
    print(f"from {min(errors):+.4f} to {max(errors):+.4f}")


def _teeth(plans):
    """Every size up to a quarter more than the answer, or the next 400 and 100 others if those are too many."""
    rng, shortfalls, lucky = generator("teeth"), [], 0
    while len(shortfalls) < plans:
        model, odds_ratio, power = _random_plan(rng, matched=rng.random() < 0.3)
        if isinstance(model, MatchedSets):
            model = replace(model, ratio=min(model.ratio, int(rng.choice([1, 2, 4]))))
        size = narrow_cases_for(model, odds_ratio, power)
        if size and size <= 5000:
            larger = np.arange(size, size + size // 4 + 20)
            larger = np.append(larger[:400], larger[400 :: len(larger) // 100 + 1]).tolist()
            shortfalls.append(power - min(model.power(each, odds_ratio).power for each in larger))
            lucky += any(model.power(each, odds_ratio).power >= power for each in range(max(size - 30, 1), size))
    print(f"In {plans} plans, {lucky} passed over a lucky smaller size. A larger size fell short in ", end="")
    print(f"{sum(each > 0 for each in shortfalls)}, by at most {max(*shortfalls, 0):.5f}")


def adjusted_studies(rng, size, gamma, draws):
    """Plan a random registry as one table with a power of 80%, then analyse it at the odds ratio that was planned."""
    registry = random_registry(rng, size, effect="absent", design={"adjusted": True})
    is_narrow = registry.frame["narrow"].to_numpy()
    asked = {"exposed_share": registry.chances[~is_narrow].mean(), "narrow_cases": int(is_narrow.sum()), "gamma": gamma}
    (plan,) = casesquared.power(**asked, ratio=(~is_narrow).sum() / is_narrow.sum(), power=0.8).plans
    if plan.odds_ratio is None:
        return None
    # Given the covariates, this risk ratio is the odds ratio of exposure between the two types.
    registry = replace(registry, risk_ratios=np.array(plan.odds_ratio))
    stage, rejected = Stage.of(read(registry.frame), Plan.of(registry.options | {"case": "narrow"}), silent), []
    for _ in range(draws):
        analysis = replace(stage, cases=replace(stage.cases, exposed=registry.draw(rng)[0])).analysis(silent)
        rejected.append(analysis.of(sensitivity.method).at_least(gamma) > 0)
    return {"rejected": np.mean(rejected), "promised": plan.power}


def _adjusted(studies):
    """Registries drawn at random, each with several draws of its exposure."""
    print_row("Cases", "Γ", "Promised", "Rejected")
    print_row(*["---"] * 4)
    for gamma, size in product((1, 1.5), (300, 1000, 5000)):
        rng, rows = generator(f"adjusted {size} {gamma}"), []
        while len(rows) < studies // _DRAWS:
            rows += filter(None, [adjusted_studies(rng, size, gamma, _DRAWS)])
        found = pd.DataFrame(rows)
        rate = f"{found['rejected'].mean():.0%} ± {100 * found['rejected'].sem():.0f}"
        print_row(f"{size:,}", f"{gamma:g}", f"{found['promised'].mean():.0%}", rate)


PARTS = {
    "studies": (_studies, 1000),
    "approximations": (_approximations, 100),
    "teeth": (_teeth, 60),
    "adjusted": (_adjusted, 400),
}


def main():
    parser = argparse.ArgumentParser(prog="python -m validation.power", description=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("--studies", type=int, help="or plans, for each row")
    options = parser.parse_args()
    run, usual = PARTS[options.part]
    warnings.simplefilter("ignore", casesquared.StudyWarning)
    run(options.studies or usual)


if __name__ == "__main__":
    main()
