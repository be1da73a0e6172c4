"""Table 1, its figure, and what is left of the imbalance."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from casesquared._base import numerals
from casesquared._method.balance.table import SMD_THRESHOLD, BalanceRow, Summary
from casesquared._report.blocks import Block, Figure, Line, Paragraph, TextTable, see
from casesquared._report.gate.hidden import MARK, is_hidden
from casesquared._report.gate.levels import GROUPS, Largest
from casesquared._report.sections import charting
from casesquared._report.sections.report import Report, Results
from casesquared._report.sections.view import View, sentences

NO_ROW = BalanceRow("", "level", None, None, False, False, Summary(0), Summary(0), Summary(0), Summary(0))
"""Gives an empty table its columns."""
_MOST_LINES = 15  # of the table, beyond which a terminal lists only the columns that need a look


def section(report: Report) -> Iterator[Block]:
    view = report.designs[0]
    if not view.found.levels.largest:
        return
    tables = [_table_one(report, each, set()) for each in report.designs]
    is_long = sum(len(table.lines) for table in tables) > _MOST_LINES
    if is_long and report.medium in ("terminal", "python") and isinstance(report, Results):
        tables = [_table_one(report, each, _settled(each)) for each in report.designs]
        yield Paragraph(sentences(largest(report), "The report has the rows of the covariates that are in balance."))
    yield from (table for table in tables if table.lines)
    if (
        report.is_report
        and _has_after(report)
        and len(report.designs) == 1
        and (chart := charting.differences(view)).rows
    ):
        caption = "Standardized differences before and after the design."
        if view.design.weighs_cases:
            caption = f"Standardized differences between the {view.groups[1]} cases, before and after weighting."
        yield Figure(chart, f"{caption} The grey band reaches to ±{SMD_THRESHOLD}.")
    if not report.is_report and (said := sentences(*left_over(report))):  # a report has this in its results
        yield Paragraph(said)


def _has_after(report: Report) -> bool:
    """Whether there are differences after sets or after weighting. The weights need the exposure."""
    return report.one.design.has_sets or (report.one.design.weighs_cases and isinstance(report, Results))


def _settled(view: View) -> set[str]:
    """The adjusted columns that are in balance, and whose values the user gave no words for."""
    fine = {
        name for name, each in view.found.levels.largest.items() if each.size <= SMD_THRESHOLD and not each.is_described
    }
    return fine - set(view.found.presentation.values or ())


def largest(report: Report) -> str:
    table = see("balance") if report.is_report else ""
    if report.whole.least_balanced is None:
        return f"We describe both types{table}." if report.one.found.levels.largest else ""
    name, each = report.whole.least_balanced
    if not each.size:
        return f"No standardized mean difference was left in what was adjusted for{table}."
    size = "infinite" if math.isinf(each.size) else _size(each).replace("≤", "at most")
    among = f" between the weighted {report.one.groups[1]} cases" if report.one.design.weighs_cases else ""
    return (
        f"The largest absolute standardized mean difference left{among} was {size}, for {report.one.name(name)}{table}."
    )


def left_over(report: Report) -> Iterator[str]:
    columns = (each for view in report.views for each in view.found.levels.largest.items())
    if names := dict.fromkeys(name for name, each in columns if each.is_described and each.size > SMD_THRESHOLD):
        yield f"The case types still differ in what was not adjusted for: {report.one.naming.names(names)}."
    if report.is_many:  # its table of results has the allowances
        return
    view = report.one
    if test := view.found.balance_test:
        alpha = [view.found.assumptions.alpha] if isinstance(report, Results) else []
        yield f"The balance test gave {view.p(test.log10_p_value, *alpha)}."
        if test.residual_sensitivity_value > 1 and not view.is_shared:
            value = numerals.rounded_up(test.residual_sensitivity_value)
            yield f"Its residual sensitivity value, {value}, shows that imbalance is left, and is no allowance for it."
    if (left := view.found.imbalance) and (allowed := view.found.with_residual_bias) and allowed.gamma > 1:
        verdict = "which is enough to matter" if left.matters else "which is too small to matter"
        yield (
            f"The allowance for the imbalance left in the adjusted covariates is Γ = {allowed.gamma:.2f}, "
            f"{'which every bound includes' if left.included else verdict}."
        )
    elif left and view.found.with_residual_bias:
        yield "The imbalance left in the adjusted covariates needs no allowance."


def _table_one(report: Report, view: View, without: set[str]) -> TextTable:
    made, levels, part = view.found.design, view.found.levels, view.compared._design
    has_sets, sizes = view.design.has_sets, (*view.eligible, made.narrow, made.marginal)
    before, after = (", before", ", after") if has_sets else ("", "")
    names = [name + when for when in (before, after) for name in view.types]
    if view.is_shared:
        names = [f"{name} (N = {n:,})" for name, n in zip(names, sizes, strict=True)]
    first = f"Characteristic: {', '.join(key.value for key in part)}" if part else "Characteristic"
    header = (
        first,
        *names[:2],
        "SMD before" if has_sets else "SMD",
        *names[2:],
        "SMD after" if has_sets else "SMD, weighted",
    )
    key = "Values are n (%) or median (quartiles). SMD is the standardized mean difference."
    shown: Sequence[int] = range(4)
    if has_sets:
        shown = range(7) if view.is_shared else (0, 4, 5, 3, 6)  # a terminal has no room for the counts before
        if levels.is_weighted:
            key += (
                f" After the design, the {view.marginal} of each {view.design.unit[0]} are weighted to equal its "
                f"{view.narrow}, so their column has weighted percentages and no counts."
            )
    elif _has_after(report):
        shown = (0, 1, 2, 3, 6)
        whose = f" for {view.exposure}" if len(report.exposures) > 1 or view.compared.level else ""
        key += f" The weighted one compares the {view.groups[1]} cases, with the weights of the analysis{whose}."
    lines = [Line(tuple(cells[place] for place in shown), indented) for cells, indented in _lines(view, without)]
    if any(line.cells[-1].startswith("*") for line in lines):
        key += f" * Above {SMD_THRESHOLD}."
    if described := [name for name, each in levels.largest.items() if each.is_described]:
        key += f" The analysis does not adjust for {view.naming.names(described)}."
    if any(
        (each.eligible, each.found.design.sets, each.found.design.marginal) != (view.eligible, made.sets, made.marginal)
        for each in report.views
        if each.compared._design == part
    ):
        key += f" These are the cases analysed for {view.exposure}, which has the most."
    caption = f"Characteristics of {view.own_narrow} and {view.marginal}{report.within(view)}"
    caption += ", before and after the design." if has_sets else "."
    records = report.records([view], _records)
    return TextTable("balance", caption, tuple(header[place] for place in shown), lines, key=key, records=records)


def _records(view: View) -> Iterator[dict[str, object]]:
    levels, blank = view.found.levels, dict.fromkeys(record(NO_ROW))
    yield from map(record, levels.rows)
    for column, size in levels.unlisted.items():
        yield blank | {"covariate": column, "level": f"({size:,} levels, not listed)", "kind": "level"}


def record(row: BalanceRow) -> dict[str, object]:
    """The row with its four summaries laid out side by side."""
    cells = {"covariate": "", "level": None} | {name: value for name, value in vars(row).items() if name not in GROUPS}
    cells |= {f"{group}_{name}": value for group in GROUPS for name, value in vars(getattr(row, group)).items()}
    numbers = {name for name in cells if name.startswith(("smd", *GROUPS)) and not name.endswith("_n")}
    numbers -= {name for name in numbers if is_hidden(cells[name])}
    floats = {name: np.nan if cells[name] is None else float(cells[name]) for name in numbers}  # type: ignore[arg-type]
    described, whole = cells.pop("described"), {**cells, **floats}
    if row.smd_unexposed is None:
        del whole["smd_unexposed"]
    return {**whole, "described": bool(described)}


def _size(each: Largest) -> str:
    if math.isinf(each.size):
        return "no overlap"
    return f"≤ {each.size:.1f}" if each.is_rounded_up else f"{each.size:.3f}"


def _lines(view: View, without: set[str]) -> Iterator[Line]:
    levels = view.found.levels
    for column, each in (pair for pair in levels.largest.items() if pair[0] not in without):
        rows, name = [row for row in levels.rows if row.covariate == column], view.heading(column)
        if rows and rows[0].level is not None:
            yield Line((name, *[""] * 6))
        for row in rows:
            label = name if row.level is None else "Missing" if row.kind == "missing" and view.is_shared else row.level
            yield Line((label, *_cells(view, row)), row.level is not None)
        if column in levels.unlisted:
            size = f"* {_size(each)}" if each.size > SMD_THRESHOLD else _size(each)
            yield Line((f"{name} ({levels.unlisted[column]:,} levels, not listed; largest SMD)", *[""] * 5, size))


def _cells(view: View, row: BalanceRow) -> list[str]:
    groups: list[Summary] = [getattr(row, group) for group in GROUPS]
    quartiles = [q for each in groups for q in (each.median, each.q1, each.q3) if q is not None and not is_hidden(q)]
    shown = [str(np.datetime64(round(q), "D")) for q in quartiles] if row.kind == "date" else numerals.apart(quartiles)
    text = dict(zip(quartiles, shown, strict=True))

    def summary(each: Summary, is_weighted: bool = False) -> str:
        if is_hidden(each.percent, each.median):
            return MARK
        if each.percent is not None:
            percent = "<0.1" if each.n and each.percent < 0.05 else f"{each.percent:.1f}"
            return f"{percent}%" if is_weighted else f"{each.n:,} ({percent})"
        if each.median is None or each.q1 is None or each.q3 is None:
            return "–"
        return f"{text[each.median]} ({text[each.q1]}, {text[each.q3]})"

    def difference(smd: float | None, no_overlap: bool) -> str:
        digits = 2 if is_hidden(row.smd_before) else 3
        number = "no overlap" if no_overlap else "–" if smd is None else f"{smd:z.{digits}f}"
        return number.replace("-", "−") if view.is_shared else number

    before, after = difference(row.smd_before, row.no_overlap_before), difference(row.smd_after, row.no_overlap_after)
    after = f"* {after}" if row.imbalance > SMD_THRESHOLD else after
    weighted = summary(groups[3], view.found.levels.is_weighted)
    return [*map(summary, groups[:2]), before, summary(groups[2]), weighted, after]
