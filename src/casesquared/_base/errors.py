"""The package's one error and one warning, and the checks of plain numbers."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Real

from casesquared._base.limits import MAX_DIGITS, MAX_NESTING
from casesquared._base.messages import Flag, Message, say


class _Message(Exception):
    def __str__(self) -> str:
        """The message, with options named as Python keywords. The command shows `args[0]`, which names flags."""
        if len(self.args) == 1 and isinstance(self.args[0], Message):
            return self.args[0].for_python()
        return super().__str__()


class InputError(_Message, ValueError):
    """The data or the options cannot be used. The message names the cause and the way out."""

    _about: tuple[str, ...] = ()


class StudyWarning(_Message, UserWarning):
    """Something that qualifies a result, such as poor balance. The result's `warnings` list it too."""


def message_of(error: InputError | StudyWarning) -> Message:
    """The error's message with its typed parts, which a front end can render in its own words."""
    return Message(error.args)


def options_of(error: InputError) -> tuple[str, ...]:
    """The options that its message names, or else those that were being checked. A damaged file, say, has none."""
    return message_of(error).options or error._about


@contextmanager
def checking(*options: str) -> Iterator[None]:
    """Any refusal inside is about these options, unless its message or an inner `checking` names others."""
    try:
        yield
    except InputError as error:
        error._about = error._about or options
        raise


def too_deep(name: str | Flag) -> InputError:
    return InputError(say("{} has lists or tables nested past the limit of {} deep.", name, str(MAX_NESTING)))


def too_long(name: str | Flag) -> InputError:
    return InputError(
        say("{} has a number past the limit of {} digits; if it is a code, put it in quotes.", name, str(MAX_DIGITS))
    )


def check_printable(value: object, name: str | Flag) -> None:
    """Refuse what Python could not even show in a message: very deep nesting, and very long whole numbers."""
    level, largest = [value], 10**MAX_DIGITS
    for _ in range(MAX_NESTING + 1):
        if any(isinstance(each, int) and abs(each) >= largest for each in level):
            raise too_long(name)
        nested = {id(each): each for each in level if isinstance(each, dict | list | tuple | set)}.values()
        level = [item for each in nested for item in ([*each, *each.values()] if isinstance(each, dict) else each)]
        if not level:
            return
    raise too_deep(name)


def real_number(value: object, name: str | Flag) -> float:
    """Return `value` as a float, refusing text, truth values, NaN and infinity."""
    if isinstance(value, Real) and not isinstance(value, bool):
        try:
            if math.isfinite(value):
                return float(value)
        except OverflowError:
            raise InputError(say("{} is too large.", name)) from None
    raise InputError(say("{} must be a finite number, not {}.", name, repr(value)))


def switch(value: object, option: str) -> bool:
    """Return `value` as a bool, refusing text such as "no", which Python would take as true."""
    if isinstance(value, Iterable) or value not in (False, True):
        raise InputError(say("{} must be True or False, not {}.", Flag(option), repr(value)))
    return bool(value)


def whole_number(value: object, name: str | Flag, *, least: int = 0, most: int) -> int:
    """Return `value` as an int from `least` to `most`."""
    if type(value) is int and least <= value <= most:  # a study can have a million of these
        return value
    number = real_number(value, name)
    if number != int(number) or number < least:
        raise InputError(say("{} must be a whole number of at least {}, not {}.", name, str(least), f"{number:.15g}"))
    if number > most:
        raise InputError(say("{} must be at most {}, not {}.", name, f"{most:,}", f"{number:,.15g}"))
    return int(number)
