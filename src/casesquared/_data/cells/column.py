"""One column of the user's data, once it has been understood."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from casesquared._base.arrays import Floats, Ints

ColumnKind = Literal["number", "date", "category"]
MISSING = -1


@dataclass(frozen=True, eq=False)
class Column:
    """A column as its distinct values and, for each row, which of them it holds."""

    name: str
    kind: ColumnKind
    levels: NDArray[Any]
    """Ascending floats for numbers and dates (days since 1970); for categories, text in display order."""
    codes: Ints
    """For each row an index into `levels`, or MISSING."""
    behind: "Column | None" = None
    """For bands, the numbers or dates that they were made from. Cases of one band still differ in those."""
    banding: str = ""
    """For bands, how they were made, in words: "by ISO week"."""

    @property
    def is_categorical(self) -> bool:
        """Whether it is coded level by level. So is any column with just two values."""
        return self.kind == "category" or len(self.levels) == 2

    @property
    def hides_a_number(self) -> bool:
        """Whether it is in bands within which the cases differ."""
        return self.behind is not None and len(self.behind.levels) > len(self.levels)

    @property
    def as_number(self) -> "Column | None":
        """The number that the column is, or that its bands hide. None if it has only categories."""
        if self.hides_a_number:
            return self.behind
        return None if self.is_categorical else self

    @property
    def numbers(self) -> Floats:
        """Each row's number, NaN where it is missing. Only for numbers and dates."""
        values: Floats = np.append(self.levels, np.nan)[self.codes]
        return values

    def label(self, code: int) -> str:
        """The text that shows one level."""
        if code == MISSING:
            return "(missing)"
        level = self.levels[code]
        if self.kind == "category":
            return str(level)
        return day_label(level) if self.kind == "date" else f"{level:.15g}"

    def take(self, rows: Ints) -> Self:
        """The column of these rows alone, without the levels that none of them holds."""
        codes = self.codes[rows]
        used = np.bincount(codes + 1, minlength=len(self.levels) + 1)[1:] > 0
        renumbered = np.append(np.cumsum(used) - 1, MISSING)
        return replace(
            self, levels=self.levels[used], codes=renumbered[codes], behind=self.behind and self.behind.take(rows)
        )


def day_label(days: float) -> str:
    """The ISO date that lies so many days after 1970-01-01, with the time of day if it has one."""
    moment = np.datetime64(round(days * 86_400), "s")
    return str(moment).removesuffix("T00:00:00")
