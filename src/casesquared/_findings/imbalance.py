"""What the imbalance that is left in the measured columns is worth, on the scale of Γ. This is the package's own."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from casesquared._base.arrays import Floats, Ints
from casesquared._base.notices import Notice
from casesquared._base.numerals import ceiling, rounded_up
from casesquared._cases.cases import Cases
from casesquared._findings.additive import Additive, Model
from casesquared._findings.analysis import Analysis
from casesquared._findings.balance_test import of_sets
from casesquared._inference.study import Bound, Study, bounds
from casesquared._plan.assumptions import Bias

DECIMALS = 4
"""Kept of what a model estimates. Later ones could depend on the order in which the cases are summed."""
MATTERS = 0.5
"""Standard deviations of the test statistic."""


@dataclass(frozen=True)
class Imbalance:
    """The association that the imbalance left in the sets would show by itself. An estimate, not a guarantee."""

    gamma: float
    """Below 1, the imbalance tends to hide an effect, and the bound needs no allowance for it."""
    matters: bool
    """Whether it raises the expected number of exposed narrow cases by more than half a standard deviation."""


def terms(analysis: Analysis) -> Additive:
    cases = analysis.cases
    return Additive(cases.adjusted_for, cases.counts, cases.by_id)


def exposure_model(analysis: Analysis) -> Model | None:
    """Fitted to all analysed marginal cases, whom the exposure is assumed not to cause. None if it never varies."""
    marginal = analysis.cases.counts * ~analysis.cases.narrow
    return analysis.of(terms).fit(marginal * analysis.exposed, marginal)


def imbalance(analysis: Analysis) -> Imbalance | None:
    cases, sets = analysis.cases, analysis.sets
    if not cases.adjusted_for:
        return None
    model = analysis.of(exposure_model) if cases.matched_on else None  # exact columns leave no imbalance
    found = weigh(analysis.study, expected_odds_ratio(cases, sets.numbers, model.logits) if model else 1.0)
    remedy = analysis.design.remedy(sets.summary)
    if cases.matched_on and model is None:
        finding = (
            "All marginal cases have the same exposure, so they cannot show what imbalance in the covariates would "
            "do. The imbalance Γ is given as 1, and allows for nothing."
        )
        if _rejected(analysis):
            analysis.notices.append(Notice("imbalance_gamma", finding, remedy))
        else:
            analysis.notes.append(finding)
    if found.matters:
        finding = (
            "The imbalance left in the measured covariates would by itself show an odds ratio of about "
            f"{rounded_up(found.gamma)}. That is enough to matter: bounds at a smaller Γ can overstate the effect."
        )
        analysis.notices.append(Notice("imbalance_gamma", finding, remedy))
    return found


def expected_odds_ratio(cases: Cases, sets: Ints, logits: Floats) -> float:
    """The Mantel-Haenszel odds ratio of the sets' expected tables, Σ(a·d/N) / Σ(b·c/N)."""
    narrow, marginal = cases.counts * cases.narrow, cases.counts * ~cases.narrow
    chances = expit(logits), expit(-logits)
    a, b, c, d = (np.bincount(sets, side * chance)[1:] for side in (narrow, marginal) for chance in chances)
    size = a + b + c + d
    # The tiny term decides only where the model takes every case's exposure as certain.
    return round(float((np.sum(a * d / size) + 1e-12) / (np.sum(b * c / size) + 1e-12)), DECIMALS)


def weigh(study: Study, gamma: float) -> Imbalance:
    if gamma <= 1:
        return Imbalance(gamma, False)
    (fair, variance), (biased, _) = study._tables.moments(0.0), study._tables.moments(math.log(gamma))
    return Imbalance(gamma, biased - fair > MATTERS * math.sqrt(variance))


def allowance(found: Imbalance) -> Bias:
    return Bias(max(ceiling(found.gamma), 1.0))


def with_residual_bias(analysis: Analysis) -> Bound | None:
    """The bound at the imbalance Γ, where that matters or the balance test rejects."""
    found = analysis.of(imbalance)
    if found is None or not (found.matters or _rejected(analysis)):
        return None
    return bounds(analysis.study, [allowance(found)], analysis.plan.assumptions)[0]


def _rejected(analysis: Analysis) -> bool:
    test = analysis.of(of_sets)
    return test is not None and test.rejects
