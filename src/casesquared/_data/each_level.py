"""--each-level: the exposed side is taken apart into its values or bands, and each is set against the unexposed."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from casesquared._base.arrays import Bools
from casesquared._base.errors import InputError, checking
from casesquared._base.limits import MAX_SUBGROUPS
from casesquared._base.messages import Count, Heading, Value, say
from casesquared._data.cells.entries import Entries
from casesquared._data.cells.values import Values
from casesquared._data.exposure import divide_exposure
from casesquared._data.filters.bands import whole_bands
from casesquared._data.filters.selectors import REST
from casesquared._data.filters.sides import Division, Setting
from casesquared._data.formats.cells import cell_text, fold
from casesquared._plan.options import Bands
from casesquared._plan.plan import Plan


@dataclass(frozen=True, eq=False)
class ExposedLevels:
    division: Division
    """Its exposed side holds all the levels."""
    names: list[str]
    exposed: Bools
    """The rows that are at some level."""
    rows_at: Callable[[int], Bools]
    """The rows that hold one of `names`. A case with several entries may be at several levels."""

    def only(self, name: str) -> tuple[Division, Bools]:
        """The sides of one level's analysis, and the rows that it leaves out for being at another level."""
        others = self.exposed & ~self.rows_at(self.names.index(name))
        return replace(self.division, sides=replace(self.division.sides, first=(name,))), others


@checking("exposure")
def exposed_levels(
    values: Values, plan: Plan, bands: Bands | None, allowed: Bools, setting: Setting, rows: Bools
) -> ExposedLevels:
    """The levels that these `rows` have. Without --exposed, all that is not unexposed is a level."""
    given = plan.exposed or (REST,), plan.unexposed
    sides = [_with_bands_spelled_out(values, bands, side) for side in given] if bands else given
    division = divide_exposure(values, replace(plan, exposed=sides[0], unexposed=sides[1]), allowed, setting)
    exposed, unexposed = (side & rows for side in division.rows)
    if isinstance(values, Entries):
        grouped = division.grouped
        held = np.flatnonzero(division.chosen[0] & (values.cases_by(grouped.of_value, len(grouped.names), exposed) > 0))
        names = _few(values, [grouped.names[level] for level in held])
        return ExposedLevels(division, names, exposed, lambda place: values.rows_with(grouped.of_value == held[place]))
    column = division.grouped.column(values)
    if bands:
        column, notices = whole_bands(values, np.flatnonzero(exposed), bands)
        first, second = (tuple(map(cell_text, side)) for side in given)
        # The values of a band were not named one by one, so their neighbours are no near misses.
        kept = (notice for notice in division.notices if notice.kind != "codes")
        as_typed = replace(division.sides, first=first if plan.exposed else division.sides.first, second=second)
        division = replace(division, sides=as_typed, notices=(*kept, *notices))
    held = np.unique(column.codes[exposed])
    if len(shared := np.intersect1d(held, column.codes[unexposed])):
        raise InputError(
            say(
                "The band {} of {} has both exposed and unexposed cases; give {--unexposed} the whole band, or start "
                "another in {--bands}.",
                Value(column.label(shared[0]), values.name),
                Heading(values.name),
            )
        )
    names = _few(values, column.levels[held].tolist())
    return ExposedLevels(division, names, exposed, lambda place: column.codes == held[place])


def _few(values: Values, names: list[str]) -> list[str]:
    if not 0 < len(names) <= MAX_SUBGROUPS:
        raise InputError(
            say(
                "{--each-level} needs from 1 to {} exposed values, but {} has {}; group numbers with {--bands}, or "
                "name the values with {--exposed}.",
                str(MAX_SUBGROUPS),
                Heading(values.name),
                Count(len(names)),
            )
        )
    return names


def _with_bands_spelled_out(values: Values, bands: Bands, side: tuple[object, ...]) -> tuple[object, ...]:
    """A side may name a band, such as "0-4", and so all the values in it."""
    column, _ = whole_bands(values, np.empty(0, np.int64), bands)
    band_of = {fold(name): code for code, name in enumerate(column.levels)}
    spelled: list[object] = []
    for value in side:
        inside = np.unique(values.codes[column.codes == band_of.get(fold(cell_text(value)), len(band_of))])
        spelled += [f"text {values.texts[place]}" for place in inside] or [value]
    return tuple(spelled)
