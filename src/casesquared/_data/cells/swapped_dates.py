"""Dates that a spreadsheet has read with the day for the month.

One that expects the day first takes 03/04/2020 for 3 April, and leaves 03/13/2020 as text. So none of its dates is
past the 12th of a month, as three in five true dates are, and all the text that it leaves is.
"""

from collections.abc import Collection
from typing import Literal

import numpy as np

from casesquared._base.arrays import Floats

_NEARLY_ALL = 0.9  # A few cells may have been mended since, or typed in another order.


def swap_sign(days: Floats, written: Collection[tuple[int, ...]]) -> Literal["sure", "perhaps"] | None:
    """`days` are a column's dates whose order is fixed, and `written` the three numbers of each of its others."""
    dates = np.unique(np.floor(days[~np.isnan(days)])).astype("datetime64[D]")
    day = (dates - dates.astype("datetime64[M]")).astype(np.int64) + 1
    month = dates.astype("datetime64[M]").astype(np.int64) % 12 + 1
    swappable = np.count_nonzero((day <= 12) & (day != month))
    if not swappable or (day <= 12).mean() < _NEARLY_ALL:
        return None
    if not written:
        # The text is lost if a program then reads the column as dates. Monthly dates all have one day.
        is_spread = len(set(day)) > 1 and len(set(month)) > 6
        return "perhaps" if swappable >= 20 and is_spread and day.max() <= 12 else None
    if np.mean([max(numbers[:2]) > 12 for numbers in written]) < _NEARLY_ALL:
        return None
    # From either number on, true dates would fall so by chance less than once in a hundred times.
    return "sure" if swappable >= 5 or len(written) >= 10 else "perhaps"


def explanation(written: Collection[tuple[int, ...]]) -> str:
    """The cause and the cure. The formula gives each date back as the text that was typed."""
    said = (
        "Its dates fall on the first 12 days of the month, as they do when a spreadsheet has swapped day and month "
        "wherever it could. Import the original file again with this column as text"
    )
    if not written:
        return f"{said}."
    is_day_first = 2 * sum(numbers[0] > 12 for numbers in written) > len(written)
    first, second = ("MONTH", "DAY") if is_day_first else ("DAY", "MONTH")
    return f'{said}, or mend it in Excel with =IF(ISNUMBER(A2), {first}(A2)&"/"&{second}(A2)&"/"&YEAR(A2), A2).'
