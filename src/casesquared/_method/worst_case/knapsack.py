"""docs/method.md, "The worst case". The cases whose removal leaves the largest expected T: a knapsack problem.

Each case taken from a table raises its expected excess by more than the one before, so taking the best case again
and again would miss a table that pays only once it is nearly emptied. That is, the expected excess is convex in the
cases taken from a, and likewise in those taken from d.

*The bound.* A convex function lies below its chords. So over a range of both numbers, a table's expected excess is
at most a mixture of its values at the range's four corners. Letting every table be such a mixture gives a linear
programme, whose value no real choice exceeds. Sorting by gain for each case solves it, and leaves all but a table or
two at a corner, where mixture and truth agree.

*The branch.* Where the programme leaves a table between corners, that table's range is cut at that point, which
makes it a corner of both halves. The half with the highest bound is always taken up next. Once its programme leaves
no table between corners, it is a real choice that nothing else can beat.
"""

import heapq
import math
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from casesquared._base.arrays import Floats, Ints
from casesquared._method.tails.laws import laws_of
from casesquared._method.tails.tails import Tables
from casesquared._method.worst_case.enumeration import reduced

_CORNERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class _Ranges:
    """Groups of equal tables, each copy of which can still lose up to `spans` cases from a and from d."""

    cells: Ints
    copies: Ints
    spans: Ints
    corners: Floats
    """The expected excess of one copy at each of _CORNERS."""
    owed: Ints
    """The cases still to take from a and from d."""


class _Mixture(NamedTuple):
    value: float
    taken: Floats
    """The cases taken from a and from d, in each group as a whole."""


class Knapsack:
    """The problem for one list of tables at one odds."""

    def __init__(self, tables: Tables, log_odds: float) -> None:
        self._tables = tables
        self._log_odds = log_odds
        self._known: dict[bytes, float] = {}

    def solve(self, attributed: int, violators: int, *, cuts: int) -> Tables:
        """The tables that the best choice leaves.

        If `cuts` cuts do not settle it, the best choice seen is returned with its threshold lowered by
        all that a better one could still add to the expected T. That can only raise the tail.
        """
        owed = np.array([attributed, violators])
        cells = self._tables.cells
        spans = np.minimum(cells[:, [0, 3]], owed)
        fresh = [_Ranges(cells, self._tables.counts, spans, self._corners(cells, spans), owed)]
        queue: list[tuple[float, int, _Ranges, _Mixture]] = []
        serial = count(0, -1)  # among equals, the newest first
        while True:
            for ranges in fresh:
                mixture = _best_mixture(ranges)
                heapq.heappush(queue, (-round(mixture.value, 9), next(serial), ranges, mixture))
            split = _worst_split(*queue[0][2:])
            if split is None or cuts == 0:
                break
            cuts -= 1
            *_, ranges, mixture = heapq.heappop(queue)
            fresh = self._cut(ranges, mixture, *split)

        found = [_rounded(*node[2:]) for node in heapq.nsmallest(1 if split is None else 8, queue)]
        means = [float(tables.counts @ self._means(tables.cells)) for tables in found]
        best = found[int(np.argmax(means))]
        return Tables(best.cells, best.counts, -math.ceil(queue[0][3].value - max(means) - 1e-6))

    def _cut(self, ranges: _Ranges, mixture: _Mixture, group: int, side: int) -> list[_Ranges]:
        """Either at most `full` copies lose more than `part` cases, or more than `full` copies do."""
        span, copies = ranges.spans[group, side], ranges.copies[group]
        full, part = divmod(int(mixture.taken[group, side] + _ROUNDING), int(span))
        unit = np.eye(2, dtype=np.int64)[side]
        moved = np.array([copies - full, full + 1])
        taken = np.outer([0, part + 1], unit)
        cells = reduced(ranges.cells[group], taken)
        spans = ranges.spans[group] - np.outer([span - part, part + 1], unit)
        corners = self._corners(cells, spans)

        halves = []
        for half in (0, 1):
            row = slice(half, half + 1)
            left = np.concatenate([ranges.copies, moved[row]])
            left[group] -= moved[half]
            child = _Ranges(
                np.concatenate([ranges.cells, cells[row]]),
                left,
                np.concatenate([ranges.spans, spans[row]]),
                np.concatenate([ranges.corners, corners[row]]),
                ranges.owed - moved[half] * taken[half],
            )
            if ((child.owed >= 0) & (child.owed <= child.copies @ child.spans)).all():
                halves.append(child)
        return halves

    def _corners(self, cells: Ints, spans: Ints) -> Floats:
        corners = reduced(cells[:, None], spans[:, None] * _CORNERS)
        return self._means(corners.reshape(-1, 4)).reshape(-1, 4)

    def _means(self, cells: Ints) -> Floats:
        keys = np.ascontiguousarray(cells).view("V32").ravel().tolist()
        new = {key: row for row, key in enumerate(keys) if key not in self._known}
        if new:
            self._known.update(zip(new, laws_of(cells[list(new.values())], self._log_odds).mean, strict=True))
        return np.array([self._known[key] for key in keys])


def _best_mixture(ranges: _Ranges) -> _Mixture:
    """Solve the linear programme, by finding the price per violator at which just those owed are taken.

    The best value is concave in the violators used. `dear` uses too few and `cheap` too many, and the next price is
    the slope between them. When nothing beats them at that price, the optimum lies on the line that joins them.
    """
    owed = ranges.owed[1]
    dear = _at_price(ranges, 2.0)  # a case moves the expected excess by 0 to 1
    if owed == 0:
        return dear
    cheap = _at_price(ranges, -1.0)
    while True:
        few, many = dear.taken[:, 1].sum(), cheap.taken[:, 1].sum()
        price = (cheap.value - dear.value) / (many - few)
        between = _at_price(ranges, price)
        used = between.taken[:, 1].sum()
        ceiling = between.value + price * (owed - used)
        if ceiling <= dear.value + price * (owed - few) + _ROUNDING:
            share = (owed - few) / (many - few)
            return _Mixture(ceiling, dear.taken + share * (cheap.taken - dear.taken))
        dear, cheap = (between, cheap) if used < owed - _ROUNDING else (dear, between)


def _at_price(ranges: _Ranges, price: float) -> _Mixture:
    """The best mixture if violators were unlimited, at this price each. Its value is before paying."""
    span_a, span_d = ranges.spans.T
    plain = ranges.corners[:, :2]
    bought = ranges.corners[:, 2:] - price * span_d[:, None]
    # A copy's value with none and with all of its span taken from a, buying violators wherever they pay.
    kept, emptied = np.maximum(plain, bought).T
    slope = (emptied - kept) / np.maximum(span_a, 1)

    # Hand out the attributed cases to the groups that gain most for each, until none is owed.
    order = np.argsort(-slope, kind="stable")
    room = (ranges.copies * span_a)[order]
    taken = np.empty((len(order), 2))
    taken[order, 0] = np.minimum(np.maximum(ranges.owed[0] - room.cumsum() + room, 0), room)
    full = taken[:, 0] / np.maximum(span_a, 1)
    buys = bought > plain
    taken[:, 1] = span_d * ((ranges.copies - full) * buys[:, 0] + full * buys[:, 1])
    return _Mixture(float(ranges.copies @ kept + taken[:, 0] @ slope + price * taken[:, 1].sum()), taken)


def _worst_split(ranges: _Ranges, mixture: _Mixture) -> tuple[int, int] | None:
    """The group, and the side of it, in which a copy lies furthest from its corners; None if none does."""
    spans = np.maximum(ranges.spans, 1)
    part = mixture.taken % spans
    distance = np.minimum(part, spans - part)
    group, side = divmod(int(distance.argmax()), 2)
    return (group, side) if distance[group, side] > 1e-6 else None


def _rounded(ranges: _Ranges, mixture: _Mixture) -> Tables:
    """A real choice near the mixture. Attributed cases fill a group from the front, violators from the back.

    They keep apart since each makes the other count for less.
    """
    totals = np.diff(np.floor(mixture.taken.cumsum(axis=0) + 0.5).astype(np.int64), axis=0, prepend=0)
    front, back = (totals // np.maximum(ranges.spans, 1)).T
    copies = ranges.copies
    # These edges part a group's copies into runs that all lose the same: in full, in part or nothing, from each end.
    edges = np.column_stack([0 * copies, front, front + 1, copies - back - 1, copies - back, copies])
    edges = np.sort(np.clip(edges, 0, copies[:, None]), axis=1)
    group, run = np.nonzero(np.diff(edges))
    start, spans = edges[group, run], ranges.spans[group]
    before = np.column_stack([start, copies[group] - 1 - start])
    taken = np.clip(totals[group] - before * spans, 0, spans)
    return Tables(reduced(ranges.cells[group], taken), edges[group, run + 1] - start)
