"""A table's score, t = a·[d > 0] − K·b·c / (d + 1), and its law given the margins.

The chances of neighbouring tables satisfy P(a + 1)·(a + 1)·(d + 1) = P(a)·K·b·c. So the mean of K·b·c / (d + 1)
is that of `a` over all tables but the lowest, in which a or d is 0, and the score's mean is 0.
"""

import math
from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Floats, Ints
from casesquared._base.threads import in_threads, slices
from casesquared._inference.laws import bulk, log_factorial, support
from casesquared._inference.tails import Tables

_TABLES_A_PART = 6_000


def score(a: Ints, b: Ints, c: Ints, d: Ints, odds: float) -> Floats:
    scores: Floats = a * (d > 0) - odds * (b * c / (d + 1))
    return scores


def total_score(tables: Tables, odds: float) -> float:
    a, b, c, d = tables.cells.T
    return float(tables.counts @ score(a, b, c, d, odds))


@dataclass(frozen=True, eq=False)
class ScoreLaws:
    """The laws of several tables' scores. The last three arrays hold their points, one table after another."""

    observed: Floats
    starts: Ints
    width: Ints
    excess: Floats
    scores: Floats
    log_chances: Floats

    @classmethod
    def of(cls, cells: Ints, odds: float, tilt: float) -> "ScoreLaws":
        """The laws stay whole under a tilt that moves them up by `tilt` standard deviations.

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
        width = (last - first) // stride + 1
        starts = width.cumsum() - width
        excess = np.arange(width.sum()) * stride.repeat(width) + (first - starts * stride).repeat(width)

        a, b, c, d = cells.T
        observed = score(a, b, c, d, odds)
        a, b, c, d = (cell.repeat(width) + sign * excess for cell, sign in zip(cells.T, (1, -1, -1, 1), strict=True))
        logs = excess * math.log(odds) - log_factorial(a) - log_factorial(b) - log_factorial(c) - log_factorial(d)
        logs -= np.maximum.reduceat(logs, starts).repeat(width)
        logs -= np.log(np.add.reduceat(np.exp(logs), starts)).repeat(width)
        return cls(observed, starts, width, excess.astype(float), score(a, b, c, d, odds), logs)

    def tilted(self, tilts: Floats) -> Floats:
        """Five rows, with a column for each table, of its law tilted by exp(tilt·t).

        They are log E exp(tilt·t), the mean and the variance of t, its covariance with `a`, and the variance of `a`.
        """
        logs = self.log_chances + tilts.repeat(self.width) * self.scores
        peak = np.maximum.reduceat(logs, self.starts)
        weights = np.exp(logs - peak.repeat(self.width))
        total = np.add.reduceat(weights, self.starts)

        def mean(weighted: Floats) -> Floats:
            means: Floats = np.add.reduceat(weighted, self.starts) / total
            return means

        centre = mean(weights * self.scores)
        t = self.scores - centre.repeat(self.width)
        k = self.excess - mean(weights * self.excess).repeat(self.width)
        weighted = weights * t
        return np.array([peak + np.log(total), centre, mean(weighted * t), mean(weighted * k), mean(weights * k * k)])


class LawsInParts:
    """`ScoreLaws` for the many tables of a large study, in parts that fit a processor's cache and share its cores."""

    def __init__(self, cells: Ints, odds: float, tilt: float) -> None:
        parts = slices(len(cells), _TABLES_A_PART)
        self._parts = in_threads(lambda rows: (ScoreLaws.of(cells[rows], odds, tilt), rows), parts)
        self.observed = np.concatenate([laws.observed for laws, _ in self._parts])

    def tilted(self, tilts: Floats) -> Floats:
        return np.hstack(in_threads(lambda part: part[0].tilted(tilts[part[1]]), self._parts))
