"""docs/method.md, "The model". A study as a list of 2×2 tables: the public face of inference."""

import copy
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from casesquared._base.errors import InputError, whole_number
from casesquared._base.limits import MAX_CASES
from casesquared._base.messages import say
from casesquared._method.adjusted_bound import AdjustedBound
from casesquared._method.model import Bound, Evidence, Method, as_frame, default_grid
from casesquared._method.odds_ratio import OddsRatio
from casesquared._method.papers_bound import PapersBound
from casesquared._method.tails.tails import Tables
from casesquared._method.weighted_bound.bound import WeightedBound
from casesquared._plan.assumptions import Assumptions, Bias, GridAxis, crossed

if TYPE_CHECKING:
    import pandas as pd

METHODS: dict[str, type[Method]] = {"paper": PapersBound, "weighted": WeightedBound, "adjusted": AdjustedBound}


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


class Study:
    """A case² study: one 2×2 table, or one for each stratum or matched set.

    A keyword that is left out of its methods is as in the result that the study came from. In a study made from
    tables, those are alpha=0.05, method="exact", violators=0, two_sided=False and bound="paper".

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
        self._assumptions, self._evidence = Assumptions(), Evidence(self._tables)
        self._latest: Method | None = None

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
        """The sum of the tables as one table. It ignores the sets or the weights, and so can overstate the effect."""
        if not self._method().rests_on_tables:
            return Study([self.table])._of_result(replace(self._assumptions, bound="paper"))
        return Study([self.table])._of_result(self._assumptions, allowance=self._evidence.allowance)

    def bound(
        self,
        gamma: float = 1.0,
        theta: float = 1.0,
        delta: float = 1.0,
        *,
        alpha: float | None = None,
        method: str | None = None,
        violators: int | None = None,
        two_sided: bool | None = None,
        bound: str | None = None,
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
            case counts alike in all of them. It is usually higher in a large study but can be lower, so choose
            before seeing either. Bounds below 30 follow the paper's rule, by `method`, and so do those of one
            table, of pairs, and with violators. In a result's study, "weighted" includes that result's allowance
            for measured confounding, and "paper" does not.
        """
        chosen = self._method(alpha=alpha, method=method, violators=violators, two_sided=two_sided, bound=bound)
        return chosen.bounds([Bias.checked(gamma, theta, delta)])[0]

    def sensitivity_value(
        self,
        *,
        alpha: float | None = None,
        method: str | None = None,
        violators: int | None = None,
        bound: str | None = None,
    ) -> float | None:
        """The combined bias Γ·Θ·Δ at which the p-value reaches α; None if it does so without any bias."""
        return self._method(alpha=alpha, method=method, violators=violators, bound=bound).sensitivity_value()

    def sensitivity_table(
        self,
        gamma: GridAxis = None,
        theta: GridAxis = None,
        delta: GridAxis = None,
        *,
        alpha: float | None = None,
        method: str | None = None,
        violators: int | None = None,
        two_sided: bool | None = None,
        bound: str | None = None,
    ) -> "pd.DataFrame":
        """A row of `bound` for each combination of the values, gamma varying slowest.

        A parameter left out is 1. With none given, gamma runs in round steps past the sensitivity value.
        """
        chosen = self._method(alpha=alpha, method=method, violators=violators, two_sided=two_sided, bound=bound)
        grid = crossed(gamma, theta, delta) or default_grid(chosen.sensitivity_value())
        return as_frame(chosen.bounds(grid), chosen.assumptions)

    def odds_ratio(self, *, alpha: float | None = None) -> OddsRatio:
        """The conditional maximum-likelihood odds ratio, with two-sided limits at level 1 − α."""
        return self._method(alpha=alpha).odds_ratio()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Study) and self._tally == other._tally

    def __hash__(self) -> int:
        return hash(tuple(self._tally.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        own = {"_assumptions": self._assumptions, "_evidence": replace(self._evidence, tables=replace(self._tables))}
        return type(self), (self.tables, self.counts), own

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __repr__(self) -> str:
        size, total = sum(self.counts), self.table
        return f"Study(tables={size}, narrow={total.narrow}, marginal={total.marginal})"

    def _of_result(self, assumptions: Assumptions, **evidence: Any) -> Self:
        """The same tables, answering as a result does that has these assumptions and this further evidence."""
        study = copy.copy(self)
        study._assumptions, study._evidence = assumptions, Evidence(self._tables, **evidence)
        return study

    def _method(self, **told: Any) -> Method:
        """Under the study's own assumptions, unless told others. Its tests are costly to set up, so it is kept."""
        changed = {name: value for name, value in told.items() if value is not None}
        assumptions, method = Assumptions.checked(**vars(self._assumptions) | changed), self._latest
        if METHODS[assumptions.bound].rests_on_tables != METHODS[self._assumptions.bound].rests_on_tables:
            raise InputError(say("{--bound} cannot change between sets and the adjusted analysis; analyse again."))
        if method is None or (method.evidence, method.assumptions) != (self._evidence, assumptions):
            self._latest = method = METHODS[assumptions.bound](self._evidence, assumptions)
        return method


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


_CELL_NAMES = tuple(f"The count of {field.replace('_', ' ')} cases" for field in Table._fields)


def _table(cells: Sequence[int]) -> Table:
    if not isinstance(cells, Iterable) or len(listed := list(cells)) != 4:
        raise InputError(
            "A table is four counts (exposed narrow, unexposed narrow, exposed marginal, unexposed marginal), "
            f"not {cells!r}."
        )
    return Table(*(whole_number(cell, name, most=MAX_CASES) for cell, name in zip(listed, _CELL_NAMES, strict=True)))
