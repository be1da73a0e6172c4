"""The asymptotic worst case against enumeration, and the cost of stopping its knapsack early.

These reach into the package, to force a rule on studies for which it would choose another.
"""

import math
from collections import Counter

import numpy as np

from casesquared._method.tails.tails import Tables
from casesquared._method.worst_case.choice import Separable, varying, worst_case
from casesquared._method.worst_case.search import Search

# Tables in a study, the most cases in a cell, and violators.
SMALL = {
    "10 sets, cells up to 2": (10, 2, 0),
    "6 sets, cells up to 2, 2 violators": (6, 2, 2),
    "4 strata, cells up to 6": (4, 6, 0),
    "3 strata, cells up to 30": (3, 30, 0),
    "3 strata, cells up to 20, 1 violator": (3, 20, 1),
    "2 strata, cells up to 400": (2, 400, 0),
}
LARGE = {
    "400 strata, cells up to 200": (400, 200, 0),
    "100 strata, cells up to 60, 50 violators": (100, 60, 50),
}


class ExpectationAlone(Separable):
    """The largest expected T and then the largest variance, with no rival choice and no early stop."""

    def left(self, attributed, log_odds):
        return self.by_expectation(attributed, log_odds, cuts=math.inf)


def against_enumeration(name, studies):
    """Tallies of the bound less the enumerated one: by expectation alone, and as the package finds it."""
    alone, ours = Counter(), Counter()
    for tables, violators, log_odds in _studies(*SMALL[name]):
        exact = worst_case(tables, violators)
        # The rule's bound is never below the exact one, so where it is 0 there is nothing to compare.
        if exact.exactness == "exact" and (by_rule := _bound(ExpectationAlone(tables, violators), log_odds)):
            true = _bound(exact, log_odds)
            alone[by_rule - true] += 1
            ours[_bound(Separable(tables, violators), log_odds) - true] += 1
            if ours.total() == studies:
                return alone, ours
    raise AssertionError("the stream of studies has no end")


def against_full_knapsack(name, studies):
    """A tally of the package's bound less that of the knapsack solved to the end, and the mean bound."""
    differences, total = Counter(), 0
    for _, (tables, violators, log_odds) in zip(range(studies), _studies(*LARGE[name]), strict=False):
        full = _bound(ExpectationAlone(tables, violators), log_odds)
        differences[_bound(Separable(tables, violators), log_odds) - full] += 1
        total += full
    return differences, total / studies


def _studies(count, most, violators):
    rng = np.random.default_rng([count, most, violators])
    while True:
        cells = rng.integers([1, 0, 0, 1], [most + 1, most // 2 + 1, most // 2 + 1, most + 1], (count, 4))
        yield (
            varying(Tables(*np.unique(cells, axis=0, return_counts=True))),
            violators,
            math.log(rng.choice([1, 1.5, 2])),
        )


def _bound(worst, log_odds):
    search = Search(worst, "exact")
    return search.at_least(log_odds, 0.05, search.log_p(log_odds))
