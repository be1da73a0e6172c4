"""From fractions of cases to whole ones: randomized rounding, and a local search that restores the balance."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from casesquared._base.arrays import Floats, Ints
from casesquared._designs.balancing.neighbours import cheapest
from casesquared._designs.balancing.problem import OUT, BalanceProblem, Groups
from casesquared._designs.balancing.relaxation import Fractions

_AIM = 0.9
"""Moves aim at this share of the tolerance, so that they do not stall just outside it."""
_SAMPLE = 500
"""The cases, and then the moves, that one round looks at. So a round costs about the same in a study of any size."""
_MOVES_A_ROUND = 12
"""After these, the moves that the round drew no longer point the right way."""
_PATIENCE = 30
"""Rounds without a gain of a tenth, after which the search gives up."""
_REFUSALS = 100
"""Cases are taken back from the cheapest on, so after this many refusals the rest would not fit either."""


def rounded(cases: Floats, fractions: Fractions, rng: np.random.Generator) -> Ints:
    """The group of each narrow case, pattern by pattern. Systematic sampling gives a pattern's shares to within one."""
    counts = cases.astype(np.int64)
    pattern = np.repeat(np.arange(len(counts)), counts)
    turn = np.arange(len(pattern)) - (np.cumsum(counts) - counts)[pattern]
    draws = (turn + rng.random(len(counts))[pattern]) / counts[pattern]
    candidate = np.sum(np.cumsum(fractions.shares, axis=0)[:-1, pattern] < draws * (1 - 1e-9), axis=0)
    groups: Ints = fractions.candidates.groups[candidate, pattern]
    # The number left out is rounded up, unless it is a mere trace. Those with the least share kept go.
    staying = np.clip((fractions.kept * cases)[pattern] - turn, 0, 1)
    groups[np.argsort(staying, kind="stable")[: int(np.sum(1 - staying) + 0.9)]] = OUT
    return groups


class Assignment:
    """The set of each *unit*, with the sums from which the balance follows.

    The units are each narrow case, and then each marginal pattern with all its cases.
    """

    def __init__(self, problem: BalanceProblem, of_narrow: Ints, of_marginal: Ints) -> None:
        self._problem, self._constraints, self._values = problem, problem.constraints, problem.constraints.values
        narrow, marginal = problem.narrow, problem.marginal
        self._sets = Groups.of(marginal, of_marginal)
        self._joining = np.repeat(np.arange(len(narrow.cases)), narrow.cases.astype(np.int64))
        self._pattern = np.concatenate([narrow.patterns[self._joining], marginal.patterns])
        self._narrow = np.append(np.ones(len(of_narrow)), np.zeros(len(of_marginal)))
        self._marginal = np.append(np.zeros(len(of_narrow)), marginal.cases)
        self._set_of = np.concatenate([of_narrow, of_marginal])
        self.of_narrow, self.of_marginal = np.split(self._set_of, [len(of_narrow)])  # views, which follow each move
        self._count()

    def _count(self) -> None:
        kept, marginal, patterns = self.of_narrow != OUT, self._problem.marginal, len(self._problem.points)
        self.kept, self.left_out = int(kept.sum()), int(np.sum(~kept))
        self.loads = np.bincount(self.of_narrow[kept], minlength=len(self._sets.cases)).astype(float)
        self.sizes = np.bincount(self.of_marginal, marginal.cases).astype(float)
        members = csr_array((marginal.cases, (self.of_marginal, marginal.patterns)), (len(self.sizes), patterns))
        self._sums = self._values.sums(members)
        self._narrow_sums = self._values.sums(np.bincount(self._pattern[: len(kept)], kept, patterns))

    @property
    def weighted_sums(self) -> Floats:
        """Over the marginal cases, each weighed by its set's narrow cases over its marginal ones."""
        sums: Floats = self.loads / self.sizes @ self._sums
        return sums

    def differences(self) -> Floats:
        return self._constraints.differences(self._narrow_sums, self.weighted_sums, self.kept)

    def repair(self, tolerance: Floats, least: int, rng: np.random.Generator, tick: Callable[[], None]) -> bool:
        """Move units until every difference is within its tolerance, and say whether it is. If not, keep the best seen.

        No set falls below `least` marginal cases. At a local minimum, the rows that are still out get twice the
        weight, which opens new moves.
        """
        weights = np.ones(len(tolerance))
        best, least_excess, waited = self._set_of.copy(), np.inf, 0
        while waited < _PATIENCE:
            tick()
            if not (excess := np.sum(_beyond(self.differences() / tolerance, 1) ** 2)):
                return True
            waited = 0 if excess < 0.9 * least_excess else waited + 1
            if excess < least_excess:
                best, least_excess = self._set_of.copy(), excess
            if not self._move_some(tolerance, weights, least, rng):
                weights[np.abs(self.differences()) > tolerance] *= 2
                weights = np.maximum(weights / weights.max(), 1e-4)
        self._set_of[:] = best
        self._count()
        return False

    def _move_some(self, tolerance: Floats, weights: Floats, least: int, rng: np.random.Generator) -> bool:
        """Greedily make the moves that mend most for the distance that they add. False if they run out."""
        scales = self._problem.scales[: len(tolerance)] / (tolerance * self.kept)
        gaps = self.differences() / tolerance
        units, targets, costs = self._promising(weights * _beyond(gaps, _AIM) * scales, least, rng)
        values, moves = self._values[self._pattern[units]].toarray(), np.arange(len(units))
        for _ in range(_MOVES_A_ROUND):
            after = gaps - scales * self._changes(units[moves], targets[moves], values[moves], self._sums, least)
            worth = (_beyond(gaps, _AIM) ** 2 - _beyond(after, _AIM) ** 2) @ weights / costs[moves]
            if worth.max(initial=0) <= 1e-9:
                return False
            best = moves[worth.argmax()]
            self._move(units[best], targets[best], values[best])
            gaps, moves = after[worth.argmax()], moves[worth > 0]
            if np.abs(gaps).max() <= 1:
                break
        return True

    def _promising(self, slope: Floats, least: int, rng: np.random.Generator) -> tuple[Ints, Ints, Floats]:
        """A sample of the moves to near sets that raise `slope` @ `weighted_sums`: their units, targets and costs."""
        along, sums = (self._values @ slope)[self._pattern], self._sums @ slope
        units = np.flatnonzero(self._set_of != OUT)
        # A unit that is unlike its set, or unlike most, can mend most. Drawn evenly, a rare level's would be missed.
        own, theirs = along[units], (sums / self.sizes)[self._set_of[units]]
        units = units[_drawn((own - theirs) ** 2 + (own - own.mean()) ** 2 + 1e-12, rng)]
        points, sources = self._problem.points[self._pattern[units]], self._set_of[units]
        near = cheapest(points, self._sets.strata[sources], self._sets)
        now = np.sum((points - self._sets.centres[sources]) ** 2, axis=1) + self._sets.spread[sources]
        units, targets = np.tile(units, len(near.groups)), near.groups.ravel()
        costs = 1 + np.maximum(near.distances - now, 0).ravel()  # the 1 makes a few large moves beat many small ones
        gains = self._changes(units, targets, along[units, None], sums[:, None], least)[:, 0] / costs
        moves = np.flatnonzero(gains > 0)
        moves = moves[_drawn(gains[moves], rng)]
        return units[moves], targets[moves], costs[moves]

    def _changes(self, units: Ints, targets: Ints, values: Floats, sums: Floats, least: int) -> Floats:
        """What each move would add to `weighted_sums`; 0 if it would leave a set too small."""
        sources, narrow, marginal = self._set_of[units], self._narrow[units], self._marginal[units]
        changes = np.zeros_like(values)
        for sets, sign in ((sources, -1), (targets, 1)):
            loads, sizes = self.loads[sets], self.sizes[sets]
            weight = (loads + sign * narrow) / np.maximum(sizes + sign * marginal, 1)
            changes += (weight - loads / sizes)[:, None] * sums[sets] + (weight * sign * marginal)[:, None] * values
        changes[(sources == targets) | (self.sizes[sources] - marginal < least)] = 0
        return changes

    def _move(self, unit: int, target: int, values: Floats) -> None:
        for each, sign in ((self._set_of[unit], -1), (target, 1)):
            self.loads[each] += sign * self._narrow[unit]
            self.sizes[each] += sign * self._marginal[unit]
            self._sums[each] += sign * self._marginal[unit] * values
        self._set_of[unit] = target

    def take_back(self, tolerance: Floats, costs: Floats, tick: Callable[[], None]) -> None:
        """Bring back the cases that a near set can take within the tolerance. `costs` is for each narrow pattern."""
        if not self.left_out:
            return
        out = np.flatnonzero(self.of_narrow == OUT)
        out = out[np.argsort(costs[self._joining[out]], kind="stable")]
        narrow, means = self._problem.narrow, self._sums / self.sizes[:, None]
        near = cheapest(narrow.points[self._joining[out]], narrow.strata[self._joining[out]], self._sets)
        own, theirs, kept, refused = self._narrow_sums, self.weighted_sums, self.kept, 0
        for case, sets in zip(out, near.groups.T, strict=True):
            tick()
            more = own + self._values[self._pattern[[case]]].toarray()[0]
            after = self._constraints.differences(more, theirs + means[sets], kept + 1)
            if len(fitting := sets[np.all(np.abs(after) <= tolerance, axis=1)]):
                self._set_of[case], own, theirs, kept = fitting[0], more, theirs + means[fitting[0]], kept + 1
            elif (refused := refused + 1) > _REFUSALS:
                break
        self._count()


def _drawn(chances: Floats, rng: np.random.Generator) -> Ints:
    """A weighted sample of places, without replacement."""
    if len(chances) <= _SAMPLE:
        return np.arange(len(chances))
    return np.sort(np.argpartition(rng.exponential(size=len(chances)) / chances, _SAMPLE)[:_SAMPLE])


def _beyond(gaps: Floats, limit: float) -> Floats:
    return gaps - np.clip(gaps, -limit, limit)
