"""The parts of a sentence that has none, guessed so as to hide too much rather than too little."""

import re
from collections.abc import Collection

from casesquared._base.messages import Count, Difference, Flag, Heading, Message, Name, Part, Value, Verb
from casesquared._base.wording import quote

_PIECE = re.compile(
    r'(?P<own>column |values of |value |holds )?(?P<quoted>"[^"]*")(?: \((?P<size>[\d.]+|no overlap)\))?'
    r'|(?<![^\s(])--(?P<flag>[a-z]+(?:-[a-z]+)*)(?: (?P<value>"[^"]*"|\d+(?:\.\d+)?\b|\w+[=_,][^\s"]*\w))?'
    r"|(?<![\w.=×-])(?<!code )(?<!given as )(?P<count>[1-9]\d{0,2}(?:,\d{3})*)(?![\w%×]|[.,]\d)"
    r"(?: (?P<noun>(?:\w+ )??(?:case|row|set|line|value|cell|formula|range))\b)?"
    r"|(?P<verb>\bis(?= left out))"
)


def guessed(sentence: str, columns: Collection[str] | None = None) -> Message:
    """Every whole number that stands by itself is taken for a count. Quoted text is a value, unless it is a column."""
    known = {quote(column): column for column in columns or ()}
    pieces: list[Part] = []
    end = 0
    for found in _PIECE.finditer(sentence):
        pieces.append(sentence[end : found.start()])
        end = found.end()
        if text := found["quoted"]:
            column = text[1:-1] if columns is None and quote(text[1:-1]) == text else known.get(text)
            name = Heading if found["own"] else Name
            pieces += [found["own"] or "", Value(text, is_quoted=False) if column is None else name(column)]
            pieces += [Difference(column or "", found["size"])] if found["size"] else []
        elif found["flag"]:
            pieces.append(Flag(found["flag"].replace("-", "_"), found["value"] or ""))
        elif found["count"]:
            noun = found["noun"] or ""
            number = int(found["count"].replace(",", ""))
            pieces.append(Count(number, noun, "" if number == 1 else noun))
        else:
            pieces.append(Verb(1, "is", "are"))
    return Message([*pieces, sentence[end:]])
