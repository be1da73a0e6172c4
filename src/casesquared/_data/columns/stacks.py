"""Signs that stacked files code one column in different ways, as when 1/2 becomes 0/1 from one year to the next."""

import numpy as np

from casesquared._base.arrays import Bools
from casesquared._base.messages import Heading, say, values_of
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.cells.levels import levels
from casesquared._data.cells.values import Values

_EXPECTED = 8
"""A value that should occur this often in a file is absent by chance about once in 3,000 times."""
_SHARE = 0.05
"""The values that a file lacks must make up this share of what the other files hold."""


def coding_warnings(values: Values) -> list[Notice]:
    files, row_files = values.conventions.files, values.conventions.row_files
    if row_files is None or not values.texts:
        return []
    name, size, grouped = values.name, len(values.texts), levels(values, is_shown=False)
    by_value = np.array([values.cases_by(np.arange(size), size, row_files == file) for file in range(len(files))])
    counts = np.array([np.bincount(grouped.of_value, each, len(grouped.names)) for each in by_value])
    # Dates differ from year to year, and so does a column that has one value in each file.
    is_dated = not (np.isnan(values.dates.values).all() and np.isnan(values.months.values).all())
    may_differ = is_dated or np.count_nonzero(counts, axis=1).max() == 1
    for file, own, held in zip(files, counts, by_value > 0, strict=True):
        found = say("The column {} may be coded differently in {} than in the other files.", Heading(name), quote(file))
        others = counts.sum(axis=0) - own
        if not own.any() or not others.any():
            continue
        if _reads_otherwise(values, held):
            remedy = say("Check that all files write their numbers and dates in one way.")
            return [Notice("files", found, remedy)]
        shares = others / others.sum()
        # Two files with no value in common need not be large to show it.
        absent = (own == 0) & (
            (shares * own.sum() >= _EXPECTED) | (not own @ others and (others >= 3).all(where=others > 0))
        )
        if shares[absent].sum() >= _SHARE and not may_differ:
            lacked = values_of(name, [grouped.names[level] for level in np.flatnonzero(absent)], most=5)
            has = values_of(
                name, [grouped.names[level] for level in np.argsort(-own, kind="stable") if own[level]], most=5
            )
            private = say("That file holds {}, and never {}.", has, lacked)
            return [Notice("files", found, say("If so, code the files alike before stacking them."), private)]
    return []


def _reads_otherwise(values: Values, held: Bools) -> bool:
    """Whether one file's cells, read by themselves, are other numbers or dates than in the stack, or are unclear."""
    alone = values.without(~held)
    for whole, own in ((values.numbers, alone.numbers), (values.dates, alone.dates)):
        if not whole.doubt and (own.doubt or (np.abs(whole.values[held] - own.values) > 0).any()):
            return True
    return False
