"""From fractions of cases to whole ones, without losing the balance."""

from collections.abc import Callable

import numpy as np

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._designs.balancing.beam import balanced_loads
from casesquared._designs.balancing.neighbours import Options
from casesquared._designs.balancing.prices import Choice
from casesquared._designs.balancing.problem import OUT, Problem

_AIM = 0.8
"""Moves aim at this share of the tolerance, so that they do not stall just outside it."""

_POOL = 150_000
"""The moves that are weighed at once, times the features that they are weighed on."""

_SAMPLE = 4000
"""The cases from whose moves a pool is drawn."""

_PATIENCE = 60
"""Pools in a row that may bring no better balance."""

_MAX_POOLS = 1000
_MOVES_A_POOL = 12


class Assignment:
    """The group of each narrow case. The cases stand pattern by pattern."""

    def __init__(
        self, problem: Problem, options: Options, choice: Choice, may_leave: Bools, rng: np.random.Generator
    ) -> None:
        """Draw the groups by systematic sampling, which gives each pattern's shares to within one case."""
        self.problem, self._options, self._rng = problem, options, rng
        self._prices = choice.group_prices
        counts = problem.narrow.cases
        leaving = np.where(may_leave, counts - choice.kept, 0)
        left = np.minimum(np.diff(np.floor(np.cumsum(leaving) + 0.5), prepend=0), counts)
        self.pattern = np.repeat(np.arange(len(counts)), counts)
        turn = np.arange(counts.sum()) - (np.cumsum(counts) - counts)[self.pattern]
        kept = (counts - left)[self.pattern]
        draws = (turn + rng.random(len(counts))[self.pattern]) / np.maximum(kept, 1)
        chances = choice.chances.data.reshape(options.groups.shape)
        slot = np.searchsorted(np.cumsum(chances), self.pattern + draws) - self.pattern * chances.shape[1]
        # A row's real options come first, and rounding must not carry a draw past them.
        self._slot = np.clip(slot, 0, np.isfinite(options.distances).sum(axis=1)[self.pattern] - 1)
        self.kept: Bools = turn < kept
        self._wavers = (leaving > 0.01)[self.pattern]

    @property
    def groups(self) -> Ints:
        return np.where(self.kept, self._options.groups[self.pattern, self._slot], OUT)

    @property
    def loads(self) -> Floats:
        return np.bincount(self.groups[self.kept], minlength=len(self._prices)).astype(float)

    def differences(self) -> Floats:
        return self.problem.differences(np.bincount(self.pattern, self.kept).astype(float), self.loads)

    def mend(self, tolerance: Floats, tick: Callable[[], None]) -> bool:
        """Move cases until every difference is within its tolerance, or else keep the best that was seen.

        A move is worth the fall in the weighted squared excess, over what it adds to the priced cost. When no move
        helps, the features that are still out weigh more, which opens new ones.
        """
        weights = np.ones(len(tolerance))
        best, least, waited = (self._slot.copy(), self.kept.copy()), np.inf, 0
        for _ in range(_MAX_POOLS):
            tick()
            gaps = self.differences() / tolerance
            excess = np.sum(_beyond(gaps, 1) ** 2) if self.kept.any() else np.inf
            waited = 0 if excess < 0.98 * least else waited + 1
            if excess < least:
                best, least = (self._slot.copy(), self.kept.copy()), excess
            if not excess or waited > _PATIENCE or not self.kept.any():
                break
            if not self._move_some(gaps, tolerance, weights):
                weights[np.abs(gaps) > 1] *= 2
                weights = np.maximum(weights / weights.max(), 1e-4)
        self._slot, self.kept = best
        return not least

    def _move_some(self, gaps: Floats, tolerance: Floats, weights: Floats) -> bool:
        """Make the best few of a pool of moves. `gaps` are in tolerances. Returns whether all of them helped."""
        scale = 1 / (tolerance * self.kept.sum())
        cases, slots, costs = self._pool(weights * _beyond(gaps, _AIM) * scale)
        theirs, options = self.problem.groups.values, self._options.groups
        pattern = self.pattern[cases]
        after = np.where(slots[:, None] == OUT, self.problem.narrow.values[pattern], theirs[options[pattern, slots]])
        changes = (theirs[options[pattern, self._slot[cases]]] - after) * scale
        for _ in range(_MOVES_A_POOL):
            worth = (_beyond(gaps, _AIM) ** 2 @ weights - _beyond(gaps + changes, _AIM) ** 2 @ weights) / costs
            if not len(worth) or worth.max() <= 1e-12:
                return False
            best = worth.argmax()
            if slots[best] == OUT:
                self.kept[cases[best]] = False
            else:
                self._slot[cases[best]] = slots[best]
            gaps = gaps + changes[best]
            if np.abs(gaps).max() <= 1:
                break
            useful = (cases != cases[best]) & (worth > 0)
            cases, slots, costs, changes = cases[useful], slots[useful], costs[useful], changes[useful]
        return True

    def _pool(self, pull: Floats) -> tuple[Ints, Ints, Floats]:
        """Cases, their new slots and the costs, for moves that go along `pull`, drawn in favour of the cheap."""
        cases = np.flatnonzero(self.kept)
        cases = cases if len(cases) <= _SAMPLE else self._rng.choice(cases, _SAMPLE, replace=False)
        pattern, now = self.pattern[cases], (np.arange(len(cases)), self._slot[cases])
        groups = self._options.groups[pattern]
        gains = np.column_stack(
            [(self.problem.groups.values @ pull)[groups], self.problem.narrow.values[pattern] @ pull]
        )
        gains -= gains[now][:, None]
        costs = self._options.distances[pattern] + self._prices[groups]
        costs = np.maximum(costs - costs[now][:, None], 0) + 0.3  # no move is free
        costs = np.column_stack([costs, np.where(self._wavers[cases], 1e4, np.inf)])  # leaving is the last resort
        moves = np.flatnonzero((gains > 0) & np.isfinite(costs))
        size = max(_POOL // len(pull), 500)
        if len(moves) > size:
            waits = self._rng.exponential(size=len(moves)) * costs.flat[moves] / gains.flat[moves]
            moves = moves[np.sort(np.argpartition(waits, size)[:size])]
        rows, slots = np.divmod(moves, costs.shape[1])
        return cases[rows], np.where(slots == groups.shape[1], OUT, slots), costs.flat[moves]

    def search(self, tolerance: Floats, tick: Callable[[], None]) -> None:
        """Take up loads that bring the whole balance table within the tolerance, if a wider search finds any."""
        rows, groups, options = self.problem.features.in_table, self.problem.groups, self._options
        effects = groups.values[:, rows] / (tolerance[rows] * self.kept.sum())
        gaps = self.differences()[rows] / tolerance[rows]
        wanted = balanced_loads(self.loads.astype(np.int64), gaps, effects, groups.strata, tick)
        if wanted is None:
            return
        before, cases = self._slot.copy(), np.arange(len(self._slot))
        choices, distances = options.groups[self.pattern], options.distances[self.pattern]
        for _ in range(int(np.abs(self.loads - wanted).sum()) // 2):
            spare = self.loads - wanted
            allowed = (self.kept & (spare[self.groups] > 0))[:, None] & (spare[choices] < 0)
            costs = np.where(allowed, distances - distances[cases, self._slot][:, None], np.inf)
            if np.isfinite(costs.min()):
                case, slot = divmod(int(costs.argmin()), costs.shape[1])
                self._slot[case] = slot
        if np.any(np.abs(self.differences())[rows] > tolerance[rows]):
            self._slot = before

    def take_back(self, tolerance: Floats, tick: Callable[[], None]) -> None:
        """Bring back every case that some group can take with all differences still within their tolerances.

        After this, no move leaves a case out.
        """
        self._wavers[:] = False
        own, theirs, options = self.problem.narrow.values, self.problem.groups.values, self._options
        total, sums = self.kept.sum(), self.differences() * self.kept.sum()
        for case in np.flatnonzero(~self.kept):
            tick()
            pattern = self.pattern[case]
            after = sums + own[pattern] - theirs[options.groups[pattern]]
            costs = np.where(
                np.all(np.abs(after) <= (total + 1) * tolerance, axis=1), options.distances[pattern], np.inf
            )
            if np.isinf(costs.min()):
                continue
            self.kept[case], self._slot[case] = True, costs.argmin()
            # With missing numbers the sums above are only close.
            exact = self.differences() if self.problem.features.observed else after[costs.argmin()] / (total + 1)
            if np.all(np.abs(exact) <= tolerance):
                total, sums = total + 1, exact * (total + 1)
            else:
                self.kept[case] = False


def _beyond(gaps: Floats, limit: float) -> Floats:
    return gaps - np.clip(gaps, -limit, limit)
