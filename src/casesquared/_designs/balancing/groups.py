"""Tight groups of a least size, found by cutting each stratum in two again and again."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from casesquared._base.arrays import Floats, Ints
from casesquared._models.matrix import Sparse

_TURNS = 3
"""Steps of two-means that settle the direction of a cut."""
_SMALLEST_SHARE = 0.02
"""Of a part's points, on each side of a cut. It keeps the number of rounds logarithmic."""


def tight_groups(points: Floats, counts: Floats, strata: Ints, least: float, tick: Callable[[], None]) -> Ints:
    """Each point's group, numbered from 0 stratum by stratum.

    A point stands for `counts` cases, which stay together. A group has `least` cases or more, unless it is a
    whole stratum. All parts are cut at once, so thousands of strata cost no more than one.
    """
    order = np.argsort(strata, kind="stable")
    opens = np.diff(strata[order], prepend=-1) != 0  # whether a part begins at this place in the order
    places = np.arange(len(order))  # those in parts that may yet be cut
    while len(places):
        tick()
        part = np.cumsum(opens[places]) - 1
        large = (np.bincount(part, counts[order[places]]) >= 2 * least) & (np.bincount(part) > 1)
        places = places[large[part]]
        if not len(places):
            break
        part, rows = np.cumsum(opens[places]) - 1, order[places]
        along = _along_widest(points[rows], counts[rows], part)
        ranked = np.argsort(part + along / (3 * np.abs(along).max() or 1))  # by part, and within it along the line
        order[places] = rows[ranked]
        cuts = _best_cuts(along[ranked], counts[rows[ranked]], part, least)
        opens[places[cuts]] = True
        places = places[np.isin(part, part[cuts])]
    groups = np.empty_like(order)
    groups[order] = np.cumsum(opens) - 1
    return groups


def averaging(groups: Ints, counts: Floats) -> Sparse:
    """The matrix that takes values of the points to their means over each group's cases."""
    return csr_array((counts / np.bincount(groups, counts)[groups], (groups, np.arange(len(groups)))))


def _along_widest(points: Floats, counts: Floats, part: Ints) -> Floats:
    """Each point's place on a line along which its part falls in two. The part's mean is at 0."""
    mean, sizes = averaging(part, counts), np.bincount(part)
    points -= (mean @ points).repeat(sizes, axis=0)
    farthest = points[_largest(_products(points, points), part)]
    along = _products(points, farthest.repeat(sizes, axis=0))
    shares = mean.data.copy()
    for turn in range(2 * _TURNS):
        # Power iteration leads towards the first principal axis, and two-means from there to a gap.
        mean.data = shares * (along if turn < _TURNS else along > 0)
        direction = mean @ points
        direction /= np.maximum(np.linalg.norm(direction, axis=1, keepdims=True), 1e-100)
        along = _products(points, direction.repeat(sizes, axis=0))
    return along


def _products(first: Floats, second: Floats) -> Floats:
    by_row: Floats = np.einsum("ij,ij->i", first, second)
    return by_row


def _best_cuts(along: Floats, counts: Floats, part: Ints, least: float) -> Ints:
    """For each part that can be cut, the first point past the cut that leaves the least sum of squares."""
    first = np.flatnonzero(np.diff(part, prepend=-1))

    def before(values: Floats) -> Floats:
        sums: Floats = np.cumsum(values) - values
        return sums - sums[first[part]]

    left = before(counts)
    right = np.bincount(part, counts)[part] - left
    share = before(np.ones(len(part))) / np.bincount(part)[part]
    allowed = (np.minimum(left, right) >= least) & (np.minimum(share, 1 - share) >= _SMALLEST_SHARE)
    gain = np.where(allowed, before(along * counts) ** 2 / np.maximum(left * right, 1), -1)
    cuts = _largest(gain, part)
    return np.extract(allowed[cuts], cuts)


def _largest(values: Floats, part: Ints) -> Ints:
    """Where each part first has its largest value."""
    tops = np.maximum.reduceat(values, np.flatnonzero(np.diff(part, prepend=-1)))
    at = np.flatnonzero(values == tops[part])
    return np.extract(np.diff(part[at], prepend=-1), at)
