"""The command and the Python that repeat what was done in the page."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from casesquared._base.shell import command_line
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
    return command_line(arguments)


def python(function: str, positional: Iterable[object], chosen: Mapping[str, Any]) -> str:
    arguments = [*map(repr, positional), *(f"{name}={value!r}" for name, value in chosen.items())]
    lines = "".join(f"    {argument},\n" for argument in arguments)
    return f"import casesquared\n\nresult = casesquared.{function}(\n{lines})"


def _texts(name: str, form: str, value: Any) -> Iterator[str]:
    """What follows the flag, each time that it is given."""
    values = value if isinstance(value, list) else [value]
    if name == "label_values":
        for column, words in value.items():
            pairs = (_quoted(each, ",:=") + "=" + _quoted(label, "=") for each, label in words.items())
            yield _quoted(column, ":=") + ":" + ",".join(pairs)
    elif form == "pairs":
        for column, text in ((column, typed(each)) for column, each in value.items()):
            # A name without quotes would run up to the last "=".
            yield _quoted(column, "=", always="=" in text) + "=" + text
    elif form == "names":
        yield ",".join(_quoted(each, ",") for each in values)
    elif form == "numbers":
        yield typed(tuple(values))
    else:
        yield from map(typed, values)


def _quoted(text: str, signs: str, *, always: bool = False) -> str:
    """The text in double quotes, if it holds one of the signs that would part it."""
    return '"{}"'.format(text.replace('"', '""')) if always or set(text) & {*signs, '"'} else text
