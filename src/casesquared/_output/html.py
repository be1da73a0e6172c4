"""A result as HTML: the report, and the summary in a notebook."""

import re
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING
from xml.etree import ElementTree

import jinja2
from markupsafe import Markup

from casesquared._base import numerals
from casesquared._output import displays, methods, sentences
from casesquared._output.escape import printable
from casesquared._plan.assumptions import round_steps

if TYPE_CHECKING:
    from casesquared._api.result import Outcome, Result


def report(result: "Result", svgs: Mapping[str, str]) -> str:
    """One page that needs no other file, and holds no case's record."""
    slider = round_steps(max(result.sensitivity_value or 2, 1.5), 250)
    explorer = {
        "curve": [
            [bias, f"{least:,}", numerals.share_at_least(least, result.table.exposed_narrow)]
            for bias, least in result._curve
        ],
        "cases": _inert(sentences.exposed_narrow_cases(result)),
        "exposure": _inert(sentences.Words.of(result._labels).exposure),
        "level": numerals.level(result.assumptions.alpha),
    }
    return (
        _templates()
        .get_template("report.html")
        .render(
            result=result,
            explorer=explorer,
            slider={"max": slider[-1], "step": min(round(slider[-1] - slider[-2], 9), 1)},
            figures={name: _inline(svg) for name, svg in svgs.items()},
        )
    )


def notebook(outcome: "Outcome") -> str:
    return _templates().get_template("notebook.html").render(outcome=outcome, result=outcome._as_result())


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("casesquared._output"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: _inert(value) if type(value) is str else value,
    )
    environment.globals |= {"displays": displays, "methods": methods, "numerals": numerals, "sentences": sentences}
    environment.filters["unbroken"] = _unbroken
    return environment


def _inert(text: str) -> str:
    """A left-to-right mark after Arabic or Hebrew keeps it from pulling our quotes and signs into its own order."""
    return re.sub(r'(?<=[\u0590-\u08ff\ufb1d-\ufefc])(?=[",]| =)', "\u200e", printable(text))


def _unbroken(text: str) -> Markup:
    """A browser would break a flag, an exponent or a date at its hyphen."""
    parts = re.split(r"(--[a-z-]+|[\d.]+e-\d+|\d{4}-\d\d-\d\d)", _inert(text))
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
    del root.attrib["width"], root.attrib["height"]
    return Markup(ElementTree.tostring(root, encoding="unicode"))
