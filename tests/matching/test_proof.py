"""The proof of optimality misses no pair, and refuses a match that is not the best."""

import numpy as np
import pytest

from casesquared._designs.matching import simplex
from casesquared._designs.matching.distance import embed
from casesquared._designs.matching.pricing import violating_pairs
from casesquared._designs.matching.problem import pose
from casesquared._designs.matching.workers import Workers
from tests.matching.studies import Study, checked_match, random_frame


@pytest.mark.parametrize("calipers", [{}, {"dose": 0.3, "height": 1}])
@pytest.mark.parametrize("seed", range(4))
def test_the_screen_finds_every_violation_however_slight(calipers, seed):
    rng = np.random.default_rng(seed)
    cases = Study(random_frame(rng, 1500, 0.4), ("weight", "age", "job"), calipers=calipers).cases()
    order = cases.shuffled(seed)
    problem = pose(cases, embed(cases.covariates, order), 1, order)
    shape = len(problem.narrow), len(problem.marginal)
    pairs = np.arange(shape[0] * shape[1])
    costs, allowed = problem.costs(pairs).reshape(shape), problem.within_calipers(pairs).reshape(shape)
    # Each row's best pair is put just inside or just outside the tolerance, far below single precision.
    v = rng.integers(int(2 / problem.unit), size=shape[1]) + problem.penalty * (rng.random(shape[1]) < 0.9)
    u = np.where(allowed, costs + v, 2 * problem.penalty).min(axis=1) + problem.leeway
    u += rng.integers(2, size=shape[0])
    expected = np.flatnonzero(allowed & (costs - u[:, None] + v < -problem.leeway))
    with Workers() as workers:
        found = violating_pairs(problem, np.concatenate([u, v, [0]]), shape[1], workers)
    assert len(expected) > 100
    assert sorted(found) == expected.tolist()


@pytest.mark.parametrize("size", [40, 600])
@pytest.mark.parametrize("fault", ["a dearer flow", "a lost case"])
def test_a_wrong_answer_from_the_solver_is_refused(monkeypatch, size, fault):
    solver = simplex.min_cost_flow

    def faulty(supply, tails, heads, capacity, cost):
        amount, price = solver(supply, tails, heads, capacity, cost)
        if fault == "a dearer flow":
            return solver(supply, tails, heads, capacity, cost >> 36 << 36)[0], price
        amount[amount.argmax()] -= 1
        return amount, price

    monkeypatch.setattr(simplex, "min_cost_flow", faulty)
    study = Study(random_frame(np.random.default_rng(0), size, 0.3), ("weight", "height"))
    with pytest.raises(RuntimeError, match="could not be proved optimal"):
        checked_match(study)
