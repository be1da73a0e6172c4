"""Stata, SPSS and SAS files → a frame of codes, and their value labels."""

import io
import re
from typing import Any

import numpy as np
import pandas as pd

from casesquared._base.errors import InputError
from casesquared._base.wording import quote, quoted
from casesquared._reading.cells import cell_text, tidy
from casesquared._reading.dataset import Conventions, Dataset
from casesquared._reading.frames import read_frame
from casesquared._reading.source import check_shape, check_size

READERS = {"Stata": "read_dta", "SPSS": "read_sav", "SAS": "read_sas7bdat", "SAS transport": "read_xport"}

# The library knows only the commonest display formats of dates, and would leave the rest as bare numbers.
_SAS_DATES = (
    r"(DATE|(DDMMYY|MMDDYY|YYMMDD|YYMM|MMYY)[BCDNPS]?|MONYY|WORDDAT[EX]|WEEKDAT[EX]|(E|B|IS)8601DA)\d*\.?",
    r"(DATETIME|DATEAMPM|MDYAMPM|(E|B|IS)8601DT)[\d.]*",
)
_SAS_NUMBERS = r"(BESTD?|[DEFZ]|COMMAX?|DOLLARX?|EUROX?|PERCENTN?|NUMX|NLNUM)?[\d.]*"
_DATE_FORMATS = {
    "Stata": (r"%-?t?d.*", r"%-?t[cC].*"),
    "SPSS": (r"([AEJS]?DATE|MOYR|QYR|WKYR)\d*", r"(DATETIME|YMDHMS)[\d.]*"),
    "SAS": _SAS_DATES,
    "SAS transport": _SAS_DATES,
}


def read_statistical(data: bytes, kind: str, encoding: str | None) -> Dataset:
    """Values that the file declares or tags as missing come back as missing."""
    _, about = _call(data, kind, encoding=encoding, metadataonly=True)
    rows = about.number_rows or 0
    check_shape(rows, about.number_columns or 0)
    check_size(rows * sum(about.variable_storage_width.values()))
    formats = sorted({shown for shown in about.original_variable_types.values() if shown})
    dates, moments = ([f for f in formats if re.fullmatch(pattern, f)] for pattern in _DATE_FORMATS[kind])
    frame, about = _call(data, kind, encoding=encoding, extra_date_formats=dates, extra_datetime_formats=moments)
    if len(frame) < rows or (kind == "SAS transport" and not _is_whole(data, len(frame), about)):
        raise InputError(f"The {kind} file is cut off or holds more than one table; export it again.")

    labels = {}
    for name in frame.columns:
        # Stata's default type has 32 bits, and widening it would turn 0.1 into 0.10000000149.
        if about.readstat_variable_types.get(name) == "float" and frame[name].dtype == np.float64:
            frame[name] = frame[name].astype(np.float32)
        if known := about.variable_value_labels.get(name):
            labels[name] = {tidy(cell_text(code)): label for code, label in known.items()}
    notes = [f"Read as {kind} data."]
    if kind == "SPSS":
        declared = _call(data, kind, encoding=encoding, metadataonly=True, user_missing=True)[1].missing_ranges
        if declared:
            notes.append(f"The values that the file declares missing in {quoted(list(declared))} are missing.")
    shown = about.original_variable_types if kind.startswith("SAS") else {}
    lost = {name: form for name, form in shown.items() if form and not re.fullmatch(_SAS_NUMBERS, form)}
    words = {name: tidy(label) for name, label in about.column_names_to_labels.items() if label and tidy(label)}
    conventions = Conventions(labels=labels, variable_labels=words, lost_labels=lost)
    return Dataset(read_frame(frame).frame, notes=tuple(notes), _conventions=conventions)


def _call(data: bytes, kind: str, **options: Any) -> tuple[pd.DataFrame, Any]:
    import pyreadstat

    try:
        result: tuple[pd.DataFrame, Any] = getattr(pyreadstat, READERS[kind])(io.BytesIO(data), **options)
    except Exception as error:  # It raises many types, from its own to OverflowError for a wild date.
        if isinstance(error, UnicodeError) or re.search("encoding|character set", str(error)):
            raise InputError(
                f"The text in the {kind} file cannot be decoded; name its encoding with --encoding, such as "
                "windows-1252 or utf-8."
            ) from error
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
