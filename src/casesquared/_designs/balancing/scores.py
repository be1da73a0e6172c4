"""Two summaries of what tells the case types apart. Confounding can act only through such differences."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from casesquared._base.arrays import Floats, Ints
from casesquared._models.logistic import fit_logistic
from casesquared._models.matrix import Matrix

_RIDGE = 1.0
_LEAST_DEVIATION = 0.8
_CASES_A_PRODUCT = 5


def scores(points: Floats, marks: Sequence[Floats], narrow: Ints, marginal: Ints) -> tuple[Floats, Floats]:
    """The logit of being narrow, and a summary of the interactions that it misses.

    The logit is fitted to ranks and marks, so that no wild value can sway it. With r the residuals, the gradient of
    its likelihood in the products of coordinates is B = Σ r·x·xᵀ, and the second summary is xᵀBx. It is 0 in a study
    so small for its number of products that B would tell the types apart by memory.
    """
    cases = (narrow + marginal).astype(float)
    design = np.column_stack([np.ones(len(points)), points, *marks])
    logits = design @ fit_logistic(Matrix.of(design), narrow.astype(float), cases, _RIDGE).coefficients
    crossed = np.zeros(len(points))
    if _CASES_A_PRODUCT * points.shape[1] ** 2 / 2 <= min(narrow.sum(), marginal.sum()):
        gradient = (points.T * (narrow - cases * expit(logits))) @ points
        crossed = np.sum(points @ gradient * points, axis=1)
    return _centred(logits, cases), _centred(crossed, cases)


def _centred(values: Floats, cases: Floats) -> Floats:
    """Standardized, but hardly magnified: a score that tells little must not rule the distance. Flat is exactly 0."""
    centred: Floats = values - np.average(values, weights=cases)
    deviation = np.sqrt(np.average(centred**2, weights=cases))
    return centred / max(deviation, _LEAST_DEVIATION) if deviation > 1e-6 else np.zeros(len(values))
