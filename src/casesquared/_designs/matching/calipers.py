"""Calipers as spans of whole numbers, so that every later comparison is exact, and as a measure of closeness."""

import numpy as np

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._data.cases import Caliper


def spans(caliper: Caliper, narrow: Bools) -> Ints:
    """Two rows: the first and the last level that each narrow case accepts, or a marginal case's level twice."""
    levels, codes = caliper.column.levels, caliper.column.codes
    # In binary, 1.1 − 0.8 exceeds 0.3. Allow for the rounding of the two values, the width and the sum:
    # under half a unit of the 15th digit, so no two numbers that people write are confused.
    width = caliper.width + 2 * np.finfo(float).eps * (np.abs(levels) + caliper.width)
    first = np.searchsorted(levels, levels - width)[codes]
    last = np.searchsorted(levels, levels + width, side="right")[codes] - 1
    return np.where(narrow, [first, last], codes)


def positions(caliper: Caliper) -> Floats:
    """Each case's value, counted in widths of the caliper.

    A gap that no pair can span is cut to two widths, so that a wild value costs the others no precision.
    """
    with np.errstate(over="ignore"):
        steps = np.minimum(np.diff(caliper.column.levels) / caliper.width, 2)
    along: Floats = np.concatenate([[0], steps.cumsum()])[caliper.column.codes]
    return along
