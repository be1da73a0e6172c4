"""One sheet of an Excel or OpenDocument workbook → a frame."""

import io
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
from casesquared._base.notices import Notice
from casesquared._base.wording import counted, quote, quoted
from casesquared._reading.cells import cell_text, fold
from casesquared._reading.dataset import Conventions, Dataset
from casesquared._reading.header import column_names, find_header, layout_notes, no_such_row
from casesquared._reading.source import check_shape
from casesquared._reading.xlsx import inspect_sheet


def read_workbook(data: bytes, sheet: str | int | None, header_row: int | None) -> Dataset:
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            page, warnings = _only_sheet(book, data) if sheet is None else _open(book, data, _named(book, sheet))
            check_shape(page.height, page.width, limits.MAX_SHEET_CELLS)
            top = page.start[0] if page.start else 0
            rows = [(n, row) for n, row in enumerate(page.to_python(), top + 1) if not all(map(_is_blank, row))]
            merged = page.merged_cell_ranges or []
    except PasswordError:
        raise InputError("The workbook has a password; save a copy without one.") from None
    except CalamineError as error:
        raise InputError("The file is a damaged workbook, or no workbook; save it again as .xlsx or CSV.") from error

    if header_row is None:
        first = islice(rows, 2 * limits.MAX_TITLE_ROWS)
        header_row = find_header([(number, [cell_text(cell) for cell in row]) for number, row in first])
    titles = next((place for place, (number, _) in enumerate(rows) if number == header_row), None)
    if titles is None:
        raise no_such_row(header_row)
    numbers = np.array([number for number, _ in rows[titles + 1 :]], np.int64)
    columns = [c for c in zip(*(row for _, row in rows[titles:]), strict=True) if not all(map(_is_blank, c))]
    names = column_names([cell_text(column[0]) for column in columns])
    frame = pd.DataFrame({name: _typed(column[1:]) for name, column in zip(names, columns, strict=True)})

    # Ranges count rows from 0, so one that reaches `header_row` reaches below the header.
    if joined := [start[0] + 1 for start, end in merged if end[0] >= header_row]:
        warnings += (
            Notice(
                "merged cells",
                f"The sheet has {counted(len(joined), 'merged range')} among its cases; only the first cell of "
                "each has a value, and the others are missing.",
                "Unmerge and fill them.",
                f"The first is in row {min(joined):,}.",
            ),
        )
    blanks = int(numbers[-1]) - header_row - len(numbers) if len(numbers) else 0
    notes = (f"Read the sheet {quote(page.name)} of a workbook.", *layout_notes(header_row, titles, blanks))
    # A number that a sheet holds as text is most often one whose mark the spreadsheet did not understand.
    conventions = Conventions(usual_decimal=None, row_numbers=numbers)
    return Dataset(frame, notes=notes, notices=warnings, _conventions=conventions)


def _open(book: CalamineWorkbook, data: bytes, name: str) -> tuple[CalamineSheet, tuple[Notice, ...]]:
    warnings = inspect_sheet(data, name)
    return book.get_sheet_by_name(name), warnings


def _only_sheet(book: CalamineWorkbook, data: bytes) -> tuple[CalamineSheet, tuple[Notice, ...]]:
    """The one visible sheet with a table. Among several, the first is as likely last year's."""
    names = [
        about.name
        for about in book.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible
    ]
    opened = (_open(book, data, name) for name in names)
    used = list(islice((each for each in opened if each[0].width > 1), 2))
    if not used:
        raise InputError(
            "The workbook is empty of tables; export the cases again, or name a hidden sheet with --sheet."
        )
    if len(used) > 1:
        raise InputError(f"The workbook has the sheets {quoted(names)}; name the one to read with --sheet.")
    return used[0]


def _named(book: CalamineWorkbook, sheet: str | int) -> str:
    """A sheet by its name or else by its place, counting from 1."""
    names = book.sheet_names
    by_place = {str(place): name for place, name in enumerate(names, 1)}
    name = str(sheet) if str(sheet) in names else (by_place | {fold(n): n for n in names}).get(fold(str(sheet)))
    if name is None:
        raise InputError(
            f"The workbook has no sheet {quote(sheet)}; give --sheet one of {quoted(names)}, or its number "
            "counting from 1."
        )
    return name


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
