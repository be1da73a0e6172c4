"""docs/method.md, "The weighted bound". The test of "A ≤ n" by a weighted sum of scores.

X is a table's weighted score less its observed one, after m cases are taken
out of it, and ψ(s) = log E exp(s·X). The p-value is the largest P(ΣX ≥ 0) over the choices of at most n cases.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, isotonic_regression
from scipy.special import ndtri

from casesquared._base.arrays import Floats
from casesquared._method.score import ScoreLaws
from casesquared._method.tails.tails import Tables
from casesquared._method.worst_case.enumeration import reduced

FIRST_WEIGHTED = 30
"""Fewer attributed cases are tested by the paper's rule. From here on each block of n is twice as long as the last."""

_STATES = 4_000  # at most, unless that leaves a table fewer than _FEWEST_STEPS
_FEWEST_STEPS = 8
_SMOOTH, _LUMPY = 1.0, 2.0  # jumps, in standard deviations; against enumeration the saddlepoint failed from 1.4 on
_LEAST_ROOT = 0.25  # the saddlepoint formula is 0/0 at r = 0, which only an α near 1/2 comes close to
_SETTLED = 5e-3  # the relative error of s, which enters n squared


def starts_a_block(n: int) -> bool:
    """Whether two tests meet at n. The bound stays there while one rejects n − 1 and the other accepts n."""
    return n % FIRST_WEIGHTED == 0 and (n // FIRST_WEIGHTED).bit_count() == 1


class Weighted:
    """The test on tables that can all vary.

    A *state* is a table with some number of cases taken out of it, and a *move* leads from one to the next.
    """

    def __init__(self, tables: Tables) -> None:
        self._counts = tables.counts.astype(float)
        a = tables.cells[:, 0]
        steps = np.minimum(a, max(_STATES // len(a), _FEWEST_STEPS))
        self._untouched = (steps + 1).cumsum() - steps - 1
        self._table = np.arange(len(a)).repeat(steps + 1)
        step = np.arange(len(self._table)) - self._untouched[self._table]
        # A table's law changes fastest when few of its exposed narrow cases are left, so the states crowd there.
        to_go = (steps[self._table] - step) / np.maximum(steps, 1)[self._table]
        self._taken = step + np.ceil((a - steps)[self._table] * (1 - to_go**3)).astype(np.int64)
        self._cells = reduced(tables.cells[self._table], np.outer(self._taken, [1, 0]))
        self._moves = np.flatnonzero(step) - 1
        self._lengths = np.diff(self._taken)[self._moves].astype(float)
        self._most = int(tables.counts @ a)

    def at_least(self, odds: float, alpha: float) -> int:
        """The smallest n from FIRST_WEIGHTED on that is not rejected."""
        z = float(-ndtri(alpha))
        laws = ScoreLaws(self._cells, odds, math.sqrt(-2 * math.log(alpha)))
        variance, covariance = laws.variance[self._untouched], laws.covariance[self._untouched]
        widest = np.maximum.reduceat(laws.variance, self._untouched)
        first = FIRST_WEIGHTED
        while first < self._most:
            last = 2 * first - 1
            weight = weights(variance, covariance, self._counts, math.sqrt(2) * first / z)
            # A case adds at most 1 to the mean, so Cantelli's inequality rejects most blocks whole.
            gap = (self._counts * weight) @ laws.observed[self._untouched] - last
            if gap <= math.sqrt((self._counts * weight**2) @ widest * (1 / alpha - 1)):
                level = _Level(alpha, z, jump=float((weight * variance / np.maximum(covariance, 1e-300)).max()))
                start = max(z, _LEAST_ROOT) / math.sqrt((self._counts * weight**2) @ variance)
                least = math.ceil(self._critical(laws, weight[self._table], level, start, last) - 1e-6)
                if least <= last:
                    return max(least, first)
            first *= 2
        return self._most

    def _critical(self, laws: ScoreLaws, weight: Floats, level: "_Level", s: float, last: int) -> float:
        """The n, not a whole number, at which the tail of the worst choice is α; or any beyond `last` if it is too.

        At the saddlepoint s, Σψ + s·h = −r²/2. So each s gives the n at which r is the critical root, and the
        saddlepoint is the s at which that root is also √(2·Σ(s·ψ′ − ψ)). Any other s gives a smaller n.
        """
        low, high, before = 0.0, math.inf, None
        for _ in range(40):
            path = self._path(laws, weight, s)
            n = path.crossing(level)
            r, root, h, slope = path.tail(n, level)
            miss = math.log(root / r)
            low, high = (s, high) if miss > 0 else (low, s)
            if abs(miss) < _SETTLED / 2 or high - low < _SETTLED * s or (n == 0 and miss > 0 and slope + h > 0):
                break
            if path.reaching(math.log(level.alpha) - s * h) > last:  # Chernoff's inequality rejects the block
                break
            # A secant step in the logarithms. For a normal law r is proportional to s.
            power = min(max((before[1] - miss) / math.log(s / before[0]), 0.05), 3) if before else 1
            before = s, miss
            s *= math.exp(min(miss / power, 1))
            if not low < s < high:
                s = (low + high) / 2
        return n

    def _path(self, laws: ScoreLaws, weight: Floats, s: float) -> "_Path":
        """The knapsack, relaxed to each table's concave hull of ψ in m: take the steepest pieces first."""
        psi, mean, variance, covariance, spread = laws.tilted(s * weight)
        psi = psi - s * weight * laws.observed
        values = np.array([psi, weight * (mean - laws.observed), weight**2 * variance, weight * covariance, spread])
        table = self._table[self._moves]
        slopes = np.diff(psi)[self._moves] / self._lengths
        # The slopes of a concave hull are the decreasing fit to the slopes. The offset keeps the tables apart.
        offset = (np.ptp(slopes) + s) * table
        edges = isotonic_regression(slopes - offset, weights=self._lengths, increasing=False).blocks
        start, end = self._moves[edges[:-1]], self._moves[edges[1:] - 1] + 1
        gain, length = psi[end] - psi[start], self._taken[end] - self._taken[start]
        order = np.argsort(-gain / length)[: np.count_nonzero(gain > 0)]
        start, end = start[order], end[order]
        copies = self._counts[self._table[start]]
        origin = values[:, self._untouched] @ self._counts

        # Where moves skip some m, ψ may bulge above their chords. It is allowed what a corner between them would add.
        bulges = np.zeros(len(self._counts))
        np.maximum.at(bulges, table[1:], -np.diff(slopes) * (np.diff(table) == 0) * (self._lengths[:-1] - 1) / 2)
        lift = float(self._counts @ bulges)
        sums = np.column_stack([origin, (values[:, end] - values[:, start]) * copies]).cumsum(axis=1)
        return _Path(s, np.append(0, length[order] * copies).cumsum(), sums, lift)


@dataclass(frozen=True)
class _Level:
    """Where a tail falls to α."""

    alpha: float
    z: float
    jump: float
    """The most that one exposed case more moves the weighted score of any table, V/C times its weight."""

    def critical(self, s: float, r: float, u: float, h: float) -> tuple[float, float]:
        """The r at which the tail is α, and the continuity correction to use with it.

        The saddlepoint's r + log(u/r)/r = z needs a sum that is smooth on the scale r/s, its deviation near the
        threshold. As jumps outgrow that, it gives way to Chernoff's exp(−r²/2) = α, which holds for any law.
        """
        trust = min(max((_LUMPY - self.jump * s / r) / (_LUMPY - _SMOOTH), 0), 1)
        safe = math.sqrt(-2 * math.log(self.alpha))
        saddle = min(max(self.z - math.log(max(u, 1e-300) / r) / r, _LEAST_ROOT), safe)
        return safe + trust * (saddle - safe), trust * h


@dataclass(frozen=True, eq=False)
class _Path:
    """The choices with the largest Σψ at one s, as more and more cases are taken. It is straight between corners."""

    s: float
    taken: Floats
    sums: Floats
    """A column for each corner: Σψ, Σψ′, Σψ″, Σ cov(X, a) and Σ var(a)."""
    lift: float
    """What choices between the states might add to Σψ."""

    def reaching(self, psi: float) -> float:
        return float(np.interp(psi - self.lift, self.sums[0], self.taken))

    def tail(self, n: float, level: _Level) -> tuple[float, float, float, float]:
        """With n cases taken: r, the critical r, the continuity correction, and Σψ′."""
        psi, slope, curvature, covariance, spread = (float(np.interp(n, self.taken, row)) for row in self.sums)
        r = math.sqrt(max(2 * (self.s * slope - psi), 1e-12))
        u = self.s * math.sqrt(max(curvature, 0))
        return r, *level.critical(self.s, r, u, max(covariance, 0) / max(2 * spread, 1e-300)), slope

    def crossing(self, level: _Level) -> float:
        """The n at which Σψ + s·h = −r²/2 for the critical r, both of which depend on n."""

        def beyond(n: float) -> float:
            _, root, h, _ = self.tail(n, level)
            return n - self.reaching(-(root**2) / 2 - self.s * h)

        most = self.reaching(0)
        return float(brentq(beyond, 0, most, xtol=1e-4)) if most else 0.0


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
    return np.minimum(math.exp(brentq(surplus, *ends, xtol=1e-7)) * ratio, 1)
