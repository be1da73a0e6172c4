"""The match as a flow through a network, and the check that a flow is the cheapest.

Every narrow case sends out `ratio` units, and all units end in one sink. A unit travels through a marginal
pattern at the cost of the distance, or straight to the sink at a penalty: one penalty for a further partner
that a case goes without, two for a case left with none. A penalty outweighs any saving in distance, and the
most cases with a partner can always be had together with the most partners (the places that can be filled
form a matroid). So the cheapest flow meets the three aims of matching in their order.
"""

from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Ints
from casesquared._designs.matching.problem import Problem
from casesquared._designs.matching.runs import totals


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes are the narrow patterns, the marginal patterns and the sink.

    Arcs are the pairs, and then those to the sink: for marginal cases that are used, for narrow cases left
    with no partner, and for further partners gone without.
    """

    supply: Ints
    tails: Ints
    heads: Ints
    capacity: Ints
    cost: Ints

    def surplus(self, amount: Ints) -> Ints:
        """What each node has left to send under this flow."""
        nodes, used = len(self.supply), np.flatnonzero(amount)
        sent, received = (totals(ends[used], amount[used], nodes) for ends in (self.tails, self.heads))
        return self.supply - sent + received


@dataclass(frozen=True, eq=False)
class Flow:
    amount: Ints
    """The flow along each arc."""
    price: Ints
    """For each node: the dual values. An arc's reduced cost is cost − price[tail] + price[head]."""

    def reduced_costs(self, network: Network) -> Ints:
        return network.cost - self.price[network.tails] + self.price[network.heads]


def build_network(problem: Problem, pairs: Ints, costs: Ints) -> Network:
    n, m, ratio = problem.narrow.size, problem.marginal.size, problem.ratio
    i, j = problem.ends(pairs)
    narrow, marginal, sink = np.arange(len(n)), len(n) + np.arange(len(m)), len(n) + len(m)
    units = ratio * int(n.sum())
    return Network(
        supply=np.concatenate([ratio * n, np.zeros_like(m), [-units]]),
        tails=np.concatenate([i, marginal, narrow, narrow]),
        heads=np.concatenate([marginal[j], np.full(len(m) + 2 * len(n), sink)]),
        # A pair is never full, so at the optimum none has a negative reduced cost.
        capacity=np.concatenate([np.full(len(pairs), units + 1), m, n, (ratio - 1) * n]),
        cost=np.concatenate([costs, _costs_to_sink(problem)]),
    )


def _costs_to_sink(problem: Problem) -> Ints:
    n, m = len(problem.narrow), len(problem.marginal)
    if problem.among is None:
        return np.repeat([0, 2 * problem.penalty, problem.penalty], [m, n, n])
    # What the earlier prices keep full is a penalty cheaper than what they leave free, and what they keep empty
    # a penalty dearer. Every unit takes just one of these arcs, so only the differences count.
    earlier, price = problem.among.problem, problem.among.price
    reduced = _costs_to_sink(earlier) - np.concatenate([price[n:-1], price[:n], price[:n]]) + price[-1]
    costs: Ints = problem.penalty * (1 + np.sign(reduced) * (np.abs(reduced) > earlier.slack))
    return costs


def check_optimal(network: Network, flow: Flow, slack: int = 0) -> None:
    """Check, in whole numbers, that the flow is possible and that its prices prove it the cheapest."""
    amount, reduced = flow.amount, flow.reduced_costs(network)
    possible = not network.surplus(amount).any() and np.all((amount >= 0) & (amount <= network.capacity))
    improvable = np.any((reduced < -slack) & (amount < network.capacity)) or np.any((reduced > slack) & (amount > 0))
    if improvable or not possible:
        raise RuntimeError("The match could not be proved optimal. This is a fault in casesquared or its solver.")
