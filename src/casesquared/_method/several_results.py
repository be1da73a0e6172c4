"""docs/method.md, "Several results". Holm's adjustment, and the test of heterogeneity."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, expit, fdtrc, ndtri

from casesquared._base.arrays import Floats
from casesquared._data.cases import Cases
from casesquared._method.odds_ratio import OddsRatio
from casesquared._models.logistic import (
    NEGLIGIBLE_RIDGE,
    UNBOUNDED_ERROR,
    fit_logistic,
    log_likelihood,
    robust_covariance,
)
from casesquared._models.terms import Terms, fits_plainly, model_columns


def holm(log10_p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment, in logarithms: the k-th smallest of m is multiplied by m − k + 1, and none
    may lie below the one before it.

    >>> [round(10**each, 6) for each in holm([math.log10(p) for p in (0.04, 0.01, 0.03)])]
    [0.06, 0.03, 0.06]
    """
    adjusted, highest = list(log10_p_values), -math.inf
    for rank, place in enumerate(sorted(range(len(adjusted)), key=adjusted.__getitem__)):
        adjusted[place] = highest = min(0.0, max(highest, adjusted[place] + math.log10(len(adjusted) - rank)))
    return adjusted


def cochrans_q(log_odds_ratios: Sequence[float], information: Sequence[float]) -> float:
    """The p-value of Q = Σ w·(log OR − its weighted mean)², where w is the information of each log odds ratio."""
    deviations = np.array(log_odds_ratios) - np.average(log_odds_ratios, weights=information)
    return float(chdtrc(len(deviations) - 1, information @ deviations**2))


def information_in(ratio: OddsRatio) -> float:
    """One over the variance of a log odds ratio, from the width of its limits."""
    width = math.log(ratio.high / ratio.low) if ratio.low and ratio.high else math.inf
    return max((2 * float(ndtri((1 + ratio.level) / 2)) / width) ** 2, 1e-12)


class TypeTest(NamedTuple):
    statistic: float
    degrees_of_freedom: int
    p_value: float


def type_test(cases: Cases, *, is_robust: bool) -> TypeTest | None:
    """Among the narrow cases, a logistic regression of exposure on the covariates, with and without their type.

    The types' odds ratios against the marginal cases are equal just when exposure is unrelated to type there.
    """
    fits = [_type_effects(copy.take(np.flatnonzero(copy.narrow)), is_robust) for copy in (cases, *cases.copies)]
    found = list(filter(None, fits))
    if len(found) < len(fits) or len({len(fit.effects) for fit in found}) > 1:
        return None
    freedom = len(found[0].effects)
    if not is_robust:
        return TypeTest(found[0].deviance, freedom, float(chdtrc(freedom, found[0].deviance)))

    # Wald's test, with Rubin's rules for any imputed copies. Few clusters or copies leave its variance uncertain.
    effects, covariance = (
        np.mean([fit.effects for fit in found], axis=0),
        np.mean([fit.covariance for fit in found], axis=0),
    )
    residual = float(found[0].clusters - freedom)
    if len(found) > 1:
        between = (1 + 1 / len(found)) * np.atleast_2d(np.cov([fit.effects for fit in found], rowvar=False))
        increase = float(np.trace(np.linalg.solve(covariance, between))) / freedom
        covariance = covariance * (1 + increase)
        residual = min(residual, (len(found) - 1) * (freedom + 1) / 2 * (1 + 1 / max(increase, 1e-9)) ** 2)
    if residual < 1:
        return None
    statistic = float(effects @ np.linalg.solve(covariance, effects))
    scale = (found[0].clusters - freedom) / (found[0].clusters - 1) / freedom
    return TypeTest(statistic, freedom, float(fdtrc(freedom, residual, statistic * scale)))


class _TypeEffects(NamedTuple):
    effects: Floats
    """The log odds ratio of exposure for each type but the first."""
    covariance: Floats
    deviance: float
    clusters: int


def _type_effects(cases: Cases, is_robust: bool) -> _TypeEffects | None:
    types, exposed, weights = cases.groups["type"], cases.exposed, cases.model_weights
    if len(types.levels) < 2 or exposed is None or not exposed.any() or exposed.all() or not fits_plainly(cases):
        return None
    terms = Terms.of(model_columns(cases), cases.counts, cases.by_id, plain=True)
    without, counts = terms.matrix[terms.pattern_of], cases.counts * weights
    matrix = without.beside(1.0 * (types.codes[:, None] == np.arange(1, len(types.levels))))
    fits = [(each, fit_logistic(each, counts * exposed, counts, NEGLIGIBLE_RIDGE)) for each in (without, matrix)]
    simple, full = (log_likelihood(each @ fit.coefficients, counts * exposed, counts).sum() for each, fit in fits)
    fit, own = fits[1][1], slice(without.width, None)
    covariance, clusters = fit.covariance, None if cases.cluster is None else cases.cluster_numbers
    if is_robust and covariance.diagonal()[own].max() > UNBOUNDED_ERROR**2:
        return None  # Wald's test fails where a type has only one exposure
    if clusters is not None or cases.weights is not None:
        residuals = weights * (exposed - expit(matrix @ fit.coefficients))
        covariance = robust_covariance(fit, matrix, residuals, cases.counts, clusters)
    number = cases.analyzed if clusters is None else int(clusters.max()) + 1
    return _TypeEffects(fit.coefficients[own], covariance[own, own], max(2 * float(full - simple), 0.0), number)
