"""The odds ratio that a reviewer expects beside ours: that of a logistic regression on all analysed cases."""

import math

import numpy as np
from scipy.special import ndtri

from casesquared._base.limits import MAX_CALIBRATION_TERMS
from casesquared._findings.analysis import Analysis
from casesquared._inference.odds_ratio import OddsRatio
from casesquared._models.logistic import NEGLIGIBLE_RIDGE, UNBOUNDED_ERROR, fit_logistic
from casesquared._models.terms import Terms, model_columns

_CASES_A_STRATUM = 10
"""With fewer, a term for each level of an exact column inflates the odds ratio: with two, it squares it."""


def plain_terms(analysis: Analysis) -> Terms | None:
    """None if there is nothing to adjust for, or there are too many levels for such a model."""
    cases, columns = analysis.cases, model_columns(analysis.cases)
    levels = sum(len(column.levels) for column in columns if column.is_categorical)
    strata = sum(len(column.levels) - 1 for column in cases.exact)
    if not columns or levels > MAX_CALIBRATION_TERMS or _CASES_A_STRATUM * strata > cases.analyzed:
        return None
    return Terms.of(columns, cases.counts, cases.by_id, plain=True)


def regression_odds_ratio(analysis: Analysis) -> OddsRatio | None:
    """Case type on exposure and the columns of the design, with Wald limits. None if it is not finite."""
    if (terms := analysis.of(plain_terms)) is None:
        return None
    cases, size = analysis.cases, len(terms.first)
    # Each pattern of covariates stands twice: unexposed, and then exposed.
    rows = terms.pattern_of + size * analysis.exposed
    narrow, every = (np.bincount(rows, cases.counts * side).astype(float) for side in (cases.narrow, True))
    seen = np.flatnonzero(every)
    matrix = terms.matrix[seen % size].beside((seen >= size)[:, None].astype(float))
    fit = fit_logistic(matrix, narrow[seen], every[seen], NEGLIGIBLE_RIDGE)
    error = math.sqrt(abs(np.linalg.inv(fit.information)[-1, -1]))
    if not error < UNBOUNDED_ERROR:
        return None
    alpha = analysis.plan.alpha
    margin = -float(ndtri(alpha / 2)) * error
    # Later digits could depend on the order in which the cases are summed.
    estimate, low, high = (float(f"{math.exp(fit.coefficients[-1] + each):.6g}") for each in (0, -margin, margin))
    return OddsRatio(estimate, low, high, 1 - alpha, "wald")
