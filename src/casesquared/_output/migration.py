"""Results of releases 0.1 and 0.2, which stored only sentences. Nothing else in the package reads English."""

import re
from collections.abc import Collection

from casesquared._base.english import guessed
from casesquared._base.notices import Notice, Reason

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


def notice_of(warning: str, columns: Collection[str]) -> Notice:
    """From a warning of the first release."""
    for pattern, words in (_WITHDRAWN | _WITHOUT_FLAGS).items():
        warning = re.sub(pattern, words, warning)
    said, opening, strata = warning.partition(" By stratum")
    remedies = [found["clause"] or found["sentence"] for found in _REMEDY.finditer(said)]
    remedy = " ".join(f"{each[0].upper()}{each[1:]}." for each in remedies)
    return Notice(
        "stored", *(guessed(each, columns) for each in (_REMEDY.sub("", said), remedy, (opening + strata).strip()))
    )


def reason_of(words: str, columns: Collection[str]) -> Reason:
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
