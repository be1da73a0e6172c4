"""docs/method.md, "Power". The size or the odds ratio at which a study has a power, found from the safe side."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.special import ndtri

from casesquared._base.limits import MAX_CASES
from casesquared._method.power.model import Chance, Model
from casesquared._method.worst_case.choice import worst_case
from casesquared._method.worst_case.search import Search

_NEXT, _SPREAD = 24, 24  # the larger sizes that are checked: those that come next, and others spread beyond them
_STEPS_IN_A_DECADE = 900  # from 1.00 to 9.99
_DECADES = range(-4, 7)  # of the odds ratio less the bias


def most_narrow_cases(ratio: float) -> int:
    return math.floor(MAX_CASES / (1 + ratio))


def narrow_cases_for(model: Model, odds_ratio: float, power: float) -> int | None:
    """The size from which on the power is reached. None if that takes more cases than a study may have.

    Power is a sawtooth in the size, since the critical value moves in whole cases. So a size that reaches the power
    is accepted only if the larger ones do too, as far as a tooth can reach.
    """
    sizes, most = _Sizes(model, odds_ratio, power), most_narrow_cases(model.ratio)
    short, enough = 0, min(30, most)
    while True:
        while not sizes.reaches(enough):
            if enough == most:
                return None
            short, enough = enough, min(math.ceil(1.05 * sizes.guess(enough)), most)
        size = sizes.first(short, enough)
        larger = [each for each in _within_a_tooth(model, size, odds_ratio) if each <= most]
        if sizes.chance(size).approximate:  # a mean over so many margins has next to no short teeth
            larger = larger[:3] + larger[3:_NEXT:6] + larger[_NEXT:]
        enough = min(2 * max(larger, default=size), most)
        for short in reversed(larger):
            if not sizes.reaches(short):
                break
            enough = short
        else:
            if model.power(size, odds_ratio).power >= power:  # in full, as it will be reported
                return size
            short = size


class _Sizes:
    """Which numbers of narrow cases have a power."""

    def __init__(self, model: Model, odds_ratio: float, power: float) -> None:
        self.power, self.alpha = power, model.alpha
        self.chance: Callable[[int], Chance] = cache(lambda narrow: model.power(narrow, odds_ratio, power))

    def reaches(self, narrow: int) -> bool:
        return self.chance(narrow).power >= self.power

    def guess(self, narrow: int) -> float:
        """From the power at one size. In the normal approximation, size is in proportion to (z of α + z of power)²."""
        has, needs = ndtri([min(self.chance(narrow).power, 1 - 1e-6), self.power]) - ndtri(self.alpha) + 1e-9
        return float(narrow * (needs / max(has, needs / 3)) ** 2)

    def first(self, short: int, enough: int) -> int:
        """As `_first`, after a few guesses from each end have narrowed the bracket."""
        for _ in range(3):
            for end in (enough, short):
                if end and short < (tried := round(self.guess(end))) < enough:
                    short, enough = (short, tried) if self.reaches(tried) else (tried, enough)
        return _first(self.reaches, short, enough)


def odds_ratio_for(model: Model, narrow: int, power: float) -> float | None:
    """The least odds ratio that has the power, rounded up. None if no odds ratio has it.

    Its distance from the bias has three digits, as in 2.35 or 1.0235. It may be one that the model cannot have.
    """

    def odds_ratio(step: int) -> float:
        decade, digits = divmod(step, _STEPS_IN_A_DECADE)
        unit = 10.0 ** (_DECADES[0] + decade - 2 + math.floor(math.log10(model.bias)))
        return float(f"{(math.ceil(model.bias / unit - 1e-6) + 100 + digits) * unit:.12g}")

    def reaches(step: int, in_full: bool = False) -> bool:
        (least, greatest), tried = model.odds_ratios, odds_ratio(step)
        if not least <= tried <= greatest:
            return tried > greatest
        return model.power(narrow, tried, None if in_full else power).power >= power

    # Climb from below. In correlated sets a huge odds ratio leaves few sets that carry information, and can lose power.
    short = -1
    for enough in (decade * _STEPS_IN_A_DECADE + digits for decade in range(len(_DECADES)) for digits in (0, 100, 400)):
        if reaches(enough):
            step = _first(reaches, short, enough)
            while not reaches(step, in_full=True):
                step += 1
            return odds_ratio(step)
        short = enough
    return None


def typical_bound(model: Model, narrow: int, odds_ratio: float) -> int:
    """The paper's bound on the expected tables."""
    search, log_odds = Search(worst_case(model.expected(narrow, odds_ratio), 0), "exact"), math.log(model.bias)
    return search.at_least(log_odds, model.alpha, search.log_p(log_odds))


def _within_a_tooth(model: Model, narrow: int, odds_ratio: float) -> list[int]:
    """Larger sizes that might fall short, in rising order.

    A tooth is at most one case of the critical value. If T is expected to exceed its mean under the bias by E cases,
    then a share 2/E more cases makes up for that. With a ratio below 1, the marginal cases come in steps too.
    """
    excess = -model.expected(narrow, odds_ratio).moments(math.log(model.bias))[0]
    length = math.ceil(2 * narrow / max(excess, 1) + 1 / model.ratio) + 2
    beyond = np.linspace(0, 1, _SPREAD + 1) ** 1.5 * max(length - _NEXT, 0)  # closer where a dip is likelier
    return sorted(
        {*range(narrow + 1, narrow + min(length, _NEXT)), *(narrow + min(length, _NEXT) + beyond.astype(int)).tolist()}
    )


def _first(reaches: Callable[[int], bool], short: int, enough: int) -> int:
    """By bisection, a number that reaches while the one before it does not."""
    while enough - short > 1:
        middle = (short + enough) // 2
        short, enough = (short, middle) if reaches(middle) else (middle, enough)
    return enough
