"""docs/method.md, "Tails". The law of one 2×2 table given its margins: Fisher's noncentral hypergeometric law.

Everything is stated for a table's *excess* k: its exposed narrow cases less the number observed. For an
observed table (a, b, c, d) and odds K,

    P(k) ∝ K^k / ((a + k)! (b − k)! (c − k)! (d + k)!),    −min(a, d) ≤ k ≤ min(b, c),

so a study's p-value is the chance that the excesses of its tables add up to 0 or more.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import gammaln

from casesquared._base.arrays import Floats, Ints

_DIRECTIONS = np.array([[1], [-1], [-1], [1]])
_TABULATED = 2**18


def reach(variance: Floats) -> Floats:
    """The distance from the mean beyond which less than 10⁻¹⁶ of the law lies.

    An excess is a sum of independent 0/1 variables, less a constant, so Bernstein's inequality holds.
    """
    distance: Floats = 9 * np.sqrt(variance) + 25
    return distance


@dataclass(frozen=True, eq=False)
class Laws:
    """The laws of several tables at the same odds. Every array but `chances` has an entry for each table."""

    first: Ints
    """The least excess with a chance that matters."""
    width: Ints
    """How many excesses, from `first` on, matter."""
    chances: Floats
    """The chance of each of those excesses, one table after another."""
    log_norm: Floats
    """log Σ P(k) / P(0), by which laws at different odds are compared."""
    mean: Floats
    variance: Floats

    def padded(self) -> Floats:
        """The chances as a matrix, with a row for each table."""
        inside = np.arange(self.width.max()) < self.width[:, None]
        matrix = np.zeros(inside.shape)
        matrix[inside] = self.chances
        return matrix


def laws_of(cells: Ints, log_odds: float) -> Laws:
    """The law of each row (a, b, c, d) of `cells`."""
    first, last = _window(cells, log_odds)
    width = last - first + 1
    starts = width.cumsum() - width
    k = np.arange(width.sum()) + (first - starts).repeat(width)

    columns = cells.T
    moved = log_factorial(columns.repeat(width, axis=1) + _DIRECTIONS * k)
    log_weights = k * log_odds + (log_factorial(columns).repeat(width, axis=1) - moved).sum(axis=0)
    peak = np.maximum.reduceat(log_weights, starts)
    weights = np.exp(log_weights - peak.repeat(width))
    total = np.add.reduceat(weights, starts)

    chances = weights / total.repeat(width)
    mean = np.add.reduceat(chances * k, starts)
    variance = np.add.reduceat(chances * (k - mean.repeat(width)) ** 2, starts)
    return Laws(first, width, chances, peak + np.log(total), mean, variance)


def support(cells: Ints) -> tuple[Ints, Ints]:
    """The least and the greatest excess that each table's margins allow."""
    a, b, c, d = cells.T
    return -np.minimum(a, d), np.minimum(b, c)


def _window(cells: Ints, log_odds: float) -> tuple[Ints, Ints]:
    """The part of each support that holds its law, so that a large table costs √n and not n."""
    first, last = support(cells)
    if (last - first).max() <= 64:
        return first, last
    centre, variance = bulk(cells, log_odds)
    half = reach(variance) + 2
    return np.maximum(first, (centre - half).astype(np.int64)), np.minimum(last, (centre + half).astype(np.int64))


def bulk(cells: Ints, log_odds: float) -> tuple[Floats, Floats]:
    """Roughly, the centre and the variance of each law."""
    # The centre solves (a + k)(d + k) = K (b − k)(c − k); this form of the root has no cancellation.
    odds = math.exp(log_odds)
    a, b, c, d = cells.T + 0.5
    root = np.sqrt((odds * (b - c)) ** 2 + 2 * odds * ((a + d) * (b + c) + 2 * (b * c + a * d)) + (a - d) ** 2)
    centre = np.clip(2 * (odds * b * c - a * d) / (a + d + odds * (b + c) + root), *support(cells))
    return centre, 1 / (1 / (cells.T + _DIRECTIONS * centre + 1)).sum(axis=0)


def log_factorial(counts: Ints) -> Floats:
    largest = int(counts.max())
    return _tabulated(largest.bit_length())[counts] if largest < _TABULATED else gammaln(counts + 1.0)


@cache
def _tabulated(bits: int) -> Floats:
    return gammaln(np.arange(1.0, 2**bits + 1))
