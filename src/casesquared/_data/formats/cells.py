"""Cells of any type → text, in one spelling for every format."""

import datetime as dt
import math
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from casesquared._base.arrays import Floats, Ints

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_TYPOGRAPHY = str.maketrans("‘’“”‐‑–—−", "''\"\"-----")
_DAY = pd.Timedelta(days=1)


def tidy(text: str) -> str:
    """The text without stray spaces and invisible marks, its accents composed and its letters narrow."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE).translate(_FULL_WIDTH))
    return " ".join(text.split())


def fold(text: str) -> str:
    """What is left of a name or value once spaces, letter case and curly punctuation are forgiven."""
    text = tidy(text)
    return text.lower() if text.isascii() else text.translate(_TYPOGRAPHY).casefold()


def cell_text(value: Any) -> str:
    """Spell one value: 1.0 as "1", a date as in ISO 8601, a duration in days, a missing value as ""."""
    if isinstance(value, str):
        return value
    if isinstance(value, float | np.floating):
        # str gives the shortest digits for the value's own precision, so a 32-bit 0.1 stays 0.1.
        if math.isnan(value):
            return ""
        return str(int(value)) if value.is_integer() and abs(float(value)) < 2**63 else str(value)
    if type(value) is int and value.bit_length() > 64:
        return f"{Decimal(value):f}"  # str refuses more than 4,300 digits
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return ""
    if isinstance(value, dt.datetime | np.datetime64):
        return str(pd.Timestamp(value)).removesuffix(" 00:00:00")
    if isinstance(value, dt.timedelta | np.timedelta64):
        return cell_text(pd.Timedelta(value) / _DAY)
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)


def is_number(value: object) -> bool:
    """Whether the value is stored as a number, so that no decimal mark has to be worked out."""
    return isinstance(value, int | float | np.number | Decimal | dt.timedelta) and not isinstance(value, bool)


@dataclass(frozen=True, eq=False)
class Distinct:
    """A column's distinct cells. All later work is done on these, not on the rows."""

    texts: list[str]
    stored: Floats
    """The number of each cell that is stored as one; NaN for the others."""
    codes: Ints
    """For each row an index into `texts`."""


def distinct(column: "pd.Series[Any]") -> Distinct:
    """Spell each distinct cell of a column of any type."""
    if _is_plain(column):
        codes, uniques = pd.factorize(column)
        held = uniques.dtype.categories.dtype if isinstance(uniques.dtype, pd.CategoricalDtype) else uniques.dtype
        single = getattr(held, "numpy_dtype", getattr(held, "subtype", held)) == np.float32
        values = list(np.asarray(uniques, np.float32)) if single else uniques.tolist()
        cells = [(cell_text(value), is_number(value)) for value in values]
        if (codes < 0).any():
            codes, cells = np.where(codes < 0, len(cells), codes), [*cells, ("", False)]
    else:
        seen: dict[tuple[str, bool], int] = {}
        codes = np.array([seen.setdefault((cell_text(v), is_number(v)), len(seen)) for v in column])
        cells = list(seen)
    stored = np.array([float(text) if text and number else np.nan for text, number in cells])
    return Distinct([text for text, _ in cells], stored, codes.astype(np.int64, copy=False))


def _is_plain(column: "pd.Series[Any]") -> bool:
    """Whether pandas can tell the cells apart. It takes True for 1, and cannot hash a list."""
    if column.dtype == object:
        return pd.api.types.infer_dtype(column) == "string"
    return column.dtype != np.float16 and column.dtype.type not in (list, dict)
