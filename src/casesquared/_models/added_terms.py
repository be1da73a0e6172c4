"""The squares, products and steps that a model needs beside its terms, chosen one by one by score tests.

docs/method.md defines them, under "Terms".
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.special import expit

from casesquared._base.arrays import Bools, Floats
from casesquared._data.cells.column import MISSING
from casesquared._models.matrix import Matrix, in_parts
from casesquared._models.tallies import at_levels, quantiles
from casesquared._models.terms import Term, Terms

MOST_ADDED = 30
_LEAST_Z = 3.3
"""Of a hundred candidates that bear on nothing, about one then enters every second model."""
_SHORTLIST = 48
"""The products that a rough z passes on to the exact one. All squares and steps get the exact one."""
_PARENTS = 5
_STEPS = (0.025, 0.05, 0.075, *np.linspace(0.1, 0.9, 17), 0.925, 0.95, 0.975)
"""The shares of the cases that lie below a step."""


class ScoreTest(NamedTuple):
    """What a fitted logistic model leaves in each pattern. A candidate x has the score Σ residual · x."""

    residuals: Floats
    variances: Floats

    @classmethod
    def of(cls, events: Floats, cases: Floats, logits: Floats) -> "ScoreTest":
        chances = expit(logits)
        return cls(events - cases * chances, cases * chances * (1 - chances))


class _Candidate(NamedTuple):
    term: Term
    first: Floats | Bools
    second: Floats | Bools
    """Each pattern's value is the product of these two."""

    def values(self, rows: slice = slice(None)) -> Floats:
        return np.multiply(self.first[rows], self.second[rows], dtype=float)


def with_added_terms(
    terms: Terms,
    tested: Callable[[Terms], Sequence[ScoreTest]],
    *,
    most: int = MOST_ADDED,
    rounds: int = 1,
    products: bool = True,
    without_steps: Collection[int] = (),
) -> Terms:
    """`tested` fits one or more models on some terms. The columns at the places `without_steps` get no steps.

    The first round tries squares, products and steps. Each later one tries the strongest that entered in the round
    before, times each line or common level.
    """
    base, factors = terms, _factors(terms) if products else []
    parents, rest = factors, list(_steps(terms, without_steps))
    rest += [
        _Candidate(term._replace(kind="added", is_factor=False), x, x) for term, x in factors if term.kind == "line"
    ]
    for _ in range(rounds if most else 0):
        tests = tested(terms)
        room = most - (len(terms.each) - len(base.each))
        chosen = _chosen(terms.matrix, rest + _products(parents, factors, tests), tests, room)
        if not chosen:
            break
        columns = _beside(base, np.column_stack([each.values() for each in chosen]))
        terms = replace(terms, matrix=terms.matrix.beside(columns), each=(*terms.each, *(c.term for c in chosen)))
        parents, rest = [(each.term, _centred(each.values(), terms)) for each in chosen[:_PARENTS]], []
        if len(chosen) == room:
            break
    return terms


def _factors(terms: Terms) -> list[tuple[Term, Floats]]:
    """The lines and the common levels, each with its values."""
    dense = zip(terms.each[terms.matrix.marks.shape[1] :], terms.matrix.dense.T, strict=True)
    return [(term, _centred(values, terms)) for term, values in dense if term.is_factor]


def _centred(values: Floats, terms: Terms) -> Floats:
    return values - float(np.average(values, weights=terms.cases))


def _steps(terms: Terms, without: Collection[int]) -> Iterator[_Candidate]:
    """A step is 1 where a number is above a value, and 0 where it is not or is missing."""
    for owner, column in enumerate(terms.columns):
        if (number := column.as_number) is None or len(number.levels) < 3 or owner in without:
            continue
        codes = number.codes[terms.first]
        held, known = at_levels(replace(number, codes=codes), terms.cases)[:-1], codes != MISSING
        for last in np.unique(quantiles(np.arange(len(held), dtype=float), held, _STEPS).clip(0, len(held) - 2)):
            yield _Candidate(Term(owner, "added"), codes > last, known)


def _products(
    parents: Sequence[tuple[Term, Floats]], factors: Sequence[tuple[Term, Floats]], tests: Sequence[ScoreTest]
) -> list[_Candidate]:
    """The strongest by a rough z. Its variance is that of the raw product, and so too large."""
    if not factors:
        return []
    left, right = (np.array([values for _, values in side]) for side in (parents, factors))
    rough = sum(
        ((left * residuals) @ right.T) ** 2 / ((left**2 * variances) @ (right**2).T + 1e-9)
        for residuals, variances in tests
    )
    candidates = []
    for first, second in zip(
        *np.unravel_index(np.argsort(-np.round(rough, 6), axis=None), np.shape(rough)), strict=True
    ):
        (parent, values), (factor, others) = parents[first], factors[second]
        if parent.kind == "added" or parent.owner < factor.owner:  # each product of two columns once
            partner = parent.partner if factor.owner == parent.owner else factor.owner
            candidates.append(_Candidate(Term(parent.owner, "added", partner=partner), values, others))
        if len(candidates) == _SHORTLIST:
            break
    return candidates


def _chosen(matrix: Matrix, candidates: list[_Candidate], tests: Sequence[ScoreTest], most: int) -> list[_Candidate]:
    """Forward selection: take the strongest, allow for it in the scores of the others, and go on.

    A candidate's strength is the sum over the tests of its z², given the terms and the candidates already taken.
    """
    if not candidates:
        return []
    width, size = matrix.width, matrix.width + len(candidates)
    sums, grams = np.zeros((len(tests), size)), np.zeros((len(tests), size, size))
    for rows in in_parts(len(matrix.dense)):
        part = matrix[rows].beside(np.array([each.values(rows) for each in candidates]).T)
        sums += [part.sums(test.residuals[rows]) for test in tests]
        grams += [part.gram(test.variances[rows]) for test in tests]
    across = grams[:, :width, width:]
    slopes = np.array([_solved(gram[:width, :width], each) for gram, each in zip(grams, across, strict=True)])
    scores = sums[:, width:] - np.einsum("tw,twc->tc", sums[:, :width], slopes)
    covariances = grams[:, width:, width:] - across.mT @ slopes
    negligible = 1e-5 * grams[:, width:, width:].diagonal(axis1=1, axis2=2) + 1e-6

    chosen: list[_Candidate] = []
    while len(chosen) < most:
        variances = covariances.diagonal(axis1=1, axis2=2)
        variances = np.where(variances > negligible, variances, np.inf)  # the others determine such a candidate
        strengths = (scores**2 / variances).sum(axis=0).round(6)
        if strengths[best := int(strengths.argmax())] <= _LEAST_Z**2:
            break
        chosen.append(candidates[best])
        shares = covariances[:, best] / variances[:, [best]]
        scores = scores - shares * scores[:, [best]]
        covariances = covariances - shares[:, :, None] * covariances[:, None, best]
    return chosen


def _beside(terms: Terms, columns: Floats) -> Floats:
    """The columns, made orthogonal to the terms and standardized."""
    matrix, cases = terms.matrix, terms.cases
    columns -= matrix @ _solved(matrix.gram(cases), matrix.sums(columns.T * cases).T)
    scaled: Floats = columns / np.sqrt(cases @ columns**2 / cases.sum())
    return scaled


def _solved(gram: Floats, sums: Floats) -> Floats:
    """The slopes of least squares. A column's levels add up to the intercept, so a trace of a ridge is needed."""
    slopes: Floats = cho_solve(cho_factor(gram + np.diag(1e-8 * gram.diagonal() + 1e-8)), sums)
    return slopes
