"""Calipers as spans of whole numbers, so that every later comparison is exact."""

import numpy as np

from casesquared._base.arrays import Bools, Ints
from casesquared._cases.cases import Caliper
from casesquared._designs.matching.runs import ascending_set


def spans(caliper: Caliper, narrow: Bools) -> Ints:
    """Two rows: the first and the last band that each narrow case accepts, or a marginal case's band twice.

    A band holds the marginal values that no narrow case tells apart. They are tied, and so become one pattern.
    """
    levels, codes = caliper.column.levels, caliper.column.codes
    # In binary, 1.1 − 0.8 exceeds 0.3. Allow for the rounding of the two values, the width and the sum:
    # under half a unit of the 15th digit, so no two numbers that people write are confused.
    width = caliper.width + 2 * np.finfo(float).eps * (np.abs(levels) + caliper.width)
    first = np.searchsorted(levels, levels - width)[codes[narrow]]
    past = np.searchsorted(levels, levels + width, side="right")[codes[narrow]]
    cuts = ascending_set(np.concatenate([[0], first, past]))
    band_start = cuts[np.searchsorted(cuts, codes[~narrow], side="right") - 1]
    bands = ascending_set(band_start)
    result = np.empty((2, len(codes)), np.int64)
    result[:, narrow] = np.searchsorted(bands, first), np.searchsorted(bands, past) - 1
    result[:, ~narrow] = np.searchsorted(bands, band_start)
    return result
