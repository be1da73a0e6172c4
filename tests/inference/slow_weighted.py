"""The weighted bound as it is defined: every state in full, each n in turn, and nothing shared with the package."""

import math
from itertools import count, pairwise

import numpy as np
from scipy import optimize, special

from validation.saddlepoint import law, weights


def at_least(groups, odds, alpha):
    """From 30 on. `groups` are pairs of a table that can vary and its count."""
    first = 30
    while True:
        p_value = _test(groups, odds, weights(groups, odds, alpha, math.sqrt(2) * first))
        if p_value(2 * first - 1) >= alpha:
            return next(n for n in count(first) if p_value(n) >= alpha)
        first *= 2


def _test(groups, odds, weights):
    laws = [[law((a - m, b, c, d), odds) for m in range(a + 1)] for (a, b, c, d), _ in groups]

    def worst(n, s):
        """Σψ, Σψ′, Σψ″ and the continuity correction, for the relaxed choice with the largest Σψ."""
        total, pieces = 0, []
        for states, weight, (_, copies) in zip(laws, weights, groups, strict=True):
            values = [_tilted(a, weight * x, chances, s) for a, x, chances in states]
            total = total + copies * values[0]
            for m, then in pairwise(_hull([each[0] for each in values])):
                pieces.append(((values[then] - values[m]) / (then - m), copies * (then - m)))
        for slope, room in sorted(pieces, key=lambda piece: -piece[0][0]):
            taken = min(n, room) * (slope[0] > 0)
            total, n = total + taken * slope, n - taken
        return *total[:3], total[3] / total[4] / 2

    def p_value(n):
        def slope(s):
            _, mean, _, h = worst(n, s)
            return mean + h

        if slope(1e-5) >= 0:
            return 0.5
        high = next(2.0**power for power in count(-6) if slope(2.0**power) > 0)
        s = optimize.brentq(slope, 1e-5, high, rtol=1e-4)
        psi, _, variance, h = worst(n, s)
        r, u = math.sqrt(-2 * (psi + s * h)), s * math.sqrt(variance)
        return special.ndtr(-r - math.log(u / r) / r)

    return p_value


def _tilted(a, x, chances, s):
    peak = (s * x).max()
    tilted = chances * np.exp(s * x - peak)
    psi, tilted = peak + math.log(tilted.sum()), tilted / tilted.sum()
    dx, da = x - tilted @ x, a - tilted @ a
    return np.array([psi, tilted @ x, tilted @ dx**2, tilted @ (dx * da), tilted @ da**2])


def _hull(values):
    """The places of the corners of the least concave function above these values."""
    corners = [0]
    while (m := corners[-1]) < len(values) - 1:
        corners.append(max(range(m + 1, len(values)), key=lambda then: (values[then] - values[m]) / (then - m)))
    return corners
