"""Solve again after a few pairs were added, starting from the last optimum.

The solver takes no starting point. But the same problem can be put as a question about changes: arcs forward
where the flow can grow and backward where it can shrink, at their reduced costs. If little is wrong with the
old flow, little has to move.
"""

import numpy as np

from casesquared._base.arrays import Ints
from casesquared._designs.matching.network import Flow, Network
from casesquared._designs.matching.workers import Workers


def solve_from(start: Flow, network: Network, pair_count: int, layout: Ints, workers: Workers) -> Flow:
    # Lower each narrow pattern's price until none of its pairs has a negative reduced cost.
    price, drop = start.price.copy(), np.zeros_like(start.price)
    np.minimum.at(drop, network.tails[:pair_count], start.reduced_costs(network)[:pair_count])
    price += drop
    # These prices prove a flow optimal that is empty on dear arcs and full on cheap ones. It no longer balances.
    reduced = Flow(start.amount, price).reduced_costs(network)
    amount = np.select([reduced > 0, reduced < 0], [0, network.capacity], start.amount)
    grow, shrink = np.flatnonzero(amount < network.capacity), np.flatnonzero(amount)
    change = workers.solve(
        Network(
            supply=network.surplus(amount),
            tails=np.concatenate([network.tails[grow], network.heads[shrink]]),
            heads=np.concatenate([network.heads[grow], network.tails[shrink]]),
            capacity=np.concatenate([(network.capacity - amount)[grow], amount[shrink]]),
            cost=np.concatenate([reduced[grow], -reduced[shrink]]),
        ),
        layout,
    )
    amount[grow] += change.amount[: len(grow)]
    amount[shrink] -= change.amount[len(grow) :]
    price += change.price
    return Flow(amount, price - price[-1])
