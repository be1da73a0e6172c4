"""One measurement, printed as JSON. `run.py` starts this once for each, so none warms another's caches."""

import json
import sys
import warnings
from time import perf_counter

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
    start = perf_counter()
    weights = run(cases)
    return {"seconds": perf_counter() - start, "cases": len(cases.rows), **reached(cases, weights)}


def analyze(kind, *arguments):
    """Run the command line with a stopwatch around the design of that kind."""
    start = perf_counter()
    from casesquared._cli.main import main
    from casesquared._designs.choice import DESIGNS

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


def exposures(count, file=None):
    """The balanced FARS 2012 study with simulated exposures. Every other one raises the risk of the narrow type.

    With `file`, the cases are only written there.
    """
    import casesquared as cs

    frame, rng = cs.read(scenarios.DATA / scenarios.FARS[scenarios.MEDIUM]).frame, np.random.default_rng(0)
    narrow = (frame["ejection"] == "ejected").to_numpy(bool)
    columns = {f"e{k}": rng.random(len(frame)) < 0.3 + 0.15 * narrow * (k % 2 == 0) for k in range(int(count))}
    study = {name: scenarios.FARS_CASES[name] for name in ("id", "case", "narrow", "marginal")}
    study |= {"balanced": True, "exact": "role", "covariates": scenarios.FARS_COVARIATES}
    frame = frame.assign(**columns)
    if file:
        frame.to_csv(file, index=False)
        return {}
    start = perf_counter()
    cs.analyze(frame, **study, exposure=list(columns))
    return {"seconds": perf_counter() - start}


MEASURES = {each.__name__: each for each in (match, balance, analyze, grid, exposures)}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("\n" + json.dumps(MEASURES[sys.argv[1]](*sys.argv[2:])))
