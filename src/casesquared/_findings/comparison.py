"""Several exposures or subgroups side by side."""

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from scipy.special import chdtrc

from casesquared._base.notices import Notice
from casesquared._findings.findings import Findings, Source
from casesquared._findings.flow import Rows


@dataclass(frozen=True, kw_only=True)
class Compared:
    """The result for one exposure in one subgroup."""

    exposure: str
    subgroup: str | None
    level: str | None = None
    """The exposed value or band, where each has a result of its own."""
    holm_p_value: float | None
    """The p-value for no effect and no bias, adjusted for all the results beside it."""
    log10_holm_p_value: float | None
    result: Findings | None
    """None if there was nothing to analyse. A warning then says why."""


@dataclass(frozen=True, kw_only=True)
class Heterogeneity:
    """Cochran's Q test of one odds ratio in all subgroups. The p-values are None if fewer than two could enter."""

    exposure: str
    level: str | None = None
    subgroups: int
    """Those that entered. One whose odds ratio is 0, infinite or undefined cannot."""
    p_value: float | None
    log10_p_value: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class ComparedFindings:
    results: tuple[Compared, ...]
    by: str | None = None
    rows: Rows | None = None
    """Of the whole file. With several exposures or levels, it stops before any case is excluded for its exposure."""
    columns: dict[str, str] | None = None
    heterogeneity: tuple[Heterogeneity, ...] | None = None
    warnings: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    source: Source


def heterogeneity(results: Sequence[Compared]) -> Iterator[Heterogeneity]:
    """Q = Σ w·(log OR − its weighted mean)², where w is the information of a log odds ratio: the variance of T."""
    for (exposure, level), compared in groupby(results, key=lambda each: (each.exposure, each.level)):
        logs, weights = [], []
        for found in (each.result for each in compared if each.result):
            if (ratio := found.odds_ratio.estimate) and math.isfinite(ratio):
                logs.append(math.log(ratio))
                weights.append(found.study._tables.moments(logs[-1])[1])
        p_value = log10 = None
        if len(logs) > 1:
            q = weights @ (np.array(logs) - np.average(logs, weights=weights)) ** 2
            p_value = float(chdtrc(len(logs) - 1, q))
            log10 = math.log10(max(p_value, sys.float_info.min))
        yield Heterogeneity(exposure=exposure, level=level, subgroups=len(logs), p_value=p_value, log10_p_value=log10)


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
