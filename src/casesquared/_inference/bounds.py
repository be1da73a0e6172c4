"""All that follows from some tables under one set of assumptions: bounds, p-values, estimates and the curve."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from typing import TYPE_CHECKING

from casesquared._inference.curve import Point, on_chord, traced
from casesquared._inference.estimates import caused_cases
from casesquared._inference.search import Search, rejects
from casesquared._inference.tails import Tables
from casesquared._inference.weighted import FIRST_WEIGHTED, Weighted
from casesquared._inference.worst_case import Exactness, varying, worst_case
from casesquared._plan.assumptions import Assumptions, Bias, Method, round_steps

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Bound:
    """What a study shows if the biases are at most `gamma`, `theta` and `delta`."""

    gamma: float
    theta: float
    delta: float
    at_least: int
    """The exposure caused at least this many narrow cases, in 1 − α of studies."""
    worst_case: Exactness
    """Whether the least favourable choice of cases was found exactly, or by an approximation for large studies."""
    fraction_of_exposed_narrow: float | None
    """Of those in the study's tables; None if there are none."""
    fraction_of_narrow: float
    p_value: float
    """The largest one-sided p-value for no effect. Below about 1e-323 it is 0; use the logarithm."""
    log10_p_value: float
    log10_p_value_low: float
    """The same tail with the biases working the other way, and no violators."""
    paper_at_least: int | None = field(default=None, compare=False)
    """By the paper's rule at the same odds, whichever `at_least` is. It is None in results stored without it."""
    estimate: float | None = field(default=None, compare=False)
    """A best guess at the cases caused, were the biases as large as allowed. It allows for no violators."""


def combined_bias(biases: Bound | Bias) -> float:
    return biases.gamma * biases.theta * biases.delta


class Tests:
    """The tests of some tables. They are costly to set up, so each is kept."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.search = lru_cache(maxsize=2)(self._search)  # two are enough for a bound and its lower end

    def _search(self, violators: int, method: Method) -> Search:
        return Search(worst_case(self.tables, violators), method)

    @cached_property
    def weighted(self) -> Weighted:
        return Weighted(varying(self.tables))


@dataclass(frozen=True, eq=False)
class Inference:
    tests: Tests
    assumptions: Assumptions
    allowance: float = 1.0
    """For measured confounding. Every test is made at this times the combined bias."""
    score_gamma: float = 1.0
    """The imbalance itself, with no margin for its error. Estimates are taken at this times the combined bias."""

    @cached_property
    def falls_back(self) -> str | None:
        """Why the weighted bound, if it was chosen, is the paper's at every bias."""
        if self.assumptions.bound != "weighted":
            return None
        every, informative = self.tests.tables, varying(self.tests.tables)
        if informative.counts.sum() == 1:
            return "there is one table" if every.counts.sum() == 1 else "at most one table carries information"
        if (informative.cells.sum(axis=1) == 2).all():
            pairs = (every.cells.sum(axis=1) == 2).all()
            return "the sets are pairs" if pairs else "the sets that carry information are pairs"
        return "violators are allowed for" if self.assumptions.violators else None

    @property
    def weighs(self) -> bool:
        return self.assumptions.bound == "weighted" and not self.falls_back

    def bounds(self, grid: Iterable[Bias], progress: Callable[[str], None] | None = None) -> tuple[Bound, ...]:
        search, alpha = self._search, self.assumptions.alpha
        exposed, unexposed = (self.tests.tables.counts @ self.tests.tables.cells[:, :2]).tolist()
        log_p = cache(search.log_p)
        # "Up to" so many violators may be none, so they do not raise the lower end.
        log_p_low = cache(self.tests.search(0, self.assumptions.method).log_p) if self.assumptions.violators else log_p

        @cache
        def both(odds: float) -> tuple[int, int, Exactness]:
            paper = search.at_least(math.log(odds), alpha, log_p(math.log(odds)))
            if self.weighs and paper >= FIRST_WEIGHTED:
                return self.tests.weighted.at_least(odds, alpha), paper, "asymptotic"
            return paper, paper, search.worst.exactness

        rows, biases = [], list(grid)
        for place, bias in enumerate(biases, 1):
            if progress:
                progress(f"Computing bound {place:,} of {len(biases):,}")
            combined = combined_bias(bias)
            log_odds = math.log(self.allowance * combined)
            lowest = math.log(self.allowance) - math.log(combined if self.assumptions.two_sided else bias.gamma)
            caused, paper, exactness = both(self.allowance * combined)
            rows.append(
                Bound(
                    *bias,
                    at_least=caused,
                    worst_case=exactness,
                    fraction_of_exposed_narrow=caused / exposed if exposed else None,
                    fraction_of_narrow=caused / (exposed + unexposed),
                    p_value=math.exp(log_p(log_odds)),
                    log10_p_value=log_p(log_odds) / math.log(10),
                    log10_p_value_low=log_p_low(lowest) / math.log(10),
                    paper_at_least=paper,
                    estimate=self.estimate(combined, caused),
                )
            )
        return tuple(rows)

    def at_least(self, bias: float) -> int:
        """The chosen bound alone, at a combined bias."""
        search, alpha, odds = self._search, self.assumptions.alpha, self.allowance * bias
        if not self.weighs:
            return search.at_least(math.log(odds), alpha, search.log_p(math.log(odds)))
        paper = search.capped(math.log(odds), alpha, FIRST_WEIGHTED)
        return paper if paper < FIRST_WEIGHTED else self.tests.weighted.at_least(odds, alpha)

    def estimate(self, bias: float, at_least: int) -> float:
        """At a combined bias, whose bound is `at_least`. A best guess below the guarantee would be no use."""
        return max(caused_cases(self.tests.tables, self.score_gamma * bias), float(at_least))

    def at_allowance(self, allowance: float) -> Bound:
        """The row whose Γ is the allowance, and no more. That is no hidden bias, so the estimate is not lowered."""
        (row,) = replace(self, allowance=1.0).bounds([Bias(allowance)])
        return replace(row, estimate=self.estimate(1.0, row.at_least))

    def log_p_value(self) -> float:
        """For no effect, with no bias."""
        return self._search.log_p(math.log(self.allowance))

    def sensitivity_value(self) -> float | None:
        if not rejects(self.log_p_value(), self.assumptions.alpha):
            return None
        value = self._search.sensitivity_value(self.assumptions.alpha)
        return value and max(value / self.allowance, 1.0)

    def curve(self, sensitivity_value: float | None, known: Iterable[Bound]) -> tuple[tuple[float, int], ...]:
        """Pairs of a combined bias and a bound, from 1 to just past the sensitivity value.

        Read at the next bias that is not below the one asked, it is within 1% of the unbiased bound of `at_least`.
        """
        search = self._search

        def find(bias: float, sides: tuple[Point, Point] | None) -> int:
            if sides and search.is_monotone and not (self.weighs and sides[0].at_least >= FIRST_WEIGHTED):
                least, most, guess = sides[1].at_least, sides[0].at_least, round(on_chord(*sides, bias))
                return search.within(math.log(self.allowance * bias), self.assumptions.alpha, least, most, guess)
            if sides and self.weighs and sides[1].at_least >= FIRST_WEIGHTED:
                # The paper's rule rejected the smallest numbers at a larger bias, and so has no need to try again.
                return self.tests.weighted.at_least(self.allowance * bias, self.assumptions.alpha)
            return self.at_least(bias)

        found = {combined_bias(row): row.at_least for row in known}
        drawing = search.worst.drawing
        if self.weighs:
            drawing = "blocks" if drawing == "chords" else "points"
        return traced(find, found, sensitivity_value, drawing)

    @property
    def _search(self) -> Search:
        return self.tests.search(self.assumptions.violators, self.assumptions.method)


def default_grid(sensitivity_value: float | None) -> tuple[Bias, ...]:
    return tuple(Bias(gamma) for gamma in round_steps(sensitivity_value, steps=10))


def as_records(rows: Iterable[Bound], assumptions: Assumptions) -> list[dict[str, object]]:
    """Each row says how it was computed, since a table may travel alone."""
    return [vars(row) | vars(assumptions) for row in rows]


def as_frame(rows: Iterable[Bound], assumptions: Assumptions) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(as_records(rows, assumptions))
