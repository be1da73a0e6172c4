"""When two cells are the same value. Digits count as written, because numbers are often codes.

042 and 0042 are two diagnoses, as are 250.1 and 250.10, and a float cannot tell 18-digit ids apart. Only what
programs do to any number is forgiven: a trailing ".0", the decimal mark, thousands separators and a plus sign.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from casesquared._base.arrays import Floats, Ints

WHOLE = r"^(-?[0-9]+)[.,](?:00?|0{4,})$"
"""A whole number as a program writes it after passing it through floating point. 1.000 may be 1000."""

LONG = 1e15
"""A float may not hold every digit of a whole number that is this large."""

_WHOLE = re.compile(WHOLE)
_PADDED = re.compile(r"[-+]?0\d")
_SPARE_ZEROS = re.compile(r"0\d+$|\d+\.\d*[1-9]0+$")
_CASED_CODE = re.compile(r"(?=.*[A-Za-z])(?=.*[\d.])(?!.*[A-Za-z]{4})(?!\d+[eE]\d+$)[A-Za-z\d.]{2,8}")


def is_cased_code(text: str) -> bool:
    """Whether its letter case may count. The Read code H33.. is asthma, and h33.. is another thing. Type1 is a word."""
    return _CASED_CODE.fullmatch(text) is not None and (text.endswith("..") or not text.replace(".", "").isalpha())


def bare(text: str) -> str:
    """A whole number without its ".0"; any other text as it is."""
    return _WHOLE.sub(r"\1", text) if text.endswith("0") else text


def identities(keys: Sequence[str], numbers: Floats) -> list[str]:
    """For each folded cell, a text that it shares with just the cells that are the same value."""
    found = [bare(key) for key in keys]
    has_fractions = bool((numbers % 1 > 0).any())
    for places in equal_numbers(numbers):
        spellings = defaultdict(list)
        for place in places.tolist():
            spellings[digits(found[place])].append(place)
        for alike in spellings.values():
            # A program pads every number alike. So among codes with decimals, 250.00 beside 250.0 is another code.
            has_one_zero = has_fractions and any(keys[place].endswith((".0", ",0")) for place in alike)
            name = min(found[place] for place in alike)
            for place in alike:
                found[place] = keys[place] if has_one_zero and keys[place].endswith((".00", ",00")) else name
    return found


def equal_numbers(numbers: Floats) -> list[Ints]:
    """The places of each number that occurs more than once."""
    order = np.argsort(numbers, kind="stable")
    same = np.concatenate([[False], numbers[order][1:] == numbers[order][:-1], [False]])
    edges = np.flatnonzero(np.diff(same)).reshape(-1, 2)
    return [order[first : last + 1] for first, last in edges]


def digits(key: str) -> str:
    """A number without its marks and signs. Between equal numbers, that leaves only zeros and exponents to differ."""
    return re.sub(r"[^0-9e]", "", key)


def may_stand_for(typed: str, cell: str, number: float, column: Sequence[str]) -> bool:
    """Whether one spelling of this number can be meant for another, as 0.5 for 0.50, but not 042 for 0042."""
    if (_PADDED.match(typed) and _PADDED.match(cell)) or ("e" in typed and "e" in cell):
        return False
    # A column that has kept the zeros of other codes has not lost those that were typed.
    if len(digits(bare(typed))) > len(digits(bare(cell))) and any(_SPARE_ZEROS.match(key) for key in column):
        return False
    return abs(number) < LONG or len({digits(each).split("e")[0].strip("0") for each in (typed, cell)}) == 1
