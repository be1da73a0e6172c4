"""A model of case type, and the two things that the design takes from it: the distance, and the terms to balance."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit

from casesquared._base.arrays import Bools, Floats
from casesquared._models import products
from casesquared._models.logistic import fit_logistic
from casesquared._models.products import Products, ScoreTest
from casesquared._models.terms import PENALTIES, Terms

_SCORE_WEIGHT = 2.0
"""A unit of the logit counts as two deviations of the strongest covariate, since a gap in it confounds most."""
_SHARED_WEIGHT = 2.0
"""The strongest column weighs 1, and all share this: one that tells little of the type may bear on the exposure."""
_RARE = 0.05
"""A rarer level lies no farther from the others than one of this share, or no other case could join its group."""
_MOST_COORDINATES = 8
"""For one column's levels. More levels get random directions in this space, so that they cost no more time."""
_LARGEST_TERM = 5
"""In deviations. Unclipped, one case in the tail of a product could outweigh hundreds."""


@dataclass(frozen=True, eq=False)
class CaseTypeModel:
    """A ridge logistic regression on the terms of the allowance, and on the products in which the types differ."""

    points: Floats
    """Each pattern's coordinates for the distance: the columns, each by its weight, and the propensity score."""
    logits: Floats
    """Each pattern's log odds of being narrow: its propensity score."""
    terms: Floats
    """For each pattern, what the balance table does not cover: lines and bends, products, the score and its square."""
    penalties: Floats
    """The ridge penalty of each of those terms. The higher it is, the less a gap in that term is likely to matter."""

    @classmethod
    def of(cls, terms: Terms, narrow: Floats, varying: Bools, rng: np.random.Generator) -> Self:
        """Each pattern has so many `narrow` cases. Only the `varying` columns can differ within a stratum."""
        cases, matrix = terms.cases, terms.matrix
        fit = fit_logistic(matrix, narrow, cases, terms.penalties)
        test = ScoreTest.of_model(narrow, cases, expit(matrix @ fit.coefficients))
        chosen, pairs = Products(terms).needed([test], marginal=cases - narrow)
        added = (0, len(pairs))
        penalties = np.pad(terms.penalties, added, constant_values=products.PENALTY)
        if len(pairs):
            matrix = matrix.beside(chosen)
            fit = fit_logistic(matrix, narrow, cases, penalties, np.pad(fit.coefficients, added))
        means = matrix.sums(cases) / cases.sum()
        logits = matrix @ fit.coefficients
        score = logits - means @ fit.coefficients

        # A column's strength is the variance of its part of the logit, less what sampling error alone would give.
        covariance = matrix.gram(cases) / cases.sum() - np.outer(means, means)
        variances = covariance * (np.outer(fit.coefficients, fit.coefficients) - np.linalg.inv(fit.information))
        owners = np.flatnonzero(varying).tolist()
        parts = [np.append(terms.owned_by(k), np.any(pairs == k, axis=1)) for k in owners]
        strengths = np.array([max(variances[np.ix_(part, part)].sum(), 0) for part in parts])
        weights = strengths / (strengths.max() or 1) + _SHARED_WEIGHT / len(owners)
        mappings = [np.sqrt(w) * _to_coordinates(terms, k, means, rng) for k, w in zip(owners, weights, strict=True)]

        is_curve = np.array([term.kind in ("line", "bend", "wave") and varying[term.owner] for term in terms.each])
        curves = terms.matrix.dense[:, is_curve[terms.matrix.marks.shape[1] :]]
        # A weak score is mostly noise, so it is not stretched to unit variance.
        unit = score / max(np.sqrt(np.average(score**2, weights=cases)), 0.5)
        return cls(
            np.column_stack([terms.matrix @ np.hstack(mappings), _SCORE_WEIGHT * score]),
            logits,
            np.column_stack([curves, chosen, unit, unit**2 / 2]).clip(-_LARGEST_TERM, _LARGEST_TERM),
            np.append(penalties[np.pad(is_curve, added, constant_values=True)], [PENALTIES["line"], PENALTIES["bend"]]),
        )


def _to_coordinates(terms: Terms, owner: int, means: Floats, rng: np.random.Generator) -> Floats:
    """From the terms to a number's line, and each level's mark over the root of its share: the chi-squared distance."""
    kinds = np.array([term.kind if term.owner == owner else "" for term in terms.each])
    lines, levels = np.flatnonzero(kinds == "line"), np.flatnonzero(kinds == "level")
    if len(levels) > _MOST_COORDINATES:
        directions = rng.normal(size=(len(levels), _MOST_COORDINATES))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    else:
        directions = np.eye(len(levels))
    mapping = np.zeros((len(kinds), len(lines) + directions.shape[1]))
    mapping[lines, np.arange(len(lines))] = 1
    mapping[levels, len(lines) :] = directions / np.sqrt(np.maximum(means[levels], _RARE))[:, None]
    return mapping
