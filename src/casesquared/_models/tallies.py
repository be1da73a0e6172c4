"""Quantiles of values that each stand for many cases, without a row for each case."""

from collections.abc import Sequence

import numpy as np

from casesquared._base.arrays import Floats, Ints
from casesquared._data.cells.column import Column


def at_levels(column: Column, cases: Ints | Floats) -> Floats:
    """The sum of the rows' `cases` at each level, and last where the value is missing."""
    missing_first = np.bincount(column.codes + 1, cases, len(column.levels) + 1)
    return np.roll(missing_first, -1).astype(float)


def quantiles(values: Floats, cases: Floats, shares: Sequence[float]) -> Floats:
    """For each share, the least value that so many of the cases do not exceed. Cases may be fractions."""
    order = np.argsort(values, kind="stable")
    reached = cases[order].cumsum()
    found: Floats = values[order[np.searchsorted(reached, np.multiply(shares, reached[-1]) * (1 - 1e-12))]]
    return found


def interpolated(values: Floats, cases: Ints | Floats, shares: Sequence[float]) -> list[float]:
    """The default quantiles of R and NumPy.

    >>> interpolated(np.array([10.0, 0.0]), np.array([1, 3]), [0.5, 0.75, 1])
    [0.0, 2.5, 10.0]
    """
    order = np.argsort(values, kind="stable")
    reached = cases[order].cumsum()

    def at(rank: float) -> float:
        places = np.searchsorted(reached, [np.floor(rank), np.ceil(rank)], side="right").clip(0, len(order) - 1)
        low, high = values[order[places]]
        return float((1 - rank % 1) * low + rank % 1 * high if low < high else low)

    return [at(share * (reached[-1] - 1)) if share < 1 else float(values[cases > 0].max()) for share in shares]
