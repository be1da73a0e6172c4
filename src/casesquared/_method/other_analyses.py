"""docs/method.md, "Other analyses". Other odds ratios, the E-value and the effectiveness."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from casesquared._base.limits import MAX_CALIBRATION_TERMS
from casesquared._base.messages import say
from casesquared._base.notices import Notice
from casesquared._method.analysis import Analysis
from casesquared._method.odds_ratio import OddsRatio
from casesquared._method.study import Study, Table
from casesquared._models.logistic import NEGLIGIBLE_RIDGE, UNBOUNDED_ERROR, fit_logistic
from casesquared._models.terms import Terms, model_columns

_CASES_A_STRATUM = 10
"""With fewer, a term for each level of an exact column inflates the odds ratio: with two, it squares it."""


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


def crude_odds_ratio(analysis: Analysis) -> OddsRatio:
    if not analysis.design.has_sets:
        return analysis.of(odds_ratio)
    return Study([analysis.of(crude_table)]).odds_ratio(alpha=analysis.plan.alpha)


def e_value(analysis: Analysis) -> EValue | None:
    ratio = analysis.odds_ratio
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
    ratio = analysis.of(odds_ratio)
    return Effectiveness(*(1 - 1 / each if each else None for each in (ratio.estimate, ratio.low, ratio.high)))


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
