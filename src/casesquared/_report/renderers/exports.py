"""Tables to take elsewhere: as Markdown and LaTeX for reading, and as frames for CSV."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from casesquared._base.errors import InputError
from casesquared._base.wording import quoted
from casesquared._report.blocks import Document, TextTable
from casesquared._report.escape import for_latex, for_markdown
from casesquared._report.fitting import fitted

if TYPE_CHECKING:
    import pandas as pd

TABLES = ("bounds", "counts", "balance", "benchmarks", "analyses", "grid", "power")


def available(document: Document) -> dict[str, list[TextTable]]:
    """Tables of one name, such as the balance of each subgroup, go into one file."""
    tables = {name: [table for table in document.all(TextTable) if table.name == name] for name in TABLES}
    return {name: found for name, found in tables.items() if found}


def named(document: Document, name: str) -> list[TextTable]:
    if name not in (tables := available(document)):
        raise InputError(f"There is no table {name!r} here; there is {quoted(list(tables)) or 'none'}.")
    return tables[name]


def frame(records: Sequence[Mapping[str, object]]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(list(records))


def joined(tables: Sequence[TextTable]) -> "pd.DataFrame":
    return frame([record for table in tables for record in table.records])


def markdown(*tables: TextTable) -> str:
    return "\n".join(map(_markdown, tables))


def latex(*tables: TextTable) -> str:
    return "\n".join(map(_latex, tables))


def _markdown(table: TextTable) -> str:
    rule = [":--" if column == 0 and table.labelled else "--:" for column in range(len(table.header))]
    rows = [list(map(for_markdown, table.header)), rule]
    for line in table.lines:
        first, *rest = map(for_markdown, line.cells)
        rows.append(["&emsp;" * line.indented + first, *rest])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows) + (f"\n{for_markdown(table.key)}\n" if table.key else "")


def _latex(table: TextTable) -> str:
    """A tabular that needs no package. It is meant to fit between margins of an inch, in type of 10 points."""
    first, others = "l" if table.labelled else "r", len(table.header) - 1
    columns, room = first + "r" * others, 90
    if others > 5:
        columns, room = rf"@{{}}{first}*{{{others}}}{{@{{\hspace{{6pt}}}}r}}@{{}}", 102
    header, body = (
        [r"\quad " * steps + " & ".join(map(for_latex, cells)) + r" \\" for cells, steps in part]
        for part in fitted(table, room, break_numbers=True)
    )
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", *header, r"\hline", *body, r"\hline", r"\end{tabular}"]
    lines += ["", rf"{{\footnotesize\smallskip\noindent {for_latex(table.key)}\par}}"] if table.key else []
    return "\n".join(lines) + "\n"
