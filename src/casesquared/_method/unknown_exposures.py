"""docs/method.md, "Unknown exposures". Cases that are neither exposed nor unexposed."""

import math
from dataclasses import dataclass, replace

from casesquared._base.messages import say
from casesquared._base.notices import Notice
from casesquared._base.numerals import ceiling
from casesquared._data.cases import Cases
from casesquared._method.analysis import Analysis
from casesquared._method.headline import headline

# The two types differ clearly if chance is no likely cause, and the gap is large as a ratio or as a difference.
_CLEAR_Z, _CLEAR_RATIO, _CLEAR_DIFFERENCE = 2.58, 1.5, 0.05


@dataclass(frozen=True)
class UnknownExposure:
    """The cases of each type that were excluded for being neither exposed nor unexposed."""

    narrow: int
    marginal: int
    gamma: float | None
    """What it is worth, rounded up, if those narrow cases were all unexposed and those marginal ones all exposed.

    It is None where no Γ is enough. It is worked out on one table of all analysed cases, and is no worst case in
    any other design.
    """
    at_least: int
    """The headline's bound once they are filled in so."""
    filled_in: bool | None = None
    """None in the results of earlier releases, whose `at_least` is the bound at that Γ."""


def unknown_exposure(analysis: Analysis) -> UnknownExposure | None:
    cases = analysis.cases
    narrow, marginal = cases.unknown_exposure
    if not (narrow or marginal):
        return None
    known = int(cases.counts @ cases.narrow), int(cases.counts @ ~cases.narrow)
    if _differ_clearly((narrow, marginal), known):
        found = say(
            "The exposure is unknown, or on neither side, clearly more often among {} cases. Leaving those cases out "
            "can invent an effect, so read the bound at their worst case too.",
            "narrow" if narrow * known[1] > marginal * known[0] else "marginal",
        )
        analysis.notices.append(Notice("unknown_exposure", found))
    b = int(cases.counts @ (cases.narrow & ~analysis.exposed))
    c = int(cases.counts @ (~cases.narrow & analysis.exposed))
    is_enough = (b or not narrow) and (c or not marginal)
    gamma = ceiling((1 + narrow / max(b, 1)) * (1 + marginal / max(c, 1))) if is_enough else None
    at_least = analysis.of(headline).at_least
    if at_least:
        analysis.progress("Filling in the unknown exposures")
        # Sets that a solver formed would have to be formed anew, so the adjusted analysis stands in for them.
        is_solved = not (analysis.design.is_exact or cases.sets is not None)
        again = analysis.again(_filled_in(cases), adjusted=analysis.design.weighs_cases or is_solved)
        at_least = min(at_least, again.of(headline).at_least)
    return UnknownExposure(narrow, marginal, gamma, at_least, filled_in=True)


def _filled_in(cases: Cases) -> Cases:
    return replace(cases.filled_in() if cases.filled_in else cases, copies=tuple(map(_filled_in, cases.copies)))


def _differ_clearly(unknown: tuple[int, int], known: tuple[int, int]) -> bool:
    sizes = [lacking + having for lacking, having in zip(unknown, known, strict=True)]
    low, high = sorted(lacking / size for lacking, size in zip(unknown, sizes, strict=True))
    overall = sum(unknown) / sum(sizes)
    error = math.sqrt(overall * (1 - overall) * (1 / sizes[0] + 1 / sizes[1]))
    return high - low > _CLEAR_Z * error and (high >= _CLEAR_RATIO * low or high - low >= _CLEAR_DIFFERENCE)
