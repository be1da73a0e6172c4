"""The optimisation problem. docs/solvers.md states it in the same letters.

Marginal cases are in fixed groups. Choose the share x(i, g) of each narrow case i that joins each group g of its
stratum, and the share that is left out, to minimise

    closeness · the mean of x(i, g) · d(i, g)     d is the mean squared distance from i to the members of g
    + dispersion · the mean of w² − η · log w     over marginal cases; w is a case's weight, scaled to a mean of 1
    + Σ gap² / (2 · softness)                     over the terms of the model of case type
    + exit cost · the share that is left out

subject to |standardized difference| ≤ max_smd in each row of the balance table.

The first line is a transport problem, and the others are those of stable balancing weights. Every gap is linear in x.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._data.cases import Cases
from casesquared._data.cells.coding import group
from casesquared._designs.balancing.case_type import CaseTypeModel
from casesquared._designs.balancing.constraints import Constraints
from casesquared._designs.balancing.groups import averaging
from casesquared._models.matrix import Matrix
from casesquared._models.terms import Terms, model_columns

OUT = -1
"""The group of a case that is in none."""


@dataclass(frozen=True, eq=False)
class Side:
    """The patterns of one case type. A pattern is a combination of values of the covariates and the exact columns."""

    patterns: Ints
    """The number that each of these patterns has in the whole study."""
    cases: Floats
    strata: Ints
    points: Floats
    logits: Floats
    features: Matrix
    """The rows of the balance table, and then the model's terms."""


@dataclass(frozen=True, eq=False)
class BalanceProblem:
    pattern_of: Ints
    """The pattern of each analysed row."""
    narrow: Side
    marginal: Side
    """Both sides hold only the strata that have both types."""
    constraints: Constraints
    points: Floats
    """The coordinates of each pattern of the study, in which distance is measured."""
    scales: Floats
    """For each feature, what turns a gap in its means into a standardized difference."""
    penalties: Floats
    """The ridge penalty of each of the model's terms."""

    @classmethod
    def of(cls, cases: Cases, order: Ints, rng: np.random.Generator) -> Self | None:
        """None if no stratum has both types. Everything is numbered by `order`, and so by no spelling."""
        terms = Terms.of(model_columns(cases), cases.counts, order)
        narrow, marginal = (terms.by_pattern(cases.counts * side) for side in (cases.narrow, ~cases.narrow))
        strata = group([column.codes for column in cases.exact], order)[0][terms.first]
        shared = ((np.bincount(strata, narrow) > 0) & (np.bincount(strata, marginal) > 0))[strata]
        if not shared.any():
            return None
        constraints = Constraints.of(cases, terms.first, narrow, marginal)
        varying = np.array([column.name in constraints.names for column in terms.columns])
        model = CaseTypeModel.of(terms, narrow, varying, rng)
        values = constraints.values

        def side(counts: Floats) -> Side:
            held = np.flatnonzero(counts * shared)
            features = values[held].beside(model.terms[held])
            return Side(held, counts[held], strata[held], model.points[held], model.logits[held], features)

        scales = np.append(constraints.scales(narrow), np.ones(len(model.penalties)))
        return cls(terms.pattern_of, side(narrow), side(marginal), constraints, model.points, scales, model.penalties)

    @property
    def unsupported(self) -> Bools:
        """The narrow patterns outside the common support."""
        return self.constraints.unsupported[self.narrow.patterns]


@dataclass(frozen=True, eq=False)
class Groups:
    of_pattern: Ints
    """The group of each marginal pattern."""
    cases: Floats
    strata: Ints
    centres: Floats
    spread: Floats
    """The mean squared distance from each group's members to its centre."""
    features: Floats
    """The members' means."""

    @classmethod
    def of(cls, marginal: Side, numbers: Ints) -> Self:
        mean = averaging(numbers, marginal.cases)
        strata, centres = np.zeros(mean.shape[0], np.int64), mean @ marginal.points
        strata[numbers] = marginal.strata
        spread = mean @ np.sum(marginal.points**2, axis=1) - np.sum(centres**2, axis=1)
        cases = np.asarray(np.bincount(numbers, marginal.cases), float)
        return cls(numbers, cases, strata, centres, spread, marginal.features.sums(mean))
