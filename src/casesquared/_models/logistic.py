"""Ridge logistic regression on distinct covariate patterns, by Newton's method."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from casesquared._base.arrays import Floats
from casesquared._models.matrix import Matrix

NEGLIGIBLE_RIDGE = 1e-6
"""Too small to move a coefficient that the data fix. One that they would send to infinity stays finite."""
UNBOUNDED_ERROR = 30.0
"""Such a coefficient shows itself by a standard error in the hundreds, and so above this."""


@dataclass(frozen=True, eq=False)
class Fit:
    coefficients: Floats
    information: Floats
    """Minus the Hessian of the penalized log-likelihood."""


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
    matrix: Matrix, events: Floats, cases: Floats, ridge: float | Floats, start: Floats | None = None
) -> Fit:
    """Maximize the log-likelihood less Σ ridge · β² / 2. That is strictly concave, so halved steps converge."""
    seen = np.flatnonzero(cases)
    if len(seen) < len(cases):
        matrix, events, cases = matrix[seen], events[seen], cases[seen]
    penalty = np.broadcast_to(ridge, matrix.width)

    def objective(beta: Floats, logits: Floats) -> float:
        return float(log_likelihood(logits, events, cases).sum() - penalty @ beta**2 / 2)

    beta = np.zeros(matrix.width) if start is None else start
    logits = matrix @ beta
    current = objective(beta, logits)
    while True:
        chances = expit(logits)
        gradient = matrix.sums(events - cases * chances) - penalty * beta
        information = matrix.gram(cases * chances * (1 - chances)) + np.diag(penalty)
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
