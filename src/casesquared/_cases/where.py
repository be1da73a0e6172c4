"""--where: one comparison of a column with a value. It is parsed, never evaluated."""

import operator
import re
from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Bools
from casesquared._base.errors import InputError
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._cases.kinds import measured, number_column
from casesquared._cases.names import candidates, resolve
from casesquared._cases.sides import no_such_value
from casesquared._cases.suspects import measure_warnings
from casesquared._cases.values import Values
from casesquared._reading.dataset import Dataset

_SIGN = re.compile(r"<=|>=|!=|==|[=<>≤≥≠]")
_SAME_SIGN = {"==": "=", "≤": "<=", "≥": ">=", "≠": "!="}
_COMPARE = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


@dataclass(frozen=True)
class Condition:
    column: str
    sign: str
    value: str

    def __str__(self) -> str:
        return f"{self.column} {self.sign} {self.value}"


@dataclass(frozen=True, eq=False)
class Passing:
    """Which of a column's values meet a condition, and what they were compared as."""

    values: Bools
    read_as: str
    notices: tuple[Notice, ...] = ()


def parse_condition(dataset: Dataset, text: object) -> Condition:
    """Split at the first sign that follows a column's name, since names and values may hold signs too."""
    text = str(text)
    signs = list(_SIGN.finditer(text))
    sign = next((s for s in signs if candidates(dataset, _bare(text[: s.start()]))), signs[0] if signs else None)
    if sign is None or not text[: sign.start()].strip() or not text[sign.end() :].strip():
        raise InputError(
            f"--where {quote(text)} is not a comparison; write a column, one of = != < <= > >= and a value, "
            'as in "age>=18".'
        )
    column = resolve(dataset, _bare(text[: sign.start()]), "--where")
    return Condition(column, _SAME_SIGN.get(sign[0], sign[0]), _bare(text[sign.end() :]))


def passing(values: Values, condition: Condition, *, is_extract: bool) -> Passing:
    """`is_extract` says that these are matched rows, which lack whatever an earlier `!=` took out."""
    is_equality = condition.sign in ("=", "!=")
    same = values.named(condition.value)
    # Text alone does not settle which cells equal a number of unclear spelling, or fall on a date.
    needs_reading = (values.numbers.doubt and not np.isnan(values.as_number(condition.value))) or (
        not np.isnan(values.as_day(condition.value)) and (values.dates.doubt or not np.isnan(values.dates.values).all())
    )
    if is_equality and not needs_reading and (same.any() or (is_extract and condition.sign == "!=")):
        return Passing(same if condition.sign == "=" else ~same, "values")
    if _SIGN.search(condition.value) and re.search(r"&|\||,|\b(and|or)\b", condition.value, re.IGNORECASE):
        raise InputError(f"--where {quote(condition)} holds more than one comparison; repeat --where for each.")
    measure = None if is_equality and any(values.labels) else measured(values, may_be_categories=False)
    if measure is None and is_equality:
        raise no_such_value(values, condition.value, "--where")
    if measure is None:
        raise InputError(
            f"--where {quote(condition)} needs numbers or dates, but {quote(values.name)} holds words; use = "
            "or != and repeat --where as needed."
        )
    kind, parsed = measure
    cells, limit = (
        parsed.values,
        values.as_day(condition.value) if kind == "date" else values.as_number(condition.value),
    )
    if any(values.labels) and same.sum() == 1:
        limit = cells[same][0]
    if np.isnan(limit):
        example = "2024-01-31" if kind == "date" else "1500 or 1.5"
        raise InputError(
            f"--where compares the {kind}s in {quote(values.name)} with {quote(condition.value)}, which is "
            f"not clearly a {kind}; write it like {example}."
        )
    if kind == "date" and limit.is_integer() and ":" not in condition.value:
        cells = np.floor(cells)  # "Up to 31 January" takes in all of that day.
    read_as = "the codes behind its labels" if any(values.labels) else f"{kind}s"
    if parsed.how:
        read_as += f", written with {parsed.how}"
    passes = _COMPARE[condition.sign](cells, limit)
    # An age of 999 passes "age>=18" unseen, if the column has no other use.
    notices = measure_warnings(number_column(values, kind, parsed), parsed)
    return Passing(passes, read_as, tuple(notices))


def _bare(text: str) -> str:
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'`" else text
