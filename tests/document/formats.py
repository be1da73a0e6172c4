"""Each format as the words that a reader gets from it."""

import html
import re
import zipfile

from casesquared._report.blocks import Bullets, Facts, Figure, Paragraph, Parameters, TextTable
from casesquared._report.renderers import text
from casesquared._report.sections.contents import document


def flat(words):
    return " ".join(words.split())


def untagged(page):
    page = re.sub(r"<(style|script)\b.*?</\1>", " ", page, flags=re.DOTALL)
    return flat(html.unescape(re.sub(r"<[^>]*>", " ", re.sub(r"</?span[^>]*>", "", page))))


def from_word(path):
    with zipfile.ZipFile(path) as file:
        body = file.read("word/document.xml").decode()
    return flat(html.unescape(re.sub(r"<[^>]*>", "", re.sub(r"</w:p>|<w:br/>|<w:tab/>", " ", body))))


def words_of(block):
    match block:
        case Paragraph():
            return [block.text]
        case Bullets():
            return block.items
        case Facts():
            return [part for fact in block.items for part in fact]
        case Parameters():
            return [each.in_general() for each in block.meanings]
        case Figure():
            steps = getattr(block.chart, "steps", ())
            drawn = [line for step in steps for line in (*step.left, *step.lines)]
            return [
                *drawn,
                getattr(block.chart, "remark", "") * (not getattr(block.chart, "sensitivity_value", 0)),
                block.caption,
            ]
    return [block.caption, *block.header, *(cell for line in block.lines for cell in line.cells), block.key]


def report(result, *, only=None, but=()):
    """The report before it is rendered, which costs far less than saving it."""
    made = document(result, "report")
    chosen = [each for each in made.sections if each.name in (only or [each.name]) and each.name not in but]
    parts = [words for section in chosen for block in section.blocks for words in words_of(block)]
    return flat(" ".join([made.title * (only is None), *parts]))


def for_analyst(result):
    terminal = text.render(document(result, "terminal"))
    return {"terminal": flat(terminal), "python": flat(str(result)), "notebook": untagged(result._repr_html_())}


def saved(result, folder):
    result.save(folder)
    return {"html": untagged((folder / "report.html").read_text("utf-8")), "word": from_word(folder / "report.docx")}


def unfolded(latex):
    """A wide table has its cells broken over lines, and the later lines have no label."""
    _, header, body, key = latex.split(r"\hline")
    rows = []
    for part in (header, body):
        for place, line in enumerate(part.split("\\\\\n")):
            cells = line.split("&")
            if place and len(cells) > 1 and (part is header or not cells[0].replace(r"\quad", "").strip()):
                cells = [f"{above} {below}" for above, below in zip(rows.pop(), cells, strict=True)]
            rows.append(cells)
    return " ".join([*(cell for row in rows for cell in row), key])


def exported(result, name):
    latex = result.to_latex(name).replace("$-$", "-").replace(r"\%", "%").replace("{,}", ",")
    return {"markdown": flat(result.to_markdown(name).replace("\\", "")), "latex": flat(unfolded(latex))}


def tables(result, medium):
    return {table.name: table for table in document(result, medium).all(TextTable)}


def columns(table):
    return {name: [line.cells[place] for line in table.lines] for place, name in enumerate(table.header)}


def numbers(words):
    """Only the numbers, so that a row reads the same in every format."""
    found = re.findall(r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e-\d+)?", words.replace("−", "-"))
    return f" {' '.join(found)} "
