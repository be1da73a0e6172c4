"""--count: rows that each stand for many cases, and files that look as if theirs do."""

import re
from collections.abc import Sequence

import numpy as np

from casesquared._base import limits
from casesquared._base.arrays import Bools, Ints
from casesquared._base.errors import InputError
from casesquared._base.notices import Notice
from casesquared._base.wording import counted, quote
from casesquared._cases.cases import Cases
from casesquared._cases.coding import group
from casesquared._cases.hidden_rows import check_hidden_rows
from casesquared._cases.missing import is_usual
from casesquared._cases.names import words_of
from casesquared._cases.values import Values
from casesquared._reading.cells import distinct, fold
from casesquared._reading.dataset import Dataset

_NOT_WEIGHTS = "Survey weights are not counts: as counts they would overstate the evidence."
_WEIGHT = re.compile(r".*(?:weights?|wgt|wt)\d*|wt[a-z]+\d\w*")
_COUNT = re.compile(r"n|counts?|freq|frequency|tally|(?:n|num|number|no|count)(?: of)? ?(?:cases|deaths|patients|obs)")
_PERHAPS_COUNT = re.compile(r".*\b(?:n|counts?|freq|deaths|cases|patients|people|persons|number|total|size|weight)\b.*")
_TOTAL = re.compile(r"(?:sub|grand )?-?totals?|all ages|both sexes")
_SMALL_TABLE = 20_000
_FEW_CASES = 10


def read_counts(dataset: Dataset, name: str) -> Ints:
    """The cases that each row stands for. A row that is marked as a total stands for none of its own."""
    counts: Ints = _written_counts(dataset, name) * ~marked_totals(dataset)
    total = counts.sum(dtype=float)
    if not total:
        raise InputError(f"The count column {quote(name)} is 0 in every row; give --count the numbers of cases.")
    if total > limits.MAX_CASES:
        raise InputError(
            f"The counts in {quote(name)} add up to {total:,.0f}, past the limit of {limits.MAX_CASES:,} cases; "
            "give --count the numbers of cases, not of the population."
        )
    return counts


def check_complete(dataset: Dataset, name: str) -> list[Notice]:
    """Refuse tallies whose small rows are hidden, and warn if they may be."""
    return check_hidden_rows(dataset, name, _written_counts(dataset, name), marked_totals(dataset))


def _written_counts(dataset: Dataset, name: str) -> Ints:
    """No row may lack its count, or the cases read would be unknown."""
    values = Values.of(dataset, name)
    if values.numbers.doubt:
        raise InputError(f"The column {quote(name)} {values.numbers.doubt}")
    numbers = values.numbers.values
    if (bad := ~((numbers >= 0) & (numbers % 1 == 0))).any():
        place = values.codes[np.argmax(values.rows_with(bad))]
        if is_usual(values.texts[place]):
            fault = f"is missing in {values.conventions.rows(np.flatnonzero(values.codes == place))}"
        else:
            fault = f"holds {values.shown(place)}"
        if numbers[place] > 0:
            way = f"give whole numbers of cases. {_NOT_WEIGHTS}"
        elif np.isnan(numbers[place]):
            way = "give every row its number of cases, with 0 for none. If a count is hidden, use coarser groups."
            way += " Leaving its row out can make an effect out of nothing."
        else:
            way = "a number of cases is 0 or more."
        raise InputError(f"The count column {quote(name)} {fault}; {way}")
    counts: Ints = np.minimum(numbers, 1e18).astype(np.int64)[values.codes]
    return counts


def marked_totals(dataset: Dataset) -> Bools:
    """CDC WONDER marks its totals in a column of notes that holds nothing else. Elsewhere "total" may be an answer."""
    for name in (name for name in dataset.frame.columns if fold(name) == "notes"):
        cells = distinct(dataset.frame[name])
        if {fold(text) for text in cells.texts} == {"", "total"}:
            marked: Bools = np.array([bool(fold(text)) for text in cells.texts])[cells.codes]
            return marked
    return np.zeros(len(dataset.frame), bool)


def count_account(dataset: Dataset, counts: Ints) -> str:
    counts = counts[~marked_totals(dataset)]
    empty = int(np.count_nonzero(counts == 0))
    read_as = f"counts: {counted(int(counts.sum()), 'case')} in {counted(len(counts), 'row')}"
    return read_as + (f", of which {empty:,} with none" if empty else "") + "; all other numbers here count cases"


def count_warnings(dataset: Dataset, name: str, cases: Cases) -> list[Notice]:
    """Counts that may be weights, and analysed rows that may add up other rows."""
    notices, rows = [], cases.rows
    if len(marked := np.flatnonzero(marked_totals(dataset))):
        found = f'Left out {counted(len(marked), "row")} that the notes mark as "Total", so as to count no case twice.'
        notices.append(Notice("tally", found, private=f"See {dataset._conventions.rows(marked)}."))
    if _WEIGHT.fullmatch(fold(name)):
        found = f"The column {quote(name)} was taken as numbers of cases. {_NOT_WEIGHTS}"
        notices.append(Notice("tally", found, "If it holds weights, leave out --count."))
    for other, column in dataset.frame.items():
        if column.dtype.kind not in "biufmM":
            cells = distinct(column)
            totals = np.array([len(text) < 20 and _TOTAL.fullmatch(fold(text)) is not None for text in cells.texts])
            if len(held := rows[totals[cells.codes[rows]]]):
                word = quote(cells.texts[cells.codes[held[0]]])
                found = f"The column {quote(other)} holds {word}; rows that add up others would count cases twice."
                where = f"See {dataset._conventions.rows(held)}."
                return [*notices, Notice("tally", found, "Remove any totals from the file.", where)]
            if other != name and len(held := rows[_sum_of_the_rest(cells.codes[rows], cases)]):
                found = (
                    f"One value of {quote(other)} has as many narrow and as many marginal cases as all its others; "
                    "rows that add up others would count cases twice."
                )
                where = f"It is {quote(cells.texts[cells.codes[held[0]]])} ({dataset._conventions.rows(held)})."
                return [*notices, Notice("tally", found, "Remove any totals from the file.", where)]
    return notices


def _sum_of_the_rest(codes: Ints, cases: Cases) -> Bools:
    """The rows of a value that adds up the others, whatever it is called: "All", "United States" or a blank."""
    is_sum = 3 * np.bincount(codes) <= len(codes)
    for side in (cases.narrow, ~cases.narrow):
        held = np.bincount(codes, cases.counts * side)
        is_sum &= (2 * held == held.sum()) & (held >= _FEW_CASES)
    rows: Bools = is_sum[codes]
    return rows


def tally_warnings(dataset: Dataset, in_use: Sequence[str], *, has_exposure: bool) -> list[Notice]:
    """A tallied file has one row for each combination of a few answers, and a column of whole numbers.

    The less that column's name says, the more of the possible combinations must be there.
    """
    frame = dataset.frame
    is_small = has_exposure and frame.size <= _SMALL_TABLE and frame.shape[1] <= 20
    candidates = []
    for name in frame.columns:
        words = " ".join(words_of(name))
        fullness = 0 if _COUNT.fullmatch(words) else 0.2 if _PERHAPS_COUNT.fullmatch(words) else 0.6
        if name not in in_use and (fullness < 0.6 or is_small) and "id" not in words.split():
            candidates.append((fullness, name))
    if not candidates:
        return []
    answers = {}
    for name in [*in_use, *(name for name in frame.columns[:50] if name not in in_use)]:
        if (codes := distinct(frame[name]).codes).max() < max(2, len(frame) // 2):
            answers[name] = codes
    for fullness, name in sorted(candidates, key=lambda each: each[0]):
        others = [codes for other, codes in answers.items() if other != name]
        if _fullness(others, len(frame)) > fullness and _holds_counts(Values.of(dataset, name)):
            found = f"Each row was taken as one case, but the data look tallied, with counts in {quote(name)}."
            return [Notice("tally", found, f"If so, give --count {quote(name)}. {_NOT_WEIGHTS}")]
    return []


def _fullness(answers: list[Ints], size: int) -> float:
    """The share of the combinations that have a row, or 0 if any has two. A column that adds nothing is passed over."""
    groups, found, possible = np.zeros(size, np.int64), 1, 1.0
    for codes in answers:
        groups, first = group([groups, codes], np.arange(size))
        if len(first) > found:
            found, possible = len(first), possible * (codes.max() + 1)
    return size / possible if found == size else 0


def _holds_counts(values: Values) -> bool:
    """Words such as "Suppressed" may stand among them. Row numbers are not counts."""
    known = ~np.isnan(values.numbers.values)
    numbers, size = values.numbers.values[known], len(values.codes)
    if values.counts[known].sum() <= size / 2 or (numbers < 0).any() or (numbers % 1).any():
        return False
    return bool(numbers.max() > 1 and not (len(numbers) == size and np.ptp(numbers) == size - 1))
