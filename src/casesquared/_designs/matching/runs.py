"""Index arithmetic for runs of unequal length that are laid end to end."""

import numpy as np

from casesquared._base.arrays import Ints


def starts(sizes: Ints) -> Ints:
    """Where each run begins."""
    return np.cumsum(sizes) - sizes


def unroll(sizes: Ints) -> tuple[Ints, Ints]:
    """For each entry, its run and its place in that run.

    >>> unroll(np.array([2, 0, 3]))
    (array([0, 0, 2, 2, 2]), array([0, 1, 0, 1, 2]))
    """
    run = np.repeat(np.arange(len(sizes)), sizes)
    return run, np.arange(len(run)) - starts(sizes)[run]


def turns(values: Ints) -> Ints:
    """For each entry, how often its value has come before.

    >>> turns(np.array([4, 1, 4, 4, 1]))
    array([0, 0, 1, 2, 1])
    """
    before = np.empty_like(values)
    before[np.argsort(values, kind="stable")] = unroll(np.bincount(values))[1]
    return before


def ascending_set(values: Ints) -> Ints:
    """The distinct values, ascending. For long arrays of integers, many times faster than `np.unique`."""
    ordered = np.sort(values)
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) > 0]


def totals(index: Ints, amounts: Ints, length: int) -> Ints:
    """The sum of the amounts at each index. Counts of cases are far too small to be rounded on the way."""
    return np.bincount(index, amounts, length).astype(np.int64)
