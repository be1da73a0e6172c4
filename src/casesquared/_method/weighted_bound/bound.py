"""docs/method.md, "The weighted bound". Which test each n gets. `saddlepoint.py` has the weighted test itself."""

from dataclasses import replace
from functools import cached_property

from casesquared._base import numerals
from casesquared._method.curve import Point
from casesquared._method.model import Bound, Description, Limit
from casesquared._method.papers_bound import PapersBound
from casesquared._method.weighted_bound.saddlepoint import FIRST_WEIGHTED, Weighted, starts_a_block
from casesquared._method.worst_case.choice import varying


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
            return paper
        return Limit(self._by_score(bias), "asymptotic", paper.at_least)

    def at_least(self, bias: float) -> int:
        if self.falls_back:
            return super().at_least(bias)
        paper = self.search.capped(self.log_odds(bias), self.assumptions.alpha, FIRST_WEIGHTED)
        return paper if paper < FIRST_WEIGHTED else self._by_score(bias)

    def _by_score(self, bias: float) -> int:
        return self._weighted.at_least(self.allowance * bias, self.assumptions.alpha)

    @property
    def is_quick(self) -> bool:
        return bool(self.falls_back) and super().is_quick

    def between(self, bias: float, sides: tuple[Point, Point] | None) -> int:
        if self.falls_back or sides is None or sides[0].at_least < FIRST_WEIGHTED:
            return super().between(bias, sides)
        # If the paper's rule rejected the smallest numbers at a larger bias, it has no need to try them again.
        return self._by_score(bias) if sides[1].at_least >= FIRST_WEIGHTED else self.at_least(bias)

    def describe(self, without_bias: Bound) -> Description:
        paper = super().describe(without_bias)
        if self.falls_back:
            remark = f"The weighted bound was chosen, but does not differ here, since {self.falls_back}."
            return replace(paper, remark=remark)
        level = numerals.level(self.assumptions.alpha)
        return replace(
            paper,
            bound=f"weighted {level} bound (below {FIRST_WEIGHTED}, that of Chen, Ye and Small)",
            test=f"Bounds from {FIRST_WEIGHTED} upwards use a weighted score, with the same assumptions and a "
            f"saddlepoint tail; smaller bounds and p-values use {self.tails}.",
            own_name="the weighted bound",
            whose=_whose,
            is_seam=starts_a_block,
        )


def _whose(at_least: int) -> str:
    if at_least < FIRST_WEIGHTED:
        return f"Below {FIRST_WEIGHTED}, the bound is that of Chen, Ye and Small."
    return "This is casesquared's weighted bound."
