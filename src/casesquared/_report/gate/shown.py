"""What leaves the gate. Any number in it may be `HIDDEN`, and any value from the data `WITHHELD`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from casesquared._base.notices import ReasonKind
from casesquared._data.labels import Labels
from casesquared._designs.summary import DesignSummary
from casesquared._method.allowance import Imbalance
from casesquared._method.balance.test import BalanceTest
from casesquared._method.benchmarks import Benchmark
from casesquared._method.calibration.reference_values import Calibration
from casesquared._method.estimates import Estimate
from casesquared._method.gaps import Gaps
from casesquared._method.headline import Headline
from casesquared._method.model import Bound, Description
from casesquared._method.odds_ratio import OddsRatio
from casesquared._method.other_analyses import Effectiveness, EValue
from casesquared._method.sensitivity import Pooled
from casesquared._method.study import Table
from casesquared._method.unknown_exposures import UnknownExposure
from casesquared._plan.assumptions import Assumptions
from casesquared._report.gate.levels import Largest, Levels
from casesquared._results.comparison import Compared, Heterogeneity, TypeHeterogeneity
from casesquared._results.findings import Source
from casesquared._results.presentation import Presentation

_OF_A_RESULT: Any = None
"""Stands in the fields that a design alone does not have. Only the sections of a result read those."""


@dataclass(frozen=True, kw_only=True)
class Shown:
    """One result or one design, with the names of `Findings`. It has no study, whose tables are all counts."""

    design: DesignSummary
    labels: Labels
    levels: Levels
    presentation: Presentation
    balance_test: BalanceTest | None
    is_fullest: bool
    """Whether no other result on the same design has more cases."""

    assumptions: Assumptions = _OF_A_RESULT
    method: Description = _OF_A_RESULT
    allowance: float = 1.0
    """The allowance that every bound already includes."""
    headline: Headline = _OF_A_RESULT
    table: Table = _OF_A_RESULT
    narrow_cases: tuple[int, int] = (0, 0)
    """The exposed narrow cases, and all narrow cases, of which a bound is a share. Both have any sampling weights."""
    pairs: tuple[int, ...] | None = None
    odds_ratio: OddsRatio = _OF_A_RESULT
    crude_table: Table | None = None
    crude_odds_ratio: OddsRatio | None = None
    regression_odds_ratio: OddsRatio | None = None
    regression_is_conditional: bool | None = None
    e_value: EValue | None = None
    effectiveness: Effectiveness | None = None
    estimate: Estimate | None = None
    sensitivity_value: float | None = None
    without_bias: Bound = _OF_A_RESULT
    bounds: tuple[Bound, ...] = ()
    curve: Callable[[], Sequence[tuple[float, int]]] = tuple
    estimates_along_curve: Callable[[], Sequence[float]] = tuple
    """These two are functions, since only a figure needs them and they take time."""
    imbalance: Imbalance | None = None
    with_residual_bias: Bound | None = None
    gaps: Gaps | None = None
    unknown_exposure: UnknownExposure | None = None
    benchmarks: tuple[Benchmark, ...] = ()
    pooled: Pooled | None = None
    calibration: Calibration | None = None
    true_effect: int | None = None
    outlasts_holm: bool = True


class Entry(NamedTuple):
    compared: Compared
    """The result's keys and its adjusted p-value, without the result itself."""
    found: Shown | None


class Excluded(NamedTuple):
    """The rows that were excluded for one reason."""

    kind: ReasonKind
    column: str
    sign: str
    values: Sequence[str]
    words: str
    """The reason as the analyst's own output gives it. Empty in what is shared, unless its kind is unknown."""
    rows: int
    narrow: int
    marginal: int


class ShownRows(NamedTuple):
    read: int
    analyzed: int
    excluded: Sequence[Excluded]


@dataclass(frozen=True)
class Passed:
    """All that a document may show."""

    entries: Sequence[Entry]
    rows: ShownRows | None
    reading: Sequence[str]
    warnings: Sequence[str]
    source: Source
    """Its command is empty if it holds what must not be shared."""
    below: int
    least_balanced: tuple[str, Largest] | None
    """The adjusted column with the largest difference left. It is found before any is hidden or rounded."""
    by: str | None = None
    heterogeneity: Sequence[Heterogeneity] = ()
    type_heterogeneity: Sequence[TypeHeterogeneity] = ()
