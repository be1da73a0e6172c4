"""The one list of sections that every format walks."""

from collections.abc import Callable, Iterable
from typing import Any

from casesquared._document import balance, calibration, cases, conclusion, methods, sensitivity
from casesquared._document.blocks import Block, Document, Section
from casesquared._document.view import Medium, ResultView, View
from casesquared._findings.findings import DesignFindings, Findings

# The name, the title, what it needs, and its blocks. A section that has no blocks is left out.
SECTIONS: tuple[tuple[str, str, type[View], Callable[[Any], Iterable[Block]]], ...] = (
    ("cases", "Cases", View, cases.flow),
    ("reading", "How the data were read", View, cases.reading),
    ("design", "Design", View, cases.design),
    ("balance", "Balance", View, balance.section),
    ("counts", "2×2 table", ResultView, sensitivity.counts),
    ("sensitivity", "Sensitivity analysis", ResultView, sensitivity.section),
    ("calibration", "Calibration", ResultView, calibration.section),
    ("conclusion", "Conclusion", ResultView, conclusion.section),
    ("warnings", "Warnings", View, conclusion.warnings),
    ("methods", "Methods", ResultView, methods.section),
)


def document(found: DesignFindings, medium: Medium) -> Document:
    view = ResultView(found, medium) if isinstance(found, Findings) else View(found, medium)
    sections = [
        Section(name, title, list(blocks(view))) for name, title, kind, blocks in SECTIONS if isinstance(view, kind)
    ]
    if medium not in ("terminal", "python"):  # a terminal shows its last lines, and a page its first
        sections.sort(key=lambda section: section.name not in ("conclusion", "warnings"))
    return Document(
        f"How many {view.narrow} cases did the exposure cause?",
        "Case² study" + (f" of {found.source.file}" if found.source.file else ""),
        [section for section in sections if section.blocks],
    )
