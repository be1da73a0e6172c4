"""The weighted bound: this package's own test of "A ≤ n", by a weighted sum of the tables' scores.

The argument is in docs/method.md. X is a table's weighted score less its observed one, after m cases are taken
out of it, and ψ(s) = log E exp(s·X). The p-value is the largest P(ΣX ≥ 0) over the choices of at most n cases.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, isotonic_regression
from scipy.special import ndtri

from casesquared._base.arrays import Floats
from casesquared._inference.enumeration import reduced
from casesquared._inference.scores import ScoreLaws
from casesquared._inference.tails import Tables

FIRST_WEIGHTED = 30
"""Fewer attributed cases are tested by the paper's rule. From here on each block of n is twice as long as the last."""

_STATES = 4_000  # pairs of a table and a number of cases taken from it, unless that leaves a table too few
_FEWEST_STEPS = 8
_LEAST_ROOT = 0.25  # the saddlepoint formula is 0/0 at r = 0, which only an α near 1/2 comes close to


class Weighted:
    """The test on tables that can all vary. A *state* is a table with some number of cases taken from it."""

    def __init__(self, tables: Tables) -> None:
        self._counts = tables.counts
        a = tables.cells[:, 0]
        steps = np.minimum(a, max(_STATES // len(a), _FEWEST_STEPS))
        self._untouched = (steps + 1).cumsum() - steps - 1
        self._table = np.arange(len(a)).repeat(steps + 1)
        step = np.arange(len(self._table)) - self._untouched[self._table]
        self._taken = step * a[self._table] // np.maximum(steps, 1)[self._table]
        self._cells = reduced(tables.cells[self._table], np.outer(self._taken, [1, 0]))
        # A move leads from one state to the next of the same table.
        self._moves = np.flatnonzero(step) - 1
        self._lengths = np.diff(self._taken)[self._moves].astype(float)
        self._most = int(tables.counts @ a)

    def at_least(self, odds: float, alpha: float) -> int:
        """The smallest n from FIRST_WEIGHTED on that is not rejected."""
        z = float(-ndtri(alpha))
        laws = ScoreLaws.of(self._cells, odds, z)
        _, _, variances, covariances, _ = laws.tilted(np.zeros(len(self._table)))
        variance, covariance = variances[self._untouched], covariances[self._untouched]
        widest = np.maximum.reduceat(variances, self._untouched)
        first = FIRST_WEIGHTED
        while first < self._most:
            weight = weights(variance, covariance, self._counts.astype(float), math.sqrt(2) * first / z)
            last = 2 * first - 1
            # A case adds at most its weight to the mean, so Cantelli's inequality rejects most blocks whole.
            gap = (self._counts * weight) @ laws.observed[self._untouched] - last * weight.max()
            deviation = math.sqrt((self._counts * weight**2) @ widest)
            if gap <= deviation * math.sqrt(1 / alpha - 1):
                start = max(z, _LEAST_ROOT) / math.sqrt((self._counts * weight**2) @ variance)
                least = math.ceil(self._critical(laws, weight[self._table], z, start))
                if least <= last:
                    return max(least, first)
            first *= 2
        return self._most

    def _critical(self, laws: ScoreLaws, weight: Floats, z: float, s: float) -> float:
        """The n, not a whole number, at which the saddlepoint tail of the worst choice is α."""
        low, high, root, n = 0.0, math.inf, max(z, _LEAST_ROOT), 0.0
        h = 0.0
        for _ in range(60):
            path = self._path(laws, weight, s)
            for _ in range(4):
                n = path.reaching(-(root**2) / 2 - s * h)
                psi, slope, curvature, covariance, spread = path.at(n)
                h = covariance / spread / 2 if spread > 0 else 0.0
                reached = math.sqrt(max(2 * (s * slope - psi), 1e-12))
                u = max(s * math.sqrt(curvature), 1e-12)
                root = max(z - math.log(u / reached) / reached, _LEAST_ROOT)
            low, high = (s, high) if reached < root else (low, s)
            if abs(reached / root - 1) < 1e-3 or high - low < 1e-3 * s:
                break
            s *= min(root / reached, 4)
            if not low < s < high:
                s = (low + high) / 2
        return n

    def _path(self, laws: ScoreLaws, weight: Floats, s: float) -> "_Path":
        values = laws.tilted(s * weight)
        values[0] -= s * weight * laws.observed
        values[1] -= laws.observed
        values[1:4] *= weight
        values[2] *= weight
        slopes = np.diff(values[0])[self._moves] / self._lengths
        # The slopes of a concave hull are the decreasing fit to the slopes. The offset keeps the tables apart.
        offset = (np.ptp(slopes) + s) * self._table[self._moves]
        edges = isotonic_regression(slopes - offset, weights=self._lengths, increasing=False).blocks
        start, end = self._moves[edges[:-1]], self._moves[edges[1:] - 1] + 1
        gain, length = values[0, end] - values[0, start], self._taken[end] - self._taken[start]
        order = np.argsort(-gain / length, kind="stable")[: np.count_nonzero(gain > 0)]
        start, end = start[order], end[order]
        copies = self._counts[self._table[start]]
        sums = np.column_stack(
            [values[:, self._untouched] @ self._counts, (values[:, end] - values[:, start]) * copies]
        )
        return _Path(np.append(0, length[order] * copies).cumsum().astype(float), sums.cumsum(axis=1))


@dataclass(frozen=True, eq=False)
class _Path:
    """The choices with the largest Σψ at one s, as more and more cases are taken. It is straight between corners."""

    taken: Floats
    sums: Floats
    """A column for each corner: Σψ, Σψ′, Σψ″, Σ cov(X, a) and Σ var(a)."""

    def reaching(self, psi: float) -> float:
        return float(np.interp(psi, self.sums[0], self.taken))

    def at(self, taken: float) -> list[float]:
        return [float(np.interp(taken, self.taken, row)) for row in self.sums]


def weights(variance: Floats, covariance: Floats, counts: Floats, scale: float) -> Floats:
    """min(1, τ·C/V), where τ solves Σ max(τ·C − V, 0) = scale·√(Σ w²·V) and `scale` is n₀/z."""
    ratio = np.divide(covariance, variance, out=np.zeros_like(variance), where=variance > 0)

    def surplus(log_tau: float) -> float:
        tau = math.exp(log_tau)
        capped = counts @ np.maximum(tau * covariance - variance, 0)
        return float(capped - scale * math.sqrt(counts @ (np.minimum(tau * ratio, 1) ** 2 * variance)))

    # At the lower end no weight is capped; at the upper the left side is too large even if all of them are 1.
    total = counts @ variance
    ends = math.log(0.5 / ratio.max()), math.log(2 * (total + scale * math.sqrt(total)) / (counts @ covariance))
    return np.minimum(math.exp(brentq(surplus, *ends, xtol=1e-9)) * ratio, 1)
