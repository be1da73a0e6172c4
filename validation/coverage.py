"""How often the bound exceeds the true attributable effect, and how much of it the bound finds."""

import math
import zlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from validation import scenarios


class Scenario(NamedTuple):
    design: str
    size: int
    effect: bool | str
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


class Rates(NamedTuple):
    paper: Rate
    weighted: Rate
    lower: float
    """The share of studies in which the weighted bound is the lower one."""

    @classmethod
    def of(cls, rows, effects):
        paper, weighted = [row.paper_at_least for row in rows], [row.at_least for row in rows]
        return cls(Rate.of(paper, effects), Rate.of(weighted, effects), float(np.mean(np.less(weighted, paper))))


def _both(design, size, bias="none"):
    return [Scenario(design, size, effect, bias) for effect in (False, True)]


_SIZES = dict.fromkeys([*scenarios.DESIGNS, "many-to-many"], (30, 300, 3000)) | {"few marginal cases": (600, 3000)}
_WEIGHED = ["1:2", "uneven sets", "strata", *scenarios.SHAPES]

SIZES = [each for design, sizes in _SIZES.items() for size in sizes for each in _both(design, size)]
PIPELINE = _both("optimal 1:2", 300)
HARD = [
    Scenario(design, size, effect)
    for effect, size in (("weak", 1000), ("weak", 3000), ("concentrated", 1000))
    for design in _WEIGHED
]
BIASES = [
    each
    for bias in ("hidden bias", "type switching", "added marginal cases", "violators")
    for design in scenarios.DESIGNS
    for each in _both(design, 300, bias)
]
LIMIT = [each for design in _WEIGHED for each in _both(design, 3000, "at the limit")]
POOLING = Scenario("pooling trap", 300, True)


def measure(scenario, studies, naive=True):
    """The rates when the analysis allows for the true bias and, if `naive`, when it allows for none (or is pooled)."""
    rng = np.random.default_rng(zlib.crc32(repr(tuple(scenario)).encode()))
    effects, right, wrong = [], [], []
    for _ in range(studies):
        study, effect, truth = _draw(rng, scenario)
        effects.append(effect)
        right.append(study.bound(**truth, bound="weighted"))
        if naive and (scenario == POOLING or scenario in BIASES):
            wrong.append((study.pooled() if scenario == POOLING else study).bound(bound="weighted"))
    return Rates.of(right, effects), Rates.of(wrong, effects) if wrong else None


def _draw(rng, scenario):
    if scenario == POOLING:
        return scenarios.pooling_trap(rng)
    if scenario in PIPELINE:
        return scenarios.matched_cohort(rng, scenario.effect)
    return scenarios.draw(rng, *scenario)
