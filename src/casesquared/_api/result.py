"""What `match`, `analyze` and `table` return: findings, with methods that hand them to the document."""

import copy
import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from casesquared._base.errors import InputError
from casesquared._base.paths import place
from casesquared._document import charts
from casesquared._document.balance import NO_ROW, record
from casesquared._document.blocks import Chart, Document
from casesquared._document.sections import document
from casesquared._document.view import Medium, ResultView, View
from casesquared._findings.findings import DesignFindings, Findings
from casesquared._inference.study import as_frame
from casesquared._output import exports, files, text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False)
class Outcome(DesignFindings):
    """What the design stage finds, with or without an exposure."""

    matched: "pd.DataFrame | None" = field(default=None, compare=False)
    """The input rows that are in a set, with `matched_set`. None for one table, or after `load`."""
    _input: Path | None = field(default=None, compare=False)
    _stored: dict[str, Any] | None = field(default=None, compare=False, init=False)
    """The JSON that it was loaded from. That is what it writes again, so that no key of a later release is lost."""

    @property
    def balance(self) -> "pd.DataFrame":
        """The balance table: a row for each level and each numeric column."""
        return exports.frame(list(map(record, self.balance_rows)) or [record(NO_ROW)])[: len(self.balance_rows)]

    def plot_balance(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the Love plot on `ax`, or on a new figure, and return the Axes."""
        return _drawn(charts.differences(View(self, "report")), ax)

    def to_dict(self) -> dict[str, Any]:
        """The JSON output, as plain values."""
        from casesquared._output import codec

        return copy.deepcopy(self._stored) or codec.written(self)

    def to_json(self) -> str:
        """Strict JSON, with null for what is undefined or infinite."""
        from casesquared._output import codec

        return codec.to_json(self.to_dict())

    def to_markdown(self, table: str = "bounds") -> str:
        """One of the tables "bounds", "counts" and "balance", as Markdown."""
        return exports.markdown(exports.named(self._document("tables"), table))

    def to_latex(self, table: str = "bounds") -> str:
        """One of the tables "bounds", "counts" and "balance", as a LaTeX tabular."""
        return exports.latex(exports.named(self._document("tables"), table))

    def to_csv(self, path: str | os.PathLike[str], table: str = "bounds") -> None:
        """Write one of the tables "bounds", "counts" and "balance", with its numbers in full."""
        files.save_csv(exports.frame(exports.named(self._document("tables"), table).records), place(path), self._input)

    def _document(self, medium: Medium) -> Document:
        return document(self, medium)

    def __repr__(self) -> str:
        return text.render(self._document("python"))

    def _repr_html_(self) -> str:
        from casesquared._output import html

        return html.notebook(self._document("notebook"))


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
        return as_frame(self.bounds)

    def plot_sensitivity(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the bound against combined bias on `ax`, or on a new figure, and return the Axes."""
        return _drawn(charts.curve(ResultView(self, "report"), charts.Curve), ax)

    def plot_contour(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the bound over Γ and Θ·Δ on `ax`, or on a new figure, and return the Axes."""
        return _drawn(charts.curve(ResultView(self, "report"), charts.Contours), ax)

    def save(self, directory: str | os.PathLike[str]) -> None:
        """Write `report.html`, `results.json`, the tables, the figures and the matched rows."""
        files.save_report(self._document("report"), self.to_json(), self.matched, place(directory), self._input)


def load(path: str | os.PathLike[str]) -> Result | Matching:
    """Open a `results.json`, the folder that holds one, or saved `--json` output.

    Nothing is computed again. The result prints, plots and saves as it did, and its `study` can give further
    bounds. It has no `matched` rows: open `matched.csv` with `read`.
    """
    from casesquared._output import codec

    file = place(path) / "results.json" if place(path).is_dir() else place(path)
    try:
        stored = json.loads(file.read_bytes())
        if stored["format"] > codec.FORMAT:
            raise InputError(f"{file} has format {stored['format']}, from a later casesquared; upgrade to open it.")
        found = codec.loaded(stored)
        outcome = Result(**vars(found)) if isinstance(found, Findings) else Matching(**vars(found))
        vars(outcome)["_stored"] = stored
        if "curve" in stored:
            vars(outcome)["curve"] = tuple((float(bias), int(least)) for bias, least in stored["curve"])
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot open {file} ({error.strerror}).") from None
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{file} is not a whole result of casesquared ({type(error).__name__}: {error}).") from None
    return outcome


def _drawn(chart: Chart, ax: "Axes | None") -> "Axes":
    from casesquared._output import figures

    return figures.on_axes(chart, ax)
