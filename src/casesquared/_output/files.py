"""Writing files: never over the input, and never by halves."""

import os
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from casesquared._base.errors import InputError, StudyWarning
from casesquared._base.wording import listing
from casesquared._output import exports

if TYPE_CHECKING:
    import pandas as pd

    from casesquared._api.result import Result

Writer = Callable[[Path], object]

RESULT_FILES = (
    "report.html",
    "results.json",
    "matched.csv",
    *(f"{table}.{ending}" for table in exports.TABLES for ending in ("csv", "md", "tex")),
    *(f"{figure}.{ending}" for figure in ("sensitivity", "contour", "love") for ending in ("svg", "png")),
)


def save_result(result: "Result", directory: Path, more: Mapping[str, Writer] | None = None) -> None:
    writers = {**_result_writers(result), **(more or {})}
    write_files(directory, writers, result._input)
    if older := [name for name in RESULT_FILES if name not in writers and (directory / name).exists()]:
        message = f"{directory} also holds {listing(older)}, which this result did not write and may not agree with."
        warnings.warn(message, StudyWarning, stacklevel=3)


def _result_writers(result: "Result") -> dict[str, Writer]:
    from casesquared._output import figures, html

    drawn = {figure.name: figures.rendered(figure, result) for figure in figures.applicable(result)}
    writers = {
        "report.html": _text_writer(html.report(result, {name: each.svg for name, each in drawn.items()})),
        "results.json": _text_writer(result.to_json() + "\n"),
    }
    if result.matched is not None:
        writers["matched.csv"] = csv_writer(result.matched)
    for name in exports.available(result):
        writers[f"{name}.csv"] = csv_writer(exports.frame(result, name))
        writers[f"{name}.md"] = _text_writer(result.to_markdown(name))
        writers[f"{name}.tex"] = _text_writer(result.to_latex(name))
    for name, each in drawn.items():
        writers[f"{name}.svg"] = _text_writer(each.svg)
        writers[f"{name}.png"] = partial(Path.write_bytes, data=each.png)
    return writers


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


def write_files(directory: Path, writers: Mapping[str, Writer], source: Path | None) -> None:
    """Write all files beside their places, then move them in."""
    check_writable(directory, writers, source)
    with _refusing(directory):
        directory.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=directory, prefix=".casesquared-") as draft:
            for name, write in writers.items():
                write(Path(draft, name))
            for name in writers:
                Path(draft, name).replace(directory / name)


def check_writable(directory: Path, names: Iterable[str], source: Path | None) -> None:
    """Refuse what could not be written, leaving no trace. The command calls this before any long work."""
    with _refusing(directory):
        nearest = next(folder for folder in (directory, *directory.absolute().parents) if os.path.lexists(folder))
        if not nearest.is_dir():
            raise InputError(f"Cannot write into {directory}, because {nearest} is not a folder; choose another --out.")
        if directory.suffix.lower() in (".html", ".json", ".csv", ".pdf") and nearest != directory:
            raise InputError(f"--out names a folder for several files, not a file such as {directory.name}.")
        tempfile.TemporaryFile(dir=nearest).close()
        for path in (directory / name for name in names):
            if not path.exists():
                continue
            if source is not None and source.exists() and path.samefile(source):
                raise InputError(f"Writing {path} would overwrite the input; choose another --out.")
            if not path.is_file():
                raise InputError(f"Cannot write {path}, because it is a folder or a device; choose another --out.")
            # Fails if the file is read-only, or open in a spreadsheet on Windows.
            path.open("ab").close()


def _text_writer(text: str) -> Writer:
    return partial(Path.write_bytes, data=text.encode())


@contextmanager
def _refusing(directory: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write into {directory} ({error.strerror or error}); choose another --out.") from None
