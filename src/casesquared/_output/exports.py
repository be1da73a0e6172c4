"""Tables to take elsewhere: as Markdown and LaTeX for reading, and as frames for CSV."""

from collections.abc import Iterable
from dataclasses import fields
from typing import TYPE_CHECKING

from casesquared._base.errors import InputError
from casesquared._base.wording import quoted
from casesquared._findings.values import BalanceRow, Summary
from casesquared._output import displays
from casesquared._output.displays import Display
from casesquared._output.escape import for_latex, for_markdown

if TYPE_CHECKING:
    import pandas as pd

    from casesquared._api.result import Outcome

TABLES = ("bounds", "counts", "balance")
_GROUPS = ("narrow_before", "marginal_before", "narrow_after", "marginal_after")


def available(outcome: "Outcome") -> list[str]:
    return [name for name in TABLES if (outcome._balance if name == "balance" else outcome._as_result())]


def named(outcome: "Outcome", name: str) -> Display:
    _check(outcome, name)
    result = outcome._as_result()
    if name == "balance" or result is None:
        return displays.balance(outcome)
    return displays.bounds(result) if name == "bounds" else displays.counts(result)


def frame(outcome: "Outcome", name: str) -> "pd.DataFrame":
    import pandas as pd

    _check(outcome, name)
    result = outcome._as_result()
    if name == "balance" or result is None:
        return outcome.balance
    if name == "bounds":
        return result.sensitivity_table()
    a, b, c, d = result.table
    return pd.DataFrame({"case_type": ["narrow", "marginal"], "exposed": [a, c], "unexposed": [b, d]})


def balance_frame(rows: Iterable[BalanceRow]) -> "pd.DataFrame":
    import pandas as pd

    own = [each.name for each in fields(BalanceRow) if each.name not in _GROUPS]
    parts = [(group, each.name) for group in _GROUPS for each in fields(Summary)]
    records = [
        [getattr(row, name) for name in own] + [getattr(getattr(row, group), name) for group, name in parts]
        for row in rows
    ]
    table = pd.DataFrame(records, columns=own + [f"{group}_{name}" for group, name in parts])
    numbers = [name for name in table.columns if name.startswith(("smd", *_GROUPS)) and not name.endswith("_n")]
    return table.astype(dict.fromkeys(numbers, float))


def markdown(display: Display) -> str:
    rule = [":--" if column == 0 and display.labelled else "--:" for column in range(len(display.header))]
    rows = [list(map(for_markdown, display.header)), rule]
    for line in display.lines:
        first, *rest = map(for_markdown, line.cells)
        rows.append(["&emsp;" * line.indented + first, *rest])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows) + (
        f"\n{for_markdown(display.key)}\n" if display.key else ""
    )


def latex(display: Display) -> str:
    """A tabular that needs no package."""
    columns = ("l" if display.labelled else "r") + "r" * (len(display.header) - 1)
    header = " & ".join(map(for_latex, display.header)) + r" \\"
    body = [r"\quad " * line.indented + " & ".join(map(for_latex, line.cells)) + r" \\" for line in display.lines]
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}"]
    lines += ["", rf"{{\footnotesize {for_latex(display.key)}\par}}"] if display.key else []
    return "\n".join(lines) + "\n"


def _check(outcome: "Outcome", name: str) -> None:
    if name not in (tables := available(outcome)):
        raise InputError(f"There is no table {name!r} here; there is {quoted(tables) or 'none'}.")
