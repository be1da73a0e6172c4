"""Γ in terms that can be argued about: the strength of a confounder, beside that of the measured covariates."""

from collections.abc import Iterator

from casesquared._base import numerals
from casesquared._document.blocks import Block, Line, Paragraph, Table
from casesquared._document.sensitivity import how_bounded, qualified, stuck
from casesquared._document.suppression import pairs
from casesquared._document.view import ResultView
from casesquared._findings.benchmarks import Benchmark
from casesquared._inference.estimates import equal_strength


def section(view: ResultView) -> Iterator[Block]:
    rows = sorted(view.found.benchmarks, key=lambda row: -row.gamma)
    if view.is_report and view.found.sensitivity_value:
        yield Paragraph(
            "A confounder that multiplies the odds of exposure by L, and those of the narrow type by D, is worth at "
            "most Γ = (L·D + 1)/(L + D). This formula (Rosenbaum and Silber 2009) is for pairs, and is a guide in "
            "other designs."
        )
    if not rows or not (view.found.sensitivity_value or view.medium == "tables"):
        return
    lines = [
        Line(
            (
                view.heading(row.covariate),
                *map(numerals.journal_ratio, (row.exposure_odds_ratio, row.type_odds_ratio)),
                numerals.rounded_up(row.gamma),
                f"{left_by(row):,}",
            )
        )
        for row in rows
    ]
    header = ("As strong as", "OR with exposure", "OR with case type", "Worth Γ", f"{view.attributed.title()} at least")
    key = (
        "Each odds ratio (OR) compares high with low values of the covariate, given the others: for exposure among "
        f"marginal cases, and for case type among {view.groups[1]} cases. These benchmarks are casesquared's own, and "
        "are a guide."
    )
    if rows[0].with_residual_bias is not None:
        key += f" Each bound is at that Γ times the allowance of {numerals.plain(view.headline.gamma)}."
    elif view.headline is not view.found.without_bias:  # as release 0.2.0 stored them
        key += " They do not add the imbalance that is left."
    caption = "What a hidden confounder as strong as each measured covariate would do to the bound."
    key += f" {how_bounded(view)}" * (view.medium == "tables" or view.is_report)
    key += stuck(view, map(left_by, rows))
    how = {"worst_case": "asymptotic" if view.is_asymptotic else "exact", **vars(view.found.assumptions)}
    yield Table(
        "benchmarks", caption, header, lines, key=key, records=[qualified(view, vars(row) | how) for row in rows]
    )


def left_by(row: Benchmark) -> int:
    """The bound that such a confounder would leave, on top of any imbalance that matters."""
    return row.at_least if row.with_residual_bias is None else row.with_residual_bias


def bias_left(view: ResultView) -> float | None:
    """What hidden bias must be worth to undo the finding, once any imbalance that matters has had its share."""
    value = view.found.sensitivity_value
    return value / view.headline.gamma if value and view.headline.at_least else None


def undoing(view: ResultView) -> str:
    if (left := bias_left(view)) is None:
        return "The imbalance that is left is enough to undo the finding, without any hidden confounder."
    beyond = "together with that imbalance" if view.headline.gamma > 1 else "by itself"
    guide = "" if pairs(view.found) else " (a guide, since the formula is for pairs)"
    return (
        f"To undo the finding {beyond}, a hidden confounder would have to multiply both the odds of "
        f"{'lacking the exposure' if view.is_protective else 'exposure'} and the odds of the narrow type by about "
        f"{numerals.journal_down(equal_strength(max(left, 1)))}, or one by less and the other by more{guide}."
    )


def strongest(view: ResultView) -> str:
    if not view.found.benchmarks or not view.headline.at_least:
        return ""
    row = max(view.found.benchmarks, key=lambda row: row.gamma)
    if view.headline is not view.found.without_bias and row.with_residual_bias is None:
        return ""  # release 0.2.0 stored no bound that allows for both
    both = "" if row.with_residual_bias is None else " together with the imbalance"
    return (
        f"A confounder as strong as the strongest covariate adjusted for ({view.name(row.covariate)}) would be worth "
        f"Γ = {numerals.rounded_up(row.gamma)}, and{both} leave a bound of {left_by(row):,}."
    )
