"""The warnings, in the words that each reader gets."""

import re
from collections.abc import Iterator, Sequence

from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._document.blocks import Block, Paragraph
from casesquared._document.suppression import MARK
from casesquared._document.view import View

# A whole number that stands by itself and outside quotes, with the words that would betray a count of 1.
_COUNT = re.compile(
    r'"[^"]*"|(?<![\w.=×-])(?<!code )(?<!given as )(?P<count>[1-9][\d,]*)(?<!,)(?![\w%×]|\.\d)'
    r"(?P<noun>(?: \w+)?? (?:case|row|set|line|value|cell|formula|range)\b)?|(?P<verb> is(?= left out))"
)
# A name in quotes, and any standardized difference after it. "The column" is followed by the column's own name.
_NAME = re.compile(r'(?P<own>column |values of |value |holds )?(?P<name>"[^"]*")(?P<size> \((?:[\d.]+|no overlap)\))?')

# The first release stored only sentences. These claimed too much:
_WITHDRAWN = {
    r", as strongly as a hidden bias of Γ = \S+ would": "",
    r", or report the bound at that Γ too": "",
    r"to be ceilings": "to be reference values",
    r"there is no finite ceiling": "its odds ratio is 0 or infinite",
}
# And these were for the analyst alone:
_UNSHARED = {
    r" By stratum: .*": "",
    r"^--method normal(.*) Publish the exact one\.": r"The normal method\1",
    r" of --ratio \d+": "",
    r'^--missing ("[^"]*")': r"Declaring \1 missing",
    r'; (?:"[^"]*"|[^;."])*--(?:"[^"]*"|[^."])*': "",
    r'(?<=\.) (?:"[^"]*"|[^."])*--(?:"[^"]*"|[^."])*\.': "",
}


def section(view: View) -> Iterator[Block]:
    return blocks([view], view.found.notices, view.found.warnings)


def blocks(views: Sequence[View], notices: Sequence[Notice], warnings: Sequence[str]) -> Iterator[Block]:
    """The command sends them to standard error instead."""
    if views[0].medium == "terminal":
        return
    said = [_reworded(warning, _WITHDRAWN) for warning in warnings]
    if views[0].is_shared:
        said = [_shared(views, notice) for notice in notices]
    yield from (Paragraph(warning, "warning") for warning in dict.fromkeys(said))
    if views[0].hidden.below and any(MARK in warning for warning in said):
        yield Paragraph(f"{MARK} A count that is hidden, since it could be small or give back a small one.", "aside")


def _shared(views: Sequence[View], notice: Notice) -> str:
    finding = _reworded(notice.finding, _WITHDRAWN | _UNSHARED) if notice.kind == "stored" else notice.finding
    words = {quote(column): quote(name) for view in views for column, name in view.found.labels.words.items()}
    guarded = {quote(column) for view in views for column, _ in view.hidden.earlier}

    def named(found: re.Match[str]) -> str:
        name = found["own"] + found["name"] if found["own"] else words.get(found["name"], found["name"])
        return name + (found["size"] or "") * (found["name"] not in guarded)

    finding = _NAME.sub(named, finding)
    return _masked(finding, _in_the_flow(views, notice)) if views[0].hidden.below else finding


def _in_the_flow(views: Sequence[View], notice: Notice) -> set[str]:
    """The counts of a notice that the flow diagram shows anyway."""
    made = views[0].found.design
    if len(views) > 1 or views[0].hidden.before or notice.kind not in ("unmatched", "no_overlap"):
        return set()
    return {f"{made.unmatched_narrow:,}", f"{made.narrow + made.unmatched_narrow:,}"}


def _masked(sentence: str, shown: set[str]) -> str:
    def mask(found: re.Match[str]) -> str:
        if found["count"] is None or found["count"] in shown:
            return " are" if found["verb"] else found[0]
        return MARK + (f"{found['noun']}s" if found["noun"] else "")

    return _COUNT.sub(mask, sentence)


def _reworded(sentence: str, changes: dict[str, str]) -> str:
    for pattern, words in changes.items():
        sentence = re.sub(pattern, words, sentence)
    return sentence
