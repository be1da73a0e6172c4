"""A frame → a CSV file that is safe to open in a spreadsheet and that reads back the same."""

import codecs
import os
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from casesquared._data.formats.cells import distinct
from casesquared._data.formats.guard import guard

# Other delimiters are quoted too, so that no reader takes them for the file's. Excel takes a file that
# begins with a bare ID for another format.
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]|^(?:[\s#<\[{\ufeff]|ID|sep=)')
_BLOCK_ROWS = 20_000


def write_csv(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write UTF-8, without the index. What could run as a formula gains an apostrophe; `read` drops it."""
    with Path(path).open("wb") as file:
        file.writelines(csv_blocks(frame))


def csv_blocks(frame: pd.DataFrame) -> Iterator[bytes]:
    header = [_cell(str(name)) for name in frame.columns]
    plain = all(map(str.isascii, header))
    columns = []
    for _, column in frame.items():
        cells = distinct(column)
        texts = [_cell(text) for text in cells.texts]
        plain = plain and all(map(str.isascii, texts))
        columns.append((np.array(texts, object), cells.codes.astype(np.min_scalar_type(len(texts)))))
    # Excel needs the mark to know UTF-8, but it trips some scripts, so plain ASCII goes without.
    yield (b"" if plain else codecs.BOM_UTF8) + _lines([",".join(header)])
    for start in range(0, len(frame), _BLOCK_ROWS):
        block = (texts[codes[start : start + _BLOCK_ROWS]].tolist() for texts, codes in columns)
        yield _lines([",".join(row) for row in zip(*block, strict=True)])


def _cell(text: str) -> str:
    text = guard(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _lines(lines: list[str]) -> bytes:
    return ("\n".join(lines) + "\n").encode(errors="backslashreplace")
