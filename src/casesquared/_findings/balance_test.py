"""The balance test: can the covariates still tell the narrow case from the others in its set?

This is the project's own form of a sample-splitting classification permutation test. A classifier learns on
half of the sets, and its verdicts on the other half are analysed as if they were an exposure.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._base.logistic import fit_logistic, standardized
from casesquared._base.notices import Notice
from casesquared._base.numerals import rounded_up
from casesquared._cases.coding import code, group
from casesquared._cases.column import Column
from casesquared._designs.tables import study_of
from casesquared._findings.analysis import Analysis
from casesquared._inference.study import log_p_value, sensitivity_value
from casesquared._plan.assumptions import Assumptions

MIN_SETS = 20
_RIDGE = 1.0


@dataclass(frozen=True)
class BalanceTest:
    """Whether the covariates still tell narrow from marginal cases within sets."""

    p_value: float
    log10_p_value: float
    residual_sensitivity_value: float
    """The imbalance that is left, on the scale of Γ; 1 if the test does not reject."""


def of_sets(analysis: Analysis) -> BalanceTest | None:
    cases, sets, plan = analysis.cases, analysis.sets, analysis.plan
    if not cases.matched_on:
        return None
    if sets.summary.sets < MIN_SETS:
        analysis.notes.append(f"The balance test was not run, since it needs at least {MIN_SETS} sets.")
        return None
    order = cases.shuffled(plan.seed)
    test = balance_test(cases.matched_on, cases.narrow, sets.numbers, order, seed=plan.seed, alpha=plan.alpha)
    if test.residual_sensitivity_value > 1:
        found = (
            "The balance test rejects: in the sets whose covariates differ, they still tell narrow from marginal "
            f"cases, as strongly as a hidden bias of Γ = {rounded_up(test.residual_sensitivity_value)} would."
        )
        analysis.notices.append(Notice("balance_test", found, analysis.design.remedy(sets.summary)))
    return test


def balance_test(
    columns: Sequence[Column], narrow: Bools, sets: Ints, order: Ints, *, seed: int, alpha: float
) -> BalanceTest:
    """`sets` is 0 for an unmatched case. `order` is the random order of the rows that breaks all ties."""
    rows = order[sets[order] > 0]
    in_order = np.arange(len(rows))
    narrow, columns = narrow[rows], [column.take(rows) for column in columns]
    sets, first_of_set = group([sets[rows]], in_order)
    patterns, first_of_pattern = group([column.codes for column in columns], in_order)
    matrix = code(columns, first_of_pattern).matrix
    in_first_half = (np.random.default_rng([seed, 1]).permutation(len(first_of_set)) % 2 == 0)[sets]

    halves = []
    for learning in (in_first_half, ~in_first_half):
        scores = _scores(matrix, patterns[learning], narrow[learning])[patterns]
        set_means = (np.bincount(sets, scores) / np.bincount(sets))[sets]
        flagged = scores > set_means + 1e-9 * (1 + np.abs(set_means))
        halves.append(study_of(narrow, flagged, (sets + 1) * ~learning))

    log_p = min(0.0, math.log(2) + min(map(log_p_value, halves)))
    residual = max(sensitivity_value(half, Assumptions(alpha / 2)) or 1.0 for half in halves)
    return BalanceTest(math.exp(log_p), log_p / math.log(10), residual)


def _scores(matrix: Floats, patterns: Ints, narrow: Bools) -> Floats:
    """Each pattern's logit of being narrow, as learned from the cases given."""
    cases = np.bincount(patterns, minlength=len(matrix)).astype(float)
    design = np.column_stack([np.ones(len(matrix)), standardized(matrix, cases)])
    fit = fit_logistic(design, np.bincount(patterns, narrow, len(matrix)).astype(float), cases, _RIDGE)
    scores: Floats = design @ fit.coefficients
    return scores
