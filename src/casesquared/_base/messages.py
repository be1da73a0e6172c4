"""Messages with typed parts, so that each reader gets their own words and no code has to read English.

A `Message` is a string in the words of the command. `say`, `joined`, `listed` and + keep its parts; an f-string
and the methods of `str` lose them.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from casesquared._base.wording import counted, quote


@dataclass(frozen=True)
class Count:
    """A number of things in the data, with any noun: "1 row", "1,200 rows". A year or a limit is no count."""

    number: int
    noun: str = ""
    plural: str = ""
    """The plural is needed only where it is not the noun with an s."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "number", int(self.number))  # NumPy's integers cannot be written as JSON

    def __str__(self) -> str:
        return counted(self.number, self.noun, self.plural) if self.noun else f"{self.number:,}"

    def hidden(self, mark: str) -> str:
        """The noun is plural, since the singular would betray a count of 1."""
        return f"{mark} {self.plural or self.noun + 's'}" if self.noun else mark


@dataclass(frozen=True)
class Verb:
    """A word that agrees with a count, such as "is" or "are". Where the count is hidden, show the plural."""

    number: int
    singular: str
    plural: str

    def __str__(self) -> str:
        return self.singular if self.number == 1 else self.plural


@dataclass(frozen=True)
class Name:
    """A column, for which the user's own words may stand."""

    column: str

    def __str__(self) -> str:
        return quote(self.column)


@dataclass(frozen=True)
class Heading:
    """A column that must be named as the file names it, as after the words "The column"."""

    column: str

    def __str__(self) -> str:
        return quote(self.column)


@dataclass(frozen=True)
class Value:
    """A value out of the data, which could single out a person."""

    text: str
    column: str = ""
    """Empty where it is of no one column."""
    is_quoted: bool = True

    def __str__(self) -> str:
        return quote(self.text) if self.is_quoted else self.text


@dataclass(frozen=True)
class Difference:
    """A column's standardized difference, in brackets after its name. Its digits can give a hidden count back."""

    column: str
    size: str

    def __str__(self) -> str:
        return f" ({self.size})"


@dataclass(frozen=True)
class Flag:
    """An option, by its name in the plan, such as "header_row"."""

    option: str
    value: str = ""
    """The value as it would be typed after the flag, with any quotes."""

    def __str__(self) -> str:
        flag = "--" + self.option.replace("_", "-")
        return f"{flag} {self.value}" if self.value else flag

    def with_value(self, value: str) -> "Flag":
        return Flag(self.option, value)

    @property
    def keyword(self) -> str:
        name = "path" if self.option == "out" else self.option
        if not self.value:
            return f"`{name}`"
        is_literal = self.value.startswith('"') or self.value.replace(".", "", 1).isdecimal()
        return f"{name}={self.value}" if is_literal else f'{name}="{self.value}"'


@dataclass(frozen=True)
class Aside:
    """A sentence that tells how to call something else, with the space before it. Other front ends leave it out."""

    command: str
    python: str

    def __str__(self) -> str:
        return self.command


Part = str | Count | Verb | Name | Heading | Value | Difference | Flag | Aside
"""A plain string is shown to every reader: our own words, or what the user typed in an option."""


class Message(str):
    """Make one with `say`."""

    __slots__ = ("parts",)
    parts: tuple[Part, ...]

    def __new__(cls, pieces: Iterable[Part] = ()) -> Self:
        parts: list[Part] = []
        for piece in pieces:
            for part in piece.parts if isinstance(piece, Message) else [piece]:
                if isinstance(part, str) and parts and isinstance(parts[-1], str):
                    parts[-1] += part
                elif part:
                    parts.append(part)
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(parts)
        return message

    def __reduce__(self) -> tuple[type[Self], tuple[tuple[Part, ...]]]:
        return type(self), (self.parts,)

    def __add__(self, other: str) -> "Message":
        return Message([self, other])

    def __radd__(self, other: str) -> "Message":
        return Message([other, self])

    def render(self, show: Callable[[Part], str]) -> str:
        """The text that results if `show` spells each part. `str` spells a part as the command does."""
        return "".join(map(show, self.parts))

    def worded(self, option: Callable[[Flag], str], aside: Callable[[Aside], str] = lambda _: "") -> str:
        """The text for a front end that has its own names for the options.

        >>> say("Give {--header-row}.").worded(lambda flag: {"header_row": "the row of names"}[flag.option])
        'Give the row of names.'
        """

        def show(part: Part) -> str:
            if isinstance(part, Flag):
                return option(part)
            return aside(part) if isinstance(part, Aside) else str(part)

        return self.render(show)

    def for_python(self) -> str:
        return self.worded(lambda flag: flag.keyword, lambda aside: aside.python)

    @property
    def options(self) -> tuple[str, ...]:
        """The options that it names, each once."""
        return tuple(dict.fromkeys(part.option for part in self.parts if isinstance(part, Flag)))


NOTHING = Message()
_SLOT = re.compile(r"\{\}|\{--(?P<flag>[a-z-]+)(?: (?P<value>\{\}|[^{}]+))?\}")


def say(template: str, *arguments: Part) -> Message:
    """Fill a constant template. `{}` takes the next argument, `{--flag}` is an option, and so is `{--flag VALUE}`.

    >>> message = say("{} holds {}; give {--header-row 3} or {--count {}}.", Name("n"), Value("--id"), quote("n"))
    >>> print(message)
    "n" holds "--id"; give --header-row 3 or --count "n".
    >>> print(message.for_python())
    "n" holds "--id"; give header_row=3 or count="n".
    """
    if template.count("{}") != len(arguments):
        raise TypeError(f"{template!r} cannot take {len(arguments)} arguments")
    pieces: list[Part] = []
    given, end = iter(arguments), 0
    for slot in _SLOT.finditer(template):
        pieces.append(template[end : slot.start()])
        if slot["flag"]:
            value = str(next(given)) if slot["value"] == "{}" else slot["value"] or ""
            pieces.append(Flag(slot["flag"].replace("-", "_"), value))
        else:
            pieces.append(next(given))
        end = slot.end()
    return Message([*pieces, template[end:]])


def joined(items: Iterable[Part], between: str = " ") -> Message:
    """Those of the items that are not empty, such as the sentences of a paragraph."""
    return Message([piece for item in items if item for piece in (between, item)][1:])


def listed(items: Sequence[Part], *, total: int | None = None, most: int = 12) -> Message:
    """Join items as "a, b and c", or as "a, b and 7 more". `total` counts items that were not passed too."""
    shown = list(items[:most])
    if rest := (len(items) if total is None else total) - len(shown):
        shown.append(say("{} more", Count(rest)))
    return joined([joined(shown[:-1], ", "), *shown[-1:]], " and ")


def names(columns: Iterable[str]) -> Message:
    return listed([Name(column) for column in columns])


def values_of(column: str, texts: Sequence[str], *, most: int = 12) -> Message:
    return listed([Value(text, column) for text in texts[:most]], total=len(texts), most=most)
