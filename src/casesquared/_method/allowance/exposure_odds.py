"""docs/method.md, "The allowance". Each case's modelled odds of exposure.

docs/method.md gives the argument, under "The allowance".
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse
from scipy.special import expit

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._data.cases import Cases
from casesquared._data.cells.column import MISSING
from casesquared._models import products
from casesquared._models.logistic import Fit, fit_logistic
from casesquared._models.matrix import Matrix, Sparse
from casesquared._models.products import Products, ScoreTest
from casesquared._models.tallies import quantiles
from casesquared._models.terms import Terms

_CELLS_AT_ONCE = 2_000_000


class Shift(NamedTuple):
    """Among cases that lack a column's value, how far the narrow ones are taken to differ in its terms."""

    lacking: Bools
    """For each pattern."""
    terms: Floats
    variance: float
    """Of the logit that it adds, from the sampling of the cases that it was learned on."""


class Ratio(NamedTuple):
    """The odds ratio that the sets would show with no effect, and the variance of its logarithm."""

    gamma: float
    variance: float


@dataclass(frozen=True, eq=False)
class ExposureModel:
    terms: Terms
    matrix: Matrix
    """The terms, and then the products."""
    coefficients: Floats
    covariance: Floats
    shifts: tuple[Shift, ...]

    @classmethod
    def of(cls, terms: Terms, additive: Fit, cases: Cases, sets: Ints) -> Self:
        """Add products to the `additive` model, which has the terms alone. Both are fitted to the marginal cases."""
        assert cases.exposed is not None
        marginal = terms.by_pattern(cases.counts * ~cases.narrow)
        exposed = terms.by_pattern(cases.counts * (~cases.narrow & cases.exposed))
        tests = (
            ScoreTest.of_model(exposed, marginal, expit(terms.matrix @ additive.coefficients)),
            ScoreTest.of_types(terms, cases.narrow, sets, cases.counts),
        )
        rarer = min(exposed.sum(), marginal.sum() - exposed.sum())
        chosen, _ = Products(terms).needed(tests, min(products.MOST_PRODUCTS, int(rarer // products.CASES_A_PRODUCT)))
        matrix, fit, added = terms.matrix, additive, (0, chosen.shape[1])
        if chosen.size:
            penalties = np.pad(terms.penalties, added, constant_values=products.PENALTY)
            matrix = matrix.beside(chosen)
            fit = fit_logistic(matrix, exposed, marginal, penalties, np.pad(additive.coefficients, added))
        shifts = _shifts(terms, fit.coefficients[: len(terms.each)], cases)
        padded = tuple(shift._replace(terms=np.pad(shift.terms, added)) for shift in shifts)
        return cls(terms, matrix, fit.coefficients, np.asarray(np.linalg.inv(fit.information), float), padded)

    def compare(self, cases: Cases, sets: Ints) -> tuple[Ratio, Ratio]:
        """G = Σ ω·a*·d / Σ ω·b·c*, with the ω of the paper's test and with that of the weighted score."""
        assert cases.exposed is not None
        narrow, marginal = (self._by_set(sets, cases.counts * side) for side in (cases.narrow, ~cases.narrow))
        b, d = (self._by_set(sets, cases.counts * (side & ~cases.exposed)) for side in (cases.narrow, ~cases.narrow))
        narrow_logits, marginal_logits = self._logits(cases)
        is_observed = b.sum(axis=1) @ d.sum(axis=1) > 0
        if not is_observed:  # no set has unexposed cases of both types, so the model says how many to expect
            b, d = (narrow * expit(-narrow_logits)).tocsr(), (marginal * expit(-marginal_logits)).tocsr()
        a_star, c_star = (b * np.exp(narrow_logits)).tocsr(), (d * np.exp(marginal_logits)).tocsr()
        d_star = d
        if is_observed:
            d_star, c_star = self._leaving_one_out(a_star, d, marginal_logits)

        ratios = []
        for omega in (1 / (narrow.sum(axis=1) + marginal.sum(axis=1)), 1 / (d.sum(axis=1) + 1)):
            # The share that each pattern has in the numerator, and in the denominator.
            above, below = (omega * d_star.sum(axis=1)) @ a_star, (omega * b.sum(axis=1)) @ c_star
            gamma = above.sum() / below.sum()
            above, below = above / above.sum(), below / below.sum()
            slope, variance = self.matrix.sums(above - below), 0.0
            for shift in self.shifts:
                share = above @ shift.lacking
                slope, variance = slope + share * shift.terms, variance + share**2 * shift.variance
            ratios.append(Ratio(float(gamma), float(slope @ self.covariance @ slope + variance)))
        return ratios[0], ratios[1]

    def _by_set(self, sets: Ints, counts: Ints) -> Sparse:
        """These cases, with a row for each set and a column for each pattern."""
        rows = np.flatnonzero(counts * sets)
        places = sets[rows] - 1, self.terms.pattern_of[rows]
        return sparse.csr_array((1.0 * counts[rows], places), (sets.max(), len(self.terms.first)))

    def _logits(self, cases: Cases) -> tuple[Floats, Floats]:
        """For a narrow and for a marginal case of each pattern. The cap keeps a few huge odds from ruling the sums."""
        marginal = self.matrix @ self.coefficients
        narrow = marginal + sum(shift.lacking * (shift.terms @ self.coefficients) for shift in self.shifts)
        cap = max(
            quantiles(marginal, self.terms.by_pattern(cases.counts * ~cases.narrow), [0.99])[0],
            quantiles(narrow, self.terms.by_pattern(cases.counts * cases.narrow), [0.95])[0],
        )
        return np.minimum(narrow, cap).clip(-100, 100), np.minimum(marginal, cap).clip(-100, 100)

    def _leaving_one_out(self, a_star: Sparse, d: Sparse, logits: Floats) -> tuple[Sparse, Sparse]:
        """The d and the c* of each set, when each unexposed marginal case j is compared by a model fitted without it.

        Being unexposed, j has pulled down its own logit, and also those of the narrow cases that are like it. One
        Newton step undoes both: the logit at x rises by xᵀH⁻¹xⱼ · p / (1 − q·p·(1 − p)), with q = xⱼᵀH⁻¹xⱼ. For the
        narrow cases, x is their mean in the set, and the rise of their odds is carried by j's weight in d.
        """
        shares = (a_star / np.maximum(a_star.sum(axis=1), 1e-300)[:, None]).tocsr()
        sets, patterns = np.repeat(np.arange(d.shape[0]), np.diff(d.indptr)), d.indices.astype(np.int64)
        own, across = np.empty(d.nnz), np.empty(d.nnz)
        step = max(_CELLS_AT_ONCE // self.matrix.width, 1)
        for start in range(0, d.nnz, step):
            part = slice(start, start + step)
            rows, first = self.matrix[patterns[part]], sets[start]
            means = self.matrix.sums(shares[first : sets[part][-1] + 1])[sets[part] - first]
            pulls = rows @ self.covariance
            own[part], across[part] = np.einsum("ij,ij->i", pulls, rows.toarray()), np.einsum("ij,ij->i", pulls, means)
        chances = expit(logits[patterns])
        pull = chances / np.maximum(1 - own * chances * (1 - chances), 0.1)
        d_star, c_star = d.copy(), d.copy()
        d_star.data *= np.exp((across * pull).clip(-10, 10))
        c_star.data *= np.exp(logits[patterns] + np.minimum(own * pull, 10))
        return d_star, c_star


def _shifts(terms: Terms, coefficients: Floats, cases: Cases) -> Iterator[Shift]:
    """Where a value is missing, the case types still differ in it: by as much as they do where it is known.

    Among the unexposed cases that have it, each of the column's terms is regressed on case type and all other terms.
    """
    assert cases.exposed is not None
    unexposed = terms.by_pattern(cases.counts * ~cases.exposed)
    narrow = terms.by_pattern(cases.counts * (~cases.exposed & cases.narrow))
    whole = None
    for place, column in enumerate(terms.columns):
        lacking, own = column.codes[terms.first] == MISSING, terms.owned_by(place)
        known, known_narrow = unexposed @ ~lacking, narrow @ ~lacking
        if not (lacking.any() and own.any() and 0 < known_narrow < known):
            continue
        whole = terms.matrix.gram(unexposed) if whole is None else whole
        gram = whole - terms.matrix[np.flatnonzero(lacking)].gram(unexposed[lacking])
        with_type, part = terms.matrix.sums(narrow * ~lacking), coefficients * own
        others = gram[np.ix_(~own, ~own)] + np.diag(terms.penalties[~own])
        with_part = (gram @ part)[~own]
        type_slopes, part_slopes = np.linalg.solve(others, np.column_stack([with_type[~own], with_part])).T
        # Sums of squares that the other terms leave, of case type and of the column's part of the logit. The 1 is
        # the ridge penalty of case type.
        type_left = known_narrow - with_type[~own] @ type_slopes + 1
        part_left = part @ gram @ part - with_part @ part_slopes
        shift = own * (with_type - gram[:, ~own] @ type_slopes) / type_left
        yield Shift(lacking, shift, float(max(part_left, 0) / known / type_left))
