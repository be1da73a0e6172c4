"""Pieces of messages. Text from a user's file is always quoted, and never at full length."""

import re
from collections.abc import Sequence

_LONGEST = 60


def quote(value: object) -> str:
    """The value in quotes, cut short, with control characters spelled out."""
    text = str(value)
    if len(text) > _LONGEST:
        text = text[: _LONGEST - 1] + "…"
    return '"' + "".join(c if c.isprintable() else repr(c)[1:-1] for c in text) + '"'


def listing(items: Sequence[str], *, total: int | None = None, most: int = 12) -> str:
    """Join items as "a, b and c", or as "a, b and 7 more". `total` counts items that were not passed too."""
    shown = list(items[:most])
    rest = (len(items) if total is None else total) - len(shown)
    if rest:
        shown.append(f"{rest:,} more")
    return " and ".join([", ".join(shown[:-1]), shown[-1]]) if len(shown) > 1 else "".join(shown)


def quoted(values: Sequence[object], *, most: int = 12) -> str:
    """A listing of values, each in quotes."""
    return listing([quote(value) for value in values[:most]], total=len(values), most=most)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def is_plain(value: str) -> bool:
    """Whether it could name nobody, as a small number, a band and a usual answer cannot.

    >>> [is_plain(value) for value in ("7", "18-64", "9999", "unknown", "90210", "keeper")]
    [True, True, True, True, False, False]
    """
    number = r"-?\d{1,3}(\.\d+)?"
    words = "unknown|missing|other|none|yes|no|true|false|male|female|[a-z]"
    return re.fullmatch(rf"[<>≤≥]?{number}(-{number}|\+)?( ?[a-z/%]{{1,5}})?|-?9+|{words}", value.lower()) is not None
