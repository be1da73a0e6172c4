"""Which of a column's values pass a comparison, for --where and for the sides."""

import operator
from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Bools
from casesquared._base.errors import InputError
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._cases.dates import month_start
from casesquared._cases.kinds import measured, number_column
from casesquared._cases.suspects import measure_warnings
from casesquared._cases.values import Values

SAME_SIGN = {"==": "=", "≤": "<=", "≥": ">=", "≠": "!="}
_COMPARE = {"=": operator.eq, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True, eq=False)
class Passing:
    """Which of a column's values meet a condition, and what they were compared as."""

    values: Bools
    read_as: str
    notices: tuple[Notice, ...] = ()


def by_size(values: Values, sign: str, text: str, flag: str) -> Passing | None:
    """Compare the numbers or dates with the one that `text` spells. None if the column holds words."""
    measure = measured(values, may_be_categories=False, or_months=sign != "=")
    if measure is None:
        return None
    kind, parsed = measure
    if parsed.is_monthly:
        limit, noun, example = month_start(text), "month", "2024-01"
    elif kind == "date":
        limit, noun, example = values.as_day(text), "date", "2024-01-31"
    else:
        limit, noun, example = values.as_number(text), "number", "1500 or 1.5"
    cells = parsed.values
    if any(values.labels) and (same := values.named(text)).sum() == 1:
        limit = cells[same][0]
    if np.isnan(limit):
        raise InputError(
            f"{flag} compares the {noun}s in {quote(values.name)} with {quote(text)}, which is not clearly a "
            f"{noun}; write it like {example}."
        )
    if kind == "date" and limit.is_integer() and ":" not in text:
        cells = np.floor(cells)  # "Up to 31 January" takes in all of that day.
    read_as = "the codes behind its labels" if any(values.labels) else f"{kind}s"
    if parsed.how:
        read_as += f", written with {parsed.how}"
    # An age of 999 passes "age>=18" unseen, if the column has no other use.
    notices = measure_warnings(number_column(values, kind, parsed), parsed)
    return Passing(_COMPARE[sign](cells, limit), read_as, tuple(notices))
