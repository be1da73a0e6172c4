"""The matching problem, with interchangeable cases collapsed into patterns."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._data.cases import Cases
from casesquared._data.cells.coding import group
from casesquared._designs.matching.calipers import positions, spans
from casesquared._designs.matching.distance import Embedding
from casesquared._designs.matching.runs import starts

FINEST_UNIT = 2.0**-34
TOLERANCE = 1e-8
"""Well above the unit, so that no rounds are spent on gains that only rounding has made."""


@dataclass(frozen=True, eq=False)
class Patterns:
    """The cases of one type, grouped by stratum, covariates and caliper values, and sorted by stratum."""

    stratum: Ints
    size: Ints
    points: Floats
    positions: Floats
    """One column for each caliper that has a width: the values, counted in widths."""
    low: Ints
    high: Ints
    """One row a caliper: the first and last level that a narrow pattern accepts, or a marginal one has."""
    start: Ints
    """Where the pattern's cases begin in `members`."""
    members: Ints
    """The cases of each pattern in turn, as their places in the random order, ascending."""

    def __len__(self) -> int:
        return len(self.size)

    def member(self, patterns: Ints, turns: Ints) -> Ints:
        """The case whose turn it is in each pattern, counting from 0 and going round again at the end."""
        return self.members[self.start[patterns] + turns % self.size[patterns]]

    def within(self, first: int, stop: int) -> Self:
        """The patterns of the strata from `first` to just before `stop`."""
        part = slice(*np.searchsorted(self.stratum, [first, stop]))
        return type(self)(
            self.stratum[part] - first,
            self.size[part],
            self.points[part],
            self.positions[part],
            self.low[:, part],
            self.high[:, part],
            self.start[part],
            self.members,
        )


@dataclass(frozen=True, eq=False)
class Problem:
    """Strata that hold both case types. A pair of patterns (i, j) goes by the number i·len(marginal) + j."""

    narrow: Patterns
    marginal: Patterns
    ratio: int
    diameter: float
    """No distance is greater."""
    unit: float
    """The solver counts in whole multiples of this distance, so its arithmetic is exact."""
    among: "Optimum | None" = None
    """If given, only the matches that tie with this optimum of an earlier problem are open. See closeness.py."""

    @property
    def tolerance(self) -> float:
        return max(TOLERANCE, 10.0 ** math.ceil(math.log10(2 * self.unit)))

    @property
    def leeway(self) -> int:
        """The tolerance in units, less one that covers the rounding of a distance to units."""
        return int(self.tolerance / self.unit) - 1

    @property
    def slack(self) -> int:
        """A reduced cost within so many units of zero is a tie: equal sums of distances may round apart.

        Only calipers have a use for such ties.
        """
        return self.leeway // 4 if self.narrow.positions.size else 0

    @property
    def penalty(self) -> int:
        """A cost above that of any chain of exchanges, which visits no pattern twice."""
        return (min(len(self.narrow), len(self.marginal)) + 1) * 2 * math.ceil(self.diameter / self.unit)

    def within(self, first: int, stop: int) -> Self:
        return replace(self, narrow=self.narrow.within(first, stop), marginal=self.marginal.within(first, stop))

    def ends(self, pairs: Ints) -> tuple[Ints, Ints]:
        """The narrow and the marginal pattern of each pair."""
        i = pairs // len(self.marginal)
        return i, pairs - i * len(self.marginal)

    def within_calipers(self, pairs: Ints) -> Bools:
        i, j = self.ends(pairs)
        allowed = np.ones(len(pairs), bool)
        for low, high, level in zip(self.narrow.low, self.narrow.high, self.marginal.low, strict=True):
            allowed &= (low[i] <= level[j]) & (level[j] <= high[i])
        return allowed

    def still_open(self, pairs: Ints) -> Ints:
        """Those of the pairs that the earlier optimum, if there is one, could use at no cost."""
        if self.among is None:
            return pairs
        earlier = self.among.problem
        return pairs[earlier.reduced_costs(pairs, self.among.price) <= earlier.slack]

    def distances(self, pairs: Ints) -> Floats:
        i, j = self.ends(pairs)
        squares = np.empty(len(pairs))
        step = 2**16 // (self.narrow.points.shape[1] + 1) + 1  # what fits the processor's cache
        for start in range(0, len(pairs), step):
            part = slice(start, start + step)
            gaps = self.narrow.points.take(i[part], axis=0) - self.marginal.points.take(j[part], axis=0)
            squares[part] = np.einsum("ij,ij->i", gaps, gaps)
        return np.sqrt(squares)

    def costs(self, pairs: Ints) -> Ints:
        return np.rint(self.distances(pairs) / self.unit).astype(np.int64)

    def reduced_costs(self, pairs: Ints, price: Ints) -> Ints:
        i, j = self.ends(pairs)
        return self.costs(pairs) - price[i] + price[len(self.narrow) + j]


@dataclass(frozen=True, eq=False)
class Optimum:
    """A problem, and the prices that prove its best matches the best."""

    problem: Problem
    price: Ints


def pose(cases: Cases, embedding: Embedding, ratio: int, order: Ints) -> Problem:
    """Collapse the cases into patterns. Strata and patterns are numbered as they turn up in `order`."""
    stratum, _ = group([column.codes for column in cases.exact], order)
    counts = np.bincount(stratum), np.bincount(stratum, cases.narrow)
    mixed = (counts[1] > 0) & (counts[1] < counts[0])
    renumbered = np.cumsum(mixed) - 1
    low, high = np.empty((2, len(cases.calipers), len(order)), np.int64)
    for k, caliper in enumerate(cases.calipers):
        low[k], high[k] = spans(caliper, cases.narrow)
    wide = [positions(caliper) for caliper in cases.calipers if caliper.width]
    along = np.reshape(wide, (len(wide), len(order))).T
    values = [caliper.column.codes for caliper in cases.calipers]
    pattern, first = group([stratum, embedding.point_of, *values, *low, *high], order)

    def side(narrow: bool) -> Patterns:
        places = np.flatnonzero((mixed[stratum] & (cases.narrow == narrow))[order])
        keys = (stratum * len(first) + pattern)[order[places]]
        present, size = np.unique(keys, return_counts=True)
        rows = first[present % len(first)]
        points = embedding.points[embedding.point_of[rows]]
        members = places[np.argsort(keys, kind="stable")]
        strata = renumbered[stratum[rows]]
        return Patterns(strata, size, points, along[rows], low[:, rows], high[:, rows], starts(size), members)

    narrow, marginal = side(True), side(False)
    diameter = 2 * math.sqrt(np.einsum("ij,ij->i", embedding.points, embedding.points).max(initial=0)) + 1
    return Problem(narrow, marginal, ratio, diameter, unit_for(narrow, marginal, diameter))


def unit_for(narrow: Patterns, marginal: Patterns, diameter: float) -> float:
    # The solver's prices reach a few penalties, and must fit in 62 bits.
    coarsest = 2.0 ** math.ceil(math.log2((min(len(narrow), len(marginal)) + 1) * diameter) - 55)
    return max(FINEST_UNIT, coarsest)
