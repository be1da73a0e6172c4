"""What a side or a --where may name besides one value: a comparison, a range, a pattern, a blank or the rest.

None is evaluated.
"""

import glob
import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

import numpy as np

from casesquared._base.arrays import Bools
from casesquared._base.errors import InputError
from casesquared._base.messages import Flag, Heading, say, values_of
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.cells import icd
from casesquared._data.cells.censored import COMPARE, has_years_among, sign_and_limit
from casesquared._data.cells.entries import split_cells
from casesquared._data.cells.numbers import number, split_unit
from casesquared._data.cells.values import Values
from casesquared._data.columns.descriptions import any_of_advice, no_such_value
from casesquared._data.filters.compare import SAME_SIGN, Passing, by_size
from casesquared._data.filters.ranges import in_range, is_range
from casesquared._data.formats.cells import cell_text, fold, tidy

REST = "*"
_COMPARISON = re.compile(r"(<=|>=|[<>≤≥]) ?(.+)")
_TEXT = re.compile(r"text (.+)", re.IGNORECASE)
_CODE = re.compile(r"(?=.*\d)[\w.*:/-]+")


def is_blank(value: object) -> bool:
    return not tidy(cell_text(value))


def named(values: Values, value: object) -> Bools:
    """The cells that are this one value. A lettered code is the same with or without its dot."""
    text = tidy(cell_text(value))
    same = icd.same_code(values, fold(text))
    for place in np.flatnonzero(same & values.cased):
        same[place] = icd.key_of(values.texts[place]) == icd.key_of(text)
    return values.named(value) | same


def as_text(typed: str) -> str:
    """The cell that "text <10" names, and any other text as it is."""
    return found[1] if (found := _TEXT.fullmatch(typed)) else typed


def one_by_one(values: Values, given: Iterable[object]) -> list[object]:
    """The values, with a list of codes such as "X60-X84, Y87.0" taken apart."""
    single: list[object] = []
    for value in given:
        parts = (listed_codes(value) or _listed_numbers(values, value)) if isinstance(value, str) else []
        single += parts if parts and not _is_missing(values, value) and not named(values, value).any() else [value]
    return single


def form_of(values: Values, value: object) -> str | None:
    """The form that a value is, if any. One that was declared missing still means itself."""
    text = tidy(value) if isinstance(value, str) else ""
    is_form = REST in text or _comparison(text) or is_range(text) or _TEXT.fullmatch(text)
    return text if is_form and not _is_missing(values, text) else None


def is_comparison(text: str) -> bool:
    return _COMPARISON.fullmatch(text) is not None


def covered(values: Values, form: str, placed: Bools, flag: Flag) -> Passing:
    """The values that a form takes in. `placed` are those that were named outright."""
    if found := _TEXT.fullmatch(form):
        return Passing(np.array([key == fold(found[1]) for key in values.keys], bool), say("values"))
    if REST in form and not is_range(form):
        return _by_pattern(values, fold(form))
    # A word that has its side, such as "none" among doses, does not keep the numbers from being compared.
    aside = placed & np.isnan(values.numbers.values) & np.isnan(values.dates.values) & np.isnan(values.months.values)
    aside |= placed & values.is_partial
    if comparison := _comparison(form):
        aside &= np.array([key != fold(form) for key in values.keys], bool)  # Its own cell shows how to read it.
    chosen, rest = np.zeros(len(placed), bool), values.without(aside)
    if aside.all():
        return Passing(chosen, say("values"))
    if comparison and has_years_among(form, rest.censored.limits.unit):
        comparison = comparison[0], f"{split_unit(comparison[1])[0]} years"  # Among months, 2 years must not become 2.
    passed = by_size(rest, *comparison, flag) if comparison else in_range(rest, form, flag)
    if passed is None:
        return Passing(chosen, say("values"))
    chosen[~aside] = passed.values
    return Passing(chosen, passed.read_as, passed.notices)


def placed_by_text(values: Values, forms: Iterable[str]) -> Bools:
    """The cells that forms such as "text <10" name."""
    texts = {fold(found[1]) for found in map(_TEXT.fullmatch, forms) if found}
    return np.array([key in texts for key in values.keys], bool)


def beyond_a_cell(values: Values, value: object, placed: Bools, flag: Flag) -> Passing | None:
    """What a value takes in that is both a cell and a comparison, as ">0.15" is among readings.

    None where such cells are categories: in a column with no plain number, or among the grades 0, 1+ and 2+.
    """
    text = tidy(cell_text(value))
    if any(values.labels) or sign_and_limit(text) is None:
        return None
    censored = values.censored
    if not len(own := np.flatnonzero(values.named(value) & censored.marked)):
        return None
    is_plain = ~censored.marked & ~np.isnan(censored.limits.values)
    numbers = censored.limits.values
    takes_numbers = censored.limits.doubt or COMPARE[censored.signs[own[0]]](numbers[is_plain], numbers[own[0]]).any()
    if not takes_numbers and not (is_plain.any() and is_comparison(text)):
        return None
    # Words keep numbers from being compared, but are no obstacle to a comparison that takes censored cells alone.
    passed = covered(values, text, placed if takes_numbers else placed | np.isnan(numbers), flag)
    return Passing(passed.values & ~placed, passed.read_as, passed.notices)


def may_be_absent(values: Values, value: object, taken: Bools) -> bool:
    """Whether a list may hold this value although the column does not.

    A registered list of codes often has some that never occur. A word is more likely misspelt, and so is a code that
    the column holds in another spelling, or in longer codes that are not `taken`.
    """
    text = tidy(cell_text(value))
    is_near = (subdivisions(values, text) | (values.numbers.values == values.as_number(value))) & ~taken
    return _is_code(text) and not _is_missing(values, text) and not is_near.any()


def absence(values: Values, value: object, flag: Flag) -> InputError:
    """The refusal of a value or a form that takes nothing."""
    text = tidy(cell_text(value))
    longer = np.flatnonzero(subdivisions(values, text))
    if len(longer) and not _is_missing(values, text) and values.as_number(value) not in values.numbers.values:
        return InputError(
            say(
                "{} names {}, which is not in the column {} as written; to take the codes that begin so, such as "
                "{}, write {}.",
                flag,
                quote(text),
                Heading(values.name),
                quote(values.texts[longer[0]]),
                quote(text + REST),
            )
        )
    error = no_such_value(values, value, flag, is_form=form_of(values, value) is not None)
    if any(len(entries) > 1 and fold(text) in entries for entries in split_cells(values.keys)):
        return InputError(say("{} {}", error.args[0], any_of_advice(values)))
    return error


def absence_warning(values: Values, absent: Sequence[object], listed_as: str, flag: Flag) -> Notice:
    """For the values of a list that take nothing, where others of it do."""
    shown = values_of(values.name, [cell_text(value) for value in absent])
    found = say("The column {} never holds {}, which the list of {} has.", Heading(values.name), shown, listed_as)
    return Notice("unused_option", found, say("Check the list in {}.", flag))


def _comparison(text: str) -> tuple[str, str] | None:
    found = _COMPARISON.fullmatch(text)
    parts = sign_and_limit(text)
    return parts or (found and (SAME_SIGN.get(found[1], found[1]), found[2]))


def listed_codes(text: str) -> list[str]:
    """The codes of a list, or none if the text is no such list. The commas of 1,000 and 1,5-2,5 belong to numbers."""
    parts = [part.strip() for part in text.split(",")]
    is_single = len(parts) == 1 or is_range(text) or not np.isnan([number(text, mark) for mark in ".,"]).all()
    return parts if not is_single and all(map(_is_code, parts)) else []


def _listed_numbers(values: Values, text: str) -> list[str]:
    """In a column with no fractions, 8140,8260 is two codes and no decimal comma. So is 1,2 if both occur."""
    parts = [part.strip() for part in text.split(",")]
    if len(parts) == 1 or (values.numbers.values % 1 > 0).any() or not all(map(_is_code, parts)):
        return []
    are_long = all(len(digits) >= 3 for digits in re.findall(r"\d+", text)) and ",000" not in text
    return parts if are_long or all(named(values, part).any() for part in parts) else []


def subdivisions(values: Values, code: str) -> Bools:
    """The cells that fall under a whole code, as X60.1 does under X60, and 8070/3 under 8070."""
    longer: Bools = icd.beginning_with(values, fold(code)) & (len(code) > 2)
    longer |= np.array([len(code) > 2 and key.startswith(f"{code}/") for key in values.keys], bool)
    return longer


def _is_code(text: str) -> bool:
    return _CODE.fullmatch(fold(text)) is not None or is_range(text)


def _is_missing(values: Values, value: object) -> bool:
    return fold(cell_text(value)) in map(fold, values.missing_as)


def _by_pattern(values: Values, pattern: str) -> Passing:
    parts = pattern.split(REST)
    texts = [fold(label) or key for label, key in zip(values.labels, values.keys, strict=True)]
    taken = np.array([bool(text) and fits(text, parts) for text in texts], bool)
    if "." in pattern and (values.numbers.values % 1 > 0).any():
        # Among codes with decimals, a program writes 304.0 as 304.
        taken |= [text.isdigit() and fits(f"{text}.0", parts) for text in texts]
    if parts[1:] == [""]:
        taken |= icd.beginning_with(values, parts[0])
    stems = np.floor(values.numbers.values[taken])
    if parts[0].isdigit() and parts[0][0] != "0" and icd.is_dotted(values) and (stems < 100).any():
        found = say(
            "The pattern {} takes numbers below 100 in {}. If they are codes that lost a leading zero, as 042 does, "
            "they do not belong to it.",
            quote(pattern),
            Heading(values.name),
        )
        remedy = say("A range such as 400-499 allows for lost zeros.")
        return Passing(taken, say("values"), (Notice("codes", found, remedy),))
    return Passing(taken, say("values"))


def fits(text: str, parts: list[str]) -> bool:
    """Whether the parts occur in this order, with the first at the start and the last at the end."""
    return fnmatchcase(text, REST.join(map(glob.escape, parts)))
