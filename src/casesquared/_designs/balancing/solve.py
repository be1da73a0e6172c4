"""The balanced design, from the analysed cases to numbered sets."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from casesquared._base.arrays import Floats, Ints
from casesquared._cases.cases import Cases
from casesquared._cases.coding import group
from casesquared._designs.balancing.attempts import Attempts, Ticker
from casesquared._designs.balancing.problem import OUT, Problem, pose
from casesquared._designs.balancing.rounding import Assignment
from casesquared._designs.matching.distance import embed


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
    order, ticker = cases.shuffled(seed), partial(_ticker, progress)
    # BLAS rounds differently with different numbers of threads, and that could tip a tie.
    with threadpool_limits(1, "blas"):
        progress("Balancing: computing distances")
        embedding = embed(cases.covariates, order)
        problems = pose(cases, embedding, min_marginal, order, ticker("grouping the marginal cases"))
        assignment = _assign(problems, max_smd, np.random.default_rng([seed, 2]), ticker)
        if assignment is None:
            return Balancing(np.zeros(len(order), np.int64), notes=embedding.notes)
        unbalanced, blamed = _above(assignment, max_smd), _blamed(assignment, max_smd)

    problem = assignment.problem
    groups = problem.groups.of_row.copy()
    joining = order[problem.narrow.of_row[order] != OUT]
    groups[joining[np.argsort(problem.narrow.of_row[joining], kind="stable")]] = assignment.groups
    return Balancing(_number_sets(groups, cases), int(np.sum(~assignment.kept)), blamed, unbalanced, embedding.notes)


def _assign(problems: Iterator[Problem], max_smd: float, rng: np.random.Generator, ticker: Ticker) -> Assignment | None:
    """With the roomy groups, unless the small ones, which come second, do better."""
    if (problem := next(problems, None)) is None:
        return None
    roomy = Attempts(problem, max_smd, rng, ticker).first()
    if roomy and roomy.kept.all():
        return roomy
    small = Attempts(next(problems), max_smd, rng, ticker).best()
    return roomy if roomy and (_above(small, max_smd) or roomy.kept.sum() >= small.kept.sum()) else small


def _above(assignment: Assignment, max_smd: float) -> tuple[tuple[str, float], ...]:
    return tuple(each for each in _by_covariate(assignment.problem, assignment.differences()) if each[1] > max_smd)


def _blamed(assignment: Assignment, max_smd: float) -> tuple[str, ...]:
    """The covariates in which the cases left out set all narrow cases most apart from the sets' marginal ones."""
    if assignment.kept.all():
        return ()
    problem = assignment.problem
    sizes = _by_covariate(problem, problem.differences(problem.narrow.cases.astype(float), assignment.loads))
    return tuple(name for name, size in sizes if size >= min(sizes[0][1], max(2 * max_smd, sizes[0][1] / 3)))


def _by_covariate(problem: Problem, differences: Floats) -> list[tuple[str, float]]:
    """Each covariate's largest difference in the balance table, the worst first."""
    worst = dict.fromkeys(problem.features.apart, np.inf)
    for name, size in zip(problem.features.owners, np.abs(differences).tolist(), strict=False):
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
