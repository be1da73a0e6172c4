"""The last step of every analysis: a study and the assumptions → a result."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import TypeVar

from casesquared._api.result import Outcome, Result
from casesquared._base.errors import StudyWarning
from casesquared._base.numerals import ceiling
from casesquared._findings.values import Calibration, DesignSummary, Pooled, Source
from casesquared._inference.study import Study, bounds, default_grid, sensitivity_value
from casesquared._plan.assumptions import Assumptions, Bias, GridAxis
from casesquared._plan.plan import Plan
from casesquared._version import __version__

_Outcome = TypeVar("_Outcome", bound=Outcome)


def table(
    exposed_narrow: int,
    unexposed_narrow: int,
    exposed_marginal: int,
    unexposed_marginal: int,
    *,
    gamma: GridAxis = None,
    theta: GridAxis = None,
    delta: GridAxis = None,
    alpha: float = 0.05,
    method: str = "exact",
    violators: int = 0,
    two_sided: bool = False,
) -> Result:
    """Analyse one 2×2 table. The keywords are those of `Study.sensitivity_table`.

    Examples
    --------
    >>> [bound.at_least for bound in table(247, 1118, 183, 2547, gamma=[1, 1.5, 2]).bounds]
    [147, 101, 54]
    """
    plan = Plan.of(locals())
    study = Study.from_counts(exposed_narrow, unexposed_narrow, exposed_marginal, unexposed_marginal)
    source = Source(__version__, plan.as_call("table", map(str, study.table)))
    stage = Outcome(design=DesignSummary("table", 1, study.table.narrow, study.table.marginal), source=source)
    return announced(conclude(stage, study, plan.grid, plan.assumptions))


def conclude(
    stage: Outcome,
    study: Study,
    grid: tuple[Bias, ...] | None,
    assumptions: Assumptions,
    calibration: Calibration | None = None,
) -> Result:
    value = sensitivity_value(study, assumptions)
    grid = grid or default_grid(value)
    without_bias, *rows = bounds(study, (Bias(), *grid), assumptions)
    pooled = None
    if stage.design.kind in ("matched", "sets"):
        whole = study.pooled()
        pooled = Pooled(sensitivity_value(whole, assumptions), bounds(whole, grid, assumptions))

    with_residual_bias = None
    if stage.balance_test and (residual := stage.balance_test.residual_sensitivity_value) > 1:
        (with_residual_bias,) = bounds(study, [Bias(ceiling(residual))], assumptions)

    result = Result(
        **{each.name: getattr(stage, each.name) for each in fields(stage)},
        study=study,
        assumptions=assumptions,
        odds_ratio=study.odds_ratio(alpha=assumptions.alpha),
        sensitivity_value=value,
        without_bias=without_bias,
        bounds=tuple(rows),
        pooled=pooled,
        calibration=calibration,
        with_residual_bias=with_residual_bias,
    )
    return replace(result, warnings=(*result.warnings, *_cautions(result)))


def _cautions(result: Result) -> Iterator[str]:
    if result.odds_ratio.high is not None and result.odds_ratio.high < 1:
        yield (
            "The exposure is clearly rarer among narrow cases than among marginal ones. Check that the case types "
            "and the exposure groups are the right way round; if the exposure prevents cases, the method does not "
            "apply."
        )
    fit, value = result.calibration, result.sensitivity_value
    if fit and value and fit.log_odds_ratio < math.log(value):
        yield (
            "The calibration model's odds ratio is below the sensitivity value, so it misses confounding that the "
            "sets control, and its ratios are too low to be ceilings for this design. Give it what the sets were "
            "formed on as --covariates, or do not use them."
        )
    if result.assumptions.method == "normal":
        yield (
            "--method normal is the paper's approximation, and can give a higher bound than the exact method. "
            "Publish the exact one."
        )


def announced(outcome: _Outcome) -> _Outcome:
    """Raise the warnings too, so that a script which takes only the numbers is still told."""
    for warning in outcome.warnings:
        warnings.warn(warning, StudyWarning, stacklevel=3)
    return outcome
