"""The methods paragraph of a manuscript, true to the options that were used."""

from collections.abc import Iterator

from casesquared._base import numerals
from casesquared._base.wording import counted
from casesquared._document.blocks import Block, Bullets, Paragraph
from casesquared._document.view import ResultView

CITATION = (
    "Chen K, Ye T, Small DS. Sensitivity analysis for attributable effects in case² studies. Biometrics. 2025;81(3). "
    "doi:10.1093/biomtc/ujaf102"
)


def section(view: ResultView) -> Iterator[Block]:
    if not view.is_report:
        return
    source, seed = view.found.source, view.found.design.seed
    yield from (Paragraph(_paragraph(view)), Paragraph(f"Reference: {CITATION}", "aside"))
    yield from (Paragraph("To reproduce this", "heading"), Paragraph(source.command, "code"))
    facts = {"Version": f"casesquared {source.version}", "Seed": seed, "Input SHA-256": source.sha256}
    yield Bullets([f"{name}: {fact}" for name, fact in facts.items() if fact is not None])


def _paragraph(view: ResultView) -> str:
    result = view.found
    parts = [*_cases(view), *_design(view), *_inference(view)]
    if fit := result.calibration:
        intercept = f", with a normal random intercept for {fit.cluster}" if fit.cluster else ""
        adjusted = " and the covariates" if fit.adjusted_for else ""
        parts.append(
            "Ceilings for Θ and Δ, which are not estimates of them, came from a logistic regression of case type "
            f"on exposure{adjusted} in all analysed cases{intercept}."
        )
    return " ".join([*parts, f"We used casesquared {result.source.version}."])


def _cases(view: ResultView) -> list[str]:
    result = view.found
    named = result.labels.case is not None
    narrow, marginal = (f"{view.narrow} (narrow)", f"{view.marginal} (marginal)") if named else ("narrow", "marginal")
    parts = [f"In a case² design, we compared {view.exposure} between {narrow} and {marginal} cases."]
    if (rows := result.rows) and rows.excluded:
        reasons = "; ".join(f"{count:,} where {reason}" for reason, count in rows.excluded.items())
        parts.append(f"Of {rows.read:,} records, we analysed {rows.analyzed:,} and excluded {reasons}.")
    elif rows:
        parts.append(f"We analysed all {rows.read:,} records.")
    return parts


def _design(view: ResultView) -> list[str]:
    result = view.found
    design = result.design
    parts = [view.design.methods(design, view.naming)]
    if design.unmatched_narrow:
        parts.append(f"We left out {counted(design.unmatched_narrow, 'narrow case')} with no marginal case to compare.")
    if any(row.kind == "missing" for row in result.balance_rows) and design.set is None:
        median = ", or for a number by its median and an indicator" if design.covariates else ""
        parts.append(f"A missing covariate was represented by a level of its own{median}.")
    if result.balance_rows and not view.design.is_exact:
        parts += _balance(view)
    return parts


def _balance(view: ResultView) -> list[str]:
    result = view.found
    worst = max(result.balance_rows, key=lambda row: row.imbalance)
    size = "unbounded" if worst.no_overlap_after else f"{worst.imbalance:.3f}"
    where = f", for {worst.covariate}" if worst.imbalance else ""
    parts = [f"The largest absolute standardized mean difference left was {size}{where}."]
    if test := result.balance_test:
        parts.append(
            "A sample-splitting balance test based on ridge logistic regression gave p = "
            f"{numerals.p_value(test.log10_p_value)}, with a residual sensitivity value of "
            f"{numerals.rounded_up(test.residual_sensitivity_value)}."
        )
    return parts


def _inference(view: ResultView) -> list[str]:
    result = view.found
    assumptions = result.assumptions
    tails = "exact noncentral hypergeometric tails" if assumptions.method == "exact" else "the normal approximation"
    choice = "exactly" if result.without_bias.worst_case == "exact" else "by asymptotic separability"
    prevents = "We assumed that the exposure never prevents a case."
    if assumptions.violators:
        cases = counted(assumptions.violators, "unexposed case")
        prevents = f"We allowed that the exposure could have prevented up to {cases}."
    parts = [
        "Following Chen, Ye and Small (2025), we bounded the attributable effect, the number of exposed narrow cases "
        f"that would not have been cases without the exposure, by a one-sided {numerals.level(assumptions.alpha)} "
        f"prediction limit. We used {tails}, and found the least favourable choice of attributed cases {choice}.",
        prevents,
        "We assessed sensitivity to hidden bias (Γ), selection (Θ) and effects on the marginal type (Δ), which act "
        "through their product; the sensitivity value is the product at which the p-value reaches "
        f"{numerals.plain(assumptions.alpha)}.",
    ]
    if assumptions.two_sided:
        parts.append("For the lower end of the p-value, the ratios behind Θ and Δ could also lie below 1.")
    limits = "exact" if result.odds_ratio.limits == "exact" else "Wald"
    return [*parts, f"The odds ratio is the conditional maximum-likelihood estimate, with {limits} limits."]
