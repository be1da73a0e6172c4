"""The cases: who they are, how they were read, and how they were put into sets."""

from collections.abc import Iterator

from casesquared._base.wording import counted, listing, quote
from casesquared._report.blocks import Block, Bullets, Figure, Line, Paragraph, TextTable
from casesquared._report.charts import FlowChart, Step
from casesquared._report.gate.gate import WITHHELD
from casesquared._report.gate.hidden import is_hidden
from casesquared._report.gate.shown import Excluded
from casesquared._report.sections.conditions import among
from casesquared._report.sections.report import Report
from casesquared._report.sections.view import View, capital, sentences


def flow(report: Report) -> Iterator[Block]:
    """In a comparison it ends where the results part, and the table of counts goes on from there."""
    rows, view, made = report.whole.rows, report.one, report.one.found.design
    if rows is None:
        return
    if report.is_report:
        if rows.excluded or not report.is_many:
            yield Figure(FlowChart(list(_steps(report))), "Flow of records from the data to the analysis.")
        return
    lines = [Line(("Rows read", f"{rows.read:,}"))]
    lines += [Line((f"Excluded: {each.words or _why(report, each)}", f"{each.rows:,}"), True) for each in rows.excluded]
    lines.append(Line(("Cases analysed", f"{rows.analyzed:,}")))
    if view.design.has_sets and not report.is_many:
        left = zip((view.narrow, view.marginal), (made.unmatched_narrow, made.unmatched_marginal), strict=True)
        lines += [Line((f"{capital(name)} in no {_unit(view)}", f"{n:,}"), True) for name, n in left if n]
        lines.append(Line((f"Cases in {view.naming.sets}", f"{made.narrow + made.marginal:,}")))
    yield TextTable("flow", "From rows to sets", ("Step", "Rows"), lines)


def reading(report: Report) -> Iterator[Block]:
    """A report has this in its closing note."""
    if report.whole.reading and not report.is_shared:
        yield Bullets(report.whole.reading)


def design(report: Report) -> Iterator[Block]:
    """A report has this in its methods."""
    for view in report.designs if report.whole.rows and not report.is_shared else ():
        made, part = view.found.design, ", ".join(key.value for key in view.compared._design)
        said = view.design.describe(made, view.naming), shapes(view), view.design.reproducibility(made)
        yield Paragraph(sentences(f"{part}:" if part else "", *said))


def shapes(view: View) -> str:
    if not (found := view.found.design.shapes):
        return ""
    shown = [f"{shape.narrow:,}:{shape.marginal:,} ({counted(shape.sets, 'set')})" for shape in found[:6]]
    largest = max(found, key=lambda shape: shape.narrow + shape.marginal)
    rest = f" The largest is {largest.narrow:,}:{largest.marginal:,}." if len(found) > 6 else ""
    return f"Their shapes, {view.narrow} to {view.marginal}, are {listing(shown, total=len(found))}.{rest}"


def sample(report: Report, unknown_exposures: str) -> Iterator[str]:
    """The same flow in the sentences of a manuscript."""
    rows, view, made = report.whole.rows, report.one, report.one.found.design
    if rows is None:
        return
    read = "the records" if is_hidden(rows.read) else counted(rows.read, "record")
    parts = [
        f"{'those' if is_hidden(each.rows) else f'{each.rows:,}'} with {_why(report, each)}" for each in rows.excluded
    ]
    left = counted(rows.analyzed, "case") if report.is_many else view.both(*view.eligible)
    if parts:
        yield f"Of {read}, we excluded {listing(parts, most=len(parts))}."
    yield unknown_exposures
    if not is_hidden(rows.analyzed):
        yield f"That left {left}." if parts else f"There were {left}, and no record was excluded."
    if view.design.has_sets and not report.is_many:
        held = view.naming.cases if made.unmatched_narrow or made.unmatched_marginal else "all of them"
        effective = made.effective_marginal
        weighted = f"; after weighting, the effective number of {view.marginal} was {effective:,}" if effective else ""
        yield sentences(f"We analysed {held} in {view.naming.sets}{weighted}.", shapes(view))


def _why(report: Report, reason: Excluded) -> str:
    """The reason for an exclusion, in words that follow "records with"."""
    view, column = report.one, reason.column
    labels, own = view.found.labels, view.found.presentation
    roles = {sides.column: role for sides, role in ((labels.case, "case type"), (labels.exposure, "exposure")) if sides}
    name = roles.get(column) or view.name(column)
    if reason.kind in ("condition", "subgroup"):
        name = column if view.name(column) in (own.narrow, own.exposure) else view.name(column)
        if reason.values == [WITHHELD]:
            return f"certain values of {name} {WITHHELD}"
        return f"{name} {among(reason.values, negated=reason.sign not in ('!=', 'not in'))}"
    return {
        "missing": f"missing {name}",
        "neither": f"other or unknown {name}",
        "level": "another level of exposure",
        "weight": "a sampling weight of 0",
        "type": "another narrow type",
        "repeat": "a repeated REDCap form and no case type",
    }.get(reason.kind, f"the reason {quote(reason.words)}")


def _unit(view: View) -> str:
    return f"{view.design.unit[0]} with both types" if view.design.is_exact else view.design.unit[0]


def _steps(report: Report) -> Iterator[Step]:
    rows, view, made = report.whole.rows, report.one, report.one.found.design
    assert rows is not None

    def box(heading: str, narrow: int, marginal: int) -> list[str]:
        types = f"{capital(view.narrow)}: {narrow:,}", f"{capital(view.marginal)}: {marginal:,}"
        return [f"{heading} (n = {narrow + marginal:,})", *types]

    excluded = []
    for each in rows.excluded:
        line = f"With {_why(report, each)}: {each.rows:,}"
        if each.narrow + each.marginal > 0:
            neither = each.rows - each.narrow - each.marginal
            line += f" ({view.both(each.narrow, each.marginal)}{f'; {neither:,} of neither type' if neither else ''})"
        excluded.append(line)
    total = sum(each.rows for each in rows.excluded) if is_hidden(rows.read) else rows.read - rows.analyzed
    heading = "Eligible cases" if view.design.has_sets or report.is_many else "Cases analysed"
    eligible = [f"{heading} (n = {rows.analyzed:,})"] if report.is_many else box(heading, *view.eligible)
    yield Step([f"Records read (n = {rows.read:,})"])
    yield Step(eligible, [f"Excluded (n = {total:,})", *excluded] if excluded else ())
    if view.design.has_sets and not report.is_many:
        left = made.unmatched_narrow, made.unmatched_marginal
        in_sets = box(f"Analysed in {view.naming.sets}", made.narrow, made.marginal)
        yield Step(in_sets, box(f"In no {_unit(view)}", *left) if any(left) else ())
