"""--where: a column compared with a value, or with a list of values. It is parsed, never evaluated."""

import re
from dataclasses import dataclass, replace

import numpy as np

from casesquared._base.errors import InputError
from casesquared._base.notices import Notice
from casesquared._base.wording import quote, quoted
from casesquared._cases.accounts import no_such_value
from casesquared._cases.compare import SAME_SIGN, Passing, by_size
from casesquared._cases.names import candidates, resolve
from casesquared._cases.suspects import twin_warnings
from casesquared._cases.values import Values
from casesquared._reading.cells import fold
from casesquared._reading.dataset import Dataset

_SIGN = re.compile(r"<=|>=|!=|==|[=<>≤≥≠]")
_IN = re.compile(r"\s(?:not )?in(?=[\s(\[]|$)", re.IGNORECASE)
_ITEM = re.compile(r"""\s*("[^"]*"|'[^']*'|[^,]*)\s*,""")


@dataclass(frozen=True)
class Condition:
    column: str
    sign: str
    value: str

    def __str__(self) -> str:
        return f"{self.column} {self.sign} {self.value}"


def parse_condition(dataset: Dataset, text: object) -> Condition:
    """Split at the first sign that follows a column's name, since names and values may hold signs too."""
    text = str(text)
    signs = [*_SIGN.finditer(text), *reversed([*_IN.finditer(text)])]
    sign = next((s for s in signs if candidates(dataset, _bare(text[: s.start()]))), signs[0] if signs else None)
    if sign is None or not text[: sign.start()].strip() or not text[sign.end() :].strip():
        raise InputError(
            f"--where {quote(text)} is not a comparison; write a column, one of = != < <= > >= and a value, "
            'as in "age>=18", or a list, as in "state in CA,NY".'
        )
    column, value = resolve(dataset, _bare(text[: sign.start()]), "--where"), text[sign.end() :].strip()
    if sign.re is _IN:
        return Condition(column, fold(sign[0]), value)
    return Condition(column, SAME_SIGN.get(sign[0], sign[0]), _bare(value))


def passing(values: Values, condition: Condition, *, is_extract: bool) -> Passing:
    """`is_extract` says that these are matched rows, which lack whatever an earlier condition took out."""
    if condition.sign not in ("=", "!=", "in", "not in"):
        _check_single(condition, condition.value)
        passed = by_size(values, condition.sign, condition.value, "--where")
        if passed is None:
            raise InputError(
                f"--where {quote(condition)} needs numbers or dates, but {quote(values.name)} holds words; use =, "
                '!= or a list, as in "state in CA,NY".'
            )
        return passed
    items = _items(values, condition) if condition.sign.endswith("in") else [condition.value]
    found = [_equal(values, condition, item, may_lack=is_extract and condition.sign != "=") for item in items]
    same = np.any([each.values for each in found], axis=0)
    notices = [notice for each in found for notice in each.notices] + twin_warnings(values, same)
    unused = [item for item, each in zip(items, found, strict=True) if not each.values.any()]
    if unused and condition.sign == "in":
        lacks = f"The column {quote(values.name)} never holds {quoted(unused)}, which the list of values to keep has."
        notices.append(Notice("unused_option", lacks, "Check the list in --where."))
    return replace(found[0], values=same if condition.sign in ("=", "in") else ~same, notices=tuple(notices))


def _equal(values: Values, condition: Condition, text: str, *, may_lack: bool) -> Passing:
    same, number = values.named(text), values.as_number(text)
    # Text alone does not settle which cells equal a number of unclear spelling, or fall on a date.
    needs_reading = (values.numbers.doubt and not np.isnan(number)) or (
        not np.isnan(values.as_day(text)) and (values.dates.doubt or not np.isnan(values.dates.values).all())
    )
    if not needs_reading and (same.any() or may_lack):
        return Passing(same, "values")
    _check_single(condition, text)
    found = None if any(values.labels) else by_size(values, "=", text, "--where")
    # What equals it only as a number is another code.
    if found is None or (found.values.any() and not needs_reading):
        raise no_such_value(values, text, "--where")
    return found


def _items(values: Values, condition: Condition) -> list[str]:
    """The values of a list. One that holds a comma goes in quotes, unless it stands alone."""
    text = condition.value
    if fold(text) in values.keys and np.isnan(values.as_number(text)):
        return [text]
    if text[0] + text[-1] in ("()", "[]"):
        text = text[1:-1]
    items = [_bare(item) for item in _ITEM.findall(text + ",")]
    if not all(items):
        raise InputError(f'--where {quote(condition)} has an empty value; write the list as in "state in CA,NY".')
    return items


def _check_single(condition: Condition, text: str) -> None:
    if _SIGN.search(text) and re.search(r"&|\||,|\b(and|or)\b", text, re.IGNORECASE):
        raise InputError(f"--where {quote(condition)} holds more than one comparison; repeat --where for each.")


def _bare(text: str) -> str:
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'`" else text
