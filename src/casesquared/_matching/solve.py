"""The optimal flow of a problem: on all its pairs if they are few, and else by column generation."""

from collections.abc import Callable
from itertools import count

import numpy as np

from casesquared._arrays import Ints
from casesquared._matching.network import Flow, Network, build_network, check_optimal
from casesquared._matching.pricing import promising_pairs, reduced_costs, violating_pairs
from casesquared._matching.problem import Problem
from casesquared._matching.runs import distinct, starts, unroll
from casesquared._matching.ties import break_ties
from casesquared._matching.workers import Workers

FEW_PAIRS = 20_000
FIRST = (10, 4)
LATER = (8, 3)
KEPT = 5
PRUNING_ROUNDS = 30
CALM = 0.05


def batches(problem: Problem) -> list[tuple[int, int]]:
    """Ranges of strata to solve in one go: each large stratum alone, and small ones together."""
    pairs = np.bincount(problem.narrow.stratum) * np.bincount(problem.marginal.stratum)
    large = pairs > FEW_PAIRS
    begins = large | (np.diff(starts(pairs) // (FEW_PAIRS // 2), prepend=-1) > 0)
    edges = [*np.flatnonzero(begins).tolist(), len(pairs)]
    return list(zip(edges[:-1], edges[1:], strict=True))


def solve(problem: Problem, workers: Workers, progress: Callable[[str], None]) -> tuple[Ints, Ints]:
    """The pairs of patterns in the optimal match, and how many pairs of cases each stands for."""
    if problem.narrow.stratum[-1] == 0 and len(problem.narrow) * len(problem.marginal) > FEW_PAIRS:
        pairs, network, flow = _generate_pairs(problem, workers, progress)
    else:
        pairs = _all_pairs(problem)
        network = build_network(problem, pairs, problem.costs(pairs))
        flow = workers.solve(network)
    flow = break_ties(problem, network, flow, workers)
    check_optimal(network, flow)
    amounts = flow.amount[: len(pairs)]
    return pairs[amounts > 0], amounts[amounts > 0]


def _all_pairs(problem: Problem) -> Ints:
    widths = np.bincount(problem.marginal.stratum)
    i, offset = unroll(widths[problem.narrow.stratum])
    pairs = i * len(problem.marginal) + starts(widths)[problem.narrow.stratum[i]] + offset
    return pairs[problem.within_calipers(pairs)]


def _generate_pairs(
    problem: Problem, workers: Workers, progress: Callable[[str], None]
) -> tuple[Ints, Network, Flow]:
    """Solve on a few pairs, add those that the prices show would help, and repeat until there are none."""
    sizes = [len(problem.narrow), len(problem.marginal) + 1]
    # With one price for all narrow patterns and a lower one for all marginal, the best pairs are the nearest.
    pairs = distinct(
        promising_pairs(problem, np.repeat([1, 0], sizes), (FIRST[0] + problem.ratio, FIRST[1]), workers)
    )
    costs = problem.costs(pairs)
    violations = len(pairs)
    for round_number in count(1):
        progress(f"round {round_number} {len(pairs)} {violations}")
        network = build_network(problem, pairs, costs)
        flow = workers.solve(network)
        check_optimal(network, flow)
        found = np.empty(0, np.int64)
        if violations > CALM * sum(sizes):
            found = distinct(promising_pairs(problem, flow.price, LATER, workers))
            violations = int(
                np.sum(reduced_costs(problem, found, problem.costs(found), flow.price) < -problem.leeway)
            )
        if not len(found) or not violations:
            found = violating_pairs(problem, flow.price, LATER[0], workers)
            violations = len(found)
            if not violations:
                break
        pairs = distinct(np.concatenate([pairs, found]))
        costs = problem.costs(pairs)
        if round_number <= PRUNING_ROUNDS and len(pairs) > (kept := KEPT * sum(sizes)):
            reduced = reduced_costs(problem, pairs, costs, flow.price)
            alive = reduced <= max(np.partition(reduced, kept)[kept], 0)
            pairs, costs = pairs[alive], costs[alive]
    return pairs, network, flow
