"""Designs on real covariates: the cases of FARS 2012, with a simulated exposure whose effect is known.

    python -m validation.real_covariates fars_1999_2012.parquet

The case types and covariates are those of 2012. A design never sees the exposure, so it is formed once for each of
four seeds, and only the exposure is drawn anew for each study.
"""

import argparse
import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit, logit
from threadpoolctl import threadpool_limits

from validation import confounding
from validation.registries import Registry

COVARIATES = ["body", "age_from", "model_year", "area", "road", "time", "weekend", "speeding"]
DESIGNS = {"balanced": {"balanced": True}, "pairs": {}, "1:2": {"ratio": 2}}
EFFECTS = ["none", "threefold", "threefold where exposure is rare"]
SEEDS = range(100, 104)


def cases_of(path):
    """The rows of the README's study from 2008 on, with the columns `narrow` and `unbelted`."""
    frame = pd.read_parquet(path, filters=[("year", ">=", 2008)])
    frame = frame[(frame["ejection"] != "unknown") & (frame["restraint"] != "unknown")]
    frame = frame.dropna(subset=["ejection", "restraint"]).reset_index(drop=True)
    return frame.assign(narrow=frame["ejection"] == "ejected", unbelted=frame["restraint"] == "not used")


def exposures(frame):
    """For each model, the chance of exposure of every case of 2012. The models are fitted to the years before."""
    earlier, narrow = (frame["year"] < 2012).to_numpy(), frame["narrow"].to_numpy()
    flexible = expit(_boosted(frame, frame["unbelted"].to_numpy(), earlier))[~earlier]
    score = _boosted(frame, narrow, earlier)[~earlier]
    score = (score - score.mean()) / score.std()
    shift = brentq(lambda shift: expit(shift + score).mean() - flexible.mean(), -5, 5)
    return {"like belt use": flexible, "like case type": expit(shift + score)}


def _boosted(frame, outcome, learning):
    """Logits, boosted from 300 tables that each cross three covariates drawn at random.

    Numbers are cut afresh each time at three random values, so their effects can take any shape.
    """
    rng = np.random.default_rng(0)
    logits = np.full(len(frame), logit(outcome[learning].mean()))
    for _ in range(300):
        cell = np.zeros(len(frame), int)
        for name in rng.choice(["role", *COVARIATES], 3, replace=False):
            values = frame[name]
            if name in ("age_from", "model_year"):
                values = np.searchsorted(np.sort(rng.choice(values.dropna(), 3)), values)
            codes, levels = pd.factorize(values, use_na_sentinel=False)
            cell = cell * len(levels) + codes
        chances = expit(logits)
        slope, curve = (np.bincount(cell, learning * each) for each in (outcome - chances, chances * (1 - chances)))
        logits += 0.1 * (slope / (curve + 5))[cell]
    return logits


def measure(frame, chances, effect, design, draws, seed=0):
    """A row for each study. Each draw of the exposure is independent of the others, given the design."""
    cases = frame.loc[frame["year"] == 2012, ["id", "narrow", "role", *COVARIATES]]
    is_rare = chances <= np.quantile(chances[cases["narrow"]], 1 / 3)
    affected = {"none": False, "threefold": True}.get(effect, is_rare)
    options = DESIGNS[design] | {"id": "id", "exact": "role", "covariates": COVARIATES, "seed": seed}
    rng = np.random.default_rng([seed, zlib.crc32(effect.encode())])
    return pd.DataFrame(confounding.studies_of(Registry(cases, chances, np.where(affected, 3, 1), options), rng, draws))


def main():
    parser = argparse.ArgumentParser(prog="python -m validation.real_covariates", description=__doc__.split("\n")[0])
    parser.add_argument("file", help="fars_1999_2012.parquet")
    parser.add_argument("--studies", type=int, default=200, help="for a row; half as many when matched (200)")
    options = parser.parse_args()
    frame = cases_of(options.file)
    models, frame = exposures(frame), frame[frame["year"] == 2012]
    confounding.heading("Design", "Effect", "Exposure")
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        for design in DESIGNS:
            draws = max(options.studies // len(SEEDS) // (1 if design == "balanced" else 2), 1)
            for effect in EFFECTS if design == "balanced" else EFFECTS[:1]:
                for model, chances in models.items():
                    studies = pd.concat(pool.map(partial(measure, frame, chances, effect, design, draws), SEEDS))
                    confounding.row(studies.assign(registry=range(len(studies))), design, effect, model)


if __name__ == "__main__":
    main()
