"""False findings with clusters, sampling weights and missing values: ignored, and allowed for by --adjusted."""

import warnings

import numpy as np
import pandas as pd
from scipy.special import expit

import casesquared
from validation.common import generator, happens, percent, print_row, studies_asked

STUDY = {"case": "narrow", "exposure": "exposed", "adjusted": True, "covariates": "age", "gamma": 1}
COPIES = 5


def _cases(rng, size, of_type=0, of_exposure=0):
    """Age confounds, and there is no effect."""
    u = rng.normal(size=size)
    narrow, exposed = (happens(rng, shift + 0.7 * u - 0.7) for shift in (of_type, of_exposure))
    return pd.DataFrame({"age": (50 + 15 * u).round(), "narrow": narrow, "exposed": exposed})


def clusters(rng, sizes, spread):
    """Each cluster moves the logit of exposure, and independently that of the narrow type."""
    cluster = np.arange(len(sizes)).repeat(sizes)
    frame = _cases(rng, len(cluster), *rng.normal(0, spread, (2, len(sizes)))[:, cluster]).assign(cluster=cluster)
    return (frame, {}), (frame, {"cluster": "cluster"})


def survey(rng):
    """Exposed narrow cases are the likeliest to be sampled."""
    frame = _cases(rng, 5000)
    chances = np.where(frame.narrow & frame.exposed, 0.5, 0.2) * np.where(frame.age > 60, 0.5, 1)
    frame = frame.assign(weight=1 / chances)[rng.random(len(frame)) < chances]
    return (frame, {}), (frame, {"weight": "weight"})


def gaps(rng):
    """Age is missing most often for unexposed narrow cases. Each copy draws it from a bootstrapped regression."""
    frame = _cases(rng, 1500)
    lacks = rng.random(len(frame)) < expit(-3 + 2 * frame.narrow + 2 * ~frame.exposed)
    terms = np.column_stack([np.ones(len(frame)), frame.narrow, frame.exposed, frame.narrow & frame.exposed])
    copies = []
    for copy in range(1, COPIES + 1):
        rows = rng.choice(np.flatnonzero(~lacks), np.sum(~lacks))
        slopes, (squares,), *_ = np.linalg.lstsq(terms[rows], frame.age.to_numpy()[rows])
        drawn = rng.normal(terms @ slopes, np.sqrt(squares / len(rows))).round()
        copies.append(frame.assign(age=frame.age.mask(lacks, drawn), copy=copy))
    return (frame.assign(age=frame.age.mask(lacks)), {}), (pd.concat(copies), {"imputation": "copy"})


SCENARIOS = {
    "400 households of 1 to 5": lambda rng: clusters(rng, rng.integers(1, 6, 400), 2.5),
    "60 point-source outbreaks among 400 lone cases": lambda rng: clusters(
        rng, [*rng.geometric(0.1, 60), *[1] * 400], 3
    ),
    "20 hospitals of 50": lambda rng: clusters(rng, [50] * 20, 0.8),
    "6 hospitals of 150": lambda rng: clusters(rng, [150] * 6, 0.8),
    "sampling that depends on type and exposure": survey,
    "five copies of a confounder that is missing by type and exposure": gaps,
}


def false_findings(name, studies):
    """The rates when the analysis ignores the trouble, and when it allows for it."""
    rng = generator(name)
    with warnings.catch_warnings(action="ignore", category=casesquared.StudyWarning):
        pairs = (SCENARIOS[name](rng) for _ in range(studies))
        found = [
            [casesquared.analyze(frame, **STUDY, **more).headline.at_least > 0 for frame, more in pair]
            for pair in pairs
        ]
    return np.mean(found, axis=0)


def main():
    studies = studies_asked("sampling", __doc__, 500)
    print_row("No effect", "Ignored", "Allowed for")
    print_row("---", "---", "---")
    for name in SCENARIOS:
        print_row(name, *(percent(rate, studies) for rate in false_findings(name, studies)))


if __name__ == "__main__":
    main()
