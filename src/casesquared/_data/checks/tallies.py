"""--count: rows that each stand for many cases, and files that look as if theirs do."""

import re
from collections.abc import Sequence

import numpy as np

from casesquared._base import limits
from casesquared._base.arrays import Bools, Ints
from casesquared._base.errors import InputError, checking
from casesquared._base.messages import Count, Heading, Message, Name, Value, say
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.cases import Cases
from casesquared._data.cells.coding import group
from casesquared._data.cells.values import Values
from casesquared._data.checks.hidden_rows import check_hidden_rows
from casesquared._data.columns.missing import is_usual
from casesquared._data.formats.cells import distinct, fold
from casesquared._data.formats.dataset import Dataset
from casesquared._data.names import words_of

_NOT_WEIGHTS = "Survey weights are not counts: as counts they would overstate the evidence."
_WEIGHT = re.compile(r".*(?:weights?|wgt|wt)\d*|wt[a-z]+\d\w*")
_COUNT = re.compile(r"n|counts?|freq|frequency|tally|(?:n|num|number|no|count)(?: of)? ?(?:cases|deaths|patients|obs)")
_PERHAPS_COUNT = re.compile(r".*\b(?:n|counts?|freq|deaths|cases|patients|people|persons|number|total|size|weight)\b.*")
_TOTAL = re.compile(r"(?:sub|grand )?-?totals?|all ages|both sexes")
_SMALL_TABLE = 20_000
_FEW_CASES = 10


@checking("count")
def read_counts(dataset: Dataset, name: str) -> Ints:
    """The cases that each row stands for. A row that is marked as a total stands for none of its own."""
    counts: Ints = _written_counts(dataset, name) * ~marked_totals(dataset)
    total = counts.sum(dtype=float)
    if not total:
        raise InputError(
            say("The count column {} is 0 in every row; give {--count} the numbers of cases.", Heading(name))
        )
    if total > limits.MAX_CASES:
        raise InputError(
            say(
                "The counts in {} add up to {}, past the limit of {} cases; give {--count} the numbers of cases, "
                "not of the population.",
                Heading(name),
                format(total, ",.0f"),
                format(limits.MAX_CASES, ","),
            )
        )
    return counts


@checking("count")
def check_complete(dataset: Dataset, name: str) -> list[Notice]:
    """Refuse tallies whose small rows are hidden, and warn if they may be."""
    return check_hidden_rows(dataset, name, _written_counts(dataset, name), marked_totals(dataset))


def _written_counts(dataset: Dataset, name: str) -> Ints:
    """No row may lack its count, or the cases read would be unknown."""
    values = Values.of(dataset, name)
    if values.numbers.doubt:
        raise InputError(say("The column {} {}", Heading(name), values.numbers.doubt))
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


def count_account(dataset: Dataset, counts: Ints) -> Message:
    counts = counts[~marked_totals(dataset)]
    empty = int(np.count_nonzero(counts == 0))
    read_as = say("counts: {} in {}", Count(counts.sum(), "case"), Count(len(counts), "row"))
    if empty:
        read_as += say(", of which {} with none", Count(empty))
    return read_as + "; all other numbers here count cases"


def count_warnings(dataset: Dataset, name: str, cases: Cases) -> list[Notice]:
    """Counts that may be weights, and analysed rows that may add up other rows."""
    notices = []
    if len(marked := np.flatnonzero(marked_totals(dataset))):
        found = say(
            'Left out {} that the notes mark as "Total", so as to count no case twice.', Count(len(marked), "row")
        )
        notices.append(Notice("tally", found, private=say("See {}.", dataset._conventions.rows(marked))))
    if _WEIGHT.fullmatch(fold(name)):
        found = say("The column {} was taken as numbers of cases. {}", Heading(name), _NOT_WEIGHTS)
        notices.append(
            Notice("tally", found, say("If it holds weights, give {--adjusted} with {--weight} in place of {--count}."))
        )
    return notices + _total_warnings(dataset, name, cases)


def _total_warnings(dataset: Dataset, name: str, cases: Cases) -> list[Notice]:
    """The first sign that some analysed rows add up others. `name` is the column of the counts."""
    rows = cases.rows
    for other in (other for other, kind in dataset.frame.dtypes.items() if kind.kind not in "biufmM"):
        cells, column = distinct(dataset.frame[other]), str(other)
        says_total = np.array([len(text) < 20 and _TOTAL.fullmatch(fold(text)) is not None for text in cells.texts])
        if len(held := rows[says_total[cells.codes[rows]]]):
            found = say("The column {} holds {}", Heading(column), Value(cells.texts[cells.codes[held[0]]], column))
            where = say("See {}.", dataset._conventions.rows(held))
        elif other != name and len(held := rows[_sum_of_the_rest(cells.codes[rows], cases)]):
            found = say("One value of {} has as many narrow and as many marginal cases as all its others", Name(column))
            value = Value(cells.texts[cells.codes[held[0]]], column)
            where = say("It is {} ({}).", value, dataset._conventions.rows(held))
        else:
            continue
        found += "; rows that add up others would count cases twice."
        return [Notice("tally", found, say("Remove any totals from the file."), where)]
    return []


def _sum_of_the_rest(codes: Ints, cases: Cases) -> Bools:
    """The rows of a value that adds up the others, whatever it is called: "All", "United States" or a blank."""
    is_sum = 3 * np.bincount(codes) <= len(codes)
    for side in (cases.narrow, ~cases.narrow):
        held = np.bincount(codes, cases.counts * side)
        is_sum &= (2 * held == held.sum()) & (held >= _FEW_CASES)
    rows: Bools = is_sum[codes]
    return rows


def is_named_as_a_count(name: str) -> bool:
    return _COUNT.fullmatch(" ".join(words_of(name))) is not None


def may_be_a_count(name: str) -> bool:
    return _PERHAPS_COUNT.fullmatch(" ".join(words_of(name))) is not None


def tally_warnings(dataset: Dataset, in_use: Sequence[str], *, has_exposure: bool) -> list[Notice]:
    """A tallied file has one row for each combination of a few answers, and a column of whole numbers.

    The less that column's name says, the more of the possible combinations must be there.
    """
    frame = dataset.frame
    is_small = has_exposure and frame.size <= _SMALL_TABLE and frame.shape[1] <= 20
    candidates = []
    for name in frame.columns:
        fullness = 0 if is_named_as_a_count(name) else 0.2 if may_be_a_count(name) else 0.6
        if name not in in_use and (fullness < 0.6 or is_small) and "id" not in words_of(name):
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
            found = say("Each row was taken as one case, but the data look tallied, with counts in {}.", Name(name))
            return [Notice("tally", found, say("If so, give {--count {}}. {}", quote(name), _NOT_WEIGHTS))]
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
