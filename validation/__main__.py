"""Print the tables of docs/validation.md. Every study is seeded, so they come out the same each time."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from threadpoolctl import threadpool_limits

from validation import coverage, separability


def main():
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("--studies", type=int, default=2000, help="for each scenario (2000)")
    parser.add_argument("--workers", type=int, help="processes (one for each core)")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.workers, initializer=threadpool_limits, initargs=(1,)) as pool:
        _coverage(pool, options.studies)
        _separability(pool, options.studies)


def _coverage(pool, studies):
    every = [*coverage.SIZES, *coverage.PIPELINE, *coverage.BIASES, coverage.POOLING]
    rates = dict(zip(every, pool.map(partial(coverage.measure, studies=studies), every), strict=True))

    def cells(scenario, analysis):
        """Without and with an effect."""
        null, real = (rates[scenario._replace(effect=effect)][analysis] for effect in (False, True))
        return [_exceeded(null), _exceeded(real), f"{real.share:.0%}"]

    columns = ["Exceeded, no effect", "Exceeded, real effect", "Bound ÷ truth"]
    plain = [[s.design, f"{s.size:,}", *cells(s, 0)] for s in [*coverage.SIZES, *coverage.PIPELINE] if s.effect]
    _table("With no bias", ["Design", "Narrow cases", *columns], plain)
    for title, analysis in (("With bias, allowed for", 0), ("With bias, ignored", 1)):
        rows = [[s.bias, s.design, *cells(s, analysis)] for s in coverage.BIASES if s.effect]
        _table(title, ["True bias", "Design", *columns], rows)
    both = zip(("matched", "pooled"), rates[coverage.POOLING], strict=True)
    rows = [[name, _exceeded(rate), f"{rate.share:.0%}"] for name, rate in both]
    _table("Pooling", ["Analysis", "Exceeded", "Bound ÷ truth"], rows)


def _separability(pool, studies):
    tallies = pool.map(partial(separability.against_enumeration, studies=max(studies // 2, 1)), separability.SMALL)
    rows = [[name, *map(_tally, pair)] for name, pair in zip(separability.SMALL, tallies, strict=True)]
    _table("Against enumeration", ["Studies", "Expectation alone", "With the rival choice"], rows)
    found = pool.map(partial(separability.against_full_knapsack, studies=max(studies // 20, 1)), separability.LARGE)
    rows = [
        [name, f"{mean:,.0f}", _tally(tally)] for name, (tally, mean) in zip(separability.LARGE, found, strict=True)
    ]
    _table("Against the full knapsack", ["Studies", "Mean bound", "Difference"], rows)


def _exceeded(rate):
    return f"{100 * rate.exceeded:.1f}% ± {100 * rate.error:.1f}"


def _tally(differences):
    return ", ".join(f"{count:,} {f'at {gap:+}' if gap else 'equal'}" for gap, count in sorted(differences.items()))


def _table(title, header, rows):
    lines = [f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows]]
    print(f"## {title}", "", *lines, "", sep="\n", flush=True)


if __name__ == "__main__":
    main()
