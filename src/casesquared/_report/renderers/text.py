"""A document as plain text, for a terminal or a log."""

import textwrap
from typing import assert_never

from casesquared._report.blocks import Block, Bullets, Document, Facts, Figure, Paragraph, Parameters, TextTable
from casesquared._report.escape import printable
from casesquared._report.fitting import GAP, cell_width, fitted

_WIDTH = 100


def render(document: Document) -> str:
    parts = []
    for section in document.sections:
        lines = [line for block in section.blocks for line in ("", *_lines(block))][1:]
        parts.append("\n".join([section.title, *(f"  {line}".rstrip() for line in lines)]))
    return "\n\n".join(parts)


def wrapped(text: str, first: str = "", later: str = "") -> list[str]:
    return textwrap.wrap(
        printable(text),
        _WIDTH - 2,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _lines(block: Block) -> list[str]:
    match block:
        case Paragraph(text, role):
            return [printable(text)] if role == "code" else wrapped(text)
        case Bullets(items):
            return [line for item in items for line in wrapped(item, "- ", "  ")]
        case Facts(items):
            return [line for label, value, note in items for line in wrapped(f"{label}: {value} ({note})", "", "  ")]
        case Parameters(meanings):
            return [line for each in meanings for line in wrapped(each.in_general(), f"{each.sign}  ", "   ")]
        case TextTable():
            return _table(block)
        case Figure():
            return []
    assert_never(block)


def _table(table: TextTable) -> list[str]:
    """Columns that do not fit follow below, with those that name the row repeated."""
    header, body = fitted(table, _WIDTH - 2, break_numbers=False)
    rows = [(" " * GAP * steps + first, *rest) for (first, *rest), steps in header + body]
    widths = [max(map(cell_width, column)) for column in zip(*rows, strict=True)]
    naming = [0] + [place for place, name in enumerate(table.header) if name in ("Θ", "Δ")]
    panels: list[list[int]] = [[]]
    for column in range(len(widths)):
        if len(panels[-1]) > len(naming) and sum(widths[each] + GAP for each in [*panels[-1], column]) > _WIDTH:
            panels.append([*naming])
        panels[-1].append(column)

    def padded(cell: str, column: int) -> str:
        space = " " * (widths[column] - cell_width(cell))
        return cell + space if column == 0 and table.labelled else space + cell

    lines = []
    for panel in panels:
        joined = ((" " * GAP).join(padded(row[column], column) for column in panel) for row in rows)
        lines += [*filter(str.strip, joined), ""]
    return lines + wrapped(table.key) if table.key else lines[:-1]
