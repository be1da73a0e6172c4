"""A fast screen of all pairs of one stratum for those that cost less than their prices allow.

A pair at distance d, with prices u and v, has the reduced cost d − u + v. That is negative just when u > v
and the score (u − v)² − d² is positive. With points x and y, the score is

    (u² − x·x) + (v² − y·y) − 2uv + 2 x·y,

so a tile of scores is one matrix product. It is taken in single precision, and raised by a bound on its
rounding error: the screen may let a harmless pair through, but never holds back one that matters.

A screen may have a *gate*: a second screen of the same rows and columns, which a pair must pass as well. That
serves closeness on the calipers, where neighbours lie so close that both are taken in double precision.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from casesquared._base.arrays import Bools, Floats, Ints

Scores = NDArray[np.floating]

BLOCK_ROWS = 1024
GATED_ROWS = 256
"""A smaller block has fewer columns within reach."""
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
        """The same values for use on the other side, since u − v = (−v) − (−u)."""
        return type(self)(self.points, -self.price, self.low, self.high)


class Screen:
    def __init__(
        self, rows: Priced, columns: Priced, unit: float, diameter: float, gate: "Screen | None" = None
    ) -> None:
        self._rows, self._unit, self._gate = rows, unit, gate
        price, tier = _close_gaps(np.concatenate([rows.price, columns.price]), int(diameter / unit) + 1)
        self._u, self._tier = price[: len(rows.price)], tier[: len(rows.price)]
        self._by_price = np.argsort(columns.price, kind="stable")
        self._place = np.argsort(self._by_price)
        self._v = price[len(rows.price) :][self._by_price]
        self._y = columns.points[self._by_price]
        self._yy = np.einsum("ij,ij->i", columns.points, columns.points)[self._by_price]
        self._low = columns.low[:, self._by_price].astype(np.int32)
        self._high = columns.high[:, self._by_price].astype(np.int32)

    def blocks(self) -> list[Ints]:
        """The rows, in groups that are alike in price and caliper values and so can skip the same columns."""
        order = np.lexsort([self._u, *self._rows.low[::-1], self._tier])
        tiers = np.split(order, np.flatnonzero(np.diff(self._tier[order])) + 1)
        size = GATED_ROWS if self._gate else BLOCK_ROWS
        return [tier[start : start + size] for tier in tiers for start in range(0, len(tier), size)]

    def tiles(self, block: Ints, at_least: int = 1, one_in: int = 1) -> Iterator[tuple[Ints, Scores]]:
        """Columns and their scores with the block's rows, in `at_least` tiles if there are so many columns.

        With `one_in` above 1, only that share of the columns is seen. Otherwise all that may score are.
        """
        u = self._u[block]
        low = self._rows.low[:, block, None].astype(np.int32)
        high = self._rows.high[:, block, None].astype(np.int32)
        cheaper = int(np.searchsorted(self._v, u.max()))
        near = (self._high[:, :cheaper] >= low.min(axis=1)) & (self._low[:, :cheaper] <= high.max(axis=1))
        wanted = np.flatnonzero(near.all(axis=0))
        if self._gate and u.max() - self._v.min() > 1:  # a gap of 1 asks for the nearest, however far
            wanted = self._in_reach(block, wanted)
        binding = np.flatnonzero((np.ptp(low, axis=1) + np.ptp(high, axis=1)).ravel())
        left, right = self._factors(block, wanted, np.float64 if self._gate else np.float32)
        v, columns = self._v[wanted], self._by_price[wanted]
        shut = self._gate.shut(block, columns) if self._gate else None
        always_cheaper = int(np.searchsorted(v, u.min()))
        count = min(len(wanted), max(at_least * one_in, -(-len(wanted) // TILE_COLUMNS)))
        for first in range(block[0] % one_in, count, one_in):
            tile = slice(first, None, count)  # every tile spans all prices, so each has good columns to offer
            scores = left @ right[tile].T
            if (sure := len(range(first, always_cheaper, count))) < scores.shape[1]:
                scores[:, sure:] -= BARRED * (u[:, None] <= v[tile][sure:])
            for k in binding:
                scores -= BARRED * ((high[k] < self._low[k, wanted[tile]]) | (low[k] > self._high[k, wanted[tile]]))
            if shut:
                scores -= BARRED * shut(tile)
            yield columns[tile], scores

    def shut(self, block: Ints, columns: Ints) -> Callable[[slice], Bools]:
        """As a gate: for a tile of these columns, which of its pairs with the block's rows surely do not score."""
        wanted = self._place[columns]
        left, right = self._factors(block, wanted, np.float64)
        u, v = self._u[block, None], self._v[wanted]
        return lambda tile: (left @ right[tile].T < 0) | (u <= v[tile])

    def _in_reach(self, block: Ints, wanted: Ints) -> Ints:
        """The columns that lie nearer to the box around the block's points than the best price could pay for."""
        x, y = self._rows.points[block], self._y[wanted]
        outside = np.maximum(x.min(axis=0) - y, y - x.max(axis=0)).max(axis=1)
        reached: Ints = wanted[outside <= (self._u[block].max() - self._v[wanted]) * self._unit]
        return reached

    def _factors(self, block: Ints, wanted: Ints, precision: type[np.floating]) -> tuple[Scores, Scores]:
        """The two matrices whose product is the scores."""
        x, centre = self._rows.points[block], self._u[block[len(block) // 2]]
        u, v = (self._u[block] - centre) * self._unit, (self._v[wanted] - centre) * self._unit
        xx, yy = np.einsum("ij,ij->i", x, x), self._yy[wanted]
        terms = x.shape[1] + 3
        # A sum of k products of rounded factors errs by at most about (k + 2)·eps/2 times the sum of their
        # sizes, which is at most 2(u² + x·x + v² + y·y). The margin is twice that.
        margin = 2 * (terms + 2) * float(np.finfo(precision).eps)
        left = np.column_stack([2 * x, -2 * u, u * u - xx + margin * (u * u + xx), np.ones(len(x))])
        right = np.empty((len(wanted), terms), precision)
        right[:, :-3] = self._y[wanted] if len(self._low) else self._y[: len(wanted)]
        right[:, -3], right[:, -2], right[:, -1] = v, 1, v * v - yy + margin * (v * v + yy)
        return left.astype(precision), right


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
