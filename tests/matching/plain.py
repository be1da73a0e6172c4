"""Slow, plain twins of matching. They work on the frame, and share no code with the package."""

from fractions import Fraction
from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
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
