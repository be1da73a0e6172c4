"""docs/method.md, "Power". One table, whose exposed narrow and marginal cases, a and c, are binomials.

The p-value rises with c. So for each a the test rejects up to some c, which a search finds, and the power is
Σ P(a)·P(c is no more than that).
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit, ndtri

from casesquared._base.arrays import Floats, Ints
from casesquared._method.power.model import Chance, binomial, likely_counts, marginal_cases
from casesquared._method.tails.laws import laws_of
from casesquared._method.tails.roots import rejection_level
from casesquared._method.tails.tails import Tables


@dataclass(frozen=True)
class OneTable:
    exposed_share: float
    ratio: float
    bias: float
    alpha: float
    odds_ratios = (0.0, math.inf)

    def power(self, narrow: int, odds_ratio: float, target: float | None = None) -> Chance:
        log_odds = logit(self.exposed_share)
        first = _Side(narrow, log_odds + math.log(odds_ratio))
        second = _Side(marginal_cases(narrow, self.ratio), log_odds)
        if len(first.exposed) > len(second.exposed):
            # The table (d, c, b, a) has the same p-value, and leaves fewer searches to make.
            first, second = _Side(second.cases, -second.log_odds), _Side(first.cases, -first.log_odds)

        chances = np.append(0, second.chances().cumsum())[self._rejecting(first, second)]
        return Chance(min(float(first.chances() @ chances), 1.0))

    def expected(self, narrow: int, odds_ratio: float) -> Tables:
        marginal = marginal_cases(narrow, self.ratio)
        a = round(narrow * expit(logit(self.exposed_share) + math.log(odds_ratio)))
        c = round(marginal * self.exposed_share)
        return Tables(np.array([[a, narrow - a, c, marginal - c]]), np.ones(1, np.int64))

    def _rejecting(self, first: "_Side", second: "_Side") -> Ints:
        """For each a, how many of the values of c reject. That is known to be from `low` to `high`."""
        low, high = np.zeros_like(first.exposed), np.full_like(first.exposed, len(second.exposed))
        guess, tries = self._guessed(first, second), 0
        while len(unsettled := np.flatnonzero(low < high)):
            # The guess is mostly right or out by one, so it and its neighbours are tried before any bisection.
            middle = (guess.clip(low, high - 1) if tries < 4 else (low + high) // 2)[unsettled]
            a, c = first.exposed[unsettled], second.exposed[middle]
            is_rejected = rejected(np.array([a, first.cases - a, c, second.cases - c]), self.bias, self.alpha)
            low[unsettled[is_rejected]] = middle[is_rejected] + 1
            high[unsettled[~is_rejected]] = middle[~is_rejected]
            tries += 1
        return low

    def _guessed(self, first: "_Side", second: "_Side") -> Ints:
        """The same by the normal approximation: a critical table lies z deviations from one with the odds `bias`."""
        ends = np.array([first.exposed[0] / 2, (first.exposed[-1] + first.cases) / 2])  # with room on each side
        lowest, highest = logit((ends + 0.01) / (first.cases + 0.02))
        log_odds = np.linspace(lowest - 2, highest, 400)
        p, q = expit(log_odds), expit(log_odds - math.log(self.bias))
        variances = first.cases * p * (1 - p), second.cases * q * (1 - q)
        shift = 0.5 - ndtri(self.alpha) * np.sqrt(variances[0] * variances[1] / (variances[0] + variances[1]))
        critical = np.interp(first.exposed, first.cases * p + shift, second.cases * q - shift)
        guess: Ints = np.ceil(critical).astype(np.int64) - second.exposed[0]
        return guess


class _Side:
    """The cases of one type, and the numbers of them that may well be exposed."""

    def __init__(self, cases: int, log_odds: float) -> None:
        self.cases, self.log_odds = cases, log_odds
        self.exposed = likely_counts(cases, cases, expit(log_odds))

    def chances(self) -> Floats:
        return binomial(self.exposed, np.array(self.cases), self.log_odds)


def rejected(columns: Ints, bias: float, alpha: float) -> NDArray[np.bool_]:
    """Whether the exact test rejects each of many tables. The four rows of `columns` are a, b, c and d.

    A saddlepoint settles the tables that are clearly on one side, and the others get their exact tail.
    """
    can_reject = (columns[0] > 0) & (columns[3] > 0)  # otherwise the p-value is 1
    deviate, error = saddlepoint(columns, bias)
    past = deviate + ndtri(alpha)
    verdicts: NDArray[np.bool_] = can_reject & (past > 0)
    if (in_doubt := can_reject & ~(np.abs(past) > error)).any():
        laws = laws_of(columns[:, in_doubt].T, math.log(bias))
        chances = laws.padded()
        excess = laws.first[:, None] + np.arange(chances.shape[1])
        verdicts[in_doubt] = (chances * (excess >= 0)).sum(axis=1) < rejection_level(alpha)
    return verdicts


def saddlepoint(columns: Ints, odds: float) -> tuple[Floats, Floats]:
    """The normal deviate of each table's p-value, and several times the largest error that it has been seen to have.

    This is the double saddlepoint of Skovgaard (1987), with half a case for continuity, in the form w + log(u/w)/w.
    """
    signs = np.array([[1], [-1], [-1], [1]])
    a, b, c, d = seen = columns - signs / 2
    with np.errstate(all="ignore"):  # whatever is undefined is left in doubt
        # The fitted table has the same margins and the odds ratio `odds`, as in `laws.bulk`.
        root = np.sqrt((odds * (b - c)) ** 2 + 2 * odds * ((a + d) * (b + c) + 2 * (b * c + a * d)) + (a - d) ** 2)
        shift = 2 * (odds * b * c - a * d) / (a + d + odds * (b + c) + root)
        fitted = seen + signs * shift
        w = -np.sign(shift) * np.sqrt(-2 * (seen * np.log1p(signs * shift / seen)).sum(axis=0))
        narrow, marginal = a + b, c + d
        spread = fitted[0] * fitted[1] / narrow + fitted[2] * fitted[3] / marginal
        half_ratio = np.sqrt(a * d / (b * c * odds))
        u = (half_ratio - 1 / half_ratio) * np.sqrt(a * b * c * d / (narrow * marginal * spread))
        deviate = w + np.log(u / w) / w
        error = 0.15 * (1 / seen).sum(axis=0) ** 1.5 + 1e-7
    return deviate, np.where(np.isfinite(deviate) & (np.abs(w) > 1e-3), error, np.inf)
