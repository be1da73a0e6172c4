"""Small, seeded runs of the validation of calipers and of the allowance."""

import numpy as np
import pytest
from scipy import stats

import casesquared as cs
from validation import allowance, calipers
from validation.registries import SCENARIOS, confined, random_registry


@pytest.mark.parametrize("name", ["steep confounding", "steep confounding, another covariate"])
def test_a_caliper_invents_no_effects(name):
    assert calipers.false_findings(name, 60) <= stats.binom.ppf(0.99, 60, 0.05) / 60


@pytest.mark.parametrize("name", [name for name in SCENARIOS if name.startswith(("strata", "30%", "pairs; 2,"))])
def test_the_allowance_undoes_the_false_findings(name):
    studies = allowance.simulate(SCENARIOS[name], name, registries=8, seed=0)
    assert allowance.exceeded(studies, "unallowed")[0] > 0.35
    assert allowance.exceeded(studies)[0] <= stats.binom.ppf(0.99, len(studies), 0.06) / len(studies)


def test_an_effect_in_one_sex_is_neither_overstated_nor_overestimated():
    studies = allowance.simulate(confined, "confined", registries=3, seed=0)
    assert allowance.exceeded(studies)[0] <= 2 / len(studies)
    assert allowance.recovered(studies, "estimate") == pytest.approx(1, abs=0.1)


def test_the_validation_judges_the_bound_that_analyze_gives():
    registry = random_registry(np.random.default_rng(0), size=800, effect="uniform")
    (study,) = allowance.studies_of(registry, np.random.default_rng(1), draws=1)
    frame = registry.frame.assign(exposed=registry.draw(np.random.default_rng(1))[0])
    result = cs.analyze(frame, case="narrow", exposure="exposed", gamma=1, **registry.options)
    assert (study["leading"], study["estimate"]) == (result.without_bias.at_least, result.estimate.cases)
    assert study["leading"] > 0
