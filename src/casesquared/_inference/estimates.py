"""Best guesses at the attributable effect, and what a bias means in terms of a confounder."""

import math
from dataclasses import dataclass

from casesquared._inference.odds_ratio import OddsRatio
from casesquared._inference.study import Study, estimate_at

__all__ = ["Estimate", "UsualEstimate", "amplified", "equal_strength", "estimate", "estimate_at", "worth"]


@dataclass(frozen=True)
class UsualEstimate:
    """The exposed narrow cases times 1 − 1/OR. It assumes no bias, and one odds ratio in every table.

    The limits follow from the odds ratio's. A value is negative where its odds ratio is below 1, and a limit
    is None where the odds ratio's is 0 or undefined.
    """

    cases: float
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Estimate:
    """How many narrow cases the exposure caused, if there is no bias."""

    cases: float
    """The sum of the tables' scores, or 0 if that is negative. This estimate is the package's own."""
    uninformative_exposed_narrow: int
    """Exposed narrow cases in tables with no unexposed marginal case. `cases` misses those of them that were caused."""
    usual: UsualEstimate | None
    """None where the odds ratio is 0 or undefined."""


def estimate(study: Study, ratio: OddsRatio) -> Estimate:
    """`ratio` is the study's own odds ratio."""
    cells, counts = study._tables.cells, study._tables.counts
    uninformative = int(counts @ (cells[:, 0] * (cells[:, 3] == 0)))
    exposed = study.table.exposed_narrow

    def attributed(odds_ratio: float | None) -> float | None:
        cases = exposed * (1 - 1 / odds_ratio) + 0.0 if odds_ratio else math.nan  # adding 0 turns −0 into 0
        return cases if math.isfinite(cases) else None

    cases = attributed(ratio.estimate)
    usual = None if cases is None else UsualEstimate(cases, attributed(ratio.low), attributed(ratio.high))
    return Estimate(estimate_at(study, 1.0), uninformative, usual)


def worth(exposure_odds_ratio: float, type_odds_ratio: float) -> float:
    """The Γ that covers a confounder with these two odds ratios, each at least 1.

    This is the amplification of Rosenbaum and Silber. It is derived for pairs, and is a guide in other designs.

    Examples
    --------
    >>> worth(6, 8)
    3.5
    """
    return (exposure_odds_ratio * type_odds_ratio + 1) / (exposure_odds_ratio + type_odds_ratio)


def amplified(gamma: float, exposure_odds_ratio: float) -> float:
    """The odds ratio with case type at which a confounder is worth `gamma`; infinite if none is enough."""
    if exposure_odds_ratio <= gamma:
        return 1.0 if gamma == 1 else math.inf
    return (gamma * exposure_odds_ratio - 1) / (exposure_odds_ratio - gamma)


def equal_strength(gamma: float) -> float:
    """The odds ratio, with exposure and with case type alike, at which a confounder is worth `gamma`."""
    return gamma + math.sqrt((gamma - 1) * (gamma + 1))
