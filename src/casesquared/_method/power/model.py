"""docs/method.md, "Power". What the two kinds of planned study have in common."""

import math
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import log_expit

from casesquared._base.arrays import Floats, Ints
from casesquared._method.tails.laws import log_factorial
from casesquared._method.tails.tails import Tables


class Chance(NamedTuple):
    """The chance that the test rejects."""

    power: float
    approximate: bool = False


class Model(Protocol):
    """How the data will arise, with no bias, and the test that they will be given: at odds `bias` and level `alpha`."""

    @property
    def ratio(self) -> float: ...

    @property
    def bias(self) -> float: ...

    @property
    def alpha(self) -> float: ...

    @property
    def odds_ratios(self) -> tuple[float, float]:
        """The least and the greatest that the model can have."""

    def power(self, narrow: int, odds_ratio: float, target: float | None = None) -> Chance:
        """With a `target`, the power need only be precise enough to tell on which side of it it lies."""

    def expected(self, narrow: int, odds_ratio: float) -> Tables:
        """The expected tables, in whole cases."""


def marginal_cases(narrow: int, ratio: float) -> int:
    """Rounded up, but 1.1 × 10 is 11, whatever its last binary digit."""
    return math.ceil(narrow * ratio * (1 - 1e-12))


def likely_counts(fewest_trials: int, most_trials: int, chance: float) -> Ints:
    """The counts that hold all but about 10⁻⁷ of a binomial law, for any number of trials in a range."""
    variance = most_trials * chance * (1 - chance)
    half = 5.4 * math.sqrt(variance) + 6 * min(variance, 1) ** 0.2  # the second term is for a skewed law
    first, last = math.floor(fewest_trials * chance - half), math.ceil(most_trials * chance + half)
    return np.arange(max(first, 0), min(last, most_trials) + 1)


def binomial(counts: Ints, trials: Ints, log_odds: float) -> Floats:
    """The chance of each count. `scipy.stats` has this too, but takes longer to import than a plan takes to make."""
    others = trials - counts
    log_ways = log_factorial(trials) - log_factorial(counts) - log_factorial(others)
    chances: Floats = np.exp(log_ways + counts * log_expit(log_odds) + others * log_expit(-log_odds))
    return chances
