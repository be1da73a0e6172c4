"""What the page's controls hold → the keywords of a plan, and back.

A control holds text, a truth value, a list of texts, or a list of lines that are each a list of texts.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from casesquared._base.errors import InputError, checking
from casesquared._base.messages import Flag, say
from casesquared._base.wording import quote
from casesquared._front.app.controls import CONTROLS, Control
from casesquared._plan.plan import Plan

Choices = Mapping[str, Any]

# Any split will do that gives the same text when it is joined again; the library finds the real one.
_TEST = re.compile(r"(\w[^<>=!≤≥≠]*?)(<=|>=|!=|=(?!=)|<|>| not in | in )(.*)", re.DOTALL)
_CODE = re.compile(r"(\w[^=]*)=(.*)", re.DOTALL)


def keywords(choices: Choices, controls: Mapping[str, Control] = CONTROLS) -> dict[str, Any]:
    """A control that was left empty gives no keyword."""
    given = {}
    for name, control in controls.items():
        with checking(name):
            if (held := choices.get(name)) not in (None, "", []) and (value := _keyword(control, held)) is not None:
                given[name] = value
    return given


def number(text: str, name: str) -> float:
    """Whether it must be whole, or in some range, is for the library to say."""
    if not text.strip():
        raise InputError(say("{} needs a number.", Flag(name)))
    try:
        return int(text) if re.fullmatch(r"\s*[0-9]{1,15}\s*", text) else float(text)
    except ValueError:
        raise InputError(
            say("{} needs a number, written as 1200 or 0.5, not {}.", Flag(name), quote(text.strip()))
        ) from None


def _keyword(control: Control, held: Any) -> object:
    name, form = control.name, control.option.form
    if control.fields:
        return _of_lines(control, [line for line in held if _is_begun(control, line)]) or None
    if form == "number":
        return number(held, name) if held.strip() else None
    if form == "numbers":
        return [number(part, name) for part in held.split(",") if part.strip()] if held.strip() else None
    return held


def _is_begun(control: Control, line: list[str]) -> bool:
    return any(text.strip() for (kind, _), text in zip(control.fields, line, strict=True) if kind != "sign")


def _of_lines(control: Control, lines: list[list[str]]) -> object:
    name = control.name
    if name == "where":
        return [f"{column}{sign or '='}{value}" if column else value for column, sign, value in lines]
    if not all(line[-1].strip() and (line[0] or name == "missing") for line in lines):
        raise InputError(say("A line of {} is half filled in; finish it or remove it.", Flag(name)))
    if name == "missing":
        return [f"{column}={code}" if column else code for column, code in lines]
    if name == "label_values":
        columns = dict.fromkeys(column for column, _, _ in lines)
        return {each: _once(name, (line[1:] for line in lines if line[0] == each)) for each in columns}
    pairs = _once(name, lines)
    return {column: number(text, name) for column, text in pairs.items()} if name == "caliper" else pairs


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
        return [list(found.groups()) if (found := _TEST.fullmatch(test)) else ["", "", test] for test in value]
    if name == "missing":
        return [list(found.groups()) if (found := _CODE.fullmatch(code)) else ["", code] for code in map(typed, value)]
    if name == "label_values":
        return [[column, *pair] for column, words in value for pair in words.items()]
    if form == "pairs":
        return [[column, typed(each)] for column, each in value]
    if form in ("number", "numbers"):
        return typed(value)
    return list(map(typed, value)) if isinstance(value, tuple) else value


def typed(value: object) -> str:
    """A value, or a tuple of them, as a user would type it."""
    if isinstance(value, tuple):
        return ",".join(map(typed, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
