"""A slow, plain twin of the models and the allowance. It shares no code with the package."""

import math
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import expit


def quantile(values, shares):
    return np.quantile(values, shares, method="inverted_cdf")


def unit(values):
    return (values - values.mean()) / values.std()


def left_over(matrix, values):
    return values - matrix @ np.linalg.lstsq(matrix, values, rcond=None)[0]


def is_number(values):
    return pd.api.types.is_numeric_dtype(values) and values.nunique() > 2


def terms(values):
    """A column's terms, their penalties, and those that may enter a product. It must have no wild value."""
    if not is_number(values):
        marks = pd.get_dummies(values, dummy_na=values.isna().any()).to_numpy(float)
        common = marks[:, marks.mean(axis=0) >= 0.05]
        factors = [common[:, common.mean(axis=0).argmax()]] if common.shape[1] == 2 else list(common.T)
        return marks, [1] * marks.shape[1], factors
    known, seen = values.notna().to_numpy(), values.dropna().to_numpy(float)
    line = unit(seen.clip(*quantile(seen, [0.005, 0.995])))
    straight = np.column_stack([np.ones(len(line)), line])
    knots = [knot for knot in np.unique(quantile(line, [0.25, 0.5, 0.75])) if line.min() < knot < line.max()]
    matrix = np.zeros((len(values), 1 + len(knots)))
    matrix[known] = np.column_stack([line, *(unit(left_over(straight, (line - knot).clip(0))) for knot in knots)])
    factors = [matrix[:, 0], *[1.0 * ~known] * bool((~known).mean() >= 0.05)]
    if known.all():
        return matrix, [1, *[10] * len(knots)], factors
    return np.column_stack([matrix, ~known]), [1, *[10] * len(knots), 1], factors


def newton(matrix, outcome, penalties):
    beta = np.zeros(matrix.shape[1])
    for _ in range(25):
        p = expit(matrix @ beta)
        information = matrix.T * (p * (1 - p)) @ matrix + np.diag(penalties)
        beta += np.linalg.solve(information, matrix.T @ (outcome - p) - penalties * beta)
    return beta, information


class Model:
    def __init__(self, frame, names):
        self.frame, self.names = frame, names
        self.parts = [terms(frame[name]) for name in names]
        self.matrix = np.hstack([np.ones((len(frame), 1)), *(part[0] for part in self.parts)])
        self.penalties = np.concatenate([[0], *(part[1] for part in self.parts)])
        self.owners = np.concatenate(
            [[""], *([name] * len(part[1]) for name, part in zip(names, self.parts, strict=True))]
        )
        self.narrow, self.exposed = frame.narrow.to_numpy(bool), frame.exposed.to_numpy(bool)

    def strength(self, name, outcome, among):
        """The odds ratio between the two levels, or between the 90th and 10th percentiles of the column's part."""
        beta = newton(self.matrix[among], outcome[among], self.penalties)[0]
        part, values = self.matrix @ (beta * (self.owners == name)), self.frame[name]
        if values.nunique() == 2:
            return math.exp(abs(np.subtract(*(part[values == level][0] for level in values.dropna().unique()))))
        return math.exp(np.diff(quantile(part, [0.1, 0.9]))[0])

    def benchmark(self, name):
        return self.strength(name, self.exposed, ~self.narrow), self.strength(name, self.narrow, ~self.exposed)

    def products(self, sets):
        """Every candidate is made and tested."""
        marginal, factors = ~self.narrow, [[each - each.mean() for each in part[2]] for part in self.parts]
        raw = [own[0] ** 2 for name, own in zip(self.names, factors, strict=True) if is_number(self.frame[name])]
        raw += [x * y for first, second in combinations(factors, 2) for x in first for y in second]
        p = expit(self.matrix @ newton(self.matrix[marginal], self.exposed[marginal], self.penalties)[0])[marginal]
        scored = []
        for x in (unit(left_over(self.matrix, each)) for each in raw):
            among = x[marginal] - np.average(x[marginal], weights=p * (1 - p))
            squared = (x[marginal] @ (self.exposed[marginal] - p)) ** 2 / (among**2 @ (p * (1 - p)))
            gap = variance = 0
            for rows in sets:
                narrow = self.narrow[rows]
                gap += x[rows][narrow].sum() - narrow.sum() * x[rows].mean()
                variance += narrow.sum() * (~narrow).sum() / len(rows) * x[rows].var(ddof=1)
            scored.append((squared + gap**2 / variance, x))
        rarer = min(self.exposed[marginal].sum(), (~self.exposed[marginal]).sum())
        return [
            x for squared, x in sorted(scored, key=lambda each: -each[0])[: min(30, rarer // 15)] if squared > 3.3**2
        ]

    def ratios(self, numbers):
        """For the paper's test and for the score: G, and the variance of its logarithm."""
        sets = [np.flatnonzero(numbers == each) for each in pd.unique(numbers[pd.notna(numbers)])]
        sets = [rows for rows in sets if 0 < self.narrow[rows].sum() < len(rows)]
        self.chosen = self.products(sets)
        x = np.column_stack([self.matrix, *self.chosen])
        penalties = np.append(self.penalties, [4] * len(self.chosen))
        beta, information = newton(x[~self.narrow], self.exposed[~self.narrow], penalties)
        inverse, shifted, errors = np.linalg.inv(information), x.copy(), []
        for name in self.names:
            lacking, own = self.frame[name].isna().to_numpy(), self.owners == name
            known = ~lacking & ~self.exposed
            others = np.column_stack([self.narrow, self.matrix[:, ~own]])[known]
            solver = np.linalg.inv(others.T @ others + np.diag(np.append(1, self.penalties[~own])))
            shift = (solver @ others.T @ self.matrix[known][:, own])[0]
            shifted[np.ix_(lacking & self.narrow, np.flatnonzero(own))] += shift
            part = self.matrix[known][:, own] @ beta[np.flatnonzero(own)]
            errors.append((lacking, left_over(others[:, 1:], part).var() * solver[0, 0]))
        logits = shifted @ beta
        logits = logits.clip(max=max(quantile(logits[~self.narrow], 0.99), quantile(logits[self.narrow], 0.95)))
        odds, p, found = np.exp(logits), expit(logits), []
        for is_score in (False, True):
            above, below = np.zeros((2, len(x)))
            for rows in sets:
                b, d = (rows[side[rows] & ~self.exposed[rows]] for side in (self.narrow, ~self.narrow))
                omega = 1 / (len(d) + 1 if is_score else len(rows))
                for j in d if len(b) else ():
                    step = inverse @ x[j] * p[j] / (1 - x[j] @ inverse @ x[j] * p[j] * (1 - p[j]))
                    above[b] += omega * odds[b] * math.exp(np.average(x[b], axis=0, weights=odds[b]) @ step)
                    below[j] += omega * len(b) * odds[j] * math.exp(x[j] @ step)
            slope = (above / above.sum() - below / below.sum()) @ shifted
            of_shifts = sum((above @ lacking / above.sum()) ** 2 * error for lacking, error in errors)
            found.append((above.sum() / below.sum(), slope @ inverse @ slope + of_shifts))
        return found


def allowance(ratios, variance, alpha):
    """Before it is rounded up. `variance` is that of the log odds ratio."""
    z = stats.norm.isf(alpha)
    return max(1, *(gamma * math.exp(z * (math.sqrt(variance + own) - math.sqrt(variance))) for gamma, own in ratios))
