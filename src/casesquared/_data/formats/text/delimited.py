"""CSV, TSV and their like → a frame of text."""

import re
from collections.abc import Iterator
from itertools import chain, islice

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from casesquared._base import limits
from casesquared._base.arrays import Ints
from casesquared._base.errors import InputError
from casesquared._base.messages import say
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.formats.dataset import Conventions, Dataset
from casesquared._data.formats.footnotes import footnote_notices
from casesquared._data.formats.guard import unguard
from casesquared._data.formats.header import column_names, filled, find_header, layout_notes, no_such_row
from casesquared._data.formats.source import check_shape
from casesquared._data.formats.text.body import Records, careful_body, is_blank, quick_body, without_footnotes
from casesquared._data.formats.text.decoding import decode
from casesquared._data.formats.text.records import DELIMITERS, find_delimiter, records
from casesquared._data.formats.text.write_table import has_row_names, quoted_header_delimiter, with_doubled_quotes


def read_delimited(data: bytes, encoding: str | None, delimiter: str | None, header_row: int | None) -> Dataset:
    text, encoding, warnings = decode(data, encoding)
    if re.match(r"\s*(<[!?]|<html|<table|[\[{]\s*[\[{]|\{\s*\"|\{\\rtf|%PDF)", text, re.IGNORECASE):
        raise InputError("The file holds HTML, XML, JSON or a document, not a table; export it as CSV.")
    text, delimiter, dialect_notes = _ordinary(text, delimiter)

    rows = _not_blank(records(text, delimiter))
    if header_row is None:
        first = list(islice(rows, 2 * limits.MAX_TITLE_ROWS))
        header_row, rows = find_header(first), chain(first, rows)
    titles, header = _header(rows, header_row)
    check_shape(0, len(header))
    quick = quick_body(text, delimiter, header_row, len(header))
    body = without_footnotes(quick or careful_body(rows, header))
    columns, numbers = body.columns, body.row_numbers
    while not header[-1].strip() and not _any(pc.invert(is_blank(columns[-1]))):
        del header[-1], columns[-1]  # Left by a delimiter at the end of every line.

    names = column_names([unguard(name) for name in header])
    name = next((name for name, mark in DELIMITERS.items() if mark == delimiter), quote(delimiter))
    blanks = int(numbers[-1]) - header_row - len(numbers) if len(numbers) else 0
    notes = [
        f"Read as {name}-separated text in {encoding}.",
        *dialect_notes,
        *layout_notes(header_row, len(titles), blanks),
    ]
    if not text.endswith(("\n", "\r")):
        notes.append("The last line has no line end, which is harmless unless the file was cut off.")
    warnings += footnote_notices(len(body.footnotes))
    if quick is None:  # The quick way takes only files with one row a line.
        warnings += _swallowed_rows(columns, numbers, delimiter)
    if "'" in text:
        columns = [_unguarded(column) for column in columns]
    frame = pa.table(columns, names=names).to_pandas(types_mapper=lambda _: pd.StringDtype("pyarrow"))
    # A file has semicolons because commas are its decimal mark.
    usual_decimal = "," if delimiter == ";" else "."
    conventions = Conventions(usual_decimal=usual_decimal, remarks=(*titles, *body.footnotes), row_numbers=numbers)
    return Dataset(frame, notes=tuple(notes), notices=warnings, _conventions=conventions)


def _ordinary(text: str, delimiter: str | None) -> tuple[str, str, list[str]]:
    """The text without the peculiarities of Excel and R, its delimiter, and any notes."""
    if declared := re.match(r'"?sep=([^\w"\r\n])"?[,;\t]*(\r\n?|\n)', text):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    of_header = quoted_header_delimiter(text)
    delimiter = delimiter or (" " if of_header == " " else find_delimiter(text))
    if delimiter == of_header:
        text = with_doubled_quotes(text, delimiter)
        if has_row_names(text, delimiter):
            return f'""{delimiter}{text}', delimiter, ["The first cell of each row is its name, as R writes it."]
    return text, delimiter, []


def _not_blank(rows: Iterator[list[str]]) -> Records:
    return ((n, cells) for n, cells in enumerate(rows, 1) if cells and (cells[0].strip() or filled(cells)))


def _header(rows: Records, header_row: int) -> tuple[list[str], list[str]]:
    """Advance past the header. Returns the lines that stood above it, and its cells."""
    titles: list[str] = []
    for number, cells in rows:
        if number == header_row:
            return titles, cells
        titles.append(" ".join(cells))
    raise no_such_row(header_row)


def _swallowed_rows(columns: list[pa.ChunkedArray], numbers: Ints, delimiter: str) -> tuple[Notice, ...]:
    """Two stray quotes make one valid cell of all the rows between them."""
    for column in columns:
        if _any(broken := pc.match_substring_regex(column, "[\r\n]")):
            enough = pc.greater_equal(pc.count_substring(column, delimiter), max(len(columns) - 1, 1))
            if (place := pc.index(pc.and_(broken, enough), True).as_py()) >= 0:
                finding = say(
                    "A quoted cell runs over several lines that look like rows, which were not read as cases."
                )
                remedy = say("If its quotes are stray, remove them.")
                return (Notice("stray quotes", finding, remedy, say("It is in row {}.", format(numbers[place], ","))),)
    return ()


def _unguarded(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if not _any(pc.starts_with(column, "'")):
        return column
    return pa.chunked_array([[unguard(text) for text in column.to_pylist()]], pa.large_string())


def _any(values: pa.ChunkedArray) -> bool:
    return bool(pc.max(values).as_py())
