"""docs/method.md, "Calibration". Each case's two ratios, p₁/p₀ and (1 − p₀)/(1 − p₁), with their upper limits."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np
from scipy.special import log_expit, ndtri

from casesquared._base.arrays import Floats
from casesquared._models.tallies import interpolated

_SHARES = (0.5, 0.95, 1)
_DRAWS, _DRAWS_IF_LARGE, _LARGE = 1000, 200, 20_000


@dataclass(frozen=True)
class Summaries:
    median: float
    p95: float
    max: float


@dataclass(frozen=True)
class Spread(Summaries):
    """A ratio over all analysed cases."""

    high: Summaries | None = None
    """A one-sided upper limit for each, at level 1 − α. Releases up to 0.3 stored none."""


def spreads(
    matrix: Floats, logits: Floats, cases: Floats, coefficients: Floats, covariance: Floats, alpha: float
) -> tuple[Spread, Spread]:
    """Those for Θ and for Δ. Each row of the matrix is a pattern, and its second column is the exposure.

    The limits come from drawing the coefficients. Any clusters' intercepts, which `logits` hold, stay as they are.
    """

    def summaries(change: Floats) -> list[float]:
        effect = coefficients[1] + change[1]
        without = logits + matrix @ change - effect * matrix[:, 1]
        theta, delta = (
            log_expit(without + effect) - log_expit(without),
            log_expit(-without) - log_expit(-without - effect),
        )
        return [each for logs in (theta, delta) for each in interpolated(np.exp(logs), cases, _SHARES)]

    changes = _draws(coefficients, covariance, _DRAWS if len(cases) <= _LARGE else _DRAWS_IF_LARGE)
    drawn, point = np.log(list(map(summaries, changes))), summaries(0 * coefficients)
    high = np.quantile(drawn, 1 - alpha, axis=0)
    if alpha * len(drawn) < 10:  # too few draws lie beyond that quantile to place it
        high = np.maximum(high, drawn.mean(axis=0) - ndtri(alpha) * drawn.std(axis=0))
    limits = np.maximum(np.exp(high), point).tolist()
    theta, delta = (Spread(point[at], point[at + 1], point[at + 2], Summaries(*limits[at : at + 3])) for at in (0, 3))
    return theta, delta


def _draws(coefficients: Floats, covariance: Floats, number: int) -> Floats:
    """Changes of the coefficients, in opposite pairs and with a fixed seed. The order of the terms plays no part."""
    variances, axes = np.linalg.eigh(covariance)
    root = axes * np.sqrt(variances.clip(0)) @ axes.T
    normals = np.random.default_rng(0).normal(size=(number // 2, len(coefficients)))
    half = normals @ root[np.argsort(covariance.diagonal(), kind="stable")]
    return np.vstack([half, -half])


def pooled_spread(copies: Sequence[Spread], alpha: float) -> Spread:
    """On the log scale: the mean, and a margin that adds the variance between the copies to that within them."""
    points = np.log([astuple(each)[:3] for each in copies])
    margins = np.log([astuple(each)[3] for each in copies]) - points
    between = (1 + 1 / len(copies)) * points.var(axis=0, ddof=1)
    high = points.mean(axis=0) + np.sqrt((margins**2).mean(axis=0) + ndtri(alpha) ** 2 * between)
    median, p95, most = np.exp(points.mean(axis=0)).tolist()
    return Spread(median, p95, most, Summaries(*np.exp(high).tolist()))
