"""Simulated studies with a known attributable effect.

Apart from `matched_cohort`, these draw from the model's potential outcomes without using the package.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

import casesquared as cs
from casesquared._data.formats.read import read
from casesquared._front.api.pipeline import Stage
from casesquared._method import sensitivity
from casesquared._plan.plan import Plan
from validation.common import silent

BASE_RATES = np.array([0.1, 0.2, 0.35, 0.5])  # of exposure, at each level of an observed covariate
PARTNERS = {"pairs": [1], "1:2": [2], "uneven sets": [1, 2, 3, 4]}
DESIGNS = [*PARTNERS, "strata"]
EFFECTS = {False: 0.0, True: 2.0, "weak": 0.3, "concentrated": np.array([6.0, 0, 0, 0])}
"""The cases caused for each exposed narrow case that is not, at each level of the covariate."""
SHAPES = {
    "many-to-many": lambda rng, size: (np.minimum(rng.geometric(1 / 3, size // 3), 15), rng.integers(5, 13, size // 3)),
    "few marginal cases": lambda rng, size: (rng.poisson(100, size // 100), rng.integers(1, 9, size // 100)),
}
"""The narrow and the marginal cases in each set."""


class Drawn(NamedTuple):
    study: cs.Study
    effect: int
    """The true attributable effect among the study's cases."""
    truth: dict
    """The keywords of `Study.bound` that allow for the true bias."""


@dataclass(frozen=True)
class World:
    """People who are cases either way, and three kinds who are cases under one exposure only."""

    gamma: float = 1.0
    theta_c: tuple[float, float] = (0.3, 0.3)
    """The chance of being narrow if unexposed, without and with the hidden confounder."""
    theta_t: tuple[float, float] = (0.3, 0.3)
    added: float = 0.0
    """Marginal cases only if exposed, for each one who is marginal either way."""
    prevented: float = 0.0
    """Marginal cases only if unexposed, likewise."""
    truth: dict = field(default_factory=dict)

    def weights(self, rate, caused):
        """How common each kind of narrow and of marginal case is: exposed, unexposed, and the special kind."""
        odds = rate / (1 - rate) * self.gamma ** np.array([-0.5, 0.5])
        exposed, theta_t, theta_c = odds / (1 + odds), np.array(self.theta_t), np.array(self.theta_c)
        a, b = exposed @ theta_t, (1 - exposed) @ theta_c
        c, d = exposed @ (1 - theta_t), (1 - exposed) @ (1 - theta_c)
        return np.array([a, b, caused * a]), np.array([c * (1 + self.added), d, self.prevented * d])


WORLDS = {
    "none": World(),
    # The confounder nearly fixes the case type, which is close to the worst case that Γ allows.
    "hidden bias": World(gamma=2, theta_c=(0.01, 0.99), theta_t=(0.01, 0.99), truth={"gamma": 2}),
    "type switching": World(theta_t=(0.45, 0.45), truth={"theta": 0.45 / 0.3, "delta": 0.7 / 0.55}),
    "added marginal cases": World(added=0.5, truth={"delta": 1.5}),
    "violators": World(prevented=0.25),
    # Here it does fix the case type, so the tables follow the very law that the test takes as the worst.
    "at the limit": World(gamma=3, theta_c=(0, 1), theta_t=(0, 1), truth={"gamma": 3}),
}


def draw(rng, design, size, effect, bias):
    """A study of about `size` narrow cases. With a real effect, the exposure causes two of every three exposed ones."""
    world = WORLDS[bias]
    weights = [world.weights(*each) for each in np.broadcast(BASE_RATES, EFFECTS[effect])]
    narrow, marginal = np.array(weights).transpose(1, 0, 2)
    if design == "strata":
        narrows, marginals = (rng.multinomial(size, (w / w.sum()).ravel()).reshape(-1, 3) for w in (narrow, marginal))
    elif design in SHAPES:
        sizes = SHAPES[design](rng, size)
        level = rng.choice(len(narrow), len(sizes[0]), p=narrow.sum(axis=1) / narrow.sum())
        chances = (w / w.sum(axis=1, keepdims=True) for w in (narrow, marginal))
        narrows, marginals = (rng.multinomial(n, p[level]) for n, p in zip(sizes, chances, strict=True))
    else:
        level, kind = np.divmod(rng.choice(narrow.size, size, p=(narrow / narrow.sum()).ravel()), 3)
        narrows = np.eye(3, dtype=int)[kind]
        chances = marginal / marginal.sum(axis=1, keepdims=True)
        marginals = rng.multinomial(rng.choice(PARTNERS[design], size), chances[level])
    (a, b, caused), (c, d, violators) = narrows.T, marginals.T
    truth = {"violators": int(violators.sum())} if world.prevented else world.truth
    return Drawn(_study([a + caused, b, c, d + violators]), int(caused.sum()), truth)


def pooling_trap(rng):
    """150 narrow cases with 50% exposure and no effect; 50 with 5% exposure, and 100 more caused by it."""
    rate = np.repeat([0.5, 0.05], 150)
    a = (rng.random(300) < rate) | (np.arange(300) >= 200)
    c = rng.binomial(2, rate)
    return Drawn(_study([a, 1 - a, c, 2 - c]), 100, {})


def matched_cohort(rng, effect):
    """The whole pipeline: about 300 narrow cases of `simulate`, optimally matched 1:2 on eleven covariates."""
    cohort = cs.simulate(cases=1700, effect=0.65 * effect, seed=int(rng.integers(2**32)))
    exact = ["sex", "race"]
    covariates = list(cohort.frame.columns.drop(["id", "manner", "violent", *exact]))
    cases = {"case": "manner", "narrow": "suicide", "exposure": "violent"}
    plan = Plan.of(cases | {"exact": exact, "covariates": covariates, "ratio": 2, "gamma": 1})
    analysis = Stage.of(read(cohort.frame), plan, silent).analysis(silent)
    return Drawn(analysis.of(sensitivity.study), cohort.attributable_effect, {})  # `result.study`, without the rest


def _study(cells):
    tables, counts = np.unique(np.column_stack(cells), axis=0, return_counts=True)
    return cs.Study(tables.tolist(), counts.tolist())
