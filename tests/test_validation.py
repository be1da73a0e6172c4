"""A small, seeded run of the validation."""

import pytest
from scipy import stats

from validation import coverage, separability
from validation.coverage import Scenario


def allowed(studies):
    """A true rate of 5% stays below this in 999 of 1,000 runs."""
    return stats.binom.ppf(0.999, studies, 0.05) / studies


@pytest.mark.parametrize("scenario", [s for s in coverage.SIZES if s.size == 300], ids=str)
def test_the_bound_holds_without_bias(scenario):
    rate, _ = coverage.measure(scenario, 100)
    assert rate.exceeded <= allowed(100)
    assert not scenario.effect or rate.share > 0.4


@pytest.mark.parametrize("scenario", [s for s in coverage.BIASES if not s.effect], ids=str)
def test_the_bound_holds_with_the_true_bias_and_fails_without_it(scenario):
    right, naive = coverage.measure(scenario, 60)
    assert right.exceeded <= allowed(60)
    # Added marginal cases make the exposure look commoner among marginal cases, which only lowers the bound.
    assert (naive.exceeded > allowed(60)) == (scenario.bias != "added marginal cases")


def test_the_bound_holds_through_optimal_matching():
    assert coverage.measure(Scenario("optimal 1:2", 300, True), 20)[0].exceeded <= allowed(20)


def test_the_pooled_bound_fails_where_the_matched_one_holds():
    matched, pooled = coverage.measure(coverage.POOLING, 200)
    assert matched.exceeded <= allowed(200)
    assert pooled.exceeded > 0.8


def test_the_rival_choice_moves_the_asymptotic_bound_towards_enumeration():
    alone, ours = separability.against_enumeration("10 sets, cells up to 2", 60)
    assert alone[0] < ours[0]
    assert min(ours) == 0


def test_stopping_the_knapsack_early_only_lowers_the_bound():
    differences, _ = separability.against_full_knapsack("100 strata, cells up to 60, 50 violators", 2)
    assert max(differences) <= 0
