"""Of all the optimal flows, the one that prefers the cases that come first in the random order.

The solver settles ties between patterns by filling one after another, which is not a fair draw of cases.
A flow stays optimal as long as it changes only on arcs whose reduced cost is zero. So solve once more on
those, with one arc for each case and its place in the random order as the cost.
"""

import numpy as np

from casesquared._arrays import Ints
from casesquared._matching.network import Flow, Network
from casesquared._matching.problem import Problem
from casesquared._matching.runs import unroll
from casesquared._matching.workers import Workers


def break_ties(problem: Problem, network: Network, flow: Flow, workers: Workers) -> Flow:
    narrow, marginal = problem.narrow, problem.marginal
    free = flow.reduced_costs(network) == 0
    edges = np.cumsum([len(free) - len(marginal) - 2 * len(narrow), len(marginal), len(narrow)])
    pairs, used, alone, short = np.split(np.arange(len(free)), edges)
    pairs = pairs[free[pairs]]
    i, j = network.tails[pairs], network.heads[pairs] - len(narrow)
    # No pattern can have more partners than its free pairs offer, so later turns need no arcs of their own.
    offered = np.bincount(i, marginal.size[j], len(narrow)).astype(np.int64)
    sought = np.bincount(j, problem.ratio * narrow.size[i], len(marginal)).astype(np.int64)

    j, turn = unroll(np.minimum(marginal.size, sought) * free[used])
    arcs, costs = [pairs, used[j]], [np.zeros_like(pairs), marginal.member(j, turn)]

    # Turn t of a narrow pattern is partner t // size + 1 of one of its cases. Going without an early
    # partner, or for an early case, costs more.
    i, turn = unroll(np.minimum(problem.ratio * narrow.size, offered) * (free[alone] | free[short]))
    arc = np.where(turn < narrow.size[i], alone[i], short[i])
    lateness = (
        turn // narrow.size[i] * (narrow.member(i, turn).max(initial=0) + 1) + narrow.member(i, turn)
    )[free[arc]]
    arcs.append(arc[free[arc]])
    costs.append(lateness.max(initial=0) - lateness)

    arc = np.concatenate(arcs)
    capacity = np.where(np.arange(len(arc)) < len(pairs), network.capacity[arc], 1)
    # What stays as it is: the flow on the other arcs, and the turns that can never be filled.
    fixed = np.where(free, 0, flow.amount)
    never = np.concatenate([alone, short])
    never = never[free[never]]
    fixed[never] = (network.capacity - _total(arc, capacity, len(free)))[never]
    nodes = len(network.supply)
    supply = network.supply - _total(network.tails, fixed, nodes) + _total(network.heads, fixed, nodes)
    chosen = workers.solve(
        Network(supply, network.tails[arc], network.heads[arc], capacity, np.concatenate(costs))
    )
    return Flow(fixed + _total(arc, chosen.amount, len(free)), flow.price)


def _total(index: Ints, amounts: Ints, length: int) -> Ints:
    return np.bincount(index, amounts, length).astype(np.int64)
