"""docs/method.md, "Balance". The balance table: narrow beside marginal cases, before and after matching."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._base.messages import Difference, Message, Name, listed, say
from casesquared._base.notices import Notice
from casesquared._data.cells.column import MISSING, Column
from casesquared._method.analysis import Analysis
from casesquared._models.tallies import at_levels, interpolated, quantiles
from casesquared._models.terms import model_columns

Kind = Literal["level", "missing", "number", "date"]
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
    kind: Kind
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
    smd_unexposed: float | None = field(default=None, kw_only=True)
    """The adjusted analysis weights the unexposed cases. This is their difference before, and `smd_after` after."""

    @property
    def imbalance(self) -> float:
        """The size of the difference that is left; infinite if there is no overlap."""
        return math.inf if self.no_overlap_after else abs(self.smd_after or 0)


def balance(analysis: Analysis) -> tuple[BalanceRow, ...]:
    analysis.progress("Checking balance")
    cases, sets, compared = analysis.cases, analysis.sets.numbers, None
    if analysis.design.weighs_cases and cases.exposed is not None:
        weights = cases.model_weights * ~cases.exposed, analysis.weighting.unexposed_weights
        compared = [cases.counts * each * side for each in weights for side in (cases.narrow, ~cases.narrow)]
    rows = balance_table(model_columns(cases), cases.narrow, sets, cases.counts, compared)
    if not analysis.design.weighs_cases:  # which needs only one of its two models to be right
        analysis.notices.extend(_imbalance(rows, analysis.design.remedy(analysis.sets.summary)))
    shown = {row.covariate for row in rows}
    others = [column for column in cases.described if column.name not in shown]
    described = balance_table(others, cases.narrow, sets, cases.counts, compared)
    return rows + tuple(replace(row, described=True) for row in described)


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


def balance_table(
    columns: Sequence[Column], narrow: Bools, sets: Ints, cases: Ints, compared: Sequence[Floats] | None = None
) -> tuple[BalanceRow, ...]:
    """`sets` is 0 for an unmatched row. Every other set holds both case types. A row stands for so many `cases`.

    There are four groups: narrow and marginal before the design, and then after it. In the adjusted analysis,
    `compared` gives each row's weight among the unexposed narrow and marginal cases, before and after weighting.
    """
    narrows, marginals = 1.0 * cases * narrow, 1.0 * cases * ~narrow
    groups = [narrows, marginals, narrows * (sets > 0), marginals * (sets > 0)]
    weighted = groups[3] * (np.bincount(sets, narrows) / np.maximum(np.bincount(sets, marginals), 1))[sets]

    def tally(column: Column) -> _Tally:
        counts = np.array([at_levels(column, group) for group in groups]).astype(np.int64)
        weights = np.vstack([counts[:3], at_levels(column, weighted)])
        return _Tally(counts, weights, np.array([at_levels(column, each) for each in compared or ()]))

    rows: list[BalanceRow] = []
    for column in columns:
        own = tally(column)
        if (number := column.as_number) is not None and len(number.levels):
            rows.append(_numeric_row(number, own if number is column else tally(number)))
        rows += _level_rows(column, own)
    return tuple(rows)


class _Tally(NamedTuple):
    """How much of each of the four groups is at each level of a column. Missing is last."""

    counts: Ints
    weights: Floats
    compared: Floats
    """The same for the four further groups of the adjusted analysis, or else empty."""


def _level_rows(column: Column, tally: _Tally) -> Iterator[BalanceRow]:
    shown = list(range(len(column.levels))) if column.is_categorical else []
    with np.errstate(invalid="ignore"):  # a compared group may be empty
        shares = np.array([group / group.sum() for group in (*tally.weights, *tally.compared)])
    for level in [*shown, MISSING] if tally.counts[:, MISSING].any() else shown:
        share = shares[:, level].tolist()
        summaries = map(Summary, tally.counts[:, level].tolist(), (100 * shares[:4, level]).tolist())
        row = _row(column, "missing" if level == MISSING else "level", share, [p * (1 - p) for p in share], summaries)
        yield replace(row, level=column.label(level))


def _numeric_row(column: Column, tally: _Tally) -> BalanceRow:
    groups = [group[:-1] for group in (*tally.weights, *tally.compared)]
    # Shifting and scaling change no standardized difference, and keep the sums of squares finite and exact.
    scaled = column.levels / (np.abs(column.levels).max() or 1)
    scaled = (scaled - scaled[0]) / (np.ptp(scaled) or 1)
    means = [float(group @ scaled / group.sum()) if group.any() else math.nan for group in groups]
    # Sampling weights may add up to less than 2, where one less would be too few.
    variances = [
        float(group @ (scaled - mean) ** 2 / max(group.sum() - 1, group.sum() / 2))
        if np.count_nonzero(group) > 1
        else 0.0
        for group, mean in zip(groups, means, strict=True)
    ]
    summaries = []
    for group, count in zip(groups, tally.counts, strict=False):
        median, q1, q3 = _quartiles(column.levels, count[:-1], group) if group.any() else (None, None, None)
        summaries.append(Summary(int(count[:-1].sum()), None, median, q1, q3, missing=int(count[-1])))
    return _row(column, "date" if column.kind == "date" else "number", means, variances, summaries)


def _row(
    column: Column, kind: Kind, means: list[float], variances: list[float], summaries: Iterable[Summary]
) -> BalanceRow:
    row = BalanceRow(column.name, kind, *_differences(means[:4], variances[:2]), *summaries)
    if len(means) == 4:
        return row
    before, after, _, is_apart = _differences(means[4:], variances[4:6])
    return replace(row, smd_unexposed=before, smd_after=after, no_overlap_after=is_apart)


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
