"""docs/method.md, "Benchmarks". What a hidden confounder as strong as each covariate would do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from casesquared._base.arrays import Floats
from casesquared._base.numerals import ceiling
from casesquared._method.allowance import DECIMALS
from casesquared._method.analysis import Analysis, terms
from casesquared._method.headline import headline
from casesquared._method.sensitivity import method
from casesquared._models.added_terms import ScoreTest, with_added_terms
from casesquared._models.logistic import Fit, fit_logistic
from casesquared._models.tallies import quantiles
from casesquared._models.terms import Terms

_TAILS = (0.1, 0.05, 0.025, 0.01)
_FEWEST_IN_A_TAIL = 10
_SHOWS = 0.25
"""A contrast shows once it is this share of the widest. For a line in a normal covariate, the first one is 0.55."""


@dataclass(frozen=True)
class Benchmark:
    """Both odds ratios compare high with low values of the column's term, given the others, so they are at least 1."""

    covariate: str
    exposure_odds_ratio: float
    """Among marginal cases."""
    type_odds_ratio: float
    """Among unexposed cases."""
    gamma: float
    """What a hidden confounder with those odds ratios is worth, rounded up. The formula is for pairs."""
    at_least: int
    """The bound at that Γ."""
    with_residual_bias: int | None = None
    """The bound at that Γ times the allowance, where the allowance matters and is not included."""


def benchmarks(analysis: Analysis) -> tuple[Benchmark, ...]:
    """There are none if all marginal cases have the same exposure, or all unexposed cases the same type."""
    cases = analysis.cases
    if not cases.adjusted_for:
        return ()
    analysis.progress("Computing benchmarks")
    weights = cases.counts * cases.model_weights
    marginal, unexposed = weights * ~cases.narrow, weights * ~analysis.exposed
    outcomes = (marginal * analysis.exposed, marginal), (unexposed * cases.narrow, unexposed)
    if not all(0 < events.sum() < among.sum() for events, among in outcomes):
        return ()
    model, (exposure, case_type) = _fitted(analysis.of(terms), outcomes)
    rows, at_least, allowance = [], cache(analysis.of(method).at_least), analysis.of(headline).gamma
    for place, column in enumerate(model.columns):
        if len(column.levels) > 1 and not model.owned_by(place).any():
            continue  # an exact column whose levels are too many and too small to be modelled
        with_exposure, with_type = (strength(model, place, fit.coefficients) for fit in (exposure, case_type))
        gamma = ceiling(max(worth(with_exposure, with_type), 1.0))
        allowed = at_least(gamma * allowance) if allowance > 1 else None
        rows.append(Benchmark(column.name, with_exposure, with_type, gamma, at_least(gamma), allowed))
    return tuple(rows)


def _fitted(usual: Terms, outcomes: Sequence[tuple[Floats, Floats]]) -> tuple[Terms, list[Fit]]:
    """A model of each outcome, on the usual terms and on the steps that they need. Each row has events among cases."""
    sums = [(usual.by_pattern(events), usual.by_pattern(among)) for events, among in outcomes]
    fits = [fit_logistic(usual.matrix, *each, usual.penalties) for each in sums]
    tests = [ScoreTest.of(*each, usual.matrix @ fit.coefficients) for each, fit in zip(sums, fits, strict=True)]
    model = with_added_terms(usual, lambda _: tests, products=False)
    if added := len(model.each) - len(usual.each):
        starts = (np.pad(fit.coefficients, (0, added)) for fit in fits)
        fits = [
            fit_logistic(model.matrix, *each, model.penalties, start) for each, start in zip(sums, starts, strict=True)
        ]
    return model, fits


def strength(model: Terms, place: int, coefficients: Floats) -> float:
    """The odds ratio between a column's two levels, or else between high and low values of its part of the logit.

    Those are the 90th and 10th percentiles. Where they miss a strong value that few cases have, they move outwards.
    """
    column, part = model.columns[place], model.matrix @ (coefficients * model.owned_by(place))
    if len(column.levels) == 2 and not column.hides_a_number:
        codes = column.codes[model.first]
        contrast = abs(part[np.argmax(codes == 0)] - part[np.argmax(codes == 1)])
    else:
        tails = [tail for tail in _TAILS if tail == _TAILS[0] or tail * model.cases.sum() >= _FEWEST_IN_A_TAIL]
        low, high = np.split(quantiles(part, model.cases, [*tails, *(1 - tail for tail in tails)]), 2)
        contrast = next(each for each in high - low if each >= _SHOWS * (high - low)[-1])
    return round(math.exp(min(contrast, 40)), DECIMALS)


def worth(exposure_odds_ratio: float, type_odds_ratio: float) -> float:
    """The Γ that covers a confounder with these two odds ratios, each at least 1.

    This is the amplification of Rosenbaum and Silber. It is derived for pairs, and is a guide in other designs.

    Examples
    --------
    >>> worth(6, 8)
    3.5
    """
    return (exposure_odds_ratio * type_odds_ratio + 1) / (exposure_odds_ratio + type_odds_ratio)


def equal_strength(gamma: float) -> float:
    """The odds ratio, with exposure and with case type alike, at which a confounder is worth `gamma`."""
    return gamma + math.sqrt((gamma - 1) * (gamma + 1))
