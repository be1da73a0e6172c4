"""--set: the user's own sets, and signs that some of them were never matched."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from casesquared._base.arrays import Bools, Ints
from casesquared._base.messages import Count, Heading, Message, Name, Value, say
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.cases import SET_COLUMN
from casesquared._data.cells.coding import group
from casesquared._data.cells.column import MISSING, Column
from casesquared._data.formats.cells import distinct, fold
from casesquared._data.formats.dataset import Dataset

_NO_SET = re.compile(r"none|null|no|false|un-?(?:matched|paired|used)|not? ?match(?:ed)?|missing|unknown|[-?]+")
_PERHAPS_NO_SET = re.compile(r"0+|-\d+|9{2,}[89]?|8{3,}")
_FEW = 5


def joined(columns: Sequence[Column]) -> Column:
    """A set for each combination of values. A row that lacks any of them is in none."""
    if len(columns) == 1:
        return columns[0]
    rows = np.flatnonzero(np.all([column.codes != MISSING for column in columns], axis=0))
    key = np.zeros(len(rows), np.int64)
    for column in columns:
        _, first, key = np.unique(key * len(column.levels) + column.codes[rows], return_index=True, return_inverse=True)
    codes = np.full(len(columns[0].codes), MISSING)
    codes[rows] = key
    names = [", ".join(parts) for parts in zip(*(c.levels[c.codes[rows[first]]] for c in columns), strict=True)]
    return Column(", ".join(column.name for column in columns), "category", np.array(names, object), codes)


def unmatched_warnings(columns: Sequence[Column], sets: Column, narrow: Bools, counts: Ints) -> list[Notice]:
    """A value that stands for "unmatched" makes one set of cases that were never compared."""
    narrows, marginals = _shapes(sets.codes, narrow, counts, len(sets.levels))
    sizes = (narrows + marginals) * ((narrows > 0) & (marginals > 0))
    member = np.empty(len(sets.levels) + 1, np.int64)
    member[sets.codes] = np.arange(len(narrow))
    notices = []
    for column in columns:
        of_set = column.codes[member[:-1]]
        suspects = [
            level
            for level, name in enumerate(column.levels)
            if _PERHAPS_NO_SET.fullmatch(name) or (not name.isdigit() and _NO_SET.fullmatch(fold(name)))
        ]
        usual = sizes[~np.isin(of_set, suspects)].max(initial=0)
        for level in suspects:
            name, own = column.levels[level], sizes[(of_set == level) & (sizes > 0)]
            # Set 0 or 999 may be a set like any other, and then it is about as large.
            if len(own) and (np.median(own) >= 1.5 * usual > 0 or not _PERHAPS_NO_SET.fullmatch(name)):
                found = say(
                    "The value {} of {} may stand for unmatched, yet its {} were analysed as matched, which can "
                    "overstate the effect.",
                    Value(name, column.name),
                    Name(column.name),
                    Count(int(own.sum()), "case"),
                )
                notices.append(Notice("sets", found, _declare_missing(column, name)))
    order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    # Our own sets are numbered from 1 without a gap, and may be strata of any size.
    is_ours = sets.name == SET_COLUMN and set(sets.levels) == {str(n + 1) for n in range(len(sets.levels))}
    if not notices and not is_ours and len(order) >= _FEW:
        ranked = sizes[order]
        for giant in np.flatnonzero(ranked[:3] >= 4 * ranked[1:4])[-1:]:
            column = max(columns, key=lambda each: len(each.levels))
            name = column.levels[column.codes[member[order[0]]]]
            found = say(
                "One set of {} has {} cases, where nearly all have at most {}. If it holds cases that were not "
                "matched, the effect can be overstated.",
                Name(sets.name),
                Count(ranked[0]),
                Count(ranked[giant + 1]),
            )
            private = say("Its value is {}.", Value(name, column.name))
            notices.append(Notice("sets", found, _declare_missing(column, name), private))
    return notices[:3]


def reuse_warnings(
    dataset: Dataset, columns: Sequence[Column], rows: Ints, narrow: Bools, passed_over: Collection[str]
) -> list[Notice]:
    """Matches that were stacked in one file may each number their sets from 1, which merges unrelated sets.

    `rows` are all that have a case type, since exclusions blur the shapes of the sets.
    """
    sets = joined(columns)
    narrows, marginals = _shapes(sets.codes, narrow, np.ones(len(rows), np.int64), len(sets.levels))
    merged = np.flatnonzero((narrows > 1) & (marginals > 1))
    if len(merged) < _FEW:
        return []
    found = say(
        "{} of the {} sets of {} have several cases of each type, as if separate matches had used the same set "
        "numbers. Analysing those as one can overstate the effect.",
        Count(len(merged)),
        Count(len(sets.levels)),
        Name(sets.name),
    )
    sample = np.flatnonzero(np.isin(sets.codes, merged[:100]))[:5000]
    fits = []
    for name, cells in dataset.frame.iloc[rows[sample], :500].items():
        if name not in passed_over:
            codes = distinct(cells).codes
            parts, first = group([sets.codes[sample], codes], np.arange(len(sample)))
            inside = _shapes(parts, narrow[sample], np.ones(len(sample), np.int64), len(first))
            # Matching leaves a lone case of one type in each set, with at least one of the other.
            if len(first) >= 4 * _FEW and np.mean(np.minimum(*inside) == 1) >= 0.9:
                fits.append((codes.max(), str(name)))
    if fits:
        name = min(fits)[1]
        argument = _argument(",".join([name, *(column.name for column in columns)]))
        return [
            Notice(
                "sets", found, say("The column {} tells them apart; if so, give {--set {}}.", Heading(name), argument)
            )
        ]
    commonest = np.unique(np.column_stack([narrows, marginals])[merged], axis=0, return_counts=True)[1].max()
    if commonest >= max(2 * _FEW, 0.75 * len(merged), 0.2 * len(sets.levels)):
        return [Notice("sets", found, say("If so, add the column that names each match to {--set}."))]
    return []


def _shapes(codes: Ints, narrow: Bools, counts: Ints, size: int) -> tuple[Ints, Ints]:
    """The narrow and the marginal cases in each set."""
    first, second = (np.bincount(codes + 1, counts * side, size + 1)[1:].astype(np.int64) for side in (narrow, ~narrow))
    return first, second


def _declare_missing(column: Column, value: str) -> Message:
    return say("If those cases were not matched, give {--missing {}}.", _argument(f"{column.name}={value}"))


def _argument(text: str) -> str:
    """The text as a shell's argument: in quotes, unless it needs none."""
    return text if re.fullmatch(r"\w+[=,][\w,.-]*\w", text, re.ASCII) and len(text) <= 60 else quote(text)
