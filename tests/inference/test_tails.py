import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import special, stats

from casesquared import Study
from tests.inference import slow


def log10_of(fraction):
    return math.log10(fraction.numerator) - math.log10(fraction.denominator)


def log_convolved_tail(tables, odds):
    """Direct convolution in log space."""
    total, lowest = np.zeros(1), 0
    for a, b, c, d in tables:
        x = np.arange(max(0, a - d), a + min(b, c) + 1)
        weights = stats.hypergeom.logpmf(x, a + b + c + d, a + b, a + c) + x * math.log(odds)
        grown = np.full(len(total) + len(x) - 1, -np.inf)
        for shift, weight in enumerate(weights - special.logsumexp(weights)):
            grown[shift : shift + len(total)] = np.logaddexp(grown[shift : shift + len(total)], total + weight)
        total, lowest = grown, lowest + x[0]
    return special.logsumexp(total[sum(table[0] for table in tables) - lowest :])


@pytest.mark.parametrize(
    "table",
    [
        (200, 800, 100, 1900),
        (900, 3, 2, 900),
        (700, 0, 0, 700),
        (60, 0, 900, 4000),
        (1, 5000, 0, 5000),
        (2, 300, 300, 2),
    ],
)
@pytest.mark.parametrize("odds", [Fraction(1), Fraction(3, 2), Fraction(1000)])
def test_far_tails_of_one_table(table, odds):
    bound = Study([table]).bound(float(odds))
    assert bound.log10_p_value == pytest.approx(log10_of(slow.tail([table], odds)), abs=1e-8)
    assert bound.log10_p_value_low == pytest.approx(log10_of(slow.tail([table], 1 / odds)), abs=1e-8)


@pytest.mark.parametrize("seed", range(25))
def test_tails_of_unlike_strata(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.choice([2, 8, 60, 600], (rng.integers(2, 9), 1))
    tables = (rng.integers(0, sizes * rng.choice([1, 1, 3], 4) + 1) + np.array([1, 0, 0, 1])).tolist()
    odds = rng.choice([1, 2, 30])
    bound = Study(tables).bound(odds)
    assert bound.log10_p_value * math.log(10) == pytest.approx(log_convolved_tail(tables, odds), abs=1e-7)
    assert bound.log10_p_value_low * math.log(10) == pytest.approx(log_convolved_tail(tables, 1 / odds), abs=1e-7)


@pytest.mark.parametrize("odds", [1, 4])
def test_tails_of_tables_that_occur_once_beside_those_that_repeat(odds):
    tables = [(9, 2, 3, 7), (4, 1, 2, 6), *[(5, 3, 1, 8)] * 2, *[(2, 1, 1, 3)] * 5]
    assert Study(tables).bound(odds).log10_p_value * math.log(10) == pytest.approx(log_convolved_tail(tables, odds))


def test_a_million_pairs_follow_the_binomial_law():
    study = Study([(1, 0, 0, 1), (0, 1, 1, 0)], [600_000, 400_000])
    far = special.logsumexp(stats.binom.logpmf(np.arange(600_000, 601_000), 1_000_000, 0.5))
    bound = study.bound()
    assert (bound.p_value, bound.log10_p_value * math.log(10)) == (0, pytest.approx(far, abs=1e-6))
    left = 600_000 - np.array([bound.at_least - 1, bound.at_least])
    below, at = stats.binom.sf(left - 1, left + 400_000, 0.5)
    assert below < 0.05 <= at


def test_the_largest_table_allowed_keeps_six_digits():
    a = b = c = d = 25_000_000
    a, b, c, d = a + 20_000, b - 20_000, c - 20_000, d + 20_000
    k = np.arange(-60_000, 30_000)
    # Ratios of neighbouring chances need no factorials.
    log_chances = np.cumsum(np.log((b - k + 1.0) * (c - k + 1.0) / ((a + k) * (d + k + 0.0))))
    expected = special.logsumexp(log_chances[k >= 0]) - special.logsumexp(log_chances)
    assert Study([(a, b, c, d)]).bound().log10_p_value * math.log(10) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("alpha", [0.4999, 1e-3, 1e-15])
def test_the_bound_at_other_levels(alpha):
    a, b, c, d = 150, 40, 20, 170
    n = Study([(a, b, c, d)]).bound(alpha=alpha).at_least
    assert slow.tail([(a - n + 1, b, c, d)], 1) < alpha <= slow.tail([(a - n, b, c, d)], 1)
