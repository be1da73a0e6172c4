"""Stata, SPSS and SAS files → a frame of codes, and their labels."""

import codecs
import io
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from casesquared._base.errors import InputError
from casesquared._base.wording import quote, quoted
from casesquared._data.formats.cells import cell_text, tidy
from casesquared._data.formats.clocks import Clock, clock_notes, clock_of
from casesquared._data.formats.dataset import Conventions, Dataset
from casesquared._data.formats.frames import read_frame
from casesquared._data.formats.source import check_shape, check_size, undecodable

READERS = {"Stata": "read_dta", "SPSS": "read_sav", "SAS": "read_sas7bdat", "SAS transport": "read_xport"}

_SAS_NUMBERS = r"(BESTD?|[DEFZ]|COMMAX?|DOLLARX?|EUROX?|PERCENTN?|NUMX|NLNUM)?[\d.]*"


def read_statistical(data: bytes, kind: str, encoding: str | None) -> Dataset:
    """Values that the file declares or tags as missing come back as missing."""
    # Latin-1 hands over the bytes as they are, for Python to decode. The library's own decoder holds back a letter
    # in case an accent follows, and in Windows-1255 and -1258 it then puts that letter into the next cell.
    encoding = encoding or _code_page(_call(data, kind, metadataonly=True)[1].file_encoding)
    options = {"encoding": "ISO-8859-1" if encoding else None, "disable_datetime_conversion": True}
    decoded = _decoder(kind, encoding)

    _, head = _call(data, kind, metadataonly=True, **options, **({"user_missing": True} if kind == "SPSS" else {}))
    rows = head.number_rows or 0
    check_shape(rows, head.number_columns or 0)
    check_size(rows * sum(head.variable_storage_width.values()))
    frame, about = _call(data, kind, **options)
    if len(frame) < rows or (kind == "SAS transport" and not _is_whole(data, len(frame), about)):
        raise InputError(f"The {kind} file is cut off or holds more than one table; export it again.")

    labels, words, lost, clocks = {}, {}, {}, {}
    for stored in frame.columns:
        name, shown = decoded(stored), about.original_variable_types.get(stored) or ""
        frame[stored], clock = _column(frame[stored], about.readstat_variable_types.get(stored), kind, shown, decoded)
        if known := about.variable_value_labels.get(stored):
            codes = clock.read(np.array(list(known), float)) if clock else map(decoded, known)
            labels[name] = {tidy(cell_text(c)): decoded(label) for c, label in zip(codes, known.values(), strict=True)}
        if label := tidy(decoded(about.column_names_to_labels.get(stored) or "")):
            words[name] = label
        if clock:
            clocks[name] = clock
        elif kind.startswith("SAS") and not re.fullmatch(_SAS_NUMBERS, shown):
            lost[name] = decoded(shown)
    frame.columns = frame.columns.map(decoded)

    notes = [f"Read as {kind} data.", *clock_notes(clocks)]
    if declared := list(map(decoded, head.missing_ranges)):
        notes.append(f"The values that the file declares missing in {quoted(declared)} are missing.")
    conventions = Conventions(labels=labels, variable_labels=words, lost_labels=lost)
    return Dataset(read_frame(frame).frame, notes=tuple(notes), _conventions=conventions)


def _column(
    column: "pd.Series[Any]", stored_as: str | None, kind: str, shown: str, decoded: Callable[[Any], Any]
) -> tuple["pd.Series[Any]", Clock | None]:
    if stored_as == "string":
        changed = {cell: new for cell in column.dropna().unique() if (new := decoded(cell)) != cell}
        return (column.map(lambda cell: changed.get(cell, cell)) if changed else column), None
    counts = column.to_numpy(float, na_value=np.nan)
    if clock := clock_of(kind, shown, counts):
        return clock.read(counts), clock
    # Stata's default type has 32 bits, and widening it would turn 0.1 into 0.10000000149.
    return (column.astype(np.float32) if stored_as == "float" and column.dtype == np.float64 else column), None


def _code_page(declared: str | None) -> str | None:
    """The encoding that the file declares, unless it is UTF-8 or one that only the library knows."""
    try:
        return None if codecs.lookup(declared or "utf-8").name == "utf-8" else declared
    except LookupError:
        return None


def _decoder(kind: str, encoding: str | None) -> Callable[[Any], Any]:
    def decoded(value: Any) -> Any:
        if encoding is None or not isinstance(value, str):
            return value
        try:
            # An incremental decoder forgives a last character that was cut in two by the column's width.
            return codecs.getincrementaldecoder(encoding)().decode(value.encode("latin-1"))
        except UnicodeError as error:
            raise undecodable(kind) from error

    return decoded


def _call(data: bytes, kind: str, **options: Any) -> tuple[pd.DataFrame, Any]:
    import pyreadstat

    try:
        result: tuple[pd.DataFrame, Any] = getattr(pyreadstat, READERS[kind])(io.BytesIO(data), **options)
    except MemoryError:
        raise
    except Exception as error:  # It raises many types besides its own.
        if isinstance(error, UnicodeError) or re.search("encoding|character set", str(error)):
            raise undecodable(kind) from error
        raise InputError(
            f"The {kind} file is cut off, damaged or of a kind that cannot be read ({quote(error)}); "
            "copy or export it again."
        ) from error
    return result


def _is_whole(data: bytes, rows: int, about: Any) -> bool:
    """A transport file gives no count of its rows, but it is padded with spaces to 80-byte records."""
    start = re.search(rb"HEADER RECORD\*{7}OBS", data)
    if start is None or len(data) % 80 or len(re.findall(rb"HEADER RECORD\*{7}MEMB", data)) > 1:
        return False
    return not data[start.start() + 80 + rows * sum(about.variable_storage_width.values()) :].strip(b" \x00")
