"""docs/method.md, "Tails". The odds, or the number of cases, at which a p-value reaches α."""

import math
from collections.abc import Callable
from functools import cache

from scipy.optimize import brentq
from scipy.special import ndtri, ndtri_exp

# A p-value can equal α (1/20 for the table 3 0 0 3), and rounding must not turn that into a rejection.
_TIE = 1e-9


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


def margin(log_tail: float, alpha: float) -> float:
    """How far a p-value is above α, as a z. It is negative just where the test rejects, and nearly straight in n."""
    distance = abs(_z_beyond(log_tail, alpha)) + 1e-12
    return -distance if rejects(log_tail, alpha) else distance


def first_crossing(score: Callable[[int], float], at_zero: float | None, high: int, start: int, low: int = 0) -> int:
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
