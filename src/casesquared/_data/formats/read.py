"""The one way in: any file or frame → a Dataset."""

import hashlib
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from casesquared._base import limits
from casesquared._base.errors import InputError, check_printable, message_of, whole_number
from casesquared._base.messages import Flag, say
from casesquared._base.paths import HeldFile, input_place, spelled_out
from casesquared._base.wording import quote
from casesquared._data.formats.dataset import Dataset
from casesquared._data.formats.frames import read_arrow, read_frame, read_parquet
from casesquared._data.formats.header import repeat_notes
from casesquared._data.formats.label_columns import labels_in
from casesquared._data.formats.source import check_shape, check_size, has_password, read_bytes, unpack
from casesquared._data.formats.stack import stacked
from casesquared._data.formats.statistical import read_statistical
from casesquared._data.formats.text.decoding import check_encoding
from casesquared._data.formats.text.delimited import read_delimited
from casesquared._data.formats.text.records import named_delimiter

# A format is known by its first bytes, since names mislead: many an ".xls" export is tab-separated text.
_SIGNATURES = {
    "Parquet": rb"PAR1[\x00-\x1f]",
    "Arrow": rb"ARROW1\x00\x00|FEA1\x00|\xff{4}[\x00-\xff]{3}\x00",
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01",
    "SPSS": rb"\$FL[23]",
    "SAS": rb"\x00{12}\xc2\xea\x81\x60",
    "SAS transport": rb"HEADER RECORD\*{7}LIB",
    "R": rb"RD[XAB][23]\r?\n[XAB]\r?\n|X\n\x00{3}[\x02\x03]|B\n[\x02\x03]\x00{3}|A\r?\n[23]\r?\n\d{6}\r?\n",
}
_APPLIES_TO = {
    "sheet": {"workbook", "R"},
    "encoding": {"text", "Stata", "SPSS", "SAS", "SAS transport", "R"},
    "delimiter": {"text"},
    "header_row": {"text", "workbook"},
}
_DECIMALS = {".": ".", ",": ",", "point": ".", "dot": ".", "comma": ","}
_File = str | os.PathLike[str] | HeldFile


def read(
    source: object,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    date_order: str | None = None,
) -> Dataset:
    """Read a table of cases. The options are needed only where a message asks for one.

    Parameters
    ----------
    source
        The path of a CSV, TSV, Excel, Stata, SPSS, SAS, R, Parquet or Arrow file, which may be compressed; "-" for
        standard input; a list of paths, whose files are stacked; or a pandas or polars DataFrame, which is
        never changed.
    sheet
        The sheet of a workbook, or the data frame of an R file: its name, or its number counting from 1.
    encoding
        Such as "cp1250", for text that is not Unicode.
    delimiter
        One character, or "comma", "semicolon", "tab", "pipe" or "space".
    decimal
        "." or ",": the decimal mark of numbers that are written as text.
    header_row
        The row that holds the column names, counting from 1.
    date_order
        "dmy", "mdy" or "ymd", for dates such as 01/02/2024.

    Examples
    --------
    >>> import pandas as pd
    >>> read(pd.DataFrame({"weight": ["1,250", "3,400"]}), decimal=",")
    Dataset(name=None, rows=2, columns=1)
    """
    check_printable([sheet, encoding, delimiter, decimal, header_row, date_order], "An option for reading")
    if decimal is not None and (decimal := _DECIMALS.get(given := str(decimal).lower())) is None:
        raise InputError(say('{--decimal} must be "." or ",", not {}.', quote(given)))
    if date_order is not None and (date_order := str(date_order).lower()) not in ("dmy", "mdy", "ymd"):
        raise InputError(say("{--date-order} must be dmy, mdy or ymd, not {}.", quote(date_order)))
    if header_row is not None:
        header_row = whole_number(header_row, Flag("header_row"), least=1, most=limits.MAX_CELLS)
    if encoding is not None:
        check_encoding(encoding)
    if delimiter is not None:
        delimiter = named_delimiter(delimiter)
    stated = {
        "sheet": sheet,
        "encoding": encoding,
        "delimiter": delimiter,
        "decimal": decimal,
        "header_row": header_row,
        "date_order": date_order,
    }
    earlier = source.options if isinstance(source, Dataset) else {}
    options = {key: value for key, value in stated.items() if value is not None and value != earlier.get(key)}

    files: Sequence[Any] = source if isinstance(source, list | tuple) else [source]
    if files and all(isinstance(file, str | os.PathLike | HeldFile) for file in files):
        dataset = _read_files(files, options)
    else:
        _check_options("frame", options)
        if isinstance(source, Dataset) and not options:
            return source
        dataset = source if isinstance(source, Dataset) else _checked(read_frame(source))
    known = dataset._conventions
    conventions = replace(known, decimal=decimal or known.decimal, date_order=date_order or known.date_order)
    return replace(dataset, _conventions=conventions, options={**earlier, **options})


def _read_files(files: Sequence[_File], options: Mapping[str, Any]) -> Dataset:
    """The limits on size apply to all the files together."""
    parts: list[Dataset] = []
    checksum, size = hashlib.sha256(), 0
    for file in files:
        name, path, data = _opened(file)
        checksum.update(data)
        own = (hashlib.sha256(data) if parts else checksum).hexdigest()
        try:
            data, notes = unpack(data)
            size += len(data)
            check_size(size)
            part = _checked(_read_content(data, options))
        except InputError as error:
            if len(files) > 1:
                error.args = (say("In {}: {}", quote(name or "-"), message_of(error)),)
            raise
        parts.append(replace(part, name=name, sha256=own, notes=notes + part.notes, _path=path))
        check_shape(sum(len(each.frame) for each in parts), max(each.frame.shape[1] for each in parts))
    return parts[0] if len(parts) == 1 else replace(stacked(parts), sha256=checksum.hexdigest())


def _opened(file: _File) -> tuple[str | None, Path | None, bytes]:
    """The name, the place and the bytes of a file."""
    if isinstance(file, HeldFile):
        return file.name, None, file.content
    path = os.fsdecode(file)
    data = read_bytes(path)
    return None if path == "-" else spelled_out(Path(path).name), input_place(path), data


def _read_content(data: bytes, options: Mapping[str, Any]) -> Dataset:
    if re.match(rb"PARE[\x00-\xff]*PARE\Z|\x1c\x00{7}ENCRYPTED", data):
        raise has_password("file")
    kind = next((kind for kind, signature in _SIGNATURES.items() if re.match(signature, data)), "text")
    _check_options(kind, options)
    sheet, encoding, header_row = options.get("sheet"), options.get("encoding"), options.get("header_row")
    if kind == "text":
        return read_delimited(data, encoding, options.get("delimiter"), header_row)
    if kind == "Parquet":
        return read_parquet(data)
    if kind == "Arrow":
        return read_arrow(data)
    if kind == "workbook":
        from casesquared._data.formats.workbook.sheet import read_workbook

        return read_workbook(data, sheet, header_row, options.get("decimal", "."))
    if kind == "R":
        from casesquared._data.formats.r.data import read_r

        return read_r(data, sheet, encoding)
    return read_statistical(data, kind, encoding)


def _checked(dataset: Dataset) -> Dataset:
    """One table, with what its own cells say about how to understand them."""
    if dataset.frame.empty:
        what = "column names but no rows" if len(dataset.frame.columns) else "no columns"
        raise InputError(f"The table has {what}; export the cases again.")
    known = dataset._conventions
    conventions = replace(
        known,
        usual_decimal=None if known.usual_decimal == "." and _has_decimal_commas(dataset) else known.usual_decimal,
        labels={**labels_in(dataset.frame), **known.labels},
    )
    notes = tuple(dict.fromkeys([*dataset.notes, *repeat_notes(dataset.frame.columns)]))
    return replace(dataset, notes=notes, _conventions=conventions)


def _has_decimal_commas(dataset: Dataset) -> bool:
    """Whether the first cells show a number such as 70,5. Beside it, 1.234 may well be 1234."""
    cells = dataset.frame.iloc[:100, :1000].astype(object).to_numpy().ravel()
    return any(isinstance(cell, str) and re.fullmatch(r"\s*-?[\d.]+,\d\d?\s*", cell) for cell in cells)


def _check_options(kind: str, options: Mapping[str, object]) -> None:
    """An option that would be ignored is refused, since the user may have the wrong file."""
    for option, kinds in _APPLIES_TO.items():
        if option in options and kind not in kinds:
            article = "an" if kind in ("Arrow", "R", "SPSS") else "a"
            what = kind if kind in ("frame", "workbook") else f"{kind} file"
            raise InputError(say("{} does not apply to {} {}; leave it out.", Flag(option), article, what))
