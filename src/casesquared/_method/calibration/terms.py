"""docs/method.md, "Calibration". The columns of the calibration model, as a matrix with no collinear term."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from casesquared._base.arrays import Floats, Ints
from casesquared._base.errors import InputError
from casesquared._base.limits import MAX_CALIBRATION_TERMS
from casesquared._base.messages import Count, Heading, listed, say
from casesquared._base.notices import Notice
from casesquared._data.cases import Cases
from casesquared._data.cells.column import MISSING, Column
from casesquared._models.terms import Terms, as_codes

_CASES_A_LEVEL = 4
"""With fewer, a term for each level inflates the log odds ratio: with two, it doubles."""
_MOST_CELLS = 50_000_000
"""An exact column of numbers gets no term for each level if the model's matrix would grow past this."""


@dataclass(frozen=True, eq=False)
class Regressors:
    """The regression's matrix: an intercept, the exposure, then the covariates' columns."""

    matrix: Floats
    names: list[str]
    adjusted_for: tuple[str, ...]
    collinear: list[str]
    """The covariates that had a column left out, since earlier columns determine it."""


def regression_columns(cases: Cases, patterns: int) -> tuple[list[Column], list[Notice]]:
    """The model's columns. Exact ones are categories, since their numbers may be codes, as far as there is room."""
    columns = {column.name: column for column in cases.adjusted_for}
    columns |= {column.name: as_codes(column) for column in cases.exact}
    lines = []
    for column in sorted(cases.exact, key=lambda column: -len(column.levels)):
        terms = sum(map(_size, columns.values()))
        strained = terms * patterns > _MOST_CELLS or _CASES_A_LEVEL * len(column.levels) > cases.analyzed
        too_many = terms > MAX_CALIBRATION_TERMS or (strained and column.kind != "category")
        if too_many and len(column.levels) > 2 and (numbers := _as_numbers(column)):
            columns[column.name] = numbers
            lines.append(column.name)
    _check_size(list(columns.values()))
    found = say(
        "Calibration has too many values of {} to give each a term, and fits them as numbers on a "
        "straight line. If they are codes, that does not adjust for them.",
        listed([Heading(name) for name in lines]),
    )
    notice = Notice("calibration", found, say("For codes, name the column as {--cluster} too."))
    return list(columns.values()), [notice] if lines else []


def _as_numbers(column: Column) -> Column | None:
    """The column by the size of its values, which codes such as 042 have too. None for text."""
    if column.kind != "category":
        return column
    try:
        levels, codes = np.unique(column.levels.astype(float), return_inverse=True)
    except ValueError:
        return None
    numbers = Column(column.name, "number", levels, np.append(codes, MISSING)[column.codes])
    return numbers if np.isfinite(levels).all() else None


def _size(column: Column) -> int:
    return len(column.levels) if column.is_categorical else 1


def _check_size(columns: Sequence[Column]) -> None:
    sizes = {column.name: _size(column) for column in columns}
    if sum(sizes.values()) > MAX_CALIBRATION_TERMS:
        raise InputError(
            say(
                "{--calibrate} would need {} and the limit is {}; give {} fewer levels, or use it as "
                "{--cluster} instead.",
                Count(sum(sizes.values()), "term"),
                f"{MAX_CALIBRATION_TERMS:,}",
                Heading(max(sizes, key=sizes.__getitem__)),
            )
        )


def regressors(columns: Sequence[Column], cases: Cases, first: Ints, counts: Floats) -> Regressors:
    """A row for each of the `first` rows, which stand for `counts` cases."""
    assert cases.exposed is not None
    terms = Terms.of(columns, cases.counts, cases.by_id, plain=True)
    every = terms.matrix[terms.pattern_of[first]].toarray()
    parts, names = [np.ones((len(first), 1)), 1.0 * cases.exposed[first, None]], ["", ""]
    for place, column in enumerate(columns):
        part = every[:, terms.owned_by(place)]
        if part.size and (column.is_categorical or len(column.levels) < 2):
            part = np.delete(part, (counts @ part).argmax(), axis=1)  # the commonest level is the base
        parts.append(part)
        names += [column.name] * part.shape[1]
    matrix = np.hstack(parts)
    products = matrix.T @ matrix
    kept = _independent(products)
    collinear = [name for place, name in enumerate(names) if place not in kept]
    present = [names[place] for place in kept]
    # A term that other covariates determine is adjusted for through them. One that needs the exposure is not.
    products[1] = products[:, 1] = 0
    tangled = {names[place] for place in _independent(products) if place not in kept} if collinear else set()
    adjusted_for = tuple(name for name in dict.fromkeys(present[2:]) if name not in tangled)
    return Regressors(matrix[:, kept], present, adjusted_for, list(dict.fromkeys(collinear)))


def _independent(products: Floats) -> list[int]:
    """The columns that earlier ones do not determine, by a Cholesky factorization that skips the others."""
    kept: list[int] = []
    factor = np.zeros_like(products)
    for column in range(len(products)):
        size = len(kept)
        row = solve_triangular(factor[:size, :size], products[kept, column], lower=True)
        rest = products[column, column] - row @ row
        if rest > 1e-9 * products[column, column]:
            factor[size, : size + 1] = [*row, math.sqrt(rest)]
            kept.append(column)
    return kept
