"""docs/method.md, "Other analyses". Other odds ratios, the E-value and the effectiveness."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from casesquared._base.messages import say
from casesquared._base.notices import Notice
from casesquared._method.allowance import conditional_log_odds_ratio, has_one_narrow_case_each
from casesquared._method.analysis import Analysis
from casesquared._method.headline import headline
from casesquared._method.odds_ratio import OddsRatio, wald
from casesquared._method.study import Study, Table
from casesquared._models.logistic import NEGLIGIBLE_RIDGE, UNBOUNDED_ERROR, fit_logistic, robust_covariance
from casesquared._models.terms import Terms, fits_plainly, model_columns

_FEW_CLUSTERS = 20
"""With fewer, the sandwich estimate of a variance is too small."""


@dataclass(frozen=True)
class Effectiveness:
    """Of a protective exposure: 1 − its odds ratio, with two-sided limits. None where that is undefined or infinite."""

    estimate: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True)
class EValue:
    """VanderWeele and Ding's R + √(R·(R − 1)), of the odds ratio and of its lower limit. None where it is infinite.

    A case-case odds ratio is a ratio of two risk ratios, so it needs no conversion for a common outcome.
    """

    estimate: float | None
    limit: float | None


def odds_ratio(analysis: Analysis) -> OddsRatio:
    ratio = analysis.odds_ratio
    if ratio.estimate is None:
        found = say("{}, so the study has no information.", analysis.design.sameness.capitalize())
        remedy = say("Check which values count as exposed, and whether the design's columns determine the exposure.")
        analysis.notices.append(Notice("no_information", found, remedy))
    elif ratio.high is not None and ratio.high < 1:
        commoner, remedy = "rarer", say("If the exposure is expected to prevent narrow cases, give {--protective}.")
        if analysis.plan.protective:
            commoner = "commoner"
            remedy = say("If the exposure is expected to cause narrow cases, leave out {--protective}.")
        found = say("The exposure is clearly {} among narrow cases than among marginal ones.", commoner)
        remedy = say("Check that the case types and the exposure groups are the right way round. {}", remedy)
        analysis.notices.append(Notice("reversed", found, remedy))
    return ratio


def crude_table(analysis: Analysis) -> Table:
    """All analysed cases as one table, whether or not they are in a set."""
    cases = analysis.cases
    return Table(*map(int, np.bincount(2 * ~cases.narrow + ~analysis.exposed, cases.counts, 4)))


def crude_odds_ratio(analysis: Analysis) -> OddsRatio | None:
    """Its exact limits are for independent cases of equal weight, so there is none for any others."""
    if not _is_simple_sample(analysis):
        return None
    if not (analysis.design.has_sets or analysis.design.weighs_cases):
        return analysis.of(odds_ratio)
    return Study([analysis.of(crude_table)]).odds_ratio(alpha=analysis.plan.alpha)


def e_value(analysis: Analysis) -> EValue | None:
    ratio = analysis.of(headline).odds_ratio
    if ratio.estimate is None:
        return None
    return EValue(_e_value(ratio.estimate), _e_value(ratio.low))


def _e_value(ratio: float | None) -> float | None:
    if ratio is None or math.isinf(ratio):
        return None
    return ratio + math.sqrt(ratio * (ratio - 1)) if ratio > 1 else 1.0


def effectiveness(analysis: Analysis) -> Effectiveness | None:
    """The odds ratio that was analysed is that of the exposure's absence, and so the inverse of its own."""
    if not analysis.plan.protective:
        return None
    ratio = analysis.of(headline).odds_ratio
    return Effectiveness(*(1 - 1 / each if each else None for each in (ratio.estimate, ratio.low, ratio.high)))


def plain_terms(analysis: Analysis) -> Terms | None:
    """None if there is nothing to adjust for, or there are too many levels for such a model."""
    cases = analysis.cases
    if not (cases.adjusted_for and fits_plainly(cases)):
        return None
    return Terms.of(model_columns(cases), cases.counts, cases.by_id, plain=True)


def is_conditional(analysis: Analysis) -> bool | None:
    """Given sets may be natural ones, such as the people in one car. A regression must not ignore those."""
    return (analysis.cases.sets is not None and has_one_narrow_case_each(analysis)) or None


def regression_odds_ratio(analysis: Analysis) -> OddsRatio | None:
    """Case type on exposure and the columns of the design, with Wald limits. None if it is not finite."""
    cases = analysis.cases
    has_few_clusters = analysis.design.weighs_cases and cases.cluster and len(cases.cluster.levels) < _FEW_CLUSTERS
    if cases.copies or has_few_clusters or (terms := analysis.of(plain_terms)) is None:
        return None
    if analysis.of(is_conditional):
        log_ratio, error = conditional_log_odds_ratio(analysis, terms, NEGLIGIBLE_RIDGE)
    else:
        log_ratio, error = _logistic(analysis, terms)
    freedom = math.inf
    if cases.weights is not None and cases.cluster is not None:  # as R's package survey has it
        freedom = int(cases.cluster_numbers.max()) - np.linalg.matrix_rank(terms.matrix.gram(terms.cases))
    return wald(log_ratio, error, analysis.plan.alpha, freedom) if error < UNBOUNDED_ERROR and freedom > 0 else None


def _logistic(analysis: Analysis, terms: Terms) -> tuple[float, float]:
    """The exposure's log odds ratio and its standard error, which is robust where there are clusters or weights."""
    cases, size = analysis.cases, len(terms.first)
    # Each pattern of covariates stands twice: unexposed, and then exposed.
    rows, weights = terms.pattern_of + size * analysis.exposed, cases.model_weights
    narrow, every = (np.bincount(rows, cases.counts * weights * side).astype(float) for side in (cases.narrow, True))
    seen = np.flatnonzero(every)
    matrix = terms.matrix[seen % size].beside((seen >= size)[:, None].astype(float))
    fit = fit_logistic(matrix, narrow[seen], every[seen], NEGLIGIBLE_RIDGE)
    variance = abs(fit.covariance[-1, -1])
    if variance < UNBOUNDED_ERROR**2 and not _is_simple_sample(analysis):
        matrix = matrix[np.searchsorted(seen, rows)]
        residuals = weights * (cases.narrow - expit(matrix @ fit.coefficients))
        clusters = None if cases.cluster is None else cases.cluster_numbers
        variance = robust_covariance(fit, matrix, residuals, cases.counts, clusters)[-1, -1]
    return float(fit.coefficients[-1]), math.sqrt(variance)


def _is_simple_sample(analysis: Analysis) -> bool:
    made = analysis.sets.summary
    return not (made.cluster or made.weight or made.imputations)
