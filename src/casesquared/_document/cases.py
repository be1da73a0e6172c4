"""The cases: who they are, how they were read, and how they were put into sets."""

from collections.abc import Iterator

from casesquared._document.blocks import Block, Bullets, Line, Paragraph, Table
from casesquared._document.view import View, condition


def flow(view: View) -> Iterator[Block]:
    rows, made, labels = view.found.rows, view.found.design, view.found.labels
    if rows is None:
        return
    for sides, first, second in ((labels.case, "Narrow", "Marginal"), (labels.exposure, "Exposed", "Unexposed")):
        if sides:
            yield Paragraph(f"{first}: {condition(sides, sides.first)}. {second}: {condition(sides, sides.second)}.")
    lines = [Line(("Rows read", f"{rows.read:,}"))]
    lines += [Line((f"Excluded: {reason}", f"{count:,}"), True) for reason, count in rows.excluded.items()]
    lines.append(Line(("Cases analysed", f"{rows.analyzed:,}")))
    if view.design.has_sets:
        left = {"Narrow": made.unmatched_narrow, "Marginal": made.unmatched_marginal}
        unit = view.design.unit[0] + " with both types" * view.design.is_exact
        lines += [Line((f"{name} cases in no {unit}", f"{count:,}"), True) for name, count in left.items() if count]
        lines.append(Line((f"Cases in {view.naming.sets}", f"{made.narrow + made.marginal:,}")))
    yield Table("flow", "From rows to sets", ("Step", "Rows"), lines)


def reading(view: View) -> Iterator[Block]:
    if view.found.rows:
        yield Bullets([*(f"{name}: {how}" for name, how in view.found.columns.items()), *view.found.notes])


def design(view: View) -> Iterator[Block]:
    made = view.found.design
    if view.found.rows:
        said = [view.design.describe(made, view.naming), view.design.reproducibility(made)]
        if made.unmatched_narrow or made.unmatched_marginal:
            said.insert(1, f"Not in a set: {made.unmatched_narrow:,} narrow and {made.unmatched_marginal:,} marginal.")
        yield Paragraph(" ".join(filter(None, said)))
