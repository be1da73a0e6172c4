"""From p-values to the bound on the attributable effect, and to the sensitivity value."""

import math
from collections.abc import Callable
from functools import cache

from scipy.optimize import brentq
from scipy.special import ndtri, ndtri_exp

from casesquared._inference.worst_case import Tail, WorstCase
from casesquared._plan.assumptions import Method

# A p-value can equal α (1/20 for the table 3 0 0 3), and rounding must not turn that into a rejection.
_TIE = 1e-9


class Search:
    """The test of "A = n" on one study, by one method."""

    def __init__(self, worst: WorstCase, method: Method) -> None:
        self.worst = worst
        self._method = method
        # With no violators there is nothing to choose at n = 0, and one tilted law serves all odds.
        self._untouched = None if worst.violators else worst.tables

    def log_p(self, log_odds: float, attributed: int = 0) -> float:
        """The log of the largest p-value that the model allows."""
        left: Tail | None = None if attributed else self._untouched
        left = left or self.worst.left(attributed, log_odds)
        return left.log_tail(log_odds) if self._method == "exact" else left.log_normal_tail(log_odds)

    @property
    def is_monotone(self) -> bool:
        """Whether the p-value is certain never to fall as n or the odds grow, so that any search finds one bound."""
        return self._method == "exact" and self.worst.exactness == "exact"

    def capped(self, log_odds: float, alpha: float, cap: int) -> int:
        """The bound or `cap`, whichever is less. That is quick where the bound is far above it."""
        # A case taken out raises the excess by at most 1, and what is left obeys Bernstein's inequality.
        mean, variance = self.worst.tables.moments(log_odds)
        taken = cap + self.worst.violators + 2
        gap = -mean - taken
        if gap > 0 and gap**2 / (2 * (variance + taken + gap / 3)) > -math.log(alpha):
            return cap
        if self.is_monotone and cap <= self.worst.most and rejects(self.log_p(log_odds, cap - 1), alpha):
            return cap
        return min(self.at_least(log_odds, alpha, self.log_p(log_odds)), cap)

    def within(self, log_odds: float, alpha: float, least: int, most: int, guess: int) -> int:
        """The bound of a monotone test, when it is known to lie from `least` to `most`."""
        if least == most:
            return most
        return _first_crossing(lambda n: _score(self.log_p(log_odds, n), alpha), None, most, guess - 1, least - 1)

    def at_least(self, log_odds: float, alpha: float, log_p: float) -> int:
        """The smallest n that is not rejected, given the `log_p` of n = 0."""
        if not rejects(log_p, alpha):
            return 0

        def rough(n: int) -> float:
            return _score(self.worst.rough_log_tail(n, log_odds), alpha)

        most, at_zero = self.worst.most, _score(log_p, alpha)
        guess = _first_crossing(rough, at_zero, most, most // 2)
        return _first_crossing(lambda n: _score(self.log_p(log_odds, n), alpha), at_zero, most, guess - 1)

    def sensitivity_value(self, alpha: float) -> float | None:
        if not rejects(self.log_p(0.0), alpha):
            return None
        return odds_that_accept(self.log_p, alpha)


def rejects(log_p: float, alpha: float) -> bool:
    return log_p < math.log(alpha) - _TIE


def rejection_level(alpha: float) -> float:
    """For many p-values at once: those below this are the ones that `rejects`."""
    return alpha * math.exp(-_TIE)


def odds_that_accept(log_p: Callable[[float], float], alpha: float, start: float = 0.0, step: float = 1.0) -> float:
    """The odds at which a p-value rises to α, given its log at any log odds. As a z it is nearly a straight line."""
    return math.exp(increasing_root(lambda log_odds: _z_beyond(log_p(log_odds), alpha), start, step))


def _z_beyond(log_p: float, alpha: float) -> float:
    return float(ndtri_exp(min(log_p, -1e-15)) - ndtri(alpha))


def increasing_root(function: Callable[[float], float], start: float = 0.0, step: float = 1.0) -> float:
    """The log odds at which an increasing function passes through 0. A good `start` and `step` only save time."""
    function = cache(function)
    near, direction = start, 1 if function(start) < 0 else -1
    far = start + direction * step
    while direction * function(far) < 0:
        near, far = far, 2 * far - start
    return float(brentq(function, near, far, xtol=1e-11))


def _score(log_tail: float, alpha: float) -> float:
    """Nearly straight in n, and negative just where n is rejected."""
    distance = abs(_z_beyond(log_tail, alpha)) + 1e-12
    return -distance if rejects(log_tail, alpha) else distance


def _first_crossing(score: Callable[[int], float], at_zero: float | None, high: int, start: int, low: int = 0) -> int:
    """The n at which `score` stops being negative, as it is at `low` and is not at `high`.

    This is bisection, with secant steps tried first. Without the score at 0, the first step is to a neighbour.
    """
    n, last, last_score, steps = start, 0, at_zero, 0
    while high - low > 1:
        n = min(max(n, low + 1), high - 1)
        value = score(n)
        low, high = (n, high) if value < 0 else (low, n)
        slope = math.inf if last_score is None else (value - last_score) / (n - last)
        if slope <= 0 and at_zero is not None:
            slope = (value - at_zero) / n
        last, last_score, steps = n, value, steps + 1
        n = math.ceil(n - value / slope) if slope > 0 and (steps < 12 or steps % 2) else (low + high) // 2
    return high
