"""Minimum-cost flow by LEMON's network simplex, through pylmcf.

Run as a program, this module solves the one network that is pickled on its standard input.
"""

import pickle
import sys

import numpy as np
import pylmcf

from casesquared._base.arrays import Ints
from casesquared._base.processes import give_answer


def min_cost_flow(supply: Ints, tails: Ints, heads: Ints, capacity: Ints, cost: Ints) -> tuple[Ints, Ints]:
    """Each arc's flow and each node's price."""
    order = np.argsort(tails * len(supply) + heads, kind="stable")  # as pylmcf requires
    graph = pylmcf.Graph(len(supply), tails[order], heads[order])
    graph.set_node_supply(supply)
    graph.set_edge_capacities(capacity[order])
    graph.set_edge_costs(cost[order])
    graph.solve()
    amount = np.empty_like(cost)
    amount[order] = graph.result()
    return amount, -graph.potentials()


if __name__ == "__main__":
    give_answer(min_cost_flow(*pickle.load(sys.stdin.buffer)))
