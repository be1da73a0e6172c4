"""docs/method.md, "The adjusted bound". The warnings that say when it rests on little."""

import math
from collections.abc import Iterator

import numpy as np

from casesquared._base.messages import Count, Name, say
from casesquared._base.notices import Notice
from casesquared._data.cases import Cases
from casesquared._designs.sets import few_marginal
from casesquared._method.adjusted_bound import AdjustedBound

_FEW_IN_A_CELL = 5
_FEW_DEGREES = 8
_POOR_REACH = 0.75
_FEW_A_LEVEL = 8
"""With fewer cases to each level of a column, the penalty leaves much of that column's confounding."""
_TINY_ERROR = 0.015
"""A standard error of the log odds ratio at which the models' own error was larger, on real covariates."""


def doubts(method: AdjustedBound, cases: Cases) -> Iterator[Notice]:
    first, estimating = method.first, method.estimating
    if first.odds_ratio is None or cases.exposed is None:
        return
    marginal = round(sum(estimating.table[2:]) * estimating.design_effect)
    if few := few_marginal(marginal, int(cases.counts @ cases.narrow)):
        yield from few
    elif min(first.table[1:]) < _FEW_IN_A_CELL:
        found = say(
            "The result rests on few cases: a cell of the weighted table has an effective number below {}. The bound "
            "is a large-sample one, and a case or two can move it widely.",
            str(_FEW_IN_A_CELL),
        )
        yield Notice("few_effective", found, say("Check it against strata: give {--exact} alone, which is exact."))
    if (first.degrees_of_freedom or math.inf) < _FEW_DEGREES:
        cause = say("clusters of {}", Name(cases.cluster.name)) if cases.cluster else say("imputed copies")
        cause += " or imputed copies" if cases.cluster and cases.copies else ""
        found = say(
            "The result rests on few {}: it has under {} degrees of freedom. Its limits are widened for that, but "
            "are themselves uncertain.",
            cause,
            str(_FEW_DEGREES),
        )
        yield Notice("few_clusters", found)
    at_least = method.at_least(1.0)
    # A rung with few effective cases in a cell shows little, however many cases it counts.
    reach = (estimating if min(estimating.table[1:]) >= _FEW_IN_A_CELL else method.rung_for(at_least - 1)).reach
    if at_least and reach < _POOR_REACH:
        found = say(
            "The groups overlap poorly in the covariates, so the weighted table counts only about {} of the cases "
            "that may have been caused. The bound still holds, but may be far below the effect, and the estimate "
            "takes the other cases to be like these.",
            f"{max(round(reach, 1), 0.1):.0%}",
        )
        yield Notice("no_overlap", found, say("Try {--where} for the range that all groups share."))
    for column in cases.adjusted_for:
        is_category = column.is_categorical or column in cases.exact
        if is_category and len(column.levels) > max(cases.analyzed / _FEW_A_LEVEL, 10):
            found = say(
                "There are {} of {}, with few cases each. The models adjust for such a column only in part, which "
                "can overstate the effect.",
                Count(len(column.levels), "level"),
                Name(column.name),
            )
            yield Notice("small_levels", found, say("Join levels, or leave out {--adjusted} and give it to {--exact}."))
    cells = np.bincount(2 * cases.narrow + cases.exposed, cases.counts, 4)
    if cases.adjusted_for and cells.all() and first.design_effect * sum(1 / cells) < _TINY_ERROR**2:
        found = say(
            "In a study this large, the error of the two models can exceed the sampling error, and the bound "
            "allows for it only roughly. Read the bound at a small bias too, such as Γ = 1.05."
        )
        yield Notice("model_error", found)
