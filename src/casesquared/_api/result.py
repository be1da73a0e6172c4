"""What `match`, `analyze` and `table` return. Their methods only hand over to the report."""

import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from casesquared._base.errors import InputError
from casesquared._base.paths import place
from casesquared._cases.labels import Labels
from casesquared._findings.values import BalanceRow, BalanceTest, Calibration, DesignSummary, Pooled, Rows, Source
from casesquared._inference.odds_ratio import OddsRatio
from casesquared._inference.study import Bound, Study, Table, as_frame, curve
from casesquared._output import exports, files, serial, text
from casesquared._plan.assumptions import Assumptions

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False)
class Outcome:
    """What the design stage finds, with or without an exposure."""

    design: DesignSummary
    source: Source
    rows: Rows | None = None
    """None for bare counts."""
    columns: dict[str, str] = field(default_factory=dict)
    """How each column in use was read."""
    matched: "pd.DataFrame | None" = field(default=None, compare=False)
    """The input rows that are in a set, with `matched_set`. None for one table, or after `load`."""
    balance_test: BalanceTest | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    _labels: Labels = field(default_factory=Labels)
    _balance: tuple[BalanceRow, ...] = ()
    _input: Path | None = field(default=None, compare=False)

    @property
    def balance(self) -> "pd.DataFrame":
        """The balance table: a row for each level and each numeric column."""
        return exports.balance_frame(self._balance)

    def plot_balance(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the Love plot on `ax`, or on a new figure, and return the Axes."""
        from casesquared._output import figures

        return figures.on_axes(figures.LOVE, self, ax)

    def to_dict(self) -> dict[str, Any]:
        """The JSON output, as plain values."""
        return serial.to_dict(self)

    def to_json(self) -> str:
        """Strict JSON, with null for what is undefined or infinite."""
        return serial.to_json(self.to_dict())

    def to_markdown(self, table: str = "bounds") -> str:
        """One of the tables "bounds", "counts" and "balance", as Markdown."""
        return exports.markdown(exports.named(self, table))

    def to_latex(self, table: str = "bounds") -> str:
        """One of the tables "bounds", "counts" and "balance", as a LaTeX tabular."""
        return exports.latex(exports.named(self, table))

    def to_csv(self, path: str | os.PathLike[str], table: str = "bounds") -> None:
        """Write one of the tables "bounds", "counts" and "balance", with its numbers in full."""
        files.save_csv(exports.frame(self, table), place(path), self._input)

    def _as_result(self) -> "Result | None":
        return self if isinstance(self, Result) else None

    def __repr__(self) -> str:
        return text.render(self, warnings=True)

    def _repr_html_(self) -> str:
        from casesquared._output import html

        return html.notebook(self)


@dataclass(frozen=True, kw_only=True, repr=False)
class Matching(Outcome):
    """The design stage alone: matched sets and their balance, made without the exposure."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the matched rows as CSV."""
        if self.matched is None:
            raise InputError("A loaded result holds no rows; open the matched file itself with `read`.")
        files.save_csv(self.matched, place(path), self._input)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Outcome):
    """A whole analysis. It prints as a summary in sentences."""

    study: Study
    assumptions: Assumptions
    odds_ratio: OddsRatio
    sensitivity_value: float | None
    """The combined bias at which the evidence of an effect ends; None if there is none to begin with."""
    without_bias: Bound
    """The bound at Γ = Θ = Δ = 1, whether or not `bounds` has it."""
    bounds: tuple[Bound, ...]
    with_residual_bias: Bound | None = None
    """If the balance test rejects, the bound at its residual sensitivity value, rounded up."""
    pooled: Pooled | None = None
    calibration: Calibration | None = None
    true_effect: int | None = None
    """The true attributable effect, which is known only for simulated cases."""

    @property
    def table(self) -> Table:
        """The sum of the study's tables."""
        return self.study.table

    def sensitivity_table(self) -> "pd.DataFrame":
        """`bounds` as a DataFrame. For other values, call `study.sensitivity_table`."""
        return as_frame(self.bounds)

    def plot_sensitivity(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the bound against combined bias on `ax`, or on a new figure, and return the Axes."""
        from casesquared._output import figures

        return figures.on_axes(figures.SENSITIVITY, self, ax)

    def plot_contour(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the bound over Γ and Θ·Δ on `ax`, or on a new figure, and return the Axes."""
        from casesquared._output import figures

        return figures.on_axes(figures.CONTOUR, self, ax)

    def save(self, directory: str | os.PathLike[str]) -> None:
        """Write `report.html`, `results.json`, the tables, the figures and the matched rows."""
        files.save_result(self, place(directory))

    @cached_property
    def _curve(self) -> tuple[tuple[float, int], ...]:
        return curve(self.study, self.sensitivity_value, self.bounds, self.assumptions)
