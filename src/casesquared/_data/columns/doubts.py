"""Warnings about a column that can be read, but perhaps not as the user means it."""

import re
import unicodedata
from itertools import compress

import numpy as np

from casesquared._base.arrays import Floats, Ints
from casesquared._base.messages import Count, Heading, Message, Value, listed, say, values_of
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.cases import Cases
from casesquared._data.cells.codes import LONG
from casesquared._data.cells.column import Column
from casesquared._data.cells.numbers import Parsed
from casesquared._data.cells.values import Values
from casesquared._data.formats.cells import fold
from casesquared._data.formats.dataset import Conventions

_HIGH_CODE = re.compile(r"[789]|9[5-9]|9{2,}[0-9]|9+\.9+|8{2,}|7{2,}|6{3,}|9{3,}00?")
_INTEGER_NA = "-2147483648"
_LOW_CODE = re.compile(rf"-([1-9]|9+[0-9]|9+\.9+|8{{2,}}|7{{2,}})|{_INTEGER_NA}")
_DATE_CODES = re.compile(r"1899-12-3[01]|1900-01-01|1800-01-01|0001-01-01|[3-9]\d{3}-.*|2[1-9]\d\d-.*")
_MANY_LEVELS = 30


def category_warnings(column: Column, *, declared: bool, is_covariate: bool) -> list[Notice]:
    if not len(column.levels):
        return _all_missing(column)
    if declared:
        return []
    if is_covariate and sum(1 for level in column.levels if re.search(r"\d", level)) > _MANY_LEVELS:
        read = say("was read as {} unordered categories, although they have digits.", Count(len(column.levels)))
        remedy = say("Write a measurement as plain numbers or dates, or name it in {--categorical}.")
        return [Notice("reading", say("The column {} {}", Heading(column.name), read), remedy)]
    return _lookalikes(column)


def number_warnings(values: Values, column: Column) -> list[Notice]:
    """Signs that what was read as numbers is codes."""
    if not len(column.levels):
        return _all_missing(column)
    if column.kind != "number" or column.is_categorical:
        return []
    if form := values.conventions.lost_labels.get(column.name):
        doubt = say("as the labels of its SAS format {} are not in the file", quote(form))
    elif any(re.match(r"0\d", text) for text in values.texts):
        doubt = say("though some have leading zeros")
    elif np.abs(column.levels).max() >= LONG and values.twins:
        doubt = say("though some have more digits than a number can hold")
    else:
        return []
    remedy = say("If they are codes, name it in {--categorical}.")
    return [Notice("reading", say("The column {} was read as numbers, {}.", Heading(column.name), doubt), remedy)]


def run_together_warnings(column: Column) -> list[Notice]:
    """As plain numbers, the months 201912 and 202001 lie 89 apart."""
    years, months = np.divmod(column.levels, 100)
    if column.kind != "number" or not (np.isin(months, range(1, 13)) & (years >= 1900) & (years < 2100)).all():
        return []
    found = say("The column {} was read as numbers, so its caliper parts December from January.", Heading(column.name))
    return [Notice("reading", found, say("If they are months, write them like 2020-01."))] if np.ptp(years) else []


def twin_warnings(values: Values) -> list[Notice]:
    """One number in two spellings is taken for two codes."""
    remedy = say("If they are one value, write it one way.")
    return kept_apart(values, values.twins[0], remedy) if values.twins else []


def case_warnings(values: Values) -> list[Notice]:
    if not values.cased.any():
        return []
    found = say("In the column {}, codes that differ only in letter case stay apart.", Heading(values.name))
    codes = values_of(values.name, sorted({*compress(values.texts, values.cased)}, key=str.lower), most=6)
    return [Notice("codes", found, say("If they are one value, write it one way."), say("It holds {}.", codes))]


def kept_apart(values: Values, places: Ints, remedy: Message) -> list[Notice]:
    if abs(values.numbers.values[places[0]]) >= LONG:
        return []  # Those differ as numbers too.
    found = say(
        "In the column {}, codes that are equal as numbers but written differently stay apart.", Heading(values.name)
    )
    spellings = values_of(values.name, sorted({values.texts[place] for place in places}))
    return [Notice("codes", found, remedy, say("It holds {}.", spellings))]


def wild_warnings(column: Column, cases: Cases, conventions: Conventions) -> list[Notice]:
    """A value far beyond all others swells the standard deviation, so that any difference looks small beside it."""
    if column.kind == "category" or len(column.levels) < 3:
        return []
    counts = np.bincount(column.codes + 1, cases.counts)[1:]
    if counts.sum() < 20:
        return []
    # The bulk is all but a twentieth of the cases at each end.
    trimmed = counts.sum() // 20
    low, high = np.searchsorted(counts.cumsum(), [trimmed + 1, counts.sum() - trimmed])
    halves, size = column.levels / 2, len(counts)  # Halved, so that no difference overflows.
    above, below = _tame(halves[low:], high - low) + low, high - _tame(-halves[high::-1], high - low)
    known = _missing_codes(column)
    wild = [code for code in (*range(size - 1, above, -1), *range(below)) if column.label(code) not in known]
    if not wild:
        return []
    name, value = Heading(column.name), column.label(wild[0])
    held = "a value" if len(wild) == 1 else "values"
    found = say(
        "The column {} has {} far from all its others, which can hide a large standardized difference.", name, held
    )
    rows = conventions.rows(cases.rows[column.codes == wild[0]])
    more = say(" and {} more like it", Count(len(wild) - 1)) if len(wild) > 1 else ""
    private = say("It holds {} ({}){}.", Value(value, column.name, is_quoted=False), rows, more)
    remedy = say("If that is a mistake, correct it or give {--missing {}}.", quote(f"{column.name}={value}"))
    return [Notice("wild_value", found, remedy, private)]


def _tame(ascending: Floats, bulk: int) -> int:
    """The last place, from `bulk` on, before a gap of over three times the range so far.

    Fewer than five values say little about a range, so after those the gap must be thirty times as wide.
    """
    places = np.arange(max(bulk, 1), len(ascending) - 1)
    jumps = np.diff(ascending)[places] / np.where(places < 4, 30, 3) > ascending[places] - ascending[0]
    return int(places[jumps][0]) if jumps.any() else len(ascending) - 1


def _all_missing(column: Column) -> list[Notice]:
    return [Notice("reading", say("The column {} is missing in every analysed row.", Heading(column.name)))]


def measure_warnings(column: Column, parsed: Parsed) -> list[Notice]:
    """What may be amiss with numbers or dates, whatever they are used for."""
    name = Heading(column.name)
    notices = [Notice("reading", say("The column {} {}", name, parsed.warning))] if parsed.warning else []
    if column.kind == "number" and _may_be_dates(column.levels):
        found = say("The column {} was read as numbers, though they may be dates with two-digit years.", name)
        notices.append(Notice("reading", found, say("If so, write them like 2024-01-31.")))
    if len(column.levels) and (codes := [code for code in _missing_codes(column) if code != _INTEGER_NA]):
        found = say(
            "The column {} holds {}, apart from its other values, as missing codes often are.",
            name,
            listed([Value(code, column.name, is_quoted=False) for code in codes]),
        )
        remedy = say("If so, declare each as in {--missing {}}.", quote(f"{column.name}={codes[0]}"))
        notices.append(Notice("missing_code", found, remedy))
    return notices


def _may_be_dates(numbers: Floats) -> bool:
    """Whether many numbers all fit ddmmyy or mmddyy. As numbers, 010721 comes before 310120."""
    if len(numbers) < 20 or (numbers % 1).any() or numbers.min() < 10_100 or len(np.unique(numbers // 10_000)) < 5:
        return False
    lesser, greater = np.sort([numbers // 10_000, numbers // 100 % 100], axis=0)
    return bool(((lesser >= 1) & (lesser <= 12) & (greater <= 31)).all())


def integer_na_warnings(values: Values) -> list[Notice]:
    """R stores a missing integer as the least of 32 bits. That is no real value, whatever the column is used for."""
    if _INTEGER_NA not in values.texts and f"{_INTEGER_NA}.0" not in values.texts:
        return []
    found = say(
        "The column {} holds {}, which is what R's missing value can become on its way out of R.",
        Heading(values.name),
        _INTEGER_NA,
    )
    remedy = say(
        "If so, give {--missing {}}, and check that no logical NA has become TRUE.",
        quote(f"{values.name}={_INTEGER_NA}"),
    )
    return [Notice("missing_code", found, remedy)]


def _lookalikes(column: Column) -> list[Notice]:
    """Words that differ only in accents or punctuation are kept apart, as they may be two places or names."""
    seen: dict[str, str] = {}
    for level in column.levels:
        bare = re.sub(r"[\u0300-\u036f\s._,'*]|(?<=\w)-(?=\w)", "", unicodedata.normalize("NFD", fold(level)))
        if not re.search(r"\d", bare) and seen.setdefault(bare, level) != level:
            both = values_of(column.name, [seen[bare], level])
            found = say("The column {} has both {}, read as two categories.", Heading(column.name), both)
            return [Notice("reading", found, say("Spell them alike if they are one."))]
    return []


def _missing_codes(column: Column) -> list[str]:
    """The values at either end that are spelled like missing codes and stand apart from the rest."""
    size = len(column.levels)
    if column.kind == "date":
        ends = sorted({*range(min(3, size)), *range(max(size - 3, 0), size)})
        return [column.label(code) for code in ends if _DATE_CODES.fullmatch(column.label(code))]
    numbers = column.levels
    low = _run(column, range(size), _LOW_CODE)
    # Negative codes stand below values that are never negative, or far below the others; -1, 0, 1 is a scale.
    is_scale = low == size or -7 < numbers[0] <= -numbers[-1]
    if is_scale or (numbers[low] < 0 and not _apart(-numbers[max(low - 1, 0) :][::-1])):
        low = 0
    run = _run(column, range(size - 1, low, -1), _HIGH_CODE)
    high = next((code for code in range(size - run, size) if _apart(numbers[low : code + 1])), size)
    return [column.label(code) for code in (*range(low), *range(high, size))]


def _run(column: Column, codes: range, pattern: re.Pattern[str]) -> int:
    """How many of these levels in a row look like codes. One field's codes are all of one width."""
    for count, label in enumerate(map(column.label, codes)):
        if not pattern.fullmatch(label) or len(label) != len(column.label(codes[0])):
            return count
    return len(codes)


def _apart(ascending: Floats) -> bool:
    """Whether the last value lies further above the one before than half the range of the others."""
    if len(ascending) < 3:
        return len(ascending) == 2 and bool(ascending[-1] > 900)
    gap = ascending[-1] - ascending[-2]
    return bool(gap > max(2, np.ptp(ascending[:-1]) / 2))
