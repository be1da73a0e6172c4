"""Numbers that are written as text, with either decimal mark and any thousands separator."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Floats
from casesquared._base.messages import Message, say
from casesquared._base.wording import quote
from casesquared._data.formats.dataset import Conventions


def _pattern(decimal: str, other: str) -> re.Pattern[str]:
    # Groups of three, or of two and then three as in India.
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{other} '’])(?:(?:\d{{3}}(?P=group))*|(?:\d\d(?P=group))+)\d{{3}}"
    digits = rf"(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d{{1,3}})?"
    return re.compile(rf"(?P<sign>[-+−–]?)(?P<digits>{digits})", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_WORDS = (
    r"y|yr|year|mo|month|wk|week|d|day|h|hr|hour|min|minute|año|ano|an|jahre?|[mkµμ]?g|lb|oz|[mck]?m|m?l|mmhg|bpm|°[cf]|"
    r"[a-zµμ]{1,5}/[a-zµμ]{1,3}[23²³]?"
)
_UNIT = re.compile(rf"(?<=^[-+])[$€£¥₹] ?|^[$€£¥₹] ?| ?[%$€£]$|(?<=[\d+]) ?(?:{_WORDS})s?$", re.IGNORECASE)
_SHAPE = re.compile(r"[-+−–]?[.,]?\d[\d.,'’ ]*(?:[eE][-+]?\d+)?")
_MARK_NAMES = {".": "a decimal point", ",": "a decimal comma"}
_PERCENT = (
    "mixes percentages with plain numbers, which were read as they are stored. A spreadsheet stores 40% as 0.4; if "
    "that is so here, save the sheet as .xlsx or CSV."
)


@dataclass(frozen=True, eq=False)
class Parsed:
    """A column's distinct cells as numbers or as days."""

    values: Floats
    """NaN for a cell that is not one, and for one whose meaning is in doubt."""
    how: str = ""
    """The convention that was followed, if it is worth telling."""
    doubt: Message | None = None
    """Why the column cannot be read without the user's help. It continues "The column … "."""
    warning: str | None = None
    is_monthly: bool = False
    """Whether the days are just the first of each month, since the cells name no day."""
    unit: str = ""
    """The sign or the unit that every number was written with, such as "%" or "years"."""
    last: Floats | None = None
    """Where some dates are partial, such as 2017-05: the last day that each may be. `values` has the first."""


def number(text: str, decimal: str) -> float:
    """The number that the text spells with this decimal mark, or NaN.

    >>> number("1.234,5", ","), number("1.234,5", ".")
    (1234.5, nan)
    """
    found = _PATTERNS[decimal].fullmatch(text)
    if found is None:
        return np.nan
    digits = found["digits"].replace(found["group"], "") if found["group"] else found["digits"]
    value = float(digits.replace(",", "."))
    return np.nan if value == np.inf else -value + 0.0 if found["sign"] not in ("", "+") else value


def parse_numbers(texts: Sequence[str], stored: Floats, conventions: Conventions) -> Parsed:
    """Read a column with the one decimal mark that fits all of it. Cells stored as numbers need none."""
    values = np.where(np.isfinite(stored), stored, np.nan)
    places = np.flatnonzero(np.isnan(stored)).tolist()
    written, unit = _without_unit([texts[place] for place in places])
    if unit[-1:].isalnum() and np.isfinite(stored).any():
        # A stored number has no unit. In a sheet of ages, the text "19 months" beside the number 42 is not 19.
        written, unit = [texts[place] for place in places], ""
    point = np.array([number(text, ".") for text in written])
    marked = np.array(["." in text or "," in text for text in written], bool)
    comma = point.copy()
    comma[marked] = [number(written[i], ",") for i in np.flatnonzero(marked)]

    decimal, doubt = conventions.decimal, None
    if decimal is None:
        decimal, doubt = _decimal_mark(written, point, comma, conventions.usual_decimal)
    values[places] = np.where(marked, np.nan, point) if doubt else point if decimal == "." else comma
    says = any("," in written[i] or decimal == "," for i in np.flatnonzero(marked & ~np.isnan(values[places])))
    how = [_MARK_NAMES[decimal]] * says + [f"the {'unit' if unit[-1:].isalnum() else 'sign'} {unit}"] * bool(unit)
    return Parsed(
        values, " and ".join(how), doubt, _PERCENT if unit == "%" and np.isfinite(stored).any() else None, unit=unit
    )


def split_unit(text: str) -> tuple[str, str]:
    """The text without its sign or unit, and that unit in a form that is the same for "1 year" and "2 Years".

    >>> split_unit("85+ Years"), split_unit("$5"), split_unit("5")
    (('85+', 'year'), ('5', '$'), ('5', ''))
    """
    found = _UNIT.search(text)
    if found is None:
        return text, ""
    return text[: found.start()] + text[found.end() :], found[0].strip().lower().removesuffix("s")


def _without_unit(texts: list[str]) -> tuple[list[str], str]:
    """Drop a sign or a unit if every number has the same one. 5% beside 0.05 must not pass, nor months beside years."""
    found, units = [], set()
    for text in texts:
        bare, unit = split_unit(text)
        found.append(bare)
        if _SHAPE.fullmatch(bare):
            units.add(unit)
            if "" in units or len(units) > 1:
                return texts, ""
    return (found, units.pop()) if units else (texts, "")


def _decimal_mark(texts: list[str], point: Floats, comma: Floats, usual: str | None) -> tuple[str, Message | None]:
    is_point, is_comma = ~np.isnan(point), ~np.isnan(comma)
    only_point, only_comma = np.flatnonzero(is_point & ~is_comma), np.flatnonzero(is_comma & ~is_point)
    if len(only_point) and len(only_comma):
        return ".", (
            say(
                "mixes decimal points ({}) with decimal commas ({}); write them all one way, or name the column in "
                "{--categorical}.",
                quote(texts[only_point[0]]),
                quote(texts[only_comma[0]]),
            )
        )
    either = [texts[i] for i in np.flatnonzero(is_point & is_comma & (point != comma))]
    if len(only_point) or len(only_comma) or not either:
        return ("," if len(only_comma) else "."), None
    # All that is left looks like 1.234 or 1,234. The file's usual decimal mark is trusted, except that
    # a program that writes 1.200 would write 987.000, so beside 987 it may well be 1200.
    whole = point[is_point & (point == comma)]
    like_thousands = len(whole) and (any(text.endswith("0") for text in either) or np.abs(whole).max() >= 100)
    if usual and all(usual in text for text in either) and not like_thousands:
        return usual, None
    return ".", (
        say(
            "holds numbers such as {}, whose mark may be a decimal mark or may separate thousands; give the decimal "
            'mark with {--decimal "."} or {--decimal ","}.',
            quote(either[0]),
        )
    )
