"""Designs on real covariates: the cases of FARS 2012, with a simulated exposure whose effect is known.

    python -m validation.real_covariates fars_2012.csv

The case types and covariates are the file's. A design never sees the exposure, so it is formed once for each of ten
seeds, and only the exposure is drawn anew for each study.
"""

import argparse
import warnings
import zlib

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit, logit

import casesquared as cs

COVARIATES = ["body", "age_from", "model_year", "area", "road", "time", "weekend", "speeding"]
DESIGNS = {"pairs": {}, "1:2": {"ratio": 2}, "balanced": {"balanced": True}}
EFFECTS = ["none", "threefold", "threefold where exposure is rare"]
SEEDS = 10


def cases_of(path):
    """The rows of the README's study, with the columns `narrow` and `unbelted`."""
    frame = pd.read_csv(path)
    frame = frame[(frame["ejection"] != "unknown") & (frame["restraint"] != "unknown")]
    frame = frame.dropna(subset=["ejection", "restraint"]).reset_index(drop=True)
    return frame.assign(narrow=frame["ejection"] == "ejected", unbelted=frame["restraint"] == "not used")


def sets_of(frame, design, seed):
    """Each case's set, or 0."""
    with warnings.catch_warnings(action="ignore", category=cs.StudyWarning):
        columns = frame[["id", "narrow", "role", *COVARIATES]]
        made = cs.match(columns, id="id", case="narrow", exact="role", covariates=COVARIATES, seed=seed, **design)
    return frame["id"].map(made.matched.set_index("id")["matched_set"]).fillna(0).to_numpy(int)


def exposures(frame):
    """For each model, every case's chance of exposure if the exposure does nothing."""
    marginal = ~frame["narrow"].to_numpy()
    flexible = expit(_boosted(frame, frame["unbelted"].to_numpy(), marginal, together=3))
    score = _boosted(frame, ~marginal, np.ones_like(marginal), together=1)
    score = (score - score.mean()) / score.std()
    shift = brentq(lambda shift: expit(shift + score).mean() - flexible.mean(), -5, 5)
    return {"flexible": flexible, "tied to the score": expit(shift + score)}


def _boosted(frame, outcome, learning, together):
    """Logits, boosted from 300 tables that each cross `together` covariates drawn at random.

    Numbers are cut afresh each time at three random values, so their effects can take any shape.
    """
    rng = np.random.default_rng(0)
    logits = np.full(len(frame), logit(outcome[learning].mean()))
    for _ in range(300):
        cell = np.zeros(len(frame), int)
        for name in rng.choice(["role", *COVARIATES], together, replace=False):
            values = frame[name]
            if name in ("age_from", "model_year"):
                values = np.searchsorted(np.sort(rng.choice(values.dropna(), 3)), values)
            codes, levels = pd.factorize(values, use_na_sentinel=False)
            cell = cell * len(levels) + codes
        chances = expit(logits)
        slope, curve = (np.bincount(cell, learning * each) for each in (outcome - chances, chances * (1 - chances)))
        logits += 0.1 * (slope / (curve + 5))[cell]
    return logits


def draw(rng, narrow, chances, effect):
    """Who is exposed, and the number of narrow cases that the exposure caused.

    Where it multiplies the risk of the narrow type by r, a narrow case is exposed and caused, exposed anyway or
    unexposed in the proportions (r − 1)·p : p : 1 − p.
    """
    affected = {"none": False, "threefold": True}.get(effect, chances <= np.quantile(chances[narrow], 1 / 3))
    extra = 2 * chances * (narrow & affected)
    caused = rng.random(len(narrow)) < extra / (1 + extra)
    return caused | (rng.random(len(narrow)) < chances), int(caused.sum())


def study_of(narrow, exposed, sets):
    cells = np.bincount(4 * sets + 2 * ~narrow + ~exposed, minlength=4 * (sets.max() + 1)).reshape(-1, 4)[1:]
    tables, counts = np.unique(cells, axis=0, return_counts=True)
    return cs.Study(tables.tolist(), counts.tolist())


def measure(narrow, designs, chances, effect, studies):
    """For the paper's bound and the weighted one: how often it exceeds the truth, and its mean over the truth's."""
    rng = np.random.default_rng(zlib.crc32(effect.encode()))
    truths, bounds = [], []
    for number in range(studies):
        exposed, truth = draw(rng, narrow, chances, effect)
        study = study_of(narrow, exposed, designs[number % len(designs)])
        paper = study.bound().at_least
        # Either bound is above 0 exactly when the other is, which is all that counts where there is no effect.
        bounds.append((paper, study.bound(bound="weighted").at_least if truth else paper))
        truths.append([truth])
    return np.mean(np.greater(bounds, truths), axis=0), np.sum(bounds, axis=0) / max(np.sum(truths), 1)


def main():
    parser = argparse.ArgumentParser(prog="python -m validation.real_covariates", description=__doc__.split("\n")[0])
    parser.add_argument("file", help="fars_2012.csv")
    parser.add_argument("--studies", type=int, default=2000, help="with no effect (2000); half as many with one")
    options = parser.parse_args()
    frame = cases_of(options.file)
    narrow, models = frame["narrow"].to_numpy(), exposures(frame)
    formed = {name: [sets_of(frame, design, seed) for seed in range(SEEDS)] for name, design in DESIGNS.items()}

    _heading("False findings", "Exposure", *DESIGNS)
    for model, chances in models.items():
        rates = [measure(narrow, sets, chances, "none", options.studies)[0][0] for sets in formed.values()]
        _row(model, *(f"{rate:.1%} ± {100 * np.sqrt(rate * (1 - rate) / options.studies):.1f}" for rate in rates))
    columns = [f"{what}, {bound}" for what in ("Exceeded", "Bound ÷ truth") for bound in ("paper's", "weighted")]
    _heading("Real effects", "Effect", "Exposure", "Design", *columns)
    for effect in EFFECTS[1:]:
        for model, chances in models.items():
            for name, sets in formed.items():
                exceeded, shares = measure(narrow, sets, chances, effect, max(options.studies // 2, 1))
                _row(effect, model, name, *(f"{each:.1%}" for each in exceeded), *(f"{each:.0%}" for each in shares))


def _heading(title, *columns):
    print(f"\n## {title}\n")
    _row(*columns)
    _row(*["---"] * len(columns))


def _row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
