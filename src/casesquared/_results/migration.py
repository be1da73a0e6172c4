"""What earlier releases stored, brought up to date.

Releases 0.1 and 0.2 stored bare words, which get their typed parts here.
Nothing else in the package reads English. Where the words leave a doubt, a report will hide too much, not too little.
"""

import math
import re
from collections.abc import Collection
from typing import Any

from casesquared._base.messages import Count, Difference, Flag, Heading, Message, Name, Part, Value, Verb, say
from casesquared._base.notices import Notice, Reason
from casesquared._base.wording import quote
from casesquared._results.comparison import ComparedFindings, with_holm
from casesquared._results.parts import SAID, Json, written_message, written_notice, written_reason

_PIECE = re.compile(
    r'(?P<own>column |values of |value |holds )?(?P<quoted>"[^"]*")(?: \((?P<size>[\d.]+|no overlap)\))?'
    r'|(?<![^\s(])--(?P<flag>[a-z]+(?:-[a-z]+)*)(?: (?P<value>"[^"]*"|\d+(?:\.\d+)?\b|\w+[=_,][^\s"]*\w))?'
    r"|(?<![\w.=×-])(?<!code )(?<!given as )(?P<count>[1-9]\d{0,2}(?:,\d{3})*)(?![\w%×]|[.,]\d)"
    r"(?: (?P<noun>(?:\w+ )??(?:case|row|set|line|value|cell|formula|range))\b)?"
    r"|(?P<verb>\bis(?= left out))"
)
# These words of the first release claimed too much:
_WITHDRAWN = {
    r", as strongly as a hidden bias of Γ = \S+ would": "",
    r", or report the bound at that Γ too": "",
    r"to be ceilings": "to be reference values",
    r"there is no finite ceiling": "its odds ratio is 0 or infinite",
}
# Its findings named options:
_WITHOUT_FLAGS = {
    r"^--method normal": "The normal method",
    r" of --ratio \d+": "",
    r'^--missing ("[^"]*")': r"Declaring \1 missing",
}
# And a remedy was any clause or later sentence that named one.
_REMEDY = re.compile(
    r'; (?P<clause>(?:"[^"]*"|[^;."])*--(?:"[^"]*"|[^."])*)'
    r'|(?<=\.) (?P<sentence>(?:"[^"]*"|[^."])*--(?:"[^"]*"|[^."])*|Publish the exact one)\.'
)


def with_parts(document: Json) -> Json:
    """The document as this release would have written it. Parts that it has are kept."""
    results = [each["result"] for each in document.get("results", ()) if each["result"]]
    columns = {each["column"] for result in (document, *results) for each in result.get("columns", ())}

    def notice(stored: Json) -> Json:
        return {"parts": {key: written_message(_guessed(stored[key], columns)) for key in SAID}} | stored

    def account(stored: Json) -> Json:
        return {"parts": written_message(_account(stored["read_as"]))} | stored

    def excluded(stored: Json) -> Json:
        return written_reason(_reason(stored["reason"], columns)) | stored

    new = dict(document)
    if "notices" in document:
        new["notices"] = list(map(notice, document["notices"]))
    else:
        new["notices"] = [written_notice(_notice(each, columns)) for each in document["warnings"]]
    if "columns" in document:
        new["columns"] = list(map(account, document["columns"]))
    if rows := document.get("rows"):
        lists = rows.keys() & {"excluded", "excluded_by_type"}
        new["rows"] = rows | {key: list(map(excluded, rows[key])) for key in lists}
    if results:
        new["results"] = [
            each | {"result": each["result"] and with_parts(each["result"])} for each in document["results"]
        ]
    return new


def holm_corrected(found: ComparedFindings) -> dict[str, Any]:
    """The fields to change in a comparison whose Holm's adjustment left out an allowance, as up to release 0.3."""
    results = with_holm([(each._keys, each.result) for each in found.results])
    logs = ([each.log10_holm_p_value or 0.0 for each in some] for some in (results, found.results))
    if all(math.isclose(right, stored) for right, stored in zip(*logs, strict=True)):
        return {}
    finding = say(
        "The stored Holm's p-values left out the allowance for imbalance, and were too small. Those shown here are "
        "corrected."
    )
    notices = (*found.notices, Notice("corrected", finding))
    return {"results": results, "notices": notices, "warnings": (*found.warnings, str(finding))}


def _guessed(sentence: str, columns: Collection[str]) -> Message:
    """Every whole number that stands by itself is taken for a count. Quoted text is a value, unless it is a column."""
    known = {quote(column): column for column in columns}
    pieces: list[Part] = []
    end = 0
    for found in _PIECE.finditer(sentence):
        pieces.append(sentence[end : found.start()])
        end = found.end()
        if text := found["quoted"]:
            column = known.get(text)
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


def _account(read_as: str) -> Message:
    """How a column was read. Any number in it that is no count, such as the end of a range, is from the data."""
    pieces: list[Part] = []
    for part in _guessed(read_as, ()).parts:
        if isinstance(part, str):
            texts = re.split(r"(-?\d(?:[\d.e+-]*\d)?)", part)  # every second one is a number
            pieces += [Value(text, is_quoted=False) if place % 2 else text for place, text in enumerate(texts)]
        else:
            pieces.append(part)
    return Message(pieces)


def _notice(warning: str, columns: Collection[str]) -> Notice:
    """From a warning of the first release."""
    for pattern, words in (_WITHDRAWN | _WITHOUT_FLAGS).items():
        warning = re.sub(pattern, words, warning)
    said, opening, strata = warning.partition(" By stratum")
    remedies = [found["clause"] or found["sentence"] for found in _REMEDY.finditer(said)]
    remedy = " ".join(f"{each[0].upper()}{each[1:]}." for each in remedies)
    return Notice(
        "stored", *(_guessed(each, columns) for each in (_REMEDY.sub("", said), remedy, (opening + strata).strip()))
    )


def _reason(words: str, columns: Collection[str]) -> Reason:
    """Every reason began with the name of its column."""
    column = max((name for name in columns if words.startswith(f"{name} ")), key=len, default="")
    rest = words.removeprefix(column)
    if rest.startswith(" is missing"):
        return Reason(words, "missing", column)
    if rest.startswith(" is neither"):
        return Reason(words, "neither", column)
    if rest.startswith(" is not "):
        return Reason(words, "subgroup", column, value=rest.removeprefix(" is not "))
    if found := re.fullmatch(r" (not in|\S+) (.*) does not hold", rest, re.DOTALL):
        return Reason(words, "condition", column, *found.groups())
    return Reason(words, "other", column)
