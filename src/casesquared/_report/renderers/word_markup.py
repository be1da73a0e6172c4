"""Text and tables as Word's XML. Written as text, since python-docx takes seconds to fill a long table."""

import re
from collections.abc import Sequence
from html import escape

from casesquared._report.blocks import Facts, TextTable
from casesquared._report.escape import RIGHT_TO_LEFT, in_order, printable
from casesquared._report.fitting import cell_width

WIDTH = 9360
"""Of the text on a page: 6.5 inches, in twentieths of a point as are all lengths here."""
_INDENT = 170
_PADDING = 150
_WHOLE = 48  # a table with no more rows stays on one page
_SIZE = re.compile(r" (?=\(N = )")  # the size of a group has a line of its own
_WORDS = re.compile(r" (?![^(]*\))")  # in a heading, what is in brackets is one word
KEEP = "<w:keepNext/>"
_BOLD = "<w:b/>"


def paragraph(content: str, style: str, properties: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{content}</w:p>'


def runs(text: str, properties: str = "") -> str:
    """Word orders the words of Arabic or Hebrew rightly only in a run that is marked as such."""
    parts = re.split(
        f"([{RIGHT_TO_LEFT}](?:[{RIGHT_TO_LEFT} \u200c\u200d]*[{RIGHT_TO_LEFT}])?)", _glued(in_order(text))
    )
    return "".join(
        f"<w:r><w:rPr>{properties}{'<w:rtl/>' * (place % 2)}</w:rPr>"
        f'<w:t xml:space="preserve">{escape(part)}</w:t></w:r>'
        for place, part in enumerate(parts)
        if part
    )


def _glued(text: str) -> str:
    """Keep "Γ = 2", "p < 0.001" and "(Table 1)" on one line."""
    return re.sub(r"\b[Γp] [<=] (?=\d)|\((?:Table|Figure) (?=\d)", lambda found: found[0].replace(" ", "\xa0"), text)


def field(code: str, shown: str, properties: str = "") -> str:
    """A number that Word keeps up to date."""
    begin, separate, end = (f'<w:fldChar w:fldCharType="{kind}"/>' for kind in ("begin", "separate", "end"))
    parts = begin, f"<w:instrText>{code}</w:instrText>", separate, f"<w:t>{shown}</w:t>", end
    return "".join(f"<w:r><w:rPr>{properties}</w:rPr>{part}</w:r>" for part in parts)


def caption(text: str, properties: str = "") -> str:
    """Its number is a field, so that it takes its place among those of a manuscript."""
    content = runs(text)
    if numbered := re.fullmatch(r"(Table|Figure) (\d+)\.(.*)", text, re.DOTALL):
        kind, number, rest = numbered.groups()
        content = runs(f"{kind} ", _BOLD) + field(f"SEQ {kind}", number, _BOLD) + runs(".", _BOLD) + runs(rest)
    return paragraph(content, "Caption", properties)


def facts(block: Facts) -> str:
    cells = [
        paragraph(runs(label), "FactText") + paragraph(runs(value), "FactValue") + paragraph(runs(note), "FactText")
        for label, value, note in block.items
    ]
    widths = [WIDTH // len(cells)] * len(cells)
    return _grid("Facts", widths, [_row(cells, widths, '<w:shd w:val="clear" w:color="auto" w:fill="EAF3F9"/>')])


def table(block: TextTable) -> str:
    widths, last = _widths(block), len(block.lines) - 1

    def cells(texts: Sequence[str], style: str, keep: bool, indented: bool = False) -> list[str]:
        right = '<w:jc w:val="right"/>'
        first = f'<w:ind w:left="{_INDENT * indented}"/>' if block.labelled else right
        contents = ("<w:r><w:br/></w:r>".join(map(runs, _SIZE.split(text))) for text in texts)
        return [paragraph(each, style, KEEP * keep + (right if at else first)) for at, each in enumerate(contents)]

    rows = [_row(cells(block.header, "TableHeading", True), widths, '<w:vAlign w:val="bottom"/>', "<w:tblHeader/>")]
    for place, line in enumerate(block.lines):
        keep = last < _WHOLE or not 2 <= place < last - 2 or not any(line.cells[1:])
        rows.append(_row(cells(line.cells, "TableText", keep, line.indented), widths))
    above = caption(block.caption, KEEP + '<w:spacing w:before="200" w:after="80"/>')
    # Even an empty note is needed, as Word joins two tables that touch.
    note = paragraph(runs(block.key), "TableNote", "" if block.key else '<w:spacing w:before="0" w:after="0"/>')
    return above + _grid("JournalTable", widths, rows) + note


def _row(cells: Sequence[str], widths: Sequence[int], of_cells: str = "", of_row: str = "") -> str:
    content = "".join(
        f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{of_cells}</w:tcPr>{cell}</w:tc>'
        for cell, width in zip(cells, widths, strict=True)
    )
    return f"<w:tr><w:trPr><w:cantSplit/>{of_row}</w:trPr>{content}</w:tr>"


def _grid(style: str, widths: Sequence[int], rows: Sequence[str]) -> str:
    columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{style}"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        '<w:tblLayout w:type="fixed"/><w:tblLook w:val="0620" w:firstRow="1"/></w:tblPr>'
        f"<w:tblGrid>{columns}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _widths(block: TextTable) -> list[int]:
    """Room goes first to whole words, then to whole numbers with their brackets, then to labels and headings."""
    wishes = []
    for column, heading in enumerate(block.header):
        texts = {line.cells[column] for line in block.lines}
        word = max(_length(word) for text in texts for word in text.split(" ")) if texts else 0
        word = max(word, *(min(1.08 * _length(word), WIDTH / 8) for word in _WORDS.split(heading)))
        whole = max([word, *map(_length, texts)])
        needs = [word, whole, whole]
        if column == 0 and block.labelled:
            needs = [min(whole + _INDENT, most) for most in (WIDTH / 6, WIDTH / 5.5, WIDTH / 2)]
        wishes.append([need + _PADDING for need in (*needs, max(needs[-1], 1.08 * _length(_SIZE.split(heading)[0])))])
    steps = list(zip(*wishes, strict=True))
    steps.append(tuple(width + 360 for width in steps[-1]))
    widths: Sequence[float] = [0] * len(wishes)
    for step in steps:
        if sum(step) > WIDTH:
            share = (WIDTH - sum(widths)) / (sum(step) - sum(widths))
            return [int(has + share * (wish - has)) for has, wish in zip(widths, step, strict=True)]
        widths = step
    return list(map(int, widths))


def _length(text: str) -> float:
    """Roughly, in Arial of 8 points, whose digits are 89 wide."""
    text = printable(text)
    thin = sum(map(text.count, " .,:;()'iljtfr"))
    return 90 * cell_width(text) - 42 * thin + 35 * sum(sign.isupper() or sign in "mw%" for sign in text)
