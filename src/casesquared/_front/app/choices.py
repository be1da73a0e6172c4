"""What the page's controls hold → the keywords of a plan, and back.

A control holds text, a truth value, a list of texts, or a list of lines that are each a list of texts.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import Any

from casesquared._base.errors import InputError, checking
from casesquared._base.messages import Flag, say
from casesquared._base.wording import quote
from casesquared._front.app.controls import CONTROLS, Control
from casesquared._plan.plan import Plan

Choices = Mapping[str, Any]

# Any split will do that gives the same text when it is joined again; the library finds the real one.
_TEST = re.compile(r"(\w[^<>=!≤≥≠]*?)(<=|>=|!=|=(?!=)|<|>| not in | in )(.*)", re.DOTALL)
_BLANK = {"is blank": "=", "is not blank": "!="}
_WHOLE_TEST = "as written"
_CODE = re.compile(r"(\w[^=]*)=(.*)", re.DOTALL)


def keywords(choices: Choices, controls: Mapping[str, Control] = CONTROLS) -> dict[str, Any]:
    """A control that was left empty gives no keyword."""
    given = {}
    for name, control in controls.items():
        with checking(name):
            if (held := choices.get(name)) not in (None, "", []) and (value := _keyword(control, held)) is not None:
                given[name] = value
    return given


def whole(text: str, name: str) -> int:
    """Separators are refused, since 1.000 is one in some countries and a thousand in others."""
    if not re.fullmatch(r"\s*[0-9]{1,15}\s*", text):
        found = f", not {quote(text.strip())}" if text.strip() else ""
        raise InputError(say("{} must be a whole number, in digits alone with no separator{}.", Flag(name), found))
    return int(text)


def _number(text: str, control: Control) -> float:
    """Whether it is in range is for the library to say."""
    text, kind = text.strip(), control.option.example
    if kind == "N" or re.fullmatch(r"[0-9]{1,15}", text):
        return whole(text, control.name)
    with suppress(ValueError, InvalidOperation):
        return float(Decimal(text[:-1]) / 100) if kind == "SHARE" and text.endswith("%") else float(text)
    example = str(control.default or ("0.8 or 80%" if kind == "SHARE" else 1.5))
    raise InputError(say("{} needs a number such as {}, not {}.", Flag(control.name), example, quote(text)))


def _listed(text: str, name: str) -> str:
    """A list of numbers, unless one of its commas may be a decimal mark."""
    if found := next(filter(None, (re.fullmatch(r"(-?\d+),(\d+),?", part) for part in text.split())), None):
        one, two = f"{found[1]}.{found[2]}", f"{found[1]}, {found[2]}"
        raise InputError(
            say(
                "In {}, {} may be one number or two; write {}, or {} with a space.",
                Flag(name),
                quote(found[0]),
                one,
                two,
            )
        )
    return text


def _keyword(control: Control, held: Any) -> object:
    name, form = control.name, control.option.form
    if control.fields:
        return _of_lines(control, [line for line in held if _is_begun(control, line)]) or None
    if form == "number":
        return _number(held, control) if held.strip() else None
    if form == "numbers":
        return [_number(part, control) for part in _listed(held, name).split(",") if part.strip()] or None
    return held


def _is_begun(control: Control, line: list[str]) -> bool:
    return any(text.strip() for (kind, _), text in zip(control.fields, line, strict=True) if kind != "sign")


def _of_lines(control: Control, lines: list[list[str]]) -> object:
    name = control.name
    if not all(_is_finished(name, line) for line in lines):
        raise InputError(say("A line of {} is half filled in; finish it or remove it.", Flag(name)))
    if name == "where":
        return [_test(*line) for line in lines]
    if name == "missing":
        return [f"{column}={code}" if column else code for column, code in lines]
    if name == "label_values":
        columns = dict.fromkeys(column for column, _, _ in lines)
        return {each: _once(name, (line[1:] for line in lines if line[0] == each)) for each in columns}
    pairs = _once(name, lines)
    if name == "bands":
        return {column: _listed(text, name) for column, text in pairs.items()}
    return {column: _number(text, control) for column, text in pairs.items()} if name == "caliper" else pairs


def _is_finished(name: str, line: list[str]) -> bool:
    sign = line[1] if name == "where" else ""
    return bool((line[0] or name == "missing" or sign == _WHOLE_TEST) and (line[-1].strip() or sign in _BLANK))


def _test(column: str, sign: str, value: str) -> str:
    if sign in _BLANK:
        return column + _BLANK[sign]
    return column + value if sign == _WHOLE_TEST else column + (sign or "=") + value


def _line_of(test: str) -> list[str]:
    if not (found := _TEST.fullmatch(test)):
        return ["", _WHOLE_TEST, test]
    column, sign, value = found.groups()
    blank = next((words for words, its_sign in _BLANK.items() if its_sign == sign and not value.strip()), None)
    return [column, blank or sign, value]


def _once(name: str, pairs: Iterable[list[str]]) -> dict[str, str]:
    found: dict[str, str] = {}
    for key, text in pairs:
        if key in found:
            raise InputError(say("{} has two lines for {}; remove one.", Flag(name), quote(key)))
        found[key] = text
    return found


def choices_of(plan: Plan) -> dict[str, Any]:
    """What the controls must hold to give this plan."""
    return {name: _held(CONTROLS[name], getattr(plan, name)) for name in plan.chosen()}


def _held(control: Control, value: Any) -> object:
    name, form = control.name, control.option.form
    if name == "where":
        return list(map(_line_of, value))
    if name == "missing":
        return [list(found.groups()) if (found := _CODE.fullmatch(code)) else ["", code] for code in map(typed, value)]
    if name == "label_values":
        return [[column, *pair] for column, words in value for pair in words.items()]
    if form == "pairs":
        return [[column, typed(each, ", ")] for column, each in value]
    if form in ("number", "numbers"):
        return typed(value, ", ")
    return list(map(typed, value)) if isinstance(value, tuple) else value


def typed(value: object, between: str = ",") -> str:
    """A value, or a tuple of them, as a user would type it."""
    if isinstance(value, tuple):
        return between.join(map(typed, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
