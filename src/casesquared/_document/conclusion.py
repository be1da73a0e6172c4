"""What the result means, and what qualifies it."""

from collections.abc import Iterator

from casesquared._base import numerals
from casesquared._base.wording import counted
from casesquared._document.blocks import Block, Paragraph
from casesquared._document.view import ResultView, View
from casesquared._inference.study import combined_bias


def section(view: ResultView) -> Iterator[Block]:
    if view.found.true_effect is not None:
        yield Paragraph("Simulated data: these cases are not real people, and this is no finding.", "banner")
    lead, *rest = _conclusion(view)
    yield Paragraph(lead, "lead")
    yield from map(Paragraph, rest)
    yield Paragraph(_assumed(view), "aside")
    if view.medium == "terminal" and view.found.notices:
        yield Paragraph("The warnings of this run qualify this conclusion; read them with it.")


def warnings(view: View) -> Iterator[Block]:
    """The command sends them to standard error instead."""
    if view.medium != "terminal":
        said = [notice.finding for notice in view.found.notices] if view.is_shared else view.found.warnings
        yield from (Paragraph(warning, "warning") for warning in said)


def _conclusion(view: ResultView) -> list[str]:
    result = view.found
    bound, table = result.without_bias, result.table
    p = f"one-sided p = {numerals.p_value(bound.log10_p_value)}"
    level = view.level
    if result.sensitivity_value is None:
        said = [
            f"At the {level} level, these data give no evidence that {view.exposure} caused any "
            f"{view.narrow} cases ({p}). Even with no bias, the bound on the number caused is A ≥ 0, so there is no "
            "sensitivity value.",
            "That does not show that there is no effect: the method bounds the effect from below only.",
        ]
    else:
        said = [
            f"If there is no bias (Γ = Θ = Δ = 1), {view.exposure} caused at least {bound.at_least:,} of the "
            f"{view.exposed_narrow}, at the {level} level ({p}). That is at least "
            f"{numerals.share_at_least(bound.at_least, table.exposed_narrow)} of them, and at least "
            f"{numerals.share_at_least(bound.at_least, table.narrow)} of all {table.narrow:,} {view.narrow} "
            f"cases{view.design.within}.",
            "Evidence that it caused at least one remains while the combined bias Γ·Θ·Δ is below "
            f"{numerals.rounded_down(result.sensitivity_value)}, the sensitivity value. With a larger bias, the "
            "data no longer rule out that it caused none.",
        ]
        said += _with_bias(view)
    if result.true_effect is not None:
        said.insert(
            1,
            f"In this simulation the truth is known: the true attributable effect is {result.true_effect:,}, "
            f"beside a bound of {bound.at_least:,}.",
        )
    return said


def _with_bias(view: ResultView) -> list[str]:
    result = view.found
    said = []
    if row := result.with_residual_bias:
        said.append(f"Allowing Γ = {numerals.plain(row.gamma)} for the imbalance left, the bound is {row.at_least:,}.")
    biased = [row for row in result.bounds if row.at_least and combined_bias(row) > 1]
    if biased:
        row = max(biased, key=lambda row: combined_bias(row))
        gamma, theta, delta = map(numerals.plain, (row.gamma, row.theta, row.delta))
        said.append(f"At Γ = {gamma}, Θ = {theta} and Δ = {delta}, the bound is {row.at_least:,}.")
    return [" ".join(said)] if said else []


def _assumed(view: ResultView) -> str:
    result = view.found
    violators = result.assumptions.violators
    prevents = (
        f"could have prevented at most {counted(violators, 'unexposed case')}" if violators else "never prevents a case"
    )
    alike = view.design.confounding(result.design)
    level = view.level
    is_exact = (result.assumptions.method, result.without_bias.worst_case) == ("exact", "exact")
    often = f"at least {level} of studies" if is_exact else f"about {level} or more of large studies"
    return (
        f"The bounds assume that the exposure {prevents} and that cases are independent. They count cases in these "
        f"data, not in a wider population, and hold in {often} that meet the assumptions. {alike}"
    )
