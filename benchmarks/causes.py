"""Time --any-of over twenty cause columns against the same question on one column: python benchmarks/causes.py [ROWS].

It reports the processor time of the whole command, which other work on the machine disturbs less than the clock.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
from process import run

COLUMNS, REPEATS = 20, 3
QUESTION = ["--case", "ucod", "--narrow", "X60-X64", "--marginal", "X40-X44", "--exposed", "T40.0-T40.4"]


def deaths(rows, seed=0):
    """As on death certificates, a case has about three causes, and the later columns are nearly empty."""
    rng = np.random.default_rng(seed)
    codes = [f"{letter}{number:03}" for letter in "TFIJ" for number in range(1000)]
    chances = rng.gamma(0.2, size=len(codes))
    chances[400:405] = chances.sum() / 50
    causes = rng.geometric(1 / 3, rows)
    table = {"ucod": pa.array(["X42", "X44", "X62", "X64"]).take(rng.integers(0, 4, rows))}
    for place in range(COLUMNS):
        drawn = rng.choice(len(codes), rows, p=chances / chances.sum())
        table[f"record_{place + 1}"] = pa.array(codes).take(pa.array(drawn, mask=causes <= place))
    return pa.table(table)


def main(rows=3_000_000):
    with tempfile.TemporaryDirectory() as folder:
        wide, narrow, table = Path(folder, "wide.csv"), Path(folder, "narrow.csv"), deaths(rows)
        for path, written in ((wide, table), (narrow, table.select([0, 1]))):
            pyarrow.csv.write_csv(written, path, pyarrow.csv.WriteOptions(quoting_style="none"))
        seconds = {}
        for name, path, exposure in (
            ("one column, in a file of its own", narrow, ["--exposure", "record_1"]),
            ("one column of the twenty", wide, ["--exposure", "record_1"]),
            ("any of the twenty", wide, ["--exposure", "causes", "--any-of", "causes=record_*"]),
        ):
            command = [sys.executable, "-m", "casesquared", "analyze", path, *QUESTION, "--unexposed", "*", *exposure]
            best = min((run(command) for _ in range(REPEATS)), key=lambda each: each.cpu_seconds)
            seconds[name] = best.cpu_seconds
            print(f"{name:34}{best.cpu_seconds:6.1f} s of processor time{best.peak_bytes / 2**30:6.1f} GiB")
    *ones, twenty = seconds.items()
    for name, one in ones:
        print(f"Any of the twenty takes {twenty[1] / one:.1f} times as long as {name}.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
