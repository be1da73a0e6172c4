"""Finer curves in a number, for where a line and three bends cannot follow it, as over the waves of an epidemic."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from casesquared._base.arrays import Floats, Ints
from casesquared._data.cells.column import MISSING
from casesquared._models.tallies import at_levels
from casesquared._models.terms import Terms

_BINS = 20
_MANY_BEYOND = 500
_USUAL_TERMS = 4
"""The line and the bends have each taken a degree of freedom from the bins."""
_LEVEL = 0.02
_LEAST_VARIANCE = 0.005
"""Of the part of the logit that the bins show. Less could move an odds ratio by only about half a percent."""


def finer_curves(
    terms: Terms, misfits: Sequence[tuple[Floats, Floats]], marginal: Floats | None
) -> Iterator[tuple[int, Floats]]:
    """The place of a column, and the terms to add for it. A misfit is each pattern's residual and its variance.

    Given each pattern's `marginal` cases, a number gets no curve if many lie beyond them: no design could balance it.
    """
    for owner, column in enumerate(terms.columns):
        number = column.as_number
        if number is None or len(number.levels) <= _USUAL_TERMS:
            continue
        codes = number.codes[terms.first]
        known = codes != MISSING
        held = at_levels(replace(number, codes=codes), terms.cases)[:-1]
        if marginal is not None and _beyond(held, codes[known & (marginal > 0)]) >= _MANY_BEYOND:
            continue
        places = (_BINS * (held.cumsum() - held / 2) / held.sum())[codes]
        bins = places[known].astype(np.int64)
        if any(_fails(bins, residuals[known], variances[known]) for residuals, variances in misfits):
            # A linear spline, with a knot at each edge of a bin.
            yield owner, known[:, None] * np.maximum(1 - np.abs(places[:, None] - np.arange(_BINS + 1)), 0)


def _beyond(held: Floats, codes: Ints) -> float:
    """The cases whose value is outside the range of these codes."""
    return float(held.sum() - held[codes.min(initial=len(held)) : codes.max(initial=0) + 1].sum())


def _fails(bins: Ints, residuals: Floats, variances: Floats) -> bool:
    """Pearson's test of the residuals, summed in each bin."""
    sums, variances = np.bincount(bins, residuals), np.asarray(np.bincount(bins, variances), float)
    freedom = np.count_nonzero(variances) - _USUAL_TERMS
    statistic = np.sum(sums**2 / (variances + 0.25))  # which keeps a nearly empty bin from deciding
    return bool(freedom > 0 and statistic > chdtri(freedom, _LEVEL) + _LEAST_VARIANCE * variances.sum())
