"""Best guesses at the attributable effect, and what a bias means in terms of a confounder."""

import math
from dataclasses import dataclass

from casesquared._inference.odds_ratio import OddsRatio
from casesquared._inference.scores import ScoreLaws, total_score
from casesquared._inference.tails import Tables

_ROUGH = 0.25
"""An estimate is rough if its standard error is over this share of it, or if this share of it is extrapolated."""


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
    """The package's own estimate. It allows for measured imbalance, and is never below the leading bound."""
    uninformative_exposed_narrow: int
    """Exposed narrow cases in tables with no unexposed marginal case. The same share of them is taken to be caused."""
    usual: UsualEstimate | None
    """None where the odds ratio is 0 or undefined."""
    rough: bool | None = None
    """None in results that were stored with the earlier estimate, which left the uninformative cases out."""


def caused_cases(tables: Tables, odds: float) -> float:
    """Σt · a / (a − a₀), from 0 to a. Σt counts the caused cases in tables with d > 0, and the others hold a₀ of a."""
    exposed, uninformative = _exposed_narrow(tables)
    if exposed == uninformative:
        return 0.0
    return max(total_score(tables, odds), 0.0) * exposed / (exposed - uninformative)


def estimate(tables: Tables, ratio: OddsRatio, cases: float, odds: float) -> Estimate:
    """What goes with an estimate of so many `cases`, taken at these odds. `ratio` is the tables' own odds ratio."""
    exposed, uninformative = _exposed_narrow(tables)

    def attributed(odds_ratio: float | None) -> float | None:
        cases = exposed * (1 - 1 / odds_ratio) + 0.0 if odds_ratio else math.nan  # adding 0 turns −0 into 0
        return cases if math.isfinite(cases) else None

    usual_cases = attributed(ratio.estimate)
    usual = None if usual_cases is None else UsualEstimate(usual_cases, attributed(ratio.low), attributed(ratio.high))
    variances = ScoreLaws(tables.cells, odds, 0).variance
    error = math.sqrt(tables.counts @ variances) * exposed / max(exposed - uninformative, 1)
    return Estimate(cases, uninformative, usual, error > _ROUGH * cases or uninformative > _ROUGH * exposed)


def _exposed_narrow(tables: Tables) -> tuple[int, int]:
    """All of them, and those in tables with no unexposed marginal case."""
    a, _, _, d = tables.cells.T
    return int(tables.counts @ a), int(tables.counts @ (a * (d == 0)))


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
