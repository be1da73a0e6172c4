"""How much balance to ask for, and at the cost of which narrow cases."""

from collections.abc import Callable

import numpy as np

from casesquared._base.arrays import Bools, Floats
from casesquared._designs.balancing.neighbours import CHOICES, Options, cheapest
from casesquared._designs.balancing.prices import Choice, Dual, Terms
from casesquared._designs.balancing.problem import Problem
from casesquared._designs.balancing.rounding import Assignment

Ticker = Callable[[str], Callable[[], None]]
"""Given the name of a step, the function to call now and then during it."""

EXIT_COSTS = {"strange": 100.0, "other": 600.0, "twinned": 2000.0}
"""What keeping one narrow case may cost the design, beyond the squared distance to its nearest group.

With ten covariates, two cases at random lie about 50 apart. A twinned case is never really left out: that it may be
only keeps the prices finite where there is no solution.
"""

_GUIDE_LIMIT = 0.1
_SEARCHES = 4
_ROOM_TO_ROUND = 0.95


class Attempts:
    def __init__(self, problem: Problem, max_smd: float, rng: np.random.Generator, ticker: Ticker) -> None:
        self._problem, self._rng, self._tick = problem, rng, ticker
        self._total = int(problem.narrow.cases.sum())
        self._in_table = problem.features.in_table
        # A hair inside, so that the balance table's own arithmetic agrees.
        self._loose = np.maximum(max_smd * (1 - 1e-6), 2 * problem.features.step / self._total)
        self._strict = np.where(self._in_table, max_smd * (1 - 1e-6), self._loose)
        self._nearest = cheapest(problem, np.zeros(len(problem.spread)), self._tick("finding neighbours"))
        # Where neighbours are very close, as with few covariates, tolls and guides must not outweigh the distances.
        typical = np.average(self._nearest.distances.min(axis=1), weights=problem.narrow.cases)
        self._unit = float(np.clip(typical / 4, 0.1, 1))

    def first(self) -> Assignment | None:
        """`max_smd` with no case left out that is like a marginal one, if a single try gives that."""
        strict = self._within(self._strict)
        return strict if strict and not self._loses_comparable(strict) else None

    def best(self) -> Assignment:
        """Ask for the most, and then for less.

        1. `max_smd`, leaving out only cases that are unlike every marginal case.
        2. What moving two cases would change, where that is more, leaving out any case that has no twin. If that
           takes other cases too, `max_smd` is still preferred where it keeps nearly as many.
        3. Whatever balance can be had. Cases unlike every marginal case go only if they are few and it helps much.
        """
        nobody = np.zeros_like(self._problem.strange)
        if self._problem.features.apart:
            return self._settle(nobody)
        strict = self._attempt(self._strict)
        if strict and not self._loses_comparable(strict):
            return strict
        loose = self._attempt(self._loose) if np.any(self._loose > self._strict) else None
        if strict and (not loose or (self._loses_comparable(loose) and strict.kept.sum() >= 0.9 * loose.kept.sum())):
            return strict
        if loose:
            if not self._mend(loose, self._strict):
                loose.search(self._strict, self._tick("checking the balance"))
            return loose
        fewer, everyone = self._settle(self._problem.strange), self._settle(nobody)
        with_fewer, with_all = (np.sum(each.differences()[self._in_table] ** 2) for each in (fewer, everyone))
        return fewer if fewer.kept.mean() >= 0.5 and with_fewer < with_all / 2 else everyone

    def _attempt(self, tolerance: Floats) -> Assignment | None:
        """Cases are left out for the sake of a guide only where it would be far out of balance."""
        tight = self._within(tolerance)
        if tight and tight.kept.all():
            return tight
        lenient = self._within(np.where(self._in_table, tolerance, np.maximum(tolerance, _GUIDE_LIMIT)), firmness=30)
        return max(tight, lenient, key=lambda each: int(each.kept.sum()) if each else 0)

    def _within(self, tolerance: Floats, firmness: float = 300) -> Assignment | None:
        """Whole cases with every row of the balance table within the tolerance, if they can be found.

        A guide may pass its tolerance, at a price of `firmness` times the excess.
        """
        problem = self._problem
        # Guides yield more in a small study, where chance alone sets them apart.
        give = np.where(self._in_table, 1e-7, 1 / min(self._total / 2, firmness * self._unit**2))
        exit_cost = self._nearest.distances.min(axis=1) + np.select(
            [problem.twinned, problem.strange], [EXIT_COSTS["twinned"], EXIT_COSTS["strange"]], EXIT_COSTS["other"]
        )
        options, choice = self._relax(Terms(_ROOM_TO_ROUND * tolerance, give, exit_cost, self._unit), _SEARCHES)
        others_leave = (problem.narrow.cases - choice.kept) @ ~problem.strange >= 0.5
        assignment = Assignment(
            problem, options, choice, ~problem.twinned & (problem.strange | others_leave), self._rng
        )
        if choice.kept.sum() < 1 or not self._mend(assignment, tolerance):
            return None
        reached = np.maximum(tolerance, np.abs(assignment.differences()))
        assignment.take_back(reached, self._tick("keeping all that can be kept"))
        return assignment

    def _settle(self, may_leave: Bools) -> Assignment:
        """The least sum of squared differences that can be had at a fair cost."""
        exit_cost = self._nearest.distances.min(axis=1) + np.where(may_leave, EXIT_COSTS["strange"], 1e6)
        # A feature that is far out even among neighbours is beyond help, and pulling at it would only spoil the rest.
        everyone, nearest = self._problem.narrow.cases.astype(float), self._nearest.distances.argmin(axis=1)
        loads = np.bincount(self._nearest.groups[np.arange(len(nearest)), nearest], everyone, len(self._problem.spread))
        give = 0.003 * (1 + (self._problem.differences(everyone, loads.astype(float)) / 0.3) ** 2)
        options, choice = self._relax(Terms(self._strict, give, exit_cost, self._unit), searches=3)
        assignment = Assignment(self._problem, options, choice, may_leave, self._rng)
        reached = np.abs(self._problem.differences(choice.kept, choice.loads))
        self._mend(assignment, np.where(reached > 3 * self._loose, 1.1 * reached, self._strict))
        return assignment

    def _relax(self, terms: Terms, searches: int) -> tuple[Options, Choice]:
        """While cases are left out or balance is far off, look for further groups that the prices have made cheap."""
        problem, options, kept = self._problem, self._nearest, float(self._total)
        duals = np.zeros(len(terms.tolerance) + len(problem.spread))
        for search in range(1, searches + 1):
            choice = Dual(problem, options, terms, kept).maximize(duals, self._tick("pricing the covariates"))
            duals, before, kept = choice.duals, kept, float(choice.kept.sum())
            is_steady = abs(kept - before) < 0.1 + 0.01 * (self._total - kept)
            is_near = np.abs(problem.differences(choice.kept, choice.loads)) < 2 * terms.tolerance
            if search == searches or kept < 1 or (is_steady and is_near[self._in_table].all()):
                break
            if np.bincount(problem.groups.strata).max() > CHOICES:
                options = options.joined(cheapest(problem, choice.group_prices, self._tick("finding neighbours")))
        return options, choice

    def _mend(self, assignment: Assignment, tolerance: Floats) -> bool:
        """Mend the guides too, as far as they allow. Returns whether the balance table is within the tolerance."""
        tick = self._tick("checking the balance")
        guides = np.maximum(tolerance, 1.05 * np.abs(assignment.differences()))
        return assignment.mend(np.where(self._in_table, tolerance, guides), tick) or assignment.mend(
            np.where(self._in_table, tolerance, 1e6), tick
        )

    def _loses_comparable(self, assignment: Assignment) -> bool:
        strange: Bools = self._problem.strange[assignment.pattern]
        return not np.all(assignment.kept | strange)
