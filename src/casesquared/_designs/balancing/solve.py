"""The balanced design, from the analysed cases to numbered sets, in the steps of docs/solvers.md."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from casesquared._base.arrays import Floats, Ints
from casesquared._base.threads import one_thread
from casesquared._base.wording import quote
from casesquared._data.cases import Cases
from casesquared._data.cells.coding import group
from casesquared._designs.balancing.constraints import Constraints
from casesquared._designs.balancing.groups import tight_groups
from casesquared._designs.balancing.problem import OUT, BalanceProblem, Groups
from casesquared._designs.balancing.relaxation import EXIT_COST, Fractions, relax
from casesquared._designs.balancing.rounding import Assignment, rounded
from casesquared._designs.sets import effective_number

_ENOUGH_GROUPS = 250
"""With so many, balance has all the freedom that it needs, so groups grow with the study from there."""
_LARGEST_GROUP = 20
"""A set loses about 1/(d + 1) of its caused cases, with d unexposed marginal ones. Larger groups gain little more."""
_POOLING = 20_000
"""Over the marginal cases, the least size of a pooled set: 40 for 500 of them, and 10 for 2,000."""
_FEWEST_SETS = 3
"""Sets are pooled no further, since the search needs a choice of sets."""
_WEIGHT_COORDINATE = 5
"""Times the root of a group's weight, beside its centre. Pooling groups of equal weight changes no difference."""
_PRECISION_KEPT = 0.8
"""The share of the effective number that pooled sets must keep."""
_FEW = 10
"""Where no more cases are left out, the search may well find a place for all."""
_LEAST_KEPT = 0.25
"""Balance among a smaller share of the narrow cases would answer another question."""
_MANY_GROUPS = 1000
"""Past this, smaller groups would take long and keep hardly a case more."""
_ALWAYS = 1e6
"""A cost that outweighs all others."""
_HIGH_PRICE, _LOW_PRICE = 5 * EXIT_COST, 3
"""The most that a constraint may cost. The low one is for when balance is out of reach, and must not spoil the sets."""
_HARMLESS = 0.1
"""The usual limit of a difference that does not matter."""
_HOPELESS = 0.5
"""A difference that the search leaves alone, so that it can mend the others."""


@dataclass(frozen=True, eq=False)
class Balancing:
    sets: Ints
    """For each analysed row its set, numbered from 1, or 0 if it is in none."""
    left_out: int = 0
    """The narrow cases left out for balance. Those whose stratum has no marginal case are not among them."""
    left_out_for: tuple[str, ...] = ()
    """The covariates in which they differ most, the worst first."""
    unbalanced: tuple[tuple[str, float], ...] = ()
    """The covariates still above `max_smd`, each with its largest difference, the worst first."""
    notes: tuple[str, ...] = ()


def balance_cases(
    cases: Cases, min_marginal: int, max_smd: float, seed: int, progress: Callable[[str], None]
) -> Balancing:
    """Group the marginal cases, and let the narrow cases join them so that the two types are alike."""
    order, rng = cases.shuffled(seed), np.random.default_rng([seed, 2])
    notes = tuple(
        f"The covariate {quote(column.name)} is constant among the analysed cases, so it adds nothing to the distance."
        for column in cases.covariates
        if not (np.ptp(column.codes) or column.hides_a_number)
    )
    with one_thread():
        progress("Balancing: modelling the case type")
        if (problem := BalanceProblem.of(cases, order, rng)) is None:
            return Balancing(np.zeros(len(order), np.int64), notes=notes)
        assignment = _Solver(problem, min_marginal, max_smd, rng, progress).solve()
        differences = _by_column(problem.constraints, assignment.differences())
        blamed = _blamed(problem, assignment, max_smd)

    of_pattern = np.full(len(problem.points), OUT)
    of_pattern[problem.marginal.patterns] = assignment.of_marginal
    sets = np.where(cases.narrow, OUT, of_pattern[problem.pattern_of])
    joining = order[cases.narrow[order] & np.isin(problem.pattern_of[order], problem.narrow.patterns)]
    sets[joining[np.argsort(problem.pattern_of[joining], kind="stable")]] = assignment.of_narrow
    unbalanced = tuple((name, size) for name, size in differences if size > max_smd)
    return Balancing(_number_sets(sets, cases), assignment.left_out, blamed, unbalanced, notes)


@dataclass(frozen=True, eq=False)
class _Solver:
    problem: BalanceProblem
    min_marginal: int
    max_smd: float
    rng: np.random.Generator
    progress: Callable[[str], None]

    @property
    def _limits(self) -> Floats:
        """A hair inside `max_smd`, so that the balance table's own arithmetic agrees."""
        return np.full(len(self.problem.constraints.names), self.max_smd * (1 - 1e-6))

    def solve(self) -> Assignment:
        """Try groups of the study's size, then the smallest allowed, and then settle for what balance there is."""
        size = min(self.problem.marginal.cases.sum() // _ENOUGH_GROUPS, _LARGEST_GROUP)
        groups = self._grouped(max(size, self.min_marginal))
        if self.problem.constraints.separating:
            return self._with_every_case(groups)
        best = self._constrained(groups)
        is_final = best and self._is_balanced(best)
        if best and best.left_out > self.problem.narrow.cases @ self.problem.unsupported:
            is_final = is_final and len(groups.cases) > _MANY_GROUPS
        if size > self.min_marginal and not is_final:
            attempts = filter(None, [best, self._constrained(groups := self._grouped(self.min_marginal))])
            best = min(attempts, key=lambda each: (max(_worst(each), self.max_smd), each.left_out), default=None)
        if best and (self._is_balanced(best) or not best.left_out):
            return best
        # Leaving cases out has not brought balance. It is still worth it if it halves a difference that matters.
        everyone = self._with_every_case(groups)
        return best if best and _worst(everyone) > max(2 * _worst(best), _HARMLESS) else everyone

    def _is_balanced(self, assignment: Assignment) -> bool:
        return _worst(assignment) <= self.max_smd

    def _grouped(self, size: float) -> Groups:
        marginal, tick = self.problem.marginal, _ticker(self.progress, "finding neighbours")
        return Groups.of(marginal, tight_groups(marginal.points, marginal.cases, marginal.strata, size, tick))

    def _relaxed(self, groups: Groups, exits: Floats, most: float) -> Fractions:
        return relax(self.problem, groups, self.max_smd, exits, most, _ticker(self.progress, "pricing the covariates"))

    def _constrained(self, groups: Groups) -> Assignment | None:
        """Cases outside the common support start out. Those equal to a marginal case stay, and the others may go."""
        narrow = self.problem.narrow
        has_equal = np.isin(narrow.patterns, self.problem.marginal.patterns)
        exits = np.select([has_equal, self.problem.unsupported], [_ALWAYS, -_ALWAYS], EXIT_COST)
        fractions = self._relaxed(groups, exits, _HIGH_PRICE)
        of_narrow = rounded(narrow.cases, fractions, self.rng)
        if np.mean(of_narrow != OUT) < _LEAST_KEPT:
            return None
        if 0 < np.sum(of_narrow == OUT) <= _FEW:
            of_all = rounded(narrow.cases, replace(fractions, kept=np.ones(len(exits))), self.rng)
            if self._is_balanced(everyone := self._in_sets(groups, fractions, of_all, self._limits)):
                return everyone
        assignment = self._in_sets(groups, fractions, of_narrow, self._limits)
        reached = np.maximum(self._limits, np.abs(assignment.differences()))
        assignment.take_back(reached, fractions.costs, _ticker(self.progress, "keeping all that can be kept"))
        return assignment

    def _with_every_case(self, groups: Groups) -> Assignment:
        cases = self.problem.narrow.cases
        fractions = self._relaxed(groups, np.full(len(cases), _ALWAYS), _LOW_PRICE)
        of_narrow = rounded(cases, fractions, self.rng)
        reached = np.abs(Assignment(self.problem, of_narrow, groups.of_pattern).differences())
        return self._in_sets(groups, fractions, of_narrow, np.where(reached > _HOPELESS, 1.1 * reached, self._limits))

    def _in_sets(self, groups: Groups, fractions: Fractions, of_narrow: Ints, tolerance: Floats) -> Assignment:
        """Pool groups that are alike in place and weight, and restore the balance. If that fails, pool half as far."""
        marginal, tick = groups.cases.sum(), _ticker(self.progress, "checking the balance")
        weights = fractions.loads * marginal / groups.cases
        points = np.column_stack([groups.centres, _WEIGHT_COORDINATE * np.sqrt(weights)])
        needed = _PRECISION_KEPT * effective_number(fractions.loads, groups.cases)
        size = min(_POOLING / marginal, marginal / _FEWEST_SETS)
        while size > 1.5 * self.min_marginal:  # groups are of about that size already
            sets = tight_groups(points, groups.cases, groups.strata, size, tick)
            pooled = Assignment(self.problem, np.where(of_narrow == OUT, OUT, sets[of_narrow]), sets[groups.of_pattern])
            is_repaired = pooled.repair(tolerance, self.min_marginal, self.rng, tick)
            if is_repaired and effective_number(pooled.loads, pooled.sizes) > needed:
                return pooled
            size /= 2
        assignment = Assignment(self.problem, of_narrow, groups.of_pattern)
        assignment.repair(tolerance, self.min_marginal, self.rng, tick)
        return assignment


def _worst(assignment: Assignment) -> float:
    return float(np.abs(assignment.differences()).max())


def _blamed(problem: BalanceProblem, assignment: Assignment, max_smd: float) -> tuple[str, ...]:
    """The covariates in which the cases left out set all narrow cases most apart from the sets' marginal ones."""
    if not assignment.left_out:
        return ()
    narrow, constraints, total = problem.narrow, problem.constraints, problem.narrow.cases.sum()
    own = constraints.values[narrow.patterns].sums(narrow.cases)
    sizes = _by_column(
        constraints, constraints.differences(own, assignment.weighted_sums * total / assignment.kept, total)
    )
    return tuple(name for name, size in sizes if size >= min(sizes[0][1], max(2 * max_smd, sizes[0][1] / 3)))


def _by_column(constraints: Constraints, differences: Floats) -> list[tuple[str, float]]:
    """Each column's largest difference in the balance table, the worst first."""
    worst = dict.fromkeys(constraints.separating, np.inf)
    for name, size in zip(constraints.names, np.abs(differences).tolist(), strict=True):
        worst[name] = max(size, worst.get(name, 0))
    return sorted(worst.items(), key=lambda each: -each[1])


def _number_sets(groups: Ints, cases: Cases) -> Ints:
    """Drop the groups that no narrow case joined, and number the others in the order of their first ids."""
    used = np.isin(groups, groups[cases.narrow]) & (groups != OUT)
    numbers = group([np.where(used, groups, OUT)], cases.by_id[np.argsort(~used[cases.by_id], kind="stable")])[0]
    return np.where(used, numbers + 1, 0)


def _ticker(progress: Callable[[str], None], step: str) -> Callable[[], None]:
    """A function to call often during a step. It reports at once, and then once a second."""
    begun, shown = time.monotonic(), -1

    def tick() -> None:
        nonlocal shown
        if (seconds := int(time.monotonic() - begun)) > shown:
            shown = seconds
            progress(f"Balancing: {step}" + (f", {seconds} s" if seconds else ""))

    return tick
