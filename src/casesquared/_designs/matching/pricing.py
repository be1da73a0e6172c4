"""Which pairs of a large stratum to offer to the solver, and the proof that no others are needed."""

import numpy as np

from casesquared._base.arrays import Ints
from casesquared._designs.matching.problem import Patterns, Problem
from casesquared._designs.matching.runs import ascending_set, turns
from casesquared._designs.matching.screen import BARRED, Priced, Screen
from casesquared._designs.matching.workers import Workers

JITTER = 0.03
"""Small beside most distances, but large beside the rounding of scores."""

PLENTY = 4
"""With so many marginal patterns for each place, most stay unused, and asking for their choices is a waste."""

HELD_AT_ONCE = 200_000
"""Suspects that one block collects before they are priced, which bounds the memory."""


def nearest_pairs(problem: Problem, each: tuple[int, int], workers: Workers) -> Ints:
    """About the nearest `each` partners of every narrow and of every marginal pattern."""
    narrow, marginal = problem.narrow, problem.marginal
    # With one price for all narrow patterns and a lower one for all marginal, the best pairs are the nearest.
    price = np.repeat([1, 0], [len(narrow), len(marginal) + 1])
    # Calipers leave many pairs tied. For a fair draw among them, a pattern asks once for each of its cases.
    asks = (narrow.size, marginal.size) if _has_ties(problem) else (1, 1)
    return _ask(problem, price, asks, each, 1, workers)


def promising_pairs(problem: Problem, price: Ints, each: int, one_in: int, workers: Workers) -> Ints:
    """For every pattern, about the best `each` in a sample of its pairs. This proves nothing."""
    return _ask(problem, price, (1, 1), (each, each), one_in, workers)


def violating_pairs(problem: Problem, price: Ints, each: int, workers: Workers) -> Ints:
    """For every narrow pattern, its worst `each` of the pairs whose reduced cost is below the tolerance.

    Every pair is screened, and every suspect is then priced exactly. So an empty answer proves the optimum.
    """
    screen = Screen(*_sides(problem, price), problem.unit, problem.diameter, _gate(problem))

    def worst(suspects: list[Ints]) -> Ints:
        pairs = np.concatenate(suspects)
        reduced = problem.reduced_costs(pairs, price)
        violating = reduced < -problem.leeway
        pairs = problem.still_open(pairs[violating][np.argsort(reduced[violating], kind="stable")])
        return pairs[turns(problem.ends(pairs)[0]) < each]

    def search(block: Ints) -> Ints:
        suspects = [np.empty(0, np.int64)]
        held = 0
        for columns, scores in screen.tiles(block):
            row, column = np.divmod(np.flatnonzero(scores >= 0), len(columns))
            suspects.append(block[row] * len(problem.marginal) + columns[column])
            if (held := held + len(row)) > HELD_AT_ONCE:
                suspects, held = [worst(suspects)], 0
        return worst(suspects)

    return np.concatenate(workers.map(search, screen.blocks()))


def _sides(problem: Problem, price: Ints) -> tuple[Priced, Priced]:
    def side(patterns: Patterns, own: Ints) -> Priced:
        return Priced(patterns.points, own, patterns.low, patterns.high)

    count = len(problem.narrow)
    return side(problem.narrow, price[:count]), side(problem.marginal, price[count:-1])


def _gate(problem: Problem, *, swapped: bool = False) -> Screen | None:
    """A screen for the pairs that an earlier optimum leaves open: those that a rise in price would violate."""
    if problem.among is None:
        return None
    earlier, price = problem.among.problem, problem.among.price.copy()
    price[: len(earlier.narrow)] += earlier.slack + 1
    narrow, marginal = _sides(earlier, price)
    sides = (marginal.negated(), narrow.negated()) if swapped else (narrow, marginal)
    return Screen(*sides, earlier.unit, earlier.diameter)


def _has_ties(problem: Problem) -> bool:
    """Whether patterns may differ in caliper values alone, which the cost takes no account of."""
    return len(problem.narrow.low) > 0 and problem.among is None


def _ask(
    problem: Problem,
    price: Ints,
    asks: tuple[Ints | int, Ints | int],
    each: tuple[int, int],
    one_in: int,
    workers: Workers,
) -> Ints:
    """The choices of the narrow patterns among the marginal ones, and the other way round."""
    scatter = np.random.default_rng(0)  # patterns stand in random order, so any fixed numbers will do

    def scattered(side: Priced, chosen: Ints) -> Priced:
        """Patterns that differ in caliper values alone would all choose the same few partners. Part them."""
        jitter = JITTER * scatter.random((len(chosen), 3 if _has_ties(problem) else 0))
        points = np.hstack([side.points[chosen], jitter])
        return Priced(points, side.price[chosen], side.low[:, chosen], side.high[:, chosen])

    def choices(rows: Priced, columns: Priced, times: Ints | int, count: int, gate: Screen | None) -> tuple[Ints, Ints]:
        askers = np.repeat(np.arange(len(rows.price)), times)
        sides = scattered(rows, askers), scattered(columns, np.arange(len(columns.price)))
        row, column = _best_of_tiles(Screen(*sides, problem.unit, problem.diameter, gate), count, one_in, workers)
        return askers[row], column

    narrow, marginal = _sides(problem, price)
    i, j = choices(narrow, marginal, asks[0], each[0], _gate(problem))
    if len(problem.marginal) < PLENTY * problem.ratio * problem.narrow.size.sum():
        more_j, more_i = choices(marginal.negated(), narrow.negated(), asks[1], each[1], _gate(problem, swapped=True))
        i, j = np.concatenate([i, more_i]), np.concatenate([j, more_j])
    return problem.still_open(ascending_set(i * len(problem.marginal) + j))


def _best_of_tiles(screen: Screen, each: int, one_in: int, workers: Workers) -> tuple[Ints, Ints]:
    """Each row's best column in every tile, and the best `each` of those: far faster than a true selection."""

    def search(block: Ints) -> tuple[Ints, Ints]:
        rows = np.arange(len(block))
        winners, tops = [np.zeros_like(rows)], [np.full(len(rows), -BARRED)]
        for columns, scores in screen.tiles(block, 2 * each, one_in):
            best = scores.argmax(axis=1)
            winners.append(columns[best])
            tops.append(scores[rows, best])
        top = np.stack(tops, axis=1)
        least = np.sort(top, axis=1)[:, -min(each, len(tops)), None]
        chosen = (top >= least) & (top > -BARRED / 2)
        row, tile = np.nonzero(chosen & (np.cumsum(chosen, axis=1) <= 2 * each))
        return block[row], np.stack(winners, axis=1)[row, tile]

    rows, columns = zip(*workers.map(search, screen.blocks()), strict=True)
    return np.concatenate(rows), np.concatenate(columns)
