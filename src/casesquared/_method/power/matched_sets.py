"""docs/method.md, "Power". Sets of one narrow and r marginal cases, as in Dupont (Biometrics 44, 1988).

A set's *kind* is its number z of exposed cases, and only the kinds from 1 to r carry information. A study's *margins*
are how many sets it has of each kind. Given them, T is a sum of binomials, and the test has one critical value. The
power is the mean, over the margins, of the chance of reaching that value.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from casesquared._base.arrays import Floats, Ints
from casesquared._method.power.given_margins import GivenMargins
from casesquared._method.power.model import Chance, binomial, likely_counts
from casesquared._method.tails.tails import Tables

_MOST_LISTED = 12_000  # margins
_STANDARD_ERROR = 0.0008  # drawing stops at this


@dataclass(frozen=True)
class MatchedSets:
    exposed_share: float
    ratio: int
    correlation: float
    bias: float
    alpha: float

    @property
    def odds_ratios(self) -> tuple[float, float]:
        """Beyond these, a negative correlation would need a negative share of pairs with both or neither exposed."""
        phi, odds = self.correlation, self._odds
        if phi >= 0:
            return 0.0, math.inf
        least, most = (x * (x - phi) / (1 - phi * x) for x in (-phi / odds, min(-1 / phi / odds, 1e100)))
        return least, most

    def kinds(self, odds_ratio: float) -> Floats:
        """The chance that a set has 0, 1, … r + 1 exposed cases.

        Let x² be the odds of exposure of a narrow case over those of a marginal one. At the correlation φ, the two
        kinds of discordant pair are in the ratio (x² − φx) / (1 − φx), which is the odds ratio.
        """
        phi, odds = self.correlation, self._odds
        half = phi * (odds_ratio - 1) / 2
        root = math.sqrt(half**2 + odds_ratio)
        x = odds_ratio / (root + half) if half > 0 else root - half
        # The four kinds of pair, in proportion. The first word of each name is for the narrow case.
        yes_yes, yes_no = x * (x * odds + phi), x * (x - phi)
        no_yes, no_no = 1 - phi * x, 1 / odds + phi * x

        partners, chances = np.arange(self.ratio + 1), np.zeros(self.ratio + 2)
        for narrow, (yes, no) in enumerate([(no_yes, no_no), (yes_yes, yes_no)]):
            log_odds = math.log(max(yes, 1e-300)) - math.log(max(no, 1e-300))
            chances[narrow + partners] += (yes + no) * binomial(partners, np.array(self.ratio), log_odds)
        return chances / float(chances.sum())

    def power(self, narrow: int, odds_ratio: float, target: float | None = None) -> Chance:
        chances = self.kinds(odds_ratio)[1:-1]
        matters = narrow * chances > 1e-9
        if not matters.any():
            return Chance(0.0)
        chances = chances[matters]
        given = GivenMargins(self._log_odds[matters], odds_ratio, self.bias, self.alpha)
        if listed := _listed(narrow, chances):
            margins, weights = listed
            approximate = given.is_large(narrow * chances) and not given.is_cheap(margins)
            of_margins = given.approximate if approximate else given.exact
            return Chance(_by_listing(margins, weights, of_margins, target), approximate)

        return Chance(_by_drawing(narrow, chances, given, target), approximate=True)

    def expected(self, narrow: int, odds_ratio: float) -> Tables:
        kinds, exposed = self.kinds(odds_ratio), expit(self._log_odds + math.log(odds_ratio))
        with_unexposed_narrow, with_exposed_narrow = (
            kinds[:-1] * np.append(1, 1 - exposed),
            kinds[1:] * np.append(exposed, 1),
        )
        # Rounding the running total keeps the number of sets, and loses no run of rare tables.
        totals = (narrow * np.append(with_unexposed_narrow, with_exposed_narrow).cumsum()).round().astype(np.int64)
        cells = np.array([(a, 1 - a, c, self.ratio - c) for a in (0, 1) for c in range(self.ratio + 1)])
        counts = np.diff(totals, prepend=0)
        return Tables(cells[counts > 0], counts[counts > 0])

    @property
    def _odds(self) -> float:
        """That a marginal case is exposed. The floor keeps its inverse finite."""
        return max(self.exposed_share / (1 - self.exposed_share), 1e-100)

    @property
    def _log_odds(self) -> Floats:
        """That the narrow case is one of the z exposed, for z from 1 to r, with no effect and no bias."""
        log_odds: Floats = logit(np.arange(1, self.ratio + 1) / (self.ratio + 1))
        return log_odds


def _by_listing(margins: Ints, weights: Floats, of_margins: Callable[[Ints], Floats], target: float | None) -> float:
    """The mean power of the margins. The unlikely ones are left out if they cannot carry it past the `target`."""
    power, unseen, above = 0.0, 1.0, math.inf
    for least in (0.0,) if target is None or len(weights) < 500 else (*(weights.max() * np.array([1e-2, 1e-4])), 0.0):
        if (chosen := (least <= weights) & (weights < above)).any():
            power += float(weights[chosen] @ of_margins(margins[chosen]))
            unseen, above = unseen - float(weights[chosen].sum()), least
        if least and target is not None and not power <= target <= power + unseen:
            return power / (1 - unseen)
    return min(power, 1.0)


def _by_drawing(sets: int, chances: Floats, given: GivenMargins, target: float | None) -> float:
    """The mean power of margins drawn at random, less two standard errors so as to be on the safe side.

    Much of a draw's luck shows in its expected excess of T, whose true mean is known. So the powers are regressed on
    that, and the intercept is the estimate.
    """
    generator = np.random.RandomState(0)  # its numbers are the same in every release of NumPy
    expected, excess = sets * chances, given.excess()
    of_margins = given.approximate if given.is_large(expected) else given.exact
    unseen = 1 / given.deviation(expected) ** 2  # room for one rare draw, far from the others, that has not come up
    products = np.zeros((3, 3))  # the sums of the products of 1, the luck and the power
    while True:
        batch = min(max(int(products[0, 0]) // 2, 500), 2000)
        margins = generator.multinomial(sets, np.append(chances * (1 - 1e-12), 0), batch)[:, :-1]
        columns = np.array([np.ones(batch), (margins - expected) @ excess, of_margins(margins)])
        products += columns @ columns.T
        fit = np.linalg.lstsq(products[:2, :2], products[:2, 2])[0]
        residual = max(products[2, 2] - fit @ products[:2, 2], 0)
        mean, error = min(float(fit[0]), 1.0), math.sqrt(residual + unseen) / float(products[0, 0])
        power = max(mean - 2 * min(error, _STANDARD_ERROR), 0.0)
        if error <= _STANDARD_ERROR or (target is not None and abs(power - target) > 3 * error):
            return power


def _listed(sets: int, chances: Floats) -> tuple[Ints, Floats] | None:
    """All the margins that matter, with their chances, or None if they are too many."""
    margins, weights, unspent = np.zeros((1, 0), np.int64), np.ones(1), 1.0
    for chance in chances:
        # Of the sets that are of no earlier kind, the number of this kind is binomial.
        left, share = sets - margins.sum(axis=1), chance / max(unspent, chance * (1 + 1e-15))
        counts = likely_counts(int(left.min()), int(left.max()), share)
        if margins.size and len(margins) * len(counts) > _MOST_LISTED:
            return None
        rows, places = np.nonzero(counts <= left[:, None])
        weights = weights[rows] * binomial(counts[places], left[rows], logit(share))
        kept = weights > 1e-10
        margins, weights = np.column_stack([margins[rows], counts[places]])[kept], weights[kept]
        unspent -= chance
    return margins, weights
