"""Small, seeded runs of the validation of calipers and of the imbalance Γ."""

import pytest
from scipy import stats

from validation import calipers, imbalance


@pytest.mark.parametrize("name", ["steep confounding", "steep confounding, another covariate"])
def test_a_caliper_invents_no_effects(name):
    assert calipers.false_findings(name, 60) <= stats.binom.ppf(0.99, 60, 0.05) / 60


@pytest.mark.parametrize("name", ["age bands as categories", "a caliper with too few old partners"])
def test_the_imbalance_gamma_undoes_most_false_findings(name):
    rates = imbalance.measure(name, 50)
    assert rates.unadjusted > 0.35
    assert rates.allowed_for <= rates.leading <= stats.binom.ppf(0.95, 50, 0.1) / 50
