"""The number that the gate puts in the place of one that must not be shared."""

import math
from dataclasses import dataclass, is_dataclass, replace
from typing import Any, TypeVar

MARK = "‡"
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Hidden:
    """It prints as the mark in any format. What is computed from it is hidden too, and it passes no comparison."""

    text: str = MARK
    """A p-value keeps the few digits that a journal would print."""

    def __format__(self, _: str = "") -> str:
        return MARK

    def __float__(self) -> float:
        return math.nan

    def _stays_hidden(self, *_: object) -> "Hidden":
        return Hidden()

    def __lt__(self, _: object) -> bool:
        return False

    __str__ = __format__
    __le__ = __gt__ = __ge__ = __lt__
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _stays_hidden
    __floordiv__ = __rfloordiv__ = __abs__ = __round__ = __floor__ = __ceil__ = _stays_hidden


HIDDEN: Any = Hidden()


def is_hidden(*numbers: object) -> bool:
    return any(isinstance(number, Hidden) for number in numbers)


def hide(value: _Value, when: bool, *names: str) -> _Value:
    """A number, or all the numbers of a finding, or those of its named fields. What is undefined stays so."""
    if not when or value is None or isinstance(value, str | bool | tuple):
        return value
    if is_dataclass(value) and not isinstance(value, type | Hidden):
        return replace(value, **{name: hide(getattr(value, name), True) for name in names or vars(value)})
    hidden: _Value = HIDDEN
    return hidden
