"""The one list of sections, which every format walks, for one result or many."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from casesquared._report.blocks import Block, Document, Figure, Paragraph, Section, TextTable
from casesquared._report.gate.gate import passed
from casesquared._report.gate.hidden import MARK, is_hidden
from casesquared._report.sections import (
    association,
    balance,
    cases,
    conclusion,
    manuscript,
    methods,
    others,
    planning,
    sensitivity,
)
from casesquared._report.sections.planning import Planning
from casesquared._report.sections.report import Report, Results
from casesquared._report.sections.view import Medium, Reader, sentences
from casesquared._results.comparison import ComparedFindings
from casesquared._results.findings import DesignFindings, Findings
from casesquared._results.planning import PowerFindings

# The name, the title, the kind of reader that it needs, and its blocks. A section that has no blocks is left out.
SECTIONS: tuple[tuple[str, str, type[Reader], Callable[[Any], Iterable[Block]]], ...] = (
    ("conclusion", "Conclusion", Results, conclusion.section),
    ("warnings", "Warnings", Report, conclusion.warnings),
    ("methods", "Methods", Results, methods.section),
    ("results", "Results", Results, manuscript.results),
    ("cases", "Cases", Report, cases.flow),
    ("reading", "How the data were read", Report, cases.reading),
    ("design", "Design", Report, cases.design),
    ("balance", "Balance", Report, balance.section),
    ("counts", "Association", Results, association.section),
    ("sensitivity", "Sensitivity analysis", Results, sensitivity.section),
    ("yardstick", "How strong a confounder would it take?", Results, others.benchmarks),
    ("calibration", "Calibration", Results, others.calibration),
    ("analyses", "Other analyses", Results, others.analyses),
    ("references", "References", Results, manuscript.references),
    ("reproducibility", "Reproducibility", Results, manuscript.reproducibility),
    ("warnings", "Warnings", Planning, planning.warnings),
    ("conclusion", "For a protocol", Planning, planning.conclusion),
    ("power", "Power", Planning, planning.section),
    ("methods", "Methods", Planning, planning.methods),
    ("references", "References", Planning, planning.references),
    ("reproducibility", "Reproducibility", Planning, planning.reproducibility),
)


def report_of(found: DesignFindings | ComparedFindings, medium: Medium) -> Any:
    if isinstance(found, Findings | ComparedFindings):
        return Results(medium, passed(found, is_shared=Reader(medium).is_shared))
    # What `match` prints is the only report that it has.
    return Report(medium, passed(found, is_shared=bool(found.presentation.suppress_below) or Reader(medium).is_shared))


def document(found: DesignFindings | ComparedFindings | PowerFindings, medium: Medium) -> Document:
    if isinstance(found, PowerFindings):  # it has no cases, and so needs no gate
        return assembled(Planning(medium, found), planning.TITLE)
    report = report_of(found, medium)
    title = manuscript.title(report) if isinstance(report, Results) else "The design"
    return assembled(report, title, report.whole.below)


def assembled(reader: Reader, title: str, suppress_below: int = 0) -> Document:
    key = f"{MARK} Hidden: a count below {suppress_below}, or a number from which one could be worked out."
    sections = []
    for name, heading, kind, make in SECTIONS:
        if isinstance(reader, kind) and (blocks := list(make(reader))):
            sections.append(Section(name, heading, _with_key(blocks, key) if suppress_below else blocks))
    if reader.medium in ("terminal", "python"):  # a terminal shows its last lines, and a page its first
        sections.sort(key=lambda section: section.name in ("conclusion", "warnings"))
    return Document(title, "A case–case study", list(_numbered(sections)) if reader.is_report else sections)


def _with_key(blocks: Sequence[Block], key: str) -> list[Block]:
    """Explain the mark wherever it stands. A table or a figure may travel alone."""
    keyed, needs_aside = [], False
    for block in blocks:
        if isinstance(block, TextTable):
            rows = [{name: MARK if is_hidden(cell) else cell for name, cell in row.items()} for row in block.records]
            own = key if MARK in f"{block.header}{block.lines}" else ""
            block = replace(block, records=rows, key=sentences(block.key, own))
        elif isinstance(block, Figure) and MARK in str(block.chart):
            block = replace(block, caption=sentences(block.caption, key))
        else:
            needs_aside = needs_aside or MARK in str(block)
        keyed.append(block)
    return [*keyed, Paragraph(key, "aside")] if needs_aside else keyed


def _numbered(sections: Sequence[Section]) -> Iterator[Section]:
    """Number the tables and figures, and fill in what `see` left in the paragraphs."""
    seen: Counter[str] = Counter()
    numbers: dict[str, str] = {}

    def numbered(block: Block) -> Block:
        if not isinstance(block, TextTable | Figure):
            return block
        kind, name = ("Table", block.name) if isinstance(block, TextTable) else ("Figure", block.chart.name)
        seen[kind] += 1
        numbers.setdefault(name, f" ({kind} {seen[kind]})")
        return replace(block, caption=f"{kind} {seen[kind]}. {block.caption}")

    def referring(block: Block) -> Block:
        if not isinstance(block, Paragraph):
            return block
        return replace(block, text=re.sub(r"\0see (\w+)\0", lambda found: numbers.get(found[1], ""), block.text))

    sections = [replace(section, blocks=list(map(numbered, section.blocks))) for section in sections]
    return (replace(section, blocks=list(map(referring, section.blocks))) for section in sections)
