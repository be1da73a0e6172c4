"""docs/method.md, "The weighted bound". Which test each n gets. `saddlepoint.py` has the weighted test itself."""

from dataclasses import replace
from functools import cached_property

from casesquared._base import numerals
from casesquared._method.adjusted_bound import AdjustedBound
from casesquared._method.curve import Point
from casesquared._method.model import Bound, Description, Limit
from casesquared._method.papers_bound import PapersBound
from casesquared._method.weighted_bound.saddlepoint import FIRST_WEIGHTED, Weighted, starts_a_block
from casesquared._method.worst_case.choice import varying
from casesquared._plan.assumptions import Assumptions


class WeightedBound(PapersBound):
    """The p-value, the sensitivity value and any bound below FIRST_WEIGHTED are the paper's, at the allowance."""

    includes_allowance = True

    @cached_property
    def _weighted(self) -> Weighted:
        return Weighted(varying(self.evidence.tables))

    @cached_property
    def falls_back(self) -> str | None:
        """Why it is the paper's bound at every bias, if it is."""
        every, informative = self.evidence.tables, varying(self.evidence.tables)
        if informative.counts.sum() == 1:
            return "there is one table" if every.counts.sum() == 1 else "at most one table carries information"
        if (informative.cells.sum(axis=1) == 2).all():
            pairs = (every.cells.sum(axis=1) == 2).all()
            return "the sets are pairs" if pairs else "the sets that carry information are pairs"
        return "violators are allowed for" if self.assumptions.violators else None

    def limit(self, bias: float) -> Limit:
        paper = super().limit(bias)
        if self.falls_back or paper.at_least < FIRST_WEIGHTED:
            held = self._held(paper.at_least, bias)
            return paper if held == paper.at_least else Limit(held, "asymptotic", paper.at_least)
        return Limit(self._by_score(bias), "asymptotic", paper.at_least)

    def at_least(self, bias: float) -> int:
        if self.falls_back:
            return super().at_least(bias)
        paper = self.search.capped(self.log_odds(bias), self.assumptions.alpha, FIRST_WEIGHTED)
        return self._held(paper, bias) if paper < FIRST_WEIGHTED else self._by_score(bias)

    def _by_score(self, bias: float) -> int:
        return self._held(self._weighted.at_least(self.allowance * bias, self.assumptions.alpha), bias)

    def _held(self, at_least: int, bias: float) -> int:
        """Sets may claim no more than the adjusted analysis does. The lesser of two bounds is valid if either is."""
        if self.evidence.ladder is None or not at_least:
            return at_least
        return min(at_least, AdjustedBound(self.evidence, Assumptions(self.assumptions.alpha)).at_least(bias))

    @property
    def is_quick(self) -> bool:
        return bool(self.falls_back) and super().is_quick

    def between(self, bias: float, sides: tuple[Point, Point] | None) -> int:
        # If the paper's rule rejected the smallest numbers at a larger bias, it has no need to try them again.
        if sides and sides[1].at_least >= FIRST_WEIGHTED and not self.falls_back:
            return self._by_score(bias)
        return self.at_least(bias)

    def describe(self, without_bias: Bound) -> Description:
        paper = super().describe(without_bias)
        held = " No bound could exceed that of the adjusted analysis." if self.evidence.ladder else ""
        if self.falls_back:
            remark = f"The weighted bound was chosen, but does not differ here, since {self.falls_back}."
            return replace(paper, remark=remark, test=paper.test + held)
        level = numerals.level(self.assumptions.alpha)
        return replace(
            paper,
            bound=f"weighted {level} bound of casesquared",
            test=f"Bounds from {FIRST_WEIGHTED} upwards use a weighted score, with the same assumptions and an "
            f"asymptotic saddlepoint tail; smaller bounds and p-values are those of Chen, Ye and Small, and use "
            f"{self.tails}.{held}",
            own_name="the weighted bound",
            whose=_whose(without_bias),
            is_seam=starts_a_block,
        )


def _whose(row: Bound) -> str:
    if row.at_least == row.paper_at_least and row.at_least < FIRST_WEIGHTED:
        return f"Below {FIRST_WEIGHTED}, the bound is that of Chen, Ye and Small."
    return "This is casesquared's weighted bound."
