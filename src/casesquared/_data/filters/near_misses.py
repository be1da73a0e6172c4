"""The one check for near misses: values that a side or a --where may have been meant to take, or not to take.

A value that is named means itself and no more. But the reader who names X70 may expect X700 too, and the reader who
names "river" may expect "river bottled". Such a value changes nothing here. It is a doubt, and a warning names it.
"""

import operator
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache, cached_property, partial
from itertools import compress
from typing import Literal

import numpy as np

from casesquared._base.arrays import Bools
from casesquared._base.errors import InputError
from casesquared._base.messages import Flag, Heading, say, values_of
from casesquared._base.notices import Notice
from casesquared._data.cells import icd
from casesquared._data.cells.codes import LONG, bare, is_cased_code
from casesquared._data.cells.values import Values
from casesquared._data.columns.descriptions import any_of_advice
from casesquared._data.filters import selectors
from casesquared._data.filters.compare import at_limits
from casesquared._data.filters.selectors import REST
from casesquared._data.formats.cells import fold

_BETWEEN = re.compile(r"[\s;|,/+&*:()\[\]]+")
_NEGATION = re.compile(r"(?:no|non|not|never|without) ")
_SLIGHT = re.compile(r"[\u0300-\u036f\s._']|(?<=\w)-(?=\w)")
_ODD_CASE = re.compile("[a-z][A-Z]")
_PLAIN_WORDS = ("y", "n", "no", "m", "f")
_Doubt = Literal["folded", "twin", "rounded", "spelled", "under", "longer", "shorter", "inside"]


def near_misses(values: Values, took: Mapping[str, Bools], placed: Bools) -> list[Notice]:
    """`took` has the values that each named value or form took. A value that is `placed` on purpose is not left out."""
    column = _Column(values)
    found: dict[_Doubt, dict[str, Bools]] = {}
    for typed, own in took.items():
        text, told = selectors.as_text(typed), placed
        if text not in ("", REST):
            found.setdefault("folded", {})[text] = column.folded(text, own)
            for doubt, near in () if placed.all() else column.left_out(text, own, is_form=column.is_form(typed)):
                found.setdefault(doubt, {})[text], told = near & ~told, told | near
    return [_notice(values, doubt, near) for doubt, near in found.items() if any(map(np.any, near.values()))]


def _notice(values: Values, doubt: _Doubt, near: Mapping[str, Bools]) -> Notice:
    name, typed = values.name, [text for text, each in near.items() if each.any()]
    cells = {values.labels[place] or values.texts[place] for text in typed for place in np.flatnonzero(near[text])}
    name_them = say("To take them too, name them.")
    how, remedy = {
        "folded": ("takes values in another letter case", say("If those mean something else, recode them.")),
        "twin": ("leaves out codes that are equal as numbers but written differently", name_them),
        "rounded": ("leaves out numbers that only a computer's rounding parts from it", name_them),
        "spelled": ("leaves out other spellings, which stay apart", name_them),
        "under": ("takes only the cells that read so, though other values fall under it", name_them),
        "longer": ("leaves out values that begin so", say("To take them too, name them, or end with a *.")),
        "shorter": ("leaves out codes that are a shorter form of it", name_them),
        "inside": ("leaves out cells that hold it among other text", any_of_advice(values)),
    }[doubt]
    finding = say("In the column {}, naming {} {}.", Heading(name), values_of(name, typed, most=5), how)
    return Notice("codes", finding, remedy, say("Those are {}.", values_of(name, sorted(cells), most=5)))


class _Column:
    """The ways in which the values of one column can be near to one that is named."""

    def __init__(self, values: Values) -> None:
        self.values = values
        self.is_numbering = cache(partial(icd.is_numbering, values))
        self.words = [fold(label) or bare(key) for label, key in zip(values.labels, values.keys, strict=True)]

    def is_form(self, typed: str) -> bool:
        """Whether it took its values as a range, a pattern or a comparison, and not as the text of a cell."""
        is_a_cell = selectors.as_text(typed) != typed or fold(typed) in self.values.keys
        return selectors.form_of(self.values, typed) is not None and not is_a_cell

    def folded(self, text: str, own: Bools) -> Bools:
        """The values that were taken although their letter case may mean something. That of "MALE" does not."""
        texts, near = self.values.texts, np.zeros(len(own), bool)
        spellings = Counter(map(fold, {texts[place] for place in np.flatnonzero(own)}))
        capitals = [letter.isupper() for letter in re.split(r"[-*]", text)[0] if letter.isalpha()]
        for place in np.flatnonzero(own):
            cell, key = texts[place], self.values.keys[place]
            if is_cased_code(cell):
                its_own = (letter.isupper() for letter in cell if letter.isalpha())
                near[place] = self.has_cased_codes and any(map(operator.ne, capitals, its_own))
            elif spellings[key] > 1 and key not in _PLAIN_WORDS and (len(key) <= 2 or _ODD_CASE.search(cell)):
                near |= own & [
                    each == key and other != text for each, other in zip(self.values.keys, texts, strict=True)
                ]
        return near

    def left_out(self, text: str, own: Bools, *, is_form: bool) -> Iterator[tuple[_Doubt, Bools]]:
        values = self.values
        twins = [places for places in values.twins if own[places].any()]
        twins = [places for places in twins if abs(values.numbers.values[places[0]]) < LONG]
        yield "twin", np.isin(np.arange(len(own)), [place for places in twins for place in places])
        if is_form:
            yield "inside", self._with_a_part_in(text)
            return
        numbers = values.numbers.values
        yield "rounded", ~np.isnan(numbers) & (at_limits(values, numbers, [values.as_number(text)])[0] != numbers)
        if REST not in text and not any(values.labels) and selectors.form_of(values, text):
            is_word = np.isnan(values.censored.limits.values) & [not keys for keys in icd.lettered_keys(values)]
            with suppress(InputError):  # A form that cannot be applied has nothing under it.
                yield "under", selectors.covered(values, text, is_word, Flag("where")).values
            return
        if not np.isnan(values.dates.values[own]).all() or not np.isnan(values.months.values[own]).all():
            return
        word = self.words[int(np.argmax(own))] if own.any() else fold(text)
        stem, parts = _stem(word), f" {_BETWEEN.sub(' ', word).strip()} "
        yield "spelled", np.array([bool(stem) and each == stem for each in self.stems], bool)
        yield "inside", np.array([parts in each and parts != each for each in self.parts], bool)
        longer = np.array([self._extends(each, stem) for each in self.stems], bool)
        yield "longer", longer | selectors.subdivisions(values, text)
        yield "shorter", np.array([not each.isalpha() and self._extends(stem, each) for each in self.stems], bool)

    @cached_property
    def has_cased_codes(self) -> bool:
        """Whether the column's codes have both capitals and small letters."""
        letters = "".join(filter(is_cased_code, self.values.texts))
        return letters not in (letters.lower(), letters.upper())

    @cached_property
    def stems(self) -> list[str]:
        return list(map(_stem, self.words))

    @cached_property
    def parts(self) -> list[str]:
        """Each cell's parts, with a space on each side. A number, a date and "not vaccinated" have no parts."""
        values = self.values
        is_whole = ~np.isnan(values.censored.limits.values) | ~np.isnan(values.dates.values)
        held = set(self.words)
        for place, word in enumerate(self.words):
            # The cell 250 305 may be one number or two codes. So may 1,3 beside the values 1 and 3.
            if (
                values.labels[place]
                or word.replace(" ", "").isdigit()
                or ("," in word and held.issuperset(word.split(",")))
            ):
                is_whole[place] = False
        return [
            "" if whole or _NEGATION.match(word) else f" {_BETWEEN.sub(' ', word).strip()} "
            for word, whole in zip(self.words, is_whole, strict=True)
        ]

    def _extends(self, longer: str, start: str) -> bool:
        """9150308 extends 915030, but 12 does not extend 1, nor 1000 the dose 100, nor "none" the word "no"."""
        if len(start) < 3 or longer == start or not longer.startswith(start):
            return False
        if len(start) == 3 and (start.isalpha() or (longer.isdigit() and not longer[3:].strip("0"))):
            return False
        return start.isalpha() or not self.is_numbering(re.split(r"\d", start)[0])

    def _with_a_part_in(self, form: str) -> Bools:
        """The cells that have a part which the form would take, as "F329 T402" has for "T40*"."""
        lists = [cell.split() if cell.count(" ") > 2 else [] for cell in self.parts]
        texts, taken = sorted({part for each in lists for part in each}), set[str]()
        size = len(texts)
        parts = Values(
            self.values.name, texts, [""] * size, np.full(size, np.nan), np.arange(size), self.values.conventions
        )
        if texts and not selectors.is_comparison(form):
            with suppress(InputError):
                taken = set(compress(texts, selectors.covered(parts, form, np.zeros(size, bool), Flag("where")).values))
        return np.array([not taken.isdisjoint(each) for each in lists], bool)


def _stem(word: str) -> str:
    """Without accents, spaces and dots. A number with a fraction has none, since 1.25 is nothing like 125."""
    return "" if re.fullmatch(r"[-+]?\d*[.,]\d+", word) else _SLIGHT.sub("", unicodedata.normalize("NFD", word))
