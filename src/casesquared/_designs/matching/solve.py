"""The optimal flow of a problem: on all its pairs if they are few, and else by column generation."""

from contextlib import nullcontext
from itertools import count, pairwise

import numpy as np

from casesquared._base.arrays import Ints
from casesquared._designs.matching.closeness import closest_among
from casesquared._designs.matching.layout import lay_out
from casesquared._designs.matching.network import Flow, Network, build_network, check_optimal
from casesquared._designs.matching.pricing import nearest_pairs, promising_pairs, violating_pairs
from casesquared._designs.matching.problem import Problem
from casesquared._designs.matching.restart import solve_from
from casesquared._designs.matching.runs import ascending_set, starts, unroll
from casesquared._designs.matching.ties import break_ties
from casesquared._designs.matching.workers import Workers

# These numbers bear on speed, and on which of several optimal matches is found. None bears on optimality.
FEW_PAIRS = 30_000
"""A stratum with no more pairs of patterns is solved on all of them."""
BATCH_PAIRS = 4_000
"""About so many pairs of small strata go to the solver at once."""
NEAREST = (10, 4)
"""Neighbours to start with: for a narrow pattern (beyond the ratio), and for a marginal one."""
ADDED = 5
"""New pairs for each pattern in a round."""
KEPT = 3
"""Old pairs for each pattern that go on to the next round."""
PRUNING_ROUNDS = 30
"""After so many rounds the pairs only grow in number, so the search must end."""
SAMPLED = 3
"""Early rounds look at one pair in so many."""
CALM = 0.05
"""With fewer violations for each pattern, it is cheaper to list them all than to look for the best."""
CHEAP_TO_LIST = 1_500_000
"""So it is with fewer pairs than this, however many are violated."""


def batches(problem: Problem) -> list[tuple[int, int]]:
    """Ranges of strata to solve in one go: each large stratum alone, and small ones together."""
    pairs = np.bincount(problem.narrow.stratum) * np.bincount(problem.marginal.stratum)
    large = pairs > FEW_PAIRS
    begins = large | np.roll(large, 1) | (np.diff(starts(pairs) // BATCH_PAIRS, prepend=-1) > 0)
    return list(pairwise([*np.flatnonzero(begins).tolist(), len(pairs)]))


def solve(problem: Problem, workers: Workers) -> tuple[Ints, Ints]:
    """The pairs of patterns in the optimal match of one batch, and how many pairs of cases each stands for."""
    large = problem.narrow.stratum[-1] == 0 and len(problem.narrow) * len(problem.marginal) > FEW_PAIRS
    optimum = _generate_pairs if large else _on_these_pairs
    with nullcontext() if large else workers.one_at_a_time:
        pairs, network, flow = optimum(problem, np.empty(0, np.int64) if large else _all_pairs(problem), workers)
        if not problem.narrow.positions.size:
            return _in_use(pairs, _draw(problem, network, flow, workers))
        second = closest_among(problem, flow.price)
        known = pairs[flow.amount[: len(pairs)] > 0] if large else second.still_open(pairs)
        pairs, network, closest = optimum(second, known, workers)
        amount = _draw(second, network, closest, workers)
        # The first prices must prove this flow too: closeness has cost no partner and no distance.
        check_optimal(build_network(problem, pairs, problem.costs(pairs)), Flow(amount, flow.price), problem.leeway)
        return _in_use(pairs, amount)


def _draw(problem: Problem, network: Network, flow: Flow, workers: Workers) -> Ints:
    drawn = break_ties(problem, network, flow, workers)
    if not np.array_equal(drawn.amount, flow.amount):
        check_optimal(network, drawn, problem.slack)
    return drawn.amount


def _in_use(pairs: Ints, amount: Ints) -> tuple[Ints, Ints]:
    used = np.flatnonzero(amount[: len(pairs)])
    return pairs[used], amount[used]


def _on_these_pairs(problem: Problem, pairs: Ints, workers: Workers) -> tuple[Ints, Network, Flow]:
    network = build_network(problem, pairs, problem.costs(pairs))
    flow = workers.solve(network)
    check_optimal(network, flow)
    return pairs, network, flow


def _all_pairs(problem: Problem) -> Ints:
    widths = np.bincount(problem.marginal.stratum)
    i, offset = unroll(widths[problem.narrow.stratum])
    pairs = i * len(problem.marginal) + starts(widths)[problem.narrow.stratum[i]] + offset
    return pairs[problem.within_calipers(pairs)]


def _generate_pairs(problem: Problem, known: Ints, workers: Workers) -> tuple[Ints, Network, Flow]:
    """Solve on a few pairs, add those that the prices show would help, and repeat until there are none."""
    patterns = len(problem.narrow) + len(problem.marginal)
    pairs = nearest_pairs(problem, (NEAREST[0] + problem.ratio, NEAREST[1]), workers)
    pairs = ascending_set(np.concatenate([pairs, known]))
    network = build_network(problem, pairs, problem.costs(pairs))
    layout = lay_out(problem)
    flow = workers.solve(network, layout)
    violations = patterns
    for round_number in count(1):
        workers.report(f"round {round_number} of a stratum with {problem.narrow.size.sum():,} narrow cases")
        check_optimal(network, flow)
        found, violations = _better_pairs(problem, flow.price, violations / patterns, workers)
        if not violations:
            break
        kept = KEPT * patterns if round_number <= PRUNING_ROUNDS else len(pairs)
        pairs, start = _renew(pairs, network, flow, kept, found)
        network = build_network(problem, pairs, problem.costs(pairs))
        if violations < patterns:
            flow = solve_from(start, network, len(pairs), layout, workers)
        else:
            flow = workers.solve(network, layout)
    return pairs, network, flow


def _better_pairs(problem: Problem, price: Ints, unrest: float, workers: Workers) -> tuple[Ints, int]:
    """Pairs to add, and how many of them violate the prices. The count is 0 only if no pair at all does.

    `unrest` is the last round's count for each pattern.
    """
    if unrest >= CALM and len(problem.narrow) * len(problem.marginal) > CHEAP_TO_LIST:
        # While violations abound, a sample of the pairs holds as good ones as all of them.
        found = promising_pairs(problem, price, ADDED, SAMPLED if unrest >= 1 else 1, workers)
        reduced = problem.reduced_costs(found, price)
        if violations := int(np.sum(reduced < -problem.leeway)):
            return found, violations
    found = violating_pairs(problem, price, 2 * ADDED, workers)
    return found, len(found)


def _renew(pairs: Ints, network: Network, flow: Flow, kept: int, found: Ints) -> tuple[Ints, Flow]:
    """The `kept` most useful pairs and those found, with the old flow laid on their arcs."""
    reduced = flow.reduced_costs(network)[: len(pairs)]
    # Pairs in use have the least reduced cost there is, zero, so all of them stay.
    stay = np.flatnonzero(reduced <= (np.partition(reduced, kept)[kept] if kept < len(pairs) else np.inf))
    renewed = ascending_set(np.concatenate([pairs[stay], found]))
    amount = np.concatenate([np.zeros_like(renewed), flow.amount[len(pairs) :]])
    amount[np.searchsorted(renewed, pairs[stay])] = flow.amount[stay]
    return renewed, Flow(amount, flow.price)
