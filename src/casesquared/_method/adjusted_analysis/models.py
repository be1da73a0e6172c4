"""docs/method.md, "The adjusted analysis", steps 1 to 4: the two models, and each case's odds q and w.

q is a marginal case's odds of exposure, and w an unexposed case's odds of being narrow.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit, logit

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._data.cells.column import MISSING
from casesquared._models.added_terms import MOST_ADDED, ScoreTest, with_added_terms
from casesquared._models.logistic import Fit, fit_logistic
from casesquared._models.matrix import Crossed
from casesquared._models.terms import Terms

_MANY_LEVELS, _LIGHT_PENALTY = 10, 0.25
"""A column with more levels than this gets a lighter penalty. The usual one leaves confounding by many small sites."""
_CROSSED_PENALTY = 20
"""A term times the other variable has this many times the term's usual penalty."""
_CASES_A_TERM = 15
_ROUNDS = 3
_LARGEST_LOGIT = 30
_LARGEST_GAP_FACTOR = 5


class Units(NamedTuple):
    """Cases that are alike in all that the analysis sees. Each array has an entry for each such unit."""

    patterns: Ints
    narrow: Bools
    exposed: Bools
    counts: Floats
    weights: Floats
    """The weight that one of the unit's cases has in the models."""


@dataclass(frozen=True, eq=False)
class Model:
    """A logistic model of one yes/no variable, on the terms and on every term times the other variable."""

    terms: Terms
    fit: Fit
    cases: Floats
    events: Floats
    """Each has two rows, without and with the other variable, and a column for each pattern."""

    @classmethod
    def of(cls, terms: Terms, cases: Floats, events: Floats, earlier: Self | None) -> Self:
        """An `earlier` model on fewer terms is only a place to start from."""
        start = np.zeros((2, len(terms.each)))
        if earlier:
            start[:, : len(earlier.terms.each)] = earlier.fit.coefficients.reshape(2, -1)
        else:
            without, having = logit((events.sum(axis=1) + 0.5) / (cases.sum(axis=1) + 1))
            start[:, terms.owned_by(-1)] = [[without], [having - without]]
        seen = cases > 0
        matrix = Crossed(*(terms.matrix[np.flatnonzero(rows)] for rows in seen))
        penalties = np.append(light_penalties(terms), _CROSSED_PENALTY * terms.penalties)
        return cls(terms, fit_logistic(matrix, events[seen], cases[seen], penalties, start.ravel()), cases, events)

    @property
    def logits(self) -> Floats:
        coefficients = self.fit.coefficients.reshape(2, -1).cumsum(axis=0)
        return (self.terms.matrix @ coefficients.T).T

    def score_test(self) -> ScoreTest:
        residuals, variances = ScoreTest.of(self.events, self.cases, self.logits)
        return ScoreTest(residuals.sum(axis=0), variances.sum(axis=0))

    def odds(self, units: Units, outcome: Bools, other: Bools) -> Floats:
        """Each unit's odds without the other variable, by a model that was fitted without one of the unit's cases.

        One Newton step takes the case out. With x its row, x₀ that row without the other variable, H the information,
        p its fitted chance and s its weight, the logit at x₀ falls by

            s · (outcome − p) · x₀ᵀH⁻¹x / (1 − s · p(1 − p) · xᵀH⁻¹x).

        The part of that which comes from the intercept is left out. A constant factor in q or w cancels in the
        weighted table, unless it differs between the cells, as that part would.
        """
        logits, width, matrix = self.logits, len(self.terms.each), self.terms.matrix
        blocks = self.fit.covariance.reshape(2, width, 2, width)
        without, having = (np.flatnonzero(each) for each in self.cases)
        own, across = np.zeros((2, *logits.shape))  # xᵀH⁻¹x and x₀ᵀH⁻¹x
        own[0, without] = matrix[without].quadratic(blocks[0, :, 0])
        own[1, having] = matrix[having].quadratic(blocks.sum(axis=(0, 2)))
        across[1, having] = matrix[having].quadratic(blocks[0].sum(axis=1))
        variances = expit(logits) * expit(-logits)
        own = np.maximum(own - 1 / ((self.cases * variances).sum(axis=1, keepdims=True) + 1e-9), 0)
        across[0] = own[0]

        at = other.astype(np.int64), units.patterns
        pull = units.weights * (outcome - expit(logits[at]))
        fall = pull * across[at] / np.maximum(1 - units.weights * variances[at] * own[at], 0.1)
        odds: Floats = np.exp((logits[0, units.patterns] - fall).clip(-_LARGEST_LOGIT, _LARGEST_LOGIT))
        return odds


def light_penalties(terms: Terms) -> Floats:
    has_many = [column.is_categorical and len(column.levels) > _MANY_LEVELS for column in terms.columns]
    is_light = [term.kind == "level" and has_many[term.owner] for term in terms.each]
    return np.where(is_light, _LIGHT_PENALTY, terms.penalties)


def fitted(terms: Terms, units: Units) -> tuple[Model, Model]:
    """The model of exposure and the model of case type, on these terms and on those that they need beside them."""
    places = (2 * units.narrow + units.exposed) * len(terms.first) + units.patterns
    by_type = np.bincount(places, units.counts * units.weights, 4 * len(terms.first)).astype(float).reshape(2, 2, -1)
    tables = by_type, by_type.transpose(1, 0, 2)  # the other variable, the outcome, the pattern
    models: list[Model] = []

    def refitted(terms: Terms) -> list[Model]:
        if not models or models[0].terms is not terms:
            starts: list[Model | None] = [*models] or [None, None]
            models[:] = [
                Model.of(terms, t.sum(axis=1), t[:, 1], start) for t, start in zip(tables, starts, strict=True)
            ]
        return models

    rarest = min(each.sum(axis=(1, 2)).min() for each in tables)
    most = min(MOST_ADDED, int(rarest / _CASES_A_TERM + 1e-9))
    terms = with_added_terms(
        terms, lambda some: [each.score_test() for each in refitted(some)], most=most, rounds=_ROUNDS
    )
    of_exposure, of_type = refitted(terms)
    return of_exposure, of_type


def gap_factors(of_exposure: Model, of_type: Model) -> Floats:
    """For each pattern, by how much a narrow case's odds of exposure exceed a marginal case's through missing values.

    Where a covariate is missing, the types still differ in it, by as much as they do where it is known. Among the
    unexposed cases that have it, let y be the exponential of its part of the exposure logit, and β the coefficient of
    case type when y is regressed on case type and the other terms. The factor is ȳ / (ȳ − β), with ȳ the mean of the
    narrow cases.
    """
    terms, unexposed, narrow = of_exposure.terms, of_type.cases[0], of_type.events[0]
    factors, whole = np.ones(len(terms.first)), None
    for place, column in enumerate(terms.columns):
        lacking, own = column.codes[terms.first] == MISSING, terms.owned_by(place)
        if not (lacking.any() and own.any() and 0 < narrow @ ~lacking < unexposed @ ~lacking):
            continue
        y = np.exp((terms.matrix @ (of_exposure.fit.coefficients[: len(own)] * own)).clip(-10, 10)) * ~lacking
        whole = terms.matrix.gram(unexposed) if whole is None else whole
        gram = whole - terms.matrix[np.flatnonzero(lacking)].gram(unexposed[lacking]) + np.diag(terms.penalties)
        others = np.array([place not in (term.owner, term.partner) for term in terms.each])
        with_type, with_y = terms.matrix.sums(np.array([narrow * ~lacking, unexposed * y]))[:, others]
        slopes = np.linalg.solve(gram[np.ix_(others, others)], with_type)
        # What the other terms leave of case type, times y and times itself. The 1 is a ridge penalty.
        beta = (narrow @ y - slopes @ with_y) / (narrow @ ~lacking - slopes @ with_type + 1)
        mean = narrow @ y / (narrow @ ~lacking)
        factors[lacking] *= mean / max(mean - beta, mean / _LARGEST_GAP_FACTOR)
    return factors
