"""docs/method.md, "Several results". Holm's adjustment, and the test of heterogeneity."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc


def holm(log10_p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment, in logarithms: the k-th smallest of m is multiplied by m − k + 1, and none
    may lie below the one before it.

    >>> [round(10**each, 6) for each in holm([math.log10(p) for p in (0.04, 0.01, 0.03)])]
    [0.06, 0.03, 0.06]
    """
    adjusted, highest = list(log10_p_values), -math.inf
    for rank, place in enumerate(sorted(range(len(adjusted)), key=adjusted.__getitem__)):
        adjusted[place] = highest = min(0.0, max(highest, adjusted[place] + math.log10(len(adjusted) - rank)))
    return adjusted


def cochrans_q(log_odds_ratios: Sequence[float], information: Sequence[float]) -> float:
    """The p-value of Q = Σ w·(log OR − its weighted mean)², where w is the information of each log odds ratio."""
    deviations = np.array(log_odds_ratios) - np.average(log_odds_ratios, weights=information)
    return float(chdtrc(len(deviations) - 1, information @ deviations**2))
