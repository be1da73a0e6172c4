"""A ridge logistic regression with one term for each column, for the models of exposure and of case type.

A category's term has a coefficient for each level. A number's term is a line bent at its quartiles, whose
coefficients are its heights at the bends and at the two ends. Missing is a level of either. So each case has at
most two entries for a column, however many levels there are, and the matrix is sparse.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg
from scipy.special import expit, logit

from casesquared._base.arrays import Floats, Ints
from casesquared._base.logistic import log_likelihood
from casesquared._cases.coding import group
from casesquared._cases.column import Column
from casesquared._findings.tallies import at_levels, quantiles

RIDGE = 0.1
"""Like a prior standard deviation of 3 on the logit: it keeps a separating level finite, and shrinks others little."""
MANY_LEVELS = 50
"""A category's ridge grows with its levels, to 1 at this many. Else small levels would be fitted to their noise."""
WILD = 20
"""A line ends at the last value within so many median deviations of the median, and is flat from there."""
_MOST_INVERTED = 200


@dataclass(frozen=True, eq=False)
class Term:
    column: Column
    places: Ints
    shares: Floats
    """A row for each level, and a last for missing: the coefficients that it takes, and how much of each."""
    size: int
    ridge: float

    @classmethod
    def of(cls, column: Column, counts: Ints) -> Self:
        levels = len(column.levels)
        if column.is_categorical or levels < 2:
            ridge = min(max(levels / MANY_LEVELS, RIDGE), 1)
            return cls(column, np.arange(levels + 1)[:, None], np.ones((levels + 1, 1)), levels + 1, ridge)
        values = column.levels / (4 if np.abs(column.levels).max() > 1e300 else 1)  # so that no difference overflows
        knots = _knots(values, at_levels(column, counts)[:-1])
        values = values.clip(knots[0], knots[-1])
        left = np.searchsorted(knots[1:-1], values, side="right")
        along = (values - knots[left]) / np.diff(knots)[left]
        places = np.vstack([np.column_stack([left, left + 1]), [len(knots)] * 2])
        shares = np.vstack([np.column_stack([1 - along, along]), [1, 0]])
        return cls(column, places, shares, len(knots) + 1, RIDGE)


def _knots(values: Floats, cases: Floats) -> Floats:
    quartiles = quantiles(values, cases, [0.25, 0.5, 0.75])
    deviations = np.abs(values - quartiles[1])
    tame = values[deviations / WILD <= quantiles(deviations, cases * (deviations > 0), [0.5])]
    return np.unique([tame[0], *quartiles, tame[-1]])


@dataclass(frozen=True, eq=False)
class Model:
    logits: Floats
    """For each row of the cases."""
    terms: tuple[Floats, ...]
    """For each column, its term at each level, and last at missing."""


class Additive:
    """The terms of some cases, ready to be fitted to any outcome on any part of them."""

    def __init__(self, columns: Sequence[Column], counts: Ints, order: Ints) -> None:
        self._terms = [Term.of(column, counts) for column in columns]
        self._patterns, first = group([column.codes for column in columns], order)
        sizes = [1, *(term.size for term in self._terms)]  # the intercept comes first
        self._starts = np.cumsum(sizes)
        self._ridge = np.repeat([0, *(term.ridge for term in self._terms)], sizes)
        places, shares = [np.zeros((len(first), 1), np.int32)], [np.ones((len(first), 1))]
        for term, start in zip(self._terms, self._starts, strict=False):
            levels = term.column.codes[first]
            places.append((start + term.places).astype(np.int32)[levels])
            shares.append(term.shares[levels])
        entries = np.hstack(shares)
        row_starts = np.arange(len(first) + 1) * entries.shape[1]
        self._matrix = sparse.csr_array(
            (entries.ravel(), np.hstack(places).ravel(), row_starts), (len(first), len(self._ridge))
        )
        self._matrix.eliminate_zeros()
        # The Hessian if every case weighed the same, for one case. Every fit's own is near a multiple of it.
        shares_of_cases = np.bincount(self._patterns, counts) / counts.sum()
        is_small = len(self._ridge) <= _MOST_INVERTED
        self._typical = (self._matrix.T @ (self._matrix * shares_of_cases[:, None])).toarray() if is_small else None

    def fit(self, events: Ints, cases: Ints) -> Model | None:
        """For each row, the outcome befell `events` of its `cases`. None if it befell all or none."""
        if not 0 < events.sum() < cases.sum():
            return None
        befell, among = (np.asarray(np.bincount(self._patterns, each), float) for each in (events, cases))
        seen = np.flatnonzero(among)
        beta = _maximize(self._matrix[seen], befell[seen], among[seen], self._ridge, self._typical)
        terms = (
            (beta[start + term.places] * term.shares).sum(axis=1)
            for term, start in zip(self._terms, self._starts, strict=False)
        )
        return Model((self._matrix @ beta)[self._patterns], tuple(terms))


def _maximize(matrix: sparse.csr_array, events: Floats, cases: Floats, ridge: Floats, typical: Floats | None) -> Floats:
    """Newton's method. Conjugate gradients find each step, so the Hessian of thousands of levels is never formed.

    They need far fewer steps when guided by the `typical` Hessian, and otherwise have its diagonal alone.
    """
    across, size = matrix.T, len(ridge)

    def objective(beta: Floats) -> float:
        return float(log_likelihood(matrix @ beta, events, cases).sum() - ridge @ beta**2 / 2)

    def newton(beta: Floats) -> tuple[Floats, float]:
        """The step, and twice the gain that it promises."""
        chances = expit(matrix @ beta)
        gradient, weights = across @ (events - cases * chances) - ridge * beta, cases * chances * (1 - chances)
        hessian = LinearOperator((size, size), lambda x: across @ (weights * (matrix @ x)) + ridge * x, dtype=float)
        scaling: sparse.dia_array | Floats
        if typical is None:
            scaling = sparse.diags_array(1 / (across.power(2) @ weights + ridge + 1e-12))
        else:
            scaling = np.linalg.inv(weights.sum() * typical + np.diag(ridge + 1e-9))
        step = cg(hessian, gradient, rtol=0.01, maxiter=500, M=scaling)[0]
        return step, float(gradient @ step)

    beta = np.zeros(size)
    beta[0] = logit(events.sum() / cases.sum())
    current = objective(beta)
    while True:
        step, gain = newton(beta)
        if not gain > 1e-8 + 1e-13 * abs(current):
            return beta + step
        while (reached := objective(beta + step)) < current:
            step /= 2
        if reached == current:
            return beta
        beta, current = beta + step, reached
