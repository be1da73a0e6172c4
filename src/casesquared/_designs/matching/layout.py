"""A numbering of the nodes in which close patterns get close numbers.

The solver walks from pattern to neighbouring pattern. With neighbours side by side in memory, it is about
twice as fast on a large stratum.
"""

import numpy as np

from casesquared._base.arrays import Floats, Ints
from casesquared._designs.matching.problem import Problem

LEAF = 64


def lay_out(problem: Problem) -> Ints:
    """Each node's new number. The sink stays last."""
    points = np.vstack([problem.narrow.points, problem.marginal.points])
    return np.append(np.argsort(_by_halves(points, np.arange(len(points)))), len(points))


def _by_halves(points: Floats, rows: Ints) -> Ints:
    """The rows, halved again and again along the coordinate that varies most: the order of a k-d tree."""
    if len(rows) <= LEAF or not points.size:
        return rows
    own = points[rows]
    halves = np.array_split(rows[np.argsort(own[:, own.var(axis=0).argmax()], kind="stable")], 2)
    return np.concatenate([_by_halves(points, half) for half in halves])
