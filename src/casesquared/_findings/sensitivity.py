"""The bounds and the sensitivity value of the study."""

from dataclasses import dataclass

from casesquared._base.notices import Notice
from casesquared._findings.analysis import Analysis
from casesquared._inference.study import Bound, bounds, default_grid, sensitivity_value
from casesquared._plan.assumptions import Bias


@dataclass(frozen=True)
class Pooled:
    """The sum of a matched study's tables, analysed as one table. It can overstate the effect."""

    sensitivity_value: float | None
    bounds: tuple[Bound, ...]


def value(analysis: Analysis) -> float | None:
    """The combined bias at which the evidence of an effect ends; None if there is none to begin with."""
    analysis.progress("Computing bounds")
    return sensitivity_value(analysis.study, analysis.plan.assumptions)


def without_bias(analysis: Analysis) -> Bound:
    """The bound at Γ = Θ = Δ = 1, whether or not the grid has it."""
    return analysis.of(_bounds)[0]


def on_grid(analysis: Analysis) -> tuple[Bound, ...]:
    if analysis.plan.method == "normal":
        found = "The normal method is the paper's approximation, and can give a higher bound than the exact method."
        analysis.notices.append(Notice("normal", found, "Publish the exact one."))
    return analysis.of(_bounds)[1:]


def pooled(analysis: Analysis) -> Pooled | None:
    if not analysis.design.is_pooled:
        return None
    whole, assumptions = analysis.study.pooled(), analysis.plan.assumptions
    return Pooled(sensitivity_value(whole, assumptions), bounds(whole, _grid(analysis), assumptions))


def _grid(analysis: Analysis) -> tuple[Bias, ...]:
    return analysis.plan.grid or default_grid(analysis.of(value))


def _bounds(analysis: Analysis) -> tuple[Bound, ...]:
    return bounds(analysis.study, (Bias(), *_grid(analysis)), analysis.plan.assumptions, analysis.progress)
