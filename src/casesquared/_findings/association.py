"""Odds ratios, and what follows from them."""

import math
from dataclasses import dataclass

import numpy as np

from casesquared._base.messages import say
from casesquared._base.notices import Notice
from casesquared._findings.analysis import Analysis
from casesquared._inference.odds_ratio import OddsRatio
from casesquared._inference.study import Study, Table


@dataclass(frozen=True)
class Effectiveness:
    """Of a protective exposure: 1 − its odds ratio, with two-sided limits. None where that is undefined or infinite."""

    estimate: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True)
class EValue:
    """VanderWeele and Ding's R + √(R·(R − 1)), of the odds ratio and of its lower limit. None where it is infinite.

    A case-case odds ratio is a ratio of two risk ratios, so it needs no conversion for a common outcome.
    """

    estimate: float | None
    limit: float | None


def odds_ratio(analysis: Analysis) -> OddsRatio:
    ratio = analysis.odds_ratio
    if ratio.estimate is None:
        found = say("{}, so the study has no information.", analysis.design.sameness.capitalize())
        remedy = say("Check which values count as exposed, and whether the design's columns determine the exposure.")
        analysis.notices.append(Notice("no_information", found, remedy))
    elif ratio.high is not None and ratio.high < 1:
        commoner, remedy = "rarer", say("If the exposure is expected to prevent narrow cases, give {--protective}.")
        if analysis.plan.protective:
            commoner = "commoner"
            remedy = say("If the exposure is expected to cause narrow cases, leave out {--protective}.")
        found = say("The exposure is clearly {} among narrow cases than among marginal ones.", commoner)
        remedy = say("Check that the case types and the exposure groups are the right way round. {}", remedy)
        analysis.notices.append(Notice("reversed", found, remedy))
    return ratio


def crude_table(analysis: Analysis) -> Table:
    """All analysed cases as one table, whether or not they are in a set."""
    cases = analysis.cases
    return Table(*map(int, np.bincount(2 * ~cases.narrow + ~analysis.exposed, cases.counts, 4)))


def crude_odds_ratio(analysis: Analysis) -> OddsRatio:
    if not analysis.design.has_sets:
        return analysis.of(odds_ratio)
    return Study([analysis.of(crude_table)]).odds_ratio(alpha=analysis.plan.alpha)


def e_value(analysis: Analysis) -> EValue | None:
    ratio = analysis.odds_ratio
    if ratio.estimate is None:
        return None

    return EValue(_e_value(ratio.estimate), _e_value(ratio.low))


def _e_value(ratio: float | None) -> float | None:
    if ratio is None or math.isinf(ratio):
        return None
    return ratio + math.sqrt(ratio * (ratio - 1)) if ratio > 1 else 1.0


def effectiveness(analysis: Analysis) -> Effectiveness | None:
    """The odds ratio that was analysed is that of the exposure's absence, and so the inverse of its own."""
    if not analysis.plan.protective:
        return None
    ratio = analysis.of(odds_ratio)
    return Effectiveness(*(1 - 1 / each if each else None for each in (ratio.estimate, ratio.low, ratio.high)))
