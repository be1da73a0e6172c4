"""docs/method.md, "The score". A table's score, t = a·[d > 0] − K·b·c / (d + 1), and its law given the margins.

The chances of neighbouring tables satisfy P(a + 1)·(a + 1)·(d + 1) = P(a)·K·b·c. So the mean of K·b·c / (d + 1)
is that of `a` over all tables but the lowest, in which a or d is 0, and the score's mean is 0.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from casesquared._base.arrays import Floats, Ints
from casesquared._method.tails.laws import bulk, log_factorial, support
from casesquared._method.tails.tails import Tables

_POINTS_A_BLOCK = (10_000, 30_000)
"""An eighth of all points, within these limits. Smaller blocks cost more calls, and larger ones outgrow the cache."""


def score(a: Ints, b: Ints, c: Ints, d: Ints, odds: float) -> Floats:
    scores: Floats = a * (d > 0) - odds * (b * c / (d + 1))
    return scores


def total_score(tables: Tables, odds: float) -> float:
    a, b, c, d = tables.cells.T
    return float(tables.counts @ score(a, b, c, d, odds))


class ScoreLaws:
    """The laws of several tables' scores. They stay whole under a tilt that moves them up by `tilt` deviations."""

    variance: Floats
    covariance: Floats
    """The covariance of each table's score with its `a`. This and the variance are of the law before any tilt."""

    def __init__(self, cells: Ints, odds: float, tilt: float) -> None:
        a, b, c, d = cells.T
        self.observed = score(a, b, c, d, odds)
        first, stride, points = _grids(cells, odds, tilt)
        self._blocks = [
            (tables, _Block.of(cells[tables], odds, first[tables], stride[tables], points[tables]))
            for tables in _alike_in_size(points)
        ]
        self._log_norm, _, self.variance, self.covariance, _ = self._moments(np.zeros(len(cells)))

    def tilted(self, tilts: Floats) -> Floats:
        """Five rows, with a column for each table, of its law tilted by exp(tilt·t).

        They are log E exp(tilt·t), the mean and the variance of t, its covariance with `a`, and the variance of `a`.
        """
        moments = self._moments(tilts)
        moments[0] -= self._log_norm
        return moments

    def _moments(self, tilts: Floats) -> Floats:
        moments = np.empty((5, len(tilts)))
        for tables, block in self._blocks:
            moments[:, tables] = block.tilted(tilts[tables])
        return moments


def _grids(cells: Ints, odds: float, tilt: float) -> tuple[Ints, Ints, Ints]:
    """The excesses at which each law is taken: the first, the stride to the next, and how many there are.

    A wide law is smooth, and every j-th point of it gives the same moments to ten digits as long as j is
    below its standard deviation. So no table needs more than a few dozen points.
    """
    first, last = support(cells)
    stride = np.ones_like(first)
    if (last - first).max() > 16:
        centre, variance = bulk(cells, math.log(odds))
        deviation = np.sqrt(variance)
        first = np.maximum(first, (centre - 7 * deviation - 5).astype(np.int64))
        last = np.minimum(last, (centre + (6 + tilt) * deviation + 3 + tilt**2 / 3).astype(np.int64))
        stride = np.maximum((0.8 * deviation).astype(np.int64), 1)
    return first, stride, (last - first) // stride + 1


def _alike_in_size(points: Ints) -> Iterator[Ints]:
    """The tables of each block. A block gives all its tables as many points as its first, which has the most."""
    left = np.argsort(-points, kind="stable")
    size = np.clip(points.sum() // 8, *_POINTS_A_BLOCK)
    while len(left):
        room = max(size // points[left[0]], 1)
        yield left[:room]
        left = left[room:]


@dataclass(frozen=True, eq=False)
class _Block:
    """A column for each table, and a row for each point of its law. Spare rows repeat the last, with no chance."""

    excess: Floats
    scores: Floats
    log_weights: Floats
    """The logs of the chances, plus a constant for each table."""

    @classmethod
    def of(cls, cells: Ints, odds: float, first: Ints, stride: Ints, points: Ints) -> Self:
        rows = np.arange(points.max())[:, None]
        excess = first + stride * np.minimum(rows, points - 1)
        a, b, c, d = (cell + sign * excess for cell, sign in zip(cells.T, (1, -1, -1, 1), strict=True))
        logs = excess * math.log(odds) - log_factorial(a) - log_factorial(b) - log_factorial(c) - log_factorial(d)
        logs[rows >= points] = -np.inf
        return cls(excess.astype(float), score(a, b, c, d, odds), logs - logs.max(axis=0))

    def tilted(self, tilts: Floats) -> Floats:
        logs = self.log_weights + tilts * self.scores
        peak = logs.max(axis=0)
        weights = np.exp(logs - peak)
        total = weights.sum(axis=0)

        def mean(*factors: Floats) -> Floats:
            """The mean of the product of the factors, under each table's tilted law."""
            means: Floats = np.einsum("ij" + ",ij" * len(factors) + "->j", weights, *factors) / total
            return means

        centre = mean(self.scores)
        t, k = self.scores - centre, self.excess - mean(self.excess)
        return np.array([peak + np.log(total), centre, mean(t, t), mean(t, k), mean(k, k)])
