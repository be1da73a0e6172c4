"""The command and the Python that repeat what was done in the page."""

import shlex
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from casesquared._front.app.choices import typed
from casesquared._front.app.controls import CONTROLS, Control


def command(words: Iterable[str], chosen: Mapping[str, Any], controls: Mapping[str, Control] = CONTROLS) -> str:
    arguments = ["casesquared", *(f"./{word}" if word.startswith("-") else word for word in words)]
    for name, value in chosen.items():
        flag, form = "--" + name.replace("_", "-"), controls[name].option.form
        if form == "switch":
            arguments.append(flag)
            continue
        for text in _texts(name, form, value):
            arguments += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return shlex.join(arguments)


def python(function: str, positional: Iterable[object], chosen: Mapping[str, Any]) -> str:
    arguments = [*map(repr, positional), *(f"{name}={value!r}" for name, value in chosen.items())]
    lines = "".join(f"    {argument},\n" for argument in arguments)
    return f"import casesquared\n\nresult = casesquared.{function}(\n{lines})"


def _texts(name: str, form: str, value: Any) -> Iterator[str]:
    """What follows the flag, each time that it is given."""
    values = value if isinstance(value, list) else [value]
    if name == "label_values":
        for column, words in value.items():
            yield f"{column}:{','.join(map('='.join, words.items()))}"
    elif form == "pairs":
        yield from (f"{column}={typed(each)}" for column, each in value.items())
    elif form == "names":
        yield ",".join('"{}"'.format(each.replace('"', '""')) if set(each) & set(',"') else each for each in values)
    elif form == "numbers":
        yield typed(tuple(values))
    else:
        yield from map(typed, values)
