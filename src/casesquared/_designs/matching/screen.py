"""A fast screen of all pairs of one stratum for those that cost less than their prices allow.

A pair at distance d, with prices u and v, has the reduced cost d − u + v. That is negative just when u > v
and the score (u − v)² − d² is positive. With points x and y, the score is

    (u² − x·x) + (v² − y·y) − 2uv + 2 x·y,

so a tile of scores is one matrix product. It is taken in single precision, and raised by a bound on its
rounding error: the screen may let a harmless pair through, but never holds back one that matters.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from casesquared._base.arrays import Floats, Ints

Singles = NDArray[np.float32]

BLOCK_ROWS = 1024
TILE_COLUMNS = 256
BARRED = np.float32(1e30)
"""Taken off the score of a pair that is outside a caliper, or in which u does not exceed v."""


@dataclass(frozen=True, eq=False)
class Priced:
    """The patterns along one side of the table of pairs. Either case type can be the rows."""

    points: Floats
    price: Ints
    low: Ints
    high: Ints
    """One row a caliper. A pair is within it when their two spans overlap."""

    def negated(self) -> Self:
        """For use on the other side: u − v = (−v) − (−u)."""
        return type(self)(self.points, -self.price, self.low, self.high)


class Screen:
    def __init__(self, rows: Priced, columns: Priced, unit: float, diameter: float) -> None:
        self._rows, self._unit = rows, unit
        price, tier = _close_gaps(np.concatenate([rows.price, columns.price]), int(diameter / unit) + 1)
        self._u, self._tier = price[: len(rows.price)], tier[: len(rows.price)]
        self._by_price = np.argsort(columns.price, kind="stable")
        self._v = price[len(rows.price) :][self._by_price]
        self._y = columns.points[self._by_price].astype(np.float32)
        self._yy = np.einsum("ij,ij->i", columns.points, columns.points)[self._by_price]
        self._low = columns.low[:, self._by_price].astype(np.int32)
        self._high = columns.high[:, self._by_price].astype(np.int32)

    def blocks(self) -> list[Ints]:
        """The rows, in groups that are alike in price and caliper values and so can skip the same columns."""
        order = np.lexsort([self._u, *self._rows.low[::-1], self._tier])
        tiers = np.split(order, np.flatnonzero(np.diff(self._tier[order])) + 1)
        return [tier[start : start + BLOCK_ROWS] for tier in tiers for start in range(0, len(tier), BLOCK_ROWS)]

    def tiles(self, block: Ints, at_least: int = 1, one_in: int = 1) -> Iterator[tuple[Ints, Singles]]:
        """Columns and their scores with the block's rows, in `at_least` tiles if there are so many columns.

        With `one_in` above 1, only that share of the columns is seen. Otherwise all that may score are.
        """
        u = self._u[block]
        low = self._rows.low[:, block, None].astype(np.int32)
        high = self._rows.high[:, block, None].astype(np.int32)
        cheaper = int(np.searchsorted(self._v, u.max()))
        near = (self._high[:, :cheaper] >= low.min(axis=1)) & (self._low[:, :cheaper] <= high.max(axis=1))
        wanted = np.flatnonzero(near.all(axis=0))
        binding = np.flatnonzero((np.ptp(low, axis=1) + np.ptp(high, axis=1)).ravel())
        left, right = self._factors(block, wanted)
        v, columns = self._v[wanted], self._by_price[wanted]
        always_cheaper = int(np.searchsorted(v, u.min()))
        count = min(len(wanted), max(at_least * one_in, -(-len(wanted) // TILE_COLUMNS)))
        for first in range(block[0] % one_in, count, one_in):
            tile = slice(first, None, count)  # every tile spans all prices, so each has good columns to offer
            scores = left @ right[tile].T
            if (sure := len(range(first, always_cheaper, count))) < scores.shape[1]:
                scores[:, sure:] -= BARRED * (u[:, None] <= v[tile][sure:])
            for k in binding:
                scores -= BARRED * ((high[k] < self._low[k, wanted[tile]]) | (low[k] > self._high[k, wanted[tile]]))
            yield columns[tile], scores

    def _factors(self, block: Ints, wanted: Ints) -> tuple[Singles, Singles]:
        """The two matrices whose product is the scores."""
        x, centre = self._rows.points[block], self._u[block[len(block) // 2]]
        u, v = (self._u[block] - centre) * self._unit, (self._v[wanted] - centre) * self._unit
        xx, yy = np.einsum("ij,ij->i", x, x), self._yy[wanted]
        terms = x.shape[1] + 3
        # A sum of k products of rounded factors errs by at most about (k + 2)·eps/2 times the sum of their
        # sizes, which is at most 2(u² + x·x + v² + y·y). The margin is twice that.
        margin = 2 * (terms + 2) * float(np.finfo(np.float32).eps)
        left = np.column_stack([2 * x, -2 * u, u * u - xx + margin * (u * u + xx), np.ones(len(x))])
        right = np.empty((len(wanted), terms), np.float32)
        right[:, :-3] = self._y[wanted] if len(self._low) else self._y[: len(wanted)]
        right[:, -3], right[:, -2], right[:, -1] = v, 1, v * v - yy + margin * (v * v + yy)
        return left.astype(np.float32), right


def _close_gaps(price: Ints, widest: int) -> tuple[Ints, Ints]:
    """Narrow every gap between prices to `widest`, and number the tiers that such gaps set apart.

    Penalties make some prices too large for single precision. A gap that still exceeds every distance
    leaves the sign of every reduced cost as it was.
    """
    order = np.argsort(price)
    gaps = np.diff(price[order], prepend=price.min())
    closed, tier = np.empty_like(price), np.empty_like(price)
    closed[order], tier[order] = np.cumsum(np.minimum(gaps, widest)), np.cumsum(gaps > widest)
    return closed, tier
