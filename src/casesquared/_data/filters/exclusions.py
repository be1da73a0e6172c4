"""The rows still in the study, and why the others left it."""

import numpy as np

from casesquared._base.arrays import Bools, Ints
from casesquared._base.errors import InputError
from casesquared._base.messages import Count, Flag, Heading, say
from casesquared._base.notices import Reason
from casesquared._base.wording import listing, quote
from casesquared._data.cases import Exclusion
from casesquared._data.cells.column import MISSING
from casesquared._data.cells.values import Values
from casesquared._data.filters.sides import Division


class KeptRows:
    """`mask` marks the rows that are kept. A tallied row counts as many cases, and one of 0 is never kept."""

    def __init__(self, counts: Ints) -> None:
        self.counts = counts
        self.mask: Bools = counts > 0
        self._steps: list[tuple[Reason, Ints]] = []

    def keep(self, rows: Bools, otherwise: Reason) -> None:
        if len(lost := np.flatnonzero(self.mask & ~rows)):
            self._steps.append((otherwise, lost))
            self.mask = self.mask & rows

    def keep_known(self, values: Values, purpose: str = "") -> None:
        self.keep(values.codes != MISSING, Reason(f"{values.name} is missing{purpose}", "missing", values.name))

    def keep_sides(self, division: Division) -> None:
        (first, second), words = division.rows, division.words
        self.keep_known(division.values)
        name = division.values.name
        if both := self.counts[self.mask & first & second].sum():
            raise InputError(
                say(
                    'In the column {}, both {} and {} take {}, by different entries; give one side as "*", which takes '
                    "only the cases that the other does not.",
                    Heading(name),
                    Flag(words[0]),
                    Flag(words[1]),
                    Count(both, "case"),
                )
            )
        self.keep(first | second, Reason(f"{name} is neither {words[0]} nor {words[1]}", "neither", name))

    def exclusions(self, narrow: Bools, marginal: Bools) -> tuple[Exclusion, ...]:
        return tuple(
            Exclusion(why, int(self.counts[lost].sum()), self._among(lost, narrow), self._among(lost, marginal))
            for why, lost in self._steps
        )

    def lost_since(self, earlier: Bools, narrow: Bools) -> tuple[int, int]:
        """The narrow and the other cases that have left since `earlier` were the rows kept."""
        lost = np.flatnonzero(earlier & ~self.mask)
        return self._among(lost, narrow), self._among(lost, ~narrow)

    def losses(self, rows: Bools) -> str:
        """Why these rows left, in words."""
        counts = ((self._among(lost, rows), why) for why, lost in self._steps)
        return listing([f"{count:,} as {quote(why)}" for count, why in counts if count])

    def _among(self, lost: Ints, rows: Bools) -> int:
        return int(self.counts[lost[rows[lost]]].sum())
