"""The rows of R's `tidy` and `glance`. Columns have the names of the JSON, or broom's where it has one."""

import math
from collections.abc import Iterable

from casesquared._api.planning import Power
from casesquared._api.result import Comparison, Matching, Result

Row = dict[str, object]

_BROOM = {"p_value": "p.value", "holm_p_value": "adj.p.value"}


def tables(outcome: Result | Matching | Comparison | Power) -> dict[str, list[Row]]:
    if isinstance(outcome, Power):
        shared = ("exposed_share", "ratio", "matched", "correlation", "alpha", "sought")
        question = {name: getattr(outcome.question, name) for name in shared}
        return {"tidy": _for_r(list(map(vars, outcome.plans))), "glance": _for_r([question])}
    return {"tidy": _for_r(_tidy(outcome)), "glance": _for_r(_glance(outcome))}


def _tidy(outcome: Result | Matching | Comparison) -> list[Row]:
    if isinstance(outcome, Comparison):
        return [which | row for which, result in _parts(outcome) if result for row in _tidy(result)]
    if isinstance(outcome, Matching):
        names = ("covariate", "level", "kind", "smd_before", "smd_after", "no_overlap_before", "no_overlap_after")
        return [{name: getattr(row, name) for name in names} for row in outcome.balance_rows]
    # As in the printed table, there is no estimate where there is no evidence of an effect.
    return [
        vars(bound) | {"estimate": bound.estimate if bound.at_least else None} | vars(outcome.assumptions)
        for bound in outcome.bounds
    ]


def _glance(outcome: Result | Matching | Comparison) -> list[Row]:
    if isinstance(outcome, Comparison):
        return [
            which | (_glance(result)[0] if result else {}) | {"holm_p_value": each.holm_p_value}
            for (which, result), each in zip(_parts(outcome), outcome.results, strict=True)
        ]
    design = outcome.design
    row: Row = {"design": design.kind, "sets": design.sets, "narrow": design.narrow, "marginal": design.marginal}
    row["nobs"] = design.narrow + design.marginal
    if isinstance(outcome, Matching):
        return [row | {"unmatched_narrow": design.unmatched_narrow, "unmatched_marginal": design.unmatched_marginal}]
    left, ratio = outcome.imbalance, outcome.odds_ratio
    allowed = outcome.with_residual_bias if left and left.matters and not left.included else None
    leading = allowed or outcome.without_bias  # the bound that the conclusion gives
    row |= {
        "exposed_narrow": outcome.table.exposed_narrow,
        "odds_ratio": ratio.estimate,
        "odds_ratio_low": ratio.low,
        "odds_ratio_high": ratio.high,
        "gamma": leading.gamma,
        "at_least": leading.at_least,
        "estimate": leading.estimate if leading.at_least else None,
        "p_value": leading.p_value,
        "log10_p_value": leading.log10_p_value,
        "worst_case": leading.worst_case,
        "sensitivity_value": outcome.sensitivity_value,
    }
    return [row | vars(outcome.assumptions)]


def _parts(outcome: Comparison) -> Iterable[tuple[Row, Result | None]]:
    for each in outcome.results:
        which = {"exposure": each.exposure, "level": each.level, "subgroup": each.subgroup}
        result = each.result if isinstance(each.result, Result) else None
        yield {name: value for name, value in which.items() if value is not None}, result


def _for_r(rows: list[Row]) -> list[Row]:
    """Every row gets every column. JSON has no infinity, so it is spelled as jsonlite reads it."""

    def cell(value: object) -> object:
        if isinstance(value, float) and not math.isfinite(value):
            return {math.inf: "Inf", -math.inf: "-Inf"}.get(value)
        return value

    names = dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row)
    return [{_BROOM.get(name, name): cell(row.get(name)) for name in names} for row in rows]
