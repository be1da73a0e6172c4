"""The files that a result is saved as."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from casesquared._base.errors import InputError, StudyWarning, checking
from casesquared._base.paths import Inputs
from casesquared._base.wording import listing, quote
from casesquared._plan import study_file
from casesquared._plan.plan import Plan
from casesquared._plan.study_stamp import may_replace
from casesquared._report.blocks import Block, Document, Figure, Paragraph, Rendered
from casesquared._report.renderers import exports
from casesquared._report.renderers.word_stamp import may_be_edited
from casesquared._report.saving.writing import Writer, write_files

if TYPE_CHECKING:
    import pandas as pd

WORD = "report.docx"
STUDY = "study.toml"
SPARE_STUDY = "study.new.toml"
"""For the study of a run, where the usual name holds another that the user wrote or edited."""
RESULT_FILES = (
    "report.html",
    WORD,
    "results.json",
    STUDY,
    "matched.csv",
    *(f"{table}.{ending}" for table in exports.TABLES for ending in ("csv", "md", "tex")),
    *(
        f"{figure}.{ending}"
        for figure in ("sensitivity", "contour", "love", "flow", "forest", "power")
        for ending in ("svg", "png")
    ),
)


def save_report(
    document: Document,
    json: str,
    matched: "pd.DataFrame | None",
    plan: Plan | None,
    directory: Path,
    source: Inputs,
) -> list[str]:
    """Returns the names of the files that were written."""
    made, word = report_files(document, json), word_place(directory / WORD).name
    writers = {word if name == WORD else name: _bytes_writer(content) for name, content in made.items()}
    if matched is not None:
        writers["matched.csv"] = csv_writer(matched)
    study = None
    if plan is not None:
        with _or_without(STUDY):
            study, writer = _study(plan, directory, source)
            writers |= {study: writer} if study and writer else {}
    write_files(directory, writers, source)
    ours = {*writers, study}
    known = (*RESULT_FILES, SPARE_STUDY, *sorted(path.name for path in directory.glob("report.new*.docx")))
    if older := [name for name in known if name not in ours and (directory / name).exists()]:
        message = f"{directory} also holds {listing(older)}, which this result did not write and may not agree with."
        if study == SPARE_STUDY:
            message += f" {STUDY} may have edits of yours, so the study of this result is in {SPARE_STUDY}."
        if word != WORD and word in writers:
            message += f" {_kept(WORD, word)}"
        warnings.warn(message, StudyWarning, stacklevel=4)
    return list(writers)


def report_files(document: Document, json: str) -> dict[str, bytes]:
    """The contents of the files that hold no case's record, but for the study file."""
    from casesquared._report.renderers import html, spreadsheet

    made = {"results.json": f"{json}\n".encode()}
    for name, tables in exports.available(document).items():
        made[f"{name}.csv"] = b"".join(spreadsheet.csv_blocks(exports.joined(tables)))
        made[f"{name}.md"] = exports.markdown(*tables).encode()
        made[f"{name}.tex"] = exports.latex(*tables).encode()
    document, drawn = _with_figures(document)
    with _or_without("report.html"):
        made["report.html"] = html.report(document, {name: each.svg for name, each in drawn.items()}).encode()
    with _or_without(WORD):
        made[WORD] = _word(document, drawn)
    for name, each in drawn.items():
        made |= {f"{name}.svg": each.svg.encode(), f"{name}.png": each.png}
    return made


def page(document: Document) -> bytes:
    """The HTML report alone."""
    from casesquared._report.renderers import html

    document, drawn = _with_figures(document)
    return html.report(document, {name: each.svg for name, each in drawn.items()}).encode()


def _study(plan: Plan, directory: Path, source: Inputs) -> tuple[str | None, Writer | None]:
    """The name of the file that is to hold this study, and its writer unless it holds the study already."""
    for name in (STUDY, SPARE_STUDY):
        if study_file.is_for(directory / name, plan, source):
            return name, None  # it may be the registered one, with comments of the user's own
        if may_replace(directory / name):
            return name, _bytes_writer(study_file.study_text(plan, source, directory).encode())
    return None, None


@contextmanager
def _or_without(part: str) -> Iterator[None]:
    """A part that cannot be made must not cost the user the rest of a long analysis."""
    try:
        yield
    except Exception as error:  # The libraries that draw and typeset have no error of their own.
        reason = error.args[0] if isinstance(error, InputError) else f"{type(error).__name__}: {quote(error)}."
        warnings.warn(f"Left out {part}, which could not be made. {reason}", StudyWarning, stacklevel=6)


def is_word_file(path: Path) -> bool:
    return path.suffix.lower() == ".docx" and not path.is_dir()


def save_word(document: Document, path: Path, source: Inputs) -> str:
    """Returns the name of the file that was written."""
    content, name = _word(*_with_figures(document)), word_place(path).name
    write_files(path.parent, {name: _bytes_writer(content)}, source)
    if name != path.name:
        warnings.warn(_kept(path.name, name), StudyWarning, stacklevel=4)
    return name


def word_place(path: Path) -> Path:
    """The first of report.docx, report.new.docx, report.new2.docx and so on that holds no edits of the user's."""
    place, numbers = path, count(1)
    while may_be_edited(place):
        number = next(numbers)
        place = path.with_stem(f"{path.stem}.new{number if number > 1 else ''}")
    return place


def _kept(edited: str, new: str) -> str:
    return f"{edited} may have edits of yours, so it was kept, and the new report is {new}."


def _with_figures(document: Document) -> tuple[Document, dict[str, Rendered]]:
    """The document, with a sentence in place of any figure that could not be drawn, and the figures that could."""
    drawn = {}
    for chart in (figure.chart for figure in document.all(Figure)):
        from casesquared._report.figures import drawing  # Matplotlib is slow to load, and a report may have no figure

        with _or_without(f'the figure "{chart.name}"'):
            drawn[chart.name] = drawing.rendered(chart)

    def shown(block: Block) -> Block:
        if isinstance(block, Figure) and block.chart.name not in drawn:
            return Paragraph(f"{block.caption} This figure could not be drawn.", "aside")
        return block

    sections = [replace(section, blocks=list(map(shown, section.blocks))) for section in document.sections]
    return replace(document, sections=sections), drawn


def _word(document: Document, drawn: Mapping[str, Rendered]) -> bytes:
    from casesquared._report.renderers import word

    return word.report(document, {name: each.png for name, each in drawn.items()})


def save_csv(frame: "pd.DataFrame", path: Path, source: Inputs) -> None:
    check_csv_name(path)
    write_files(path.parent, {path.name: csv_writer(frame)}, source)


@checking("out")
def check_csv_name(path: Path) -> None:
    """Refuse a name that promises another format, or that is a table's name given in place of a path."""
    if path.suffix.lower() not in (".csv", ".txt", "") or str(path) in exports.TABLES:
        raise InputError(f"This is one file, written as CSV, so give a name that ends in .csv, not {path}.")


def csv_writer(frame: "pd.DataFrame") -> Writer:
    from casesquared._report.renderers.spreadsheet import write_csv

    return partial(write_csv, frame)


def _bytes_writer(content: bytes) -> Writer:
    return partial(Path.write_bytes, data=content)
