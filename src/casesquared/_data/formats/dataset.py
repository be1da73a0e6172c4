"""A table as it was read, before any of its columns is interpreted."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from casesquared._base.arrays import Bools, Ints
from casesquared._base.messages import Message
from casesquared._base.notices import Notice
from casesquared._base.paths import Inputs
from casesquared._base.wording import listing, quote


@dataclass(frozen=True, eq=False)
class Conventions:
    """What the file or the user says about how to understand the cells."""

    decimal: str | None = None
    date_order: str | None = None
    usual_decimal: str | None = "."
    """The decimal mark that such a file would have, if any. It settles only numbers like 1.234."""
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """For each labelled column, the label of each code. Codes are spelled as by `cells.cell_text`."""
    variable_labels: Mapping[str, str] = field(default_factory=dict)
    """The words in which the file describes a column, for the columns that have any."""
    lost_labels: Mapping[str, str] = field(default_factory=dict)
    """For each SAS column whose labels are kept in a catalogue outside the file, its format's name."""
    zoneless: tuple[str, ...] = ()
    """The columns of times that the file gives no time zone, and that were read in UTC."""
    remarks: tuple[str, ...] = ()
    """The lines of text above and below the table."""
    row_numbers: Ints | None = None
    """Each row's number as a spreadsheet shows the file. None where rows simply count from 1."""
    files: tuple[str, ...] = ()
    """The names of the files, where several were stacked."""
    row_files: Ints | None = None
    """For each row of a stack, an index into `files`."""
    lacking: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    """For each column that some files of a stack lack, their indices."""

    def rows_lacking(self, column: str, size: int) -> Bools:
        """Which of the `size` rows come from a file that lacks this column."""
        if self.row_files is None or column not in self.lacking:
            return np.zeros(size, bool)
        return np.isin(self.row_files, self.lacking[column])

    def rows(self, positions: Ints) -> str:
        """Name some rows so that the user can find them: "row 7", "rows 7, 9, 12 and 40 more"."""
        first = positions[:3]
        numbers = first + 1 if self.row_numbers is None else self.row_numbers[first]
        noun = "row " if len(positions) == 1 else "rows "
        named = [str(number) for number in numbers]
        if self.row_files is not None:
            named = [f"{n} of {quote(self.files[file])}" for n, file in zip(named, self.row_files[first], strict=True)]
        return noun + listing(named, total=len(positions))


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """A table of cases, as `read` returns it. Pass it to `analyze` or `match`.

    Attributes
    ----------
    frame
        Every column as it was. The cells of a text file are text; a labelled column holds its codes.
    name, sha256
        The file's name and the checksum of its bytes; None for a frame. Of several files, their names and the
        checksum of their bytes one after another.
    files
        The name and the checksum of each file, where several were stacked.
    notes, warnings
        Sentences on how the file was read.
    notices
        The warnings, each in its parts.
    options
        The keywords that `read` was given.
    """

    frame: pd.DataFrame
    name: str | None = None
    sha256: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    _conventions: Conventions = field(default_factory=Conventions)
    _path: Inputs = None
    """The files that no output may overwrite."""
    notices: tuple[Notice, ...] = ()
    options: Mapping[str, object] = field(default_factory=dict)
    _copies: tuple["Dataset", ...] = ()
    """Where this is the first of several imputed copies, the others."""
    files: tuple[tuple[str, str], ...] = ()
    _any_of: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The columns that --any-of makes, which are not in the frame, each with the columns that it is made from."""

    def __post_init__(self) -> None:
        """Warnings may be given as notices or as sentences; either fills the other."""
        known = set(map(str, self.notices))
        notices = (*self.notices, *(Notice("reading", Message([each])) for each in self.warnings if each not in known))
        object.__setattr__(self, "notices", notices)
        object.__setattr__(self, "warnings", tuple(map(str, notices)))

    def __repr__(self) -> str:
        rows, columns = self.frame.shape
        return f"Dataset(name={self.name!r}, rows={rows}, columns={columns})"
