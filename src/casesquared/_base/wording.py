"""Pieces of messages. Text from a user's file is always quoted, and never at full length."""

import re
from collections.abc import Sequence

SEE_COLUMNS = "To see every column and its values, run casesquared columns FILE."

_LONGEST = 60
# Text in quotes is the user's, and is passed over whole.
_FLAG = re.compile(
    r'"[^"]*"|(?<![^\s(])--(?P<flag>[a-z]+(?:-[a-z]+)*)'
    r'(?: (?:(?P<literal>"[^"]*"|\d+(?:\.\d+)?\b)|(?P<word>\w+[=_,][^\s"]*\w)))?'
)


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


def in_keywords(message: str) -> str:
    """A message for Python. Messages are written for the command, with any value straight after its flag.

    >>> in_keywords('Give --header-row 3, --missing pair=0 or --exact, as "--id" is a value.')
    'Give header_row=3, missing="pair=0" or `exact`, as "--id" is a value.'
    """

    def keyword(found: re.Match[str]) -> str:
        if found["flag"] is None:
            return found[0]
        name = "path" if found["flag"] == "out" else found["flag"].replace("-", "_")
        value = found["literal"] or (found["word"] and f'"{found["word"]}"')
        return f"{name}={value}" if value else f"`{name}`"

    return _FLAG.sub(keyword, message).replace("run casesquared columns FILE", "call casesquared.columns(data)")
