"""Odds ratios, and what follows from them."""

import math
from dataclasses import dataclass

import numpy as np

from casesquared._base.notices import Notice
from casesquared._designs.tables import study_of
from casesquared._findings.analysis import Analysis
from casesquared._inference.odds_ratio import OddsRatio
from casesquared._inference.study import Study


@dataclass(frozen=True)
class Effectiveness:
    """Of a protective exposure: 1 − its odds ratio, with two-sided limits. None where that is undefined or infinite."""

    estimate: float | None
    low: float | None
    high: float | None


def odds_ratio(analysis: Analysis) -> OddsRatio:
    ratio = analysis.odds_ratio
    if ratio.estimate is None:
        found = f"{analysis.design.sameness.capitalize()}, so the study has no information."
        remedy = "Check which values count as exposed, and whether the design's columns determine the exposure."
        analysis.notices.append(Notice("no_information", found, remedy))
    elif _is_reversed(analysis, ratio):
        commoner, remedy = "rarer", "If the exposure is expected to prevent narrow cases, give --protective."
        if analysis.plan.protective:
            commoner, remedy = "commoner", "If the exposure is expected to cause narrow cases, leave out --protective."
        found = f"The exposure is clearly {commoner} among narrow cases than among marginal ones."
        remedy = f"Check that the case types and the exposure groups are the right way round. {remedy}"
        analysis.notices.append(Notice("reversed", found, remedy))
    return ratio


def crude_odds_ratio(analysis: Analysis) -> OddsRatio:
    """Of all analysed cases as one table."""
    if not analysis.design.has_sets:
        return analysis.of(odds_ratio)
    cases = analysis.cases
    whole = study_of(cases.narrow, analysis.exposed, np.ones(len(cases.rows), np.int64), cases.counts)
    return whole.odds_ratio(alpha=analysis.plan.alpha)


def effectiveness(analysis: Analysis) -> Effectiveness | None:
    """The odds ratio that was analysed is that of the exposure's absence, and so the inverse of its own."""
    if not analysis.plan.protective:
        return None
    ratio = analysis.of(odds_ratio)
    return Effectiveness(*(1 - 1 / each if each else None for each in (ratio.estimate, ratio.low, ratio.high)))


def _is_reversed(analysis: Analysis, ratio: OddsRatio) -> bool:
    if ratio.high is not None:
        return ratio.high < 1
    if ratio.estimate != 0:
        return False
    # An odds ratio of 0 has no Wald limits, so test the study with its exposure groups swapped.
    study = analysis.study
    swapped = Study([(b, a, d, c) for a, b, c, d in study.tables], study.counts)
    return swapped._inference().log_p_value() < math.log(analysis.plan.alpha / 2)
