"""--bands: numbers or dates → ordered categories."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from casesquared._base.arrays import Floats, Ints
from casesquared._base.errors import InputError, checking
from casesquared._base.messages import Count, Heading, say
from casesquared._base.notices import Notice
from casesquared._base.wording import quote, quoted
from casesquared._data.cells.column import MISSING, Column, ColumnKind, day_label
from casesquared._data.cells.dates import day, in_months
from casesquared._data.cells.kinds import has_categories_by_label, measured, number_column
from casesquared._data.cells.numbers import Parsed
from casesquared._data.cells.values import Values
from casesquared._data.columns.descriptions import missing_count
from casesquared._data.columns.doubts import measure_warnings
from casesquared._data.columns.variables import Read
from casesquared._data.filters.compare import at_limits, ends, uncensored_column
from casesquared._plan.options import Bands

_MONTHS = {"year": 12, "quarter": 3, "month": 1}


@checking("bands")
def read_bands(values: Values, rows: Ints, bands: Bands) -> Read:
    """The column of these rows. Each band runs from its start to just below that of the next."""
    whole, notices = whole_bands(values, rows, bands)
    column = whole.take(rows)
    if isinstance(bands, str):
        read_as = say("dates, in {}", Count(len(column.levels), "ISO week" if bands == "week" else bands))
    elif _kind(bands) == "date":
        read_as = say("dates, in the periods {}", quoted(whole.levels.tolist()))
    else:
        numbers = "numbers, some censored" if values.censored.marked.any() else "numbers"
        read_as = say("{}, in the bands {}", numbers, quoted(whole.levels.tolist()))
    how = (values.dates if _kind(bands) == "date" else values.censored.limits).how
    return Read(
        column, read_as + (f", written with {how}" if how else "") + missing_count(values, rows), tuple(notices)
    )


@checking("bands")
def whole_bands(values: Values, rows: Ints, bands: Bands) -> tuple[Column, list[Notice]]:
    """The band of every row of the input, and any warnings. Only `rows` must have a band."""
    has_categories_by_label(values, or_censored=True)  # An age of 999, labelled "refused", belongs in no band.
    measure = measured(values, may_be_categories=False, or_months=True, or_censored=True)
    kind, wanted = measure[0] if measure else "word", _kind(bands)
    if measure is None or (kind != wanted and values.texts):
        raise InputError(
            say(
                "The column {} holds {}s, and its bands need {}s; give {--bands} starts such as 18,45,65 for "
                "numbers, and for dates year, quarter, month, week or starts such as 2021-11-01.",
                Heading(values.name),
                kind,
                wanted,
            )
        )
    parsed = measure[1]
    if parsed.is_monthly and bands not in _MONTHS and not all(str(start).endswith("-01") for start in bands):
        raise InputError(
            say(
                "The column {} holds months without their days, which these bands would split; give {--bands} "
                "month, quarter or year, or periods that start on the first of a month.",
                Heading(values.name),
            )
        )
    cells, notices = at_limits(values, parsed.values, [start for start in bands if not isinstance(start, str)])
    low, high = ends(values, parsed, cells)
    if isinstance(bands, str):
        names, of_value = _by_calendar(values, rows, np.concatenate([low, high]), bands)
    else:
        names, of_value = _from_starts(values, rows, parsed, (low, high), bands)
    codes = np.append(of_value, MISSING)[values.codes]
    how = f"in {len(names)} {'periods' if kind == 'date' else 'bands'}"
    if isinstance(bands, str):
        how = "by ISO week" if bands == "week" else f"by calendar {bands}"
    column = Column(values.name, "category", np.array(names, object), codes, number_column(values, *measure), how)
    return column, notices + measure_warnings(uncensored_column(values, *measure).take(rows), parsed)


def _kind(bands: Bands) -> ColumnKind:
    return "date" if isinstance(bands[0], str) else "number"


def _by_calendar(values: Values, rows: Ints, days: Floats, period: str) -> tuple[list[str], Ints]:
    """`days` are the first day that each value may be, and then the last. A partial date must lie in one period."""
    names, of_day = _weeks(days) if period == "week" else _calendar_periods(days, period)
    first, last = of_day.reshape(2, -1)
    if len(split := np.intersect1d(np.flatnonzero(first != last), values.codes[rows])):
        found = say("The column {} holds {}", Heading(values.name), values.shown(split[0]))
        raise InputError(say("{}, which may lie in more than one {}; give {--bands} a longer period.", found, period))
    return names, first


def _from_starts(
    values: Values, rows: Ints, parsed: Parsed, extent: tuple[Floats, Floats], bands: Sequence[float | str]
) -> tuple[list[str], Ints]:
    """The names of the bands, and each value's band. A censored value must lie wholly in one."""
    if isinstance(bands[0], str):
        starts = tuple(day(str(start), "ymd") for start in bands)
        names = [*(f"{day_label(a)} to {day_label(b - 1)}" for a, b in pairwise(starts)), f"{bands[-1]} onwards"]
        written = list(map(str, bands))
    else:
        starts = tuple(map(float, bands))
        names = _ranges(starts, is_whole=bool((parsed.values % 1 == 0).all()))
        written = [f"{start:.15g}" for start in starts]
    first, last = (np.searchsorted(starts, end, side="right") - 1 for end in extent)
    held = np.bincount(values.codes[rows] + 1, minlength=len(values.texts) + 1)[1:] > 0
    if len(split := np.flatnonzero(held & (first != last))):
        raise InputError(
            say(
                "The column {} holds {}, which may lie on either side of the start {} in {--bands}; move that "
                "start, so that one band holds all that it may be.",
                Heading(values.name),
                values.shown(split[0]),
                written[first[split[0]] + 1],
            )
        )
    if len(below := np.flatnonzero(held & (first < 0))):
        lowest = below[np.argmin(parsed.values[below])]
        raise InputError(
            say(
                "The column {} goes down to {} ({}), below its first band; start {--bands} lower, or leave out such "
                "rows with {--where {}}.",
                Heading(values.name),
                values.texts[lowest],
                values.conventions.rows(rows[values.codes[rows] == lowest]),
                quote(f"{values.name}>={written[0]}"),
            )
        )
    return names, first


def _ranges(starts: tuple[float, ...], *, is_whole: bool) -> list[str]:
    def span(start: float, stop: float) -> str:
        if not (is_whole and start.is_integer() and stop.is_integer()):
            return f"{start:.15g} to <{stop:.15g}"
        return f"{start:.15g}" + ("" if stop - start == 1 else f"{'-' if start >= 0 else ' to '}{stop - 1:.15g}")

    return [*(span(*pair) for pair in pairwise(map(float, starts))), f"{starts[-1]:.15g}+"]


def _weeks(days: Floats) -> tuple[list[str], Ints]:
    """An ISO week runs from Monday, and belongs to the year of its Thursday. Day 0, 1 January 1970, was a Thursday."""
    thursdays, of_value = np.unique((np.floor(days).astype(np.int64) + 3) // 7 * 7, return_inverse=True)
    dates = thursdays.astype("datetime64[D]")
    years = dates.astype("datetime64[Y]")
    weeks = (dates - years).astype(np.int64) // 7 + 1
    return [f"{year}-W{week:02}" for year, week in zip(years, weeks, strict=True)], of_value


def _calendar_periods(days: Floats, period: str) -> tuple[list[str], Ints]:
    starts, of_value = np.unique(in_months(days) // _MONTHS[period] * _MONTHS[period], return_inverse=True)
    names = []
    for start in starts.tolist():
        year, month = 1970 + start // 12, start % 12
        names.append(f"{year}" + {"year": "", "quarter": f"-Q{month // 3 + 1}", "month": f"-{month + 1:02}"}[period])
    return names, of_value
