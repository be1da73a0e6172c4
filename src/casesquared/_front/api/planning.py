"""`power`: how many cases a study needs, before it is made."""

import os
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from casesquared._base.errors import StudyWarning
from casesquared._base.paths import place
from casesquared._front.api.keywords import known, taking
from casesquared._front.api.result import Output, drawn
from casesquared._plan.question import QUESTION_OPTIONS, Question
from casesquared._report.sections import planning
from casesquared._results.findings import Source
from casesquared._results.planning import PowerFindings, find_plans

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False)
class Power(Output, PowerFindings):
    """What `power` finds. `plans` has a study for each combination of biases."""

    _usual_table: ClassVar[str] = "power"

    @property
    def protocol(self) -> str | None:
        """A sentence to paste into a protocol. None if no bias has an answer."""
        return planning.protocol(self)

    def to_dict(self) -> dict[str, Any]:
        """The JSON output, as plain values."""
        written = super().to_dict()
        return written | {"protocol": written.get("protocol", self.protocol)}

    def plot_power(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the power against the number of narrow cases on `ax`, or on a new figure, and return the Axes."""
        return drawn(planning.curves(self), ax)

    def save(self, directory: str | os.PathLike[str]) -> None:
        """Write the reports, `results.json`, the table and the figure. A name in .docx gets the Word report alone."""
        self._save_report(place(directory))


@taking(QUESTION_OPTIONS, Question)
def power(*, exposed_share: float, **options: Any) -> Power:
    """Plan a study: from two of the number of narrow cases, the odds ratio and the power, find the third.

    Power is the chance that the exact test of `analyze` rejects at the combined bias Γ·Θ·Δ, when in truth there is
    no bias. If that bias is at least the odds ratio, no number of cases is enough.

    Parameters
    ----------
    {keywords}

    Returns
    -------
    Power

    Examples
    --------
    >>> (plan,) = power(exposed_share=0.3, odds_ratio=2, narrow_cases=188, alpha=0.025).plans
    >>> round(plan.power, 4)
    0.8803
    """
    question = Question.of(known(power, options) | {"exposed_share": exposed_share})
    result = Power(**find_plans(question), source=Source.of(question.as_call()))
    for notice in result.notices:
        warnings.warn(StudyWarning(notice.message), stacklevel=2)
    return result
