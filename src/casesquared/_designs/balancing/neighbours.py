"""The few groups among which each narrow pattern chooses. All pairs of a pattern and a group would be too many."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from casesquared._base.arrays import Floats, Ints
from casesquared._base.processes import thread_count
from casesquared._designs.balancing.problem import Groups

CHOICES = 16
"""The groups that one search adds for each pattern. Farther ones would get next to no share."""
SLACK = 1.0
"""The search may return groups up to 1 + this times as far as the nearest. In many dimensions that saves most time."""
_WORTH_THREADS = 2_000
"""For fewer points, starting threads takes longer than the search."""
_STRATA_APART = 1e5
"""Far beyond any distance or price."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """A column for each narrow pattern, and a row for each of its candidates."""

    groups: Ints
    distances: Floats
    """The mean squared distance to the group's members. It is infinite where a pattern has no further candidate."""

    def joined(self, other: Self) -> "Candidates":
        """Both, with no group twice for one pattern."""
        is_known = np.any([other.groups == row for row in np.where(self.distances < np.inf, self.groups, -1)], axis=0)
        distances = np.where(is_known, np.inf, other.distances)
        useful = np.isfinite(distances).any(axis=1)
        return Candidates(
            np.vstack([self.groups, other.groups[useful]]), np.vstack([self.distances, distances[useful]])
        )


def cheapest(points: Floats, strata: Ints, groups: Groups, prices: Floats | float = 0) -> Candidates:
    """For each pattern, the groups of its stratum with the least distance plus price.

    One tree serves, with two more coordinates. One sets the strata far apart. The other is 0 for a pattern, and for
    a group the root of what it adds to the squared distance: its spread and its price.
    """
    added = groups.spread + prices
    least = np.full(groups.strata.max() + 1, np.inf)
    np.minimum.at(least, groups.strata, added)
    added -= least[groups.strata]
    centres = np.column_stack([groups.centres, np.sqrt(added), _STRATA_APART * groups.strata])
    tree = KDTree(centres, leafsize=32, balanced_tree=False)  # a cut at the median would split the cases of a level
    places = np.column_stack([points, np.zeros(len(points)), _STRATA_APART * strata])
    count = min(CHOICES, np.bincount(groups.strata).max())
    workers = thread_count() if len(points) >= _WORTH_THREADS else 1
    answer = tree.query(places, count, eps=SLACK, distance_upper_bound=_STRATA_APART / 2, workers=workers)
    lengths, found = (np.reshape(each, (len(points), count)) for each in answer)
    found = np.ascontiguousarray(np.where(np.isinf(lengths), found[:, :1], found).T, np.int64)
    return Candidates(found, np.ascontiguousarray(lengths.T) ** 2 + (groups.spread - added)[found])
