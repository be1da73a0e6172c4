"""Columns → the terms of a model, with the ridge penalty of each. docs/method.md defines them, under "Terms"."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

import numpy as np
from scipy import sparse

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._base.limits import MAX_CALIBRATION_TERMS, MAX_LEVELS
from casesquared._data.cases import Cases
from casesquared._data.cells.coding import group
from casesquared._data.cells.column import Column
from casesquared._models.matrix import Matrix
from casesquared._models.tallies import at_levels, quantiles

Kind = Literal["intercept", "level", "line", "bend", "wave", "added"]
PENALTIES: dict[Kind, float] = {"intercept": 1e-9, "level": 1.0, "line": 1.0, "bend": 10.0, "wave": 1.0, "added": 4.0}
"""Levels are left as 0 and 1. Standardized, a rare level would hardly be held back by its penalty."""

_TAIL = 0.005
"""A number is clipped at these tails, so that the model does not stretch its line to a few extreme cases."""
_WILD = 20
"""Under 200 cases no value is in such a tail, so it is also clipped beyond this many median deviations."""
_COMMON = 0.05
"""The share of the cases that a level needs to enter a product."""
_YEAR = 365.25
_CASES_A_STRATUM = 10
"""With fewer, a term for each level of an exact column inflates the odds ratio: with two, it squares it."""
_MOST_DENSE = 25
"""A column with more levels has sparse terms."""


class Term(NamedTuple):
    owner: int
    """The place of its column among the model's; -1 for the intercept."""
    kind: Kind
    is_factor: bool = False
    """Whether it may enter a product."""
    partner: int | None = None
    """For a product of two columns, the place of the second."""


@dataclass(frozen=True, eq=False)
class Terms:
    """The matrix has a row for each *pattern*: a combination of values that one or more cases have."""

    columns: tuple[Column, ...]
    pattern_of: Ints
    """The pattern of each analysed row."""
    first: Ints
    """For each pattern, its first row."""
    cases: Floats
    """The number of cases that have each pattern."""
    matrix: Matrix
    each: tuple[Term, ...]
    """What each column of the matrix is."""

    @classmethod
    def of(cls, columns: Sequence[Column], counts: Ints, order: Ints, *, plain: bool = False) -> Self:
        """Patterns and levels are numbered as they turn up in `order`, so that spelling plays no part.

        `plain` terms are those of a textbook regression: every level, and a straight line for each number.
        Otherwise a banded column enters with the number behind it too.
        """
        parts = [(owner, part) for owner, column in enumerate(columns) for part in _parts(column, plain)]
        pattern_of, first = group([part.codes for _, part in parts], order)
        dense, dense_terms = [np.ones((len(first), 1))], [Term(-1, "intercept")]
        marks, mark_terms = [sparse.csr_array((len(first), 0))], []
        for owner, part in parts:
            codes, held = part.codes[first] % (len(part.levels) + 1), at_levels(part, counts)
            if is_number := not part.is_categorical and len(part.levels) > 2:
                curve = _plain_line(part.levels, held[:-1]) if plain else _line_and_bends(part.levels, held[:-1])
                dense.append(np.vstack([curve, np.zeros(curve.shape[1])])[codes])
                dense_terms += [Term(owner, "line", True), *[Term(owner, "bend")] * (curve.shape[1] - 1)]
                if not plain and part.kind == "date" and np.ptp(part.levels) > _YEAR:
                    dense.append(np.vstack([waves := _seasons(part.levels), np.zeros(waves.shape[1])])[codes])
                    dense_terms += [Term(owner, "wave")] * waves.shape[1]
            levels = _marked(codes, held, only_missing=is_number, most=len(held) if plain else MAX_LEVELS + 1)
            common = _common(levels, held, is_number)
            if len(levels) > _MOST_DENSE:
                rare = levels[~np.isin(levels, common)]
                marks.append(sparse.eye_array(len(held), format="csr")[:, rare][codes])
                mark_terms += [Term(owner, "level")] * len(rare)
                levels = common
            dense.append(1.0 * (codes[:, None] == levels))
            dense_terms += [Term(owner, "level", level in common) for level in levels]
        matrix = Matrix(sparse.hstack(marks, format="csr"), np.hstack(dense))
        cases = np.asarray(np.bincount(pattern_of, counts), float)
        return cls(tuple(columns), pattern_of, first, cases, matrix, (*mark_terms, *dense_terms))

    @property
    def penalties(self) -> Floats:
        return np.array([PENALTIES[term.kind] for term in self.each])

    def owned_by(self, owner: int) -> Bools:
        """The terms of one column alone, without its products with others."""
        return np.array([term.owner == owner and term.partner is None for term in self.each])

    def by_pattern(self, cases: Ints | Floats) -> Floats:
        """The sums of some counts that the rows have."""
        return np.asarray(np.bincount(self.pattern_of, cases, len(self.first)), float)


def model_columns(cases: Cases) -> list[Column]:
    """All that the design adjusts for. A column that is only exact is a category, since its numbers may be codes."""
    columns = {column.name: column for column in cases.matched_on}
    return [*columns.values(), *(as_codes(column) for column in cases.exact if column.name not in columns)]


def terms_of(cases: Cases) -> Terms:
    return Terms.of(model_columns(cases), cases.counts, cases.by_id)


def fits_plainly(cases: Cases) -> bool:
    """Whether the columns have few enough levels for a regression with no penalty."""
    levels = sum(len(column.levels) for column in model_columns(cases) if column.is_categorical)
    strata = sum(len(column.levels) - 1 for column in cases.exact)
    return levels <= MAX_CALIBRATION_TERMS and _CASES_A_STRATUM * strata <= cases.analyzed


def as_codes(column: Column) -> Column:
    if column.kind == "category":
        return column
    names = np.array([column.label(code) for code in range(len(column.levels))], object)
    return replace(column, kind="category", levels=names)


def _parts(column: Column, plain: bool) -> Iterator[Column]:
    yield column
    if not plain and column.hides_a_number:
        assert column.behind is not None
        yield column.behind


def _marked(codes: Ints, held: Floats, *, only_missing: bool, most: int) -> Ints:
    """The levels that get a 0/1 term, with missing as the last code. Past `most` levels, the rarest get none."""
    levels: Ints = codes[group([codes], np.arange(len(codes)))[1]]
    if only_missing:
        return np.extract(levels == len(held) - 1, levels)
    if len(levels) > most:
        return np.extract(held[levels] > np.sort(held)[-most - 1], levels)
    return levels if len(levels) > 1 else levels[:0]


def _common(levels: Ints, held: Floats, is_number: bool) -> Ints:
    """The levels that may enter a product. Of just two, the second would only repeat the first."""
    common: Ints = np.extract(held[levels] >= _COMMON * held.sum(), levels)
    return common[[held[common].argmax()]] if len(common) == 2 and not is_number else common


def _line_and_bends(levels: Floats, cases: Floats) -> Floats:
    """A row for each value: the standardized line, and a bend at each quartile, made orthogonal to that line."""
    values = _plain_line(levels, cases)[:, 0]
    tame = values[np.abs(values) <= _WILD]
    low, high = quantiles(values, cases, [_TAIL, 1 - _TAIL]).clip(tame[0], tame[-1])
    # Where nearly all cases have one value, the others are told only by their side of it.
    line = _standardized(values.clip(low, high) if low < high else np.sign(values), cases)
    terms = [line]
    for knot in np.unique(quantiles(line, cases, [0.25, 0.5, 0.75])):
        if line[0] < knot < line[-1]:
            bend = _standardized(np.maximum(line - knot, 0), cases)
            bend -= line * np.average(bend * line, weights=cases)
            if np.average(bend**2, weights=cases) > 1e-9:
                terms.append(_standardized(bend, cases))
    return np.column_stack(terms)


def _seasons(days: Floats) -> Floats:
    """A row for each date: waves of a year and of half a year, with a variance of 1 over the year."""
    angles = 2 * np.pi * np.outer(days / _YEAR, [1, 2])
    waves: Floats = np.sqrt(2) * np.hstack([np.sin(angles), np.cos(angles)])
    return waves


def _plain_line(levels: Floats, cases: Floats) -> Floats:
    """In median deviations from the median. One wild value would inflate a standard deviation."""
    values = levels / (4 if np.abs(levels).max() > 1e300 else 1)  # so that no difference overflows
    deviations = values - quantiles(values, cases, [0.5])
    with np.errstate(over="ignore"):
        line: Floats = deviations / quantiles(np.abs(deviations), cases * (deviations != 0), [0.5])
    return line.clip(-1e100, 1e100)[:, None]


def _standardized(values: Floats, cases: Floats) -> Floats:
    centred = values - np.average(values, weights=cases)
    scaled: Floats = centred / np.sqrt(np.average(centred**2, weights=cases))
    return scaled
