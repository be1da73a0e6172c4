"""One sheet of an Excel or OpenDocument workbook → a frame."""

import io
import re
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from casesquared._base import limits
from casesquared._base.errors import InputError
from casesquared._base.messages import Count, Heading, say, values_of
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.formats.cells import cell_text
from casesquared._data.formats.dataset import Conventions, Dataset
from casesquared._data.formats.footnotes import MOST_FOOTNOTES, count_footnotes, footnote_notices
from casesquared._data.formats.header import chosen, column_names, find_header, layout_notes, no_such_row
from casesquared._data.formats.source import check_shape, has_password
from casesquared._data.formats.workbook.package import Package

# What follows the start of an .xls workbook that has a password, and the stream that holds any later kind.
_ENCRYPTED = re.compile(
    rb"\x09\x08(\x10\x00\x00\x06\x05\x00.{12}|\x08\x00\x00\x05\x05\x00.{4})(\x86\x00{3})?\x2f\x00|"
    + "EncryptedPackage".encode("utf-16le"),
    re.DOTALL,
)


def read_workbook(data: bytes, sheet: str | int | None, header_row: int | None, decimal: str) -> Dataset:
    package = Package(data)
    package.check_before_opening()
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            page, warnings = _only_sheet(book, package) if sheet is None else _open(book, package, _named(book, sheet))
            check_shape(page.height, page.width, limits.MAX_SHEET_CELLS)
            top = page.start[0] if page.start else 0
            cells = page.to_python()
            warnings += _show_percentages(cells, page.start or (0, 0), package.percent_cells(page.name), decimal)
            rows = [(n, row) for n, row in enumerate(cells, top + 1) if not _is_blank_row(row)]
            merged = [] if package.is_opendocument else page.merged_cell_ranges
    except OverflowError:
        raise InputError(
            "The sheet has a number too large for its format of a date or time; show it as a number."
        ) from None
    except CalamineError as error:
        # Given bytes and no name, the library reports a password as a format that it does not know.
        if isinstance(error, PasswordError) or _ENCRYPTED.search(data):
            raise has_password("workbook") from None
        raise InputError("The file is a damaged workbook, or no workbook; save it again as .xlsx or CSV.") from error

    if header_row is None:
        first = islice(rows, 2 * limits.MAX_TITLE_ROWS)
        header_row = find_header([(number, [cell_text(cell) for cell in row]) for number, row in first])
    titles = next((place for place, (number, _) in enumerate(rows) if number == header_row), None)
    if titles is None:
        raise no_such_row(header_row)
    footnotes = _footnotes(rows[titles:])
    remarks = tuple(" ".join(map(cell_text, row)) for _, row in (*rows[:titles], *rows[len(rows) - footnotes :]))
    rows, warnings = rows[: len(rows) - footnotes], warnings + footnote_notices(footnotes)
    numbers = np.array([number for number, _ in rows[titles + 1 :]], np.int64)
    columns = [c for c in zip(*(row for _, row in rows[titles:]), strict=True) if not all(map(_is_blank, c))]
    names = column_names([cell_text(column[0]) for column in columns])
    frame = pd.DataFrame({name: _typed(column[1:]) for name, column in zip(names, columns, strict=True)})

    # Ranges count rows from 0, so one that reaches `header_row` reaches below the header.
    if joined := [start[0] + 1 for start, end in merged if end[0] >= header_row and start[0] < rows[-1][0]]:
        warnings += (
            Notice(
                "merged cells",
                say(
                    "The sheet has {} among its cases; only the first cell of each has a value, and the "
                    "others are missing.",
                    Count(len(joined), "merged range"),
                ),
                say("Unmerge and fill them."),
                say("The first is in row {}.", f"{min(joined):,}"),
            ),
        )
    blanks = int(numbers[-1]) - header_row - len(numbers) if len(numbers) else 0
    notes = (f"Read the sheet {quote(page.name)} of a workbook.", *layout_notes(header_row, titles, blanks))
    # A number that a sheet holds as text is most often one whose mark the spreadsheet did not understand.
    conventions = Conventions(usual_decimal=None, remarks=remarks, row_numbers=numbers)
    return Dataset(frame, notes=notes, notices=warnings, _conventions=conventions)


def _show_percentages(
    cells: list[list[Any]], start: tuple[int, int], places: list[tuple[int, int]], decimal: str
) -> tuple[Notice, ...]:
    """A cell that is shown as 40% holds 0.4. It becomes "40%", as in a CSV file, so that it agrees with ">95%"."""
    changed = 0
    for row, column in ((row - 1 - start[0], column - 1 - start[1]) for row, column in places):
        if 0 <= row < len(cells) and 0 <= column < len(cells[row]) and type(cells[row][column]) in (int, float):
            # One more zero keeps the point of 12.345% from looking like a thousands separator.
            shown = re.sub(r"(\.\d{3})%", r"\g<1>0%", f"{cells[row][column] * 100:.13g}%")
            cells[row][column] = shown.replace(".", decimal)
            changed += 1
    finding = say(
        "The sheet shows {} as percentages, which were read so: 40% is 40, and not 0.4.", Count(changed, "cell")
    )
    return (Notice("percent cells", finding),) if changed else ()


def _open(book: CalamineWorkbook, package: Package, name: str) -> tuple[CalamineSheet, tuple[Notice, ...]]:
    warnings = package.inspect_sheet(name)
    # The library cannot find the merged cells of an .ods file, and refuses to be asked.
    return book.get_sheet_by_name(name, load_merged_cells=not package.is_opendocument), warnings


def _only_sheet(book: CalamineWorkbook, package: Package) -> tuple[CalamineSheet, tuple[Notice, ...]]:
    """The one visible sheet with a table. Among several, the first is as likely last year's."""
    names = [
        about.name
        for about in book.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible
    ]
    opened = (_open(book, package, name) for name in names)
    used = list(islice((each for each in opened if each[0].width > 1), 2))
    if not used:
        raise InputError(
            say("The workbook is empty of tables; export the cases again, or name a hidden sheet with {--sheet}.")
        )
    if len(used) > 1:
        raise InputError(
            say("The workbook has the sheets {}; name the one to read with {--sheet}.", values_of("", names))
        )
    return used[0]


def _named(book: CalamineWorkbook, sheet: str | int) -> str:
    names = book.sheet_names
    name = chosen(names, sheet, "The workbook has no sheet")
    if book.sheets_metadata[names.index(name)].typ != SheetTypeEnum.WorkSheet:
        raise InputError(say("The sheet {} is a chart or a macro, not a table; give {--sheet} another.", Heading(name)))
    return name


def _footnotes(table: list[tuple[int, list[Any]]]) -> int:
    """The table starts with its header. Footnotes stand in its first column or to the left of it."""
    left = next(place for place, cell in enumerate(table[0][1]) if not _is_blank(cell))
    last = [(number, list(map(cell_text, row))) for number, row in table[1:][-MOST_FOOTNOTES - 1 :]]
    lone = [(n, [" ".join(filter(None, cells[: left + 1])), *cells[left + 1 :]]) for n, cells in last]
    return count_footnotes(lone)


def _is_blank_row(row: list[Any]) -> bool:
    return (row[0] == "" and row.count("") == len(row)) or all(map(_is_blank, row))


def _is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


def _typed(cells: tuple[Any, ...]) -> "pd.Series[Any]":
    """A sheet stores every number as a float and an empty cell as empty text."""
    values = [
        None if cell == "" else int(cell) if type(cell) is float and cell.is_integer() and abs(cell) < 2**53 else cell
        for cell in cells
    ]
    kinds = set(map(type, values)) - {type(None)}
    if kinds and kinds <= {int, float}:
        return pd.Series(values, dtype="float64" if float in kinds else "Int64")
    return pd.Series(values, dtype=object)
