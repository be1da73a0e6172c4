"""docs/method.md, "Balance". The balance table: narrow beside marginal cases, before and after matching."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._base.messages import Difference, Message, Name, listed, say
from casesquared._base.notices import Notice
from casesquared._data.cells.column import MISSING, Column
from casesquared._method.analysis import Analysis
from casesquared._models.tallies import at_levels, interpolated, quantiles
from casesquared._models.terms import model_columns

SMD_THRESHOLD = 0.1
"""The standardized difference above which a covariate counts as out of balance."""


@dataclass(frozen=True)
class Summary:
    """One group of cases on one line of the balance table: a level's count, or a number's quartiles."""

    n: int
    """The cases at the level, or with the number observed. The rest weigh them as the differences do."""
    percent: float | None = None
    median: float | None = None
    q1: float | None = None
    q3: float | None = None
    missing: int | None = None


@dataclass(frozen=True)
class BalanceRow:
    """One level, or one numeric column. A difference is None if a group has no values, or there is no overlap."""

    covariate: str
    level: str | None = field(default=None, kw_only=True)
    kind: Literal["level", "missing", "number", "date"]
    smd_before: float | None
    smd_after: float | None
    no_overlap_before: bool
    no_overlap_after: bool
    narrow_before: Summary
    marginal_before: Summary
    narrow_after: Summary
    marginal_after: Summary
    described: bool | None = field(default=None, kw_only=True)
    """True if the column is only shown. The design makes no attempt to balance it."""

    @property
    def imbalance(self) -> float:
        """The size of the difference that is left; infinite if there is no overlap."""
        return math.inf if self.no_overlap_after else abs(self.smd_after or 0)


def balance(analysis: Analysis) -> tuple[BalanceRow, ...]:
    analysis.progress("Checking balance")
    cases, sets = analysis.cases, analysis.sets.numbers
    rows = balance_table(model_columns(cases), cases.narrow, sets, cases.counts)
    analysis.notices.extend(_imbalance(rows, analysis.design.remedy(analysis.sets.summary)))
    shown = {row.covariate for row in rows}
    others = [column for column in cases.described if column.name not in shown]
    return rows + tuple(replace(row, described=True) for row in balance_table(others, cases.narrow, sets, cases.counts))


def _imbalance(rows: Sequence[BalanceRow], remedy: Message) -> list[Notice]:
    worst: dict[str, float] = {}
    for row in rows:
        if row.imbalance > SMD_THRESHOLD:
            worst[row.covariate] = max(row.imbalance, worst.get(row.covariate, 0))
    if not worst:
        return []
    named = [
        say(
            "{}{}",
            Name(name),
            Difference(name, "no overlap" if math.isinf(size) else f"{size:.{2 if size >= 0.105 else 3}f}"),
        )
        for name, size in sorted(worst.items(), key=lambda each: -each[1])
    ]
    found = say(
        "Imbalance remains: the standardized difference is above {} for {}. That can bias the bound.",
        str(SMD_THRESHOLD),
        listed(named, most=len(named)),
    )
    return [Notice("imbalance", found, remedy)]


def balance_table(columns: Sequence[Column], narrow: Bools, sets: Ints, cases: Ints) -> tuple[BalanceRow, ...]:
    """`sets` is 0 for an unmatched row. Every other set holds both case types. A row stands for so many `cases`."""
    narrows, marginals = 1.0 * cases * narrow, 1.0 * cases * ~narrow
    # Four groups: narrow and marginal before, then narrow and marginal after.
    groups = [narrows, marginals, narrows * (sets > 0), marginals * (sets > 0)]
    weighted = groups[3] * (np.bincount(sets, narrows) / np.maximum(np.bincount(sets, marginals), 1))[sets]
    return tuple(row for column in columns for row in _rows(column, groups, weighted))


def _rows(column: Column, groups: list[Floats], weighted: Floats) -> Iterator[BalanceRow]:
    def tally(column: Column) -> tuple[Floats, Ints]:
        """Everything follows from how much of each group is at each level, by weight and by count. Missing is last."""
        counts = np.array([at_levels(column, group) for group in groups]).astype(np.int64)
        return np.vstack([counts[:3], at_levels(column, weighted)]), counts

    number = column.as_number
    if number is not None and len(number.levels):
        weights, counts = tally(number)
        yield _numeric_row(number, weights[:, :-1], counts)
    weights, counts = tally(column)
    shown = list(range(len(column.levels))) if column.is_categorical else []
    shares = weights / weights.sum(axis=1, keepdims=True)
    percents = 100 * shares
    for level in [*shown, MISSING] if counts[:, MISSING].any() else shown:
        share = shares[:, level].tolist()
        summaries = map(Summary, counts[:, level].tolist(), percents[:, level].tolist())
        kind = "missing" if level == MISSING else "level"
        differences = _differences(share, [p * (1 - p) for p in share[:2]])
        yield BalanceRow(column.name, kind, *differences, *summaries, level=column.label(level))  # type: ignore[arg-type]


def _numeric_row(column: Column, weights: Floats, counts: Ints) -> BalanceRow:
    # Shifting and scaling change no standardized difference, and keep the sums of squares finite and exact.
    scaled = column.levels / (np.abs(column.levels).max() or 1)
    scaled = (scaled - scaled[0]) / (np.ptp(scaled) or 1)
    means = [float(group @ scaled / group.sum()) if group.any() else math.nan for group in weights]
    variances = [
        float(group @ (scaled - mean) ** 2 / (group.sum() - 1)) if np.count_nonzero(group) > 1 else 0.0
        for group, mean in zip(weights[:2], means, strict=False)
    ]
    summaries = []
    for group, count in zip(weights, counts, strict=True):
        median, q1, q3 = _quartiles(column.levels, count[:-1], group) if group.any() else (None, None, None)
        summaries.append(Summary(int(count[:-1].sum()), None, median, q1, q3, missing=int(count[-1])))
    kind = "date" if column.kind == "date" else "number"
    return BalanceRow(column.name, kind, *_differences(means, variances), *summaries)  # type: ignore[arg-type]


def _quartiles(levels: Floats, counts: Ints, weights: Floats) -> list[float]:
    """The median and the two quartiles: R's default ones if all cases weigh the same, else weighted."""
    shares = [0.5, 0.25, 0.75]
    if np.allclose(weights / weights.sum(), counts / counts.sum(), rtol=1e-9, atol=0):
        return interpolated(levels, counts, shares)
    return list(map(float, quantiles(levels, weights, shares)))


def _differences(means: list[float], variances: list[float]) -> tuple[float | None, float | None, bool, bool]:
    """(narrow − marginal) / √(mean of the two variances before matching), and where there is no overlap."""
    deviation = math.sqrt(sum(variances) / 2)

    def standardized(gap: float) -> tuple[float | None, bool]:
        if math.isnan(gap):
            return None, False
        if abs(gap) <= 1e-10 * (deviation or 1):  # rounding in the weights
            return 0.0, False
        return (gap / deviation, False) if deviation else (None, True)

    (before, apart_before), (after, apart_after) = map(standardized, (means[0] - means[1], means[2] - means[3]))
    return before, after, apart_before, apart_after
