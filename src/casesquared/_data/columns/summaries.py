"""Every column of a dataset, read as an analysis would read it for a covariate."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from casesquared._base.errors import InputError, message_of
from casesquared._base.messages import Count, Heading, say, values_of
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.cases import Cases
from casesquared._data.cells.codes import is_cased_code
from casesquared._data.cells.column import MISSING, Column, ColumnKind
from casesquared._data.cells.entries import split_cells
from casesquared._data.cells.levels import levels
from casesquared._data.cells.values import Values
from casesquared._data.columns.descriptions import NO_ANSWER, any_of_advice, missing_count
from casesquared._data.columns.doubts import integer_na_warnings, wild_warnings
from casesquared._data.columns.missing import without_usual
from casesquared._data.columns.stacks import coding_warnings
from casesquared._data.columns.time_zones import zone_warnings
from casesquared._data.columns.units import unit_warnings
from casesquared._data.columns.variables import check_level_limit, read_variable
from casesquared._data.formats.cells import fold
from casesquared._data.formats.dataset import Dataset

Kind = ColumnKind | Literal["empty", "unclear"]
_MOST_VALUES = 12


@dataclass(frozen=True)
class Frequency:
    value: str
    rows: int
    code: str | None = None
    """What the file stores, where `value` is its label."""


@dataclass(frozen=True, kw_only=True)
class ColumnSummary:
    name: str
    label: str | None = None
    """The file's own words for the column."""
    kind: Kind
    """An analysis refuses an unclear column as a covariate, for the reason in its first notice."""
    read_as: str
    missing: int
    distinct: int
    minimum: float | str | None = None
    maximum: float | str | None = None
    """Numbers, or dates as in ISO 8601. None for the other kinds."""
    values: tuple[Frequency, ...]
    """The commonest first."""
    notices: tuple[Notice, ...]


def summaries(dataset: Dataset) -> tuple[ColumnSummary, ...]:
    rows = np.arange(len(dataset.frame))
    everyone = Cases(rows=rows, narrow=np.zeros(len(rows), bool), exposed=None, by_id=rows)
    found = {
        name: _summary(dataset, without_usual(Values.of(dataset, name)), everyone) for name in dataset.frame.columns
    }
    numbered = defaultdict(list)
    for name, summary in found.items():
        if (stem := re.sub(r"\d+(?=\D*$)", "*", name)) != name:
            numbered[stem].append(summary)
    for pattern, (first, *others) in numbered.items():
        # Causes and diagnoses are filled in from the left, out of one list.
        is_shared = {each.value for each in first.values} & {each.value for other in others for each in other.values}
        if first.kind == "category" and first.distinct > 3 and is_shared and others[-1].missing > first.missing:
            spread = say(
                "The column {} and {} may hold one list of entries.", Heading(first.name), Count(len(others), "other")
            )
            remedy = say("To ask about any of them, give {--any-of {}}.", quote(f"entries={pattern}"))
            found[first.name] = replace(first, notices=(*first.notices, Notice("entries", spread, remedy)))
    return tuple(found.values())


def _summary(dataset: Dataset, values: Values, everyone: Cases) -> ColumnSummary:
    kind: Kind
    try:
        read = read_variable(values, everyone.rows, "covariate", declared=False)
    except InputError as refusal:
        column, kind = levels(values).column(values), "unclear"
        read_as, notices = "unclear" + missing_count(values, everyone.rows), [_refusal(refusal)]
    else:
        column, kind, read_as = read.column, read.column.kind, read.read_as
        notices = _too_many_levels(column) or [
            *read.notices,
            *wild_warnings(column, everyone, values.conventions),
            *_no_answers(column),
        ]
    size = len(column.levels)
    if not size:
        kind, notices = "empty", []
    return ColumnSummary(
        name=values.name,
        label=values.conventions.variable_labels.get(values.name),
        kind=kind,
        read_as=read_as,
        missing=int(np.count_nonzero(column.codes == MISSING)),
        distinct=size,
        minimum=_end(column, 0),
        maximum=_end(column, size - 1),
        values=_commonest(values, column),
        notices=(
            *notices,
            *_lists(values),
            *zone_warnings(values),
            *integer_na_warnings(values),
            *coding_warnings(values),
            *unit_warnings(dataset, values, ()),
        ),
    )


def _lists(values: Values) -> list[Notice]:
    """In a column of lists, most cells of several entries are made of entries that also stand alone."""
    cells, alone = split_cells(values.keys), set(values.keys)
    lists = [set(entries) for entries in cells if len(entries) > 1]
    known = sum(
        entries <= alone or (not alone.isdisjoint(entries) and all(map(is_cased_code, entries))) for entries in lists
    )
    if known < max(2, len(lists) / 2) or not np.isnan(values.numbers.values).any():
        return []
    return [Notice("entries", say("The cells of {} look like lists.", Heading(values.name)), any_of_advice(values))]


def _refusal(error: InputError) -> Notice:
    """The message may name single rows and their values."""
    return Notice("refusal", say("It would be refused as a covariate."), private=message_of(error))


def _too_many_levels(column: Column) -> list[Notice]:
    try:
        check_level_limit(column, "covariate")
    except InputError as refusal:
        return [_refusal(refusal)]
    return []


def _no_answers(column: Column) -> list[Notice]:
    if column.kind == "category" and (unknown := [each for each in column.levels if NO_ANSWER.fullmatch(fold(each))]):
        held = values_of(column.name, unknown)
        found = say("The column {} holds {}, read as an answer and not as missing.", Heading(column.name), held)
        remedy = say("To change that, give {--missing {}}.", quote(f"{column.name}={unknown[0]}"))
        return [Notice("missing_code", found, remedy)]
    return []


def _end(column: Column, code: int) -> float | str | None:
    if column.kind == "category" or not len(column.levels):
        return None
    return column.label(code) if column.kind == "date" else float(column.levels[code])


def _commonest(values: Values, column: Column) -> tuple[Frequency, ...]:
    counts = np.bincount(column.codes + 1, minlength=len(column.levels) + 1)[1:]
    found = []
    for level in np.argsort(-counts, kind="stable")[:_MOST_VALUES].tolist():
        cell = values.codes[np.argmax(column.codes == level)]
        found.append(
            Frequency(column.label(level), int(counts[level]), values.texts[cell] if values.labels[cell] else None)
        )
    return tuple(found)
