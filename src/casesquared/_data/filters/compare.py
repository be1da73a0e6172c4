"""Which of a column's values pass a comparison, for --where and for the sides."""

from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Bools
from casesquared._base.errors import InputError
from casesquared._base.messages import Flag, Heading, Message, say
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.cells.censored import COMPARE
from casesquared._data.cells.column import Column, ColumnKind
from casesquared._data.cells.dates import month_start
from casesquared._data.cells.kinds import measured, number_column
from casesquared._data.cells.numbers import Parsed
from casesquared._data.cells.values import Values
from casesquared._data.columns.doubts import measure_warnings

SAME_SIGN = {"==": "=", "≤": "<=", "≥": ">=", "≠": "!="}


@dataclass(frozen=True, eq=False)
class Passing:
    """Which of a column's values meet a condition, and what they were compared as."""

    values: Bools
    read_as: Message
    notices: tuple[Notice, ...] = ()
    blanks: bool | None = None
    """Whether blank cells meet it. None if it names no blank, so that they are missing."""
    is_negated: bool = False
    """Whether the condition names the values that do not meet it."""


def by_size(values: Values, sign: str, text: str, flag: Flag) -> Passing | None:
    """Compare the numbers or dates with the one that `text` spells. None if the column holds words."""
    measure = measured(values, may_be_categories=False, or_months=sign != "=", or_censored=True)
    if measure is None:
        return None
    kind, parsed = measure
    cells, limit, censored = parsed.values, _limit(values, kind, parsed, text, flag), values.censored
    if kind == "date" and limit.is_integer() and ":" not in text:
        cells = np.floor(cells)  # "Up to 31 January" takes in all of that day.
    read_as = say("the codes behind its labels") if any(values.labels) else say("{}s", kind)
    if parsed.how:
        read_as += f", written with {parsed.how}"
    # An age of 999 passes "age>=18" unseen, if the column has no other use.
    notices = tuple(measure_warnings(uncensored_column(values, kind, parsed), parsed))
    if sign == "=":
        return Passing((cells == limit) & ~censored.marked, read_as, notices)
    if not censored.marked.any():
        return Passing(COMPARE[sign](cells, limit), read_as, notices)
    if_least, if_greatest = (COMPARE[sign](end, limit) for end in censored.ends())
    if (if_least != if_greatest).any():
        place = int(np.argmax(if_least != if_greatest))
        way = "name it in a list after in" if flag == Flag("where") else "name it on one side"
        raise InputError(
            say(
                "The column {} holds {}, which may lie on either side of the {} in {}; move the threshold, or {} as "
                "{}.",
                Heading(values.name),
                values.shown(place),
                quote(text),
                flag,
                way,
                quote("text " + values.texts[place]),
            )
        )
    return Passing(if_least, read_as + ", some censored", notices)


def uncensored_column(values: Values, kind: ColumnKind, parsed: Parsed) -> Column:
    """The column in which to look for missing codes. The limit of "99+" is none."""
    marked = values.censored.marked
    return number_column(values.without(marked), kind, Parsed(parsed.values[~marked]))


def _limit(values: Values, kind: ColumnKind, parsed: Parsed, text: str, flag: Flag) -> float:
    if parsed.is_monthly:
        limit, noun, example = month_start(text), "month", "2024-01"
    elif kind == "date":
        limit, noun, example = values.as_day(text), "date", "2024-01-31"
    else:
        limit, noun, example = values.as_number(text), "number", "1500 or 1.5"
    if any(values.labels) and (same := values.named(text)).sum() == 1:
        limit = parsed.values[same][0]
    if np.isnan(limit) and values.censored.marked.any() and text in values.censored.texts:
        limit = parsed.values[values.censored.texts.index(text)]  # As the column writes it, such as the 5% of "<5%".
    if np.isnan(limit):
        raise InputError(
            say(
                "{} compares the {}s in {} with {}, which is not clearly a {}; write it like {}.",
                flag,
                noun,
                Heading(values.name),
                quote(text),
                noun,
                example,
            )
        )
    return limit
