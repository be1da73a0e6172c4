"""The columns of the design, read for the analysed rows, and an account of how each was read."""

from dataclasses import dataclass

import numpy as np

from casesquared._base import limits
from casesquared._base.arrays import Ints
from casesquared._base.errors import InputError
from casesquared._base.notices import Notice
from casesquared._base.wording import counted, quote, quoted
from casesquared._cases.column import MISSING, Column
from casesquared._cases.kinds import has_categories_by_label, measured, number_column
from casesquared._cases.levels import levels
from casesquared._cases.suspects import measure_warnings, suspicions
from casesquared._cases.values import Values


@dataclass(frozen=True, eq=False)
class Read:
    column: Column
    read_as: str
    notices: tuple[Notice, ...] = ()


def read_variable(values: Values, rows: Ints, *, declared: bool, is_covariate: bool) -> Read:
    """A covariate, an exact column or a caliper's column. `declared` says that --categorical names it."""
    declared = declared or values.category_order is not None or has_categories_by_label(values)
    measure = None if declared else measured(values, may_be_categories=True)
    if measure is None:
        read = read_groups(values, rows, "category", "categories")
        if is_covariate and len(read.column.levels) > limits.MAX_LEVELS:
            raise InputError(
                f"The covariate {quote(values.name)} has {len(read.column.levels):,} categories, past the "
                f"limit of {limits.MAX_LEVELS:,}; if it is not an id, group its values or use --exact."
            )
        column, read_as, notices = read.column, read.read_as, []
    else:
        kind, parsed = measure
        column = number_column(values, kind, parsed).take(rows)
        read_as = _range(column) + (f", written with {parsed.how}" if parsed.how else "")
        read_as += missing_count(values, rows)
        notices = measure_warnings(column, parsed)
    notices += suspicions(values, column, declared=declared, is_covariate=is_covariate)
    return Read(column, read_as, tuple(notices))


def read_groups(values: Values, rows: Ints, noun: str, plural: str | None = None) -> Read:
    """A column whose values only say which rows belong together."""
    grouped = levels(values)
    column = grouped.column(values).take(rows)
    read_as = counted(len(column.levels), noun, plural) + (" with value labels" if any(values.labels) else "")
    if merged := len(set(values.texts)) - len(grouped.names):
        read_as += f", after joining {counted(merged, 'spelling')} with a like one, such as in another letter case"
    return Read(column, read_as + missing_count(values, rows))


def missing_count(values: Values, rows: Ints | None = None) -> str:
    count = int(np.count_nonzero((values.codes if rows is None else values.codes[rows]) == MISSING))
    spellings = f" (counting {quoted(values.missing_as, most=5)})" if values.missing_as else ""
    return f"; {count:,} missing{spellings}" if count else ""


def _range(column: Column) -> str:
    size = len(column.levels)
    if not size:
        return "no values"
    low, high = column.label(0), column.label(size - 1)
    if column.kind == "date":
        # Years alone, because the first and last dates are those of single cases.
        return f"dates from {low[:4]} to {high[:4]}, in days"
    if size <= 2:
        return f"the one number {low}" if size == 1 else f"two numbers, {low} and {high}, as categories"
    return f"numbers from {low} to {high}"
