"""The files that a result is saved as."""

import warnings
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from casesquared._base.errors import InputError, StudyWarning
from casesquared._base.wording import listing
from casesquared._document.blocks import Document, Figure
from casesquared._output import exports
from casesquared._output.writing import Writer, write_files
from casesquared._plan import study_file
from casesquared._plan.plan import Plan

if TYPE_CHECKING:
    import pandas as pd

    from casesquared._output.figures import Rendered

STUDY = "study.toml"
RESULT_FILES = (
    "report.html",
    "report.docx",
    "results.json",
    STUDY,
    "matched.csv",
    *(f"{table}.{ending}" for table in exports.TABLES for ending in ("csv", "md", "tex")),
    *(
        f"{figure}.{ending}"
        for figure in ("sensitivity", "contour", "love", "flow", "forest")
        for ending in ("svg", "png")
    ),
)


def save_report(
    document: Document,
    json: str,
    matched: "pd.DataFrame | None",
    plan: Plan | None,
    directory: Path,
    source: Path | None,
) -> None:
    from casesquared._output import html

    drawn = _drawn(document)
    writers = {
        "report.html": _text_writer(html.report(document, {name: each.svg for name, each in drawn.items()})),
        "report.docx": _word_writer(document, drawn),
        "results.json": _text_writer(json + "\n"),
    }
    if matched is not None:
        writers["matched.csv"] = csv_writer(matched)
    for name, table in exports.available(document).items():
        writers[f"{name}.csv"] = csv_writer(exports.frame(table.records))
        writers[f"{name}.md"] = _text_writer(exports.markdown(table))
        writers[f"{name}.tex"] = _text_writer(exports.latex(table))
    for name, each in drawn.items():
        writers[f"{name}.svg"] = _text_writer(each.svg)
        writers[f"{name}.png"] = partial(Path.write_bytes, data=each.png)
    agreeing = set()
    if plan is not None:
        if study_file.is_for(directory / STUDY, plan, source):
            agreeing.add(STUDY)  # it may be the registered one, with comments of the user's own
        elif not study_file.is_users_own(directory / STUDY):
            writers[STUDY] = _text_writer(study_file.study_text(plan, source, directory))
    write_files(directory, writers, source)
    if older := [name for name in RESULT_FILES if name not in {*writers, *agreeing} and (directory / name).exists()]:
        message = f"{directory} also holds {listing(older)}, which this result did not write and may not agree with."
        warnings.warn(message, StudyWarning, stacklevel=4)


def is_word_file(path: Path) -> bool:
    return path.suffix.lower() == ".docx" and not path.is_dir()


def save_word(document: Document, path: Path, source: Path | None) -> None:
    write_files(path.parent, {path.name: _word_writer(document, _drawn(document))}, source)


def _drawn(document: Document) -> "dict[str, Rendered]":
    from casesquared._output import figures

    return {figure.chart.name: figures.rendered(figure.chart) for figure in document.all(Figure)}


def _word_writer(document: Document, drawn: "Mapping[str, Rendered]") -> Writer:
    from casesquared._output import word

    return partial(Path.write_bytes, data=word.report(document, {name: each.png for name, each in drawn.items()}))


def save_csv(frame: "pd.DataFrame", path: Path, source: Path | None) -> None:
    check_csv_name(path)
    write_files(path.parent, {path.name: csv_writer(frame)}, source)


def check_csv_name(path: Path) -> None:
    """Refuse a name that promises another format, or that is a table's name given in place of a path."""
    if path.suffix.lower() not in (".csv", ".txt", "") or str(path) in exports.TABLES:
        raise InputError(f"This is one file, written as CSV, so give a name that ends in .csv, not {path}.")


def csv_writer(frame: "pd.DataFrame") -> Writer:
    from casesquared._output.spreadsheet import write_csv

    return partial(write_csv, frame)


def _text_writer(text: str) -> Writer:
    return partial(Path.write_bytes, data=text.encode())
