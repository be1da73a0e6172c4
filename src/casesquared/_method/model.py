"""docs/method.md, "The model". What a bound is, and what every way of bounding can do.

A way of bounding is a subclass of `Method`, listed in `study.py`. Nothing else asks which one it is.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from casesquared._method.adjusted_analysis.rung import Ladder
from casesquared._method.curve import Point, traced
from casesquared._method.estimates import Estimate
from casesquared._method.odds_ratio import OddsRatio
from casesquared._method.tails.tails import Tables
from casesquared._method.worst_case.choice import Exactness
from casesquared._plan.assumptions import Assumptions, Bias, round_steps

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
    """The bound as a share of the exposed narrow cases that were analysed; None if there are none."""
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


@dataclass(frozen=True)
class Evidence:
    """All that a result stores for its method to work from."""

    tables: Tables
    allowance: float = 1.0
    """For the confounding that the sets leave in the measured columns."""
    score_gamma: float = 1.0
    """The size of that confounding, with no margin for error. Estimates are taken at this times the combined bias."""
    ladder: Ladder | None = None
    """The weighted tables of the adjusted analysis, where that is the method or the yardstick of the sets."""


class Limit(NamedTuple):
    """The fields of a `Bound` that only the method can give."""

    at_least: int
    worst_case: Exactness
    paper_at_least: int | None


@dataclass(frozen=True)
class Description:
    """How a document speaks of a method. It holds no count of cases, so it may be shared."""

    bound: str
    """The bound's name, with its level: "95% bound of Chen, Ye and Small"."""
    odds_ratio: str
    """Ends the sentence "We estimated the odds ratio"."""
    test: str
    """A sentence on its test, for the methods section of a manuscript."""
    own_name: str = ""
    """What the methods section calls it among the parts that are this package's own. Empty for the paper's."""
    remark: str = ""
    """What every table of its bounds must add."""
    whose: str = ""
    """A sentence that says whose the headline's bound is. None is needed where all bounds are the paper's."""
    is_seam: Callable[[int], bool] = lambda _: False
    """Whether two tests meet at a bound of this size, so that it can stay there while the bias grows."""


@dataclass(frozen=True, eq=False)
class Method(ABC):
    """A way of bounding, on one study and under one set of assumptions. Each `bias` is a combined bias, Γ·Θ·Δ."""

    evidence: Evidence
    assumptions: Assumptions
    includes_allowance: ClassVar[bool] = False
    rests_on_tables: ClassVar[bool] = True
    """Whether the study's 2×2 tables are its evidence. If not, they are only the counts, with no adjustment."""

    @property
    def allowance(self) -> float:
        """Every test is made at this times the bias."""
        return self.evidence.allowance if self.includes_allowance else 1.0

    @property
    @abstractmethod
    def narrow_cases(self) -> tuple[float, float]:
        """The exposed and the unexposed narrow cases, of which a bound is a share."""

    @abstractmethod
    def limit(self, bias: float) -> Limit: ...

    def at_least(self, bias: float) -> int:
        """The bound alone, which may be quicker to find."""
        return self.limit(bias).at_least

    @abstractmethod
    def log_p(self, bias: float) -> float:
        """The log of the largest p-value for no effect."""

    def log_p_low(self, bias: float) -> float:
        """The lower end of that p-value, at a bias below 1."""
        return self.log_p(bias)

    @abstractmethod
    def sensitivity_value(self) -> float | None: ...

    @abstractmethod
    def caused(self, bias: float) -> float:
        """A best guess at the number of cases caused."""

    @abstractmethod
    def about_estimate(self, cases: float, ratio: OddsRatio) -> Estimate:
        """What goes with an estimate of so many cases, given the study's odds ratio."""

    @abstractmethod
    def odds_ratio(self) -> OddsRatio: ...

    @abstractmethod
    def information(self, log_odds_ratio: float) -> float:
        """One over the variance of the log odds ratio."""

    def curve(self, sensitivity_value: float | None, known: dict[float, int]) -> tuple[tuple[float, int], ...]:
        """Pairs of a bias and its bound, from 1 to just past the sensitivity value. The `known` ones are among them."""
        return traced(self.between, known, sensitivity_value, is_quick=self.is_quick)

    @property
    def is_quick(self) -> bool:
        """Whether a bound takes only about a millisecond."""
        return True

    def between(self, bias: float, sides: tuple[Point, Point] | None) -> int:
        """The bound at a bias. The bounds on either side, if there are any, may save time."""
        return self.at_least(bias)

    @abstractmethod
    def describe(self, without_bias: Bound) -> Description:
        """It computes nothing, so that a loaded result is shown at once."""

    def estimate(self, bias: float, at_least: int) -> float:
        """At a bias whose bound is `at_least`. A best guess below the guarantee would be of no use."""
        return max(self.caused(bias), float(at_least))

    def bounds(self, grid: Iterable[Bias], progress: Callable[[str], None] | None = None) -> tuple[Bound, ...]:
        exposed, unexposed = self.narrow_cases
        limit, log_p, log_p_low = cache(self.limit), cache(self.log_p), cache(self.log_p_low)
        rows, biases = [], list(grid)
        for place, bias in enumerate(biases, 1):
            if progress:
                progress(f"Computing bound {place:,} of {len(biases):,}")
            combined = combined_bias(bias)
            found, lowest = limit(combined), 1 / (combined if self.assumptions.two_sided else bias.gamma)
            rows.append(
                Bound(
                    *bias,
                    **found._asdict(),
                    fraction_of_exposed_narrow=found.at_least / exposed if exposed else None,
                    fraction_of_narrow=found.at_least / (exposed + unexposed),
                    p_value=math.exp(log_p(combined)),
                    log10_p_value=log_p(combined) / math.log(10),
                    log10_p_value_low=log_p_low(lowest) / math.log(10),
                    estimate=self.estimate(combined, found.at_least),
                )
            )
        return tuple(rows)

    def at_allowance(self) -> Bound:
        """The row whose Γ is the allowance, and no more. That is no hidden bias, so the estimate is not lowered."""
        allowance = self.evidence.allowance
        (row,) = self.bounds([Bias(allowance / self.allowance)])
        lowest = self.log_p_low(1 / (allowance * self.allowance)) / math.log(10)
        row = replace(row, gamma=allowance, log10_p_value_low=lowest)
        return replace(row, estimate=self.estimate(1.0, row.at_least))


def default_grid(sensitivity_value: float | None) -> tuple[Bias, ...]:
    return tuple(Bias(gamma) for gamma in round_steps(sensitivity_value, steps=10))


def as_records(rows: Iterable[Bound], assumptions: Assumptions) -> list[dict[str, object]]:
    """Each row says how it was computed, since a table may travel alone."""
    return [vars(row) | vars(assumptions) for row in rows]


def as_frame(rows: Iterable[Bound], assumptions: Assumptions) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(as_records(rows, assumptions))
