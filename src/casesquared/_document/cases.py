"""The cases: who they are, how they were read, and how they were put into sets."""

from collections.abc import Iterator

from casesquared._base.notices import Reason
from casesquared._base.wording import counted, listing
from casesquared._document.blocks import Block, Bullets, Figure, Line, Paragraph, Table
from casesquared._document.charts import Flow, Step
from casesquared._document.suppression import MARK
from casesquared._document.view import ResultView, View, capital

_SIGNS = {">=": "≥", "<=": "≤", "!=": "≠"}


def flow(view: View) -> Iterator[Block]:
    rows, made = view.found.rows, view.found.design
    if rows is None:
        return
    if view.is_report:
        steps = list(_steps(view))
        key = f" {view.hidden.key}" * (MARK in str(steps))
        yield Figure(Flow(steps), f"Flow of records from the data to the analysis. {definitions(view)}{key}")
        return
    yield Paragraph(definitions(view))
    lines = [Line(("Rows read", f"{rows.read:,}"))]
    lines += [Line((f"Excluded: {reason}", f"{count:,}"), True) for reason, count in rows.excluded.items()]
    lines.append(Line(("Cases analysed", f"{rows.analyzed:,}")))
    if view.design.has_sets:
        left = {"Narrow": made.unmatched_narrow, "Marginal": made.unmatched_marginal}
        lines += [Line((f"{name} cases in no {_unit(view)}", f"{n:,}"), True) for name, n in left.items() if n]
        lines.append(Line((f"Cases in {view.naming.sets}", f"{made.narrow + made.marginal:,}")))
    yield Table("flow", "From rows to sets", ("Step", "Rows"), lines)


def reading(view: View) -> Iterator[Block]:
    """A report has this in its closing note."""
    if view.found.rows and not view.is_shared:
        read_as = view.found.columns | view.found.presentation.private
        yield Bullets([*(f"{name}: {how}" for name, how in read_as.items()), *view.found.notes])


def design(view: View) -> Iterator[Block]:
    """A report has this in its methods."""
    made = view.found.design
    if view.found.rows and not view.is_shared:
        said = view.design.describe(made, view.naming), shapes(view), view.design.reproducibility(made)
        yield Paragraph(" ".join(filter(None, said)))


def shapes(view: View) -> str:
    found = view.found.design.shapes
    if not found or view.hidden.below:
        return ""
    shown = [f"{shape.narrow:,}:{shape.marginal:,} ({counted(shape.sets, 'set')})" for shape in found[:6]]
    largest = max(found, key=lambda shape: shape.narrow + shape.marginal)
    rest = f" The largest is {largest.narrow:,}:{largest.marginal:,}." if len(found) > 6 else ""
    return f"Their shapes, narrow to marginal, are {listing(shown, total=len(found))}.{rest}"


def definitions(view: View) -> str:
    labels, said = view.found.labels, []
    groups = view.groups if isinstance(view, ResultView) else ("exposed", "unexposed")
    for sides, words in ((labels.case, ("narrow", "marginal")), (labels.exposure, groups)):
        for word, values in zip(words, (sides.first, sides.second), strict=True) if sides else ():
            assert sides is not None
            said.append(f"{word.title()}: {view.condition(sides, values)}.")
    return " ".join(said)


def reason_in_words(view: View, reason: Reason) -> str:
    """To follow "records"."""
    labels = view.found.labels
    roles = {sides.column: role for sides, role in ((labels.case, "case type"), (labels.exposure, "exposure")) if sides}
    column = reason.column
    name = roles.get(column) or view.name(column)
    match reason.kind:
        case "missing":
            return f"with missing {name}"
        case "neither":
            return f"with other or unknown {name}"
        case "condition":
            sign = _SIGNS.get(reason.sign, reason.sign)
            return f"not meeting {column if column in roles else name} {sign} {reason.value}"
        case "subgroup":
            return f"in which {name} is not {reason.value}"
    return f"in which {reason}"


def _unit(view: View) -> str:
    return view.design.unit[0] + " with both types" * view.design.is_exact


def _steps(view: View) -> Iterator[Step]:
    rows, made, hidden = view.found.rows, view.found.design, view.hidden
    assert rows is not None

    def box(heading: str, narrow: int, marginal: int, is_hidden: bool) -> list[str]:
        total, first, second = (MARK if is_hidden else f"{n:,}" for n in (narrow + marginal, narrow, marginal))
        return [f"{heading} (n = {total})", f"{capital(view.narrow)}: {first}", f"{capital(view.marginal)}: {second}"]

    yield Step([f"Records read (n = {MARK if hidden.read else f'{rows.read:,}'})"])
    by_type = {each.reason: each for each in rows.excluded_by_type or ()}
    excluded = []
    for reason, count in rows.excluded.items():
        why = capital(reason_in_words(view, reason).removeprefix("with "))
        line = f"{why}: {MARK if reason in hidden.reasons else f'{count:,}'}"
        if (each := by_type.get(reason)) and (each.narrow or each.marginal) and reason not in hidden.reasons:
            parts = {"narrow": each.narrow, "marginal": each.marginal, "neither": count - each.narrow - each.marginal}
            if not hidden.any_small(parts.values()):
                line += f" ({', '.join(f'{n:,} {word}' for word, n in parts.items() if n or word != 'neither')})"
        excluded.append(line)
    total = MARK if hidden.read and hidden.reasons else f"{rows.read - rows.analyzed:,}"
    analysed = made.narrow + made.unmatched_narrow, made.marginal + made.unmatched_marginal
    heading = "Eligible cases" if view.design.has_sets else "Cases analysed"
    yield Step(box(heading, *analysed, hidden.before), [f"Excluded (n = {total})", *excluded] if excluded else ())
    if view.design.has_sets:
        left = made.unmatched_narrow, made.unmatched_marginal
        in_sets = box(f"Analysed in {view.naming.sets}", made.narrow, made.marginal, hidden.after)
        yield Step(in_sets, box(f"In no {_unit(view)}", *left, hidden.before) if any(left) else ())
