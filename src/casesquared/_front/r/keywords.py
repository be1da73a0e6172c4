"""R's arguments → Python's keywords.

R has no scalars and any vector may have names, so it sends each value as its `values` and `names`, and the option's
form decides what they mean. An item of a list is such a value again, and NA is null.
"""

import json
from typing import Any

from casesquared._base.errors import InputError
from casesquared._base.messages import Flag, say
from casesquared._base.wording import quote
from casesquared._plan.options import missing_codes
from casesquared._plan.plan import OPTIONS
from casesquared._plan.question import QUESTION_OPTIONS

Vector = dict[str, Any]


def keywords(arguments: dict[str, Vector]) -> dict[str, Any]:
    return {name: _keyword(name, vector) for name, vector in arguments.items()}


def as_argument(flag: Flag) -> str:
    """An option of a message, as it is written in R."""
    column, sign, words = flag.value.strip('"').partition("=")
    return f'label=c("{column}"="{words}")' if flag.option == "label" and sign else flag.keyword


def in_r(value: object) -> str:
    """A value as R code.

    >>> print(in_r({"age": [18, 45]}), in_r({"age": 5}), in_r({"1": "male"}))
    list(age = c(18, 45)) c(age = 5) c("1" = "male")
    """
    if isinstance(value, dict):
        items = (f"{name if name.isidentifier() else in_r(name)} = {in_r(each)}" for name, each in value.items())
        is_nested = any(isinstance(each, dict | list) for each in value.values())
        return f"{'list' if is_nested else 'c'}({', '.join(items)})"
    if isinstance(value, bool):
        return str(value).upper()
    return f"c({', '.join(map(in_r, value))})" if isinstance(value, list) else json.dumps(value)


def _keyword(name: str, vector: Vector) -> object:
    option = (OPTIONS | QUESTION_OPTIONS).get(name)
    form = option.form if option else None
    if name == "missing":
        return _missing(vector)
    if form == "values":  # here NA names the blank cells
        return _flat(vector)
    if None in _flat(vector):
        raise InputError(say("{} cannot hold NA.", Flag(name)))
    if form == "pairs":
        inner = _words_by_value if name == "label_values" else _loose
        return {column: inner(item) for column, item in _named(name, vector).items()}
    if form == "switch" and _loose(vector) not in (False, True):
        raise InputError(say("{} must be TRUE or FALSE.", Flag(name)))
    return _loose(vector)


def _flat(item: object) -> list[object]:
    return [cell for each in item["values"] for cell in _flat(each)] if isinstance(item, dict) else [item]


def _loose(item: object) -> object:
    cells = _flat(item)
    return cells[0] if len(cells) == 1 else cells


def _named(option: str, vector: Vector) -> dict[str, object]:
    names = vector["names"]
    if not all(names):
        raise InputError(say("Each item of {} needs a name, as in {}.", Flag(option), in_r(OPTIONS[option].sample)))
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(say("{} names {} twice; keep one.", Flag(option), quote(twice[0])))
    return dict(zip(names, vector["values"], strict=True))


def _words_by_value(item: object) -> object:
    vector = item if isinstance(item, dict) else {"values": [item], "names": [""]}
    return {value: _loose(words) for value, words in _named("label_values", vector).items()}


def _missing(vector: Vector) -> list[object]:
    """A code with a name is for that column alone, as in c(-1, age = 998, age = 999)."""
    return [
        code
        for column, item in zip(vector["names"], vector["values"], strict=True)
        for code in missing_codes({column: _flat(item)} if column else _flat(item), "missing")
    ]
