"""A result as plain text, for a terminal or a log."""

import textwrap
import unicodedata
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from casesquared._output import displays, sentences
from casesquared._output.displays import Display
from casesquared._output.escape import printable

if TYPE_CHECKING:
    from casesquared._api.result import Outcome, Result

_WIDTH = 100
Section = tuple[str, list[str]]


def render(outcome: "Outcome", *, warnings: bool = False) -> str:
    """The command sends warnings to standard error; in Python they come last."""
    sections = list(_design_stage(outcome))
    if result := outcome._as_result():
        sections += _inference(result, warned=not warnings and bool(outcome.warnings))
        if result.true_effect is not None:
            sections.insert(0, (sentences.SIMULATED, []))
    if warnings and outcome.warnings:
        sections.append(("Warnings", _bullets(outcome.warnings)))
    return "\n\n".join("\n".join([title, *(f"  {line}".rstrip() for line in lines)]) for title, lines in sections)


def wrapped(text: str, first: str = "", later: str = "") -> list[str]:
    return textwrap.wrap(
        printable(text),
        _WIDTH - 2,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _design_stage(outcome: "Outcome") -> Iterator[Section]:
    if outcome.rows is None:
        return
    yield "Cases", [*_prose(sentences.definitions(outcome._labels)), "", *_table(displays.flow(outcome))]
    read_as = [f"{name}: {how}" for name, how in outcome.columns.items()]
    yield "How the data were read", _bullets([*read_as, *outcome.notes])
    yield "Design", _prose(sentences.design(outcome))
    if outcome._balance:
        # A terminal has no room for the counts before matching; the report and balance.csv have them.
        table = _table(displays.balance(outcome), columns=(0, 4, 5, 3, 6))
        test = [sentences.balance_test(outcome.balance_test)] if outcome.balance_test else []
        yield "Balance", [*table, *_prose(test)]


def _inference(result: "Result", *, warned: bool) -> Iterator[Section]:
    yield "2×2 table", [*_table(displays.counts(result)), "", *wrapped(sentences.odds_ratio(result))]
    meanings = [
        line
        for each in sentences.meanings(result._labels)
        for line in wrapped(each.in_general(), f"{each.sign}  ", "   ")
    ]
    remarks = filter(None, [sentences.exactness(result), sentences.pooled(result)])
    yield ("Sensitivity analysis", [*_table(displays.bounds(result, pooled=True)), "", *meanings, "", *_prose(remarks)])
    if fit := result.calibration:
        remarks_on_fit = [sentences.calibration_model(fit), fit.caveat]
        yield "Calibration", [*_table(displays.calibration(fit)), "", *_prose(remarks_on_fit)]
    said = [*sentences.conclusion(result), sentences.assumed(result)]
    said += ["The warnings of this run qualify this conclusion; read them with it."] * warned
    yield "Conclusion", [line for paragraph in said for line in ("", *wrapped(paragraph))][1:]


def _prose(paragraphs: Iterable[str]) -> list[str]:
    return [line for paragraph in paragraphs for line in wrapped(paragraph)]


def _bullets(items: Iterable[str]) -> list[str]:
    return [line for item in items for line in wrapped(item, "- ", "  ")]


def _table(display: Display, columns: tuple[int, ...] | None = None) -> list[str]:
    columns = columns or tuple(range(len(display.header)))
    body = [
        ["  " * (line.indented and column == 0) + printable(line.cells[column]) for column in columns]
        for line in display.lines
    ]
    header = [display.header[column] for column in columns]
    rows = [header, *body]
    if sum(_widths(rows)) + 2 * len(columns) > _WIDTH:
        # Put each heading's last word on a line of its own.
        rows[:1] = [list(half) for half in zip(*(name.rpartition(" ")[::2] for name in header), strict=True)]
    widths = _widths(rows)

    def padded(cell: str, column: int) -> str:
        space = " " * (widths[column] - cell_width(cell))
        return cell + space if column == 0 and display.labelled else space + cell

    lines = ["  ".join(padded(cell, column) for column, cell in enumerate(row)) for row in rows]
    return [*lines, "", *wrapped(display.key)] if display.key else lines


def _widths(rows: list[list[str]]) -> list[int]:
    return [max(map(cell_width, column)) for column in zip(*rows, strict=True)]


def cell_width(text: str) -> int:
    """Terminal cells: two for an East Asian character, none for a combining mark."""
    return sum(0 if unicodedata.combining(sign) else 1 + (unicodedata.east_asian_width(sign) in "WF") for sign in text)
