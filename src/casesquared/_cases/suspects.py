"""Warnings about a column that can be read, but perhaps not as the user means it."""

import re

import numpy as np

from casesquared._arrays import Floats
from casesquared._cases.column import Column
from casesquared._cases.values import Values
from casesquared._reading.wording import listing, quote

_HIGH_CODE = re.compile(r"[789]|9+[0-9]|9+\.9+|8{2,}|7{2,}|6{3,}|9{3,}00?")
_LOW_CODE = re.compile(r"-([1-9]|9+[0-9]|9+\.9+|8{2,}|7{2,})")
_DATE_CODES = re.compile(r"1899-12-3[01]|1900-01-01|1800-01-01|0001-01-01|[3-9]\d{3}-.*|2[1-9]\d\d-.*")
_MANY_LEVELS = 30


def suspicions(values: Values, column: Column, *, declared: bool, is_covariate: bool) -> list[str]:
    name = quote(column.name)
    if not len(column.levels):
        return [f"The column {name} is missing in every analysed row."]
    if column.kind == "category":
        with_digits = sum(1 for level in column.levels if re.search(r"\d", level))
        if is_covariate and not declared and with_digits > _MANY_LEVELS:
            return [
                f"The column {name} was read as {len(column.levels):,} unordered categories, although they "
                "have digits; write plain numbers or dates if it is a measurement, or name it in --categorical."
            ]
        return []
    warnings = []
    if codes := _missing_codes(column):
        warnings.append(
            f"The column {name} holds {listing(codes)}, apart from its other values, as missing codes often "
            f"are; if so, declare each as in --missing {quote(f'{column.name}={codes[0]}')}."
        )
    if (
        column.kind == "number"
        and not column.is_categorical
        and any(re.match(r"0\d", t) for t in values.texts)
    ):
        warnings.append(
            f"The column {name} was read as numbers although some have leading zeros; if they are codes, name "
            "it in --categorical."
        )
    return warnings


def _missing_codes(column: Column) -> list[str]:
    """The values at either end that are spelled like missing codes and stand apart from the rest."""
    size = len(column.levels)
    if column.kind == "date":
        ends = sorted({*range(min(3, size)), *range(max(size - 3, 0), size)})
        return [column.label(code) for code in ends if _DATE_CODES.fullmatch(column.label(code))]
    low, high = 0, size
    while low < size - 1 and _LOW_CODE.fullmatch(column.label(low)):
        low += 1
    # Small negative numbers beside other negative ones, or in an even run such as -1, 0, 1, are data.
    if column.levels[low] < 0 or (low and -column.levels[0] >= column.levels[-1] and column.levels[0] > -7):
        low = sum(
            1 for code in range(low) if column.levels[code] < -90 and _apart(-column.levels[code:][::-1])
        )
    top = size
    while top > low + 1 and _HIGH_CODE.fullmatch(column.label(top - 1)):
        top -= 1
        if _apart(column.levels[low : top + 1]):
            high = top
    return [column.label(code) for code in (*range(low), *range(high, size))]


def _apart(ascending: Floats) -> bool:
    """Whether the last value lies further above the one before than half the range of the others."""
    if len(ascending) < 3:
        return len(ascending) == 2 and bool(ascending[-1] > 900)
    gap = ascending[-1] - ascending[-2]
    return bool(gap > max(2, np.ptp(ascending[:-1]) / 2))
