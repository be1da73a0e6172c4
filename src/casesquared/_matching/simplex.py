"""Minimum-cost flow by LEMON's network simplex, through pylmcf."""

import numpy as np
import pylmcf

from casesquared._arrays import Ints


def min_cost_flow(supply: Ints, tails: Ints, heads: Ints, capacity: Ints, cost: Ints) -> tuple[Ints, Ints]:
    """Each arc's flow and each node's potential π; an arc's reduced cost is cost + π[tail] − π[head]."""
    order = np.argsort(tails * len(supply) + heads, kind="stable")
    graph = pylmcf.Graph(len(supply), tails[order], heads[order])
    graph.set_node_supply(supply)
    graph.set_edge_capacities(capacity[order])
    graph.set_edge_costs(cost[order])
    graph.solve()
    flow = np.empty_like(cost)
    flow[order] = graph.result()
    return flow, graph.potentials()
