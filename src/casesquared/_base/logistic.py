"""Ridge logistic regression on distinct covariate patterns, by Newton's method."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from casesquared._base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Fit:
    coefficients: Floats
    information: Floats
    """Minus the Hessian of the penalized log-likelihood."""


def log_likelihood(logits: Floats, narrow: Floats, cases: Floats) -> Floats:
    """For each pattern, of `narrow` narrow cases among `cases`."""
    terms: Floats = narrow * logits - cases * np.logaddexp(0, logits)
    return terms


def standardized(matrix: Floats, cases: Floats) -> Floats:
    """Give each column mean 0 and variance 1 over `cases`. One that is constant over them becomes 0."""
    seen = matrix[cases > 0]
    varies = seen.max(axis=0) > seen.min(axis=0)
    scaled = matrix / np.where(varies, np.abs(seen).max(axis=0), np.inf)
    scaled -= cases @ scaled / cases.sum()
    scaled /= np.where(varies, np.sqrt(cases @ scaled**2 / cases.sum()), 1)
    return scaled


def fit_logistic(matrix: Floats, narrow: Floats, cases: Floats, ridge: float) -> Fit:
    """Maximize the log-likelihood less ridge · |β|² / 2. That is strictly concave, so halved steps converge."""

    def objective(beta: Floats) -> float:
        return float(log_likelihood(matrix @ beta, narrow, cases).sum() - ridge * beta @ beta / 2)

    beta = np.zeros(matrix.shape[1])
    while True:
        chances = expit(matrix @ beta)
        gradient = (narrow - cases * chances) @ matrix - ridge * beta
        information = (matrix.T * (cases * chances * (1 - chances))) @ matrix + ridge * np.eye(len(beta))
        step = np.linalg.solve(information, gradient)
        current = objective(beta)
        if gradient @ step < 1e-10 + 1e-13 * abs(current):
            return Fit(beta + step, information)
        while objective(beta + step) < current:
            step /= 2
        if objective(beta + step) == current:
            return Fit(beta, information)
        beta = beta + step
