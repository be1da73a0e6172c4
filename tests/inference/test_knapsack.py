import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from casesquared import Study
from casesquared._method.tails.laws import laws_of
from casesquared._method.tails.tails import Tables
from casesquared._method.worst_case.choice import Separable
from casesquared._method.worst_case.knapsack import Knapsack
from casesquared._method.worst_case.search import Search
from tests.inference import slow


def largest_expectation(cells, odds, attributed, violators):
    """Dynamic programming over every number of cases from every table. It assumes no convexity."""
    best = np.full((attributed + 1, violators + 1), -np.inf)
    best[0, 0] = 0
    for a, b, c, d in cells:
        grown = np.full_like(best, -np.inf)
        for x, z in product(range(min(a, attributed) + 1), range(min(d, violators) + 1)):
            mean = float(slow.moments([(a - x, b, c, d - z)], odds)[0])
            grown[x:, z:] = np.maximum(grown[x:, z:], best[: attributed + 1 - x, : violators + 1 - z] + mean)
        best = grown
    return best[-1, -1]


def as_tables(cells):
    return Tables(*np.unique(cells, axis=0, return_counts=True))


def random_problem(seed):
    rng = np.random.default_rng(seed)
    count, most = [(30, 2), (8, 8), (4, 25)][seed % 3]
    cells = rng.integers([1, 0, 0, 1], most + 1, (count, 4)).tolist()
    odds = Fraction(rng.choice([1, 2, 3, 10]).item(), 2)
    return cells, odds, int(rng.integers(sum(table[0] for table in cells))), int(rng.choice([0, 1, 4]))


@pytest.mark.parametrize("seed", range(45))
def test_the_knapsack_finds_the_largest_expectation(seed):
    cells, odds, attributed, violators = random_problem(seed)
    best = largest_expectation(cells, odds, attributed, violators)
    for cuts in (0, 2, 10_000):
        left = Knapsack(as_tables(cells), math.log(odds)).solve(attributed, violators, cuts=cuts)
        assert (left.cells >= 0).all()
        assert left.counts.sum() == len(cells)
        assert (np.sum(cells, axis=0) - left.counts @ left.cells).tolist() == [attributed, 0, 0, violators]
        mean = left.moments(math.log(odds))[0]
        assert mean - 1e-6 <= best <= mean - left.threshold + 1e-6  # stopping early only helps the null
    assert (mean, left.threshold) == (pytest.approx(best, abs=1e-8), 0)


def test_a_greedy_pick_would_be_wrong():
    # The pair's case gains 1/2 and the large table's first only 81/272, but the large table's returns increase.
    left = Knapsack(as_tables([(1, 0, 0, 1), (8, 0, 0, 9)]), 0.0).solve(8, 0, cuts=100)
    assert left.cells.tolist() == [[1, 0, 0, 1], [0, 0, 0, 9]]


@pytest.mark.parametrize("seed", range(20))
def test_equal_expectations_are_settled_by_variance(seed):
    rng = np.random.default_rng(seed)
    cells = [tuple(table) for table in rng.integers([1, 0, 0, 1], 3, (5, 4)).tolist()]
    attributed = int(rng.integers(1, 5))
    expected = max(slow.moments(study, 1) for study in slow.choices(cells, attributed, 0))
    left = Separable(as_tables(cells), 0).by_expectation(attributed, 0.0, cuts=10_000)
    assert left.moments(0.0) == pytest.approx(expected)


def test_the_expected_excess_is_convex_and_the_two_removals_overlap():
    rng = np.random.default_rng(0)
    for _ in range(100):
        b, c = rng.integers(0, rng.choice([4, 30, 300]), 2)
        cells = np.array([(a, b, c, d) for a in range(30) for d in range(30)])
        means = laws_of(cells, rng.uniform(-5, 8)).mean.reshape(30, 30)
        assert min(np.diff(means, 2, axis=0).min(), np.diff(means, 2, axis=1).min()) > -1e-9
        assert np.diff(np.diff(means, axis=0), axis=1).max() < 1e-9


def test_the_asymptotic_rule_against_enumeration():
    rng = np.random.default_rng(0)
    gaps = []
    while len(gaps) < 40:
        cells = [tuple(table) for table in rng.integers([1, 0, 0, 1], [6, 3, 2, 6], (3, 4)).tolist()]
        violators = len(gaps) % 2
        if exact := slow.at_least(cells, 1, violators):
            search = Search(Separable(as_tables(cells), violators), "exact")
            gaps.append(search.at_least(0.0, 0.05, search.log_p(0.0)) - exact)
    assert gaps == [0] * 40


def test_a_study_with_many_choices_says_that_it_is_asymptotic():
    cells = np.random.default_rng(0).integers([20, 1, 1, 20], [60, 20, 20, 60], (12, 4)).tolist()
    assert Study(cells).bound().worst_case == "asymptotic"


def test_huge_strata_with_many_violators_are_not_enumerated():
    assert Study([(60_000, 30_000, 20_000, 90_000), (5, 3, 2, 9)]).bound(violators=60_000).worst_case == "asymptotic"
