"""What the result means, and what qualifies it."""

from collections.abc import Iterator

from casesquared._base import numerals
from casesquared._base.wording import counted
from casesquared._document import association, yardstick
from casesquared._document.blocks import Block, Fact, Facts, Paragraph
from casesquared._document.sensitivity import biases_in_words, stuck, violation
from casesquared._document.view import ResultView, capital
from casesquared._inference.bounds import combined_bias
from casesquared._inference.estimates import equal_strength
from casesquared._inference.weighted import FIRST_WEIGHTED


def section(view: ResultView) -> Iterator[Block]:
    found = view.found
    if found.true_effect is not None:
        yield Paragraph("Simulated data: these cases are not real people, and this is no finding.", "banner")
    if view.is_report and view.has_information:
        yield Facts(list(_facts(view)))
    yield Paragraph(bound(view), "lead")
    if found.true_effect is not None:
        yield Paragraph(
            f"In this simulation the truth is known: the true attributable effect is {found.true_effect:,}."
        )
    if found.sensitivity_value and not view.is_report:  # a report has this among its facts and its results
        yield Paragraph(" ".join(filter(None, (withstands(view), _on_grid(view), yardstick.undoing(view)))))
    if any(not yardstick.left_by(row) for row in found.benchmarks) and (fragile := yardstick.strongest(view)):
        yield Paragraph(fragile)
    yield Paragraph(assumed(view), "aside")
    if view.medium == "terminal" and found.notices:
        yield Paragraph("The warnings of this run qualify this conclusion; read them with it.")


def bound(view: ResultView) -> str:
    found, row = view.found, view.headline
    if not view.has_information:
        return (
            f"These data hold no information on whether {view.exposure} {view.caused} any {view.narrow}, since "
            f"{view.design.sameness}. That is evidence neither for nor against an effect."
        )
    plain = row is found.without_bias
    given = "If there is no bias (Γ = Θ = Δ = 1)"
    if not plain:
        given = f"Allowing Γ = {numerals.plain(row.gamma)} for the imbalance left, and with no other bias"
    if not row.at_least:
        said = (
            f"{'Even with no bias' if plain else given}, these data give no evidence at the {view.level} level that "
            f"{view.exposure} {view.caused} any {view.narrow} (one-sided {view.p_of(row)}): the bound is 0. That "
            "does not show that there is no effect, as the method bounds it from below only."
        )
    else:
        said = (
            f"{given}, {view.exposure} {view.caused} at least {row.at_least:,} of the {view.candidates}, at the "
            f"{view.level} level (one-sided {view.p_of(row)})."
        )
        if not view.hidden.cells and found.table.exposed_narrow > 1:
            whole = found.table.narrow
            said += (
                f" That is at least {view.share(row.at_least)} of them, and at least "
                f"{numerals.share_at_least(row.at_least, whole)} of all {whole:,} {view.narrow}{view.design.within}."
            )
    if view.included:
        said += f" It includes an allowance of Γ = {view.included} for the imbalance left in the measured covariates."
    if row.at_least:
        said += _whose(view)
    if not plain and found.without_bias.at_least:
        said += f" Ignoring the imbalance would give {found.without_bias.at_least:,}, which is not to be relied on."
    if row.at_least and found.with_residual_bias and not found.imbalance:
        said += " The balance test rejects, and this stored result does not allow for the imbalance that is left."
    return said


def _whose(view: ResultView) -> str:
    row = view.headline
    if not view.is_weighted:
        return ""
    if row.at_least < FIRST_WEIGHTED:
        return f" Below {FIRST_WEIGHTED}, the bound is that of Chen, Ye and Small."
    said = f" This is casesquared's weighted bound; by the rule of Chen, Ye and Small it is {row.paper_at_least:,}."
    return said + stuck(view, [row.at_least])


def withstands(view: ResultView) -> str:
    value = view.found.sensitivity_value
    assert value is not None
    share = f"; the imbalance already takes up a factor of {numerals.plain(view.headline.gamma)}"
    if not view.headline.at_least:
        return f"The evidence ends at a combined bias Γ·Θ·Δ of {view.bias(value)}, the sensitivity value."
    return (
        f"Evidence of an effect remains while the combined bias Γ·Θ·Δ is below {view.bias(value)}, the "
        f"sensitivity value{share * (view.headline.gamma > 1)}."
    )


def assumed(view: ResultView) -> str:
    assumptions = view.found.assumptions
    never = f"the exposure never {'causes' if view.is_protective else 'prevents'} a case"
    if assumptions.violators:
        never = f"there are at most {counted(assumptions.violators, 'violator')} ({violation(view)})"
    is_exact = assumptions.method == "exact" and not view.is_asymptotic
    often = f"at least {view.level} of studies" if is_exact else f"about {view.level} or more of large studies"
    return (
        f"The bounds assume that {never} and that cases are independent. They count cases in these data, not in a "
        f"wider population, and hold in {often} that meet the assumptions. {view.design.confounding(view.found.design)}"
    )


def _on_grid(view: ResultView) -> str:
    """The last row of the table that leaves a bound, and the first that leaves none."""
    biased = sorted((row for row in view.found.bounds if combined_bias(row) > view.headline.gamma), key=combined_bias)
    rows = [row for row in biased if row.at_least][-1:] + [row for row in biased if not row.at_least][:1]
    said = []
    for row in rows if view.headline.at_least else ():
        at = biases_in_words(row.gamma, row.theta, row.delta)
        said.append(f"at {at} the bound is {row.at_least:,}")
    return capital("; ".join(said)) + "." if said else ""


def _facts(view: ResultView) -> Iterator[Fact]:
    found, row = view.found, view.headline
    given = "with no bias" if row is found.without_bias else f"allowing Γ = {numerals.plain(row.gamma)} for imbalance"
    if view.is_protective:
        label, (value, limits) = "Effectiveness, 1 − OR", association.effectiveness(view)
    else:
        label, (value, limits) = (
            "Adjusted odds ratio" if view.design.has_sets else "Odds ratio",
            view.ratio(found.odds_ratio),
        )
    hidden = "hidden, to protect a small count" if view.hidden.cells else ""
    unallowed = "" if not (found.imbalance and found.imbalance.matters) else "; imbalance not allowed for"
    yield Fact(label, value, hidden or (f"{view.level} CI {limits}" if limits else "no limits") + unallowed)
    if view.estimate is not None:
        note = given + ", and no violators" * bool(found.assumptions.violators)
        if found.estimate and found.estimate.rough:
            note += "; a rough figure"
        yield Fact(f"Cases {view.attributed}, estimate", view.guess(view.estimate), hidden or note)
    yield Fact(f"Cases {view.attributed}, at least", f"{row.at_least:,}", f"{view.level} bound, {given}")
    if found.sensitivity_value and (left := yardstick.bias_left(view)):
        strength = numerals.journal_down(equal_strength(max(left, 1)))
        note = f"such as a confounder with odds ratios of {strength} for both exposure and case type"
        yield Fact(
            "Bias that would undo it",
            view.bias(found.sensitivity_value),
            note.replace("such as", "the imbalance and") if row.gamma > 1 else note,
        )
    else:
        yield Fact("Bias that would undo it", "–", "there is no finding to undo")
