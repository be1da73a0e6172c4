"""The knapsack of `knapsack.py` when there are no violators, which is nearly always.

It makes the same cuts in the same order. But with one kind of case to take, the best mixture just fills groups by
falling slope, so a cut moves one group in a sorted list and costs a few steps however many tables there are.
"""

import heapq
import math
from bisect import bisect
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count
from typing import NamedTuple

import numpy as np

from casesquared._base.arrays import Floats, Ints
from casesquared._inference.laws import laws_of
from casesquared._inference.tails import Tables

# Minus the slope, a serial number for ties, the table, the cases already taken from each copy, how many more
# each can lose, and the copies.
_Group = tuple[float, int, int, int, int, int]


class _Node(NamedTuple):
    groups: list[_Group]
    filled: int
    """So many groups, from the first, lose all that they can."""
    owed: int
    """The cases left for the next group."""
    value: float
    """The expected excess before they are taken."""

    @property
    def ceiling(self) -> float:
        return self.value - self.owed * self.groups[self.filled][0] if self.owed else self.value

    @property
    def split(self) -> tuple[int, int]:
        """The copies of the next group that lose all they can, and the cases that one more loses."""
        return divmod(self.owed, self.groups[self.filled][4]) if self.owed else (0, 0)


@dataclass(frozen=True, eq=False)
class _Ranking:
    """The tables by falling slope of the mean."""

    tables: Ints
    copies: Ints
    spans: Ints
    """The most cases that one copy can lose."""
    gains: Floats
    """In the mean and in the variance, over that span."""
    slopes: Floats

    def taken(self, attributed: int) -> Ints:
        """The cases from each table, when they are emptied in turn."""
        room = self.copies * self.spans
        taken: Ints = np.clip(attributed - room.cumsum() + room, 0, room)
        return taken

    @cached_property
    def groups(self) -> list[_Group]:
        columns = (-self.slopes, self.tables, self.tables, 0 * self.tables, self.spans, self.copies)
        return list(zip(*(column.tolist() for column in columns), strict=True))


class PlainKnapsack:
    """The problem for one list of tables at one odds."""

    def __init__(self, tables: Tables, log_odds: float) -> None:
        self._tables = tables
        self._log_odds = log_odds
        self._a = tables.cells[:, 0]
        every = np.arange(len(self._a))
        self._untouched, self._emptied = self._moments(every, 0 * self._a), self._moments(every, self._a)
        self._known: dict[tuple[int, int], list[float]] = {}
        self._latest: _Ranking | None = None

    def solve(self, attributed: int, *, cuts: int) -> Tables:
        """As `Knapsack.solve`."""
        serial = count(len(self._a))
        root = self._root(attributed)
        queue = [(0.0, 0, root)]  # among equals, the newest first
        while queue[0][2].split[1] and cuts:
            cuts -= 1
            for half in self._cut(heapq.heappop(queue)[2], next(serial)):
                heapq.heappush(queue, (-round(half.ceiling, 9), -next(serial), half))
        nodes = [node for *_, node in heapq.nsmallest(8 if queue[0][2].split[1] else 1, queue)]
        best = max(nodes, key=self._rounded_mean)
        return Tables(*self._left(best), -math.ceil(nodes[0].ceiling - self._rounded_mean(best) - 1e-6))

    def first_moments(self, attributed: int) -> tuple[float, float]:
        """The mean, less the threshold, and the variance of the excess that `solve` leaves with no cuts."""
        ranked = self._ranked(attributed)
        taken, total = ranked.taken(attributed), self._untouched @ self._tables.counts
        full, part = np.divmod(taken, np.maximum(ranked.spans, 1))
        ceiling = total[0] + taken @ ranked.slopes
        total += ranked.gains @ full
        for place in np.flatnonzero(part):
            table = int(ranked.tables[place])
            total += self._at(table, int(part[place])) - self._untouched[:, table]
        return total[0] + math.ceil(ceiling - total[0] - 1e-6), max(total[1], 0.0)

    def _ranked(self, attributed: int) -> _Ranking:
        """One ranking serves all numbers of cases that could empty any table."""
        longest = min(attributed, int(self._a.max()))
        if self._latest is None or self._latest.spans.max() != longest:
            spans, ends = np.minimum(self._a, longest), self._emptied.copy()
            if (longer := np.flatnonzero(spans < self._a)).size:
                ends[:, longer] = self._moments(longer, spans[longer]) if longest else self._untouched[:, longer]
            gains = ends - self._untouched
            slopes = gains[0] / np.maximum(spans, 1)
            order = np.argsort(-slopes, kind="stable")
            self._latest = _Ranking(order, self._tables.counts[order], spans[order], gains[:, order], slopes[order])
        return self._latest

    def _root(self, attributed: int) -> _Node:
        ranked = self._ranked(attributed)
        taken = ranked.taken(attributed)
        filled = int(np.logical_and.accumulate(taken == ranked.copies * ranked.spans).sum())
        value = self._untouched[0] @ self._tables.counts + ranked.gains[0, :filled] @ ranked.copies[:filled]
        return _Node(ranked.groups, filled, int(taken[filled:].sum()), float(value))

    def _cut(self, node: _Node, serial: int) -> list[_Node]:
        """Either at most `full` copies lose more than `part` cases, or more than `full` copies do."""
        full, part = node.split
        cost, rank, table, start, span, copies = node.groups[node.filled]
        halves = []
        for moved, forced, most in ((copies - full, 0, part), (full + 1, part + 1, span)):
            low, high = self._at(table, start + forced)[0], self._at(table, start + most)[0]
            group = (-(high - low) / max(most - forced, 1), serial, table, start + forced, most - forced, moved)
            groups = node.groups.copy()
            groups[node.filled] = cost, rank, table, start, span, copies - moved
            place = bisect(groups, group)
            groups.insert(place, group)
            early = place <= node.filled
            owed = node.owed - moved * (most if early else forced)
            value = node.value + moved * ((high if early else low) - self._at(table, start)[0])
            if half := _settled(groups, node.filled + early, owed, value):
                halves.append(half)
        return halves

    def _rounded_mean(self, node: _Node) -> float:
        """The expected excess of the real choice that fills the next group's copies one by one."""
        full, part = node.split
        if not part:
            return node.ceiling
        cost, _, table, start, span, _ = node.groups[node.filled]
        return node.value - cost * full * span + self._at(table, start + part)[0] - self._at(table, start)[0]

    def _left(self, node: _Node) -> tuple[Ints, Ints]:
        columns = np.fromiter(chain.from_iterable(node.groups), float).reshape(len(node.groups), -1).T
        table, taken, span, copies = columns[2:].astype(np.int64)
        taken[: node.filled] += span[: node.filled]
        if node.owed:
            (full, part), at = node.split, node.filled
            copies[at] -= full + bool(part)
            table, taken = np.append(table, [table[at]] * 2), np.append(taken, [taken[at] + span[at], taken[at] + part])
            copies = np.append(copies, [full, bool(part)])
        used = copies > 0
        return self._cells(table[used], taken[used]), copies[used]

    def _at(self, table: int, taken: int) -> list[float]:
        """The mean and the variance of one copy's excess. Those that a cut will want next are found with it."""
        if (table, taken) not in self._known:
            a = int(self._a[table])
            batch = range(a + 1) if a <= 40 else range(taken, min(taken + 1, a) + 1)
            moments = self._moments(np.full(len(batch), table), np.array(batch)).T.tolist()
            self._known.update(
                {(table, 0): self._untouched[:, table].tolist(), (table, a): self._emptied[:, table].tolist()}
            )
            self._known.update(((table, each), pair) for each, pair in zip(batch, moments, strict=True))
        return self._known[table, taken]

    def _moments(self, table: Ints, taken: Ints) -> Floats:
        laws = laws_of(self._cells(table, taken), self._log_odds)
        return np.array([laws.mean, laws.variance])

    def _cells(self, table: Ints, taken: Ints) -> Ints:
        cells = self._tables.cells[table]
        cells[:, 0] -= taken
        return cells


def _settled(groups: list[_Group], filled: int, owed: int, value: float) -> _Node | None:
    """Empty or fill groups until the next one holds the rest; None if the cases owed do not fit."""
    while owed < 0 < filled:
        filled -= 1
        cost, _, _, _, span, copies = groups[filled]
        owed, value = owed + span * copies, value + cost * span * copies
    while filled < len(groups):
        cost, _, _, _, span, copies = groups[filled]
        if owed < span * copies:
            break
        filled, owed, value = filled + 1, owed - span * copies, value - cost * span * copies
    return _Node(groups, filled, owed, value) if owed == 0 or (owed > 0 and filled < len(groups)) else None
