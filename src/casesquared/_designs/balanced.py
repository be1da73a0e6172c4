"""This package's own design: narrow cases join groups of marginal ones so that the two types are alike."""

import math
from typing import TYPE_CHECKING

from casesquared._base import numerals
from casesquared._base.arrays import Ints
from casesquared._base.errors import InputError
from casesquared._base.messages import Count, Difference, Flag, Message, Name, Verb, joined, listed, names, say
from casesquared._base.notices import Notice
from casesquared._data.cases import Cases
from casesquared._designs.design import Design, Formed, Naming, Progress
from casesquared._designs.sets import by_stratum, effective_marginal, strata_of, where, with_both_types
from casesquared._designs.summary import DesignSummary
from casesquared._plan.plan import Plan

if TYPE_CHECKING:
    from casesquared._designs.balancing.solve import Balancing

_REFUSED = {
    "ratio": say("its sets take any number of cases (see {--min-marginal})"),
    "caliper": say("it balances a number and does not limit it ({--bands} with {--exact} does)"),
    "set": say("it forms sets of its own"),
}
_STILL_HOLDS = "the bound still holds, since they can only add to the effect."


class Balanced(Design):
    kind = "balanced"
    own_name = "the balanced design"
    within = " in the balanced sets"
    none_formed = say("No stratum holds both a narrow and a marginal case; use fewer or coarser {--exact} columns.")

    def is_chosen(self, plan: Plan) -> bool:
        return plan.balanced

    def check(self, plan: Plan) -> None:
        for name, reason in _REFUSED.items():
            if getattr(plan, name) != getattr(Plan, name):
                raise InputError(
                    say("{} does not go with {--balanced}, since {}; leave one of them out.", Flag(name), reason)
                )
        if not plan.covariates:
            raise InputError(say("{--balanced} needs the columns to balance; name them with {--covariates}."))

    def form(self, cases: Cases, plan: Plan, progress: Progress) -> Formed:
        from casesquared._designs.balancing.solve import balance_cases

        made = balance_cases(cases, plan.min_marginal, plan.max_smd, plan.seed, progress)
        details = {
            "min_marginal": plan.min_marginal,
            "max_smd": plan.max_smd,
            "unbalanced": tuple(name for name, _ in made.unbalanced),
        }
        notices = (
            _without_partners(cases),
            _left_out(made, cases, plan),
            _unbalanced(made, plan),
        )
        return Formed(made.sets, details, made.notes, tuple(filter(None, notices)))

    def measure(self, cases: Cases, sets: Ints) -> dict[str, int]:
        return {"effective_marginal": effective_marginal(cases, sets)}

    def describe(self, made: DesignSummary, naming: Naming) -> str:
        equal = f" Sets are equal on {naming.columns(made, made.exact)}." if made.exact else ""
        return (
            f"{naming.sets.replace('set', 'balanced set')}, with {naming.cases}{_effective(made, naming)}.{equal} "
            f"{_reached(made, naming, 'is')} This design is casesquared's own, not the paper's."
        )

    def methods(self, made: DesignSummary, naming: Naming) -> str:
        size = f"at least {made.min_marginal}"
        if made.exact:
            size += f" within strata of {naming.columns(made, made.exact)} (a stratum with fewer was one group)"
        return (
            f"We formed sets by a balanced design. Without regard to the exposure, {naming.marginal} with similar "
            f"covariates were put into groups of {size}, and {naming.narrow} were assigned to close groups, by a "
            "distance in the covariates and a propensity score for case type, subject to balance. "
            f"{_reached(made, naming, 'was')}"
        )

    def remedy(self, made: DesignSummary) -> Message:
        return _more_freedom(made.min_marginal or 1, bool(made.exact))


def _effective(made: DesignSummary, naming: Naming) -> str:
    return f" (an effective number of {made.effective_marginal:,} {naming.marginal}, after weighting)"


def _reached(made: DesignSummary, naming: Naming, verb: str) -> str:
    limit = numerals.plain(made.max_smd or 0)
    balanced = [name for name in made.covariates if name not in (made.unbalanced or ())]
    if not balanced:
        return (
            f"The aim of standardized differences within {limit} {verb} not met in "
            f"{naming.columns(made, made.covariates)}."
        )
    but = f", but not in {naming.names(made.unbalanced)}" if made.unbalanced else ""
    return f"Every standardized difference {verb} within {limit} in {naming.columns(made, balanced)}{but}."


def _without_partners(cases: Cases) -> Notice | None:
    alone = cases.narrow & (with_both_types(cases, strata_of(cases) + 1) == 0)
    if not alone.any():
        return None
    found = say(
        "For {} of {}, no marginal case has the same {}. They are left out; {}",
        Count(alone.sum()),
        Count(cases.narrow.sum(), "narrow case"),
        names(column.name for column in cases.exact),
        _STILL_HOLDS,
    )
    remedy = say("Fewer or coarser {--exact} columns would bring them in.")
    return Notice("unmatched", found, remedy, where(by_stratum(cases, alone)))


def _left_out(made: "Balancing", cases: Cases, plan: Plan) -> Notice | None:
    if not made.left_out:
        return None
    found = say(
        "The case types overlap too little in {} to be balanced as they are. For balance, {} of {} {} left out; {}",
        names(made.left_out_for),
        Count(made.left_out),
        Count(cases.narrow.sum(), "narrow case"),
        Verb(int(made.left_out), "is", "are"),
        _STILL_HOLDS,
    )
    return Notice("no_overlap", found, _more_freedom(plan.min_marginal, bool(plan.exact)))


def _unbalanced(made: "Balancing", plan: Plan) -> Notice | None:
    if not made.unbalanced:
        return None
    named = [
        say("{}{}", Name(name), Difference(name, "no overlap" if math.isinf(size) else _above(size, plan.max_smd)))
        for name, size in made.unbalanced
    ]
    found = say(
        "The design could not bring the standardized difference within {} for {}.",
        numerals.plain(plan.max_smd),
        listed(named, most=len(named)),
    )
    return Notice("not_balanced", found, _more_freedom(plan.min_marginal, bool(plan.exact)))


def _above(size: float, limit: float) -> str:
    """The size as text, with the fewest digits that show it to be above the limit."""
    return next(text for digits in range(2, 18) if float(text := f"{size:.{digits}g}") > limit)


def _more_freedom(min_marginal: int, is_exact: bool) -> Message:
    ways = [say("a lower {--min-marginal}")] if min_marginal > 1 else []
    ways += [say("moving a column from {--exact} to {--covariates}")] if is_exact else []
    return say(
        "Try {}, or {--where} for the range that both types share.", joined([*ways, "joining rare levels"], ", ")
    )
