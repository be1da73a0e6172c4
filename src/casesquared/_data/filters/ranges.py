"""Ranges: of codes, such as X60-X84 and 800-999, or of amounts and dates, such as 18-24 and "0.5 to 2"."""

import re
from dataclasses import dataclass

import numpy as np

from casesquared._base.errors import InputError
from casesquared._base.messages import Flag, Heading, Value, say, values_of
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.cells import icd
from casesquared._data.cells.values import Values
from casesquared._data.filters.compare import Passing, by_size
from casesquared._data.formats.cells import fold

_DASH = r"(?: ?--? ?| to )"
# Mortality statistics mark some codes with a star, as in *U01-*U03.
_LETTERED = re.compile(rf"\*?({icd.LETTERED}){_DASH}\*?({icd.LETTERED}|\d{{0,4}}\.?\d{{1,2}})")
_NUMBERED = re.compile(rf"([a-z]{{1,5}})(\d{{1,9}}){_DASH}\1?(\d{{1,9}})")
_NUMBER = r"\d{1,15}(?:[.,]\d{1,15})?"
_NUMBERS = re.compile(rf"({_NUMBER}) ?--? ?({_NUMBER})")
_MORPHOLOGY = re.compile(r"m?-?(\d{4})(?:(/\d\d?)|\d)?(?::? .*)?")
"""A tumour's type and its behaviour, such as 8070/3 or, beside those, 80703. A range of types takes every behaviour."""
_AMOUNTS = re.compile(rf"(-?{_NUMBER}|\d{{4}}-\d\d(?:-\d\d)?) to (-?{_NUMBER}|\d{{4}}-\d\d(?:-\d\d)?)")


def is_range(text: str) -> bool:
    """Numbers must rise, so the month 2020-01 and the season 2019-20 are no ranges."""
    key = fold(text)
    if found := _NUMBERS.fullmatch(key):
        return _size(found[1]) <= _size(found[2])
    return any(pattern.fullmatch(key) for pattern in (_LETTERED, _NUMBERED, _AMOUNTS))


def in_range(values: Values, text: str, flag: Flag) -> Passing:
    """The values in a range, both ends included. A value that may lie on either side of an end is refused."""
    key = fold(text)
    if found := _AMOUNTS.fullmatch(key):
        return _Range(values, text, flag, *found.groups()).of_amounts()
    if found := _NUMBERS.fullmatch(key):
        return _Range(values, text, flag, *found.groups()).of_numbers()
    lettered, numbered = _LETTERED.fullmatch(key), _NUMBERED.fullmatch(key)
    if numbered and (not lettered or icd.is_numbering(values, numbered[1])):
        return _Range(values, text, flag, numbered[2], numbered[3]).of_numbering(numbered[1])
    assert lettered is not None
    return _Range(values, text, flag, lettered[1], _in_full(lettered[2], lettered[1])).of_lettered_codes()


@dataclass(frozen=True)
class _Range:
    values: Values
    text: str
    flag: Flag
    low: str
    high: str

    def of_lettered_codes(self) -> Passing:
        (low, high), name = self._keys(), self.values.name
        if icd.in_order(low)[: len(icd.in_order(high))] > icd.in_order(high):
            raise InputError(
                say("{} runs backwards; write the lower code first.", self.flag.with_value(quote(self.text)))
            )
        taken, unordered = np.zeros(len(self.values.keys), bool), []
        for place, keys in enumerate(icd.lettered_keys(self.values)):
            inside = {icd.is_between(key, low, high) for key in keys}
            if any(
                key[2:3].isalpha() and key[:2] in (low[:2], high[:2]) and key[:3] not in (low[:3], high[:3])
                for key in keys
            ):
                unordered.append(place)
            if len(inside) > 1:
                raise self._unclear(place, say("split such cells with {--any-of {}}", quote(f"{name}={name}")))
            if any(end.startswith(key) and end != key for key in keys for end in (low, high)):
                raise self._unclear(place, "end the range at codes as short as that one")
            taken[place] = True in inside
        notices = []
        for verb, is_taken in (("takes", True), ("leaves out", False)):
            if cells := sorted(self.values.texts[place] for place in unordered if taken[place] == is_taken):
                found = say(
                    "The range {} {} codes with a letter in place of a digit, whose order is unusual.",
                    Value(self.text, name),
                    verb,
                )
                private = say("Those are {}.", values_of(name, cells, most=5))
                notices.append(Notice("codes", found, say("Check them against your code list."), private))
        return Passing(taken, say("codes"), tuple(notices))

    def of_numbering(self, letters: str) -> Passing:
        """Such as the sites S1-S12 or the stages T1-T3, which take in T2a."""
        found = (re.fullmatch(rf"{letters}(\d{{1,9}})(?:\D.*)?", key) for key in self.values.keys)
        taken = [each is not None and int(self.low) <= int(each[1]) <= int(self.high) for each in found]
        return Passing(np.array(taken, bool), say("codes"))

    def of_numbers(self) -> Passing:
        """As a range of ICD-9 codes, 304-305 takes 305.1 and 3051. As one of amounts, it takes neither."""
        values, ends = self.values, (self.low, self.high)
        types = [_MORPHOLOGY.fullmatch(key) for key in values.keys]
        if all(re.fullmatch(r"\d{4}", end) for end in ends) and any(each and each[2] for each in types):
            taken = [each is not None and self.low <= each[1] <= self.high for each in types]
            return Passing(np.array(taken, bool), say("codes"))
        keys = icd.numeric_keys(values) if all(re.fullmatch(icd.NUMERIC, end) for end in ends) else None
        low, high = self._keys()
        if keys is None or low[: len(high)] > high:
            return self._of_plain_amounts()
        as_codes = np.array([bool(key) and low <= key and key[: len(high)] <= high for key in keys], bool)
        if icd.shows_numeric_codes(values):
            return Passing(as_codes, say("codes"))
        as_amounts = (values.numbers.values >= _size(self.low)) & (values.numbers.values <= _size(self.high))
        if not (as_codes & ~as_amounts).any() or any(values.labels):
            return self._of_plain_amounts()
        place = int(np.argmax(as_codes & ~as_amounts))
        is_dotted = icd.is_dotted(values) and _size(self.high) < 1000
        if as_amounts.any() and "." not in self.low + self.high and not is_dotted:
            dotted = f"{low[:3]}.{low[3:] or 0}-{high[:3]}.{high[3:] or 9}"
            raise self._unclear(place, f"write {quote(dotted)} for ICD-9 codes, or {self._with_to} for amounts")
        found = say(
            "The range {} was read as ICD-9 codes in {}, by their first digits. A code that has lost a leading zero "
            "would be misplaced.",
            quote(self.text),
            Heading(values.name),
        )
        remedy = say("For amounts, write {}.", self._with_to)
        private = say("It takes {}.", Value(values.texts[place], values.name))
        return Passing(as_codes, say("codes"), (Notice("codes", found, remedy, private),))

    def of_amounts(self) -> Passing:
        above = by_size(self.values, ">=", self.low, self.flag)
        below = by_size(self.values, "<=", self.high, self.flag)
        if above is None or below is None:
            return Passing(np.zeros(len(self.values.keys), bool), say("values"))
        return Passing(above.values & below.values, above.read_as, above.notices)

    def _of_plain_amounts(self) -> Passing:
        """An age of 24.5 is in 18-24, but a dose of 24.5 is not."""
        decimals = len(self.high.replace(",", ".").partition(".")[2])
        numbers, high = self.values.numbers.values, _size(self.high)
        just_above = (numbers > high) & (numbers < round(high + 10.0**-decimals, decimals))
        if just_above.any():
            wider = f"{self.low} to {self.high}{'' if decimals else '.'}999"
            way = f"write {self._with_to} to leave it out, or {quote(wider)} to take it"
            raise self._unclear(int(np.argmax(just_above)), way)
        return self.of_amounts()

    def _keys(self) -> tuple[str, str]:
        """The keys of the ends. X60.0-X84.9 is all of X60-X84."""
        low, high = icd.key_of(self.low), icd.key_of(self.high)
        return low[:3] + low[3:].rstrip("0"), high[:3] + high[3:].rstrip("9")

    @property
    def _with_to(self) -> str:
        return quote(f"{self.low} to {self.high}")

    def _unclear(self, place: int, way: str) -> InputError:
        return InputError(
            say(
                "The column {} holds {}, which may be inside or outside {}; {}.",
                Heading(self.values.name),
                self.values.shown(place),
                self.flag.with_value(quote(self.text)),
                way,
            )
        )


def _in_full(high: str, low: str) -> str:
    """The last code of a range that is written short.

    >>> _in_full("84", "x60"), _in_full("4", "t40.1"), _in_full(".4", "t40.1"), _in_full("9", "e950")
    ('x84', 't40.4', 't40.4', 'e959')
    """
    if re.search("[a-z]", high):
        return high
    stem, dot, decimals = low.partition(".")
    if high.startswith(".") or (dot and len(high) == len(decimals) and "." not in high):
        return f"{stem}.{high.removeprefix('.')}"
    digits = len(high.partition(".")[0])
    return stem[: max(len(stem) - digits, 1)] + high


def _size(text: str) -> float:
    return float(text.replace(",", "."))
