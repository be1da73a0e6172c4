"""What all designs share: keep the sets with both case types, count them, and say who was left out."""

from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._base.messages import NOTHING, Count, Message, Value, listed, say
from casesquared._base.notices import Notice
from casesquared._data.cases import Cases, NoInformation
from casesquared._data.cells.coding import group
from casesquared._designs.design import Design, Formed
from casesquared._designs.summary import DesignSummary, Shortage

_FEW_MARGINAL = 100
"""An effective number that knows the share exposed only to within ten points, at 95%."""
_NARROW_TO_EACH = 3
"""With more narrow cases than this to each marginal one, the study is not as large as it looks."""


@dataclass(frozen=True, eq=False)
class Sets:
    numbers: Ints
    """Each case's set, counting from 1, or 0 if it is in none. Every set holds both case types."""
    summary: DesignSummary
    notes: tuple[str, ...]
    notices: tuple[Notice, ...]


def settled(design: Design, formed: Formed, cases: Cases, seed: int) -> Sets:
    numbers = with_both_types(cases, formed.sets)
    if not numbers.any():
        raise NoInformation(design.none_formed, say("No {} holds both a narrow and a marginal case.", design.unit[0]))
    used = numbers > 0
    left_out = by_stratum(cases, cases.narrow & ~used)
    made = DesignSummary(
        kind=design.kind,
        sets=int(numbers.max()),
        narrow=int(cases.counts @ (cases.narrow & used)),
        marginal=int(cases.counts @ (~cases.narrow & used)),
        unmatched_narrow=int(cases.counts @ (cases.narrow & ~used)),
        unmatched_marginal=int(cases.counts @ (~cases.narrow & ~used)),
        unmatched_by_stratum=tuple(Shortage(*each) for each in left_out),
        covariates=tuple(column.name for column in cases.covariates),
        exact=tuple(column.name for column in cases.exact),
        bands={column.name: column.banding for column in cases.adjusted_for if column.banding} or None,
        **{"seed": seed, **formed.details, **design.measure(cases, numbers)},
    )
    notices = formed.notices
    if not design.weighs_cases:
        notices += few_marginal(effective_marginal(cases, numbers), made.narrow)
    if made.unmatched_narrow and design.unmatched_remedy:
        found = say(
            "No marginal case was found for {} of {}. Unmatched cases are left out; the bound still holds, since they "
            "can only add to the effect.{}",
            Count(made.unmatched_narrow),
            Count(made.narrow + made.unmatched_narrow, "narrow case"),
            design.unmatched_caveat,
        )
        notices = (Notice("unmatched", found, design.unmatched_remedy, where(left_out)), *notices)
    return Sets(numbers, made, formed.notes, notices)


def with_both_types(cases: Cases, numbers: Ints) -> Ints:
    """Dissolve the sets that lack a case type, and number the others from 1."""
    kept = (np.bincount(numbers, cases.narrow) > 0) & (np.bincount(numbers, ~cases.narrow) > 0)
    kept[0] = False
    renumbered: Ints = (kept.cumsum() * kept)[numbers]
    return renumbered


def strata_of(cases: Cases) -> Ints:
    return group([column.codes for column in cases.exact], cases.by_id)[0]


def by_stratum(cases: Cases, chosen: Bools) -> list[tuple[str, int]]:
    """The name of each stratum with chosen cases, and how many it has, the largest first."""
    if not (cases.exact and chosen.any()):
        return []
    strata = strata_of(cases)
    counts = np.bincount(strata[chosen], cases.counts[chosen])
    member = np.empty(strata.max() + 1, np.int64)
    member[strata] = np.arange(len(strata))
    named = [
        (", ".join(f"{c.name} = {c.label(c.codes[member[stratum]])}" for c in cases.exact), int(counts[stratum]))
        for stratum in np.flatnonzero(counts)
    ]
    return sorted(named, key=lambda each: (-each[1], each[0]))


def where(named: list[tuple[str, int]]) -> Message:
    shown = [say("{} in [{}]", Count(count), Value(name, is_quoted=False)) for name, count in named[:5]]
    rest = [say("the rest in {}", Count(len(named) - 5, "other stratum", "other strata"))] if len(named) > 5 else []
    return say("By stratum: {}.", listed(shown + rest)) if named else NOTHING


def effective_number(narrow: Floats, marginal: Floats) -> float:
    """Kish's (Σw)² / Σw² of the marginal cases, from each set's counts. A case's w is its set's narrow / marginal."""
    return float(narrow.sum() ** 2 / np.sum(narrow**2 / marginal))


def effective_marginal(cases: Cases, sets: Ints) -> int:
    narrow, marginal = (
        np.bincount(sets, cases.counts * side)[1:].astype(float) for side in (cases.narrow, ~cases.narrow)
    )
    return round(effective_number(narrow, marginal)) if len(narrow) else 0


def few_marginal(effective: int, narrow: int) -> tuple[Notice, ...]:
    if effective >= min(_FEW_MARGINAL, narrow / _NARROW_TO_EACH):
        return ()
    found = say(
        "The result rests on few marginal cases. After weighting they are worth an effective number of {}, against "
        "{}. A few of them can move the result widely.",
        Count(effective),
        Count(narrow, "narrow case"),
    )
    remedy = say("More marginal cases help most. Failing that, try {--where} for the range that both types share.")
    return (Notice("few_marginal", found, remedy),)
