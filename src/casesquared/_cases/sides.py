"""The case column → narrow and marginal; the exposure column → exposed and unexposed."""

import re
from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Bools
from casesquared._base.errors import InputError
from casesquared._base.notices import Notice
from casesquared._base.wording import counted, listing, quote, quoted
from casesquared._cases.codes import bare
from casesquared._cases.labels import Sides
from casesquared._cases.levels import Levels, levels
from casesquared._cases.missing import is_usual
from casesquared._cases.values import Values
from casesquared._cases.variables import missing_count
from casesquared._reading.cells import cell_text, fold

CASE, EXPOSURE = ("narrow", "marginal"), ("exposed", "unexposed")

Given = tuple[tuple[object, ...], tuple[object, ...]]
"""The values that the user named for each side: text from the command, any scalar from Python."""

_YES_NO = (("1", "0"), ("yes", "no"), ("true", "false"), ("y", "n"))
_NO_ANSWER = re.compile(
    r"unk(nown)?|missing|refused|declined|don'?t know|do not know|dk|unsure|undetermined|indeterminate|null|"
    r"unspecified|not (known|stated|recorded|reported|tested|available|applicable|sure)|no data|"
    r"\?+|-?9{2,}|-9"
)


@dataclass(frozen=True, eq=False)
class RowsBySide:
    """Which rows of the input are on each side."""

    first: Bools
    second: Bools
    sides: Sides
    read_as: str
    notices: tuple[Notice, ...]


def divide(values: Values, given: Given, words: tuple[str, str], allowed: Bools, *, is_extract: bool) -> RowsBySide:
    """Put each value on one side or on neither.

    `allowed` marks the values that pass any --where on this same column; only they need a side.
    `is_extract` says that these are matched rows, which may lack a rare value of the file they came from.
    """
    grouped = levels(values)
    if not grouped.names:
        raise InputError(f"The column {quote(values.name)} is missing in every row; name another column.")
    present = _levels_of(grouped, allowed)
    pair, keys, by_code = _yes_no(values, grouped, present)
    (first, absent), (second, also_absent) = (_named(values, grouped, side, pair, keys) for side in given)
    rest = present & ~first & ~second
    # With every value accounted for, a name that matches nothing cannot be a misspelling of one.
    accounted_for = not rest.any() or (not all(given) and rest.sum() == 1 and (first | second).any())
    notices = []
    for word, value in [(words[0], each) for each in absent] + [(words[1], each) for each in also_absent]:
        if not (is_extract and accounted_for):
            raise no_such_value(values, value, f"--{word}")
        found = f"The {word} values include {quote(value)}, which none of these matched rows holds."
        notices.append(Notice("unused_option", found))
    if (first & second).any():
        raise InputError(
            f"The value {quote(grouped.names[int(np.argmax(first & second))])} of {quote(values.name)} is "
            f"named in both --{words[0]} and --{words[1]}; keep it on one side."
        )
    if pair and not any(given):
        first, second = (np.array([key == word for key in keys]) for word in pair)
        if by_code:
            taken = f"its code 1 was taken as {words[0]} and 0 as {words[1]}"
            found = f"The column {quote(values.name)} has labels, and {taken}."
            notices.append(Notice("reading", found, f"Give --{words[0]} if that is wrong."))
    elif not all(given):
        unclear = any(_NO_ANSWER.fullmatch(fold(grouped.names[level])) for level in np.flatnonzero(rest)[:2])
        if not any(given) or present.sum() > 2 or rest.sum() > 1 or unclear:
            raise _unnamed(values, grouped, given, words, one_is_enough=present.sum() <= 2 and not unclear)
        first, second = (first, rest) if given[0] else (rest, second)

    sides = Sides(values.name, _names(grouped, first, pair, keys, 0), _names(grouped, second, pair, keys, 1))
    read_as = f"{words[0]}: {quoted(sides.first) or 'no value'}; {words[1]}: {quoted(sides.second) or 'no value'}"
    if others := [grouped.names[level] for level in np.flatnonzero(~first & ~second)]:
        # Many values are more likely free text than answers, and the account must hold no case's record.
        read_as += f"; neither: {quoted(others) if len(others) <= 5 else counted(len(others), 'value')}"
    first, second = (values.rows_with(side[grouped.of_value]) for side in (first, second))
    return RowsBySide(first, second, sides, read_as + missing_count(values), tuple(notices))


def value_list(values: Values, grouped: Levels | None = None) -> str:
    """The values with their counts, the commonest first if there are too many to show."""
    grouped = grouped or levels(values)
    counts = np.bincount(grouped.of_value, values.counts, len(grouped.names)).astype(int)
    codes = dict(zip(grouped.of_value.tolist(), zip(values.texts, values.labels, strict=True), strict=True))
    items = []
    for level in sorted(np.argsort(-counts, kind="stable")[:12]):
        code = f"code {quote(codes[level][0])}, " if codes[level][1] else ""
        items.append(f"{quote(grouped.names[level])} ({code}{counted(counts[level], 'row')})")
    return listing(items, total=len(counts))


def no_such_value(values: Values, value: object, flag: str) -> InputError:
    text = cell_text(value)
    if is_usual(text) or fold(text) in map(fold, values.missing_as):
        fault = f"{flag} names {quote(text)}, which counts as missing in the column {quote(values.name)}"
    else:
        fault = f"{flag} names {quote(text)}, which is not in the column {quote(values.name)}"
    return InputError(f"{fault}; its values are {value_list(values) or 'all missing'}.")


def _levels_of(grouped: Levels, chosen: Bools) -> Bools:
    return np.bincount(grouped.of_value[chosen], minlength=len(grouped.names)) > 0


def _yes_no(values: Values, grouped: Levels, present: Bools) -> tuple[tuple[str, str] | None, list[str], bool]:
    """The words for yes and no if the column has no others, each level's word, and whether it is a code.

    Labels come before codes, since a survey may well code yes as 0 or no as 2.
    """
    by_name = [fold(name) for name in grouped.names]
    by_code = list(by_name)
    if any(values.labels):
        for level, key in zip(grouped.of_value, values.keys, strict=True):
            by_code[level] = key
    for keys in (by_name, by_code):
        for pair in _YES_NO:
            if {keys[level] for level in np.flatnonzero(present)} <= set(pair):
                return pair, keys, keys is by_code
    return None, by_name, False


def _named(
    values: Values, grouped: Levels, named: tuple[object, ...], pair: tuple[str, str] | None, keys: list[str]
) -> tuple[Bools, list[object]]:
    """The levels that one flag names, and its values that match none.

    In a yes/no column it may name the answer that nobody gave.
    """
    side, absent = np.zeros(len(grouped.names), bool), []
    for value in named:
        chosen = _levels_of(grouped, values.named(value))
        if not chosen.any():
            key = bare(fold(cell_text(value)))
            # True means 1 and 1 means true, because formats without truth values store them so.
            same = {"true": "1", "false": "0", "1": "true", "0": "false"}.get(key)
            if pair and {key, same} & set(pair):
                chosen = np.array([each in (key, same) for each in keys])
            else:
                absent.append(value)
        side |= chosen
    return side, absent


def _names(grouped: Levels, side: Bools, pair: tuple[str, str] | None, keys: list[str], place: int) -> tuple[str, ...]:
    """In a yes/no column even a side that nobody is on has a name: the answer that nobody gave."""
    if side.any() or pair is None:
        return tuple(grouped.names[level] for level in np.flatnonzero(side))
    return tuple(word for word in (pair[place], pair[1 - place]) if word not in keys)[:1]


def _unnamed(
    values: Values,
    grouped: Levels,
    given: Given,
    words: tuple[str, str],
    *,
    one_is_enough: bool,
) -> InputError:
    asks = [f"which are {word} with --{word}" for word, side in zip(words, given, strict=True) if not side]
    remedy = f"which is {words[0]} with --{words[0]}" if one_is_enough and not any(given) else " and ".join(asks)
    rest = "" if one_is_enough else " (rows with any other value are left out)"
    return InputError(f"The column {quote(values.name)} holds {value_list(values, grouped)}; say {remedy}{rest}.")
