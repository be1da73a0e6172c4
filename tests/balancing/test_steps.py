"""The solver's steps, each against a plain way to the same answer."""

import numpy as np
import pytest
from scipy.optimize import linprog

from casesquared._designs.balancing import prices
from casesquared._designs.balancing.groups import tight_groups
from casesquared._designs.balancing.neighbours import CHOICES, cheapest
from casesquared._designs.balancing.problem import pose
from casesquared._designs.matching.distance import embed
from tests.matching.studies import Study, random_frame


def quiet():
    pass


def problem_of(size):
    cases = Study(random_frame(np.random.default_rng(0), size, 0.25), ("height", "dose", "sex"), ("site",)).cases()
    order = cases.shuffled(0)
    return next(pose(cases, embed(cases.covariates, order), 5, order, quiet))


def test_clusters_that_are_far_apart_become_the_groups():
    rng = np.random.default_rng(0)
    cluster = rng.permutation(np.repeat(np.arange(8), rng.integers(5, 10, 8)))
    points = 10 * np.array([[k % 2, k // 2 % 2 * 2, k // 4 * 4] for k in cluster]) + rng.normal(
        0, 0.1, (len(cluster), 3)
    )
    groups = tight_groups(points, np.ones_like(cluster), np.zeros_like(cluster), 5, quiet)
    assert np.array_equal(groups[:, None] == groups, cluster[:, None] == cluster)


def test_the_search_finds_the_cheapest_groups_of_the_stratum():
    problem = problem_of(600)
    tolls = np.random.default_rng(1).normal(size=len(problem.spread))
    distances = np.sum((problem.narrow.points[:, None] - problem.groups.points) ** 2, axis=2) + problem.spread
    distances[problem.narrow.strata[:, None] != problem.groups.strata] = np.inf
    options = cheapest(problem, tolls, quiet)
    found = np.sort(options.distances + tolls[options.groups], axis=1)
    assert found == pytest.approx(np.sort(distances + tolls, axis=1)[:, :CHOICES])

    others = cheapest(problem, -tolls, quiet)
    both = options.joined(others)
    for row in range(len(found)):
        first, second, joined = (each.groups[row, np.isfinite(each.distances[row])] for each in (options, others, both))
        assert joined.tolist() == sorted({*first, *second})
        assert both.distances[row, : len(joined)] == pytest.approx(distances[row, joined])


def test_with_little_smoothing_the_prices_give_the_optimum_of_the_linear_programme(monkeypatch):
    for name, value in {"BLUR": 0.03, "CROWDING": 1e-3, "KNEE": 0.05, "_STEPS_A_BLUR": 999, "_MAX_STEPS": 500}.items():
        monkeypatch.setattr(prices, name, value)
    problem = problem_of(600)
    options, cases = cheapest(problem, np.zeros(len(problem.spread)), quiet), problem.narrow.cases
    tolerance = np.where(problem.features.in_table, 0.01, 10)
    terms = prices.Terms(tolerance, np.zeros_like(tolerance), np.full(len(cases), 1e4), 1)
    choice = prices.Dual(problem, options, terms, cases.sum()).maximize(
        np.zeros(len(tolerance) + len(problem.spread)), quiet
    )

    pattern, slot = np.nonzero(np.isfinite(options.distances))
    gaps = (problem.narrow.values[pattern] - problem.groups.values[options.groups[pattern, slot]]).T / cases.sum()
    distances, owns = options.distances[pattern, slot], pattern == np.arange(len(cases))[:, None]
    best = linprog(distances, np.vstack([gaps, -gaps]), np.tile(tolerance, 2), owns, cases).fun
    amounts = cases[pattern] * choice.chances.data.reshape(options.groups.shape)[pattern, slot]
    assert np.all(np.abs(gaps @ amounts) <= 1.02 * tolerance)
    free = cases @ options.distances.min(axis=1)
    assert distances @ amounts - free == pytest.approx(best - free, rel=0.1)
