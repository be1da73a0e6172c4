"""The analysed cases: what selection hands to matching and to the diagnostics."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from casesquared._base import limits
from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._base.errors import InputError
from casesquared._base.messages import NOTHING, Count, Message, say
from casesquared._base.notices import Notice, Reason
from casesquared._data.cells.column import MISSING, Column
from casesquared._data.labels import Labels

SET_COLUMN = "matched_set"
"""The column of sets in the matched rows that we write."""


class NoInformation(InputError):
    """One exposure or subgroup has nothing to analyse. Among several, the others go on, and `notice` says why."""

    def __init__(self, message: str, finding: Message = NOTHING, remedy: Message = NOTHING) -> None:
        super().__init__(message)
        self.notice = Notice("no_information", finding, remedy)


@dataclass(frozen=True)
class Exclusion:
    """Rows left out for one reason, the first that applies. A tallied row counts once for each of its cases."""

    reason: Reason
    rows: int
    narrow: int = 0
    marginal: int = 0
    """Rows of neither type make up the rest."""


@dataclass(frozen=True)
class Reading:
    """How one column was read, such as "numbers from 0 to 75; 12 missing"."""

    column: str
    read_as: Message
    """This account may be shared, since it holds no case's record."""
    private: Message = NOTHING
    """The values on each side, where they may be free text. It is for the analyst, and for no shared document."""


@dataclass(frozen=True, eq=False)
class Caliper:
    column: Column
    """The column, in the same units as the width."""
    width: float
    dates: Column | None = None
    """The same column as dates, where `column` counts calendar months."""

    @property
    def unit(self) -> Literal["months", "days", ""]:
        return "months" if self.dates else "days" if self.column.kind == "date" else ""

    def take(self, rows: Ints) -> Self:
        return replace(self, column=self.column.take(rows), dates=self.dates and self.dates.take(rows))


@dataclass(frozen=True, eq=False)
class Cases:
    """Every array and column here has one entry for each analysed row, in input order."""

    rows: Ints
    """The rows' positions in the input."""
    narrow: Bools
    exposed: Bools | None
    """None in the design stage, and while there are several exposures."""
    by_id: Ints
    """The rows in the order of their ids, or in input order where there are none."""
    covariates: tuple[Column, ...] = ()
    exact: tuple[Column, ...] = ()
    calipers: tuple[Caliper, ...] = ()
    sets: Column | None = None
    groups: dict[str, Column] = field(default_factory=dict)
    """By the name of its option, each further column that says which cases belong together."""
    described: tuple[Column, ...] = ()
    """Columns that are only shown."""
    counts: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """The cases that each row stands for: at least 1, and 1 unless given."""
    count_column: str | None = None
    weights: Floats | None = None
    """The sampling weight of each of a row's cases, which is above 0."""
    weight_column: str | None = None
    copies: tuple["Cases", ...] = ()
    """Of imputed data, the cases of the other copies. All other fields are those of the first."""
    labels: Labels = field(default_factory=Labels)
    value_words: dict[str, dict[str, str]] = field(default_factory=dict)
    """For a column, the user's words for its values."""
    excluded: tuple[Exclusion, ...] = ()
    unknown_exposure: tuple[int, int] = (0, 0)
    """The narrow and the marginal cases that were excluded for being neither exposed nor unexposed."""
    filled_in: Callable[[], "Cases"] | None = None
    """Gives these cases with those others, where each of those counts against an effect."""
    id_column: str | None = None
    withheld: tuple[str, ...] = ()
    """The columns in which an option names a value that is not known to be common."""
    common: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = ()
    notices: tuple[Notice, ...] = ()

    def __post_init__(self) -> None:
        if not len(self.counts):
            object.__setattr__(self, "counts", np.ones(len(self.rows), np.int64))

    @property
    def cluster(self) -> Column | None:
        return self.groups.get("cluster")

    @property
    def cluster_numbers(self) -> Ints:
        """Each row's cluster, counting from 0. A row that lacks one is a cluster by itself."""
        if self.cluster is None:
            return np.arange(len(self.rows))
        lacking = self.cluster.codes == MISSING
        return np.where(lacking, len(self.cluster.levels) + lacking.cumsum() - 1, self.cluster.codes)

    @property
    def model_weights(self) -> Floats:
        """The weight of each of a row's cases in a model. Sampling weights are scaled to add up to Kish's number."""
        if self.weights is None:
            return np.ones(len(self.rows))
        scaled: Floats = self.weights * (self.counts @ self.weights) / (self.counts @ self.weights**2)
        return scaled

    @property
    def analyzed(self) -> int:
        """The number of cases, which is the number of rows unless those are tallies."""
        return int(self.counts.sum())

    @property
    def read(self) -> int:
        """The number of cases in the input."""
        return self.analyzed + sum(each.rows for each in self.excluded)

    @property
    def matched_on(self) -> tuple[Column, ...]:
        """The covariates, and any column that has only a caliper."""
        return _once_each((*self.covariates, *(caliper.dates or caliper.column for caliper in self.calipers)))

    @property
    def adjusted_for(self) -> tuple[Column, ...]:
        return _once_each((*self.matched_on, *self.exact))

    def take(self, places: Ints) -> Self:
        """The cases at these places alone. The places ascend, and may repeat."""
        return replace(
            self,
            rows=self.rows[places],
            narrow=self.narrow[places],
            exposed=None if self.exposed is None else self.exposed[places],
            by_id=_reordered(self.by_id, places),
            covariates=tuple(column.take(places) for column in self.covariates),
            exact=tuple(column.take(places) for column in self.exact),
            calipers=tuple(caliper.take(places) for caliper in self.calipers),
            sets=self.sets and self.sets.take(places),
            groups={option: column.take(places) for option, column in self.groups.items()},
            described=tuple(column.take(places) for column in self.described),
            counts=self.counts[places],
            weights=None if self.weights is None else self.weights[places],
        )

    def expanded(self) -> Self:
        """The same cases with a row each, as if every tallied row stood in the input that many times."""
        if self.analyzed == len(self.rows):
            return self
        if self.analyzed > limits.MAX_EXPANDED:
            raise InputError(
                say(
                    "This analysis needs a row for each case, and {--count} gives {}, past the limit of {}; analyse "
                    "strata with {--exact} alone, which needs no such rows.",
                    Count(self.analyzed),
                    format(limits.MAX_EXPANDED, ","),
                )
            )
        places = np.repeat(np.arange(len(self.rows)), self.counts)
        return replace(self.take(places), counts=np.ones(len(places), np.int64))

    def with_lone_clusters_apart(self) -> Self:
        """A case that lacks a cluster is one by itself, and so needs a row of its own."""
        is_tallied = self.cluster is not None and (self.counts[self.cluster.codes == MISSING] > 1).any()
        return self.expanded() if is_tallied else self

    def shuffled(self, seed: int) -> Ints:
        """The rows in a random order, by which every tie is broken. With ids, input order plays no part."""
        return self.by_id[np.random.default_rng(seed).permutation(len(self.rows))]


def _once_each(columns: tuple[Column, ...]) -> tuple[Column, ...]:
    return tuple({column.name: column for column in columns}.values())


def _reordered(order: Ints, places: Ints) -> Ints:
    """The positions in `places`, in the order that `order` gives their values."""
    times = np.bincount(places, minlength=len(order))
    starts, times = (times.cumsum() - times)[order], times[order]
    positions: Ints = np.repeat(starts - (times.cumsum() - times), times) + np.arange(len(places))
    return positions
