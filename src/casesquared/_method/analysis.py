"""docs/method.md, "The model". What the findings are found from."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from casesquared._base.arrays import Bools, Ints
from casesquared._base.notices import Notice
from casesquared._data.cases import Cases
from casesquared._data.cells.coding import group
from casesquared._designs.choice import design_for
from casesquared._designs.design import Design, Formed, Progress
from casesquared._designs.sets import Sets, settled, strata_of
from casesquared._method.adjusted_analysis.weighting import Weighting, weighting_of
from casesquared._method.odds_ratio import OddsRatio
from casesquared._method.study import Study
from casesquared._models.terms import Terms, terms_of
from casesquared._plan.plan import Plan

Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class Analysis:
    """A finder takes this, returns its finding, and may add to `notices` and `notes`."""

    plan: Plan
    design: Design
    given: tuple[Cases, Sets] | Study
    """The cases and their sets, or bare counts."""
    progress: Progress
    notices: list[Notice] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    known: dict[Callable[["Analysis"], Any], Any] = field(default_factory=dict)

    def of(self, find: Callable[["Analysis"], Found]) -> Found:
        """What another finder finds, worked out only once."""
        if find not in self.known:
            self.known[find] = find(self)
        found: Found = self.known[find]
        return found

    @property
    def has_cases(self) -> bool:
        return not isinstance(self.given, Study)

    @property
    def cases(self) -> Cases:
        assert not isinstance(self.given, Study)
        return self.given[0]

    @property
    def sets(self) -> Sets:
        assert not isinstance(self.given, Study)
        return self.given[1]

    @property
    def exposed(self) -> Bools:
        assert self.cases.exposed is not None
        return self.cases.exposed

    @cached_property
    def study(self) -> Study:
        if isinstance(self.given, Study):
            return self.given
        return study_of(self.cases.narrow, self.exposed, self.sets.numbers, self.cases.counts)

    @cached_property
    def weighting(self) -> Weighting:
        """The adjusted analysis of the cases."""
        self.progress("Fitting the models")
        return weighting_of(self.cases, self.of(terms))

    @cached_property
    def odds_ratio(self) -> OddsRatio:
        ladder = self.weighting.ladder if self.design.weighs_cases else None
        return self.study._of_result(self.plan.assumptions, ladder=ladder).odds_ratio()

    def again(self, cases: Cases, *, adjusted: bool) -> "Analysis":
        """A second analysis, of other cases: adjusted, or in the same strata or given sets. Its warnings go unheard."""
        plan = Plan(adjusted=True, alpha=self.plan.alpha) if adjusted else self.plan
        design = design_for(plan)
        numbers = 0 * cases.rows if adjusted else strata_of(cases) if cases.sets is None else cases.sets.codes
        sets = settled(design, Formed(numbers + 1), cases, plan.seed)
        return Analysis(replace(plan, gamma=(1.0,), theta=None, delta=None), design, (cases, sets), self.progress)


def terms(analysis: Analysis) -> Terms:
    return terms_of(analysis.cases)


def study_of(narrow: Bools, exposed: Bools, sets: Ints, counts: Ints | None = None) -> Study:
    """One table for each set. Cases in set 0 are left out. A row stands for `counts` cases, or for one."""
    cell = 2 * ~narrow + ~exposed
    tables = np.bincount(4 * sets + cell, counts, 4 * (sets.max() + 1)).astype(np.int64).reshape(-1, 4)[1:]
    kinds, first = group(tables.T, np.arange(len(tables)))
    return Study(tables[first].tolist(), np.bincount(kinds).tolist())
