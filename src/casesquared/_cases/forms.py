"""What a side may be besides a value: a comparison, a pattern, a blank or the rest. None is evaluated."""

import re
from collections.abc import Sequence

import numpy as np

from casesquared._base.arrays import Bools
from casesquared._base.notices import Notice
from casesquared._cases.compare import SAME_SIGN, by_size
from casesquared._cases.values import Values
from casesquared._reading.cells import cell_text, fold, tidy

REST = "*"
_COMPARISON = re.compile(r"(<=|>=|[<>≤≥]) ?(.+)")


def is_blank(value: object) -> bool:
    return not tidy(cell_text(value))


def form_of(values: Values, value: object) -> str | None:
    """The form that a value which names no cell is, if any. One that was declared missing still means itself."""
    text = tidy(value) if isinstance(value, str) else ""
    is_form = REST in text or _COMPARISON.fullmatch(text) is not None
    return text if is_form and fold(text) not in map(fold, values.missing_as) else None


def covered(values: Values, form: str, named: Bools, flag: str) -> tuple[Bools, Sequence[Notice]]:
    """The values that a comparison or a pattern takes in, and any warnings. `named` are those named outright."""
    if REST in form:
        parts = fold(form).split(REST)
        texts = [fold(label) or key for label, key in zip(values.labels, values.keys, strict=True)]
        return np.array([bool(text) and _fits(text, parts) for text in texts], bool), ()
    comparison = _COMPARISON.fullmatch(form)
    assert comparison is not None
    # A word that has its side, such as "none" among doses, does not keep the numbers from being compared.
    aside = named & np.isnan(values.numbers.values) & np.isnan(values.dates.values) & np.isnan(values.months.values)
    chosen = np.zeros(len(named), bool)
    sign = SAME_SIGN.get(comparison[1], comparison[1])
    passed = None if aside.all() else by_size(values.without(aside), sign, comparison[2], flag)
    if passed is None:
        return chosen, ()
    chosen[~aside] = passed.values
    return chosen, passed.notices


def _fits(text: str, parts: list[str]) -> bool:
    """Whether the parts occur in this order, with the first at the start and the last at the end."""
    if not text.startswith(parts[0]):
        return False
    place = len(parts[0])
    for part in parts[1:-1]:
        if (found := text.find(part, place)) < 0:
            return False
        place = found + len(part)
    return text[place:].endswith(parts[-1])
