"""A model of case type, and the two things that the design takes from it: the distance, and the terms to balance."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from casesquared._base.arrays import Bools, Floats
from casesquared._data.cells.column import MISSING
from casesquared._models.added_terms import ScoreTest, with_added_terms
from casesquared._models.logistic import fit_logistic
from casesquared._models.terms import PENALTIES, Terms

_SCORE_WEIGHT = 2.0
"""A unit of the logit counts as two deviations of the strongest covariate, since a gap in it confounds most."""
_SHARED_WEIGHT = 2.0
"""The strongest column weighs 1, and all share this: one that tells little of the type may bear on the exposure."""
_RARE = 0.05
"""A rarer level lies no farther from the others than one of this share, or no other case could join its group."""
_MOST_COORDINATES = 8
"""For one column's levels. More levels get random directions in this space, so that they cost no more time."""
_MANY_BEYOND = 500
_CURVES = ("line", "bend", "wave")
_LARGEST_TERM = 5
"""In deviations. Unclipped, one case in the tail of a product could outweigh hundreds."""


@dataclass(frozen=True, eq=False)
class CaseTypeModel:
    """A ridge logistic regression on the terms, and on the products and steps in which the types differ."""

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
        cases = terms.cases
        fit = fit_logistic(terms.matrix, narrow, cases, terms.penalties)
        test = ScoreTest.of(narrow, cases, terms.matrix @ fit.coefficients)
        whole = with_added_terms(terms, lambda _: [test], without_steps=far_apart(terms, cases - narrow))
        matrix, added = whole.matrix, len(whole.each) - len(terms.each)
        if added:
            fit = fit_logistic(matrix, narrow, cases, whole.penalties, np.pad(fit.coefficients, (0, added)))
        means = matrix.sums(cases) / cases.sum()
        logits = matrix @ fit.coefficients
        score = logits - means @ fit.coefficients

        # A column's strength is the variance of its part of the logit, less what sampling error alone would give.
        covariance = matrix.gram(cases) / cases.sum() - np.outer(means, means)
        variances = covariance * (np.outer(fit.coefficients, fit.coefficients) - fit.covariance)
        owners = np.flatnonzero(varying).tolist()
        parts = [np.array([k in (term.owner, term.partner) for term in whole.each]) for k in owners]
        strengths = np.array([max(variances[np.ix_(part, part)].sum(), 0) for part in parts])
        weights = strengths / (strengths.max() or 1) + _SHARED_WEIGHT / len(owners)
        mappings = [np.sqrt(w) * _to_coordinates(terms, k, means, rng) for k, w in zip(owners, weights, strict=True)]

        is_curve = np.array([t.kind == "added" or (t.kind in _CURVES and varying[t.owner]) for t in whole.each])
        curves = matrix.dense[:, is_curve[matrix.marks.shape[1] :]]
        # A weak score is mostly noise, so it is not stretched to unit variance.
        unit = score / max(np.sqrt(np.average(score**2, weights=cases)), 0.5)
        return cls(
            np.column_stack([terms.matrix @ np.hstack(mappings), _SCORE_WEIGHT * score]),
            logits,
            np.column_stack([curves, unit, unit**2 / 2]).clip(-_LARGEST_TERM, _LARGEST_TERM),
            np.append(whole.penalties[is_curve], [PENALTIES["line"], PENALTIES["bend"]]),
        )


def far_apart(terms: Terms, marginal: Floats) -> list[int]:
    """The numbers in which many narrow cases lie beyond all marginal ones. No design could balance a step in those."""
    places = []
    for place, number in enumerate(column.as_number for column in terms.columns):
        codes = None if number is None else number.codes[terms.first]
        if codes is not None and len(held := codes[(codes != MISSING) & (marginal > 0)]):
            is_beyond = (codes != MISSING) & ((codes < held.min()) | (codes > held.max()))
            places += [place] if terms.cases @ is_beyond >= _MANY_BEYOND else []
    return places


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
