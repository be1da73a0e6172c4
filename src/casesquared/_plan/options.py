"""What an option is: the form of its value, and how the loose ways of giving one become that form."""

import datetime as dt
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal, TypeGuard

import numpy as np

from casesquared._base.errors import InputError, real_number, switch, whole_number
from casesquared._base.messages import Flag, say
from casesquared._base.wording import quote

_PERIODS = ("year", "quarter", "month", "week")
_DATE = re.compile(r"\d{4}-\d\d(-\d\d)?", re.ASCII)
_QUOTED = r'"(?:[^"]|"")*"'
_NEXT_PAIR = rf"(?:,(?=(?:\s*{_QUOTED}\s*|[^,=]*)=)|\Z)"
_VALUE_AND_WORDS = re.compile(rf"(\s*{_QUOTED}\s*|[^=]*)=(\s*{_QUOTED}\s*|.*?){_NEXT_PAIR}", re.DOTALL)

Names = str | Iterable[str]
Form = Literal["text", "texts", "names", "values", "number", "numbers", "pairs", "switch"]
"""The plurals are tuples. As a flag, "names" and "numbers" are lists with commas, and the others are repeated."""
Bands = tuple[float, ...] | tuple[str, ...] | str
"""The numbers or the ISO dates at which the bands start, or the calendar period by which to group dates."""
Check = Callable[[Any, str], object]


Role = Literal["side", "key", "variable", "group", "shown", "about"]
"""What an option does with the columns that it names.

- "side": their values make the case types or the exposure groups.
- "key": one value for each row, such as an id or a count. No code such as 999 means missing in it.
- "variable": the analysis adjusts for them.
- "group": their values say which cases belong together.
- "shown": they are only described.
- "about": the option says more about a column that has one of the other roles.
"""


@dataclass(frozen=True)
class Option:
    group: str
    form: Form
    example: str
    """Stands for the value in --help."""
    about: str
    """A phrase for --help, the page and the study file."""
    doc: str = ""
    """Sentences for Python's and R's help, where `about` is not enough. `{}` stands for the sample."""
    sample: object = None
    """A value to show in that help, which each language spells in its own way."""
    role: Role | None = None
    check: Check | None = None

    def normalized(self, given: object, name: str) -> object:
        check = self.check or (column if self.role and self.form == "text" else _CHECKS.get(self.form))
        given = given if self.form == "values" else _scalar(given)
        return check(given, name) if check else given

    def explained(self, spell: Callable[[object], str]) -> str:
        text = self.doc or f"{self.about[0].upper()}{self.about[1:]}."
        return text.replace("{}", f"`{spell(self.sample)}`")


def option(group: str, form: Form, example: str, about: str, default: object = None, **more: Any) -> Any:
    """A field of the plan."""
    return field(default=default, metadata={"option": Option(group, form, example, about, **more)})


def several(given: object, name: str = "") -> tuple[object, ...]:
    """None, one value or many, as a tuple."""
    return () if given is None else tuple(given) if _is_many(given) else (given,)


def cells(given: object, name: str = "") -> tuple[object, ...]:
    """Values of the data as text, numbers and truth values, which a study file or a printed call can repeat."""
    return tuple(map(_cell, several(given)))


def column(given: object, name: str) -> str | None:
    if _is_many(given):
        raise InputError(say("{} takes the name of one column, not a {}.", Flag(name), type(given).__name__))
    return None if given is None else str(given)


def comparisons(given: object, name: str) -> tuple[object, ...]:
    tests = tuple(map(_scalar, several(given)))
    if not all(isinstance(test, str) for test in tests):
        raise InputError(
            say('{} takes comparisons as text, such as "age>=18"; filter a frame by a mask yourself.', Flag(name))
        )
    return tests


def missing_codes(given: object, name: str) -> tuple[object, ...]:
    if isinstance(given, Mapping):
        return tuple(f"{key}={value}" for key, values in given.items() for value in cells(values))
    return cells(given)


def by_column(check: Check, what: str) -> Check:
    """For a mapping from columns to values, which the plan holds as pairs."""

    def pairs(given: object, name: str) -> tuple[tuple[str, object], ...]:
        if given is not None and not isinstance(given, Mapping):
            raise InputError(say("{} gives each column {}, not {}.", Flag(name), what, repr(given)))
        return tuple((str(key), check(value, str(key))) for key, value in (given or {}).items())

    return pairs


def whole(*, least: int = 0, most: int) -> Check:
    return lambda given, name: whole_number(given, Flag(name), least=least, most=most)


def sources(given: object, name: str) -> tuple[str, ...]:
    """The names or patterns of the columns that --any-of joins. In one text, commas part them."""
    parts = given.split(",") if isinstance(given, str) else _texts(given, name)
    if not (name.strip() and parts and all(part.strip() for part in parts)):
        raise InputError(say('{--any-of} needs a new name and its columns, as in {--any-of "causes=record_*"}.'))
    return tuple(part.strip() for part in parts)


def width(given: object, name: str) -> float:
    number = real_number(given, f"The caliper on {name}")
    if number < 0:
        raise InputError(f"The caliper on {name} must be 0 or more, not {number:g}.")
    return number


def difference(given: object, name: str) -> float:
    number = real_number(given, Flag(name))
    if not 0 < number <= 1:
        raise InputError(say("{} must be above 0 and at most 1, such as 0.01, not {}.", Flag(name), f"{number:g}"))
    return number


def band_starts(given: object, name: str) -> Bands:
    if isinstance(given, str) and given.strip().lower() in _PERIODS:
        return given.strip().lower()
    parts = tuple(given.split(",")) if isinstance(given, str) else several(given)
    with suppress(ValueError):
        parts = tuple(map(float, given.split(","))) if isinstance(given, str) else parts
    if any(isinstance(part, str | dt.date | np.datetime64) for part in parts):
        days = _iso_dates([str(part).strip() for part in cells(parts)], name)
        if days != tuple(sorted(set(days))):
            raise InputError(f"The bands of {quote(name)} must start at rising dates, such as 2021-11-01,2021-12-20.")
        return days
    starts = tuple(real_number(start, f"The start of a band of {quote(name)}") for start in parts)
    if not starts or starts != tuple(sorted(set(starts))):
        raise InputError(f"The bands of {quote(name)} must start at rising values, such as 18,45,65.")
    return starts


def words(given: object, name: str) -> str:
    if not isinstance(given, str) or not given.strip():
        raise InputError(f"The label of {quote(name)} must be some words, not {given!r}.")
    # A name with "=" may turn out to end in the first of the words, and then the space after that sign counts.
    return given.rstrip() if "=" in name else given.strip()


def some_words(given: object, name: str) -> str | None:
    if given is not None and not (isinstance(given, str) and given.strip()):
        raise InputError(say("{} must be some words, not {}.", Flag(name), repr(given)))
    return None if given is None else given.strip()


def words_by_value(given: object, name: str) -> dict[str, str]:
    """A mapping, or text such as "1=male,2=female". A comma parts two pairs only if an "=" follows it.

    >>> words_by_value('"White, other"=White,"<=17"=boys, girls', "group")
    {'White, other': 'White', '<=17': 'boys, girls'}
    """
    if isinstance(given, str) and "=" in given:
        pairs = [(_unquoted(value), _unquoted(label)) for value, label in _VALUE_AND_WORDS.findall(given)]
    elif isinstance(given, Mapping) and given:
        pairs = [(str(_cell(value)), label) for value, label in given.items()]
    else:
        raise InputError(f"The values of {quote(name)} need words such as 1=male,2=female, not {given!r}.")
    labels = {value.strip(): words(label, f"{name} {value.strip()}") for value, label in pairs}
    if len(labels) < len(pairs):
        raise InputError(f"A value of {quote(name)} is given words twice; keep one.")
    return labels


def column_and_rest(text: str, name: str) -> tuple[str, str]:
    """The two parts of a flag's COL=REST or COL:VALUE=REST. The column is empty if the text has no such form.

    A column in double quotes ends with them. Another ends at the last "=", or at the last ":" before the first
    value. The column of --any-of is new, and ends at the first "=", since the names after it may hold that sign.
    """
    sign = ":" if name == "label_values" else "="
    if found := re.fullmatch(rf"({_QUOTED}){sign}(.*)", text, re.DOTALL):
        return _unquoted(found[1]), found[2]
    forms = {"label_values": rf"(.*?):((?:{_QUOTED}|[^:=]*)=.*)", "any_of": "(.*?)=(.*)"}
    found = re.fullmatch(forms.get(name, "(.*)=(.*)"), text, re.DOTALL)
    return (found[1], found[2]) if found else ("", "")


def _unquoted(text: str) -> str:
    return text.strip()[1:-1].replace('""', '"') if re.fullmatch(_QUOTED, text.strip()) else text


def _iso_dates(texts: list[str], name: str) -> tuple[str, ...]:
    """A month such as 2021-11 stands for its first day."""
    with suppress(ValueError):
        if all(map(_DATE.fullmatch, texts)):
            return tuple(dt.date.fromisoformat(f"{text}-01"[:10]).isoformat() for text in texts)
    raise InputError(
        f"The bands of {quote(name)} must be numbers, dates such as 2021-11-01, or year, quarter, month or week, "
        f"not {quote(','.join(texts))}."
    )


def _is_many(given: object) -> TypeGuard[Iterable[object]]:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes) and getattr(given, "ndim", 1) != 0


def _scalar(value: object) -> object:
    """NumPy's scalars become Python's own, which print plainly."""
    return value.item() if isinstance(value, np.generic | np.ndarray) and not value.ndim else value


def _cell(value: object) -> object:
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.char}8[us]")
    # The text of a 32-bit 0.1 is "0.1", and so is that of the cells that it means.
    value = float(str(value)) if isinstance(value, np.floating) else _scalar(value)
    if not isinstance(value, str) and str(value) in ("None", "nan", "NaT", "<NA>"):
        return ""
    if isinstance(value, dt.timedelta):
        return value / dt.timedelta(days=1)
    return str(value).removesuffix(" 00:00:00") if isinstance(value, dt.date) else value


def _texts(given: object, name: str) -> tuple[str, ...]:
    return tuple(map(str, several(given)))


_CHECKS: dict[Form, Check] = {
    "texts": _texts,
    "names": _texts,
    "values": cells,
    "numbers": lambda given, _: None if given is None else tuple(map(_scalar, several(given))),
    "switch": switch,
}
