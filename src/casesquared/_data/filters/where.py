"""--where: a column compared with a value, or with a list of values. It is parsed, never evaluated."""

import re
from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Bools
from casesquared._base.errors import InputError, checking
from casesquared._base.messages import Flag, Heading, say
from casesquared._base.wording import quote
from casesquared._data.cells.column import MISSING
from casesquared._data.cells.values import Values
from casesquared._data.filters import selectors
from casesquared._data.filters.compare import SAME_SIGN, Passing, by_size
from casesquared._data.filters.near_misses import near_misses
from casesquared._data.formats.cells import fold
from casesquared._data.formats.dataset import Dataset
from casesquared._data.names import candidates, resolve

_SIGN = re.compile(r"<=|>=|!=|==|[=<>≤≥≠]")
_EQUALS = ("=", "==", "!=", "≠")
_IN = re.compile(r"\s(?:not )?in(?=[\s(\[]|$)", re.IGNORECASE)
_ITEM = re.compile(r"""\s*("[^"]*"|'[^']*'|[^,]*)\s*,""")


@dataclass(frozen=True)
class Condition:
    column: str
    sign: str
    value: str

    def __str__(self) -> str:
        return f"{self.column} {self.sign} {self.value or '(blank)'}"


def parse_condition(dataset: Dataset, text: object) -> Condition:
    """Split at the last sign that follows a column's name, since names and values may hold signs too."""
    text = str(text)
    signs = [*_SIGN.finditer(text), *reversed([*_IN.finditer(text)])]
    after_names = (sign for sign in signs if candidates(dataset, _bare(text[: sign.start()])))
    sign = max(after_names, key=lambda sign: sign.start(), default=signs[0] if signs else None)
    # Nothing after = or != is a blank.
    if sign is None or not text[: sign.start()].strip() or not (text[sign.end() :].strip() or sign[0] in _EQUALS):
        raise InputError(
            say(
                "{--where {}} is not a comparison; write a column, one of = != < <= > >= and a value, as in "
                '"age>=18", or a list, as in "state in CA,NY".',
                quote(text),
            )
        )
    column, value = resolve(dataset, _bare(text[: sign.start()]), Flag("where")), text[sign.end() :].strip()
    if sign.re is _IN:
        return Condition(column, fold(sign[0]), value)
    return Condition(column, SAME_SIGN.get(sign[0], sign[0]), _bare(value))


@checking("where")
def passing(values: Values, condition: Condition, *, is_extract: bool) -> Passing:
    """`is_extract` says that these are matched rows, which lack whatever an earlier condition took out."""
    if condition.sign not in ("=", "!=", "in", "not in"):
        _check_single(condition, condition.value)
        passed = by_size(values, condition.sign, condition.value, Flag("where"))
        if passed is None:
            raise InputError(
                say(
                    '{--where {}} needs numbers or dates, but {} holds words; use =, != or a list, as in "state in '
                    'CA,NY".',
                    quote(condition),
                    Heading(values.name),
                )
            )
        return passed
    return _by_list(values, condition, is_extract=is_extract)


def checked_rows(values: Values, passed: Passing) -> tuple[Bools, Bools]:
    """The rows in which a condition can be checked, and those in which it holds."""
    known, holds = values.codes != MISSING, values.rows_with(passed.values)
    if passed.is_negated:  # Of a case with several entries, "causes!=T402" asks that none is T402.
        holds = known & ~values.rows_with(~passed.values)
    if passed.blanks is not None and values.blanks is not None:
        known[values.blanks], holds[values.blanks] = True, passed.blanks
    return known, holds


def _by_list(values: Values, condition: Condition, *, is_extract: bool) -> Passing:
    """After = and != the list has one item, or is a list of codes."""
    is_list, keeps = condition.sign.endswith("in"), condition.sign in ("=", "in")
    items = _items(values, condition) if is_list else list(map(str, selectors.one_by_one(values, [condition.value])))
    cells = {item: chosen for item in items if (chosen := selectors.named(values, item)).any()}
    placed = np.any([selectors.placed_by_text(values, items), *cells.values()], axis=0)
    found = {item: each for item in items if (each := _equal(values, condition, item, placed)) is not None}
    same = np.any([placed, *(each.values for each in found.values())], axis=0)
    takes_blanks = values.has_blanks and "" in items
    is_held = bool(same.any()) or takes_blanks

    unknown = [item for item in items if item not in found]
    if is_extract and condition.sign != "=":
        unknown = unknown if keeps else []
    elif slips := [item for item in unknown if not (is_held and selectors.may_be_absent(values, item, same))]:
        raise selectors.absence(values, slips[0], Flag("where"))
    if keeps and "" in items and not is_held:
        raise selectors.absence(values, "", Flag("where"))
    # That a number or a blank to leave out never occurs is no surprise.
    unused = [item for item, each in found.items() if not each.values.any() and (item or not takes_blanks)]
    absent = unknown + (unused if keeps else [])

    notices = [notice for each in found.values() for notice in each.notices]
    took = {item: found[item].values if item in found else np.zeros(len(same), bool) for item in items}
    notices += near_misses(values, took, same)
    if absent:
        purpose = "keep" if keeps else "leave out"
        notices.append(selectors.absence_warning(values, absent, f"values to {purpose}", Flag("where")))
    read_as = next((each.read_as for each in found.values()), say("values"))
    return Passing(same if keeps else ~same, read_as, tuple(notices), keeps if "" in items else None, not keeps)


def _equal(values: Values, condition: Condition, text: str, placed: Bools) -> Passing | None:
    """The values that one item takes. None if it names nothing that the column holds, and may be a slip."""
    same, number = selectors.named(values, text), values.as_number(text)
    # Text alone does not settle which cells equal a number of unclear spelling, or fall on a date.
    needs_reading = (values.numbers.doubt and not np.isnan(number)) or (
        not np.isnan(values.as_day(text)) and (values.dates.doubt or not np.isnan(values.dates.values).all())
    )
    if not text or (same.any() and not needs_reading):
        return Passing(same, say("values"))
    _check_single(condition, text)
    if form := selectors.form_of(values, text):
        if condition.sign == "=" and selectors.is_comparison(form):
            raise InputError(
                say(
                    "{--where {}} has two signs, and the column has no such value; write one of = != < <= > >=.",
                    quote(condition),
                )
            )
        passed = selectors.covered(values, form, placed, Flag("where"))
        return passed if passed.values.any() else None
    is_measure = needs_reading or (not np.isnan(number) and not np.isnan(values.censored.limits.values).any())
    found = by_size(values, "=", text, Flag("where")) if is_measure and not any(values.labels) else None
    # What equals it only as a number is another code.
    return None if found is None or (found.values.any() and not needs_reading) else found


def _items(values: Values, condition: Condition) -> list[str]:
    """The values of a list. One that holds a comma goes in quotes, unless it stands alone."""
    text = condition.value
    if fold(text) in values.keys and np.isnan(values.as_number(text)):
        return [text]
    items = _split(text)
    if not all(item.strip() for item in items):
        raise InputError(
            say(
                '{--where {}} has an empty value; write the list as in "state in CA,NY", and a blank as two quotes.',
                quote(condition),
            )
        )
    return [_bare(item) for item in items]


def named_in(sign: str, value: str) -> list[str]:
    """The values that a condition names, for a report. A comparison is one value, such as ">=18"."""
    if sign not in ("=", "!=", "in", "not in"):
        return [sign + value]
    if not sign.endswith("in"):
        return selectors.listed_codes(value) or [value]
    return [_bare(item) for item in _split(value)]


def _split(text: str) -> list[str]:
    """The items of a list, which may stand in brackets. They keep their quotes."""
    return _ITEM.findall((text[1:-1] if text[0] + text[-1] in ("()", "[]") else text) + ",")


def _check_single(condition: Condition, text: str) -> None:
    if _SIGN.search(text) and re.search(r"&|\||,|\b(and|or)\b", text, re.IGNORECASE):
        raise InputError(
            say("{--where {}} holds more than one comparison; repeat {--where} for each.", quote(condition))
        )


def _bare(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'`" else text
