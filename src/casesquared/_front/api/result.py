"""What `match`, `analyze` and `table` return: findings, with methods that hand them to the document."""

import copy
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from casesquared._base.errors import InputError
from casesquared._base.paths import Inputs, place
from casesquared._method.model import as_frame
from casesquared._plan.plan import Plan
from casesquared._report import charts
from casesquared._report.blocks import Chart, TextTable
from casesquared._report.renderers import exports, text
from casesquared._report.saving import files
from casesquared._report.sections import charting, summary
from casesquared._report.sections.balance import NO_ROW, record
from casesquared._report.sections.contents import document, report_of
from casesquared._results.comparison import ComparedFindings
from casesquared._results.findings import DesignFindings, Findings
from casesquared._results.planning import PowerFindings
from casesquared._results.tidy import glance, tidy

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False)
class Output:
    """The ways in which any findings are shown and stored."""

    _usual_table: ClassVar[str] = "bounds"
    _rows: "pd.Index[int] | None" = field(default=None, compare=False)
    """The position in the input of each matched row."""
    _input: Inputs = field(default=None, compare=False)
    _plan: Plan | None = field(default=None, compare=False)
    _stored: dict[str, Any] | None = field(default=None, compare=False, init=False)
    """The JSON that it was loaded from. That is what it writes again, so that no key of a later release is lost."""

    def to_dict(self) -> dict[str, Any]:
        """The JSON output, as plain values."""
        from casesquared._results import codec

        return copy.deepcopy(self._stored) if self._stored else codec.written(self._findings)

    def to_json(self) -> str:
        """Strict JSON, with null for what is undefined or infinite."""
        from casesquared._results import codec

        return codec.to_json(self.to_dict())

    def to_markdown(self, table: str | None = None) -> str:
        """One of the tables "bounds", "counts", "balance", "benchmarks", "analyses" and "grid", as Markdown."""
        return exports.markdown(*self._tables(table))

    def to_latex(self, table: str | None = None) -> str:
        """One of the tables, as a LaTeX tabular."""
        return exports.latex(*self._tables(table))

    def to_csv(self, path: str | os.PathLike[str], table: str | None = None) -> None:
        """Write one of the tables, with its numbers in full."""
        files.save_csv(exports.joined(self._tables(table)), place(path), self._input)

    def tidy(self) -> "pd.DataFrame":
        """A row for each bound; for `match`, for each line of the balance table; and for `power`, for each plan."""
        return exports.frame(tidy(self._findings))

    def glance(self) -> "pd.DataFrame":
        """The headline and the design in one row, or in a row for each result of a comparison."""
        return exports.frame(glance(self._findings))

    def _tables(self, name: str | None) -> list[TextTable]:
        return exports.named(document(self._findings, "tables"), name or self._usual_table)

    @property
    def _findings(self) -> DesignFindings | ComparedFindings | PowerFindings:
        assert isinstance(self, DesignFindings | ComparedFindings | PowerFindings)
        return self

    def _save_report(self, path: Path) -> list[str]:
        """Returns the names of the files that were written."""
        report = document(self._findings, "report")
        if files.is_word_file(path):
            return [files.save_word(report, path, self._input)]
        matched = self.matched if isinstance(self, Outcome | Comparison) else None
        return files.save_report(report, self.to_json(), matched, self._plan, path, self._input)

    def __repr__(self) -> str:
        return text.render(document(self._findings, "python"))

    def _repr_html_(self) -> str:
        from casesquared._report.renderers import html

        return html.notebook(document(self._findings, "notebook"))


@dataclass(frozen=True, kw_only=True, repr=False)
class Outcome(Output, DesignFindings):
    """What the design stage finds, with or without an exposure."""

    matched: "pd.DataFrame | None" = field(default=None, compare=False)
    """The input rows that are in a set, with `matched_set`. None for one table, or after `load`."""

    @property
    def balance(self) -> "pd.DataFrame":
        """The balance table: a row for each level and each numeric column."""
        return exports.frame(list(map(record, self.balance_rows or [NO_ROW])))[: len(self.balance_rows)]

    def plot_balance(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the Love plot on `ax`, or on a new figure, and return the Axes."""
        return drawn(charting.differences(report_of(self, "report").one), ax)


@dataclass(frozen=True, kw_only=True, repr=False)
class Matching(Outcome):
    """The design stage alone: matched sets and their balance, made without the exposure."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the matched rows as CSV."""
        if self.matched is None:
            raise InputError("A loaded result holds no rows; open the matched file itself with `read`.")
        files.save_csv(self.matched, place(path), self._input)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Outcome, Findings):
    """A whole analysis. It prints as a summary in sentences."""

    def sensitivity_table(self) -> "pd.DataFrame":
        """`bounds` as a DataFrame. For other values, call `study.sensitivity_table`."""
        return as_frame(self.bounds, self.assumptions)

    def plot_sensitivity(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the bound against combined bias on `ax`, or on a new figure, and return the Axes."""
        return drawn(charting.curve(report_of(self, "report").one, charts.Curve), ax)

    def plot_contour(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the bound over Γ and Θ·Δ on `ax`, or on a new figure, and return the Axes."""
        return drawn(charting.curve(report_of(self, "report").one, charts.Contours), ax)

    def save(self, directory: str | os.PathLike[str]) -> None:
        """Write the reports, `results.json`, the study file, the tables, the figures and the matched rows.

        A name that ends in .docx gets the Word report alone.
        """
        self._save_report(place(directory))


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Output, ComparedFindings):
    """The analyses of several exposures or subgroups. Each of `results` has a whole `Result` as its `result`."""

    matched: "pd.DataFrame | None" = field(default=None, compare=False)
    """The input rows that are in a set, with `matched_set`, for all the subgroups and levels."""

    def summary_table(self) -> "pd.DataFrame":
        """A row for each result, with its odds ratio, estimate, bound, sensitivity value and p-values."""
        return exports.frame(summary.records(report_of(self, "python")))

    def plot_forest(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the odds ratios, with the bounds beside them, on `ax` or on a new figure, and return the Axes."""
        return drawn(charting.forest(report_of(self, "report")), ax)

    def save(self, directory: str | os.PathLike[str]) -> None:
        """Write the reports, `results.json`, the study file, the tables, the figures and the matched rows."""
        self._save_report(place(directory))


def drawn(chart: Chart, ax: "Axes | None") -> "Axes":
    from casesquared._report.figures import drawing

    return drawing.on_axes(chart, ax)
