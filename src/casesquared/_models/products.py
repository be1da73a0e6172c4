"""The squares, products and finer curves that a model needs beside its terms, chosen by score tests."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._models.curves import finer_curves
from casesquared._models.matrix import Sparse
from casesquared._models.terms import Terms

PENALTY = 4.0
MOST_PRODUCTS = 30
LEAST_Z = 3.3
"""Of a hundred products that bear on nothing, about one then enters every second model. Each widens the allowance."""
CASES_A_PRODUCT = 15
"""A model bears one product for so many cases on the rarer side of its outcome."""

_SHORTLIST = 48
"""The candidates that a rough z passes on to the exact one, beside all squares."""
_AT_ONCE = MOST_PRODUCTS  # more would raise the peak of memory


@dataclass(frozen=True, eq=False)
class ScoreTest:
    """Of a candidate x: its score is Σ residual · x, and its variance the weighted sum of squares within sets."""

    residuals: Floats
    """The residual of each pattern."""
    weights: Sparse
    """A row for each set, and a column for each pattern."""

    @classmethod
    def of_model(cls, events: Floats, cases: Floats, chances: Floats) -> Self:
        """The test for a logistic model that gave each pattern these chances."""
        return cls(events - cases * chances, sparse.csr_array([cases * chances * (1 - chances)]))

    @classmethod
    def of_types(cls, terms: Terms, narrow: Bools, sets: Ints, counts: Ints) -> Self:
        """For a difference between the case types within sets. Rows in set 0 play no part."""
        cases = counts * (sets > 0)
        size = np.maximum(np.bincount(sets, cases), 2)
        share = np.bincount(sets, cases * narrow) / size
        weights = cases * (share * (1 - share) * size / (size - 1))[sets]
        residuals = np.bincount(terms.pattern_of, cases * (narrow - share[sets]))
        return cls(np.asarray(residuals, float), sparse.csr_array((weights, (sets, terms.pattern_of))))

    def squared_z(self, candidates: Floats) -> Floats:
        whole = _sums_of_squares(candidates, self.weights.sum(axis=0))
        between = (1 / np.maximum(self.weights.sum(axis=1), 1e-300)) @ (self.weights @ candidates) ** 2
        squares: Floats = (self.residuals @ candidates) ** 2 / (np.maximum(whole - between, 1e-6 * whole) + 1e-9)
        return squares


class Added(NamedTuple):
    columns: Floats
    """The added terms, with a row for each pattern."""
    owners: Ints
    """For each of those, the places of the two columns that it was made from, which may be one and the same."""


class Products:
    """The candidates: squares of the numbers' lines, and products of the lines or common levels of two columns."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        dense = terms.each[terms.matrix.marks.shape[1] :]
        factors = terms.matrix.dense[:, [term.is_factor for term in dense]]
        self._factors = np.ascontiguousarray(factors - terms.cases @ factors / terms.cases.sum())
        self._owners = owners = np.array([term.owner for term in dense if term.is_factor], np.int64)
        """For each factor, the place of its column."""
        lines = np.flatnonzero([term.kind == "line" for term in dense if term.is_factor])
        self._squares = np.column_stack([lines, lines])
        self._pairs = np.argwhere(owners[:, None] < owners)
        gram = terms.matrix.gram(terms.cases)
        self._gram = cho_factor(gram + np.diag(1e-7 * gram.diagonal() + 1e-7))

    def needed(self, tests: Sequence[ScoreTest], most: int = MOST_PRODUCTS, marginal: Floats | None = None) -> Added:
        """The strongest products, and the finer curves. A design gives each pattern's `marginal` cases."""
        left = [(self._unexplained(test.residuals), test.weights.sum(axis=0)) for test in tests]
        rough = sum((self._rough_squared_z(*each) for each in left), np.zeros(len(self._pairs)))
        pairs = self._strongest(tests, rough, most)
        columns, owners = [self._made(pairs)], [self._owners[pairs]]
        for owner, curve in finer_curves(self._terms, left, marginal):
            made = self._beside_the_terms(curve)
            columns.append(made[:, made.any(axis=0)])
            owners.append(np.full((columns[-1].shape[1], 2), owner))
        return Added(np.hstack(columns), np.vstack(owners))

    def _strongest(self, tests: Sequence[ScoreTest], rough: Floats, most: int) -> Ints:
        """Those whose z's have a root sum of squares above LEAST_Z, as a row of two factors for each."""
        shortlist = np.vstack([self._squares, self._pairs[np.argsort(-rough.round(6), kind="stable")[:_SHORTLIST]]])
        strength = np.zeros(len(shortlist))
        for start in range(0, len(shortlist), _AT_ONCE):
            candidates = self._made(shortlist[start : start + _AT_ONCE])
            strength[start : start + _AT_ONCE] = sum(test.squared_z(candidates) for test in tests)
        best = np.argsort(-strength.round(6), kind="stable")[:most]
        pairs: Ints = shortlist[best[strength[best] > LEAST_Z**2]]
        return pairs

    def _unexplained(self, residuals: Floats) -> Floats:
        """What is left of a test's residuals once the terms have had their share."""
        matrix = self._terms.matrix
        return residuals - self._terms.cases * (matrix @ cho_solve(self._gram, matrix.sums(residuals)))

    def _rough_squared_z(self, residuals: Floats, weights: Floats) -> Floats:
        """For all pairs at once. The score is exact, but its variance is that of the raw product, and so too large."""
        factors, squares = self._factors, self._factors**2
        scores, variances = (factors.T * residuals) @ factors, (squares.T * weights) @ squares
        rough: Floats = (scores**2 / (variances + 1e-9))[tuple(self._pairs.T)]
        return rough

    def _made(self, pairs: Ints) -> Floats:
        columns = self._factors.take(pairs[:, 0], axis=1)
        columns *= self._factors.take(pairs[:, 1], axis=1)
        return self._beside_the_terms(columns)

    def _beside_the_terms(self, columns: Floats) -> Floats:
        """Make them orthogonal to the terms, and standardize them. One that the terms determine becomes 0."""
        matrix, cases = self._terms.matrix, self._terms.cases
        before = _sums_of_squares(columns, cases)
        columns -= matrix @ cho_solve(self._gram, matrix.sums(columns.T * cases).T)
        after = _sums_of_squares(columns, cases)
        columns /= np.where(after > 1e-6 * before, np.sqrt(after / cases.sum()), np.inf)
        return columns


def _sums_of_squares(columns: Floats, weights: Floats) -> Floats:
    sums: Floats = np.einsum("i,ij,ij->j", weights, columns, columns)
    return sums
