"""How often the bound exceeds the true attributable effect, and how much of it the bound finds."""

import math
import warnings
import zlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

import casesquared as cs
from validation import scenarios


class Scenario(NamedTuple):
    design: str
    size: int
    effect: bool
    bias: str = "none"


@dataclass(frozen=True)
class Rate:
    exceeded: float
    error: float
    """The Monte Carlo standard error of `exceeded`."""
    share: float | None
    """The mean bound over the mean true effect."""

    @classmethod
    def of(cls, bounds, effects):
        exceeded = float(np.mean(np.greater(bounds, effects)))
        share = sum(bounds) / sum(effects) if any(effects) else None
        return cls(exceeded, math.sqrt(exceeded * (1 - exceeded) / len(bounds)), share)


SIZES = [Scenario(d, size, effect) for d in scenarios.DESIGNS for size in (30, 300, 3000) for effect in (False, True)]
BIASES = [
    Scenario(design, 300, effect, bias)
    for bias in list(scenarios.WORLDS)[1:]
    for design in scenarios.DESIGNS
    for effect in (False, True)
]
PIPELINE = [Scenario("optimal 1:2", 300, effect) for effect in (False, True)]
POOLING = Scenario("pooling trap", 300, True)


def measure(scenario, studies):
    """The rate when the analysis allows for the true bias, and when it allows for none (or is pooled)."""
    rng = np.random.default_rng(zlib.crc32(repr(tuple(scenario)).encode()))
    effects, right, naive = [], [], []
    for _ in range(studies):
        study, effect, truth = _draw(rng, scenario)
        effects.append(effect)
        right.append(study.bound(**truth).at_least)
        if scenario == POOLING:
            naive.append(study.pooled().bound().at_least)
        else:
            naive.append(study.bound().at_least if truth else right[-1])
    return Rate.of(right, effects), Rate.of(naive, effects)


def _draw(rng, scenario):
    if scenario == POOLING:
        return scenarios.pooling_trap(rng)
    if scenario in PIPELINE:
        with warnings.catch_warnings(action="ignore", category=cs.StudyWarning):
            return scenarios.matched_cohort(rng, scenario.effect)
    return scenarios.draw(rng, *scenario)
