"""Text → rows of cells. The standard library's parser is used because it alone refuses a stray quote."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc

from casesquared._base.errors import InputError
from casesquared._base.messages import say
from casesquared._base.wording import quote

DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
LINE_END = re.compile(r"\r\n?|\n")
_SAMPLE = 2**20


def named_delimiter(delimiter: str) -> str:
    """The character that the user means by a name, by "\\t" or by the character itself."""
    character = (DELIMITERS | {"\\t": "\t"}).get(str(delimiter).lower(), str(delimiter))
    if len(character) != 1 or character in '"\r\n\x00' or character.isalnum():
        raise InputError(
            say("{--delimiter} must be one character, or one of {}, not {}.", ", ".join(DELIMITERS), quote(delimiter))
        )
    return character


def find_delimiter(text: str) -> str:
    """The delimiter that cuts the most of the first rows into the same number of cells."""

    def fit(delimiter: str) -> tuple[int, int]:
        rows = csv.reader(io.StringIO(text[:_SAMPLE], newline=""), delimiter=delimiter, skipinitialspace=True)
        lengths: Counter[int] = Counter()
        try:
            for cells in islice(filter(None, rows), 200):
                lengths[len(cells)] += 1
        except csv.Error:
            pass  # The rows before it still count, and `records` reports the fault.
        total = lengths.total()
        fits = [(100 * count // total, length) for length, count in lengths.items() if length > 1]
        return max(fits, default=(0, 0))

    return max(",;\t|", key=fit)


def is_padded(text: str, delimiter: str) -> bool:
    """Whether spaces after the delimiter must be skipped, so that the quotes in `a, "b"` count."""
    return delimiter == " " or ('"' in text and re.search(re.escape(delimiter) + ' +"', text) is not None)


def quotes_fit(text: str, quoted_cell: str, delimiter: str) -> bool:
    """Whether every cell either has no quote or fits the pattern `quoted_cell`."""
    cell = rf'(?:{quoted_cell}|[^"{delimiter}\r\n]*)'
    whole = rf"\A{cell}(?:[{delimiter}\r\n]{cell})*\z"
    return bool(pc.match_substring_regex(pa.scalar(text.encode(), pa.large_binary()), whole).as_py())


def records(text: str, delimiter: str) -> Iterator[list[str]]:
    """Each row's cells; a blank line has none."""
    padded = is_padded(text, delimiter)
    reader = csv.reader(_lines(text), delimiter=delimiter, strict=True, skipinitialspace=padded)
    done = 0
    try:
        for cells in reader:
            yield cells
            done = reader.line_num
    except csv.Error as error:
        if "field limit" in str(error):
            fault = f"a cell of more than {csv.field_size_limit():,} characters, or a quote that never closes"
        elif "end of data" in str(error):
            fault = "a quote that never closes, so the file may be cut off"
        else:
            fault = "a quoted cell with more text after its closing quote"
        raise InputError(
            say(
                "Line {} of the file has {}; mend that line (a quote inside a quoted cell is written twice), or "
                "give {--delimiter} if the cells are separated by something else.",
                f"{done + 1:,}",
                fault,
            )
        ) from None


def _lines(text: str) -> Iterator[str]:
    """Lines with any kind of ending, a block at a time because StringIO takes four bytes a character."""
    start = 0
    while start < len(text):
        found = LINE_END.search(text, start + _SAMPLE)
        stop = found.end() if found else len(text)
        yield from io.StringIO(text[start:stop], newline="")
        start = stop
