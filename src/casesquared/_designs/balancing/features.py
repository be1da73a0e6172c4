"""What is to be balanced: the rows of the balance table, and guides that keep whole distributions alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._cases.coding import code
from casesquared._cases.column import Column
from casesquared._designs.balancing.scores import scores

Raw = tuple[str | None, Floats, bool]
"""A feature's covariate (None for a guide), its values, and whether it is a number and not a mark."""

_SCORE_QUANTILES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
_CASES_A_BEND = 40
_MAX_BENDS = 60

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
    """The rows with a level that no marginal case has, or a number far outside their range."""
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


def features_of(
    covariates: Sequence[Column], first: Ints, points: Floats, narrow: Ints, marginal: Ints
) -> tuple[Features, Floats]:
    """The features and the score. `first` is a case of each combination, which `narrow` and `marginal` cases share."""
    coded = code(covariates, first)
    table: list[Raw] = [
        (column.name, _scaled(column, first) if level is None else values, level is None)
        for values, (column, level) in zip(coded.matrix.T, coded.sources, strict=True)
    ]
    numbers = [values for _, values, is_number in table if is_number]
    # The score may bend each number as often as the study can bear without fitting noise.
    bends = min(min(narrow.sum(), marginal.sum()) // _CASES_A_BEND, _MAX_BENDS) // max(len(numbers), 1)
    parts = int(np.clip(bends + 1, 4, 20))
    marks = [mark for values in numbers for mark in _marks(values, narrow, np.arange(1, parts) / parts)]
    score, crossed = scores(points, [values for _, values, _ in marks] if bends >= 3 else [], narrow, marginal)
    guides = [(None, score, True), *_marks(score, narrow, _SCORE_QUANTILES), (None, crossed, True), *marks]
    guides += [tamed for values in numbers for tamed in _tamed(values, narrow + marginal)]
    return _standardized([*table, *guides], narrow, marginal), score


def _standardized(features: Sequence[Raw], narrow: Ints, marginal: Ints) -> Features:
    """Those that vary, with the deviations of the balance table."""
    matrix = np.empty((len(narrow), len(features)), order="F")
    steps: list[float] = []
    observed, owners, apart = {}, [], []
    strange = np.zeros(len(narrow), bool)
    for name, values, is_number in features:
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
        if name is not None:
            owners.append(name)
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


def _scaled(column: Column, rows: Ints) -> Floats:
    """From 0 to 1. That changes no standardized difference, and keeps the sums of squares finite."""
    values = column.numbers[rows] / (np.abs(column.levels).max() or 1)
    scaled: Floats = (values - np.nanmin(values)) / (np.nanmax(values) - np.nanmin(values) or 1)
    return scaled


def _moments(values: Floats, counts: Ints, is_number: bool) -> tuple[float, float]:
    """The mean, and the variance as the balance table has it: p(1 − p) for a mark."""
    total = counts.sum()
    mean = counts @ values / total
    return float(mean), float(counts @ (values - mean) ** 2 / max(total - is_number, 1))


def _marks(values: Floats, narrow: Ints, shares: Floats) -> Iterator[Raw]:
    """Marks for lying above these quantiles of the narrow cases' values."""
    seen = ~np.isnan(values) & (narrow > 0)
    if seen.any():
        for cut in np.unique(np.quantile(values[seen], shares, weights=narrow[seen], method="inverted_cdf")):
            yield None, (values > cut).astype(float), False


def _tamed(values: Floats, counts: Ints) -> Iterator[Raw]:
    """The number held within Tukey's outer fences, if it passes them: a wild value makes any difference look small."""
    seen = ~np.isnan(values)
    low, high = np.quantile(values[seen], [0.25, 0.75], weights=counts[seen], method="inverted_cdf")
    tamed = np.clip(values, low - 3 * (high - low), high + 3 * (high - low))
    if high > low and np.any(tamed[seen] != values[seen]):
        yield None, (tamed - low) / (high - low), True
