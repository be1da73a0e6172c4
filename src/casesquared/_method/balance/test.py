"""docs/method.md, "Balance". Can the covariates still tell a narrow case from the others in its set?

This is the project's own form of a sample-splitting classification permutation test. A classifier learns on
half of the sets, and its verdicts on the other half are analysed as if they were an exposure. One split is a
lottery, so the medians over several are reported.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._base.messages import say
from casesquared._base.notices import Notice
from casesquared._data.cells.coding import code, group
from casesquared._data.cells.column import Column
from casesquared._method.analysis import Analysis
from casesquared._method.tails.roots import odds_that_accept, rejects
from casesquared._method.tails.tails import Tables
from casesquared._method.worst_case.choice import varying
from casesquared._models.logistic import fit_logistic, standardized
from casesquared._models.matrix import Matrix

MIN_SETS = 20
MOST_SPLITS = 25
FEWEST_SPLITS = 3
SPLIT_CASES = 100_000
"""Between those limits, there are as many splits as keep splits × cases near this."""
MANY_TERMS = 60
"""Beyond this, the cost of a fit grows with the square of its terms, and there are fewer splits."""
MOST_LEARNED = 30_000
"""The classifier learns from no more cases than this. More would hardly change it."""
_RIDGE = 1.0
_SLIGHT = 1.1
"""Below this residual sensitivity value, another design would gain next to nothing."""


@dataclass(frozen=True)
class BalanceTest:
    """Whether the covariates still tell narrow from marginal cases within sets."""

    p_value: float
    log10_p_value: float
    residual_sensitivity_value: float
    """The Γ at which the test stops rejecting; 1 if it does not reject. It is no allowance for the imbalance."""

    @property
    def rejects(self) -> bool:
        return self.residual_sensitivity_value > 1


def of_sets(analysis: Analysis) -> BalanceTest | None:
    cases, sets, plan = analysis.cases, analysis.sets, analysis.plan
    if not (cases.matched_on and analysis.design.has_sets):
        return None
    if sets.summary.sets < MIN_SETS:
        analysis.notes.append(f"The balance test was not run, since it needs at least {MIN_SETS} sets.")
        return None
    order = cases.shuffled(plan.seed)
    test = balance_test(cases.matched_on, cases.narrow, sets.numbers, order, seed=plan.seed, alpha=plan.alpha)
    if test.rejects:
        found = say("The balance test rejects: within sets, the covariates still tell narrow from marginal cases.")
        remedy = analysis.design.remedy(sets.summary)
        if not plan.exposure:
            remedy = say("{} In a large study it may do no harm: analyze gives the allowance, which tells.", remedy)
        elif test.residual_sensitivity_value < _SLIGHT:
            remedy = say("So slight a difference is common in a large study, and the allowance is there for it.")
        analysis.notices.append(Notice("balance_test", found, remedy))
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
    matrix = standardized(code(columns, first_of_pattern).matrix, np.bincount(patterns).astype(float))

    def verdicts(learning: Bools) -> Tables:
        learned = np.flatnonzero(learning)[:MOST_LEARNED]
        scores = _scores(matrix, patterns[learned], narrow[learned])[patterns[~learning]]
        return _flagged(scores, narrow[~learning], sets[~learning])

    rng, splits = np.random.default_rng([seed, 1]), []
    work = len(rows) * max(matrix.shape[1] / MANY_TERMS, 1) ** 2
    # An odd number of them, so that each median is one split's value.
    for _ in range(min(max(int(SPLIT_CASES / work), FEWEST_SPLITS), MOST_SPLITS) | 1):
        in_first_half = (rng.permutation(len(first_of_set)) % 2 == 0)[sets]
        splits.append((verdicts(in_first_half), verdicts(~in_first_half)))

    def median_log_p(log_odds: float) -> float:
        return math.log(2) + float(np.median([min(half.log_tail(log_odds) for half in split) for split in splits]))

    log_p, residual = min(0.0, median_log_p(0.0)), 1.0
    if rejects(log_p, alpha):
        # Each split's p rises with the odds, so the root of their median is the median of their roots.
        residual = odds_that_accept(median_log_p, alpha, step=0.1)
    return BalanceTest(math.exp(log_p), log_p / math.log(10), residual)


def _scores(matrix: Floats, patterns: Ints, narrow: Bools) -> Floats:
    """Each pattern's logit of being narrow, less a constant, as learned from the cases given."""
    seen, of_case = np.unique(patterns, return_inverse=True)
    design = np.column_stack([np.ones(len(seen)), matrix[seen]])
    narrows, cases = (np.bincount(of_case, each).astype(float) for each in (narrow, None))
    scores: Floats = matrix @ fit_logistic(Matrix.of(design), narrows, cases, _RIDGE).coefficients[1:]
    return scores


def _flagged(scores: Floats, narrow: Bools, sets: Ints) -> Tables:
    """The sets' tables, with scoring above the set's mean, beyond rounding, in the place of exposure."""
    means = np.bincount(sets, scores)[sets] / np.bincount(sets)[sets]
    flagged = scores > means + 1e-9 * (1 + np.abs(means))
    cells = np.bincount(4 * sets + 2 * ~narrow + ~flagged, minlength=4 * (sets.max() + 1)).reshape(-1, 4)
    kinds, first = group(cells.T, np.arange(len(cells)))
    return varying(Tables(cells[first], np.bincount(kinds)))
