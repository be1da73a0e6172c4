"""A document as plain text, for a terminal or a log."""

import re
import textwrap
import unicodedata

from casesquared._document.blocks import Block, Bullets, Document, Paragraph, Parameters, Table
from casesquared._output.escape import printable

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
        case Paragraph():
            return wrapped(block.text)
        case Bullets():
            return [line for item in block.items for line in wrapped(item, "- ", "  ")]
        case Parameters():
            return [line for each in block.meanings for line in wrapped(each.in_general(), f"{each.sign}  ", "   ")]
        case Table():
            return _table(block)
    return []


def _table(table: Table) -> list[str]:
    header = list(map(printable, table.header))
    rows = [
        header,
        *(["  " * indented + printable(cells[0]), *map(printable, cells[1:])] for cells, indented in table.lines),
    ]
    if sum(_widths(rows)) + 2 * len(header) > _WIDTH:
        # Put each heading's last word on a line of its own.
        rows[:1] = [list(half) for half in zip(*(name.rpartition(" ")[::2] for name in header), strict=True)]
    widths = _widths(rows)

    def padded(cell: str, column: int) -> str:
        space = " " * (widths[column] - cell_width(cell))
        return cell + space if column == 0 and table.labelled else space + cell

    lines = ["  ".join(padded(cell, column) for column, cell in enumerate(row)) for row in rows]
    return [*lines, "", *wrapped(table.key)] if table.key else lines


def _widths(rows: list[list[str]]) -> list[int]:
    return [max(map(cell_width, column)) for column in zip(*rows, strict=True)]


def broken(text: str, most: int) -> list[str]:
    """Lines of at most so many cells, broken at spaces where there are any. "(n = 5)" stays whole."""
    lines = [""]
    for word in re.split(r"(?<!=) (?!=)", printable(text)):
        if lines[-1] and cell_width(f"{lines[-1]} {word}") > most:
            lines.append("")
        for sign in " " * bool(lines[-1]) + word:
            if cell_width(lines[-1] + sign) > most:
                lines.append("")
            lines[-1] += sign
    return lines


def cell_width(text: str) -> int:
    """Terminal cells: two for an East Asian character, none for a combining mark."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(sign) else 1 + (unicodedata.east_asian_width(sign) in "WF") for sign in text)
