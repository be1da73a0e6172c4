"""One measurement, printed as JSON. `run.py` starts this once for each, so none warms another's caches."""

import json
import sys
import warnings
from time import perf_counter, process_time

import numpy as np
import scenarios
from balancers import BALANCERS, reached
from matchers import MATCHERS


def match(matcher, scenario, size):
    cases, ratio = scenarios.load(scenario, int(size))
    start = perf_counter()
    run = MATCHERS[matcher]()
    imported = perf_counter()
    pairs, distance = run(cases, ratio)
    return {
        "import": imported - start,
        "match": perf_counter() - imported,
        "cases": len(cases.rows),
        "pairs": int(pairs),
        "distance": float(distance),
    }


def balance(balancer, scenario, size):
    cases, _ = scenarios.load(scenario, int(size))
    run = BALANCERS[balancer]()
    start, cpu = perf_counter(), process_time()
    weights = run(cases)
    times = {"seconds": perf_counter() - start, "cpu": process_time() - cpu}
    return {**times, "cases": len(cases.rows), **reached(cases, weights)}


def analyze(kind, *arguments):
    """Run the command line with a stopwatch around the design of that kind."""
    start = perf_counter()
    from casesquared._designs.choice import DESIGNS
    from casesquared._front.cli.main import main

    form, times = DESIGNS[kind].form, []

    def watched(*given):
        times.append(perf_counter())
        formed = form(*given)
        times.append(perf_counter())
        return formed

    DESIGNS[kind].form = watched
    if main(list(arguments)):
        sys.exit("The command failed.")
    begun, ended = times
    return {"before": begun - start, "design": ended - begun, "after": perf_counter() - ended}


def grid(folder):
    """A long grid on a stored study."""
    import casesquared as cs

    known = cs.load(folder).study
    gamma = np.linspace(1, known.sensitivity_value(), 1000)
    study = cs.Study(known.tables, known.counts)  # a new one, which has remembered nothing
    start = perf_counter()
    study.sensitivity_table(gamma=gamma)
    return {"seconds": perf_counter() - start}


def exposures(count, file):
    """Write the FARS 2012 cases with simulated exposures. Every other one raises the risk of the narrow type."""
    import casesquared as cs

    frame, rng = cs.read(scenarios.DATA / scenarios.FARS[scenarios.MEDIUM]).frame, np.random.default_rng(0)
    narrow = (frame["ejection"] == "ejected").to_numpy(bool)
    columns = {f"e{k}": rng.random(len(frame)) < 0.3 + 0.15 * narrow * (k % 2 == 0) for k in range(int(count))}
    frame.assign(**columns).to_csv(file, index=False)
    return {}


def copies(count, file):
    """Write the fourteen years as CSV, so many times over, with new ids."""
    import pandas as pd

    frame = pd.concat([pd.read_parquet(scenarios.DATA / scenarios.FARS[scenarios.LARGE])] * int(count))
    frame.assign(id=range(len(frame))).to_csv(file, index=False)
    return {}


MEASURES = {each.__name__: each for each in (match, balance, analyze, grid, exposures, copies)}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("\n" + json.dumps(MEASURES[sys.argv[1]](*sys.argv[2:])))
