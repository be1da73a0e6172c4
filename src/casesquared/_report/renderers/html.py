"""A document as HTML: the report, and the summary in a notebook."""

import re
from collections.abc import Mapping
from functools import cache
from xml.etree import ElementTree

import jinja2
from markupsafe import Markup

from casesquared._report.blocks import Document
from casesquared._report.escape import in_order


def report(document: Document, svgs: Mapping[str, str]) -> str:
    """One page that needs no other file, and holds no case's record."""
    figures = {name: _inline(svg) for name, svg in svgs.items()}
    return _templates().get_template("report.html").render(document=document, figures=figures)


def notebook(document: Document) -> str:
    return _templates().get_template("notebook.html").render(document=document, figures={})


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("casesquared._report.renderers"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: in_order(value) if type(value) is str else value,
    )
    environment.filters |= {"unbroken": _unbroken, "inert": in_order, "kind": lambda block: type(block).__name__}
    return environment


def _unbroken(text: str) -> Markup:
    """A browser would break a flag, an exponent or a date at its hyphen, and an equation at its sign."""
    parts = re.split(r"(--[a-z-]+|[\d.]+e-\d+|\d{4}-\d\d-\d\d|\(N = [^)]*\)|\bp [<=] [\d.]+(?:e-\d+)?)", in_order(text))
    kept = Markup('<span style="white-space: nowrap">{}</span>')
    return Markup().join(kept.format(part) if place % 2 else part for place, part in enumerate(parts))


def _inline(svg: str) -> Markup:
    """An SVG file as an element of the page: no namespaces, page-wide styles or ids that figures share."""
    root = ElementTree.fromstring(svg)  # our own output
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
        if element.tag == "g":
            element.attrib.pop("id", None)
    for parent in root.iter("defs"):
        for style in parent.findall("style"):
            parent.remove(style)
    root.set("style", f"--points: {root.attrib.pop('width').removesuffix('pt')}")
    del root.attrib["height"]
    return Markup(ElementTree.tostring(root, encoding="unicode"))
