"""Optimal matching, from the analysed cases to numbered sets."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from casesquared._arrays import Ints
from casesquared._cases.cases import Cases
from casesquared._matching.distance import embed
from casesquared._matching.network import Flow, build_network, check_optimal
from casesquared._matching.problem import pose
from casesquared._matching.sets import deal
from casesquared._matching.simplex import min_cost_flow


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
    with threadpool_limits(1, "blas"):
        embedding = embed(cases.covariates, order)
    whole = pose(cases, embedding, ratio, order)
    owner = np.full(len(order), -1)
    total = 0.0
    for stratum in range(whole.narrow.stratum.max(initial=-1) + 1):
        progress(f"Matching stratum {stratum + 1}")
        problem = whole.within(stratum, stratum + 1)
        pairs = np.arange(len(problem.narrow) * len(problem.marginal))
        pairs = pairs[problem.within_calipers(pairs)]
        net = build_network(problem, pairs, problem.costs(pairs), problem.penalty)
        amount, potential = min_cost_flow(net.supply, net.tails, net.heads, net.capacity, net.cost)
        check_optimal(net, Flow(amount, -potential))
        narrow, marginal = deal(problem, pairs, amount[: len(pairs)])
        owner[order[narrow]] = owner[order[marginal]] = order[narrow]
        total += float(problem.distances(pairs) @ amount[: len(pairs)])
    number = np.zeros(len(order) + 1, np.int64)
    leaders = cases.by_id[owner[cases.by_id] == cases.by_id]
    number[leaders] = np.arange(1, len(leaders) + 1)
    return Match(number[owner], total, whole.tolerance, embedding.notes)
