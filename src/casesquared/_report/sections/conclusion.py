"""What the results mean, and what qualifies them."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from casesquared._base import numerals
from casesquared._base.wording import counted, listing
from casesquared._method.benchmarks import equal_strength
from casesquared._report.blocks import Block, Fact, Facts, Figure, Paragraph
from casesquared._report.gate.hidden import is_hidden
from casesquared._report.sections import association, charting, summary
from casesquared._report.sections.others import left_by, strongest_first
from casesquared._report.sections.report import Report, Results
from casesquared._report.sections.sensitivity import independence, stuck, violation
from casesquared._report.sections.view import View, capital, guess, sentences, share
from casesquared._results.comparison import Heterogeneity, TypeHeterogeneity


def section(report: Results) -> Iterator[Block]:
    view, truth = report.one, report.one.found.true_effect
    if truth is not None:
        yield Paragraph("Simulated data: these cases are not real people, and this is no finding.", "banner")
    yield from _many(report) if report.is_many else _one(report, view)
    if truth is not None:
        yield Paragraph(f"In this simulation the truth is known: the true attributable effect is {truth:,}.")
    yield Paragraph(_assumed(report), "aside")
    if report.medium == "terminal" and report.whole.warnings:
        yield Paragraph("The warnings of this run qualify this conclusion; read them with it.")
    if report.medium == "terminal" and view.found.presentation.suppress_below:
        yield Paragraph("Small counts are hidden in saved reports, and not in this summary.")


def warnings(report: Report) -> Iterator[Block]:
    """The command sends them to standard error instead."""
    if report.medium != "terminal":
        yield from (Paragraph(warning, "warning") for warning in report.whole.warnings)


def _one(report: Results, view: View) -> Iterator[Block]:
    if not view.is_report:
        yield Paragraph(sentences(bound(report, view), shares(view), _whose(view), association.estimate(view)), "lead")
        if view.found.sensitivity_value:
            yield Paragraph(sentences(withstands(view), strongest(view), unmoved(view)))
        return
    if view.has_information:
        yield Facts(list(_facts(view)))
    yield Paragraph(bound(report, view), "lead")
    if view.found.sensitivity_value and any(not left_by(row) for row in view.found.benchmarks):
        yield Paragraph(strongest(view))


def _many(report: Results) -> Iterator[Block]:
    one, size, alpha = report.one, len(report.views), report.one.found.assumptions.alpha
    best = [bound(report, view) for view in evident(report)[:1]]
    yield Paragraph(sentences(overall(report), *best, heterogeneity(report)), "lead")
    yield summary.table(report)
    chart = charting.forest(report)
    if report.is_report and any(tree.odds_ratio is not None for tree in chart.trees):
        is_cut = any(tree.low == 0 or tree.high == float("inf") for tree in chart.trees)
        arrow = " An arrow runs to 0 or to infinity." if is_cut else ""
        yield Figure(chart, f"Odds ratios with {one.level} limits, beside the {one.found.method.bound}.{arrow}")
    if size > 1:
        every = "both" if size == 2 else f"all {size}"
        yield Paragraph(
            f"Each bound holds singly at the {one.level} level. For {every} to hold at once, α must be at most "
            f"{numerals.plain(alpha)}/{size}, such as {numerals.digits_down(alpha / size)}.",
            "aside",
        )


def evident(report: Results) -> list[View]:
    """The results with a bound above 0 that outlast Holm's adjustment, the highest bound first."""
    views = (view for view in report.views if view.headline.at_least and view.found.outlasts_holm)
    return sorted(views, key=lambda view: -view.headline.at_least)


def overall(report: Results) -> str:
    found, size = [view.label for view in evident(report)], len(report.views)
    some = f"{len(found) or 'none'} of the {counted(size, 'result')}"
    if size == 2:
        some = ("neither result", "one of the two results", "both results")[len(found)]
    said = f"After Holm's adjustment, {some} "
    said += f"{'show' if len(found) > 1 else 'shows'} evidence of an effect at the {report.one.level} level"
    return (
        f"{said}: {'; '.join(found) if ',' in ''.join(found) else listing(found)}."
        if 0 < len(found) <= 12
        else f"{said}."
    )


def heterogeneity(report: Results) -> str:
    said = []
    if report.types:
        tested = _tested(report, report.whole.type_heterogeneity, lambda _: "")
        said.append(
            f"The test of one odds ratio for all types gave {tested}."
            if tested
            else "The types were not tested for a difference."
        )
    if report.whole.by:
        tested = _tested(report, report.whole.heterogeneity, lambda each: f" over {each.subgroups} subgroups")
        said.append(
            f"The test of heterogeneity in the odds ratio gave {tested}."
            if tested
            else "A difference between subgroups was not tested."
        )
    return sentences(*said)


def _tested(report: Results, tests: Sequence[Heterogeneity | TypeHeterogeneity], over: Callable[[Any], str]) -> str:
    said = []
    for each in tests:
        names = ", ".join(report.one.name(key.column) if key.kind == "exposure" else key.value for key in each._keys)
        if each.log10_p_value is not None:
            p = report.p(each.log10_p_value, report.one.found.assumptions.alpha)
            said.append(f"{p}{over(each)}{f' for {names}' if len(tests) > 1 else ''}")
    return "; ".join(said)


def bound(report: Results, view: View) -> str:
    found, row, cases = view.found, view.headline, view.own_narrow + report.within(view)
    if not view.has_information:
        return (
            f"These data hold no information on whether {view.exposure} {view.caused} any {cases}, since "
            f"{view.design.sameness}. That is evidence neither for nor against an effect."
        )
    p = f"one-sided {view.p(row.log10_p_value, found.assumptions.alpha)}"
    given = "If there is no bias" if view.is_shared else "If there is no bias (Γ = Θ = Δ = 1)"
    if allowance := _allowance(view):
        given = f"Allowing Γ = {allowance} for the imbalance left, and with no other bias"
    if not row.at_least:
        return (
            f"{given if allowance else 'Even with no bias'}, these data give no evidence at the {view.level} level "
            f"that {view.exposure} {view.caused} any {cases} ({p}): the bound is 0. That does not show that there is "
            f"no effect, as the method bounds it from below only.{_removed(view)}"
        )
    least = f"{row.at_least:,} of the {view.candidates}"
    if found.design.weight and not is_hidden(found.narrow_cases[0]):  # a weighted number means less than its share
        least = f"{share(row.at_least, found.narrow_cases[0])} of the {view.groups[0]} {view.own_narrow}"
    said = (
        f"{given}, {view.exposure} {view.caused} at least {least}{report.within(view)}, at the {view.level} level "
        f"({p})."
    )
    if found.with_residual_bias and not found.imbalance:
        said += " The balance test rejects, and this stored result does not allow for the imbalance that is left."
    return said


def _removed(view: View) -> str:
    if not (view.found.imbalance and view.found.imbalance.removes_evidence):
        return ""
    return (
        f" It is the allowance that removes the evidence: the {view.design.unit[1]} alone would show an effect, but a "
        "model of the covariates in the same cases does not support that."
    )


def unmoved(view: View) -> str:
    """Where the leading bound is also that of a larger bias."""
    others = [row.at_least for row in view.found.bounds if row.gamma * row.theta * row.delta > view.headline.gamma]
    return stuck(view, {view.headline.at_least} & {*others, *map(left_by, view.found.benchmarks)})


def _allowance(view: View) -> str:
    return numerals.rounded_up(view.allowance) if view.allowance > 1 else ""


def shares(view: View) -> str:
    least, (exposed, narrow) = view.headline.at_least, view.found.narrow_cases
    if not least or is_hidden(*view.found.table) or exposed == 1:
        return ""
    if view.found.design.weight:
        return f"In weighted numbers, that is at least {least:,} of {exposed:,}."
    said = f"That is at least {share(least, exposed)} of them"
    of_all = f", and at least {share(least, narrow)} of all {narrow:,} {view.own_narrow}{view.design.within}"
    of_all += " of that subgroup" if view.compared.subgroup else ""
    return f"{said}{of_all if narrow > exposed else ''}."


def _whose(view: View) -> str:
    """A report says this in its methods."""
    return view.found.method.whose if view.headline.at_least else ""


def _strength(view: View) -> str:
    """The odds ratios of a confounder that would undo the headline."""
    return numerals.journal_down(equal_strength(view.headline.sensitivity_value or 1))


def withstands(view: View) -> str:
    with_allowance = view.bias(view.found.sensitivity_value or 1)
    if view.headline.sensitivity_value is None:
        if _removed(view):
            return f"Without the allowance the sensitivity value would be {with_allowance}."
        return (
            f"Without the allowance the sensitivity value would be {with_allowance}, so the imbalance that is left is "
            "enough to undo the finding."
        )
    value, beyond = f"{view.bias(view.headline.sensitivity_value)}, the sensitivity value", "by itself"
    if view.headline.gamma > 1:
        value += f" ({with_allowance} where the allowance counts as part of Γ)"
        beyond = f"together with the imbalance (Γ = {_allowance(view)})"
    guide = "" if view.found.pairs else " (a guide, since the formula is for pairs)"
    return (
        f"Evidence of an effect remains while the combined bias Γ·Θ·Δ is below {value}. To undo the finding {beyond}, "
        f"a hidden confounder would need odds ratios of about {_strength(view)} with both exposure and case "
        f"type{guide}."
    )


def strongest(view: View) -> str:
    if not view.found.benchmarks:
        return ""
    row = strongest_first(view)[0]
    said = (
        f"A confounder as strong as the strongest covariate adjusted for ({view.name(row.covariate)}) would be worth "
        f"Γ = {numerals.rounded_up(row.gamma)}"
    )
    if view.headline.gamma > 1 and row.with_residual_bias is None:
        return f"{said}."  # release 0.2.0 stored no bound that allows for both
    both = "" if row.with_residual_bias is None else " together with the imbalance"
    return f"{said}, and{both} leave a bound of {left_by(row):,}."


def _assumed(report: Results) -> str:
    view, assumptions = report.one, report.one.found.assumptions
    never = f"the exposure never {'causes' if view.is_protective else 'prevents'} a case"
    if assumptions.violators:
        never = f"there are at most {counted(assumptions.violators, 'violator')} ({violation(view)})"
    # An allowance, even one of 1, comes from a model.
    is_exact = assumptions.method == "exact" and not any(
        each.is_asymptotic or each.found.with_residual_bias for each in report.views
    )
    often = f"at least {view.level} of studies" if is_exact else f"about {view.level} or more of large studies"
    return (
        f"The bounds count cases in these data, and hold in {often} if {never} and {independence(view)}. "
        f"{view.design.confounding(view.found.design)}"
    )


def _facts(view: View) -> Iterator[Fact]:
    found, row = view.found, view.headline
    given = f"allowing Γ = {_allowance(view)} for imbalance" if _allowance(view) else "with no bias"
    label, (value, limits) = (
        "adjusted odds ratio" if view.is_adjusted else "odds ratio",
        view.ratio(row.odds_ratio),
    )
    if view.is_protective:
        label, (value, limits) = "effectiveness, 1 − OR", association.effectiveness(view)
    unallowed = "imbalance not allowed for" if found.imbalance and found.imbalance.matters else ""
    unallowed = "from a model of the covariates" if view.leads_with_yardstick else unallowed
    yield Fact(capital(label), value, "; ".join(filter(None, (limits and f"{view.level} CI {limits}", unallowed))))
    if view.estimate is not None:
        note = "with no bias but the imbalance left" if _allowance(view) else "with no bias"
        note += ", and no violators" if found.assumptions.violators else ""
        note += "; a rough figure" if view.is_rough else ""
        if found.design.weight:
            yield Fact(f"Share {view.attributed}, estimate", association.estimated_share(view), note)
        else:
            yield Fact(f"Cases {view.attributed}, estimate", guess(view.estimate), note)
    if found.design.weight:
        least = share(row.at_least, found.narrow_cases[0])
        yield Fact(f"Share {view.attributed}, at least", least, f"weighted {view.level} bound, {given}")
    else:
        yield Fact(f"Cases {view.attributed}, at least", f"{row.at_least:,}", f"{view.level} bound, {given}")
    if row.sensitivity_value:
        cause = "on top of the allowance, such as" if row.gamma > 1 else "such as"
        note = f"{cause} a confounder with odds ratios of {_strength(view)} for both exposure and case type"
        yield Fact("Bias that would undo it", view.bias(row.sensitivity_value), note)
