"""What the checks of calipers and of imbalance share: cases made from arrays, and rates of false findings."""

import argparse
import math
import zlib

import numpy as np

from casesquared._data.cases import Caliper, Cases
from casesquared._data.cells.column import Column
from casesquared._designs.matching.match import match_cases
from casesquared._method.analysis import study_of


def matched(narrow, exposed, covariates, calipers=(), ratio=1):
    """The cases, their sets and their study. `calipers` holds triples of a name, its values and a width."""
    rows = np.arange(len(narrow))
    cases = Cases(
        rows=rows,
        narrow=narrow,
        exposed=exposed,
        by_id=rows,
        covariates=tuple(_column(name, values) for name, values in covariates.items()),
        calipers=tuple(Caliper(_column(name, values), width) for name, values, width in calipers),
    )
    sets = match_cases(cases, ratio, 0, lambda text: None).sets
    return cases, sets, study_of(narrow, exposed, sets)


def _column(name, values):
    levels, codes = np.unique(values, return_inverse=True)
    if levels.dtype.kind == "U":
        return Column(name, "category", levels.astype(object), codes)
    return Column(name, "number", levels.astype(float), codes)


def generator(name):
    return np.random.default_rng(zlib.crc32(name.encode()))


def happens(rng, logits):
    return rng.logistic(size=len(logits)) < logits


def percent(rate, studies):
    """A rate with its Monte Carlo standard error."""
    return f"{100 * rate:.1f}% ± {100 * math.sqrt(rate * (1 - rate) / studies):.1f}"


def studies_asked(module, description, default):
    parser = argparse.ArgumentParser(prog=f"python -m validation.{module}", description=description)
    parser.add_argument("--studies", type=int, default=default, help=f"for each scenario ({default})")
    return parser.parse_args().studies


def print_row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def silent(status):
    """Takes the progress of an analysis, and shows none."""
