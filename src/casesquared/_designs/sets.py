"""Put the cases into sets: by optimal matching, by the user's own column, by stratum, or all into one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Ints
from casesquared._base.errors import InputError
from casesquared._base.wording import counted, listing, quote
from casesquared._cases.cases import Cases
from casesquared._cases.coding import group
from casesquared._findings.values import SMALL_STRATA, DesignSummary, Shortage
from casesquared._plan.plan import Plan

_NO_SETS = {
    "sets": "No value of --set is shared by a narrow and a marginal case; check that it names the matched sets.",
    "strata": "No stratum holds both a narrow and a marginal case; use fewer or coarser --exact columns.",
    "matched": "No narrow case has a marginal case to match; use fewer --exact columns or a wider --caliper.",
}


@dataclass(frozen=True, eq=False)
class Sets:
    numbers: Ints
    """Each case's set, counting from 1, or 0 if it is in none. Every set holds both case types."""
    summary: DesignSummary
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def form_sets(cases: Cases, design: Plan, progress: Callable[[str], None]) -> Sets:
    strata = group([column.codes for column in cases.exact], cases.by_id)[0]
    match = None
    if kind_of(design) == "matched":
        from casesquared._designs.matching.match import match_cases

        match = match_cases(cases, design.ratio, design.seed, progress)
        numbers = match.sets
    elif cases.sets is not None:
        numbers = _with_both_types(cases, cases.sets.codes + 1)
        _check_own_sets(cases, numbers, design.ratio)
    else:
        numbers = _with_both_types(cases, strata + 1)
    if not numbers.any():
        raise InputError(_NO_SETS[kind_of(design)])

    used = numbers > 0
    left_out = np.bincount(strata[cases.narrow & ~used])
    summary = DesignSummary(
        kind=kind_of(design),
        sets=int(numbers.max()),
        narrow=int((cases.narrow & used).sum()),
        marginal=int((~cases.narrow & used).sum()),
        unmatched_narrow=int(left_out.sum()),
        unmatched_marginal=int((~cases.narrow & ~used).sum()),
        unmatched_by_stratum=tuple(Shortage(*each) for each in _named(cases, strata, left_out)),
        covariates=tuple(column.name for column in cases.covariates),
        exact=tuple(column.name for column in cases.exact),
        set=cases.sets.name if cases.sets else None,
        calipers={caliper.column.name: caliper.width for caliper in cases.calipers} if match else None,
        ratio=design.ratio if match else None,
        seed=design.seed,
        total_distance=match.total_distance if match else None,
        optimality_tolerance=match.tolerance if match else None,
    )
    warnings = _unmatched_warnings(summary)
    if match:
        short = cases.narrow & used & (np.bincount(numbers)[numbers] <= design.ratio)
        warnings += _short_warnings(_named(cases, strata, np.bincount(strata[short])), int(short.sum()), design)
    return Sets(numbers, summary, match.notes if match else (), warnings)


def kind_of(plan: Plan) -> str:
    if plan.set:
        return "sets"
    return "matched" if plan.covariates or plan.caliper else "strata" if plan.exact else "table"


def _with_both_types(cases: Cases, numbers: Ints) -> Ints:
    """Dissolve the sets that lack a case type, and number the others from 1."""
    kept = (np.bincount(numbers, cases.narrow) > 0) & (np.bincount(numbers, ~cases.narrow) > 0)
    kept[0] = False
    renumbered: Ints = (kept.cumsum() * kept)[numbers]
    return renumbered


def _check_own_sets(cases: Cases, numbers: Ints, ratio: int) -> None:
    """With the user's own sets, --exact and --ratio are claims about them, and are checked."""
    rows = np.flatnonzero(numbers)
    for column in cases.exact:
        if len(group([numbers[rows], column.codes[rows]], np.arange(len(rows)))[1]) > numbers.max():
            raise InputError(
                f"The sets of --set are not exact on {quote(column.name)}; move it from --exact to --covariates "
                "to see its balance."
            )
    excess = np.bincount(numbers[rows], np.where(cases.narrow[rows], -ratio, 1))
    if ratio > 1 and (excess > 0).any():
        raise InputError(f"Some sets of --set have more than {ratio} marginal cases a narrow one; leave out --ratio.")


def _named(cases: Cases, strata: Ints, counts: Ints) -> list[tuple[str, int]]:
    """The strata with a count, by name, largest first."""
    if not cases.exact:
        return []
    member = np.empty(strata.max() + 1, np.int64)
    member[strata] = np.arange(len(strata))
    named = [
        (", ".join(f"{c.name} = {c.label(c.codes[member[stratum]])}" for c in cases.exact), int(counts[stratum]))
        for stratum in np.flatnonzero(counts)
    ]
    return sorted(named, key=lambda each: (-each[1], each[0]))


def _where(named: list[tuple[str, int]]) -> str:
    shown = [f"{count:,} in [{name}]" for name, count in named[:5]]
    rest = [f"the rest in {counted(len(named) - 5, 'other stratum', 'other strata')}"] if len(named) > 5 else []
    lead = SMALL_STRATA if any(count < 5 for _, count in named[:5]) else " By stratum: "
    return f"{lead}{listing(shown + rest)}." if named else ""


def _unmatched_warnings(design: DesignSummary) -> tuple[str, ...]:
    if not design.unmatched_narrow:
        return ()
    remedy = {
        "matched": "To use every case, analyse strata: give --exact alone, with a few categories or banded numbers.",
        "strata": "Fewer or coarser --exact columns would bring them in.",
        "sets": "They have no value in the --set column, or their sets have no marginal case left after exclusions.",
    }[design.kind]
    where = _where([(each.stratum, each.unmatched_narrow) for each in design.unmatched_by_stratum])
    return (
        f"No marginal case was found for {design.unmatched_narrow:,} of "
        f"{counted(design.narrow + design.unmatched_narrow, 'narrow case')}. Unmatched cases are left "
        f"out; the bound still holds, since they can only add to the effect. {remedy}{where}",
    )


def _short_warnings(named: list[tuple[str, int]], short: int, design: Plan) -> tuple[str, ...]:
    if not short:
        return ()
    return (
        f"Marginal cases ran short of --ratio {design.ratio} in {counted(short, 'set')}. Smaller "
        f"sets are analysed as they are.{_where(named)}",
    )
