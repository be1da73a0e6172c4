"""Sets that the user formed beforehand."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from casesquared._base.arrays import Ints
from casesquared._base.errors import InputError
from casesquared._base.messages import Heading, Message, say
from casesquared._base.wording import quote
from casesquared._data.cases import Cases
from casesquared._data.cells.coding import group
from casesquared._designs.design import Design, Formed, Naming, Progress
from casesquared._designs.sets import with_both_types
from casesquared._designs.summary import DesignSummary, Shape
from casesquared._plan.plan import Plan


class Given(Design):
    kind = "sets"
    is_pooled = True
    none_formed = say(
        "No value of {--set} is shared by a narrow and a marginal case; check that it names the matched sets."
    )
    unmatched_remedy = say(
        "They have no value in the {--set} column, or their sets have no marginal case left after exclusions."
    )

    def is_chosen(self, plan: Plan) -> bool:
        return bool(plan.set)

    def check(self, plan: Plan) -> None:
        if plan.caliper:
            raise InputError(
                say("{--caliper} does not apply to the ready-made sets of {--set}; leave out one of them.")
            )

    def form(self, cases: Cases, plan: Plan, progress: Progress) -> Formed:
        assert cases.sets is not None
        sets = with_both_types(cases, cases.sets.codes + 1)
        _check_claims(cases, sets, plan)
        return Formed(sets, {"set": cases.sets.name})

    def measure(self, cases: Cases, sets: Ints) -> Mapping[str, Any]:
        sizes = (np.bincount(sets, side)[1:].astype(int).tolist() for side in (cases.narrow, ~cases.narrow))
        shapes = sorted(Counter(zip(*sizes, strict=True)).items(), key=lambda each: (-each[1], each[0]))
        return {"shapes": tuple(Shape(narrow, marginal, count) for (narrow, marginal), count in shapes)}

    def describe(self, made: DesignSummary, naming: Naming) -> str:
        return f"{naming.sets} given by {quote(made.set)}, with {naming.cases}."

    def methods(self, made: DesignSummary, naming: Naming) -> str:
        said = (
            "We compared cases within sets that had been formed beforehand, as given by "
            f"{naming.column(made.set or '')}."
        )
        if not (columns := naming.columns(made, made.covariates)):
            return said
        return f"{said} We allowed for differences within the sets in {columns}."

    def confounding(self, made: DesignSummary) -> str:
        if made.covariates:
            return super().confounding(made)
        return "No covariate was given, so there is no allowance, and Γ must cover any imbalance left in the sets."

    def remedy(self, made: DesignSummary) -> Message:
        return say("Keep the sets: the allowance is there for what differs within them.")


def _check_claims(cases: Cases, sets: Ints, plan: Plan) -> None:
    """With the user's own sets, --exact and --ratio are claims about them."""
    rows = np.flatnonzero(sets)
    for column in cases.exact:
        if len(group([sets[rows], column.codes[rows]], np.arange(len(rows)))[1]) > sets.max():
            both = ",".join([column.name, *plan.set])
            both = both if both.replace(",", "").isidentifier() else quote(both)
            raise InputError(
                say(
                    "The sets of {--set} are not exact on {}; if their numbers start again in each of its values, give "
                    "{--set {}}, and otherwise move it from {--exact} to {--covariates}.",
                    Heading(column.name),
                    both,
                )
            )
    excess = np.bincount(sets[rows], np.where(cases.narrow[rows], -plan.ratio, 1))
    if plan.ratio > 1 and (excess > 0).any():
        raise InputError(
            say(
                "Some sets of {--set} have more than {} marginal cases a narrow one; leave out {--ratio}.",
                str(plan.ratio),
            )
        )
