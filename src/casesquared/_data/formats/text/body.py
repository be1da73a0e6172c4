"""The rows under the header of a text file → columns of text."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from casesquared._base.arrays import Ints
from casesquared._base.errors import InputError
from casesquared._base.messages import Count, say
from casesquared._data.formats.footnotes import MOST_FOOTNOTES, count_footnotes
from casesquared._data.formats.header import Row, filled
from casesquared._data.formats.source import check_shape
from casesquared._data.formats.text.records import LINE_END, is_padded, quotes_fit

Records = Iterator[tuple[int, list[str]]]
"""The rows that are not blank, each with its number."""

_BLOCK_CELLS = 50_000


@dataclass(frozen=True, eq=False)
class Body:
    columns: list[pa.ChunkedArray]
    row_numbers: Ints
    footnotes: tuple[str, ...] = ()


def careful_body(rows: Records, header: list[str]) -> Body:
    """Every row must be as long as the first: in any other, cells may be in the wrong column."""
    width = len(header)
    named = max(place for place, name in enumerate(header, 1) if name.strip())
    blocks: list[list[pa.Array]] = [[] for _ in header]
    numbers: list[int] = []
    cells: list[str] = []
    footnotes: tuple[str, ...] = ()
    length = width

    def store() -> None:
        check_shape(len(numbers), width)
        for place, block in enumerate(blocks):
            column = cells[place::length] if place < length else [""] * (len(cells) // length)
            block.append(pa.array(column, pa.large_string()))
        cells.clear()

    for number, row in rows:
        if not numbers and len(row) >= named:
            length = len(row)  # Either the header or the rows may end in a spare delimiter.
        if len(row) != length or filled(row[width:]):
            if not (numbers and (footnotes := _footnotes((numbers[-1], header), (number, row), rows))):
                raise _ragged(number, len(row), length if len(row) == width else width, is_first=not numbers)
            break
        numbers.append(number)
        cells += row
        if len(cells) > max(_BLOCK_CELLS, 200 * width):
            store()
    store()
    return Body([pa.chunked_array(block) for block in blocks], np.array(numbers, np.int64), footnotes)


def quick_body(text: str, delimiter: str, header_row: int, width: int) -> Body | None:
    """What `careful_body` gives, several times faster, or None for a file with anything unusual in it.

    Arrow's parser passes over stray quotes, so it is trusted only with one row a line and sound quoting.
    """
    if delimiter not in ",;\t|" or is_padded(text, delimiter):
        return None
    header_end = next(islice(LINE_END.finditer(text), header_row - 1, None), None)
    if header_end is None or text.startswith("\ufeff", header_end.end()):
        return None
    if '"' in text and not quotes_fit(text, r'"(?:[^"\r\n]|"")*"', delimiter):
        return None
    data = text.encode()
    check_shape(max(data.count(b"\n"), data.count(b"\r")) - header_row, width)
    names = [str(place) for place in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(data).slice(len(text[: header_end.end()].encode())),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    blank = np.ones(len(table), bool)
    for column in table.columns:
        if blank.any():
            blank &= is_blank(column).to_numpy()
    kept = np.flatnonzero(~blank)
    return Body((table.take(kept) if blank.any() else table).columns, kept + header_row + 1)


def without_footnotes(body: Body) -> Body:
    """A spreadsheet pads footnotes with delimiters, so that they are as long as the rows."""
    if not len(body.row_numbers) or filled([column[-1].as_py() for column in body.columns[1:]]):
        return body
    start = max(len(body.row_numbers) - MOST_FOOTNOTES - 1, 0)
    last = zip(*(column[start:].to_pylist() for column in body.columns), strict=True)
    count = count_footnotes(list(zip(body.row_numbers[start:].tolist(), last, strict=True)))
    kept = len(body.row_numbers) - count
    footnotes = (*body.columns[0][kept:].to_pylist(), *body.footnotes)
    return Body([column[:kept] for column in body.columns], body.row_numbers[:kept], footnotes)


def is_blank(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.equal(pc.utf8_trim_whitespace(column), "")


def _footnotes(last_case: Row, row: Row, rest: Records) -> tuple[str, ...]:
    """The lines that are left, if all are footnotes; else none."""
    lines = [row, *islice(rest, MOST_FOOTNOTES)]
    are_footnotes = count_footnotes([last_case, *lines]) == len(lines) <= MOST_FOOTNOTES
    return tuple(cells[0] for _, cells in lines) if are_footnotes else ()


def _ragged(number: int, length: int, width: int, *, is_first: bool) -> InputError:
    cause = "the file may be cut off" if length < width else "a cell may hold the delimiter without quotes"
    if is_first and length == width + 1:
        cause = "the header may lack a name, as it does above R's row names"
    return InputError(
        say(
            "Row {} has {} where {} are expected, so {}; mend the file, or give {--delimiter} or {--header-row} if "
            "the table was not recognised.",
            format(number, ","),
            Count(length, "cell"),
            Count(width),
            cause,
        )
    )
