"""docs/method.md, "Gaps in a covariate". Adjusting for a gap that type and exposure both cause creates a bias."""

import math
from dataclasses import dataclass, replace

import numpy as np

from casesquared._base.messages import names, say
from casesquared._base.notices import Notice
from casesquared._data.cases import Cases
from casesquared._data.cells.column import MISSING
from casesquared._method.analysis import Analysis, terms
from casesquared._method.headline import headline

_CLEAR_Z = 2.5
_LEAST_SHIFT = 0.1
"""Adjusting for a gap moves the test by about z₁·z₂/√n standard errors. Less than this is not worth a warning."""


@dataclass(frozen=True)
class Gaps:
    columns: tuple[str, ...]
    """Those whose gaps go with both case type and exposure."""
    at_least: int
    """The adjusted bound without them."""


def gaps(analysis: Analysis) -> Gaps | None:
    """A bound of 0 claims nothing, and so needs no such warning."""
    if not (analysis.of(headline).at_least and (columns := _suspect(analysis))):
        return None
    at_least = analysis.again(_without(analysis.cases, columns), adjusted=True).of(headline).at_least
    found = say(
        "The gaps in {} go with both case type and exposure. If those two cause the gaps, adjusting for them can "
        "invent an effect, and the data cannot tell. Without that adjustment, the bound is {}.",
        names(columns),
        f"{at_least:,}",
    )
    remedy = say("Report both bounds, or impute the gaps and give {--adjusted} with {--imputation}.")
    analysis.notices.append(Notice("gaps", found, remedy))
    return Gaps(columns, at_least)


def _suspect(analysis: Analysis) -> tuple[str, ...]:
    """Each z is that of a partial correlation with being missing, given the other columns and the other of the two."""
    cases = analysis.cases
    if not any((column.codes == MISSING).any() for column in cases.adjusted_for):
        return ()
    model, sides = analysis.of(terms), np.array([cases.narrow, analysis.exposed])
    lacking = np.array([column.codes[model.first] == MISSING for column in model.columns])
    by_pattern = np.array([model.by_pattern(cases.counts * side) for side in sides])
    gram, found = model.matrix.gram(model.cases) + np.diag(model.penalties), []
    for place in np.flatnonzero(lacking.any(axis=1) & ~lacking.all(axis=1)).tolist():
        # The sums of products of being missing, case type and exposure, less what the other terms explain.
        sums, others = np.vstack([model.cases * lacking[place], by_pattern]), ~model.owned_by(place)
        products = np.empty((3, 3))
        products[0] = products[:, 0] = sums @ lacking[place]
        products[1:, 1:] = (sides * cases.counts) @ sides.T
        with_terms = model.matrix.sums(sums)[:, others]
        products -= with_terms @ np.linalg.solve(gram[np.ix_(others, others)], with_terms.T)
        inverse = np.linalg.inv(products + 1e-6 * np.eye(3))
        z = np.abs(inverse[0, 1:]) / np.sqrt(inverse[0, 0] * inverse.diagonal()[1:] / cases.analyzed)
        if z.min() > _CLEAR_Z and z.prod() > _LEAST_SHIFT * math.sqrt(cases.analyzed):
            found.append(model.columns[place].name)
    return tuple(found)


def _without(cases: Cases, columns: tuple[str, ...]) -> Cases:
    return replace(
        cases,
        covariates=tuple(column for column in cases.matched_on if column.name not in columns),
        exact=tuple(column for column in cases.exact if column.name not in columns),
        calipers=(),
        copies=tuple(_without(copy, columns) for copy in cases.copies),
    )
