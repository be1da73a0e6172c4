"""The pipeline's list of findings. Each line is an attribute of results, a key of the JSON, and its finder."""

from collections.abc import Callable
from dataclasses import MISSING, dataclass, field, fields
from functools import cached_property
from typing import Any

from casesquared._base.notices import Notice
from casesquared._cases.labels import Labels
from casesquared._designs.summary import DesignSummary
from casesquared._findings import balance as table_one
from casesquared._findings import balance_test as test
from casesquared._findings import benchmarks as yardstick
from casesquared._findings import calibration as model
from casesquared._findings import flow, sensitivity
from casesquared._findings import imbalance as left
from casesquared._findings.analysis import Analysis
from casesquared._inference.odds_ratio import OddsRatio
from casesquared._inference.study import Bound, Study, Table, curve
from casesquared._plan.assumptions import Assumptions


def found(
    find: Callable[[Analysis], object], default: Any = None, *, bare: bool = False, key: str | None = None
) -> Any:
    """A finding, which JSON leaves out at its default. `bare` ones need only counts, and no cases."""
    metadata = {"find": find, "bare": bare or default is MISSING, "key": key}
    if callable(default):
        return field(default_factory=default, metadata=metadata)
    return field(default=default, metadata=metadata)


@dataclass(frozen=True)
class Source:
    """What reproduces a result."""

    version: str
    command: str
    file: str | None = None
    sha256: str | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class DesignFindings:
    """What is found without the exposure."""

    rows: flow.Rows | None = found(flow.rows)
    columns: dict[str, str] = found(flow.columns, dict)
    labels: Labels = found(lambda analysis: analysis.cases.labels, Labels)
    design: DesignSummary = found(flow.design, MISSING)
    balance_rows: tuple[table_one.BalanceRow, ...] = found(table_one.balance, (), key="balance")
    balance_test: test.BalanceTest | None = found(test.of_sets)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """The sentences of `notices`."""
    notices: tuple[Notice, ...] = ()
    source: Source


@dataclass(frozen=True, kw_only=True, repr=False)
class Findings(DesignFindings):
    study: Study = found(lambda analysis: analysis.study, MISSING, key="tables")
    assumptions: Assumptions = found(lambda analysis: analysis.plan.assumptions, MISSING)
    odds_ratio: OddsRatio = found(sensitivity.odds_ratio, MISSING)
    sensitivity_value: float | None = found(sensitivity.value, MISSING)
    without_bias: Bound = found(sensitivity.without_bias, MISSING)
    bounds: tuple[Bound, ...] = found(sensitivity.on_grid, MISSING)
    imbalance: left.Imbalance | None = found(left.imbalance)
    with_residual_bias: Bound | None = found(left.with_residual_bias)
    benchmarks: tuple[yardstick.Benchmark, ...] = found(yardstick.benchmarks, ())
    pooled: sensitivity.Pooled | None = found(sensitivity.pooled)
    calibration: model.Calibration | None = found(model.calibration)
    true_effect: int | None = field(default=None, metadata={"key": "simulated"})
    """The true attributable effect, which is known only for simulated cases."""

    @property
    def table(self) -> Table:
        """The sum of the study's tables."""
        return self.study.table

    @cached_property
    def curve(self) -> tuple[tuple[float, int], ...]:
        """Pairs of a combined bias and its bound. It is worked out on first use, and stored with the result."""
        return curve(self.study, self.sensitivity_value, self.bounds, self.assumptions)


def find_all(kind: type[DesignFindings], analysis: Analysis) -> dict[str, Any]:
    wanted = (
        each for each in fields(kind) if "find" in each.metadata and (analysis.has_cases or each.metadata["bare"])
    )
    return {each.name: analysis.of(each.metadata["find"]) for each in wanted}
