"""The tables that people read, as rows of text. Each medium lays them out in its own way."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from casesquared._base import numerals
from casesquared._base.wording import counted
from casesquared._findings.values import SMD_THRESHOLD, BalanceRow, Calibration, Summary

if TYPE_CHECKING:
    from casesquared._api.result import Outcome, Result

# An exact column with more levels is likely to name crashes, households or people.
_MOST_EXACT_LEVELS = 60


@dataclass(frozen=True)
class Line:
    cells: tuple[str, ...]
    indented: bool = False


@dataclass(frozen=True)
class Display:
    header: tuple[str, ...]
    lines: tuple[Line, ...]
    labelled: bool = True
    """Whether the first column holds labels and not numbers."""
    key: str = ""
    """What a reader needs in order to read it."""


def counts(result: "Result") -> Display:
    a, b, c, d = result.table
    rows = {"Narrow": (a, b), "Marginal": (c, d), "Total": (a + c, b + d)}
    lines = (Line((name, f"{x:,}", f"{y:,}", f"{x + y:,}")) for name, (x, y) in rows.items())
    return Display(("Cases", "Exposed", "Unexposed", "Total"), tuple(lines))


def bounds(result: "Result", *, pooled: bool = False) -> Display:
    table = result.table
    beside = result.pooled.bounds if pooled and result.pooled else ()
    lines = []
    for place, row in enumerate(result.bounds):
        cells = (
            *map(numerals.plain, (row.gamma, row.theta, row.delta)),
            f"{row.at_least:,}",
            numerals.share_at_least(row.at_least, table.exposed_narrow),
            numerals.share_at_least(row.at_least, table.narrow),
            numerals.p_value(row.log10_p_value),
            numerals.p_value(row.log10_p_value_low),
        )
        lines.append(Line((*cells, f"{beside[place].at_least:,}") if beside else cells))
    header = ("Γ", "Θ", "Δ", "Caused at least", "Of exposed narrow", "Of all narrow", "p-value", "p, lower end")
    key = (
        f"Bounds are one-sided {numerals.level(result.assumptions.alpha)} prediction limits for A, the number of cases "
        "caused; percentages are rounded down. The p-value, for no effect, is the largest that the biases allow, and "
        "its lower end has them working the other way."
    )
    return Display((*header, "Pooled bound") if beside else header, tuple(lines), labelled=False, key=key)


def pooled(result: "Result") -> Display:
    assert result.pooled is not None
    lines = (
        Line((*map(numerals.plain, (row.gamma, row.theta, row.delta)), f"{row.at_least:,}", f"{whole.at_least:,}"))
        for row, whole in zip(result.bounds, result.pooled.bounds, strict=True)
    )
    return Display(("Γ", "Θ", "Δ", "Matched bound", "Pooled bound"), tuple(lines), labelled=False)


def flow(outcome: "Outcome") -> Display:
    assert outcome.rows is not None
    rows, design = outcome.rows, outcome.design
    lines = [Line(("Rows read", f"{rows.read:,}"))]
    lines += [Line((f"Excluded: {reason}", f"{count:,}"), True) for reason, count in rows.excluded.items()]
    lines.append(Line(("Cases analysed", f"{rows.analyzed:,}")))
    if design.kind != "table":
        unit = "stratum with both types" if design.kind == "strata" else "set"
        left = {"Narrow": design.unmatched_narrow, "Marginal": design.unmatched_marginal}
        lines += [Line((f"{name} cases in no {unit}", f"{count:,}"), True) for name, count in left.items() if count]
        sets = counted(design.sets, "stratum", "strata") if design.kind == "strata" else counted(design.sets, "set")
        lines.append(Line((f"Cases in {sets}", f"{design.narrow + design.marginal:,}")))
    return Display(("Step", "Rows"), tuple(lines))


def calibration(fit: Calibration) -> Display:
    lines = (
        Line((f"Ceiling for {sign}", *map(numerals.rounded_up, (spread.median, spread.p95, spread.max))))
        for sign, spread in (("Θ", fit.theta), ("Δ", fit.delta))
    )
    return Display(("Over all cases", "Median", "95th percentile", "Maximum"), tuple(lines))


def too_fine(outcome: "Outcome") -> dict[str, int]:
    """The exact columns whose levels are not listed, and how many each has."""
    sizes = Counter(row.covariate for row in outcome._balance)
    return {name: sizes[name] for name in outcome.design.exact if sizes[name] > _MOST_EXACT_LEVELS}


def balance(outcome: "Outcome") -> Display:
    header = (
        "Covariate",
        "Narrow, before",
        "Marginal, before",
        "SMD before",
        "Narrow, after",
        "Marginal, after",
        "SMD after",
    )
    key = (
        "A level shows n (%), and a number its median (quartiles). SMD is the standardized mean difference, and * "
        f"marks those left above {SMD_THRESHOLD}. In the after columns, all but n weigh marginal cases so that each "
        "set or stratum counts as much as its narrow cases."
    )
    return Display(header, tuple(_balance_lines(outcome)), key=key)


def _balance_lines(outcome: "Outcome") -> Iterator[Line]:
    unlisted = too_fine(outcome)
    for name, grouped in groupby(outcome._balance, key=lambda row: row.covariate):
        rows = list(grouped)
        if name in unlisted:
            yield Line((f"{name} ({unlisted[name]:,} levels, exact)", *[""] * 5, "0.000"))
            continue
        if rows[0].level is not None:
            yield Line((name, *[""] * 6))
        for row in rows:
            groups = (row.narrow_before, row.marginal_before, row.narrow_after, row.marginal_after)
            summaries = [_summary(row, summary) for summary in groups]
            flag = "* " if row.imbalance > SMD_THRESHOLD else ""
            before = _difference(row.smd_before, row.no_overlap_before)
            after = flag + _difference(row.smd_after, row.no_overlap_after)
            label = name if row.level is None else row.level
            yield Line((label, *summaries[:2], before, *summaries[2:], after), row.level is not None)


def _summary(row: BalanceRow, summary: Summary) -> str:
    if summary.percent is not None:
        return f"{summary.n:,} ({summary.percent:.1f})"
    if summary.median is None or summary.q1 is None or summary.q3 is None:
        return "–"
    quartiles = summary.median, summary.q1, summary.q3
    shown = (str(np.datetime64(round(q), "D")) if row.kind == "date" else _quartile(q) for q in quartiles)
    return "{} ({}, {})".format(*shown)


def _quartile(value: float) -> str:
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:.{5 if abs(value) >= 1e3 else 4}g}"


def _difference(smd: float | None, no_overlap: bool) -> str:
    return "no overlap" if no_overlap else "–" if smd is None else f"{smd:z.3f}"
