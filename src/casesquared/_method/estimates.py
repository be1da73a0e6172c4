"""docs/method.md, "Estimates". Best guesses at the attributable effect."""

import math
from dataclasses import dataclass
from typing import Literal, Self

from casesquared._method.odds_ratio import OddsRatio
from casesquared._method.score import ScoreLaws, total_score
from casesquared._method.tails.tails import Tables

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
    rough_because: Literal["extrapolated", "imprecise"] | None = None

    @classmethod
    def of(cls, cases: float, error: float, exposed: float, uninformative: int, ratio: OddsRatio) -> Self:
        """For an estimate with this standard `error`, out of so many `exposed` narrow cases."""
        because: Literal["extrapolated", "imprecise"] | None = "imprecise" if error > _ROUGH * cases else None
        if uninformative > _ROUGH * exposed:
            because = "extrapolated"
        return cls(cases, uninformative, _usual(exposed, ratio), because is not None, because)


def caused_cases(tables: Tables, odds: float) -> float:
    """Σt · a / (a − a₀), from 0 to a. Σt counts the caused cases in tables with d > 0, and the others hold a₀ of a."""
    exposed, uninformative = _exposed_narrow(tables)
    if exposed == uninformative:
        return 0.0
    return max(total_score(tables, odds), 0.0) * exposed / (exposed - uninformative)


def estimate(tables: Tables, ratio: OddsRatio, cases: float, odds: float) -> Estimate:
    """What goes with an estimate of so many `cases`, taken at these odds. `ratio` is the headline's odds ratio."""
    exposed, uninformative = _exposed_narrow(tables)
    variances = ScoreLaws(tables.cells, odds, 0).variance
    error = math.sqrt(tables.counts @ variances) * exposed / max(exposed - uninformative, 1)
    return Estimate.of(cases, error, exposed, uninformative, ratio)


def _usual(exposed_narrow: float, ratio: OddsRatio) -> UsualEstimate | None:
    def attributed(odds_ratio: float | None) -> float | None:
        cases = exposed_narrow * (1 - 1 / odds_ratio) + 0.0 if odds_ratio else math.nan  # adding 0 turns −0 into 0
        return cases if math.isfinite(cases) else None

    cases = attributed(ratio.estimate)
    return None if cases is None else UsualEstimate(cases, attributed(ratio.low), attributed(ratio.high))


def odds_for_share(tables: Tables, share: float) -> float:
    """The odds at which the estimate is this share of the exposed narrow cases. The score is a line in the odds."""
    at_zero = total_score(tables, 0.0)
    slope = at_zero - total_score(tables, 1.0)
    return (1 - share) * at_zero / slope if at_zero and slope else 1.0


def _exposed_narrow(tables: Tables) -> tuple[int, int]:
    """All of them, and those in tables with no unexposed marginal case."""
    a, _, _, d = tables.cells.T
    return int(tables.counts @ a), int(tables.counts @ (a * (d == 0)))
