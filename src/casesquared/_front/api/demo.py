"""The two studies of `casesquared demo`."""

from dataclasses import replace
from typing import Any

from casesquared._data.labels import Labels, Sides
from casesquared._designs.design import Progress
from casesquared._front.api.functions import analyze, table
from casesquared._front.api.result import Result
from casesquared._front.api.simulation import Simulation
from casesquared._method.sensitivity import Pooled
from casesquared._plan.assumptions import Bias
from casesquared._report.renderers import text
from casesquared._report.sections.contents import document
from casesquared._results import codec

FILE = "simulated_cases.csv"

_ABOUT_PAPER = (
    "1. The study of Chen, Ye and Small, from its four published counts. Did violent behaviour in the last year "
    "of life cause suicides? Accidental deaths are the marginal cases. The counts are the sum of 1,365 matched "
    "sets, so this is a pooled result."
)
_ABOUT_COHORT = (
    "2. The whole pipeline, with casesquared's own balanced design and weighted bound, on a simulated cohort with "
    "that study's size and covariates. For the whole report, add --out DIR."
)
_SHOWN = ("design", "counts", "sensitivity", "conclusion")


def papers_study() -> Result:
    labels = Labels(Sides("manner", ("suicide",), ("accident",)), Sides("violent", ("yes",), ("no",)))
    return replace(table(247, 1118, 183, 2547, gamma=[1, 1.5, 2, 2.5, 2.6]), labels=labels)


def choices(cohort: Simulation) -> dict[str, Any]:
    """The keywords of the simulated study."""
    exact = ["sex", "race"]
    return {
        "id": "id",
        "case": "manner",
        "narrow": "suicide",
        "exposure": "violent",
        "balanced": True,
        "exact": exact,
        "covariates": cohort.frame.columns.drop(["id", "manner", "violent", *exact]),
        "label": {"manner": "suicides", "violent": "violent behaviour"},
        "label_marginal": "accidents",
    }


def simulated_study(cohort: Simulation, progress: Progress) -> Result:
    result: Result = analyze(cohort.frame, **choices(cohort), progress=progress)
    source = replace(result.source, command="casesquared demo")
    return replace(result, source=source, true_effect=cohort.attributable_effect)


def as_text(paper: Result, simulated: Result) -> str:
    rule, parts = "=" * 100, []
    for about, result in ((_ABOUT_PAPER, paper), (_ABOUT_COHORT, simulated)):
        whole = document(result, "terminal")
        brief = replace(whole, sections=[section for section in whole.sections if section.name in _SHOWN])
        parts.append("\n".join([rule, *text.wrapped(about), rule, "", text.render(brief)]))
    return "\n\n".join(parts)


def as_json(paper: Result, simulated: Result) -> codec.Json:
    """Programs may rely on every key that a matched design has here, so the cohort has those too."""
    whole = simulated.study.pooled()._method()
    pooled = Pooled(whole.sensitivity_value(), whole.bounds(Bias(row.gamma) for row in simulated.bounds))
    cohort = replace(simulated, pooled=pooled).to_dict()
    cohort["design"] |= {"calipers": {}, **dict.fromkeys(("ratio", "total_distance", "optimality_tolerance"))}
    return {"format": codec.FORMAT, "paper": paper.to_dict(), "cohort": cohort}
