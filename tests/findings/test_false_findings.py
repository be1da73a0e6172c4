"""Small, seeded runs of the validation of calipers and of confounding."""

import numpy as np
import pytest
from scipy import stats

import casesquared as cs
from validation import calipers, confounding
from validation.registries import SCENARIOS, confined, random_registry


@pytest.mark.parametrize("name", ["steep confounding", "steep confounding, another covariate"])
def test_a_caliper_invents_no_effects(name):
    assert calipers.false_findings(name, 60) <= stats.binom.ppf(0.99, 60, 0.05) / 60


@pytest.mark.parametrize(
    "name", [name for name in SCENARIOS if name.startswith(("strata", "30% of a c", "pairs, with too"))]
)
def test_the_allowance_undoes_the_false_findings(name):
    studies = confounding.simulate(SCENARIOS[name], name, registries=8, seed=0)
    assert confounding.exceeded(studies, "unallowed")[0] > 0.35
    for bound in ("sets", "adjusted"):
        assert confounding.exceeded(studies, bound)[0] <= stats.binom.ppf(0.99, len(studies), 0.06) / len(studies)


def test_an_effect_in_one_sex_is_neither_overstated_nor_overestimated():
    studies = confounding.simulate(confined, "confined", registries=3, seed=0)
    assert confounding.exceeded(studies, "sets")[0] <= 2 / len(studies)
    assert confounding.recovered(studies, "estimate") == pytest.approx(1, abs=0.1)


def test_the_validation_judges_the_bound_that_analyze_gives():
    registry = random_registry(np.random.default_rng(0), size=800, effect="uniform")
    (study,) = confounding.studies_of(registry, np.random.default_rng(1), draws=1)
    frame = registry.frame.assign(exposed=registry.draw(np.random.default_rng(1))[0])
    result = cs.analyze(frame, case="narrow", exposure="exposed", gamma=1, **registry.options)
    adjusted = cs.analyze(
        frame, case="narrow", exposure="exposed", **registry.options | {"balanced": False}, adjusted=True
    )
    assert (study["sets"], study["adjusted"]) == (result.headline.at_least, adjusted.headline.at_least)
    assert study["estimate"] == adjusted.estimate.cases
    assert study["sets"] > 0


@pytest.mark.parametrize(
    "name", [name for name in SCENARIOS if name.startswith(("a strong curve", "a jump among inf", "five"))]
)
def test_the_adjusted_analysis_follows_what_misleads_a_regression(name):
    studies = confounding.simulate(SCENARIOS[name], name, registries=8, seed=0, in_sets=False)
    assert confounding.exceeded(studies, "regression")[0] > 0.4
    assert confounding.exceeded(studies, "adjusted")[0] <= stats.binom.ppf(0.99, len(studies), 0.06) / len(studies)
