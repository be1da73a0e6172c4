"""The weighted bound against the same test done exactly: every choice of cases, and the exact tail of each.

The exact side shares no code with the package.
"""

import math
import zlib
from functools import cache, reduce
from itertools import product

import numpy as np
from scipy import optimize, special

import casesquared as cs

FIRST = 30


def _strata(count, low, high):
    return lambda rng: [(tuple(table), 1) for table in rng.integers(low, np.add(high, 1), (count, 4)).tolist()]


def _one_narrow(partners, most):
    def draw(rng):
        tables = [(a, 1 - a, c, k - c) for k in partners for a in (0, 1) for c in range(k + 1) if 0 < a + c <= k]
        return [(table, int(rng.integers(1, (most if table[0] else most // 4) + 1))) for table in tables]

    return draw


def _beside_pairs(rng):
    pairs = [((1, 0, 0, 1), int(rng.integers(20, 80))), ((0, 1, 1, 0), int(rng.integers(1, 15)))]
    return [*pairs, *_strata(1, [10, 0, 0, 0], [80, 15, 6, 12])(rng)]


def _rare_jump(rng):
    """The second table's score seldom moves, and then by all of its a. This is hardest for the saddlepoint."""
    return [*_strata(1, [25, 0, 0, 5], [250, 20, 20, 100])(rng), *_strata(1, [5, 0, 0, 1], [100, 2, 1, 2])(rng)]


FAMILIES = {
    "2 strata, cells up to 150": _strata(2, [30, 0, 0, 5], [150, 40, 40, 150]),
    "3 strata, cells up to 50": _strata(3, [10, 0, 0, 3], [50, 12, 12, 50]),
    "4 strata, cells up to 20": _strata(4, [8, 0, 0, 2], [20, 3, 3, 20]),
    "2 strata, up to 12 marginal cases each": _strata(2, [30, 0, 0, 0], [150, 30, 3, 9]),
    "3 strata, up to 8 marginal cases each": _strata(3, [15, 0, 0, 0], [50, 8, 2, 6]),
    "2 strata, no exposed marginal case": _strata(2, [15, 0, 0, 1], [80, 10, 0, 20]),
    "2 strata, one with up to 3 marginal cases": _rare_jump,
    "a stratum and up to 95 pairs": _beside_pairs,
    "up to 150 sets of 1:2": _one_narrow([2], 60),
    "up to 110 sets of 1:1 and 1:2": _one_narrow([1, 2], 30),
}


def against_enumeration(name, studies):
    """The package's bounds and the exact ones, in studies that reach the weighted test."""
    return np.array([(study[-1], exact_bound(*study)) for study in cases(name, studies)]).T


def cases(name, studies):
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    while studies:
        groups, odds = FAMILIES[name](rng), float(rng.choice([1, 1, 1.3, 2, 3]))
        alpha = float(rng.choice([0.05, 0.05, 0.05, 0.1, 0.01]))
        groups = [((a, b, c, d), n) for (a, b, c, d), n in groups if min(a, d) + min(b, c)]
        if len(groups) > 1:
            row = cs.Study(*zip(*groups, strict=True)).bound(odds, alpha=alpha, bound="weighted")
            if row.paper_at_least >= FIRST:
                studies -= 1
                yield groups, odds, alpha, row.at_least


def exact_bound(groups, odds, alpha, near):
    """The least n from 30 on that is not rejected. `near` only says where to look first."""
    most, first = sum(table[0] * copies for table, copies in groups), FIRST
    while True:
        p_value = _test(groups, odds, weights(groups, odds, alpha, math.sqrt(2) * first))
        last = min(2 * first - 1, most)
        if p_value(last) >= alpha:
            n = min(max(near, first), last)
            while p_value(n) < alpha:
                n += 1
            while n > first and p_value(n - 1) >= alpha:
                n -= 1
            return n
        first *= 2


def law(table, odds):
    """For each table with these margins: its a, its score less the observed one, and its chance."""
    a, b, c, d = table
    k = np.arange(-min(a, d), min(b, c) + 1)
    scores = (a + k) * (d + k > 0) - odds * (b - k) * (c - k) / (d + k + 1)
    logs = k * math.log(odds) - special.gammaln(np.array([a + k, b - k, c - k, d + k]) + 1).sum(axis=0)
    return a + k, scores - scores[k == 0], special.softmax(logs)


def weights(groups, odds, alpha, n):
    laws = [law(table, odds) for table, _ in groups]
    covariance, variance = np.array([np.cov(t, a, aweights=p, ddof=0)[0, ::-1] for a, t, p in laws]).T
    copies, z = np.array([copies for _, copies in groups]), -special.ndtri(alpha)

    def at(tau):
        return np.minimum(1, tau * covariance / variance)

    def surplus(tau):
        return z * copies @ np.maximum(tau * covariance - variance, 0) - n * math.sqrt(
            copies @ (at(tau) ** 2 * variance)
        )

    return at(optimize.brentq(surplus, 1e-9, 1e12, maxiter=500))


def _test(groups, odds, weights):
    """The largest exact p-value as a function of n. A group is one table, or copies of one with a ≤ 1."""

    @cache
    def one(group, taken):
        (a, b, c, d), copies = groups[group]
        if copies == 1:
            _, x, chances = law((a - taken, b, c, d), odds)
            return weights[group] * x, chances
        # A set with one narrow case is fixed once that case is taken out, and otherwise has two outcomes.
        _, x, chances = law((a, b, c, d), odds)
        left, high = copies - taken, np.arange(copies - taken + 1)
        binomial = special.comb(left, high) * chances[1] ** high * chances[0] ** (left - high)
        return weights[group] * (high * x[1] + (left - high) * x[0]), binomial

    @cache
    def summed(part):
        x, chances = reduce(_convolved, (one(*each) for each in part), (np.zeros(1), np.ones(1)))
        return x, chances, np.append(chances[::-1].cumsum()[::-1], 0)

    def tail(choice):
        parts = tuple(enumerate(choice))
        (x, chances, _), (y, _, above) = summed(parts[::2]), summed(parts[1::2])
        return chances @ above[np.searchsorted(y, -x - 1e-9)]

    @cache
    def p_value(n):
        *stocks, final = (table[0] * copies for table, copies in groups)
        some = product(*(range(min(stock, n) + 1) for stock in stocks))
        return max(tail((*each, n - sum(each))) for each in some if 0 <= n - sum(each) <= final)

    return p_value


def _convolved(first, second):
    x, chances = np.add.outer(first[0], second[0]).ravel(), np.outer(first[1], second[1]).ravel()
    order = np.flatnonzero(chances > 1e-14)
    order = order[np.argsort(x[order])]
    return x[order], chances[order]
