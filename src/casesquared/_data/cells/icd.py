"""Codes of a classification such as the ICD, in which a longer code is part of the code that it begins with.

Codes are compared by their keys: in lower case and without the dot, so that T40.1 and T401 are both "t401". The stem
of an ICD-9 code has three digits, so the number 42.1 is the code 042.1, with the key "0421".
"""

import re

import numpy as np

from casesquared._base.arrays import Bools
from casesquared._data.cells.values import Values
from casesquared._data.formats.cells import fold

LETTERED = r"(?:[a-z]{1,2}\d[\da-z]|\d[a-z]\d[\da-z])[\da-z]{0,6}(?:\.[\da-z]{0,5})?"
"""Such as X60, E950.0, T40.1X1A, N05BA01 or 6C43."""
NUMERIC = r"\d{3}\.\d{0,2}|\d{3,5}"

_IN_TEXT = re.compile(rf"(?<![\w.]){LETTERED}(?!\w)")
_WHOLE_CODE = re.compile(r"[a-z]\d\d[\da-z]{0,5}|(?:[a-z]\d\d|e\d{3})\.[\da-z]{1,4}")
_NUMBER = re.compile(r"(\d{1,3})(?:[.,](\d{0,2}))?|(\d{4,5})(?:[.,]0{1,2})?")
_SUPPLEMENTARY = re.compile(r"v\d\d\.?\d{0,2}|e\d{3}\.?\d?")
_FOLLOWS = {"c4a": "c43", "c7a": "c75", "c7b": "c75", "d3a": "d36", "j4a": "j44", "m1a": "m08", "z3a": "z36"}
"""ICD-10-CM's tabular list of 2026 puts these codes after another, and not where their letter would sort."""


def is_between(key: str, low: str, high: str) -> bool:
    """Whether a code begins with one in this range.

    >>> is_between("x849", "x60", "x84"), is_between("c4a9", "c45", "c58"), is_between("c4a9", "c43", "c44")
    (True, False, True)
    """
    if (low, high) == ("j40", "j4a"):
        high = "j47"  # The list gives this name to the whole block, although J45 and J47 come after J4A.
    key, low, high = map(in_order, (key, low, high))
    # C4A follows C43 but is no part of it, so a range that ends at C43 leaves it out.
    return low <= key and key[: len(high)] <= high and ("~" in high or "~" not in key or key[:3] < high[:3])


def in_order(key: str) -> str:
    """A text that sorts as the classification does. "c4a9" becomes "c43~a9", which is after every code under C43."""
    return f"{_FOLLOWS[key[:3]]}~{key[2:]}" if key[:3] in _FOLLOWS else key


def key_of(code: str) -> str:
    return code.replace(".", "")


def lettered_keys(values: Values) -> list[list[str]]:
    """For each cell the keys of the lettered codes in it, or else of those in its label."""
    found = (
        _IN_TEXT.findall(key) or _IN_TEXT.findall(fold(label))
        for key, label in zip(values.keys, values.labels, strict=True)
    )
    return [[key_of(code) for code in codes] for codes in found]


def numeric_keys(values: Values) -> list[str] | None:
    """Each cell's key as an ICD-9 code, in five digits, and "" for a word. None if some number can be no such code."""
    keys = []
    for text, number in zip(values.keys, values.numbers.values, strict=True):
        if found := _NUMBER.fullmatch(text):
            keys.append((found[3] or found[1].zfill(3) + (found[2] or "")).ljust(5, "0"))
        elif np.isnan(number):
            keys.append("")
        else:
            return None
    return None if values.censored.marked.any() or not any(keys) else keys


def shows_numeric_codes(values: Values) -> bool:
    """Whether a column of numbers has what only codes have: V or E codes, or leading zeros that are no padding."""
    stems = [found[1] or found[3] for found in map(_NUMBER.fullmatch, values.keys) if found]
    has_zeros = any(len(stem) > 2 and stem[0] == "0" for stem in stems) and len(set(map(len, stems))) > 1
    return has_zeros or any(map(_SUPPLEMENTARY.fullmatch, values.keys))


def is_dotted(values: Values) -> bool:
    """Whether its numbers have decimals and at most three digits before them, as ICD-9 codes with their dots do."""
    numbers = values.numbers.values
    return bool((numbers % 1 > 0).any() and not (numbers >= 1000).any())


def is_numbering(values: Values, letters: str) -> bool:
    """Whether the column counts S1, S2 and so on, in which case S100 is no part of S10."""
    return bool(letters) and any(key[:-1] == letters and key[-1:].isdigit() for key in values.keys)


def same_code(values: Values, text: str) -> Bools:
    """The cells that are this lettered code, with or without its dot."""
    if not _WHOLE_CODE.fullmatch(text):
        return np.zeros(len(values.keys), bool)
    return np.array([key_of(key) == key_of(text) and bool(_WHOLE_CODE.fullmatch(key)) for key in values.keys], bool)


def beginning_with(values: Values, start: str) -> Bools:
    """The cells whose code begins so, with or without its dot. None do if `start` is not the start of a code."""
    prefix = key_of(start)
    if re.fullmatch(LETTERED, start) and not is_numbering(values, re.split(r"\d", start)[0]):
        return np.array(
            [key_of(key).startswith(prefix) and bool(_WHOLE_CODE.fullmatch(key)) for key in values.keys], bool
        )
    # 0 and 04 start a code only if its zeros are lost. Where they are written, as in 0.5, the text tells.
    has_lost_zeros = start[:1] == "0" and start.isdigit() and not any(key.startswith("0") for key in values.keys)
    if (re.fullmatch(NUMERIC, start) or has_lost_zeros) and not any(values.labels):
        are_codes = "." in start or is_dotted(values) or shows_numeric_codes(values)
        if are_codes and (keys := numeric_keys(values)):
            return np.array([key.startswith(prefix) for key in keys], bool)
    return np.zeros(len(values.keys), bool)
