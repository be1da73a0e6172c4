"""The rows of `tidy` and `glance`, for Python and for R. Columns have the names of the JSON, or broom's."""

from casesquared._results.comparison import Compared, ComparedFindings
from casesquared._results.findings import DesignFindings, Findings
from casesquared._results.planning import PowerFindings

Row = dict[str, object]


def tidy(found: DesignFindings | ComparedFindings | PowerFindings) -> list[Row]:
    """A row for each bound, each line of a design's balance table, or each planned study."""
    if isinstance(found, PowerFindings):
        return list(map(vars, found.plans))
    if isinstance(found, ComparedFindings):
        return [_named(each) | row for each in found.results if each.result for row in tidy(each.result)]
    if not isinstance(found, Findings):
        names = ("covariate", "level", "kind", "smd_before", "smd_after", "no_overlap_before", "no_overlap_after")
        return [{name: getattr(row, name) for name in names} for row in found.balance_rows]
    # As in the printed table, there is no estimate where there is no evidence of an effect.
    return [
        vars(bound) | {"estimate": bound.estimate if bound.at_least else None} | vars(found.assumptions)
        for bound in found.bounds
    ]


def glance(found: DesignFindings | ComparedFindings | PowerFindings) -> list[Row]:
    """One row with the headline, or one for each result of a comparison."""
    if isinstance(found, PowerFindings):
        shared = ("exposed_share", "ratio", "matched", "correlation", "alpha", "sought")
        return [{name: getattr(found.question, name) for name in shared}]
    if isinstance(found, ComparedFindings):
        rows = [
            _named(each) | (glance(each.result)[0] if each.result else {}) | {"adj_p_value": each.holm_p_value}
            for each in found.results
        ]
        return filled(rows)
    design = found.design
    row: Row = {"design": design.kind, "sets": design.sets, "narrow": design.narrow, "marginal": design.marginal}
    row["nobs"] = design.narrow + design.marginal
    if not isinstance(found, Findings):
        return [row | {"unmatched_narrow": design.unmatched_narrow, "unmatched_marginal": design.unmatched_marginal}]
    ratio = found.headline.odds_ratio
    row["exposed_narrow"] = found.table.exposed_narrow
    row |= {"odds_ratio": ratio.estimate, "odds_ratio_low": ratio.low, "odds_ratio_high": ratio.high}
    leading = ("gamma", "at_least", "estimate", "p_value", "log10_p_value", "worst_case", "sensitivity_value")
    return [row | {name: getattr(found.headline, name) for name in leading} | vars(found.assumptions)]


def filled(rows: list[Row]) -> list[Row]:
    """Give every row every column, in the order of the fullest row."""
    names = dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row)
    return [{name: row.get(name) for name in names} for row in rows]


def _named(each: Compared) -> Row:
    return {key.kind: key.value for key in each._keys}
