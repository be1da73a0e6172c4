"""docs/method.md, "The worst case". The least number of caused cases that the worst choice does not reject."""

import math

from casesquared._method.tails.roots import first_crossing, margin, odds_that_accept, rejects
from casesquared._method.worst_case.choice import Tail, WorstCase
from casesquared._plan.assumptions import Tails


class Search:
    """The test of "A = n" on one study, by one method."""

    def __init__(self, worst: WorstCase, method: Tails) -> None:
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
        return first_crossing(lambda n: margin(self.log_p(log_odds, n), alpha), None, most, guess - 1, least - 1)

    def at_least(self, log_odds: float, alpha: float, log_p: float) -> int:
        """The smallest n that is not rejected, given the `log_p` of n = 0."""
        if not rejects(log_p, alpha):
            return 0

        def rough(n: int) -> float:
            return margin(self.worst.rough_log_tail(n, log_odds), alpha)

        most, at_zero = self.worst.most, margin(log_p, alpha)
        guess = first_crossing(rough, at_zero, most, most // 2)
        return first_crossing(lambda n: margin(self.log_p(log_odds, n), alpha), at_zero, most, guess - 1)

    def sensitivity_value(self, alpha: float) -> float | None:
        if not rejects(self.log_p(0.0), alpha):
            return None
        return odds_that_accept(self.log_p, alpha)
