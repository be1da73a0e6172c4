"""Of the optimal flows, the one that prefers the cases that come first in the random order.

The solver settles ties between patterns by filling one after another, which is not a fair draw of cases.
A flow stays optimal as long as it changes only on arcs whose reduced cost is zero. So solve once more on
those free arcs, with each arc to the sink split into single cases, and their places in the order as costs.
"""

import numpy as np

from casesquared._base.arrays import Ints
from casesquared._designs.matching.network import Flow, Network
from casesquared._designs.matching.problem import Problem
from casesquared._designs.matching.runs import totals, unroll
from casesquared._designs.matching.workers import Workers


def break_ties(problem: Problem, network: Network, flow: Flow, workers: Workers) -> Flow:
    narrow, marginal = problem.narrow, problem.marginal
    free = np.abs(flow.reduced_costs(network)) <= problem.slack
    edges = np.cumsum([len(free) - len(marginal) - 2 * len(narrow), len(marginal), len(narrow)])
    pairs, used, alone, short = np.split(np.arange(len(free)), edges)
    pairs = pairs[free[pairs]]
    i, j = network.tails[pairs], network.heads[pairs] - len(narrow)
    # No pattern can have more partners than its free pairs offer, so later turns need no arcs of their own.
    narrow_turns = np.minimum(problem.ratio * narrow.size, totals(i, marginal.size[j], len(narrow)))
    marginal_turns = np.minimum(marginal.size, totals(j, problem.ratio * narrow.size[i], len(marginal)))

    j, turn = unroll(marginal_turns * free[used])
    cost_of_using = marginal.member(j, turn)
    empty_places, cost_of_emptiness = _places(problem, narrow_turns * (free[alone] | free[short]), alone, short)
    arcs = np.concatenate([pairs, used[j], empty_places])
    cost = np.concatenate([np.zeros_like(pairs), cost_of_using, cost_of_emptiness])
    capacity = np.concatenate([network.capacity[pairs], np.ones(len(arcs) - len(pairs), np.int64)])
    arcs, cost, capacity = (each[free[arcs]] for each in (arcs, cost, capacity))

    # What stays as it is: the flow on the other arcs, and the narrow cases' places that can never be filled.
    fixed = np.where(free, 0, flow.amount)
    unfilled = edges[1] + np.flatnonzero(free[edges[1] :])
    fixed[unfilled] = (network.capacity - totals(arcs, capacity, len(free)))[unfilled]
    rest = workers.solve(Network(network.surplus(fixed), network.tails[arcs], network.heads[arcs], capacity, cost))
    return Flow(fixed + totals(arcs, rest.amount, len(free)), flow.price)


def _places(problem: Problem, turns: Ints, alone: Ints, short: Ints) -> tuple[Ints, Ints]:
    """For each turn of each narrow pattern, the arc that leaves it without a partner, and a cost for that.

    Any case's first partner counts before any case's second, and so on: tied cases share evenly.
    """
    i, turn = unroll(turns)
    partner, case = turn // problem.narrow.size[i], problem.narrow.member(i, turn)
    lateness = partner * (case.max(initial=0) + 1) + case
    return np.where(partner == 0, alone[i], short[i]), lateness.max(initial=0) - lateness
