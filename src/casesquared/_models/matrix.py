"""A model's matrix. Columns with hundreds of levels would not fit in memory as 0/1 columns, so theirs are sparse."""

from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
from scipy import sparse

from casesquared._base.arrays import Floats, Ints

Sparse: TypeAlias = Any
"""A `csr_array`. SciPy's stubs cannot tell that its products with arrays are arrays."""

_ROWS_A_PART = 20_000


def in_parts(rows: int) -> list[slice]:
    """Work on a few rows at a time needs little memory, and stays in the processor's cache."""
    return [slice(start, start + _ROWS_A_PART) for start in range(0, rows, _ROWS_A_PART)]


@dataclass(frozen=True, eq=False)
class Matrix:
    """The columns of `marks`, and then those of `dense`."""

    marks: Sparse
    dense: Floats

    @classmethod
    def of(cls, dense: Floats) -> Self:
        return cls(sparse.csr_array((len(dense), 0)), dense)

    @property
    def width(self) -> int:
        return int(self.marks.shape[1] + self.dense.shape[1])

    def __getitem__(self, rows: Ints | slice) -> "Matrix":
        return Matrix(self.marks[rows], self.dense[rows])

    def __matmul__(self, coefficients: Floats) -> Floats:
        of_marks, of_dense = np.split(coefficients, [self.marks.shape[1]])
        product: Floats = self.dense @ of_dense
        if len(of_marks):
            product += self.marks @ of_marks
        return product

    def sums(self, weights: Floats | Sparse) -> Floats:
        """weights @ X, for one row of weights or for several."""
        of_dense: Floats = weights @ self.dense
        if not self.marks.shape[1]:
            return of_dense
        of_marks = weights @ self.marks
        return np.hstack([of_marks if isinstance(of_marks, np.ndarray) else of_marks.toarray(), of_dense])

    def gram(self, weights: Floats) -> Floats:
        """Xᵀ · diag(weights) · X, for weights of 0 or more."""
        if len(weights) > _ROWS_A_PART:
            parts = [self[rows].gram(weights[rows]) for rows in in_parts(len(weights))]
            return sum(parts[1:], parts[0])
        roots = np.sqrt(weights)[:, None]
        dense = self.dense * roots
        if not self.marks.shape[1]:
            return dense.T @ dense
        marks = (self.marks * roots).tocsr()
        across = marks.T @ dense
        return np.block([[(marks.T @ marks).toarray(), across], [across.T, dense.T @ dense]])

    def quadratic(self, middle: Floats) -> Floats:
        """xᵀ · middle · x, for each row x."""
        parts = (self[rows] for rows in in_parts(len(self.dense)))
        return np.concatenate([[], *(np.einsum("ij,ij->i", part @ middle, part.toarray()) for part in parts)])

    def beside(self, columns: Floats) -> "Matrix":
        return Matrix(self.marks, np.hstack([self.dense, columns]))

    def toarray(self) -> Floats:
        return np.hstack([self.marks.toarray(), self.dense]) if self.marks.shape[1] else self.dense


@dataclass(frozen=True, eq=False)
class Crossed:
    """Terms, and every term times a yes/no variable. The rows `without` it come first, and then those `having` it.

    That is the matrix [[without, 0], [having, having]], which is never formed: it would cost four times as much.
    """

    without: Matrix
    having: Matrix

    @property
    def width(self) -> int:
        return 2 * self.without.width

    def __matmul__(self, coefficients: Floats) -> Floats:
        shared, extra = np.split(coefficients, 2)
        return np.append(self.without @ shared, self.having @ (shared + extra))

    def sums(self, weights: Floats) -> Floats:
        first, second = np.split(weights, [len(self.without.dense)])
        having = self.having.sums(second)
        return np.append(self.without.sums(first) + having, having)

    def gram(self, weights: Floats) -> Floats:
        first, second = np.split(weights, [len(self.without.dense)])
        having = self.having.gram(second)
        return np.block([[self.without.gram(first) + having, having], [having, having]])
