"""docs/method.md, "The adjusted analysis": its steps in order, from the cases to the ladder."""

from dataclasses import dataclass, replace

import numpy as np

from casesquared._base.arrays import Floats
from casesquared._data.cases import Cases
from casesquared._data.cells.coding import group
from casesquared._method.adjusted_analysis.ladder import pooled, rungs
from casesquared._method.adjusted_analysis.models import Units, fitted, gap_factors
from casesquared._method.adjusted_analysis.rung import Ladder, Rung
from casesquared._models.terms import Terms, terms_of


@dataclass(frozen=True, eq=False)
class Weighting:
    ladder: Ladder
    terms: Terms
    """Those of the two models, with the added ones."""
    unexposed_weights: Floats
    """For each row, the first rung's weight of one of its cases if that is unexposed, and otherwise 0."""


def weighting_of(cases: Cases, terms: Terms | None = None) -> Weighting:
    """`terms` save time if they are at hand."""
    first = _of_one_copy(cases, terms or terms_of(cases))
    ladder = first.ladder
    if cases.copies:
        ladders = [ladder, *(_of_one_copy(copy, terms_of(copy)).ladder for copy in cases.copies)]
        exposed, unexposed = np.mean(
            [(each.exposed_narrow, each.unexposed_narrow) for each in ladders], axis=0
        ).tolist()
        by_rung = zip(*(each.rungs for each in ladders), strict=True)
        ladder = Ladder(tuple(map(pooled, by_rung)), exposed, unexposed, ladder.is_whole)
    totals = _kept(ladder.exposed_narrow), _kept(ladder.unexposed_narrow)
    return replace(first, ladder=Ladder(tuple(dict.fromkeys(map(_rounded, ladder.rungs))), *totals, ladder.is_whole))


def _of_one_copy(cases: Cases, terms: Terms) -> Weighting:
    assert cases.exposed is not None
    alike = [terms.pattern_of, 2 * cases.narrow + cases.exposed]
    clusters = None if cases.cluster is None else cases.cluster_numbers
    alike += [] if clusters is None else [clusters]
    alike += [] if cases.weights is None else [np.unique(cases.weights, return_inverse=True)[1]]
    unit_of, rows = group(alike, cases.by_id)
    counts = np.bincount(unit_of, cases.counts).astype(float)
    units = Units(terms.pattern_of[rows], cases.narrow[rows], cases.exposed[rows], counts, cases.model_weights[rows])
    weights = np.ones(len(rows)) if cases.weights is None else cases.weights[rows]

    of_exposure, of_type = fitted(terms, units)
    q, w = of_exposure.odds(units, units.exposed, units.narrow), of_type.odds(units, units.narrow, units.exposed)
    gaps = gap_factors(of_exposure, of_type)[units.patterns]
    ladder = rungs(units, q, w, gaps, weights, None if clusters is None else clusters[rows])

    narrow = counts * weights * units.narrow
    totals = float(narrow @ units.exposed), float(narrow @ ~units.exposed)
    on_first_rung = weights * ~units.exposed * q * np.where(units.narrow, 1, w) / ((1 + w) * (1 + q))
    return Weighting(Ladder(tuple(ladder), *totals, not (weights % 1).any()), of_exposure.terms, on_first_rung[unit_of])


def _rounded(rung: Rung) -> Rung:
    numbers = {name: _kept(value) for name, value in vars(rung).items() if isinstance(value, float)}
    return replace(rung, table=tuple(map(_kept, rung.table)), **numbers)


def _kept(number: float) -> float:
    """Later digits could depend on the order in which the cases are summed."""
    return float(f"{number:.7g}") if number < 1e7 else float(round(number))
