"""From the rows that were read to the cases in the sets."""

from dataclasses import dataclass, replace

from casesquared._base.messages import Message
from casesquared._base.notices import Reason
from casesquared._data.cases import Cases, Exclusion
from casesquared._designs.summary import DesignSummary
from casesquared._method.analysis import Analysis


@dataclass(frozen=True)
class Rows:
    """What became of the rows of the input. `analyzed` and `excluded` add up to `read`.

    A tallied row counts once for each of its cases.
    """

    read: int
    analyzed: int
    excluded: dict[Reason, int]
    """The rows left out for each reason."""
    excluded_by_type: tuple[Exclusion, ...] | None = None


def rows(analysis: Analysis) -> Rows:
    return rows_of(analysis.cases)


def rows_of(cases: Cases) -> Rows:
    return Rows(cases.read, cases.analyzed, {each.reason: each.rows for each in cases.excluded}, cases.excluded)


def columns(analysis: Analysis) -> dict[str, Message]:
    """How each column in use was read."""
    return {each.column: each.read_as for each in analysis.cases.readings}


def design(analysis: Analysis) -> DesignSummary:
    if analysis.design.weighs_cases and analysis.cases.exposed is not None:
        first = analysis.weighting.ladder.rungs[0]
        return replace(
            analysis.sets.summary, design_effect=first.design_effect, degrees_of_freedom=first.degrees_of_freedom
        )
    if analysis.has_cases:
        return analysis.sets.summary
    return DesignSummary(analysis.design.kind, 1, analysis.study.table.narrow, analysis.study.table.marginal)
