"""What is to be balanced: the rows of the balance table, and guides that keep whole distributions alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._cases.coding import code
from casesquared._cases.column import Column

_QUARTILES = (0.25, 0.5, 0.75)
_SCORE_QUANTILES = (0.1, 0.3, 0.5, 0.7, 0.9)

_FAR = 0.25
"""A number lies far outside the marginal cases' range when it is this many of their deviations beyond it."""


@dataclass(frozen=True, eq=False)
class Features:
    """A row for each distinct combination of covariates, and a column for each feature."""

    values: Floats
    """In standard deviations, from the narrow cases' mean. A missing number is 0."""
    observed: dict[int, Floats]
    """For each number that has missing values, what each row counts for in its mean: 0 if it lacks it."""
    owners: tuple[str, ...]
    """The covariate of each row of the balance table. These features come first; the rest are guides."""
    step: Floats
    """By how much one case can differ from another: the height of a mark, or 2 for a number."""
    strange: Bools
    """The rows with a level that no marginal case has, or a number or score far outside their range."""
    apart: tuple[str, ...]
    """The covariates with one value in all narrow cases and another in all marginal ones. They have no feature."""

    @property
    def in_table(self) -> Bools:
        return np.arange(len(self.step)) < len(self.owners)

    def differences(self, narrow: Floats, marginal: Floats) -> Floats:
        """The standardized differences, where each row has these weights. Means are of observed values."""
        totals = np.outer([narrow.sum(), marginal.sum()], np.ones(len(self.step)))
        for j, seen in self.observed.items():
            totals[:, j] = narrow @ seen, marginal @ seen
        means = np.array([narrow @ self.values, marginal @ self.values]) / np.where(totals > 0, totals, 1)
        return np.where(totals.all(axis=0), means[0] - means[1], 0)


def features_of(covariates: Sequence[Column], first: Ints, narrow: Ints, marginal: Ints, score: Floats) -> Features:
    """`first` is a case of each combination, which `narrow` and `marginal` cases share."""
    coded = code(covariates, first)
    table: list[tuple[str | None, Floats, bool]] = []
    guides = [(None, score, True), *_marks(score, narrow, _SCORE_QUANTILES)]
    for values, (column, level) in zip(coded.matrix.T, coded.sources, strict=True):
        if level is None:
            # Shifting and scaling change no standardized difference, and keep the sums of squares finite.
            values = column.numbers[first] / (np.abs(column.levels).max() or 1)
            values = (values - np.nanmin(values)) / (np.nanmax(values) - np.nanmin(values) or 1)
            guides += [*_marks(values, narrow, _QUARTILES), *_tamed(values, narrow + marginal)]
        table.append((column.name, values, level is None))

    matrix = np.empty((len(first), len(table) + len(guides)))
    steps: list[float] = []
    observed, owners, apart = {}, [], []
    strange = np.zeros(len(first), bool)
    for name, values, is_number in (*table, *guides):
        seen = ~np.isnan(values)
        if not (narrow @ seen and marginal @ seen) or np.ptp(values[seen]) == 0:
            continue
        values = np.nan_to_num(values)
        mean, variance = _moments(values, narrow * seen, is_number)
        marginal_variance = _moments(values, marginal * seen, is_number)[1]
        deviation = np.sqrt((variance + marginal_variance) / 2)
        if deviation < 1e-12:
            apart += [name] if name is not None else []
            continue
        owners += [name] if name is not None else []
        if name is not None or is_number:
            held, far = values[seen & (marginal > 0)], is_number * _FAR * np.sqrt(marginal_variance)
            strange |= seen & ((values < held.min() - far) | (values > held.max() + far))
        # Dividing by the share observed makes a mean over all cases stand for the mean over those observed.
        share = narrow @ seen / narrow.sum()
        matrix[:, len(steps)] = seen * (values - mean) / (deviation * share)
        if not seen.all():
            observed[len(steps)] = seen / share
        steps.append(2 / share if is_number else 1 / deviation)
    values = np.ascontiguousarray(matrix[:, : len(steps)])
    return Features(values, observed, tuple(owners), np.array(steps), strange, tuple(dict.fromkeys(apart)))


def _moments(values: Floats, counts: Ints, is_number: bool) -> tuple[float, float]:
    """The mean, and the variance as the balance table has it: p(1 − p) for a mark."""
    total = counts.sum()
    mean = counts @ values / total
    return float(mean), float(counts @ (values - mean) ** 2 / max(total - is_number, 1))


def _marks(values: Floats, narrow: Ints, shares: Sequence[float]) -> Iterator[tuple[None, Floats, bool]]:
    """Marks for lying above these quantiles of the narrow cases' values."""
    seen = ~np.isnan(values) & (narrow > 0)
    if seen.any():
        for cut in np.unique(np.quantile(values[seen], shares, weights=narrow[seen], method="inverted_cdf")):
            yield None, (values > cut).astype(float), False


def _tamed(values: Floats, counts: Ints) -> Iterator[tuple[None, Floats, bool]]:
    """The number held within Tukey's outer fences, if it passes them: a wild value makes any difference look small."""
    seen = ~np.isnan(values)
    low, high = np.quantile(values[seen], [0.25, 0.75], weights=counts[seen], method="inverted_cdf")
    tamed = np.clip(values, low - 3 * (high - low), high + 3 * (high - low))
    if high > low and np.any(tamed[seen] != values[seen]):
        yield None, (tamed - low) / (high - low), True
