"""The choice that is to be made: which group each narrow case joins."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._cases.cases import Cases
from casesquared._cases.coding import group
from casesquared._designs.balancing.features import Features, features_of
from casesquared._designs.balancing.groups import Sparse, averaging, tight_groups
from casesquared._designs.matching.distance import Embedding

OUT = -1
"""The group of a narrow case that is left out."""

SCORE_WEIGHT = 5.0
"""The score, times this, is one more coordinate of the distance."""


@dataclass(frozen=True, eq=False)
class Units:
    """The patterns of narrow cases, or the groups of marginal ones, in the order of their strata."""

    cases: Ints
    strata: Ints
    points: Floats
    values: Floats
    """Of the features. Like `points`, they are means for a group."""
    shares: Sparse
    """The share of each one's cases that has each combination of covariates."""
    of_row: Ints
    """For each analysed row its pattern or group, or OUT if it has none on this side."""


@dataclass(frozen=True, eq=False)
class Problem:
    narrow: Units
    """Only the narrow cases whose stratum has a marginal case."""
    groups: Units
    spread: Floats
    """The mean squared distance from each group's members to its centre."""
    features: Features
    strange: Bools
    """For each pattern, whether it has a value that sets it apart from every marginal case."""
    twinned: Bools
    """For each pattern, whether a marginal case of its stratum has the very same covariates."""

    def differences(self, kept: Floats, loads: Floats) -> Floats:
        """The standardized differences with `kept` cases of each pattern, and `loads` of them in each group."""
        return self.features.differences(kept @ self.narrow.shares, loads @ self.groups.shares)


def pose(
    cases: Cases, embedding: Embedding, min_marginal: int, order: Ints, tick: Callable[[], None]
) -> Iterator[Problem]:
    """The problem with roomy groups and then with small ones, or neither if no stratum has both case types.

    Roomy groups are twice `min_marginal` where the score is above the narrow cases' median. Confounding makes exposure
    common there, and the weighted bound loses the caused cases of a set whose marginal cases are all exposed: at 70%
    exposure that is one group of five in six, but one group of ten in thirty-five. Elsewhere closeness matters more.

    Everything is numbered by `order`, and so by no spelling.
    """
    point_of, first = group([embedding.point_of], order)
    counts = [np.bincount(point_of[side], minlength=len(first)) for side in (cases.narrow, ~cases.narrow)]
    strata = group([column.codes for column in cases.exact], order)[0]
    shared = (np.bincount(strata, cases.narrow) > 0) & (np.bincount(strata, ~cases.narrow) > 0)
    if not shared.any():
        return
    features, score = features_of(cases.covariates, first, embedding.points, counts[0], counts[1])
    # Where a covariate sets the types wholly apart, the score says nothing of who is like whom.
    points = np.column_stack([embedding.points, (0 if features.apart else SCORE_WEIGHT) * score])

    rows = order[shared[strata[order]]]
    pattern_of, example = group([strata, point_of], order[np.argsort(strata[order], kind="stable")])
    narrow, marginal = (
        np.bincount(pattern_of[rows[side[rows]]], minlength=len(example)) for side in (cases.narrow, ~cases.narrow)
    )
    point, stratum = point_of[example], strata[example]

    def side(counts: Ints, numbers: Ints, is_member: Bools) -> Units:
        """Gather the patterns that have cases under these numbers."""
        own = np.flatnonzero(counts)
        mean = averaging(numbers, counts[own])
        shares: Sparse = csr_array((mean.data, point[own][mean.indices], mean.indptr), (mean.shape[0], len(points)))
        number = np.full(len(counts), OUT)
        number[own] = numbers
        sizes = np.bincount(numbers, counts[own]).astype(np.int64)
        own_strata = stratum[own][mean.indices[mean.indptr[:-1]]]
        of_row = np.where(is_member, number[pattern_of], OUT)
        return Units(sizes, own_strata, shares @ points, shares @ features.values, shares, of_row)

    held, joining = np.flatnonzero(marginal), np.flatnonzero(narrow)
    patterns = side(narrow, np.arange(len(joining)), cases.narrow)
    is_high = score[point[held]] > np.quantile(score, 0.5, weights=counts[0], method="inverted_cdf")
    for halves in (2 - is_high, 2):  # what a case counts for, towards the size of its group
        numbers = tight_groups(points[point[held]], halves * marginal[held], stratum[held], 2 * min_marginal, tick)
        groups = side(marginal, numbers, ~cases.narrow)
        spread = groups.shares @ np.sum(points**2, axis=1) - np.sum(groups.points**2, axis=1)
        yield Problem(patterns, groups, spread, features, features.strange[point[joining]], marginal[joining] > 0)
