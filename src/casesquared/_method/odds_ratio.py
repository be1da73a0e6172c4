"""docs/method.md, "Odds ratio". The conditional maximum-likelihood odds ratio of a list of tables."""

import math
from dataclasses import dataclass

from scipy.special import ndtri, stdtrit

from casesquared._method.tails.laws import support
from casesquared._method.tails.roots import increasing_root, odds_that_accept
from casesquared._method.tails.tails import Tables


@dataclass(frozen=True)
class OddsRatio:
    """The odds of exposure among narrow cases over those among marginal cases, with two-sided limits.

    A value is None where the data do not define it, and 0 or infinite where cells are empty.
    """

    estimate: float | None
    low: float | None
    high: float | None
    level: float
    """The limits' coverage, 1 − α."""
    limits: str
    """"exact" for one table, as R's `fisher.test`; "wald" for several, as R's `clogit`.

    An odds ratio of 0 or infinity has no Wald limits, and gets exact ones, as R's `mantelhaen.test`. Those of
    the adjusted analysis are "cornfield".
    """


def odds_ratio(tables: Tables, alpha: float) -> OddsRatio:
    """The estimate is the odds at which the expected T equals the observed one."""
    can_fall, can_rise = (bool(end.any()) for end in support(tables.cells))
    estimate = math.inf if can_fall else 0.0 if can_rise else None
    if can_fall and can_rise:
        estimate = math.exp(increasing_root(lambda log_odds: tables.moments(log_odds)[0]))

    if tables.counts.sum() == 1 or can_fall != can_rise:
        mirrored = Tables(tables.cells[:, [1, 0, 3, 2]], tables.counts)
        low = _lower_limit(tables, alpha) if can_fall else 0.0
        high = 1 / _lower_limit(mirrored, alpha) if can_rise else math.inf
        return OddsRatio(estimate, low, high, 1 - alpha, "exact")
    if estimate is None:
        return OddsRatio(estimate, None, None, 1 - alpha, "wald")
    # The information about the log odds is the variance of T.
    factor = math.exp(min(-ndtri(alpha / 2) / math.sqrt(tables.moments(math.log(estimate))[1]), 700))
    return OddsRatio(estimate, estimate / factor, estimate * factor, 1 - alpha, "wald")


def wald(log_odds_ratio: float, error: float, alpha: float, freedom: float = math.inf) -> OddsRatio:
    """That of a regression. Later digits could depend on the order in which the cases are summed."""
    margin = -float(stdtrit(freedom, alpha / 2)) * error
    estimate, low, high = (float(f"{math.exp(log_odds_ratio + each):.6g}") for each in (0, -margin, margin))
    return OddsRatio(estimate, low, high, 1 - alpha, "wald")


def _lower_limit(tables: Tables, alpha: float) -> float:
    """The search starts from Woolf's approximate limit for the sum of the tables."""
    a, b, c, d = cells = tables.counts @ tables.cells + 0.5
    error = math.sqrt((1 / cells).sum())
    start = math.log(a * d / (b * c)) + ndtri(alpha / 2) * error
    return odds_that_accept(tables.log_tail, alpha / 2, start, error / 4)
