"""The methods paragraph of a manuscript, true to the options that were used."""

from typing import TYPE_CHECKING

from casesquared._base import numerals
from casesquared._base.wording import counted
from casesquared._output import sentences

if TYPE_CHECKING:
    from casesquared._api.result import Result

CITATION = (
    "Chen K, Ye T, Small DS. Sensitivity analysis for attributable effects in case² studies. Biometrics. 2025;81(3). "
    "doi:10.1093/biomtc/ujaf102"
)


def paragraph(result: "Result") -> str:
    parts = [*_cases(result), *_design(result), *_inference(result)]
    if fit := result.calibration:
        intercept = f", with a normal random intercept for {fit.cluster}" if fit.cluster else ""
        adjusted = " and the covariates" if fit.adjusted_for else ""
        parts.append(
            "Ceilings for Θ and Δ, which are not estimates of them, came from a logistic regression of case type "
            f"on exposure{adjusted} in all analysed cases{intercept}."
        )
    return " ".join([*parts, f"We used casesquared {result.source.version}."])


def _cases(result: "Result") -> list[str]:
    words = sentences.Words.of(result._labels)
    named = result._labels.case is not None
    narrow, marginal = (f"{words.narrow} (narrow)", f"{words.marginal} (marginal)") if named else ("narrow", "marginal")
    parts = [f"In a case² design, we compared {words.exposure} between {narrow} and {marginal} cases."]
    if (rows := result.rows) and rows.excluded:
        reasons = "; ".join(f"{count:,} where {reason}" for reason, count in rows.excluded.items())
        parts.append(f"Of {rows.read:,} records, we analysed {rows.analyzed:,} and excluded {reasons}.")
    elif rows:
        parts.append(f"We analysed all {rows.read:,} records.")
    return parts


def _design(result: "Result") -> list[str]:
    design = result.design
    sets = counted(design.sets, "set")
    held = f"{design.narrow:,} narrow and {design.marginal:,} marginal cases"
    if design.kind == "table":
        return [f"The {held} formed one 2×2 table, with no adjustment for covariates."]
    if design.kind == "strata":
        strata = counted(design.sets, "stratum", "strata")
        parts = [
            f"We stratified by {sentences.names(design.exact)}, which gave {strata} with both types, holding {held}."
        ]
    elif design.kind == "sets":
        parts = [f"We analysed {sets} formed beforehand, holding {held}."]
    else:
        distance = ", minimizing the total rank-based Mahalanobis distance" if design.covariates else ""
        parts = [
            f"We matched each narrow case to {sentences.matching_rules(result)}. Matching was optimal and without "
            f"replacement{distance}, with ties broken at random. It gave {sets} holding {held}."
        ]
    if design.unmatched_narrow:
        parts.append(f"We left out {counted(design.unmatched_narrow, 'narrow case')} with no marginal case to compare.")
    if any(row.kind == "missing" for row in result._balance) and design.kind != "sets":
        median = ", or for a number by its median and an indicator" if design.covariates else ""
        parts.append(f"A missing covariate was represented by a level of its own{median}.")
    if result._balance and design.kind != "strata":
        parts += _balance(result)
    return parts


def _balance(result: "Result") -> list[str]:
    worst = max(result._balance, key=lambda row: row.imbalance)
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


def _inference(result: "Result") -> list[str]:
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
