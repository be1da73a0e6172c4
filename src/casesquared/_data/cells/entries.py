"""A column in which a case has any number of entries, such as the causes on a death certificate."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from casesquared._base.arrays import Bools, Ints
from casesquared._data.cells.column import MISSING
from casesquared._data.cells.values import Values

_SEPARATOR = re.compile("[;|,]")


def split_cells(texts: Sequence[str]) -> list[list[str]]:
    """The entries of each cell.

    >>> split_cells(["dog; guinea pig", "guinea pig"]), split_cells(["T402 F329"])
    ([['dog', 'guinea pig'], ['guinea pig']], [['T402', 'F329']])
    """
    if any(map(_SEPARATOR.search, texts)):
        return [[entry.strip() for entry in _SEPARATOR.split(text)] for text in texts]
    return [text.split() for text in texts]


def marks(rows: Ints, columns: Ints, shape: tuple[int, int]) -> csr_array:
    """A sparse matrix of truth values, which is true at these places. In a product of two, a sum means "any"."""
    return csr_array((np.ones(len(rows), bool), (rows, columns)), shape=shape)


@dataclass(frozen=True, eq=False, kw_only=True)
class Entries(Values):
    """The values are the distinct entries, and a case with no entry holds the blank one.

    `codes` says only whether a row is MISSING. Ask `rows_with` which rows hold a value.
    """

    held: csr_array
    """A row for each row of the input, and a column for each value."""

    @cached_property
    def counts(self) -> Ints:
        return self.cases_by(np.arange(len(self.texts)), len(self.texts), np.ones(len(self.codes), bool))

    def cases_by(self, groups: Ints, size: int, rows: Ints | Bools) -> Ints:
        """A case with two entries of one group counts once in it."""
        weights = np.zeros(len(self.codes), np.int64)
        weights[rows] = self.cases_at(rows)
        if size == len(groups):  # Each value is a group of its own, which saves a product of two matrices.
            return np.bincount(groups, weights @ self.held, size).astype(np.int64)
        cases: Ints = weights @ (self.held @ marks(np.arange(len(groups)), groups, (len(groups), size)))
        return cases

    def rows_with(self, chosen: Bools) -> Bools:
        rows: Bools = self.held @ chosen
        return rows

    def take(self, rows: Ints, weights: Ints | None) -> Self:
        return replace(super().take(rows, weights), held=self.held[rows])

    def without(self, missing: Bools) -> Self:
        """A case is missing once all its entries are. A case that never had an entry is not."""
        if not missing.any():
            return self
        is_entry = np.array([bool(text) for text in self.texts], bool)
        is_lost = self.rows_with(missing & is_entry) & ~self.rows_with(~missing)
        codes = np.where(is_lost, MISSING, self.codes)
        return replace(super().without(missing), codes=codes, held=self.held[:, np.flatnonzero(~missing)])
