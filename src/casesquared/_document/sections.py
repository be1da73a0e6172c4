"""The one list of sections that every format walks."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from casesquared._document import (
    association,
    balance,
    calibration,
    cases,
    cautions,
    comparison,
    conclusion,
    manuscript,
    methods,
    planning,
    sensitivity,
    yardstick,
)
from casesquared._document.blocks import Block, Document, Figure, Section, Table
from casesquared._document.comparison import ComparisonView
from casesquared._document.view import Medium, ResultView, View
from casesquared._findings.comparison import ComparedFindings
from casesquared._findings.findings import DesignFindings, Findings
from casesquared._findings.planning import PowerFindings

# The name, the title, the view that it needs, and its blocks. A section that has no blocks is left out.
SECTIONS: tuple[tuple[str, str, type | tuple[type, ...], Callable[[Any], Iterable[Block]]], ...] = (
    ("conclusion", "Conclusion", ResultView, conclusion.section),
    ("conclusion", "Results", ComparisonView, comparison.section),
    ("warnings", "Warnings", View, cautions.section),
    ("warnings", "Warnings", ComparisonView, comparison.warnings),
    ("methods", "Methods", ResultView, methods.section),
    ("methods", "Methods", ComparisonView, comparison.methods_section),
    ("results", "Results", ResultView, manuscript.results),
    ("cases", "Cases", View, cases.flow),
    ("reading", "How the data were read", View, cases.reading),
    ("design", "Design", View, cases.design),
    ("design", "Cases and design", ComparisonView, comparison.design),
    ("balance", "Balance", View, balance.section),
    ("counts", "Association and estimates", ResultView, association.section),
    ("sensitivity", "Sensitivity analysis", ResultView, sensitivity.section),
    ("yardstick", "How strong a confounder would it take?", ResultView, yardstick.section),
    ("calibration", "Calibration", ResultView, calibration.section),
    ("references", "References", ResultView, manuscript.references),
    ("references", "References", ComparisonView, comparison.references),
    ("reproducibility", "Reproducibility", ResultView, manuscript.reproducibility),
    ("reproducibility", "Reproducibility", ComparisonView, comparison.reproducibility),
)


def document(found: DesignFindings | ComparedFindings | PowerFindings, medium: Medium) -> Document:
    if isinstance(found, PowerFindings):
        return _assembled(planning.TITLE, planning.sections(found, medium), medium)
    view: View | ComparisonView
    if isinstance(found, ComparedFindings):
        view = ComparisonView(found, medium)
        title = comparison.title(view)
    elif isinstance(found, Findings):
        view = ResultView(found, medium)
        title = manuscript.title(view)
    else:
        view, title = View(found, medium), "The design"
    sections = [Section(name, head, list(make(view))) for name, head, kind, make in SECTIONS if isinstance(view, kind)]
    if medium in ("terminal", "python"):  # a terminal shows its last lines, and a page its first
        sections.sort(key=lambda section: section.name in ("conclusion", "warnings"))
    return _assembled(title, sections, medium)


def _assembled(title: str, sections: Iterable[Section], medium: Medium) -> Document:
    sections = [section for section in sections if section.blocks]
    return Document(title, "A case–case study", list(_numbered(sections)) if medium == "report" else sections)


def _numbered(sections: Iterable[Section]) -> Iterator[Section]:
    seen: Counter[str] = Counter()

    def numbered(block: Block) -> Block:
        if not isinstance(block, Table | Figure):
            return block
        kind = type(block).__name__
        seen[kind] += 1
        return replace(block, caption=f"{kind} {seen[kind]}. {block.caption}")

    return (replace(section, blocks=list(map(numbered, section.blocks))) for section in sections)
