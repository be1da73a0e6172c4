"""Tallies from which the small rows were left out, as registries do to protect privacy.

A row that is not there counts as no cases. So an export without its small rows has zeros where the rare cells were,
and those can make an effect out of nothing. Three things show it: the file's own notes, a total above the sum of its
rows, and holes in the grid of answers where no count is small.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from casesquared._base.arrays import Bools, Ints
from casesquared._base.errors import InputError
from casesquared._base.messages import Count, say
from casesquared._base.notices import Notice
from casesquared._base.wording import counted, quote
from casesquared._data.cells.coding import group
from casesquared._data.formats.cells import distinct, fold
from casesquared._data.formats.dataset import Dataset

_TOTAL = re.compile(r"(?:sub|grand )?-?totals?|all(?: \w+)?|overall|both sexes")
# CDC WONDER writes these two sentences only about rows that it did hide.
_ROWS_HIDDEN = re.compile(r"rows with suppressed [\w ]{1,40} (?:are|were) hidden")
_ZEROS_HIDDEN = re.compile(r"rows with zero [\w ]{1,40} (?:are|were) hidden")
_SUPPRESSION = re.compile(r"suppress|withh[eo]ld|hidden|masked|omitted|not (?:shown|reported|published|displayed)")
_EXPORT = (
    "Export the data again in coarser groups, such as several years or regions together, until no row is hidden; "
    'in CDC WONDER, tick "Show Suppressed Values" and "Show Zero Values" to see that none is.'
)
_HARM = "Hidden rows would count as no cases, which can make an effect out of nothing."
_THRESHOLDS = range(5, 13)
"""The smallest count that is left under the usual rules, which hide those below 5, 6, 10 or 11."""
_MOST_COLUMNS, _MOST_LEVELS = 50, 20


@dataclass(frozen=True, eq=False)
class _Answers:
    """One column of the table, with an entry for each row."""

    codes: Ints
    is_blank: Bools
    says_total: Bools


def check_hidden_rows(dataset: Dataset, name: str, counts: Ints, marked: Bools) -> list[Notice]:
    """Refuse where rows are surely hidden, and warn where they may be.

    `name` is the column of the `counts`, and `marked` the rows that the file marks as totals.
    """
    remarks = fold(" ".join(dataset._conventions.remarks))
    if said := _ROWS_HIDDEN.search(remarks):
        raise InputError(f"The notes in the file say {quote(said[0])}. {_HARM} {_EXPORT}")
    others = [other for other in dataset.frame.columns[:_MOST_COLUMNS] if other != name]
    columns = [_answers(dataset, other) for other in others]
    is_total = np.any([marked, *(column.says_total for column in columns)], axis=0)
    rows = np.flatnonzero(~is_total)
    if not counts[rows].any():
        return []
    grid = _grid(columns, rows)
    _check_totals(dataset, grid, counts, is_total, marked)
    if _ZEROS_HIDDEN.search(remarks):
        return []  # The file accounts for its holes.
    sentences = re.split(r"\. ", remarks)
    is_announced = any(_SUPPRESSION.search(each) and not re.search(r"\brates?\b", each) for each in sentences)
    return _check_holes([column.codes[rows] for column in grid], counts[rows], is_announced=is_announced)


def _answers(dataset: Dataset, name: str) -> _Answers:
    cells = distinct(dataset.frame[name])
    is_blank = np.array([not text.strip() for text in cells.texts])
    says_total = np.array([len(text) < 20 and _TOTAL.fullmatch(fold(text)) is not None for text in cells.texts])
    return _Answers(cells.codes, is_blank[cells.codes], says_total[cells.codes])


def _grid(columns: Sequence[_Answers], rows: Ints) -> list[_Answers]:
    """The columns that tell the rows apart. That leaves out a code beside its label, a population and a rate."""
    grid, groups, found = [], np.zeros(len(rows), np.int64), 1
    for column in columns:
        codes = column.codes[rows]
        if len(np.unique(codes)) <= max(2, 0.75 * len(rows)):
            groups, first = group([groups, codes], np.arange(len(rows)))
            if len(first) > found:
                grid.append(column)
                found = len(first)
    return grid


def _check_totals(dataset: Dataset, grid: Sequence[_Answers], counts: Ints, is_total: Bools, marked: Bools) -> None:
    """A total adds up the rows that agree with it wherever it is not blank and does not say "Total"."""
    if not (grid and is_total.any()):
        return
    totals = np.flatnonzero(is_total)
    spans = np.column_stack([(column.is_blank | column.says_total)[totals] for column in grid])
    kinds, first = group(spans.T.astype(np.int64), np.arange(len(totals)))
    for kind, span in enumerate(spans[first[:_MOST_COLUMNS]]):
        rows = totals[kinds == kind]
        shared = [column.codes for column, is_spanned in zip(grid, span, strict=True) if not is_spanned]
        groups, _ = group(shared, np.arange(len(counts)))
        sums = np.bincount(groups, counts * ~is_total)[groups[rows]]
        excess = np.where(sums > 0, counts[rows] - sums, 0)
        # "Total" may be an answer, as in a total hip replacement. It is a sum if it spans several columns, or if
        # it is never below the other rows and somewhere equals them.
        is_sum = (excess >= 0).all() and (span.sum() > 1 or ((excess == 0) & (sums >= 10)).any())
        if span.any() and (is_sum or marked[rows].all()) and (excess > 0).any():
            place = np.flatnonzero(excess > 0)[:1]
            raise InputError(
                f"The total in {dataset._conventions.rows(rows[place])} is {counts[rows[place]][0]:,}, but its rows "
                f"add up to {sums[place][0]:,.0f}, so some are hidden. {_HARM} {_EXPORT} If you took rows out "
                "yourself, take out the totals too."
            )


def _check_holes(grid: Sequence[Ints], counts: Ints, *, is_announced: bool) -> list[Notice]:
    """Where chance leaves some combinations with no case, it leaves others with one or two."""
    has_cases = counts > 0
    smallest = int(counts[has_cases].min())
    if smallest < 3:
        return []
    absent, unpaired = _holes(grid), _missing_pairs(grid)
    is_cut = absent >= 3 and smallest in _THRESHOLDS and np.count_nonzero(counts[has_cases] < 2 * smallest) >= 3
    if is_cut or ((absent or unpaired) and is_announced):
        sign = "its notes speak of suppression" if is_announced else "that is how small rows are hidden"
        lacking = counted(max(absent, unpaired), "combination")
        raise InputError(
            f"The file lacks the rows of at least {lacking} of answers and has no count from 1 to {smallest - 1:,}, "
            f"and {sign}. {_HARM} {_EXPORT} If they truly had no cases, add them with a count of 0."
        )
    # Hidden counts may also have been written as 0.
    empty = _holes([codes[has_cases] for codes in grid])
    if ((absent or unpaired) and smallest >= 5) or empty >= 3:
        found = "Some combinations of answers have no cases, yet no count is small, as if small counts were hidden."
        private = say("The smallest is {}.", Count(smallest))
        return [Notice("hidden_rows", say("{} {}", found, _HARM), say("If so: {}", _EXPORT), private)]
    return []


def _missing_pairs(grid: Sequence[Ints]) -> int:
    """The most pairs of answers that two columns never have together. A column within another lacks none."""
    most, rows = 0, np.arange(len(grid[0]) if grid else 0)
    for pair in combinations(grid, 2):
        found, (first, second) = len(group(pair, rows)[1]), (len(np.unique(codes)) for codes in pair)
        if found > max(first, second):
            most = max(most, first * second - found)
    return most


def _holes(grid: Sequence[Ints]) -> int:
    """At least how many combinations have no row, although each two of their answers occur together.

    That passes over what cannot be, such as a county in another state or prostate cancer in women.
    """
    most = 0
    for place, codes in enumerate(grid):
        others, levels = [*grid[:place], *grid[place + 1 :]], np.unique(codes)
        if others and len(levels) <= _MOST_LEVELS:
            groups, first = group(others, np.arange(len(codes)))
            holes = 0
            for level in levels:
                has_level = codes == level
                could_have = np.all([np.isin(other[first], other[has_level]) for other in others], axis=0)
                could_have[groups[has_level]] = False
                holes += int(could_have.sum())
            most = max(most, holes)
    return most
