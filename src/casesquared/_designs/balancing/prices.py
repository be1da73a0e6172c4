"""The choice in fractions of cases, solved through its dual by Newton's method.

Each feature j has a price λ and each group g a toll μ. For a case with features f, joining g costs

    distance + μ_g + λ·(mean features of g − f),

and it spreads itself over the groups in proportion to exp(−cost / BLUR), or stays out if all are too dear. The
dual is the cases' total soft minimum, less one term for the tolls and one for the prices. It is smooth and strictly
concave, so damped Newton steps converge. At its top each toll is proportional to the crowding of its group, and each
feature's difference is  tolerance · λ / √(λ² + KNEE²) + give · λ:  near 0 where balance is cheap, and near the
tolerance where it is dear.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, cg
from scipy.special import expit

from casesquared._base.arrays import Floats
from casesquared._designs.balancing.groups import Sparse
from casesquared._designs.balancing.neighbours import Options
from casesquared._designs.balancing.problem import Problem

BLUR = 0.1
"""Groups whose costs differ by less are about equally good."""

CROWDING = 0.2
"""The toll of a group that has as many narrow cases for each marginal one as the whole study."""

KNEE = 3.0

_EXIT_BLUR = 10.0
_STEPS_A_BLUR = 18
_MAX_STEPS = 90


@dataclass(frozen=True, eq=False)
class Terms:
    tolerance: Floats
    give: Floats
    """For each feature, how far its difference may pass the tolerance for each unit of its price."""
    exit_cost: Floats
    """For each pattern, the cost of leaving a case out."""
    unit: float
    """The squared distance in which BLUR and CROWDING are measured."""


@dataclass(frozen=True, eq=False)
class Choice:
    """What the narrow cases do at some prices."""

    duals: Floats
    """The features' prices, and then the groups' tolls."""
    group_prices: Floats
    """Each group's toll, plus the price of its features."""
    chances: Sparse
    """For a kept case of each pattern, of joining each group. Its data lie as the options do."""
    stays: Floats
    """For a case of each pattern, the chance that it is kept."""
    kept: Floats
    loads: Floats
    value: float


class Dual:
    def __init__(self, problem: Problem, options: Options, terms: Terms, kept: float) -> None:
        """`kept` is about the number of narrow cases over which the differences will be means."""
        self._problem, self._options, self._exit_cost = problem, options, terms.exit_cost
        self._room, self._give = kept * terms.tolerance, kept * terms.give
        # The narrow cases that a group takes for each unit of its toll.
        self._takes = (
            problem.groups.cases * problem.narrow.cases.sum() / problem.groups.cases.sum() / (CROWDING * terms.unit)
        )
        self._blur = BLUR * terms.unit
        self._features = len(terms.tolerance)

    def maximize(self, duals: Floats, tick: Callable[[], None]) -> Choice:
        choice = self._choose(duals)
        for steps in range(1, _MAX_STEPS + 1):
            tick()
            if steps % _STEPS_A_BLUR == 0:
                # Prices far above the blur give the dual sharp ridges. More blur costs some closeness, but no balance.
                self._blur *= 4
                choice = self._choose(choice.duals)
            slope = self._slope(choice)
            of_prices, of_tolls = np.split(np.abs(slope), [self._features])
            if np.all(of_prices <= 0.02 * self._room) and of_tolls.sum() <= 0.01 * self._problem.narrow.cases.sum():
                break
            step = self._newton_step(choice, slope)
            # Where the dual is nearly flat the step is far too long. No price need more than treble at once.
            step /= max(1, np.max(np.abs(step) / (2 * np.abs(choice.duals) + 2 * KNEE)))
            for _ in range(30):
                trial = self._choose(choice.duals + step)
                if trial.value >= choice.value + 0.1 * (slope @ step):
                    break
                step /= 2
            else:
                break
            choice = trial
        return choice

    def _choose(self, duals: Floats) -> Choice:
        narrow, groups, options = self._problem.narrow, self._problem.groups, self._options
        prices, tolls = np.split(duals, [self._features])
        group_prices = tolls + groups.values @ prices
        shares = options.distances + group_prices[options.groups]
        least = shares.min(axis=1)
        shares -= least[:, None]
        np.exp(np.maximum(shares / -self._blur, -60), out=shares)  # smaller ones would only be slow
        total = shares.sum(axis=1)
        shares /= total[:, None]
        costs = least - self._blur * np.log(total) - narrow.values @ prices
        margin = (self._exit_cost - costs) / _EXIT_BLUR
        stays = expit(margin)
        kept = narrow.cases * stays
        starts = np.arange(0, shares.size + 1, shares.shape[1])
        chances = csr_array((shares.ravel(), options.groups.ravel(), starts), shape=(len(shares), len(tolls)))
        value = narrow.cases @ (costs - _EXIT_BLUR * np.logaddexp(0, -margin))
        value -= self._room @ np.hypot(prices, KNEE) + (self._give @ prices**2 + self._takes @ tolls**2) / 2
        return Choice(duals, group_prices, chances, stays, kept, kept @ chances, float(value))

    def _slope(self, choice: Choice) -> Floats:
        prices, tolls = np.split(choice.duals, [self._features])
        gaps = choice.loads @ self._problem.groups.values - choice.kept @ self._problem.narrow.values
        allowed = self._room * prices / np.hypot(prices, KNEE) + self._give * prices
        return np.concatenate([gaps - allowed, choice.loads - self._takes * tolls])

    def _newton_step(self, choice: Choice, slope: Floats) -> Floats:
        """By conjugate gradients, which start from the prices' own block of the Hessian and the tolls' diagonal."""
        own, theirs = self._problem.narrow.values, self._problem.groups.values
        chances, kept, loads, split = choice.chances, choice.kept, choice.loads, [self._features]
        backward = chances.T
        wavering = kept * (1 - choice.stays) / _EXIT_BLUR
        bend = self._room * KNEE**2 / np.hypot(choice.duals[: self._features], KNEE) ** 3 + self._give

        def curvature(step: Floats) -> Floats:
            prices, tolls = np.split(step, split)
            rise = tolls + theirs @ prices
            mean_rise = chances @ rise
            leaving = wavering * (mean_rise - own @ prices)
            lost = loads * rise / self._blur + backward @ (leaving - kept * mean_rise / self._blur)
            return np.concatenate([lost @ theirs - leaving @ own + bend * prices, lost + self._takes * tolls])

        means = chances @ theirs
        block = (_gram(theirs, loads) - _gram(means, kept)) / self._blur + np.diag(bend)
        torn = np.flatnonzero(wavering > 1e-6)
        block += _gram(means[torn] - own[torn], wavering[torn])
        inverse = np.linalg.inv(block + 1e-12 * np.trace(block) * np.eye(len(block)))
        squares = csr_array((chances.data**2, chances.indices, chances.indptr), shape=chances.shape)
        diagonal = (loads - kept @ squares) / self._blur + wavering @ squares + self._takes

        def guess(slope: Floats) -> Floats:
            prices, tolls = np.split(slope, split)
            return np.concatenate([inverse @ prices, tolls / diagonal])

        hessian, start = (LinearOperator((len(slope),) * 2, each, dtype=np.float64) for each in (curvature, guess))
        step: Floats = cg(hessian, slope, rtol=0.03, maxiter=30, M=start)[0]
        return step


def _gram(matrix: Floats, weights: Floats) -> Floats:
    scaled = matrix * np.sqrt(weights)[:, None]
    return scaled.T @ scaled
