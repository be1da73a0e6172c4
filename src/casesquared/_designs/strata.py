"""Strata: all cases that are equal on the exact columns form one set."""

from casesquared._base.messages import Message, say
from casesquared._data.cases import Cases
from casesquared._designs.design import Design, Formed, Naming, Progress
from casesquared._designs.sets import strata_of
from casesquared._designs.summary import DesignSummary
from casesquared._plan.plan import Plan


class Strata(Design):
    kind = "strata"
    unit = ("stratum", "strata")
    within = " in the strata"
    is_exact = True
    none_formed = say("No stratum holds both a narrow and a marginal case; use fewer or coarser {--exact} columns.")
    unmatched_remedy = say(
        "To bring them in, use fewer or coarser {--exact} columns, or move some to {--covariates} with {--adjusted}."
    )

    def is_chosen(self, plan: Plan) -> bool:
        return bool(plan.exact)

    def form(self, cases: Cases, plan: Plan, progress: Progress) -> Formed:
        return Formed(strata_of(cases) + 1)

    def describe(self, made: DesignSummary, naming: Naming) -> str:
        return f"{naming.sets} by {naming.columns(made, made.exact)}, with {naming.cases}."

    def methods(self, made: DesignSummary, naming: Naming) -> str:
        return f"We stratified by {naming.columns(made, made.exact)}, and used the strata that held both case types."

    def confounding(self, made: DesignSummary) -> str:
        return "The hidden bias Γ must cover any confounding that the strata's columns do not show."

    def remedy(self, made: DesignSummary) -> Message:
        return say("Use narrower {--bands}, or give the number itself as {--covariates} with {--adjusted}.")
