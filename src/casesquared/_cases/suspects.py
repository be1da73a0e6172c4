"""Warnings about a column that can be read, but perhaps not as the user means it."""

import re
import unicodedata

import numpy as np

from casesquared._base.arrays import Floats
from casesquared._base.notices import Notice
from casesquared._base.wording import listing, quote
from casesquared._cases.column import Column
from casesquared._cases.numbers import Parsed
from casesquared._cases.values import Values
from casesquared._reading.cells import fold

_HIGH_CODE = re.compile(r"[789]|9[5-9]|9{2,}[0-9]|9+\.9+|8{2,}|7{2,}|6{3,}|9{3,}00?")
_LOW_CODE = re.compile(r"-([1-9]|9+[0-9]|9+\.9+|8{2,}|7{2,})")
_DATE_CODES = re.compile(r"1899-12-3[01]|1900-01-01|1800-01-01|0001-01-01|[3-9]\d{3}-.*|2[1-9]\d\d-.*")
_MANY_LEVELS = 30


def suspicions(values: Values, column: Column, *, declared: bool, is_covariate: bool) -> list[Notice]:
    name = quote(column.name)
    if not len(column.levels):
        return [Notice("all_missing", f"The column {name} is missing in every analysed row.")]
    if column.kind == "category":
        with_digits = sum(1 for level in column.levels if re.search(r"\d", level))
        if is_covariate and not declared and with_digits > _MANY_LEVELS:
            read = (
                f"The column {name} was read as {len(column.levels):,} unordered categories, although they have digits."
            )
            return [
                Notice("reading", read, "Write a measurement as plain numbers or dates, or name it in --categorical.")
            ]
        return [] if declared else _lookalikes(column)
    if column.kind != "number" or column.is_categorical:
        return []
    if form := values.conventions.lost_labels.get(column.name):
        doubt = f"as the labels of its SAS format {quote(form)} are not in the file"
    elif any(re.match(r"0\d", text) for text in values.texts):
        doubt = "though some have leading zeros"
    else:
        return []
    remedy = "If they are codes, name it in --categorical."
    return [Notice("reading", f"The column {name} was read as numbers, {doubt}.", remedy)]


def measure_warnings(column: Column, parsed: Parsed) -> list[Notice]:
    """What may be amiss with numbers or dates, whatever they are used for."""
    name = quote(column.name)
    notices = [Notice("reading", f"The column {name} {parsed.warning}")] if parsed.warning else []
    if len(column.levels) and (codes := _missing_codes(column)):
        found = f"The column {name} holds {listing(codes)}, apart from its other values, as missing codes often are."
        remedy = f"If so, declare each as in --missing {quote(f'{column.name}={codes[0]}')}."
        notices.append(Notice("missing_code", found, remedy))
    return notices


def _lookalikes(column: Column) -> list[Notice]:
    """Words that differ only in accents or punctuation are kept apart, as they may be two places or names."""
    seen: dict[str, str] = {}
    for level in column.levels:
        bare = re.sub(r"[\u0300-\u036f\s._,'*]|(?<=\w)-(?=\w)", "", unicodedata.normalize("NFD", fold(level)))
        if not re.search(r"\d", bare) and seen.setdefault(bare, level) != level:
            both = f"{quote(seen[bare])} and {quote(level)}"
            found = f"The column {quote(column.name)} has both {both}, read as two categories."
            return [Notice("reading", found, "Spell them alike if they are one.")]
    return []


def _missing_codes(column: Column) -> list[str]:
    """The values at either end that are spelled like missing codes and stand apart from the rest."""
    size = len(column.levels)
    if column.kind == "date":
        ends = sorted({*range(min(3, size)), *range(max(size - 3, 0), size)})
        return [column.label(code) for code in ends if _DATE_CODES.fullmatch(column.label(code))]
    numbers = column.levels
    low = _run(column, range(size), _LOW_CODE)
    # Negative codes stand below values that are never negative, or far below the others; -1, 0, 1 is a scale.
    is_scale = low == size or -7 < numbers[0] <= -numbers[-1]
    if is_scale or (numbers[low] < 0 and not _apart(-numbers[max(low - 1, 0) :][::-1])):
        low = 0
    run = _run(column, range(size - 1, low, -1), _HIGH_CODE)
    high = next((code for code in range(size - run, size) if _apart(numbers[low : code + 1])), size)
    return [column.label(code) for code in (*range(low), *range(high, size))]


def _run(column: Column, codes: range, pattern: re.Pattern[str]) -> int:
    """How many of these levels in a row look like codes. One field's codes are all of one width."""
    for count, label in enumerate(map(column.label, codes)):
        if not pattern.fullmatch(label) or len(label) != len(column.label(codes[0])):
            return count
    return len(codes)


def _apart(ascending: Floats) -> bool:
    """Whether the last value lies further above the one before than half the range of the others."""
    if len(ascending) < 3:
        return len(ascending) == 2 and bool(ascending[-1] > 900)
    gap = ascending[-1] - ascending[-2]
    return bool(gap > max(2, np.ptp(ascending[:-1]) / 2))
