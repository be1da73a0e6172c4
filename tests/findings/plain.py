"""A slow, plain twin of the models and the adjusted analysis. It shares no code with the package, and adds no terms."""

import math
from itertools import count

import numpy as np
import pandas as pd
from scipy import optimize, stats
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
    """A column's terms and their penalties. It must have no wild value."""
    if not is_number(values):
        marks = pd.get_dummies(values, dummy_na=values.isna().any()).to_numpy(float)
        return marks, [1] * marks.shape[1]
    known, seen = values.notna().to_numpy(), values.dropna().to_numpy(float)
    line = unit(seen.clip(*quantile(seen, [0.005, 0.995])))
    straight = np.column_stack([np.ones(len(line)), line])
    knots = [knot for knot in np.unique(quantile(line, [0.25, 0.5, 0.75])) if line.min() < knot < line.max()]
    matrix = np.zeros((len(values), 1 + len(knots)))
    matrix[known] = np.column_stack([line, *(unit(left_over(straight, (line - knot).clip(0))) for knot in knots)])
    if known.all():
        return matrix, [1, *[10] * len(knots)]
    return np.column_stack([matrix, ~known]), [1, *[10] * len(knots), 1]


def newton(matrix, outcome, penalties, weights=1):
    beta = np.zeros(matrix.shape[1])
    for _ in range(25):
        p = expit(matrix @ beta)
        information = matrix.T * (weights * p * (1 - p)) @ matrix + np.diag(penalties)
        beta += np.linalg.solve(information, matrix.T @ (weights * (outcome - p)) - penalties * beta)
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

    def odds(self, outcome, other, weights):
        """Each case's odds of the outcome without the other variable, one Newton step away from its own influence."""
        x, without = (np.hstack([self.matrix, self.matrix * side[:, None]]) for side in (other, 0 * other))
        beta, information = newton(x, outcome, np.append(self.penalties, 20 * self.penalties), weights)
        inverse, p, odds = np.linalg.inv(information), expit(x @ beta), []
        for i, spread in enumerate(weights * p * (1 - p)):
            of_intercept = 1 / (weights * p * (1 - p))[other == other[i]].sum()
            own = max(x[i] @ inverse @ x[i] - of_intercept, 0)
            across = without[i] @ inverse @ x[i] if other[i] else own
            odds.append(without[i] @ beta - weights[i] * (outcome[i] - p[i]) * across / max(1 - spread * own, 0.1))
        return np.exp(odds), beta[: len(self.penalties)]

    def gap_factors(self, beta, weights):
        factors = np.ones(len(self.frame))
        for name in self.names:
            lacking, own = self.frame[name].isna().to_numpy(), self.owners == name
            known = ~lacking & ~self.exposed
            s = weights[known]
            y, x = (
                np.exp(self.matrix[known] @ (beta * own)),
                np.column_stack([self.narrow, self.matrix[:, ~own]])[known],
            )
            slope = np.linalg.solve(x.T * s @ x + np.diag(np.append(1, self.penalties[~own])), x.T * s @ y)[0]
            mean = np.average(y, weights=s * self.narrow[known])
            factors[lacking] *= mean / (mean - slope)
        return factors


class Adjusted:
    """Row by row, with a root-finder for each test and every n tried in turn."""

    def __init__(self, frame, names, weight=None, cluster=None):
        model, s = Model(frame, names), np.ones(len(frame)) if weight is None else frame[weight].to_numpy(float)
        narrow, exposed, in_models = model.narrow, model.exposed, s * s.sum() / (s @ s)
        (q, beta), (w, _) = model.odds(exposed, narrow, in_models), model.odds(narrow, exposed, in_models)
        cells = np.array([narrow & exposed, narrow & ~exposed, ~narrow & exposed, ~narrow & ~exposed])
        v, cost, gaps = np.array([q**0, q, w, w * q]), (1 + w) * (1 + q), model.gap_factors(beta, in_models)
        centred = [each - np.average(each, weights=s / cost) for each in np.log([q, w])]
        missed = 0.04 * math.prod(math.sqrt(np.average(each**2, weights=s / cost)) for each in centred)
        self.a, self.rungs = s @ cells[0], []
        for tau in quantile(cost, [*np.arange(10) / 10, 0.95, 0.975, 0.99, 0.997, 0.999, 1]):
            h = np.minimum(1, min(tau, 2 * cost[~cells[0]].max()) / cost)
            u, m = s * h * v * cells, s * ~cells[0] * h * w * q / (1 + w + q)
            expected = v @ (m * h) * (cells @ s**2) / (cells @ s)
            typical = np.maximum((u**2).sum(axis=1) / u.sum(axis=1), expected / m.sum() * [0, 1, 1, 1])
            table, law = u.sum(axis=1) / typical, stats.norm
            if cluster:
                parts = pd.Series(np.array([1, -1, -1, 1]) / u.sum(axis=1) @ u, frame.index)
                squares, sums = (each.groupby(frame[cluster]).sum() for each in (parts**2, parts))
                f = max(squares.sum() ** 2 / (squares**2).sum() - 1, 1)
                table, law = table / max((sums**2).sum() / squares.sum() * (f + 1) / f, 1), stats.t(f)
            gap = m @ gaps / m.sum()
            null = gap * typical[1] * typical[2] / (typical[0] * typical[3])
            table = table / math.exp(2 * abs(math.log(gap)))
            table = table * sum(1 / table) / (sum(1 / table) + missed**2)
            self.rungs.append((table, null, u[0].sum(), math.sqrt(expected.sum()), law))

    def rung(self, n, alpha):
        return min(self.rungs, key=lambda rung: (n + stats.norm.isf(alpha) * rung[3]) / (rung[2] / self.a))

    def p_value(self, bias, n=0, alpha=0.05):
        (a, b, c, d), null, counted, _, law = self.rung(n, alpha) if n else self.rungs[0]
        a *= 1 - n / counted

        def fitted(e):
            return np.array([e, a + b - e, a + c - e, d - a + e])

        ends = max(a - d, 0) + 1e-9, a + min(b, c) - 1e-9
        e = optimize.brentq(lambda e: np.log(fitted(e)) @ [1, -1, -1, 1] - math.log(bias * null), *ends)
        return law.sf((a - e - 0.5) * math.sqrt((1 / fitted(e)).sum()))

    def at_least(self, bias, alpha=0.05):
        return next(n for n in count() if self.p_value(bias, n, alpha) >= alpha)

    def lower_limit(self, alpha):
        return optimize.brentq(lambda bias: self.p_value(bias) - alpha, 0.01, 100)

    def odds_ratio(self, rung=None):
        (a, b, c, d), null, *_ = rung or self.rungs[0]
        return a * d / (b * c * null)

    def share(self, alpha, bias=1):
        """The estimated share of the exposed narrow cases that were caused."""
        return 1 - bias / self.odds_ratio(self.rung(self.a * max(1 - 1 / self.odds_ratio(), 0), alpha))
