"""The order in which people expect to see categories."""

import re
from collections.abc import Sequence

from casesquared._data.cells.dates import MONTH_NAMES

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ROMAN = dict(
    zip(("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"), range(1, 13), strict=True)
)
_SCALES = (
    *({name[:size]: rank for rank, name in enumerate(names) for size in (3, 4, 9)} for names in (MONTH_NAMES, _DAYS)),
    *(
        {name: rank for rank, name in enumerate(names)}
        for names in (
            ("none", "very low", "low", "medium", "middle", "intermediate", "moderate", "high", "very high"),
            ("none", "mild", "moderate", "severe"),
            ("never", "rarely", "sometimes", "often", "always"),
        )
    ),
)
_BAND = re.compile(
    r"(?:(?P<below>[<≤]=?|under|below|less than|fewer than|up to)|(?P<above>[>≥]=?|over|above|more than|at least))?"
    r" ?[$€£¥₹]? ?(?P<whole>-?(?:[1-9]\d{0,2}(?:[,. ']\d{3}(?!\d))+|\d{1,30}))(?:[.,](?P<fraction>\d{1,30}))?"
    r"(?P<thousands>k\b)?",
    re.ASCII,
)
_NUMERAL = re.compile(r"\b[ivx]{1,4}(?=[abc]?\b)")

_Place = tuple[float, int, list[str | int]]


def natural_order(keys: Sequence[str], numbers: Sequence[float]) -> list[int]:
    """The places of these folded values in order. `numbers` is infinite for a value that is not one.

    Numbers and bands come first, by where they start; then words, with any numbers in them compared by size.

    >>> keys = ["2,500+", "stage 10", "500-999", "stage 2", "under 500"]
    >>> [keys[place] for place in natural_order(keys, [float("inf")] * 5)]
    ['under 500', '500-999', '2,500+', 'stage 2', 'stage 10']
    """
    # The scale that most values are on, if any; "unknown" and the like follow it.
    scale = max(_SCALES, key=lambda scale: sum(key in scale for key in keys))
    if sum(key in scale for key in keys) <= max(1, len(keys) / 2):
        scale = {}
    has_numerals = sum(1 for key in keys if _NUMERAL.search(key)) > len(keys) / 2

    def place(key: str, number: float) -> _Place:
        if number < float("inf") or key in scale:
            return scale.get(key, number), 1, []
        if band := _BAND.match(key):
            start = float(re.sub(r"[,. ']", "", band["whole"]) + "." + (band["fraction"] or ""))
            side = 0 if band["below"] else 2 if band["above"] else 1
            return start * (1000 if band["thousands"] else 1), side, _pieces(key[band.end() :])
        return number, 1, _pieces(_NUMERAL.sub(lambda m: str(_ROMAN.get(m[0], m[0])), key) if has_numerals else key)

    return sorted(range(len(keys)), key=lambda each: (place(keys[each], numbers[each]), keys[each]))


def _pieces(key: str) -> list[str | int]:
    """Text and numbers in turn, so that like is always compared with like."""
    return [int(piece) if place % 2 else piece for place, piece in enumerate(re.split(r"([0-9]{1,30})", key))]
