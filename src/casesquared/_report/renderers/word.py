"""A document as a Word file. Its looks are in templates/word-styles.xml."""

import io
import math
import zipfile
from collections.abc import Iterator, Mapping
from importlib import resources
from typing import Any, assert_never

import docx
import numpy as np
from docx.document import Document as WordFile
from docx.oxml.ns import nsdecls, qn
from docx.oxml.parser import parse_xml
from docx.shared import Inches, Mm, Twips
from PIL import Image

from casesquared._report.blocks import Block, Bullets, Document, Facts, Figure, Paragraph, Parameters, TextTable
from casesquared._report.escape import printable
from casesquared._report.renderers import word_markup as markup
from casesquared._report.renderers.word_markup import paragraph, runs
from casesquared._report.renderers.word_stamp import MARK, stamped

_TALLEST = 8.2  # inches of a figure, which leaves room on its page for a heading and a caption
_STYLES = {"plain": "Normal", "heading": "Heading2", "reference": "Bibliography"}  # other roles name their style


def report(document: Document, pngs: Mapping[str, bytes]) -> bytes:
    file = _blank(printable(document.title))
    _add(file, paragraph(runs(document.title), "Title") + paragraph(runs(document.subtitle), "Subtitle"))
    for section in document.sections:
        _add(file, paragraph(runs(section.title), "Heading1"))
        for block in section.blocks:
            if isinstance(block, Figure):
                _add_picture(file, pngs[block.chart.name], block.caption)
            _add(file, _markup(block))
    return _saved(file)


def _markup(block: Block) -> str:
    match block:
        case Paragraph(text, role):
            return paragraph(runs(text), _STYLES.get(role, role.title()), markup.KEEP * text.endswith(":"))
        case Bullets(items):
            return "".join(paragraph(runs(item), "ListBullet") for item in items)
        case Parameters(meanings):
            lines = [runs(each.sign, "<w:b/>") + "<w:r><w:tab/></w:r>" + runs(each.in_general()) for each in meanings]
            return "".join(paragraph(line, "Parameter", markup.KEEP * (line != lines[-1])) for line in lines)
        case Facts():
            return markup.facts(block)
        case TextTable():
            return markup.table(block)
        case Figure():
            return markup.caption(block.caption)
    assert_never(block)


def _elements(xml: str) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w')}>{xml}</w:body>"))


def _add(file: WordFile, xml: str) -> None:
    for element in _elements(xml):
        file.element.body.sectPr.addprevious(element)


def _add_picture(file: WordFile, png: bytes, description: str) -> None:
    for place, (part, inches) in enumerate(_pages(png)):
        holder = file.add_paragraph(style="Figure")
        if place:
            holder.paragraph_format.page_break_before = True
        picture = holder.add_run().add_picture(io.BytesIO(part), width=Inches(inches))
        picture._inline.attrib.update({"distL": "0", "distR": "0"})  # or LibreOffice shifts it into the margin
        picture._inline.docPr.set("descr", printable(description))


def _pages(png: bytes) -> Iterator[tuple[bytes, float]]:
    """A picture and its width. One that is far taller than a page is cut between its lines, not shrunk."""
    image = Image.open(io.BytesIO(png))
    width, height = image.size
    dots = max(image.info["dpi"][0], width / Twips(markup.WIDTH).inches)
    if height / dots < 1.3 * _TALLEST:
        yield png, width / max(dots, height / _TALLEST)
        return
    light = np.asarray(image.convert("L")).sum(axis=1)
    top, page = 0, int(_TALLEST * dots)
    while top < height:
        end = top + (height - top) // math.ceil((height - top) / page)
        if end < height:
            end -= int(light[end : end - 100 : -1].argmax())
        part = io.BytesIO()
        image.crop((0, top, width, end)).save(part, "png", compress_level=1)
        yield part.getvalue(), width / dots
        top = end


def _blank(title: str) -> WordFile:
    """python-docx's empty file with our styles and page, and without the traces of whoever made it."""
    file = docx.Document()
    ours = parse_xml(resources.files(__package__).joinpath("templates/word-styles.xml").read_bytes())
    for style in ours:
        if (old := file.styles.element.get_by_id(style.get(qn("w:styleId")))) is not None:
            old.delete()
    file.styles.element.extend(ours)
    for setting in file.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
        setting.set(qn("w:val"), "15")  # or Word opens it as a file of 2010

    page = file.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Twips((Mm(210).twips - markup.WIDTH) // 2)
    page.top_margin = page.bottom_margin = Mm(23)
    page.footer.paragraphs[0]._p.extend(_elements(markup.field("PAGE", "1")))

    file.core_properties._element.clear()
    file.core_properties.title = title[:255]  # python-docx refuses more
    file.core_properties.identifier = MARK
    for links in (file.part.package.rels, file.part.rels):
        for key, link in list(links.items()):
            if link.reltype.endswith(("thumbnail", "extended-properties", "stylesWithEffects", "customXml")):
                del links[key]
    return file


def _saved(file: WordFile) -> bytes:
    """Packed again without the time of day, so that one result always gives the same bytes."""
    dated, undated = io.BytesIO(), io.BytesIO()
    file.save(dated)
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name, content in stamped({name: source.read(name) for name in source.namelist()}).items():
            packing = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
            target.writestr(zipfile.ZipInfo(name), content, packing)
    return undated.getvalue()
