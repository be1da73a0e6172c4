"""--imputation: a file that stacks imputed copies of the same cases → a dataset for each copy."""

from collections import Counter
from dataclasses import replace

import numpy as np

from casesquared._base import limits
from casesquared._base.arrays import Ints
from casesquared._base.errors import InputError, checking
from casesquared._base.messages import Count, Flag, Heading, say
from casesquared._base.wording import quote
from casesquared._data.cells.levels import levels
from casesquared._data.cells.values import Values
from casesquared._data.columns.missing import without_usual
from casesquared._data.formats.cells import distinct
from casesquared._data.formats.dataset import Dataset
from casesquared._data.names import resolve
from casesquared._plan.plan import Plan

MICE_ID = ".id"
"""The column in which R's package mice numbers the cases of each copy."""


@checking("imputation")
def with_copies(dataset: Dataset, plan: Plan) -> Dataset:
    """The first copy, which holds the others."""
    if plan.imputation is None:
        return dataset
    values = without_usual(Values.of(dataset, resolve(dataset, plan.imputation, Flag("imputation"))))
    column = levels(values).column(values)
    if len(lacking := np.flatnonzero(column.codes < 0)):
        where = dataset._conventions.rows(lacking)
        raise InputError(say("The column {} is missing in {}; give each row its copy.", Heading(values.name), where))
    names = {code: name for code, name in enumerate(column.levels) if name.strip("0.,")}
    if not 2 <= len(names) <= limits.MAX_COPIES:
        raise InputError(
            say(
                "{--imputation} needs from 2 to {} imputed copies, but {} numbers {}.",
                str(limits.MAX_COPIES),
                Heading(values.name),
                Count(len(names)),
            )
        )
    first, *others = (_rows_of(dataset, np.flatnonzero(column.codes == code)) for code in names)
    for name, other in zip(list(names.values())[1:], others, strict=True):
        _check_same_cases(first, other, plan, f"{quote(next(iter(names.values())))} and {quote(name)}")
    notes = [f"The file stacks {len(names)} imputed copies. Counts of cases are those of the first."]
    if len(names) < len(column.levels):
        notes.append("Copy 0, the data with their gaps, was left out.")
    return replace(first, notes=(*dataset.notes, *notes), _copies=tuple(others))


def _rows_of(dataset: Dataset, rows: Ints) -> Dataset:
    """Messages still name each row as the whole file does."""
    known = dataset._conventions.row_numbers
    conventions = replace(dataset._conventions, row_numbers=rows + 1 if known is None else known[rows])
    if conventions.row_files is not None:
        conventions = replace(conventions, row_files=conventions.row_files[rows])
    return replace(dataset, frame=dataset.frame.iloc[rows].reset_index(drop=True), _conventions=conventions)


def _check_same_cases(first: Dataset, other: Dataset, plan: Plan, names: str) -> None:
    """They must have the same ids. Without ids, the most that can be checked is the number of each case type."""
    has_ids = plan.id is not None or MICE_ID in first.frame
    column = resolve(first, (plan.id or MICE_ID) if has_ids else plan.case, Flag("id" if has_ids else "case"))

    def tally(copy: Dataset) -> Counter[str]:
        cells = distinct(copy.frame[column])
        return +Counter(dict(zip(cells.texts, np.bincount(cells.codes, minlength=len(cells.texts)), strict=True)))

    if tally(first) != tally(other):
        hint = say("") if has_ids else say(" If the case type itself was imputed, name the ids with {--id}.")
        raise InputError(
            say(
                "The imputed copies {} do not hold the same cases: they differ in {}. Stack whole copies, each with "
                "every case once.{}",
                names,
                Heading(column),
                hint,
            )
        )
