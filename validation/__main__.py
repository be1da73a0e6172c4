"""Print the tables of docs/validation.md. Every study is seeded, so they come out the same each time."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from validation import coverage, saddlepoint, separability


def main():
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("--studies", type=int, default=2000, help="for each scenario (2000)")
    parser.add_argument("--workers", type=int, help="processes (one for each core)")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.workers, initializer=threadpool_limits, initargs=(1,)) as pool:
        _coverage(pool, options.studies)
        _saddlepoint(pool, options.studies)
        _separability(pool, options.studies)


def _coverage(pool, studies):
    plain = [*coverage.SIZES, *coverage.PIPELINE]
    every = [*plain, *coverage.HARD, *coverage.LIMIT, *coverage.BIASES, coverage.POOLING]
    rates = dict(zip(every, pool.map(partial(coverage.measure, studies=studies), every), strict=True))

    def cells(scenario, analysis=0):
        """Without and with an effect. With none, the two bounds are above 0 in the same studies."""
        null, real = (rates[scenario._replace(effect=effect)][analysis] for effect in (False, True))
        return [_exceeded(null.weighted), *_side_by_side(real)]

    both = ["Paper's exceeded", "Weighted exceeded", "Paper's ÷ truth", "Weighted ÷ truth", "Weighted lower"]
    columns = ["Exceeded, no effect", *both]
    rows = [[s.design, f"{s.size:,}", *cells(s)] for s in plain if s.effect]
    _table("With no bias", ["Design", "Narrow cases", *columns], rows)
    rows = [[s.effect, s.design, f"{s.size:,}", *_side_by_side(rates[s][0])] for s in coverage.HARD]
    _table("Weak and concentrated effects", ["Effect", "Design", "Narrow cases", *both], rows)
    _table("At the limit", ["Design", *columns], [[s.design, *cells(s)] for s in coverage.LIMIT if s.effect])
    for title, analysis in (("With bias, allowed for", 0), ("With bias, ignored", 1)):
        rows = [[s.bias, s.design, *cells(s, analysis)] for s in coverage.BIASES if s.effect]
        _table(title, ["True bias", "Design", *columns], rows)
    analyses = zip(("matched", "pooled"), rates[coverage.POOLING], strict=True)
    _table("Pooling", ["Analysis", *both], [[name, *_side_by_side(each)] for name, each in analyses])


def _saddlepoint(pool, studies):
    found = pool.map(partial(saddlepoint.against_enumeration, studies=max(studies // 4, 1)), saddlepoint.FAMILIES)
    rows = []
    for name, (ours, exact) in zip(saddlepoint.FAMILIES, found, strict=True):
        counts = [str(np.sum(each)) for each in (ours > exact, ours == exact, ours < exact)]
        rows.append([name, *counts, f"{exact.mean():.0f}", f"{(exact - ours).mean():.1f}", str((exact - ours).max())])
    header = ["Studies", "Higher", "Equal", "Lower", "Mean exact bound", "Mean shortfall", "Largest"]
    _table("The saddlepoint against enumeration", header, rows)


def _separability(pool, studies):
    tallies = pool.map(partial(separability.against_enumeration, studies=max(studies // 2, 1)), separability.SMALL)
    rows = [[name, *map(_tally, pair)] for name, pair in zip(separability.SMALL, tallies, strict=True)]
    _table("Against enumeration", ["Studies", "Expectation alone", "With the rival choice"], rows)
    found = pool.map(partial(separability.against_full_knapsack, studies=max(studies // 20, 1)), separability.LARGE)
    rows = [
        [name, f"{mean:,.0f}", _tally(tally)] for name, (tally, mean) in zip(separability.LARGE, found, strict=True)
    ]
    _table("Against the full knapsack", ["Studies", "Mean bound", "Difference"], rows)


def _side_by_side(rates):
    paper, weighted, lower = rates
    return [_exceeded(paper), _exceeded(weighted), f"{paper.share:.0%}", f"{weighted.share:.0%}", f"{lower:.0%}"]


def _exceeded(rate):
    return f"{100 * rate.exceeded:.1f}% ± {100 * rate.error:.1f}"


def _tally(differences):
    return ", ".join(f"{count:,} {f'at {gap:+}' if gap else 'equal'}" for gap, count in sorted(differences.items()))


def _table(title, header, rows):
    lines = [f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows]]
    print(f"## {title}", "", *lines, "", sep="\n", flush=True)


if __name__ == "__main__":
    main()
