"""Table 1, its figure, and what is left of the imbalance."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from casesquared._base import numerals
from casesquared._document import charts
from casesquared._document.blocks import Block, Figure, Line, Paragraph, Table
from casesquared._document.suppression import MARK
from casesquared._document.view import ResultView, View, capital
from casesquared._findings.balance import SMD_THRESHOLD, BalanceRow, Summary
from casesquared._plan.assumptions import Assumptions

_GROUPS = ("narrow_before", "marginal_before", "narrow_after", "marginal_after")
NO_ROW = BalanceRow("", "level", None, None, False, False, Summary(0), Summary(0), Summary(0), Summary(0))
"""Gives an empty table its columns."""


def section(view: View) -> Iterator[Block]:
    if not view.found.balance_rows:
        return
    yield table_one(view)
    if view.is_report and view.design.has_sets and (chart := charts.differences(view)).rows:
        caption = "Standardized differences between narrow and marginal cases, before and after the design."
        yield Figure(chart, f"{caption} The grey band reaches to ±{SMD_THRESHOLD}.{unadjusted(view)}")
    said = " ".join(filter(None, (balance_test(view), imbalance(view))))
    if said and not (view.is_report and isinstance(view, ResultView)):  # a report has this in its results
        yield Paragraph(said)


def unadjusted(view: View) -> str:
    """Of the columns that are only described, those left out of balance."""
    rows = (row for row in view.found.balance_rows if row.described and row.imbalance > SMD_THRESHOLD)
    names = dict.fromkeys(row.covariate for row in rows if (row.covariate, row.level) not in view.hidden.levels)
    return f" The case types still differ in what was not adjusted for: {view.naming.names(names)}." * bool(names)


def balance_test(view: View) -> str:
    if not (test := view.found.balance_test):
        return ""
    alpha = view.found.assumptions.alpha if isinstance(view, ResultView) else Assumptions.alpha
    said = f"The balance test gave p {view.p(test.log10_p_value, alpha)}."
    if test.residual_sensitivity_value > 1 and not view.is_shared:
        value = numerals.rounded_up(test.residual_sensitivity_value)
        said += f" Its residual sensitivity value, {value}, shows that imbalance is left, and is no allowance for it."
    return said


def imbalance(view: View) -> str:
    if not isinstance(view, ResultView) or not (left := view.found.imbalance):
        return ""
    allowed = view.found.with_residual_bias
    if not (allowed or view.found.design.covariates or view.found.design.calipers):
        return ""
    said = (
        "The imbalance left in the covariates adjusted for would by itself give an estimated odds ratio of "
        f"{left.gamma:.2f}"
    )
    if allowed is None or allowed.gamma == 1:
        return f"{said}, which needs no allowance." if left.gamma <= 1 else f"{said}."
    said += f". The allowance for it{', with its error,' if left.allowance else ''} is Γ = {allowed.gamma:.2f}"
    if left.included:
        return f"{said}, which every bound includes."
    return (
        f"{said}, which is enough to matter."
        if left.matters
        else f"{said}; at that Γ the bound is {allowed.at_least:,}."
    )


def table_one(view: View) -> Table:
    made, hidden = view.found.design, view.hidden
    sizes = made.narrow + made.unmatched_narrow, made.marginal + made.unmatched_marginal, made.narrow, made.marginal
    types = (
        (capital(view.found.presentation.narrow or "narrow"), "Marginal") if view.is_shared else ("Narrow", "Marginal")
    )
    names = [f"{name}, {when}" for when in ("before", "after") for name in types]
    if view.is_shared:
        hides = (hidden.before, hidden.before, hidden.after, hidden.after)
        names = [
            f"{name} (N = {MARK if hide else f'{n:,}'})" for name, n, hide in zip(names, sizes, hides, strict=True)
        ]
    header = ("Characteristic", *names[:2], "SMD before", *names[2:], "SMD after")
    key = "Values are n (%) or median (quartiles). SMD is the standardized mean difference"
    # A terminal has no room for the counts before the design.
    shown: Sequence[int] = range(7) if view.is_shared else (0, 4, 5, 3, 6)
    if view.design.has_sets:
        key += (
            f"; * marks any left above {SMD_THRESHOLD}. After the design, percentages, quartiles and SMDs weight the "
            f"marginal cases of each {view.design.unit[0]} to equal its narrow cases; n is not weighted."
        )
    else:
        header, shown, key = (
            tuple(name.replace(", before", "").replace(" before", "") for name in header),
            range(4),
            f"{key}.",
        )
    lines = [Line(tuple(cells[place] for place in shown), indented) for cells, indented in _lines(view)]
    if described := list(dict.fromkeys(row.covariate for row in view.found.balance_rows if row.described)):
        key += f" The analysis does not adjust for {view.naming.names(described)}."
    if hidden.earlier:
        key += f" {hidden.key}"
    caption = "Characteristics of narrow and marginal cases" + ", before and after the design" * view.design.has_sets
    unlisted = charts.too_fine(view)
    listed = (
        row for row in view.found.balance_rows if row.covariate not in unlisted or not (row.described or hidden.below)
    )
    records = [_record(view, row) for row in listed]
    return Table("balance", f"{caption}.", tuple(header[place] for place in shown), lines, key=key, records=records)


def record(row: BalanceRow) -> dict[str, object]:
    """The row with its four summaries laid out side by side."""
    cells = {"covariate": "", "level": None} | {name: value for name, value in vars(row).items() if name not in _GROUPS}
    cells |= {f"{group}_{name}": value for group in _GROUPS for name, value in vars(getattr(row, group)).items()}
    numbers = {name for name in cells if name.startswith(("smd", *_GROUPS)) and not name.endswith("_n")}
    floats = {name: np.nan if cells[name] is None else float(cells[name]) for name in numbers}  # type: ignore[arg-type]
    described = cells.pop("described")
    return {**cells, **floats, "described": bool(described)}


def _record(view: View, row: BalanceRow) -> dict[str, object]:
    hidden = view.hidden
    # The size of a number's groups would give back how many of its values are missing.
    counts = row.level is None and any(name == row.covariate for name, _ in hidden.earlier)

    def is_hidden(name: str) -> bool:
        rows = hidden.earlier if "before" in name else hidden.levels if "after" in name else ()
        return (row.covariate, row.level) in rows or (counts and name.endswith(("_n", "_missing")))

    shown = record(replace(row, smd_after=hidden.smd_after(row)))
    return {name: MARK if is_hidden(name) else value for name, value in shown.items()}


def _lines(view: View) -> Iterator[Line]:
    unlisted = charts.too_fine(view)
    for column, grouped in groupby(view.found.balance_rows, key=lambda row: row.covariate):
        rows, name = list(grouped), view.heading(column)
        if column in unlisted:
            how, left = ("not listed", "") if rows[0].described else ("exact", "0.000")
            yield from (Line((name, *_cells(view, row))) for row in rows[:1] if row.level is None)
            yield Line((f"{name} ({unlisted[column]:,} levels, {how})", *[""] * 5, left))
            continue
        if rows[0].level is not None:
            yield Line((name, *[""] * 6))
        for row in rows:
            label = name if row.level is None else "Missing" if row.kind == "missing" and view.is_shared else row.level
            yield Line((label, *_cells(view, row)), row.level is not None)


def _cells(view: View, row: BalanceRow) -> list[str]:
    if (row.covariate, row.level) in view.hidden.levels:
        return [MARK] * 6
    is_coarse = (row.covariate, row.level) in view.hidden.earlier
    groups: list[Summary] = [getattr(row, group) for group in _GROUPS]
    quartiles = [value for each in groups for value in (each.median, each.q1, each.q3) if value is not None]
    shown = [str(np.datetime64(round(q), "D")) for q in quartiles] if row.kind == "date" else numerals.apart(quartiles)
    text = dict(zip(quartiles, shown, strict=True))

    def summary(each: Summary) -> str:
        if each.percent is not None:
            return f"{each.n:,} ({'<0.1' if each.n and each.percent < 0.05 else f'{each.percent:.1f}'})"
        if each.median is None or each.q1 is None or each.q3 is None:
            return "–"
        return f"{text[each.median]} ({text[each.q1]}, {text[each.q3]})"

    def difference(smd: float | None, no_overlap: bool) -> str:
        number = "no overlap" if no_overlap else "–" if smd is None else f"{smd:z.{2 if is_coarse else 3}f}"
        return number.replace("-", "−") if view.is_shared else number

    before = [*map(summary, groups[:2]), difference(row.smd_before, row.no_overlap_before)]
    after = "* " * (row.imbalance > SMD_THRESHOLD) + difference(row.smd_after, row.no_overlap_after)
    return [*([MARK] * 3 if is_coarse else before), *map(summary, groups[2:]), after]
