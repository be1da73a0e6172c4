"""A document as Markdown, for a notebook of R. It has no figures."""

from casesquared._report.blocks import Block, Bullets, Document, Paragraph, Parameters, TextTable
from casesquared._report.escape import for_markdown
from casesquared._report.renderers import exports


def render(document: Document) -> str:
    """A section's title is in bold, since a heading would break into the outline of the user's own document."""
    parts = []
    for section in document.sections:
        parts += [f"**{for_markdown(section.title)}**", *map(_block, section.blocks)]
    return "\n\n".join(part.rstrip() for part in parts if part) + "\n"


def _block(block: Block) -> str:
    match block:
        case Paragraph(text):
            return _line(text)
        case Bullets(items):
            return "\n".join(f"- {_line(item)}" for item in items)
        case Parameters(meanings):
            return "\n".join(f"- {each.sign}. {_line(each.in_general())}" for each in meanings)
        case TextTable():
            return f"*{for_markdown(block.caption)}*\n\n{exports.markdown(block)}"
    return ""


def _line(text: str) -> str:
    """A user's words may begin with a sign that would start a heading or a list."""
    return for_markdown(text) if text[:1].isalpha() else f"&#8203;{for_markdown(text)}"
