"""The warnings, in the words that each reader gets."""

from collections.abc import Iterator, Sequence

from casesquared._base.messages import Count, Difference, Name, Part, Verb
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._document.blocks import Block, Paragraph
from casesquared._document.suppression import MARK
from casesquared._document.view import View


def section(view: View) -> Iterator[Block]:
    return blocks([view], view.found.notices, view.found.warnings)


def blocks(views: Sequence[View], notices: Sequence[Notice], warnings: Sequence[str]) -> Iterator[Block]:
    """The command sends them to standard error instead."""
    if views[0].medium == "terminal":
        return
    # A stored notice lacks the claims that its warning made, and that were withdrawn since.
    said = [str(each) for each in notices if each.kind == "stored"] or warnings
    if views[0].is_shared:
        said = [_shared(views, notice) for notice in notices]
    yield from (Paragraph(warning, "warning") for warning in dict.fromkeys(said))
    if views[0].hidden.below and any(MARK in warning for warning in said):
        yield Paragraph(f"{MARK} A count that is hidden, since it could be small or give back a small one.", "aside")


def _shared(views: Sequence[View], notice: Notice) -> str:
    words = {column: name for view in views for column, name in view.found.labels.words.items()}
    guarded = {column for view in views for column, _ in view.hidden.earlier}
    is_suppressed, shown = bool(views[0].hidden.below), _in_the_flow(views, notice)

    def show(part: Part) -> str:
        match part:
            case Count() if is_suppressed and part.number and part.number not in shown:
                return part.hidden(MARK)
            case Verb() if is_suppressed:
                return part.plural
            case Name():
                return quote(words.get(part.column, part.column))
            case Difference() if part.column in guarded:
                return ""
        return str(part)

    return notice.finding.render(show)


def _in_the_flow(views: Sequence[View], notice: Notice) -> set[int]:
    """The counts of a notice that the flow diagram shows anyway."""
    made = views[0].found.design
    if len(views) > 1 or views[0].hidden.before or notice.kind not in ("unmatched", "no_overlap"):
        return set()
    return {made.unmatched_narrow, made.narrow + made.unmatched_narrow}
