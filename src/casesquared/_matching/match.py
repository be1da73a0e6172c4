"""Optimal matching, from the analysed cases to numbered sets."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from casesquared._arrays import Ints
from casesquared._cases.cases import Cases
from casesquared._matching.distance import embed
from casesquared._matching.problem import Problem, pose
from casesquared._matching.runs import turns
from casesquared._matching.solve import batches, solve
from casesquared._matching.workers import Workers


@dataclass(frozen=True, eq=False)
class Match:
    sets: Ints
    """For each analysed row its set, numbered from 1, or 0 if it is unmatched."""
    total_distance: float
    tolerance: float
    """Optimality was checked by the duals over all pairs: no pair's reduced cost is below −tolerance."""
    notes: tuple[str, ...]


def match_cases(cases: Cases, ratio: int, seed: int, progress: Callable[[str], None]) -> Match:
    """Give each narrow case up to `ratio` marginal cases of its stratum, within the calipers."""
    order = cases.shuffled(seed)
    owner = np.full(len(order), -1)  # for each matched row, the narrow case of its set
    total = 0.0
    # BLAS rounds differently with different numbers of threads, and that could tip a tie.
    with threadpool_limits(1, "blas"), Workers() as workers:
        progress("Matching: computing distances")
        embedding = embed(cases.covariates, order)
        whole = pose(cases, embedding, ratio, order)
        parts = batches(whole)
        for number, strata in enumerate(parts, 1):
            status = f"Matching: part {number:,} of {len(parts):,}"
            progress(status)
            problem = whole.within(*strata)
            pairs, amounts = solve(problem, workers, partial(_report, progress, status))
            narrow, marginal = (order[places] for places in _deal(problem, pairs, amounts))
            owner[narrow] = owner[marginal] = narrow
            total += float(problem.distances(pairs) @ amounts)
    return Match(_number_sets(owner, cases.by_id), total, whole.tolerance, embedding.notes)


def _report(progress: Callable[[str], None], status: str, detail: str) -> None:
    progress(f"{status}, {detail}")


def _deal(problem: Problem, pairs: Ints, amounts: Ints) -> tuple[Ints, Ints]:
    """The narrow and the marginal case of every matched pair, as places in the random order.

    A marginal pattern gives its first cases. A narrow pattern deals its partners out like cards, so its
    cases' shares differ by one at most.
    """
    i, j = problem.ends(np.repeat(pairs, amounts))
    return problem.narrow.member(i, turns(i)), problem.marginal.member(j, turns(j))


def _number_sets(owner: Ints, by_id: Ints) -> Ints:
    """Number the sets in the order of their narrow cases' ids."""
    narrow = by_id[owner[by_id] == by_id]
    number = np.zeros(len(owner) + 1, np.int64)  # the last entry serves the unmatched
    number[narrow] = np.arange(1, len(narrow) + 1)
    return number[owner]
