"""A small, seeded run of the validation."""

import pytest
from scipy import stats

from validation import coverage, separability
from validation.coverage import Scenario


def allowed(studies):
    """A true rate of 5% stays below this in 999 of 1,000 runs. Too few studies would let any rate pass."""
    most = stats.binom.ppf(0.999, studies, 0.05)
    assert stats.binom.sf(most, studies, 0.15) > 0.95, "too few studies to tell 15% from 5%"
    return most / studies


# With so many studies, a true rate of 10% fails in 19 runs of 20.
STUDIES = 800
NO_EFFECT = [
    *(s for s in coverage.SIZES if not s.effect and s.size in (300, 600)),
    *(s for s in coverage.BIASES if not s.effect and s.design == "1:2"),
    Scenario("strata", 3000, False, "at the limit"),
]


def test_there_are_enough_studies_to_tell_10_percent_from_5():
    assert stats.binom.sf(allowed(STUDIES) * STUDIES, STUDIES, 0.1) > 0.95


@pytest.mark.parametrize("scenario", NO_EFFECT, ids=str)
def test_no_effect_is_found_where_there_is_none(scenario):
    rates, _ = coverage.measure(scenario, STUDIES, naive=False)
    assert rates.paper.exceeded == rates.weighted.exceeded <= allowed(STUDIES)


@pytest.mark.parametrize(
    "scenario",
    [Scenario("1:2", 1000, "concentrated"), Scenario("strata", 3000, "weak", "at the limit"), coverage.POOLING],
    ids=str,
)
def test_both_bounds_hold_with_an_effect(scenario):
    rates, _ = coverage.measure(scenario, STUDIES, naive=False)
    assert max(rates.paper.exceeded, rates.weighted.exceeded) <= allowed(STUDIES)
    assert min(rates.paper.share, rates.weighted.share) > 0.4


@pytest.mark.parametrize(("design", "share"), [("1:2", 0.75), ("strata", 0.87), ("many-to-many", 0.87)])
def test_the_weighted_bound_comes_closer_to_the_truth(design, share):
    rates, _ = coverage.measure(Scenario(design, 3000, True), 20)
    assert 0.5 < rates.paper.share < 0.75 <= share < rates.weighted.share < 1


@pytest.mark.parametrize("scenario", [s for s in coverage.BIASES if not s.effect], ids=str)
def test_the_bound_holds_with_the_true_bias_and_fails_without_it(scenario):
    right, naive = coverage.measure(scenario, 200)
    assert right.paper.exceeded <= allowed(200)
    # Added marginal cases make the exposure look commoner among marginal cases, which only lowers the bound.
    assert (naive.paper.exceeded > allowed(200)) == (scenario.bias != "added marginal cases")


def test_the_bound_holds_through_optimal_matching():
    rates, _ = coverage.measure(Scenario("optimal 1:2", 300, True), 200)
    assert max(rates.paper.exceeded, rates.weighted.exceeded) <= allowed(200)


def test_the_pooled_bound_fails_where_the_matched_one_holds():
    matched, pooled = coverage.measure(coverage.POOLING, 200)
    assert matched.paper.exceeded <= allowed(200)
    assert pooled.paper.exceeded > 0.8


def test_the_rival_choice_moves_the_asymptotic_bound_towards_enumeration():
    alone, ours = separability.against_enumeration("10 sets, cells up to 2", 60)
    assert alone[0] < ours[0]
    assert min(ours) == 0


def test_stopping_the_knapsack_early_only_lowers_the_bound():
    differences, _ = separability.against_full_knapsack("100 strata, cells up to 60, 50 violators", 2)
    assert max(differences) <= 0
