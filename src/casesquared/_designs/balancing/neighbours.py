"""The few groups among which each narrow pattern chooses."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from casesquared._base.arrays import Floats, Ints
from casesquared._designs.balancing.groups import tight_groups
from casesquared._designs.balancing.problem import Problem

CHOICES = 32
"""The groups that one search finds for a pattern."""

SHORTLIST = 1500
"""In a stratum with more groups, a cell of close patterns looks only at this many, the cheapest for its centre."""

_CELL = 24
_BLOCK = 256


@dataclass(frozen=True, eq=False)
class Options:
    """A row for each pattern."""

    groups: Ints
    distances: Floats
    """The mean squared distance to the group's members. It is infinite where a row has no further group."""

    def joined(self, other: Self) -> "Options":
        groups, distances = np.hstack([self.groups, other.groups]), np.hstack([self.distances, other.distances])
        order = np.argsort(2 * groups + np.isinf(distances), axis=1, kind="stable")
        groups, distances = np.take_along_axis(groups, order, 1), np.take_along_axis(distances, order, 1)
        distances[:, 1:][groups[:, 1:] == groups[:, :-1]] = np.inf
        real = np.argsort(np.isinf(distances), axis=1, kind="stable")[:, : np.isfinite(distances).sum(axis=1).max()]
        return Options(np.take_along_axis(groups, real, 1), np.take_along_axis(distances, real, 1))


def cheapest(problem: Problem, prices: Floats, tick: Callable[[], None]) -> Options:
    """For each pattern, the groups of its stratum with the least distance plus price.

    Trees are slow in the tens or hundreds of dimensions that levels bring, so this uses matrix products.
    """
    points, centres = problem.narrow.points, problem.groups.points
    # |x − c|² + spread = |x|² − 2 x·c + (|c|² + spread)
    own, theirs = np.sum(points**2, axis=1), np.sum(centres**2, axis=1) + problem.spread
    width = min(CHOICES, np.bincount(problem.groups.strata).max())
    groups, distances = np.zeros((len(points), width), np.int64), np.full((len(points), width), np.inf)
    priced = theirs + prices
    for rows, among in _blocks(problem, priced, tick):
        costs = -2 * points[rows] @ centres[among].T + priced[among]
        if len(among) > width:
            best = np.sort(np.argpartition(costs, width, axis=1)[:, :width], axis=1)
            costs, among = np.take_along_axis(costs, best, 1), among[best]
        groups[rows, : costs.shape[1]] = among
        distances[rows, : costs.shape[1]] = costs - prices[among] + own[rows, None]
    return Options(groups, distances)


def _blocks(problem: Problem, priced: Floats, tick: Callable[[], None]) -> Iterator[tuple[Ints, Ints]]:
    """Some patterns, and the groups that they look at. The shortlists keep the work nearly linear."""
    narrow, groups = problem.narrow, problem.groups
    ends = (np.append(np.flatnonzero(np.diff(side.strata, prepend=-1)), len(side.strata)) for side in (narrow, groups))
    for (first, low), (last, high) in pairwise(zip(*ends, strict=True)):
        rows, among = np.arange(first, last), np.arange(low, high)
        if len(among) <= 2 * SHORTLIST:
            for start in range(0, len(rows), _BLOCK):
                tick()
                yield rows[start : start + _BLOCK], among
            continue
        cells = tight_groups(narrow.points[rows], np.ones_like(rows), np.zeros_like(rows), _CELL, tick)
        for cell in np.split(rows[np.argsort(cells, kind="stable")], np.cumsum(np.bincount(cells))[:-1]):
            tick()
            costs = priced[low:high] - groups.points[low:high] @ (2 * narrow.points[cell].mean(axis=0))
            yield cell, low + np.sort(np.argpartition(costs, SHORTLIST)[:SHORTLIST])
