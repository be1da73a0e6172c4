"""The case column → narrow and marginal; the exposure column → exposed and unexposed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from casesquared._base.arrays import Bools
from casesquared._base.errors import InputError
from casesquared._base.messages import NOTHING, Flag, Heading, Value, joined, say, values_of
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.cases import NoInformation, Reading
from casesquared._data.cells.codes import bare
from casesquared._data.cells.column import MISSING
from casesquared._data.cells.entries import Entries
from casesquared._data.cells.levels import Levels, levels
from casesquared._data.cells.values import Values
from casesquared._data.columns.descriptions import NO_ANSWER, Census, missing_count, value_list
from casesquared._data.filters import selectors
from casesquared._data.filters.near_misses import near_misses
from casesquared._data.filters.selectors import REST
from casesquared._data.formats.cells import cell_text, fold, tidy
from casesquared._data.labels import Sides

CASE, EXPOSURE = ("narrow", "marginal"), ("exposed", "unexposed")

Given = tuple[tuple[object, ...], tuple[object, ...]]
"""The values that the user named for each side: text from the command, any scalar from Python."""
Setting = Literal["alone", "extract", "several"]
"""Matched rows may lack a rare value of the file they came from, and one of several exposures that of another."""

_YES_NO = (("1", "0"), ("yes", "no"), ("true", "false"), ("y", "n"), ("checked", "unchecked"))
_REST_IN_WORDS = "anything else"


@dataclass(frozen=True, eq=False)
class Division:
    """Which levels of a column are on each side."""

    values: Values
    grouped: Levels
    words: tuple[str, str]
    chosen: tuple[Bools, Bools]
    sides: Sides
    has_forms: bool
    notices: tuple[Notice, ...]
    rest: tuple[int, Bools] | None = None
    """Where a case has several entries: the side that takes all other cases, and the levels that it names besides."""

    @cached_property
    def rows(self) -> tuple[Bools, Bools]:
        """Which rows of the input are on each side."""
        first, second = (self.values.rows_with(side[self.grouped.of_value]) for side in self.chosen)
        if self.rest is None:
            return first, second
        side, named = self.rest
        others = (self.values.codes != MISSING) & ~(first if side else second)
        others |= self.values.rows_with(named[self.grouped.of_value])
        return (first, others) if side else (others, second)

    def reading(self, rows: Bools, reached: Bools) -> Reading:
        """The account of these rows. What a form took in is counted among those that `reached` this step."""
        rows = reached if self.has_forms else rows
        neither = ~(self.chosen[0] | self.chosen[1])
        # A case with several entries is counted under its own side alone.
        on_neither = ~(self.rows[0] | self.rows[1])
        *own, census = (Census(self.values, self.grouped, rows & each) for each in (*self.rows, on_neither))
        named = (values_of(self.values.name, side) or "no value" for side in (self.sides.first, self.sides.second))
        heads = [say("{}: {}", word, shown) for word, shown in zip(self.words, named, strict=True)]
        has_others, missing = census.counts[neither].any(), missing_count(self.values, rows)
        if not self.has_forms:
            others = [say("neither: {}", census.named(neither))] if has_others else []
            return Reading(self.values.name, joined(heads + others, "; ") + missing)
        accounts = []
        for is_private in (False, True):
            parts = [
                say("{} ({})", head, each.summary(side, is_private=is_private, said=names))
                for head, each, side, names in zip(
                    heads, own, self.chosen, (self.sides.first, self.sides.second), strict=True
                )
            ]
            others = [say("neither ({})", census.summary(neither, is_private=is_private))] if has_others else []
            accounts.append(joined(parts + others, "; ") + missing)
        shared, private = accounts
        return Reading(self.values.name, shared, private if private != shared else NOTHING)


class _Claims:
    """The levels that the two flags name, before any is inferred."""

    def __init__(self, values: Values, given: Given, words: tuple[str, str], allowed: Bools) -> None:
        self.values, self.grouped = values, levels(values)
        self.present = _levels_of(self.grouped, allowed & (values.counts > 0))
        self.pair, self.keys, self.by_code = _yes_no(values, self.grouped, self.present)
        self.outright = np.zeros((2, len(self.present)), bool)
        self.forms: tuple[list[str], list[str]] = [], []
        self.absent: list[tuple[int, object]] = []
        self.notices: list[Notice] = []
        self.took: dict[str, Bools] = {}
        """The values that each item took, by the text that was typed."""
        cells: list[tuple[int, object]] = []
        for side in (0, 1):
            for value in selectors.one_by_one(values, given[side]):
                if (chosen := self._named(value)) is not None:
                    self.outright[side] |= chosen
                    self.took[tidy(cell_text(value))] = chosen[self.grouped.of_value]
                    cells.append((side, value))
                elif form := selectors.form_of(values, value):
                    self.forms[side].append(form)
                else:
                    self.took[tidy(cell_text(value))] = np.zeros(len(values.texts), bool)
                    self.absent.append((side, value))
        self.chosen = self.outright.copy()
        self._take_forms(cells, words)
        self.named = self.chosen.copy()
        """The levels on each side before the rest is given."""
        self._give_the_rest(words)

    def may_lack(self, side: int, value: object) -> bool:
        """Whether this absent value is a code in a list of which others occur."""
        taken = (self.named[0] | self.named[1])[self.grouped.of_value]
        return bool(self.named[side].any()) and selectors.may_be_absent(self.values, value, taken)

    def _take_forms(self, cells: list[tuple[int, object]], words: tuple[str, str]) -> None:
        """`cells` are the values that were found as they were typed, each with its side."""
        values, of_value = self.values, self.grouped.of_value
        placed = (self.outright[0] | self.outright[1])[of_value]
        placed |= selectors.placed_by_text(values, self.forms[0] + self.forms[1])
        for side in (0, 1):
            for form in (form for form in self.forms[side] if form != REST):
                passed = selectors.covered(values, form, placed, Flag(words[side]))
                self.chosen[side] |= _levels_of(self.grouped, passed.values)
                self.took[form] = passed.values
                self.notices += passed.notices
                self.absent += [] if passed.values.any() else [(side, form)]
        for side, value in cells:
            further = selectors.beyond_a_cell(values, value, placed, Flag(words[side]))
            if further is not None and further.values.any():
                self.chosen[side] |= _levels_of(self.grouped, further.values)
                self.forms[side].append(tidy(cell_text(value)))
                self.notices += further.notices

    def _named(self, value: object) -> Bools | None:
        """The levels that a value names. In a yes/no column it may name the answer that nobody gave."""
        chosen = _levels_of(self.grouped, selectors.named(self.values, value))
        if chosen.any():
            return chosen
        key = bare(fold(cell_text(value)))
        # True means 1 and 1 means true, because formats without truth values store them so.
        same = {"true": "1", "false": "0", "1": "true", "0": "false"}.get(key)
        if self.pair and {key, same} & set(self.pair):
            return np.array([each in (key, same) for each in self.keys], bool)
        return None

    def _give_the_rest(self, words: tuple[str, str]) -> None:
        takers = [side for side in (0, 1) if REST in self.forms[side]]
        if len(takers) == 2:
            raise InputError(
                say('Both {} and {} take "*" for the rest; name the values of one.', Flag(words[0]), Flag(words[1]))
            )
        for side in takers:
            rest = self.present & ~self.chosen.any(axis=0)
            self.chosen[side] |= rest
            if unclear := self.unclear(rest):
                name = self.values.name
                found = say(
                    "The {} values of {} include {}, which may be no answer.",
                    words[side],
                    Heading(name),
                    values_of(name, unclear),
                )
                remedy = say("To leave out such rows, give {--missing {}}.", quote(f"{name}={unclear[0]}"))
                self.notices.append(Notice("missing_code", found, remedy))

    def unclear(self, chosen: Bools) -> list[str]:
        names = (self.grouped.names[level] for level in np.flatnonzero(chosen))
        return [name for name in names if NO_ANSWER.fullmatch(fold(name))]

    def names(self, side: int, chosen: Bools) -> tuple[str, ...]:
        """A form stands as it was typed, since what it takes in may be free text.

        In a yes/no column even a side that nobody is on has a name: the answer that nobody gave.
        """
        typed = sorted(dict.fromkeys(self.forms[side]), key=REST.__eq__)
        named = [self.grouped.names[level] for level in np.flatnonzero(self.outright[side] if typed else chosen)]
        if named or typed or self.pair is None:
            return tuple(dict.fromkeys((*named, *(_REST_IN_WORDS if form == REST else form for form in typed))))
        return tuple(word for word in (self.pair[side], self.pair[1 - side]) if word not in self.keys)[:1]


def divide(values: Values, given: Given, words: tuple[str, str], allowed: Bools, setting: Setting) -> Division:
    """Put each value on one side or on neither.

    `allowed` marks the values that pass any --where on this same column; only they need a side.
    """
    name = Heading(values.name)
    if not values.counts.any():
        found = say("The column {} is missing in every row", name)
        raise NoInformation(say("{}; name another column.", found), say("{}.", found))
    claims = _Claims(values, given, words, allowed)
    grouped, present, (first, second) = claims.grouped, claims.present, claims.chosen
    if (first & second).any():
        raise InputError(
            say(
                "The value {} of {} is in both {} and {}; keep it on one side.",
                quote(grouped.names[int(np.argmax(first & second))]),
                name,
                Flag(words[0]),
                Flag(words[1]),
            )
        )
    rest = present & ~first & ~second
    notices = claims.notices + _check_absent(claims, given, words, rest, setting)
    has_entries = isinstance(values, Entries)
    if claims.pair and not any(given) and not has_entries:
        first, second = (np.array([key == word for key in claims.keys]) for word in claims.pair)
        if claims.by_code:
            found = say(
                "The column {} has labels, and its code 1 was taken as {} and 0 as {}.", name, words[0], words[1]
            )
            notices.append(Notice("reading", found, say("Give {} if that is wrong.", Flag(words[0]))))
    elif not all(given):
        is_plain = present.sum() <= 2 and not claims.unclear(rest) and not has_entries
        if not any(given) or not is_plain or rest.sum() > 1:
            raise _unnamed(values, grouped, given, words, one_is_enough=is_plain)
        first, second = (first, rest) if given[0] else (rest, second)
    notices += near_misses(values, claims.took, (claims.named.any(axis=0) | ~present)[grouped.of_value])
    sides = Sides(values.name, claims.names(0, first), claims.names(1, second))
    has_forms = any(claims.forms) or names_a_blank(given)
    taker = next(((side, claims.named[side]) for side in (0, 1) if has_entries and REST in claims.forms[side]), None)
    return Division(values, grouped, words, (first, second), sides, has_forms, tuple(notices), taker)


def names_a_blank(given: Given) -> bool:
    return any(map(selectors.is_blank, given[0] + given[1]))


def check_spelling(columns: list[Values], given: Given, words: tuple[str, str]) -> None:
    """Refuse a named value that none of several columns holds."""
    claims = [_Claims(each, given, words, np.ones(len(each.texts), bool)) for each in columns]
    for side, value in max(claims, key=lambda each: each.present.any()).absent:
        is_nowhere = all((side, value) in each.absent for each in claims)
        if is_nowhere and not any(each.may_lack(side, value) for each in claims):
            raise selectors.absence(max(columns, key=lambda each: bool(each.texts)), value, Flag(words[side]))


def _check_absent(claims: _Claims, given: Given, words: tuple[str, str], rest: Bools, setting: Setting) -> list[Notice]:
    values, notices = claims.values, []
    # With every value accounted for, a name that matches nothing cannot be a misspelling of one.
    accounted_for = not rest.any() or (not all(given) and rest.sum() == 1 and claims.chosen.any())
    for side, word in enumerate(words):
        if codes := [value for its_side, value in claims.absent if its_side == side and claims.may_lack(side, value)]:
            notices.append(selectors.absence_warning(values, codes, f"{word} values", Flag(word)))
    for side, value in (each for each in claims.absent if not claims.may_lack(*each)):
        error = selectors.absence(values, value, Flag(words[side]))
        found = say("The {} values include {}, which ", words[side], Value(cell_text(value), values.name))
        if setting == "extract" and accounted_for:
            notices.append(Notice("unused_option", found + "none of these matched rows holds."))
        elif setting != "several":
            raise error
        elif not claims.chosen[side].any():
            found = say("No value of the column {} means {}.", Heading(values.name), words[side])
            raise NoInformation(error.args[0], found, say("Check {} against its values.", Flag(words[side])))
        elif rest.any() or any(REST in typed for typed in claims.forms):
            found += say("the column {} never holds.", Heading(values.name))
            notices.append(Notice("unused_option", found, say("Check that it is not spelled otherwise there.")))
    return notices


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
        held = {keys[level] for level in np.flatnonzero(present)}
        for pair in _YES_NO:
            if values.texts and held <= set(pair):
                return pair, keys, keys is by_code
    return None, by_name, False


def _unnamed(
    values: Values, grouped: Levels, given: Given, words: tuple[str, str], *, one_is_enough: bool
) -> InputError:
    asks = [say("which are {} with {}", word, Flag(word)) for word, side in zip(words, given, strict=True) if not side]
    remedy = (
        say("which is {} with {}", words[0], Flag(words[0]))
        if one_is_enough and not any(given)
        else joined(asks, " and ")
    )
    if not one_is_enough:
        are_numbers = not any(values.labels) and np.isfinite(values.numbers.values).all()
        compare = 'a comparison such as ">0" takes a range, and ' if are_numbers and not any(given) else ""
        remedy += f' ({compare}"*" takes all the rest; rows on neither side are left out)'
    if values.has_blanks and len(grouped.names) == 1:
        remedy += say(", and give {} if a blank means {}", Flag(words[1], '""'), words[1])
    return InputError(say("The column {} holds {}; say {}.", Heading(values.name), value_list(values, grouped), remedy))
