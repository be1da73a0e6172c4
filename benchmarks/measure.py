"""One measurement, printed as JSON. `run.py` starts this once for each, so none warms another's caches."""

import json
import sys
import warnings
from time import perf_counter

import numpy as np
import scenarios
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


def analyze(*arguments):
    """Run the command line with a stopwatch around the match, and then a long grid on its study."""
    start = perf_counter()
    import casesquared as cs
    from casesquared._cli.main import main
    from casesquared._designs.matching import match as matching

    calls = {}

    def watch(module, name):
        function = getattr(module, name)

        def watched(*given, **named):
            begun = perf_counter()
            value = function(*given, **named)
            calls[name] = begun, perf_counter(), value
            return value

        setattr(module, name, watched)

    watch(matching, "match_cases")
    watch(cs, "analyze")
    if main(list(arguments)):
        sys.exit("The command failed.")
    end = perf_counter()

    begun, ended, _ = calls["match_cases"]
    known = calls["analyze"][2].study
    study = cs.Study(known.tables, known.counts)  # a new one, which has remembered nothing
    gamma = np.linspace(1, known.sensitivity_value(), 1000)
    grid_begun = perf_counter()
    study.sensitivity_table(gamma=gamma)
    return {"before": begun - start, "match": ended - begun, "after": end - ended, "grid": perf_counter() - grid_begun}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("\n" + json.dumps({"match": match, "analyze": analyze}[sys.argv[1]](*sys.argv[2:])))
