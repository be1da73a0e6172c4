"""Censored values, such as <10, >0.15 and 85+: numbers of which only one limit is known."""

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Bools, Floats
from casesquared._data.cells.numbers import Parsed, number, parse_numbers, split_unit
from casesquared._data.formats.cells import fold
from casesquared._data.formats.dataset import Conventions

COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}

_LIMIT = r"(?P<limit>[-+]?[$€£¥₹]? ?[.,]?\d[\d.,' ]{0,30}?(?:e[-+]?\d{1,3})?(?: ?%)?)(?: years?| yrs?)?"
_SPELLINGS = {
    "<=": re.compile(rf"(?:<=|≤|up to|at most) ?{_LIMIT}"),
    ">=": re.compile(rf"(?:>=|≥|at least) ?{_LIMIT}"),
    "<": re.compile(rf"(?:<|under|below|less than) ?{_LIMIT}"),
    ">": re.compile(rf"(?:>|over|above|more than|greater than) ?{_LIMIT}"),
}.items()
_SUFFIXES = {
    ">=": re.compile(rf"{_LIMIT} ?(?:\+|plus|(?:and|or|&) (?:over|above|older|more|up))(?: years?| yrs?)?"),
    "<=": re.compile(rf"{_LIMIT} (?:and|or|&) (?:under|below|younger|less|fewer)"),
}.items()
_NO_LIMIT = re.compile(r"[<>≤≥].+|(?:below|above|under|over) .+|b?lo[dq]|blq|bql|bdl|not detected|undetect(?:ed|able)")


def sign_and_limit(text: str) -> tuple[str, str] | None:
    """The two parts of a censored value, or None for any other text.

    >>> sign_and_limit("< 0,5"), sign_and_limit("85+"), sign_and_limit("18-24")
    (('<', '0,5'), ('>=', '85'), None)
    """
    key = fold(text)
    for sign, pattern in (*_SPELLINGS, *_SUFFIXES):
        if found := pattern.fullmatch(key):
            return sign, found["limit"].strip()
    return None


def _in_unit(text: str, unit: str) -> tuple[str, str] | None:
    """The sign, and the limit with the unit of the column's numbers. Among months, "<1 year" has none."""
    if not unit[-1:].isalnum():
        return sign_and_limit(text)
    bare, own = split_unit(text)
    parts = sign_and_limit(bare if own == unit else text)
    return None if parts is None or has_years_among(text, unit) else (parts[0], f"{parts[1]} {unit}")


def has_years_among(text: str, unit: str) -> bool:
    """Whether the text gives years, which `sign_and_limit` passes over, where the numbers have another unit."""
    return unit[-1:].isalnum() and unit not in ("year", "yr", "y") and re.search("year|yr", fold(text)) is not None


def is_beyond_a_limit(text: str) -> bool:
    """Whether it stands for a very low or very high value, even if it gives no number, as <LOD does not."""
    return sign_and_limit(text) is not None or _NO_LIMIT.fullmatch(fold(text)) is not None


@dataclass(frozen=True, eq=False)
class Censored:
    """A column's distinct cells as numbers, of which some may be censored."""

    signs: list[str]
    """One of < <= > >= for a censored value, and "" for any other."""
    texts: list[str]
    """The cells without their signs."""
    limits: Parsed
    """Each cell's number, which for a censored value is its limit."""

    @property
    def marked(self) -> Bools:
        return np.array([bool(sign) for sign in self.signs], bool)

    def ends(self) -> tuple[Floats, Floats]:
        """The least and the greatest number that each cell may stand for.

        Among whole numbers, >89 starts at 90, though <1 may still be a fraction. Where nothing is negative, <10 ends
        at 0.
        """
        limits = self.limits.values
        low, high = limits.copy(), limits.copy()
        is_whole = not self.marked.all() and not (limits % 1 > 0).any()
        is_signed = bool((limits < 0).any())
        for place in np.flatnonzero(self.marked):
            sign, limit = self.signs[place], limits[place]
            if sign == ">":
                low[place] = limit + 1 if is_whole else np.nextafter(limit, np.inf)
            if sign == "<":
                high[place] = limit - 1 if is_whole and limit > 1 else np.nextafter(limit, -np.inf)
            if sign.startswith(">"):
                high[place] = np.inf
            else:
                low[place] = -np.inf if is_signed or high[place] < 0 else 0
        return low, high


def parse_censored(
    texts: Sequence[str], labels: Sequence[str], stored: Floats, numbers: Parsed, conventions: Conventions
) -> Censored:
    """`numbers` is the column as plain numbers. A number such as 90 that is labelled "90+" is censored too."""
    signs, bare = [""] * len(texts), list(texts)
    for place in np.flatnonzero(np.isnan(numbers.values)).tolist():
        signs[place], bare[place] = _in_unit(texts[place], numbers.unit) or ("", texts[place])
    if 0 < sum(map(bool, labels)) < len(labels) / 2:
        for place, label in enumerate(labels):
            if label and (parts := sign_and_limit(label)) and number(parts[1], ".") == numbers.values[place]:
                signs[place] = parts[0]
    if not any(signs):
        return Censored(signs, bare, numbers)
    limits = parse_numbers(bare, stored, conventions)
    is_unread = np.isnan(limits.values) & (limits.doubt is None)
    return Censored(["" if unread else sign for sign, unread in zip(signs, is_unread, strict=True)], bare, limits)
