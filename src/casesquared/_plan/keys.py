"""What tells one result of a comparison from the others."""

from typing import Literal, NamedTuple

KeyKind = Literal["exposure", "type", "level", "subgroup"]


class Key(NamedTuple):
    kind: KeyKind
    column: str
    value: str
    """A value or a band of that column. For an exposure, it is the column's name again."""


Keys = tuple[Key, ...]


def value_of(keys: Keys, kind: KeyKind) -> str | None:
    return next((key.value for key in keys if key.kind == kind), None)


def without(keys: Keys, *kinds: KeyKind) -> Keys:
    return tuple(key for key in keys if key.kind not in kinds)
