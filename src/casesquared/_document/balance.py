"""The balance table, its figure and the balance test."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from casesquared._base import numerals
from casesquared._document import charts
from casesquared._document.blocks import Block, Figure, Line, Paragraph, Table
from casesquared._document.view import View
from casesquared._findings.balance import SMD_THRESHOLD, BalanceRow, Summary

_GROUPS = ("narrow_before", "marginal_before", "narrow_after", "marginal_after")
NO_ROW = BalanceRow("", "level", None, None, False, False, *[Summary(0)] * 4)
"""Gives an empty table its columns."""


def section(view: View) -> Iterator[Block]:
    if not view.found.balance_rows:
        return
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
    # A terminal has no room for the counts before matching.
    shown = range(7) if view.is_shared else (0, 4, 5, 3, 6)
    lines = [Line(tuple(cells[place] for place in shown), indented) for cells, indented in _balance_lines(view)]
    yield Table(
        "balance",
        "Balance",
        tuple(header[place] for place in shown),
        lines,
        key=key,
        records=list(map(record, view.found.balance_rows)),
    )
    if view.is_report:
        caption = "Standardized differences before and after the design. The grey band reaches to ±0.1."
        yield Figure(charts.differences(view), caption)
    if test := view.found.balance_test:
        residual = "It does not reject, so its residual sensitivity value is 1."
        if test.residual_sensitivity_value > 1:
            value = numerals.rounded_up(test.residual_sensitivity_value)
            residual = f"Its residual sensitivity value, the imbalance left within sets on the scale of Γ, is {value}."
        yield Paragraph(f"Balance test: p = {numerals.p_value(test.log10_p_value)}. {residual}")


def record(row: BalanceRow) -> dict[str, object]:
    """The row with its four summaries laid out side by side."""
    cells = {name: value for name, value in vars(row).items() if name not in _GROUPS}
    cells |= {f"{group}_{name}": value for group in _GROUPS for name, value in vars(getattr(row, group)).items()}
    numbers = {name for name in cells if name.startswith(("smd", *_GROUPS)) and not name.endswith("_n")}
    return {
        name: float("nan" if value is None else value) if name in numbers else value for name, value in cells.items()
    }


def _balance_lines(view: View) -> Iterator[Line]:
    result = view.found
    unlisted = charts.too_fine(view)
    for name, grouped in groupby(result.balance_rows, key=lambda row: row.covariate):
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
