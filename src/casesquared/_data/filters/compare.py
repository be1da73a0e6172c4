"""Which of a column's values pass a comparison, for --where and for the sides."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress

import numpy as np

from casesquared._base.arrays import Bools, Floats
from casesquared._base.errors import InputError
from casesquared._base.messages import Flag, Heading, Message, Value, say, values_of
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.cells.censored import COMPARE
from casesquared._data.cells.column import Column, ColumnKind
from casesquared._data.cells.dates import looks_like_date, month_start
from casesquared._data.cells.kinds import measured, number_column
from casesquared._data.cells.numbers import Parsed, split_unit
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
    limit, censored = _limit(values, kind, parsed, text, flag), values.censored
    cells, notices = at_limits(values, parsed.values, [limit] if kind == "number" else [])
    if kind == "date" and limit.is_integer() and ":" not in text:
        cells = np.floor(cells)  # "Up to 31 January" takes in all of that day.
    read_as = say("the codes behind its labels") if any(values.labels) else say("{}s", kind)
    if parsed.how:
        read_as += f", written with {parsed.how}"
    # An age of 999 passes "age>=18" unseen, if the column has no other use.
    notices += measure_warnings(uncensored_column(values, kind, parsed), parsed)
    least, greatest = ends(values, parsed, cells)
    if sign == "=":
        passed = (cells == limit) & ~censored.marked
        is_unclear = values.is_partial & (least <= limit) & (limit <= greatest)
    else:
        passed = COMPARE[sign](least, limit)
        is_unclear = passed != COMPARE[sign](greatest, limit)
        read_as += ", some partial" if parsed.last is not None else ", some censored" if censored.marked.any() else ""
    if is_unclear.any():
        place = int(np.argmax(is_unclear))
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
    return Passing(passed, read_as, tuple(notices))


def ends(values: Values, parsed: Parsed, cells: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest that each of the `cells` may be. They differ if it is censored or a partial date."""
    if parsed.last is not None:
        return cells, np.where(values.is_partial, parsed.last, cells)
    least, greatest = (np.where(values.censored.marked, end, cells) for end in values.censored.ends())
    return least, greatest


def at_limits(values: Values, cells: Floats, limits: Iterable[float]) -> tuple[Floats, list[Notice]]:
    """The numbers, with any that only a rounding error parts from a limit put at that limit.

    Once stored in single precision, 0.08 is 0.07999999821. And 0.1 + 0.2 is 0.30000000000000004.
    """
    notices = []
    for limit in (limit for limit in limits if limit % 1 and float(f"{limit:.6g}") == limit):
        single, gap = float(np.float32(limit)), np.abs(cells - limit)
        is_near = (gap > 0) & ((np.abs(cells - single) < gap / 2) | (gap < 1e-15 * abs(limit)))
        if is_near.any():
            cells = np.where(is_near, limit, cells)
            found = say(
                "The column {} holds {}, which was taken as {}: only a computer's rounding parts the two.",
                Heading(values.name),
                values_of(values.name, list(compress(values.texts, is_near)), most=3),
                Value(f"{limit:g}", values.name, is_quoted=False),
            )
            notices.append(Notice("reading", found))
    return cells, notices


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
    if kind == "number" and split_unit(text)[1] not in ("", parsed.unit):
        example += ", once you have converted it to the unit of the column"
    if any(values.labels) and (same := values.named(text)).sum() == 1:
        limit = parsed.values[same][0]
    if np.isnan(limit) and values.censored.marked.any() and text in values.censored.texts:
        limit = parsed.values[values.censored.texts.index(text)]  # As the column writes it, such as the 5% of "<5%".
    if np.isnan(limit) and parsed.unit and split_unit(text)[1] == parsed.unit:
        limit = values.as_number(split_unit(text)[0])
    if kind == "number" and np.isnan(limit) and (looks_like_date(text) or not np.isnan(month_start(text))):
        raise InputError(
            say(
                "{} compares {} with the date {}, but the column holds numbers that are not clearly dates; write its "
                "cells like 2024-01-31, or give them a date format in the program that made them.",
                flag,
                Heading(values.name),
                quote(text),
            )
        )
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
