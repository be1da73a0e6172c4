"""The two studies of `casesquared demo`."""

from dataclasses import replace

from casesquared._api.functions import analyze, table
from casesquared._api.result import Result
from casesquared._api.simulation import Simulation
from casesquared._cases.labels import Labels, Sides
from casesquared._designs.design import Progress

ABOUT_PAPER = (
    "1. The study of Chen, Ye and Small, from its four published counts. Did violent behaviour in the last year "
    "of life cause suicides? Accidental deaths are the marginal cases. The counts are the sum of 1,365 matched "
    "sets, so this is a pooled result."
)
ABOUT_COHORT = (
    "2. The whole pipeline, on a simulated cohort with that study's size and covariates. The data are invented, "
    "so the true attributable effect is known. The design is the paper's, and like the paper's it "
    "leaves some imbalance, so you will also see the warnings at work."
)


def papers_study() -> Result:
    labels = Labels(Sides("manner", ("suicide",), ("accident",)), Sides("violent", ("yes",), ("no",)))
    return replace(table(247, 1118, 183, 2547, gamma=[1, 1.5, 2, 2.5, 2.6]), labels=labels)


def simulated_study(cohort: Simulation, progress: Progress) -> Result:
    exact = ["sex", "race"]
    result = analyze(
        cohort.frame,
        id="id",
        case="manner",
        narrow="suicide",
        exposure="violent",
        exact=exact,
        covariates=cohort.frame.columns.drop(["id", "manner", "violent", *exact]),
        ratio=2,
        progress=progress,
    )
    source = replace(result.source, command="casesquared demo")
    return replace(result, source=source, true_effect=cohort.attributable_effect)
