"""What a result means, in the sentences that the terminal, the notebook and the report share."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from casesquared._base import numerals
from casesquared._base.wording import counted, listing, quote
from casesquared._cases.labels import Labels, Sides
from casesquared._findings.values import SMALL_STRATA, BalanceTest, Calibration

if TYPE_CHECKING:
    from casesquared._api.result import Outcome, Result

SIMULATED = "Simulated data: these cases are not real people, and this is no finding."
_WITHIN = {"table": "", "strata": " in the strata", "sets": " in the sets", "matched": " in the matched sets"}


@dataclass(frozen=True)
class Words:
    """The user's own names for things, where there are any."""

    narrow: str = "narrow"
    marginal: str = "marginal"
    exposure: str = "the exposure"

    @classmethod
    def of(cls, labels: Labels) -> "Words":
        if labels.case is None:
            return cls()
        narrow, marginal = (_case_type(labels.case, side) for side in (labels.case.first, labels.case.second))
        if labels.exposure is None:
            return cls(narrow, marginal)
        return cls(narrow, marginal, f"the exposure ({_condition(labels.exposure, labels.exposure.first)})")


def _condition(sides: Sides, values: tuple[str, ...]) -> str:
    return f"{sides.column} = {' or '.join(map(quote, values))}" if values else "no case"


def _case_type(sides: Sides, values: tuple[str, ...]) -> str:
    """A value such as "ejected" names its cases by itself; one such as 1 or yes needs its column."""
    speaks = all(
        len(value) > 2 and value[0].isalpha() and value.lower() not in ("yes", "true", "false") for value in values
    )
    return " or ".join(map(quote, values)) if speaks else quote(f"{sides.column} = {' or '.join(values)}")


def definitions(labels: Labels) -> list[str]:
    named = ((labels.case, "Narrow", "Marginal"), (labels.exposure, "Exposed", "Unexposed"))
    return [
        f"{first}: {_condition(sides, sides.first)}. {second}: {_condition(sides, sides.second)}."
        for sides, first, second in named
        if sides
    ]


def exposed_narrow_cases(result: "Result") -> str:
    """What the bound is a part of."""
    cases = counted(result.table.exposed_narrow, f"exposed {Words.of(result._labels).narrow} case")
    return cases + _WITHIN[result.design.kind]


def conclusion(result: "Result") -> list[str]:
    words, bound, table = Words.of(result._labels), result.without_bias, result.table
    p = f"one-sided p = {numerals.p_value(bound.log10_p_value)}"
    level = numerals.level(result.assumptions.alpha)
    if result.sensitivity_value is None:
        said = [
            f"At the {level} level, these data give no evidence that {words.exposure} caused any "
            f"{words.narrow} cases ({p}). Even with no bias, the bound on the number caused is A ≥ 0, so there is no "
            "sensitivity value.",
            "That does not show that there is no effect: the method bounds the effect from below only.",
        ]
    else:
        said = [
            f"If there is no bias (Γ = Θ = Δ = 1), {words.exposure} caused at least {bound.at_least:,} of the "
            f"{exposed_narrow_cases(result)}, at the {level} level ({p}). That is at least "
            f"{numerals.share_at_least(bound.at_least, table.exposed_narrow)} of them, and at least "
            f"{numerals.share_at_least(bound.at_least, table.narrow)} of all {table.narrow:,} {words.narrow} "
            f"cases{_WITHIN[result.design.kind]}.",
            "Evidence that it caused at least one remains while the combined bias Γ·Θ·Δ is below "
            f"{numerals.rounded_down(result.sensitivity_value)}, the sensitivity value. With a larger bias, the "
            "data no longer rule out that it caused none.",
        ]
        said += _with_bias(result)
    if result.true_effect is not None:
        said.insert(
            1,
            f"In this simulation the truth is known: the true attributable effect is {result.true_effect:,}, "
            f"beside a bound of {bound.at_least:,}.",
        )
    return said


def _with_bias(result: "Result") -> list[str]:
    said = []
    if row := result.with_residual_bias:
        said.append(f"Allowing Γ = {numerals.plain(row.gamma)} for the imbalance left, the bound is {row.at_least:,}.")
    biased = [row for row in result.bounds if row.at_least and row._combined_bias > 1]
    if biased:
        row = max(biased, key=lambda row: row._combined_bias)
        gamma, theta, delta = map(numerals.plain, (row.gamma, row.theta, row.delta))
        said.append(f"At Γ = {gamma}, Θ = {theta} and Δ = {delta}, the bound is {row.at_least:,}.")
    return [" ".join(said)] if said else []


def shareable(warning: str) -> str:
    kept, cut, _ = warning.partition(SMALL_STRATA)
    return f"{kept} The command's own warning names the strata." if cut else kept


def assumed(result: "Result") -> str:
    violators = result.assumptions.violators
    prevents = (
        f"could have prevented at most {counted(violators, 'unexposed case')}" if violators else "never prevents a case"
    )
    alike = {
        "table": "No covariate is adjusted for, so Γ must cover all confounding.",
        "strata": "Γ must cover all confounding within strata.",
    }.get(result.design.kind, "Γ must cover all confounding within sets, including any imbalance left.")
    if result.design.kind == "sets" and not result.design.covariates:
        alike += " Balance was not checked here; name --covariates for that."
    level = numerals.level(result.assumptions.alpha)
    is_exact = (result.assumptions.method, result.without_bias.worst_case) == ("exact", "exact")
    often = f"at least {level} of studies" if is_exact else f"about {level} or more of large studies"
    return (
        f"The bounds assume that the exposure {prevents} and that cases are independent. They count cases in these "
        f"data, not in a wider population, and hold in {often} that meet the assumptions. {alike}"
    )


def exactness(result: "Result") -> str:
    tails = "exact" if result.assumptions.method == "exact" else "from the normal approximation"
    if result.without_bias.worst_case == "exact":
        return f"Tails are {tails}. The worst case, the least favourable choice of the cases caused, is exact."
    return (
        f"Tails are {tails}. The worst case, the least favourable choice of the cases caused, is asymptotic: there "
        "are too many choices to try, so a large-sample rule found it."
    )


class Meaning(NamedTuple):
    """What a parameter allows: a sentence with a gap for its value ("times") or for 1 − 1/value ("share")."""

    name: str
    sign: str
    before: str
    gap: Literal["times", "share"]
    after: str

    def in_general(self) -> str:
        return f"{self.before} {self.sign if self.gap == 'times' else f'1 − 1/{self.sign}'} {self.after}"


def meanings(labels: Labels) -> list[Meaning]:
    words = Words.of(labels)
    return [
        Meaning(
            "gamma",
            "Γ",
            "Hidden bias: of two cases that are compared, one may have up to",
            "times",
            f"times the odds of {words.exposure}, for reasons that were not measured.",
        ),
        Meaning(
            "theta",
            "Θ",
            f"Selection: of the exposed {words.narrow} cases who would have been cases anyway, up to",
            "share",
            f"would have been {words.marginal} if unexposed.",
        ),
        Meaning(
            "delta",
            "Δ",
            "Effects on the marginal type: the exposure moves up to",
            "share",
            f"of those who would have been {words.marginal} cases out of that type.",
        ),
    ]


def design(outcome: "Outcome") -> list[str]:
    made = outcome.design
    cases = f"{made.narrow:,} narrow and {counted(made.marginal, 'marginal case')}"
    said = {
        "table": f"One table of {cases}.",
        "strata": f"{counted(made.sets, 'stratum', 'strata')} by {names(made.exact)}, with {cases}.",
        "sets": f"{counted(made.sets, 'set')} from the column {quote(made.set)}, with {cases}.",
        "matched": f"{counted(made.sets, 'optimally matched set')}, with {cases}.",
    }[made.kind]
    if made.unmatched_narrow or made.unmatched_marginal:
        said += f" Not in a set: {made.unmatched_narrow:,} narrow and {made.unmatched_marginal:,} marginal."
    if made.kind != "matched":
        return [said]
    return [
        said,
        f"Each narrow case has {matching_rules(outcome)}. The total distance, {made.total_distance:,.3f}, is "
        f"proved to be the least possible (checked by the duals over all pairs, to {made.optimality_tolerance:.0e}).",
    ]


def matching_rules(outcome: "Outcome") -> str:
    made = outcome.design
    units = {row.covariate: " days" for row in outcome._balance if row.kind == "date"}
    rules = [f"equal on {names(made.exact)}"] if made.exact else []
    rules += [
        f"within {numerals.plain(width)}{units.get(name, '')} on {name}"
        for name, width in (made.calipers or {}).items()
    ]
    rules += [f"close on {names(made.covariates)}"] if made.covariates else []
    partners = "one marginal case" if made.ratio == 1 else f"up to {made.ratio} marginal cases"
    return f"{partners}, {'; '.join(rules)}"


def names(columns: tuple[str, ...]) -> str:
    return listing(columns, most=len(columns))


def odds_ratio(result: "Result") -> str:
    ratio = result.odds_ratio
    if ratio.estimate is None:
        return "The odds ratio is undefined, since exposure does not vary within any table."
    said = f"Conditional odds ratio: {numerals.estimate(ratio.estimate)}"
    if ratio.low is None:
        return f"{said}, for which there are no Wald limits."
    return (
        f"{said} ({numerals.level(result.assumptions.alpha)} {'exact' if ratio.limits == 'exact' else 'Wald'} "
        f"limits {numerals.estimate(ratio.low)} to {numerals.estimate(ratio.high)})."
    )


def pooled(result: "Result") -> str | None:
    if result.pooled is None:
        return None
    value = result.pooled.sensitivity_value
    found = "no sensitivity value" if value is None else f"a sensitivity value of {numerals.rounded_down(value)}"
    return (
        f"The pooled result adds the sets into one table, as the paper does, and has {found}. It can differ, as "
        "it compares cases across sets, and lets the attributed cases come from anywhere. It can overstate the "
        "effect, so report the matched bound."
    )


def balance_test(test: BalanceTest) -> str:
    p = f"Balance test: p = {numerals.p_value(test.log10_p_value)}"
    if test.residual_sensitivity_value == 1:
        return f"{p}. It does not reject, so its residual sensitivity value is 1."
    return (
        f"{p}. Its residual sensitivity value, the imbalance left within sets on the scale of Γ, is "
        f"{numerals.rounded_up(test.residual_sensitivity_value)}."
    )


def calibration_model(fit: Calibration) -> str:
    model = "Ordinary logistic regression, with no random intercept,"
    if fit.cluster is not None:
        model = f"Logistic regression with a random intercept for {quote(fit.cluster)} (SD {fit.cluster_sd:.3f}),"
    return (
        f"{model} on all analysed cases, gives the exposure a log odds ratio of {fit.log_odds_ratio:.3f} (standard "
        f"error {fit.standard_error:.3f}), adjusted for {names(fit.adjusted_for) or 'no covariate'}."
    )
