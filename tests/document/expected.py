"""What a result should hold, from the frame by pandas, SciPy and the formulas of the method."""

import math
from collections import Counter
from functools import cache
from itertools import count

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from tests.inference import slow


def tables_of(frame, sets):
    cells = pd.crosstab(sets, 2 * (1 - frame.narrow) + (1 - frame.exposed)).reindex(columns=range(4), fill_value=0)
    return tuple(sorted(map(tuple, cells.to_numpy().tolist())))


def summed(tables):
    return tuple(np.sum(tables, axis=0).tolist())


@cache
def law(table, odds):
    a, b, c, d = table
    x = np.arange(a + c + 1)
    ways = special.comb(a + b, x) * special.comb(c + d, a + c - x)
    with np.errstate(divide="ignore"):
        return special.softmax(np.log(ways) + x * math.log(odds))


def moments(tables, odds):
    """The mean of T less the observed T, and its variance."""
    total = np.zeros(2)
    for table, copies in Counter(tables).items():
        chances = law(table, odds)
        x = np.arange(len(chances))
        total += copies * np.array([chances @ x - table[0], chances @ (x - chances @ x) ** 2])
    return total


def tail(tables, odds, method="exact"):
    if method == "normal":
        mean, variance = moments(tables, odds)
        return stats.norm.cdf(mean / math.sqrt(variance))
    chances = np.ones(1)
    for table in tables:
        chances = np.convolve(chances, law(table, odds))
    return chances[summed(tables)[0] :].sum()


def p_value(tables, odds, method, violators):
    return max(tail(study, odds, method) for study in slow.choices(tables, 0, violators))


def sensitivity_value(tables, alpha, method, violators):
    return optimize.brentq(lambda odds: p_value(tables, odds, method, violators) - alpha, 1, 100)


def at_least(tables, odds, alpha, method, violators):
    """By every choice of cases. With one narrow case a set, by taking those whose chance is least."""
    one_narrow = all(a + b == 1 for a, b, _, _ in tables)
    studies = slow.choices(tables, 0, violators)
    for caused in count():
        if max(tail(study, odds, method) for study in studies) >= alpha:
            return caused
        if one_narrow:
            left = list(*studies)
            left.remove(min((table for table in left if table[0]), key=lambda table: (1 + table[2]) / sum(table)))
            studies = [tuple(left)]
        else:
            studies = slow.without_one(studies, [0])
    raise AssertionError


def odds_ratio(tables, alpha):
    if len(tables) == 1:
        fit = stats.contingency.odds_ratio(np.reshape(tables, (2, 2)))
        return fit.statistic, *fit.confidence_interval(1 - alpha)
    ratio = optimize.brentq(lambda odds: moments(tables, odds)[0], 0.01, 100)
    margin = math.exp(stats.norm.isf(alpha / 2) / math.sqrt(moments(tables, ratio)[1]))
    return ratio, ratio / margin, ratio * margin


def estimate(tables, odds, at_least=0):
    score = sum(a * (d > 0) - odds * b * c / (d + 1) for a, b, c, d in tables)
    return max(score * sum(table[0] for table in tables) / sum(a for a, _, _, d in tables if d), at_least)


def calibration(frame, names):
    """The median, 95th percentile and maximum for Θ, and then for Δ."""
    x = np.column_stack([np.ones(len(frame)), frame.exposed, pd.get_dummies(frame[names], drop_first=True)]).astype(
        float
    )
    beta = np.zeros(x.shape[1])
    for _ in range(25):
        p = special.expit(x @ beta)
        beta += np.linalg.solve(x.T * (p * (1 - p)) @ x, x.T @ (frame.narrow.to_numpy() - p))
    unexposed = x @ beta - beta[1] * x[:, 1]
    p0, p1 = special.expit(unexposed), special.expit(unexposed + beta[1])
    return [np.quantile(ratio, [0.5, 0.95, 1]) for ratio in (p1 / p0, (1 - p0) / (1 - p1))]


def level_row(frame, sets, column, level):
    """The count and percentage of each of the four groups, and the differences before and after."""
    at, narrow, kept = frame[column] == level, frame.narrow == 1, sets.notna()
    weights = (narrow.groupby(sets).transform("sum") / (~narrow).groupby(sets).transform("sum")).astype(float)
    groups = [narrow, ~narrow, narrow & kept, ~narrow & kept]
    shares = [at[group].mean() for group in groups[:3]] + [np.average(at[groups[3]], weights=weights[groups[3]])]
    spread = math.sqrt(sum(share * (1 - share) for share in shares[:2]) / 2)
    cells = [f"{at[group].sum()} ({100 * share:.1f})" for group, share in zip(groups, shares, strict=True)]
    if weights[groups[3]].nunique() > 1:  # a count would not be that share of the group
        cells[3] = f"{shares[3]:.1%}"
    return cells, (shares[0] - shares[1]) / spread, (shares[2] - shares[3]) / spread


def allowance(tables, yardstick, alpha, method="exact"):
    """The allowance, and the odds at which the sets' estimate is the yardstick's share."""
    limit = optimize.brentq(lambda odds: tail(tables, odds, method) - alpha, 0.1, 100)
    wanted = yardstick.share(alpha) * summed(tables)[0]
    score_gamma = optimize.brentq(lambda odds: estimate(tables, odds, -math.inf) - wanted, 0.01, 100)
    return max(math.ceil(100 * limit / yardstick.lower_limit(alpha)) / 100, 1), round(score_gamma, 4)
