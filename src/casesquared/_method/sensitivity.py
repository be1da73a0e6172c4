"""docs/method.md, "The headline". The bounds, the estimate and the sensitivity value of the study."""

from dataclasses import dataclass

from casesquared._base.messages import say
from casesquared._base.notices import Notice
from casesquared._method.adjusted_analysis.rung import Ladder
from casesquared._method.adjusted_bound import AdjustedBound
from casesquared._method.adjusted_doubts import doubts
from casesquared._method.allowance import Imbalance, can_differ, imbalance, yardstick
from casesquared._method.analysis import Analysis
from casesquared._method.model import Bound, Evidence, Method, default_grid
from casesquared._method.study import Study
from casesquared._plan.assumptions import Assumptions, Bias


@dataclass(frozen=True)
class Pooled:
    """The sum of a matched study's tables, analysed as one table. It can overstate the effect."""

    sensitivity_value: float | None
    bounds: tuple[Bound, ...]


def answering(study: Study, assumptions: Assumptions, left: Imbalance | None, ladder: Ladder | None) -> Study:
    """The study as a result holds it, so that any further bound agrees with the result's own."""
    allowance, score_gamma = (left.allowance, left.score_gamma) if left else (None, None)
    return study._of_result(assumptions, allowance=allowance or 1.0, score_gamma=score_gamma or 1.0, ladder=ladder)


def study(analysis: Analysis) -> Study:
    return answering(analysis.study, analysis.plan.assumptions, analysis.of(imbalance), analysis.of(ladder))


def ladder(analysis: Analysis) -> Ladder | None:
    """The weighted tables of the adjusted analysis, where that is the method or the yardstick of the sets."""
    if analysis.design.weighs_cases:
        evidence = Evidence(analysis.study._tables, ladder=analysis.weighting.ladder)
        analysis.notices.extend(doubts(AdjustedBound(evidence, analysis.plan.assumptions), analysis.cases))
        return analysis.weighting.ladder
    model = analysis.of(yardstick) if analysis.has_cases else None
    return model.ladder if model else None


def method(analysis: Analysis) -> Method:
    return analysis.of(study)._method()


def value(analysis: Analysis) -> float | None:
    """The combined bias at which the evidence of an effect ends; None if there is none to begin with."""
    found = analysis.of(method)
    analysis.progress("Computing bounds")
    return found.sensitivity_value()


def without_bias(analysis: Analysis) -> Bound:
    """The bound at Γ = Θ = Δ = 1, whether or not the grid has it."""
    return analysis.of(_bounds)[0]


def on_grid(analysis: Analysis) -> tuple[Bound, ...]:
    if analysis.plan.method == "normal":
        found = say(
            "The normal method is the paper's approximation, and can give a higher bound than the exact method."
        )
        analysis.notices.append(Notice("normal", found, say("Publish the exact one.")))
    return analysis.of(_bounds)[1:]


def with_residual_bias(analysis: Analysis) -> Bound | None:
    """The bound at the allowance, wherever there are covariates, or the cases of a stratum can differ."""
    left = analysis.of(imbalance)
    if left is None or not (bool(analysis.cases.matched_on) or analysis.of(can_differ)):
        return None
    if left.allowance is None or left.allowance == 1:
        return analysis.of(without_bias)
    return analysis.of(method).at_allowance()


def pooled(analysis: Analysis) -> Pooled | None:
    if not analysis.design.is_pooled:
        return None
    whole = analysis.of(study).pooled()._method()
    return Pooled(whole.sensitivity_value(), whole.bounds(_grid(analysis)))


def _grid(analysis: Analysis) -> tuple[Bias, ...]:
    return analysis.plan.grid or default_grid(analysis.of(value))


def _bounds(analysis: Analysis) -> tuple[Bound, ...]:
    return analysis.of(method).bounds((Bias(), *_grid(analysis)), analysis.progress)
