"""The user's choices of cases and design, as the small frozen values that travel down the pipeline."""

from dataclasses import dataclass
from typing import Literal

DesignKind = Literal["sets", "matched", "strata", "table"]


@dataclass(frozen=True)
class Split:
    """A column that divides the cases in two: narrow and marginal, or exposed and unexposed.

    Values are as the user gave them: text from the command line, any scalar from Python.
    """

    column: str
    first: tuple[object, ...] = ()
    """The narrow or the exposed values."""
    second: tuple[object, ...] = ()
    """The marginal or the unexposed values."""


@dataclass(frozen=True)
class Selection:
    """Which rows are analysed, and what each one is."""

    case: Split
    exposure: Split | None = None
    """None in the design stage, which never sees the exposure."""
    where: tuple[str, ...] = ()
    missing: tuple[object, ...] = ()
    """Each is a value that is missing in every column in use, or text such as "age=999" for one column."""
    id: str | None = None
    cluster: str | None = None


@dataclass(frozen=True)
class Design:
    """How the cases are put into tables."""

    covariates: tuple[str, ...] = ()
    exact: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    ratio: int = 1
    calipers: tuple[tuple[str, float], ...] = ()
    """Pairs of a column and a width in its units."""
    set: str | None = None
    seed: int = 0

    @property
    def kind(self) -> DesignKind:
        if self.set is not None:
            return "sets"
        if self.covariates or self.calipers:
            return "matched"
        return "strata" if self.exact else "table"
