"""From the rows that were read to the cases in the sets."""

from dataclasses import dataclass

from casesquared._designs.summary import DesignSummary
from casesquared._findings.analysis import Analysis


@dataclass(frozen=True)
class Rows:
    """What became of the rows of the input. `analyzed` and `excluded` add up to `read`."""

    read: int
    analyzed: int
    excluded: dict[str, int]
    """The rows left out for each reason."""


def rows(analysis: Analysis) -> Rows:
    excluded, analyzed = {each.reason: each.rows for each in analysis.cases.excluded}, len(analysis.cases.rows)
    return Rows(analyzed + sum(excluded.values()), analyzed, excluded)


def columns(analysis: Analysis) -> dict[str, str]:
    """How each column in use was read."""
    return {each.column: each.read_as for each in analysis.cases.readings}


def design(analysis: Analysis) -> DesignSummary:
    if analysis.has_cases:
        return analysis.sets.summary
    return DesignSummary(analysis.design.kind, 1, analysis.study.table.narrow, analysis.study.table.marginal)
