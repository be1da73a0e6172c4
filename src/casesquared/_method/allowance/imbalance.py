"""docs/method.md, "The allowance". What the imbalance left in the sets is worth, on the scale of Γ."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from casesquared._base.limits import MAX_BIAS
from casesquared._base.messages import say
from casesquared._base.notices import Notice
from casesquared._base.numerals import ceiling, rounded_up
from casesquared._data.cases import SET_COLUMN, Cases
from casesquared._data.cells.column import MISSING
from casesquared._method.allowance.exposure_odds import ExposureModel
from casesquared._method.analysis import Analysis
from casesquared._method.balance.test import of_sets
from casesquared._method.study import METHODS
from casesquared._method.tails.tails import Tables
from casesquared._models.logistic import Fit
from casesquared._models.terms import Terms, model_columns

DECIMALS = 4
"""Kept of what a model estimates. Later ones could depend on the order in which the cases are summed."""
MATTERS = 0.25
"""Standard deviations of the test statistic. A shift of that size raises false findings from 5% to 8%."""


@dataclass(frozen=True)
class Imbalance:
    """The association that the imbalance left in the sets would show by itself. An estimate, not a guarantee.

    The last three fields are None in results that were stored before there was an allowance.
    """

    gamma: float
    """Below 1, the imbalance tends to hide an effect."""
    matters: bool
    """Whether the allowance raises the expected exposed narrow cases by more than a quarter of their deviation."""
    allowance: float | None = None
    """The Γ to allow for: the imbalance with its own error, rounded up, and at least 1."""
    included: bool | None = None
    """Whether every bound, p-value and sensitivity value of the result already has the allowance."""
    score_gamma: float | None = None
    """`gamma` with the sets weighed as the score weighs them. The estimate is taken at this."""


def terms(analysis: Analysis) -> Terms:
    cases = analysis.cases
    return Terms.of(model_columns(cases), cases.counts, cases.by_id)


def additive_exposure(analysis: Analysis) -> Fit | None:
    """Fitted to all analysed marginal cases, whom the exposure is assumed not to cause. None if it never varies."""
    marginal = analysis.cases.counts * ~analysis.cases.narrow
    return analysis.of(terms).fit(marginal * analysis.exposed, marginal)


def imbalance(analysis: Analysis) -> Imbalance | None:
    if not analysis.has_cases:
        return None
    cases, sets = analysis.cases, analysis.sets
    included = METHODS[analysis.plan.assumptions.bound].includes_allowance
    # Our own sets are close but not equal in their covariates, and a bound that includes the allowance has no slack.
    if cases.sets is not None and not cases.covariates and (cases.sets.name == SET_COLUMN or included):
        found_without = say(
            "The sets are analysed without the covariates that they were formed on, so the bounds have no allowance "
            "for the imbalance left in them, and can overstate the effect."
        )
        remedy = say("Name those columns with {--covariates}, or analyse the original file again.")
        analysis.notices.append(Notice("no_allowance", found_without, remedy))
    if not cases.adjusted_for:
        return None
    nothing = Imbalance(1.0, False, 1.0, included, 1.0)
    if not can_differ(cases):
        return nothing
    analysis.progress("Finding the allowance")
    if (additive := analysis.of(additive_exposure)) is None:
        _say_that_it_is_unknown(analysis)
        return nothing
    model = ExposureModel.of(analysis.of(terms), additive, cases, sets.numbers)
    ratios = model.compare(cases, sets.numbers)

    tables, z = analysis.study._tables, -ndtri(analysis.plan.alpha)
    own = _variance_of_log_odds_ratio(analysis)
    raised = (ratio.gamma * math.exp(z * (math.sqrt(own + ratio.variance) - math.sqrt(own))) for ratio in ratios)
    allowance = ceiling(round(min(max(*raised, 1.0), MAX_BIAS), DECIMALS))
    gamma, score_gamma = (max(round(ratio.gamma, DECIMALS), 10**-DECIMALS) for ratio in ratios)
    found = Imbalance(gamma, _matters(tables, allowance), allowance, included, score_gamma)
    if found.matters and not included:
        finding = say(
            "The imbalance left in the adjusted covariates calls for an allowance of Γ = {}. "
            "That is enough to matter: bounds at a smaller Γ can overstate the effect.",
            rounded_up(allowance),
        )
        analysis.notices.append(Notice("imbalance_gamma", finding, analysis.design.remedy(sets.summary)))
    return found


def can_differ(cases: Cases) -> bool:
    """Whether the cases of a set can differ in what was measured. An exact column can hide a number, or be missing."""
    hides = (column.hides_a_number or np.any(column.codes == MISSING) for column in cases.exact)
    return bool(cases.matched_on) or any(hides)


def _variance_of_log_odds_ratio(analysis: Analysis) -> float:
    """At the odds ratio itself, or at 1 where that is 0 or infinite."""
    estimate = analysis.odds_ratio.estimate
    log_odds = math.log(estimate) if estimate and math.isfinite(estimate) else 0.0
    return 1 / max(analysis.study._tables.moments(log_odds)[1], 1e-6)


def _matters(tables: Tables, allowance: float) -> bool:
    (fair, variance), (biased, _) = tables.moments(0.0), tables.moments(math.log(allowance))
    return biased - fair > MATTERS * math.sqrt(variance)


def _say_that_it_is_unknown(analysis: Analysis) -> None:
    finding = say(
        "All marginal cases have the same exposure, so they cannot show what imbalance in the covariates would "
        "do. The imbalance Γ is given as 1, and allows for nothing."
    )
    if (test := analysis.of(of_sets)) and test.rejects:
        analysis.notices.append(Notice("imbalance_gamma", finding, analysis.design.remedy(analysis.sets.summary)))
    else:
        analysis.notes.append(str(finding))
