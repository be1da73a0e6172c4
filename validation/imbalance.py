"""How often a badly matched study finds an effect where there is none, without and with the imbalance Γ."""

from typing import NamedTuple

import numpy as np

from casesquared._findings.additive import Additive
from casesquared._findings.imbalance import allowance, expected_odds_ratio, weigh
from validation import calipers
from validation.common import generator, happens, matched, percent, print_row, studies_asked


def short_of_partners(rng, size=2000):
    """Two in three cases with a risk factor are narrow, so half of those get a partner without it."""
    risk = rng.random(size) < 0.15
    covariates = {"risk": risk, "age": rng.integers(20, 80, size), "income": rng.integers(1, 18, size)}
    return matched(happens(rng, -1.1 + 1.9 * risk), happens(rng, -3.5 + 3.9 * risk), covariates)


def age_bands(rng, size=900):
    """The bands are text, so a narrow case with no partner in its band takes one from any other."""
    band = rng.integers(8, size=size)
    covariates = {"band": np.array(list("abcdefgh"))[band], "x": rng.normal(size=size), "y": rng.normal(size=size)}
    return matched(happens(rng, -4.7 + 0.87 * band), happens(rng, -3 + 0.6 * band), covariates)


def many_covariates(rng, size=2000):
    """Like the FARS study: a quarter are narrow and matched 1:2, on eight covariates of every kind."""
    body = rng.choice(4, size, p=[0.55, 0.2, 0.2, 0.05])
    age, year = rng.gamma(3, 10, size).round(-1), rng.normal(0, 6, size).round()
    flags = {name: rng.random(size) < 0.4 for name in ("rural", "highway", "night", "weekend", "speeding")}
    shared = np.array([0, 0.9, 1, 0.4])[body] - (age - 30) / 45 - year / 25
    shared += np.array([0.5, -0.1, 0.5, 0.1, 0.6]) @ list(flags.values())
    covariates = {"body": np.array(list("abcd"))[body], "age": age, "year": year, **flags}
    return matched(happens(rng, -2.3 + shared), happens(rng, -1.3 + shared), covariates, ratio=2)


def strained_caliper(rng):
    return calipers.draw(rng, *calipers.SHORTAGE.values())


SCENARIOS = {
    "too few partners with a risk factor": short_of_partners,
    "age bands as categories": age_bands,
    "eight covariates, 1:2": many_covariates,
    "a caliper with too few old partners": strained_caliper,
}


class Rates(NamedTuple):
    unadjusted: float
    allowed_for: float
    """False findings at the imbalance Γ."""
    leading: float
    """False findings at the imbalance Γ where that matters, and unadjusted elsewhere."""
    matters: float


def measure(name, studies):
    rng, outcomes = generator(name), []
    for _ in range(studies):
        cases, sets, study = SCENARIOS[name](rng)
        marginal = cases.counts * ~cases.narrow
        model = Additive(cases.adjusted_for, cases.counts, cases.by_id).fit(marginal * cases.exposed, marginal)
        found = weigh(study, expected_odds_ratio(cases, sets, model.logits))
        plain, allowed = (study.bound(gamma).at_least > 0 for gamma in (1, allowance(found).gamma))
        outcomes.append((plain, allowed, allowed if found.matters else plain, found.matters))
    return Rates(*np.mean(outcomes, axis=0))


def main():
    studies = studies_asked("imbalance", __doc__, 500)
    print_row("No effect", "Bound above 0 at Γ = 1", "At the imbalance Γ", "At it only where it matters", "It matters")
    print_row(*["---"] * 5)
    for name in SCENARIOS:
        *false, matters = measure(name, studies)
        print_row(name, *(percent(rate, studies) for rate in false), f"{matters:.0%}")


if __name__ == "__main__":
    main()
