"""The columns of the design, read for the analysed rows, and an account of how each was read."""

from dataclasses import dataclass, replace

import numpy as np

from casesquared._base import limits
from casesquared._base.arrays import Ints
from casesquared._base.errors import InputError, checking
from casesquared._base.messages import Count, Heading, Message, Value, say
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.cases import Caliper
from casesquared._data.cells.codes import LONG
from casesquared._data.cells.column import Column, ColumnKind
from casesquared._data.cells.dates import in_months
from casesquared._data.cells.kinds import FEW, has_categories_by_label, measured, number_column
from casesquared._data.cells.levels import Levels, levels
from casesquared._data.cells.numbers import Parsed
from casesquared._data.cells.values import Values
from casesquared._data.columns.descriptions import missing_count
from casesquared._data.columns.doubts import (
    case_warnings,
    category_warnings,
    measure_warnings,
    number_warnings,
    run_together_warnings,
    twin_warnings,
)


@dataclass(frozen=True, eq=False)
class Read:
    column: Column
    read_as: Message
    notices: tuple[Notice, ...] = ()


def read_variable(values: Values, rows: Ints, use: str, *, declared: bool) -> Read:
    """A column for its use as "covariate", "exact" or "described". `declared` says that --categorical names it."""
    declared = declared or values.category_order is not None or has_categories_by_label(values)
    is_a_choice = values.numbers.unit[-1:].isalnum() and len(values.texts) <= FEW  # Such as "1 day" and "7 days".
    measure = None if declared or is_a_choice else measured(values, may_be_categories=True)
    read = measure and _read_measure(values, rows, *measure)
    if read and not _are_codes(values, read.column, use):
        return replace(read, notices=(*read.notices, *number_warnings(values, read.column)))
    notices = twin_warnings(values) if read else []
    read = read_groups(values, levels(values), rows, "category", "categories")
    notices += category_warnings(read.column, declared=declared or bool(measure), is_covariate=use == "covariate")
    return replace(read, notices=(*read.notices, *notices))


@checking("caliper")
def read_caliper(values: Values, rows: Ints, width: float) -> tuple[Caliper, Read]:
    """A caliper is in the column's units: days for dates, and months where the cells name no day."""
    is_declared = values.category_order is not None or has_categories_by_label(values)
    measure = None if is_declared else measured(values, may_be_categories=True, or_months=True)
    if measure is None:
        raise InputError(
            say(
                "{--caliper} needs numbers or dates, but the column {} holds categories such as {}; match on it "
                "with {--exact} instead.",
                Heading(values.name),
                quote(levels(values).column(values).take(rows).levels[0]),
            )
        )
    read = _read_measure(values, rows, *measure)
    column = read.column
    if measure[1].is_monthly:
        return Caliper(replace(column, kind="number", levels=in_months(column.levels) * 1.0), width, column), read
    notices = (*read.notices, *number_warnings(values, column), *run_together_warnings(column))
    return Caliper(column, width), replace(read, notices=notices)


def read_groups(values: Values, grouped: Levels, rows: Ints, noun: str, plural: str = "") -> Read:
    """A column whose values only say which rows belong together."""
    column = grouped.column(values).take(rows)
    read_as = say("{}{}", Count(len(column.levels), noun, plural), " with value labels" if any(values.labels) else "")
    if merged := len(set(values.texts)) - len(grouped.names):
        read_as += say(", after joining {} with a like one, such as in another letter case", Count(merged, "spelling"))
    return Read(column, read_as + missing_count(values, rows), tuple(case_warnings(values)))


def check_level_limit(column: Column, use: str) -> None:
    if column.kind == "category" and len(column.levels) > limits.MAX_LEVELS:
        noun, way = (
            ("covariate", say("use {--exact}"))
            if use == "covariate"
            else ("column", say("take it out of {--describe}"))
        )
        raise InputError(
            say(
                "The {} {} has {} categories, past the limit of {}; if it is not an id, group its values or {}.",
                noun,
                Heading(column.name),
                Count(len(column.levels)),
                f"{limits.MAX_LEVELS:,}",
                way,
            )
        )


def _read_measure(values: Values, rows: Ints, kind: ColumnKind, parsed: Parsed) -> Read:
    column = number_column(values, kind, parsed).take(rows)
    read_as = _range(column, "months" if parsed.is_monthly else "days")
    read_as += (f", written with {parsed.how}" if parsed.how else "") + missing_count(values, rows)
    return Read(column, read_as, tuple(measure_warnings(column, parsed)))


def _are_codes(values: Values, column: Column, use: str) -> bool:
    """Whether numbers whose size plays no part would lose digits as numbers."""
    if column.kind != "number":
        return False
    if use == "exact":
        return bool(values.twins or (np.abs(values.numbers.values) >= LONG).any())
    return len(column.levels) <= 2 and bool(values.twins)


def _range(column: Column, unit: str) -> Message:
    size = len(column.levels)
    if not size:
        return say("no values")
    # Of dates, years alone, because the first and last dates are those of single cases.
    ends = (column.label(code)[: 4 if column.kind == "date" else None] for code in (0, size - 1))
    low, high = (Value(end, column.name, is_quoted=False) for end in ends)
    if column.kind == "date":
        return say("dates from {} to {}, in {}", low, high, unit)
    if size <= 2:
        return say("the one number {}", low) if size == 1 else say("two numbers, {} and {}, as categories", low, high)
    return say("numbers from {} to {}", low, high)
