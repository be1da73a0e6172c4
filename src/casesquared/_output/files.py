"""The files that a result is saved as."""

import warnings
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from casesquared._base.errors import InputError, StudyWarning
from casesquared._base.wording import listing
from casesquared._document.blocks import Document, Figure
from casesquared._output import exports
from casesquared._output.writing import Writer, write_files

if TYPE_CHECKING:
    import pandas as pd

RESULT_FILES = (
    "report.html",
    "results.json",
    "matched.csv",
    *(f"{table}.{ending}" for table in exports.TABLES for ending in ("csv", "md", "tex")),
    *(f"{figure}.{ending}" for figure in ("sensitivity", "contour", "love") for ending in ("svg", "png")),
)


def save_report(
    document: Document, json: str, matched: "pd.DataFrame | None", directory: Path, source: Path | None
) -> None:
    from casesquared._output import figures, html

    drawn = {figure.chart.name: figures.rendered(figure.chart) for figure in document.all(Figure)}
    writers = {
        "report.html": _text_writer(html.report(document, {name: each.svg for name, each in drawn.items()})),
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
    write_files(directory, writers, source)
    if older := [name for name in RESULT_FILES if name not in writers and (directory / name).exists()]:
        message = f"{directory} also holds {listing(older)}, which this result did not write and may not agree with."
        warnings.warn(message, StudyWarning, stacklevel=3)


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
