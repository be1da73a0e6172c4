"""docs/method.md, "Power". Matched sets, given how many there are of each kind: one study a row of `margins`."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtr, ndtri

from casesquared._base.arrays import Floats, Ints
from casesquared._method.tails.roots import rejection_level

_CHEAP = 60_000  # margins × values of T


@dataclass(frozen=True, eq=False)
class GivenMargins:
    log_odds: Floats
    """For each kind of set, that its narrow case is exposed, with no effect and no bias."""
    odds_ratio: float
    bias: float
    alpha: float

    def exact(self, margins: Ints) -> Floats:
        """One Fourier inversion gives the law of T at the larger of the two odds. Tilting gives it at the other.

        Tilting down shrinks the inversion's noise in the upper tail, so a tiny α is no trouble. It swells the noise
        only where T is too low to occur.
        """
        top = max(self.odds_ratio, self.bias)
        chances, size = expit(self.log_odds + math.log(top)), self._size(margins)
        lowest = np.rint(margins @ chances).astype(np.int64) - size // 2
        frequencies = 2 * math.pi / size * np.arange(size // 2 + 1)
        each = np.log(1 - chances[:, None] + np.outer(chances, np.exp(-1j * frequencies)))
        angles = margins @ each.imag + np.outer(lowest, frequencies)
        law = np.fft.irfft(np.exp(margins @ each.real + 1j * angles), size).clip(0)

        def law_at(odds: float) -> Floats:
            if odds == top:
                return law
            log_norms = np.logaddexp(0, self.log_odds + math.log(top)) - np.logaddexp(0, self.log_odds + math.log(odds))
            log_tilt = (margins @ log_norms)[:, None] + (lowest[:, None] + np.arange(size)) * math.log(odds / top)
            tilted: Floats = law * np.exp(np.minimum(log_tilt, 100))
            return tilted

        p_values = law_at(self.bias)[:, ::-1].cumsum(axis=1)[:, ::-1]
        powers: Floats = (law_at(self.odds_ratio) * (p_values < rejection_level(self.alpha))).sum(axis=1)
        return powers

    def approximate(self, margins: Ints) -> Floats:
        """The critical value by Cornish and Fisher's series, and the chance of reaching it by Edgeworth's."""
        z = -ndtri(self.alpha)
        mean, deviation, skew, kurtosis = self._shape(margins, self.bias)
        quantile = z + skew * (z**2 - 1) / 6 + kurtosis * (z**3 - 3 * z) / 24 - skew**2 * (2 * z**3 - 5 * z) / 36
        critical = np.floor(mean + deviation * quantile + 0.5) + 1

        mean, deviation, skew, kurtosis = self._shape(margins, self.odds_ratio)
        x = (critical - 0.5 - mean) / deviation
        terms = skew * (x**2 - 1) / 6 + kurtosis * x * (x**2 - 3) / 24 + skew**2 * x * (x**2 * (x**2 - 10) + 15) / 72
        powers: Floats = (ndtr(-x) + np.exp(-(x**2) / 2) / math.sqrt(2 * math.pi) * terms).clip(0, 1)
        return powers

    def excess(self) -> Floats:
        """What a set of each kind adds to the mean of T, beyond what the bias could explain."""
        excess: Floats = expit(self.log_odds + math.log(self.odds_ratio)) - expit(self.log_odds + math.log(self.bias))
        return excess

    def deviation(self, expected: Floats) -> float:
        """The standard deviation of T, at the odds that make it smaller; at least 1."""
        variance = min(float(expected @ self._variances(odds)) for odds in (self.odds_ratio, self.bias))
        return math.sqrt(max(variance, 1))

    def is_large(self, expected: Floats) -> bool:
        """Whether the series will do. The first term that they leave out grows as z⁴ over the deviation cubed."""
        return bool(self.deviation(expected) ** 3 >= max(125, 5 * ndtri(self.alpha) ** 4))

    def is_cheap(self, margins: Ints) -> bool:
        return len(margins) * self._size(margins) <= _CHEAP

    def _size(self, margins: Ints) -> int:
        """How many values of T, around its mean, hold its law."""
        deviation = math.sqrt((margins @ self._variances(max(self.odds_ratio, self.bias))).max())
        return 8 * math.ceil((11 * deviation + 8) / 8)

    def _variances(self, odds: float) -> Floats:
        variances: Floats = expit(self.log_odds + math.log(odds)) * expit(-self.log_odds - math.log(odds))
        return variances

    def _shape(self, margins: Ints, odds: float) -> tuple[Floats, Floats, Floats, Floats]:
        """The mean, deviation, skewness and excess kurtosis of T, with Sheppard's correction for whole numbers."""
        p, v = expit(self.log_odds + math.log(odds)), self._variances(odds)
        mean, variance, third, fourth = np.array([p, v, v * (1 - 2 * p), v * (1 - 6 * v)]) @ margins.T
        variance = variance - 1 / 12
        return mean, np.sqrt(variance), third / variance**1.5, fourth / variance**2
