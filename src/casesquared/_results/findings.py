"""The pipeline's list of findings. Each line is an attribute of results, a key of the JSON, and its finder."""

from collections.abc import Callable
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy

from casesquared._base.messages import Message
from casesquared._base.notices import Notice, in_python
from casesquared._base.threads import one_thread
from casesquared._data.labels import Labels
from casesquared._designs.summary import DesignSummary
from casesquared._method import other_analyses, sensitivity
from casesquared._method.adjusted_analysis.rung import Ladder
from casesquared._method.allowance import Imbalance, imbalance
from casesquared._method.analysis import Analysis, terms
from casesquared._method.balance.table import BalanceRow, balance
from casesquared._method.balance.test import BalanceTest, of_sets
from casesquared._method.benchmarks import Benchmark, benchmarks
from casesquared._method.calibration.reference_values import Calibration, calibration
from casesquared._method.estimates import Estimate
from casesquared._method.gaps import Gaps, gaps
from casesquared._method.headline import Headline, best_guess, headline, headline_of, leading
from casesquared._method.model import Bound, combined_bias
from casesquared._method.odds_ratio import OddsRatio
from casesquared._method.other_analyses import plain_terms, regression_odds_ratio
from casesquared._method.study import Study, Table
from casesquared._method.unknown_exposures import UnknownExposure, unknown_exposure
from casesquared._plan.assumptions import Assumptions
from casesquared._results import flow
from casesquared._results.presentation import Presentation, presentation
from casesquared._version import __version__

WITHOUT_EXPOSURE = (balance, of_sets, terms, plain_terms)
"""The costly finders whose findings several exposures can share."""


def found(
    find: Callable[[Analysis], object], default: Any = None, *, bare: bool = False, key: str | None = None
) -> Any:
    """A finding, which JSON leaves out at its default. `bare` ones need only counts, and no cases."""
    metadata = {"find": find, "bare": bare or default is MISSING, "key": key}
    if callable(default):
        return field(default_factory=default, metadata=metadata)
    return field(default=default, metadata=metadata)


@dataclass(frozen=True)
class InputFile:
    file: str
    sha256: str


@dataclass(frozen=True)
class Source:
    """What reproduces a result."""

    version: str
    command: str
    file: str | None = None
    sha256: str | None = None
    files: tuple[InputFile, ...] | None = None
    """Each file of a stack. `file` then lists their names, and `sha256` is of their bytes one after another."""
    numpy: str | None = None
    scipy: str | None = None
    """The versions of these libraries, whose rounding can change the sets. Releases up to 0.3.0 did not note them."""

    @classmethod
    def of(cls, command: str, *of_input: Any) -> Self:
        """That of a result which is being computed now."""
        return replace(cls(__version__, command, *of_input), numpy=np.__version__, scipy=scipy.__version__)


@dataclass(frozen=True, kw_only=True, repr=False)
class DesignFindings:
    """What is found without the exposure."""

    rows: flow.Rows | None = found(flow.rows)
    columns: dict[str, Message] = found(flow.columns, dict)
    labels: Labels = found(lambda analysis: analysis.cases.labels, Labels)
    design: DesignSummary = found(flow.design, MISSING)
    balance_rows: tuple[BalanceRow, ...] = found(balance, (), key="balance")
    balance_test: BalanceTest | None = found(of_sets)
    presentation: Presentation = found(presentation, Presentation, bare=True)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """The sentences of `notices`."""
    notices: tuple[Notice, ...] = ()
    source: Source


@dataclass(frozen=True, kw_only=True, repr=False)
class Findings(DesignFindings):
    study: Study = found(sensitivity.study, MISSING, key="tables")
    assumptions: Assumptions = found(lambda analysis: analysis.plan.assumptions, MISSING)
    odds_ratio: OddsRatio = found(other_analyses.odds_ratio, MISSING)
    crude_odds_ratio: OddsRatio | None = found(other_analyses.crude_odds_ratio)
    crude_table: Table | None = found(other_analyses.crude_table)
    regression_odds_ratio: OddsRatio | None = found(regression_odds_ratio)
    regression_is_conditional: bool | None = found(other_analyses.is_conditional)
    e_value: other_analyses.EValue | None = found(other_analyses.e_value, bare=True)
    effectiveness: other_analyses.Effectiveness | None = found(other_analyses.effectiveness)
    estimate: Estimate | None = found(best_guess, bare=True)
    sensitivity_value: float | None = found(sensitivity.value, MISSING)
    without_bias: Bound = found(sensitivity.without_bias, MISSING)
    headline: Headline = found(headline, bare=True)
    bounds: tuple[Bound, ...] = found(sensitivity.on_grid, MISSING)
    imbalance: Imbalance | None = found(imbalance)
    with_residual_bias: Bound | None = found(sensitivity.with_residual_bias)
    ladder: Ladder | None = found(sensitivity.ladder)
    gaps: Gaps | None = found(gaps)
    unknown_exposure: UnknownExposure | None = found(unknown_exposure)
    benchmarks: tuple[Benchmark, ...] = found(benchmarks, ())
    pooled: sensitivity.Pooled | None = found(sensitivity.pooled)
    calibration: Calibration | None = found(calibration)
    true_effect: int | None = field(default=None, metadata={"key": "simulated"})
    """The true attributable effect, which is known only for simulated cases."""

    def __post_init__(self) -> None:
        """Only its tables are stored, so a loaded study learns the rest here. Earlier releases stored no headline."""
        object.__setattr__(
            self, "study", sensitivity.answering(self.study, self.assumptions, self.imbalance, self.ladder)
        )
        if self.headline is None:
            row = leading(self.without_bias, self.with_residual_bias, self.imbalance)
            object.__setattr__(self, "headline", headline_of(row, self.sensitivity_value, self.odds_ratio))

    @property
    def table(self) -> Table:
        """The sum of the study's tables."""
        return self.study.table

    @cached_property
    def curve(self) -> tuple[tuple[float, int], ...]:
        """Pairs of a combined bias and its bound. It is worked out on first use, and stored with the result."""
        # It has every bound that a report prints, so that the live controls agree with them.
        known = {combined_bias(row): row.at_least for row in self.bounds} | {
            self.headline.gamma: self.headline.at_least
        }
        for row in self.benchmarks:
            known[row.gamma] = row.at_least
            if row.with_residual_bias is not None:
                known[row.gamma * self.headline.gamma] = row.with_residual_bias
        if self.with_residual_bias and not self.study._method().includes_allowance:
            known[self.with_residual_bias.gamma] = self.with_residual_bias.at_least
        with one_thread():
            return self.study._method().curve(self.sensitivity_value, known)

    def _estimates_along_curve(self) -> list[float]:
        """None are given where the rows lack an allowance that matters, or have the estimate of an earlier release."""
        if self.estimate is None or self.estimate.rough is None or self.headline.gamma > 1:
            return []
        return [self.study._method().estimate(*point) for point in self.curve]


def find_all(kind: type[DesignFindings], analysis: Analysis) -> dict[str, Any]:
    wanted = (
        each for each in fields(kind) if "find" in each.metadata and (analysis.has_cases or each.metadata["bare"])
    )
    with one_thread():
        values = {each.name: analysis.of(each.metadata["find"]) for each in wanted}
    notices = tuple(analysis.notices)
    return values | {"notes": tuple(analysis.notes), "notices": notices, "warnings": in_python(notices)}
