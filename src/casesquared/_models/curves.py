"""Finer curves in a number, for where a line and three bends cannot follow it, as over several seasons."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from casesquared._base.arrays import Floats, Ints
from casesquared._cases.column import MISSING, Column
from casesquared._models.terms import Terms

_YEAR = 365.25
_BINS, _MONTHS = 20, 12
_USUAL_TERMS = 4
"""The line and the bends have each taken a degree of freedom from the bins."""
_LEVEL = 0.02
_LEAST_VARIANCE = 0.005
"""Of the part of the logit that the bins show. Less could move an odds ratio by only about half a percent."""


class Curve(NamedTuple):
    """A number cut into bins, in which to look for what the usual terms missed."""

    owner: int
    places: Floats
    """For each pattern, a place from 0 to 1 among the number's values, or within the year. NaN if it is missing."""
    is_seasonal: bool

    def shows(self, residuals: Floats, weights: Floats) -> bool:
        """By Pearson's test of the residuals, summed in each bin."""
        known = ~np.isnan(self.places)
        bins = (self.places[known] * (_MONTHS if self.is_seasonal else _BINS)).astype(np.int64)
        sums, variances = np.bincount(bins, residuals[known]), np.bincount(bins, weights[known])
        freedom = np.count_nonzero(variances) - (1 if self.is_seasonal else _USUAL_TERMS)
        statistic = np.sum(sums**2 / (variances + 0.25))  # which keeps a nearly empty bin from deciding
        return bool(freedom > 0 and statistic > chdtri(freedom, _LEVEL) + _LEAST_VARIANCE * variances.sum())

    def columns(self) -> Floats:
        """Waves of a year and of half a year; or else a linear spline, with a knot at each edge of a bin."""
        if self.is_seasonal:
            angles = 2 * np.pi * np.outer(self.places, [1, 2])
            columns = np.hstack([np.sin(angles), np.cos(angles)])
        else:
            columns = np.maximum(1 - np.abs(_BINS * self.places[:, None] - np.arange(_BINS + 1)), 0)
        return np.where(np.isnan(columns), 0.0, columns)


def curves_of(terms: Terms) -> Iterator[Curve]:
    for owner, column in enumerate(terms.columns):
        number = column.behind if column.hides_a_number else None if column.is_categorical else column
        if number is None or len(number.levels) <= _USUAL_TERMS:
            continue
        codes = number.codes[terms.first]
        yield Curve(owner, _of_patterns(_ranks(number, codes, terms.cases), codes), is_seasonal=False)
        if number.kind == "date" and np.ptp(number.levels) > _YEAR:
            yield Curve(owner, _of_patterns(number.levels / _YEAR % 1, codes), is_seasonal=True)


def _ranks(number: Column, codes: Ints, cases: Floats) -> Floats:
    """For each value, the share of the cases below it, and half of its own."""
    held = np.bincount(codes[codes != MISSING], cases[codes != MISSING], len(number.levels))
    ranks: Floats = (held.cumsum() - held / 2) / held.sum()
    return ranks


def _of_patterns(of_levels: Floats, codes: Ints) -> Floats:
    return np.where(codes == MISSING, np.nan, of_levels[codes])
