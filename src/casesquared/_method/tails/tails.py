"""docs/method.md, "Tails". P(T ≥ observed): exact, however small, or by the normal approximation.

The exact tail inverts the characteristic function of the total excess. That has a noise floor near 10⁻¹⁶,
so a far tail is computed at the odds ψ that centre the law on the threshold h, and tilted back:

    P_K(excess ≥ h) = norm(ψ) / norm(K) · Σ_{k ≥ h} (K/ψ)^k P_ψ(k).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr

from casesquared._base.arrays import Floats, Ints
from casesquared._method.tails.laws import Laws, laws_of, reach, support

_FAR = 2.5  # standard deviations beyond which a tail is tilted
_NOISE = 1e-12  # more than the absolute error of an inversion


@dataclass(frozen=True, eq=False)
class Tables:
    """Distinct tables, and how many there are of each. Its tail is P(total excess ≥ `threshold`)."""

    cells: Ints
    counts: Ints
    threshold: int = 0

    def moments(self, log_odds: float) -> tuple[float, float]:
        """The mean and the variance of the total excess."""
        laws = self._laws(log_odds)
        return float(self.counts @ laws.mean), float(self.counts @ laws.variance)

    def log_normal_tail(self, log_odds: float) -> float:
        """With the exact mean and variance, and no continuity correction."""
        mean, variance = self.moments(log_odds)
        return float(log_normal(np.array(mean - self.threshold), np.array(variance)))

    def log_tail(self, log_odds: float) -> float:
        if self.threshold <= self.counts @ support(self.cells)[0]:
            return 0.0
        laws = self._laws(log_odds)
        spectrum = self._centred if self._shortfall(laws) > _FAR else _Spectrum.of(laws, log_odds, self.counts)
        log_scale, tail = spectrum.tail(laws, log_odds, self.threshold)
        return min(0.0, float(log_scale + math.log(tail)))

    @cached_property
    def _laws(self) -> Callable[[float], Laws]:
        return lru_cache(maxsize=1)(partial(laws_of, self.cells))

    def _shortfall(self, laws: Laws) -> float:
        """How many standard deviations the mean lies below the edge of the tail."""
        deviation = math.sqrt(self.counts @ laws.variance)
        return (self.threshold - 0.5 - float(self.counts @ laws.mean)) / max(deviation, 1e-150)

    @cached_property
    def _centred(self) -> "_Spectrum":
        """The law at odds that put its mean near the threshold. It serves the far tails at all odds."""
        a, b, c, d = self.cells.T + 0.5
        weights = self.counts / (a + b + c + d)
        log_odds = math.log(weights @ (a * d) / (weights @ (b * c)))  # Mantel-Haenszel, as a start
        low, high = -math.inf, math.inf
        while abs(shortfall := self._shortfall(laws := laws_of(self.cells, log_odds))) > 1:
            # Newton's method: the variance is the slope of the mean in the log odds.
            low, high = (log_odds, high) if shortfall > 0 else (low, log_odds)
            log_odds += min(max(shortfall / math.sqrt(self.counts @ laws.variance), -2), 2)
            if not low < log_odds < high:
                log_odds = (low + high) / 2
        return _Spectrum.of(laws, log_odds, self.counts)


@dataclass(frozen=True, eq=False)
class Alternatives:
    """Many lists of tables, each a row of `counts`. Its tail is the largest of theirs."""

    cells: Ints
    counts: Floats

    def log_normal_tail(self, log_odds: float) -> float:
        return float(self._log_normal_tails(laws_of(self.cells, log_odds)).max())

    def log_tail(self, log_odds: float) -> float:
        """Bound all the tails from above in one inversion, then compute those that could be the largest."""
        laws = laws_of(self.cells, log_odds)
        likely = self._row(int(self._log_normal_tails(laws).argmax()))
        best = likely.log_tail(log_odds)
        tilted = likely._centred.log_odds if best < math.log(1e-4) else log_odds
        spectrum = _Spectrum.of(laws_of(self.cells, tilted), tilted, self.counts)
        log_scale, tails = spectrum.tail(laws, log_odds, 0)
        ceilings = np.minimum(log_scale + np.log(np.maximum(tails, 0) + _NOISE), 0)
        for row in np.argsort(-ceilings):
            if ceilings[row] <= best + 1e-10:
                break
            best = max(best, self._row(row).log_tail(log_odds))
        return best

    def _log_normal_tails(self, laws: Laws) -> Floats:
        return log_normal(self.counts @ laws.mean, self.counts @ laws.variance)

    def _row(self, row: int) -> Tables:
        used = self.counts[row] > 0
        return Tables(self.cells[used], self.counts[row, used].astype(np.int64))


def log_normal(mean: Floats, variance: Floats) -> Floats:
    """log P(X ≥ 0). An excess with no variance is 0 for certain."""
    return np.where(variance > 0, log_ndtr(mean / np.sqrt(np.maximum(variance, 1e-300))), 0.0)


@dataclass(frozen=True, eq=False)
class _Spectrum:
    """The characteristic function of the total excess less `low`, for one row of counts or for many."""

    laws: Laws
    log_odds: float
    counts: Ints | Floats
    low: int
    size: int
    """The law lies on `size` whole numbers from `low` on. It is odd, so that frequencies pair up."""
    frequencies: Floats
    values: NDArray[np.complex128]

    @classmethod
    def of(cls, laws: Laws, log_odds: float, counts: Ints | Floats) -> "_Spectrum":
        mean, variance, first = counts @ laws.mean, counts @ laws.variance, counts @ laws.first
        spread = reach(variance)
        low = math.floor(np.maximum(mean - spread, first).min())
        high = math.ceil(np.minimum(mean + spread, first + counts @ (laws.width - 1)).max())
        size = (high - low + 1) | 1
        # For a sum of 0/1 variables |φ(ω)| ≤ exp(−variance (1 − cos ω)), so a few dozen frequencies do.
        highest = math.acos(1 - 40 / max(variance.min(), 20))
        step = 2 * math.pi / size
        frequencies = step * np.arange(min(size // 2, int(highest / step)) + 1)

        waves = np.exp(1j * np.outer(np.arange(laws.width.max()), frequencies))
        values = _product_of_powers(_times(laws.padded(), waves), counts)
        values *= np.exp(1j * np.multiply.outer((first - low) % size, frequencies))
        return cls(laws, log_odds, counts, low, size, frequencies, values)

    def tail(self, laws: Laws, log_odds: float, threshold: int) -> tuple[Floats, Floats]:
        """The tail under `laws`, as the log of a scale and a factor that carries the noise."""
        tilt = self.log_odds - log_odds
        start = max(threshold, self.low)
        terms = max(self.low + self.size - start, 0)
        # Σ exp(−(tilt + iω) j) over j < terms. The tiny term keeps 0/0 away at tilt = ω = 0.
        decay = -(tilt + 1e-30 + 1j * self.frequencies)
        kernel = np.expm1(decay * terms) / np.expm1(decay) * np.exp(-1j * self.frequencies * (start - self.low))
        kernel[1:] *= 2
        log_scale = self.counts @ (self.laws.log_norm - laws.log_norm) - tilt * start
        return log_scale, (self.values @ kernel).real / self.size


def _product_of_powers(factors: NDArray[np.complex128], counts: Ints | Floats) -> NDArray[np.complex128]:
    """The product of the rows of `factors`, each taken `counts` times, for one row of counts or for many.

    Most tables of a large study occur once. Their rows are simply multiplied, since logarithms are slow.
    """
    once = (np.atleast_2d(counts) == 1).all(axis=0)
    logs = factors[~once]
    # The complex logarithm, in parts, since NumPy's is slow near the unit circle.
    logs.real, logs.imag = np.log(logs.real**2 + logs.imag**2 + 1e-300) / 2, np.arctan2(logs.imag, logs.real)
    product: NDArray[np.complex128] = factors[once].prod(axis=0) * np.exp(_times(counts[..., ~once], logs))
    return product


def _times(real: Ints | Floats, matrix: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """`real @ matrix`, without making a complex copy of `real`."""
    product = real @ matrix.view(np.float64)
    return product.view(np.complex128)
