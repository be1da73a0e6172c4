"""The bounds, the estimate and the sensitivity value of the study."""

from dataclasses import dataclass

from casesquared._base.messages import say
from casesquared._base.notices import Notice
from casesquared._findings.analysis import Analysis
from casesquared._findings.imbalance import Imbalance, can_differ, imbalance
from casesquared._inference.bounds import Bound, Inference, default_grid
from casesquared._inference.estimates import Estimate, estimate
from casesquared._inference.study import Study
from casesquared._plan.assumptions import Assumptions, Bias


@dataclass(frozen=True)
class Pooled:
    """The sum of a matched study's tables, analysed as one table. It can overstate the effect."""

    sensitivity_value: float | None
    bounds: tuple[Bound, ...]


def answering(study: Study, assumptions: Assumptions, left: Imbalance | None) -> Study:
    """The study as a result holds it, so that any further bound agrees with the result's own."""
    if left is None:
        return study._of_result(assumptions, 1.0, 1.0)
    return study._of_result(assumptions, left.allowance or 1.0, left.score_gamma or 1.0)


def study(analysis: Analysis) -> Study:
    return answering(analysis.study, analysis.plan.assumptions, _imbalance(analysis))


def inference(analysis: Analysis) -> Inference:
    return analysis.of(study)._inference()


def value(analysis: Analysis) -> float | None:
    """The combined bias at which the evidence of an effect ends; None if there is none to begin with."""
    found = analysis.of(inference)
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
    """The bound at the allowance, wherever the cases of a set can differ in what was measured."""
    left = analysis.of(imbalance)
    if left is None or not can_differ(analysis.cases):
        return None
    if left.allowance is None or left.allowance == 1:
        return analysis.of(without_bias)
    return analysis.of(inference).at_allowance(left.allowance)


def still_to_allow(analysis: Analysis) -> float:
    """The allowance where it matters and the bounds do not include it, as with the paper's bound; otherwise 1."""
    left = _imbalance(analysis)
    return left.allowance or 1.0 if left and left.matters and not left.included else 1.0


def leading(analysis: Analysis) -> Bound:
    """The bound to report."""
    allowed = analysis.of(with_residual_bias) if still_to_allow(analysis) > 1 else None
    return allowed or analysis.of(without_bias)


def best_guess(analysis: Analysis) -> Estimate | None:
    if analysis.odds_ratio.estimate is None:
        return None
    cases = analysis.of(leading).estimate or 0.0
    return estimate(analysis.study._tables, analysis.odds_ratio, cases, analysis.of(inference).score_gamma)


def pooled(analysis: Analysis) -> Pooled | None:
    if not analysis.design.is_pooled:
        return None
    whole = analysis.of(study).pooled()._inference()
    return Pooled(whole.sensitivity_value(), whole.bounds(_grid(analysis)))


def _imbalance(analysis: Analysis) -> Imbalance | None:
    return analysis.of(imbalance) if analysis.has_cases else None


def _grid(analysis: Analysis) -> tuple[Bias, ...]:
    return analysis.plan.grid or default_grid(analysis.of(value))


def _bounds(analysis: Analysis) -> tuple[Bound, ...]:
    return analysis.of(inference).bounds((Bias(), *_grid(analysis)), analysis.progress)
