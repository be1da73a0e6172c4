"""`power`: how many cases a study needs, before it is made."""

import os
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from casesquared._api.result import Output, drawn
from casesquared._base.errors import StudyWarning
from casesquared._base.paths import place
from casesquared._document import planning
from casesquared._findings.findings import Source
from casesquared._findings.planning import PowerFindings, find_plans
from casesquared._plan.assumptions import GridAxis
from casesquared._plan.question import Question
from casesquared._version import __version__

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False)
class Power(Output, PowerFindings):
    """What `power` finds. `plans` has a study for each combination of biases."""

    @property
    def protocol(self) -> str | None:
        """A sentence to paste into a protocol. None if no bias has an answer."""
        return planning.protocol(self)

    def to_dict(self) -> dict[str, Any]:
        """The JSON output, as plain values."""
        written = super().to_dict()
        return written | {"protocol": written.get("protocol", self.protocol)}

    def to_markdown(self, table: str = "power") -> str:
        """The table, as Markdown."""
        return super().to_markdown(table)

    def to_latex(self, table: str = "power") -> str:
        """The table, as a LaTeX tabular."""
        return super().to_latex(table)

    def to_csv(self, path: str | os.PathLike[str], table: str = "power") -> None:
        """Write the table, with its numbers in full."""
        super().to_csv(path, table)

    def plot_power(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the power against the number of narrow cases on `ax`, or on a new figure, and return the Axes."""
        return drawn(planning.curves(self), ax)

    def save(self, directory: str | os.PathLike[str]) -> None:
        """Write the reports, `results.json`, the table and the figure. A name in .docx gets the Word report alone."""
        self._save_report(place(directory))


def power(
    *,
    exposed_share: float,
    narrow_cases: int | None = None,
    odds_ratio: float | None = None,
    power: float | None = None,
    ratio: float = Question.ratio,
    matched: bool = False,
    correlation: float | None = None,
    gamma: GridAxis = None,
    theta: GridAxis = None,
    delta: GridAxis = None,
    alpha: float = Question.alpha,
) -> Power:
    """Plan a study: from two of the number of narrow cases, the odds ratio and the power, find the third.

    Power is the chance that the exact test of `analyze` rejects at the combined bias Γ·Θ·Δ, when in truth there is
    no bias. If that bias is at least the odds ratio, no number of cases is enough.

    Parameters
    ----------
    exposed_share
        The share of marginal cases that are exposed, such as 0.3.
    narrow_cases, odds_ratio, power
        Give two. The odds ratio is the true one, of exposure in narrow against marginal cases.
    ratio
        Marginal cases for each narrow case. In one table it may be any positive number.
    matched, correlation
        Each narrow case forms a set with `ratio` marginal ones, whose exposures have that correlation with its own
        (0.2 unless given). The model is that of Dupont, Biometrics 44 (1988), 1157–1168.
    gamma, theta, delta
        The biases that the test allows for. Each combination gets an answer.
    alpha
        The one-sided level of the test.

    Examples
    --------
    >>> (plan,) = power(exposed_share=0.3, odds_ratio=2, narrow_cases=188, alpha=0.025).plans
    >>> round(plan.power, 4)
    0.8803
    """
    question = Question.of(locals())
    result = Power(**find_plans(question), source=Source(__version__, question.as_call()))
    for notice in result.notices:
        warnings.warn(StudyWarning(notice.message), stacklevel=2)
    return result
