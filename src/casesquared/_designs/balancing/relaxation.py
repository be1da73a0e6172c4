"""The problem in fractions of cases, solved through its dual.

The dual has a price for each feature's gap and one for each group's weight. Given the prices, each narrow pattern
takes its cheapest option by itself. An entropy term turns that minimum into a softmax, so that the dual is smooth and
SciPy's L-BFGS-B can maximise it. Groups that the prices make cheap are added in rounds: column generation.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.special import expit

from casesquared._base.arrays import Floats
from casesquared._designs.balancing.neighbours import CHOICES, Candidates, cheapest
from casesquared._designs.balancing.problem import BalanceProblem, Groups

DISPERSION = 0.1
"""Small beside the squared distance between neighbours, which is about 1."""
HALF_CLOSENESS = 30_000
"""Closeness is M / (M + this) with M marginal cases. A small study needs precision more, and a large one less bias."""
ENTROPY = 0.04
"""At full closeness, groups that cost this much more get 1/e of the share. Less would slow the solver."""
EXIT_COST = 200.0
"""Several times the squared distance between two cases at random, so that a case is left out only as a last resort."""
KNEE = 3.0
"""Below this price a constraint also pulls its difference towards 0, so cheap balance does not stop at the limit."""
_BARRIER = 0.05
"""η, for each narrow case to a marginal one. It keeps weights off 0, so that scarce marginal cases are all used."""
_FIRMNESS = 3000
"""How much a gap in a term of the model costs: gap² / (2 · softness), where softness = penalty² / (this · closeness).

The ridge penalty is small for a straight line and large for a bend. So a gap in a line costs much, and a gap in a
bend, which is less likely to confound, costs little.
"""
_TERM_PRICE = 10
"""The most that a term's price may reach, in units of distance. It is far too low to leave a case out."""
_EXIT_ENTROPY = EXIT_COST / 20
"""It smooths the choice to leave. A case that costs nothing then leaves with a share of only exp(−20)."""
_ROOM = 0.95
"""The share of `max_smd` that fractions may use. The rest is for rounding."""
_RUNAWAY, _UNUSED = -5 * EXIT_COST, -10 * DISPERSION
"""The price of a group that is nobody's candidate can fall without limit. Once cases may join that group, the search
cannot find its way back, and rounding decides where it stops. So a price below the first of these puts all low prices
back to the second, at which a group's weight is already near 0, at about η / 10.
"""
_ROUNDS = 3
_WORK = 1_000_000
"""A round's iterations times its narrow patterns, within `_ITERATIONS`. Most studies need one round of under sixty."""
_ITERATIONS = (80, 400)


@dataclass(frozen=True, eq=False)
class Fractions:
    candidates: Candidates
    shares: Floats
    """Of each narrow pattern's kept cases, in each of its candidate groups."""
    kept: Floats
    """The share of each narrow pattern that is not left out."""
    costs: Floats
    """Of keeping a case of each narrow pattern, at the final prices."""
    loads: Floats
    """The share of all narrow cases that joins each group."""


def relax(
    problem: BalanceProblem, groups: Groups, max_smd: float, exits: Floats, most: float, tick: Callable[[], None]
) -> Fractions:
    """`exits` is the cost of leaving out a case of each narrow pattern. No constraint's price may pass `most`."""
    dual = _Dual(problem, groups, max_smd, exits, most)
    has_more = np.bincount(groups.strata).max() > CHOICES
    dual.maximise(tick)
    for round_ in range(_ROUNDS):
        leaving = problem.narrow.cases @ ((exits > 0) * (1 - dual.fractions.kept))
        needs_more = has_more and (leaving > 0.5 or not dual.is_balanced)
        if dual.has_converged and (round_ > 0 or not needs_more):
            break
        if needs_more:
            dual.add_candidates()
        if not dual.has_converged:
            dual.entropy *= 4  # a smoother dual is easier
        dual.maximise(tick)
    return dual.fractions


class _Dual:
    """Its variables are the prices of the balance table's rows, of the model's terms and of the groups' weights."""

    fractions: Fractions
    has_converged: bool
    is_balanced: bool

    def __init__(self, problem: BalanceProblem, groups: Groups, max_smd: float, exits: Floats, most: float) -> None:
        self._narrow, self._groups, self._scales, self._max_smd = problem.narrow, groups, problem.scales, max_smd
        narrow, marginal = problem.narrow.cases.sum(), groups.cases.sum()
        self._rows = rows = len(problem.constraints.names)
        self._closeness = marginal / (marginal + HALF_CLOSENESS)
        self._eta = min(_BARRIER * narrow / marginal, 1)
        self._sizes = groups.cases / marginal

        in_table = np.arange(len(self._scales)) < rows
        self._limits = _ROOM * max_smd * in_table
        self._most = np.where(in_table, most, _TERM_PRICE * self._closeness)
        # Before a case is left out for it, a constraint gives way by what one case changes: a mark, or 2 deviations.
        one_case = np.where(np.arange(rows) < problem.constraints.values.marks.shape[1], self._scales[:rows], 2)
        self._softness = np.append(
            one_case**2 / (narrow * EXIT_COST), problem.penalties**2 / (_FIRMNESS * self._closeness)
        )

        self.candidates = cheapest(self._narrow.points, self._narrow.strata, groups)
        self._exits = exits + self._closeness * self.candidates.distances.min(axis=0)
        self.entropy = ENTROPY * np.sqrt(self._closeness)
        # Prices vary in proportion to the weights. Smoothing in that proportion too keeps poor overlap quick to solve.
        self._crowding = np.exp((self._narrow.logits + np.log(marginal / narrow)).clip(0, np.log(100)))
        # The start: no feature has a price, and each group has the one at which its weight is 1.
        self._prices = np.append(np.zeros(len(in_table)), np.full(len(self._sizes), (2 - self._eta) * DISPERSION))

    def add_candidates(self) -> None:
        if (weight_prices := self._prices[len(self._scales) :]).min() < _RUNAWAY:
            weight_prices.clip(min=_UNUSED, out=weight_prices)
            self._at(self._prices)
        more = cheapest(self._narrow.points, self._narrow.strata, self._groups, self._to_join / self._closeness)
        self.candidates = self.candidates.joined(more)

    def maximise(self, tick: Callable[[], None]) -> None:
        """In these units the dual's curvature is of one order in all variables, which L-BFGS needs to be quick."""
        units = np.sqrt(np.append(np.full(len(self._scales), 0.01), self._sizes) / self.entropy)
        most = units * np.append(self._most, np.full(len(self._sizes), np.inf))

        def negated(scaled: Floats) -> tuple[float, Floats]:
            tick()
            value, slope = self._at(scaled / units)
            return -value, -slope / units

        def stop_if_converged(xk: Floats) -> None:
            if self.has_converged:
                raise StopIteration

        iterations = int(np.clip(_WORK // len(self._narrow.cases), *_ITERATIONS))
        found = minimize(
            negated,
            self._prices * units,
            method="L-BFGS-B",
            jac=True,
            bounds=Bounds(-most, most),
            callback=stop_if_converged,
            options={"maxiter": iterations, "ftol": 0.0, "gtol": 0.0, "maxcor": 20},
        )
        self._prices = found.x / units

    def _at(self, variables: Floats) -> tuple[float, Floats]:
        """The dual's value and slope. It also keeps the fractions that these prices give."""
        groups, cases = self._groups, self._narrow.cases / self._narrow.cases.sum()
        prices, weight_prices = np.split(variables, [len(self._scales)])
        self._to_join = weight_prices + groups.features @ (self._scales * prices)
        sizes = np.hypot(prices, KNEE * self._closeness)  # |price|, rounded off at 0

        # Each pattern chooses among its groups, and then between staying and leaving.
        near, features = self.candidates, self._narrow.features
        to_join = self._to_join.take(near.groups) + self._closeness * near.distances
        shares, joining = _softmax(to_join, self.entropy * self._crowding)
        costs = joining - features @ (self._scales * prices) - self._limits @ sizes
        savings = (costs - self._exits) / _EXIT_ENTROPY
        kept, paid = expit(-savings), costs - _EXIT_ENTROPY * np.logaddexp(0, savings)  # the smoothed lesser cost
        staying = cases * kept
        loads = np.asarray(np.bincount(near.groups.ravel(), (shares * staying).ravel(), len(self._sizes)), float)
        sums = features.sums(staying)
        self.fractions = Fractions(self.candidates, shares, kept, costs, loads)

        # The weight w that each group would choose at its price: the root of 2w − η/w = price / DISPERSION.
        ratios = weight_prices / DISPERSION
        larger = np.abs(ratios) + np.sqrt(ratios**2 + 8 * self._eta)
        weights = np.where(ratios > 0, larger / 4, 2 * self._eta / larger)  # this form never rounds to 0
        value = (
            cases @ paid
            + DISPERSION * self._sizes @ (weights**2 - self._eta * np.log(weights) - ratios * weights)
            - self._softness @ prices**2 / 2
        )
        gaps = self._scales * (loads @ groups.features - sums)
        excess = gaps - (cases @ kept) * self._limits * prices / sizes - self._softness * prices
        unmet = loads - self._sizes * weights

        # Rounding to whole cases undoes any finer solution than this.
        is_settled = np.abs(excess) <= np.where(self._limits > 0, 0.05 * self._max_smd, 0.002)
        is_settled |= np.abs(prices) > 0.999 * self._most
        self.has_converged = bool(is_settled.all() and np.abs(unmet).sum() < 0.03)
        self.is_balanced = np.abs(gaps[: self._rows]).max() < self._max_smd
        return value, np.append(excess, unmet)


def _softmax(costs: Floats, entropy: Floats) -> tuple[Floats, Floats]:
    """For each column of costs, the share of each row, and the smoothed minimum."""
    least = costs.min(axis=0)
    odds = np.exp(np.maximum((costs - least) * (-1 / entropy), -50))
    sums = odds.sum(axis=0)
    return odds / sums, least - entropy * np.log(sums)
