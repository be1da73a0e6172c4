"""docs/method.md, "The paper's bound". The least n whose p-value is α or more, once the worst n cases are out."""

import math
from functools import cached_property

from casesquared._base import numerals
from casesquared._method import estimates
from casesquared._method.curve import Point, on_chord
from casesquared._method.model import Bound, Description, Limit, Method
from casesquared._method.odds_ratio import OddsRatio, odds_ratio
from casesquared._method.tails.roots import rejects
from casesquared._method.worst_case.choice import worst_case
from casesquared._method.worst_case.search import Search


class PapersBound(Method):
    @cached_property
    def search(self) -> Search:
        return Search(worst_case(self.evidence.tables, self.assumptions.violators), self.assumptions.method)

    @cached_property
    def _without_violators(self) -> Search:
        if not self.assumptions.violators:
            return self.search
        return Search(worst_case(self.evidence.tables, 0), self.assumptions.method)

    def log_odds(self, bias: float) -> float:
        return math.log(self.allowance * bias)

    @property
    def narrow_cases(self) -> tuple[float, float]:
        exposed, unexposed = (self.evidence.tables.counts @ self.evidence.tables.cells[:, :2]).tolist()
        return exposed, unexposed

    def limit(self, bias: float) -> Limit:
        at_least = self.search.at_least(self.log_odds(bias), self.assumptions.alpha, self.log_p(bias))
        return Limit(at_least, self.search.worst.exactness, at_least)

    def log_p(self, bias: float) -> float:
        return self.search.log_p(self.log_odds(bias))

    def log_p_low(self, bias: float) -> float:
        """The violators are "up to" so many. There may be none, so they do not raise the lower end."""
        return self._without_violators.log_p(self.log_odds(bias))

    def sensitivity_value(self) -> float | None:
        if not rejects(self.log_p(1.0), self.assumptions.alpha):
            return None
        value = self.search.sensitivity_value(self.assumptions.alpha)
        return value and max(value / self.allowance, 1.0)

    def caused(self, bias: float) -> float:
        return estimates.caused_cases(self.evidence.tables, self.evidence.score_gamma * bias)

    def about_estimate(self, cases: float, ratio: OddsRatio) -> estimates.Estimate:
        return estimates.estimate(self.evidence.tables, ratio, cases, self.evidence.score_gamma)

    def odds_ratio(self) -> OddsRatio:
        return odds_ratio(self.evidence.tables, self.assumptions.alpha)

    def information(self, log_odds_ratio: float) -> float:
        """The information about the log odds ratio is the variance of T."""
        return self.evidence.tables.moments(log_odds_ratio)[1]

    @property
    def is_quick(self) -> bool:
        return self.search.worst.is_quick

    def between(self, bias: float, sides: tuple[Point, Point] | None) -> int:
        """The bound at a bias. Where it can only fall as the bias grows, the bounds on either side save time."""
        if sides is None or not self.search.is_monotone:
            return self.at_least(bias)
        least, most, guess = sides[1].at_least, sides[0].at_least, round(on_chord(*sides, bias))
        return self.search.within(self.log_odds(bias), self.assumptions.alpha, least, most, guess)

    @property
    def tails(self) -> str:
        is_exact = self.assumptions.method == "exact"
        return "exact noncentral hypergeometric tails" if is_exact else "the normal approximation"

    def describe(self, without_bias: Bound) -> Description:
        how = "exactly"
        if without_bias.worst_case == "asymptotic":
            how = "by asymptotic separability (Gastwirth, Krieger and Rosenbaum 2000)"
        return Description(
            bound=f"{numerals.level(self.assumptions.alpha)} bound of Chen, Ye and Small",
            odds_ratio="by conditional maximum likelihood",
            test=f"We used {self.tails}, and found the least favourable choice of attributed cases {how}.",
        )
