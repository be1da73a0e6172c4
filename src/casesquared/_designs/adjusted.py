"""No sets: this package's own adjusted analysis, which weights all cases by two models."""

from collections.abc import Mapping
from typing import Any

from casesquared._base import limits
from casesquared._base.arrays import Ints
from casesquared._base.errors import InputError
from casesquared._base.messages import Count, Flag, Heading, Name, say
from casesquared._data.cases import Cases, NoInformation
from casesquared._designs.design import Formed, Naming, Progress
from casesquared._designs.one_table import OneTable
from casesquared._designs.summary import DesignSummary
from casesquared._plan.plan import Plan

_OF_SETS = ("balanced", "ratio", "caliper", "set", "bound", "method", "violators")


class Adjusted(OneTable):
    kind = "adjusted"
    weighs_cases = True

    def is_chosen(self, plan: Plan) -> bool:
        return plan.adjusted

    def check(self, plan: Plan) -> None:
        for name in (name for name in _OF_SETS if name in plan.chosen()):
            raise InputError(
                say("{} does not go with {--adjusted}, which forms no sets; leave one of them out.", Flag(name))
            )

    def form(self, cases: Cases, plan: Plan, progress: Progress) -> Formed:
        for column in (column for column in cases.exact if len(column.levels) > limits.MAX_LEVELS):
            raise InputError(
                say(
                    "{--adjusted} can give {} values a term each, and {} has {}; group them with {--bands}, or leave "
                    "out {--adjusted} to compare within them.",
                    str(limits.MAX_LEVELS),
                    Heading(column.name),
                    Count(len(column.levels)),
                )
            )
        if cases.cluster is not None and not cases.cluster_numbers.any():
            found = say(
                "All cases are in one cluster of {}, so their variance cannot be known.", Name(cases.cluster.name)
            )
            raise NoInformation(say("{} Check {--cluster}.", found), found)
        return super().form(cases, plan, progress)

    def measure(self, cases: Cases, sets: Ints) -> Mapping[str, Any]:
        return {
            "seed": None,
            "cluster": cases.cluster and cases.cluster.name,
            "weight": cases.weight_column,
            "imputations": len(cases.copies) + 1 if cases.copies else None,
        }

    def describe(self, made: DesignSummary, naming: Naming) -> str:
        columns = naming.columns(made, (*made.covariates, *made.exact)) or "no covariate"
        said = f"All {naming.cases}, weighted to adjust for {columns}.", *_sampling(made, naming)
        return " ".join([*said, "This analysis is casesquared's own, not the paper's."])

    def methods(self, made: DesignSummary, naming: Naming) -> str:
        said = "We analysed all cases, with no adjustment for covariates."
        if columns := naming.columns(made, (*made.covariates, *made.exact)):
            said = (
                f"We adjusted for {columns} by doubly robust weighting. Two ridge logistic regressions, of exposure "
                "and of case type, with curves and interactions chosen by score tests, gave the weights of a 2×2 "
                "table. Its odds ratio is unconfounded by these covariates if either model is right."
            )
        return " ".join([said, *_sampling(made, naming)])

    def confounding(self, made: DesignSummary) -> str:
        if not (made.covariates or made.exact):
            return "No covariate is adjusted for, so Γ must cover all confounding."
        return "The hidden bias Γ must cover any confounding that the two models of the covariates miss."


def _sampling(made: DesignSummary, naming: Naming) -> list[str]:
    said = []
    if made.weight:
        said.append(f"Cases had the sampling weights of {naming.column(made.weight)}; bounds are on weighted numbers.")
    if made.cluster:
        said.append(f"Variances allow for clustering by {naming.names([made.cluster])}.")
    if made.imputations:
        said.append(
            f"The results of {made.imputations} imputed copies were pooled by Rubin's rules; counts of cases are "
            "those of the first copy."
        )
    return said
