"""The analysed cases: what selection hands to matching and to the diagnostics."""

from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Bools, Ints
from casesquared._base.notices import Notice
from casesquared._cases.column import Column
from casesquared._cases.labels import Labels


@dataclass(frozen=True)
class Exclusion:
    """Rows left out for one reason. A row counts under the first reason that applies to it."""

    reason: str
    rows: int


@dataclass(frozen=True)
class Reading:
    """How one column was read, such as "numbers from 0 to 75; 12 missing". It holds no case's record."""

    column: str
    read_as: str


@dataclass(frozen=True, eq=False)
class Caliper:
    column: Column
    width: float


@dataclass(frozen=True, eq=False)
class Cases:
    """Every array and column here has one entry for each analysed row, in input order."""

    rows: Ints
    """The rows' positions in the input."""
    narrow: Bools
    exposed: Bools | None
    """None in the design stage."""
    by_id: Ints
    """The rows in the order of their ids, or in input order where there are none."""
    covariates: tuple[Column, ...] = ()
    exact: tuple[Column, ...] = ()
    calipers: tuple[Caliper, ...] = ()
    sets: Column | None = None
    cluster: Column | None = None
    labels: Labels = Labels()  # noqa: RUF009 - frozen
    excluded: tuple[Exclusion, ...] = ()
    readings: tuple[Reading, ...] = ()
    notices: tuple[Notice, ...] = ()

    @property
    def matched_on(self) -> tuple[Column, ...]:
        """The covariates, and any column that has only a caliper."""
        return _once_each((*self.covariates, *(caliper.column for caliper in self.calipers)))

    @property
    def adjusted_for(self) -> tuple[Column, ...]:
        return _once_each((*self.matched_on, *self.exact))

    def shuffled(self, seed: int) -> Ints:
        """The rows in a random order, by which every tie is broken. With ids, input order plays no part."""
        return self.by_id[np.random.default_rng(seed).permutation(len(self.rows))]


def _once_each(columns: tuple[Column, ...]) -> tuple[Column, ...]:
    return tuple({column.name: column for column in columns}.values())
