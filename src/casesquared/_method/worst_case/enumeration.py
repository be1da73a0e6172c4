"""docs/method.md, "The worst case". Every distinct way to take cases out of a few tables."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from casesquared._base.arrays import Ints
from casesquared._method.tails.tails import Alternatives, Tables

_MAX_CHOICES = 30_000  # for one number of attributed cases
_MAX_ENTRIES = 1_000_000  # in the matrix of choices × tables


class TooManyChoicesError(Exception):
    pass


def reduced(cells: Ints, taken: Ints) -> Ints:
    """The tables that are left when each row of `taken` gives the cases removed from a and from d."""
    left: Ints = cells - taken @ np.array([[1, 0, 0, 0], [0, 0, 0, 1]])
    return left


@dataclass(frozen=True, eq=False)
class _Plans:
    """The distinct ways to take cases from the equal copies of one table."""

    cells: Ints
    """What can be left of one copy."""
    counts: Ints
    """For each plan, how many copies end as each row of `cells`."""
    taken: Ints
    """For each plan, the cases taken from a and from d."""


class Enumeration:
    """Raises TooManyChoicesError, at once, if some number of attributed cases has too many choices."""

    def __init__(self, tables: Tables, violators: int) -> None:
        self._violators = violators
        self._stocks = tables.cells[:, [0, 3]] * tables.counts[:, None]
        outcomes = int(((tables.cells[:, 0] + 1) * (np.minimum(tables.cells[:, 3], violators) + 1)).sum())
        if outcomes**2 > _MAX_ENTRIES:
            raise TooManyChoicesError
        self._most = min(_MAX_CHOICES, _MAX_ENTRIES // outcomes)
        self._plans = [_plans(*table, violators) for table in zip(tables.cells, tables.counts, strict=True)]
        self._cells = np.concatenate([plans.cells for plans in self._plans])
        self.choices = lru_cache(maxsize=8)(self._choices)
        # The number of choices is symmetric in the cases taken, and peaks at half of them.
        self._picks(int(self._stocks[:, 0].sum()) // 2)

    def _choices(self, attributed: int) -> Alternatives:
        picks = zip(self._plans, self._picks(attributed).T, strict=True)
        return Alternatives(self._cells, np.hstack([plans.counts[pick] for plans, pick in picks], dtype=float))

    def _picks(self, attributed: int) -> Ints:
        """A row for each choice: the plan that each distinct table follows."""
        owed = np.array([[attributed, self._violators]])
        picks = np.empty((1, 0), np.int64)
        later = self._stocks.sum(axis=0)
        for plans, stock in zip(self._plans, self._stocks, strict=True):
            later = later - stock
            if len(owed) * len(plans.taken) > 10 * _MAX_ENTRIES:
                raise TooManyChoicesError
            fits = np.ones((len(owed), len(plans.taken)), bool)
            for due, taken, spare in zip(owed.T, plans.taken.T, later, strict=True):
                fits &= (taken <= due[:, None]) & (taken >= due[:, None] - spare)
            if np.count_nonzero(fits) > self._most:
                raise TooManyChoicesError
            rows, chosen = np.nonzero(fits)
            owed, picks = owed[rows] - plans.taken[chosen], np.column_stack([picks[rows], chosen])
        return picks


def _plans(table: Ints, copies: int, violators: int) -> _Plans:
    ways = np.indices((table[0] + 1, min(table[3], violators) + 1)).reshape(2, -1).T
    if copies == 1:
        return _Plans(reduced(table, ways), np.eye(len(ways), dtype=np.int64), ways)
    counts = np.zeros((1, len(ways)), np.int64)
    counts[0, 0] = copies
    for way in range(1, len(ways)):
        # Move any number of the untouched copies to this way, as far as the violators go.
        most = counts[:, 0]
        if ways[way, 1]:
            most = np.minimum(most, (violators - counts @ ways[:, 1]) // ways[way, 1])
        if (most + 1).sum() > min(_MAX_CHOICES, _MAX_ENTRIES // len(ways)):
            raise TooManyChoicesError
        moved = np.arange((most + 1).sum()) - np.repeat((most + 1).cumsum() - most - 1, most + 1)
        counts = np.repeat(counts, most + 1, axis=0)
        counts[:, 0] -= moved
        counts[:, way] = moved
    return _Plans(reduced(table, ways), counts, counts @ ways)
