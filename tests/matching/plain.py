"""Slow, plain twins of matching. They work on the frame, and share no code with the package."""

from fractions import Fraction
from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import linear_sum_assignment, linprog
from scipy.stats import rankdata


def ranks_and_inverse(frame, covariates):
    """The ranks of the coded covariates, and C⁺."""
    columns = []
    for name in covariates:
        values = frame[name]
        if not pd.api.types.is_numeric_dtype(values) or values.nunique() in (0, 2):
            columns += [values.isna(), *(values == level for level in values.dropna().unique())]
        else:
            columns += [values.fillna(values.median()), values.isna()]
    n = len(frame)
    varying = [rankdata(column.to_numpy(float)) for column in columns if column.nunique() > 1]
    if not varying:
        return np.zeros((n, 0)), np.zeros((0, 0))
    scaled = np.atleast_2d(np.corrcoef(varying)) * n * (n + 1) / 12
    return np.transpose(varying), np.linalg.pinv(scaled, rcond=1e-10, hermitian=True)


def distances(study, first, second):
    """The distance between the rows `first` and `second`, one by one."""
    ranks, inverse = ranks_and_inverse(study.frame, study.covariates)
    gaps = ranks[first] - ranks[second]
    return np.sqrt(np.maximum(np.sum(gaps @ inverse * gaps, axis=1), 0))


def allowed(study, first, second):
    """Whether the rows may be matched, one by one. Calipers are judged in exact decimal arithmetic."""
    result = np.ones(len(first), bool)
    for name in study.exact:
        codes = pd.factorize(study.frame[name])[0]
        result &= codes[first] == codes[second]
    for name, width in study.calipers.items():
        decimals = [Fraction(str(value)) for value in [*study.frame[name], width]]
        scale = np.lcm.reduce([value.denominator for value in decimals])
        whole = np.array([int(value * int(scale)) for value in decimals])
        result &= np.abs(whole[first] - whole[second]) <= whole[-1]
    return result


def table(study):
    """The distances, narrow by marginal; infinite where a match is not allowed."""
    narrow, marginal = np.flatnonzero(study.narrow), np.flatnonzero(~study.narrow)
    first, second = np.repeat(narrow, len(marginal)), np.tile(marginal, len(narrow))
    cells = np.where(allowed(study, first, second), distances(study, first, second), np.inf)
    return cells.reshape(len(narrow), len(marginal))


def by_enumeration(study):
    """Narrow cases with a partner, marginal cases used and total distance of the best of all matches."""
    cells = table(study)
    best = (0, 0, 0.0)
    for owners in product(*([None, *np.flatnonzero(np.isfinite(column))] for column in cells.T)):
        pairs = [(i, j) for j, i in enumerate(owners) if i is not None]
        takers = [i for i, _ in pairs]
        if all(takers.count(i) <= study.ratio for i in takers):
            best = max(best, (len(set(takers)), len(pairs), -sum(cells[pair] for pair in pairs)))
    return best[0], best[1], -best[2]


def by_dense_assignment(study):
    """The same three figures, from one row for each place, with a reward for filling it."""
    cells = table(study)
    reward = (cells[np.isfinite(cells)].max(initial=0) + 1) * (cells.shape[1] + 1)
    places = np.vstack([cells - 2 * reward, *[cells - reward] * (study.ratio - 1)])
    rows, columns = linear_sum_assignment(np.minimum(places, 0))
    filled = places[rows, columns] < 0
    takers, partners = rows[filled] % len(cells), columns[filled]
    return len(set(takers)), len(partners), cells[takers, partners].sum()


def gaps(study, first, second):
    """How far apart the rows are on the caliper columns, in widths, one by one."""
    squares = np.zeros(len(first))
    for name, width in study.calipers.items():
        values = study.frame[name].to_numpy(float)
        squares += ((values[first] - values[second]) / (width or 1)) ** 2
    return np.sqrt(squares)


def least_gap(study):
    """The least total gap among the best matches, by a linear programme that holds the three aims at their best."""
    with_partner, used, total = by_dense_assignment(study)
    cells = table(study)
    i, j = np.nonzero(np.isfinite(cells))
    if not len(i):
        return 0
    # One variable for each pair, and one for each narrow case that says whether it has a partner.
    n, m, pairs = *cells.shape, np.arange(len(i))
    of_narrow = sparse.coo_array((np.ones(len(i)), (i, pairs)), (n, len(i)))
    of_marginal = sparse.coo_array((np.ones(len(i)), (j, pairs)), (m, len(i)))
    rows = [
        ([of_narrow, None], [study.ratio] * n),
        ([of_marginal, None], [1] * m),
        ([-of_narrow, sparse.eye_array(n)], [0] * n),
        ([None, -np.ones((1, n))], [-with_partner]),
        ([-np.ones((1, len(i))), None], [-used]),
        ([cells[i, j][None], None], [total + 1e-9]),
    ]
    cost = np.append(gaps(study, np.flatnonzero(study.narrow)[i], np.flatnonzero(~study.narrow)[j]), np.zeros(n))
    left, right = zip(*rows, strict=True)
    return linprog(cost, sparse.block_array(left), np.concatenate(right), bounds=(0, 1)).fun
