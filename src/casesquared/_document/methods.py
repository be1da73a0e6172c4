"""The methods paragraph of a manuscript, true to the options that were used."""

from collections.abc import Iterator, Sequence

from casesquared._base import numerals
from casesquared._base.wording import counted
from casesquared._document.blocks import Block, Paragraph
from casesquared._document.sensitivity import violation
from casesquared._document.view import ResultView


def section(view: ResultView) -> Iterator[Block]:
    if view.is_report:
        yield from map(Paragraph, paragraphs(view))


def defined(view: ResultView) -> str:
    return view.exposure + f" ({view.exposed_if})" * bool(view.found.presentation.exposure)


def paragraphs(view: ResultView) -> list[str]:
    design = [compared(view, defined(view)), view.design.methods(view.found.design, view.naming)]
    return [" ".join(filter(None, [*design, *checks(view)])), " ".join(inference(view))]


def compared(view: ResultView, exposure: str) -> str:
    narrow, marginal = "narrow cases", "marginal cases"
    if sides := view.found.labels.case:
        first, second = (view.condition(sides, values) for values in (sides.first, sides.second))
        own = view.found.presentation.narrow
        narrow, marginal = f"{own} (narrow cases; {first})" if own else f"{narrow} ({first})", f"{marginal} ({second})"
    verb = "prevent" if view.is_protective else "cause"
    said = (
        f"In a case–case (case²) design, we compared {exposure} between {narrow}, which it may {verb}, and "
        f"{marginal}, which it is assumed not to {verb}."
    )
    return said + " We analysed the absence of the exposure as the cause." * view.is_protective


def checks(view: ResultView) -> Iterator[str]:
    found, made = view.found, view.found.design
    if any(row.kind == "missing" and not row.described for row in found.balance_rows) and made.set is None:
        median = ", or, in a numeric covariate, by the median and an indicator" if made.covariates else ""
        yield f"A missing value was represented by a category of its own{median}."
    if found.balance_test:
        yield (
            "We checked balance by standardized mean differences, and by casesquared's own sample-splitting test, "
            "which uses ridge logistic regression."
        )
    if found.imbalance and (made.covariates or made.calipers or found.with_residual_bias):
        yield (
            "From a model of exposure among marginal cases, we estimated the odds ratio that the remaining imbalance "
            "would produce by itself; this method is casesquared's own."
        )
        if found.imbalance.included:
            yield "Bounds, p-values and the sensitivity value include an allowance for it and for its error."


def inference(view: ResultView, peers: Sequence[ResultView] = ()) -> Iterator[str]:
    """`peers` are all the results of a comparison for which this one speaks. Its report has no amplification."""
    found, assumptions = view.found, view.found.assumptions
    limits = f"{'exact' if found.odds_ratio.limits == 'exact' else 'Wald'} confidence limits"
    if len({each.found.odds_ratio.limits for each in peers}) > 1:
        limits = "exact limits for one table and Wald limits for more"
    yield f"We estimated the odds ratio by conditional maximum likelihood, with {limits}."
    would = "had they been exposed" if view.is_protective else "without the exposure"
    yield (
        "Following Chen, Ye and Small (2025), we bounded the attributable effect, the number of "
        f"{view.groups[0]} narrow cases that would not have been cases {would}, by a one-sided {view.level} "
        "prediction limit."
    )
    tails = "exact noncentral hypergeometric tails" if assumptions.method == "exact" else "the normal approximation"
    if view.is_weighted:
        yield (
            "In place of their test statistic we used casesquared's weighted score, which rests on the same "
            "assumptions and gives the same p-value, with an asymptotic (saddlepoint) tail; their bound is reported "
            f"beside it. Bounds below 30 and p-values are theirs, from {tails}."
        )
    else:
        choice = (
            "by asymptotic separability (Gastwirth, Krieger and Rosenbaum 2000)" if view.is_asymptotic else "exactly"
        )
        yield f"We used {tails}, and found the least favourable choice of attributed cases {choice}."
    if found.estimate:
        same = f" of the same {view.design.unit[0]}" * view.design.has_sets
        yield (
            f"The point estimate, which is casesquared's own, is the excess of {view.groups[0]} narrow cases over "
            f"those expected from the {view.groups[1]} cases{same}."
        )
    if assumptions.violators:
        yield f"We allowed for up to {counted(assumptions.violators, 'violator')}, that is, {violation(view)}."
    else:
        yield f"We assumed that the exposure never {'causes' if view.is_protective else 'prevents'} a case."
    yield (
        "We took cases to be independent, and assessed sensitivity to hidden bias (Γ), selection (Θ) and effects on "
        "the marginal type (Δ), which act through their product; the sensitivity value is the product at which the "
        f"p-value reaches {numerals.plain(assumptions.alpha)}."
    )
    if assumptions.two_sided:
        yield "For the lower end of the p-value, the ratios behind Θ and Δ could also lie below 1."
    if found.sensitivity_value and not peers:
        yield "We expressed that value as the strength of a confounder by amplification (Rosenbaum and Silber 2009)."
    if fit := found.calibration:
        intercept = f", with a normal random intercept for {view.name(fit.cluster)}" if fit.cluster else ""
        yield (
            "Reference values for Θ and Δ, which are neither estimates nor ceilings, came from a logistic regression "
            f"of case type on exposure{' and the covariates' * bool(fit.adjusted_for)} in all analysed "
            f"cases{intercept}."
        )
    yield f"We used the Python package casesquared, version {found.source.version}."
