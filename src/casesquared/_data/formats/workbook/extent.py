"""How far the cells of a sheet reach, found before it is loaded.

The workbook library sets aside memory for the whole rectangle, which one far-off cell makes enormous.
"""

import re
from collections.abc import Iterable, Iterator
from xml.parsers import expat

from casesquared._base import limits
from casesquared._base.errors import InputError
from casesquared._data.formats.source import check_shape

Run = tuple[int, int, int, int]
"""Filled cells: their last row and column, counting from 1, and how many rows and columns they take."""

_ROW_OR_CELL = re.compile(
    rb"""<(?:\w+:)?(?:(row)|c)(?=[\s/>])(?:[^>]*?\sr=["']([A-Za-z]{0,9})([0-9]{1,10})["'])?[^>]*?(/>|>\s*</|>)"""
)
_STYLE = re.compile(rb"""\ss=["']([0-9]{1,9})["']""")


def check_extent(runs: Iterable[Run]) -> None:
    top = left = 2**63
    bottom = right = filled = 0
    for row, column, height, width in runs:
        filled += height * width
        if row > bottom or column > right or row - height < top or column - width < left:
            top, left = min(top, row - height), min(left, column - width)
            bottom, right = max(bottom, row), max(right, column)
    if not filled:
        return
    rows, columns = bottom - top, right - left
    if rows * columns > max(limits.MAX_SPARSE_CELLS, 100 * filled):
        raise InputError(
            f"A sheet reaches {bottom:,} rows by {right:,} columns but is nearly empty; delete the stray cells in "
            "its last row and column, or copy the table to a new workbook."
        )
    check_shape(rows, columns, limits.MAX_SHEET_CELLS)


def xlsx_runs(xml: bytes) -> Iterator[Run]:
    return ((row, column, 1, 1) for row, column, _ in _xlsx_cells(xml))


def xlsx_styled(xml: bytes, styles: set[int]) -> Iterator[tuple[int, int]]:
    """The row and the column of each filled cell that has one of these styles."""
    for row, column, tag in _xlsx_cells(xml):
        if int(found[1] if (found := _STYLE.search(tag[0])) else 0) in styles:
            yield row, column


def _xlsx_cells(xml: bytes) -> Iterator[tuple[int, int, re.Match[bytes]]]:
    """A row or a cell that does not say where it is follows the one before."""
    row = column = 0
    columns: dict[bytes, int] = {}
    for found in _ROW_OR_CELL.finditer(xml):
        is_row, letters, digits, ending = found.groups()
        if is_row:
            row, column = int(digits) if digits else row + 1, 0
            continue
        if letters and letters not in columns:
            columns[letters] = sum((c - ord("@")) * 26**i for i, c in enumerate(reversed(letters.upper())))
        column = columns[letters] if letters else column + 1
        if ending == b">":
            yield int(digits) if digits else row, column, found


def xlsb_runs(data: bytes) -> Iterator[Run]:
    """Each record has a type and a length, seven bits to a byte. Type 0 starts a row, and 2 to 11 are cells."""
    row = place = 0

    def number() -> int:
        nonlocal place
        value = 0
        for shift in range(0, 28, 7):
            value, place = value | (data[place] & 127) << shift, place + 1
            if data[place - 1] < 128:
                break
        return value

    while place < len(data):
        kind, length = number(), number()
        first, place = int.from_bytes(data[place : place + 4], "little") + 1, place + length
        if kind == 0:
            row = first
        elif 2 <= kind <= 11:
            yield row, first, 1, 1


def ods_runs(xml: bytes) -> list[list[Run]]:
    """The runs of every sheet. One element stands for any number of like rows or cells."""
    sheets: list[list[Run]] = []
    row = column = height = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, height
        if tag == "table:table":
            row = 0
            sheets.append([])
        elif tag == "table:table-row":
            height = int(attributes.get("table:number-rows-repeated", 1))
            row, column = row + height, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            width = int(attributes.get("table:number-columns-repeated", 1))
            column += width
            if "table:formula" in attributes or any("value" in name.partition("office:")[2] for name in attributes):
                runs = sheets[-1]
                if runs and runs[-1][:2] == (row, column - width):
                    width += runs.pop()[3]
                runs.append((row, column, height, width))

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.Parse(xml, True)
    return sheets
