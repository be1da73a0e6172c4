"""Ridge logistic regression on distinct covariate patterns, by Newton's method."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import expit

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._models.matrix import Crossed, Matrix

NEGLIGIBLE_RIDGE = 1e-6
"""Too small to move a coefficient that the data fix. One that they would send to infinity stays finite."""
UNBOUNDED_ERROR = 30.0
"""Such a coefficient shows itself by a standard error in the hundreds, and so above this."""


@dataclass(frozen=True, eq=False)
class Fit:
    coefficients: Floats
    information: Floats
    """Minus the Hessian of the penalized log-likelihood."""

    @property
    def covariance(self) -> Floats:
        return np.asarray(np.linalg.inv(self.information), float)


def log_likelihood(logits: Floats, events: Floats, cases: Floats) -> Floats:
    """For each pattern, the log-likelihood of so many `events` among its `cases`."""
    terms: Floats = events * logits - cases * np.logaddexp(0, logits)
    return terms


def standardized(matrix: Floats, cases: Floats) -> Floats:
    """Give each column mean 0 and variance 1 over `cases`. One that is constant over them becomes 0."""
    seen = matrix[cases > 0]
    varies = seen.max(axis=0) > seen.min(axis=0)
    scaled = matrix / np.where(varies, np.abs(seen).max(axis=0), np.inf)
    scaled -= cases @ scaled / cases.sum()
    scaled /= np.where(varies, np.sqrt(cases @ scaled**2 / cases.sum()), 1)
    return scaled


def fit_logistic(
    matrix: Matrix | Crossed, events: Floats, cases: Floats, ridge: float | Floats, start: Floats | None = None
) -> Fit:
    """Each row of the matrix has so many `events` among its `cases`."""
    if isinstance(matrix, Matrix) and len(seen := np.flatnonzero(cases)) < len(cases):
        matrix, events, cases = matrix[seen], events[seen], cases[seen]

    def derivatives(logits: Floats) -> tuple[Floats, Floats]:
        chances = expit(logits)
        return matrix.sums(events - cases * chances), matrix.gram(cases * chances * (1 - chances))

    return _maximised(matrix, lambda logits: log_likelihood(logits, events, cases).sum(), derivatives, ridge, start)


def fit_conditional(matrix: Matrix, narrow: Bools, cases: Floats, sets: Ints, ridge: float | Floats) -> Fit:
    """Conditional logistic regression, for sets that have one narrow case each and are numbered from 0.

    A case's chance of being the narrow one of its set is exp(logit) over the set's sum of exp(logit).
    """
    members = sparse.csr_array((np.ones(len(sets)), (sets, np.arange(len(sets)))))

    def log_chances(logits: Floats) -> Floats:
        highest = np.full(members.shape[0], -np.inf)
        np.maximum.at(highest, sets, logits)
        lowered = logits - highest[sets]
        logs: Floats = lowered - np.log(members @ (cases * np.exp(lowered)))[sets]
        return logs

    def derivatives(logits: Floats) -> tuple[Floats, Floats]:
        chances = cases * np.exp(log_chances(logits))
        means = matrix.sums(sparse.csr_array((chances, (sets, np.arange(len(sets))))))
        return matrix.sums(narrow - chances), matrix.gram(chances) - means.T @ means

    return _maximised(matrix, lambda logits: log_chances(logits)[narrow].sum(), derivatives, ridge, None)


def _maximised(
    matrix: Matrix | Crossed,
    likelihood: Callable[[Floats], float],
    derivatives: Callable[[Floats], tuple[Floats, Floats]],
    ridge: float | Floats,
    start: Floats | None,
) -> Fit:
    """Maximize the log-likelihood less Σ ridge · β² / 2. That is strictly concave, so halved steps converge."""
    penalty = np.broadcast_to(ridge, matrix.width)

    def objective(beta: Floats, logits: Floats) -> float:
        return float(likelihood(logits) - penalty @ beta**2 / 2)

    beta = np.zeros(matrix.width) if start is None else start
    logits = matrix @ beta
    current = objective(beta, logits)
    while True:
        gradient, information = derivatives(logits)
        gradient, information = gradient - penalty * beta, information + np.diag(penalty)
        step = np.linalg.solve(information, gradient)
        if gradient @ step < 1e-10 + 1e-13 * abs(current):
            return Fit(beta + step, information)
        logits = matrix @ (beta + step)
        while (reached := objective(beta + step, logits)) < current:
            step /= 2
            logits = matrix @ (beta + step)
        if reached == current:
            return Fit(beta, information)
        beta, current = beta + step, reached


def robust_covariance(fit: Fit, matrix: Matrix, residuals: Floats, counts: Ints, clusters: Ints | None) -> Floats:
    """The sandwich estimate. Each row has `counts` cases with that weighted residual. Clusters are numbered from 0."""
    if clusters is None:
        number, spread = counts.sum(), matrix.gram(counts * residuals**2)
    else:
        scores = matrix.sums(sparse.csr_array((counts * residuals, (clusters, np.arange(len(clusters))))))
        number, spread = len(scores), scores.T @ scores
    inverse = fit.covariance
    covariance: Floats = inverse @ spread @ inverse * number / max(number - 1, 1)
    return covariance
