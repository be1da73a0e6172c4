"""docs/method.md, "The headline". The numbers to report. Every front end and every sentence reads them from here."""

from dataclasses import dataclass

from casesquared._method import sensitivity
from casesquared._method.allowance import Imbalance, imbalance
from casesquared._method.analysis import Analysis
from casesquared._method.estimates import Estimate
from casesquared._method.model import Bound
from casesquared._method.odds_ratio import OddsRatio
from casesquared._method.worst_case.choice import Exactness


@dataclass(frozen=True)
class Headline:
    """What a study shows with no hidden bias. Any allowance for measured confounding that matters is included."""

    at_least: int
    estimate: float | None
    """None where the bound is 0, since there is then no evidence of an effect."""
    p_value: float
    log10_p_value: float
    sensitivity_value: float | None
    """The combined bias, on top of the allowance, at which the evidence ends. None where the bound is 0."""
    odds_ratio: OddsRatio
    """That of the yardstick where the allowance matters, and otherwise the study's own."""
    gamma: float
    """The Γ at which the result's own rows give this bound: 1, unless they lack an allowance that matters."""
    worst_case: Exactness
    paper_at_least: int | None


def leading(without_bias: Bound, at_allowance: Bound | None, left: Imbalance | None) -> Bound:
    """The bound at the allowance leads where the allowance matters, unless every bound includes it already."""
    if left and at_allowance and left.matters and not left.included:
        return at_allowance
    return without_bias


def headline_of(row: Bound, sensitivity_value: float | None, ratio: OddsRatio) -> Headline:
    """From the leading row, and the sensitivity value of the result's own rows."""
    return Headline(
        at_least=row.at_least,
        estimate=row.estimate if row.at_least else None,
        p_value=row.p_value,
        log10_p_value=row.log10_p_value,
        sensitivity_value=max(sensitivity_value / row.gamma, 1.0) if sensitivity_value and row.at_least else None,
        odds_ratio=ratio,
        gamma=row.gamma,
        worst_case=row.worst_case,
        paper_at_least=row.paper_at_least,
    )


def headline(analysis: Analysis) -> Headline:
    left = analysis.of(imbalance)
    ratio = left.odds_ratio if left and left.matters and left.odds_ratio else analysis.odds_ratio
    return headline_of(_leading(analysis), analysis.of(sensitivity.value), ratio)


def best_guess(analysis: Analysis) -> Estimate | None:
    if analysis.odds_ratio.estimate is None:
        return None
    cases, ratio = _leading(analysis).estimate or 0.0, analysis.of(headline).odds_ratio
    return analysis.of(sensitivity.method).about_estimate(cases, ratio)


def _leading(analysis: Analysis) -> Bound:
    without_bias, at_allowance = analysis.of(sensitivity.without_bias), analysis.of(sensitivity.with_residual_bias)
    return leading(without_bias, at_allowance, analysis.of(imbalance))
