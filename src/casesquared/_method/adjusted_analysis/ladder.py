"""docs/method.md, "The adjusted analysis", steps 5 and 6: from each case's odds to a ladder of weighted tables.

Clusters, weights and imputed copies each change only these tables, and their degrees of freedom.
"""

import math
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np

from casesquared._base.arrays import Floats, Ints
from casesquared._method.adjusted_analysis.models import Units
from casesquared._method.adjusted_analysis.rung import Rung
from casesquared._models.tallies import quantiles

_SHARES = (*np.linspace(0, 0.9, 10), 0.95, 0.975, 0.99, 0.997, 0.999, 1)
"""On each rung, this share of the cases has a cost of at most τ, and so counts in full."""
_MISSED = 0.04
"""The models' own error in the log odds ratio, as a share of the product of the standard deviations of their logits.

That product is about the most confounding that the covariates could cause. On real ones, the models missed about this.
"""
_SIGNS = np.array([1, -1, -1, 1])
"""The sign of each of the cells a, b, c and d in the log odds ratio."""


def rungs(units: Units, q: Floats, w: Floats, gaps: Floats, weights: Floats, clusters: Ints | None) -> list[Rung]:
    """Every array has an entry for each unit. `weights` are the user's sampling weights, or 1."""
    cell, cost, cases = 2 * ~units.narrow + ~units.exposed, (1 + w) * (1 + q), units.counts * weights
    to_uncaused = np.array([np.ones(len(q)), q, w, w * q])
    own = np.take_along_axis(to_uncaused, cell[None], axis=0)[0]
    predicted = cases * (cell > 0) * w * q / (1 + w + q)
    held = np.bincount(cell, cases, 4)
    overall = cases @ weights / cases.sum()
    typical_weight = np.divide(np.bincount(cell, cases * weights, 4), held, out=np.full(4, overall), where=held > 0)

    spreads = np.cov(np.log([q, w]), aweights=cases / cost, bias=True).diagonal()
    model_variance = _MISSED**2 * spreads.prod()

    ladder = []
    # Exposed narrow cases that are unlike every other case have nothing to be compared with, so τ stops short of them.
    for tau in quantiles(cost, units.counts, _SHARES).clip(max=2 * cost[cell > 0].max()):
        h = np.minimum(tau / cost, 1)
        u, m = weights * h * own, predicted * h + 1e-300
        sums, squares = np.bincount(cell, units.counts * u, 4), np.bincount(cell, units.counts * u**2, 4)
        expected = to_uncaused @ (m * h) * typical_weight
        # The heaviest cases of b, c or d may be absent by chance, so their typical weight is at least the expected one.
        seen, least = squares / np.maximum(sums, 1e-300), expected / m.sum()
        typical = np.maximum(seen, least * [not sums[0], 1, 1, 1])
        effect, freedom = 1.0, None
        if clusters is not None:
            effect, freedom = _design_effect(_SIGNS[cell] * u / sums[cell], units.counts, clusters)
        # F, the factor for gaps, is itself estimated. In simulations that multiplied the standard error by about F.
        gap = float(m @ gaps / m.sum())
        table = sums / typical / effect / max(gap, 1 / gap) ** 2
        if table.all():
            table /= 1 + model_variance / (1 / table).sum()
        ladder.append(
            Rung(
                table=tuple(table),
                null_odds_ratio=gap * float(np.prod(typical**-_SIGNS)),
                counted=float(sums[0]),
                reach=float(sums[0] / held[0]) if held[0] else 1.0,
                noise=math.sqrt(expected.sum()),
                design_effect=effect,
                degrees_of_freedom=freedom,
            )
        )
    return ladder


def _design_effect(parts: Floats, counts: Floats, clusters: Ints) -> tuple[float, float]:
    """The design effect and the degrees of freedom, from each case's signed part of its cell.

    A cluster's v is the sum of its squared parts, and P the sum of its parts. Independent cases have E(P²) = v.
    """
    v, p = np.bincount(clusters, counts * parts**2), np.bincount(clusters, counts * parts)
    freedom = max(float(v.sum() ** 2 / (v @ v)) - 1, 1.0)
    return max(float(p @ p / v.sum()) * (freedom + 1) / freedom, 1.0), freedom


def pooled(copies: Sequence[Rung]) -> Rung:
    """One rung from that of each imputed copy, by Rubin's rules. `share` is λ: imputation's part of the variance."""
    tables = np.array([rung.table for rung in copies])
    pad = 0.0 if tables.all() else 0.5  # an empty cell has no logarithm
    logs = np.log(tables + pad) @ _SIGNS - np.log([rung.null_odds_ratio for rung in copies])
    reciprocals = (1 / (tables + pad)).mean(axis=0)
    between = (1 + 1 / len(copies)) * logs.var(ddof=1)
    share = float(between / (reciprocals.sum() + between))
    of_clusters = np.mean([1 / (rung.degrees_of_freedom or math.inf) for rung in copies])
    inverse = float(share**2 / (len(copies) - 1) + (1 - share) ** 2 * of_clusters)
    counted, reach, noise, effect = np.mean([astuple(rung)[2:6] for rung in copies], axis=0).tolist()
    return Rung(
        table=tuple((1 / reciprocals - pad).clip(0) * (1 - share)),
        null_odds_ratio=math.exp(-np.log(reciprocals) @ _SIGNS - logs.mean()),
        counted=counted,
        reach=reach,
        noise=noise,
        design_effect=effect / (1 - share),
        degrees_of_freedom=1 / inverse if inverse > 1e-9 else None,
    )
