"""Several exposures or subgroups side by side."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from casesquared._base.notices import Notice
from casesquared._findings.findings import Findings, Source


@dataclass(frozen=True, kw_only=True)
class Compared:
    """The result for one exposure in one subgroup."""

    exposure: str
    subgroup: str | None
    holm_p_value: float | None
    """The p-value for no effect and no bias, adjusted for all the results beside it."""
    log10_holm_p_value: float | None
    result: Findings | None
    """None if there was nothing to analyse. A warning then says why."""


@dataclass(frozen=True, kw_only=True, repr=False)
class ComparedFindings:
    results: tuple[Compared, ...]
    by: str | None = None
    warnings: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    source: Source


def holm(log10_p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment, in logarithms: the k-th smallest of m is multiplied by m − k + 1, and none
    may lie below the one before it.

    >>> [round(10**each, 6) for each in holm([math.log10(p) for p in (0.04, 0.01, 0.03)])]
    [0.06, 0.03, 0.06]
    """
    adjusted, highest = list(log10_p_values), -math.inf
    for rank, place in enumerate(sorted(range(len(adjusted)), key=adjusted.__getitem__)):
        adjusted[place] = highest = min(0.0, max(highest, adjusted[place] + math.log10(len(adjusted) - rank)))
    return adjusted
