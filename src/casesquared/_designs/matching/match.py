"""Optimal matching, from the analysed cases to numbered sets."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from casesquared._base.arrays import Ints
from casesquared._base.threads import one_thread
from casesquared._data.cases import Cases
from casesquared._designs.matching.distance import embed
from casesquared._designs.matching.problem import Problem, pose
from casesquared._designs.matching.runs import turns
from casesquared._designs.matching.solve import batches, solve
from casesquared._designs.matching.workers import Workers


@dataclass(frozen=True, eq=False)
class Match:
    sets: Ints
    """For each analysed row its set, numbered from 1, or 0 if it is unmatched."""
    total_distance: float
    tolerance: float
    """Optimality was checked by the duals over all pairs: no pair's reduced cost is below −tolerance."""
    notes: tuple[str, ...]


def match_cases(cases: Cases, ratio: int, seed: int, progress: Callable[[str], None]) -> Match:
    """Give each narrow case up to `ratio` marginal cases of its stratum, within the calipers."""
    order = cases.shuffled(seed)
    with one_thread(), Workers() as workers:
        progress("Matching: computing distances")
        embedding = embed(cases.covariates, order)
        problem = pose(cases, embedding, ratio, order)
        parts = workers.oversee(partial(_match_strata, problem, workers), batches(problem), progress)
    owner = np.full(len(order), -1)  # for each matched row, the narrow case of its set
    for narrow, marginal, _ in parts:
        owner[order[narrow]] = owner[order[marginal]] = order[narrow]
    total = math.fsum(distance for _, _, distance in parts)
    return Match(_number_sets(owner, cases.by_id), total, problem.tolerance, embedding.notes)


def _match_strata(whole: Problem, workers: Workers, strata: tuple[int, int]) -> tuple[Ints, Ints, float]:
    """The narrow and the marginal case of every pair, as places in the random order, and the total distance."""
    problem = whole.within(*strata)
    pairs, amounts = solve(problem, workers)
    i, j = problem.ends(np.repeat(pairs, amounts))
    # A marginal pattern gives its first cases. A narrow pattern deals its partners out like cards, so the
    # shares of its cases differ by one at most.
    narrow, marginal = problem.narrow.member(i, turns(i)), problem.marginal.member(j, turns(j))
    return narrow, marginal, float(np.sum(problem.distances(pairs) * amounts))


def _number_sets(owner: Ints, by_id: Ints) -> Ints:
    """Number the sets in the order of their narrow cases' ids."""
    narrow = by_id[owner[by_id] == by_id]
    number = np.zeros(len(owner) + 1, np.int64)  # the last entry serves the unmatched
    number[narrow] = np.arange(1, len(narrow) + 1)
    return number[owner]
