"""The rank-based Mahalanobis distance, as points between which it is the ordinary Euclidean distance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Floats, Ints
from casesquared._base.wording import listing, quote
from casesquared._data.cells.coding import code, group
from casesquared._data.cells.column import Column

NEGLIGIBLE = 1e-10
"""An eigenvalue below this share of the largest is taken as zero."""


@dataclass(frozen=True, eq=False)
class Embedding:
    points: Floats
    """One row for each distinct combination of covariate values."""
    point_of: Ints
    """For each analysed row, its row of `points`."""
    notes: tuple[str, ...]


def embed(covariates: Sequence[Column], order: Ints) -> Embedding:
    """Place the cases so that two whose ranks differ by r lie √(rᵀ C⁺ r) apart.

    C is the correlation matrix of the ranks times n(n + 1)/12. With C = V Λ Vᵀ, the points are the ranks
    times V Λ^(−1/2). Rows and columns follow `order`, so not even rounding depends on spelling.
    """
    n = len(order)
    point_of, first = group([column.codes for column in covariates], order)
    counts = np.bincount(point_of).astype(np.float64)
    coded = code(covariates, first)
    ranks = coded.matrix
    for values in ranks.T:
        values[:] = _centred_ranks(values, counts)
    varies = np.count_nonzero(ranks, axis=0) > 0
    ranks = ranks if varies.all() else ranks[:, varies]
    owners = [column.name for (column, _), kept in zip(coded.sources, varies, strict=True) if kept]
    notes = [
        f"The covariate {quote(column.name)} is constant among the analysed cases, so it adds nothing to the distance."
        for column in covariates
        if column.name not in owners
    ]
    if not owners:
        return Embedding(np.zeros((len(first), 0)), point_of, tuple(notes))

    products = ranks.T @ (ranks * counts[:, None])
    spread = np.sqrt(np.diag(products))
    correlation = products / np.outer(spread, spread)
    eigenvalues, vectors = np.linalg.eigh(correlation * (n * (n + 1) / 12))
    kept = eigenvalues >= NEGLIGIBLE * eigenvalues[-1]
    # The levels of a categorical covariate add up to one. Any further dependence is between covariates.
    if np.sum(~kept) > sum(column.is_categorical and column.name in owners for column in covariates):
        notes += _duplicates(correlation, owners)
    return Embedding(ranks @ (vectors[:, kept] / np.sqrt(eigenvalues[kept])), point_of, tuple(notes))


def _centred_ranks(values: Floats, counts: Floats) -> Floats:
    """Average ranks less their mean (n + 1)/2, where each value stands for `counts` cases."""
    which = np.unique(values, return_inverse=True)[1]
    tied = np.bincount(which, counts)
    centred: Floats = np.cumsum(tied) - tied / 2 - tied.sum() / 2
    return centred[which]


def _duplicates(correlation: Floats, owners: list[str]) -> list[str]:
    """Name each covariate whose coded ranks are a linear function of the others', and those others."""
    names = np.array(owners)
    others = np.ones(len(names), bool)
    notes = []
    for name in reversed(dict.fromkeys(owners)):
        own = names == name
        others &= ~own
        cross = correlation[np.ix_(others, own)]
        slopes = np.linalg.lstsq(correlation[np.ix_(others, others)], cross, rcond=NEGLIGIBLE)[0]
        explained = np.sum(slopes * cross, axis=0)  # R² of each of its columns
        if explained.min() < 1 - 10 * NEGLIGIBLE:
            others |= own
            continue
        sources = dict.fromkeys(names[others][np.abs(slopes).max(axis=1) > 1e-6].tolist())
        listed = listing([quote(source) for source in sources])
        notes.append(f"The covariate {quote(name)} duplicates {listed}: it holds no further information.")
    return notes[::-1]
