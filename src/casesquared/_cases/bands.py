"""--bands: numbers or dates → ordered categories."""

from itertools import pairwise

import numpy as np

from casesquared._base.arrays import Floats, Ints
from casesquared._base.errors import InputError
from casesquared._base.notices import Notice
from casesquared._base.wording import counted, quote, quoted
from casesquared._cases.accounts import missing_count
from casesquared._cases.column import MISSING, Column
from casesquared._cases.dates import in_months
from casesquared._cases.kinds import has_categories_by_label, measured, number_column
from casesquared._cases.suspects import measure_warnings
from casesquared._cases.values import Values
from casesquared._cases.variables import Read

Bands = tuple[float, ...] | str
"""Where each band starts, or the period by which to group dates."""

_MONTHS = {"year": 12, "quarter": 3, "month": 1}


def read_bands(values: Values, rows: Ints, bands: Bands) -> Read:
    """The column of these rows. Each band runs from its start to just below that of the next."""
    whole, notices = whole_bands(values, rows, bands)
    column = whole.take(rows)
    if isinstance(bands, str):
        read_as = f"dates, in {counted(len(column.levels), bands)}"
    else:
        read_as = f"numbers, in the bands {quoted(whole.levels.tolist())}"
    how = (values.dates if isinstance(bands, str) else values.numbers).how
    return Read(
        column, read_as + (f", written with {how}" if how else "") + missing_count(values, rows), tuple(notices)
    )


def whole_bands(values: Values, rows: Ints, bands: Bands) -> tuple[Column, list[Notice]]:
    """The band of every row of the input, and any warnings. Only `rows` must have a band."""
    has_categories_by_label(values)  # An age of 999, labelled "refused", belongs in no band.
    measure = measured(values, may_be_categories=False, or_months=True)
    kind, wanted = measure[0] if measure else "word", "date" if isinstance(bands, str) else "number"
    if measure is None or (kind != wanted and values.texts):
        raise InputError(
            f"The column {quote(values.name)} holds {kind}s, and its bands need {wanted}s; give --bands starts such "
            "as 18,45,65 for numbers, and year, quarter or month for dates."
        )
    parsed, behind = measure[1], number_column(values, *measure)
    exact = behind.take(rows)
    if isinstance(bands, str):
        names, of_value = _periods(parsed.values, bands)
    else:
        if len(exact.levels) and exact.levels[0] < bands[0]:
            lowest = f"{exact.label(0)} ({values.conventions.rows(rows[exact.codes == 0])})"
            raise InputError(
                f"The column {quote(values.name)} goes down to {lowest}, below its first band; start --bands lower, or "
                f"leave out such rows with --where {quote(f'{values.name}>={bands[0]:.15g}')}."
            )
        names = _ranges(bands, is_whole=bool((parsed.values % 1 == 0).all()))
        of_value = np.searchsorted(bands, parsed.values, side="right") - 1
    codes = np.append(of_value, MISSING)[values.codes]
    return Column(values.name, "category", np.array(names, object), codes, behind), measure_warnings(exact, parsed)


def _ranges(starts: tuple[float, ...], *, is_whole: bool) -> list[str]:
    def span(start: float, stop: float) -> str:
        if not (is_whole and start.is_integer() and stop.is_integer()):
            return f"{start:.15g} to <{stop:.15g}"
        return f"{start:.15g}" + ("" if stop - start == 1 else f"{'-' if start >= 0 else ' to '}{stop - 1:.15g}")

    return [*(span(*pair) for pair in pairwise(map(float, starts))), f"{starts[-1]:.15g}+"]


def _periods(days: Floats, period: str) -> tuple[list[str], Ints]:
    starts, of_value = np.unique(in_months(days) // _MONTHS[period] * _MONTHS[period], return_inverse=True)
    names = []
    for start in starts.tolist():
        year, month = 1970 + start // 12, start % 12
        names.append(f"{year}" + {"year": "", "quarter": f"-Q{month // 3 + 1}", "month": f"-{month + 1:02}"}[period])
    return names, of_value
