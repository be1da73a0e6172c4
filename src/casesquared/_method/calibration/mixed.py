"""docs/method.md, "Calibration". A normal random intercept for each cluster, by adaptive quadrature.

A case in cluster g has the logit xβ + σ·u_g, with u_g standard normal.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logsumexp, roots_hermitenorm

from casesquared._base.arrays import Floats, Ints
from casesquared._models.logistic import Fit, log_likelihood

MAX_SD = 10.0
_NODES, _WEIGHTS = roots_hermitenorm(25)


@dataclass(frozen=True, eq=False)
class MixedFit(Fit):
    """`information` has σ as its last row and column."""

    sd: float
    intercepts: Floats
    """For each row, σ times the conditional mode of its cluster."""
    log_likelihood: float
    converged: bool


@dataclass(frozen=True, eq=False)
class Clustered:
    """Distinct patterns of covariates and cluster, with their narrow cases and all their cases."""

    matrix: Floats
    narrow: Floats
    cases: Floats
    clusters: Ints

    def fit(self, plain: Fit, ridge: float) -> MixedFit:
        # In these coordinates the plain fit's information is the identity, so few steps are needed.
        size = len(plain.coefficients)
        scale = np.zeros((size + 1, size + 1))
        scale[:size, :size] = np.linalg.inv(np.linalg.cholesky(plain.information)).T
        scale[size, size] = 1 / np.sqrt(self.clusters.max() + 1)
        origin = np.append(plain.coefficients, 0)

        def loss(point: Floats) -> tuple[float, Floats]:
            *_, sd = parameters = origin + scale @ point
            beta = parameters[:-1]
            value, gradient = self._marginal(beta, sd)
            return ridge * beta @ beta / 2 - value, (np.append(ridge * beta, 0) - gradient) @ scale

        # The likelihood is even in σ, so σ = 0 needs no bound; but it is a stationary point, so start away.
        limit = MAX_SD / scale[size, size]
        best = minimize(
            loss,
            np.append(np.zeros(size), 0.5 / scale[size, size]),
            jac=True,
            method="L-BFGS-B",
            bounds=[(None, None)] * size + [(-limit, limit)],
            options={"ftol": 1e-14, "gtol": 1e-5, "maxcor": 30, "maxiter": 300},
        )
        *_, sd = parameters = origin + scale @ best.x
        curvature = np.array([loss(best.x + nudge)[1] - best.jac for nudge in 1e-4 * np.eye(size + 1)]) / 1e-4
        unscale = np.linalg.inv(scale)
        beta = parameters[:-1]
        return MixedFit(
            coefficients=beta,
            information=unscale.T @ (curvature + curvature.T) / 2 @ unscale,
            sd=abs(float(sd)),
            intercepts=sd * self._modes(self.matrix @ beta, sd)[0][self.clusters],
            log_likelihood=self._marginal(beta, sd)[0],
            converged=bool(np.abs(best.jac).max() < 0.02 and abs(sd) < 0.999 * MAX_SD),
        )

    def _marginal(self, beta: Floats, sd: float) -> tuple[float, Floats]:
        """The log-likelihood with u integrated out, and its gradient: the posterior mean of the score."""
        fixed = self.matrix @ beta
        modes, curvature = self._modes(fixed, sd)
        spread = 1 / np.sqrt(curvature)
        points = modes + np.outer(_NODES, spread)
        log_terms = np.array(
            [self._sum(log_likelihood(fixed + sd * u[self.clusters], self.narrow, self.cases)) for u in points]
        )
        log_terms += (np.log(_WEIGHTS / _WEIGHTS.sum()) + _NODES**2 / 2)[:, None] - points**2 / 2 + np.log(spread)
        log_totals = logsumexp(log_terms, axis=0)

        residuals, slope = np.zeros(len(fixed)), 0.0
        for u, posterior in zip(points, np.exp(log_terms - log_totals), strict=True):
            part = posterior[self.clusters] * (self.narrow - self.cases * expit(fixed + sd * u[self.clusters]))
            residuals += part
            slope += part @ u[self.clusters]
        return float(log_totals.sum()), np.append(residuals @ self.matrix, slope)

    def _modes(self, fixed: Floats, sd: float) -> tuple[Floats, Floats]:
        """Each cluster's most likely u, and the curvature there: Newton's method, kept inside a bracket."""
        high = abs(sd) * self._sum(self.cases) + 1
        low, modes = -high, np.zeros(len(high))
        last_step = high
        while True:
            chances = expit(fixed + sd * modes[self.clusters])
            slope = sd * self._sum(self.narrow - self.cases * chances) - modes
            curvature = sd**2 * self._sum(self.cases * chances * (1 - chances)) + 1
            step = slope / curvature
            unsettled = np.abs(step) > 1e-9
            if not unsettled.any():
                return modes + step, curvature
            low, high = np.where(slope > 0, modes, low), np.where(slope < 0, modes, high)
            astray = (modes + step <= low) | (modes + step >= high) | (np.abs(step) > 0.9 * np.abs(last_step))
            last_step = np.where(unsettled & astray, (low + high) / 2 - modes, step)
            modes = modes + last_step

    def _sum(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.clusters, values), float)
