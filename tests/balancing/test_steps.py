"""The solver's steps, each against a plain way to the same answer."""

import numpy as np
import pytest
from scipy.optimize import linprog

from casesquared._designs.balancing import neighbours, relaxation
from casesquared._designs.balancing.groups import tight_groups
from casesquared._designs.balancing.neighbours import CHOICES, cheapest
from casesquared._designs.balancing.problem import BalanceProblem, Groups
from tests.balancing.test_solver import shifted
from tests.matching.studies import Study, random_frame


def quiet():
    pass


def problem_of(size):
    cases = Study(random_frame(np.random.default_rng(0), size, 0.25), ("height", "dose", "sex"), ("site",)).cases()
    problem = BalanceProblem.of(cases, cases.shuffled(0), np.random.default_rng(0))
    marginal = problem.marginal
    return problem, Groups.of(marginal, tight_groups(marginal.points, marginal.cases, marginal.strata, 5, quiet))


def test_clusters_that_are_far_apart_become_the_groups():
    rng = np.random.default_rng(0)
    cluster = rng.permutation(np.repeat(np.arange(8), rng.integers(5, 10, 8)))
    points = 10 * np.array([[k % 2, k // 2 % 2 * 2, k // 4 * 4] for k in cluster]) + rng.normal(
        0, 0.1, (len(cluster), 3)
    )
    groups = tight_groups(points, np.ones_like(cluster), np.zeros_like(cluster), 5, quiet)
    assert np.array_equal(groups[:, None] == groups, cluster[:, None] == cluster)


def test_the_search_finds_the_cheapest_groups_of_the_stratum(monkeypatch):
    monkeypatch.setattr(neighbours, "SLACK", 0)
    problem, groups = problem_of(600)
    narrow, marginal = problem.narrow, problem.marginal
    prices = np.random.default_rng(1).normal(size=len(groups.cases))
    members = (groups.of_pattern[:, None] == np.arange(len(prices))) * marginal.cases[:, None]
    distances = np.sum((narrow.points[:, None] - marginal.points) ** 2, axis=2) @ (members / members.sum(axis=0))
    distances[narrow.strata[:, None] != groups.strata] = np.inf
    candidates = cheapest(narrow.points, narrow.strata, groups, prices)
    found = np.sort((candidates.distances + prices[candidates.groups]).T, axis=1)
    assert found == pytest.approx(np.sort(distances + prices, axis=1)[:, :CHOICES])

    others = cheapest(narrow.points, narrow.strata, groups, -prices)
    both = candidates.joined(others)
    for i in range(len(found)):
        first, second, joined = (x.groups[np.isfinite(x.distances[:, i]), i] for x in (candidates, others, both))
        assert sorted(joined) == sorted({*first, *second})
        assert both.distances[np.isfinite(both.distances[:, i]), i] == pytest.approx(distances[i, joined])


def test_with_only_distance_to_minimise_the_prices_give_the_optimum_of_the_linear_programme(monkeypatch):
    plain = {"ENTROPY": 0.01, "DISPERSION": 1e-3, "KNEE": 0.05, "HALF_CLOSENESS": 0, "_TERM_PRICE": 0, "_ROOM": 1}
    for name, value in (plain | {"_ITERATIONS": (3000, 3000), "_ROUNDS": 0}).items():
        monkeypatch.setattr(relaxation, name, value)
    problem, groups = problem_of(600)
    cases, rows = problem.narrow.cases, len(problem.constraints.names)
    fractions = relaxation.relax(problem, groups, 0.01, np.full(len(cases), 1e6), 1000, quiet)

    candidates = fractions.candidates
    slot, pattern = np.nonzero(np.isfinite(candidates.distances))
    gaps = problem.narrow.features[pattern].toarray() - groups.features[candidates.groups[slot, pattern]]
    gaps = (gaps * problem.scales).T[:rows] / cases.sum()
    distances, owns = candidates.distances[slot, pattern], pattern == np.arange(len(cases))[:, None]
    best = linprog(distances, np.vstack([gaps, -gaps]), np.full(2 * rows, 0.01), owns, cases).fun
    amounts = cases[pattern] * fractions.shares[slot, pattern]
    assert np.all(np.abs(gaps @ amounts) <= 1.02 * 0.01)
    free = cases @ candidates.distances.min(axis=0)
    assert distances @ amounts - free == pytest.approx(best - free, rel=0.1)


def test_a_covariate_that_bears_on_nothing_counts_less_in_the_distance():
    frame = shifted(3000, shift=1).assign(**{f"n{k}": np.random.default_rng(k + 1).normal(size=3000) for k in range(6)})
    cases = Study(frame, ("x", "y", *frame.columns[4:])).cases()
    x, *noise, _ = BalanceProblem.of(cases, cases.shuffled(0), np.random.default_rng(0)).points.var(axis=0)
    assert len(noise) == 7
    assert x > 4 * max(noise)
