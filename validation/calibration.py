"""How often the upper limits on the reference values for Θ and Δ lie above the true ones, for the study's own cases."""

import warnings

import numpy as np
import pandas as pd
from scipy.special import expit

import casesquared
from validation.common import generator, happens, print_row, studies_asked

SCENARIOS = {"200 cases": (200, 0), "1,000 cases": (1000, 0), "1,000 cases in 25 clusters": (1000, 25)}
LOG_ODDS_RATIO = 0.8


def covered(rng, size, clusters):
    """For Θ and then Δ: whether the limits on the median, the 95th percentile and the maximum hold."""
    frame = pd.DataFrame({"x": rng.normal(size=size).round(1), "sex": rng.integers(2, size=size)})
    frame["ward"] = rng.integers(clusters or 1, size=size)
    frame["exposed"] = happens(rng, 0.4 * frame.x - 0.5)
    logits = -1 + 0.5 * frame.x + 0.4 * frame.sex + (rng.normal(0, 0.6, clusters)[frame.ward] if clusters else 0)
    frame["narrow"] = happens(rng, logits + LOG_ODDS_RATIO * frame.exposed)
    options = {"covariates": ["x", "sex"], "cluster": "ward" if clusters else None, "gamma": 1}
    fit = casesquared.analyze(
        frame, case="narrow", exposure="exposed", adjusted=True, calibrate=True, **options
    ).calibration
    without, having = expit(logits), expit(logits + LOG_ODDS_RATIO)
    truths = (np.quantile(ratios, [0.5, 0.95, 1]) for ratios in (having / without, (1 - without) / (1 - having)))
    limits = (list(vars(spread.high).values()) for spread in (fit.theta, fit.delta))
    return np.concatenate([truth <= limit for truth, limit in zip(truths, limits, strict=True)])


def coverage(name, studies):
    rng = generator(name)
    with warnings.catch_warnings(action="ignore", category=casesquared.StudyWarning):
        return np.mean([covered(rng, *SCENARIOS[name]) for _ in range(studies)], axis=0)


def main():
    studies = studies_asked("calibration", __doc__, 300)
    print_row("Study", *(f"{sign}, {name}" for sign in "ΘΔ" for name in ("median", "95th", "maximum")))
    print_row(*["---"] * 7)
    for name in SCENARIOS:
        print_row(name, *(f"{rate:.1%}" for rate in coverage(name, studies)))


if __name__ == "__main__":
    main()
