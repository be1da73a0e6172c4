"""A yardstick for Γ: what a hidden confounder as strong as each measured column would do to the bound."""

import math
from dataclasses import dataclass

from casesquared._base.arrays import Floats, Ints
from casesquared._cases.column import Column
from casesquared._findings.analysis import Analysis
from casesquared._findings.imbalance import DECIMALS, exposure_model, terms
from casesquared._findings.tallies import at_levels, quantiles
from casesquared._inference.estimates import worth
from casesquared._inference.study import at_least


@dataclass(frozen=True)
class Benchmark:
    """Both odds ratios compare high with low values of the column's term, given the others, so they are at least 1."""

    covariate: str
    exposure_odds_ratio: float
    """Among marginal cases."""
    type_odds_ratio: float
    """Among unexposed cases."""
    gamma: float
    """What a hidden confounder with those odds ratios is worth. The formula is for pairs, and elsewhere a guide."""
    at_least: int
    """The bound at that Γ."""


def benchmarks(analysis: Analysis) -> tuple[Benchmark, ...]:
    """There are none if all marginal cases have the same exposure, or all unexposed cases the same type."""
    cases = analysis.cases
    if not cases.adjusted_for:
        return ()
    analysis.progress("Computing benchmarks")
    unexposed = cases.counts * ~analysis.exposed
    exposure = analysis.of(exposure_model)
    case_type = exposure and analysis.of(terms).fit(unexposed * cases.narrow, unexposed)
    if exposure is None or case_type is None:
        return ()
    rows = []
    for column, *both in zip(cases.adjusted_for, exposure.terms, case_type.terms, strict=True):
        with_exposure, with_type = (_strength(column, term, cases.counts) for term in both)
        gamma = max(worth(with_exposure, with_type), 1.0)
        bound = at_least(analysis.study, gamma, analysis.plan.assumptions)
        rows.append(Benchmark(column.name, with_exposure, with_type, gamma, bound))
    return tuple(rows)


def _strength(column: Column, term: Floats, counts: Ints) -> float:
    """The odds ratio between a column's two levels, or else between its term's 90th and 10th percentiles."""
    low, high = term[:2] if len(column.levels) == 2 else quantiles(term, at_levels(column, counts), [0.1, 0.9])
    return round(math.exp(abs(high - low)), DECIMALS)
