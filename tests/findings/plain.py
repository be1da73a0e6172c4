"""A slow, plain twin of the additive model. It works on the frame, and shares no code with the package."""

import numpy as np
import pandas as pd
from scipy.special import expit


def basis(values):
    """A column's 0/1 marks, or its tent functions and a mark for missing."""
    if not pd.api.types.is_numeric_dtype(values) or values.nunique() <= 2:
        return pd.get_dummies(values, dummy_na=True).to_numpy(float)
    knots = np.unique(np.quantile(values.dropna(), [0, 0.25, 0.5, 0.75, 1], method="inverted_cdf"))
    tents = [np.nan_to_num(np.interp(values, knots, heights)) for heights in np.eye(len(knots))]
    return np.column_stack([*tents, values.isna()])


def fit(frame, names, outcome, among):
    """Every row's logit, and its term for each column. No column may have over five levels."""
    parts = [basis(frame[name]) for name in names]
    matrix = np.hstack([np.ones((len(frame), 1)), *parts])
    ridge = np.diag([0] + [0.1] * (matrix.shape[1] - 1))
    x, y, beta = matrix[among], frame[outcome][among].to_numpy(), np.zeros(matrix.shape[1])
    for _ in range(30):
        p = expit(x @ beta)
        beta += np.linalg.solve(x.T * (p * (1 - p)) @ x + ridge, x.T @ (y - p) - ridge @ beta)
    pieces = np.split(beta[1:], np.cumsum([part.shape[1] for part in parts])[:-1])
    return matrix @ beta, {name: part @ piece for name, part, piece in zip(names, parts, pieces, strict=True)}


def imbalance_gamma(frame, names, sets):
    chance = pd.Series(expit(fit(frame, names, "exposed", frame.narrow == 0)[0]), frame.index)
    top = bottom = 0
    for _, rows in frame.groupby(sets):
        narrow, marginal = chance[rows.index[rows.narrow == 1]], chance[rows.index[rows.narrow == 0]]
        top += narrow.sum() * (1 - marginal).sum() / len(rows)
        bottom += (1 - narrow).sum() * marginal.sum() / len(rows)
    return top / bottom


def strength(values, term):
    if values.nunique() == 2:
        low, high = (term[values == level][0] for level in values.dropna().unique())
    else:
        low, high = np.quantile(term, [0.1, 0.9], method="inverted_cdf")
    return np.exp(abs(high - low))
