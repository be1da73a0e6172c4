"""Which pairs of a large stratum to offer to the solver, and the proof that no others are needed."""

import numpy as np

from casesquared._arrays import Ints
from casesquared._matching.problem import Patterns, Problem
from casesquared._matching.runs import turns
from casesquared._matching.screen import BARRED, Screen, Side
from casesquared._matching.workers import Workers

JITTER = 0.03
HELD_AT_ONCE = 200_000


def reduced_costs(problem: Problem, pairs: Ints, costs: Ints, price: Ints) -> Ints:
    i, j = problem.ends(pairs)
    return costs - price[i] + price[len(problem.narrow) + j]


def promising_pairs(problem: Problem, price: Ints, each: tuple[int, int], workers: Workers) -> Ints:
    """For every narrow and every marginal pattern, about the best `each` of its pairs. This proves nothing."""
    narrow, marginal = _sides(problem, price)
    if len(narrow.low):
        # Patterns that differ in caliper values alone are tied, and would all ask for the same few partners.
        # A slight scatter spreads their choices. Patterns stand in random order, so any fixed numbers will do.
        scatter = np.random.default_rng(0)
        narrow, marginal = (
            Side(np.hstack([s.points, JITTER * scatter.random((len(s.price), 3))]), s.price, s.low, s.high)
            for s in (narrow, marginal)
        )
    i, j = _best_of_tiles(Screen(narrow, marginal, problem.unit, problem.diameter), each[0], workers)
    swapped = Screen(marginal.negated(), narrow.negated(), problem.unit, problem.diameter)
    more_j, more_i = _best_of_tiles(swapped, each[1], workers)
    return np.concatenate([i, more_i]) * len(problem.marginal) + np.concatenate([j, more_j])


def violating_pairs(problem: Problem, price: Ints, each: int, workers: Workers) -> Ints:
    """For every narrow pattern, its worst `each` of the pairs whose reduced cost is below the tolerance.

    Every pair is screened, and every suspect is then priced exactly. So an empty answer proves the optimum.
    """
    screen = Screen(*_sides(problem, price), problem.unit, problem.diameter)

    def worst(suspects: list[Ints]) -> Ints:
        pairs = np.concatenate(suspects)
        reduced = reduced_costs(problem, pairs, problem.costs(pairs), price)
        violating = reduced < -problem.leeway
        pairs = pairs[violating][np.argsort(reduced[violating], kind="stable")]
        return pairs[turns(problem.ends(pairs)[0]) < each]

    def search(block: Ints) -> Ints:
        suspects = [np.empty(0, np.int64)]
        held = 0
        for columns, scores in screen.tiles(block, at_least=1):
            row, column = np.divmod(np.flatnonzero(scores >= 0), len(columns))
            suspects.append(block[row] * len(problem.marginal) + columns[column])
            if (held := held + len(row)) > HELD_AT_ONCE:
                suspects, held = [worst(suspects)], 0
        return worst(suspects)

    return np.concatenate(workers.map(search, screen.blocks()))


def _sides(problem: Problem, price: Ints) -> tuple[Side, Side]:
    def side(patterns: Patterns, own: Ints) -> Side:
        return Side(patterns.points, own, patterns.low, patterns.high)

    count = len(problem.narrow)
    return side(problem.narrow, price[:count]), side(problem.marginal, price[count:-1])


def _best_of_tiles(screen: Screen, each: int, workers: Workers) -> tuple[Ints, Ints]:
    """Each row's best column in every tile, and the best `each` of those: far faster than a true selection."""

    def search(block: Ints) -> tuple[Ints, Ints]:
        rows = np.arange(len(block))
        winners, tops = [np.zeros_like(rows)], [np.full(len(rows), -BARRED)]
        for columns, scores in screen.tiles(block, at_least=2 * each):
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
