"""docs/method.md, "The adjusted analysis", step 7. Cornfield's test of one weighted table.

Hold the table's margins, and let δ be the observed a less the fitted one. The fitted cells are then a − δ, b + δ,
c + δ and d − δ, their odds ratio is the one under test, and z = (δ − ½)·√(Σ 1/fitted cell).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtri, stdtr, stdtrit


@dataclass(frozen=True)
class Rung:
    table: tuple[float, ...]
    """The effective a, b, c and d: the numbers of independent cases of equal weight that would be as precise."""
    null_odds_ratio: float
    """R, the odds ratio that this table would show with no effect."""
    counted: float
    """The sum of the weights of the exposed narrow cases. A caused case adds at most its sampling weight."""
    reach: float
    """That sum as a share of all exposed narrow cases."""
    noise: float
    design_effect: float
    """By how much clusters and imputation multiply the variance."""
    degrees_of_freedom: float | None = None
    """Of Student's law. Without clusters or imputation there are none, and the law is the normal one."""

    @property
    def odds_ratio(self) -> float | None:
        a, b, c, d = self.table
        if b * c:
            return a * d / (b * c * self.null_odds_ratio)
        return math.inf if a * d else None

    def critical(self, alpha: float) -> float:
        """The z at which a one-sided test rejects."""
        return -float(stdtrit(self.degrees_of_freedom, alpha) if self.degrees_of_freedom else ndtri(alpha))

    def log_p(self, bias: float) -> float:
        """The log of the p-value for no effect."""
        (a, b, c, d), odds = self.table, bias * self.null_odds_ratio
        if min(a, d) <= 0.5:
            return 0.0
        # δ solves (a − δ)(d − δ) = odds·(b + δ)(c + δ). This form of the root has no cancellation.
        root = math.sqrt((odds * (b - c)) ** 2 + 2 * odds * ((a + d) * (b + c) + 2 * (b * c + a * d)) + (a - d) ** 2)
        excess = 2 * (a * d - odds * b * c) / (a + d + odds * (b + c) + root)
        z = _z(a - excess, b + excess, c + excess, d - excess, excess)
        if self.degrees_of_freedom is None:
            return float(log_ndtr(-z))
        return math.log(max(stdtr(self.degrees_of_freedom, -z), 1e-300))

    def lower_limit(self, alpha: float) -> float:
        """The bias at which the p-value is α. It is 0 if the test rejects at no bias at all."""
        a, b, c, d = self.table
        excess = self._critical_excess(lambda excess: a - excess, min(a, d), alpha)
        if excess is None:
            return 0.0
        return (a - excess) * (d - excess) / ((b + excess) * (c + excess) * self.null_odds_ratio)

    def upper_limit(self, alpha: float) -> float:
        a, b, c, d = self.table
        mirrored = Rung((b, a, d, c), 1 / self.null_odds_ratio, 0, 0, 0, 1, self.degrees_of_freedom).lower_limit(alpha)
        return 1 / mirrored if mirrored else math.inf

    def rejects_below(self, bias: float, alpha: float) -> float:
        """The number of caused cases, not a whole one, below which the test rejects.

        To test n, the effective a shrinks by the factor 1 − n/counted. Given δ, the odds ratio fixes the fitted a.
        """
        (a, b, c, d), odds = self.table, bias * self.null_odds_ratio

        def fitted(excess: float) -> float:
            return odds * (b + excess) * (c + excess) / (d - excess)

        excess = self._critical_excess(fitted, d, alpha)
        return self.counted * (1 - (fitted(excess) + excess) / a) if a and excess else 0.0

    def _critical_excess(self, fitted: Callable[[float], float], most: float, alpha: float) -> float | None:
        """The δ, below `most`, at which z is critical. None if there is none."""
        (_, b, c, d), critical, end = self.table, self.critical(alpha), most * (1 - 1e-12)

        def beyond(excess: float) -> float:
            return _z(fitted(excess), b + excess, c + excess, d - excess, excess) - critical

        return float(brentq(beyond, 0.5, end, xtol=1e-12)) if end > 0.5 and beyond(end) > 0 else None


@dataclass(frozen=True)
class Ladder:
    """All that the adjusted analysis stores. The first rung is the most precise, and the last counts the most."""

    rungs: tuple[Rung, ...]
    exposed_narrow: float
    unexposed_narrow: float
    """With sampling weights, these two are the sums of the weights."""
    is_whole: bool
    """Whether all sampling weights are whole numbers, so that the weighted number of caused cases is one too."""


def _z(a: float, b: float, c: float, d: float, excess: float) -> float:
    return (excess - 0.5) * math.sqrt(sum(1 / max(cell, 1e-300) for cell in (a, b, c, d)))
