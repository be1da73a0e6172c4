"""The squares and products that a model needs beside its terms, chosen by score tests."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._models.matrix import Sparse
from casesquared._models.terms import Terms

PENALTY = 4.0
MOST_PRODUCTS = 30
LEAST_Z = 3.0
CASES_A_PRODUCT = 15
"""A model bears one product for so many cases on the rarer side of its outcome."""

_SHORTLIST = 48
"""The candidates that a rough z passes on to the exact one, beside all squares."""
_AT_ONCE = 16


@dataclass(frozen=True, eq=False)
class ScoreTest:
    """Of a candidate x: its score is Σ residual · x, and its variance the weighted sum of squares within sets."""

    residuals: Floats
    """For each pattern."""
    weights: Sparse
    """A row for each set, and a column for each pattern."""

    @classmethod
    def of_model(cls, events: Floats, cases: Floats, chances: Floats) -> Self:
        """For a logistic model that gave each pattern these chances."""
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
        whole = self.weights.sum(axis=0) @ candidates**2
        between = (1 / np.maximum(self.weights.sum(axis=1), 1e-300)) @ (self.weights @ candidates) ** 2
        squares: Floats = (self.residuals @ candidates) ** 2 / (np.maximum(whole - between, 1e-6 * whole) + 1e-9)
        return squares


class Products:
    """The candidates: squares of the numbers' lines, and products of the lines or common levels of two columns."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        dense = terms.each[terms.matrix.marks.shape[1] :]
        factors = terms.matrix.dense[:, [term.is_factor for term in dense]]
        self._factors = np.asfortranarray(factors - terms.cases @ factors / terms.cases.sum())
        self.owners = owners = np.array([term.owner for term in dense if term.is_factor], np.int64)
        """For each factor, the place of its column."""
        lines = np.flatnonzero([term.kind == "line" for term in dense if term.is_factor])
        self._squares = np.column_stack([lines, lines])
        self._pairs = np.argwhere(owners[:, None] < owners)
        gram = terms.matrix.gram(terms.cases)
        self._gram = cho_factor(gram + np.diag(1e-7 * gram.diagonal() + 1e-7))

    def strongest(self, tests: Sequence[ScoreTest], most: int = MOST_PRODUCTS) -> Floats:
        """Those whose z's have a root sum of squares above LEAST_Z, as columns with a row for each pattern."""
        return self.made(self.strongest_pairs(tests, most))

    def strongest_pairs(self, tests: Sequence[ScoreTest], most: int = MOST_PRODUCTS) -> Ints:
        """The same, as a row of two factors for each."""
        rough = sum(map(self._rough_squared_z, tests), np.zeros(len(self._pairs)))
        shortlist = np.vstack([self._squares, self._pairs[np.argsort(-rough.round(6), kind="stable")[:_SHORTLIST]]])
        strength = np.zeros(len(shortlist))
        for start in range(0, len(shortlist), _AT_ONCE):
            candidates = self.made(shortlist[start : start + _AT_ONCE])
            strength[start : start + _AT_ONCE] = sum(test.squared_z(candidates) for test in tests)
        best = np.argsort(-strength.round(6), kind="stable")[:most]
        pairs: Ints = shortlist[best[strength[best] > LEAST_Z**2]]
        return pairs

    def _rough_squared_z(self, test: ScoreTest) -> Floats:
        """For all pairs at once. The score is exact, but its variance is that of the raw product, and so too large."""
        matrix, factors = self._terms.matrix, self._factors
        residuals = test.residuals - self._terms.cases * (matrix @ cho_solve(self._gram, matrix.sums(test.residuals)))
        squares = factors**2
        scores, variances = (factors.T * residuals) @ factors, (squares.T * test.weights.sum(axis=0)) @ squares
        rough: Floats = (scores**2 / (variances + 1e-9))[tuple(self._pairs.T)]
        return rough

    def made(self, pairs: Ints) -> Floats:
        """The products, made orthogonal to the terms and standardized. One that the terms determine becomes 0."""
        matrix, cases = self._terms.matrix, self._terms.cases
        products: Floats = self._factors[:, pairs[:, 0]] * self._factors[:, pairs[:, 1]]
        before = cases @ products**2
        products -= matrix @ cho_solve(self._gram, matrix.sums(products.T * cases).T)
        after = cases @ products**2
        products /= np.where(after > 1e-6 * before, np.sqrt(after / cases.sum()), np.inf)
        return products
