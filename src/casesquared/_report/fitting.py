"""Fit text and tables into so many characters."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from casesquared._report.blocks import TextTable
from casesquared._report.escape import printable

GAP = 2
"""Between two columns, and before an indented label."""
_ROOMY, _TIGHT = 30, 18  # widths of a column of labels
_SHORT_HEADING, _SHORT_NUMBER = 8, 14  # these are never broken

Row = tuple[tuple[str, ...], int]
"""Cells, and how many steps the first is indented."""


def cell_width(text: str) -> int:
    """Terminal cells: two for an East Asian character, none for a combining mark."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(sign) else 1 + (unicodedata.east_asian_width(sign) in "WF") for sign in text)


def broken(text: str, most: int) -> list[str]:
    """Lines of at most so many cells, broken at spaces where there are any, and outside brackets if possible."""
    text = printable(text)
    if cell_width(text) <= most:
        return [text]
    phrases = re.split(r" (?![^(]*\))", text)
    lines = [""]
    for word in (word for each in phrases for word in ([each] if cell_width(each) <= most else each.split(" "))):
        if lines[-1] and cell_width(f"{lines[-1]} {word}") > most:
            lines.append("")
        for sign in " " * bool(lines[-1]) + word:
            if cell_width(lines[-1] + sign) > most:
                lines.append("")
            lines[-1] += sign
    return lines


def shortened(texts: Iterable[str], most: int) -> dict[str, str]:
    """A long text loses its middle, except around the places where it parts from those that would look the same."""
    shown = {text: printable(text) for text in texts}

    def cut(text: str, places: Sequence[int] = ()) -> str:
        if cell_width(text) <= most:
            return text
        keep = (most - 1) * len(text) // cell_width(text) // (1 + bool(places))
        spans = [(0, keep - keep // 3), (len(text) - keep // 3, len(text)), *((at - 6, at + 9) for at in places)]
        kept = (sign if any(start <= at < end for start, end in spans) else "\0" for at, sign in enumerate(text))
        return re.sub("\0+", "…", "".join(kept))

    brief = {text: cut(text) for text in shown.values()}
    twins = {text: [other for other in brief if other != text and brief[other] == brief[text]] for text in brief}
    return {key: cut(text, [_parting(text, twin) for twin in twins[text]]) for key, text in shown.items()}


def _parting(text: str, other: str) -> int:
    return next(place for place, (mine, theirs) in enumerate(zip_longest(text, other)) if mine != theirs)


def fitted(table: TextTable, room: int, *, break_numbers: bool) -> tuple[list[Row], list[Row]]:
    """The header and the body, with what is too wide carried over to further lines. They may still not fit."""
    for widths in _widths(table, break_numbers):
        if sum(widths) + GAP * (len(widths) - 1) <= room:
            break
    stacks = (broken(heading, width)[::-1] for heading, width in zip(table.header, widths, strict=True))
    header = [(cells, 0) for cells in zip_longest(*stacks, fillvalue="")][::-1]
    body: list[Row] = []
    for cells, indented in table.lines:
        most = widths[0] - GAP * indented
        if cell_width(printable(cells[0])) > most:
            most -= GAP  # its later lines hang, or they would look like rows of their own
        lines = zip_longest(*map(broken, cells, [most, *widths[1:]]), fillvalue="")
        body += [(each, indented + (place > 0 and each[0] != "")) for place, each in enumerate(lines)]
    return header, body


def _widths(table: TextTable, break_numbers: bool) -> Iterator[list[int]]:
    """Ever narrower columns: first the headings give way, then long labels, then numbers at their brackets."""
    headings = list(map(printable, table.header))
    columns = [[printable(line.cells[place]) for line in table.lines] for place in range(len(headings))]
    columns[0] = [" " * GAP * line.indented + cell for line, cell in zip(table.lines, columns[0], strict=True)]

    def widest(texts: Iterable[str], at: str = "\n") -> int:
        return max((cell_width(part) for text in texts for part in re.split(at, text)), default=1)

    words = [widest([heading], r" (?![^(]*\))") for heading in headings]
    words = [min(word, _ROOMY) for word in words]
    least = [max(word, widest(column), 1) for word, column in zip(words, columns, strict=True)]
    for most in range(max(widest(headings), _SHORT_HEADING), _SHORT_HEADING - 1, -1):
        needs = zip(least, headings, strict=True)
        widths = [max(need, widest(broken(heading, max(need, most)))) for need, heading in needs]
        yield widths
    labels = range(widths[0], min(widths[0], _TIGHT if break_numbers else _ROOMY) - 1, -1)
    yield from ([most, *widths[1:]] for most in labels)
    if break_numbers:
        halves = [
            max(word, min(width, _SHORT_NUMBER), widest(column, r" (?=\()"))
            for word, width, column in zip(words, widths, columns, strict=True)
        ]
        yield from ([most, *halves[1:]] for most in labels)
