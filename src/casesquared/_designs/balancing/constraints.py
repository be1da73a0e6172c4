"""The constraints: the rows of the balance table, as columns of a matrix with a row for each pattern."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._data.cases import Cases
from casesquared._data.cells.coding import group
from casesquared._data.cells.column import MISSING, Column
from casesquared._models.matrix import Matrix
from casesquared._models.terms import model_columns

_FAR = 1.0
"""Standard deviations beyond the marginal cases' range. By chance alone, some narrow cases lie just beyond it."""


@dataclass(frozen=True, eq=False)
class Constraints:
    """The levels come first, as 0 and 1. Then come the numbers, less the narrow cases' mean, and 0 where missing."""

    values: Matrix
    names: tuple[str, ...]
    """The column of each row."""
    deviations: Floats
    """The denominator of each standardized difference. It is infinite where no choice of sets could matter."""
    missing_rows: dict[int, int]
    """For each number that has missing values, the row that counts them."""
    unsupported: Bools
    """The patterns outside the common support: a level that no marginal case has, or a number far beyond theirs."""
    separating: tuple[str, ...]
    """The columns with one value in all narrow cases and another in all marginal ones."""

    @classmethod
    def of(cls, cases: Cases, first: Ints, narrow: Floats, marginal: Floats) -> Self:
        """Each pattern has a `first` row, and so many `narrow` and `marginal` cases.

        An exact column is in balance whatever the sets, but the number behind its bands is not.
        """
        names: list[str] = []
        marks, missing_marks, numbers = [], {}, []
        for column in model_columns(cases):
            is_covariate = any(column.name == each.name for each in cases.covariates)
            number = column.behind if column.hides_a_number else None
            if is_covariate and not column.is_categorical:
                number = column
            codes = column.codes[first]
            if number is not None and len(number.levels):
                numbers.append((column.name, _from_0_to_1(number)[first]))
            elif not is_covariate:
                continue
            levels, examples = group(
                [codes if column.is_categorical else 1 * (codes == MISSING)], np.arange(len(first))
            )
            if np.any(codes == MISSING):
                missing_marks[column.name] = len(names) + int(levels[np.argmax(codes == MISSING)])
            marks.append(sparse.eye_array(len(examples), format="csr")[levels])
            names += [column.name] * len(examples)

        levels_matrix = sparse.hstack(marks, format="csr")
        shares = np.array([side @ levels_matrix / side.sum() for side in (narrow, marginal)])
        gaps, variances = list(shares[0] - shares[1]), list(np.mean(shares * (1 - shares), axis=0))
        unsupported = levels_matrix @ (shares[1] == 0) > 0
        dense, missing_rows = np.zeros((len(first), len(numbers))), {}
        for place, (name, values) in enumerate(numbers):
            seen = ~np.isnan(values)
            if name in missing_marks:
                missing_rows[len(names)] = missing_marks[name]
            names.append(name)
            gap = variance = 0.0
            if narrow @ seen and marginal @ seen:
                (mean, own), (their_mean, theirs) = (_moments(values[seen], side[seen]) for side in (narrow, marginal))
                gap, variance = mean - their_mean, (own + theirs) / 2
                held, far = values[seen & (marginal > 0)], _FAR * np.sqrt(theirs)
                unsupported |= (values < held.min() - far) | (values > held.max() + far)
                dense[seen, place] = values[seen] - mean
            gaps.append(gap)
            variances.append(variance)

        varies = np.greater(variances, 1e-24)  # the rounding of a constant's mean leaves less
        separating = dict.fromkeys(np.array(names)[~varies & (np.abs(gaps) > 1e-10)].tolist())
        deviations = np.sqrt(np.where(varies, variances, np.inf))
        matrix = Matrix(levels_matrix, dense)
        return cls(matrix, tuple(names), deviations, missing_rows, unsupported, tuple(separating))

    def differences(self, narrow: Floats, marginal: Floats, total: float) -> Floats:
        """The standardized differences, from each type's sums of `values` over `total` cases, or from rows of sums."""
        narrow, marginal = np.broadcast_arrays(narrow, marginal)
        gaps = (narrow - marginal) / total
        for row, missing in self.missing_rows.items():
            own, theirs = (total - side[..., missing] for side in (narrow, marginal))
            means = narrow[..., row] / np.maximum(own, 1e-9), marginal[..., row] / np.maximum(theirs, 1e-9)
            gaps[..., row] = np.where(np.minimum(own, theirs) > 1e-6, means[0] - means[1], 0)
        standardized: Floats = gaps / self.deviations
        return standardized

    def scales(self, narrow: Floats) -> Floats:
        """What turns a difference in the means of `values` into a standardized one.

        A mean of the observed values is not linear in the choice of sets. It nearly is, since the share that is
        observed is balanced too.
        """
        observed, shares = np.ones(len(self.names)), self.values.sums(narrow) / narrow.sum()
        observed[list(self.missing_rows)] -= shares[list(self.missing_rows.values())]
        return 1 / (self.deviations * np.maximum(observed, 1e-9))


def _from_0_to_1(column: Column) -> Floats:
    """That changes no standardized difference, and keeps the sums of squares finite."""
    levels = column.levels / (np.abs(column.levels).max() or 1)
    values: Floats = np.append((levels - levels[0]) / (np.ptp(levels) or 1), np.nan)[column.codes]
    return values


def _moments(values: Floats, cases: Floats) -> tuple[float, float]:
    mean = cases @ values / cases.sum()
    return float(mean), float(cases @ (values - mean) ** 2 / max(cases.sum() - 1, 1))
