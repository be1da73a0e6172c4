"""The paper's design: each narrow case optimally matched to its own marginal cases."""

import numpy as np

from casesquared._base import numerals
from casesquared._base.messages import Count, say
from casesquared._base.notices import Notice
from casesquared._data.cases import Cases
from casesquared._designs.design import Design, Formed, Naming, Progress
from casesquared._designs.sets import by_stratum, where
from casesquared._designs.summary import DesignSummary
from casesquared._plan.plan import Plan


class Matched(Design):
    kind = "matched"
    within = " in the matched sets"
    is_pooled = True
    none_formed = say(
        "No narrow case has a marginal case to match; use fewer {--exact} columns or a wider {--caliper}."
    )
    unmatched_remedy = say("To keep them, use {--adjusted}, or analyse strata: give {--exact} alone.")
    unmatched_caveat = (
        " Where they tie, the seed decides which are left out; if they are many, it can move the bound widely."
    )

    def is_chosen(self, plan: Plan) -> bool:
        return bool(plan.covariates or plan.caliper)

    def check(self, plan: Plan) -> None:
        """There is nothing to refuse, since matching uses all the options of a design."""

    def form(self, cases: Cases, plan: Plan, progress: Progress) -> Formed:
        from casesquared._designs.matching.match import match_cases

        match = match_cases(cases, plan.ratio, plan.seed, progress)
        details = {
            "calipers": {caliper.column.name: caliper.width for caliper in cases.calipers},
            "ratio": plan.ratio,
            "total_distance": match.total_distance,
            "optimality_tolerance": match.tolerance,
        }
        short = cases.narrow & (match.sets > 0) & (np.bincount(match.sets)[match.sets] <= plan.ratio)
        notice = Notice(
            "shortage",
            say(
                "Marginal cases ran short in {}. Smaller sets are analysed as they are.", Count(int(short.sum()), "set")
            ),
            say("{--adjusted} needs no fixed ratio."),
            where(by_stratum(cases, short)),
        )
        return Formed(match.sets, details, match.notes, (notice,) if short.any() else ())

    def describe(self, made: DesignSummary, naming: Naming) -> str:
        sets = naming.sets.replace("set", "optimally matched set")
        return f"{sets}, with {naming.cases}. They are matched {_rules(made, naming)}."

    def methods(self, made: DesignSummary, naming: Naming) -> str:
        distance = ", minimizing the total rank-based Mahalanobis distance" if made.covariates else ""
        ties = "by closeness within the calipers and then at random" if made.calipers else "at random"
        return (
            f"We matched {naming.narrow} to {naming.marginal} {_rules(made, naming)}. Matching was optimal and without "
            f"replacement{distance}, with ties broken {ties}."
        )

    def reproducibility(self, made: DesignSummary) -> str:
        return (
            f"The total distance, {made.total_distance:,.3f}, is proved to be the least possible (checked by the "
            f"duals over all pairs, to {made.optimality_tolerance:.0e})."
        )


def _rules(made: DesignSummary, naming: Naming) -> str:
    rules = [f"equal on {naming.columns(made, made.exact)}"] if made.exact else []
    rules += [
        f"within {numerals.plain(width)}{naming.units.get(name, '')} on {naming.names([name])}"
        for name, width in (made.calipers or {}).items()
    ]
    rules += [f"close on {naming.columns(made, made.covariates)}"] if made.covariates else []
    partners = "in pairs" if made.ratio == 1 else f"in a ratio of up to 1:{made.ratio}"
    return f"{partners}, {'; '.join(rules)}"
