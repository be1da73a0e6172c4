"""Text as R's `write.table` writes it → ordinary delimited text."""

import re
from itertools import islice

from casesquared._data.formats.text.records import quotes_fit, records

_NAME = r'"(?:\\"|[^"\r\n])*"'
_HEADER = re.compile(rf"{_NAME}([ ,;\t|]){_NAME}(?:\1{_NAME})*(?:\r\n?|\n)")
_ESCAPED_CELL = r'"(?:\\"|[^"])*"'
_DOUBLED_CELL = r'"(?:""|[^"])*"'


def quoted_header_delimiter(text: str) -> str | None:
    """What separates the names in the first line, if every one is in quotes, as R writes them."""
    header = _HEADER.match(text)
    return header[1] if header else None


def with_doubled_quotes(text: str, delimiter: str) -> str:
    """R puts a backslash before a quote inside a cell, but none before a backslash."""
    if (
        '\\"' not in text
        or quotes_fit(text, _DOUBLED_CELL, delimiter)
        or not quotes_fit(text, _ESCAPED_CELL, delimiter)
    ):
        return text
    cells = re.compile(rf"{_ESCAPED_CELL}(?=[{delimiter}\r\n]|\Z)")
    return cells.sub(lambda cell: '"' + cell[0][1:-1].replace('\\"', '""') + '"', text)


def has_row_names(text: str, delimiter: str) -> bool:
    """Whether each row starts with a name of its own, in quotes, above which the header has none.

    A header that merely lacks its last name must not pass, since every column would take its neighbour's.
    Unlike R, a program that quotes names like these quotes numbers too, and it does not separate by spaces.
    """
    header, *rows = islice(filter(None, records(text, delimiter)), 200)
    if not rows or any(len(row) != len(header) + 1 for row in rows) or len({row[0] for row in rows}) < len(rows):
        return False
    first = re.match(rf"[^\r\n]*[\r\n]+{_DOUBLED_CELL}(?:[{delimiter}]{_DOUBLED_CELL})*+([{delimiter}][^\r\n])?", text)
    return first is not None and (delimiter == " " or (first[1] is not None and any(row[-1] for row in rows)))
