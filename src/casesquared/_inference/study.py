"""A study as a list of 2×2 tables, and all that can be inferred from it."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from casesquared._base.errors import InputError, whole_number
from casesquared._base.limits import MAX_CASES
from casesquared._inference.curve import Point, on_chord, traced
from casesquared._inference.odds_ratio import OddsRatio, odds_ratio
from casesquared._inference.scores import total_score
from casesquared._inference.search import Search
from casesquared._inference.tails import Tables
from casesquared._inference.weighted import FIRST_WEIGHTED, Weighted
from casesquared._inference.worst_case import Exactness, varying, worst_case
from casesquared._plan.assumptions import Assumptions, Bias, GridAxis, Method, crossed, round_steps

if TYPE_CHECKING:
    import pandas as pd


class Table(NamedTuple):
    """Cases by type and exposure."""

    exposed_narrow: int
    unexposed_narrow: int
    exposed_marginal: int
    unexposed_marginal: int

    @property
    def narrow(self) -> int:
        return self.exposed_narrow + self.unexposed_narrow

    @property
    def marginal(self) -> int:
        return self.exposed_marginal + self.unexposed_marginal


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
    """The bound by the paper's rule, whichever `at_least` is. It is None in results stored without it."""
    estimate: float | None = field(default=None, compare=False)
    """A best guess at the cases caused, were the biases as large as allowed. It allows for no violators."""


def combined_bias(biases: Bound | Bias) -> float:
    return biases.gamma * biases.theta * biases.delta


class Study:
    """A case² study: one 2×2 table, or one for each stratum or matched set.

    Parameters
    ----------
    tables
        Each holds the counts of exposed narrow, unexposed narrow, exposed marginal and unexposed marginal
        cases. A table that lacks either case type carries no information and is left out.
    counts
        How many times each table occurs; once if not given.

    References
    ----------
    Kan Chen, Ting Ye and Dylan S. Small, "Sensitivity Analysis for Attributable Effects in Case² Studies",
    Biometrics 81(3), 2025, doi:10.1093/biomtc/ujaf102.

    Examples
    --------
    >>> study = Study.from_counts(247, 1118, 183, 2547)
    >>> study.bound(gamma=1.5).at_least
    101
    >>> round(study.sensitivity_value(), 3)
    2.578
    >>> Study([(12, 5, 2, 14), (7, 20, 1, 25), (9, 2, 3, 6)]).bound().at_least
    16
    """

    def __init__(self, tables: Iterable[Sequence[int]], counts: Iterable[int] | None = None) -> None:
        self._tally = _tally(tables, counts)
        self._tables = Tables(np.array(list(self._tally), np.int64), np.array(list(self._tally.values()), np.int64))
        # Two are enough for a bound and its lower end.
        self._searches = lru_cache(maxsize=2)(partial(_search_of, self._tables))

    @classmethod
    def from_counts(
        cls, exposed_narrow: int, unexposed_narrow: int, exposed_marginal: int, unexposed_marginal: int
    ) -> Self:
        """The study that is one table."""
        return cls([(exposed_narrow, unexposed_narrow, exposed_marginal, unexposed_marginal)])

    @property
    def tables(self) -> tuple[Table, ...]:
        """The distinct tables, in ascending order."""
        return tuple(self._tally)

    @property
    def counts(self) -> tuple[int, ...]:
        """How many times each of `tables` occurs."""
        return tuple(self._tally.values())

    @property
    def table(self) -> Table:
        """The sum of the tables."""
        return Table(*(self._tables.counts @ self._tables.cells).tolist())

    def pooled(self) -> "Study":
        """The sum of the tables as one table. It ignores the sets, and so can overstate the effect."""
        return Study([self.table])

    def bound(
        self,
        gamma: float = 1.0,
        theta: float = 1.0,
        delta: float = 1.0,
        *,
        alpha: float = Assumptions.alpha,
        method: str = Assumptions.method,
        violators: int = Assumptions.violators,
        two_sided: bool = Assumptions.two_sided,
        bound: str = Assumptions.bound,
    ) -> Bound:
        """Bound the number of narrow cases that the exposure caused.

        To test A = n, the n exposed narrow cases that give the largest p-value are taken out, and the tail
        of what is left is computed at odds Γ·Θ·Δ. The bound is the smallest n with p ≥ α.

        Parameters
        ----------
        gamma, theta, delta
            Limits, each at least 1, on hidden bias, on selection and on effects on the marginal type.
        alpha
            The bound is a one-sided prediction limit at level 1 − α.
        method
            "exact", or "normal" for the paper's approximation, which can exceed the exact bound.
        violators
            How many unexposed cases the exposure may have been able to prevent.
        two_sided
            Let the ratios behind Θ and Δ lie below 1 too. Only the lower end of the p-value changes.
        bound
            "paper", or "weighted" for this package's own statistic, which weighs the tables so that a caused
            case counts alike in all of them. It has the same assumptions and p-value. It is usually higher in a
            large study but can be lower, so choose before seeing either. Bounds below 30 are the paper's, by
            `method`, and so are those of one table, of pairs, and with violators.
        """
        assumptions = Assumptions.checked(alpha, method, violators, two_sided, bound)
        return bounds(self, [Bias.checked(gamma, theta, delta)], assumptions)[0]

    def sensitivity_value(
        self,
        *,
        alpha: float = Assumptions.alpha,
        method: str = Assumptions.method,
        violators: int = Assumptions.violators,
    ) -> float | None:
        """The combined bias Γ·Θ·Δ at which the p-value reaches α; None if it does so without any bias."""
        return sensitivity_value(self, Assumptions.checked(alpha, method, violators))

    def sensitivity_table(
        self,
        gamma: GridAxis = None,
        theta: GridAxis = None,
        delta: GridAxis = None,
        *,
        alpha: float = Assumptions.alpha,
        method: str = Assumptions.method,
        violators: int = Assumptions.violators,
        two_sided: bool = Assumptions.two_sided,
        bound: str = Assumptions.bound,
    ) -> "pd.DataFrame":
        """A row of `bound` for each combination of the values, gamma varying slowest.

        A parameter left out is 1. With none given, gamma runs in round steps past the sensitivity value.
        """
        assumptions = Assumptions.checked(alpha, method, violators, two_sided, bound)
        grid = crossed(gamma, theta, delta) or default_grid(sensitivity_value(self, assumptions))
        return as_frame(bounds(self, grid, assumptions), assumptions)

    def odds_ratio(self, *, alpha: float = Assumptions.alpha) -> OddsRatio:
        """The conditional maximum-likelihood odds ratio, with two-sided limits at level 1 − α."""
        return odds_ratio(self._tables, Assumptions.checked(alpha).alpha)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Study) and self._tally == other._tally

    def __hash__(self) -> int:
        return hash(tuple(self._tally.items()))

    def __reduce__(self) -> tuple[type[Self], tuple[tuple[Table, ...], tuple[int, ...]]]:
        return type(self), (self.tables, self.counts)

    def __repr__(self) -> str:
        size, total = sum(self.counts), self.table
        return f"Study(tables={size}, narrow={total.narrow}, marginal={total.marginal})"

    def _search(self, assumptions: Assumptions) -> Search:
        return self._searches(assumptions.violators, assumptions.method)

    @cached_property
    def _weighted(self) -> Weighted:
        return Weighted(varying(self._tables))


def _search_of(tables: Tables, violators: int, method: Method) -> Search:
    return Search(worst_case(tables, violators), method)


def bounds(
    study: Study, grid: Iterable[Bias], assumptions: Assumptions, progress: Callable[[str], None] | None = None
) -> tuple[Bound, ...]:
    search, total = study._search(assumptions), study.table
    log_p = cache(search.log_p)
    # "Up to" so many violators may be none, so they do not raise the lower end.
    log_p_low = cache(study._search(replace(assumptions, violators=0)).log_p) if assumptions.violators else log_p
    weighs = _weighs(study, assumptions)

    @cache
    def both(odds: float) -> tuple[int, int, Exactness]:
        paper = search.at_least(math.log(odds), assumptions.alpha, log_p(math.log(odds)))
        if weighs and paper >= FIRST_WEIGHTED:
            return study._weighted.at_least(odds, assumptions.alpha), paper, "asymptotic"
        return paper, paper, search.worst.exactness

    rows, biases = [], list(grid)
    for place, bias in enumerate(biases, 1):
        if progress:
            progress(f"Computing bound {place:,} of {len(biases):,}")
        odds = combined_bias(bias)
        log_odds = math.log(odds)
        lowest = -log_odds if assumptions.two_sided else -math.log(bias.gamma)
        caused, paper, exactness = both(odds)
        rows.append(
            Bound(
                *bias,
                at_least=caused,
                worst_case=exactness,
                fraction_of_exposed_narrow=caused / total.exposed_narrow if total.exposed_narrow else None,
                fraction_of_narrow=caused / total.narrow,
                p_value=math.exp(log_p(log_odds)),
                log10_p_value=log_p(log_odds) / math.log(10),
                log10_p_value_low=log_p_low(lowest) / math.log(10),
                paper_at_least=paper,
                estimate=estimate_at(study, bias),
            )
        )
    return tuple(rows)


def at_least(study: Study, bias: Bias | float, assumptions: Assumptions) -> int:
    """The chosen bound alone, at these biases or this combined one."""
    odds = combined_bias(bias) if isinstance(bias, Bias) else bias
    search, log_odds = study._search(assumptions), math.log(odds)
    if not _weighs(study, assumptions):
        return search.at_least(log_odds, assumptions.alpha, search.log_p(log_odds))
    paper = search.capped(log_odds, assumptions.alpha, FIRST_WEIGHTED)
    return paper if paper < FIRST_WEIGHTED else study._weighted.at_least(odds, assumptions.alpha)


def estimate_at(study: Study, bias: Bias | float) -> float:
    """The sum of the scores, whose mean is the cases caused in tables with d > 0; 0 if it is negative."""
    return max(total_score(study._tables, combined_bias(bias) if isinstance(bias, Bias) else bias), 0.0)


def falls_back(study: Study, assumptions: Assumptions) -> str | None:
    """Why the weighted bound, if it was chosen, is the paper's at every bias."""
    if assumptions.bound != "weighted":
        return None
    tables = varying(study._tables)
    if tables.counts.sum() == 1:
        return "there is one table" if sum(study.counts) == 1 else "at most one table carries information"
    if (tables.cells.sum(axis=1) == 2).all():
        pairs = all(sum(table) == 2 for table in study.tables)
        return "the sets are pairs" if pairs else "the sets that carry information are pairs"
    return "violators are allowed for" if assumptions.violators else None


def _weighs(study: Study, assumptions: Assumptions) -> bool:
    return assumptions.bound == "weighted" and not falls_back(study, assumptions)


def sensitivity_value(study: Study, assumptions: Assumptions) -> float | None:
    return study._search(assumptions).sensitivity_value(assumptions.alpha)


def log_p_value(study: Study) -> float:
    """The log of the exact p-value for no effect, with no bias."""
    return study._search(Assumptions()).log_p(0.0)


def default_grid(sensitivity_value: float | None) -> tuple[Bias, ...]:
    return tuple(Bias(gamma) for gamma in round_steps(sensitivity_value, steps=10))


def curve(
    study: Study,
    sensitivity_value: float | None,
    known: Iterable[Bound],
    assumptions: Assumptions,
    progress: Callable[[str], None] | None = None,
) -> tuple[tuple[float, int], ...]:
    """Pairs of a combined bias and a bound, from 1 to just past the sensitivity value.

    Read at the next bias that is not below the one asked, it is within 1% of the unbiased bound of `at_least`.
    """
    search, weighs = study._search(assumptions), _weighs(study, assumptions)

    def find(bias: float, sides: tuple[Point, Point] | None) -> int:
        if progress:
            progress(f"Computing the curve of bounds, at a bias of {bias:.3g}")
        if sides and search.is_monotone and not (weighs and sides[0].at_least >= FIRST_WEIGHTED):
            least, most, guess = sides[1].at_least, sides[0].at_least, round(on_chord(*sides, bias))
            return search.within(math.log(bias), assumptions.alpha, least, most, guess)
        return at_least(study, bias, assumptions)

    found = {combined_bias(row): row.at_least for row in known}
    return traced(find, found, sensitivity_value, "points" if weighs else search.worst.drawing)


def as_records(rows: Iterable[Bound], assumptions: Assumptions) -> list[dict[str, object]]:
    """Each row says how it was computed, since a table may travel alone."""
    return [vars(row) | vars(assumptions) for row in rows]


def as_frame(rows: Iterable[Bound], assumptions: Assumptions) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(as_records(rows, assumptions))


def _tally(tables: Iterable[Sequence[int]], counts: Iterable[int] | None) -> dict[Table, int]:
    listed = [_table(cells) for cells in tables]
    copies = [1] * len(listed) if counts is None else [whole_number(n, "A count", most=MAX_CASES) for n in counts]
    if len(copies) != len(listed):
        raise InputError(f"There are {len(listed)} tables but {len(copies)} counts: give one count a table.")
    tally: Counter[Table] = Counter()
    for table, times in zip(listed, copies, strict=True):
        if times and table.narrow and table.marginal:
            tally[table] += times
    if not tally:
        lacking = [side for side in ("narrow", "marginal") if not any(getattr(table, side) for table in listed)]
        cause = f"There are no {lacking[0]} cases" if lacking else "No table holds both case types"
        raise InputError(f"{cause}: a case² study compares narrow cases with marginal ones.")
    whole_number(sum(sum(table) * times for table, times in tally.items()), "The number of cases", most=MAX_CASES)
    return dict(sorted(tally.items()))


def _table(cells: Sequence[int]) -> Table:
    if not isinstance(cells, Iterable) or len(listed := list(cells)) != 4:
        raise InputError(
            "A table is four counts (exposed narrow, unexposed narrow, exposed marginal, unexposed marginal), "
            f"not {cells!r}."
        )
    names = (f"The count of {field.replace('_', ' ')} cases" for field in Table._fields)
    return Table(*(whole_number(cell, name, most=MAX_CASES) for cell, name in zip(listed, names, strict=True)))
