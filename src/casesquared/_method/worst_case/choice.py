"""docs/method.md, "The worst case". Which cases to take out of the tables so that the p-value is largest.

Attributed cases come from a. Violators are unexposed, and always come from d: taking a case from d moves a
table's excess up in likelihood ratio order, and taking one from b moves it down. Taking one from a moves it
up too. So the worst choice takes as many as it may.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Literal, Protocol

import numpy as np

from casesquared._method.tails.laws import support
from casesquared._method.tails.tails import Tables
from casesquared._method.worst_case.enumeration import Enumeration, TooManyChoicesError, reduced
from casesquared._method.worst_case.knapsack import Knapsack

Exactness = Literal["exact", "asymptotic"]

_TIE_BREAK = 1e-6
_CUT_BUDGET = 30_000  # cuts of the knapsack × distinct tables


class Tail(Protocol):
    def log_tail(self, log_odds: float) -> float: ...

    def log_normal_tail(self, log_odds: float) -> float: ...


class WorstCase:
    """The worst choice, for tables that leave only one: a single table, or none that can vary."""

    exactness: Exactness = "exact"
    is_quick = True
    """Whether a bound takes only about a millisecond."""

    def __init__(self, tables: Tables, violators: int) -> None:
        self.tables = tables
        self.violators = min(violators, int(tables.counts @ tables.cells[:, 3]))
        self.most = int(tables.counts @ tables.cells[:, 0])
        """With this many cases attributed, the p-value is 1."""

    def left(self, attributed: int, log_odds: float) -> Tail:
        """What the worst choice leaves."""
        return Tables(reduced(self.tables.cells, np.array([attributed, self.violators])), self.tables.counts)

    def rough_log_tail(self, attributed: int, log_odds: float) -> float:
        """A quick stand-in for the tail of `left`, only to guess where the bound lies."""
        return self.left(attributed, log_odds).log_normal_tail(log_odds)


class _SmallestChance(WorstCase):
    """Sets with one narrow case: take those in which it was least likely to be the exposed one.

    That chance is K(c + 1) / (K(c + 1) + d), so their order is the same for all K. In a pair, a violator
    ends the set just as an attributed case does.
    """

    def __init__(self, tables: Tables, violators: int) -> None:
        a, _, c, d = tables.cells.T
        order = np.argsort(-a * d / (c + 1), kind="stable")
        super().__init__(Tables(tables.cells[order], tables.counts[order]), violators)
        self._stock = (a * tables.counts)[order]

    def left(self, attributed: int, log_odds: float) -> Tail:
        before = self._stock.cumsum() - self._stock
        taken = np.minimum(np.maximum(attributed + self.violators - before, 0), self._stock)
        return Tables(self.tables.cells, self.tables.counts - taken)


class _Enumerated(WorstCase):
    is_quick = False

    def __init__(self, tables: Tables, violators: int) -> None:
        super().__init__(tables, violators)
        self._enumeration = Enumeration(tables, self.violators)

    def left(self, attributed: int, log_odds: float) -> Tail:
        return self._enumeration.choices(attributed)


@dataclass(frozen=True)
class _Larger:
    choices: tuple[Tables, ...]

    def log_tail(self, log_odds: float) -> float:
        return max(choice.log_tail(log_odds) for choice in self.choices)

    def log_normal_tail(self, log_odds: float) -> float:
        return max(choice.log_normal_tail(log_odds) for choice in self.choices)


class Separable(WorstCase):
    """Asymptotic separability: the largest expected T, then the largest variance.

    The tail of a choice is about Φ(mean / deviation), where the mean of its total excess is negative near the bound.
    In a large study all good choices have nearly the same deviation, so the mean decides. In a finite one, a choice
    with a little less mean and more variance can have the larger tail, and the rule alone would then reject an n
    that it should not. So a *rival* choice, which trades mean for variance, is tried too, and the larger exact tail
    is kept. Both are real choices, so that can only lower the bound towards the exact one.

    The knapsack knows only means. But the variance is the slope of the mean in the log odds, so the mean at odds
    K·exp(λ) is about mean + λ·variance. Solving at a tiny λ therefore breaks ties by variance, and solving at a
    larger one gives the rival.
    """

    exactness: Exactness = "asymptotic"
    is_quick = False

    def __init__(self, tables: Tables, violators: int) -> None:
        super().__init__(tables, violators)
        self._knapsack = lru_cache(maxsize=6)(partial(Knapsack, tables))
        work = len(tables.cells) * (5 if self.violators else 1)
        self.cuts = min(max(_CUT_BUDGET // work, 10), 300)

    def by_expectation(self, attributed: int, log_odds: float, cuts: int) -> Tables:
        return self._knapsack(log_odds + _TIE_BREAK).solve(attributed, self.violators, cuts=cuts)

    def left(self, attributed: int, log_odds: float) -> Tail:
        rule = self.by_expectation(attributed, log_odds, self.cuts)
        mean, variance = rule.moments(log_odds)
        if mean >= 0 or variance == 0:
            return rule
        # Differentiating z = mean / √variance shows that a unit of variance is worth λ = −mean / (2 variance) units
        # of mean, with half a case added for continuity. Past λ = 1 the slope is no guide. Rounding λ to a power of
        # √2 lets neighbouring n share one knapsack.
        trade = 2 ** (round(2 * math.log2(min((0.5 - mean) / (2 * variance), 1))) / 2)
        rival = self._knapsack(log_odds + trade).solve(attributed, self.violators, cuts=self.cuts // 3)
        return _Larger((rule, Tables(rival.cells, rival.counts)))

    def rough_log_tail(self, attributed: int, log_odds: float) -> float:
        return self.by_expectation(attributed, log_odds, cuts=0).log_normal_tail(log_odds)


def varying(tables: Tables) -> Tables:
    """Leave out tables that their margins fix. They stay fixed whatever is taken from them."""
    least, greatest = support(tables.cells)
    varies = least < greatest
    if not varies.any():
        return Tables(np.zeros((1, 4), np.int64), np.ones(1, np.int64))
    return Tables(tables.cells[varies], tables.counts[varies])


def worst_case(tables: Tables, violators: int) -> WorstCase:
    """The best way that these tables allow."""
    tables = varying(tables)
    a, b, c, d = tables.cells.T
    if tables.counts.sum() == 1:
        return WorstCase(tables, violators)
    if (a + b == 1).all() and (violators == 0 or (c + d == 1).all()):
        return _SmallestChance(tables, violators)
    with suppress(TooManyChoicesError):
        return _Enumerated(tables, violators)
    return Separable(tables, violators)
