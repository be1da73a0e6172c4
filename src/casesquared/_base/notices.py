"""Warnings and reasons for exclusion, as values."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Self

from casesquared._base.messages import NOTHING, Message, joined


@dataclass(frozen=True)
class Notice:
    """Something that qualifies a result. Each field but `kind` is whole sentences."""

    kind: str
    """A word or two for programs, such as "imbalance"."""
    finding: Message
    """Fit for a manuscript: it names no option and no case."""
    remedy: Message = NOTHING
    """What to do about it. Only the person who runs the analysis sees this."""
    private: Message = NOTHING
    """Details that could single out a person, such as a row or a small stratum. No shared document has them."""

    @property
    def message(self) -> Message:
        return joined([self.finding, self.private, self.remedy])

    def __str__(self) -> str:
        return str(self.message)


def in_python(notices: Iterable[Notice]) -> tuple[str, ...]:
    return tuple(notice.message.for_python() for notice in notices)


ReasonKind = Literal["missing", "neither", "condition", "subgroup", "level", "type", "repeat", "weight", "other"]


class Reason(str):
    """Why rows were excluded. It is a string in the terminal's words, such as "age >= 18 does not hold".

    In `column`, the rows are "missing", or on "neither" side, or fail the "condition" of `sign` and `value` as the
    user typed it, or lie outside the "subgroup" of the data's `value`. Any "other" reason has only its words.
    """

    __slots__ = ("column", "kind", "sign", "value")
    kind: ReasonKind
    column: str
    sign: str
    value: str

    def __new__(cls, words: str, kind: ReasonKind, column: str, sign: str = "", value: str = "") -> Self:
        reason = super().__new__(cls, words)
        reason.kind, reason.column, reason.sign, reason.value = kind, column, sign, value
        return reason

    def __reduce__(self) -> tuple[type[Self], tuple[str, ...]]:
        return type(self), (str(self), self.kind, self.column, self.sign, self.value)
