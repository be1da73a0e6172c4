"""docs/method.md, "The allowance". Sets may claim no more than a model of the same cases does: their yardstick."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from casesquared._base.arrays import Floats
from casesquared._base.limits import MAX_BIAS, MAX_LEVELS
from casesquared._base.messages import say
from casesquared._base.notices import Notice
from casesquared._base.numerals import ceiling, rounded_up
from casesquared._data.cases import SET_COLUMN, Cases
from casesquared._data.cells.column import MISSING, Column
from casesquared._method.adjusted_analysis.models import light_penalties
from casesquared._method.adjusted_analysis.rung import Ladder
from casesquared._method.adjusted_analysis.weighting import weighting_of
from casesquared._method.adjusted_bound import AdjustedBound
from casesquared._method.analysis import Analysis
from casesquared._method.estimates import odds_for_share
from casesquared._method.model import Evidence
from casesquared._method.odds_ratio import OddsRatio, wald
from casesquared._method.study import METHODS
from casesquared._method.tails.laws import support
from casesquared._method.tails.roots import odds_that_accept
from casesquared._method.tails.tails import Tables
from casesquared._models.logistic import fit_conditional
from casesquared._models.terms import Terms
from casesquared._plan.assumptions import Assumptions

DECIMALS = 4
"""Kept of what a model estimates. Later ones could depend on the order in which the cases are summed."""
MATTERS = 0.25
"""Standard deviations of the test statistic. A shift of that size raises false findings from 5% to 8%."""
_EXPOSURE_PENALTY = 0.05
"""It keeps a conditional log odds ratio finite where all informative sets agree, with a limit near the exact one."""


@dataclass(frozen=True)
class Imbalance:
    """The association that the imbalance left in the sets would show by itself. An estimate, not a guarantee.

    A field that is None by default is so in the stored results of releases that did not have it.
    """

    gamma: float
    """The sets' odds ratio over the yardstick's. Below 1, the imbalance tends to hide an effect."""
    matters: bool
    """Whether the allowance raises the expected exposed narrow cases by more than a quarter of their deviation."""
    allowance: float | None = None
    """The Γ to allow for: the sets' lower limit over the yardstick's, rounded up, and at least 1."""
    included: bool | None = None
    """Whether every bound, p-value and sensitivity value of the result already has the allowance."""
    score_gamma: float | None = None
    """`gamma` with the sets weighed as the score weighs them. The estimate is taken at this."""
    odds_ratio: OddsRatio | None = None
    """The yardstick's."""
    removes_evidence: bool | None = None
    """Whether the sets would show an effect without the allowance, and show none with it."""


class Yardstick(NamedTuple):
    lower_limit: float
    """The bias at which its p-value is α."""
    odds_ratio: OddsRatio
    share_caused: float
    terms: Terms
    ladder: Ladder | None


def yardstick(analysis: Analysis) -> Yardstick | None:
    """None where the cases of a set cannot differ in what was measured."""
    cases, sets, alpha = analysis.cases, analysis.sets.numbers, analysis.plan.alpha
    if analysis.design.weighs_cases or not analysis.of(can_differ):
        return None
    # Given sets, and the strata of a very fine column, may hold confounding that no column of the model shows.
    fine = [column for column in cases.exact if len(column.levels) > MAX_LEVELS]
    if cases.sets is None and not fine:
        weighting = analysis.weighting
    else:
        analysis.progress("Fitting the models")
        coarse = replace(cases, exact=tuple(column for column in cases.exact if column not in fine))
        if has_one_narrow_case_each(analysis):
            return _conditional(analysis, weighting_of(coarse).terms)
        of_sets = Column("", "category", np.arange(sets.max()).astype(object), sets - 1)
        weighting = weighting_of(replace(coarse, exact=(*coarse.exact, of_sets)).take(np.flatnonzero(sets)))
        if sets.max() > MAX_LEVELS:
            analysis.notes.append(f"The model behind the allowance tells only the {MAX_LEVELS} largest sets apart.")
    adjusted = AdjustedBound(Evidence(analysis.study._tables, ladder=weighting.ladder), Assumptions(alpha))
    share = 1 - 1 / (adjusted.estimating.odds_ratio or 1 / MAX_BIAS)
    return Yardstick(adjusted.first.lower_limit(alpha), adjusted.odds_ratio(), share, weighting.terms, weighting.ladder)


def _conditional(analysis: Analysis, terms: Terms) -> Yardstick:
    log_ratio, error = conditional_log_odds_ratio(analysis, terms, np.append(light_penalties(terms), _EXPOSURE_PENALTY))
    lower_limit = math.exp(log_ratio + ndtri(analysis.plan.alpha) * error)
    return Yardstick(lower_limit, wald(log_ratio, error, analysis.plan.alpha), -math.expm1(-log_ratio), terms, None)


def has_one_narrow_case_each(analysis: Analysis) -> bool:
    return analysis.sets.summary.narrow == analysis.sets.summary.sets


def conditional_log_odds_ratio(analysis: Analysis, terms: Terms, ridge: float | Floats) -> tuple[float, float]:
    """That of the exposure, with its standard error, in a conditional logistic regression on these terms."""
    cases, rows = analysis.cases, np.flatnonzero(analysis.sets.numbers)
    matrix = terms.matrix[terms.pattern_of[rows]].beside(analysis.exposed[rows, None].astype(float))
    # The intercept cancels within a set, so only its penalty keeps it finite.
    ridge = np.maximum(ridge, np.append(terms.owned_by(-1), 0))
    fit = fit_conditional(
        matrix, cases.narrow[rows], cases.counts[rows].astype(float), analysis.sets.numbers[rows] - 1, ridge
    )
    return float(fit.coefficients[-1]), math.sqrt(abs(fit.covariance[-1, -1]))


def imbalance(analysis: Analysis) -> Imbalance | None:
    if not analysis.has_cases or analysis.design.weighs_cases:
        return None
    included = METHODS[analysis.plan.assumptions.bound].includes_allowance
    analysis.notices.extend(_without_covariates(analysis.cases, included))
    if not analysis.cases.adjusted_for:
        return None
    model, tables, ratio = analysis.of(yardstick), analysis.study._tables, analysis.odds_ratio.estimate
    if model is None or ratio is None or model.odds_ratio.estimate is None:
        return Imbalance(1.0, False, 1.0, included, 1.0)

    limit = _lower_limit(tables, analysis.plan.assumptions)
    # A yardstick that rejects at no bias at all has a limit of 0. The sets then need only lose their evidence.
    needed = limit / model.lower_limit if model.lower_limit else limit * 1.001
    allowance = ceiling(min(max(needed, 1.0), MAX_BIAS))
    quotient = ratio / model.odds_ratio.estimate if model.odds_ratio.estimate else math.nan
    found = Imbalance(
        gamma=_kept(quotient if 0 < quotient < math.inf else allowance),
        matters=_matters(tables, allowance),
        allowance=allowance,
        included=included,
        score_gamma=_kept(odds_for_share(tables, model.share_caused)),
        odds_ratio=model.odds_ratio,
    )
    if found.matters and not included:
        finding = say(
            "The imbalance left in the adjusted covariates calls for an allowance of Γ = {}. "
            "That is enough to matter: bounds at a smaller Γ can overstate the effect.",
            rounded_up(allowance),
        )
        analysis.notices.append(Notice("imbalance_gamma", finding, analysis.design.remedy(analysis.sets.summary)))
    return replace(found, removes_evidence=(included or found.matters) and 1 < limit <= allowance)


def can_differ(analysis: Analysis) -> bool:
    """Whether the cases of a set can differ in what was measured. A column can also hide a number, or be missing."""
    columns, sets = analysis.cases.adjusted_for, analysis.sets.numbers
    if any(column.hides_a_number or np.any(column.codes == MISSING) for column in columns):
        return True
    kept, one_of_set = np.flatnonzero(sets), np.zeros(sets.max() + 1, np.int64)
    one_of_set[sets[kept]] = kept
    return any(np.any(column.codes[kept] != column.codes[one_of_set[sets[kept]]]) for column in columns)


def _lower_limit(tables: Tables, assumptions: Assumptions) -> float:
    """The bias, which may be below 1, at which the sets' p-value is α. It is 0 if T could be no lower."""
    if not support(tables.cells)[0].any():
        return 0.0
    log_tail = tables.log_tail if assumptions.method == "exact" else tables.log_normal_tail
    return odds_that_accept(log_tail, assumptions.alpha)


def _kept(gamma: float) -> float:
    return min(max(round(gamma, DECIMALS), 10**-DECIMALS), MAX_BIAS)


def _matters(tables: Tables, allowance: float) -> bool:
    (fair, variance), (biased, _) = tables.moments(0.0), tables.moments(math.log(allowance))
    return biased - fair > MATTERS * math.sqrt(variance)


def _without_covariates(cases: Cases, is_included: bool) -> list[Notice]:
    """Our own sets are not equal in their covariates, and a bound that should include an allowance has no slack."""
    if cases.sets is None or cases.covariates or not (cases.sets.name == SET_COLUMN or is_included):
        return []
    found = say(
        "The sets are analysed without the covariates that they were formed on, so the bounds have no allowance "
        "for the imbalance left in them, and can overstate the effect."
    )
    remedy = say("Name those columns with {--covariates}, or analyse the original file again.")
    return [Notice("no_allowance", found, remedy)]
