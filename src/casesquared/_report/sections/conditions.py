"""A column's values in words, whether they define a side or stood in --where."""

import re
from collections.abc import Sequence

from casesquared._base.wording import quote
from casesquared._report.gate.gate import WITHHELD

_FORMS = {"anything else": "any other value", "": "blank", "(blank)": "blank", WITHHELD: WITHHELD}
_SIGNS = {">=": "≥", "<=": "≤"}
_PATTERNS = {r"([^*]+)\*": "starting with", r"\*([^*]+)\*": "containing", r"\*([^*]+)": "ending in"}
_OPPOSITES = {"=": "other than", "in": "outside", "<": "≥", "≤": ">", ">": "≤", "≥": "<"}


def among(values: Sequence[str], *, negated: bool = False) -> str:
    """To follow a column's name.

    >>> print(among(["X60-X84", "Y87*"]), among(["CA", "NY"], negated=True), among([">=18"], negated=True), sep="; ")
    in X60–X84 or starting with "Y87"; other than "CA" or "NY"; < 18
    >>> among(["text >0.15", "text message"])
    '= ">0.15" or "text message"'
    """
    by_verb: dict[str, list[str]] = {}
    for verb, shown in map(_phrase, values):
        by_verb.setdefault(_OPPOSITES.get(verb, f"not {verb}") if negated else verb, []).append(shown)
    return (" and " if negated else " or ").join(f"{verb} {' or '.join(shown)}" for verb, shown in by_verb.items())


def _phrase(value: str) -> tuple[str, str]:
    from casesquared._data.filters.ranges import is_range

    if cell := re.fullmatch(r"text ([<>≤≥\d].*)", value):  # the form that names a censored value's own cells
        return "=", quote(cell[1])
    if comparison := re.fullmatch(r"([<>]=?|[≤≥]) ?(.+)", value):
        return _SIGNS.get(comparison[1], comparison[1]), comparison[2]
    if is_range(value):
        return "in", value if " to " in value else re.sub(" ?--? ?", "–", value)
    for pattern, verb in _PATTERNS.items():
        if found := re.fullmatch(pattern, value):
            return verb, quote(found[1])
    is_number = re.fullmatch(r"-?[\d.]+", value)
    return "matching" if "*" in value else "=", _FORMS.get(value) or (value if is_number else quote(value))
