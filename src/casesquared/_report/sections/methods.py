"""The methods of a manuscript, true to the options that were used."""

from collections.abc import Iterator
from dataclasses import replace

from casesquared._base import numerals
from casesquared._base.wording import counted, listing
from casesquared._report.blocks import Block, Paragraph
from casesquared._report.sections.report import Results
from casesquared._report.sections.sensitivity import independence, violation
from casesquared._report.sections.view import View, capital, sentences

_MOST_NAMED = 12
_LIMITS = {"exact": "exact", "wald": "Wald", "cornfield": "Cornfield's"}


def section(report: Results) -> Iterator[Block]:
    if report.is_report:
        yield from map(Paragraph, paragraphs(report))


def paragraphs(report: Results) -> list[str]:
    parts = (_design(report), _inference(report), [*_further(report), _whose(report)])
    return [sentences(*part) for part in parts]


def _design(report: Results) -> Iterator[str]:
    view, found = report.one, report.one.found
    verb = "prevent" if view.is_protective else "cause"
    yield (
        f"In a case–case (case²) design, we compared the frequency of {report.exposure} between "
        f"{_defined(report, 'narrow')}, which it may {verb}, and {_defined(report, 'marginal')}, which it is "
        "assumed not "
        f"to {verb}."
    )
    if view.is_protective:
        yield "We analysed the absence of the exposure as the cause."
    if report.types:
        yield f"Each type was compared by itself with the same {view.marginal}."
    if report.whole.by:
        yield f"Each subgroup of {view.name(report.whole.by)} was analysed by itself."
    unbalanced = dict.fromkeys(name for each in report.views for name in each.found.design.unbalanced or ())
    covariates = dict.fromkeys(name for each in report.views for name in each.found.design.covariates)
    made = replace(found.design, unbalanced=tuple(unbalanced), covariates=tuple(covariates))
    yield view.design.methods(made, view.naming)
    if covariates.keys() & report.exposures:
        yield "An exposure among those covariates was left out of them in its own analysis."
    if len(report.exposures) > 1:
        named = f" ({view.naming.names(report.exposures)})" if len(report.exposures) <= _MOST_NAMED else ""
        yield f"The exposures{named} share that design; an unknown exposure excluded a case from that analysis alone."
    if view.compared.level:
        yield "Each level was compared with the unexposed cases."
    rows = (row for each in report.views for row in each.found.levels.rows)
    if any(row.kind == "missing" and not row.described for row in rows) and found.design.set is None:
        median = ", or, in a number, by the median and an indicator" if found.design.covariates else ""
        yield f"A missing value was represented by a category of its own{median}."
    if found.balance_test:
        yield "We checked balance by standardized mean differences and a sample-splitting test."
    if found.imbalance and found.with_residual_bias:
        use = "; bounds, p-values and the sensitivity value include it" if found.imbalance.included else ""
        yield f"{_allowance(view)}{use}."


def _allowance(view: View) -> str:
    if view.found.imbalance and view.found.imbalance.removes_evidence is None and view.found.imbalance.gamma != 1:
        return f"A model of exposure among {view.marginal} gave an allowance for the imbalance left"  # up to 0.3.0
    return (
        f"The allowance for the imbalance left is the bias at which the {view.design.unit[1]} show no more evidence "
        "than a model of the covariates does"
    )


def _defined(report: Results, kind: str) -> str:
    """The user's words need no definition, which the closing note has."""
    view = report.one
    if report.types and kind == "narrow":
        return f"{view.narrow} of {len(report.types)} types ({listing(report.types, most=len(report.types))})"
    if words := getattr(view.found.presentation, kind):
        return f"{words} (the {kind} type)"
    sides = view.found.labels.case
    values = sides and view.condition(sides, sides.first if kind == "narrow" else sides.second)
    return f"{kind} cases ({values})" if values else f"{kind} cases"


def _inference(report: Results) -> Iterator[str]:
    view, assumptions = report.one, report.one.found.assumptions
    kinds = {each.found.odds_ratio.limits for each in report.views if each.has_information}
    limits = "exact or Wald" if len(kinds) > 1 else _LIMITS[view.found.odds_ratio.limits]
    yield f"We estimated the odds ratio {view.found.method.odds_ratio}, with {limits} confidence limits."
    would = "had they been exposed" if view.is_protective else "without the exposure"
    yield (
        f"Following Chen, Ye and Small (2025), we bounded the number of {view.groups[0]} {view.narrow} that would not "
        f"have been cases {would}, by a one-sided {view.level} prediction limit."
    )
    yield view.found.method.test
    if any(each.estimate for each in report.views):
        excess = f"the excess of {view.groups[0]} {view.narrow} over those expected from the {view.groups[1]} cases"
        yield f"The estimate is {excess}. It is shown only with a positive bound, and so runs high in a small study."
    never = f"the exposure never {'causes' if view.is_protective else 'prevents'} a case"
    if assumptions.violators:
        never = f"there are up to {counted(assumptions.violators, 'violator')}, that is, {violation(view)}"
    yield (
        f"We assumed that {independence(view)} and that {never}. Hidden bias (Γ), selection (Θ) and effects on the "
        f"{view.marginal} (Δ) act through their product; the sensitivity value is the product at which the p-value "
        f"reaches {numerals.plain(assumptions.alpha)}."
    )
    if assumptions.two_sided:
        yield "For the lower end of the p-value, the ratios behind Θ and Δ could also lie below 1."


def _further(report: Results) -> Iterator[str]:
    if found := [view.found for view in report.views if view.found.sensitivity_value]:
        e_value = ", and give the E-value (VanderWeele and Ding 2017)" if found[0].e_value else ""
        yield f"We expressed bias as the strength of a confounder (Rosenbaum and Silber 2009){e_value}."
    if fit := next((view.found.calibration for view in report.views if view.found.calibration), None):
        covariates = " and the covariates" if fit.adjusted_for else ""
        intercept = f", with a normal random intercept for {report.one.name(fit.cluster)}" if fit.cluster else ""
        yield (
            "Reference values for Θ and Δ, which are neither estimates nor ceilings, came from a logistic regression "
            f"of case type on exposure{covariates} in all analysed cases{intercept}."
        )
        yield "Their upper limits came from drawing its coefficients." if fit.theta.high else ""
    if len(report.views) > 1:
        yield f"We adjusted the {len(report.views)} p-values for multiplicity (Holm 1979), but not the bounds."
    for test in {each.test for each in report.whole.type_heterogeneity}:
        yield (
            f"We tested for a difference between the types by a {test} test, in a logistic regression of exposure "
            f"among the {report.one.narrow}."
        )
    if report.whole.heterogeneity:
        yield "We tested heterogeneity between subgroups by Cochran's Q on the log odds ratios."


def _whose(report: Results) -> str:
    """The one place in a report that says which parts are not the paper's."""
    view, found = report.one, [each.found for each in report.detailed]
    is_used = {
        view.design.own_name: bool(view.design.own_name),
        "the balance test": view.found.balance_test,
        "the allowance": view.found.imbalance and view.found.with_residual_bias,
        view.found.method.own_name: bool(view.found.method.own_name),
        "the limits on Θ and Δ": any(each.calibration and each.calibration.theta.high for each in found),
        "the estimate": any(each.estimate for each in report.views),
        "the benchmarks": any(each.benchmarks and each.sensitivity_value for each in found),
    }
    said = f"We used the Python package casesquared, version {report.whole.source.version}."
    if not (own := [name for name, used in is_used.items() if used]):
        return said
    verb = "are" if len(own) > 1 or own[0].endswith(("benchmarks", "Δ")) else "is"
    return f"{said} {capital(listing(own))} {verb} that package's own, and not part of the published method."
