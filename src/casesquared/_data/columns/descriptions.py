"""A column's values in words: in full for the analyst, and without free text for what is shared."""

import re
from collections.abc import Sequence

import numpy as np

from casesquared._base.arrays import Bools, Ints
from casesquared._base.errors import InputError
from casesquared._base.messages import NOTHING, Count, Flag, Heading, Message, Value, listed, say, values_of
from casesquared._base.wording import counted, listing, quote
from casesquared._data.cells.codes import LONG
from casesquared._data.cells.column import MISSING
from casesquared._data.cells.entries import Entries
from casesquared._data.cells.levels import Levels, levels
from casesquared._data.cells.values import Values
from casesquared._data.columns.missing import is_usual
from casesquared._data.formats.cells import cell_text, fold

NO_ANSWER = re.compile(
    r"unk(nown)?|missing|refused|declined|don'?t know|do not know|dk|unsure|undetermined|indeterminate|null|"
    r"unspecified|not (known|stated|recorded|reported|tested|available|applicable|sure)|no data|"
    r"\?+|-?9{2,}|-9"
)
_MOST_NAMED = 5
# Answers are few and short, and each is given often. Anything else may be what somebody wrote about one person.
_MOST_ANSWERS, _MOST_WORDS, _MOST_LETTERS, _FEWEST_CASES = 20, 4, 40, 5


def value_list(values: Values, grouped: Levels | None = None) -> str:
    """The values with their counts, the commonest first if there are too many to show."""
    grouped = grouped or levels(values)
    counts = np.bincount(grouped.of_value, values.counts, len(grouped.names)).astype(int)
    codes = dict(zip(grouped.of_value.tolist(), zip(values.texts, values.labels, strict=True), strict=True))
    noun = "row" if values.weights is None else "case"
    items = []
    for level in sorted(np.argsort(-counts, kind="stable")[:12]):
        code = f"code {quote(codes[level][0])}, " if codes[level][1] else ""
        items.append(f"{quote(grouped.names[level])} ({code}{counted(counts[level], noun)})")
    return listing(items, total=len(counts))


def no_such_value(values: Values, value: object, flag: Flag, *, is_form: bool = False) -> InputError:
    text, name = cell_text(value), Heading(values.name)
    if is_form:
        fault = say("{} matches no value in the column {}", flag.with_value(quote(text)), name)
    elif not text.strip() and values.has_blanks:
        fault = say("{} names a blank, which counts as missing in the column {}", flag, name)
    elif not text.strip():
        fault = say("{} names a blank, and the column {} has none", flag, name)
    elif is_usual(text) or fold(text) in map(fold, values.missing_as):
        fault = say("{} names {}, which counts as missing in the column {}", flag, quote(text), name)
    else:
        fault = say("{} names {}, which is not in the column {}", flag, quote(text), name)
    return InputError(say("{}; its values are {}.", fault, value_list(values) or "all missing"))


def any_of_advice(values: Values) -> Message:
    if isinstance(values, Entries):
        return say('To find an entry inside other text, put a "*" before and after it.')
    return say("If a cell lists several entries, give {--any-of {}}.", quote(f"{values.name}={values.name}"))


def missing_count(values: Values, rows: Ints | Bools) -> Message:
    count = int(values.cases_at(rows)[values.codes[rows] == MISSING].sum())
    spellings = say(" (counting {})", values_of(values.name, values.missing_as, most=5)) if values.missing_as else ""
    return say("; {} missing{}", Count(count), spellings) if count else NOTHING


class Census:
    """The levels of a column, and how many cases each has among some rows."""

    def __init__(self, values: Values, grouped: Levels, rows: Ints | Bools) -> None:
        self.cases = int(values.cases_at(rows)[values.codes[rows] != MISSING].sum())
        self.column, self.names = values.name, grouped.names
        self.counts = values.cases_by(grouped.of_value, len(self.names), rows)
        self.is_number, is_coded = np.zeros((2, len(self.names)), bool)
        is_labelled = np.array([bool(label) for label in values.labels], bool)
        self.is_number[grouped.of_value] = (np.abs(values.numbers.values) < LONG) & ~is_labelled
        is_coded[grouped.of_value] = is_labelled | np.array([not key for key in values.keys], bool)
        words = [name for name, known in zip(self.names, self.is_number | is_coded, strict=True) if not known]
        self.is_public = self.is_number | is_coded
        if len(words) <= _MOST_ANSWERS:
            self.is_public |= [NO_ANSWER.fullmatch(fold(name)) is not None for name in self.names]
            if all(len(name) <= _MOST_LETTERS and name.count(" ") < _MOST_WORDS for name in words):
                self.is_public |= self.counts >= _FEWEST_CASES

    def named(self, chosen: Bools) -> Message:
        """The names of a few levels, or else their number."""
        held = np.flatnonzero(chosen & (self.counts > 0))
        if len(held) <= _MOST_NAMED and self.is_public[held].all():
            return values_of(self.column, [self.names[level] for level in held])
        return say("{}", Count(len(held), "value"))

    def summary(self, chosen: Bools, *, is_private: bool, said: Sequence[str] = ()) -> Message:
        """Such as '12 cases: 10 with "a" and 2 with "b"'. A lone value that was `said` is not said again."""
        held = np.flatnonzero(chosen & (self.counts > 0))
        total = say("{}", Count(self.cases, "case"))
        if len(held) == 0 or (len(held) == 1 and self.names[held[0]] in said):
            return total
        if len(held) > _MOST_NAMED and self.is_number[held].all():
            low, high = (Value(self.names[level], self.column, is_quoted=False) for level in held[[0, -1]])
            return say("{}: {} from {} to {}", total, Count(len(held), "value"), low, high)
        fit = held if is_private else held[self.is_public[held]]
        shown = np.sort(fit[np.argsort(-self.counts[fit], kind="stable")[:_MOST_NAMED]])
        if not len(shown):
            return say("{}: {}", total, Count(len(held), "value"))
        items = [say("{} with {}", Count(self.counts[level]), Value(self.names[level], self.column)) for level in shown]
        more = [Count(len(held) - len(shown), "other value")] if len(held) > len(shown) else []
        return say("{}: {}", total, listed([*items, *more]))
